"""The tables that compare two assessments, as plain text. The chapter and `stockpaper compare` share them."""

from collections.abc import Callable, Collection, Sequence

import pandas as pd
from tabulate import tabulate

from stockpaper.advice.changes import advice, bridge_table
from stockpaper.advice.status import status
from stockpaper.analyses.bridge import FIRST, Bridge, Step
from stockpaper.analyses.study import Study
from stockpaper.inputs.differences import DataChange
from stockpaper.inputs.findings import spans
from stockpaper.report.kit import calendar, words

TABLE_NAMES = {
    "catch": "Catch",
    "indices": "Indices",
    "lengths": "Length compositions",
    "ages": "Age compositions",
    "size_at_age": "Size at age",
    "effort": "Effort",
    "catch_effort": "Catch and effort",
    "discards": "Discards",
    "mean_sizes": "Mean body sizes",
    "size_frequencies": "Size frequencies",
    "environment": "Environment",
    "weights_at_age": "Weights at age",
}
_OWNERS = {"indices": "indices", "environment": "variables", "weights_at_age": "series"}
_MOST_NAMED = 4
_ADVICE: dict[str, tuple[str, Callable[[float], str]]] = {
    "b_over_bmsy": ("B/Bmsy", words.ratio),
    "f_over_fmsy": ("F/Fmsy", words.ratio),
    "p_overfished": ("Probability that the stock is overfished", words.probability),
    "p_overfishing": ("Probability of overfishing", words.probability),
    "msy": ("MSY", words.number),
    "status_quo_catch": ("Status quo catch", words.number),
    "fmsy_catch": ("Next year's catch at Fmsy", words.number),
    "p_above_bmsy": ("Probability of ending above Bmsy at status quo catch", words.probability),
}


def data_frame(
    changes: Sequence[DataChange], label: Callable[[DataChange], str] | None = None
) -> pd.DataFrame:
    """Series that were added or removed in the same years share a row; each revised one has its own."""
    by_series: dict[tuple[str, str, str], list[DataChange]] = {}
    for change in changes:
        name = label(change) if label else change.series
        by_series.setdefault((change.table, change.kind, name), []).append(change)
    rows: dict[tuple[str, str, str, str], list[str]] = {}
    for (table, kind, name), own in by_series.items():
        top = max(own, key=lambda change: change.relative_size)
        shown = kind == "revised" and not str(top.old).startswith("hash")
        detail = f"{top.year}: {top.old} to {top.new}" if shown else ""
        rows.setdefault((table, kind, spans(change.year for change in own), detail), []).append(name)

    def named(table: str, names: list[str]) -> str:
        many = f"{len(names)} {_OWNERS.get(table, 'fleets')}"
        return many if label and len(names) > _MOST_NAMED else ", ".join(names)

    listed = [
        [TABLE_NAMES[table], named(table, names), kind, years, detail]
        for (table, kind, years, detail), names in rows.items()
    ]
    frame = pd.DataFrame(listed, columns=["Data", "Series", "Change", "Years", "Largest revision"])
    return frame if frame["Largest revision"].any() else frame.drop(columns="Largest revision")


def settings_frame(bridge: Bridge) -> pd.DataFrame:
    rows = [[change.path, change.old, change.new] for change in bridge.setting_changes]
    return pd.DataFrame(rows, columns=["Setting", "Before", "Now"])


def earlier(bridge: Bridge) -> str:
    """What the older side is. It is an assessment only if it has files of its own."""
    return f"the refit to {calendar.label(bridge.old_year)}" if bridge.is_own_past else "the last assessment"


def step_name(step: Step, first: str = f"the {FIRST}") -> str:
    return words.capital(first.removeprefix("the ")) if step.name == FIRST else f"+ {step.name}"


def steps_frame(bridge: Bridge) -> pd.DataFrame:
    """`run`, then the columns of `bridge_table`."""
    tables = [
        bridge_table(steps).assign(run=run, step=[step_name(step, earlier(bridge)) for step in steps])
        for run, steps in bridge.steps.items()
    ]
    frame = pd.concat(tables, ignore_index=True)
    return frame[["run", *frame.columns[:-1]]]


def catch_units(study: Study, run: str) -> str:
    ensemble = study.settings.ensembles.get(run)
    production = study.job(next(iter(ensemble.members)) if ensemble else run).settings.production
    return production.units if production else "t"


def advice_frame(bridge: Bridge, without_chances: Collection[str] = ()) -> pd.DataFrame:
    """The advice before and now, from each run whose first and last steps converged."""
    rows = []
    for run, steps in bridge.steps.items():
        if not (steps[0].result.converged and steps[-1].result.converged):
            continue
        ends = [(bridge.old, bridge.pairs[run], steps[0]), (bridge.new, run, steps[-1])]
        sides = [(advice(step.result), catch_units(study, name)) for study, name, step in ends]
        rows.append([run, "Terminal year", *(str(step.last_year) for *_, step in ends)])
        for key, (title, show) in _ADVICE.items():
            if run in without_chances and show is words.probability:
                continue
            cells = [show(found[key]) + f" {units}" * (show is words.number) for found, units in sides]
            rows.append([run, title, *cells])
        years = [str(step.result.tables["projection"]["year"].max()) for *_, step in ends]
        rows.append([run, "Last year of the projection", *years])
    return pd.DataFrame(
        rows,
        columns=["Run", "Quantity", words.capital(earlier(bridge).removeprefix("the ")), "This assessment"],
    )


def failures(bridge: Bridge) -> list[str]:
    """A sentence for each step, or reference run, that has no results."""
    sentences = [
        f"{run} has no result for the step “{step.name}”, whose effect therefore shows in the next: "
        f"{' '.join(step.result.problems[:2])}"
        if step not in (steps[0], steps[-1])
        else f"{run} did not converge in {earlier(bridge) if step is steps[0] else 'this assessment'}: "
        f"{' '.join(step.result.problems[:2])}"
        for run, steps in bridge.steps.items()
        for step in steps
        if not step.result.converged
    ]
    return sentences + [f"The last assessment had no model like that of {run}." for run in bridge.unpaired]


def verdict_change(steps: Sequence[Step], older: str = "the last assessment") -> str:
    """Whether the status is what it was, as a sentence."""
    old, new = (words.verdict(status(step.result)) for step in (steps[0], steps[-1]))
    if old == new:
        return f"The status is unchanged: {new}."
    return (
        f"The status has changed. In {older} {old}; in this "
        f"{'one' if older.endswith('assessment') else 'assessment'} {new}."
    )


def as_text(bridge: Bridge) -> str:
    """What `stockpaper compare` prints."""

    def section(title: str, frame: pd.DataFrame, **layout: object) -> str:
        if frame.empty:
            return f"{title}: none"
        cells = frame.to_numpy().tolist()
        return f"{title}\n{tabulate(cells, list(frame), disable_numparse=True, **layout)}"  # type: ignore[arg-type]

    stock = bridge.new.settings.stock
    parts = [f"{stock.name}{' (simulated data)' * stock.simulated}, {bridge.old_year} to {bridge.new_year}"]
    parts.append(section("Changes to the data", data_frame(bridge.data_changes), maxcolwidths=50))
    parts.append(section("Changes to the settings", settings_frame(bridge)))
    if bridge.steps:
        steps = steps_frame(bridge)
        ratios = {name: steps[name].map(words.ratio) for name in ("b_then", "b_over_bmsy", "f_over_fmsy")}
        steps = steps.assign(**ratios, msy=steps["msy"].map(words.number))
        steps.columns = ["Run", "Step", "To", f"B/Bmsy in {bridge.old_year}", "B/Bmsy", "F/Fmsy", "MSY"]
        parts += [section("From old to new", steps), section("The advice", advice_frame(bridge))]
    verdicts = [
        f"{run}: {verdict_change(steps, earlier(bridge))}"
        for run, steps in bridge.steps.items()
        if steps[0].result.converged and steps[-1].result.converged
    ]
    return "\n\n".join([*parts, "\n".join([*verdicts, *failures(bridge)])]).rstrip()
