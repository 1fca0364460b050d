"""The tables of a result that come from a report."""

import numpy as np
import pandas as pd

from stockpaper.fitting.ss3_output.fishing import apical_f
from stockpaper.fitting.ss3_output.stock import Stock
from stockpaper.inputs.ss3.output import history
from stockpaper.inputs.ss3.output.biology import read_at_length
from stockpaper.inputs.ss3.output.covariance import Correlations
from stockpaper.inputs.ss3.output.parameters import read_varying
from stockpaper.inputs.ss3.output.reading import Output
from stockpaper.inputs.ss3.output.selectivity import read_selectivity

_PAIRS = 20
_ON_THE_CURVE = 0.02


def details(stock: Stock) -> dict[str, pd.DataFrame]:
    """Those that a summary leaves out. One that the output does not give is absent."""
    output = stock.output
    report, years, sexes = output.report, output.years, output.history.sexes
    seasons = output.history.fleets.drop(columns="recorded")
    yearly = seasons.assign(f=apical_f(output)).drop(columns="season")
    yearly = yearly.groupby(["fleet", "year"], sort=False, as_index=False).sum()[list(yearly)]
    areas = output.history.areas.drop(columns="numbers")
    parameters = output.parameters
    made = {
        **output.observations,
        "fleets": yearly,
        "fleet_seasons": seasons if len(output.definitions.durations) > 1 else None,
        "areas": areas if areas["area"].nunique() > 1 else None,
        "movement": history.read_movement(report),
        "at_age": output.at_age,
        "at_length": None if output.at_age is None else read_at_length(report, sexes),
        "selectivity": read_selectivity(report, output.fleets, years, sexes),
        "stock_recruit": stock_recruit(stock),
        "yield_curve": _yield_curve(stock),
        "varying": pd.concat(
            [read_varying(report, output.fleets, list(parameters["name"]), years), *_q(output)]
        ),
        "fixed_parameters": parameters.loc[~parameters["estimated"], ["name", "estimate", "number"]],
    }
    found = {name: table for name, table in made.items() if table is not None and len(table)}
    for name in {"fleets", "fleet_seasons", "areas"} & found.keys():
        found[name] = found[name][found[name]["year"] <= years[-1]]
    if "varying" in found:
        found["varying"] = found["varying"].astype({"name": "str", "year": "int64", "value": "float64"})
    return {name: table.reset_index(drop=True) for name, table in found.items()}


def _yield_curve(stock: Stock) -> pd.DataFrame | None:
    """None unless MSY lies on it. Where biology changes, older versions draw it with that of other years."""
    if (curve := history.read_yield_curve(stock.output.report)) is None:
        return None
    at_msy = np.interp(stock.at_msy.estimate, curve["spawning_output"], curve["yield"])
    curve.insert(0, "depletion", curve.pop("spawning_output") / stock.virgin.estimate)
    return curve if np.isclose(at_msy, stock.quantities["msy"].estimate, rtol=_ON_THE_CURVE) else None


def stock_recruit(stock: Stock) -> pd.DataFrame:
    """An older report has the curve only at the spawning output of each year."""
    curve = history.read_stock_recruit(stock.output.report)
    if curve is None:
        points = stock.recruits.loc[stock.recruits.index.isin(stock.output.years)]
        curve = points.rename(columns={"recruitment": "estimated", "expected": "recruitment"})
    return curve[["spawning_output", "recruitment"]].dropna().sort_values("spawning_output")


def _q(output: Output) -> list[pd.DataFrame]:
    """The catchabilities that change."""
    means = output.indices.groupby(["index", "year"], sort=False)["catchability"].mean().reset_index()
    return [
        pd.DataFrame({"name": f"Catchability of {name}", "year": rows["year"], "value": rows["catchability"]})
        for name, rows in means.groupby("index", sort=False)
        if np.ptp(rows["catchability"]) > 1e-4 * rows["catchability"].abs().max()
    ]


def strongest(correlations: Correlations) -> pd.DataFrame:
    """The table `correlations`, of the parameters."""
    first, second = np.triu_indices(correlations.parameters, 1)
    pairs = np.nan_to_num(correlations.matrix[first, second])
    top = np.argsort(-np.abs(pairs), kind="stable")[
        : max(_PAIRS, min(int((np.abs(pairs) > 0.95).sum()), 1000))
    ]
    names = np.array(correlations.labels)
    return pd.DataFrame({"first": names[first[top]], "second": names[second[top]], "correlation": pairs[top]})


def about(output: Output) -> pd.DataFrame:
    """The table `source`: what the report says of itself and of the model, as text."""
    stated = output.definitions.stated
    facts = {
        "version": output.definitions.version,
        "f_basis": output.derived.fishing.text,
        "msy_basis": output.msy_basis,
        "lacks_indices": "yes" * output.lacks_indices,
        "sexes": output.history.sexes,
        "seasons": len(output.definitions.durations),
        "areas": output.history.areas["area"].nunique(),
        "growth_patterns": output.history.growth_patterns,
        "platoons": int(stated.get("n_platoons", 0)) or "",
        "weights_listed": "yes" if stated.get("empirical_wt_at_age") else "",
        "other_indices": "\t".join(
            fleet.name
            for fleet in output.fleets.values()
            if fleet.index_units > 1 and fleet.name in {*output.indices["index"]}
        ),
    }
    return pd.DataFrame({"name": list(facts), "value": [str(value) for value in facts.values()]})
