"""Kobe plots: biomass against fishing mortality, each relative to its level at MSY."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from stockpaper.advice.status import QUADRANTS, has_status, status, status_draws
from stockpaper.fitting.result import Result
from stockpaper.report.kit import calendar, points, sources, style, words
from stockpaper.report.kit.elements import Figure, Group
from stockpaper.report.kit.evidence import is_bettered
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.terms import F_AXIS, f_ratio
from stockpaper.report.kit.text import escape, plot_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

QUADRANT_NAMES = {
    "healthy": "Not overfished, no overfishing",
    "overfishing": "Overfishing only",
    "overfished": "Overfished only",
    "both": "Overfished and overfishing",
}
_BY_MSY = {
    "healthy": "Stock above, F below MSY level",
    "overfishing": "Both above MSY level",
    "overfished": "Both below MSY level",
    "both": "Stock below, F above MSY level",
}
"""For a run whose words of status belong to other reference points."""


def background(axes: "Axes", b: Sequence[float] | np.ndarray, f: Sequence[float] | np.ndarray) -> None:
    """Colour the four quadrants, on axes that hold all of `b` and `f`."""
    right, top = (max(least, 1.07 * float(np.nanmax(values))) for least, values in ((2.0, b), (1.6, f)))
    corners = {
        "healthy": (1, right, 0, 1),
        "overfishing": (1, right, 1, top),
        "overfished": (0, 1, 0, 1),
        "both": (0, 1, 1, top),
    }
    for name, (x0, x1, y0, y1) in corners.items():
        axes.fill_between([x0, x1], y0, y1, color=style.QUADRANT_COLOURS[name], alpha=0.55, linewidth=0)
    axes.axhline(1, color=style.INK, linewidth=0.6)
    axes.axvline(1, color=style.INK, linewidth=0.6)
    axes.set(xlim=(0, right), ylim=(0, top))
    axes.grid(False)


def whole_percentages(shares: Sequence[float]) -> list[int]:
    """Round shares so that they still add to 100, by largest remainder."""
    exact = 100 * np.asarray(shares)
    rounded = np.floor(exact).astype(int)
    rounded[np.argsort(rounded - exact, kind="stable")[: 100 - rounded.sum()]] += 1
    return [int(value) for value in rounded]


def _cross(axes: "Axes", result: Result, **look: Any) -> None:
    b, f = result.quantities["b_over_bmsy"], result.quantities["f_over_fmsy"]
    errors: dict[str, Any] = {"xerr": [[b.estimate - b.lower], [b.upper - b.estimate]]}
    errors |= {"yerr": [[f.estimate - f.lower], [f.upper - f.estimate]]}
    errors = {key: reach for key, reach in errors.items() if np.isfinite(reach).all()}
    axes.errorbar(b.estimate, f.estimate, **errors, **look)


def _path(result: Result) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    b, f = (result.series[name]["estimate"] for name in ("b_over_bmsy", "f_over_fmsy"))
    years = b.index.intersection(f.index)
    return years.to_numpy(), b[years].to_numpy(), f[years].to_numpy()


def _trajectory(axes: "Axes", result: Result, status_label: str, cloud: bool) -> None:
    years, b, f = _path(result)
    draws_b, draws_f = status_draws(result)
    upper_b, upper_f = (result.quantities[name].upper for name in ("b_over_bmsy", "f_over_fmsy"))
    background(axes, [*b, upper_b, np.quantile(draws_b, 0.98)], [*f, upper_f, np.quantile(draws_f, 0.98)])
    found = status(result, msy=True)
    if cloud and found.has_quadrants:
        every = max(1, len(draws_b) // 700)
        look: dict[str, Any] = {"color": "#404040", "alpha": 0.22, "markersize": 2, "markeredgewidth": 0}
        axes.plot(draws_b[::every], draws_f[::every], "o", **look, label=f"Uncertainty in {status_label}")
    axes.plot(b, f, color=style.INK, linewidth=0.7, zorder=3)
    size = 14 if cloud else 7
    axes.scatter(b, f, c=years, cmap="Greys", s=size, edgecolors=style.INK, linewidths=0.4, zorder=4)
    mark: dict[str, Any] = {"markeredgecolor": style.INK, "markersize": 7 if cloud else 5, "zorder": 5}
    axes.plot(b[0], f[0], "s", color="white", label=calendar.label(years[0]), **mark)
    label = status_label + f", with {words.INTERVAL} intervals" * found.has_probabilities
    _cross(axes, result, fmt="D", color=style.BLUE, elinewidth=1.3, label=label, **mark)


def kobe(paper: Paper, run: str, label: str) -> Figure | Group:
    """A run's trajectory, the uncertainty in its status, and the probability of each quadrant."""
    if not has_status(paper.result(run)):
        return Group()
    result, terms, found = paper.result(run), paper.terms(run), status(paper.result(run), msy=True)
    bettered, names = (
        is_bettered(paper, run),
        _BY_MSY if any(points.thresholds(paper, run)) else QUADRANT_NAMES,
    )
    when = paper.status_period
    unknown = bettered or not found.has_quadrants
    chances = (
        whole_percentages(list(found.quadrants.values())) if found.has_quadrants else [0] * len(QUADRANTS)
    )
    shares = dict(zip(QUADRANTS, chances, strict=True))

    def draw() -> "style.Figure":
        from matplotlib.patches import Patch

        figure, (axes,) = style.panels(height=3.7)
        _trajectory(axes, result, when, cloud=True)
        axes.set(xlabel=terms.b_axis, ylabel=F_AXIS)
        patches = [
            Patch(
                facecolor=style.QUADRANT_COLOURS[name],
                alpha=0.55,
                label=names[name] + f": {share}%" * (not unknown),
            )
            for name, share in shares.items()
        ]
        figure.legend(
            handles=patches,
            title=None if unknown else "Probability",
            loc="outside right upper",
            alignment="left",
        )
        figure.legend(*axes.get_legend_handles_labels(), loc="outside right lower")
        return figure

    source = "posterior draws" if result.draws else "draws from the two ratios' joint lognormal distribution"
    caption = (
        f"Kobe plot of the {escape(paper.title(run))}. The circles are each year's {terms.centre}, from "
        f"white in {paper.first_year} to black in {paper.last_year}."
        + f" The grey points are {source}, for {when}." * found.has_quadrants
        + " The quadrants have no probabilities, as the correlation of the two ratios is not known."
        * (found.has_probabilities and not found.has_quadrants)
    ) + " They describe this optimum only, and another fits better." * bettered
    caption += sources.yearly_f(paper, run)
    alt = (
        f"Kobe plot. In {when} the {terms.stock} is {words.ratio(found.b_over_bmsy.estimate)} times its "
        f"level at MSY and fishing mortality is {words.ratio(found.f_over_fmsy.estimate)} times its own."
    )
    return paper.figure(label, caption, alt, draw)


def kobe_panels(paper: Paper, runs: Sequence[str], label: str, about: str) -> Figure:
    """A small Kobe trajectory for each run. `about` says what the runs are."""
    results, terms = paper.converged(runs), paper.terms(runs[0])
    when = paper.status_period

    def draw() -> "style.Figure":
        figure, axes = style.panels(len(results), columns=4 if len(results) > 6 else 3, height=2.1)
        for panel, (run, result) in zip(axes, results.items(), strict=True):
            _trajectory(panel, result, when, cloud=False)
            panel.set_title(plot_text(run))
        figure.supxlabel(terms.b_axis)
        figure.supylabel(F_AXIS)
        return figure

    caption = (
        f"Kobe plots of {about}, from {paper.first_year} (white square) to {when} (diamond, with "
        f"{words.INTERVAL} intervals).{paper.left_out(runs)}"
    )
    return paper.figure(label, caption, f"Kobe trajectories of {words.count(len(results), 'run')}.", draw)


def kobe_points(paper: Paper, groups: Mapping[str, Sequence[str]], label: str, about: str) -> Figure:
    """The status of many runs, with one colour and marker for each group."""
    runs = [run for group in groups.values() for run in group]
    results, terms = paper.converged(runs), paper.terms(runs[0])

    def draw() -> "style.Figure":
        figure, (axes,) = style.panels(height=3.7)
        _points(
            axes, {name: [results[run] for run in group if run in results] for name, group in groups.items()}
        )
        axes.set(xlabel=terms.b_axis, ylabel=F_AXIS)
        figure.legend(loc="outside right center")
        return figure

    healthy = sum(not (found.overfished or found.overfishing) for found in map(status, results.values()))
    caption = (
        f"{terms.b_ratio()} and {f_ratio()} in {paper.status_period}, with {words.INTERVAL} intervals, "
        f"for {about}.{paper.left_out(runs)}{paper.other_years(runs)}"
    )
    alt = (
        f"Kobe plot of {len(results)} runs, of which {healthy} are neither overfished nor subject to "
        "overfishing."
    )
    return paper.figure(label, caption, alt, draw)


def kobe_point_panels(
    paper: Paper, panels: Mapping[str, Mapping[str, Sequence[str]]], label: str, about: str
) -> Figure:
    """As `kobe_points`, with a panel for each set of groups."""
    runs = [run for groups in panels.values() for group in groups.values() for run in group]
    results, terms = paper.converged(runs), paper.terms(runs[0])

    def draw() -> "style.Figure":
        figure, axes = style.panels(len(panels), columns=2, height=2.7)
        for panel, (title, groups) in zip(axes, panels.items(), strict=True):
            _points(
                panel, {name: [results[run] for run in ids if run in results] for name, ids in groups.items()}
            )
            panel.set(title=plot_text(title), xlabel=terms.b_axis, ylabel=F_AXIS)
        style.legend_below(figure, axes, columns=3)
        return figure

    caption = (
        f"Status in {paper.status_period}, with {words.INTERVAL} intervals, for "
        f"{about}.{paper.left_out(runs)}{paper.other_years(runs)}"
    )
    return paper.figure(label, caption, f"Kobe plots of {len(results)} runs in {len(panels)} panels.", draw)


def _points(axes: "Axes", groups: Mapping[str, Sequence[Result]]) -> None:
    def values(results: Sequence[Result], name: str) -> np.ndarray:
        found = [result.quantities[name] for result in results]
        return np.array([[value.estimate, value.lower, value.upper] for value in found]).reshape(-1, 3).T

    everything = [result for results in groups.values() for result in results]
    background(axes, values(everything, "b_over_bmsy")[2], values(everything, "f_over_fmsy")[2])
    for position, (name, results) in enumerate(groups.items()):
        (b, *b_limits), (f, *f_limits) = values(results, "b_over_bmsy"), values(results, "f_over_fmsy")
        axes.hlines(f, *b_limits, color=style.INK, linewidth=0.35, alpha=0.3)
        axes.vlines(b, *f_limits, color=style.INK, linewidth=0.35, alpha=0.3)
        marker, colour = style.MARKERS[position % 10], style.COLOURS[position % 10]
        look: dict[str, Any] = {
            "markeredgecolor": "white",
            "markeredgewidth": 0.4,
            "markersize": 5.5,
            "zorder": 3,
        }
        axes.plot(b, f, marker, color=colour, label=plot_text(name), **look)
