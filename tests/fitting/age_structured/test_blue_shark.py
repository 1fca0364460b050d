"""The example's reference run against Stock Synthesis, and its second optimum."""

import re

import numpy as np
import pytest
from ss3_reports import Report

from stockpaper.analyses.study import Study
from stockpaper.fitting.age_structured.programs import Surface
from stockpaper.fitting.dispatch import run_job

POLICY = "age_structured.estimation.other_optimum"
STARTS = "age_structured.estimation.starts"


@pytest.fixture(scope="module")
def study(root):
    return Study.open(root / "data" / "np-blue-shark", cache=False)


@pytest.fixture(scope="module")
def result(study):
    return run_job(study.job("SS_Ref", {POLICY: "report"}))


@pytest.fixture(scope="module")
def report(reference):
    return Report(reference / "ss3" / "np-blue-shark-fixed")


def assert_agree(estimate, sd, theirs):
    differences = [
        abs(ours / theirs[key].to_numpy() - 1).max() for ours, key in ((estimate, "value"), (sd, "sd"))
    ]
    print(theirs.index[0], differences)
    assert differences[0] < 0.005
    assert differences[1] < 0.03


def test_objective(result, report):
    assert result.converged
    assert result.objective == pytest.approx(report.likelihood["total"], abs=0.01)


@pytest.mark.parametrize(("name", "label"), [("spawning_output", "SSB"), ("recruitment", "Recr")])
def test_series(result, report, name, label):
    series = result.series[name]
    assert_agree(series["estimate"], series["sd"], report.series(label, series.index))


@pytest.mark.parametrize(
    ("name", "label"), [("msy", "Dead_Catch_MSY"), ("ssb_msy", "SSB_MSY"), ("ssb_virgin", "SSB_Virgin")]
)
def test_reference_points(result, report, name, label):
    found = result.quantities[name]
    assert_agree(found.estimate, found.sd, report.derived.loc[[label]])


def test_f_over_fmsy(result, report):
    series = result.series["f_over_fmsy"]
    theirs = report.series("F", series.index).assign(value=report.f_over_fmsy(series.index))
    assert_agree(series["estimate"], series["sd"], theirs)


def projected(result, name):
    """The estimates at Fmsy, and the standard errors that their lognormal limits stand for."""
    rows = result.tables["projection"]
    rows = rows[(rows["policy"] == "fmsy") & (rows["quantity"] == name)]
    log_sd = np.log(rows["upper"] / rows["estimate"]) / 1.6448536
    return rows["estimate"].to_numpy(), (rows["estimate"] * np.sqrt(np.expm1(log_sd**2))).to_numpy()


def test_spawning_output_projected_at_fmsy(result, report):
    estimate, sd = projected(result, "biomass")
    lines = (report.folder / "Report.sso").read_text(encoding="latin-1").splitlines()
    theirs = [float(line.split()[6]) for line in lines if re.match(r"1 20\d\d FORE 1 ", line)]
    assert estimate == pytest.approx(theirs[:20], rel=0.005)
    assert_agree(estimate[:1], sd[:1], report.series("SSB", [2021]))


def test_catch_projected_at_fmsy(study, result, report, monkeypatch):
    """Stock Synthesis sets its forecast catch before it adds future recruitment deviations."""
    project = Surface.projection

    def without_deviations(surface, outlook, policies, errors):
        return project(surface, outlook, policies, (errors[0], 0 * errors[1]))

    monkeypatch.setattr(Surface, "projection", without_deviations)
    estimate, sd = projected(run_job(study.job("SS_Ref")), "catch")
    assert_agree(estimate, sd, report.series("ForeCatch", range(2021, 2041)))
    assert (projected(result, "catch")[1] > sd).all()


def test_the_second_optimum_is_reported_and_taken_only_if_asked_for(study, result):
    low = run_job(study.job("SS_Low", {POLICY: "report"}, detail="summary"))
    gain = result.objective - low.objective
    assert gain > 3
    assert result.diagnostics["other_objective"] == pytest.approx(-gain)
    assert result.diagnostics["other_b_over_bmsy"] == pytest.approx(low.quantities["b_over_bmsy"].estimate)
    assert low.diagnostics["other_objective"] == pytest.approx(gain)
    preferred = run_job(study.job("SS_Ref", {POLICY: "prefer"}, detail="summary"))
    assert preferred.objective == pytest.approx(low.objective)
    ignored = run_job(study.job("SS_Ref", {POLICY: "ignore"}, detail="summary"))
    assert ignored.parameters == result.parameters
    assert "other_objective" not in ignored.diagnostics


@pytest.mark.filterwarnings("ignore:forecast.ss")
def test_a_warm_start_that_drifts_to_an_unidentified_scale_gives_way_to_a_better_fit(study, reference):
    lengths = Study.open(reference / "ss3" / "np-blue-shark-lengths", cache=False)
    changes = {
        "age_structured.fitted_indices": ["S3_TAIW_LG"],
        "age_structured.natural_mortality": study.settings.age_structured.mortality_schedules[
            "hsu"
        ].model_dump(),
        "age_structured.recruitment.sigma_r": 0.1,
        "age_structured.equilibrium.F4_JPN_KK_SH.catch": 60000,
    }
    start = run_job(lengths.job("base", detail="summary")).parameters
    drifted, rescued = (
        run_job(lengths.job("base", changes | {STARTS: starts}, detail="summary", start=start))
        for starts in (1, 2)
    )
    assert "scale is not identified" in drifted.problems[0]
    assert rescued.converged
    assert rescued.objective < drifted.objective - 1
