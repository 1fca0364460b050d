"""Reference points and projections at listed catches, against Stock Synthesis 3.30.25 on a made-up model.

Its benchmarks had an SPR of 0.35 and a depletion of 0.3, or F0.1. Its forecast took the catches of `CATCH`.
"""

import warnings
from dataclasses import replace

import numpy as np
import pytest
from ss3_models import made_up
from ss3_options import BASE, forecast

from stockpaper import Study
from stockpaper.fitting.dispatch import run_job
from stockpaper.fitting.scenario import Policy, Scenario
from stockpaper.inputs.settings.advice import FutureRecruitment

CATCH = [(100, 36.821), (120, 48.999), (150, 60.77), (150, 60.264), (150, 59.848)]
SSB, F = [1270.25, 1247.66, 1229.1, 1173.67, 1124.58], [0.0801042, 0.102952, 0.132015, 0.136155, 0.139749]
UNFISHED = [1663.72, 1676.46, 1693.23, 1703.46, 1696.91, 1654.18, 1634.28, 1617.29]
VIRGIN, SSB_MSY, FMSY = 1651.74, 470.045, 0.288675
SCENARIO = Scenario(
    (Policy("catch", 0),), (), 5, None, FutureRecruitment(method="curve"), 4, "both", 1e3, 2, (1,)
)


@pytest.fixture(scope="module")
def evaluate(tmp_path_factory):
    with warnings.catch_warnings(action="ignore"):
        study = Study.open(
            made_up(tmp_path_factory.mktemp("ss3") / "model", BASE | {"forecast": forecast()}),
            cache=False,
            jobs=1,
        )

    def at(**points):
        job = study.job("base", {"reference_points": points}, detail="evaluation")
        return job, run_job(job)

    return at


def project(job, result, **changes):
    return run_job(replace(job, scenario=replace(SCENARIO, **changes), outlook=result.outlook)).draws


def test_spr_depletion_and_f01(evaluate):
    spr, f01 = {"basis": "spr", "fraction": 0.35}, {"basis": "f01"}
    found = evaluate(target={"biomass": spr, "fishing": spr}, limit={"biomass": f01, "fishing": f01})[1]
    levels = [found.quantities[name].estimate for name in ("b_target", "f_target", "b_limit", "f_limit")]
    assert levels[:2] == pytest.approx([449.272, 0.300217], rel=2e-5)
    # Stock Synthesis takes the slope at the origin from a chord, and ours is exact.
    assert levels[2:] == pytest.approx([0.228851 * VIRGIN, 0.344473], rel=2e-3)
    assert found.quantities["f_threshold"] == found.quantities["f_limit"]


def test_dynamic_b0_and_its_projection(evaluate):
    dynamic = {"basis": "dynamic_b0", "fraction": 0.2, "years": 3, "lag": 1}
    target = {"biomass": {"basis": "mortality"}, "fishing": {"basis": "b0", "fraction": 0.3}}
    job, found = evaluate(target=target, limit={"biomass": dynamic})
    assert found.quantities["b_limit"].estimate == pytest.approx(0.2 * np.mean(UNFISHED[-4:-1]), rel=1e-4)
    assert found.quantities["b_target"].estimate == pytest.approx((1 - 0.3) * SSB_MSY, rel=2e-4)
    assert found.quantities["f_target"].estimate == pytest.approx(0.275237, rel=2e-4)
    first = project(job, found)["b"][0, 0, 0]
    assert first == pytest.approx(SSB[0] / (0.2 * np.mean(UNFISHED[-3:])), rel=1e-4)
    # Left alone for long enough, the stock becomes the unfished one.
    assert project(job, found, years=80)["b"][0, 0, -1] == pytest.approx(5, rel=1e-4)


@pytest.fixture(scope="module")
def plain(evaluate):
    return evaluate()


def test_a_forecast_of_catches_by_fleet(plain):
    found = project(*plain, interim=tuple({"Line": line, "Net": net} for line, net in CATCH))
    assert found["b"][0, 0] * SSB_MSY == pytest.approx(SSB, rel=2e-4)
    assert found["f"][0, 0] * FMSY == pytest.approx(F, rel=2e-4)


def test_a_total_is_shared_after_the_interim_years(plain):
    interim = tuple({"Line": line, "Net": net} for line, net in CATCH[:2])
    total = {"policies": (Policy("catch", 210.77),), "fleet_shares": {"Line": 150, "Net": 60.77}}
    found = project(*plain, interim=interim, **total)
    assert found["catch"][0, 0] == pytest.approx([136.821, 168.999, 210.77, 210.77, 210.77], rel=1e-4)
    b = found["b"][0, 0]  # from the third year, it is relative to the Bmsy of these shares
    assert [*b[:2] * SSB_MSY, b[3] / b[2]] == pytest.approx([*SSB[:2], SSB[3] / SSB[2]], rel=2e-4)


def test_the_highest_catch_is_where_the_goal_is_lost(plain):
    highest = project(*plain)["highest_catch"][0]
    found = project(*plain, policies=(Policy("catch", highest), Policy("catch", 1.005 * highest)))
    assert list((found["b"][:, 0, -1] >= 1) & (found["f"][:, 0, -1] <= 1)) == [True, False]


def test_future_recruitment(plain):
    """With no fishing, the stock is proportional to constant recruits, and drawn ones keep their mean."""
    result, far = plain[1], {"years": 80}
    span = {"first_year": 2004, "last_year": 2004}
    found = project(*plain, recruitment=FutureRecruitment(method="recruits", years=span), **far)
    share = result.series["recruitment"]["estimate"][2004] / result.quantities["r0"].estimate
    assert found["b"][0, 0, -1] * SSB_MSY == pytest.approx(share * VIRGIN, rel=3e-4)
    drawn = project(*plain, recruitment=FutureRecruitment(), draws=500, **far)["b"][0, :, -1] * SSB_MSY
    assert drawn.mean() == pytest.approx(VIRGIN, rel=0.025) and drawn.std() > 0.05 * VIRGIN


@pytest.mark.parametrize("line", [0, 0.3, 1])
def test_the_thresholds_follow_the_mix_of_fleets(evaluate, line):
    """Whatever the mix, the catch that brings F to that of an SPR brings the stock to that SPR's level."""
    far = {"fleet_shares": {"Line": line, "Net": 1 - line}, "years": 200, "goal_year": 199}
    spr = {"basis": "spr", "fraction": 0.55}
    fit = evaluate(limit={"biomass": spr, "fishing": spr})
    highest = project(*fit, **far, goal="no_overfishing")["highest_catch"][0]
    found = project(*fit, **far, policies=(Policy("catch", highest),))
    assert [found["b"][0, 0, -1], found["f"][0, 0, -1]] == pytest.approx([1, 1], abs=0.006)


@pytest.mark.parametrize(("spr", "sustained"), [(0.6, True), (0.55, False)])
def test_a_proxy_at_which_the_stock_dies_out_gives_no_status(tmp_path, spr, sustained):
    """A steepness h sustains no SPR below (1 − h) ÷ 4h, which is 0.583 for 0.3."""
    with warnings.catch_warnings(action="ignore"):
        study = Study.open(made_up(tmp_path / "model", BASE), cache=False, jobs=1)
    changes = {
        "age_structured.recruitment.steepness": 0.3,
        "age_structured.fishing.msy_proxy": {"basis": "spr", "fraction": spr},
    }
    result = run_job(study.job("base", changes, detail="evaluation"))
    assert ["dies out" in text for text in result.problems] == [True] * (not sustained)
