"""An assessment's runs and ensembles, fitted on demand."""

import warnings
from collections.abc import Collection
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from stockpaper.analyses.cpue import FromRecords, Series
from stockpaper.analyses.ensemble import combine
from stockpaper.errors import StockpaperWarning
from stockpaper.fitting.kinds import kind_of
from stockpaper.inputs.assessment import Assessment
from stockpaper.inputs.data import Data
from stockpaper.inputs.loading import load_assessment
from stockpaper.inputs.settings.run import RunSettings
from stockpaper.runs.cache import Cache
from stockpaper.runs.executors import choose_executor
from stockpaper.runs.runner import Runner


class Study(Runner):
    """The runs and ensembles of one assessment. Asking for a result fits it, unless the cache has it."""

    @classmethod
    def open(
        cls, source: str | Path, *, cache: bool = True, jobs: int | None = None, scheduler: str | None = None
    ) -> "Study":
        """Read an assessment's folder, or a Stock Synthesis or MULTIFAN-CL model's."""
        return cls.of(load_assessment(source), cache=cache, jobs=jobs, scheduler=scheduler)

    @classmethod
    def of(
        cls,
        assessment: Assessment,
        *,
        cache: bool = True,
        jobs: int | None = None,
        scheduler: str | None = None,
    ) -> "Study":
        """As `open`, for an assessment that has been read."""
        for text in assessment.warnings:
            warnings.warn(text, StockpaperWarning, stacklevel=2)
        store = Cache.near(assessment.folder) if cache else None
        return cls(assessment, store, choose_executor(jobs, scheduler))

    @cached_property
    def from_records(self) -> FromRecords:
        return FromRecords(self.assessment, self.cache)

    @property
    def observations(self) -> Data:
        """The data of every year, with the series that come from records."""
        return self.from_records.data()

    def _observed(self, settings: RunSettings) -> Data:
        return self.from_records.data(settings)

    @cached_property
    def every_series(self) -> dict[str, Series]:
        """Those from records, by title. One that a run changes has the first such run in its title."""
        found = {each.identity: (each.title, each) for each in self.from_records.series()}
        for run in self.plan.values():
            if any(path.startswith(("indices", "fleets")) for path, _ in run.overrides):
                for each in self.from_records.series(self.settings_of(run.id)):
                    found.setdefault(each.identity, (f"{each.title} in run {run.id}", each))
        return dict(found.values())

    @property
    def files(self) -> dict[str, str]:
        """The SHA-256 of each input file, records included."""
        records = (self.from_records.files(each) for each in self.every_series.values())
        return self.assessment.files | {name: digest for files in records for name, digest in files.items()}

    @property
    def run_ids(self) -> list[str]:
        return [*self.plan, *self.settings.ensembles]

    @property
    def reference_ids(self) -> list[str]:
        """The reference runs: those marked so, or else the first of each model."""
        marked = [name for name, run in self.plan.items() if run.reference]
        marked += [name for name, ensemble in self.settings.ensembles.items() if ensemble.reference]
        first = {run.model: name for name, run in reversed(self.plan.items())}
        return marked or [name for name in self.plan if name in first.values()]

    @cached_property
    def status_ids(self) -> list[str]:
        """The reference runs that status and advice come from. A posterior displaces its model's optimum."""
        sampled = {run: self.is_sampled(run) for run in self.reference_ids}
        models = {self.model_of(run) for run in sampled if sampled[run]}
        return [run for run in sampled if sampled[run] or self.model_of(run) not in models]

    def is_sampled(self, run: str) -> bool:
        kind = kind_of(self.model_of(run))
        return kind.sampled or kind.sampled_if(self.job(run).settings)

    def status_run(self, model: str) -> str | None:
        """The first of `status_ids` that is of this model."""
        return next((run for run in self.status_ids if self.model_of(run) == model), None)

    def model_of(self, run: str) -> str:
        ensemble = self.settings.ensembles.get(run)
        return super().model_of(next(iter(ensemble.members)) if ensemble else run)

    def reference(self, model: str) -> str | None:
        """The first reference run of a model, if it has one."""
        return next((run for run in self.reference_ids if self.model_of(run) == model), None)

    def _find(self, names: list[str], required: Collection[str]) -> None:
        ensembles = {name: self.settings.ensembles[name] for name in names if name in self.settings.ensembles}
        members = [member for ensemble in ensembles.values() for member in ensemble.members]
        super()._find([name for name in [*names, *members] if name not in ensembles], required)
        for name, ensemble in ensembles.items():
            if name not in self._by_name:
                fits = {member: self._by_name[member] for member in ensemble.members}
                self._by_name[name] = replace(combine(fits, ensemble.members, self.settings.seed), id=name)
