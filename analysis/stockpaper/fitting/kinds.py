"""The interface of a kind of model. It is a package of `fitting`, named as its section of the settings is.

| Module | Holds | Loads JAX |
|---|---|---|
| `__init__` | `KIND`: what the other layers need to know of it | No |
| `validate` | `problems(settings, data)`: a sentence for each mistake between the two | No |
| `fit` | `fit(job)`: assemble the model, fit it, and summarise it as a `Result` | If it needs to |
| `project` | `projector(job, scenario)`: from a result's `outlook`, a `Follow` for advice | Likewise |
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, NamedTuple

from stockpaper.inputs.settings.run import RunSettings


class Measure(NamedTuple):
    """What a run's status is measured in."""

    symbol: str
    """B or SSB."""
    stock: str
    """What the symbol stands for: "biomass", "abundance" or "spawning output"."""
    series: str
    """The name of that series in a `Result`."""
    at_msy: str
    """The name of its level at MSY among a `Result`'s quantities."""
    stock_units: str
    catch_units: str


@dataclass(frozen=True, kw_only=True)
class Kind:
    title: str
    """As a paper calls it, such as "production model"."""
    description: str
    """As a summary introduces it."""
    default_run: str
    """The name of its run, where the settings list none."""
    measure: Callable[[RunSettings, str], Measure]
    """Given a run's settings, and the units that the stock's settings give to spawning output."""
    sampled: bool = False
    """Whether every run is a posterior, which can join an ensemble. If not, cells start at their base."""
    sampled_if: Callable[[RunSettings], bool] = lambda settings: False
    """For a kind that is not always `sampled`."""
    to_find_the_best: Mapping[str, Any] = field(default_factory=dict)
    """The overrides that make a search look beyond its first optimum."""
    fits_compositions: bool = False
    program: str = ""
    """The other program whose results it only reads. Such a run cannot be refitted or projected."""


def kind_of(model: str) -> Kind:
    kind: Kind = import_module(f"{__package__}.{model}").KIND
    return kind
