"""Numbers at age through time, with F found from the catch by Stock Synthesis's hybrid method."""

from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax.nn import sigmoid

from stockpaper.forms.recruitment import FURTHER
from stockpaper.models.age_structured.biology import Biology
from stockpaper.models.age_structured.recruitment import StockRecruit
from stockpaper.models.age_structured.selectivity import Selectivity
from stockpaper.models.age_structured.structure import NUMBERS, WEIGHT, Array, Bases, Model

_recomputed = partial(jax.checkpoint, prevent_cse=False)
"""For a year's cheap steps: storing their many terms for the gradient takes longer than redoing them."""


class Stock(NamedTuple):
    """What stays the same from year to year. Vectors are by cell."""

    mortality: Array
    fecundity: Array
    weight: Array
    sex_share: Array
    """(sex,), of recruits."""
    curve: StockRecruit

    @property
    def age(self) -> np.ndarray:
        return np.arange(len(self.mortality)) % (len(self.mortality) // len(self.sex_share))

    def per_recruit(self, z: Array) -> Array:
        """Equilibrium numbers by cell for one recruit, at total mortality `z` (..., cell)."""
        by_sex = z.reshape(*z.shape[:-1], len(self.sex_share), -1)
        ages = by_sex.shape[-1]
        alive = self.sex_share[:, None] * jnp.exp(-by_sex @ np.triu(np.ones((ages, ages)), 1))
        return (alive / jnp.where(np.arange(ages) == ages - 1, -jnp.expm1(-by_sex), 1)).reshape(z.shape)

    @_recomputed
    def spawn(self, numbers: Array, multiplier: Array) -> tuple[Array, Array]:
        """The numbers with this year's recruits, and the spawning output that bore them."""
        spawning_output = (numbers * self.fecundity).sum()
        return self._settled(numbers, self.curve.recruits(spawning_output, multiplier)), spawning_output

    def recruit(
        self, numbers: Array, multiplier: Array, base: Bases | None, mean: Array
    ) -> tuple[Array, Array, Array]:
        """`spawn`, in a year whose recruits may have another base. `mean` is the running one of recruits."""
        numbers, spawning_output = self.spawn(numbers, multiplier)
        if base is None:
            return numbers, spawning_output, mean
        other = multiplier * (base.unfished * self.curve.r0 + base.mean * mean)
        recruits = base.curve * (numbers * (self.age == 0)).sum() + other
        return self._settled(numbers, recruits), spawning_output, mean + base.in_mean * recruits

    def _settled(self, numbers: Array, recruits: Array) -> Array:
        share = jnp.repeat(self.sex_share, len(numbers) // len(self.sex_share))
        return jnp.where(self.age == 0, recruits * share, numbers)

    def survive(self, numbers: Array, z: Array) -> Array:
        """Next year's numbers, before its recruits."""
        left = numbers * jnp.exp(-z)
        return jnp.pad(left[:-1], (1, 0)) * (self.age > 0) + left * (self.age == self.age[-1])


class Start(NamedTuple):
    """What drives a history, besides its fishing."""

    offset: Array
    """The log of initial recruitment over what it would otherwise be."""
    multipliers: Array
    """Of recruitment, by year, beginning as many years before the first as the oldest age."""
    sigma_r: Array
    bases: Bases | None = None


class History(NamedTuple):
    """By year, and then by cell or by fleet."""

    numbers: Array
    z: Array
    f: Array
    initial_f: Array
    spawning_output: Array
    catch: Array
    """(1 + year, fleet, measure): numbers and tonnes, beginning with the initial equilibrium's."""


def stock_and_start(theta: Array, model: Model, life: Biology) -> tuple[Stock, Start]:
    recruits = model.recruits
    ln_r0, steepness, s_frac, beta, sigma_r, offset, _, *further = recruits.parameters.read(theta)
    female = recruits.parameters.read(model.part(theta, "growth"))[6]
    two_sexes = len(life.weight_at_length) == 2
    share = jnp.stack([female, 1 - female]) if two_sexes else jnp.ones(1)
    fecundity = life.fecundity * jnp.where(model.life.only_females_spawn > 0, female, 1)
    stock = Stock(life.mortality, fecundity, life.weight, share, StockRecruit(*[0.0] * 6))
    per_recruit = (stock.per_recruit(life.mortality) * fecundity).sum()
    z_range = jnp.where(recruits.low_fecundity == 1, s_frac * jnp.log(per_recruit), 1)
    r0 = jnp.exp(ln_r0)
    shape = (steepness, z_range, beta, recruits.earlier_rule, dict(zip(FURTHER, further, strict=True)))
    curve = StockRecruit(recruits.low_fecundity, r0, r0 * per_recruit, *shape)
    deviations, bias, bases = model.deviations(theta), recruits.bias_share * sigma_r**2 / 2, recruits.bases
    if bases is not None:
        years = slice(stock.age[-1], None)
        again = bases.deviation_again * deviations[years] - bases.bias_again * bias[years]
        bases = bases._replace(curve=bases.curve * jnp.exp(again))
    return stock._replace(curve=curve), Start(offset, jnp.exp(deviations - bias), sigma_r, bases)


def by_fleet(model: Model, gears: Selectivity) -> Array:
    """(period, fleet, measure, cell): the selected numbers and weight for each fish alive at mid-year."""
    return gears.selected[:, :, -1, : WEIGHT + 1][:, model.fisheries.gear]


@jax.custom_jvp
def mean_survival(z: Array) -> Array:
    """The mean share alive over a year, (1 − exp(−z)) ÷ z."""
    return (1 - jnp.exp(-z)) / z


@mean_survival.defjvp
def _mean_survival_slope(at: tuple[Array], change: tuple[Array]) -> tuple[Array, Array]:
    """In one term, so that the gradient stores one array for it."""
    survival, inverse = jnp.exp(-at[0]), 1 / at[0]
    mean = (1 - survival) * inverse
    return mean, (survival - mean) * inverse * change[0]


def initial_state(model: Model, stock: Stock, start: Start, z: Array) -> tuple[Array, Array]:
    """The numbers in the initial equilibrium, and in the first year, once early deviations have acted."""
    per_recruit = stock.per_recruit(z)
    on_curve = stock.curve.equilibrium_recruits((per_recruit * stock.fecundity).sum())
    recruits = jnp.where(model.recruits.steepness_in_equilibrium > 0, on_curve, stock.curve.r0)
    numbers = per_recruit * recruits * jnp.exp(start.offset)
    early = jnp.pad(start.multipliers[: stock.age[-1]][::-1], (1, 0), constant_values=1)
    return numbers, numbers * jnp.tile(early, len(stock.sex_share))


def hybrid_f(
    model: Model, stock: Stock, numbers: Array, selected: Array, taken: Array, catch: Array
) -> Array:
    """Each fleet's apical F: Pope's approximation, then a fixed number of Baranov steps.

    `selected` is in numbers and `taken` in the units of the catch, both (fleet, cell). F rises smoothly to a
    ceiling, so a catch that the stock cannot give is left short, and the catch likelihood penalises that.
    """
    mortality = stock.mortality

    def available(z: Array) -> Array:
        return taken @ (numbers * mean_survival(z))

    def tune(f: Array, _: None) -> tuple[Array, None]:
        total_f = f @ selected
        shortfall = catch.sum() / (f @ available(mortality + total_f) + 1e-4)
        return _capped_f(catch, available(mortality + shortfall * total_f), model.fisheries.max_f), None

    first = _pope_f(catch, taken @ (numbers * jnp.exp(-mortality / 2)))
    return jax.lax.scan(tune, first, length=model.options.f_iterations - 1)[0]


@_recomputed
def _pope_f(catch: Array, available: Array) -> Array:
    rate = catch / (available + 0.1 * catch + (catch == 0))
    return -jnp.log(0.05 - (rate - 0.95) * sigmoid(30 * (0.95 - rate))) * (catch > 0)


@_recomputed
def _capped_f(catch: Array, available: Array, max_f: Array) -> Array:
    wanted = catch / (available + 1e-4)
    below = sigmoid(30 * (0.95 * max_f - wanted))
    return (catch > 0) * (wanted * below + max_f * (1 - below))  # so that rounding spares the tiniest F


def history(theta: Array, model: Model, stock: Stock, start: Start, fleets: Array) -> History:
    """Run the model's years. `fleets` is what `by_fleet` gives."""
    fisheries = model.fisheries
    selected: Array = fleets[:, :, NUMBERS]
    taken: Array = jnp.where(fisheries.in_numbers[:, None] > 0, selected, fleets[:, :, WEIGHT])
    if len(fleets) == 1:
        selected, taken = (selected[0],), (taken[0],)

    def year(before: tuple[Array, Array], given: tuple[Array, ...]) -> tuple[Array, tuple[Array, ...]]:
        catch, multiplier, base, period = given
        numbers, spawning_output, mean = stock.recruit(before[0], multiplier, base, before[1])
        f = hybrid_f(model, stock, numbers, in_period(selected, period), in_period(taken, period), catch)
        z = stock.mortality + f @ in_period(selected, period)
        return (stock.survive(numbers, z), mean), (numbers, z, f, spawning_output)

    initial_f = fisheries.initial_f.read(theta)
    initial_z = stock.mortality + initial_f @ selected[0]
    equilibrium, first = initial_state(model, stock, start, initial_z)
    given = (fisheries.catch[1:], start.multipliers[stock.age[-1] :], start.bases, fisheries.period)
    numbers, z, f, spawning_output = jax.lax.scan(year, (first, 0.0), given)[1]

    alive = jnp.vstack([equilibrium, numbers]) * mean_survival(jnp.vstack([initial_z, z]))
    if len(fleets) == 1:
        per_f = jnp.einsum("yc,fmc->yfm", alive, fleets[0])
    else:
        per_f = jnp.einsum("yc,yfmc->yfm", alive, fleets[jnp.pad(fisheries.period, (1, 0))])
    return History(numbers, z, f, initial_f, spawning_output, jnp.vstack([initial_f, f])[..., None] * per_f)


def in_period(values: Array, period: Array) -> Array:
    """With no time blocks there is nothing to look up, and its derivative would cost much."""
    return values[0] if len(values) == 1 else values[period]


def replay(model: Model, stock: Stock, start: Start, total_f: Array) -> Array:
    """Spawning output by year with the same deviations, under another F by (1 + year, cell)."""
    return replay_in_full(model, stock, start, total_f)[0]


def replay_in_full(model: Model, stock: Stock, start: Start, total_f: Array) -> tuple[Array, Array]:
    """That, and the numbers that each year leaves to the next."""
    z = stock.mortality + total_f

    def year(before: tuple[Array, Array], given: tuple[Array, ...]) -> tuple[Array, Array]:
        numbers, spawning_output, mean = stock.recruit(before[0], given[1], given[2], before[1])
        left = stock.survive(numbers, given[0])
        return (left, mean), (spawning_output, left)

    first = initial_state(model, stock, start, z[0])[1]
    given = (z[1:], start.multipliers[stock.age[-1] :], start.bases)
    return jax.lax.scan(year, (first, 0.0), given)[1]
