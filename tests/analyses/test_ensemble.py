"""The mixture, on made-up members whose posteriors are known distributions."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from stockpaper.advice.status import status
from stockpaper.analyses.ensemble import apportion, combine
from stockpaper.errors import InputError
from stockpaper.fitting.result import Estimate, Result, Z

SD = 0.2


def member(median, seed, years=range(2000, 2004), draws=2000, step=2, index="A", extra=()):
    """B/Bmsy is lognormal, F/Fmsy is its inverse, and the series and projections are multiples of it."""
    b = median * np.exp(SD * np.random.default_rng(seed).standard_normal((4, draws)))
    scalars = {"b_over_bmsy": b, "f_over_fmsy": 1 / b, **dict.fromkeys(extra, b)}
    paths = b[:, ::step, None] * np.arange(1, len(years) + 1)
    spread = np.exp(Z * SD)
    fit = pd.DataFrame(
        {"year": 2001, "index": ["A", "B"], "observed": 1.0, "se_log": 0.1, "expected": median}
    )
    fit = fit.assign(lower=median / spread, upper=median * spread, residual=-np.log(median))
    fit = fit.assign(predictive_lower=median / spread**2, predictive_upper=median * spread**2)
    return Result(
        "production",
        True,
        quantities={
            name: Estimate.normal(np.median(values), values.std()) for name, values in scalars.items()
        },
        series={"b_over_bmsy": pd.DataFrame({"estimate": median}, index=pd.Index(years, name="year"))},
        tables={"index_fit": fit.assign(used=fit["index"] == index)},
        draws=scalars | {"series/b_over_bmsy": paths, "projection/f/b_over_bmsy": paths[..., :2] / 2},
        diagnostics={"ess": 4.0 * draws, "r_hat": 1 + seed / 1000, "divergences": 0},
    )


def exact_cdf(value, medians, shares):
    return float(np.dot(shares, stats.lognorm.cdf(value, SD, scale=medians)))


def exact_quantile(level, medians, shares):
    return optimize.brentq(lambda value: exact_cdf(value, medians, shares) - level, 0.01, 20)


@pytest.fixture(scope="module")
def members():
    return {
        "low": member(0.8, 1),
        "high": member(1.4, 2, step=4),
        "rare": member(3, 3, index="B", extra=["q"]),
    }


WEIGHTS = {"low": 6, "high": 3, "rare": 1}
MEDIANS, SHARES = [0.8, 1.4, 3], [0.6, 0.3, 0.1]


def test_quantiles_and_probabilities_are_those_of_the_exact_mixture(members):
    mixed = combine(members, WEIGHTS, 1)
    found = mixed.quantities["b_over_bmsy"]
    assert found.estimate == pytest.approx(exact_quantile(0.5, MEDIANS, SHARES), abs=3 * found.mc_error)
    assert 0 < found.mc_error < 0.01
    assert [found.lower, found.upper] == pytest.approx(
        [exact_quantile(level, MEDIANS, SHARES) for level in (0.05, 0.95)], rel=0.02
    )
    assert status(mixed).p_overfished == pytest.approx(exact_cdf(1, MEDIANS, SHARES), abs=0.015)
    assert mixed.series["b_over_bmsy"].loc[2002, "estimate"] == pytest.approx(3 * found.estimate)
    projection = mixed.tables["projection"].set_index(["policy", "quantity", "year"])["estimate"]
    assert projection["f", "p_above_bmsy", 2004] == pytest.approx(1 - exact_cdf(2, MEDIANS, SHARES), abs=0.01)
    assert projection["f", "b_over_bmsy", 2005] == pytest.approx(found.estimate)


def test_draws_stay_paired_and_none_is_used_twice(members):
    draws = combine(members, WEIGHTS, 1).draws
    b = draws["b_over_bmsy"]
    assert np.allclose(draws["f_over_fmsy"], 1 / b) and np.allclose(draws["series/b_over_bmsy"][..., 0], b)
    assert len(np.unique(b)) == b.size
    assert np.bincount(draws["member"][0]) / b.size == pytest.approx(SHARES, abs=1e-3)
    assert np.median(b[draws["member"] == 2]) == pytest.approx(3, rel=0.03)
    assert np.mean(draws["member"][0, :1000] == 0) == pytest.approx(0.6, abs=0.05)


def test_only_shared_quantities_are_kept_and_the_seed_decides_the_draws(members):
    first, again, other = (combine(members, WEIGHTS, seed) for seed in (1, 1, 2))
    assert list(first.quantities) == ["b_over_bmsy", "f_over_fmsy"]
    assert first.quantities == again.quantities != other.quantities
    assert first.diagnostics["r_hat"] == 1.003


def test_an_index_is_mixed_over_the_members_that_fit_it(members):
    fit = combine(members, WEIGHTS, 1).tables["index_fit"].set_index("index")
    assert fit["used"].all()
    assert fit.loc["B", ["expected", "upper"]].tolist() == pytest.approx([3, 3 * np.exp(Z * SD)], rel=2e-3)
    exact = [exact_quantile(level, [0.8, 1.4], [2 / 3, 1 / 3]) for level in (0.05, 0.5, 0.95)]
    assert fit.loc["A", ["lower", "expected", "upper"]].tolist() == pytest.approx(exact, rel=3e-3)


def test_a_failed_member_is_left_out_and_named(members):
    failed = replace(members["rare"], converged=False, problems=("R-hat is 1.2.",))
    mixed = combine(members | {"rare": failed}, WEIGHTS, 1)
    assert mixed.converged and mixed.problems == ("rare is left out: R-hat is 1.2.",)
    assert mixed.tables["members"]["share"].tolist() == pytest.approx([2 / 3, 1 / 3, 0])
    assert 2 not in mixed.draws["member"]


def test_an_ensemble_with_no_usable_member_has_not_converged(members):
    summary = replace(members["low"], draws={})
    mixed = combine({"a": Result("production", False), "b": summary}, {"a": 1, "b": 1}, 1)
    assert not mixed.converged
    assert "a is left out" in mixed.problems[1] and "named run" in mixed.problems[2]


@pytest.mark.parametrize("weight", [0, -1])
def test_a_weight_must_be_positive(members, weight):
    with pytest.raises(InputError, match="weight of 'high'"):
        combine(members, WEIGHTS | {"high": weight}, 1)


def test_members_must_cover_the_same_years(members):
    with pytest.raises(InputError, match="'high' does not cover the same years"):
        combine(members | {"high": member(1, 4, years=range(2000, 2003))}, WEIGHTS, 1)


def test_shares_are_met_to_within_one_draw():
    random = np.random.default_rng(0)
    for _ in range(200):
        count = random.integers(1, 40)
        shares, available = random.dirichlet(np.ones(count)), random.integers(100, 5000, count)
        counts = apportion(shares, available)
        assert (counts <= available).all() and np.abs(counts - counts.sum() * shares).max() < 1
