"""Figures of a spatial model's growth, selectivity and movement."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from stockpaper.report.kit import style, words
from stockpaper.report.kit.elements import Figure, Group
from stockpaper.report.kit.pages import paged_figures
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.terms import Units
from stockpaper.report.kit.text import Text, escape, plot_text

_MOST_NAMED = 6


def _age_axis(paper: Paper, run: str) -> str:
    periods = int(paper.result(run).diagnostics["periods"])
    return "Age class" + f" ({periods} to a year)" * (periods > 1)


def growth_text(paper: Paper, run: str) -> Text:
    first, *_, last = map(words.number, paper.result(run).tables["at_age"]["length"])
    return Text(
        f"Mean length runs from {first}\u00a0cm in the first age class to {last}\u00a0cm in the last."
    )


def at_age(paper: Paper, run: str, label: str) -> Figure:
    table, ages = paper.result(run).tables["at_age"].set_index("age"), _age_axis(paper, run)
    names = {
        "length": "Length (cm)",
        "weight": "Weight (kg)",
        "natural_mortality": "Natural mortality (per year)",
        "maturity": "Share mature",
    }
    names = {key: name for key, name in names.items() if key in table}

    def draw() -> "style.Figure":
        figure, axes = style.panels(len(names), columns=2 if len(names) == 4 else 3, height=2.1)
        low, high = (table["length"] + side * table["length_sd"] for side in (-2, 2))
        axes[0].fill_between(table.index, low, high, color=style.BLUE, alpha=0.18, linewidth=0)
        for panel, (key, name) in zip(axes, names.items(), strict=True):
            panel.plot(table[key], color=style.BLUE)
            panel.set_ylim(top=1.1 * (high if key == "length" else table[key]).max())
            style.from_zero(panel, name)
            style.year_axis(panel, ages, ticks=5)
        return figure

    caption = f"The biology of {escape(run)} at age. The band is two standard deviations of length each way."
    return paper.figure(label, caption, "Line charts of size and natural mortality against age.", draw)


def selectivity(paper: Paper, run: str, label: str) -> Group:
    """A panel for each set of fisheries whose curves are the same."""
    if (table := paper.result(run).tables.get("selectivity")) is None:
        return Group()
    key = "first_year" if "first_year" in table else "curve"
    sharing: dict[bytes, tuple[list[str], pd.DataFrame]] = {}
    for fleet, rows in table.groupby("fleet", sort=False):
        curves = rows.pivot(index="bin", columns=key, values="selectivity")
        names = sharing.setdefault(curves.round(6).to_numpy().tobytes(), ([], curves))[0]
        names.append(paper.fleet_label(str(fleet)))
    panels = [
        (plot_text(", ".join(names[:_MOST_NAMED]) + " and others" * bool(names[_MOST_NAMED:])), curves)
        for names, curves in sharing.values()
    ]
    caption = f"Selectivity at age in {escape(run)}, under the fisheries that have each curve."
    if any(curves.shape[1] > 1 for _, curves in panels):
        caption += " A panel with several has one for each block of time, in the order solid, dashed, dotted."
    alt = f"Curves against age, in {words.count(len(panels), 'panel')}."
    draw = partial(_draw_selectivity, ages=_age_axis(paper, run))
    return paged_figures(paper, label, caption, alt, draw, panels, 20)


def _draw_selectivity(panels: Sequence[tuple[str, pd.DataFrame]], ages: str) -> "style.Figure":
    figure, axes = style.panels(len(panels), columns=3 if len(panels) < 13 else 4, height=1.45, sharey=True)
    figure.set_figheight(max(figure.get_figheight(), 2.4))
    for panel, (title, curves) in zip(axes, panels, strict=True):
        for position, name in enumerate(curves):
            panel.plot(curves[name], linewidth=1.1, **style.line_style(position))
        style.fitted_title(panel, title, len(panels))
        style.year_axis(panel, "", ticks=5)
    style.from_zero(axes[0])
    figure.supylabel("Selectivity")
    figure.supxlabel(ages)
    return figure


def movement(paper: Paper, run: str, label: str) -> Figure | Group:
    """The share of each region's fish that take each route, and the weight of those that do."""
    if (table := paper.result(run).tables.get("movement")) is None:
        return Group()
    routes = table[table["source"] != table["destination"]].groupby(
        ["source", "destination", "season"], sort=False
    )
    order = routes.size().index.droplevel("season").unique()
    shares, tonnes = (each.unstack().loc[order] for each in (routes["share"].mean(), routes["tonnes"].sum()))
    units, names = Units.readable("t", tonnes.to_numpy().max()), [f"{a} → {b}" for a, b in shares.index]
    if not (kept := shares.max(axis=1).to_numpy() > 1e-5).any():
        return Group()
    names = [plot_text(name) for name, keep in zip(names, kept, strict=True) if keep]
    charts = {
        "Share that moves": shares[kept],
        f"Weight that moves ({units.name})": tonnes[kept] / units.scale,
    }

    def draw() -> "style.Figure":
        figure, axes = style.panels(2, columns=2, height=min(1.2 + 0.28 * len(names), 7), sharey=True)
        for panel, (name, values) in zip(axes, charts.items(), strict=True):
            width = 0.8 / values.shape[1]
            for at, time in enumerate(values):
                places = np.arange(len(values)) - 0.4 + width * (at + 0.5)
                panel.barh(places, values[time], width, label=f"Move {time} of the year")
            panel.set(xlabel=name, ylim=(len(names) - 0.5, -0.5))
            panel.set_yticks(range(len(names)), names, fontsize=min(7.5, 400 / len(names)))
            panel.grid(axis="x", visible=True)
            panel.grid(axis="y", visible=False)
        style.legend_below(figure, axes)
        return figure

    caption = (
        f"Movement between the regions of {escape(run)}. Left: the share of a region's fish that move, as a "
        f"mean over the ages. Right: their weight, as a mean over {paper.biomass_years}. Some fish pass "
        "through a region within one move."
    )
    return paper.figure(
        label, caption, f"Bar charts of movement on {words.count(len(names), 'route')}.", draw
    )
