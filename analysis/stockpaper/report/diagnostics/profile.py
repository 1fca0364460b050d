"""The likelihood profile over ln R0."""

from collections.abc import Sequence
from math import isnan

import pandas as pd

from stockpaper.diagnostics.profile import THRESHOLD, Profile
from stockpaper.report.diagnostics.common import (
    component_name,
    local_optimum,
    paged_figures,
    sentences,
    source_label,
)
from stockpaper.report.kit import style, words
from stockpaper.report.kit.elements import Group
from stockpaper.report.kit.evidence import diagnoses
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.text import Text, escape, plot_text

LN_R0 = "ln *R*~0~"

_TALLEST = 10.0
_MOST_LINES = 9
_VISIBLE = 0.05


def profiles(paper: Paper) -> dict[str, Profile]:
    return {one.run: one.profile for one in diagnoses(paper) if one.profile is not None}


def text(paper: Paper) -> Text:
    return sentences(
        part for run, profile in profiles(paper).items() for part in _findings(paper, run, profile)
    )


def better(paper: Paper, run: str, profile: Profile) -> str:
    """A sentence if the profile passes below the run's own fit."""
    best = profile.total.idxmin()
    place = f"at an {LN_R0} of {words.fixed(best)}"
    return local_optimum(paper, run, profile.improvement, place, profile.status[best])


def _findings(paper: Paper, run: str, profile: Profile) -> list[str]:
    if len(profile.total) == 1:
        return [f"No point of the profile of {escape(run)} could be fitted."]
    parts = [
        f"In {escape(run)} the estimate of {LN_R0} is {words.fixed(profile.estimate)}.",
        better(paper, run, profile),
        f"Measured from the profile's lowest point, {_interval(profile)}.",
    ]
    preferences, ends = profile.preferences, (profile.total.index[0], profile.total.index[-1])
    places = [
        f"the {component_name(component)} {'at' if position else 'are fitted best at'} {words.fixed(best)}"
        + (" (an end of the profile)" if best in ends else "")
        for position, (component, best) in enumerate(preferences["best"].items())
    ]
    if places:
        parts.append(words.capital(f"{words.listing(places)}."))
    pulling = [
        f"the {component_name(name)}" for name, gain in preferences["gain"].items() if gain > THRESHOLD
    ]
    if len(places) > 1 and pulling:
        parts.append(
            f"The sources of data conflict: {words.listing(pulling)} would gain more than {THRESHOLD} by "
            "moving."
        )
    if profile.too_small:
        parts.append(f"At {words.fixed(profile.too_small[-1])} the stock is too small to give the catch.")
    if profile.failed:
        parts.append(
            f"The fit did not converge at {words.listing(map(words.fixed, profile.failed), 'or')}, which "
            "the profile leaves out."
        )
    return parts


def _interval(profile: Profile) -> str:
    low, high = profile.interval
    first, last = (words.fixed(profile.total.index[end]) for end in (0, -1))
    if isnan(low) and isnan(high):
        return f"no value from {first} to {last} can be ruled out: the data say little about the stock's size"
    if isnan(high):
        return (
            f"the 95% interval starts at {words.fixed(low)} and is still open at {last}: the data do not "
            "rule out a larger stock"
        )
    if isnan(low):
        return (
            f"the 95% interval ends at {words.fixed(high)} and is still open at {first}: the data do not "
            "rule out a smaller stock"
        )
    return f"the 95% interval is {words.fixed(low)} to {words.fixed(high)}"


def _largest(lines: pd.DataFrame) -> pd.DataFrame:
    """The columns that change most, in their own order."""
    reach = lines.max()
    return lines.loc[:, lines.columns.isin(reach[reach > _VISIBLE].nlargest(_MOST_LINES).index)]


def figure(paper: Paper, label: str) -> Group:
    rows = []
    for run, profile in profiles(paper).items():
        components = _largest(profile.components).rename(
            columns=lambda name: words.capital(component_name(name))
        )
        fleets = _largest(profile.fleets)
        fleets.columns = [
            plot_text(f"{source_label(paper, fleet)} ({part.replace('_', ' ')})") for part, fleet in fleets
        ]
        rows.append((plot_text(run), profile.total, components, fleets))
    caption = (
        f"Likelihood profile over {LN_R0}, by component (left) and by the indices and fleets that change "
        "most (right). Each line is a negative log likelihood less its own minimum. The dashed line is "
        f"{THRESHOLD}, and steep lines are cut off."
    )
    alt = "Line charts of the change in each part of the likelihood against log unfished recruitment."
    return paged_figures(paper, label, caption, alt, _draw, rows, 2)


def _draw(rows: Sequence[tuple[str, pd.Series, pd.DataFrame, pd.DataFrame]]) -> "style.Figure":
    figure, axes = style.panels(2 * len(rows), columns=2, height=3.2)
    for (run, total, components, fleets), left, right in zip(rows, axes[::2], axes[1::2], strict=True):
        left.plot(total, color=style.INK, linewidth=2, marker="o", label="Total")
        top = 1.05 * min(max(total.max(), 2 * THRESHOLD), _TALLEST)
        for chart, lines in ((left, components), (right, fleets)):
            for position, (name, values) in enumerate(lines.items()):
                chart.plot(values, label=name, linewidth=1.1, **style.line_style(position))
            style.reference_line(chart, THRESHOLD)
            chart.set(xlabel="ln $R_0$", ylim=(-0.02 * top, top))
            if chart is left or len(lines.columns):
                chart.legend(
                    loc="upper center", bbox_to_anchor=(0.5, -0.2), ncols=2, fontsize=6.5, columnspacing=1
                )
        left.set(title=run, ylabel="Change in negative log likelihood")
    return figure
