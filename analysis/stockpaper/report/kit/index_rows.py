"""Draw an index that may have several values in a year, or values of any sign."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from stockpaper.diagnostics.index_rows import index_times, is_normal, is_yearly
from stockpaper.fitting.result import Z
from stockpaper.report.kit import style
from stockpaper.report.kit.paper import Paper

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def observed(paper: Paper) -> pd.DataFrame:
    """The data's indices, with the `time` and `normal` of `index_fit`."""
    rows = paper.data.indices
    normal = {*rows["index"][rows["value"] <= 0]}
    for run in paper.references:
        if (fit := paper.result(run).tables.get("index_fit")) is not None and is_normal(fit):
            normal |= {*fit["index"][fit["normal"]]}
    seasons = max([1, *rows["season"], *paper.data.seasonal_catch["season"]])
    within = ((rows["month"] - 1) / 12).fillna((rows["season"] - 0.5) / seasons)
    return rows.assign(time=rows["year"] + within, normal=rows["index"].isin(normal))


def error_bars(axes: "Axes", rows: pd.DataFrame, column: str, colour: str) -> None:
    values, reach = rows[column], Z * rows["se_log"].fillna(0)
    low, high = (
        (values - reach, values + reach)
        if is_normal(rows)
        else (values / np.exp(reach), values * np.exp(reach))
    )
    axes.vlines(
        index_times(rows), low, high, color=colour, linewidth=0.7 if is_yearly(rows) else 0.4, alpha=0.6
    )


def path(rows: pd.DataFrame, column: str) -> pd.Series:
    """A column against time, with a blank wherever more than a year passes, so that no line crosses a gap."""
    if is_yearly(rows):
        return style.with_gaps(rows.set_index("year")[[column]].groupby(level=0).mean())[column]
    values = rows.set_index("time")[column].sort_index()
    times = values.index.to_numpy()
    blanks = pd.Series(np.nan, times[1:][np.diff(times) > 1.01] - 0.5, float)
    return pd.concat([values, blanks]).sort_index(kind="stable")


def line(axes: "Axes", rows: pd.DataFrame, column: str, **look: Any) -> None:
    if is_yearly(rows):
        style.yearly_line(axes, rows.groupby("year")[column].mean(), **look)
    else:
        look.setdefault("linewidth", 0.9)
        axes.plot(path(rows, column), color=style.BLUE, **look)


def value_axis(axes: "Axes", values: pd.Series | pd.DataFrame, label: str = "") -> None:
    """From zero, unless some value is below it."""
    if np.nanmin(values.to_numpy(float)) >= 0:
        style.from_zero(axes, label)
    else:
        axes.set_ylabel(label)
