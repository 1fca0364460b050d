"""Compare a rerun with a frozen record."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from math import ceil, hypot
from statistics import NormalDist

from stockpaper.analyses.study import Study
from stockpaper.errors import InputError
from stockpaper.inputs.differences import data_changes, setting_changes
from stockpaper.inputs.settings.tables import TableFile
from stockpaper.workflows.frozen import editions
from stockpaper.workflows.frozen.freeze import collect, crashed_runs, describe_inputs
from stockpaper.workflows.frozen.record import Number, Part, Record

FALSE_ALARMS = 1e-4
"""The chance that some number of a sound rerun differs, if the errors are right and normal."""
PRECISION = 1e-3
"""The share by which any number may differ. It is all that a maximum-likelihood estimate is allowed."""
UNSTEADY_FITS = 0.05
"""The share of the fits, other than reference runs, that may converge in one run and not in the other."""


@dataclass
class Verdict:
    inputs: list[str] = field(default_factory=list)
    """Changes to the data or the settings. Any one fails the check, however little it moves the results."""
    notes: list[str] = field(default_factory=list)
    """Changes that fail nothing, but may explain what does."""
    differences: list[str] = field(default_factory=list)
    """Results that disagree, the worst first."""
    checked: int = 0

    @property
    def passed(self) -> bool:
        return not (self.inputs or self.differences)


def check_inputs(frozen: Record, study: Study) -> Verdict:
    """What can be said without fitting."""
    now, verdict = describe_inputs(study), Verdict()
    for change in data_changes(frozen.data, now.data):
        values = {"added": change.new, "removed": f"it was {change.old}"}.get(change.kind)
        verdict.inputs.append(
            f"{_file_of(change.table, study)}: {change.series} in {change.year} is {change.kind} "
            f"({values or f'{change.old} is now {change.new}'})."
        )
    for setting in setting_changes(frozen.settings, now.settings):
        if setting.path == "seed":
            verdict.notes.append(f"The seed was {setting.old} and is {setting.new}, which gives other draws.")
        else:
            verdict.inputs.append(f"The setting {setting.path} was {setting.old} and is {setting.new}.")
    if changed := [
        name for name in now.files | frozen.files if now.files.get(name) != frozen.files.get(name)
    ]:
        verdict.notes.append(f"Files that are not byte for byte as they were: {', '.join(changed)}.")
    verdict.notes += [
        f"Version: {name} was {frozen.versions.get(name, 'absent')} and is "
        f"{now.versions.get(name, 'absent')}."
        for name in now.versions | frozen.versions
        if now.versions.get(name) != frozen.versions.get(name)
    ]
    return verdict


def check_results(frozen: Record, study: Study, verdict: Verdict, only: Collection[str] = ()) -> None:
    """Refit, and add to `verdict` what disagrees. `study` should have no cache."""
    study.check()
    if frozen.edition < editions.EDITION:
        study = editions.at_first_optima(study)
        verdict.notes.append(editions.NOTE)
    now = collect(study, only, frozen.edition)
    if only and not now:
        raise InputError("A grid is recorded as a whole. Give its name, not that of a cell.")
    then = {name: part for name, part in frozen.results.items() if not only or name in now}
    verdict.differences += crashed_runs(study, study.expand(only) if only else study.run_ids)
    compare_parts(then, now, {f"run {run}" for run in study.reference_ids}, verdict)


def compare_parts(
    then: Mapping[str, Part], now: Mapping[str, Part], references: Collection[str], verdict: Verdict
) -> None:
    verdict.differences += [
        f"The {name} is in the record, but not in the rerun." for name in then if name not in now
    ]
    verdict.differences += [f"The {name} is not in the record." for name in now if name not in then]
    comparable, lost = [], []
    for name in (name for name in then if name in now):
        old, new = then[name], now[name]
        failed = [fit for fit in new.left_out if fit not in old.left_out]
        if name in references and not new.numbers:
            verdict.differences.append(f"The reference {name} no longer converges.")
        elif failed:
            lost += failed
            verdict.notes.append(f"In the {name}, {_some(failed)} converged when frozen, but not now.")
        if gained := [fit for fit in old.left_out if fit not in new.left_out]:
            verdict.notes.append(f"In the {name}, {_some(gained)} converged now, but not when frozen.")
        # A mean over a few peels is another statistic when one goes. A grid or an ensemble barely moves.
        if not (failed or gained) or (old.numbers and new.numbers and not name.startswith("diagnostics")):
            comparable.append(name)
    if len(lost) > ceil(UNSTEADY_FITS * sum(part.fits for part in then.values())):
        verdict.differences.append(f"{len(lost):,} fits no longer converge, which is too many to be chance.")
    verdict.checked = sum(len(row) for name in comparable for row in then[name].numbers.values())
    # Bonferroni's bound holds however the numbers are correlated.
    limit = NormalDist().inv_cdf(1 - FALSE_ALARMS / (2 * max(verdict.checked, 1)))
    found = [item for name in comparable for item in _differences(name, then[name], now[name], limit)]
    verdict.differences += [text for _, text in sorted(found, key=lambda item: -item[0])]


def _differences(name: str, then: Part, now: Part, limit: float) -> Iterator[tuple[float, str]]:
    """For each row that disagrees: by how many times its allowance, and a sentence on its worst number."""
    for title, row in then.numbers.items():
        rerun = now.numbers.get(title, {})
        if absent := [label for label in row if label not in rerun]:
            yield 1.0, f"{name}, {title}: the rerun has no value for {_some(absent)}."
        scale = max((abs(pair[0]) for pair in map(_pair, row.values()) if pair), default=0)
        wrong = []
        for label in (label for label in row if label in rerun):
            old, new = _pair(row[label]), _pair(rerun[label])
            if old and new:
                allowance = limit * hypot(old[1], new[1]) + PRECISION * (abs(old[0]) + scale / 10) + 1e-9
                text = f"{label} was {old[0]:.6g} and is {new[0]:.6g}, where ±{allowance:.2g} is allowed"
                wrong += [(excess, text)] if (excess := abs(new[0] - old[0]) / allowance) > 1 else []
            elif old or new:
                wrong.append((1.0, f"{label} {'is no longer' if old else 'was not'} finite"))
        if wrong:
            excess, text = max(wrong)
            yield excess, f"{name}, {title}: {text}{f' ({len(wrong) - 1} more differ)' * (len(wrong) > 1)}."


def _pair(value: Number) -> tuple[float, float] | None:
    return (value, 0.0) if isinstance(value, int | float) else value


def _some(names: list[str]) -> str:
    return ", ".join(names[:4]) + (f" and {len(names) - 4} more" if len(names) > 4 else "")


def _file_of(table: str, study: Study) -> str:
    if table == "records":
        return "The rows of catch and effort"
    own = (name for name in study.assessment.files if name.casefold().startswith(f"{table}."))
    return getattr(study.settings.tables, table, TableFile()).file or next(own, f"The {table} table")
