"""The stock by area, movement, fishing by season, and parameters that change through time."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from stockpaper.report.kit import calendar, style, words
from stockpaper.report.kit.elements import Figure, Group, Table
from stockpaper.report.kit.pages import paged_figures
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.terms import Units
from stockpaper.report.kit.text import Text, escape, plot_text

_MOST_VARYING = 36


def has(paper: Paper, run: str, *tables: str) -> bool:
    return any(len(paper.result(run).tables.get(name, ())) for name in tables)


def _area(name: object) -> str:
    return f"Area {name}" if str(name).isdigit() else str(name)


def _by_area(paper: Paper, run: str, column: str) -> pd.DataFrame:
    table = paper.result(run).tables["areas"]
    return table.pivot(index="year", columns="area", values=column)[table["area"].unique()]


def area_text(paper: Paper, run: str) -> Text:
    stock, terms = _by_area(paper, run, "spawning_output"), paper.terms(run)
    shares = stock.iloc[-1] / stock.iloc[-1].sum()
    change = (stock.iloc[-1] / stock.iloc[0].where(stock.iloc[0] > 0)).dropna()
    text = (
        f"In {calendar.label(stock.index[-1])}, {escape(_area(shares.idxmax()))} held the largest share of "
        f"the {terms.stock}, {words.percent(shares.max())}."
    )
    if len(change) > 1 and words.percent(change.min()) != words.percent(change.max()):
        text += (
            f" Relative to its own level in {calendar.label(stock.index[0])}, the {terms.stock} ranged from "
            f"{words.percent(change.min())} in {escape(_area(change.idxmin()))} to "
            f"{words.percent(change.max())} in {escape(_area(change.idxmax()))}."
        )
    return Text(f"{text} The status is that of all areas together.")


def areas(paper: Paper, run: str, label: str) -> Figure | Group:
    if not has(paper, run, "areas"):
        return Group()
    terms = paper.terms(run)
    stock, biomass, recruits = (
        _by_area(paper, run, name) for name in ("spawning_output", "biomass", "recruitment")
    )
    size = terms.units(stock.to_numpy().max())
    mass, count = (
        Units.readable("t", biomass.to_numpy().max()),
        Units.readable("thousand fish", recruits.to_numpy().max()),
    )
    panels = {
        plot_text(f"{terms.symbol} ({size.name})"): stock / size.scale,
        f"{terms.symbol} (share of all areas)": stock.div(stock.sum(axis=1), axis=0),
        f"Biomass ({mass.name})": biomass / mass.scale,
        f"Recruits ({count.name})": recruits / count.scale,
    }

    def draw() -> "style.Figure":
        chart, axes = style.panels(4, columns=2, height=2.3)
        for panel, (name, table) in zip(axes, panels.items(), strict=True):
            for position, area in enumerate(table):
                panel.plot(
                    table[area], linewidth=1.1, label=plot_text(_area(area)), **style.line_style(position)
                )
            style.from_zero(panel, name)
            style.year_axis(panel, ticks=6)
        style.legend_below(chart, axes, columns=6)
        return chart

    caption = (
        f"{words.capital(terms.stock)}, its share, biomass and recruitment in each area of {escape(run)}."
    )
    return paper.figure(
        label, caption, f"Four line charts, each of {words.count(stock.shape[1], 'area')}.", draw
    )


def area_table(paper: Paper, run: str, label: str) -> Table | Group:
    if not has(paper, run, "areas"):
        return Group()
    terms, stock, recruits = (
        paper.terms(run),
        *(_by_area(paper, run, key) for key in ("spawning_output", "recruitment")),
    )
    units, first, last = terms.units(stock.to_numpy().max()), *map(calendar.label, stock.index[[0, -1]])
    shares = {
        "Last over first": stock.iloc[-1] / stock.iloc[0].where(stock.iloc[0] > 0),
        "Share of stock": stock.iloc[-1] / stock.iloc[-1].sum(),
        "Share of recruits": recruits.sum() / recruits.to_numpy().sum(),
    }
    levels = {"First": stock.iloc[0] / units.scale, "Last": stock.iloc[-1] / units.scale}
    frame = pd.DataFrame(
        {"Area": stock.columns.map(_area).to_series(index=stock.columns), **levels, **shares}
    )
    caption = (
        f"{words.capital(terms.stock)} ({escape(units.name)}) by area in {escape(run)}, with each "
        "area's share "
        f"of it in {last}, and of the recruits of all years."
    )
    headers = {
        "First": terms.b(first),
        "Last": terms.b(last),
        "Last over first": f"{terms.b(last)}/{terms.b(first)}",
    }
    formats = dict.fromkeys(shares, ".0%") | {"Last over first": ".2f"}
    return paper.table(label, caption, frame, formats=formats, headers=headers)


def movement(paper: Paper, run: str, label: str) -> Group:
    """A panel for each season and source that any fish leave."""
    if not has(paper, run, "movement"):
        return Group()
    table = paper.result(run).tables["movement"]
    order = sorted({*table["source"], *table["destination"]}, key=lambda name: (len(str(name)), str(name)))
    seasonal = table["season"].nunique() > 1
    leaving = table[table["source"] != table["destination"]]
    leaving = leaving.groupby(["season", "source", "destination"]).filter(
        lambda rows: rows["share"].max() > 0
    )
    panels = [
        (plot_text(f"From {_area(source)}" + f", season {season}" * seasonal), rows)
        for (season, source), rows in leaving.groupby(["season", "source"])
    ]
    if not panels:
        return Group()
    caption = (
        f"Movement in {escape(run)}: the share of an area's fish that move to each other area in one "
        f"{'season' if seasonal or has(paper, run, 'fleet_seasons') else 'time step'}, by age. The "
        "rest stay. "
        "Where the sexes differ, these are the females'."
    )
    alt = f"Shares that move, against age, in {words.count(len(panels), 'panel')}."
    return paged_figures(paper, label, caption, alt, partial(_draw_movement, order=order), panels, 16)


def _draw_movement(panels: Sequence[tuple[str, pd.DataFrame]], order: list[str]) -> "style.Figure":
    chart, axes = style.panels(len(panels), 2 if len(panels) < 5 else 4, height=1.9, sharey=True)
    chart.set_figheight(max(chart.get_figheight(), 2.5))
    for panel, (title, rows) in zip(axes, panels, strict=True):
        for area, path in rows.groupby("destination"):
            look = style.line_style(order.index(str(area)))
            panel.plot(path["age"], path["share"], linewidth=1.2, **look)
        style.fitted_title(panel, title, len(panels))
        style.year_axis(panel, "Age", ticks=5)
    axes[0].set_ylim(top=1.1 * max(rows["share"].max() for _, rows in panels))
    style.from_zero(axes[0])
    chart.supylabel("Share that moves")
    for position, name in enumerate(order):
        axes[0].plot([], [], label=plot_text(f"To {_area(name)}"), **style.line_style(position))
    style.legend_below(chart, axes, columns=6)
    return chart


def season_text(paper: Paper, run: str) -> Text:
    table = paper.result(run).tables["fleet_seasons"]
    recent = list(paper.data.years[-5:])
    parts = []
    for rows, when in ((table, "all years"), (table[table["year"].isin(recent)], words.years(recent))):
        if (catch := rows.groupby("season")["catch_t"].sum()).sum() > 0:
            parts.append(f"{words.percent(catch.max() / catch.sum())} over {when} (season {catch.idxmax()})")
    seasons = words.count(table["season"].nunique(), "season")
    return Text(
        f"The model has {seasons}. The largest share of the catch by weight that falls in one is "
        f"{words.listing(parts)}."
    )


def seasons(paper: Paper, run: str, label: str) -> Figure | Group:
    """The catch of each season through time, and each fleet's mean F by season."""
    if not has(paper, run, "fleet_seasons"):
        return Group()
    table = paper.result(run).tables["fleet_seasons"]
    catch = table.pivot_table("catch_t", "year", "season", "sum", fill_value=0)
    units = Units.readable("t", catch.sum(axis=1).max())
    f = table.pivot_table("f", "fleet", "season", "mean", fill_value=0, sort=False).sort_index(axis=1)
    f = f[f.sum(axis=1) > 0]
    relative, names = f.div(f.max(axis=1), axis=0), [plot_text(paper.fleet_label(name)) for name in f.index]

    def draw() -> "style.Figure":
        lower = min(0.7 + 0.15 * len(f), 5)
        chart, (above, below) = style.panels(2, height=(2.6 + lower) / 2, height_ratios=[2.6, lower])
        edges, tops = [*(catch.index - 0.5), catch.index[-1] + 0.5], catch.cumsum(axis=1) / units.scale
        for position, season in enumerate(catch):
            base, colour = (
                (tops[season] - catch[season] / units.scale).to_numpy(),
                style.COLOURS[position % 10],
            )
            above.stairs(
                tops[season], edges, baseline=base, fill=True, color=colour, label=f"Season {season}"
            )
        above.margins(x=0.01)
        style.from_zero(above, f"Catch ({units.name})")
        style.year_axis(above)
        above.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=6, borderaxespad=0.1, columnspacing=1)
        cells = below.pcolormesh(
            relative.to_numpy(), cmap="Blues", vmin=0, vmax=1, edgecolors="white", linewidth=0.5
        )
        below.set_xticks(np.arange(f.shape[1]) + 0.5, [str(season) for season in f])
        below.set_yticks(np.arange(len(f)) + 0.5, names, fontsize=min(7, 300 / len(f)))
        below.set(xlabel="Season", ylim=(len(f), 0))
        below.grid(False)
        chart.colorbar(cells, ax=below, label="Relative F", aspect=12 * lower / 1.5, pad=0.02)
        return chart

    caption = (
        f"Fishing by season in {escape(run)}. Above: the catch, with any dead discards. Below: each fleet's "
        "mean fishing mortality over all years, relative to that of its highest season."
    )
    return paper.figure(
        label, caption, "Stacked catch by season, and a grid of fleets against seasons.", draw
    )


def varying(paper: Paper, run: str, label: str) -> Group:
    if not has(paper, run, "varying"):
        return Group()
    paths = paper.result(run).tables["varying"].groupby("name", sort=False)
    panels = [(plot_text(name), rows.set_index("year")["value"]) for name, rows in paths]
    caption = f"The parameters of {escape(run)} that change through time."
    if len(panels) > _MOST_VARYING:
        caption += f" These are the first {_MOST_VARYING} of {len(panels)}."
    alt = "A line chart of each parameter's value by year."
    return paged_figures(paper, label, caption, alt, _draw_varying, panels[:_MOST_VARYING], 18)


def _draw_varying(panels: Sequence[tuple[str, pd.Series]]) -> "style.Figure":
    chart, axes = style.panels(len(panels), columns=3, height=1.4)
    chart.set_figheight(max(chart.get_figheight(), 2.2))
    for panel, (title, values) in zip(axes, panels, strict=True):
        panel.plot(style.with_gaps(values.to_frame()), drawstyle="steps-mid", linewidth=1.1)
        if values.index.max() - values.index.min() >= len(values):
            panel.plot(values, "o", color=style.BLUE, markersize=2)
        style.fitted_title(panel, title, min(len(panels), 3))
        style.year_axis(panel, "", ticks=4)
    chart.supxlabel("Year")
    return chart
