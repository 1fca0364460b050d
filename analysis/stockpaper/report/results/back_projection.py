"""The stock before the first catch, in a sentence, a table and a figure."""

from functools import lru_cache

import numpy as np
import pandas as pd

from stockpaper.analyses.back_projection.history import History, back_project
from stockpaper.errors import FitError
from stockpaper.report.kit import calendar, style, words
from stockpaper.report.kit.elements import Figure, Group, Table
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.terms import Units
from stockpaper.report.kit.text import Text, escape, plot_text


@lru_cache(maxsize=4)
def _history(paper: Paper, run: str) -> History:
    return back_project(paper.study, run)


def applies(paper: Paper, run: str) -> bool:
    """Whether effort.csv starts before the run's first year."""
    effort, first = paper.data.effort, paper.result(run).series["depletion"].index[0]
    return bool(((effort["year"] < first) & (effort["effort"] > 0)).any())


def section(paper: Paper, run: str) -> Group:
    """The whole back-projection, or the reason why there is none."""
    try:
        text = summary(paper, run)
    except FitError as error:
        return Group(escape(" ".join(error.problems)))
    return Group(
        f"{text} See @tbl-back-projection and @fig-back-projection.",
        table(paper, run, "tbl-back-projection"),
        figure(paper, run, "fig-back-projection"),
    )


def summary(paper: Paper, run: str) -> Text:
    """When the removals peaked, and how many of the draws could be matched."""
    found = _history(paper, run)
    years, total = found.effort.index, np.median(found.removals.sum(axis=2), axis=0)
    text = (
        f"Projected from an unfished stock in {calendar.label(years[0])} to the depletion that "
        f"{escape(run)} estimates for {calendar.label(years[-1])}, median removals peak in "
        f"{calendar.label(years[total.argmax()])} at "
        f"{words.number(total.max())}\u00a0{paper.terms(run).catch_units}. In "
        f"{words.percent(found.share_with_catch)} of the draws they also match the model's removals in "
        f"{calendar.label(years[-1])}."
    )
    if found.share_met < 1:
        text += (
            f" No catchability leads to that depletion in {words.fixed(100 * (1 - found.share_met), 1)}% of "
            "the posterior, which is left out."
        )
    return Text(text)


def table(paper: Paper, run: str, label: str) -> Table:
    """What each fleet took before the model's first year."""
    found = _history(paper, run)
    effort, taken = found.effort.iloc[:-1], found.removals[:, :-1].sum(axis=1)
    lower, _, median, _, upper = style.band_limits(taken)
    units = Units.readable(paper.terms(run).catch_units, median.max())
    frame = pd.DataFrame(
        {
            "Fleet": [paper.fleet_label(fleet) for fleet in effort],
            "Years": [
                words.years(list(effort.index[effort[fleet] > 0]) or [found.effort.index[-1]])
                for fleet in effort
            ],
            "Median": median / units.scale,
            "Lower": lower / units.scale,
            "Upper": upper / units.scale,
        }
    )
    caption = (
        f"Total removals ({units.name}) of {words.years(effort.index)} in the back-projection of "
        f"{escape(run)}."
    )
    return paper.table(label, caption, frame, spanners={f"{words.INTERVAL} interval": ["Lower", "Upper"]})


def figure(paper: Paper, run: str, label: str) -> Figure:
    """Depletion before and after the model's first year, with the effort and the removals that led there."""
    found, estimated = _history(paper, run), paper.result(run).series["depletion"]
    effort, depletion = found.effort / found.effort.max(), style.band_limits(found.depletion)
    removals = [style.band_limits(fleet) for fleet in np.moveaxis(found.removals, 2, 0)]
    units = Units.readable(paper.terms(run).catch_units, max(limits[2].max() for limits in removals))
    fleets = [plot_text(paper.fleet_label(fleet)) for fleet in effort]

    def draw() -> "style.Figure":
        chart, (stock, taken, fished) = style.panels(3, height=2.05, sharex=True)
        style.fan(stock, effort.index, depletion, style.GREY)
        style.ribbon(stock, estimated, style.INK, label="Estimated from the data")
        for position, (name, fleet, limits) in enumerate(zip(fleets, effort, removals, strict=True)):
            look = style.line_style(position)
            band = pd.DataFrame(
                {"lower": limits[0], "estimate": limits[2], "upper": limits[4]}, index=effort.index
            )
            style.ribbon(taken, band, look["color"], units.scale, linestyle=look["linestyle"])
            fished.plot(effort[fleet], label=name, **look)
        style.from_zero(stock, "Depletion, B/K")
        style.from_zero(taken, f"Removals ({units.name})")
        style.from_zero(fished, "Effort (of its peak)")
        style.year_axis(fished)
        style.legend_below(chart, [stock, fished])
        return chart

    caption = (
        f"Back-projection of {escape(run)} to {calendar.label(effort.index[0])}. Removals, with their "
        f"{words.INTERVAL} intervals, are inferred from the effort and the estimated initial depletion; "
        "they are not records of catch."
    )
    return paper.figure(
        label, caption, "Time series of depletion, and of each fleet's removals and effort.", draw
    )
