"""The projections behind the Kobe II strategy matrix. They follow the fits, so a change refits nothing."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from stockpaper.inputs.settings.age_parameters import Span
from stockpaper.inputs.settings.base import Section

NonNegative = Annotated[float, Field(ge=0, le=1e15)]
InterimCatch = NonNegative | Literal["status_quo"] | dict[str, NonNegative]


class FutureRecruitment(Section):
    """Future recruitment, or a production model's process error."""

    method: Literal["drawn", "curve", "deviations", "recruits"] = "drawn"
    """Draw new deviations; have none; or resample the `deviations` of `years`, or their `recruits` whatever
    the stock's size. A production model has no recruits, and resamples its process errors for both."""
    years: Span | None = None
    """If left out, all the years of the data."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.years and self.method in ("drawn", "curve"):
            raise ValueError("`years` needs `method: deviations` or `method: recruits`")
        return self


class Goal(Section):
    """What the highest catch must keep to."""

    probability: float = Field(0.6, gt=0)
    year: int | None = None
    """If left out, the last year of the projections."""
    outcome: Literal["both", "not_overfished", "no_overfishing"] = "both"

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.probability >= 1:
            raise ValueError("`probability` must be below 1, such as 0.6 for 60%")
        return self


class AdviceSettings(Section):
    units: Literal["t", "fish"] | None = None
    """Of the catches here. If left out, tonnes; or fish, if every model counts them."""
    catches: tuple[NonNegative, ...] | None = Field(None, min_length=1, max_length=40)
    """Constant total catches (TACs). If left out, round ones from zero to beyond MSY and the status quo."""
    f_multiples: tuple[Annotated[float, Field(ge=0, le=100)], ...] = Field((), max_length=40)
    """Constant fishing mortalities, as multiples of the status quo's."""
    harvest_rates: tuple[Annotated[float, Field(ge=0, lt=1)], ...] = Field((), max_length=40)
    """For a production model, constant shares of the stock to catch each year."""
    interim: dict[int, InterimCatch] = Field(default_factory=dict)
    """The catch of each year before these apply: a total, a catch for each fleet, or `status_quo`, which a
    year that is skipped also gets. A year that the data have reached is ignored."""
    fleet_shares: dict[str, NonNegative] | None = None
    """How the age-structured model shares a total catch. If left out, as in the status quo years."""
    recruitment: FutureRecruitment = FutureRecruitment()
    years: int = Field(10, ge=1, le=200)
    """How many years to project after the interim ones, or more if the goal's year is later."""
    goal: Goal = Goal()
    draws: int = Field(2000, ge=100, le=20_000)
    """The trajectories of each catch."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.fleet_shares is not None and not sum(self.fleet_shares.values()) > 0:
            raise ValueError("`fleet_shares` are all zero. Give some fleet a share")
        return self
