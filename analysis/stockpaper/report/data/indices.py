"""Abundance indices, and the models' fits to them."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from stockpaper.diagnostics import output_notes
from stockpaper.diagnostics.index_criteria import index_criteria
from stockpaper.diagnostics.index_rows import index_times, is_normal, is_yearly
from stockpaper.report.kit import index_rows, style, words
from stockpaper.report.kit.elements import Figure, Group, Table
from stockpaper.report.kit.fitted_indices import fitted_by
from stockpaper.report.kit.pages import paged_figures
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.sources import errors_origin
from stockpaper.report.kit.text import Text, escape, plot_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_FITS = 10
_MOST_LISTED = 12


def _ordered(paper: Paper) -> list[str]:
    """Those that the settings describe come first, in their order."""
    present = paper.data.index_names
    return list(dict.fromkeys([*(name for name in paper.settings.indices if name in present), *present]))


def _observations(axes: "Axes", rows: pd.DataFrame, column: str, colour: str, **look: Any) -> None:
    index_rows.error_bars(axes, rows, column, colour)
    if not is_yearly(rows):
        look |= {"markersize": 1.4, "linewidth": 0.5}
    axes.plot(index_rows.path(rows, column), color=colour, **look)


def assumption(paper: Paper) -> Text:
    """What the indices are taken to measure, and how often."""
    rows, tables = index_rows.observed(paper), [paper.result(run).tables for run in paper.references]
    text = "Each is assumed to be proportional to the part of the stock that it samples"
    others = (
        output_notes.facts(paper.result(paper.output))["other_indices"].split("\t")
        if paper.output and paper.by_age
        else []
    )
    model = paper.run_settings(paper.age_structured).age_structured if paper.age_structured else None
    models = {
        name: own for name, own in (model.indices if model else {}).items() if name in paper.data.index_names
    }
    others += [name for name, own in models.items() if own.measures != "selected"]
    if named := [escape(paper.index_label(name)) for name in others if name]:
        text += (
            f", except {words.listing(named)}, which the model ties to another quantity, such as "
            "recruitment, "
            "effort or spawning output"
        )
    fits = [own["index_fit"] for own in tables if "catchability" in own.get("index_fit", ())]
    spreads = [fit.groupby("index")["catchability"].agg(lambda q: np.ptp(q) / q.abs().max()) for fit in fits]
    changing = dict.fromkeys(name for spread in spreads for name in spread.index[spread > 1e-4])
    if changing:
        text += (
            ". Catchability changes through time for "
            f"{words.listing(escape(paper.index_label(name)) for name in changing)}."
        )
    else:
        text += (
            ". Catchability does not change through time."
            if named
            else ", with a catchability that does not change through time."
        )
    if bent := [escape(paper.index_label(name)) for name, own in models.items() if own.power or own.offset]:
        text += f" The age-structured model lets {words.listing(bent)} depart from proportion."
    several = [
        escape(paper.index_label(str(name)))
        for name, own in rows.groupby("index", sort=False)
        if not is_yearly(own)
    ]
    if several:
        text += f" {words.listing(several)} {'have' if several[1:] else 'has'} more than one value in a year."
    return Text(text)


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
    caption += " Several values of one year count by their mean." * bool(
        paper.data.indices.duplicated(["index", "year"]).any()
    )
    formats = dict(zip(titles.values(), (".0%", ".0f", ".2f", ".2f", ".2f"), strict=True))
    return paper.table(label, caption, frame, formats=formats)


def figure(paper: Paper, label: str) -> Figure | Group:
    """Every index, scaled to its mean."""
    order = _ordered(paper)
    if not order:
        return Group()
    table = index_rows.observed(paper)
    values = table.groupby("index")["value"]
    signed = values.transform("min") <= 0
    means = values.transform("mean").mask(signed, 1)
    table = table.assign(
        value=table["value"] / means, se_log=table["se_log"] / means.where(table["normal"], 1)
    )
    used = {name for run in paper.references for name in fitted_by(paper, run)["index"]}

    def draw() -> "style.Figure":
        columns = 2 if len(order) < 9 else 3
        chart, axes = style.panels(len(order), columns, height=1.45, sharex=True)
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
            _title(panel, paper.index_label(name) + (" (base case)" if name in used else ""), columns)
            index_rows.value_axis(panel, table["value"][table["index"] == name])
            style.year_axis(panel, "", ticks=6)
        chart.supylabel("Index (relative to its mean)")
        chart.supxlabel("Year")
        return chart

    caption = (
        f"Indices of abundance (CPUE), each divided by its mean. Bars are {words.INTERVAL} intervals from "
        f"the standard errors {'in the report' if paper.output else errors_origin(paper)}. Those in "
        "blue are fitted by a base case."
    ) + " One that reaches zero or below is in its own units." * bool(signed.any())
    return paper.figure(
        label, caption, f"Time series of {words.count(len(order), 'index', 'indices')}.", draw
    )


def table(paper: Paper, label: str) -> Table | Group:
    rows, observed = [], index_rows.observed(paper)
    for name in _ordered(paper):
        about, values = paper.settings.index(name), observed[observed["index"] == name]
        users = [run for run in paper.references if name in set(fitted_by(paper, run)["index"])]
        rows.append(
            {
                "Index": name,
                "Label": about.label,
                "Description": about.description,
                "Years": words.years([values["year"].min(), values["year"].max()]),
                "Values": len(values),
                "Mean SE of log": np.nan if is_normal(values) else values["se_log"].mean(),
                "Mean SE": values["se_log"].mean() if is_normal(values) else np.nan,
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


def _title(axes: "Axes", title: str, columns: int) -> None:
    if len(title) > 100 // columns:
        style.fitted_title(axes, plot_text(title), columns if columns < 4 else 13)
    else:
        axes.set_title(plot_text(title))


def fits(paper: Paper, run: str, label: str) -> Figure | Group:
    """Observed and expected values of each fitted index, with the residuals beside them."""
    used = fitted_by(paper, run)
    order = [name for name in _ordered(paper) if name in set(used["index"])]
    if not order:
        return Group()
    panels = [(paper.index_label(name), used[used["index"] == name]) for name in order]
    caption = (
        f"Fit of {escape(run)} to its indices, and the residuals, ln(observed/expected)"
        f"{', or their difference where errors are normal' * is_normal(used)}. Bars around the "
        f"observations are {words.INTERVAL} intervals from the errors that the likelihood used."
    )
    alt = "Observed and fitted indices over time, beside their residuals."
    if len(panels) > _MOST_FITS:
        return paged_figures(paper, label, caption, alt, _draw_fits, panels, _MOST_FITS)
    return paper.figure(label, caption, alt, partial(_draw_fits, panels))


def _draw_fits(panels: Sequence[tuple[str, pd.DataFrame]]) -> "style.Figure":
    few = len(panels) < 6
    chart, axes = style.panels(2 * len(panels), 2 if few else 4, height=1.9 if few else 1.5)
    for (title, rows), fit, residuals in zip(panels, axes[::2], axes[1::2], strict=True):
        _fit_panel(fit, rows)
        _title(fit, title, 2 if few else 4)
        width = 0.6 if is_yearly(rows) else 0.9 / rows["year"].value_counts().max()
        residuals.bar(index_times(rows), rows["residual"], color=style.BLUE, width=width)
        residuals.axhline(0, color=style.INK, linewidth=0.6)
        residuals.set_ylabel("Residual" if is_normal(rows) else "Log residual")
        for panel in (residuals, fit):
            style.widen_years(panel, rows["year"].min(), rows["year"].max())
            style.year_axis(panel, ticks=5 if few else 2)
    style.legend_below(chart, axes)
    return chart


def _fit_panel(axes: "Axes", rows: pd.DataFrame) -> None:
    _observations(
        axes, rows, "observed", style.INK, marker="o", linestyle="none", markersize=2.5, label="Observed"
    )
    if "lower" in rows and is_yearly(rows):
        expected = rows.groupby("year").mean(numeric_only=True).rename(columns={"expected": "estimate"})
        style.ribbon(axes, expected, label=f"Expected, with {words.INTERVAL} interval")
    else:
        index_rows.line(axes, rows, "expected", label="Expected")
    index_rows.value_axis(axes, rows[["observed", "expected"]], "Index (own units)")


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
        return escape(output_notes.no_indices(paper.result(run)) or "The run is fitted to no index.")
    if used["index"].nunique() > _MOST_LISTED and not is_normal(used):
        rmse = np.sqrt((used["residual"] ** 2).groupby(used["index"]).mean())
        above = int((rmse > used.groupby("index")["se_log"].mean()).sum())
        low, high = (
            f"{words.fixed(rmse[name], 3)} ({escape(paper.index_label(name))})"
            for name in (rmse.idxmin(), rmse.idxmax())
        )
        return Text(
            f"The root mean square of the log residuals ranges from {low} to {high}. It is above the assumed "
            f"error for {words.share_of(above, len(rmse))} of the {len(rmse)} indices."
        )
    parts: dict[bool, list[str]] = {False: [], True: []}
    for name, rows in used.groupby("index", sort=False):
        show = words.number if is_normal(rows) else partial(words.fixed, decimals=3)
        parts[is_normal(rows)].append(
            f"{show(np.sqrt((rows['residual'] ** 2).mean()))} for {escape(paper.index_label(str(name)))} "
            f"(assumed {show(rows['se_log'].mean())})"
        )
    kinds = {False: "log residuals", True: "residuals in an index's own units"}
    return Text(
        " ".join(
            f"The root mean square of the {kinds[normal]} is {words.listing(own)}."
            for normal, own in parts.items()
            if own
        )
    )


def origin(paper: Paper) -> Text:
    """The end of a sentence about the indices: which of them this paper standardises."""
    own = [series.name for series in paper.study.from_records.series() if series.table == "indices"]
    if not own:
        return Text("are taken as given: this paper does not standardise them")
    if {*own} >= {*paper.data.index_names}:
        return Text("are standardised in this paper, from records of catch and effort")
    named = words.listing(escape(paper.index_label(name)) for name in own)
    return Text(f"are taken as given, except for {named}, which this paper standardises")
