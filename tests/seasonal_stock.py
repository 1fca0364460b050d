"""A made-up stock with two unequal seasons and two areas: its folder, and its dynamics in plain NumPy."""

import numpy as np
import pandas as pd
import yaml

from stockpaper.runs.overrides import apply_overrides

YEARS, AGES = np.arange(2001, 2021), np.arange(11)
M, STEEPNESS, LN_R0, INDEX_SE = 0.4, 0.7, 7.0, 0.25
DURATIONS, SETTLED = np.array([4, 8]) / 12, np.array([0.7, 0.3])
WEIGHT = 5 * (1 - np.exp(-0.3 * (AGES + 1))) ** 3
MID_WEIGHT, FECUNDITY = np.outer([1.1, 1.3], WEIGHT), WEIGHT * (AGES >= 3)
SELECTIVITY = 1 / (1 + 19.0 ** -((AGES - np.array([[2], [4]])) / 1.5))
"""By fleet, each of which has an area to itself."""
_SOUTHWARD, _NORTHWARD = DURATIONS * np.exp([0.5, -0.5])
MOVES = np.array([[[1, _SOUTHWARD], [0, 1]], [[1, 0], [_NORTHWARD, 1]]])
MOVES = MOVES / MOVES.sum(2, keepdims=True)
CATCH = np.interp(YEARS, [2001, 2012, 2020], [0.3, 1.3, 0.7])[:, None, None] * np.array([[90, 20], [60, 110]])
"""Tonnes, by (year, season, fleet)."""
MONTHS = (6, 11)
"""Of the survey, which has the northern fleet's gear and area. Both are in the second season."""
FLEETS = ("Line", "Net")

MODEL = {
    "sexes": 1,
    "max_age": int(AGES[-1]),
    "length_bins": {"first": 10, "last": 110, "width": 10},
    "seasons": [4, 8],
    "areas": ["North", "South"],
    "fleet_areas": {"Line": "North", "Net": "South", "Survey": "North"},
    "settlements": {
        "north": {"area": "North"},
        "south": {"area": "South", "log_share": float(np.log(3 / 7))},
    },
    "movement": {
        "rates": {
            "out": {"source": "North", "destination": "South", "season": 1, "young": 0.5},
            "back": {"source": "South", "destination": "North", "season": 2, "young": -0.5},
        }
    },
    "weights_at_age": True,
    "natural_mortality": {"female": M},
    "growth": {
        "female": {"length_young": 20, "length_old": 80, "k": 0.3, "spread_young": 0.15, "spread_old": 0.1}
        | {"weight_a": 1e-5, "weight_b": 3}
    },
    "recruitment": {"ln_r0": {"value": LN_R0, "min": 5, "max": 9}, "steepness": STEEPNESS, "sigma_r": 0.3},
    "age_selectivity": {
        "Line": {"form": "logistic", "inflection": 2, "width": 1.5},
        "Net": {"form": "logistic", "inflection": 4, "width": 1.5},
        "Survey": "Line",
    },
    "fishing": {"iterations": 7},
}


def _solved_f(numbers, season, catch):
    """By fleet, the yearly rate that gives a season's catch."""
    f = np.zeros(2)
    for _ in range(25):
        z = M + f[:, None] * SELECTIVITY
        f = catch / (numbers * SELECTIVITY * MID_WEIGHT[season] * -np.expm1(-z * DURATIONS[season]) / z).sum(
            1
        )
    return f


def _year(numbers, recruits, catch=None, f=None):
    """Next year's numbers by (area, age); and this year's F, catch and survey."""
    numbers, rates, taken = numbers.copy(), [], 0
    numbers[:, 0] = recruits * SETTLED
    for season, duration in enumerate(DURATIONS):
        rates.append(_solved_f(numbers, season, catch[season]) if f is None else f[season])
        fishing = rates[-1][:, None] * SELECTIVITY
        z = M + fishing
        taken += (numbers * fishing / z * -np.expm1(-z * duration) * MID_WEIGHT[season]).sum()
        seen = numbers[0] * SELECTIVITY[0] * MID_WEIGHT[season]
        survey = [seen @ np.exp(-z[0] * (month - 5) / 12) for month in MONTHS]
        numbers = MOVES[season].T @ (numbers * np.exp(-z * duration))
    older = np.pad(numbers[:, :-1], ((0, 0), (1, 0)))
    older[:, -1] += numbers[:, -1]
    return older, np.array(rates), taken, survey


def _steady(f):
    """The numbers that one recruit a year leaves, and their yield."""
    numbers = np.zeros((2, len(AGES)))
    for _ in range(80):
        numbers, _, taken, _ = _year(numbers, 1, f=f)
    return numbers, taken


UNFISHED = _steady(np.zeros((2, 2)))[0]


def run(ln_r0, catches=CATCH, later_f=()):
    """By year: spawning output, F by season and fleet, the catch and the survey."""
    r0, h, rows = np.exp(ln_r0), STEEPNESS, []
    numbers, virgin = r0 * UNFISHED, r0 * UNFISHED.sum(0) @ FECUNDITY
    for catch, f in [*((catch, None) for catch in catches), *((None, f) for f in later_f)]:
        spawners = numbers.sum(0) @ FECUNDITY
        recruits = 4 * h * r0 * spawners / ((1 - h) * virgin + (5 * h - 1) * spawners)
        numbers, *outcome = _year(numbers, recruits, catch, f)
        rows.append((spawners, *outcome))
    return dict(zip(("ssb", "f", "catch", "survey"), map(np.array, zip(*rows, strict=True)), strict=True))


def steady_yield(ln_r0, f):
    numbers, taken = _steady(f)
    ratio, h = (numbers.sum(0) @ FECUNDITY) / (UNFISHED.sum(0) @ FECUNDITY), STEEPNESS
    return np.exp(ln_r0) * taken * (4 * h * ratio - (1 - h)) / (5 * h - 1) / ratio


SURVEY = run(LN_R0)["survey"] * np.random.default_rng(4).lognormal(0, INDEX_SE, (len(YEARS), 2)) / 1000


def write_stock(folder, changes=None, last_year=2020, tables=None, **settings):
    """`changes` are dotted keys of the model, and `tables` are further ones."""
    catch = [
        (year, season + 1, fleet, CATCH[at, season, column], "t")
        for column, fleet in enumerate(FLEETS)
        for at, year in enumerate(YEARS)
        for season in (0, 1)
    ]
    survey = [
        (year, "Survey", SURVEY[at, column], INDEX_SE, month)
        for at, year in enumerate(YEARS)
        for column, month in enumerate(MONTHS)
    ]
    schedules = [("population_start", 1, WEIGHT), ("fecundity", 1, FECUNDITY)]
    schedules += [("population_mid", season + 1, MID_WEIGHT[season]) for season in (0, 1)]
    weights = [
        (2001, name, season, *pair) for name, season, values in schedules for pair in enumerate(values)
    ]
    tables = {
        "catch": pd.DataFrame(catch, columns=["year", "season", "fleet", "catch", "units"]),
        "indices": pd.DataFrame(survey, columns=["year", "index", "value", "se_log", "month"]),
        "weights_at_age": pd.DataFrame(weights, columns=["year", "series", "season", "age", "value"]),
    } | (tables or {})
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        table[table["year"] <= last_year].to_csv(folder / f"{name}.csv", index=False)
    tree = {"format": 1, "stock": {"name": "wandering test fish"}, **settings}
    tree["age_structured"] = apply_overrides(MODEL, (changes or {}).items())
    (folder / "assessment.yml").write_text(yaml.safe_dump(tree, sort_keys=False), encoding="utf-8")
    return folder


def _free(value, low, high, **rest):
    return {"value": value, "min": low, "max": high, **rest}


OPTIONS = {
    "recruitment.deviations": {"last_year": "last-1"},
    "recruitment.autocorrelation": 0.4,
    "settlements.south.log_share": _free(-0.8, -3, 3, deviations={"sd": 0.2, "first_year": 2012}),
    "age_selectivity.Line.inflection": _free(2, 0.5, 6, deviations={"sd": 0.2, "first_year": 2015}),
    "age_selectivity.Net.inflection": _free(4, 0.5, 8, blocks={"new": _free(3.5, 0.5, 8, first_year=2020)}),
    "natural_mortality.female": {"value": M, "link": {"variable": "SST", "slope": 0.02}},
    "fishing.estimated_f": ["Net"],
    "fishing.catch_se_log": 0.05,
    "index_mean_se": INDEX_SE,
    "indices.Recruits": {"measures": "recruitment_deviation", "likelihood": "normal", "ln_q": 1},
    "fleet_areas.Recruits": "North",
    "lengths": {"likelihood": "dirichlet_linear", "dispersion": "line"},
    "dispersions": {"line": _free(-1, -5, 5)},
    "size_frequencies": {"market": {"units": "kg", "multiplier": 0.5}},
}
"""Many options at once, for `write_design`."""


def write_design(folder, last_year=2020, **settings):
    """The stock with `OPTIONS`, and tables that say what is sampled, for `stockpaper simulate`."""

    def samples(fleet, column, edges, **shared):
        rows = [(year, season, edge) for year in YEARS for season in (1, 2) for edge in edges]
        table = pd.DataFrame(rows, columns=["year", "season", column])
        return table.assign(fleet=fleet, frequency=1, sample_size=200, **shared)

    rows = [(year, "Survey", 1, 0.1, month) for year in YEARS for month in MONTHS]
    rows += [(year, "Recruits", -1, 0.2, 2) for year in YEARS]
    tables = {
        "indices": pd.DataFrame(rows, columns=["year", "index", "value", "se_log", "month"]),
        "lengths": samples("Line", "length", range(20, 100, 10)),
        "size_frequencies": samples("Net", "size", (0.5, 1.5, 2.5, 3.5, 5), method="market"),
        "environment": pd.DataFrame({"year": YEARS, "variable": "SST", "value": np.sin(YEARS).round(2)}),
    }
    return write_stock(folder, OPTIONS, last_year, tables, **settings)
