"""Where and when recruits settle, and how fish move between areas."""

from pydantic import Field

from stockpaper.inputs.settings.age_parameters import BlockedParameter
from stockpaper.inputs.settings.base import Section


class Settlement(Section):
    """A share of each year's recruits. Their growth and natural mortality start when they settle."""

    month: float = Field(1, ge=1, lt=13)
    """One before `spawning_month` is in the year after spawning."""
    age: int = Field(0, ge=0, le=1)
    """The age that they are given. At 1, they settle in the year after spawning."""
    area: str | None = None
    """The first, if left out."""
    log_share: BlockedParameter = 0
    """The shares are in proportion to the exponentials of these."""
    effects: tuple[str, ...] = ()
    """The names of `settlement_effects` that are added to `log_share`."""


class Move(Section):
    """A log rate of movement at the end of a season. Staying has a rate of one, unless it is listed."""

    source: str
    destination: str
    season: int = Field(1, ge=1)
    young: BlockedParameter
    old: BlockedParameter | None = None
    """The young's, if left out."""
    ages: tuple[float, float] = (0, 1)
    """The log rate changes linearly from `young` at the first to `old` at the second."""


class Movement(Section):
    """A source's fish are shared in proportion to its rates. With seasons, those of leaving are per year."""

    first_age: float = Field(0, ge=0)
    """No fish moves until it is this many years from settlement."""
    rates: dict[str, Move] = Field(default_factory=dict)
