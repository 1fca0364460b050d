"""A stock through one year: spawning, settlement, survival and movement, and its equilibrium.

Recruits wait in their cell from their birth, or from 1 January, until the season in which they settle. While
they wait they do not die, move, spawn or get caught.
"""

from collections.abc import Callable
from functools import partial
from operator import itemgetter
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from stockpaper.models.age_structured.recruitment import StockRecruit
from stockpaper.models.age_structured.structure import Array, Bases, Frame

recomputed = partial(jax.checkpoint, prevent_cse=False)
"""For a year's cheap steps: storing their many terms for the gradient takes longer than redoing them."""


class Lived(NamedTuple):
    """One year."""

    numbers: Array
    """(season × cell), at the start of each season."""
    z: Array
    f: Array
    spawning_output: Array
    """(area,)"""
    recruits: Array


class Stock(NamedTuple):
    """What a year starts from. Vectors are by cell."""

    mortality: Array
    """(season × cell), over the length of the season."""
    fecundity: Array
    weight: Array
    sex_share: Array
    """(area × kind,): the fish that one recruit puts in each, in equilibrium."""
    curve: StockRecruit
    frame: Frame = Frame()
    entry: Array = None
    """The same from year to year, where that differs."""
    movement: Array = None
    """(season, source, destination, kind × age)"""

    @property
    def ages(self) -> int:
        return int(self.fecundity.shape[-1] // self.sex_share.shape[-1])

    @property
    def age(self) -> np.ndarray:
        return np.arange(self.fecundity.shape[-1]) % self.ages

    @property
    def present(self) -> np.ndarray:
        """(season, cell): whether its fish have settled, or will in that season."""
        return self.frame.present(len(self.age), self.ages)

    def by_season(self, values: Array) -> Array:
        """(..., season × cell) as (..., season, cell)."""
        return values.reshape(*values.shape[:-1], self.frame.seasons, -1)

    def spawning_output(self, numbers: Array, z: Array) -> Array:
        """Of numbers and total mortality by (..., season × cell)."""
        spawners, z = (self.by_season(each)[..., self.frame.spawning_season, :] for each in (numbers, z))
        if self.frame.spawning_time:
            spawners = spawners * jnp.exp(-self.frame.spawning_time * z)
        return spawners @ self.fecundity

    @property
    def unfished_per_recruit(self) -> Array:
        """Spawning output."""
        return self.spawning_output(self.per_recruit(self.mortality), self.mortality)

    def per_recruit(self, z: Array) -> Array:
        """Equilibrium numbers for one recruit, at total mortality `z`. Both are (..., season × cell)."""
        seasons, ages = self.frame.seasons, self.ages
        by_age = z.reshape(*z.shape[:-1], seasons, len(self.sex_share), ages)
        if self.movement is not None:
            numbers = self._moving(by_age)
        else:
            yearly = by_age.sum(-3)
            first = self.sex_share[:, None] * jnp.exp(-yearly @ np.triu(np.ones((ages, ages)), 1))
            numbers = (first * jnp.where(np.arange(ages) == ages - 1, self._plus(by_age), 1))[..., None, :, :]
            if seasons > 1:
                earlier = jnp.einsum("st,...tga->...sga", np.tril(np.ones((seasons, seasons)), -1), by_age)
                numbers = numbers * jnp.exp(-earlier)
        born = self.age >= self.frame.by_cell("age", len(self.age))
        return numbers.reshape(z.shape) * np.tile(born, seasons)

    def _plus(self, z: Array) -> Array:
        """The plus group over its entrants. Stock Synthesis follows them to three times its age, and sums the
        rest at the last season's rate."""
        last, yearly = z[..., -1, :, :] / self.frame.durations[-1], z.sum(-3)
        if self.frame.durations == (1,):
            return -1 / jnp.expm1(-yearly)
        followed = 2 * (self.ages - 1) * yearly
        return jnp.expm1(-followed) / jnp.expm1(-yearly) - jnp.exp(-followed) / jnp.expm1(-last)

    def _moving(self, z: Array) -> Array:
        """`per_recruit` with movement, for `z` by (..., season, area × kind, age)."""
        areas, oldest = self.frame.areas, self.ages - 1
        z = z.reshape(*z.shape[:-2], areas, -1, self.ages)
        steps = jnp.exp(-z)[..., None, :, :] * self.movement.reshape(-1, areas, areas, *z.shape[-2:])
        steps = jnp.moveaxis(steps, -5, 0)
        year = steps[0]
        for step in steps[1:]:
            year = (year[..., None, :, :] * step[..., None, :, :, :, :]).sum(-4)

        def older(numbers: Array, step: Array) -> tuple[Array, Array]:
            return (numbers[..., None, :] * step).sum(-3), numbers

        first = jnp.broadcast_to(self.sex_share.reshape(areas, -1), z.shape[:-4] + z.shape[-3:-1])
        entrants, young = jax.lax.scan(older, first, jnp.moveaxis(year[..., :-1], -1, 0))
        rest, old = jax.lax.scan(lambda fish, _: older(fish, year[..., -1]), entrants, length=2 * oldest)
        rest = rest / -jnp.expm1(-z[..., -1, :, :, -1] / self.frame.durations[-1])
        numbers = [jnp.moveaxis(jnp.concatenate([young, (old.sum(0) + rest)[None]]), 0, -1)]
        for step in steps[:-1]:
            numbers.append((numbers[-1][..., None, :, :] * step).sum(-4))
        return jnp.stack(numbers, -4)

    @recomputed
    def recruits(self, spawning_output: Array, multiplier: Array, base: Bases | None, mean: Array) -> Array:
        """A year's. If it has another `base` than the curve, `mean` is the running one of recruits."""
        recruits = self.curve.recruits(spawning_output, multiplier)
        if base is None:
            return recruits
        return base.curve * recruits + multiplier * (base.unfished * self.curve.r0 + base.mean * mean)

    def spawn(self, numbers: Array, multiplier: Array) -> tuple[Array, Array]:
        """The numbers with this year's recruits, and the spawning output that bore them."""
        spawning_output = (numbers * self.fecundity).sum()
        return self.settled(numbers, self.curve.recruits(spawning_output, multiplier)), spawning_output

    def settled(self, numbers: Array, recruits: Array, next_year: bool = False) -> Array:
        """The numbers with those of the recruits that settle in the year of their birth, or in the next."""
        age, later = (self.frame.by_cell(name, len(self.age)) for name in ("age", "next_year"))
        if not (cradles := (self.age == age) & (later == next_year)).any():
            return numbers
        shares = jnp.repeat(self.sex_share if self.entry is None else self.entry, self.ages)
        return jnp.where(cradles, recruits * shares, numbers)

    def survive(self, numbers: Array, z: Array) -> Array:
        """Next year's numbers, before its recruits, from those of the last season."""
        movement = None if self.movement is None else self.movement[-1]
        return self._moved(self._aged(numbers * jnp.exp(-z)), movement)

    def _aged(self, left: Array) -> Array:
        return jnp.pad(left[:-1], (1, 0)) * (self.age > 0) + left * (self.age == self.age[-1])

    def _moved(self, numbers: Array, movement: Array) -> Array:
        if movement is None:
            return numbers
        return (numbers.reshape(self.frame.areas, 1, -1) * movement).sum(0).ravel()

    def live(
        self,
        numbers: Array,
        recruits_of: Callable[[Array], Array],
        fish: Callable[[Array, Array, Any], tuple[Array, Array]],
        given: Any,
    ) -> tuple[Array, Lived]:
        """Next year's numbers, and this year.

        `fish` takes a season's numbers, its natural mortality and its part of `given`, whose arrays begin
        with an axis of seasons. It gives total mortality and the fleets' F.
        """
        frame, order = self.frame, np.arange(self.frame.seasons)

        def season(before: tuple[Array, ...], now: tuple[Any, ...]) -> tuple[Any, tuple[Array, ...]]:
            (numbers, *born), (mortality, movement, spawning, last, given) = before, now

            def spawned(spawners: Array, numbers: Array) -> tuple[Array, ...]:
                output = (spawners * self.fecundity).reshape(frame.areas, -1).sum(-1)
                recruits = recruits_of(output.sum())
                return _if(spawning, (self.settled(numbers, recruits), output, recruits), (numbers, *born))

            if not frame.spawning_time:
                numbers, *born = spawned(numbers, numbers)
            z, f = fish(numbers, mortality, given)
            left = numbers * jnp.exp(-z)
            left = self._moved(_if(last, self._aged(left), left), movement)
            if frame.spawning_time:
                left, *born = spawned(numbers * jnp.exp(-frame.spawning_time * z), left)
            return (left, *born), (numbers, z, f)

        start = (numbers, jnp.zeros(frame.areas), jnp.zeros(()))
        flags = (order == frame.spawning_season, order == order[-1])
        seasons = (self.by_season(self.mortality), self.movement, *flags, given)
        if frame.seasons == 1:
            (left, output, recruits), each = season(start, jax.tree.map(itemgetter(0), seasons))
        else:
            (left, output, recruits), each = jax.lax.scan(season, start, seasons)
        numbers, z, f = (values.ravel() for values in each)
        return self.settled(left, recruits, next_year=True), Lived(numbers, z, f, output, recruits)


def _if(flag: Array, then: Any, otherwise: Any) -> Any:
    """With one season the flag is known as the model is compiled, and nothing need be chosen."""
    if isinstance(flag, np.bool_):
        return then if flag else otherwise
    return jax.tree.map(partial(jnp.where, flag), then, otherwise)
