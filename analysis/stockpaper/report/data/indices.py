"""Abundance indices, and the models' fits to them."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from stockpaper.diagnostics.index_criteria import index_criteria
from stockpaper.fitting.result import Z
from stockpaper.report.kit import style, words
from stockpaper.report.kit.elements import Figure, Group, Table
from stockpaper.report.kit.fitted_indices import fitted_by
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.text import Text, escape, plot_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _ordered(paper: Paper) -> list[str]:
    """Those that the settings describe come first, in their order."""
    present = paper.data.index_names
    return list(dict.fromkeys([*(name for name in paper.settings.indices if name in present), *present]))


def _observations(axes: "Axes", rows: pd.DataFrame, column: str, colour: str, **look: Any) -> None:
    values, spread = rows[column], np.exp(Z * rows["se_log"].fillna(0))
    axes.vlines(rows["year"], values / spread, values * spread, color=colour, linewidth=0.7, alpha=0.6)
    axes.plot(
        style.with_gaps(rows.set_index("year")[[column]].groupby(level=0).mean())[column],
        color=colour,
        **look,
    )


def criteria_table(paper: Paper, label: str) -> Table:
    """What the data themselves say for and against each index."""
    found = index_criteria(paper.data).loc[_ordered(paper)]
    used = {name for run in paper.references for name in fitted_by(paper, run)["index"]}
    frame = pd.DataFrame({"Index": map(paper.index_label, found.index)})
    titles = {
        "coverage": "Share of years",
        "behind": "Years out of date",
        "scatter": "Scatter",
        "largest_step": "Largest yearly change",
        "agreement": "Agreement",
    }
    frame[list(titles.values())] = found[list(titles)].to_numpy()
    frame["In a base case"] = [name in used for name in found.index]
    caption = (
        "Evidence on each index. Scatter is the root mean square of its log values around a smoother. "
        "The largest change is the factor between two successive years, which a long-lived stock "
        "cannot make large. Agreement is the mean correlation with the indices that share at least "
        "five years with it."
    )
    formats = dict(zip(titles.values(), (".0%", ".0f", ".2f", ".2f", ".2f"), strict=True))
    return paper.table(label, caption, frame, formats=formats)


def figure(paper: Paper, label: str) -> Figure | Group:
    """Every index, scaled to its mean."""
    order = _ordered(paper)
    if not order:
        return Group()
    table = paper.data.indices
    table = table.assign(value=table["value"] / table.groupby("index")["value"].transform("mean"))
    used = {name for run in paper.references for name in fitted_by(paper, run)["index"]}

    def draw() -> "style.Figure":
        chart, axes = style.panels(len(order), 2 if len(order) < 9 else 3, height=1.45, sharex=True)
        chart.set_figheight(max(chart.get_figheight(), 2.6))
        for panel, name in zip(axes, order, strict=True):
            colour = style.BLUE if name in used else style.GREY
            _observations(
                panel,
                table[table["index"] == name],
                "value",
                colour,
                marker="o",
                linewidth=0.9,
                markersize=2.5,
            )
            panel.set_title(plot_text(paper.index_label(name) + (" (base case)" if name in used else "")))
            style.from_zero(panel)
            style.year_axis(panel, "", ticks=6)
        chart.supylabel("Index (relative to its mean)")
        chart.supxlabel("Year")
        return chart

    caption = (
        f"Indices of abundance (CPUE), each divided by its mean. Bars are {words.INTERVAL} intervals from "
        "the standard errors that came with the data. Those in blue are fitted by a base case."
    )
    return paper.figure(
        label, caption, f"Time series of {words.count(len(order), 'index', 'indices')}.", draw
    )


def table(paper: Paper, label: str) -> Table | Group:
    rows = []
    for name in _ordered(paper):
        about, values = paper.settings.index(name), paper.data.indices.loc[lambda t, n=name: t["index"] == n]
        users = [run for run in paper.references if name in set(fitted_by(paper, run)["index"])]
        rows.append(
            {
                "Index": name,
                "Label": about.label,
                "Description": about.description,
                "Years": words.years([values["year"].min(), values["year"].max()]),
                "Values": len(values),
                "Mean SE of log": values["se_log"].mean(),
                "Base cases": ", ".join(users) or None,
            }
        )
    if not rows:
        return Group()
    frame = pd.DataFrame(rows).dropna(axis=1, how="all")
    formats = {"Mean SE of log": ".3f"}
    return paper.table(
        label, "The indices of abundance, and the base cases that fit them.", frame, formats=formats
    )


def fits(paper: Paper, run: str, label: str) -> Figure | Group:
    """Observed and expected values of each fitted index, with the residuals beside them."""
    used = fitted_by(paper, run)
    order = [name for name in _ordered(paper) if name in set(used["index"])]
    if not order:
        return Group()

    def draw() -> "style.Figure":
        chart, axes = style.panels(
            2 * len(order), 2 if len(order) < 6 else 4, height=1.9 if len(order) < 6 else 1.5
        )
        for name, fit, residuals in zip(order, axes[::2], axes[1::2], strict=True):
            rows = used[used["index"] == name]
            _fit_panel(fit, rows)
            fit.set_title(plot_text(paper.index_label(name)))
            residuals.bar(rows["year"], rows["residual"], color=style.BLUE, width=0.6)
            residuals.axhline(0, color=style.INK, linewidth=0.6)
            residuals.set_ylabel("Log residual")
            style.year_axis(residuals, ticks=5 if len(order) < 6 else 2)
            style.year_axis(fit, ticks=5 if len(order) < 6 else 2)
        style.legend_below(chart, axes)
        return chart

    caption = (
        f"Fit of {escape(run)} to its indices, and the residuals, ln(observed/expected). Bars around the "
        f"observations are {words.INTERVAL} intervals from the errors that the likelihood used."
    )
    return paper.figure(
        label, caption, "Observed and fitted indices over time, beside their residuals.", draw
    )


def _fit_panel(axes: "Axes", rows: pd.DataFrame) -> None:
    _observations(
        axes, rows, "observed", style.INK, marker="o", linestyle="none", markersize=2.5, label="Observed"
    )
    expected = rows.groupby("year").mean(numeric_only=True).rename(columns={"expected": "estimate"})
    if "lower" in expected:
        style.ribbon(axes, expected, label=f"Expected, with {words.INTERVAL} interval")
    else:
        style.yearly_line(axes, expected["estimate"], label="Expected")
    style.from_zero(axes, "Index (own units)")


def fit_panels(paper: Paper, runs: Sequence[str], label: str, about: str) -> Figure:
    """One panel for each index of each run."""
    panels = {
        f"{run}: {paper.index_label(str(name))}": rows
        for run in paper.converged(runs)
        for name, rows in fitted_by(paper, run).groupby("index", sort=False)
    }

    def draw() -> "style.Figure":
        chart, axes = style.panels(len(panels), 3 if len(panels) < 13 else 4, height=1.65)
        for panel, (title, rows) in zip(axes, panels.items(), strict=True):
            _fit_panel(panel, rows)
            panel.set(title=plot_text(title), ylabel="")
            style.year_axis(panel, "", ticks=3)
        chart.supylabel("Index (own units)")
        style.legend_below(chart, axes)
        return chart

    caption = f"Fits to the indices, by year, in {about}.{paper.left_out(runs)}"
    return paper.figure(label, caption, "Observed and fitted indices over time, in a panel for each.", draw)


def fit_quality(paper: Paper, run: str) -> Text:
    """How the residuals compare with the errors that the run assumed."""
    used = fitted_by(paper, run)
    if used.empty:
        return Text("The run is fitted to no index.")
    parts = [
        f"{words.fixed(np.sqrt((rows['residual'] ** 2).mean()), 3)} for "
        f"{escape(paper.index_label(str(name)))} (assumed {words.fixed(rows['se_log'].mean(), 3)})"
        for name, rows in used.groupby("index", sort=False)
    ]
    return Text(f"The root mean square of the log residuals is {words.listing(parts)}.")
