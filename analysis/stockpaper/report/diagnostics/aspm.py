"""The age-structured production model, beside the full one."""

from collections.abc import Sequence

import pandas as pd

from stockpaper.diagnostics.aspm import aspm_comparison, aspm_index_errors
from stockpaper.diagnostics.diagnosis import Diagnosis
from stockpaper.fitting.result import Result
from stockpaper.report.diagnostics.common import paged_figures, sentences, source_label
from stockpaper.report.kit import style, words
from stockpaper.report.kit.elements import Group
from stockpaper.report.kit.evidence import diagnoses
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.text import Text, escape, plot_text


def fits(paper: Paper) -> list[tuple[Diagnosis, Result]]:
    return [(one, one.aspm) for one in diagnoses(paper) if one.aspm is not None]


def text(paper: Paper) -> Text:
    return sentences(_findings(paper, diagnosis, aspm) for diagnosis, aspm in fits(paper))


def _findings(paper: Paper, diagnosis: Diagnosis, aspm: Result) -> str:
    run = escape(diagnosis.run)
    if not aspm.converged:
        return f"The ASPM of {run} did not converge. {escape(' '.join(aspm.problems))}"
    status = aspm_comparison(diagnosis.result, aspm).loc["b_over_bmsy"]
    errors = [
        f"from {words.fixed(row['full'], 3)} to {words.fixed(row['aspm'], 3)} for "
        f"{escape(source_label(paper, index))}"
        for index, row in aspm_index_errors(diagnosis.result, aspm).iterrows()
    ]
    meaning = (
        "inside the full run's interval, so the catch and the indices alone do not contradict that run"
        if status["inside"]
        else (
            "outside the full run's interval, so that status rests on more than the catch and the indices' "
            "trend"
        )
    )
    return (
        f"The ASPM of {run} puts {paper.terms(diagnosis.run).b_ratio(paper.biomass_years)} at "
        f"{words.ratio(status['aspm'])}, against {words.ratio(status['full'])}. That is {meaning}."
    ) + (f" The RMSE of the log residuals goes {words.listing(errors)}." if errors else "")


def figure(paper: Paper, label: str) -> Group:
    panels: list[tuple[str, str, pd.DataFrame, pd.DataFrame]] = []
    for one, aspm in fits(paper):
        if aspm.converged:
            terms = paper.terms(one.run)
            units = terms.units(one.result.series[terms.series]["estimate"].max())
            size = [fit.series[terms.series] / units.scale for fit in (one.result, aspm)]
            status = [fit.series["b_over_bmsy"] for fit in (one.result, aspm)]
            panels += [
                (plot_text(one.run), plot_text(f"{terms.symbol} ({units.name})"), size[0], size[1]),
                ("", terms.b_axis, status[0], status[1]),
            ]
    caption = (
        "Spawning output (left) and its ratio to the level at MSY (right) in the age-structured production "
        f"model (ASPM), and in the full run with its {words.INTERVAL} interval."
    )
    alt = "Line charts that compare spawning output over time in the full run and in its ASPM."
    return paged_figures(paper, label, caption, alt, _draw, panels, 8, together=2)


def _draw(panels: Sequence[tuple[str, str, pd.DataFrame, pd.DataFrame]]) -> "style.Figure":
    figure, axes = style.panels(len(panels), columns=2, height=2.5 if len(panels) == 2 else 2.1)
    for chart, (title, axis, full, aspm) in zip(axes, panels, strict=True):
        style.ribbon(chart, full, label="Full run")
        chart.plot(aspm["estimate"], color=style.RED, linestyle="--", label="ASPM")
        chart.set_title(title)
        style.from_zero(chart, axis)
        style.year_axis(chart, ticks=6)
    for chart in axes[1::2]:
        style.reference_line(chart)
    style.legend_below(figure, axes)
    return figure
