from math import exp, log

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from stockpaper.advice.evidence import bayes_factor
from stockpaper.advice.grid import (
    cell_table,
    ensemble_status,
    most_influential,
    other_optima,
    quadrant_shares,
)
from stockpaper.advice.status import QUADRANTS, quadrant, status
from stockpaper.errors import FitError
from stockpaper.fitting.result import Estimate, Result
from stockpaper.report.kit import words
from stockpaper.report.results.kobe import whole_percentages
from stockpaper.runs.plan import PlannedRun


def fitted(b, f, b_cv=0.2, f_cv=0.3, correlation=0.0, converged=True):
    quantities = {"b_over_bmsy": Estimate.normal(b, b * b_cv), "f_over_fmsy": Estimate.normal(f, f * f_cv)}
    diagnostics = {"status_correlation": correlation}
    return Result("age_structured", converged, quantities=quantities, diagnostics=diagnostics)


@pytest.mark.parametrize("seed", range(12))
def test_quadrant_probabilities_are_those_of_the_joint_lognormal(seed):
    b, f, b_cv, f_cv = np.random.default_rng(seed).uniform([0.5, 0.5, 0.05, 0.05], [2, 2, 0.6, 0.6])
    rho = np.linspace(-0.98, 0.9, 12)[seed]
    found = status(fitted(b, f, b_cv, f_cv, rho))
    covariance = [[b_cv**2, rho * b_cv * f_cv], [rho * b_cv * f_cv, f_cv**2]]
    low_both = stats.multivariate_normal([log(b), log(f)], covariance).cdf([0, 0])
    assert found.quadrants["overfished"] == pytest.approx(low_both, abs=1e-4)
    assert found.p_overfished == pytest.approx(stats.norm(log(b), b_cv).cdf(0), abs=1e-8)
    assert found.p_overfishing == pytest.approx(stats.norm(log(f), f_cv).sf(0), abs=1e-8)
    assert sum(found.quadrants.values()) == pytest.approx(1)


def test_a_posterior_is_counted_in_pairs():
    draws = {"b_over_bmsy": np.array([[2, 2, 0.5, 0.5, 2]]), "f_over_fmsy": np.array([[0.5, 2, 2, 2, 0.5]])}
    result = Result("production", True, quantities=fitted(2, 2).quantities, draws=draws)
    assert status(result).quadrants == {"healthy": 0.4, "overfishing": 0.2, "overfished": 0, "both": 0.4}


def test_a_stock_exactly_at_msy_is_in_one_quadrant():
    assert QUADRANTS[quadrant(1.0, 1.0)] == "healthy"


@pytest.mark.parametrize(
    ("b", "f", "expected"),
    [
        (1.5, 0.5, "the stock was not overfished, and overfishing was not occurring"),
        (1.5, 1.5, "the stock was not overfished, but overfishing was occurring"),
        (0.5, 0.5, "the stock was overfished, but overfishing was not occurring"),
        (0.5, 1.5, "the stock was overfished, and overfishing was occurring"),
    ],
)
def test_the_verdict_follows_the_estimates(b, f, expected):
    assert words.verdict(status(fitted(b, f))) == expected


def test_rounding_never_hides_the_side_of_one_or_claims_certainty():
    assert [words.ratio(value) for value in (0.998, 1.0004, 1.234)] == ["0.998", "1.0004", "1.23"]
    assert [words.probability(value) for value in (1, 0.5, 0)] == ["above 99%", "50%", "below 1%"]
    assert [words.likelihood(value) for value in (0.95, 0.7, 0.5, 0.2)] == [
        "very likely",
        "likely",
        "about as likely as not",
        "unlikely",
    ]
    assert words.spells([1981, 1982, 1983, 1990]) == "1981–1983 and 1990"
    assert [words.number(value) for value in (80163.2, -0.012345, 999.6)] == ["80,200", "−0.0123", "1,000"]


@pytest.mark.parametrize("seed", range(10))
def test_rounded_percentages_add_to_a_hundred(seed):
    shares = np.random.default_rng(seed).dirichlet([0.4] * 4)
    rounded = whole_percentages(shares)
    assert sum(rounded) == 100
    assert np.abs(rounded - 100 * shares).max() < 1


def cell(name, weight, **options):
    return PlannedRun(name, "age_structured", kind="cell", weight=weight, options=options)


def test_a_grid_mixes_its_runs_by_weight_and_leaves_out_failures():
    cells = [cell("a", 0.6, m="low", h="x"), cell("b", 0.2, m="high", h="x"), cell("c", 0.2, m="high", h="y")]
    results = {"a": fitted(1.4, 0.6), "b": fitted(0.7, 1.3), "c": fitted(9, 9, converged=False)}
    table = cell_table(cells, results)
    assert quadrant_shares(table) == {"healthy": 0.5, "overfishing": 0, "overfished": 0, "both": 0.5}
    assert most_influential(cells, table, "b_over_bmsy").index[0] == "m"

    def mixture(value):
        return 0.75 * stats.norm(log(1.4), 0.2).cdf(log(value)) + 0.25 * stats.norm(log(0.7), 0.2).cdf(
            log(value)
        )

    found = ensemble_status(table, results)
    assert found.p_overfished == pytest.approx(mixture(1))
    ratio = found.b_over_bmsy
    assert [mixture(x) for x in (ratio.lower, ratio.estimate, ratio.upper)] == pytest.approx(
        [0.05, 0.5, 0.95], abs=0.003
    )


def test_only_a_better_second_optimum_moves_a_cell():
    results = {name: fitted(1.4, 0.6) for name in "abc"}
    for name, excess in {"b": 2.0, "c": -3.0}.items():
        results[name].diagnostics.update(other_objective=excess, other_b_over_bmsy=0.5, other_f_over_fmsy=0.9)
    others = other_optima(cell_table([cell(name, 1) for name in "abc"], results), results)
    assert others["found"].tolist() == [False, True, True]
    assert quadrant_shares(others) == {"healthy": 2 / 3, "overfishing": 0, "overfished": 1 / 3, "both": 0}


def test_a_grid_with_no_converged_run_is_an_error():
    with pytest.raises(FitError, match="No run of the grid converged"):
        cell_table([cell("a", 1)], {"a": fitted(1, 1, converged=False)})


def test_bayes_factors_compare_only_runs_with_the_same_data():
    def run(evidence, years):
        fit = pd.DataFrame({"year": years, "index": "A", "observed": 1.0, "used": True})
        diagnostics = {"log_marginal_likelihood": evidence, "log_marginal_likelihood_error": 0.03}
        return Result("production", True, tables={"index_fit": fit}, diagnostics=diagnostics)

    factor, error = bayes_factor(run(-9, [1, 2]), run(-10, [1, 2]))
    assert (factor, error) == pytest.approx((exp(1), exp(1) * 0.03 * 2**0.5))
    assert bayes_factor(run(-9, [1]), run(-10, [1, 2])) is None
