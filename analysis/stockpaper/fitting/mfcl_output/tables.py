"""The tidy tables of a plot file, with the columns that our own spatial model gives them."""

from math import nan

import numpy as np
import pandas as pd

from stockpaper.fitting.frames import crossed
from stockpaper.fitting.spatial.regions import area_table, curve_table
from stockpaper.inputs.mfcl.output import Report
from stockpaper.inputs.mfcl.plot import Plot

_CURVE = {
    "multiplier": "effort multiplier",
    "yield": "equilibrium yield$",
    "spawning_output": "equilibrium adult biomass",
    "biomass": "equilibrium total biomass",
}
_NO_INDICES = {"year": int, "index": str, "observed": float, "se_log": float, "expected": float}
_NO_INDICES |= {"residual": float, "used": bool}


def yield_curve(plot: Plot) -> pd.DataFrame:
    """A year's yield. It is empty if the run has no MSY."""
    columns = {name: plot.optional(heading) for name, heading in _CURVE.items() if plot.at_msy["msy"] > 0}
    length = min(map(len, columns.values()), default=0)
    table = pd.DataFrame({name: columns.get(name, np.zeros(0))[:length] for name in _CURVE}).clip(lower=0)
    table["yield"] *= plot.periods
    return table.assign(depletion=table["spawning_output"] / table["spawning_output"].max())


def on_curve(curve: pd.DataFrame, column: str, value: float) -> dict[str, float]:
    """Each column where this one, which must rise, has the value. Beyond the curve's end it has its last."""
    return {
        str(name): float(np.interp(value, curve[column], curve[name])) if len(curve) else nan
        for name in curve
    }


def unfished_recruits(plot: Plot, spawning: float) -> float:
    """Of one period. The file's drawn curve has any bias correction, which its α lacks."""
    stock, recruits = plot.optional("spawning biomass$"), plot.optional("predicted recruitment")
    if not (len(stock) == len(recruits) > 1 and (beta := plot.curve.get("beta"))):
        return nan
    alpha = recruits[-1] * (beta + stock[-1]) / stock[-1]
    # A curve that was fitted to yearly totals has one point a year.
    yearly = len(plot.optional("observed recruitment")) <= len(plot.years)
    return float(alpha * spawning / (beta + spawning) / (plot.periods if yearly else 1))


def outline(report: Report) -> dict[str, pd.DataFrame]:
    """What every result has."""
    plot = report.plot
    sizes = {name: getattr(plot, name) for name in ("regions", "ages", "fisheries", "periods")}
    facts = {"version": plot.version, "file": report.files.files[0].role, "lacks_indices": "yes", **sizes}
    if report.par and len(count := report.par.optional("the number of parameters")):
        facts["parameters"] = int(count[0])
    if plot.find("tag reporting rates") is not None:
        facts["tags"] = "yes"
    return {
        "source": pd.DataFrame({"name": list(facts), "value": list(map(str, facts.values()))}),
        "index_fit": pd.DataFrame(columns=list(_NO_INDICES)).astype(_NO_INDICES),
        "likelihood": pd.DataFrame({"component": [], "fleet": [], "value": []}).astype(
            {"component": str, "fleet": str}
        ),
    }


def details(report: Report, curve: pd.DataFrame) -> dict[str, pd.DataFrame]:
    plot, ages = report.plot, range(1, report.plot.ages + 1)
    headings = (
        "mean lengths at age",
        "sd of length at age",
        "mean weights at age",
        "natural mortality at age",
    )
    length, sd, weight, mortality = (plot.numbers(heading, plot.ages) for heading in headings)
    at_age = {
        "length": length,
        "length_sd": sd,
        "weight": weight,
        "natural_mortality": plot.periods * mortality,
    }
    at_age |= {} if report.maturity is None else {"maturity": report.maturity}
    names = {"spawning": "spawning_output", "biomass": "biomass"}
    amounts = {name: plot.yearly(getattr(plot, key)) for key, name in names.items()}
    amounts |= {f"{names[key]}_f0": plot.yearly(values) for key, values in plot.unfished.items()}
    numbers, f = (
        each.reshape(-1, plot.periods, plot.regions, plot.ages)
        for each in (plot.numbers_at_age, plot.f_at_age)
    )
    regions = [f"{at + 1}" for at in range(plot.regions)]
    made = {
        "at_age": crossed({"age": ages}, at_age),
        "areas": area_table(plot.years, regions, amounts, numbers, f, weight, report.maturity),
        "records": _records(report),
        **_selectivity(report),
    }
    if len(curve) and (recruits := unfished_recruits(plot, virgin := curve["spawning_output"].iloc[0])) > 0:
        beta, largest = plot.curve["beta"], max(virgin, amounts["spawning_output"].sum(1).max())
        made["stock_recruit"] = curve_table(recruits * (beta + virgin) / virgin, beta, largest, plot.periods)
    return made | ({"yield_curve": curve[["multiplier", "depletion", "yield"]]} if len(curve) else {})


def _records(report: Report) -> pd.DataFrame:
    """A catch-conditioned run has no catchability or effort deviations. An unknown catch may print as 0."""
    rows = report.plot.records
    table = pd.DataFrame({"year": rows["time"].astype(int), "time": rows["time"], "units": ""})
    table["fleet"] = np.array(report.fisheries, object)[rows["fishery"]]
    if {"catch", "expected"} <= {*rows}:
        table = table.assign(observed=rows["catch"].where(rows["catch"] > 0), expected=rows["expected"])
    if {"catch", "catchability", "with_deviation"} <= {*rows}:
        ratio = (rows["with_deviation"] / rows["catchability"]).where(rows["catch"] > 0)
        table = table.assign(
            catchability=rows["catchability"], effort_deviation=np.log(ratio.where(ratio > 0))
        )
    return table


def _selectivity(report: Report) -> dict[str, pd.DataFrame]:
    """A fishery has a curve for each of its seasons and time blocks, whose years the file does not give."""
    plot = report.plot
    counts = np.ones(plot.fisheries, int)
    for heading in ("fishery selectivity seasons", "fishery selectivity time-blocks"):
        given = plot.optional(heading).astype(int)
        counts *= given.clip(1) if len(given) == plot.fisheries else 1
    if len(values := plot.optional("selectivity by age class")) != counts.sum() * plot.ages:
        return {}
    table = crossed({"curve": range(counts.sum()), "bin": range(1, plot.ages + 1)}, {"selectivity": values})
    fleets = np.repeat(report.fisheries, counts).astype(object)[table["curve"]]
    return {"selectivity": table.assign(fleet=fleets, basis="age")}
