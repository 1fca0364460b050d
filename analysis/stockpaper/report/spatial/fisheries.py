"""A panel for each fishery: its catch, its residuals, its effort deviations and its catchability."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from stockpaper.report.kit import style, words
from stockpaper.report.kit.elements import Group
from stockpaper.report.kit.pages import paged_figures
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.text import Text, escape, plot_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_PANELS = 28
Panel = tuple[str, pd.DataFrame]


def _records(paper: Paper, run: str) -> pd.DataFrame:
    """With any columns that a report lacks left empty, and the `residual` of each catch."""
    table = paper.result(run).tables["records"]
    table = table.reindex(columns=[*{*table, "observed", "expected", "catchability", "effort_deviation"}])
    return table.assign(residual=np.log1p(table["observed"]) - np.log1p(table["expected"].clip(lower=0)))


def _figures(
    paper: Paper,
    run: str,
    label: str,
    column: str,
    caption: str,
    axis: str,
    plot: Callable[["Axes", pd.DataFrame], None],
) -> Group:
    """Of the fisheries that have any value in `column`."""
    model = paper.run_settings(run).spatial
    groups = dict(list(_records(paper, run).dropna(subset=column).groupby("fleet", sort=False)))
    order = [name for name in dict.fromkeys([*(model.fisheries if model else ()), *groups]) if name in groups]
    panels = [(plot_text(paper.fleet_label(str(name))), groups[name]) for name in order]
    if not panels:
        return Group()
    draw = partial(_draw, plot=plot, axis=axis, years=paper.data.years)
    return paged_figures(
        paper, label, caption, f"{axis} through time, for each fishery.", draw, panels, _MOST_PANELS
    )


def _draw(
    panels: Sequence[Panel], plot: Callable[["Axes", pd.DataFrame], None], axis: str, years: range
) -> "style.Figure":
    figure, axes = style.panels(len(panels), columns=3 if len(panels) < 10 else 4, height=1.08, sharex=True)
    figure.set_figheight(max(figure.get_figheight(), 2.4))
    for panel, (title, rows) in zip(axes, panels, strict=True):
        plot(panel, rows)
        style.fitted_title(panel, title, len(panels))
        style.year_axis(panel, "", ticks=3)
        panel.tick_params(labelsize=6.5)
        panel.locator_params(axis="y", nbins=3)
    axes[0].set_xlim(years.start - 1, years.stop + 1)
    figure.supylabel(axis)
    figure.supxlabel("Year")
    return figure


def _plot_catch(axes: "Axes", rows: pd.DataFrame) -> None:
    yearly = rows.groupby("year")[["observed", "expected"]].sum(min_count=1) / 1000
    style.yearly_line(axes, yearly["expected"], linewidth=0.9)
    axes.plot(yearly["observed"], "o", color=style.INK, markersize=1.5)
    axes.set_ylim(top=1.12 * yearly.max().max() or 1)
    style.from_zero(axes)


def _plot_scatter(axes: "Axes", rows: pd.DataFrame, column: str) -> None:
    axes.axhline(0, color=style.INK, linewidth=0.5)
    axes.plot(rows["time"], rows[column], "o", color=style.BLUE, markersize=1.2)


def _plot_catchability(axes: "Axes", rows: pd.DataFrame) -> None:
    relative = rows["catchability"] / rows["catchability"].mean()
    axes.plot(rows["time"], relative, "o", color=style.GREY, markersize=1)
    style.yearly_line(axes, relative.groupby(rows["year"]).mean(), linewidth=1)
    axes.set_ylim(0, 1.15 * relative.max())


def catch(paper: Paper, run: str, label: str) -> Group:
    caption = (
        f"The yearly catch of each fishery as recorded (dots) and in {escape(run)} (lines), in thousands of "
        "its own unit: fish or tonnes. A line with no dots is a catch that is not known."
    )
    return _figures(paper, run, label, "expected", caption, "Catch (thousands)", _plot_catch)


def residuals(paper: Paper, run: str, label: str) -> Group:
    caption = f"The residual of each record's catch in {escape(run)}: ln(observed/expected), each plus one."
    return _figures(
        paper, run, label, "residual", caption, "Residual", partial(_plot_scatter, column="residual")
    )


def effort(paper: Paper, run: str, label: str) -> Group:
    caption = (
        f"The effort deviations of {escape(run)}, on the log scale. Above zero, a record's CPUE is higher "
        "than the stock and the catchability explain."
    )
    plot = partial(_plot_scatter, column="effort_deviation")
    return _figures(paper, run, label, "effort_deviation", caption, "Effort deviation", plot)


def catchability(paper: Paper, run: str, label: str) -> Group:
    caption = (
        f"Catchability in {escape(run)}, relative to each fishery's mean: by record (dots), and the mean of "
        "each year (lines)."
    )
    return _figures(paper, run, label, "catchability", caption, "Relative catchability", _plot_catchability)


def fit_quality(paper: Paper, run: str) -> Text:
    """The spread of the residuals and of the effort deviations, where the run has them."""
    records = _records(paper, run)
    names = {"residual": "catch residuals", "effort_deviation": "effort deviations"}
    spreads = [
        f"{words.number(values.abs().median(), 2)} for the {name}"
        for column, name in names.items()
        if len(values := records[column].dropna())
    ]
    return Text(f"On the log scale, the median size is {words.listing(spreads)}." * bool(spreads))
