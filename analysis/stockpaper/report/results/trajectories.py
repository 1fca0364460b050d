"""Figures of the stock's history."""

from collections.abc import Iterable, Mapping, Sequence
from math import isnan
from typing import TYPE_CHECKING, Any

from stockpaper.advice.status import has_errors
from stockpaper.fitting.result import Result
from stockpaper.report.kit import calendar, sources, style, words
from stockpaper.report.kit.axes import stock_axis, stock_units
from stockpaper.report.kit.elements import Figure
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.terms import F_AXIS, Terms, Units, f_ratio
from stockpaper.report.kit.text import escape, plot_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LOG_SCALE = " The scale is logarithmic, because the interval reaches far above the estimate."


def _is_skewed(terms: Terms, results: Iterable[Result]) -> bool:
    """Whether an interval reaches so high that a linear axis would flatten the estimates."""
    series = [result.series[terms.series] for result in results]
    reach = max(table["upper"].max() / table["estimate"].max() for table in series)
    return reach > 4 and all(table["lower"].min() > 0 for table in series)


def _history(axes: "Axes", result: Result, terms: Terms, units: Units, logarithmic: bool) -> None:
    label = words.capital(terms.centre) + f", with {words.INTERVAL} interval" * has_errors(result)
    style.ribbon(axes, result.series[terms.series], scale=units.scale, label=label)
    level = result.quantities[terms.at_msy].estimate / units.scale
    if not isnan(level):
        style.reference_line(axes, level, label=f"${terms.symbol}_{{MSY}}$")
    if logarithmic:
        style.log_axis(axes)
    else:
        style.from_zero(axes)


def stock_history(paper: Paper, run: str, label: str) -> Figure:
    """Biomass, or spawning output, with its interval."""
    result, terms = paper.result(run), paper.terms(run)
    units, skewed = stock_units(terms, [result]), _is_skewed(terms, [result])

    def draw() -> "style.Figure":
        figure, (axes,) = style.panels(height=2.9)
        _history(axes, result, terms, units, skewed)
        axes.set_ylabel(stock_axis(terms, units))
        style.year_axis(axes)
        style.legend_below(figure, axes)
        return figure

    values = result.series[terms.series]["estimate"] / units.scale
    when = (
        "in" if paper.output or paper.spawns_late(run) or paper.is_mean_of_periods(run) else "at the start of"
    )
    caption = (
        f"{words.capital(terms.stock)} {when} each year in the {escape(paper.title(run))}"
        + f": {terms.centre} and {words.INTERVAL} interval" * has_errors(result)
        + "."
        + f" The dashed line is {terms.b('MSY')}." * (not isnan(result.quantities[terms.at_msy].estimate))
    ) + (_LOG_SCALE if skewed else "")
    alt = (
        f"Line chart of {terms.stock}, from {words.number(values.iloc[0])} in "
        f"{calendar.label(values.index[0])} to {words.number(values.iloc[-1])} {units.name} in "
        f"{calendar.label(values.index[-1])}. It is lowest in {calendar.label(values.idxmin())}."
    )
    return paper.figure(label, caption, alt, draw)


def stock_histories(paper: Paper, runs: Sequence[str], label: str, about: str) -> Figure:
    """As `stock_history`, with a panel for each run."""
    results, terms = paper.converged(runs), paper.terms(runs[0])
    units, skewed = stock_units(terms, list(results.values())), _is_skewed(terms, results.values())

    def draw() -> "style.Figure":
        figure, axes = style.panels(len(results), columns=4 if len(results) > 6 else 3, height=1.9)
        for panel, (run, result) in zip(axes, results.items(), strict=True):
            _history(panel, result, terms, units, skewed)
            panel.set_title(plot_text(run))
            style.year_axis(panel, ticks=3)
        figure.supylabel(stock_axis(terms, units))
        return figure

    caption = (
        f"{words.capital(terms.stock)} in {about}: {terms.centre} and {words.INTERVAL} interval, with "
        f"{terms.b('MSY')} dashed. Each panel has its own {'logarithmic ' if skewed else ''}scale."
        f"{paper.left_out(runs)}"
    )
    return paper.figure(
        label, caption, f"Line charts of {terms.stock} over time in {len(results)} runs.", draw
    )


def relative_history(paper: Paper, runs: Sequence[str], label: str) -> Figure:
    """B/Bmsy and F/Fmsy of a few runs, with their intervals."""
    results = {run: paper.result(run) for run in runs}
    names = {run: words.capital(paper.title(run)) for run in runs}
    symbols = " or ".join(dict.fromkeys(paper.terms(run).b_axis for run in runs))

    def draw() -> "style.Figure":
        figure, axes = style.panels(2, columns=2, height=2.9)
        for panel, series, name in zip(axes, ("b_over_bmsy", "f_over_fmsy"), (symbols, F_AXIS), strict=True):
            for position, (run, result) in enumerate(results.items()):
                look = style.line_style(position)
                style.ribbon(
                    panel, result.series[series], look.pop("color"), label=plot_text(names[run]), **look
                )
            style.reference_line(panel)
            style.from_zero(panel, name)
            style.year_axis(panel)
        style.legend_below(figure, axes)
        return figure

    ratios = words.listing(dict.fromkeys(paper.terms(run).b_ratio() for run in runs), "or")
    caption = (
        f"The history of {ratios} (left) and of {f_ratio()} (right){sources.with_intervals(paper, runs[0])}."
        f"{sources.yearly_f(paper, *runs)}"
    )
    alt = "Two line charts: the stock and fishing mortality over time, each relative to its level at MSY."
    return paper.figure(label, caption, alt, draw)


def alternatives(
    paper: Paper, panels: Mapping[str, Mapping[str, str]], label: str, about: str, relative: bool = False
) -> Figure:
    """Many runs' trajectories. Each panel maps legend entries to runs, and its first is drawn in bold."""
    runs = list(dict.fromkeys(run for lines in panels.values() for run in lines.values()))
    results, terms = paper.converged(runs), paper.terms(runs[0])
    units = Units("") if relative else stock_units(terms, list(results.values()))
    series = "b_over_bmsy" if relative else terms.series
    shared = len({tuple(lines) for lines in panels.values()}) == 1

    def draw() -> "style.Figure":
        height = 3.9 if len(panels) == 1 else 3.0 if shared else 2.6
        figure, axes = style.panels(len(panels), columns=2, height=height, sharey=not shared)
        for panel, (title, lines) in zip(axes, panels.items(), strict=True):
            for position, (name, run) in enumerate(lines.items()):
                look: dict[str, Any] = {"color": style.INK, "linewidth": 2.2, "zorder": 3}
                look = style.line_style(position - 1) | {"linewidth": 1.0} if position else look
                if run in results:
                    panel.plot(
                        results[run].series[series]["estimate"] / units.scale, label=plot_text(name), **look
                    )
            if relative:
                style.reference_line(panel)
            panel.set_title(plot_text(title))
            style.year_axis(panel)
        for panel in axes:
            style.from_zero(panel, terms.b_axis if relative else stock_axis(terms, units))
            if not shared:
                columns = 2 if len(panel.lines) < 8 else 3
                panel.legend(
                    loc="upper left", ncols=columns, fontsize=6, columnspacing=0.8, borderaxespad=0.1
                )
        if shared:
            style.legend_below(figure, axes, columns=5)
        else:
            axes[0].set_ylim(top=1.45 * axes[0].get_ylim()[1])
        return figure

    what = terms.b_ratio() if relative else words.capital(terms.stock)
    caption = f"{what} ({terms.centre}) in {about}.{paper.left_out(runs)}"
    return paper.figure(
        label, caption, f"Line chart of {terms.stock} over time in {len(results)} runs.", draw
    )
