"""Priors worked out from a life history, in a sentence, a table and a figure."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np
import pandas as pd

from stockpaper.analyses.life_history.priors import VIABLE, DerivedPriors, derive_priors
from stockpaper.errors import InputError
from stockpaper.fitting.production.series import section
from stockpaper.inputs.settings.priors import Prior
from stockpaper.report.kit import style, words
from stockpaper.report.kit.elements import Figure, Table
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.text import Text, escape, plot_text

_NAMES = {
    "r": "Rate of increase (per year)",
    "initial_depletion": "Initial depletion",
    "shape": "Shape",
    "effort_catchability": "Catchability of effort",
}


@lru_cache(maxsize=2)
def _derived(paper: Paper) -> DerivedPriors:
    return derive_priors(paper.settings, paper.data)


def _titles(paper: Paper) -> dict[str, str]:
    history = paper.settings.life_history
    filters = history.pushforward.filters if history and history.pushforward else {}
    return {VIABLE: "Able to grow"} | {name: rule.label or name for name, rule in filters.items()}


def _in_use(paper: Paper, run: str | None, parameter: str) -> Prior | None:
    """A run's prior of a parameter, if it is a lognormal."""
    if run is None:
        return None
    model = section(paper.run_settings(run))
    prior = {
        "r": model.r,
        "initial_depletion": model.initial_depletion,
        "shape": model.shape.n if model.shape else None,
        "effort_catchability": model.removals.catchability,
    }[parameter]
    return prior if prior and prior.distribution == "lognormal" else None


def summary(paper: Paper) -> Text:
    """How many draws each stage keeps, and its median r."""
    derived, titles = _derived(paper), _titles(paper)
    rates, total = {stage: kept["r"] for stage, kept in derived.kept.items()}, len(derived.draws)
    viable = rates.pop(VIABLE)
    text = (
        f"Of {total:,} random life tables, {words.percent(len(viable) / total)} give a stock that can grow, "
        f"with a median *r* of {words.number(np.median(viable), 2)}."
    )
    for stage, values in rates.items():
        text += (
            f" The filter “{escape(titles[stage])}” keeps {words.percent(len(values) / total)}, with a "
            f"median *r* of {words.number(np.median(values), 2)}."
        )
    return Text(text)


def threshold(paper: Paper, stage: str) -> Text:
    """The least rise that a filter asks for."""
    history = paper.settings.life_history
    rule = history.pushforward.filters.get(stage) if history and history.pushforward else None
    if rule is None or rule.min_increase is None:
        raise InputError(
            f"assessment.yml, life_history.pushforward: no filter {stage!r} has a `min_increase`."
        )
    return Text(words.percent(rule.min_increase))


def agreement(paper: Paper, runs: Mapping[str, str]) -> Text:
    """How far the derived medians are from those of the priors in use. `runs` is as for `table`."""
    gaps: dict[str, float] = {}
    for row in _derived(paper).table().itertuples():
        if used := _in_use(paper, runs.get(row.stage), row.parameter):
            name = _NAMES[row.parameter].partition(" (")[0].lower()
            gaps[name] = max(gaps.get(name, 0), abs(row.median / used.lognormal_median - 1))
    parts = words.listing(f"{words.percent(gap)} for the {name}" for name, gap in gaps.items())
    return Text(f"The derived medians differ from those in use by up to {parts}." if gaps else "")


def table(paper: Paper, label: str, runs: Mapping[str, str] | None = None) -> Table:
    """The fitted lognormals. `runs` names, for any filter, a run whose priors to set beside them."""
    titles, rows = _titles(paper), []
    for row in _derived(paper).table().itertuples():
        used = _in_use(paper, (runs or {}).get(row.stage), row.parameter)
        rows.append(
            {"Stage": titles[row.stage], "Parameter": _NAMES[row.parameter], "Draws": row.draws}
            | {"Median": row.median, "SD of log": row.sd_log}
            | ({"Median used": used.lognormal_median, "SD used": used.sd_log} if used else {})
        )
    frame = pd.DataFrame(rows)
    spanners = {"Derived here": ["Median", "SD of log"]}
    if "Median used" in frame:
        spanners["Used in the fits"] = ["Median used", "SD used"]
    return paper.table(
        label,
        "Lognormal priors fitted to the draws that each stage keeps.",
        frame,
        formats={"Draws": ",.0f", "SD of log": ".2f", "SD used": ".2f"},
        headers={"Median used": "Median", "SD used": "SD of log"},
        spanners=spanners,
        group="Stage",
    )


def figure(paper: Paper, label: str, runs: Mapping[str, str] | None = None) -> Figure:
    """The draws that each filter keeps, with their lognormal. `runs` is as for `table`."""
    derived, titles = _derived(paper), _titles(paper)
    stages = [stage for stage in derived.kept if stage != VIABLE] or [VIABLE]
    fitted = derived.table().set_index(["stage", "parameter"])
    parameters = list(derived.kept[stages[0]])
    panels = []
    for stage in stages:
        for name, values in derived.kept[stage].items():
            top = 1.15 * max(np.quantile(derived.kept[other][name], 0.98) for other in stages)
            counts, edges = np.histogram(values, 40, (0, top))
            curves = {"Fitted lognormal": tuple(fitted.loc[(stage, name), ["median", "sd_log"]])}
            if used := _in_use(paper, (runs or {}).get(stage), name):
                curves["Prior used in the fits"] = (used.lognormal_median, used.sd_log)
            panels.append((titles[stage], name, counts / len(values) / np.diff(edges), edges, curves))

    def draw() -> "style.Figure":
        chart, axes = style.panels(len(panels), columns=len(parameters), height=1.75)
        for panel, (title, name, heights, edges, curves) in zip(axes, panels, strict=True):
            panel.stairs(heights, edges, fill=True, color=style.GREY, alpha=0.45, label="Draws kept")
            x = np.linspace(0, edges[-1], 200)[1:]
            for position, (curve, (median, sd)) in enumerate(curves.items()):
                if sd > 1e-6:
                    density = np.exp(-((np.log(x / median) / sd) ** 2) / 2) / (x * sd * np.sqrt(2 * np.pi))
                    panel.plot(x, density, label=curve, **style.line_style(position))
            panel.set(xlabel=_NAMES[name], yticks=[], title=plot_text(title) if name == parameters[0] else "")
        chart.supylabel("Density")
        style.legend_below(chart, axes)
        return chart

    caption = "The draws that remain of the life-history simulation, and the lognormals fitted to them."
    return paper.figure(label, caption, "Histograms of the parameters, each under a lognormal curve.", draw)
