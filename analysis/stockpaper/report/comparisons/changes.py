"""The chapter on changes since the last assessment."""

from collections import Counter
from functools import lru_cache

from stockpaper.advice.changes import bridge_table, largest_step
from stockpaper.analyses.bridge import Bridge
from stockpaper.inputs.differences import DataChange
from stockpaper.report import diagnostics
from stockpaper.report.comparisons import frames as comparison
from stockpaper.report.kit import calendar, style, words
from stockpaper.report.kit.elements import Figure, Group, Table
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.terms import F_AXIS, f_ratio, subscripted
from stockpaper.report.kit.text import Text, escape, plot_text

_SERIES = ("b_over_bmsy", "f_over_fmsy")
_B_RATIO = f"{subscripted('B', '{}')}/{subscripted('B', 'MSY')}"


@lru_cache(maxsize=1)
def bridge(paper: Paper) -> Bridge | None:
    """None if the settings name no earlier assessment."""
    return Bridge.of(paper.study)


def _bridge(paper: Paper) -> Bridge:
    found = bridge(paper)
    if found is None:
        raise ValueError("This assessment has no `changes` setting.")
    return found


def opening(paper: Paper) -> Text:
    """What the last assessment was, and what differs from it."""
    found, own = _bridge(paper), paper.settings.changes is not None and not paper.settings.changes.folder
    if own:
        start = (
            "The last assessment is represented here by the present data and settings, cut at "
            f"{calendar.label(found.old_year)}; these are not the results that were published then."
        )
    else:
        start = (
            f"The last assessment used data to {calendar.label(found.old_year)}, and was refitted from its "
            "own files."
        )
    counts = Counter(change.kind for change in found.data_changes)
    parts = [
        f"{words.count(counts[kind])} {'was' if counts[kind] == 1 else 'were'} {kind}"
        for kind in ("added", "revised", "removed")
        if counts[kind]
    ]
    data = "The data have not changed."
    if parts:
        data = (
            f"Counting each year of a series as one observation, {words.listing(parts)} (@tbl-changes-data)."
        )
    settings = "The settings are the same."
    if changed := len(found.setting_changes):
        settings = f"{words.capital(words.count(changed, 'setting'))} changed (@tbl-changes-settings)."
    return Text(f"{start} {data} {settings}")


def input_tables(paper: Paper) -> Group:
    found = _bridge(paper)

    def label(change: DataChange) -> str:
        return (paper.index_label if change.table == "indices" else paper.fleet_label)(change.series)

    tables = {
        "data": comparison.data_frame(found.data_changes, label),
        "settings": comparison.settings_frame(found),
    }
    return Group(
        paper.table(f"tbl-changes-{name}", f"Changes to the {name} since the last assessment.", frame)
        for name, frame in tables.items()
        if not frame.empty
    )


def has_steps(paper: Paper) -> bool:
    return bool(_bridge(paper).steps)


def steps_table(paper: Paper, label: str) -> Table:
    found = _bridge(paper)
    frame = comparison.steps_frame(found)
    frame["run"] = [
        f"{words.capital(paper.title(run))}; MSY in {paper.terms(run).catch_units}" for run in frame["run"]
    ]
    headers = {
        "step": "Step",
        "last_year": "Terminal year",
        "b_then": _B_RATIO.format(found.old_year),
        "b_over_bmsy": _B_RATIO.replace("~{}~", ""),
        "f_over_fmsy": f_ratio(),
        "msy": "MSY",
    }
    caption = (
        "From the last assessment to this one. Each step keeps the changes above it, and one that changes "
        "nothing is not shown. Status is for each step's own terminal year or window."
    )
    return paper.table(
        label,
        caption,
        frame,
        formats=dict.fromkeys(["b_then", "b_over_bmsy", "f_over_fmsy"], words.ratio),
        headers=headers,
        spanners={"Status": ["b_over_bmsy", "f_over_fmsy"]},
        group="run",
        note="In the age-structured model, *B* is spawning output." if paper.age_structured else "",
    )


def steps_figure(paper: Paper, label: str) -> Figure:
    found = _bridge(paper)
    names = list(
        dict.fromkeys(comparison.step_name(step) for steps in found.steps.values() for step in steps)
    )
    lines = {
        run: {
            comparison.step_name(step): [step.result.series[name]["estimate"] for name in _SERIES]
            for step in steps
            if step.result.converged
        }
        for run, steps in found.steps.items()
    }
    b_axes = {run: paper.terms(run).b_axis for run in lines}

    def draw() -> "style.Figure":
        figure, axes = style.panels(2 * len(lines), columns=2, height=2.5)
        for row, (run, steps) in enumerate(lines.items()):
            for column, title in enumerate((b_axes[run], F_AXIS)):
                panel = axes[2 * row + column]
                for name, series in steps.items():
                    panel.plot(series[column], label=name, **style.line_style(names.index(name)))
                style.reference_line(panel)
                style.from_zero(panel, title)
                style.year_axis(panel)
                panel.set_title(plot_text(run))
        style.legend_below(figure, axes)
        return figure

    caption = "The stock (left) and fishing mortality (right), relative to their levels at MSY, at each step."
    alt = f"Line charts of stock status over time, with a line for each of {words.count(len(names), 'step')}."
    return paper.figure(label, caption, alt, draw)


def effects(paper: Paper) -> Group:
    """A paragraph on each run, and one on any steps that failed."""
    found, paragraphs = _bridge(paper), []
    for run, steps in found.steps.items():
        if not (steps[0].result.converged and steps[-1].result.converged):
            continue
        terms, table = paper.terms(run), bridge_table(steps)
        old, new = table.iloc[0], table.iloc[-1]
        text = (
            f"In the {escape(paper.title(run))}, {terms.b_ratio()} "
            f"{_moved(old['b_over_bmsy'], new['b_over_bmsy'])}, and {f_ratio()} "
            f"{_moved(old['f_over_fmsy'], new['f_over_fmsy'])}."
        )
        if found.old_year < found.new_year:
            text += (
                f" The estimate of {terms.b_ratio(found.old_year)}, which both assessments cover, "
                f"{_moved(old['b_then'], new['b_then'])}."
            )
        if (largest := largest_step(table, "b_over_bmsy")) and round(largest[1], 2):
            text += (
                f" The step that moved {terms.b_ratio()} most was the {largest[0]}, which "
                f"{'raised' if largest[1] > 0 else 'lowered'} it by {words.fixed(abs(largest[1]))}."
            )
        text += f" {comparison.verdict_change(steps)}"
        if diagnostics.better_optimum(paper, run):
            text += (
                " This run's objective has more than one optimum[ (@sec-diagnostics)]{.if-present}, so a "
                "large step may be a jump from one to another, and not a measure of the new data's weight."
            )
        paragraphs.append(text)
    return Group(*paragraphs, " ".join(map(escape, comparison.failures(found))) or None)


def _moved(old: float, new: float) -> str:
    before, after = words.ratio(old), words.ratio(new)
    return (
        f"stayed at {after}"
        if before == after
        else f"{'rose' if new > old else 'fell'} from {before} to {after}"
    )


def advice_table(paper: Paper, label: str) -> Table:
    frame = comparison.advice_frame(_bridge(paper))
    frame["Run"] = [words.capital(paper.title(run)) for run in frame["Run"]]
    for plain, marked in (("B/", "*B*/"), ("F/", "*F*/"), ("Bmsy", "*B*~MSY~"), ("Fmsy", "*F*~MSY~")):
        frame["Quantity"] = [text.replace(plain, marked) for text in frame["Quantity"]]
    caption = "The basis of the advice, in the last assessment and in this one."
    return paper.table(label, caption, frame, formats={"Quantity": Text}, group="Run")
