"""The planned runs of an assessment, fitted on demand and kept in the cache."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

from pydantic import ValidationError

from stockpaper.errors import FitError, InputError
from stockpaper.fitting.dispatch import check_jobs
from stockpaper.fitting.job import Detail, Job
from stockpaper.fitting.kinds import kind_of
from stockpaper.fitting.result import Result
from stockpaper.inputs.assessment import Assessment
from stockpaper.inputs.data import Data
from stockpaper.inputs.selection import select_data, selection_key
from stockpaper.inputs.settings.errors import explain
from stockpaper.inputs.settings.run import MODELS, RunSettings
from stockpaper.inputs.ss3 import is_ss3_folder, with_other_way
from stockpaper.runs.cache import Cache, job_key
from stockpaper.runs.executors import Executor, SerialExecutor
from stockpaper.runs.overrides import apply_overrides
from stockpaper.runs.plan import PlannedRun, plan_runs, unknown_run
from stockpaper.runs.progress import track


class Runner:
    """Asking for a result fits it, unless the cache has it."""

    def __init__(self, assessment: Assessment, cache: Cache | None, executor: Executor) -> None:
        self.assessment = assessment
        self.settings = assessment.settings
        self.cache = cache
        self.executor = executor
        self.plan: dict[str, PlannedRun] = plan_runs(self.settings)
        self._tree = self.settings.model_dump(include=set(RunSettings.model_fields))
        self._selections: dict[Any, Data] = {}
        self._by_key: dict[str, Result] = {}
        self._by_name: dict[str, Result] = {}

    @cached_property
    def data(self) -> Data:
        """The data up to the assessment's terminal year."""
        return self._select(self.settings)

    @property
    def run_ids(self) -> list[str]:
        return list(self.plan)

    def model_of(self, run: str) -> str:
        return self._planned(run).model

    def members(self, family: str) -> list[PlannedRun]:
        """The cells of a grid, or the runs of a set of sensitivities."""
        return [run for run in self.plan.values() if run.family == family]

    def expand(self, names: Iterable[str]) -> list[str]:
        """Run names, in which a grid or a set of sensitivities stands for all of its runs."""
        known = {*self.run_ids}
        groups = (
            [name] if name in known else [run.id for run in self.members(name)] or [name] for name in names
        )
        return [name for group in groups for name in group]

    def check(self) -> None:
        """Raise InputError if any run's settings are wrong. Of a grid, one cell for each option is tried."""
        seen: dict[tuple[Any, ...], str] = {}
        for run in self.plan.values():
            for option in run.options.items() or [(run.id,)]:
                seen.setdefault((run.family, *option), run.id)
        self._check([self.job(name) for name in dict.fromkeys(seen.values())])

    def _check(self, jobs: Iterable[Job]) -> None:
        try:
            check_jobs(jobs)
        except InputError as error:
            if self.assessment.outputs or not is_ss3_folder(self.assessment.folder):
                raise
            raise InputError(with_other_way(error.problems)) from None

    def settings_of(self, run: str, set: Mapping[str, Any] | None = None) -> RunSettings:
        """Those of a planned run, with any further overrides."""
        planned = self._planned(run)
        tree = apply_overrides(self._tree, [*planned.overrides, *(set or {}).items()])
        tree = {key: value for key, value in tree.items() if key == planned.model or key not in MODELS}
        try:
            return RunSettings.model_validate(tree)
        except ValidationError as error:
            raise InputError(
                explain(error, RunSettings, f"assessment.yml, as changed for run {run}")
            ) from None

    def job(
        self,
        run: str,
        set: Mapping[str, Any] | None = None,
        *,
        id: str | None = None,
        detail: Detail | None = None,
        start: Mapping[str, float] | None = None,
    ) -> Job:
        """The job of a planned run, with any further overrides."""
        planned, settings = self._planned(run), self.settings_of(run, set)
        data = self._select(settings)
        detail = detail or ("summary" if planned.kind == "cell" else "full")
        output = self.assessment.outputs[settings.report_folder] if settings.report_folder else None
        return Job(
            id or run, planned.model, settings.essentials(), data, detail, dict(start or {}), output=output
        )

    def fit(
        self, jobs: Iterable[Job], description: str = "Fitting", required: Collection[str] = ()
    ) -> dict[str, Result]:
        """Each job's result by its id, converged or not. Equal jobs are fitted once.

        Raises FitError as soon as a job that is named in `required` is known not to have converged.
        """
        keyed = [(job_key(job), job) for job in jobs]
        needed = {key: job.id for key, job in keyed if job.id in required}
        missing: dict[str, Job] = {}
        for key, job in keyed:
            if key in self._by_key or key in missing:
                continue
            if self.cache and (stored := self.cache.get(key)) is not None:
                self._by_key[key] = stored
            else:
                missing[key] = job
        for key in needed.keys() - missing.keys():
            _usable(needed[key], self._by_key[key])
        if missing:
            self._check(missing.values())
            reading = any(job.output for job in missing.values())
            made = (SerialExecutor() if reading else self.executor).run(missing)
            for key, result in track(made, len(missing), "Reading the reports" if reading else description):
                if self.cache:
                    self.cache.put(key, result)
                self._by_key[key] = result
                if key in needed:
                    _usable(needed[key], result)
        return {job.id: replace(self._by_key[key], id=job.id) for key, job in keyed}

    def results(self, runs: Iterable[str], required: Collection[str] = ()) -> dict[str, Result]:
        """Runs by name. Those in `required` must converge, and the others need not."""
        names = list(runs)
        self._find(names, required)
        for name in required:
            _usable(name, self._by_name[name])
        return {name: self._by_name[name] for name in names}

    def result(self, run: str) -> Result:
        """One run's result. Raises FitError unless it converged."""
        return _usable(run, self._by_name.get(run) or self.results([run])[run])

    def _find(self, names: list[str], required: Collection[str]) -> None:
        """Give each name its entry in `_by_name`."""
        planned = [self._planned(name) for name in dict.fromkeys(names) if name not in self._by_name]
        searched = {model for model in MODELS if not (kind_of(model).sampled or kind_of(model).program)}
        warm = {run.id: str(run.base) for run in planned if run.kind == "cell" and run.model in searched}
        cold = dict.fromkeys([*warm.values(), *(run.id for run in planned if run.id not in warm)])
        self._by_name |= self.fit(map(self.job, cold), required=required)
        # A cell starts from its base run and never from another cell, so that order cannot matter.
        cells = (self.job(name, start=self._start(base)) for name, base in warm.items())
        self._by_name |= self.fit(cells, "Fitting the grid")

    def _start(self, base: str) -> dict[str, float]:
        result = self._by_name[base]
        return result.parameters if result.converged else {}

    def _planned(self, run: str) -> PlannedRun:
        if run not in self.plan:
            raise unknown_run(run, self.run_ids, str(self.assessment.folder))
        return self.plan[run]

    def _select(self, settings: RunSettings) -> Data:
        if (key := selection_key(settings)) not in self._selections:
            self._selections[key] = select_data(self._observed(settings), settings)
        return self._selections[key]

    def _observed(self, settings: RunSettings) -> Data:
        return self.assessment.data


def _usable(run: str, result: Result) -> Result:
    if not result.converged:
        raise FitError(f"Run {run} cannot be used: {text}" for text in result.problems or ["it failed."])
    return result
