"""Agreement with Stock Synthesis's own output. `pytest -s` prints the figures of docs/stock-synthesis.md."""

import warnings
from dataclasses import replace
from functools import cache

import pandas as pd
import pytest
from ss3_reports import Report, at_estimates

from stockpaper.analyses.study import Study
from stockpaper.diagnostics.diagnosis import Diagnosis
from stockpaper.fitting.age_structured.fit import evaluate
from stockpaper.fitting.dispatch import run_job
from stockpaper.fitting.weighting.compositions import multipliers
from stockpaper.inputs.ss3.model import read_model
from stockpaper.inputs.ss3.tokens import Folder

MODELS = ["np-blue-shark-fixed", "np-blue-shark-lengths", "simple-small", "na-blue-shark-run6"]
RUN_6 = MODELS[-1]
KEYS = ["year", "fleet", "sex", "bin"]


@cache
def report_of(folder):
    return Report(folder)


@cache
def study_of(folder):
    with warnings.catch_warnings(action="ignore"):
        return Study.open(folder, cache=False, jobs=1)


def job_of(folder):
    return study_of(folder).job("base")


@cache
def fit_of(folder):
    return run_job(job_of(folder))


@pytest.fixture(scope="module", params=MODELS)
def folder(request, reference):
    return reference / "ss3" / request.param


@pytest.fixture(scope="module")
def at_their_estimates(folder, tmp_path_factory):
    return evaluate(job_of(at_estimates(folder, tmp_path_factory.mktemp("ss3") / "model")))


def largest_difference(ours, theirs):
    return float(abs(ours / theirs - 1).max(skipna=False))


def test_likelihood_components_at_their_estimates(folder, at_their_estimates):
    ours = at_their_estimates.likelihood | {"total": at_their_estimates.objective}
    theirs = report_of(folder).likelihood
    differences = {name: abs(ours.get(name, 0) - theirs.get(name, 0)) for name in {*ours, *theirs}}
    print(folder.name, "likelihood", max(differences.items(), key=lambda item: item[1]))
    assert max(differences.values()) < 0.001, differences  # the report has six digits


def test_compositions_at_their_estimates(folder, at_their_estimates):
    if not (folder / "CompReport.sso").exists():
        assert at_their_estimates.likelihood.get("length", 0) == 0
        return
    names = {number: fleet.name for number, fleet in enumerate(read_model(Folder(folder)).layout.fleets, 1)}
    years = job_of(folder).data.years
    table = report_of(folder).compositions
    table = table.assign(fleet=table["fleet"].map(names))[
        table["year"].isin(years) & (table["kind"] != "L@A")
    ]
    for kind, theirs in table.groupby("kind"):
        ours = at_their_estimates.tables[{"LEN": "length_fit", "AGE": "age_fit"}[kind]]
        both = theirs.merge(ours, on=KEYS, suffixes=("", "_ours"), validate="1:1")
        assert len(both) == len(ours) == len(theirs)
        difference = abs(both["expected_ours"] - both["expected"]).max()
        print(folder.name, kind, difference)
        assert difference < 1e-5
        assert largest_difference(both["observed_ours"], both["observed"]) < 1e-5
        assert largest_difference(both["sample_size_ours"], both["sample_size"]) < 1e-5


def differences_from_report(result, report):
    spawning, ratio = (result.series[name] for name in ("spawning_output", "f_over_fmsy"))
    theirs = report.derived["value"]
    return {
        "spawning output": largest_difference(
            spawning["estimate"], report.series("SSB", spawning.index)["value"]
        ),
        "MSY": abs(result.quantities["msy"].estimate / theirs["Dead_Catch_MSY"] - 1),
        "SSB at MSY": abs(result.quantities["ssb_msy"].estimate / theirs["SSB_MSY"] - 1),
        "F/Fmsy": largest_difference(ratio["estimate"], report.f_over_fmsy(ratio.index)),
    }


def test_derived_quantities_at_their_estimates(folder, at_their_estimates):
    differences = differences_from_report(at_their_estimates, report_of(folder))
    print(folder.name, "at their estimates", differences)
    assert max(differences.values()) < 0.001


def test_fit_from_the_control_files_starting_values(folder, at_their_estimates):
    """Where it beats their optimum, the search must stay at theirs when it starts there."""
    result, report = fit_of(folder), report_of(folder)
    assert result.converged, result.problems
    assert result.objective < report.likelihood["total"] + 0.001
    print(folder.name, "fitted", result.objective, differences_from_report(result, report))
    if folder.name == RUN_6:
        assert result.objective < report.likelihood["total"] - 0.1
        result = run_job(replace(job_of(folder), start=at_their_estimates.parameters))
    spawning, differences = result.series["spawning_output"], differences_from_report(result, report)
    errors = largest_difference(spawning["sd"], report.series("SSB", spawning.index)["sd"])
    print(folder.name, "at their optimum", result.objective, differences, "standard errors", errors)
    assert result.converged and result.objective == pytest.approx(report.likelihood["total"], abs=0.001)
    assert max(differences.values()) < 0.001
    assert errors < 0.001


def test_the_blue_sharks_second_optimum_is_found_by_its_profile(reference):
    """It lies in a dip 0.1 wide, between two of the evenly spaced points."""
    study = study_of(reference / "ss3" / "np-blue-shark-fixed")
    profile = Diagnosis(study, "base").profile
    best = profile.total.idxmin()
    assert (profile.estimate, best, profile.improvement) == pytest.approx((10.04, 9.616, 3.09), abs=0.005)
    assert profile.status[best] < 1 < profile.status[profile.estimate] and not profile.failed


# The published North Atlantic runs: Courtney (2016), and Courtney et al. (2017).

FRANCIS = [0.0019, 0.0047, 0.0046, 0.0573, 0.0403]
MCALLISTER_IANELLI = [0.0094, 0.0251, 0.0142, 0.0963, 0.1710]
DOUBLE_LOGISTIC = ["ascending_inflection", "ascending_slope", "descending_inflection", "descending_slope"]
CURVES = [
    f"length_selectivity.F{fleet}.{name}"
    for fleet in range(1, 6)
    for name in (["inflection", "width"] if fleet == 3 else DOUBLE_LOGISTIC)
]
ESTIMATES = {
    "run 4": [9.978, 0.010, 100.660, 0.147, 262.059, 0.131, 127.221, 0.085, 219.498, 0.056, 206.335, 55.517,
              109.074, 0.127, 7.344, 0.038, 214.228, 0.064, 110.312, 0.035],
    "run 6": [8.789, 0.046, 171.635, 0.029, 251.752, 0.098, 130.939, 0.079, 230.031, 0.057, 224.418, 52.088,
              108.567, 0.131, 10.746, 0.036, 215.389, 0.064, 104.847, 0.030],
    "example 1": [8.700, 0.048, 160.289, 0.034, 255.202, 0.097, 132.755, 0.077, 233.278, 0.057, 228.296,
                  53.636, 275.849, 0.506, 226.030, 0.504, 175.791, 0.054, 360.598, 0.511],
    "example 2": [9.079, 0.025, 107.559, 0.098, 264.482, 0.132, 127.882, 0.083, 223.874, 0.054, 217.033,
                  55.567, 276.637, 0.506, 225.070, 0.505, 211.867, 0.063, 106.299, 0.031],
}  # fmt: skip


def published(run):
    return dict(zip(["recruitment.ln_r0", "equilibrium.F1.f", *CURVES], ESTIMATES[run], strict=True))


def assert_as_printed(result, run):
    expected = published(run)
    assert result.converged, result.problems
    assert {name: result.parameters[name] for name in expected} == pytest.approx(expected, abs=0.001)


@pytest.fixture(scope="module")
def run_6(reference):
    return reference / "ss3" / RUN_6


@pytest.fixture(scope="module")
def reweighted(run_6, root):
    """Fits Run 6 with other multipliers. With `loess`, the Spanish index gets back its printed errors."""
    printed = pd.read_csv(root / "data/na-blue-shark/indices.csv").query("index == 'S9_ESP-LL-N'")

    def fit(factors, overrides=None, start=None, loess=False):
        weights = {f"age_structured.lengths.fleets.F{n}.multiplier": x for n, x in enumerate(factors, 1)}
        weights["weighting.indices"] = "loess" if loess else "none"
        job = study_of(run_6).job("base", weights | (overrides or {}), start=start)
        rows = job.data.indices
        errors = rows["se_log"].mask(rows["index"] == "S9", rows["year"].map(printed.set_index("year")["cv"]))
        data = replace(job.data, indices=rows.assign(se_log=errors)) if loess else job.data
        return run_job(replace(job, data=data))

    return fit


def test_our_better_optimum_of_run_6_is_the_one_that_stock_synthesis_found_in_2015(run_6):
    result = fit_of(run_6)
    assert_as_printed(result, "run 6")
    assert result.quantities["ln_r0"].sd == pytest.approx(0.146, abs=0.001)
    assert result.diagnostics["hessian_positive"] and not result.diagnostics["at_bounds"]


def test_run_4(reweighted):
    ramp = {"start": 1964.5807, "full_from": 1980.2039, "full_to": 2010, "end": 2016.9809, "max": 0.5661}
    result = reweighted(
        [0.01, 0.01, 0.1, 0.1, 0.1], {"age_structured.recruitment.deviations.bias_ramp": ramp}
    )
    assert_as_printed(result, "run 4")
    assert result.quantities["ln_r0"].sd == pytest.approx(0.892, abs=0.001)


def test_francis_weighting_leads_from_the_fish_measured_to_run_6(reweighted):
    """The first fit is Run 2, whose ln R0 is at its bound."""
    result = reweighted([1] * 5, {"weighting.compositions": "francis"})
    found = result.tables["composition_weights"]["multiplier"].tolist()
    print("Francis", found, result.quantities["ln_r0"])
    assert result.converged and result.diagnostics["weighting_unconverged"] == 1
    assert found == pytest.approx(FRANCIS, abs=1e-4)
    assert result.quantities["ln_r0"].estimate == pytest.approx(8.789, abs=0.005)


def test_mcallister_ianelli_multipliers_are_the_published_ones_but_for_fleet_5(reweighted):
    found = multipliers(reweighted([1] * 5, loess=True).tables["length_fit"], "mcallister_ianelli").tolist()
    print("McAllister-Ianelli", found)
    assert found[:4] == pytest.approx(MCALLISTER_IANELLI[:4], abs=1e-4)


def test_weights_that_leave_the_scale_unknown_give_no_result(reweighted):
    result = reweighted(MCALLISTER_IANELLI, {"weighting.compositions": "mcallister_ianelli"})
    assert not result.converged
    assert "after step 1 of weighting" in result.problems[0] and "not identified" in result.problems[1]


@pytest.mark.parametrize(("run", "factors"), [("example 1", FRANCIS), ("example 2", MCALLISTER_IANELLI)])
def test_the_weighting_examples_were_published_at_local_optima(reweighted, run, factors):
    theirs, ours = (reweighted(factors, start=start, loess=True) for start in (published(run), None))
    print(run, *((fit.objective, fit.quantities["ln_r0"]) for fit in (theirs, ours)))
    assert theirs.converged
    assert theirs.parameters["recruitment.ln_r0"] == pytest.approx(ESTIMATES[run][0], abs=0.01)
    assert ours.objective < theirs.objective - 50
