"""What fleets keep of their catch, and how discards and mean body sizes are fitted."""

from typing import Literal

from pydantic import Field

from stockpaper.inputs.settings.age_parameters import BlockedParameter
from stockpaper.inputs.settings.base import Section


class _Logistic(Section):
    inflection: BlockedParameter
    width: BlockedParameter
    """The logistic's scale: from 50% to 73% of its height."""
    male_offset: BlockedParameter = 0
    """Added to the males' inflection."""


class Descent(_Logistic):
    """A falling logistic, which makes retention a dome."""


class DiscardMortality(_Logistic):
    """The share of discards that die. It falls from one to `level`, or with a negative width rises."""

    level: BlockedParameter


class Retention(_Logistic):
    """The share of the selected fish that a fleet keeps. Its catch and its index are of those alone."""

    basis: Literal["length", "age"] = "length"
    height: BlockedParameter = 999
    """The logit of the largest share."""
    height_is_logit: bool = True
    """False makes it the share itself, as in Stock Synthesis 3.24."""
    descent: Descent | None = None
    discard_mortality: DiscardMortality | None = None
    """All discards die, if left out."""


class SharedRetention(Section):
    """Another fleet's retention."""

    of: str
    all_discards_die: bool = False
    """Whatever the other fleet's `discard_mortality`."""


class DiscardModel(Section):
    """How one fleet's rows of the discards table are fitted."""

    units: Literal["catch", "fraction", "thousand_fish"] = "catch"
    """Those of the fleet's catch; a share of all that it caught, in those units; or numbers."""
    likelihood: Literal["normal_cv", "normal_se", "lognormal", "truncated_normal_cv"] = "normal_cv"
    """With `_cv`, the table's `error` is a CV. A truncated normal lies between 0 and 1."""
    degrees_of_freedom: float | None = Field(None, gt=0)
    """Gives Student's t in place of the normal."""
    added_se: float = 0
    """Added to the standard errors, once a CV has been turned into one."""


class MeanSizes(Section):
    """How the mean weights and lengths of the mean_sizes table are fitted, with Student's t errors."""

    degrees_of_freedom: float = Field(30, gt=0)
    added_cv: dict[str, float] = Field(default_factory=dict)
    """By fleet."""
