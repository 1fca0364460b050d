"""Maps of the records, and of the model's regions."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from stockpaper.inputs.settings.cpue import Box
from stockpaper.report.cpue.coastlines import land
from stockpaper.report.cpue.subject import Subject
from stockpaper.report.kit import style, words
from stockpaper.report.kit.elements import Figure
from stockpaper.report.kit.text import escape, plot_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Window = tuple[float, float, float, float]
"""West, east, south and north."""
_MOST_AREAS = 30


def has_cells(subject: Subject) -> bool:
    return len(subject.result.tables.get("cells", ())) > 0


def hidden(subject: Subject) -> str:
    """Sentences on what the maps leave out."""
    if "map" not in subject.result.tables:
        return ""
    about = subject["map"].iloc[0]
    text = "The records do not tell the vessels apart, so no cell is hidden."
    if about["vessels_known"]:
        text = "Every cell was fished by three vessels or more."
    if about["hidden"] and not has_cells(subject):
        return "There are no maps of the records, since no cell was fished by three vessels."
    if about["hidden"]:
        text = (
            f"Cells that fewer than three vessels fished are hidden: {words.count(int(about['hidden']))}, "
            f"with {words.number(100 * about['hidden_effort'], 2)}% of the effort."
        )
    if about["unplaced"]:
        text += f" The maps lack {words.count(int(about['unplaced']), 'row')} with no position."
    return text


def _window(west: float, east: float, south: float, north: float) -> Window:
    """With room for the coasts around it, and neither very tall nor very flat."""
    margin = 0.22 * max(east - west, north - south)
    width = min(max(east - west + 2 * margin, 0.8 * (north - south + margin)), 360)
    height = max(north - south + 1.4 * margin, width / 2.6)
    lon, lat = (west + east) / 2, (south + north) / 2
    return lon - width / 2, lon + width / 2, max(lat - height / 2, -85), min(lat + height / 2, 85)


def _window_of(cells: pd.DataFrame, side: float) -> Window:
    return _window(
        cells["lon"].min(), cells["lon"].max() + side, cells["lat"].min(), cells["lat"].max() + side
    )


def _stretch(window: Window) -> float:
    """A degree of latitude, in degrees of longitude at the window's middle."""
    return float(1 / np.cos(np.radians(np.clip((window[2] + window[3]) / 2, -70, 70))))


def _shape(window: Window) -> float:
    return _stretch(window) * (window[3] - window[2]) / (window[1] - window[0])


def _degrees(value: float, sides: str) -> str:
    value = round((value + 180) % 360 - 180, 6)
    return f"{abs(value):g}°{'' if value in (0, -180) else sides[int(value > 0)]}"


def _chart(axes: "Axes", window: Window) -> None:
    """The land, over whatever has been drawn."""
    from matplotlib.collections import PolyCollection
    from matplotlib.ticker import FuncFormatter, MaxNLocator

    shore = PolyCollection(
        land(*window), facecolors="#D9D4C7", edgecolors="#7A7668", linewidths=0.25, zorder=2
    )
    shore.set_rasterized(True)
    axes.add_collection(shore)
    axes.set(xlim=window[:2], ylim=window[2:], aspect=_stretch(window))
    for axis, sides in ((axes.xaxis, "WE"), (axes.yaxis, "SN")):
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 3, 6, 10]))
        axis.set_major_formatter(FuncFormatter(lambda value, _, sides=sides: _degrees(value, sides)))
    axes.grid(False)
    axes.spines[:].set_visible(True)


def _squares(axes: "Axes", cells: pd.DataFrame, side: float, **look: Any) -> Any:
    from matplotlib.collections import PolyCollection

    corners = cells[["lon", "lat"]].to_numpy()[:, None] + side * np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
    squares = PolyCollection(list(corners), linewidths=0, antialiaseds=False, rasterized=True, **look)
    return axes.add_collection(squares)


def records(subject: Subject) -> Figure:
    cells, side = subject["cells"], float(subject["map"]["side"].iloc[0])
    window, (size, per) = _window_of(cells, side), subject.per
    layers = {
        f"Effort ({subject.model.effort})": cells["effort"],
        "Catch": cells["catch"],
        f"Catch {per}": size * cells["catch"] / cells["effort"],
        "Mean quantile residual": cells["residual"],
    }

    def draw() -> "style.Figure":
        from matplotlib.colors import Normalize, PowerNorm
        from matplotlib.ticker import EngFormatter, MaxNLocator

        chart, panels = style.panels(4, 2, min(2.5 * _shape(window), 3) + 0.5, sharex=True, sharey=True)
        chart.set_layout_engine("constrained", wspace=0.1)
        for axes, (name, values) in zip(panels, layers.items(), strict=True):
            signed, known = axes is panels[-1], values.notna()
            top = float(np.nan_to_num(values.abs().quantile(0.98))) or values.abs().max() or 1
            scale = Normalize(-max(top, 0.5), max(top, 0.5)) if signed else PowerNorm(0.5, 0, top)
            look = {
                "array": values[known].to_numpy(),
                "norm": scale,
                "cmap": "RdBu_r" if signed else "viridis",
            }
            squares = _squares(axes, cells[known], side, **look)
            _chart(axes, window)
            short = EngFormatter(sep="") if top >= 10_000 else None
            bar = axes.inset_axes((1.03, 0, 0.04, 1))
            chart.colorbar(
                squares, bar, extend="both" if signed else "max", ticks=MaxNLocator(4), format=short
            )
            axes.set_title(plot_text(name))
        return chart

    caption = (
        f"The rows that were used for {subject.title}, in {side:g}° cells and over all years. A red residual "
        f"marks more catch than the model expects. {hidden(subject)} Coastlines are those of @wessel1996."
    )
    alt = "Four maps, of effort, catch, catch rate and residuals."
    return subject.paper.figure(subject.label("fig", "maps"), caption, alt, draw)


def regions(subject: Subject) -> Figure | None:
    if subject.model.regions:
        return _boxes(subject, subject.model.regions)
    if not has_cells(subject) or not 1 < subject["cells"]["area"].nunique() <= _MOST_AREAS:
        return None
    cells, about = subject["cells"], subject["map"].iloc[0]
    side = float(about["side"])
    window = _window_of(cells, side)

    def draw() -> "style.Figure":
        chart, (axes,) = style.panels(height=min(5.5 * _shape(window), 3.4) + 0.4)
        for at, (name, own) in enumerate(cells.groupby("area")):
            _squares(axes, own, side, facecolors=style.COLOURS[at % len(style.COLOURS)], alpha=0.5)
            places = own[["lon", "lat"]].to_numpy()
            middle = places[((places - places.mean(axis=0)) ** 2).sum(axis=1).argmin()]
            _name(axes, middle[0] + side / 2, middle[1] + side / 2, str(name))
        _chart(axes, window)
        return chart

    caption = (
        f"The level of {escape(about['area'])} that has the most effort in each cell, for {subject.title}."
    )
    return subject.paper.figure(subject.label("fig", "regions"), caption, "Map of the model's areas.", draw)


def _name(axes: "Axes", lon: float, lat: float, name: str) -> None:
    behind = {"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 1.5}
    axes.text(lon, lat, plot_text(name), ha="center", va="center", fontsize=7.5, bbox=behind)


def _boxes(subject: Subject, boxes: dict[str, Box]) -> Figure:
    def wests(start: float) -> list[float]:
        return [start + (box.lon[0] - start) % 360 for box in boxes.values()]

    def east(start: float) -> float:
        return max(west + box.width for west, box in zip(wests(start), boxes.values(), strict=True))

    start = min((box.lon[0] for box in boxes.values()), key=lambda start: east(start) - start)
    edges, lats = wests(start), [edge for box in boxes.values() for edge in box.lat]
    window = _window(start, east(start), min(lats), max(lats))

    def draw() -> "style.Figure":
        chart, (axes,) = style.panels(height=min(5.5 * _shape(window), 2.6) + 0.4)
        for at, (west, (name, box)) in enumerate(zip(edges, boxes.items(), strict=True)):
            colour, sides = style.COLOURS[at % len(style.COLOURS)], [west, west + box.width]
            axes.fill_between(sides, *box.lat, facecolor=(colour, 0.25), edgecolor=style.INK, linewidth=0.6)
            _name(axes, sum(sides) / 2, sum(box.lat) / 2, name)
        _chart(axes, window)
        return chart

    caption = f"The regions of the model for {subject.title}."
    return subject.paper.figure(subject.label("fig", "regions"), caption, "Map of the model's regions.", draw)
