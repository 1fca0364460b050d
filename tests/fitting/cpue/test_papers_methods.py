"""The filter on reporting rates and the habitat model, on simulated fisheries with a known truth."""

import numpy as np
import pandas as pd
import pytest
from logbooks import TREND, YEARS, draw, fitted, index_of, warnings_of
from scipy import integrate, optimize

from stockpaper.fitting.result import Z
from stockpaper.models.cpue.longline import hook_depths

GEAR = {"float_line": 20, "branch_line": 25, "hook_spacing": 50, "sag_ratio": 0.75}
LAYERS = np.arange(20, 600, 40)
HABITAT = {
    "gear": GEAR,
    "by": "area",
    "preferences": {
        "temperature": {"columns": "temp_{depth}", "lowest": 3.5, "highest": 33.5, "step": 2},
        "oxygen": {"columns": "o2_{depth}", "lowest": 0, "highest": 7.5, "step": 0.5},
    },
}
BEST = {"North": 16.5, "Middle": 20.5, "South": 20.5}


def worst(result):
    return np.abs(np.log(index_of(result) / TREND)).max()


def test_the_filter_removes_the_trend_that_better_reporting_makes(tmp_path):
    sets = draw(rows=6000, rate=0.02).assign(trip=lambda rows: rows.index // 20, vessel="One")
    generator = np.random.default_rng(1)
    silent = generator.random(300)[sets["trip"]] < 0.8 - 0.15 * (
        sets.groupby("trip")["year"].transform("min") - 2011
    )
    sets["shark"] *= ~silent | (generator.random(len(sets)) < 0.2)
    filtered = fitted(sets, tmp_path, reporting_rate={"by": "trip", "at_least": 0.8})
    assert worst(filtered) < 0.07 and worst(fitted(sets, tmp_path)) > 0.4
    assert filtered.tables["dropped"]["rows"].tolist() == [silent.sum(), (~silent).sum()]


@pytest.mark.parametrize(("rule", "dropped"), [({"at_least": 0.8}, 10), ({"above": 0.8}, 20)])
def test_a_trip_is_judged_on_all_its_sets_and_all_sharks_and_is_kept_whole(tmp_path, rule, dropped):
    sets = draw().assign(
        trip=lambda rows: rows.index // 20, vessel=lambda rows: rows.index // 10 % 2, sharks=1
    )
    sets.loc[[0, 1, 10, 11, 12], "sharks"] = 0  # two vessels' trips of one number, at 80% and 70%
    sets["wanted"] = ~sets.index.isin([0, 1, 10, 11, 12])
    rule = {"by": "trip", "of": "sharks", **rule}
    assert fitted(sets, tmp_path, reporting_rate=rule).tables["dropped"]["rows"][0] == dropped
    later = fitted(sets, tmp_path, reporting_rate=rule, keep="wanted")
    assert later.tables["dropped"]["rows"][:2].tolist() == [5, 7 if dropped == 10 else 15]


def hanging(hooks):
    """By the arc length of y = a cosh(x/a), and not by Yoshihara's formula."""
    half = GEAR["hook_spacing"] * (hooks + 1) / 2
    span = GEAR["sag_ratio"] * half

    def arc(a, x):
        return integrate.quad(lambda at: np.cosh(at / a), 0, x)[0]

    a = optimize.brentq(lambda a: arc(a, span) - half, span / 10, 10 * span)
    along = np.abs(half - GEAR["hook_spacing"] * np.arange(1, hooks + 1))
    places = np.array([optimize.brentq(lambda x, s=s: arc(a, x) - s, -1, span) for s in along])
    return 45 + a * (np.cosh(span / a) - np.cosh(places / a))


@pytest.mark.parametrize("hooks", [1, 4, 15])
def test_hooks_hang_on_a_catenary(hooks):
    np.testing.assert_allclose(hook_depths(hooks, **GEAR), hanging(hooks), 1e-7)


def habitat_fishery(seed, rows=3000, rate=0.06):
    """The gear goes deeper over the years, into water that is too cold and short of oxygen."""
    sets, generator = draw(seed, rows), np.random.default_rng(seed + 1000)
    year = sets["year"].to_numpy() - YEARS[0]
    sets["hbf"] = generator.integers(4, 9, rows) + 2 * year
    cooling = np.exp(-LAYERS / generator.uniform(120, 400, (rows, 1)))
    temperature = (4 + generator.uniform(14, 26, (rows, 1)) * cooling).round(1)
    oxygen = (
        generator.uniform(3, 7, (rows, 1)) * np.exp(-LAYERS / generator.uniform(200, 900, (rows, 1)))
    ).round(2)
    classes = 4.5 + 2 * np.floor((temperature - 3.5) / 2)
    liking = np.exp(-(((classes - sets["area"].map(BEST).to_numpy()[:, None]) / 6) ** 2) / 2)
    liking *= np.where(oxygen < 3, 0.3, 1)
    layers = {hooks: (hanging(hooks) // 40).astype(int) for hooks in range(4, 19)}
    effective = np.array([liking[row, layers[hooks]].mean() for row, hooks in enumerate(sets["hbf"])])
    mean = rate * sets["hooks"] * TREND[year] * effective
    water = {"temp": temperature, "o2": oxygen}
    columns = [
        pd.DataFrame(values, columns=[f"{name}_{at}" for at in LAYERS]) for name, values in water.items()
    ]
    return pd.concat([sets.assign(shark=generator.negative_binomial(8, 8 / (8 + mean))), *columns], axis=1)


@pytest.mark.parametrize(
    "settings", [{}, {"family": "poisson"}, {"family": "lognormal"}, {"family": "lognormal", "added": 0.0001}]
)
def test_the_habitat_model_finds_the_trend_and_the_preferences(tmp_path, settings):
    sets = habitat_fishery(1)
    result = fitted(sets, tmp_path, formula="shark ~ year:C(quarter)", habitat=HABITAT, **settings)
    assert result.converged and worst(result) < 0.06
    assert worst(fitted(sets, tmp_path, formula="shark ~ year + area")) > 0.25
    table = result.tables["preferences"].query("property == 'temperature' and hooks > 0.03")
    true = np.exp(-(((table["lower"] + 1 - table["group"].map(BEST)) / 6) ** 2) / 2)
    for _, ratio in np.log(table["preference"] / true).groupby(table["group"]):
        assert ratio.std() < 0.25


def test_sets_with_no_ocean_data_at_their_hooks_are_counted(tmp_path):
    sets = habitat_fishery(2, 600)
    sets.loc[:9, "temp_100"] = sets.loc[:, "temp_580"] = np.nan
    result = fitted(sets, tmp_path, examine=True, formula="shark ~ year", habitat=HABITAT | {"by": None})
    wet = sum(2 in hanging(hooks) // 40 for hooks in sets["hbf"][:10])
    assert result.tables["dropped"].to_numpy().tolist() == [
        ["No temperature at the hooks' depth", wet],
        ["", 600 - wet],
    ]
    assert result.tables["steps"]["name"].tolist() == ["", "year", "habitat"]


def test_water_that_the_classes_or_the_layers_do_not_reach_is_warned_of(tmp_path):
    sets, model = habitat_fishery(2, 600), {"formula": "shark ~ year", "habitat": HABITAT | {"by": None}}
    assert warnings_of(fitted(sets, tmp_path, **model)) == ""
    kelvin = sets.assign(**(sets.filter(like="temp_") + 273))
    assert "100% of the hooks' layers have a temperature beyond" in warnings_of(
        fitted(kelvin, tmp_path, **model)
    )
    shallow = sets.drop(columns=[f"{name}_{at}" for name in ("temp", "o2") for at in LAYERS[4:]])
    assert "below the last layer, which ends at 160 m" in warnings_of(fitted(shallow, tmp_path, **model))


@pytest.mark.slow
def test_the_habitat_models_intervals_cover_the_truth(tmp_path):
    fits = [
        fitted(habitat_fishery(seed), tmp_path, formula="shark ~ year", habitat=HABITAT) for seed in range(60)
    ]
    tables = [fit.tables["index"] for fit in fits]
    assert (
        0.84 < np.mean([np.abs(np.log(each["index"] / TREND)) < Z * each["se_log"] for each in tables]) < 0.96
    )
