"""Tables for managers: the reference points, the last ten years, and the quantities over a grid."""

from math import isnan

import pandas as pd

from stockpaper.advice import management
from stockpaper.advice.status import beyond, by_multiplier
from stockpaper.diagnostics.output_notes import time_step
from stockpaper.fitting.kinds import Measure
from stockpaper.fitting.result import Estimate
from stockpaper.report.kit import points, sources, words
from stockpaper.report.kit.elements import Group, Table
from stockpaper.report.kit.evidence import is_bettered
from stockpaper.report.kit.grids import fitted_grids
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.terms import Units, f_ratio, subscripted
from stockpaper.report.kit.text import Text, escape


def _interval(value: Estimate, scale: float = 1) -> str | None:
    if isnan(value.lower):
        return None
    return f"{words.number(value.lower / scale)} to {words.number(value.upper / scale)}"


def reference_points(paper: Paper, label: str) -> Table:
    """MSY's levels and the settings' targets and limits, with where each base case stands."""
    rows, windows = [], []
    for run in paper.references:
        result, terms, chosen = paper.result(run), paper.terms(run), paper.run_settings(run).reference_points
        for point in chosen.biomass.values():
            if window := points.unfished_years(paper, point):
                windows.append(f"In {points.symbol(point, terms)}, the stock without fishing is {window}.")
        if by_multiplier(result):
            windows.append(
                f"In the {terms.model}, a level of *F* is a catch over biomass, but its ratio compares *F* "
                "at age."
            )
        found = result.quantities
        stock, catch = (
            terms.units(found[terms.at_msy].estimate),
            Units.readable(terms.catch_units, found["msy"].estimate),
        )
        listed = [("MSY", "msy", catch, ""), (terms.b("MSY"), terms.at_msy, stock, "b_over_bmsy")]
        listed += [
            (f"{words.capital(role)}, {points.symbol(point, terms)}", f"b_{role}", stock, f"b_over_{role}")
            for role, point in chosen.biomass.items()
            if role != "threshold"
        ]
        listed.append((subscripted("F", "MSY"), "fmsy", Units("per year"), "f_over_fmsy"))
        listed += [
            (
                f"{words.capital(role)}, {points.symbol(point, terms)}",
                f"f_{role}",
                Units("per year"),
                f"f_over_{role}",
            )
            for role, point in chosen.fishing.items()
            if role != "threshold"
        ]
        for name, key, units, ratio in listed:
            row: dict[str, object] = {
                "Model": words.capital(paper.title(run)),
                "Reference point": name
                if units.name == "per year" and time_step(result)
                else f"{name} ({escape(units.name)})",
            }
            row |= {
                "Level": found[key].estimate / units.scale,
                "Level interval": _interval(found[key], units.scale),
            }
            if ratio:
                row |= {
                    "Ratio": words.ratio(found[ratio].estimate),
                    "Ratio interval": _interval(found[ratio]),
                }
                if not is_bettered(paper, run) and not isnan(beyond(result, ratio)):
                    row["Probability beyond it"] = words.probability(beyond(result, ratio))
            rows.append(row)
    frame = pd.DataFrame(rows).dropna(axis=1, how="all")
    return paper.table(
        label,
        f"Reference points, and the stock and fishing mortality relative to them in {paper.status_period}."
        + " To be beyond one is for the stock to be below it, or for *F* to be above it."
        * ("Probability beyond it" in frame),
        frame,
        formats={"Reference point": Text},
        headers={f"{name} interval": f"{words.INTERVAL} interval" for name in ("Level", "Ratio")},
        group="Model",
        note=" ".join(dict.fromkeys(windows)),
    )


def recent_years(paper: Paper, label: str) -> Table:
    """The last ten years of each base case."""
    parts = []
    for run in paper.references:
        result, terms = paper.result(run), paper.terms(run)
        series = pd.DataFrame({name: table["estimate"] for name, table in result.series.items()}).iloc[-10:]
        stock, catch = (
            terms.units(series[terms.series].max()),
            Units.readable(terms.catch_units, series["catch"].max()),
        )
        columns = {
            "Year": series.index,
            "Catch": series["catch"] / catch.scale,
            "Stock": series[terms.series] / stock.scale,
        }
        columns |= {
            "Over unfished": series["depletion"],
            "Over Bmsy": series["b_over_bmsy"],
            "F": series["f"],
            "Over Fmsy": series["f_over_fmsy"],
        }
        title = f"{words.capital(paper.title(run))}: catch in {catch.name}, {terms.stock} in {stock.name}"
        if "recruitment" in series:
            recruits = Units.readable("thousand fish", series["recruitment"].max())
            columns["Recruits"], title = (
                series["recruitment"] / recruits.scale,
                f"{title}, recruits in {recruits.name}",
            )
        parts.append(pd.DataFrame({"Model": title} | columns))
    frame = pd.concat(parts, ignore_index=True).dropna(axis=1, how="all")
    late = (paper.output and not paper.spatial) or any(map(paper.spawns_late, paper.references))
    when = "that at spawning" if late else "that at the start of the year"
    when += ", or the mean of the year's periods" * any(map(paper.is_mean_of_periods, paper.references))
    notes = sources.yearly_f(paper, *paper.references)
    return paper.table(
        label,
        f"The last {words.count(len(parts[0]), 'year')} of each base case. The stock is {when}.{notes}",
        frame,
        formats=dict.fromkeys(("Over unfished", "Over Bmsy", "Over Fmsy"), words.ratio),
        headers={
            "Over unfished": "Share of unfished",
            "Over Bmsy": "Share of level at MSY",
            "F": "*F*",
            "Over Fmsy": f_ratio(),
        },
        group="Model",
    )


def over_runs(paper: Paper, name: str, label: str) -> Table:
    """The WCPFC's table, over a grid's cells or an ensemble's members."""
    ensemble = paper.settings.ensembles.get(name)
    weights = ensemble.members if ensemble else {cell.id: cell.weight for cell in paper.study.members(name)}
    terms, results = (
        paper.terms(name if ensemble else paper.settings.grids[name].base),
        paper.study.results(weights),
    )
    measure = Measure(
        terms.symbol, terms.stock, terms.series, terms.at_msy, terms.stock_units, terms.catch_units
    )
    found = management.over_runs(results, weights, measure)
    stock, catch = (
        terms.units(found["Median"]["bmsy"]),
        Units.readable(terms.catch_units, found["Median"]["msy"]),
    )
    latest, recent, unfished = terms.b("latest"), terms.b("recent"), terms.b("F=0")
    shown = {
        "catch_latest": (subscripted("C", "latest"), catch),
        "msy": ("MSY", catch),
        "fmsy": (subscripted("F", "MSY"), None),
        "f_recent_over_fmsy": (f_ratio("recent"), None),
        "b0": (terms.b(0), stock),
        "unfished": (unfished, stock),
        "bmsy": (terms.b("MSY"), stock),
        "bmsy_over_b0": (f"{terms.b('MSY')}/{terms.b(0)}", None),
        "latest_over_b0": (f"{latest}/{terms.b(0)}", None),
        "latest_over_unfished": (f"{latest}/{unfished}", None),
        "recent_over_unfished": (f"{recent}/{unfished}", None),
        "latest_over_bmsy": (terms.b_ratio("latest"), None),
        "recent_over_bmsy": (terms.b_ratio("recent"), None),
    }
    frame = pd.DataFrame(
        {"Quantity": symbol + (f" ({escape(units.name)})" if units else "")}
        | dict(found.loc[key] / (units.scale if units else 1))
        for key, (symbol, units) in shown.items()
        if key in found.index
    )
    spans = {key: words.years(span) for key, span in management.periods(paper.data.years).items()}
    if any(fit.converged and by_multiplier(fit) for fit in results.values()):
        spans["fishing"] = paper.fishing_years
    count = words.count(
        sum(result.converged for result in results.values()), "run" if paper.output else "converged run"
    )
    caption = (
        f"Management quantities over the {count} of the {'ensemble' if ensemble else 'grid'}, with "
        f"their weights. Each run counts by its estimate alone. The latest year is {paper.last_year}; "
        f"recent is {spans['recent']} for the stock, and {spans['fishing']} for *F*."
        + f" {unfished} is the mean of {spans['unfished']} without fishing."
        * ("unfished" in found.index)
    )
    return paper.table(label, caption, frame, formats={"Quantity": Text})


def over_each_set(paper: Paper, label: str) -> Group:
    """For each grid, and each ensemble that is a base case. The first has `label`, and the next `label-2`."""
    names = [
        *(run for run in paper.references if run in paper.settings.ensembles),
        *(grid.name for grid in fitted_grids(paper)),
    ]
    return Group(
        over_runs(paper, name, f"{label}-{at}" if at > 1 else label) for at, name in enumerate(names, 1)
    )
