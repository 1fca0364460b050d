"""Retrospective, hindcast and residual statistics, against values worked out by hand."""

import math

import numpy as np
import pandas as pd
import pytest

from stockpaper.diagnostics.hindcast import hindcasts, mase
from stockpaper.diagnostics.residuals import index_runs_tests, runs_test
from stockpaper.diagnostics.retrospective import coverage, failed_peels, mohns_rho, peel_ends
from stockpaper.fitting.result import Result

YEARS = range(2018, 2023)
FAILED = Result("production", converged=False, problems=("No luck.",))


def fit(status=(1, 1, 1, 1, 1), observed=(), expected=1.0, peel=0):
    values = pd.Series(status, pd.Index(YEARS, name="year"), float)
    series = pd.DataFrame({"estimate": values, "lower": values * 0.85, "upper": values * 1.15})
    table = pd.DataFrame(list(observed), columns=["index", "year", "observed"]).astype({"observed": float})
    table = table.assign(expected=expected, used=table["year"] <= YEARS[-1] - peel)
    table["residual"] = np.log(table["observed"] / expected)
    return Result("production", True, series={"b_over_bmsy": series}, tables={"index_fit": table})


def test_peel_one_of_a_model_ending_in_2022_is_compared_at_2021():
    full = fit([1, 1, 4, 2, 1])
    peels = {1: fit([9, 9, 9, 2.2, 9]), 2: fit([9, 9, 2.8, 9, 9])}
    assert peel_ends(full, peels, "b_over_bmsy")["year"].tolist() == [2021, 2020]
    assert mohns_rho(full, peels, "b_over_bmsy") == pytest.approx((0.1 - 0.3) / 2)
    assert coverage(full, peels, "b_over_bmsy") == 0.5


def test_failed_peels_are_left_out_and_named():
    peels = {1: FAILED, 2: fit([1, 1, 1.5, 1, 1]), 3: FAILED}
    assert mohns_rho(fit(), peels, "b_over_bmsy") == pytest.approx(0.5)
    assert failed_peels(peels) == [1, 3]
    assert math.isnan(mohns_rho(fit(), {1: FAILED}, "b_over_bmsy"))
    assert math.isnan(coverage(fit(), {1: FAILED}, "b_over_bmsy"))
    assert math.isnan(mase(hindcasts(fit(), {1: FAILED})))


def test_a_year_without_fishing_has_no_relative_error():
    peels = {1: fit([1, 1, 1, 1e-9, 1]), 2: fit([1, 1, 1.2, 1, 1])}
    assert mohns_rho(fit([1, 1, 1, 0, 1]), peels, "b_over_bmsy") == pytest.approx(0.2)


def test_both_kinds_of_mase():
    observed = [("A", 2020, 1), ("A", 2021, 2), ("A", 2022, 8)]
    peels = {1: fit(observed=observed, expected=4, peel=1), 2: fit(observed=observed, expected=4, peel=2)}
    table = hindcasts(fit(observed=observed), peels)
    assert table[["year", "naive"]].to_numpy().tolist() == [[2021, 1], [2022, 2]]
    assert mase(table, "log") == pytest.approx((1 + 1) / (1 + 2))  # in units of ln 2
    assert mase(table, "ratio") == pytest.approx((2 / 1 + 4 / 6) / 2)
    assert mase(table, "natural") == pytest.approx((2 + 4) / (1 + 6))


def test_hindcasts_follow_calendar_years_over_gaps_and_early_ends():
    observed = [("early", 2019, 1), ("early", 2020, 2), ("gap", 2019, 3), ("gap", 2022, 5), ("new", 2022, 1)]
    peels = {peel: fit(observed=observed, peel=peel) for peel in (1, 2, 3)}
    table = hindcasts(fit(observed=observed), peels)
    assert table[["index", "peel", "year", "naive"]].to_numpy().tolist() == [
        ["early", 3, 2020, 1],
        ["gap", 1, 2022, 3],
    ]


def test_a_repeated_observation_does_not_make_the_ratio_infinite():
    table = pd.DataFrame({"observed": [2, 4], "predicted": [1, 3], "naive": [2, 2]})
    assert mase(table, "ratio") == 0.5


def test_runs_test_matches_statsmodels():
    from statsmodels.sandbox.stats.runs import runstest_1samp

    generator = np.random.default_rng(1)
    for count in (8, 15, 40):
        residuals = generator.normal(size=count)
        z, two_sided = runstest_1samp(residuals, cutoff=0, correction=False)
        assert runs_test(residuals).p_value == pytest.approx(two_sided / 2 if z < 0 else 1 - two_sided / 2)


def test_runs_test_flags_too_few_runs_only():
    assert runs_test([1] * 8 + [-1] * 8).p_value < 0.001
    assert runs_test([1, -1] * 8).p_value > 0.99
    assert runs_test([1] * 8).p_value == 1 / 128
    assert math.isnan(runs_test([1, 1, 0, -1, -1, -1]).p_value)


def test_runs_test_flags_one_random_series_in_twenty():
    generator = np.random.default_rng(2)
    flagged = [runs_test(generator.normal(size=40)).p_value < 0.05 for _ in range(2000)]
    assert np.mean(flagged) == pytest.approx(0.05, abs=0.015)


def test_index_residuals_are_tested_in_year_order_without_peeled_years():
    observed = [("A", 2020, 0.5), ("A", 2018, 2), ("A", 2022, 2), ("A", 2021, 0.5), ("A", 2019, 2)]
    test = index_runs_tests(fit(observed=observed, peel=1))["A"]
    assert (test.count, test.runs, test.rmse) == (4, 2, pytest.approx(math.log(2)))
