"""What the sections of the diagnostics chapter share."""

from collections.abc import Iterable
from math import isfinite
from typing import Any

from stockpaper.diagnostics.compositions import APART
from stockpaper.diagnostics.jitter import SAME_OBJECTIVE
from stockpaper.report.kit import points, words
from stockpaper.report.kit.pages import Item as Item
from stockpaper.report.kit.pages import paged_figures as paged_figures
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.terms import f_ratio
from stockpaper.report.kit.text import Text, escape

COMPONENT_NAMES = {
    "index": "indices",
    "length": "length compositions",
    "age": "age compositions",
    "size_at_age": "sizes at age",
    "discard": "discards",
    "mean_size": "mean body sizes",
    "size_frequency": "size frequencies",
}


def source_label(paper: Paper, name: object) -> str:
    """The label of a fleet or an index, with any words that set some of its samples apart."""
    source, *parts = str(name).split(APART)
    return paper.source_label(source) + (f" ({', '.join(parts)})" if parts else "")


def component_name(component: object) -> str:
    return COMPONENT_NAMES.get(str(component), str(component).replace("_", " "))


def series_name(paper: Paper, run: str, series: str) -> str:
    """In Markdown, as it reads inside a sentence."""
    terms = paper.terms(run)
    return {"b_over_bmsy": terms.b_ratio(), "f_over_fmsy": f_ratio()}.get(series, terms.stock)


def sentences(parts: Iterable[str]) -> Text:
    return Text(" ".join(part for part in parts if part))


def local_optimum(paper: Paper, run: str, fall: float, place: str, status: float) -> str:
    """A sentence if another fit, whose B/Bmsy is `status`, has an objective that is lower by `fall`."""
    if not fall > SAME_OBJECTIVE:
        return ""
    text = f"{escape(run)} is at a local optimum: the objective is {words.fixed(fall)} lower {place}"
    if isfinite(status):
        own, ratio = (
            paper.result(run).quantities["b_over_bmsy"].estimate,
            paper.terms(run).b_ratio(paper.biomass_years),
        )
        text += f", where {ratio} is {words.ratio(status)} against {words.ratio(own)}"
        text += (
            f", which reverses the stock's status{' relative to MSY' * (not points.is_msy(paper))}"
            if (status < 1) != (own < 1)
            else ""
        )
    return f"{text}."


def by_run(found: Iterable[tuple[str, str]]) -> str:
    """For instance "A and B in Run 1; and C in Run 2", from pairs of a run and a thing in Markdown."""
    runs: dict[str, list[str]] = {}
    for run, thing in found:
        runs.setdefault(run, []).append(thing)
    parts = [f"{words.listing(things)} in {escape(run)}" for run, things in runs.items()]
    return "; ".join([*parts[:-1], f"and {parts[-1]}"]) if len(parts) > 1 else "".join(parts)


def peel_colour(peel: int, most: int) -> Any:
    """From dark to light as more years go."""
    from matplotlib import colormaps

    return colormaps["viridis"](0.15 + 0.75 * (peel - 1) / max(most - 1, 1))


def p_value(value: float) -> str:
    return "< 0.001" if value < 0.001 else words.fixed(value, 3)
