"""The chapter on changes since the last assessment."""

from collections import Counter
from functools import lru_cache

from stockpaper.advice.changes import bridge_table, largest_step
from stockpaper.advice.posterior import two_readings
from stockpaper.advice.status import status
from stockpaper.analyses.bridge import Bridge
from stockpaper.inputs.differences import DataChange
from stockpaper.report.comparisons import frames as comparison
from stockpaper.report.kit import calendar, style, words
from stockpaper.report.kit.elements import Figure, Group, Table
from stockpaper.report.kit.evidence import is_bettered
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


def title(paper: Paper) -> Text:
    found = _bridge(paper)
    since = calendar.label(found.old_year)
    return Text(
        f"What the data since {since} have changed"
        if found.is_own_past
        else "Changes since the last assessment"
    )


def opening(paper: Paper) -> Text:
    """What the last assessment was, and what differs from it."""
    found, own = _bridge(paper), paper.settings.changes is not None and not paper.settings.changes.folder
    if own:
        start = (
            "Here the present models are refitted to the present data, cut at "
            f"{calendar.label(found.old_year)}. That shows what the later years add. It is not an "
            "earlier assessment, and no such results were published."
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
        paper.table(f"tbl-changes-{name}", f"Changes to the {name} since {comparison.earlier(found)}.", frame)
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
        f"From {comparison.earlier(found)} to this assessment. Each step keeps the changes above it, "
        "and one that changes "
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
        dict.fromkeys(
            comparison.step_name(step, comparison.earlier(found))
            for steps in found.steps.values()
            for step in steps
        )
    )
    lines = {
        run: {
            comparison.step_name(step, comparison.earlier(found)): [
                step.result.series[name]["estimate"] for name in _SERIES
            ]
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
    """What the tables do not show at a glance: the step that mattered most, and any change of status."""
    found, moves, parts, changed = _bridge(paper), [], [], False
    usable = {
        run: steps
        for run, steps in found.steps.items()
        if steps[0].result.converged and steps[-1].result.converged
    }
    for run, steps in usable.items():
        name = f"the {escape(paper.title(run))}"
        if (largest := largest_step(bridge_table(steps), "b_over_bmsy")) and round(largest[1], 2):
            moves.append(f"the {largest[0]} ({'+' * (largest[1] > 0)}{words.fixed(largest[1])}) in {name}")
        old, new = (words.verdict(status(step.result)) for step in (steps[0], steps[-1]))
        changed |= old != new
        if old != new and found.is_own_past:
            parts.append(
                f"With data only to {calendar.label(found.old_year)}, the central estimates of {name} "
                f"are that {old}; with all the data, that {new}."
            )
        elif old != new:
            parts.append(
                f"The status has changed in {name}. In the last assessment {old}; in this one {new}."
            )
        if is_bettered(paper, run) or two_readings(paper.result(run)):
            parts.append(
                f"As {name} has more than one optimum, a large step may be a jump from one to "
                "another, and not a measure of the new data's weight."
            )
    if usable and not changed:
        parts.insert(0, "The status is unchanged.")
    if moves:
        parts.insert(0, f"The stock's ratio to its MSY level was moved most by {words.listing(moves)}.")
    return Group(" ".join(parts), " ".join(map(escape, comparison.failures(found))) or None)


def advice_table(paper: Paper, label: str) -> Table:
    frame = comparison.advice_frame(
        _bridge(paper), [run for run in paper.references if is_bettered(paper, run)]
    )
    frame["Run"] = [words.capital(paper.title(run)) for run in frame["Run"]]
    for plain, marked in (("B/", "*B*/"), ("F/", "*F*/"), ("Bmsy", "*B*~MSY~"), ("Fmsy", "*F*~MSY~")):
        frame["Quantity"] = [text.replace(plain, marked) for text in frame["Quantity"]]
    caption = f"The basis of the advice, in {comparison.earlier(_bridge(paper))} and in this assessment."
    return paper.table(label, caption, frame, formats={"Quantity": Text}, group="Run")
