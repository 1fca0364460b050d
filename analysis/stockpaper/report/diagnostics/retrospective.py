"""How estimates move as years of data are taken away."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from math import isnan

import pandas as pd

from stockpaper.advice.status import has_errors
from stockpaper.diagnostics.diagnosis import Diagnosis
from stockpaper.diagnostics.retrospective import (
    RHO_LIMITS,
    coverage,
    failed_peels,
    peel_ends,
    terminal_year,
    usable_peels,
)
from stockpaper.report.diagnostics.common import by_run, paged_figures, peel_colour, sentences, series_name
from stockpaper.report.kit import calendar, points, style, words
from stockpaper.report.kit.elements import Group, Table
from stockpaper.report.kit.evidence import diagnoses
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.terms import F_AXIS
from stockpaper.report.kit.text import Text, escape, plot_text


def peeled(paper: Paper) -> list[Diagnosis]:
    return [one for one in diagnoses(paper) if one.peels]


def method(paper: Paper) -> Text:
    depths: dict[int, list[str]] = {}
    for one in peeled(paper):
        depths.setdefault(max(one.peels), []).append(escape(one.run))
    reach = words.listing(
        words.count(depth, "year" if calendar.current().split else "calendar year")
        + (f" ({', '.join(runs)})" if len(depths) > 1 else "")
        for depth, runs in depths.items()
    )
    catch = (
        "A peel keeps the catch of those years, and loses their other observations."
        if paper.settings.diagnostics.keep_catch
        else "A peel loses the catch of those years too, so that the model ends earlier."
    )
    untested = [escape(one.run) for one in diagnoses(paper) if one.nothing_to_peel and not one.peels]
    if paper.output:
        doubts = (escape(one.doubtful_peels) for one in peeled(paper))
        return sentences(
            [
                f"{paper.program} was run again with the data peeled back, by up to "
                f"{reach.replace('calendar ', '')}.",
                *doubts,
            ]
        )
    return sentences(
        [
            f"The data were peeled back one year at a time, by up to {reach}, and fitted again. {catch}",
            f"{words.listing(untested)} cannot be tested, having no observation in those years."
            if untested
            else "",
        ]
    )


def left_out(run: str, peels: Sequence[int]) -> str:
    """A sentence that names the peels that failed, if any did."""
    if not peels:
        return ""
    several = len(peels) > 1
    return (
        f"{'Peels' if several else 'Peel'} {words.listing(map(str, peels))} of {escape(run)} did not "
        f"converge, and {'are' if several else 'is'} left out."
    )


def _failures(diagnosis: Diagnosis) -> str:
    """A report's peel may be left out for another cause than its search."""
    sentence = left_out(diagnosis.run, failed_peels(diagnosis.peels))
    return (
        sentence.replace(" did not converge, and ", " cannot be used, and ")
        if diagnosis.reported
        else sentence
    )


def text(paper: Paper) -> Text:
    found, (low, high) = peeled(paper), RHO_LIMITS
    values = [(one.run, series, rho) for one in found for series, rho in one.rho.items() if not isnan(rho)]
    outside = [
        (run, f"{series_name(paper, run, series)} ({words.beside(rho, RHO_LIMITS)})")
        for run, series, rho in values
        if not low <= rho <= high
    ]
    limits = (
        f"{words.fixed(low)} to {words.fixed(high)}, the range proposed for long-lived species [@hurtado2015]"
    )
    verdict = (
        f"Rho lies outside {limits}, for {by_run(outside)}."
        if outside
        else f"Every rho lies within {limits}."
    )
    failures = list(map(_failures, found))
    return sentences([verdict if values else "", *(reversal(paper, one) for one in found), *failures])


def reversal(paper: Paper, diagnosis: Diagnosis) -> str:
    """The peel that most plainly puts the stock on the other side of Bmsy, if one does.

    A peel that stays inside the full run's interval tells nothing that the interval does not.
    """
    ends = peel_ends(diagnosis.result, diagnosis.peels, "b_over_bmsy")
    across = ends[
        ((ends["estimate"] < 1) != (ends["full"] < 1))
        & ~ends["estimate"].between(ends["lower"], ends["upper"])
        & ends["relative_error"].notna()
    ]
    if across.empty:
        return ""
    worst = across.loc[across["relative_error"].abs().idxmax()]
    year = int(worst["year"])
    return (
        f"In {escape(diagnosis.run)}, {words.count(len(across), 'peel')} "
        f"{'reverse' if len(across) > 1 else 'reverses'} the stock's "
        f"status{' relative to MSY' * (not points.is_msy(paper))}: with observations to "
        f"{calendar.label(year)}, {paper.terms(diagnosis.run).b_ratio(year)} is "
        f"{words.ratio(worst['estimate'])}, against {words.ratio(worst['full'])} with all of them."
    )


def table(paper: Paper, label: str) -> Table:
    names = ("Stock size", "B/Bmsy", "F/Fmsy")
    rows = []
    for one in peeled(paper):
        series = dict(zip(names, one.retrospective_series, strict=True))
        rows.append(
            {"Run": one.run, "Peels used": len(usable_peels(one.peels))}
            | {f"Rho of {name}": one.rho[key] for name, key in series.items()}
            | {f"Coverage of {name}": coverage(one.result, one.peels, key) for name, key in series.items()}
        )
    rho, covered = ([f"{kind} of {name}" for name in names] for kind in ("Rho", "Coverage"))
    headings = ("Stock size", "*B*/*B*~MSY~", "*F*/*F*~MSY~")
    headers, frame = dict(zip(rho + covered, headings * 2, strict=True)), pd.DataFrame(rows)
    if not any(has_errors(one.result) for one in peeled(paper)):
        frame, covered = frame.drop(columns=covered), []
    return paper.table(
        label,
        "Mohn’s rho"
        + (
            ", and coverage: the share of the peels' last estimates that lie inside the full run's "
            f"{words.INTERVAL} interval"
        )
        * bool(covered)
        + ". Stock size, *B*, is "
        f"{words.listing(dict.fromkeys(paper.terms(one.run).stock for one in peeled(paper)), 'or')}.",
        frame,
        formats=dict.fromkeys(rho, partial(words.beside, limits=RHO_LIMITS)) | dict.fromkeys(covered, ".0%"),
        spanners={"Mohn’s rho": rho, "Coverage": covered},
        headers=headers,
    )


@dataclass(frozen=True)
class _Panel:
    title: str
    axis: str
    full: pd.DataFrame
    peels: dict[int, pd.Series]
    is_ratio: bool


def _panels(paper: Paper, diagnosis: Diagnosis) -> list[_Panel]:
    terms, whole, last = paper.terms(diagnosis.run), diagnosis.result, terminal_year(diagnosis.result)
    size, *_ = diagnosis.retrospective_series
    units = terms.units(whole.series[size]["estimate"].max())
    axes = (plot_text(f"{terms.symbol} ({units.name})"), terms.b_axis, F_AXIS)
    panels = []
    for series, axis in zip(diagnosis.retrospective_series, axes, strict=True):
        scale = units.scale if series == size else 1
        peels = {
            peel: fit.series[series].loc[: last - peel, "estimate"] / scale
            for peel, fit in usable_peels(diagnosis.peels).items()
        }
        title = plot_text(diagnosis.run) if series == size else ""
        panels.append(_Panel(title, axis, whole.series[series] / scale, peels, series != size))
    return panels


def figure(paper: Paper, label: str) -> Group:
    panels = [panel for one in peeled(paper) for panel in _panels(paper, one)]
    caption = sentences(
        [
            f"Retrospective analysis. The black line and band are the full run and its {words.INTERVAL} "
            "interval, which is cut off where it would flatten the lines."
            if any(has_errors(one.result) for one in peeled(paper))
            else "Retrospective analysis. The black line is the full run.",
            "Each peel ends in a dot, in the last year whose observations it fitted.",
            *map(_failures, peeled(paper)),
        ]
    )
    alt = "Line charts of stock size, status and fishing mortality, with a shorter line for each peel."
    return paged_figures(paper, label, caption, alt, _draw, panels, 15, together=3)


def _draw(panels: Sequence[_Panel]) -> "style.Figure":
    figure, axes = style.panels(len(panels), columns=3, height=2.5 if len(panels) == 3 else 1.9)
    most = max((peel for panel in panels for peel in panel.peels), default=1)
    for panel, chart in zip(panels, axes, strict=True):
        style.ribbon(chart, panel.full, style.INK, linewidth=1.2, label="All data")
        for peel, values in panel.peels.items():
            look = {"color": peel_colour(peel, most), "marker": "o", "markevery": [-1], "markersize": 3}
            chart.plot(values, linewidth=0.8, label=f"Peel {peel}", **look)
        if panel.is_ratio:
            style.reference_line(chart)
        tallest = max(values.fillna(0).max() for values in [panel.full["estimate"], *panel.peels.values()])
        chart.set_ylim(top=min(chart.get_ylim()[1], max(2 * tallest, 1.1 * panel.is_ratio)))
        chart.set_title(panel.title)
        style.from_zero(chart, panel.axis)
        style.year_axis(chart, "Year" if len(panels) == 3 else "", ticks=3)
    style.legend_below(figure, axes, columns=6)
    return figure
