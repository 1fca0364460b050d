"""The simulated fishery, from logbooks to advice."""

import gzip

import numpy as np
import pandas as pd
import pytest

from stockpaper import Study, status
from stockpaper.fitting.cpue.fit import fit
from stockpaper.fitting.cpue.job import CpueJob
from stockpaper.fitting.result import Z
from stockpaper.fitting.simulated_stock.fishery import K, R, draw_fishery


@pytest.fixture(scope="module")
def study(root):
    return Study.open(root / "data/simulated-logbooks", cache=False, jobs=1)


def test_the_files_are_the_draw_that_their_readme_gives(study, tmp_path):
    draw_fishery(seed=1).write(tmp_path)
    for path in tmp_path.iterdir():
        unpack = gzip.decompress if path.suffix == ".gz" else bytes
        assert unpack(path.read_bytes()) == unpack((study.assessment.folder / path.name).read_bytes())


def test_the_advice_is_that_of_the_true_stock_and_the_nominal_rate_misleads(study):
    truth = pd.read_csv(study.assessment.folder / "true-values.csv", comment="#").iloc[-1]
    true = {
        "msy": R * K / 4,
        "b_over_bmsy": truth["abundance"] / (K / 2),
        "f_over_fmsy": truth[["Logbook", "Distant", "Coastal"]].sum() / truth["abundance"] / (R / 2),
    }
    base = study.result("Base")
    for name, value in true.items():
        assert base.quantities[name].lower < value < base.quantities[name].upper
    assert not status(base).overfishing and status(study.result("Base_nominal")).overfishing


@pytest.mark.parametrize(("draws", "reach"), [(12, 0.07), pytest.param(200, 0.025, marks=pytest.mark.slow)])
def test_the_intervals_cover_the_true_index_at_about_their_rate(study, tmp_path, draws, reach):
    model, covered = study.settings.indices["CPUE"].standardise, []
    for seed in range(100, 100 + draws):
        (fishery := draw_fishery(seed)).write(tmp_path)
        table = fit(CpueJob(model, (tmp_path / model.records.file,))).tables["index"]
        true = fishery.truth["abundance"] / fishery.truth["abundance"].mean()
        covered.append(np.abs(np.log(table["index"] / true)) < Z * table["se_log"])
    assert np.mean(covered) == pytest.approx(0.9, abs=reach)
