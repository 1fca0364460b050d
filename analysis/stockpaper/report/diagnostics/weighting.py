"""What two-stage data weighting did."""

from collections.abc import Sequence

import pandas as pd

from stockpaper.diagnostics.diagnosis import Diagnosis
from stockpaper.fitting.weighting.fit import rows_to_smooth
from stockpaper.fitting.weighting.indices import index_times, smooth_indices
from stockpaper.report.diagnostics.common import paged_figures, sentences, source_label
from stockpaper.report.kit import style, words
from stockpaper.report.kit.elements import Group, Table
from stockpaper.report.kit.evidence import diagnoses
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.text import Text, escape, plot_text

METHODS = {
    "francis": "Francis's method [-@francis2011]",
    "mcallister_ianelli": "McAllister and Ianelli's method [-@mcallister1997]",
}


def stage_one(paper: Paper) -> list[Diagnosis]:
    return [one for one in diagnoses(paper) if len(one.result.tables.get("index_weights", ()))]


def stage_two(paper: Paper) -> list[Diagnosis]:
    return [one for one in diagnoses(paper) if "composition_weights" in one.result.tables]


def _index_weights(paper: Paper) -> dict[str, pd.DataFrame]:
    """Each different table of stage one, under the names of the runs that share it."""
    shared: dict[str, list[Diagnosis]] = {}
    for one in stage_one(paper):
        shared.setdefault(one.result.tables["index_weights"].to_csv(), []).append(one)
    return {
        words.listing(one.run for one in runs): runs[0].result.tables["index_weights"]
        for runs in shared.values()
    }


def index_text(paper: Paper) -> Text:
    parts = []
    for runs, weights in _index_weights(paper).items():
        raised = [
            f"{words.fixed(row.added_se, 3)} for {escape(source_label(paper, name))}"
            for name, row in weights[weights["added_se"] > 0].set_index("index").iterrows()
        ]
        parts.append(
            f"In {escape(runs)} this adds {words.listing(raised)}."
            if raised
            else f"In {escape(runs)} every index's errors are large enough already."
        )
    return sentences(parts)


def index_table(paper: Paper, label: str) -> Table:
    groups = _index_weights(paper)
    columns = {
        "runs": "Runs",
        "index": "Index",
        "count": "Values",
        "input_se": "Mean input SE",
        "smoother_rmse": "RMSE of smoother",
        "added_se": "Added SE",
    }
    frame = pd.concat([weights.assign(runs=runs) for runs, weights in groups.items()], ignore_index=True)
    frame["index"] = [source_label(paper, name) for name in frame["index"]]
    return paper.table(
        label,
        "Stage one of the data weighting: what is added to each index's standard errors (SE), on the log "
        "scale.",
        frame[list(columns)].rename(columns=columns),
        formats=dict.fromkeys(list(columns.values())[3:], ".3f"),
        group="Runs",
    )


def index_figure(paper: Paper, label: str) -> Group:
    job = paper.study.job(stage_one(paper)[0].run)
    settings = job.settings.weighting
    smooth = smooth_indices(rows_to_smooth(job), settings)
    panels = [
        (
            plot_text(source_label(paper, name)),
            values.groupby(index_times(values))[["value", "smooth"]].mean(),
        )
        for name, values in smooth.groupby("index", sort=False)
    ]
    caption = (
        f"The indices of {escape(job.id)}, and the LOESS smoother of their logarithms (span "
        f"{settings.span:g}, degree {settings.degree}) that sets the floor on their errors."
    )
    alt = "Each index over time, with a smooth line through it."
    return paged_figures(paper, label, caption, alt, _draw, panels, 12)


def _draw(panels: Sequence[tuple[str, pd.DataFrame]]) -> "style.Figure":
    figure, axes = style.panels(
        len(panels), 2 if len(panels) in (2, 4) else 3, height=2.1 if len(panels) < 4 else 1.6
    )
    for chart, (title, values) in zip(axes, panels, strict=True):
        chart.plot(values["value"], "o", color=style.INK, markersize=2.2)
        if values.index.dtype.kind == "f":
            chart.plot(values["smooth"], color=style.BLUE)
        else:
            style.yearly_line(chart, values["smooth"])
        chart.set_title(title)
        style.from_zero(chart)
        style.year_axis(chart, "", ticks=4)
    figure.supylabel("Index (own units)")
    figure.supxlabel("Year")
    return figure


def composition_text(paper: Paper) -> Text:
    parts = []
    for one in stage_two(paper):
        method = METHODS[paper.study.job(one.run).settings.weighting.compositions]
        steps, applied = (
            int(one.result.diagnostics["weighting_steps"]),
            one.result.tables["composition_weights"]["multiplier"],
        )
        low, high = words.number(applied.min(), 2), words.number(applied.max(), 2)
        times = {1: "once", 2: "twice"}.get(steps) or words.count(steps, "time")
        settled = (
            "had then settled"
            if one.result.diagnostics["weighting_settled"]
            else "would change again with a further step"
        )
        parts.append(
            f"{escape(one.run)} applies {method} {times}, which multiplies the sample sizes by "
            f"{low if low == high else f'{low} to {high}'}; the weights {settled}."
        )
        if any(table["dispersed"].any() for table in one.result.tables.values() if "dispersed" in table):
            parts.append("Dirichlet-multinomial samples set their own weight, and are left as they are.")
        if failed := int(one.result.diagnostics["weighting_unconverged"]):
            parts.append(
                f"Before the final fit, {words.count(failed, 'fit')} reached a minimum but did not converge "
                "to usable estimates, and gave only the residuals for the next weights."
            )
    return sentences(parts)


def composition_table(paper: Paper, label: str) -> Table:
    columns = {
        "run": "Run",
        "fleet": "Fleet",
        "component": "Data",
        "samples": "Samples",
        "input_sample_size": "Mean size before",
        "multiplier": "Multiplier",
        "sample_size": "Mean size after",
        "next_multiplier": "After one more step",
    }
    parts = [one.result.tables["composition_weights"].assign(run=one.run) for one in stage_two(paper)]
    frame = pd.concat(parts, ignore_index=True)
    frame["fleet"] = [source_label(paper, name) for name in frame["fleet"]]
    caption = (
        "Stage two of the data weighting: the multiplier of each fleet's sample sizes. The last column is "
        "what the multiplier would become if the method were applied again."
    )
    return paper.table(label, caption, frame[list(columns)].rename(columns=columns), group="Run")
