"""Jitter, the profile, composition residuals and the pass-or-flag rules, against closed forms."""

import math

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError
from scipy import stats

from stockpaper.diagnostics.checklist import convergence_checks
from stockpaper.diagnostics.compositions import aggregate, fleet_summaries, pearson_residuals, yearly_means
from stockpaper.diagnostics.jitter import jitter_outcomes
from stockpaper.diagnostics.profile import likelihood_profile, profile_values
from stockpaper.fitting.result import Estimate, Result
from stockpaper.inputs.settings.diagnostics import DiagnosticsSettings

FAILED = Result("age_structured", converged=False, problems=("No luck.",))


def test_a_lower_objective_counts_even_if_its_fit_did_not_converge():
    def fit(objective, converged=True):
        return Result("age_structured", converged, objective=objective)

    jitters = dict(enumerate([fit(10.001), fit(11), fit(9), fit(9, False), fit(10, False), FAILED]))
    outcomes = jitter_outcomes(fit(10), jitters)["outcome"]
    assert outcomes.tolist() == ["same", "worse", "better", "better", "failed", "failed"]


def normal_fit(ln_r0):
    """Two normal likelihoods, N(9, 0.5²) and N(11, 0.5²), whose product is N(10, 0.5² / 2)."""
    parts = {"index": 2 * (ln_r0 - 9) ** 2, "length": 7 + 2 * (ln_r0 - 11) ** 2, "catch": 3.0}
    table = pd.DataFrame({"component": list(parts), "fleet": "A", "value": list(parts.values())})
    quantities = {
        "ln_r0": Estimate.normal(ln_r0, 0.5 / 2**0.5),
        "b_over_bmsy": Estimate.normal(ln_r0 / 10, 0),
    }
    return Result(
        "age_structured", True, (), sum(parts.values()), parts, quantities, tables={"likelihood": table}
    )


def test_the_profile_of_a_normal_likelihood_gives_its_95_percent_interval():
    base = normal_fit(10)
    profile = likelihood_profile(base, {at: normal_fit(at) for at in profile_values(base, 6)})
    assert profile.interval == pytest.approx(stats.norm(10, 0.5 / 2**0.5).interval(0.95), abs=1e-3)
    assert profile.improvement == 0
    assert not likelihood_profile(base, {at: normal_fit(at) for at in profile_values(base, 11)}).gaps


def test_each_component_is_less_its_own_minimum():
    profile = likelihood_profile(normal_fit(10), {at: normal_fit(at) for at in (8, 9, 11, 12)})
    assert profile.components.to_dict("list") == {"index": [2, 0, 2, 8, 18], "length": [18, 8, 2, 0, 2]}
    assert profile.fleets["length", "A"].tolist() == [18, 8, 2, 0, 2]
    assert profile.preferences.to_dict("list") == {"best": [9, 11], "gain": [2, 2]}


def test_a_stock_too_small_for_its_catch_is_no_failure_of_the_profile():
    small = Result("age_structured", False, diagnostics={"catch_shortfall": 0.4})
    profile = likelihood_profile(normal_fit(10), {8: small, 9: FAILED, 11: normal_fit(11)})
    assert (profile.too_small, profile.failed) == ((8,), (9,))


def test_a_profile_names_its_failures_and_shows_an_open_end_and_a_better_point():
    profile = likelihood_profile(normal_fit(9.5), {9: normal_fit(9), 10: normal_fit(10), 11: FAILED})
    assert profile.dips == [10] and profile.extensions == [10.5]
    assert profile.failed == (11,) and 10.5 in profile.gaps
    assert profile.improvement == pytest.approx(1)
    assert profile.interval[0] == pytest.approx(9.307, abs=1e-3) and math.isnan(profile.interval[1])


def composition_fit(observed, expected, sizes):
    years, bins = np.indices(np.shape(observed)).reshape(2, -1)
    size = np.resize(sizes, years.max() + 1)[years]
    columns = {
        "year": years,
        "bin": 10.0 * bins,
        "observed": np.ravel(observed),
        "expected": np.array(expected)[bins],
    }
    return pd.DataFrame(columns).assign(
        fleet="A",
        sample=1,
        sex="combined",
        midpoint=10 * bins + 5,
        sample_size=size,
        input_sample_size=size,
        used=True,
    )


def test_squared_pearson_residuals_of_two_bins_are_the_chi_squared_statistic():
    fit = composition_fit([[0.3, 0.7]], [0.2, 0.8], 100)
    statistic = stats.chisquare([30, 70], [20, 80]).statistic
    assert pearson_residuals(fit).tolist() == pytest.approx([statistic**0.5, -(statistic**0.5)])


def test_years_and_samples_are_pooled_by_sample_size():
    fit = composition_fit([[1, 0], [0, 1]], [0.5, 0.5], [30, 10])
    assert aggregate(fit)["observed"].tolist() == [0.75, 0.25]
    pooled = yearly_means(fit.assign(sample=fit["year"], year=2000)).iloc[0]
    assert pooled.tolist() == pytest.approx([7.5, 10, 5 / 40**0.5])


def test_multinomial_samples_have_few_large_residuals_and_a_drift_fails_the_runs_test():
    generator, expected = np.random.default_rng(1), np.full(10, 0.1)
    honest = composition_fit(generator.multinomial(2000, expected, 300) / 2000, expected, 2000)
    assert fleet_summaries(honest).loc["A", "large_share"] == pytest.approx(2 * stats.norm.sf(2), abs=0.012)
    drift = expected + np.outer(np.linspace(-1, 1, 20), np.linspace(-0.05, 0.05, 10))
    assert fleet_summaries(composition_fit(drift, expected, 100)).loc["A", "runs_p"] < 0.001


@pytest.mark.parametrize(
    ("name", "passing", "flagged"),
    [
        ("max_gradient", 1e-4, 1.1e-4),
        ("hessian_positive", 1, 0),
        ("at_bounds", 0, 1),
        ("max_correlation", 0.95, 0.951),
        ("r_hat", 1.009, 1.01),
        ("ess", 501, 500),
        ("divergences", 0, 1),
        ("max_weight", 0.01, 0.011),
        ("pareto_k", 0.7, 0.71),
    ],
)
def test_each_convergence_rule_flags_at_its_limit(name, passing, flagged):
    results = [Result("any", True, diagnostics={name: value}) for value in (passing, flagged, math.nan)]
    assert [convergence_checks(result)[0].verdict for result in results] == ["pass", "flag", "untested"]


def test_a_run_can_have_its_own_settings():
    settings = DiagnosticsSettings(peels=7, runs={"A": None, "B": {"peels": 0, "aspm": False}})
    assert [(settings.for_run(run).peels, settings.for_run(run).aspm) for run in "AB"] == [
        (7, True),
        (0, False),
    ]


@pytest.mark.parametrize("wrong", [{"peels": -1}, {"profile_points": 2}, {"profile_range": [11, 9]}])
def test_senseless_settings_are_refused(wrong):
    with pytest.raises(ValidationError):
        DiagnosticsSettings(**wrong)
