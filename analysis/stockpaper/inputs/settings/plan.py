"""The runs of an assessment. Each is the base settings plus overrides."""

import re
from collections.abc import Mapping
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from stockpaper.inputs.settings.base import Section
from stockpaper.inputs.settings.run import ModelKind

_AXIS = re.compile(r"\{([^{}]*)\}")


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
    folders: str | None = None
    """For reports, each cell's folder, with each axis in braces: `grid/{steepness}_{growth}`."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.folders is not None and {*_AXIS.findall(self.folders)} != {*self.axes}:
            example = "_".join(f"{{{axis}}}" for axis in self.axes)
            raise ValueError(
                f"`folders` must name each axis in braces, and nothing else, as in grid/{example}"
            )
        return self

    def folder_of(self, options: Mapping[str, str]) -> str:
        """Of the cell with this option on each axis."""
        return _AXIS.sub(lambda found: options[found[1]], self.folders or "")


class Ensemble(Section):
    """A weighted mixture of the posteriors of several runs."""

    label: str | None = None
    members: dict[str, float] = Field(min_length=1)
    """Each member's run and weight. Weights are scaled to add to one."""
    reference: bool = False
