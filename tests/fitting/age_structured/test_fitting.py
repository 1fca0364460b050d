"""The search, its verdicts, and its standard errors, on the small stock."""

from dataclasses import replace

import jax
import numpy as np
import pytest
from age_stock import LN_R0, YEARS, job

from stockpaper.fitting.age_structured.fit import evaluate, fit

SCALE = "recruitment.ln_r0"


@pytest.fixture(scope="module")
def truth():
    """The survey with no error, from a stock with no deviations."""
    return (
        evaluate(job({"recruitment.deviations.estimate": False})).tables["index_fit"]["expected"].to_numpy()
    )


@pytest.fixture(scope="module")
def index(truth):
    return truth * np.random.default_rng(1).lognormal(0, 0.1, len(YEARS))


@pytest.fixture(scope="module")
def base(index):
    result = fit(job(index=index))
    assert result.converged, result.problems
    return result


def estimates(result, *names):
    return [getattr(result.quantities[name], part) for name in names for part in ("estimate", "sd")]


@pytest.mark.parametrize("start", [2, 6, 10])
def test_exact_data_give_the_true_scale_from_any_start(truth, start):
    result = fit(job({"recruitment.deviations.estimate": False, f"{SCALE}.value": start}, index=truth))
    assert result.converged
    assert result.parameters[SCALE] == pytest.approx(LN_R0, abs=1e-5)


def test_standard_errors_are_those_of_the_automatic_hessian(index, base):
    exact = fit(job({"estimation.hessian": "automatic"}, index=index))
    assert estimates(base, *base.quantities) == pytest.approx(estimates(exact, *base.quantities), rel=1e-4)
    for name, series in exact.series.items():
        assert base.series[name]["sd"].to_numpy() == pytest.approx(series["sd"], rel=1e-4, abs=1e-6), name


def test_the_standard_error_of_scale_is_the_curvature_of_its_profile(index, base):
    scale = base.quantities["ln_r0"]
    sides = [fit(job({"fixed": {SCALE: scale.estimate + step}}, index=index)) for step in (-0.001, 0.001)]
    curvature = sum(side.objective - base.objective for side in sides) / 0.001**2
    assert curvature**-0.5 == pytest.approx(scale.sd, rel=1e-3)


def test_units_of_the_index_and_of_the_catch_leave_status_alone(index, base):
    scaled = fit(job({f"{SCALE}.value": 13}, index=index * 1000, catch_times=1000))
    names = ("b_over_bmsy", "f_over_fmsy")
    assert estimates(scaled, *names) == pytest.approx(estimates(base, *names), rel=1e-3)
    assert scaled.quantities["msy"].estimate == pytest.approx(
        1000 * base.quantities["msy"].estimate, rel=1e-3
    )


def test_a_peel_hides_its_years_observations(index):
    altered = np.where(YEARS > 2017, index * 3, index)
    first, second = (fit(job(index=values, peel=3)) for values in (index, altered))
    assert first.parameters == second.parameters
    assert first.tables["index_fit"].query("not used")["year"].tolist() == [2018, 2019, 2020]


@pytest.mark.parametrize("peel", [0, 3])
def test_a_late_base_starts_where_the_peel_moves_it(peel):
    late = {"recruitment.late_base": {"first_year": "last-1", "basis": "r0", "multiplier": 0.5}}
    level = {"recruitment.steepness": 1, "recruitment.sigma_r": 0, "recruitment.deviations.estimate": False}
    recruits = evaluate(job(late | level, peel=peel)).series["recruitment"]["estimate"]
    assert recruits.to_numpy() == pytest.approx(np.exp(LN_R0) * np.where(2019 - peel > YEARS, 1, 0.5))


def test_deviations_can_sum_to_zero(index, base):
    tied = fit(job({"recruitment.deviations.sum_to_zero": True}, index=index))
    assert tied.converged
    assert tied.series["recruitment_deviation"]["estimate"].sum() == pytest.approx(0, abs=1e-12)
    assert tied.objective > base.objective


def test_a_warm_start_reaches_the_same_fit_sooner(index, base):
    change = {"recruitment.steepness": 0.72, f"{SCALE}.value": 10}
    cold, warm = fit(job(change, index=index)), fit(job(change, index=index, start=base.parameters))
    assert estimates(warm, "msy") == pytest.approx(estimates(cold, "msy"), rel=1e-5)
    assert warm.diagnostics["gradient_evaluations"] < cold.diagnostics["gradient_evaluations"]


def test_a_start_that_fails_is_followed_by_another(index, base):
    result = fit(job(index=index, start={"recruitment.deviations.2000": np.nan}))
    assert result.converged
    assert result.diagnostics["starts"] == 2
    assert result.objective == pytest.approx(base.objective)


def test_an_index_with_no_trend_leaves_the_scale_unidentified():
    prior = {f"{SCALE}.prior": {"mean": 9, "sd": 10}, "recruitment.deviations.estimate": False}
    result = fit(job(prior))
    assert not result.converged
    assert result.diagnostics["at_minimum"]
    assert "scale is not identified" in result.problems[0]
    assert "ran to its upper bound of 9" in fit(job(prior | {f"{SCALE}.max": 9})).problems[0]


def test_a_catch_that_no_allowed_stock_can_give_is_explained(index):
    result = fit(job({f"{SCALE}.max": 7.5, "estimation.starts": 1}, index=index, catch_times=1000))
    assert not result.converged
    assert "The catch is larger than" in result.problems[0]


def test_parameters_that_only_act_together_are_named(index):
    both = {
        "indices.Survey.ln_q": {"value": -8, "min": -30, "max": 5},
        "recruitment.deviations.estimate": False,
        "estimation.starts": 1,
    }
    result = fit(job(both, index=index, catch_times=1e-12))
    assert not result.converged
    assert SCALE in result.problems[0]
    assert "indices.Survey.ln_q" in result.problems[0]


def test_runs_peels_and_profile_points_compile_nothing(index, base, caplog):
    shorter = job(index=index)
    others = [
        job({"recruitment.form": "low_fecundity", "recruitment.s_frac": 0.5, "recruitment.beta": 1}),
        job({"fixed": {SCALE: 7.2}, "natural_mortality.female": [0.4, 0.2]}, index=index),
        job({"equilibrium": {"Line": {"catch": 5}}, "lambdas.index": 0.5}, index=index),
        job({"recruitment.deviations.estimate": False}, index=index, peel=4),
        replace(shorter, data=shorter.data.until(2015)),
    ]
    with jax.log_compiles():
        for other in others:
            fit(other)
        assert "Compiling" not in caplog.text
        jax.jit(lambda value: value + 1)(np.zeros(1))
        assert "Compiling" in caplog.text


@pytest.mark.slow
def test_a_knife_edge_moves_to_the_bin_that_made_the_data():
    def edge(inflection):
        curve = {"form": "logistic", "inflection": inflection, "width": 0.01}
        survey = {"length_selectivity.Survey": curve, "age_selectivity.Survey": {"form": "flat"}}
        return survey | {"recruitment.deviations": None, "recruitment.ln_r0": LN_R0}

    exact = evaluate(job(edge(80))).tables["index_fit"]["expected"]
    result = fit(job(edge({"value": 50, "min": 20, "max": 120}), index=exact))
    assert 77.5 < result.parameters["length_selectivity.Survey.inflection"] < 82.5
