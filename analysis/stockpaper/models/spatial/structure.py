"""The arrays of a spatial model.

A year has `periods`, each of which starts with recruits and ages the fish, and `steps`, which are the dates
on which fish move or are caught. A gear is a fishery in one block of its selectivity. Numbers are single
fish, weights kg and masses tonnes. A `weight` of a penalty multiplies a sum of squares.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import jax

Array = Any


@jax.tree_util.register_static
@dataclass(frozen=True)
class Calendar:
    """By step of the year."""

    period: tuple[int, ...]
    movement: tuple[int | None, ...]
    """The row of the rates by which fish move as the step starts."""
    slot: tuple[int, ...]
    """The initial equilibrium takes the steps between two movements as one."""
    slot_period: tuple[int, ...]
    slot_movement: tuple[int | None, ...]
    """The row by which fish move after each slot."""

    @property
    def periods(self) -> int:
        return self.period[-1] + 1

    def starts_period(self, step: int) -> bool:
        return step == 0 or self.period[step] != self.period[step - 1]


@jax.tree_util.register_static
@dataclass(frozen=True)
class Options:
    lag: int
    reference_points: Any
    """A `ReferencePoints`."""
    multifan_plus_group: bool


class Parameters(NamedTuple):
    """Every parameter in its own shape. In `Model.places`, their positions in the vector of them all."""

    growth: Array
    """The first length, the last, k, the SD and its slope."""
    offsets: Array
    """(age,)"""
    ln_mortality: Array
    mortality_deviations: Array
    """(age,)"""
    movement: Array
    """(row, destination, source)"""
    movement_slopes: Array
    ln_mean: Array
    deviations: Array
    """(period,), which `Recruits.basis` turns into those of log recruitment."""
    regional: Array
    """(period, region), likewise."""
    shares: Array
    steepness: Array
    ln_half_saturation: Array
    """The log of the curve's β over the first period's spawning biomass."""
    nodes: Array
    """(gear, node)"""
    ln_q: Array
    """(gear,)"""
    season: Array
    """(2, gear): the amplitudes of the sine and of the cosine."""
    steps: Array
    """Of every random walk in catchability."""
    effort: Array
    """(year, step, gear)"""


class Life(NamedTuple):
    elapsed: Array
    """(step,): the share of a period by which fish have grown."""
    sd_by_age: Array
    """1 if the SD's logarithm is linear in age, and 0 if in length."""
    weight_a: Array
    weight_b: Array
    maturity: Array
    """(age,), unless there is a `maturity_spline`."""
    maturity_spline: Array
    """None, or the middles of the bins with the (power, bin) coefficients of the cubics between them."""
    mortality_share: Array
    """(year, step, region): of a period's M."""
    leak: Array
    """A share of the fish that moves between any two regions."""


class Recruits(NamedTuple):
    basis: Array
    """(period, period)"""
    estimated: Array
    """(period,): 1 from the second period to the last before the terminal ones."""
    terminal: Array
    """(period,): 1 where recruitment is the arithmetic mean."""
    regional: Array
    """(period,): 1 where there are regional deviations."""
    keeps_total: Array
    on_curve: Array
    """(period less lag,): 1 for the periods of spawning that are fitted to the curve."""
    bias_correction: Array
    adjusts_unfished: Array
    initial: Array
    """(period of the year, period): the weights of the initial equilibrium's mean recruitment."""
    initial_f: Array
    """(slot, year × step): likewise of its F."""
    initial_m: Array
    """(slot, region): its shares of M."""


class Gears(NamedTuple):
    region: Array
    """(gear, region), of ones and zeros."""
    in_tonnes: Array
    nodes: Array
    """(gear, node): 1 over their number, and 0 beyond them."""
    spline: Array
    """(gear, interval, power, node): from the nodes to each interval's cubic, in its share from 0 to 1."""
    intervals: Array
    zero_to: Array
    flat_from: Array
    wave: Array
    """(step, 2): the sine and cosine of the month."""
    walks: Array
    """(level, walk's step): ones for the steps that have been taken."""
    level: Array
    """(year, step, gear)"""


class Records(NamedTuple):
    """Each by (year, step, gear)."""

    fished: Array
    ln_effort: Array
    ln_catch: Array
    """Of one more than the catch."""
    catch_weight: Array
    effort_weight: Array
    effort_counts: Array
    """1 where the deviation has its penalty."""


class Samples(NamedTuple):
    """By (step, sample), and then by bin. Those with no `used` are padding, or hidden."""

    year: Array
    region: Array
    gear: Array
    observed: Array
    size: Array
    used: Array
    lengths: Array
    """(bin,): the length at its middle."""
    density: Array
    """(bin,): what turns a density of length into one of the bin's own measure."""


class Penalties(NamedTuple):
    weights: dict[str, Array]
    movement_prior: Array
    offsets: Array
    """(age,): 1 for the ages whose mean length must not exceed the next."""
    steepness: Array
    """The beta's two shapes less one, and its constant."""
    mortality: Array
    """The log of M's prior value."""
    steps: Array
    gears: dict[str, Array]
    """Weights by gear, and `ln_max_f`."""


class Windows(NamedTuple):
    """Weights by year that add to one."""

    biomass: Array
    biomass_end: Array
    fishing: Array
    status_quo: Array
    gear: Array
    """(gear, fishery), of ones and zeros."""
    last_gear: Array
    """(fishery,): its gear in the last year."""


class Model(NamedTuple):
    calendar: Calendar
    options: Options
    places: Parameters
    life: Life
    recruits: Recruits
    gears: Gears
    records: Records
    samples: dict[str, Samples]
    """`length` and `weight`, where there are any."""
    penalties: Penalties
    windows: Windows

    def parameters(self, theta: Array) -> Parameters:
        return Parameters(*(theta[place] for place in self.places))
