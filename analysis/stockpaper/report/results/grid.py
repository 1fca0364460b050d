"""An uncertainty grid, in sentences, tables and figures."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from stockpaper.advice.grid import (
    most_influential,
    other_optima,
    quadrant_shares,
    spread,
)
from stockpaper.advice.status import QUADRANTS
from stockpaper.diagnostics.output_cautions import LARGE_GRADIENT, is_doubtful
from stockpaper.fitting.kinds import kind_of
from stockpaper.report.kit import points, style, words
from stockpaper.report.kit.elements import Figure, Group, Table
from stockpaper.report.kit.grids import FittedGrid
from stockpaper.report.kit.terms import Units, f_ratio
from stockpaper.report.kit.text import Text, escape, plot_text
from stockpaper.report.results.kobe import QUADRANT_NAMES, whole_percentages

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_LISTED = 200
_FEW = 0.05
_MOST_IN_LEGEND = 24


def design_table(grid: FittedGrid, label: str) -> Table:
    rows = []
    for axis, about in grid.paper.settings.grids[grid.name].axes.items():
        total = sum(option.weight for option in about.options.values())
        for name, option in about.options.items():
            row = {"Axis": grid.axis_label(axis), "Option": option.label or name, "Name in runs": name}
            rows.append(
                row | {"Weight": option.weight / total, "As in base run": "" if option.set else "yes"}
            )
    caption = (
        f"The axes of the uncertainty grid around {escape(grid.base)}. Every combination of options "
        f"{'has a report' if grid.paper.output else 'is fitted'}, which makes "
        f"{words.count(len(grid.cells), 'run')}."
    )
    frame = pd.DataFrame(rows).drop(
        columns=["As in base run"] * bool(grid.paper.settings.grids[grid.name].folders)
    )
    return grid.paper.table(label, caption, frame, formats={"Weight": ".2f"}, group="Axis")


def method(grid: FittedGrid) -> Text:
    axes = words.listing(
        f"{escape(grid.axis_label(axis))} ({words.count(len(about.options), 'option')})"
        for axis, about in grid.paper.settings.grids[grid.name].axes.items()
    )
    warm = not kind_of(grid.paper.study.model_of(grid.base)).sampled and not grid.paper.output
    start = " The search for each run's optimum starts from the base run's estimates." if warm else ""
    if (
        warm
        and grid.paper.settings.grids[grid.name].optimum == "best"
        and not grid.paper.run_settings(grid.base).spatial
    ):
        start = (
            " Each run is searched from the estimates of that one, and again from a stock of another size."
        )
    start += f" {grid.paper.program} made each of them." * bool(grid.paper.output)
    return Text(
        "Uncertainty about the model's structure is explored with a grid of "
        f"{words.count(len(grid.cells), 'run')} around {escape(grid.base)}. Its axes are: {axes}.{start}"
    )


def weights(grid: FittedGrid) -> Text:
    """Which axes have unequal weights, and how a run's weight is made of them."""
    axes = grid.paper.settings.grids[grid.name].axes
    uneven = [
        escape(grid.axis_label(name))
        for name, axis in axes.items()
        if len({option.weight for option in axis.options.values()}) > 1
    ]
    if not uneven:
        return Text(
            "The options of each axis have equal weights, so every run counts alike, however well it fits."
        )
    return Text(
        f"The options of {words.listing(uneven)} have unequal weights, which are the author's "
        "judgement and do not come from the fits. A run's weight is the product of those of its options."
    )


def shares(grid: FittedGrid) -> Text:
    """How many runs converged, and where their estimates lie."""
    percentages = whole_percentages(list(quadrant_shares(grid.table).values()))
    places = (
        "neither overfished nor subject to overfishing",
        "subject to overfishing only",
        "overfished only",
        "both overfished and subject to overfishing",
    )
    counts = np.bincount(grid.table["quadrant"], minlength=len(QUADRANTS))
    found = [(share, place) for share, count, place in zip(percentages, counts, places, strict=True) if count]
    parts = [
        f"{share or 'under 1'}% {'find it' if position else 'of them find the stock'} {place}"
        for position, (share, place) in enumerate(found)
    ]
    rest = "others are" if grid.failed[1:] else "other is"
    converged = f"{len(grid.table):,} converged, and the {rest} left out" if grid.failed else "all converged"
    if grid.paper.output:
        converged = converged.replace("converged", "can be used")
        if doubtful := sum(is_doubtful(grid.results[run]) for run in grid.table.index):
            converged += (
                f", although {words.count(doubtful)} had no search or ended with a gradient above "
                f"{LARGE_GRADIENT:g}"
            )
    if len(grid.failed) > _FEW * len(grid.cells):
        converged += ", which may bias what follows, since runs do not fail at random"
    runs = words.count(len(grid.cells), "run")
    whole = f"the {runs} with this option" if grid.only else f"the grid's {runs}"
    return Text(
        f"Of {whole}, {converged}. For {grid.paper.status_period}, "
        f"{words.listing(parts)}. These shares are not probabilities: they depend on which options were put "
        "in the grid."
    )


def optima(grid: FittedGrid) -> Text:
    """How many runs found a second optimum, and what preferring the better would do; or nothing."""
    others = other_optima(grid.table, grid.results)
    found, better = (int(others[name].sum()) for name in ("found", "better"))
    if not found:
        return Text("")
    text = (
        f"A second search finds another optimum in {words.count(found, 'run')}, and it fits better in "
        f"{words.share_of(better, found)} of them."
    )
    if not better:
        text = (
            f"A second search finds two optima in {words.count(found, 'run')}, and each of those is "
            "reported at the one that fits better."
        )
    else:
        now, then = (whole_percentages(list(quadrant_shares(t).values()))[0] for t in (grid.table, others))
        text += (
            " With each run at its better optimum, the share that is neither overfished nor subject to "
            f"overfishing would {f'be {then}%, not {now}%' if then != now else f'still be {now}%'}."
        )
    return Text(text)


def influence(grid: FittedGrid) -> Text:
    """The range of the estimates, and the axis that moves them most."""
    terms, paper = grid.terms, grid.paper
    (b_low, _, b_high), (f_low, _, f_high) = (
        spread(grid.table[name]) for name in ("b_over_bmsy", "f_over_fmsy")
    )
    axis = next(
        str(name)
        for name in most_influential(grid.cells, grid.table, "b_over_bmsy").index
        if name in grid.axes
    )
    medians = pd.Series({name: rows["b_over_bmsy"].median() for name, rows in grid.by_option(axis)})
    if grid.is_list:
        (b, f) = (grid.table[name] for name in ("b_over_bmsy", "f_over_fmsy"))
        return Text(
            f"{terms.b_ratio(paper.biomass_years)} ranges from {words.ratio(b.min())} "
            f"({escape(medians.idxmin())}) to {words.ratio(b.max())} ({escape(medians.idxmax())}), and "
            f"{f_ratio(paper.fishing_years)} from {words.ratio(f.min())} to {words.ratio(f.max())}."
        )
    return Text(
        f"The central {words.INTERVAL} of the runs put {terms.b_ratio(paper.biomass_years)} between "
        f"{words.ratio(b_low)} and {words.ratio(b_high)}, and {f_ratio(paper.fishing_years)} between "
        f"{words.ratio(f_low)} and {words.ratio(f_high)}. The axis that matters most is "
        f"“{escape(grid.axis_label(axis))}”, along which the median of {terms.b_ratio()} goes from "
        f"{words.ratio(medians.min())} ({escape(medians.idxmin())}) to {words.ratio(medians.max())} "
        f"({escape(medians.idxmax())})."
    )


def ensemble(grid: FittedGrid) -> Text:
    """Status under estimation and structural uncertainty together."""
    found, paper = grid.status, grid.paper
    b, f = points.ratio_symbols(paper, grid.base, paper.biomass_years, paper.fishing_years)
    equal = np.allclose(grid.table["weight"], grid.table["weight"].iloc[0])
    if not found.has_probabilities:
        return Text(
            f"With {'equal' if equal else 'the stated'} weights, the median of the runs' estimates of {b} is "
            f"{words.ratio(found.ratios[0].estimate)}, and that of {f} is "
            f"{words.ratio(found.ratios[1].estimate)}. Not every run has standard errors, so no interval or "
            "probability can be given."
        )
    return Text(
        f"Mixing the runs' own uncertainty with {'equal' if equal else 'the stated'} weights gives "
        f"{b} of {words.with_interval(found.ratios[0], is_ratio=True)} "
        f"and {f} of {words.with_interval(found.ratios[1], is_ratio=True)}. If "
        "those weights are accepted, the probability that the stock was overfished is "
        f"{words.probability(found.p_overfished)}, and that overfishing was occurring, "
        f"{words.probability(found.p_overfishing)}."
    )


def bars(grid: FittedGrid, label: str) -> Figure:
    """The share of runs in each Kobe quadrant, for each option of each axis."""
    groups = {"": {"All runs": grid.table}} | {
        grid.axis_label(axis): dict(grid.by_option(axis)) for axis in grid.axes if not grid.is_list
    }
    rows: list[tuple[str, list[float] | None, int]] = []
    for heading, options in groups.items():
        rows += [(heading, None, 0)] if heading else []
        rows += [(name, list(quadrant_shares(table).values()), len(table)) for name, table in options.items()]

    def draw() -> "style.Figure":
        figure, (axes,) = style.panels(height=1.0 + 0.165 * len(rows))
        filled = {-position: row[1] for position, row in enumerate(rows) if row[1] is not None}
        widths = 100 * np.array(list(filled.values()))
        for name, width, right in zip(QUADRANTS, widths.T, widths.cumsum(axis=1).T, strict=True):
            look: dict[str, Any] = {"color": style.QUADRANT_COLOURS[name], "label": QUADRANT_NAMES[name]}
            axes.barh(list(filled), width, 0.8, left=right - width, **look)
        names = [plot_text(name if values is None else f"{name} ({count})") for name, values, count in rows]
        axes.set_yticks(range(0, -len(rows), -1), names, fontsize=7)
        for text, (_, values, _) in zip(axes.get_yticklabels(), rows, strict=True):
            text.set_fontweight("bold" if values is None else "normal")
        axes.tick_params(axis="y", length=0)
        axes.set(xlim=(0, 100), ylim=(0.4 - len(rows), 0.6), xlabel="Share of runs (%)")
        axes.grid(False)
        style.legend_below(figure, axes, columns=2)
        return figure

    caption = (
        f"Status in {grid.paper.status_period} in {grid.about}, by option, with the number of runs in "
        "brackets. Shares of a grid are not probabilities."
    )
    healthy = words.percent(quadrant_shares(grid.table)["healthy"])
    alt = (
        f"Stacked bars of Kobe quadrants. In {healthy} of the runs the stock is not overfished and there is "
        "no overfishing."
    )
    return grid.paper.figure(label, caption, alt, draw)


def trajectories(grid: FittedGrid, label: str) -> Figure:
    """Every run's B/Bmsy, in a panel for each axis, coloured by that axis's option."""
    paths = pd.DataFrame(
        {run: grid.results[run].series["b_over_bmsy"]["estimate"] for run in grid.table.index}
    )
    panels = {
        grid.axis_label(axis): {name: list(rows.index) for name, rows in grid.by_option(axis) if len(rows)}
        for axis in grid.axes
    }
    y_axis = grid.terms.b_axis

    def draw() -> "style.Figure":
        figure, axes = style.panels(len(panels), columns=2, height=2.35, sharey=True)
        for panel, (title, options) in zip(axes, panels.items(), strict=True):
            _option_bands(panel, {name: paths[runs] for name, runs in options.items()})
            panel.set_title(plot_text(title))
        style.from_zero(axes[0])
        axes[0].set_ylim(top=1.45 * axes[0].get_ylim()[1])
        figure.supylabel(y_axis)
        return figure

    caption = (
        f"{grid.terms.b_ratio()} in {grid.about}. Each line is the median of the runs that have one option, "
        "and the grey band holds all the runs."
    )
    return grid.paper.figure(
        label, caption, "Trajectories of the stock, in a panel for each axis of the grid.", draw
    )


def _option_bands(axes: "Axes", options: dict[str, pd.DataFrame]) -> None:
    everything = pd.concat(options.values(), axis=1)
    limits = (everything.min(axis=1), everything.max(axis=1))
    axes.fill_between(everything.index, *limits, color=style.GREY, alpha=0.18, linewidth=0)
    for position, (name, paths) in enumerate(options.items()):
        axes.plot(paths.median(axis=1), label=plot_text(name), linewidth=1.1, **style.line_style(position))
    style.reference_line(axes)
    style.year_axis(axes, ticks=6)
    if len(options) > _MOST_IN_LEGEND:
        return
    columns = 1 if len(options) < 4 else 2 if len(options) < 7 else 3
    axes.legend(
        loc="upper left", ncols=columns, fontsize=5.8, columnspacing=0.7, handletextpad=0.4, borderaxespad=0.1
    )


def option_table(grid: FittedGrid, label: str) -> Table:
    """The median and spread of the key quantities, for each option of each axis."""
    terms, paper = grid.terms, grid.paper
    catch = Units.readable(terms.catch_units, grid.table["msy"].median())
    quantities = {
        "msy": (f"MSY ({catch.name})", catch.scale),
        "b_over_bmsy": (terms.b_ratio(paper.biomass_years), 1.0),
        "f_over_fmsy": (f_ratio(paper.fishing_years), 1.0),
    }
    levels = ("5%", "Median", "95%")
    groups = [("All options", "All runs", grid.table)]
    groups += [
        (grid.axis_label(axis), name, rows)
        for axis in grid.axes
        if not grid.is_list
        for name, rows in grid.by_option(axis)
    ]
    frame = pd.DataFrame(
        {"Axis": axis, "Option": name, "Runs": len(rows)}
        | {
            f"{key} {level}": value / scale
            for key, (_, scale) in quantities.items()
            for level, value in zip(levels, spread(rows[key]), strict=True)
        }
        for axis, name, rows in groups
    )
    columns = {key: [f"{key} {level}" for level in levels] for key in quantities}
    return paper.table(
        label,
        f"Percentiles of the estimates in {grid.about}, by option. They show how the runs differ, and leave "
        "out each run's own uncertainty.",
        frame,
        formats={name: words.number if key == "msy" else ".2f" for key in columns for name in columns[key]},
        spanners={Text(quantities[key][0]): names for key, names in columns.items()},
        headers={
            name: level for names in columns.values() for name, level in zip(names, levels, strict=True)
        },
        group="Axis",
    )


def failures(grid: FittedGrid, label: str) -> Table | Group:
    if not grid.failed:
        return Group()
    rows = [{"Run": result.id, "Reason": " ".join(result.problems)} for result in grid.failed[:_MOST_LISTED]]
    caption = f"The {words.count(len(grid.failed), 'run')} of the grid that could not be used, and why."
    if len(grid.failed) > _MOST_LISTED:
        caption += f" These are the first {_MOST_LISTED}; `stockpaper fit --all` lists them all."
    return grid.paper.table(label, caption, pd.DataFrame(rows))
