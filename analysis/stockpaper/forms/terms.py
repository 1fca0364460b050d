"""How a form describes its settings."""

from dataclasses import dataclass
from math import inf
from typing import Any


@dataclass(frozen=True)
class Term:
    """A parameter. Its value must be above `low`, and at most `high`."""

    meaning: str | None = None
    """As an editor shows it, from the settings' schema."""
    low: float = -inf
    high: float = inf
    idle: float | None = None
    """A harmless value for when it is not given. A parameter of selectivity with none must be given."""


@dataclass(frozen=True)
class Switch:
    """A setting that is never estimated."""

    type: Any
    default: Any
    meaning: str
