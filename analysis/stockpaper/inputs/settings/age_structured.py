"""Settings of the age-structured model. docs/age-structured.md explains them with their equations."""

from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from stockpaper.forms.likelihoods import COMPOSITIONS, INDICES
from stockpaper.inputs.settings.age_biology import Fecundity, Growth, Maturity, Mortality, Recruitment
from stockpaper.inputs.settings.age_calendar import Calendar
from stockpaper.inputs.settings.age_discards import DiscardModel, MeanSizes, Retention, SharedRetention
from stockpaper.inputs.settings.age_parameters import (
    BlockedParameter,
    Estimated,
    Parameter,
    Span,
    Year,
    full_parameters,
)
from stockpaper.inputs.settings.age_places import Movement, Settlement
from stockpaper.inputs.settings.age_selectivity import Curve
from stockpaper.inputs.settings.base import ModelSection, Section

MAX_BINS = 500
NonNegative = Annotated[float, Field(ge=0)]

if TYPE_CHECKING:
    IndexLikelihood = str
    CompositionLikelihood = str
else:
    IndexLikelihood, CompositionLikelihood = Literal[tuple(INDICES)], Literal[tuple(COMPOSITIONS)]


def _rising(edges: tuple[float, ...]) -> tuple[float, ...]:
    if any(upper <= lower for lower, upper in pairwise(edges)):
        raise ValueError("each bin's lower edge must be above that of the bin before")
    return edges


Edges = Annotated[tuple[NonNegative, ...], Field(min_length=2, max_length=MAX_BINS), AfterValidator(_rising)]


class EvenBins(Section):
    """Bins of one width, by their lower edges."""

    first: NonNegative
    last: float
    width: float = Field(gt=0)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not 1 <= (self.last - self.first) / self.width < MAX_BINS:
            raise ValueError(f"`first`, `last` and `width` must make from 2 to {MAX_BINS} bins")
        return self


def lower_edges(bins: EvenBins | tuple[float, ...]) -> tuple[float, ...]:
    if isinstance(bins, tuple):
        return bins
    count = int((bins.last - bins.first) / bins.width + 1e-9) + 1
    return tuple(round(bins.first + bins.width * step, 9) for step in range(count))


class Equilibrium(Section):
    """A fleet's steady catch before the first year."""

    catch: NonNegative | None
    """In the units of the fleet's catch. Zero means that it did not fish, and null that it is not known."""
    se_log: float = Field(0.01, gt=0)
    f: Parameter = Estimated(value=0.05, min=0, max=5)
    """The fleet's initial apical F, as a yearly rate."""

    @property
    def fished(self) -> bool:
        return self.catch != 0


class Ballpark(Section):
    """A penalty that draws one year's mean F toward a value: half the square of the log of their ratio."""

    f: NonNegative
    year: Year
    ages: tuple[int, int]
    weighted: bool = True
    """Whether the mean over ages is weighted by numbers."""


class MsyProxy(Section):
    """A level of fishing that stands for Fmsy. "MSY" and "Bmsy" are then the yield and the stock there."""

    basis: Literal["spr", "depletion", "f01"]
    fraction: float = Field(0.4, gt=0, lt=1)
    """Of unfished spawning output per recruit, or of unfished spawning output. F0.1 has none."""
    ss3_steps_from_spr: float | None = Field(None, gt=0, lt=1)
    """Take for F0.1 the end of Stock Synthesis's twenty steps, which begin at a tenth of the F of this SPR.
    They swing about the true F0.1, and may end some tenths of a percent from it."""


class Fishing(Section):
    """How F is found and reported."""

    max_f: float = Field(4, gt=0)
    iterations: int = Field(4, ge=1, le=20)
    """Tuning steps of the hybrid method."""
    catch_se_log: float = Field(0.01, gt=0)
    """For catches with no `se_log` of their own."""
    basis: Literal[
        "apical_sum", "exploitation_biomass", "exploitation_numbers", "mean_weighted", "mean_unweighted"
    ] = "apical_sum"
    """The reported F: the sum of the fleets' apical F; catch over the stock from `summary_age`; or the mean
    F over `ages`, weighted by numbers or not."""
    ages: tuple[int, int] | None = None
    """The youngest and oldest age of a mean F."""
    relative_f: Span = Span()
    """Reference points and projections share F among the fleets as in these years."""
    selectivity: Span = Span()
    """And use the mean selectivity of these."""
    biology: Span = Span()
    """And the mean natural mortality, weight and fecundity of these."""
    distribution: Span = Span()
    """And the mean settlement and movement of these."""
    curve_follows_biology: bool = False
    """Whether their stock–recruit curve takes its unfished level from that biology, or keeps the first
    year's."""
    msy_proxy: MsyProxy | None = None
    estimated_f: tuple[str, ...] = ()
    """The fleets whose F is a parameter wherever they have a catch, which is then fitted within its error."""
    catch_multipliers: dict[str, BlockedParameter] = Field(default_factory=dict)
    """By fleet, the recorded catch over the true catch."""
    ballpark: Ballpark | None = None


class IndexModel(Section):
    """How one index is fitted."""

    added_se: float = Field(0, gt=-10)
    """A constant added to its standard errors."""
    mean_se: float | None = Field(None, gt=0)
    """In place of `index_mean_se`."""
    extra_se: Parameter | None = None
    """A further added standard error, which can be estimated."""
    ln_q: BlockedParameter | None = None
    """Log catchability. If left out, it is found analytically. With `normal` errors it is q itself."""
    catchability_of: str | None = None
    """Another index, whose `ln_q` in its first year is added to this one's."""
    offset: Parameter = 0
    """Added to what the index measures."""
    power: Parameter = 0
    """The sum is then raised to one plus this."""
    measures: Literal[
        "selected",
        "effort",
        "spawning_output",
        "depletion",
        "recruitment",
        "recruitment_factor",
        "recruitment_deviation",
        "spawning_times_factor",
    ] = "selected"
    """The fish that its gear selects and keeps; the F of the fleet of its name; or a quantity of the stock.
    The factor is the exponential of the year's deviation."""
    bias_adjusted: bool = False
    """Whether an analytic catchability makes the index mean-unbiased rather than median-unbiased."""
    degrees_of_freedom: float | None = Field(None, gt=0)
    """Gives the log residuals Student's t distribution rather than the normal."""
    whole_year: bool = False
    """Rows with no month see the mean stock over the year, as a fishery does."""
    likelihood: IndexLikelihood | None = None
    """If left out, `student_t` where there are `degrees_of_freedom`, and otherwise `lognormal`."""

    @property
    def errors(self) -> str:
        """The name of its likelihood."""
        return self.likelihood or ("student_t" if self.degrees_of_freedom else "lognormal")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.errors == "student_t") != bool(self.degrees_of_freedom):
            raise ValueError("`likelihood: student_t` needs `degrees_of_freedom`, and no other takes them")
        if (
            self.ln_q is None
            and not self.catchability_of
            and (self.errors == "normal" or self.power or self.offset)
        ):
            raise ValueError(
                "`power`, `offset` and `normal` errors need `ln_q`, which cannot then be analytic"
            )
        if self.measures == "recruitment_deviation" and self.errors != "normal":
            raise ValueError("a deviation may be negative, so give `likelihood: normal`")
        return self


class Treatment(Section):
    """What is done to one fleet's compositions. Whatever is left out is the section's."""

    multiplier: NonNegative = 1
    """Multiplies the sample sizes, on top of the section's."""
    tail_compression: float | None = Field(None, ge=0, lt=0.5)
    added_constant: float | None = Field(None, ge=0, le=1)
    min_sample_size: float | None = Field(None, ge=0)
    combined_bins: int | None = Field(None, ge=0)
    compressed_bins: int | None = Field(None, ge=0)
    likelihood: CompositionLikelihood | None = None
    dispersion: str | None = None


class Compositions(Section):
    """What is done to the length or age compositions of every fleet."""

    bins: EvenBins | Edges | None = None
    """Lower edges. If left out, they are all those that the table names."""
    multiplier: NonNegative = 1
    """Multiplies the sample sizes."""
    tail_compression: float | None = Field(None, ge=0, lt=0.5)
    """Pool each tail until it holds more than this share of the sample."""
    added_constant: float = Field(1e-4, ge=0, le=1)
    """Added to each observed and expected proportion, which are then rescaled."""
    min_sample_size: float = Field(0.001, ge=0)
    """A floor on sample sizes, after the multipliers."""
    combined_bins: int = Field(0, ge=0)
    """Males count as females in this many of the first bins."""
    compressed_bins: int = Field(0, ge=0)
    """Pool at least this many of the last bins into the one before them."""
    split_first_bin: bool = True
    """For lengths: whether the first bin gets its share of a population bin that straddles its upper edge.
    In Stock Synthesis it does not."""
    likelihood: CompositionLikelihood = "multinomial"
    dispersion: str | None = None
    """For a Dirichlet-multinomial, the name of one of the model's `dispersions`."""
    fleets: dict[str, Treatment] = Field(default_factory=dict)


class SizeFrequency(Compositions):
    """One method of the size_frequencies table: compositions by weight, or by length in bins of their own."""

    units: Literal["kg", "lb", "cm", "in"] = "cm"
    counts: Literal["numbers", "weight"] = "numbers"
    """What the frequencies add up."""
    includes_smaller: bool = True
    """Whether the first bin takes the fish below it."""
    as_stock_synthesis: bool = False
    """That program moves on by one bin at most for each of the population's, which matters where these are
    the finer. It also spreads the added constant of an observation over both sexes."""
    lambdas: dict[str, NonNegative] = Field(default_factory=dict)
    """By fleet, for this method alone."""


class SizeAtAge(Section):
    """Multipliers of the numbers of fish behind each mean length at age."""

    multiplier: NonNegative = 1
    fleets: dict[str, NonNegative] = Field(default_factory=dict)


class AgeingError(Section):
    """The age read, by true age from 0."""

    mean: tuple[float, ...] | None = None
    """If left out, the true age plus a half: unbiased."""
    sd: tuple[Annotated[float, Field(gt=0)], ...] = Field(min_length=1)
    """The last value carries on."""


FleetComponent = Literal[
    "index",
    "length",
    "age",
    "size_at_age",
    "catch",
    "equilibrium_catch",
    "discard",
    "mean_size",
    "size_frequency",
]


class Lambdas(Section):
    """Multipliers of the likelihood's components. Data with a lambda of zero are still predicted."""

    index: NonNegative = 1
    length: NonNegative = 1
    age: NonNegative = 1
    size_at_age: NonNegative = 1
    catch: NonNegative = 1
    equilibrium_catch: NonNegative = 1
    recruitment: NonNegative = 1
    initial_offset: NonNegative = 1
    priors: NonNegative = 1
    discard: NonNegative = 1
    mean_size: NonNegative = 1
    size_frequency: NonNegative = 1
    parameter_deviations: NonNegative = 1
    ballpark: NonNegative = 1
    fleets: dict[FleetComponent, dict[str, NonNegative]] = Field(default_factory=dict)
    """Further multipliers, by component and then by fleet or index."""

    def of(self, component: FleetComponent, fleet: str) -> float:
        return float(getattr(self, component)) * self.fleets.get(component, {}).get(fleet, 1)


class Estimation(Section):
    """The search for the best fit."""

    starts: int = Field(6, ge=1, le=100)
    """The most starting points to try. The search stops at the first that converges."""
    jitter: float = Field(0, ge=0, le=1)
    """Move the starting values at random, by the run's seed, about this share of the way to their bounds."""
    max_gradient: float = Field(1e-4, gt=0)
    max_scale_se: float = Field(3, gt=0)
    """The stock's scale counts as not identified if the standard error of ln R0 is larger."""
    hessian: Literal["differences", "automatic"] = "differences"
    """Central differences of the exact gradient, as in Stock Synthesis, or automatic differentiation of it.
    Their standard errors agree to four digits or more, and the second takes far longer to compile."""
    other_optimum: Literal["ignore", "report", "prefer"] = "ignore"
    """Whether to search again from the other end of the stock's possible sizes. A second optimum that this
    finds is reported beside the first, or with `prefer` takes its place if it fits better."""
    soft_bounds: bool = False
    """Stock Synthesis's weak push of estimated selectivity parameters away from their bounds."""
    priors_of_fixed: bool = False
    """Whether the priors of fixed parameters count toward the objective."""
    log_se_terms: bool = True
    """Whether the likelihoods keep their ln(standard error) terms; needed to estimate any variance."""
    restart_from: dict[str, float] = Field(default_factory=dict)
    """Known estimates by name, such as Stock Synthesis's. A search that fails, or that ends above the
    objective at these values, starts again from them. One that was jittered never does, nor one
    that succeeded from a warm start."""
    method: Literal["maximum_likelihood", "posterior"] = "maximum_likelihood"
    """`posterior` goes on from the best fit to sample the posterior, across all optima in ln R0. Each
    parameter's prior is its `prior`, or else flat, between its bounds."""


class AgeSampler(Section):
    """How the posterior is sampled, with `estimation.method: posterior`."""

    method: Literal["importance", "nuts"] | None = None
    """By default, importance sampling; and the no-U-turn sampler if that misses its convergence rule."""
    chains: int = Field(4, ge=2, le=64)
    draws: int = Field(1000, ge=100, le=20_000)
    """Kept from each chain. Importance sampling resamples chains × draws."""
    importance_draws: int = Field(30_000, ge=2000, le=10_000_000)
    warmup: int = Field(150, ge=50, le=100_000)
    """The iterations of each chain that tune NUTS's step size and are not kept."""
    target_acceptance: float = Field(0.8, ge=0.5, lt=1)
    """A higher target makes NUTS take smaller steps."""
    attempts: int = Field(3, ge=1, le=6)
    """A sampler that misses the convergence rule runs again, for longer, up to this many times in all."""


class AgeStructuredSettings(ModelSection):
    """The `age_structured` section. A parameter's name is its dotted path from here."""

    sexes: Literal[1, 2] = 2
    max_age: int = Field(ge=2, le=200)
    """The plus group."""
    summary_age: int = Field(0, ge=0)
    """The youngest age in the reported biomass, and in exploitation rates."""
    length_bins: EvenBins | Edges
    """The population's, in cm."""
    seasons: tuple[Annotated[float, Field(gt=0, le=12)], ...] = Field((12,), min_length=1, max_length=12)
    """Their lengths in months. With one that is under 12, each "year" and each age is a step of that length,
    though rates stay per year."""
    subseasons: int = Field(2, ge=2, le=24)
    """A sample sees the lengths at age of the start of its subseason, and a catch those of the middle one."""
    spawning_month: float = Field(1, ge=1, lt=13)
    areas: tuple[str, ...] = Field((), max_length=100)
    """Their names, if there are several."""
    fleet_areas: dict[str, str] = Field(default_factory=dict)
    """With `areas`, that of each fleet and index."""
    settlements: dict[str, Settlement] = Field(default_factory=dict)
    """If there are none, all recruits settle in January, at age 0."""
    settlement_effects: dict[str, BlockedParameter] = Field(default_factory=dict)
    """Log shares that several settlements have in common, such as that of an area."""
    movement: Movement = Movement()
    weights_at_age: bool = False
    """Take weight and fecundity at age from the table of that name, and not from growth."""
    fraction_female: BlockedParameter = 0.5
    """Of recruits."""
    only_females_spawn: bool = False
    """With one sex, multiply spawning output by `fraction_female`."""
    offsets: Literal["none", "male", "male_and_old"] = "none"
    """With `male`, the males' M, lengths, k and spreads are logs of their ratio to the females'. With
    `male_and_old`, each `spread_old` is instead the log of its ratio to that sex's `spread_young`."""
    natural_mortality: Mortality | str
    """Written out, or the name of one of `mortality_schedules`."""
    mortality_schedules: dict[str, Mortality] = Field(default_factory=dict)
    growth: Growth
    maturity: Maturity | None = None
    fecundity: Fecundity = Fecundity()
    recruitment: Recruitment
    length_selectivity: dict[str, Curve] = Field(default_factory=dict)
    """By fleet or index. Each needs a curve here, or at age, or both, which are then multiplied."""
    age_selectivity: dict[str, Curve] = Field(default_factory=dict)
    retention: dict[str, Retention | SharedRetention] = Field(default_factory=dict)
    """By fleet. Any other keeps all that it selects."""
    sampled_lengths: dict[str, Literal["start", "mid_year"]] = Field(default_factory=dict)
    """By fleet or index, whether its samples see length at age at the start or in the middle of their season,
    whatever their month."""
    equilibrium: dict[str, Equilibrium] = Field(default_factory=dict)
    """By fleet. With seasons, that of the first."""
    seasonal_equilibrium: dict[int, dict[str, Equilibrium]] = Field(default_factory=dict)
    """By later season, and then by fleet."""
    fishing: Fishing = Fishing()
    fitted_indices: tuple[str, ...] | None = None
    """The indices in the likelihood; the rest are only predicted. All, if left out."""
    index_mean_se: float | None = Field(None, gt=0)
    """Add a constant to each index's standard errors to bring their mean up to this; never down."""
    indices: dict[str, IndexModel] = Field(default_factory=dict)
    lengths: Compositions = Compositions()
    ages: Compositions = Compositions()
    size_at_age: SizeAtAge = SizeAtAge()
    size_frequencies: dict[str, SizeFrequency] = Field(default_factory=dict)
    """By the name in the table's `method` column."""
    dispersions: dict[str, Parameter] = Field(default_factory=dict)
    """The logs of the Dirichlet-multinomials' concentrations, or of their ratios to the sample size."""
    discards: dict[str, DiscardModel] = Field(default_factory=dict)
    """By fleet."""
    mean_sizes: MeanSizes | None = None
    ageing_errors: dict[int, AgeingError] = Field(default_factory=dict)
    """By the number in the data's `ageing_error` column. With none, ages are read exactly."""
    lambdas: Lambdas = Lambdas()
    constants: dict[Literal["priors", "soft_bounds", "late_recruitment", "parameter_deviations"], float] = (
        Field(default_factory=dict)
    )
    """Added to these components, and so to the objective: Stock Synthesis's penalties on fixed values that
    have no other effect. They change no estimate."""
    fixed: dict[str, float] = Field(default_factory=dict)
    """Hold estimated parameters at these values, by name. Their priors still count."""
    estimation: Estimation = Estimation()
    sampler: AgeSampler = AgeSampler()

    @property
    def mortality(self) -> Mortality:
        chosen = self.natural_mortality
        return self.mortality_schedules[chosen] if isinstance(chosen, str) else chosen

    @property
    def calendar(self) -> Calendar:
        return Calendar(self.seasons, self.subseasons)

    @property
    def equilibria(self) -> dict[tuple[int, str], tuple[str, Equilibrium]]:
        """By season, from 1, and fleet: those that fished, each with its key in these settings."""
        found = {(1, name): (f"equilibrium.{name}", own) for name, own in self.equilibrium.items()}
        for season, fleets in self.seasonal_equilibrium.items():
            found |= {
                (season, name): (f"seasonal_equilibrium.{season}.{name}", own) for name, own in fleets.items()
            }
        return {key: pair for key, pair in found.items() if pair[1].fished}

    @property
    def parameters(self) -> dict[str, Estimated]:
        """Those that are written in full, by name."""
        return dict(
            full_parameters({**vars(self), "natural_mortality": self.mortality, "mortality_schedules": {}})
        )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if isinstance(self.natural_mortality, str) and self.natural_mortality not in self.mortality_schedules:
            raise ValueError(
                f"`natural_mortality` names {self.natural_mortality!r}, but `mortality_schedules` has "
                f"{', '.join(self.mortality_schedules) or 'none'}. Name one, or write {{female: 0.2}}"
            )
        if self.maturity is None and self.fecundity.at_age is None and not self.weights_at_age:
            raise ValueError("give `maturity`, or `fecundity.at_age`")
        return self
