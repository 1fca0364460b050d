"""The model against closed forms, and against equations worked here in plain NumPy."""

import numpy as np
import pytest
from age_stock import AGES, LN_R0, MORTALITY, STEEPNESS, TRAWL, YEARS, job
from scipy import optimize, stats

from stockpaper.fitting.age_structured.fit import evaluate

STEADY = {"recruitment.deviations.estimate": False}
R0 = np.exp(LN_R0)
EDGES = np.arange(5, 150, 5)
TRAWL_AT_AGE, LINE_AT_AGE = (1 / (1 + 19 ** ((half - AGES) / width)) for half, width in ((2.5, 1.5), (5, 2)))


def weight(ages):
    mean = 100 - 80 * np.exp(-0.25 * ages)[:, None]
    shares = np.diff(stats.norm.cdf(EDGES[1:], mean, 0.1 * mean), prepend=0, append=1)
    return shares @ (1e-5 * (EDGES + 2.5) ** 3)


FECUNDITY = weight(AGES) / (1 + np.exp(-2 * (AGES - 3)))


def per_recruit(z):
    alive = np.exp(-np.concatenate([[0], np.cumsum(z[:-1])]))
    alive[-1] /= 1 - np.exp(-z[-1])
    return alive


UNFISHED = per_recruit(np.full(len(AGES), MORTALITY)) @ FECUNDITY


def beverton_holt(spawners, steepness=STEEPNESS):
    return 4 * steepness * R0 * spawners / ((1 - steepness) * R0 * UNFISHED + (5 * steepness - 1) * spawners)


def history(deviations, sigma=0.3):
    """Spawning output, the survey's biomass and both fleets' F, with the catch equations solved exactly."""
    numbers, rows = R0 * per_recruit(np.full(len(AGES), MORTALITY)), []
    selected = np.array([TRAWL_AT_AGE, LINE_AT_AGE])
    taken = selected * [weight(AGES + 0.5), np.ones(len(AGES))]
    for catch, deviation in zip(TRAWL, deviations, strict=True):
        numbers[0] = 0
        spawners = numbers @ FECUNDITY
        numbers[0] = beverton_holt(spawners) * np.exp(deviation - sigma**2 / 2)

        def excess(f, numbers=numbers, catch=catch):
            z = MORTALITY + f @ selected
            return f * (taken @ (numbers * (1 - np.exp(-z)) / z)) - [catch, 10]

        f = optimize.fsolve(excess, [0.1, 0.1])
        z = MORTALITY + f @ selected
        rows.append([spawners, taken[0] @ (numbers * np.exp(-z / 2)), *f])
        left = numbers * np.exp(-z)
        numbers = np.concatenate([[0], left[:-2], [left[-2] + left[-1]]])
    return np.array(rows).T


@pytest.mark.parametrize("seed", range(3))
def test_history_and_likelihood_follow_the_equations(seed):
    random = np.random.default_rng(seed)
    deviations, index = random.normal(0, 0.3, len(YEARS)), random.lognormal(0, 0.2, len(YEARS))
    start = {f"recruitment.deviations.{year}": value for year, value in zip(YEARS, deviations, strict=True)}
    result = evaluate(job(index=index, start=start))
    spawners, biomass, *f = history(deviations)
    assert result.series["spawning_output"]["estimate"].to_numpy() == pytest.approx(spawners, rel=2e-4)
    assert result.tables["fleets"]["f"].to_numpy() == pytest.approx(np.concatenate(f), rel=2e-4)
    residuals = np.log(index / biomass) - np.log(index / biomass).mean()
    assert result.likelihood["index"] == pytest.approx((residuals**2 / 0.02 + np.log(0.1)).sum(), abs=0.01)
    assert result.likelihood["recruitment"] == pytest.approx((deviations**2 / 0.18 + np.log(0.3)).sum())
    assert sum(result.likelihood.values()) == pytest.approx(result.objective)


@pytest.mark.parametrize("steepness", [0.5, 0.7, 0.95])
def test_msy_is_the_peak_of_the_yield_curve(steepness):
    result = evaluate(job(STEADY | {"recruitment.steepness": steepness}))
    shares = result.tables["fleets"].query("year == 2020")["f"].to_numpy()
    pattern = shares / shares.sum() @ [TRAWL_AT_AGE, LINE_AT_AGE]

    def steady(f):
        z = MORTALITY + f * pattern
        output = per_recruit(z) @ FECUNDITY
        recruits = R0 * (4 * steepness * output - (1 - steepness) * UNFISHED) / ((5 * steepness - 1) * output)
        catch = (per_recruit(z) * f * pattern * (1 - np.exp(-z)) / z) @ weight(AGES + 0.5)
        return recruits * catch, recruits * output

    fmsy = optimize.minimize_scalar(lambda f: -steady(f)[0], bounds=(0.01, 3), options={"xatol": 1e-9}).x
    found = [result.quantities[name].estimate for name in ("fmsy", "msy", "ssb_msy", "ssb_virgin")]
    assert found == pytest.approx([fmsy, *steady(fmsy), R0 * UNFISHED], rel=1e-5)
    assert result.tables["yield_curve"]["yield"].max() == pytest.approx(steady(fmsy)[0])


def test_low_fecundity_curve_is_that_of_taylor_and_others():
    curve = {"recruitment.form": "low_fecundity", "recruitment.s_frac": 0.4, "recruitment.beta": 2}
    table = evaluate(job(STEADY | curve)).tables["stock_recruit"].iloc[10:]
    spawners, z0 = table["spawning_output"].to_numpy(), np.log(UNFISHED)
    expected = spawners * np.exp(-z0 + 0.4 * z0 * (1 - (spawners / (R0 * UNFISHED)) ** 2))
    assert table["recruitment"].to_numpy() == pytest.approx(expected, rel=2e-4)


def test_projections_take_their_policys_catch_or_f():
    result = evaluate(job(STEADY, projection={"horizons": [100]}))
    table = result.tables["projection"].set_index(["policy", "quantity", "year"])["estimate"].sort_index()
    catch, ratio = (result.series[name]["estimate"].iloc[-5:].mean() for name in ("catch", "f_over_fmsy"))
    for suffix, level in (("", 1), ("_up", 1.2), ("_down", 0.8)):
        assert table[f"catch{suffix}", "catch"].to_numpy() == pytest.approx(level * catch, rel=1e-5)
        assert table[f"f{suffix}", "f_over_fmsy"].to_numpy() == pytest.approx(level * ratio)
    assert table["fmsy", "b_over_bmsy", 2120] == pytest.approx(1, abs=0.001)
    assert table["fmsy", "catch", 2120] == pytest.approx(result.quantities["msy"].estimate, rel=0.001)


def test_with_no_fishing_and_no_deviations_the_stock_stays_unfished():
    result = evaluate(job(STEADY, fleets={"Trawl": {"gear": "all"}, "Line": {"gear": "all"}}))
    assert result.series["spawning_output_f0"]["estimate"].to_numpy() == pytest.approx(
        R0 * UNFISHED, rel=1e-4
    )
    assert result.tables["impact"]["spawning_output"].to_numpy() == pytest.approx(R0 * UNFISHED, rel=1e-4)


def test_the_initial_equilibrium_is_fished_at_its_f():
    result = evaluate(job(STEADY | {"equilibrium": {"Trawl": {"catch": 500, "se_log": 0.1, "f": 0.2}}}))
    z = MORTALITY + 0.2 * TRAWL_AT_AGE
    catch = R0 * (per_recruit(z) * 0.2 * TRAWL_AT_AGE * (1 - np.exp(-z)) / z) @ weight(AGES + 0.5)
    assert result.quantities["ssb_first"].estimate == pytest.approx(R0 * per_recruit(z) @ FECUNDITY)
    assert result.likelihood["equilibrium_catch"] == pytest.approx(np.log((catch + 50) / 550) ** 2 / 0.02)


@pytest.mark.parametrize("ln_r0", [2, 4, 5.5])
def test_a_collapsed_stock_stays_finite_and_is_explained(ln_r0):
    result = evaluate(job(start={"recruitment.ln_r0": ln_r0}))
    assert np.isfinite(result.objective)
    assert not result.converged
    assert "The catch is larger than" in result.problems[0]
