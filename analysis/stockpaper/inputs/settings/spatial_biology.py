"""The stock of the spatial model: growth, mortality, movement and recruitment.

A `weight` W is that of a penalty W x², as in MULTIFAN-CL. It implies a standard deviation of 1/√(2W).
"""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from stockpaper.inputs.settings.base import Section

Weight = Annotated[float, Field(ge=0, le=1e12)]
Month = Annotated[float, Field(ge=1, lt=13)]
Share = Annotated[float, Field(ge=0, le=1.1)]
Routes = dict[str, dict[str, float | tuple[float, ...]]]
"""By source and then destination: one value, or one for each month of movement."""


class Bounded(Section):
    """An estimated parameter. A bare number in its place is fixed."""

    value: float
    """Where the search starts."""
    min: float
    max: float

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not (self.min <= self.value <= self.max and self.min < self.max):
            raise ValueError("`value` must lie between `min` and `max`, and `min` below `max`")
        return self


Value = float | Bounded


def _require(name: str, value: Value, low: float, high: float = 1e9) -> None:
    ends = (value.min, value.max) if isinstance(value, Bounded) else (value,)
    if not all(low < end < high for end in ends):
        raise ValueError(f"`{name}` must be above {low:g}" + f" and below {high:g}" * (high < 1e9))


class Growth(Section):
    """Von Bertalanffy's curve, with normal lengths about it. Ages count periods, from 1."""

    first_length: Value
    """The mean length of the first age, in cm."""
    last_length: Value
    """And of the last."""
    k: Value
    """Per period."""
    sd: Value
    """The standard deviation of length at age, in the middle of its range."""
    sd_slope: Value = 0
    """It is `sd` × exp(−slope) at the first age, and `sd` × exp(slope) at the last."""
    sd_basis: Literal["length", "age"] = "length"
    """What its logarithm is linear in. MULTIFAN-CL took age before version 2.2.5."""
    offsets: tuple[float, ...] = ()
    """Added to the mean lengths of the second age and those after it, in cm."""
    estimate_offsets: bool = False
    offset_weight: Weight = 0.01

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name in ("first_length", "last_length", "k", "sd"):
            _require(name, getattr(self, name), 0)
        return self


class LengthWeight(Section):
    """Weight in kg is a × (length in cm) to the power b."""

    a: float = Field(gt=0)
    b: float = Field(gt=0, le=10)


class Maturity(Section):
    """The share that is mature. Give one of the two."""

    at_age: tuple[Share, ...] | None = None
    at_length: tuple[Share, ...] | None = None
    """At the middle of each length bin."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.at_age is None) == (self.at_length is None):
            raise ValueError("give either `at_age` or `at_length`")
        if not any((self.at_age or self.at_length or ())[:-1]):
            raise ValueError("no fish are mature. Give the shares that are")
        return self


class MortalityPenalties(Section):
    """The weights on the deviations of M by age."""

    curvature: Weight = 25
    slope: Weight = 5
    spread: Weight = 10
    mean: Weight = 10


class MortalityPrior(Section):
    """A penalty on the logarithm of the mean M of all ages over `value`."""

    value: float = Field(gt=0)
    weight: Weight


class Mortality(Section):
    mean: Value
    """Per period: the geometric mean over the ages."""
    deviations: tuple[float, ...] = ()
    """Of each age, on the log scale. If left out, M is the same at all ages."""
    estimate_deviations: MortalityPenalties | None = None
    """Write {} to estimate them under the usual penalties."""
    prior: MortalityPrior | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        _require("mean", self.mean, 0, 20)
        return self


class Movement(Section):
    """Fish move between regions at set times of the year."""

    months: tuple[Month, ...] = (2, 5, 8, 11)
    """1 is the first week of January, and 1.25 the second."""
    rates: Routes = Field(default_factory=dict)
    """A small rate is about the share that moves each time. No fish take a route that is not listed."""
    estimate: bool = False
    weight: Weight = 5
    """On each estimated rate less its prior."""
    priors: Routes = Field(default_factory=dict)
    """Zero if left out."""
    age_slopes: Routes | None = None
    """A rate is multiplied by exp(−slope) at the first age, and by exp(slope) at the last."""
    estimate_age_slopes: bool = False
    age_slope_weight: Weight = 5
    pattern: tuple[int, ...] | None = None
    """A number for each of `months`. Those with one number share their estimates."""
    timing: Literal["own", "previous"] = "own"
    """Whose rates a month uses. MULTIFAN-CL took the previous one's in .par files before version 1057."""


class SteepnessPrior(Section):
    """A beta distribution from 0.2 to 1."""

    a: float = Field(gt=0, le=1000)
    b: float = Field(gt=0, le=1000)


class Recruitment(Section):
    """Each period's recruits are estimated, and a penalty draws them to a Beverton–Holt curve."""

    steepness: Value
    steepness_prior: SteepnessPrior | None = None
    curve_weight: Weight = Field(1, gt=0)
    """On the log deviations from the curve."""
    lag: int = Field(1, ge=1, le=40)
    """The periods from spawning to recruitment."""
    curve_leaves_out: tuple[Annotated[int, Field(ge=0)], Annotated[int, Field(ge=0)]] = (0, 0)
    """How many of the first periods of spawning, and of the last, are not fitted to the curve."""
    bias_correction: bool = True
    """Whether equilibrium recruitment is the mean about the curve, and not the median."""
    shares: dict[str, Annotated[float, Field(gt=0, le=1.5)]] | None = None
    """Of each region. By default, equal."""
    estimate_shares: bool = True
    regional_weight: Weight | None = Field(5, gt=0)
    """On each period's log deviations from the shares. With null there are none."""
    regional_total: Literal["kept", "free"] = "kept"
    """Whether those leave the period's total as it is, or only have a mean of zero."""
    terminal_periods: int = Field(0, ge=0)
    """How many of the last periods have the mean recruitment, and are not estimated."""
    terminal_mean: Literal["geometric", "arithmetic"] = "geometric"
    polynomial: int | None = Field(None, ge=1, le=60)
    """The degree of polynomials in time that replace the deviations of each period, regional ones too."""
    spread_weight: Weight = 1e-6
    """On log recruitment about its mean."""
    change_weight: Weight = 0.01
    """On its change from one period to the next."""
    trend_weight: Weight = 0.01
    unfished: Literal["adjusted", "same"] = "adjusted"
    """Whether the stock without fishing has the further recruits that the curve gives it."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        _require("steepness", self.steepness, 0.2, 1)
        return self


class Initial(Section):
    """The first year's stock is in equilibrium with the recruitment and mortality of the first periods."""

    periods: int | None = Field(None, ge=2)
    """By default, those of five years."""
    curvature_weight: Weight = 0.1
    """On the second differences of its log numbers at age."""
    form: Literal["equilibrium", "multifan"] = "equilibrium"
    """MULTIFAN-CL's plus group is not quite that of an equilibrium, and each move has the previous rates."""
    first_year_f: Literal["as_fished", "first_step"] = "as_fished"
    """MULTIFAN-CL 2.0.8 counts all of the first period's F in its first step."""
