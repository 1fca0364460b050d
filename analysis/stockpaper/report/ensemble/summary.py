"""An ensemble's reference points, history and projections."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from stockpaper.advice.decisions import projected
from stockpaper.advice.status import status
from stockpaper.fitting.production.series import total_catch
from stockpaper.report.advice import projections
from stockpaper.report.kit import calendar, style, words
from stockpaper.report.kit.elements import Figure, Table
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.terms import F_AXIS, Units, f_ratio, subscripted
from stockpaper.report.kit.text import Text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_F_POLICIES = ("f", "f_up", "f_down", "fmsy")


@dataclass(frozen=True, eq=False)
class Row:
    group: str
    name: Text
    draws: np.ndarray
    scale: float = 1.0


def headline_rows(paper: Paper, run: str) -> dict[str, Row]:
    """The quantities of Table ES 1 of ISC (2024), with the initial depletion."""
    result, terms = paper.result(run), paper.terms(run)
    stock = terms.units(result.quantities["k"].estimate)
    catch = Units.readable(terms.catch_units, result.quantities["msy"].estimate)
    b, f = paper.biomass_years, paper.fishing_years
    rows = {
        "k": ("Unfished stock", f"Carrying capacity, *K* ({stock.name})", stock.scale),
        "msy": ("Reference points", f"Maximum sustainable yield ({catch.name})", catch.scale),
        "depletion_msy": ("Reference points", f"Depletion at MSY, {terms.b('MSY')}/*K*", 1),
        "fmsy": ("Reference points", "Exploitation rate at MSY, *F*~MSY~", 1),
        "initial_depletion": ("Status", f"Initial depletion, {terms.b(paper.first_year)}/*K*", 1),
        "depletion": ("Status", f"Recent depletion, {terms.b(b)}/*K*", 1),
        "b_over_bmsy": ("Status", f"Relative to MSY, {terms.b_ratio(b)}", 1),
        "f": ("Status", f"Recent exploitation rate, {subscripted('F', f)}", 1),
        "f_over_fmsy": ("Status", f"Relative to MSY, {f_ratio(f)}", 1),
    }
    return {
        key: Row(group, Text(name), result.draws[key].ravel(), scale)
        for key, (group, name, scale) in rows.items()
    }


def table(paper: Paper, run: str, label: str) -> Table:
    """Medians and intervals of the reference points and the status."""
    levels = {"Median": 0.5, "Lower": style.BAND_QUANTILES[0], "Upper": style.BAND_QUANTILES[-1]}
    frame = pd.DataFrame(
        {"Group": row.group, "Quantity": row.name}
        | {name: np.quantile(row.draws, level) / row.scale for name, level in levels.items()}
        for row in headline_rows(paper, run).values()
    )
    caption = f"Reference points and status of {paper.stock} in the {paper.terms(run).model}."
    spanners = {f"{words.INTERVAL} interval": ["Lower", "Upper"]}
    return paper.table(label, caption, frame, formats={"Quantity": Text}, group="Group", spanners=spanners)


def joint_probability(paper: Paper, run: str) -> Text:
    chance = status(paper.result(run)).quadrants["healthy"]
    return Text(
        "The probability that it was neither overfished nor subject to overfishing is "
        f"{words.probability(chance)}."
    )


def series_axes(paper: Paper, run: str) -> dict[str, Units]:
    """The series that describe a production model's history, each with its axis label and scale."""
    terms = paper.terms(run)
    catch = Units.readable(terms.catch_units, paper.result(run).series["catch"]["estimate"].max())
    return {
        "depletion": Units("Depletion, B/K"),
        "f": Units("Exploitation rate, F"),
        "b_over_bmsy": Units(terms.b_axis),
        "f_over_fmsy": Units(F_AXIS),
        "catch": Units(f"Removals ({catch.name})", catch.scale),
    }


def finish_panel(axes: "Axes", name: str, units: Units) -> None:
    if name.endswith("msy"):
        style.reference_line(axes)
    style.from_zero(axes, units.name)
    style.year_axis(axes, "", ticks=6)


def histories(paper: Paper, run: str, label: str) -> Figure:
    """Depletion, exploitation and removals through time."""
    result, shown = paper.result(run), series_axes(paper, run)
    years = result.series["depletion"].index
    bands = {name: style.band_limits(result.draws[f"series/{name}"]) / shown[name].scale for name in shown}

    def draw() -> "style.Figure":
        chart, axes = style.panels(len(bands), columns=2, height=1.75, sharex=True)
        for panel, (name, limits) in zip(axes, bands.items(), strict=True):
            style.fan(panel, years, limits)
            finish_panel(panel, name, shown[name])
        chart.legend(*axes[0].get_legend_handles_labels(), loc="center", bbox_to_anchor=(0.77, 0.15))
        return chart

    caption = (
        "Depletion, exploitation rate, each of them relative to its level at MSY, and total removals, by "
        f"year, in the {paper.terms(run).model}."
    )
    path = result.series["depletion"]["estimate"]
    alt = (
        f"Five time series. Median depletion goes from {words.fixed(path.iloc[0])} in "
        f"{calendar.label(years[0])} to {words.fixed(path.iloc[-1])} in {calendar.label(years[-1])}."
    )
    return paper.figure(label, caption, alt, draw)


def projection_figure(paper: Paper, run: str, label: str) -> Figure:
    """The stock and the removals under each constant exploitation rate."""
    result, shown = paper.result(run), series_axes(paper, run)
    titles = projections.policy_names(paper, "F", "$F_{MSY}$")
    paths = {
        name: {level: projected(result, name, level) for level in ("estimate", "lower", "upper")}
        for name in ("b_over_bmsy", "catch")
    }

    def draw() -> "style.Figure":
        chart, axes = style.panels(
            2 * len(_F_POLICIES), columns=len(_F_POLICIES), height=1.8, sharex=True, sharey="row"
        )
        for row, (name, future) in enumerate(paths.items()):
            panels = axes[row * len(_F_POLICIES) :][: len(_F_POLICIES)]
            for panel, policy in zip(panels, _F_POLICIES, strict=True):
                path = pd.DataFrame({level: values[policy] for level, values in future.items()})
                style.ribbon(panel, result.series[name], style.INK, shown[name].scale, label="Estimated")
                style.ribbon(panel, path, style.BLUE, shown[name].scale, label="Projected", linestyle="--")
                panel.set_title("" if row else titles[policy])
            for panel in panels:
                finish_panel(panel, name, shown[name] if panel is panels[0] else Units(""))
                style.year_axis(panel, "", ticks=3)
        style.legend_below(chart, axes)
        return chart

    last = paths["b_over_bmsy"]["estimate"].index[-1]
    caption = (
        f"{paper.terms(run).b_ratio()} and removals by year, projected to {calendar.label(last)} under "
        f"four exploitation rates: medians and {words.INTERVAL} intervals. The status quo is the mean of "
        f"{projections.status_quo_years(paper)}."
    )
    return paper.figure(
        label, caption, "Past and projected stock and removals under four exploitation rates.", draw
    )


def status_quo(paper: Paper, run: str) -> Text:
    """The status quo catch beside the recorded one, for models that estimate their removals."""
    settings, units = paper.run_settings(run), paper.terms(run).catch_units
    years = paper.result(run).series["catch"].index
    recorded = pd.Series(total_catch(settings, paper.data), index=years)
    mean = recorded[list(settings.projection.status_quo.span(paper.data.years))].mean()
    level = projected(paper.result(run), "catch")["catch"].iloc[0]
    return Text(
        "The projections start from the removals that the models estimate, and not from the recorded catch: "
        f"the status quo is {words.number(level)}\u00a0{units} a year, against a recorded "
        f"{words.number(mean)}."
    )


def outlook(paper: Paper, run: str) -> Text:
    """Where the four exploitation rates lead."""
    result, terms = paper.result(run), paper.terms(run)
    ratios, chances, catches = (projected(result, name) for name in ("b_over_bmsy", "p_above_bmsy", "catch"))
    year, now = ratios.index[-1], result.series["b_over_bmsy"]["estimate"].iloc[-1]
    end, change = ratios.loc[year], projections.policy_change(paper)
    return Text(
        f"At the status quo exploitation rate, median {terms.b_ratio()} "
        f"{'rises' if end['f'] > now else 'falls'} from {words.ratio(now)} in {paper.last_year} to "
        f"{words.ratio(end['f'])} in {calendar.label(year)}, when the stock is "
        f"{words.likelihood(chances.loc[year, 'f'])} to be above {terms.b('MSY')} (probability "
        f"{words.probability(chances.loc[year, 'f'])}). With a rate {change} higher the ratio ends at "
        f"{words.ratio(end['f_up'])}, and with one {change} lower at {words.ratio(end['f_down'])}. At "
        f"*F*~MSY~ it {'rises' if end['fmsy'] > now else 'falls'} to {words.ratio(end['fmsy'])}, and the "
        f"first year's removals are {words.fixed(catches['fmsy'].iloc[0] / catches['f'].iloc[0], 1)} times "
        "those of the status quo."
    )
