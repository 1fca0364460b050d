"""Selectivity, retention and the mortality of discards, which may change every year."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from stockpaper.report.kit import style, words
from stockpaper.report.kit.elements import Group
from stockpaper.report.kit.pages import paged_figures
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.text import escape, plot_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Panel = tuple[str, str, pd.DataFrame]
"""Its title, its basis and its rows."""
_DISCARDS = {
    "retention": "retained",
    "discard_mortality": "discards that die",
    "retention_at_age": "retained",
    "discard_mortality_at_age": "discards that die",
}
_MOST_PANELS = 16


def _panels(paper: Paper, run: str, discards: bool) -> list[Panel]:
    if (table := paper.result(run).tables.get("selectivity")) is None:
        return []
    table = table[table["basis"].isin(_DISCARDS) == discards]
    own = table if discards else table[table["mirrors"].fillna("") == ""]
    return [
        (
            plot_text(paper.source_label(str(fleet))) + (f"\n{_DISCARDS[str(basis)]}" if discards else ""),
            str(basis),
            rows,
        )
        for (fleet, basis), rows in own.groupby(["fleet", "basis"], sort=False)
        if discards or _has_shape(rows)
    ]


def _has_shape(rows: pd.DataFrame) -> bool:
    """A fleet that selects by length often takes every age but 0, which is not worth a panel."""
    return rows["selectivity"][rows["bin"] > 0].nunique() > 1


def figure(paper: Paper, run: str, label: str) -> Group:
    """Each curve that is not a mirror of another, or flat. Further pages are `label-2` and so on."""
    if not (panels := _panels(paper, run, discards=False)):
        return Group()
    table = paper.result(run).tables["selectivity"]
    shared = table[(table["mirrors"].fillna("") != "") & ~table["basis"].isin(_DISCARDS)]
    shared = shared.groupby(["mirrors", "fleet", "basis"], sort=False).filter(_has_shape)
    followers = "; ".join(
        f"that of {escape(paper.source_label(str(leader)))} by "
        f"{words.listing(escape(paper.source_label(fleet)) for fleet in fleets)}"
        for leader, fleets in shared.groupby("mirrors", sort=False)["fleet"].unique().items()
    )
    caption = f"Selectivity in {escape(run)}.{_colours(panels)}"
    caption += f" Some curves are shared: {followers}." if followers else ""
    return _paged(paper, label, caption, "Selectivity", panels)


def has_retention(paper: Paper, run: str) -> bool:
    return bool(_panels(paper, run, discards=True))


def retention(paper: Paper, run: str, label: str) -> Group:
    if not (panels := _panels(paper, run, discards=True)):
        return Group()
    # A fleet that kills all or none of its discards, or a fixed share, is told in words.
    flat = [
        one
        for one in panels
        if one[1].startswith("discard") and one[2]["selectivity"].round(3).nunique() == 1
    ]
    deaths = words.listing(
        f"{words.percent(rows['selectivity'].iloc[0])} for "
        f"{escape(paper.source_label(rows['fleet'].iloc[0]))}"
        for _, _, rows in flat
    )
    panels = [one for one in panels if not any(one is other for other in flat)] or panels
    dying = ", and of the discards that die," * any(basis.startswith("discard") for _, basis, _ in panels)
    caption = f"The share of the catch that is retained{dying} in {escape(run)}.{_colours(panels)}"
    caption += f" The share of discards that die is {deaths}." if deaths else ""
    return _paged(paper, label, caption, "Share", panels)


def _colours(panels: Sequence[Panel]) -> str:
    changing = any(rows["first_year"].nunique() > 1 for _, _, rows in panels)
    return " A curve that changes is coloured by the year in which each of its forms began." * changing


def _paged(paper: Paper, label: str, caption: str, axis: str, panels: list[Panel]) -> Group:
    draw = partial(_draw, axis=axis, years=(int(paper.first_year), int(paper.last_year)))
    alt = f"Curves against length or age, in {words.count(len(panels), 'panel')}."
    return paged_figures(paper, label, caption, alt, draw, panels, _MOST_PANELS)


def _draw(panels: Sequence[Panel], axis: str, years: tuple[int, int]) -> "style.Figure":
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import Normalize
    from matplotlib.ticker import MaxNLocator

    chart, axes = style.panels(len(panels), columns=3 if len(panels) < 13 else 4, height=1.65, sharey=True)
    chart.set_figheight(max(chart.get_figheight(), 2.5))
    scale, changing = ScalarMappable(Normalize(*years), "viridis"), False
    for panel, (title, basis, rows) in zip(axes, panels, strict=True):
        changing |= (periods := rows["first_year"].nunique()) > 1
        for (first, sex), curve in rows.groupby(["first_year", "sex"]):
            colour, dashes = style.SEXES[str(sex)]
            look: dict[str, Any] = {"linestyle": dashes, "linewidth": 1.1 if periods < 6 else 0.6}
            look["color"] = scale.to_rgba(np.array(first)) if periods > 1 else colour
            panel.plot(curve["bin"], curve["selectivity"], **look)
        style.fitted_title(panel, title, len(panels))
        at_age = basis == "age" or basis.endswith("at_age")
        style.year_axis(panel, "Age" if at_age else "Length (cm)", ticks=4)
    _sex_legend(chart, axes[0], {sex for _, _, rows in panels for sex in rows["sex"]})
    if changing:
        chart.colorbar(
            scale, ax=axes, shrink=0.6, aspect=30, label="Year", ticks=MaxNLocator(5, integer=True)
        )
    style.from_zero(axes[0])
    chart.supylabel(axis)
    return chart


def _sex_legend(chart: "style.Figure", axes: "Axes", sexes: set[str]) -> None:
    for sex in sorted(sexes - {"combined"}):
        colour, dashes = style.SEXES[sex]
        axes.plot([], [], color=colour, linestyle=dashes, label=words.capital(sex))
    style.legend_below(chart, axes)
