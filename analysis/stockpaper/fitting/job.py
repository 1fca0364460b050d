"""The unit of work: everything that one fit needs, so that any process on any machine can do it."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from pydantic import BaseModel

from stockpaper.fitting.scenario import Scenario
from stockpaper.inputs.data import Data
from stockpaper.inputs.outputs import OutputFiles
from stockpaper.inputs.settings.run import RunSettings

Detail = Literal["full", "summary", "evaluation"]


@dataclass(frozen=True, eq=False)
class Job:
    id: str
    model: str
    """Its kind: the name of the package of `fitting` that does the work."""
    settings: RunSettings
    data: Data
    """Already cut to the run's terminal year."""
    detail: Detail = "full"
    """A summary is the same fit, without projections, curves and bulky tables. An evaluation is the summary
    of the age-structured model at `start`, with no search."""
    start: Mapping[str, float] = field(default_factory=dict)
    """A warm start for an optimiser: another result's `parameters`. Unknown names are ignored."""
    scenario: Scenario | None = None
    """Makes the job a projection of a finished fit, and not a fit."""
    outlook: Mapping[str, np.ndarray] = field(default_factory=dict)
    """Of that fit."""
    output: OutputFiles | None = None
    """Another program's report, which is read in place of a fit. It ties the job to this machine."""


def shape(job: Job) -> tuple[Hashable, ...]:
    """A guess at which jobs share a compiled function. A wrong guess costs time, and changes no result."""
    section = getattr(job.settings, job.model, None)
    parts = vars(section).values() if section else ()
    choices = [getattr(part, "method", None) for part in parts if isinstance(part, BaseModel)]
    data = job.data
    return job.model, len(data.years), len(data.fleets), len(data.lengths) > 0, job.scenario is None, *choices
