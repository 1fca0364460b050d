"""The arrays that define a model. Only their shapes and the `Options` decide what is compiled.

Every parameter, fixed or not, lies in one vector `theta`. A `kind` of fish is one sex, females first, of one
arrival of recruits. A `cell` is one age of one kind in one area. An axis written `season × cell` has the
seasons one after another, so an annual model of one area is the case in which those lengths are one.
A `gear` is a distinct pair of selectivity curves, and a `period` is a run of years with the same gears.
Numbers are in thousands and weights in kg, so that masses are in tonnes.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

Array = Any
"""A NumPy array while a model is built, and a JAX array inside it."""

NUMBERS, WEIGHT, LENGTH, LENGTH_SQUARED = range(4)
"""What is summed over the selected fish of a cell."""
KEPT, ENCOUNTERED = 2, 4
"""A fleet's first two measures are of the fish that it kills. With retention, the same two of those that it
keeps and of all that it catches follow, from these places."""
FROM_CATCH = -99.0
"""The log of an F parameter that has no value yet, so that the hybrid method finds it."""


class Arrival(NamedTuple):
    """When some recruits settle."""

    season: int = 0
    age: int = 0
    wait: float = 0.0
    """Years from the start of that season."""
    next_year: bool = False
    """Whether it is in the year after their birth."""


@jax.tree_util.register_static
@dataclass(frozen=True)
class Frame:
    """The model's seasons and areas."""

    durations: tuple[float, ...] = (1.0,)
    """In years."""
    areas: int = 1
    spawning_season: int = 0
    spawning_time: float = 0.0
    """The share of that season gone."""
    arrivals: tuple[Arrival, ...] = (Arrival(),)

    @property
    def seasons(self) -> int:
        return len(self.durations)

    def by_cell(self, name: str, cells: int, areas: int | None = None) -> np.ndarray:
        """That field of each cell's `Arrival`."""
        values = np.tile([getattr(arrival, name) for arrival in self.arrivals], areas or self.areas)
        return values.repeat(cells // len(values))

    def present(self, cells: int, ages: int, areas: int | None = None) -> np.ndarray:
        """(season, cell): whether its fish have settled, or will in that season."""
        first_age, season = (self.by_cell(name, cells, areas) for name in ("age", "season"))
        older = np.arange(cells) % ages - first_age
        return (older > 0) | ((older == 0) & (np.arange(self.seasons)[:, None] >= season))


@jax.tree_util.register_static
@dataclass(frozen=True)
class Names:
    """Some of the names of a table of forms."""

    names: tuple[str, ...]


@jax.tree_util.register_static
@dataclass(frozen=True)
class Options:
    spread: str
    maturity_basis: str
    fecundity_form: str
    f_basis: str
    f_iterations: int
    early_samples: bool
    """Whether any sample needs the age–length key of the year's start, besides those that follow it."""
    varying: tuple[str, ...]
    """Which of `growth`, `mortality` and `selectivity` hold estimated parameters, and so need derivatives."""
    growth: str = "von_bertalanffy"
    reference_points: Any = None
    """The settings' `ReferencePoints`."""
    frame: Frame = Frame()
    curves: Names | None = None
    """The forms of recruitment that are computed; all, if None."""
    spawning_key: int = 0
    """Which of the age–length keys is that of spawning."""
    lorenzen: int | tuple[int, int] | None = None
    lorenzen_sign: int = 1
    msy_proxy: Any = None
    """The settings' `MsyProxy`."""
    curve_follows_biology: bool = False


class Slots(NamedTuple):
    """Where an array of values comes from: Σ theta[terms] × exp(Σ theta[logs]).

    That covers a plain parameter, one sex's offset from the other, and every kind of time block.
    """

    terms: Array
    """(..., term)"""
    logs: Array
    """(..., term, log)"""

    def read(self, theta: Array) -> Array:
        values = theta[self.terms]
        if self.logs.shape[-1]:
            values = values * jnp.exp(theta[self.logs].sum(-1))
        return values.sum(-1)


class Links(NamedTuple):
    parameters: Slots
    """(parameter, 2): the slope and the centre."""
    variable: Array
    effect: Array


class Walks(NamedTuple):
    """Yearly deviations. Axes are (parameter, year) or (parameter,)."""

    places: Array
    """In `theta`."""
    inside: Array
    read_from: Array
    """The year whose value each year takes."""
    parameters: Slots
    """(parameter, 2): the standard deviation and the autocorrelation."""
    effect: Array
    kept: Array
    """The share of last year's sum that is kept, to which the autocorrelation is added where `reverting`."""
    reverting: Array
    correlated: Array
    """These three shape the penalty."""
    with_log_sd: Array
    unit_variance: Array
    weight: Array


class Changes(NamedTuple):
    """The parameters that change through time, as `changes.py` describes them."""

    blocked: Slots
    low: Array
    high: Array
    links: Links | None
    walks: Walks | None


class GivenWeights(NamedTuple):
    """By year, and last by kind × age."""

    weight: Array
    fecundity: Array
    gears: Array
    """(year, gear, key, kind × age)"""


class Cohorts(NamedTuple):
    """For growth in length that changes through time."""

    pace: Slots
    """By year of birth, what multiplies a cohort's growth."""
    changing: Array
    """By year: one from the first change on."""
    season: Array
    """By time."""
    early: Array
    """(season, kind, age): whether length comes from age alone, as it does until just after the young age."""
    end_age: Array
    """Likewise, the age at the end of the season."""
    plus_group_grows: Array


class Life(NamedTuple):
    growth: Slots
    """By sex: lengths young and old, k, spreads young and old, the weight's a and b, and the form's own."""
    reproduction: Slots
    """(4,): maturity's inflection and slope, and fecundity's a and b."""
    mortality: Slots
    """(sex,) or (sex, knot), which multiplies the schedule."""
    mortality_schedule: Array
    """(sex, knot). The knots are the ages, or the breakpoints."""
    edges: Array
    midpoints: Array
    age_young: Array
    age_old: Array
    """Very large where the old length is the asymptote."""
    added_sd: Array
    plus_group_weights: Array
    """(2, extra age): the shares of the plus group that have grown linearly, and along the curve."""
    maturity_values: Array
    """By length or by age; NaN where the logistic applies."""
    mature_ages: Array
    fecundity_at_age: Array
    """NaN unless it is given."""
    only_females_spawn: Array
    ages: Array = None
    """(time, kind, age): years since settlement. The first time is 1 January, and the last are the middles of
    the seasons."""
    times: Array = None
    """(time, 2): the share of the year gone at the start of its season, and since."""
    mortality_shape: Array = None
    """(season, arrival, knot, age): the weight of each knot. None if they are the ages in every season."""
    yearly: dict[str, Slots] | None = None
    """Those of the first three fields that change, with a first axis of years."""
    given: GivenWeights | None = None
    cohorts: Cohorts | None = None

    @property
    def sexes(self) -> int:
        return len(self.mortality_schedule)


class Settlement(NamedTuple):
    logs: Slots
    """(year or 1, area, arrival), of the shares."""
    used: Array


class Moves(NamedTuple):
    logs: Slots
    """(year or 1, move, 2): the log rates of the young and of the old."""
    ramp: Array
    """(move, kind × age): the weight of the old's."""
    route: Array
    """(move, season, source, destination): what multiplies its rate there."""
    staying: Array
    """(season, source, destination): one where fish stay, and no move says at what rate."""
    mobile: Array
    """(season, kind × age)"""


class Curves(NamedTuple):
    """The selectivity curves of one form. Axes start with (period, curve, sex) or with (curve, 1)."""

    parameters: Slots
    positions: Array
    """The length or age at which each bin reads the curve."""
    factor: Array
    floor: Array
    """Each bin's value is multiplied by `factor`, and `floor` is added."""
    constants: Array
    distinct: Array = None
    """(2, variant): the period and the curve of each that differs from the rest. Only these are worked
    out."""


class DogLegs(NamedTuple):
    """By gear."""

    parameters: Slots
    sex: Array
    """(gear, sex): one for the sex that is bent. A gear with none is not rescaled either."""
    positions: Array
    mask: Array
    """(gear, bin): that of the curve itself, and not of any mirror."""


class Fates(NamedTuple):
    """By gear, which part of the selected fish it stands for."""

    curves: Array
    """(2, gear): those of retention and of discard mortality, numbered as in `Basis.curve`."""
    weights: Array
    """(3, gear): of all the fish, of those kept, and of the discards that die."""


class Basis(NamedTuple):
    """Selectivity at length, or at age."""

    forms: dict[str, Curves]
    curve: Array
    """(gear,): 0 for a flat curve, then counting through the forms' variants in alphabetical order."""
    mask: Array
    """(gear, bin)"""
    dog_legs: DogLegs | None = None
    fates: Fates | None = None


class Bases(NamedTuple):
    """By model year, the multiples of three recruitments that add up to what the deviation multiplies."""

    curve: Array
    unfished: Array
    mean: Array
    in_mean: Array
    """The year's weight in that mean."""
    bias_again: Array
    deviation_again: Array
    """One where the curve's recruits get their bias correction, or their deviation, a second time."""


class Persistence(NamedTuple):
    """The autocorrelation of the recruitment deviations. Weights have one more year, whose deviation is
    zero."""

    correlation: Slots
    main_weight: Array
    """Of each year's step from the year before."""
    late_weight: Array


class Recruits(NamedTuple):
    """Years here begin as many before the model's first as the oldest age."""

    parameters: Slots
    """ln R0, steepness, s_frac, beta, sigma R, the initial offset, the fraction female, then `FURTHER`."""
    low_fecundity: Array
    """The form's place in its table, as in `StockRecruit`."""
    steepness_in_equilibrium: Array
    bias_share: Array
    main_weight: Array
    late_weight: Array
    log_sigma_weight: Array
    offset_weight: Array
    earlier_rule: Array = 0.0
    """One for the low-fecundity equilibrium of Stock Synthesis before 2026."""
    bases: Bases | None = None
    """None if every year's recruits come from the curve."""
    yearly: Slots | None = None
    """(1 + year, parameter), if the curve changes."""
    regime: Slots | None = None
    """(1 + year,)"""
    female: Slots | None = None
    """(year,), if that fraction changes."""
    persistence: Persistence | None = None


class Ballpark(NamedTuple):
    f: Array
    year: Array
    """Weights by year."""
    ages: Array
    by_numbers: Array
    """One if the mean over ages is weighted by numbers."""
    weight: Array


class Fisheries(NamedTuple):
    """Columns are season × fleet. Row 0 of `catch` is the initial equilibrium, and the years follow."""

    gear: Array
    """(period, fleet, part): of the fish killed, and with retention of those kept and of all caught."""
    in_numbers: Array
    catch: Array
    catch_weight: Array
    """Lambda over the variance; zero where there is no catch."""
    initial_f: Slots
    max_f: Array
    period: Array
    """(year,)"""
    areas: Array = None
    """(fleet, area): one where it fishes. None with one area."""
    multiplier: Slots | None = None
    """By row and column, the recorded catch over the true."""
    ln_f: Slots | None = None
    """By year and column, where any F is a parameter."""
    ballpark: Ballpark | None = None


class Samples(NamedTuple):
    """When and with what each observation was taken."""

    year: Array
    gear: Array
    time: Array
    """The share of the season gone; −1 for a sample of the whole season."""
    key: Array
    """Which age–length key it sees: the last are those of the seasons' middles."""
    place: Array = None
    """Its year × season × area. None if that is the year."""
    seen: Array = None
    """(sample, kind × age): zero for fish yet to settle; else the length of a whole season, or one."""
    pool: Array = None
    """With super-periods, a number that the samples of each have in common."""
    share: Array = None
    """Its weight in its super-period."""


class Measured(NamedTuple):
    """By row, for indices of something other than selected fish."""

    what: Array
    """Its place in `MEASURES`."""
    year: Array
    """One more than the year of the last spawning before it."""
    area: Array
    column: Array
    """The season × fleet whose F it measures."""


MEASURES = (
    "selected",
    "effort",
    "spawning_output",
    "depletion",
    "recruitment",
    "recruitment_factor",
    "recruitment_deviation",
    "spawning_times_factor",
)


class Indices(NamedTuple):
    samples: Samples
    index: Array
    member: Array
    """(index, row): one where the row informs that index's analytic catchability."""
    measure: Array
    log_observed: Array
    se: Array
    weight: Array
    degrees_of_freedom: Array
    """Zero for normal errors."""
    parameters: Slots
    """(index, 2): ln q and the extra standard error."""
    analytic: Array
    bias_adjusted: Array
    likelihood: Array = None
    """By row, its place in the table of likelihoods. If None, the degrees of freedom tell."""
    by_row: Slots | None = None
    """(row, 3): ln q, the offset and the power, if any index has those or a changing q."""
    observed: Array = None
    """If any index has normal errors: its values, and NaN in the other rows."""
    measured: Measured | None = None


class Tails(NamedTuple):
    """Masks with axes (2, sample, sex, bin), for the lower and the upper tail."""

    pooled: Array
    receiver: Array


class Compositions(NamedTuple):
    """Axes are (sample, sex, bin). A sample of both sexes combined lies in the females' row."""

    samples: Samples
    to_bins: Array | None
    """(length, bin) for lengths, or None if they are the same; (sex, length, bin) for size frequencies;
    (sample, age, bin) for ages."""
    lengths: Array | None
    """(sample, length): which lengths a sample of ages is drawn from."""
    kept: Array
    from_other_sex: Array
    """One in the females' bins in which the males are counted too."""
    tails: Tails | None
    inside: Array
    constant: Array
    observed: Array
    weight: Array
    """Lambda times the sample size."""
    perfect: Array
    """Σ observed × ln(observed), so that a perfect fit scores zero."""
    likelihood: Array = 0
    """By sample, its place in the table of likelihoods."""
    size: Array = None
    """The sample size, where any likelihood has a dispersion."""
    dispersion: Any = None
    """Its `Slots` by sample. A likelihood's function finds their values here."""
    pools_shares: Array = None
    """If given, a super-period is the mean of its samples' proportions, and not of their fish."""


class SizesAtAge(NamedTuple):
    samples: Samples
    cells: Array
    """(row, cell): the chance that a fish of the cell is of the row's sex, and is read as its age."""
    observed: Array
    root_count: Array
    weight: Array


class Discards(NamedTuple):
    """By row. `samples` serves only for the year and the super-periods."""

    samples: Samples
    column: Array
    """Its season × fleet."""
    measure: Array
    as_fraction: Array
    observed: Array
    se: Array
    weight: Array
    degrees_of_freedom: Array
    on_logs: Array
    truncated: Array


class MeanSizes(NamedTuple):
    samples: Samples
    of_weight: Array
    observed: Array
    se: Array
    weight: Array
    degrees_of_freedom: Array


class Skewed(NamedTuple):
    """Beta and gamma priors, as the multipliers of their terms."""

    log_above: Array
    """Of the distance from the lower bound."""
    log_below: Array
    log_value: Array
    value: Array
    constant: Array


class Priors(NamedTuple):
    """Each is as long as `theta`. A weight of zero means none."""

    mean: Array
    precision: Array
    on_logs: Array
    beta_weight: Array
    soft_weight: Array
    low: Array
    span: Array
    skewed: Skewed | None = None


class Windows(NamedTuple):
    """Weights by year, which add to one, and what else the reports need."""

    biomass: Array
    fishing: Array
    relative_f: Array
    status_quo: Array
    terminal: Array
    selectivity: Array
    """By period."""
    summary_cells: Array
    f_ages: Array
    biomass_end: Array = None
    """The last year of `biomass`."""
    biology: Array = None
    distribution: Array = None


class Model(NamedTuple):
    options: Options
    life: Life
    at_length: Basis
    at_age: Basis
    recruits: Recruits
    fisheries: Fisheries
    indices: Indices | None
    lengths: Compositions | None
    ages: Compositions | None
    sizes: SizesAtAge | None
    priors: Priors
    windows: Windows
    log_se_terms: Array
    changes: Changes | None = None
    settlement: Settlement | None = None
    """None if all recruits settle in one area, at age 0 on the 1 January of their birth."""
    moves: Moves | None = None
    size_frequencies: tuple[Compositions, ...] = ()
    discards: Discards | None = None
    mean_sizes: MeanSizes | None = None

    def deviations(self, theta: Array) -> Array:
        """The recruitment deviations, with which `theta` begins."""
        return theta[: len(self.recruits.bias_share)]

    def part(self, theta: Array, name: str) -> Array:
        """`theta`, hidden from differentiation if the named part of the model has nothing estimated."""
        return theta if name in self.options.varying else jax.lax.stop_gradient(theta)
