"""Figures of marginal prior and posterior densities."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from stockpaper.report.kit import style, words
from stockpaper.report.kit.elements import Figure
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.terms import F_AXIS, Units
from stockpaper.report.kit.text import Text, escape, plot_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ON_LOG_SCALE = {"k", "bmsy", "biomass", "biomass_first", "msy"}
_SYMBOLS = {
    "r": "*r*",
    "k": "*K*",
    "initial_depletion": "the initial depletion",
    "shape": "the shape",
    "process_error": "the process error",
}


def _axis_names(paper: Paper, run: str) -> dict[str, Units]:
    """Each quantity's axis label, with the scale that goes with it."""
    terms, quantities = paper.terms(run), paper.result(run).quantities
    stock = terms.units(quantities["k"].estimate)
    catch = Units.readable(terms.catch_units, quantities["msy"].estimate)
    now = paper.biomass_years
    return {
        "k": Units(f"K ({stock.name})", stock.scale),
        "r": Units("r (per year)"),
        "msy": Units(f"MSY ({catch.name})", catch.scale),
        "bmsy": Units(f"$B_{{MSY}}$ ({stock.name})", stock.scale),
        "biomass_first": Units(f"B in {paper.first_year} ({stock.name})", stock.scale),
        "biomass": Units(f"B in {now} ({stock.name})", stock.scale),
        "depletion": Units(f"B/K in {now}"),
        "b_over_bmsy": Units(f"{terms.b_axis} in {now}"),
        "f_over_fmsy": Units(f"{F_AXIS} in {paper.fishing_years}"),
        "initial_depletion": Units(f"B/K in {paper.first_year}"),
    }


def density(draws: np.ndarray, logarithmic: bool) -> tuple[np.ndarray, np.ndarray]:
    """A kernel density, reflected at the ends of the draws so that a prior's bounds stay sharp."""
    values = np.log(draws.ravel()) if logarithmic else draws.ravel()
    low, high = values.min(), np.quantile(values, 0.995)
    heights, edges = np.histogram(values, 200, (low, high if high > low else low + 1e-9), density=True)
    width = max(1.06 * np.subtract(*np.quantile(values, [0.75, 0.25])) / 1.34 * len(values) ** -0.2, 1e-12)
    kernel = np.exp(-0.5 * (np.arange(-60, 61) * (edges[1] - edges[0]) / width) ** 2)
    smooth = np.convolve(np.pad(heights, 60, mode="symmetric"), kernel / kernel.sum(), mode="valid")
    middles = (edges[1:] + edges[:-1]) / 2
    return (np.exp(middles) if logarithmic else middles), smooth


def _finish(axes: "Axes", name: str, label: str) -> None:
    from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, StrMethodFormatter

    if name in _ON_LOG_SCALE:
        axes.set_xscale("log")
        low, high = axes.get_xlim()
        steps = (1,) if high > 60 * low else (1, 3) if high > 12 * low else (1, 2, 5)
        axes.xaxis.set_major_locator(LogLocator(subs=steps) if high > 5 * low else MaxNLocator(3))
        axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
        axes.xaxis.set_minor_formatter(NullFormatter())
    axes.set(xlabel=label, yticks=[], ylim=(0, None))


def _plain_name(paper: Paper, name: str) -> str:
    """A parameter in words, with the label of its index or fleet if there is one for each."""
    kind, _, member = name.partition(".")
    member = paper.index_label(member) if kind.endswith("index_error") else paper.fleet_label(member)
    return words.capital(kind.replace("_", " ")) + (f", {member}" if member else "")


def against_priors(paper: Paper, run: str, label: str) -> Figure:
    """What the data changed: each estimated parameter's prior and posterior."""
    result, axis_names = paper.result(run), _axis_names(paper, run)
    names = [key.removeprefix("prior/") for key in result.draws if key.startswith("prior/")]
    names = [name for name in names if name in result.draws]

    def draw() -> "style.Figure":
        figure, axes = style.panels(len(names), columns=3, height=2.1)
        for panel, name in zip(axes, names, strict=True):
            units = axis_names.get(name) or Units(plot_text(_plain_name(paper, name)))
            prior, posterior = (
                density(result.draws[key] / units.scale, name in _ON_LOG_SCALE)
                for key in (f"prior/{name}", name)
            )
            panel.fill_between(*prior, color=style.GREY, alpha=0.35, linewidth=0, label="Prior")
            panel.plot(*posterior, color=style.BLUE, label="Posterior")
            _finish(panel, name, units.name)
        figure.supylabel("Density")
        style.legend_below(figure, axes)
        return figure

    caption = (
        f"Prior and posterior densities of the parameters of {escape(run)}. *K* is on a logarithmic scale."
    )
    return paper.figure(
        label, caption, f"Prior and posterior densities of {words.count(len(names), 'parameter')}.", draw
    )


def compared(paper: Paper, runs: Sequence[str], label: str, about: str) -> Figure:
    """The marginal posteriors of several runs, laid over each other."""
    results = paper.converged(runs)
    axis_names = _axis_names(paper, next(iter(results)))
    del axis_names["initial_depletion"]

    def draw() -> "style.Figure":
        figure, axes = style.panels(len(axis_names), columns=3, height=1.55)
        for panel, (name, units) in zip(axes, axis_names.items(), strict=True):
            for position, (run, result) in enumerate(results.items()):
                x, y = density(result.draws[name] / units.scale, name in _ON_LOG_SCALE)
                panel.plot(x, y, label=plot_text(run), linewidth=1.1, **style.line_style(position))
            _finish(panel, name, units.name)
        figure.supylabel("Density")
        style.legend_below(figure, axes, columns=5)
        return figure

    caption = (
        f"Marginal posterior densities in {about}. Sizes are on logarithmic scales.{paper.left_out(runs)}"
    )
    return paper.figure(
        label, caption, f"Posterior densities of nine quantities in {len(results)} runs.", draw
    )


def narrowing(paper: Paper, run: str) -> dict[str, float]:
    """For each leading parameter that has a prior, its posterior's SD over its prior's, on the log scale."""
    draws = paper.result(run).draws
    return {
        symbol: float(np.log(draws[name]).std() / np.log(draws[f"prior/{name}"]).std())
        for name, symbol in _SYMBOLS.items()
        if f"prior/{name}" in draws and name in draws
    }


def learned(paper: Paper, run: str) -> Text:
    """How much the data narrowed the priors."""
    parts = [f"{words.percent(share)} for {symbol}" for symbol, share in narrowing(paper, run).items()]
    if not parts:
        return Text("")
    return Text(
        "On the log scale, the posterior's standard deviation as a share of the prior's is "
        f"{words.listing(parts)}."
    )
