"""Fits to discards and to mean body sizes."""

from collections.abc import Sequence

import pandas as pd

from stockpaper.fitting.result import Z
from stockpaper.report.kit import index_rows, style, words
from stockpaper.report.kit.elements import Group
from stockpaper.report.kit.pages import paged_figures
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.text import escape, plot_text

Panel = tuple[str, str, pd.DataFrame]
"""Its title, the label of its axis, and its rows."""
_MEASURES = {"weight": "Mean weight (kg)", "length": "Mean length (cm)"}


def _rows(paper: Paper, run: str, name: str) -> pd.DataFrame | None:
    tables = paper.result(run).tables
    if not len(table := tables.get(name, pd.DataFrame())):
        return None
    seasons = max([*table["season"], *paper.data.seasonal_catch["season"]])
    return table.assign(time=table["year"] + (table["season"] - 0.5) / seasons)


def discards(paper: Paper, run: str, label: str) -> Group:
    if (table := _rows(paper, run, "discard_fit")) is None:
        return Group()
    panels = [
        (plot_text(paper.source_label(str(fleet))), plot_text(f"Discards ({units})"), rows)
        for (fleet, units), rows in table.groupby(["fleet", "units"], sort=False)
    ]
    return _figures(paper, label, f"Observed and expected discards in {escape(run)}.", panels)


def mean_sizes(paper: Paper, run: str, label: str) -> Group:
    if (table := _rows(paper, run, "mean_size_fit")) is None:
        return Group()
    panels = [
        (
            plot_text(paper.source_label(str(fleet)) + f" ({part})" * (part != "whole")),
            _MEASURES[str(measure)],
            rows,
        )
        for (fleet, measure, part), rows in table.groupby(["fleet", "measure", "partition"], sort=False)
    ]
    return _figures(paper, label, f"Observed and expected mean body size in {escape(run)}.", panels)


def _figures(paper: Paper, label: str, caption: str, panels: list[Panel]) -> Group:
    caption += (
        f" Bars reach {Z:.2f} standard errors each way, which is a {words.INTERVAL} interval if errors "
        "are normal."
    )
    if not all(rows["used"].all() for _, _, rows in panels):
        caption += " Grey observations are not in the likelihood."
    alt = f"Observations and fitted values over time, in {words.count(len(panels), 'panel')}."
    return paged_figures(paper, label, caption, alt, _draw, panels, 12)


def _draw(panels: Sequence[Panel]) -> "style.Figure":
    chart, axes = style.panels(
        len(panels), 2 if len(panels) in (2, 4) else 3, height=2.4 if len(panels) < 4 else 1.9
    )
    for panel, (title, axis, rows) in zip(axes, panels, strict=True):
        times = rows["year" if rows["year"].is_unique else "time"]
        for used, own in rows.groupby("used"):
            colour, name = (style.INK, "Observed") if used else (style.GREY, "Observed, not fitted")
            look = {"color": colour, "markersize": 2.4, "elinewidth": 0.6, "label": name}
            panel.errorbar(times[own.index], own["observed"], Z * own["se"].abs(), fmt="o", **look)  # type: ignore[arg-type]
        index_rows.line(panel, rows, "expected", label="Expected")
        style.widen_years(panel, times.min(), times.max())
        style.fitted_title(panel, title, min(len(panels), 3))
        style.from_zero(panel, axis)
        style.year_axis(panel, "", ticks=4)
    style.legend_below(chart, axes)
    return chart
