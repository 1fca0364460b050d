"""The figures of a CPUE model, other than its maps."""

from typing import TYPE_CHECKING

import pandas as pd

from stockpaper.report.cpue.subject import FAMILIES, Subject, nominal, with_limits
from stockpaper.report.cpue.tables import units
from stockpaper.report.kit import style, words
from stockpaper.report.kit.elements import Figure
from stockpaper.report.kit.text import plot_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _by_name(table: pd.DataFrame, column: str) -> dict[str, pd.Series]:
    return {str(name): rows.set_index("year")[column] for name, rows in table.groupby("name", sort=False)}


def _years(axes: "Axes", years: pd.Index, label: str = "Year", ticks: int | str = "auto") -> None:
    style.widen_years(axes, years.min(), years.max())
    style.year_axis(axes, label, ticks)


def index(subject: Subject) -> Figure:
    limits = with_limits(subject["index"], "index")
    lines = {"Nominal": nominal(subject)}
    if subject.model.reporting_rate:
        lines["Nominal, before the filter"] = nominal(subject, "unfiltered")
    others = list(_by_name(subject["family_indices"], "index").items())[1:]
    lines |= {words.capital(FAMILIES[name]): values for name, values in others}

    def draw() -> "style.Figure":
        chart, (axes,) = style.panels(height=3.0)
        style.ribbon(axes, limits, label="Standardised", zorder=3)
        for at, (name, values) in enumerate(lines.items(), 1):
            look = style.line_style(at)
            axes.plot(
                style.with_gaps(values.to_frame()),
                label=name,
                marker=style.MARKERS[at],
                ms=2.5,
                lw=0.9,
                **look,
            )
        style.from_zero(axes, "CPUE, scaled to a mean of 1")
        _years(axes, limits.index)
        style.legend_below(chart, axes, columns=3)
        return chart

    caption = f"Nominal and standardised CPUE of {subject.title}, with its {words.INTERVAL} interval."
    caption += " The other families have the same terms." * bool(others)
    return subject.paper.figure(subject.label("fig", "index"), caption, "Line chart of CPUE by year.", draw)


def steps(subject: Subject) -> Figure | None:
    indices = _by_name(subject["step_indices"], "index")
    if len(indices) < 2:
        return None

    def draw() -> "style.Figure":
        chart, panels = style.panels(
            len(indices), 2 if len(indices) < 5 else 3, 1.6, sharex=True, sharey=True
        )
        before = None
        for axes, (name, values) in zip(panels, indices.items(), strict=True):
            if before is not None:
                style.yearly_line(axes, before, style.ORANGE, linestyle="--", linewidth=1, label="Without it")
            style.yearly_line(axes, values, label="With this term")
            axes.set_title(plot_text(name if before is None else f"+ {name}"))
            _years(axes, values.index, "", 4)
            before = values
        style.from_zero(panels[0])
        chart.supylabel("Index")
        style.legend_below(chart, panels)
        return chart

    caption = f"Step plot of {subject.title}. Each panel adds a term to the model of the one before."
    return subject.paper.figure(subject.label("fig", "steps"), caption, "Line charts of the index.", draw)


def influence(subject: Subject) -> Figure | None:
    if not (terms := _by_name(subject["influence"], "influence")):
        return None

    def draw() -> "style.Figure":
        chart, panels = style.panels(
            len(terms), 2 if len(terms) in (2, 4) else 3, 1.6, sharex=True, sharey=True
        )
        for axes, (name, values) in zip(panels, terms.items(), strict=True):
            style.reference_line(axes)
            style.yearly_line(axes, values, marker="o", markersize=2.5, linewidth=1)
            axes.set_title(plot_text(name))
            _years(axes, values.index, "", 4)
        chart.supylabel("Influence")
        return chart

    caption = (
        f"The influence of each term on {subject.title} [@bentley2012]. Above 1, that year’s fishing was "
        "where, when or how catch rates are high, and the index is lowered for it."
    )
    return subject.paper.figure(subject.label("fig", "influence"), caption, "Line charts of influence.", draw)


def residuals(subject: Subject) -> Figure:
    quantiles = subject["residual_quantiles"]
    spreads = {"Year": subject["residuals_by_year"], "Tenth of expected catch": subject["residuals_by_tenth"]}

    def draw() -> "style.Figure":
        chart, (first, *panels) = style.panels(3, 3, 2.2)
        first.axline((0, 0), slope=1, color=style.INK, linewidth=0.8, linestyle="--")
        first.plot(quantiles["normal"], quantiles["residual"], "o", markersize=2)
        first.set(xlabel="Normal quantile", ylabel="Quantile residual")
        for axes, (name, table) in zip(panels, spreads.items(), strict=True):
            places = table.iloc[:, 0]
            axes.vlines(places, table["q05"], table["q95"], color=style.BLUE, linewidth=0.6)
            axes.vlines(places, table["q25"], table["q75"], color=style.BLUE, linewidth=2.2)
            axes.plot(places, table["q50"], "o", color=style.INK, markersize=2)
            for level in (-1.645, 0, 1.645):
                style.reference_line(axes, level)
            style.year_axis(axes, name, 4)
        return chart

    caption = (
        f"Randomised quantile residuals of the model for {subject.title}. Bars hold half of them and lines "
        "90%. If the model is right, the points follow the diagonal, and the lines end at the outer dashes."
    )
    alt = "A normal quantile plot, and the spread of the residuals by year and by expected catch."
    return subject.paper.figure(subject.label("fig", "residuals"), caption, alt, draw)


def preferences(subject: Subject) -> Figure | None:
    if (table := subject.result.tables.get("preferences")) is None:
        return None
    table = table[table["hooks"] >= 0.01]

    def draw() -> "style.Figure":
        chart, panels = style.panels(table["property"].nunique(), 2, 2.6)
        groups = list(dict.fromkeys(table["group"]))
        for axes, (name, rows) in zip(panels, table.groupby("property", sort=False), strict=True):
            for group, own in rows.groupby("group", sort=False):
                look = style.line_style(groups.index(group))
                axes.plot(
                    (own["lower"] + own["upper"]) / 2,
                    own["preference"],
                    marker="o",
                    label=plot_text(group),
                    **look,
                )
            style.from_zero(axes, "Preference")
            axes.set_xlabel(plot_text(words.capital(str(name))))
        style.legend_below(chart, panels, columns=8)
        return chart

    caption = (
        f"The habitat preferences of {subject.title}, as shares of the highest. Classes that held under 1% "
        "of the hooks are not shown."
    )
    return subject.paper.figure(subject.label("fig", "habitat"), caption, "Line charts of preference.", draw)


def catch(subject: Subject) -> Figure:
    limits, observed = with_limits(subject["catch"], "catch"), subject["catch"].set_index("year")["observed"]
    unit = units(subject)

    def draw() -> "style.Figure":
        chart, (axes,) = style.panels(height=2.5)
        style.ribbon(axes, limits, label="Estimated")
        if observed.any():
            axes.bar(observed.index, observed, color=style.GREY, alpha=0.6, label="Observed")
            style.legend_below(chart, axes)
        style.from_zero(axes, f"Catch ({unit})")
        _years(axes, limits.index)
        return chart

    caption = f"{words.capital(subject.title)}, with its {words.INTERVAL} interval."
    return subject.paper.figure(subject.label("fig", "raised"), caption, "Line chart of catch by year.", draw)
