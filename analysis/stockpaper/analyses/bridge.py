"""From the last assessment to this one, a step at a time."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from stockpaper.analyses.cpue import FromRecords
from stockpaper.analyses.ensemble import combine
from stockpaper.analyses.study import Study
from stockpaper.errors import InputError, StockpaperError
from stockpaper.fitting.dispatch import check_jobs
from stockpaper.fitting.job import Job
from stockpaper.fitting.kinds import kind_of
from stockpaper.fitting.result import Result
from stockpaper.inputs import differences
from stockpaper.inputs.assessment import Assessment
from stockpaper.inputs.data import DRIVERS, OWNERS, Data
from stockpaper.inputs.loading import load_assessment
from stockpaper.inputs.selection import select_data
from stockpaper.inputs.settings.assessment import Settings
from stockpaper.inputs.settings.output import PROGRAMS
from stockpaper.inputs.settings.run import DataSettings, Fleet, Index, RunSettings
from stockpaper.runs.cache import Cache, job_key

FIRST, LAST = "last assessment", "new settings"
DATA_STEPS = {
    "revised history": (),
    "new catch": ("catch", "seasonal_catch", "catch_effort", "effort", "discards", *DRIVERS),
    "new indices": ("indices",),
    "new compositions": ("lengths", "ages", "size_at_age", "size_frequencies", "mean_sizes"),
}
"""The tables whose new years each step adds. All of them keep the old settings."""


@dataclass(frozen=True)
class Step:
    name: str
    """`FIRST`, one of `DATA_STEPS`, or `LAST`."""
    last_year: int
    result: Result
    """Not converged if the fit failed, or if the old settings cannot describe the step's data."""


def previous_assessment(
    current: Assessment, folder: str | None, terminal_year: int | None, cache: Cache | None = None
) -> Assessment:
    """Another folder, relative to the current one, or the current files; cut at `terminal_year` if given."""
    previous = current if folder is None else load_assessment(current.folder / folder.replace("\\", "/"))
    if terminal_year is None:
        return previous
    years = FromRecords(previous, cache).data().years
    if terminal_year not in years:
        raise InputError(
            f"The last assessment cannot have ended in {terminal_year}, as the catch of {previous.folder} "
            f"runs from {years[0]} to {years[-1]}. Mend `changes.terminal_year`, or `--since`."
        )
    choice = previous.settings.data.model_copy(update={"terminal_year": terminal_year, "drop_years": 0})
    return replace(previous, settings=previous.settings.model_copy(update={"data": choice}))


class Bridge:
    """What differs between two assessments, and what each kind of difference does to the reference runs."""

    def __init__(self, previous: Assessment, new: Study) -> None:
        for one in (previous, new.assessment):
            if one.outputs:
                raise InputError(
                    f"{one.folder} holds {PROGRAMS[one.settings.report_section]}'s reports, which cannot be "
                    "refitted a step at a time. To set two side by side, make them runs of one assessment, "
                    f"each with its own `{one.settings.report_section}.folder`."
                )
        self.old, self.new = Study(previous, new.cache, new.executor), new
        self.old_year, self.new_year = self.old.data.years[-1], new.data.years[-1]
        if self.old_year > self.new_year:
            raise InputError(
                f"{previous.folder} ends in {self.old_year}, after {new.assessment.folder}, which ends in "
                f"{self.new_year}. Give the older assessment first."
            )
        # Each of the new reference runs, with the old run of its name or else the old reference of its model.
        found = {run: self._counterpart(run) for run in new.status_ids}
        self.pairs = {run: old for run, old in found.items() if old}
        self.unpaired = [run for run, old in found.items() if not old]

    @classmethod
    def of(cls, study: Study) -> "Bridge | None":
        """The bridge that the settings ask for. A paper cut back to that year, or before it, has none."""
        if (changes := study.settings.changes) is None:
            return None
        year, last = changes.terminal_year, study.data.years[-1]
        if changes.folder is None and year is not None and year >= last:
            return None
        previous = previous_assessment(study.assessment, changes.folder, year, study.cache)
        old = Study(previous, study.cache, study.executor)
        return cls(previous, study) if _observations(old).years[-1] <= last else None

    @property
    def is_own_past(self) -> bool:
        """Whether the older side is only these files cut short, and not an assessment that was ever made."""
        return self.old.assessment.data is self.new.assessment.data

    @cached_property
    def data_changes(self) -> list[differences.DataChange]:
        old, new = (differences.list_data(_observations(study)) for study in (self.old, self.new))
        return differences.data_changes(old, new)

    @cached_property
    def setting_changes(self) -> list[differences.SettingChange]:
        old, new = (differences.list_settings(study.settings) for study in (self.old, self.new))
        return differences.setting_changes(old, new)

    @cached_property
    def steps(self) -> dict[str, list[Step]]:
        """For each paired run: the last assessment, then each step that changes what the run is given."""
        planned = {run: self._plan(run) for run in self.pairs}
        wanted = [jobs for steps in planned.values() for _, jobs in steps.values() if isinstance(jobs, dict)]
        fits = self.new.fit((job for jobs in wanted for job in jobs.values()), "Bridging the assessments")

        def outcome(run: str, name: str, study: Study, jobs: dict[str, Job] | StockpaperError) -> Step:
            own = run if study is self.new else self.pairs[run]
            if isinstance(jobs, StockpaperError):
                last = study.assessment.records_until["catch"]
                return Step(name, last, Result(study.model_of(own), False, jobs.problems))
            members = {member: fits[job.id] for member, job in jobs.items()}
            ensemble = study.settings.ensembles.get(own)
            result = combine(members, ensemble.members, study.settings.seed) if ensemble else members[own]
            return Step(name, next(iter(jobs.values())).data.years[-1], replace(result, id=f"{run}: {name}"))

        return {
            run: [outcome(run, name, *step) for name, step in steps.items()] for run, steps in planned.items()
        }

    def _counterpart(self, run: str) -> str | None:
        model = self.new.model_of(run)
        return (
            run if run in self.old.run_ids and self.old.model_of(run) == model else self.old.status_run(model)
        )

    @cached_property
    def _studies(self) -> dict[str, Study]:
        new = _tabled(self.new)
        history = new.until(self.old_year).tables
        for name in DRIVERS:  # the years that the last assessment lacked are new, and no revision
            last = max([self.old_year, *self.old.assessment.data.tables[name]["year"]])
            history[name] = history[name][history[name]["year"] <= last]
        settings = _on_new_records(self.old.settings, self.new.settings)
        studies, tables = {FIRST: self.old}, history
        until = dict.fromkeys(("catch", "indices"), self.old_year)
        first = self.new.data.years[0]
        for name, added in DATA_STEPS.items():
            tables = tables | {table: new.tables[table] for table in added}
            until = until | {table: self.new_year for table in until if table in added}
            if until["catch"] >= first:
                changes = {"folder": self.new.assessment.folder, "settings": settings, "records_until": until}
                assessment = replace(self.old.assessment, data=Data(**tables), **changes)  # type: ignore[arg-type]
                studies[name] = Study(assessment, self.new.cache, self.new.executor)
        return studies | {LAST: self.new}

    def _plan(self, run: str) -> dict[str, tuple[Study, dict[str, Job] | StockpaperError]]:
        steps: dict[str, tuple[Study, dict[str, Job] | StockpaperError]] = {}
        before = None
        for name, study in self._studies.items():
            own = run if name == LAST else self.pairs[run]
            ensemble = study.settings.ensembles.get(own)
            weights = ensemble.members if ensemble else {own: 1.0}
            try:
                jobs = {member: study.job(member, id=f"{run}: {name}: {member}") for member in weights}
                given = [(_what_matters(job), weights[member]) for member, job in jobs.items()]
                if given != before:
                    before = given
                    check_jobs(replace(job, id=member) for member, job in jobs.items())
                    steps[name] = (study, jobs)
            except StockpaperError as error:
                if name in (FIRST, LAST):
                    raise type(error)(
                        f"{study.assessment.folder}: {text}" for text in error.problems
                    ) from None
                steps[name] = (study, error)  # such as a new fleet that has no selectivity yet
        return steps


def _observations(study: Study) -> Data:
    """The data to the terminal year. Which years of an index to use is a setting, and is not applied."""
    return select_data(study.observations, RunSettings(data=study.settings.data))


def _tabled(study: Study) -> Data:
    """The observations, without those that come from records."""
    tables = _observations(study).tables
    for series in study.from_records.series():
        own = study.from_records.result(series).tables[series.quantity]["year"]
        for name in ("catch", "seasonal_catch") if series.table == "catch" else ("indices",):
            rows = tables[name]
            derived = (rows[OWNERS[name]] == series.name) & rows["year"].isin(own)
            tables[name] = rows[~derived].reset_index(drop=True)
    return Data(**tables)


def _on_new_records(old: Settings, new: Settings) -> Settings:
    """The old settings for the new data: a series has the new files, but the old model if it had one."""

    def entries(before: dict[str, Any], after: dict[str, Any], key: str, blank: Any) -> dict[str, Any]:
        found = dict(before)
        for name in {**before, **after}:
            then, now = (getattr(side.get(name), key, None) for side in (before, after))
            if then and now:
                files = {file: getattr(now, file) for file in ("records", "to") if getattr(then, file, None)}
                now = then.model_copy(update={file: given for file, given in files.items() if given})
            if then or now:
                found[name] = before.get(name, blank).model_copy(update={key: now})
        return found

    indices = entries(old.indices, new.indices, "standardise", Index())
    fleets = entries(old.fleets, new.fleets, "raising", Fleet())
    return old.model_copy(update={"data": DataSettings(), "indices": indices, "fleets": fleets})


def _what_matters(job: Job) -> str:
    """The job's key, without the compositions if its model takes no notice of them."""
    if not kind_of(job.model).fits_compositions:
        job = replace(job, data=Data(job.data.catch, job.data.indices, effort=job.data.effort))
    return job_key(job)
