"""The years after the data, in every region and step."""

from typing import NamedTuple

import jax
import jax.numpy as jnp

from stockpaper.models.spatial.dynamics import TINY, one_year, parents
from stockpaper.models.spatial.structure import Array, Calendar

_ITERATIONS = 3
_LARGEST_F = 3.0
"""In one step, of a fishery on its most selected age. A catch that needs more is not all taken."""


class Outlook(NamedTuple):
    """What projections start from. None of it is negative."""

    numbers: Array
    """(region, age), at the start of the year after the data."""
    parents: Array
    """The spawning biomass of the lag's last periods."""
    unfished_numbers: Array
    unfished_parents: Array
    unfished: Array
    """By year, spawning biomass with no fishing."""
    mortality: Array
    weight: Array
    """(step, age), in tonnes"""
    spawning_weight: Array
    moves: Array
    selectivity: Array
    """(fishery, age)"""
    alpha: Array
    beta: Array
    settling: Array
    """(period of the year, region): the share of the curve's recruits, as over all years."""
    status_quo_catch: Array
    """(step, fishery), in tonnes"""
    status_quo_f: Array
    f_at_msy: Array
    worth: Array
    """(fishery,): what a unit of its F adds to F/Fmsy."""
    ssb_msy: Array
    b_threshold: Array
    f_threshold: Array
    """As a multiple of Fmsy."""


class Grounds(NamedTuple):
    calendar: Calendar
    region: Array
    """(fishery, region), of ones and zeros."""
    mortality_share: Array
    """(step, region)"""


class Future(NamedTuple):
    """By year."""

    by_catch: Array
    level: Array
    """(year, step, fishery): a catch in tonnes, or else an F."""
    multipliers: Array
    """(year, period of the year), of the curve's recruits."""
    recruits: Array
    """Likewise, added to those."""


def _f_of_catch(grounds: Grounds, now: Outlook, step: int, numbers: Array, catch: Array) -> Array:
    """From Pope's approximation, by iteration on Baranov's equation. Each region has its own limit."""
    mortality = grounds.mortality_share[step][:, None] * now.mortality + TINY
    exposed, mass = grounds.region[:, :, None] * now.selectivity[:, None], numbers * now.weight[step]
    limit = _LARGEST_F / now.selectivity.max(-1)

    def needed(alive: Array) -> Array:
        return jnp.minimum(catch / (jnp.tensordot(exposed, mass * alive, 2) + 1e-100), limit)

    f = needed(jnp.exp(-mortality / 2))
    harvest = jnp.minimum(jnp.tensordot(f, exposed, 1), 0.95)
    z = mortality - jnp.log1p(-harvest)
    for _ in range(_ITERATIONS):
        f = needed(-jnp.expm1(-z) / z)
        z = mortality + jnp.tensordot(f, exposed, 1)
    return f


def project(grounds: Grounds, now: Outlook, future: Future) -> Array:
    """(3, year): the catch, the spawning biomass, and F/Fmsy."""
    exposed, lag = grounds.region[:, :, None] * now.selectivity[:, None], len(now.parents)

    def advance(state: tuple[Array, Array], year: Future) -> tuple[tuple[Array, Array], Array]:
        (numbers, earlier), taken = state, []

        def recruit(starts: list[Array]) -> Array:
            period, spawning = len(starts), parents(now.spawning_weight, earlier, starts)
            curve = now.alpha * spawning / (now.beta + spawning)
            settling = now.settling[period]
            return settling * (year.multipliers[period] * curve + year.recruits[period] / settling.sum())

        def survival(step: int, present: Array) -> Array:
            level = year.level[step]
            f = jax.lax.cond(
                year.by_catch, lambda: _f_of_catch(grounds, now, step, present, level), lambda: level
            )
            fishing = jnp.tensordot(f, exposed, 1)
            z = fishing + grounds.mortality_share[step][:, None] * now.mortality + TINY
            deaths = -jnp.expm1(-z)
            taken.append(
                jnp.stack([(present * fishing / z * deaths).sum(0) @ now.weight[step], f @ now.worth])
            )
            return 1 - deaths

        passed = one_year(grounds.calendar, now.moves, numbers, recruit, survival)
        spawning, (catch, f) = passed.starts.sum(1) @ now.spawning_weight, jnp.stack(taken).sum(0)
        return (passed.following, jnp.append(earlier, spawning)[-lag:]), jnp.stack(
            [catch, spawning.mean(), f]
        )

    return jax.lax.scan(advance, (now.numbers, now.parents), future)[1].T
