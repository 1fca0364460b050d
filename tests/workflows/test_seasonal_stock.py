"""A seasonal stock of two areas, with many of the model's options, through the commands and diagnostics."""

import shutil

import numpy as np
import pandas as pd
import pytest
import seasonal_stock as stock
from folders import lognormal
from small_stock import run

from stockpaper import Study
from stockpaper.analyses.bridge import Bridge
from stockpaper.diagnostics import refits
from stockpaper.diagnostics.bias_check import simulate_stocks
from stockpaper.diagnostics.compositions import fitted_compositions, pearson_residuals
from stockpaper.diagnostics.diagnosis import Diagnosis
from stockpaper.fitting.dispatch import run_job
from stockpaper.fitting.simulated_stock.operating import simulate
from stockpaper.inputs.loading import load_assessment

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::stockpaper.errors.StockpaperWarning")]
DIAGNOSTICS = {"peels": 2, "jitters": 2, "profile_points": 3}


@pytest.fixture(scope="module", autouse=True)
def cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("STOCKPAPER_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="module")
def design(tmp_path_factory):
    return stock.write_design(tmp_path_factory.mktemp("design"), diagnostics=DIAGNOSTICS)


@pytest.fixture(scope="module")
def folder(design, tmp_path_factory):
    drawn = tmp_path_factory.mktemp("drawn")
    outcome = run("simulate", design, drawn, "--seed", 3)
    assert outcome.exit_code == 0, outcome.output
    return drawn


@pytest.fixture(scope="module")
def study(folder):
    return Study.open(folder, jobs=1)


def test_simulated_data_have_the_errors_that_the_likelihood_assumes(design):
    job, scores = Study.open(design, jobs=1).job("SS_Ref"), {}
    for seed in range(20):
        drawn = simulate(job, seed)
        fit = drawn.truth.tables["index_fit"].assign(value=drawn.data.indices["value"])
        errors = (fit["value"] - fit["expected"]).where(
            fit["normal"], np.log(abs(fit["value"] / fit["expected"]))
        )
        lengths = drawn.truth.tables["length_fit"].merge(
            drawn.data.lengths[["year", "sample", "length", "frequency"]].rename(columns={"length": "bin"})
        )
        values = pd.Series(drawn.truth.parameters)
        recruits = values.filter(like="recruitment.deviations").to_numpy() / 0.3
        # With a concentration of 200 ÷ e, 200 fish vary as 54.5 do (Thorson et al. 2017, equation 6).
        spread = np.sqrt(lengths["expected"] * (1 - lengths["expected"]) / 54.52)
        found = {
            "survey": errors[~fit["normal"]] / stock.INDEX_SE,
            "recruits": errors[fit["normal"]] / stock.INDEX_SE,
            "lengths": ((lengths["frequency"] / 200 - lengths["expected"]) / spread)[
                lengths["expected"] > 0.02
            ],
            "steps": (recruits[1:] - 0.4 * recruits[:-1]) / np.sqrt(1 - 0.4**2),
            "yearly": values.filter(regex="(share|inflection).deviations"),
        }
        assert drawn.catch_taken and not any("ln_f" in name for name in values.index)
        for name, each in found.items():
            scores.setdefault(name, []).extend(each)
    for name, each in scores.items():
        assert (np.mean(each), np.std(each)) == pytest.approx((0, 1), abs=3 / np.sqrt(len(each))), name


def test_the_bias_check_draws_seasonal_stocks_that_discard(tmp_path):
    survey = pd.DataFrame({"year": stock.YEARS, "index": "Survey", "value": 1, "se_log": 0.1, "month": 6})
    production = {"r": lognormal(0.5, 0.3), "k": lognormal(4000, 1) | {"units": "t"}}
    check = {"estimators": {"BSP_Ref": 1}, "stocks": 2}
    changes = {"retention": {"Net": {"inflection": 50, "width": 3}}, "recruitment.deviations": {}}
    stock.write_stock(tmp_path, changes, tables={"indices": survey}, production=production, bias_check=check)
    study = Study.open(tmp_path, jobs=1)
    stocks, tried = simulate_stocks(study, study.settings.bias_check, [study.job("BSP_Ref")])
    assert tried == 2
    assert (stocks[1].series["catch"]["estimate"] > stock.CATCH.sum((1, 2))).all()


def test_the_fit_finds_the_truth_and_its_residuals_allow_for_dispersion(study):
    result = study.result("SS_Ref")
    scale = result.quantities["ln_r0"]
    assert abs(scale.estimate - stock.LN_R0) < 3 * scale.sd < 1
    lengths = fitted_compositions(result)["length"]
    assert pearson_residuals(lengths[lengths["expected"] > 0.02]).std() == pytest.approx(1, abs=0.2)


def test_the_aspm_takes_the_catch_and_fits_only_indices(study):
    aspm = Diagnosis(study, "SS_Ref").aspm
    assert aspm.converged, aspm.problems
    assert aspm.likelihood["length"] == aspm.likelihood["size_frequency"] == 0
    assert aspm.series["catch"]["estimate"].to_numpy() == pytest.approx(stock.CATCH.sum((1, 2)), rel=0.02)
    held = refits.aspm_job(study, "SS_Ref").settings.age_structured.fixed
    assert held["settlements.south.log_share.deviations.2015"] == 0
    assert held["age_selectivity.Line.inflection.deviations.2016"] != 0
    assert {name.split(".")[0] for name in aspm.parameters} == {"recruitment", "fishing"}


def test_a_peel_is_blind_to_its_years(study, folder, tmp_path):
    peel = Diagnosis(study, "SS_Ref").peels[2]
    assert peel.converged, peel.problems
    shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    for name, column in (("indices", "value"), ("lengths", "frequency"), ("size_frequencies", "0.5")):
        table = pd.read_csv(tmp_path / f"{name}.csv")
        table.loc[table["year"] > 2018, column] += 7
        table.to_csv(tmp_path / f"{name}.csv", index=False)
    other = run_job(refits.peel_jobs(Study.open(tmp_path, jobs=1), "SS_Ref", 2)[2])
    assert other.parameters == pytest.approx(peel.parameters, abs=1e-4)
    assert peel.parameters["age_selectivity.Line.inflection.deviations.2020"] == pytest.approx(0, abs=1e-3)


def test_the_other_diagnostics(study):
    diagnosis = Diagnosis(study, "SS_Ref")
    assert diagnosis.hindcasts.groupby("index").size().to_dict() == {"Recruits": 2, "Survey": 4}
    assert set(diagnosis.jitters["outcome"]) == {"same"}
    assert set(diagnosis.profile.preferences.index) == {"index", "length", "size_frequency"}
    assert not diagnosis.profile.failed


def test_weighting_leaves_alone_what_sets_its_own_weight(study):
    weighting = {"weighting": {"indices": "loess", "compositions": "mcallister_ianelli", "iterations": 5}}
    result = run_job(
        study.job("SS_Ref", weighting | {"age_structured.size_frequencies.market.multiplier": 2})
    )
    assert result.converged, result.problems
    assert result.tables["index_weights"]["index"].tolist() == ["Survey"]
    (weights,) = result.tables["composition_weights"].itertuples()
    assert weights.component == "size market" and weights.input_sample_size == pytest.approx(200)
    assert 60 < weights.sample_size < 160  # they were drawn with an effective size of 100


def test_the_bridge_adds_each_table_at_its_step(study, folder, tmp_path):
    shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    for name in ("catch", "indices", "lengths", "size_frequencies", "environment"):
        table = pd.read_csv(tmp_path / f"{name}.csv", dtype=str)
        table[table["year"] < "2020"].to_csv(tmp_path / f"{name}.csv", index=False)
    steps = Bridge(load_assessment(tmp_path), study).steps["SS_Ref"]
    assert [step.name for step in steps] == [
        "last assessment",
        "new catch",
        "new indices",
        "new compositions",
    ]
    assert steps[1].result.series["catch"]["estimate"][2020] == pytest.approx(stock.CATCH[-1].sum(), rel=0.02)
    assert steps[-1].result.objective == pytest.approx(study.result("SS_Ref").objective)
    printed = run("compare", tmp_path, folder).stdout
    assert "Size frequencies" in printed and "Environment" in printed


def test_freeze_and_verify(folder, tmp_path):
    shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    assert run("freeze", tmp_path).exit_code == 0
    assert run("verify", tmp_path).exit_code == 0
    table = pd.read_csv(tmp_path / "environment.csv")
    table.assign(value=5 * table["value"]).to_csv(tmp_path / "environment.csv", index=False)
    outcome = run("verify", tmp_path)
    assert outcome.exit_code == 1 and "environment" in outcome.output.lower()
