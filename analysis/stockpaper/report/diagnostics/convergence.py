"""Whether each fit found its optimum, or sampled its posterior well, and what other starting values find."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stockpaper.diagnostics.checklist import CONVERGENCE
from stockpaper.diagnostics.diagnosis import Diagnosis, examined_runs
from stockpaper.diagnostics.jitter import SAME_OBJECTIVE
from stockpaper.inputs.settings.age_parameters import DEVIATIONS
from stockpaper.inputs.settings.spatial import SPATIAL
from stockpaper.report.diagnostics.common import local_optimum, paged_figures, sentences
from stockpaper.report.kit import style, words
from stockpaper.report.kit.elements import Format, Group, Table
from stockpaper.report.kit.evidence import diagnoses
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.text import Text, escape, plot_text

_MOST_NAMED = 4
_COLUMNS = {
    "name": "Parameter",
    "estimate": "Estimate",
    "sd": "SE",
    "initial": "Start",
    "min": "Lower bound",
    "max": "Upper bound",
    "phase": "Phase",
    "at_bound": "At a bound",
}
_FORMATS: dict[str, Format] = {
    "Estimate": lambda value: words.number(value, 4),
    "Start": ".4g",
    "Lower bound": "g",
    "Upper bound": "g",
}
_OUTCOMES = {
    "same": ("Same optimum", style.BLUE, "o"),
    "worse": ("Worse optimum", style.ORANGE, "^"),
    "better": ("Lower objective", style.RED, "v"),
}


def scope(paper: Paper) -> Text:
    """Which runs the chapter examines."""
    runs = [escape(diagnosis.run) for diagnosis in diagnoses(paper)]
    examined = f"This section examines {words.listing(runs)}." if runs else "No run could be examined."
    if paper.output:
        peeled = any(diagnosis.peels for diagnosis in diagnoses(paper))
        examined += (
            " Jitters, a likelihood profile and the age-structured production model need new fits, and are "
            "not made from a report."
        ) + f" Nor are a retrospective analysis and a hindcast, unless {paper.program} has run the peels." * (
            not peeled
        )
    return Text(examined + paper.left_out(examined_runs(paper.study)))


def text(paper: Paper) -> Text:
    found = diagnoses(paper)
    return sentences(
        [
            _sampling([one for one in found if not one.optimised]),
            *(_optimum(one) for one in found if one.optimised or one.reported),
        ]
    )


def _sampling(found: list[Diagnosis]) -> str:
    numbers = pd.DataFrame([one.result.diagnostics for one in found], [escape(one.run) for one in found])
    parts = []
    if "r_hat" in numbers:
        nuts = numbers.dropna(subset="r_hat")
        parts.append(
            f"In the chains of {words.listing(nuts.index)}, the largest rank-normalised R-hat "
            f"[@vehtari2021] is {words.fixed(nuts['r_hat'].max(), 3)} and the smallest effective sample "
            f"size is {words.number(nuts['ess'].min())}, with "
            f"{words.count(int(nuts['divergences'].sum()), 'divergent transition')}."
        )
    if "max_weight" in numbers:
        weighted = numbers.dropna(subset="max_weight")
        parts.append(
            f"In the importance samples of {words.listing(weighted.index)}, the largest weight is "
            f"{words.fixed(100 * weighted['max_weight'].max())}% of the total, and Pareto *k* is at most "
            f"{words.fixed(weighted['pareto_k'].max())}."
        )
    return " ".join(parts)


def _optimum(diagnosis: Diagnosis) -> str:
    result, run = diagnosis.result, escape(diagnosis.run)
    if "parameters" not in result.tables:
        largest = result.diagnostics.get("max_gradient")
        known = "not known, as no .par file matches its report" if largest is None else gradient(largest)
        return f"The largest gradient of {run} is {known}."
    parameters, found = result.tables["parameters"], result.diagnostics
    if parameters.empty:
        return (
            f"The report of {run} lists no estimated parameter."
            if diagnosis.reported
            else f"{run} estimates no parameter."
        )
    bound = [escape(name) for name in parameters.loc[parameters["at_bound"].astype(bool), "name"]]
    named = f" ({words.listing(bound)})" if 0 < len(bound) <= _MOST_NAMED else ""
    parts = [
        f"{run} estimates {words.count(len(parameters), 'parameter')}, of which "
        f"{words.count(len(bound)) if bound else 'none'} {'are' if len(bound) > 1 else 'is'} at a "
        f"bound{named}.",
        (
            f"Its largest gradient is {gradient(found['max_gradient'])}"
            if "max_gradient" in found
            else "It was not searched"
        )
        + (
            f", and its Hessian is {'' if found['hessian_positive'] else 'not '}positive definite."
            if "hessian_positive" in found
            else ", and it has no Hessian."
        ),
    ]
    pairs = result.tables.get("correlations")
    if pairs is not None and len(pairs):
        first, second, value = pairs.loc[
            pairs["correlation"].abs().idxmax(), ["first", "second", "correlation"]
        ]
        limit = CONVERGENCE["max_correlation"].high
        parts.append(
            f"The strongest correlation, {words.fixed(value, 3)}, is between {escape(first)} and "
            f"{escape(second)}"
            + (", so the data can hardly tell the two apart." if abs(value) > limit else ".")
        )
    return " ".join(parts)


def gradient(value: float) -> Text:
    """A power of ten above it. The digits of so small a number differ from one processor to the next."""
    if not np.isfinite(value) or value >= 1e-3:
        return Text(words.number(value, 2))
    return Text(f"below 10^−{min(int(-np.log10(max(value, 1e-300))), 6)}^")


def parameter_table(paper: Paper, label: str) -> Table | Group:
    """The estimated parameters of the first age-structured run, less its recruitment deviations."""
    first = next(
        (one for one in diagnoses(paper) if (one.optimised or one.reported) and one.result.parameters), None
    )
    if first is None:
        return Group()
    table = first.result.tables["parameters"]
    if first.reported:
        return _reported_parameters(paper, first.run, table, label)
    of_recruits = table["name"].str.startswith(DEVIATIONS)
    yearly = of_recruits | table["name"].str.contains(r"\.deviations\.") | table.get("deviation", False)
    shown = table[~yearly | table["at_bound"].astype(bool)]
    frame = shown.astype({"at_bound": bool, "phase": int})[list(_COLUMNS)].rename(columns=_COLUMNS)
    frame[["Section", "Parameter"]] = (
        frame["Parameter"].str.split(".", n=1, expand=True).reindex(columns=[0, 1])
    )
    frame["Parameter"] = frame["Parameter"].fillna(frame["Section"]).map(words.parameter_name)
    caption = f"The estimated parameters of {escape(first.run)}, by their sections and names in the settings."
    if hidden := len(table) - len(shown):
        kind = (
            "recruitment deviation"
            if yearly.equals(of_recruits)
            else "deviation"
            if first.result.model == SPATIAL
            else "yearly value"
        )
        caption += f" It has also {words.count(hidden, kind)}, none of them at a bound."
    return paper.table(label, caption, frame, formats=_FORMATS, group="Section")


def _reported_parameters(paper: Paper, run: str, table: pd.DataFrame, label: str) -> Table | Group:
    shown = table[~table["deviation"] | table["at_bound"]].astype({"phase": "Int64"})
    if shown.empty:
        return Group()
    caption = f"The estimated parameters of {escape(run)}, under Stock Synthesis's labels."
    if hidden := len(table) - len(shown):
        caption += f" It has also {words.count(hidden)} of a single year, such as recruitment deviations."
    frame = shown[list(_COLUMNS)].rename(columns=_COLUMNS).dropna(axis=1, how="all")
    return paper.table(label, caption, frame, formats=_FORMATS)


def jittered(paper: Paper) -> list[tuple[Diagnosis, pd.DataFrame]]:
    return [(one, one.jitters) for one in diagnoses(paper) if one.jitters is not None]


def jitter_text(paper: Paper) -> Text:
    return sentences(_jitter_sentence(paper, diagnosis, table) for diagnosis, table in jittered(paper))


def _jitter_sentence(paper: Paper, diagnosis: Diagnosis, table: pd.DataFrame) -> str:
    counts = table["outcome"].value_counts()
    phrases = {
        "same": "came back to its optimum",
        "worse": "stopped at a worse one",
        "better": "found a lower objective",
        "failed": "failed to converge",
    }
    found = [
        f"{words.share_of(counts[key], len(table))} {phrase}"
        for key, phrase in phrases.items()
        if key in counts
    ]
    sentence = f"Of {words.count(len(table), 'start')} of {escape(diagnosis.run)}, {words.listing(found)}."
    if "better" not in counts and diagnosis.bettered_by > SAME_OBJECTIVE:
        sentence += (
            f" That is no pass: another search found an objective {words.fixed(diagnosis.bettered_by)} "
            "lower, which these starts all missed."
        )
    return sentences([sentence, better(paper, diagnosis.run, table)])


def better(paper: Paper, run: str, jitters: pd.DataFrame) -> str:
    """A sentence if a random start ends below the run's own fit."""
    best = jitters.sort_values("difference").iloc[0]
    return local_optimum(paper, run, -best["difference"], "from another start", best["b_over_bmsy"])


def jitter_figure(paper: Paper, label: str) -> Group:
    rows = [
        (one.run, table, one.result.quantities["b_over_bmsy"].estimate, paper.terms(one.run).b_axis)
        for one, table in jittered(paper)
    ]
    caption = (
        "Fits from random starting values: the objective less that of the run itself (left), and the "
        f"stock's status (right). Dashed lines are the run's own. Fits within {SAME_OBJECTIVE:g} of its "
        "objective count as the same, and a start that did not converge leaves a gap."
    )
    alt = "Dot plots of the objective and of stock status, against the number of the random start."
    return paged_figures(paper, label, caption, alt, _draw_jitters, rows, 4)


def _draw_jitters(rows: Sequence[tuple[str, pd.DataFrame, float, str]]) -> "style.Figure":
    figure, axes = style.panels(2 * len(rows), columns=2, height=2.2 if len(rows) == 1 else 1.8)
    for (run, table, own, ratio), objective, status in zip(rows, axes[::2], axes[1::2], strict=True):
        for outcome, (name, colour, marker) in _OUTCOMES.items():
            if len(starts := table[table["outcome"] == outcome]):
                objective.plot(starts["jitter"], starts["difference"], marker, color=colour, label=name)
                status.plot(starts["jitter"], starts["b_over_bmsy"], marker, color=colour)
        style.reference_line(objective, 0)
        style.reference_line(status, own)
        low, high = objective.get_ylim()
        objective.set(title=plot_text(run), ylabel="Change in objective", ylim=(min(low, -0.5), max(high, 1)))
        status.set_ylim(top=max(status.get_ylim()[1], 1.25 * own))
        style.from_zero(status, ratio)
        for panel in (objective, status):
            panel.set_xlim(0, len(table) + 1)
            style.year_axis(panel, "Start")
    style.legend_below(figure, axes)
    return figure
