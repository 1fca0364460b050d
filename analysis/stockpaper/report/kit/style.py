"""One figure style. matplotlib is imported only when a figure is really drawn."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from math import ceil
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from stockpaper.fitting.result import LEVEL
from stockpaper.report.kit import calendar

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SHORTEST_LINE = 8
WIDTH = 6.5
"""The width of the text, in inches. Figures are drawn at the size at which they are printed."""

BAND_QUANTILES = (0.5 - LEVEL / 2, 0.25, 0.5, 0.75, 0.5 + LEVEL / 2)

# Okabe and Ito's palette, then Tol's, both made for colour-blind readers.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9"
INK, GREY = "#1A1A1A", "#8C8C8C"
COLOURS = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY, "#332288", "#999933", "#882255", GREY)
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "<", ">", "h")
LINES = ("-", "--", "-.", ":")
SEXES = {"female": (RED, "-"), "male": (BLUE, "--"), "combined": (INK, "-")}
QUADRANT_COLOURS = {
    "healthy": "#4DBB9D",
    "overfishing": "#F2B94D",
    "overfished": "#F7EF8E",
    "both": "#C8500A",
}
"""The Kobe colours, in shades that also differ in lightness."""

_RC: dict[str, Any] = {
    "font.size": 8.5,
    "axes.titlesize": 8.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.labelsize": 8.5,
    "figure.labelsize": 8.5,
    "xtick.labelsize": 7.5,
    "ytick.labelsize": 7.5,
    "legend.fontsize": 7.5,
    "legend.title_fontsize": 7.5,
    "legend.frameon": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 9),
    "grid.color": "#E6E6E6",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.4,
    "lines.markersize": 3.5,
    "mathtext.default": "regular",
}


@contextmanager
def styled() -> Iterator[None]:
    import matplotlib
    from cycler import cycler

    with matplotlib.rc_context({**_RC, "axes.prop_cycle": cycler(color=COLOURS)}):  # type: ignore[dict-item]
        yield


def panels(
    count: int = 1, columns: int = 1, height: float = 3.0, **sharing: Any
) -> tuple["Figure", list["Axes"]]:
    """A figure of the text's width with `count` panels, each row `height` inches tall, a page at most."""
    from matplotlib.figure import Figure

    columns = min(columns, count)
    rows = ceil(count / columns)
    figure = Figure(figsize=(WIDTH, min(height * rows, 7.8)), layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)
    for position, unused in enumerate(axes[count:], count):
        axes[position - columns].tick_params(labelbottom=True)
        unused.remove()
    return figure, axes[:count]


def fitted_title(axes: "Axes", title: str, count: int) -> None:
    """A title that keeps within one of `count` panels: up to three in a row, or four if over 12."""
    width = 96 // (4 if count > 12 else min(count, 3))
    lines = [part for line in title.split("\n") for part in _wrapped(line, width)]
    axes.set_title("\n".join(lines), fontsize=7.5 if max(map(len, lines), default=0) < 0.8 * width else 6.5)


def part_titles(figure: "Figure") -> None:
    """Wrap each title that would run into the next one, or off the figure."""
    from matplotlib.text import Text

    titles = {
        axes: text
        for axes in figure.axes
        for text in axes.get_children()
        if isinstance(text, Text)
        and "$" not in (words := text.get_text())
        and words == axes.get_title("left") != ""
    }
    engine = figure.get_layout_engine()
    tight = any(text.get_window_extent().width > 0.8 * axes.bbox.width for axes, text in titles.items())
    if not (tight and engine):
        return
    engine.execute(figure)
    for axes, text in titles.items():
        box, whole = axes.bbox, text.get_text()
        row = [other.bbox for other in titles if abs(other.bbox.y1 - box.y1) < box.height / 2]
        beside = [other.x0 for other in row if other.x0 > box.x1]
        room, width = min(beside, default=figure.bbox.x1) - box.x0 - 3, max(map(len, whole.split("\n")))
        while text.get_window_extent().width > room and (width := width - 1) > _SHORTEST_LINE:
            text.set_fontsize(min(float(text.get_fontsize()), 7))
            text.set_text("\n".join(part for line in whole.split("\n") for part in _wrapped(line, width + 1)))


def _wrapped(text: str, width: int) -> list[str]:
    """Names in models often have no spaces, so an underscore may end a line too."""
    lines = [""]
    for piece in re.findall(r"[^ _]+[ _]*|[ _]+", text):
        if lines[-1] and len(lines[-1] + piece.rstrip()) > width:
            lines.append("")
        lines[-1] += piece
    return [line.rstrip() for line in lines]


def line_style(position: int) -> dict[str, Any]:
    """Lines differ by dash as well as by colour."""
    return {
        "color": COLOURS[position % len(COLOURS)],
        "linestyle": LINES[(position + position // len(COLOURS)) % len(LINES)],
    }


def with_gaps(table: pd.DataFrame) -> pd.DataFrame:
    """Add empty rows for the missing years of a table indexed by year, so that no line crosses a gap."""
    return table.reindex(range(int(table.index.min()), int(table.index.max()) + 1))


def yearly_line(axes: "Axes", values: pd.Series, colour: str = BLUE, **line: Any) -> None:
    """A line that crosses no gap. A year with no neighbour, as in a survey of every other year, is a dash."""
    values = with_gaps(values.to_frame()).iloc[:, 0]
    axes.plot(values, color=colour, **line)
    alone = values[values.notna() & values.shift(1).isna() & values.shift(-1).isna()]
    axes.plot(alone, linestyle="none", marker="_", markersize=6, markeredgewidth=1.4, color=colour)


def ribbon(axes: "Axes", series: pd.DataFrame, colour: str = BLUE, scale: float = 1, **line: Any) -> None:
    """Draw `estimate` as a line, and `lower` to `upper` as a band, against the index of years."""
    series = with_gaps(series) / scale
    axes.fill_between(series.index, series["lower"], series["upper"], color=colour, alpha=0.18, linewidth=0)
    yearly_line(axes, series["estimate"], colour, **line)


def band_limits(draws: np.ndarray) -> np.ndarray:
    """`BAND_QUANTILES` of draws whose last axis is the year, with the axes (quantile, year)."""
    return np.asarray(np.quantile(draws.reshape(-1, draws.shape[-1]), BAND_QUANTILES, axis=0))


def fan(axes: "Axes", years: Sequence[int] | pd.Index, limits: np.ndarray, colour: str = BLUE) -> None:
    """Draw `band_limits` as a line inside two bands."""
    axes.plot(years, limits[2], color=colour, label="Median")
    for step, share, alpha in ((1, 0.5, 0.3), (0, LEVEL, 0.14)):
        look = {"color": colour, "alpha": alpha, "linewidth": 0, "label": f"{share:.0%} interval"}
        axes.fill_between(years, limits[step], limits[-1 - step], **look)  # type: ignore[arg-type]


def reference_line(axes: "Axes", level: float = 1, **line: Any) -> None:
    axes.axhline(level, color=INK, linewidth=0.8, linestyle=(0, (4, 3)), **line)


def year_axis(axes: "Axes", label: str = "Year", ticks: int | str = "auto") -> None:
    from matplotlib.ticker import FuncFormatter, MaxNLocator

    if calendar.current().split and label in ("Year", ""):
        axes.xaxis.set_major_formatter(FuncFormatter(lambda year, _: calendar.label(round(year))))
        room = int(axes.get_position().width * WIDTH / (0.11 * len(calendar.label(2000))))
        ticks = max(2, min(room, ticks) if isinstance(ticks, int) else room)
    axes.xaxis.set_major_locator(MaxNLocator(ticks, integer=True, steps=[1, 2, 5, 10]))  # type: ignore[arg-type]
    axes.set_xlabel(label)


def widen_years(axes: "Axes", first: float, last: float) -> None:
    """Left alone, an axis of one or two years spans centuries or fractions of a year."""
    if last - first < 4:
        axes.set_xlim(first - 2, last + 2)


def from_zero(axes: "Axes", label: str = "") -> None:
    """Start the vertical axis at zero, with thousands separators."""
    from matplotlib.ticker import StrMethodFormatter

    axes.set_ylim(bottom=0)
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    axes.set_ylabel(label)


def log_axis(axes: "Axes") -> None:
    """A logarithmic vertical axis, with plain numbers."""
    from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

    axes.set_yscale("log")
    low, high = axes.get_ylim()
    steps = (1,) if high / low > 300 else (1, 2, 5) if high / low > 8 else (1, 1.5, 2, 3, 5, 7)
    axes.yaxis.set_major_locator(LogLocator(subs=steps))
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    axes.yaxis.set_minor_formatter(NullFormatter())


def legend_below(figure: "Figure", axes: "Axes | Sequence[Axes]", columns: int = 4) -> None:
    """One legend for the whole figure, where it can hide no data."""
    entries: dict[str, Any] = {}
    for panel in np.atleast_1d(np.asarray(axes, dtype=object)):
        handles, labels = panel.get_legend_handles_labels()
        entries |= {
            label: handle for label, handle in zip(labels, handles, strict=True) if label not in entries
        }
    if entries:
        fitting = max(1, 105 // (max(len(label) for label in entries) + 8))
        figure.legend(
            list(entries.values()), list(entries), loc="outside lower center", ncols=min(columns, fitting)
        )
