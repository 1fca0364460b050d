"""Advice from a Schaefer stock with r 0.4 whose K alone is uncertain, against its closed forms."""

import numpy as np
import pandas as pd
import pytest
from folders import write_folder

from stockpaper import InputError, Paper, Study, status
from stockpaper.advice import management
from stockpaper.advice.posterior import two_readings
from stockpaper.advice.strategy import strategy
from stockpaper.advice.validate import check_advice
from stockpaper.diagnostics.cautions import cautions
from stockpaper.errors import StockpaperWarning
from stockpaper.fitting.kinds import Measure
from stockpaper.fitting.result import Result
from stockpaper.report.advice import matrices
from stockpaper.report.overview import summary

R, YEARS = 0.4, np.arange(2004, 2021)
K = np.linspace(8000, 12_000, 4001)
MODEL = {
    "r": R,
    "prior_only": True,
    "k": {"distribution": "uniform", "min": 8000, "max": 12_000, "units": "t"},
    "sampler": {"importance_draws": 10_000},
}


@pytest.fixture
def study(tmp_path):
    def make(**settings):
        catch = pd.DataFrame({"year": YEARS, "fleet": "Line", "catch": 900, "units": "t"})
        folder = write_folder(
            tmp_path, {"production": MODEL, "diagnostics": {"peels": 0}, **settings}, catch=catch
        )
        return Study.open(folder, cache=False, jobs=1)

    return make


def biomass(catches, k=K):
    """At the start of the year after these catches, which follow the data's."""
    stock = k.copy()
    for catch in [900] * len(YEARS) + catches:
        stock = np.maximum(stock + R * stock * (1 - stock / k) - catch, 1e-9)
    return stock


def green(catch, years, interim=(), k=K):
    stock = biomass([*interim, *[catch] * (years - 1)], k)
    return np.mean((stock >= k / 2) & (catch / stock <= R / 2))


def test_the_matrix_after_interim_years(study):
    advice = {"catches": [800, 1000, 1100], "interim": {2020: 5, 2022: 1200}, "years": 6, "f_multiples": [0]}
    found = strategy(study(advice=advice), "BSP_Ref")
    assert (found.first_year, found.years[-1], found.status_quo.level) == (2023, 2028, 900)
    for catch in (800, 900, 1000, 1100):
        chance = found.probability("both").loc[("catch", catch), 2028]
        assert chance == pytest.approx(green(catch, 6, (900, 1200)), abs=0.03)
    assert found.median("catch").loc[("f", 0)].tolist() == pytest.approx([900, 1200, 0, 0, 0, 0, 0, 0])


def test_the_highest_catch_keeps_the_probability(study):
    found = strategy(study(advice={"goal": {"probability": 0.7, "year": 2035}}), "BSP_Ref")
    assert green(found.highest_catch(), 15) == pytest.approx(0.7, abs=0.035)
    assert found.highest_catch(0.5) > found.highest_catch() > found.highest_catch(0.9)


def test_a_grid_and_an_ensemble_mix_their_runs_by_weight(study):
    small, large = (
        {"set": {"production.k.min": low, "production.k.max": low + 1000}} for low in (8000, 11_000)
    )
    grid = {"base": "Base", "axes": {"k": {"options": {"small": small | {"weight": 3}, "large": large}}}}
    runs = {"Base": {"reference": True}, "Small": small, "Large": large}
    both = study(
        runs=runs,
        grids={"g": grid},
        ensembles={"Mix": {"members": {"Small": 3, "Large": 1}}},
        advice={"catches": [1000]},
    )
    expected = 0.75 * green(1000, 10, k=K[:1001]) + 0.25 * green(1000, 10, k=K[3000:])
    assert 0.2 < expected < 0.5
    for name in ("g", "Mix"):
        assert strategy(both, name).probability("both").loc[("catch", 1000), 2030] == pytest.approx(
            expected, abs=0.03
        )


def test_reference_points_and_the_words_that_follow_them(study):
    target = {"biomass": {"basis": "b0", "fraction": 0.7}, "fishing": {"basis": "f01"}}
    limit = {"biomass": {"basis": "dynamic_b0", "fraction": 0.2}, "fishing": {"basis": "b0", "fraction": 0.2}}
    chosen = study(reference_points={"target": target, "limit": limit, "status": "target"})
    result = chosen.result("BSP_Ref")
    found = {name: value.estimate for name, value in result.quantities.items()}
    assert (found["f_target"], found["f_limit"]) == pytest.approx((0.9 * R / 2, 0.8 * R))
    assert (found["b_target"], found["b_limit"]) == pytest.approx((0.7 * found["k"], 0.2 * found["k"]))
    depletion = result.series["depletion"]["estimate"].iloc[-1]
    assert 0.5 < depletion < 0.7 and status(result).overfished and not status(result, msy=True).overfished
    paper = Paper(chosen)
    assert "overfished when it is below 70% of its unfished level" in summary.opening(paper)
    first_year = strategy(chosen, "BSP_Ref").probability("not_overfished")[2021].iloc[0]
    assert first_year == pytest.approx(np.mean(biomass([]) >= 0.7 * K), abs=0.03)
    assert "at least 0.7\u00a0*B*~0~" in matrices.table(paper, "BSP_Ref", "tbl-a").caption


@pytest.mark.parametrize(
    ("advice", "words"),
    [
        ({"fleet_shares": {"Lines": 1}}, "no fleet named 'Lines'"),
        ({"interim": {2021: {"Net": 1}}}, "Line fished in the status quo years"),
        ({"interim": {2023: 1}, "goal": {"year": 2022}}, "the catches apply from 2024"),
        ({"interim": {20210: 1}}, "more than 20 years after"),
        ({"recruitment": {"method": "deviations", "years": {"first_year": 1990}}}, "from 2004 to 2020"),
        ({"units": "fish", "catches": [10]}, "its catches are in fish"),
    ],
)
def test_mistakes_are_named(study, advice, words):
    with pytest.raises(InputError, match=words):
        check_advice(study(advice=advice))


def test_reference_points_that_cannot_be_meant(study):
    long = {"limit": {"biomass": {"basis": "dynamic_b0", "fraction": 0.2, "years": 40}}}
    with pytest.raises(InputError, match="reach back beyond the 17 years"):
        study(reference_points=long).check()
    with pytest.warns(StockpaperWarning, match="BSP_Ref has no limit"):
        check_advice(study(reference_points={"status": "limit"}))
    swapped = {
        "limit": {"biomass": {"basis": "bmsy"}},
        "target": {"biomass": {"basis": "b0", "fraction": 0.3}},
    }
    claims = [one.claim for one in cautions(study(reference_points=swapped), "BSP_Ref")]
    assert "the limit of the stock is stricter than its target" in claims


def test_a_production_model_has_no_spr(study):
    with pytest.raises(InputError, match=r"reference_points\.limit\.fishing: a production model has no"):
        study(reference_points={"limit": {"fishing": {"basis": "spr", "fraction": 0.3}}}).check()


def test_the_management_table_has_the_wcpfcs_periods_and_the_usual_percentiles():
    def run(size):
        years = pd.Index(YEARS, name="year")
        stock = pd.DataFrame({"estimate": size * (YEARS - 2000.0)}, years)
        names = ("spawning_output", "catch", "depletion", "b_over_bmsy", "f_over_fmsy")
        series = dict.fromkeys(names, stock) | {"spawning_output_f0": 4 * stock}
        value = type("Value", (), {"estimate": size})
        quantities = dict.fromkeys(("msy", "fmsy", "ssb_virgin", "ssb_msy", "depletion_msy"), value)
        return Result("age_structured", True, quantities=quantities, series=series)

    sizes, measure = [1.0, 2.0, 4.0, 9.0], Measure("SSB", "", "spawning_output", "ssb_msy", "t", "t")
    table = management.over_runs({size: run(size) for size in sizes}, dict.fromkeys(sizes, 1), measure)
    assert list(table.loc["msy"]) == pytest.approx([4, *np.percentile(sizes, [50, 0, 10, 90, 100])])
    assert table.loc["recent_over_unfished", "Mean"] == pytest.approx(18.5 / (4 * 14.5))
    assert table.loc["f_recent_over_fmsy", "Minimum"] == pytest.approx(17.5)
    weights = dict(zip(sizes, [17, 1, 1, 1], strict=True))
    table = management.over_runs({size: run(size) for size in sizes}, weights, measure)
    assert list(table.loc["msy", ["Mean", "Median", "Minimum", "10%", "Maximum"]]) == [1.6, 1, 1, 1, 9]


@pytest.mark.parametrize("seed", range(5))
def test_two_peaks_are_told_from_one(seed):
    def readings(draws):
        return two_readings(Result("", True, draws={"b_over_bmsy": draws}))

    random = np.random.default_rng(seed)
    assert readings(random.lognormal(0, 0.5, 2000)) is None and readings(random.uniform(0.2, 2, 2000)) is None
    low, high = readings(
        np.append(random.lognormal(np.log(0.5), 0.15, 600), random.lognormal(0.5, 0.1, 1400))
    )
    assert (*low, *high) == pytest.approx((0.3, 0.5, 0.7, 1.65), abs=0.03)
