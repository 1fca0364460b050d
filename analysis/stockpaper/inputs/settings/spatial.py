"""Settings of the spatial model, which follows MULTIFAN-CL (Fournier et al. 1998)."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from stockpaper.inputs.settings.base import ModelSection, Section
from stockpaper.inputs.settings.spatial_biology import (
    Growth,
    Initial,
    LengthWeight,
    Maturity,
    Mortality,
    Movement,
    Recruitment,
    Weight,
)

SPATIAL = "spatial"
"""The name of the section, and of the kind of model."""
SCALE = "recruitment.ln_mean"
"""The name of the parameter that sets the stock's size."""
STEEPNESS = "recruitment.steepness"
HALF_SATURATION = "recruitment.ln_half_saturation"
"""That of the stock-recruit curve's β, over the first period's spawning biomass."""
EFFORT = "effort."
"""How the name of each effort deviation begins."""
WEIGHTS = "weight"
"""The method, in the table `size_frequencies`, of the samples of weight."""
WEEKS = 48
"""MULTIFAN-CL's year has twelve months of four weeks."""
TURN = 2 * 3.14159
"""Its full circle."""


def week_of(month: float) -> int:
    """From 0."""
    return int((month - 1) * WEEKS / 12 + 1e-6)


def month_of(week: int) -> float:
    return 1 + week * 12 / WEEKS


def date_name(year: int, week: int) -> str:
    """As the name of a parameter ends."""
    return f"{year}.{month_of(week):g}"


def period_name(first_year: int, period: int, periods: int) -> str:
    """Likewise. `period` counts from 0 in the first year, which has `periods`."""
    return f"{first_year + period // periods}" + f".{period % periods + 1}" * (periods > 1)


class Bins(Section):
    """Bins of equal width."""

    first: float = Field(ge=0)
    """The lower edge of the first."""
    width: float = Field(gt=0)
    count: int = Field(ge=2, le=1000)

    @property
    def edges(self) -> list[float]:
        return [round(self.first + self.width * place, 9) for place in range(self.count)]


class DataWeights(Section):
    """How closely a fishery's data are fitted. A weight W implies a standard deviation of 1/√(2W)."""

    catch: Weight = 100
    """On the log catch of each record."""
    effort: Weight = 10
    """On each effort deviation. A record's `effort_weight` multiplies it."""
    by_effort: bool = False
    """Whether that is also multiplied by the root of the record's effort over the mean."""
    lengths: float = Field(0.1, gt=0, le=10)
    """The share of the fish in a sample, up to 1,000 of them, that counts as its size."""
    weights: float = Field(0.1, gt=0, le=10)
    """Likewise for samples of weight."""


class Selectivity(Section):
    """A cubic spline in log selectivity, whose nodes are evenly spaced in mean length."""

    nodes: int = Field(5, ge=2, le=50)
    flat_from: int | None = Field(None, ge=2)
    """The age from which it does not change. By default, the last."""
    zero_to: int = Field(0, ge=0)
    """The last age that is not caught."""
    shape: Literal["free", "rising", "domed"] = "free"
    """A penalty keeps a `rising` curve from falling, and a `domed` one near zero from `flat_from`."""
    rising_weight: Weight = 1e6
    smoothness: tuple[Weight, Weight] = (0.01, 0.01)
    """The weights on its second and third differences."""
    blocks: tuple[int, ...] = ()
    """The first year of each later curve."""
    nodes_of: str | None = None
    """Another curve, whose estimates this one takes."""


class Trend(Section):
    """A random walk in catchability."""

    months: int = Field(23, ge=0)
    """It steps at the first record that is more than this many months after its last step."""
    weight: Weight = Field(50, gt=0)
    """On a step, over the years since the last."""


class Fishery(Section):
    """A fleet of catch_effort.csv. Fisheries that give one name for a thing share its estimates."""

    region: str | None = None
    """It may be left out if there is only one."""
    data_weights: str | None = None
    """Its entry in `data_weights`. By default that of its own name, or else the default weights."""
    selectivity: str | None = None
    """Its entry in `selectivity`. By default that of its own name, or else a curve of its own."""
    catchability: str | None = None
    """By default, its own."""
    trend: str | None = None
    """By default, the name of its `catchability`. Catchability is steady unless `trends` has an entry for it.
    Either way, effort is taken relative to the mean of the fisheries that share this name."""
    season: str | None = None
    """Any name, to give its catchability a yearly sine wave."""
    effort_deviations: bool = True
    max_f: float | None = Field(None, gt=0)
    """A penalty keeps the F of each record below this."""


class Target(Section):
    """Hold a ratio near a value, as a point of its likelihood profile."""

    quantity: Literal["b_over_bmsy", "f_over_fmsy"]
    value: float = Field(gt=0)


class Estimation(Section):
    jitter: float = Field(0, ge=0, le=1)
    """How far to move the starting values at random."""
    restart_from: dict[str, float] = Field(default_factory=dict)
    """Estimates by name, from which a second search starts. The better of the two is kept."""
    target: Target | None = None


class SpatialSettings(ModelSection):
    """The `spatial` section. Its data are catch_effort.csv, with any lengths and weights."""

    ages: int = Field(ge=4, le=200)
    """The number of age classes, each of one period. The last holds all older fish."""
    periods: Literal[1, 2, 3, 4, 6, 12] = 1
    """Recruitments in a year."""
    regions: dict[str, Annotated[float, Field(gt=0)]] = Field(
        default_factory=lambda: {"1": 1.0}, min_length=1, max_length=30
    )
    """Each with its relative area, which scales effort within a group that spans regions."""
    length_bins: Bins | None = None
    """By default, those that the table of lengths spans."""
    weight_bins: Bins | None = None
    growth: Growth
    weight: LengthWeight
    maturity: Maturity
    natural_mortality: Mortality
    movement: Movement = Movement()
    recruitment: Recruitment
    initial: Initial = Initial()
    fisheries: dict[str, Fishery] = Field(default_factory=dict)
    data_weights: dict[str, DataWeights] = Field(default_factory=dict)
    selectivity: dict[str, Selectivity] = Field(default_factory=dict)
    trends: dict[str, Trend] = Field(default_factory=dict)
    largest_effort_deviation: float = Field(10, gt=0, le=50)
    effort_ceilings: dict[str, Annotated[float, Field(gt=0)]] = Field(default_factory=dict)
    """By fishery, a level to which any greater effort is cut, to test a doubtful peak."""
    fixed: dict[str, float] = Field(default_factory=dict)
    """Parameters to hold at these values, by the names that a result gives them."""
    estimation: Estimation = Estimation()

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.ages < self.periods + 2:
            raise ValueError("`ages` count periods, and must be at least two more than `periods`")
        return self

    @property
    def initial_periods(self) -> int:
        return self.initial.periods or 5 * self.periods

    def fishery(self, name: str) -> Fishery:
        """With the names that it takes by default."""
        own = self.fisheries.get(name) or Fishery()
        catchability = own.catchability or name
        return own.model_copy(
            update={
                "region": own.region or next(iter(self.regions)),
                "selectivity": own.selectivity or name,
                "catchability": catchability,
                "trend": own.trend or catchability,
            }
        )

    def curve(self, fishery: str) -> Selectivity:
        return self.selectivity.get(str(self.fishery(fishery).selectivity)) or Selectivity()

    def weights_of(self, fishery: str) -> DataWeights:
        return self.data_weights.get(self.fishery(fishery).data_weights or fishery) or DataWeights()
