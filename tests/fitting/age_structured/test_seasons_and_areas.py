"""Projections and the posterior of a seasonal model of two areas, against the same stock in plain NumPy."""

from dataclasses import replace

import numpy as np
import pytest
import seasonal_stock as stock
from scipy import integrate, optimize

from stockpaper import Study
from stockpaper.advice.strategy import strategy
from stockpaper.fitting.age_structured.fit import evaluate
from stockpaper.fitting.dispatch import run_job
from stockpaper.fitting.scenario import Paths, Policy, Scenario, explore
from stockpaper.inputs.settings.advice import FutureRecruitment

CLOSE = 3e-4
"""The model adds 0.1 to spawning output in the stock–recruit curve, as Stock Synthesis does."""
STATUS_QUO = stock.CATCH[-5:].mean(0)
POSTERIOR = {"estimation": {"method": "posterior"}, "sampler": {"importance_draws": 4000, "draws": 500}}


def future(ln_r0, catches):
    return stock.run(ln_r0, [*stock.CATCH, *catches])["ssb"][len(stock.YEARS) :]


@pytest.fixture(scope="module")
def evaluated(tmp_path_factory):
    study = Study.open(stock.write_stock(tmp_path_factory.mktemp("stock")), cache=False, jobs=1)
    job = study.job("SS_Ref")
    return job, evaluate(job)


def test_the_history_and_msy(evaluated):
    result, truth = evaluated[1], stock.run(stock.LN_R0)
    assert result.series["spawning_output"]["estimate"].to_numpy() == pytest.approx(truth["ssb"], rel=CLOSE)
    peak = optimize.minimize_scalar(
        lambda times: -stock.steady_yield(stock.LN_R0, times * truth["f"][-1]), bounds=(0.1, 15)
    )
    assert result.quantities["msy"].estimate == pytest.approx(-peak.fun, rel=CLOSE)
    assert result.quantities["f_over_fmsy"].estimate == pytest.approx(1 / peak.x, rel=CLOSE)


def test_the_decision_table(evaluated):
    table = evaluated[1].tables["projection"].set_index(["policy", "quantity"])["estimate"].sort_index()
    expected = future(stock.LN_R0, [1.2 * STATUS_QUO] * 20)
    assert table["catch_up", "biomass"].to_numpy() == pytest.approx(expected, rel=CLOSE)
    steady = stock.run(stock.LN_R0, later_f=[stock.run(stock.LN_R0)["f"][-5:].mean(0)] * 20)
    assert table["f", "catch"].to_numpy() == pytest.approx(steady["catch"][-20:], rel=CLOSE)


def test_a_listed_catch_is_spread_over_the_seasons_as_in_the_status_quo(evaluated):
    job, result = evaluated
    listed, curve = {"Line": 40, "Net": 300}, FutureRecruitment(method="curve")
    scenario = Scenario((Policy("catch", 150),), (listed, listed), 6, None, curve, 5, "both", 1e4, 2, (1,))
    found = run_job(replace(job, scenario=scenario, outlook=result.outlook)).draws["b"][0, 0]
    catches = [STATUS_QUO / STATUS_QUO.sum(0) * [40, 300]] * 2 + [150 * STATUS_QUO / STATUS_QUO.sum()] * 4
    expected = future(stock.LN_R0, catches)
    assert found * result.quantities["ssb_msy"].estimate == pytest.approx(expected, rel=CLOSE)


@pytest.mark.parametrize(("must", "highest"), [(False, 1e4), (True, 300 / 0.98)])
def test_the_highest_catch_is_one_that_the_areas_can_give(must, highest):
    """The fished area gives 300 t at most, and a refuge keeps the stock healthy whatever is asked for."""

    def follow(control, level):
        return Paths(np.minimum(level, 300)[:, None], np.full((2, 1), 1.5), np.full((2, 1), 0.5))

    scenario = Scenario(
        (Policy("catch", 0),), (), 1, None, FutureRecruitment(), 0, "both", 1e4, 2, (1,), must
    )
    assert explore("", scenario, follow).draws["highest_catch"] == pytest.approx(highest, rel=0.005)


def test_a_posterior_refuses_an_estimated_autocorrelation(tmp_path):
    changes = {
        "recruitment.deviations": {},
        "recruitment.autocorrelation": {"value": 0, "min": -0.9, "max": 0.9},
    }
    study = Study.open(stock.write_stock(tmp_path, changes | POSTERIOR), cache=False, jobs=1)
    result = run_job(study.job("SS_Ref"))
    assert not result.converged and "recruitment.autocorrelation cannot be sampled" in result.problems[0]


@pytest.mark.slow
def test_the_posterior_and_its_projections_against_quadrature(tmp_path):
    grid = np.linspace(6.55, 9, 246)
    residuals = np.log([stock.SURVEY / stock.run(at)["survey"] for at in grid]).reshape(len(grid), -1)
    scores = residuals.shape[1] * residuals.var(1) / 2 / stock.INDEX_SE**2
    assert scores[0] > scores.min() + 10
    below = integrate.cumulative_trapezoid(np.exp(scores.min() - scores), grid, initial=0)
    below, advice = below / below[-1], {"catches": [520], "years": 8, "recruitment": {"method": "curve"}}

    study = Study.open(stock.write_stock(tmp_path, POSTERIOR, advice=advice), cache=False, jobs=1)
    result = study.result("SS_Ref")
    found = result.quantities["ln_r0"]
    shares = np.interp([found.lower, found.estimate, found.upper], grid, below)
    assert shares == pytest.approx([0.05, 0.5, 0.95], abs=0.035)

    # The stock of any year rises with ln R0, so each of its quantiles is that of one ln R0.
    ends = result.tables["projection"].query("policy == 'catch' and quantity == 'biomass'").iloc[-1]
    later = [future(at, [STATUS_QUO] * 20)[-1] for at in grid[::5]]
    shares = np.interp(
        np.interp(ends[["lower", "estimate", "upper"]].tolist(), later, grid[::5]), grid, below
    )
    assert shares == pytest.approx([0.05, 0.5, 0.95], abs=0.035)

    def excess(ln_r0):
        f = stock.run(ln_r0)["f"][-1]
        times = optimize.minimize_scalar(lambda x: -stock.steady_yield(ln_r0, x * f), bounds=(0.1, 60)).x
        at_msy = stock.run(ln_r0, [], [times * f] * 150)["ssb"][-1]
        return future(ln_r0, [520 * STATUS_QUO / STATUS_QUO.sum()] * 8)[-1] - at_msy

    chance = 1 - np.interp(optimize.brentq(excess, 6.8, 8, xtol=1e-3), grid, below)
    assert 0.2 < chance < 0.9
    matrix = strategy(study, "SS_Ref").probability("not_overfished")
    assert matrix.loc["catch", 520].iloc[-1] == pytest.approx(chance, abs=0.05)
