"""Hand a job to the package of its kind of model."""

from collections.abc import Iterable, Iterator
from importlib import import_module

from stockpaper.errors import FitError, InputError
from stockpaper.fitting.job import Job
from stockpaper.fitting.result import Result
from stockpaper.fitting.scenario import explore
from stockpaper.fitting.weighting.fit import fit_weighted


def check_jobs(jobs: Iterable[Job]) -> None:
    """Raise one InputError for all that is wrong between the jobs' settings and their data."""
    first_seen: dict[str, str] = {}
    for job in jobs:
        validate = import_module(f"{__package__}.{job.model}.validate")
        for problem in (*validate.problems(job.settings, job.data), *_long_windows(job)):
            first_seen.setdefault(problem, job.id)
    if first_seen:
        raise InputError(f"{problem} (run {run})" for problem, run in first_seen.items())


def _long_windows(job: Job) -> Iterator[str]:
    for role, point in job.settings.reference_points.biomass.items():
        if role != "threshold" and point.years + point.lag > len(job.data.years):
            yield (
                f"reference_points.{role}.biomass: `years` and `lag` reach back beyond the "
                f"{len(job.data.years)} years of data. Shorten them."
            )


def run_job(job: Job) -> Result:
    """Fit one job in this process. Only here is JAX loaded."""
    try:
        if job.scenario:
            follow = import_module(f"{__package__}.{job.model}.project").projector(job, job.scenario)
            return explore(job.model, job.scenario, follow)
        return fit_weighted(job, import_module(f"{__package__}.{job.model}.fit").fit)
    except FitError as error:
        return Result(job.model, converged=False, problems=error.problems)
