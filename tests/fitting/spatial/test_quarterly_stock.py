"""A small stock with a known truth, from its tables to its paper."""

import numpy as np
import pytest
import quarterly_stock as true
from ss3_outputs import command, paper_text

from stockpaper import Study
from stockpaper.advice.decisions import projected
from stockpaper.advice.strategy import strategy
from stockpaper.diagnostics.diagnosis import Diagnosis
from stockpaper.fitting.spatial.assembly import assemble
from stockpaper.fitting.spatial.programs import Surface

RUN = "MFCL_Ref"
OTHERS = {
    "sensitivities": {
        "one": {"bases": {"S": RUN}, "changes": {"m": {"set": {"spatial.natural_mortality.mean": 0.3}}}}
    },
    "grids": {
        "grid": {
            "base": RUN,
            "axes": {
                "h": {
                    "options": {f"h{h}": {"set": {"spatial.recruitment.steepness": h / 10}} for h in (6, 9)}
                }
            },
        }
    },
}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("quarterly")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("STOCKPAPER_CACHE", str(folder / "cache"))
        yield Study.open(true.write(folder / "stock", **OTHERS), jobs=1)


def test_it_recovers_the_stock_and_a_whole_years_msy(study):
    fit = study.result(RUN)
    assert fit.series["spawning_output"]["estimate"].to_numpy() == pytest.approx(true.simulate()[2], rel=0.1)
    assert fit.parameters["growth.k"] == pytest.approx(0.2, rel=0.03)
    assert fit.quantities["msy"].estimate == pytest.approx(true.yearly_yield(true.FMSY), rel=0.05)
    assert fit.quantities["f_over_fmsy"].estimate == pytest.approx(0.7, rel=0.1)


def test_the_structured_hessian_is_the_slope_of_the_gradient(study):
    job, rng = study.job(RUN), np.random.default_rng(1)
    problem = assemble(job.settings, job.data)
    theta = problem.ledger.theta(dict(study.result(RUN).parameters))
    surface = Surface(problem.model, theta, problem.ledger.free_places)
    point = theta[surface.places] + rng.normal(0, 0.01, len(surface.places))
    hessian = surface.hessian(point)
    for direction in rng.normal(0, 1e-6, (3, len(point))):
        change = (surface.gradient(point + direction)[1] - surface.gradient(point - direction)[1]) / 2
        assert hessian @ direction == pytest.approx(change, rel=1e-4, abs=1e-8)


def test_projections_take_their_catch_and_settle_at_msy(study):
    fit = study.result(RUN)
    catch, stock, f = (projected(fit, name) for name in ("catch", "b_over_bmsy", "f_over_fmsy"))
    last = fit.series["catch"]["estimate"].iloc[-1]
    assert catch["catch_down"].to_numpy() == pytest.approx(0.8 * last, rel=1e-4)
    assert f["f"].to_numpy() == pytest.approx(fit.quantities["f_over_fmsy"].estimate)
    assert stock["fmsy"].iloc[-1] == pytest.approx(1, abs=0.001)
    # MSY weighs the fish at the start of a period, and the fishery a little later.
    assert 1 < catch["fmsy"].iloc[-1] / fit.quantities["msy"].estimate < 1.05
    chances = strategy(study, RUN).probability("both").loc["catch"].iloc[:, -1]
    assert chances.is_monotonic_decreasing and (chances.iloc[0], chances.iloc[-1]) == pytest.approx((1, 0))


def test_the_profiles_agree_with_the_delta_method_on_so_regular_a_stock(study):
    diagnosis = Diagnosis(study, RUN)
    for name, profile in diagnosis.status_profiles.items():
        delta = study.result(RUN).quantities[name]
        assert not profile.failed and profile.interval == pytest.approx((delta.lower, delta.upper), rel=0.03)
    assert len(diagnosis.status_profiles) == 2 and diagnosis.bettered_by < 0.01
    assert diagnosis.jitters["outcome"].tolist() == ["same"] and abs(diagnosis.rho["spawning_output"]) < 0.1


def test_its_paper_has_the_grid_the_sensitivity_and_the_advice(study):
    text, figures = paper_text(study)
    for part in ("[tbl-spatial-changes]", "[tbl-decisions-spatial]", "[tbl-constant-f]", "grid of two runs"):
        assert part in text
    assert "The model has 4 periods a year" in text and " nan" not in text.lower()
    assert "fig-diagnostics-status" in figures and "fig-spatial-movement" not in figures
    low, high = (study.result(cell.id).quantities["f_over_fmsy"].estimate for cell in study.members("grid"))
    assert high < study.result(RUN).quantities["f_over_fmsy"].estimate < low


def test_it_freezes_and_verifies_until_a_record_changes(study, tmp_path):
    folder, options = true.write(tmp_path / "stock"), ("--jobs", 1)
    assert command("freeze", folder, *options).exit_code == 0
    assert command("verify", folder, "--run", RUN, *options).exit_code == 0
    path = folder / "catch_effort.csv"
    path.write_text(path.read_text().replace("2010,1,Net,", "2010,1,Net,1"))
    done = command("verify", folder, "--run", RUN, *options)
    assert done.exit_code == 1 and "catch_effort" in done.output


def test_compare_names_the_new_records(study):
    done = command("compare", study.assessment.folder, "--since", 2019, "--jobs", 1)
    assert done.exit_code == 0 and "Catch and effort" in done.stdout


@pytest.mark.parametrize(
    ("change", "claim"),
    [
        ({"weight": {"a": 0.02, "b": 3}}, "every figure in tonnes, are implausible"),
        (
            {"growth": {"first_length": 95, "last_length": 105, "k": 0.2, "sd": 4}},
            "does not fit some of the lengths",
        ),
    ],
)
def test_a_slip_of_units_gets_a_caution(study, tmp_path, change, claim):
    folder = true.write(tmp_path / "stock", spatial=true.SETTINGS["spatial"] | change)
    assert claim in command("fit", folder, "--jobs", 1).stderr
