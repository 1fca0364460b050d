"""The arrays that define a model. Only their shapes and the `Options` decide what is compiled.

Every parameter, fixed or not, lies in one vector `theta`. A `cell` is one age of one sex, females first.
A `gear` is a distinct pair of selectivity curves, and a `period` is a set of years with the same time blocks.
Numbers are in thousands and weights in kg, so that masses are in tonnes.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp

Array = Any
"""A NumPy array while a model is built, and a JAX array inside it."""

NUMBERS, WEIGHT, LENGTH, LENGTH_SQUARED = range(4)
"""What is summed over the selected fish of a cell."""


@jax.tree_util.register_static
@dataclass(frozen=True)
class Options:
    spread: str
    maturity_basis: str
    fecundity_form: str
    f_basis: str
    f_iterations: int
    early_samples: bool
    """Whether any sample needs the age–length key of the year's start, besides that of mid-year."""
    varying: tuple[str, ...]
    """Which of `growth`, `mortality` and `selectivity` hold estimated parameters, and so need derivatives."""
    growth: str = "von_bertalanffy"
    reference_points: Any = None
    """The settings' `ReferencePoints`."""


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


class Life(NamedTuple):
    growth: Slots
    """By sex: lengths young and old, k, spreads young and old, the weight's a and b, and the form's own."""
    reproduction: Slots
    """(4,): maturity's inflection and slope, and fecundity's a and b."""
    mortality: Slots
    """(sex,), which multiplies the schedule."""
    mortality_schedule: Array
    """(sex, age)"""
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


class Curves(NamedTuple):
    """The selectivity curves of one form. Axes start with (period, curve, sex) or with (curve, 1)."""

    parameters: Slots
    positions: Array
    """The length or age at which each bin reads the curve."""
    factor: Array
    floor: Array
    """Each bin's value is multiplied by `factor`, and `floor` is added."""
    constants: Array


class Basis(NamedTuple):
    """Selectivity at length, or at age."""

    forms: dict[str, Curves]
    curve: Array
    """(gear,): 0 for a flat curve, then counting through the forms in alphabetical order."""
    mask: Array
    """(gear, bin)"""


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


class Fisheries(NamedTuple):
    """Row 0 of `catch` and `catch_weight` is the initial equilibrium, and the years follow."""

    gear: Array
    in_numbers: Array
    catch: Array
    catch_weight: Array
    """Lambda over the variance; zero where there is no catch."""
    initial_f: Slots
    max_f: Array
    period: Array
    """(year,)"""


class Samples(NamedTuple):
    """When and with what each observation was taken."""

    year: Array
    gear: Array
    time: Array
    """The share of the year gone; −1 for a sample of the whole year."""
    key: Array
    """Which age–length key it sees: the last is mid-year's."""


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


class Tails(NamedTuple):
    """Masks with axes (2, sample, sex, bin), for the lower and the upper tail."""

    pooled: Array
    receiver: Array


class Compositions(NamedTuple):
    """Axes are (sample, sex, bin). A sample of both sexes combined lies in the females' row."""

    samples: Samples
    to_bins: Array | None
    """(length, bin) for lengths, or None if they are the same; (sample, age, bin) for ages."""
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


class SizesAtAge(NamedTuple):
    samples: Samples
    cells: Array
    """(row, cell): the chance that a fish of the cell is of the row's sex, and is read as its age."""
    observed: Array
    root_count: Array
    weight: Array


class Priors(NamedTuple):
    """Each is as long as `theta`. A weight of zero means none."""

    mean: Array
    precision: Array
    on_logs: Array
    beta_weight: Array
    soft_weight: Array
    low: Array
    span: Array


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

    def deviations(self, theta: Array) -> Array:
        """The recruitment deviations, with which `theta` begins."""
        return theta[: len(self.recruits.bias_share)]

    def part(self, theta: Array, name: str) -> Array:
        """`theta`, hidden from differentiation if the named part of the model has nothing estimated."""
        return theta if name in self.options.varying else jax.lax.stop_gradient(theta)
