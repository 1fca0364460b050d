"""The runs of an assessment. Each is the base settings plus overrides."""

from typing import Any, Literal

from pydantic import Field

from stockpaper.inputs.settings.base import Section
from stockpaper.inputs.settings.run import ModelKind


class Change(Section):
    """A named set of overrides."""

    label: str | None = None
    group: str | None = None
    """A heading under which tables gather runs."""
    set: dict[str, Any] = Field(default_factory=dict)
    """Dotted paths into the settings, each with the value that replaces what stands there."""


class Run(Change):
    """A run of one model, or another run with further changes."""

    model: ModelKind | None = None
    base: str | None = None
    reference: bool = False
    """Reference runs, the base cases of the paper, give the stock's status. `stockpaper fit` fits them."""
    listed: bool = True
    """Whether the shared chapters show it. If not, it is there for a paper's own cells."""


class Sensitivities(Section):
    """The same one-off changes, made to each of several runs."""

    bases: dict[str, str]
    """A prefix for the new runs' names, and the run that they change."""
    changes: dict[str, Change]


class Option(Change):
    """One level of a grid's axis."""

    weight: float = Field(1, gt=0)


class Axis(Section):
    label: str | None = None
    options: dict[str, Option] = Field(min_length=1)


class Grid(Section):
    """Every combination of one option from each axis."""

    base: str
    axes: dict[str, Axis] = Field(min_length=1)
    optimum: Literal["best", "first"] = "best"
    """Whether each cell seeks a second optimum and reports the better, or keeps to its own settings."""


class Ensemble(Section):
    """A weighted mixture of the posteriors of several runs."""

    label: str | None = None
    members: dict[str, float] = Field(min_length=1)
    """Each member's run and weight. Weights are scaled to add to one."""
    reference: bool = False
