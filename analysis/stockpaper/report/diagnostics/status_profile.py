"""The likelihood profiles of a spatial model's status."""

from collections.abc import Sequence
from math import isnan

import pandas as pd

from stockpaper.diagnostics.status_profile import StatusProfile
from stockpaper.fitting.result import Z
from stockpaper.report.diagnostics.common import local_optimum, paged_figures, sentences, series_name
from stockpaper.report.kit import style, words
from stockpaper.report.kit.elements import Group
from stockpaper.report.kit.evidence import diagnoses
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.terms import F_AXIS
from stockpaper.report.kit.text import Text, escape, plot_text

_RISE = Z**2 / 2


def profiles(paper: Paper) -> dict[str, dict[str, StatusProfile]]:
    return {one.run: one.status_profiles for one in diagnoses(paper) if one.status_profiles}


def better(paper: Paper, run: str, found: dict[str, StatusProfile]) -> str:
    """A sentence if a profile passes below the run's own fit."""
    name = max(found, key=lambda key: found[key].improvement, default="")
    if not name:
        return ""
    place = f"where {series_name(paper, run, name)} is {words.ratio(found[name].change.idxmin())}"
    return local_optimum(paper, run, found[name].improvement, place, float("nan"))


def text(paper: Paper) -> Text:
    return sentences(
        part
        for run, found in profiles(paper).items()
        for part in (*(_finding(paper, run, *item) for item in found.items()), better(paper, run, found))
    )


def _finding(paper: Paper, run: str, name: str, profile: StatusProfile) -> str:
    ratio = series_name(paper, run, name)
    if len(profile.change) == 1:
        return f"No point of the profile of {ratio} in {escape(run)} could be fitted."
    low, high = (
        f"{side} {words.ratio(end)}" if isnan(limit) else words.ratio(limit)
        for limit, end, side in zip(
            profile.interval, profile.change.index[[0, -1]], ("below", "above"), strict=True
        )
    )
    told = f"In {escape(run)} the profile's {words.INTERVAL} interval of {ratio} runs from {low} to {high}"
    if profile.reaches():
        side, chance = ("below", profile.below()) if name == "b_over_bmsy" else ("above", 1 - profile.below())
        told += f", and the probability that it is {side} 1 is {words.probability(chance)}"
    failed = words.listing(map(words.ratio, profile.failed), "or")
    return f"{told}." + f" The fit did not converge at {failed}, which is left out." * bool(failed)


def figure(paper: Paper, label: str) -> Group:
    panels = [
        (plot_text(run), paper.terms(run).b_axis if name == "b_over_bmsy" else F_AXIS, profile.change)
        for run, found in profiles(paper).items()
        for name, profile in found.items()
    ]
    caption = (
        f"Likelihood profiles of the status in {paper.status_period}. Each point is the best fit at which "
        f"the ratio has that value. The {words.INTERVAL} interval lies below the dashed line."
    )
    return paged_figures(
        paper, label, caption, "The rise in the objective against each ratio.", _draw, panels, 6, 2
    )


def _draw(panels: Sequence[tuple[str, str, pd.Series]]) -> "style.Figure":
    figure, axes = style.panels(len(panels), columns=2, height=2.5)
    for panel, (run, ratio, change) in zip(axes, panels, strict=True):
        panel.plot(change, color=style.BLUE, marker="o")
        style.reference_line(panel, change.min() + _RISE)
        panel.axvline(1, color=style.GREY, linewidth=0.8)
        top = 1.05 * min(max(change.max(), 2 * _RISE), 12)
        panel.set(
            title=run, xlabel=ratio, ylabel="Rise in the objective", ylim=(change.min() - 0.03 * top, top)
        )
    return figure
