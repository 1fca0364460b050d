"""Fits to the length and age compositions."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from stockpaper.diagnostics.compositions import (
    LARGE_RESIDUAL,
    LARGE_SHARE,
    aggregate,
    fitted_compositions,
    fleet_summaries,
    pearson_residuals,
    yearly_means,
)
from stockpaper.diagnostics.residuals import RUNS_LEVEL
from stockpaper.fitting.result import Z
from stockpaper.report.diagnostics.common import by_run, p_value, paged_figures, sentences, source_label
from stockpaper.report.kit import style, words
from stockpaper.report.kit.elements import Group, Table
from stockpaper.report.kit.evidence import diagnoses
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.text import Text, escape, plot_text

Panels = Sequence[tuple[str, pd.DataFrame]]

_AXES = {"length": "Length (cm)", "age": "Age (years)", "size": "Length (cm)", "weight": "Weight (kg)"}
_ALT = {
    "fit": "Observed and expected proportions by {}",
    "means": "Observed and expected mean {} over time",
    "residuals": "Bubble plots of residuals by year and {}",
}
_LARGEST_BUBBLE = 4.0
_BUBBLES: dict[bool, dict[str, Any]] = {
    True: {"color": style.BLUE, "linewidths": 0},
    False: {"facecolors": "none", "edgecolors": style.RED, "linewidths": 0.4},
}


def fitted(paper: Paper) -> list[tuple[str, str, pd.DataFrame]]:
    """The run, the component and its fit."""
    return [(one.run, *item) for one in diagnoses(paper) for item in fitted_compositions(one.result).items()]


def _summaries(paper: Paper) -> pd.DataFrame:
    parts = [
        fleet_summaries(fit).reset_index().assign(run=run, kind=kind) for run, kind, fit in fitted(paper)
    ]
    table = pd.concat(parts, ignore_index=True)
    return table.assign(fleet=[source_label(paper, fleet) for fleet in table["fleet"]])


def text(paper: Paper) -> Text:
    table = _summaries(paper)

    def named(rows: pd.DataFrame) -> str:
        kinds = rows["kind"].map(lambda kind: f" ({kind}s)" if table["kind"].nunique() > 1 else "")
        return by_run((row.run, escape(row.fleet) + kinds[row.Index]) for row in rows.itertuples())

    large, runs = named(table[table["large_share"] > LARGE_SHARE]), named(table[table["runs_p"] < RUNS_LEVEL])
    beyond = f"more than {LARGE_SHARE:.0%} of the Pearson residuals lie beyond ±{LARGE_RESIDUAL:g}"
    means = f"residuals of mean {words.listing(table['kind'].unique(), 'or')}"
    passed = (
        f"Where they can be tested, the {means} pass the runs test." if table["runs_p"].notna().any() else ""
    )
    return sentences(
        [
            words.capital(f"{beyond} for {large}.") if large else f"For no fleet do {beyond}.",
            f"The {means} have too few runs for {runs}, which suggests a change over time that the model "
            "lacks."
            if runs
            else passed,
        ]
    )


def table(paper: Paper, label: str) -> Table:
    columns = {
        "run": "Run",
        "fleet": "Fleet",
        "kind": "Data",
        "samples": "Samples",
        "sample_size": "Mean size",
        "large_share": "Large residuals",
        "runs_p": "Runs test",
        "francis": "Francis",
        "mcallister_ianelli": "McAllister–Ianelli",
    }
    dispersed = any("dispersed" in fit and fit["dispersed"].any() for *_, fit in fitted(paper))
    methods = ["Francis", "McAllister–Ianelli"]
    return paper.table(
        label,
        "Fits to the compositions. Sample sizes are those that the likelihood used, and large Pearson "
        f"residuals lie beyond ±{LARGE_RESIDUAL:g}. The runs test gives *p* for the residuals of each "
        "year's mean. A multiplier below 1 says that the samples have more weight than their fit can "
        "justify." + " The size of a Dirichlet-multinomial sample is its effective size." * dispersed,
        _summaries(paper)[list(columns)].rename(columns=columns),
        formats={"Large residuals": ".1%", "Runs test": p_value},
        spanners={"Multiplier asked for": methods},
        group="Run",
    )


def figures(paper: Paper, label: str) -> Group:
    """Three figures for each kind of composition, of the first run that has any.

    The first kind's labels are `label` with -fit, -means and -residuals. A second kind's end in its name.
    """
    found = fitted(paper)
    shown = []
    for position, (run, kind, fit) in enumerate(item for item in found if item[0] == found[0][0]):
        about, suffix = f"{kind} compositions in {escape(run)}", f"-{kind}" if position else ""
        fleets = [
            (plot_text(source_label(paper, name)), rows) for name, rows in fit.groupby("fleet", sort=False)
        ]
        sexes = [
            (name if sex == "combined" else f"{name}, {sex}s", rows)
            for name, both in fleets
            for sex, rows in both.groupby("sex")
        ]
        plans: dict[str, tuple[Callable[..., style.Figure], Panels, str]] = {
            "fit": (
                _draw_fit,
                fleets,
                f"The {about}, summed over the years in proportion to their sample sizes. Dots are "
                "observed, and lines expected.",
            ),
            "means": (
                _draw_means,
                fleets,
                f"The mean of each year's {about}. Bars are {words.INTERVAL} intervals at the sample sizes "
                "that the likelihood used.",
            ),
            "residuals": (
                _draw_residuals,
                sexes,
                f"Pearson residuals of the {about}. A circle's area grows with its residual, up to "
                f"±{_LARGEST_BUBBLE:g}, and is filled where more was observed than expected.",
            ),
        }
        for name, (draw, panels, caption) in plans.items():
            alt = f"{_ALT[name].format(kind)}, in {words.count(len(panels), 'panel')}."
            shown.append(
                paged_figures(
                    paper,
                    f"{label}-{name}{suffix}",
                    caption,
                    alt,
                    partial(draw, kind=kind),
                    panels,
                    8 if name == "residuals" else 12,
                )
            )
    return Group(shown)


def _title(chart: "style.Axes", title: str, count: int) -> None:
    columns = 2 if count == 4 else min(count, 3)
    if len(title) > 78 // columns:
        style.fitted_title(chart, title, columns)
    else:
        chart.set_title(title)


def _layout(count: int) -> tuple["style.Figure", list["style.Axes"]]:
    return style.panels(count, 2 if count in (2, 4) else 3, height=2.4 if count < 4 else 1.9)


def _draw_fit(panels: Panels, kind: str) -> "style.Figure":
    figure, axes = _layout(len(panels))
    for chart, (title, fit) in zip(axes, panels, strict=True):
        for sex, rows in aggregate(fit).groupby("sex"):
            colour, dashes = style.SEXES[str(sex)]
            chart.plot(
                rows["midpoint"],
                rows["observed"],
                "s" if sex == "male" else "o",
                color=colour,
                markersize=2.2,
            )
            chart.plot(
                rows["midpoint"],
                rows["expected"],
                color=colour,
                linestyle=dashes,
                linewidth=1.1,
                label=words.capital(str(sex)),
            )
        _title(chart, title, len(panels))
        chart.set_xlabel(_AXES[kind])
        style.from_zero(chart)
    figure.supylabel("Proportion of the sample")
    style.legend_below(figure, axes)
    return figure


def _draw_means(panels: Panels, kind: str) -> "style.Figure":
    figure, axes = _layout(len(panels))
    for chart, (title, fit) in zip(axes, panels, strict=True):
        means = yearly_means(fit).droplevel("fleet")
        look: dict[str, Any] = {"color": style.INK, "markersize": 2.2, "elinewidth": 0.6, "label": "Observed"}
        chart.errorbar(means.index, means["observed"], Z * means["standard_error"], fmt="o", **look)
        style.yearly_line(chart, means["expected"], label="Expected")
        _title(chart, title, len(panels))
        style.year_axis(chart, ticks=4)
    figure.supylabel(f"Mean {_AXES[kind].lower()}")
    style.legend_below(figure, axes)
    return figure


def _draw_residuals(panels: Panels, kind: str) -> "style.Figure":
    figure, axes = style.panels(len(panels), columns=2, height=2.6 if len(panels) < 3 else 2.1)
    for chart, (title, fit) in zip(axes, panels, strict=True):
        # Several samples of one year share a circle, scaled to keep a variance of one.
        cells = pearson_residuals(fit).groupby([fit["year"], fit["midpoint"]]).agg(["sum", "count"])
        residuals = (cells["sum"] / np.sqrt(cells["count"])).dropna().clip(-_LARGEST_BUBBLE, _LARGEST_BUBBLE)
        for above, values in residuals.groupby(residuals > 0):
            years, bins = (values.index.get_level_values(level) for level in (0, 1))
            chart.scatter(years, bins, 7 * values.abs(), rasterized=True, **_BUBBLES[above])
        _title(chart, title, min(len(panels), 2))
        chart.grid(False)
        style.year_axis(chart, "", ticks=6)
    for value in (-3, -1, 1, 3):
        axes[0].scatter([], [], 7 * abs(value), label=words.fixed(value, 0), **_BUBBLES[value > 0])
    figure.supylabel(_AXES[kind])
    style.legend_below(figure, axes[0])
    return figure
