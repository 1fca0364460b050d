"""How well the peels predict the observations that they were not shown."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import isnan

import pandas as pd

from stockpaper.diagnostics.diagnosis import Diagnosis
from stockpaper.diagnostics.hindcast import MASE_LIMIT
from stockpaper.diagnostics.index_rows import index_times, is_yearly
from stockpaper.diagnostics.retrospective import failed_peels
from stockpaper.report.diagnostics.common import by_run, paged_figures, sentences, source_label
from stockpaper.report.diagnostics.retrospective import left_out
from stockpaper.report.kit import index_rows, style, words
from stockpaper.report.kit.elements import Group
from stockpaper.report.kit.evidence import diagnoses
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.text import Text, escape, plot_text

_YEARS_BEFORE = 6


def scores(paper: Paper) -> list[tuple[Diagnosis, str, float]]:
    """The MASE of each index that has one, in each run."""
    return [
        (one, index, value)
        for one in diagnoses(paper)
        for index, value in one.mase.items()
        if not isnan(value)
    ]


def method(paper: Paper) -> Text:
    if (kind := paper.settings.diagnostics.mase) != "ratio":
        error = "log error" if kind == "log" else "error"
        return Text(
            f"the mean absolute {error} of those predictions, over that of simply repeating the last "
            "observation"
        )
    return Text(
        "the mean, over the years, of the prediction's absolute error over that of simply repeating the "
        "last observation"
    )


def text(paper: Paper) -> Text:
    found = scores(paper)
    skilled, unskilled = (
        by_run(
            (one.run, f"{escape(source_label(paper, index))} ({words.ratio(value)})")
            for one, index, value in found
            if (value < MASE_LIMIT) == skill
        )
        for skill in (True, False)
    )
    fewest = min(int((one.hindcasts["index"] == index).sum()) for one, index, _ in found)
    own_peels = [] if paper.settings.diagnostics.keep_catch else diagnoses(paper)
    return sentences(
        [
            skilled and f"The model predicts better than that for {skilled}.",
            unskilled and f"{'It' if skilled else 'The model'} does no better than that for {unskilled}.",
            "An index with several values a year is compared with the same season's last observation."
            if any(one.hindcasts.duplicated(["index", "year"]).any() for one, _, _ in found)
            else "",
            "One with normal errors is scored without logarithms."
            if any(one.hindcasts["normal"].any() for one, _, _ in found)
            else "",
            f"A score can rest on as few as {words.count(fewest, 'prediction')}, so it is a rough guide.",
            *(left_out(one.run, failed_peels(one.hindcast_peels)) for one in own_peels),
        ]
    )


@dataclass(frozen=True)
class _Panel:
    title: str
    fit: pd.DataFrame
    predictions: pd.DataFrame


def figure(paper: Paper, label: str) -> Group:
    panels = []
    for one, index, value in scores(paper):
        fit, predictions = one.result.tables["index_fit"], one.hindcasts[one.hindcasts["index"] == index]
        recent = fit[
            fit["used"] & (fit["index"] == index) & (fit["year"] >= predictions["year"].min() - _YEARS_BEFORE)
        ]
        title = f"{plot_text(one.run)}: {plot_text(source_label(paper, index))}\nMASE {words.ratio(value)}"
        panels.append(_Panel(title, recent, predictions))
    caption = (
        "Hindcasts of the indices that were observed in the peeled years. Each diamond comes from the peel "
        "whose observations end the year before, and a line joins it to what was then observed."
    )
    alt = (
        "Recent observations of each index, with the full run's fit and the peels' predictions one year "
        "ahead."
    )
    return paged_figures(paper, label, caption, alt, _draw, panels, 12)


def _draw(panels: Sequence[_Panel]) -> "style.Figure":
    figure, axes = style.panels(
        len(panels), 2 if len(panels) in (2, 4) else 3, height=2.5 if len(panels) < 4 else 1.95
    )
    for panel, chart in zip(panels, axes, strict=True):
        years, predicted = (
            panel.predictions["year" if is_yearly(panel.fit) else "time"],
            panel.predictions["predicted"],
        )
        chart.plot(
            index_times(panel.fit),
            panel.fit["observed"],
            "o",
            color=style.INK,
            markersize=3,
            label="Observed",
        )
        index_rows.line(chart, panel.fit, "expected", linewidth=1, label="Fit to all data")
        chart.vlines(years, predicted, panel.predictions["observed"], color=style.RED, linewidth=0.6)
        chart.plot(years, predicted, "D", color=style.RED, markersize=3, label="Predicted a year ahead")
        chart.set_title(panel.title)
        style.year_axis(chart, "", ticks=4)
    figure.supylabel("Index (own units)")
    style.legend_below(figure, axes)
    return figure
