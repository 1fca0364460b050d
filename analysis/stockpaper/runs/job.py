"""The unit of work: everything that one fit needs, so that any process on any machine can do it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import Literal

from stockpaper.errors import FitError
from stockpaper.inputs.data import Data
from stockpaper.inputs.settings.run import RunSettings
from stockpaper.runs.result import Result

Detail = Literal["full", "summary", "evaluation"]


@dataclass(frozen=True, eq=False)
class Job:
    id: str
    model: str
    """The module `stockpaper.runs.<model>.fit`, whose `fit(job)` does the work."""
    settings: RunSettings
    data: Data
    """Already cut to the run's terminal year."""
    detail: Detail = "full"
    """A summary is the same fit, without projections, curves and bulky tables. An evaluation is the summary
    of the age-structured model at `start`, with no search."""
    start: Mapping[str, float] = field(default_factory=dict)
    """A warm start for an optimiser: another result's `parameters`. Unknown names are ignored."""


def run_job(job: Job) -> Result:
    """Fit one job in this process. Only here is JAX loaded."""
    from stockpaper.runs.weighting.fit import fit_weighted

    try:
        return fit_weighted(job, import_module(f"stockpaper.runs.{job.model}.fit").fit)
    except FitError as error:
        return Result(job.model, converged=False, problems=error.problems)
