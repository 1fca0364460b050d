"""Settings of the age-structured model. docs/age-structured.md explains them with their equations."""

from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from stockpaper.forms.likelihoods import COMPOSITIONS, INDICES
from stockpaper.inputs.settings.age_biology import Fecundity, Growth, Maturity, Mortality, Recruitment
from stockpaper.inputs.settings.age_parameters import Estimated, Parameter, Span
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

    catch: NonNegative
    """In the units of the fleet's catch. Zero means that it did not fish."""
    se_log: float = Field(0.01, gt=0)
    f: Parameter = Estimated(value=0.05, min=0, max=5)
    """The fleet's initial apical F."""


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


class IndexModel(Section):
    """How one index is fitted."""

    added_se: float = Field(0, gt=-10)
    """A constant added to its standard errors."""
    mean_se: float | None = Field(None, gt=0)
    """In place of `index_mean_se`."""
    extra_se: Parameter | None = None
    """A further added standard error, which can be estimated."""
    ln_q: Parameter | None = None
    """Log catchability. If left out, it is found analytically."""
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
    fleets: dict[str, Treatment] = Field(default_factory=dict)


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


FleetComponent = Literal["index", "length", "age", "size_at_age", "catch", "equilibrium_catch"]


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
    fraction_female: Parameter = 0.5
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
    sampled_lengths: dict[str, Literal["start", "mid_year"]] = Field(default_factory=dict)
    """By fleet or index, when in the year its samples see length at age. If left out, a sample from before
    July sees that of the start of the year, and any other that of mid-year."""
    equilibrium: dict[str, Equilibrium] = Field(default_factory=dict)
    """By fleet."""
    fishing: Fishing = Fishing()
    fitted_indices: tuple[str, ...] | None = None
    """The indices in the likelihood; the rest are only predicted. All, if left out."""
    index_mean_se: float | None = Field(None, gt=0)
    """Add a constant to each index's standard errors to bring their mean up to this; never down."""
    indices: dict[str, IndexModel] = Field(default_factory=dict)
    lengths: Compositions = Compositions()
    ages: Compositions = Compositions()
    size_at_age: SizeAtAge = SizeAtAge()
    ageing_errors: dict[int, AgeingError] = Field(default_factory=dict)
    """By the number in the data's `ageing_error` column. With none, ages are read exactly."""
    lambdas: Lambdas = Lambdas()
    constants: dict[Literal["priors", "soft_bounds", "late_recruitment"], float] = Field(default_factory=dict)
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

    @model_validator(mode="after")
    def _check(self) -> Self:
        if isinstance(self.natural_mortality, str) and self.natural_mortality not in self.mortality_schedules:
            raise ValueError(
                f"`natural_mortality` names {self.natural_mortality!r}, but `mortality_schedules` has "
                f"{', '.join(self.mortality_schedules) or 'none'}. Name one, or write {{female: 0.2}}"
            )
        if self.maturity is None and self.fecundity.at_age is None:
            raise ValueError("give `maturity`, or `fecundity.at_age`")
        return self
