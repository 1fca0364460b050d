"""The tidy tables of a spatial fit."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from stockpaper.fitting.frames import crossed
from stockpaper.fitting.spatial.assembly import Problem
from stockpaper.fitting.spatial.regions import area_table, curve_table
from stockpaper.inputs.settings.spatial import WEEKS, WEIGHTS
from stockpaper.models.spatial.objective import State
from stockpaper.models.spatial.quantities import Derived, f_by_period

_BY_RECORD = ("catch", "effort")
_LOOSEST_INDEX = 1.0
"""A fishery's CPUE counts as an index of abundance only if its usual error on the log scale is below this."""


def likelihood(problem: Problem, state: State) -> pd.DataFrame:
    """`component, fleet, value`. The penalties have no fleet."""
    layout, parts = problem.layout, []
    for name, score in state.scores.items():
        if name in _BY_RECORD:
            rows = layout.records[["fleet"]].assign(value=score[layout.places])
        elif (samples := problem.samples.get(name)) is not None:
            rows = samples[["fleet"]].assign(value=score[samples["step"], samples["column"]])
        else:
            rows = pd.DataFrame({"fleet": [""], "value": [float(score)]})
        parts.append(rows.groupby("fleet", sort=False, as_index=False).sum().assign(component=name))
    order = [*problem.samples, *_BY_RECORD, "stock_recruit"]
    parts.sort(key=lambda part: [*order, part["component"].iloc[0]].index(part["component"].iloc[0]))
    return pd.concat(parts, ignore_index=True)[["component", "fleet", "value"]]


def record_fit(problem: Problem, state: State, theta: np.ndarray) -> pd.DataFrame:
    layout = problem.layout
    rows, effort = layout.records, theta[problem.model.places.effort][layout.places]
    return rows[["year", "fleet", "units"]].assign(
        time=layout.years[0] + (rows["date"] + 2) / WEEKS,
        observed=rows["catch"],
        expected=state.catch[layout.places],
        catchability=np.exp(state.drivers.ln_q[layout.places]),
        effort_deviation=np.where(rows["effort"].notna() & rows["catch"].notna(), effort, np.nan),
    )


def index_fit(problem: Problem, records: pd.DataFrame) -> pd.DataFrame:
    """The CPUE of the fisheries whose catchability has no trend, and whose effort has some weight."""
    rows, trends = problem.layout.records, list(problem.layout.settings.trends)
    with np.errstate(divide="ignore"):
        se = np.sqrt((1 / rows["penalty"]).where(rows["deviates"], 0) / 2 + 0.5 / rows["catch_given"])
    usable = (rows["catch"] > 0) & rows["effort"].notna() & ~rows["trend"].isin(trends) & np.isfinite(se)
    usable &= se.where(usable).groupby(rows["fleet"]).transform("median") < _LOOSEST_INDEX
    observed = rows["catch"] / rows["relative_effort"]
    expected = records["expected"] / rows["relative_effort"] * np.exp(-records["effort_deviation"])
    scale = observed.where(usable).groupby(rows["fleet"]).transform("mean")
    table = pd.DataFrame(
        {
            "year": rows["year"],
            "index": rows["fleet"],
            "observed": observed / scale,
            "se_log": se,
            "expected": expected / scale,
            "used": rows["seen"],
            "season": rows["step"] + 1,
            "time": records["time"],
        }
    )[usable].reset_index(drop=True)
    return table.assign(residual=np.log(table["observed"] / table["expected"]))


def compositions(problem: Problem, state: State) -> dict[str, pd.DataFrame]:
    tables = {}
    for measure, rows in problem.samples.items():
        bins, at = problem.layout.bins(measure), (rows["step"], rows["column"])
        assert bins is not None
        about = rows.assign(input_sample_size=rows["sample_size"], sample_size=rows["size"], sex="combined")
        about = about[["year", "fleet", "sample", "sex", "input_sample_size", "sample_size", "used"]]
        edges = np.tile(bins.edges, len(rows))
        table = about.loc[about.index.repeat(bins.count)].assign(
            bin=edges,
            midpoint=edges + bins.width / 2,
            observed=problem.model.samples[measure].observed[at].ravel(),
            expected=state.expected[measure][at].ravel(),
        )
        table = table.reset_index(drop=True)
        weighed = measure == "weight"
        tables["size_fit" if weighed else "length_fit"] = (
            table.assign(method=WEIGHTS, units="kg") if weighed else table
        )
    return tables


def biology(problem: Problem, state: State) -> dict[str, pd.DataFrame]:
    layout, life = problem.layout, state.drivers.life
    ages, periods = range(1, layout.settings.ages + 1), layout.settings.periods
    at_age = {
        "length": life.length[0],
        "length_sd": life.length_sd[0],
        "weight": life.weight[0],
        "natural_mortality": periods * life.mortality,
        "maturity": life.maturity,
    }
    curves, gears = np.exp(life.ln_selectivity), pd.DataFrame(layout.gears)
    last = gears.groupby("fishery")["first_year"].shift(-1, fill_value=layout.years.stop) - 1
    selectivity = crossed(
        {"gear": gears.index, "bin": ages}, {"selectivity": curves / curves.max(1)[:, None]}
    )
    about = gears.assign(fleet=gears["fishery"], last_year=last, basis="age")
    tables = {
        "at_age": crossed({"age": ages}, at_age),
        "selectivity": selectivity.join(about[["fleet", "basis", "first_year", "last_year"]], on="gear").drop(
            columns="gear"
        ),
    }
    if layout.movement_weeks:
        rows = [row for row in problem.model.calendar.movement if row is not None]
        axes = {"season": range(1, len(rows) + 1), "source": layout.regions, "destination": layout.regions}
        shares = life.moves[rows].swapaxes(1, 2)
        moved = shares * _mass_before_moves(problem, state)[:, :, None]
        tables["movement"] = crossed({**axes, "age": ages}, {"share": shares, "tonnes": moved})
    return tables


def _mass_before_moves(problem: Problem, state: State) -> np.ndarray:
    """(move, region, age), as a mean over the years of the status."""
    calendar, past, found = problem.model.calendar, state.past, state.drivers
    before = [
        found.life.weight[1 + step]
        * (
            past.starts[:, calendar.period[step]]
            if calendar.starts_period(step)
            else past.present[:, step - 1] * np.exp(-found.z[:, step - 1])
        )
        for step, row in enumerate(calendar.movement)
        if row is not None
    ]
    return np.tensordot(before, problem.model.windows.biomass, (1, 0)) / 1000


def stock(
    problem: Problem,
    state: State,
    derived: Derived,
    catch: tuple[np.ndarray, np.ndarray],
    without: Callable[[np.ndarray], np.ndarray],
) -> dict[str, pd.DataFrame]:
    """`without` gives the numbers had some gears not fished."""
    layout, model, found = problem.layout, problem.model, state.drivers
    life, years, fisheries = found.life, layout.years, list(layout.fisheries)
    fish, tonnes = (each.sum(1) for each in catch)
    apical = found.f.sum(1) * np.exp(life.ln_selectivity).max(1)
    by_fleet = {"f": apical, "catch_t": tonnes, "catch_thousands": fish / 1000}
    fished, unfished = state.past.starts, without(np.ones(len(layout.gears)))
    amounts = {
        name + ending: (numbers @ weight).mean(1)
        for name, weight in (("spawning_output", life.spawning_weight), ("biomass", life.weight[0] / 1000))
        for ending, numbers in (("", fished), ("_f0", unfished))
    } | {"catch_t": tonnes @ model.gears.region}

    def impact(key: str, groups: list[str]) -> pd.DataFrame:
        names = list(dict.fromkeys(groups))
        closed = (model.windows.gear @ (np.array(groups, object) == name) for name in names)
        spawning = [(without(gears) @ life.spawning_weight).sum(2).mean(1) for gears in closed]
        return crossed({key: names, "year": years}, {"spawning_output": np.array(spawning)})

    largest = max(derived.quantities["ssb_virgin"], derived.series["spawning_output"].max())
    f = np.asarray(f_by_period(model, state))
    return {
        "fleets": crossed(
            {"year": years, "fleet": fisheries},
            {name: each @ model.windows.gear for name, each in by_fleet.items()},
        ),
        "areas": area_table(years, layout.regions, amounts, fished, f, life.weight[0], life.maturity),
        "impact": impact("group", [layout.run.fleet(name).gear or name for name in fisheries]),
        "fishery_impact": impact("fleet", fisheries),
        "stock_recruit": curve_table(
            derived.outlook.alpha, state.curve.beta, largest, layout.settings.periods
        ),
    }
