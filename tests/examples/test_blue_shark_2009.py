"""The 2009 assessment, on a simulated stock whose simulator shares no code with the model."""

import shutil

import numpy as np
import pandas as pd
import pytest

from stockpaper import Study
from stockpaper.advice.strategy import strategy
from stockpaper.diagnostics.recovery import against_truth, recovery
from stockpaper.errors import InputError
from stockpaper.fitting.simulated_stock import regional
from stockpaper.inputs.truth import Truth

STATUS = ("msy", "b_over_bmsy", "f_over_fmsy")


@pytest.fixture(scope="module")
def study(root):
    return Study.open(root / "data/np-blue-shark-2009", cache=False, jobs=1)


def compared(study):
    truth, fit = Truth.read(study.assessment.folder), study.result("Run_A")
    recent = {
        name: truth.series(key).loc[1998:2001].mean()
        for name, key in (("ssb", "spawning_output"), ("b_over_bmsy",) * 2)
    }
    ratio = fit.series["spawning_output"]["estimate"] / truth.series("spawning_output")
    return against_truth(fit, truth.of("quantity") | truth.of("parameter") | recent), ratio


def test_the_files_are_the_draw_that_their_readme_gives(study, tmp_path):
    shutil.copy(study.assessment.folder / "catch.csv", tmp_path)
    regional.write(tmp_path, seed=2009)
    for path in tmp_path.iterdir():
        shipped = pd.read_csv(study.assessment.folder / path.name)
        pd.testing.assert_frame_equal(pd.read_csv(path), shipped, rtol=1e-3)


def test_a_draw_whose_stock_dies_out_says_so(study):
    with pytest.raises(InputError, match="Try another seed"):
        regional.draw_files(pd.read_csv(study.assessment.folder / "catch.csv"), seed=14)


def test_the_records_add_up_to_the_published_catch_of_the_driftnets(study):
    records = study.data.catch_effort
    ours = records[records["fleet"].str.startswith("DF")].groupby("year")["catch"].sum()
    assert ours[[1973, 1989, 2002]].tolist() == pytest.approx([324_008, 3_833_715, 56_677], abs=10)


def test_the_base_case_recovers_its_truth(study):
    table, ratio = compared(study)
    assert table.loc[[*STATUS, "ssb"], "covered"].all()
    assert (table["estimate"] / table["truth"] - 1).abs().max() < 0.2
    assert ratio.between(0.85, 1.15).all()


def test_a_harvest_rate_leads_to_schaefers_equilibrium(study):
    rate, found = study.result("BSP_Deep").quantities["r"].estimate, strategy(study, "BSP_Deep")
    final = found.median("b").loc["rate"].iloc[:, -1]
    assert final.to_numpy() == pytest.approx(2 * (1 - final.index.to_numpy() / rate), rel=0.02)


@pytest.mark.slow
def test_over_many_draws_the_errors_are_small_and_the_intervals_hold(study, tmp_path):
    tables = []
    for seed in range(1, 13):
        folder = shutil.copytree(study.assessment.folder, tmp_path / str(seed))
        regional.write(folder, seed)
        tables.append(compared(Study.open(folder, cache=False, jobs=1))[0])
    print(found := recovery(tables))
    assert np.abs(found.loc[[*STATUS, "ssb"], "median_error"]).max() < 0.15
    assert found.loc[[*STATUS, "ssb"], "coverage"].min() >= 0.7
