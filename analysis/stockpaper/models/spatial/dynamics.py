"""Recruitment, the initial stock, and the passing of the years."""

from collections.abc import Callable
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from stockpaper.models.spatial.biology import Biology, biology, inverse
from stockpaper.models.spatial.structure import Array, Calendar, Model, Parameters

_INITIAL_Z = 1e-4
"""MULTIFAN-CL adds this to each slot of the initial equilibrium."""
TINY = 1e-9
"""Keeps Z above zero in a region that has no step on a date."""


class Recruitment(NamedTuple):
    numbers: Array
    """(period, region)"""
    deviations: Array
    """(period,)"""
    mean_deviation: Array
    regional: Array
    imbalance: Array
    """(period,): what the regional deviations were shifted by."""


class Year(NamedTuple):
    following: Array
    """(region, age), aged, with no recruits yet."""
    starts: Array
    """(period of the year, region, age), with the recruits and before any movement."""
    present: Array
    """(step, region, age), after its movement."""


class Drivers(NamedTuple):
    """All that the parameters give before any year has passed."""

    life: Biology
    recruitment: Recruitment
    ln_q: Array
    """(year, step, gear)"""
    f: Array
    """(year, step, gear), at a selectivity of one."""
    exposed: Array
    """(gear, region, age): selectivity within the gear's own region."""
    fishing: Array
    """(year, step, region, age)"""
    z: Array


def recruitment(p: Parameters, model: Model) -> Recruitment:
    """The first period's recruits are those of the initial equilibrium."""
    about, shares = model.recruits, p.shares / p.shares.sum()
    deviations, weights = about.basis @ p.deviations, about.estimated / about.estimated.sum()
    mean = weights @ deviations
    deviations = jnp.where(about.terminal, jnp.log(weights @ jnp.exp(deviations)), deviations)
    raw = about.regional[:, None] * (about.basis @ p.regional)
    imbalance = jnp.where(about.keeps_total, jnp.log(jnp.exp(raw) @ shares), raw.mean(1))
    numbers = shares * jnp.exp((p.ln_mean + deviations - mean - imbalance)[:, None] + raw)
    regional = raw - jnp.where(about.keeps_total, 0, imbalance[:, None])
    return Recruitment(numbers.at[0].set(about.initial[0] @ numbers), deviations, mean, regional, imbalance)


def drivers(p: Parameters, model: Model) -> Drivers:
    life, gears, records = biology(p, model), model.gears, model.records
    ln_q = p.ln_q + gears.wave @ p.season + (gears.walks @ p.steps)[gears.level]
    f = records.fished * jnp.exp(ln_q + records.ln_effort + p.effort)
    exposed = gears.region[:, :, None] * jnp.exp(life.ln_selectivity)[:, None]
    fishing = jnp.tensordot(f, exposed, 1)
    return Drivers(life, recruitment(p, model), ln_q, f, exposed, fishing, total(model, life, fishing))


def total(model: Model, life: Biology, fishing: Array) -> Array:
    return (
        fishing
        + model.life.mortality_share[..., None] * life.mortality
        + TINY * (model.life.mortality_share[..., None] == 0)
    )


def initial_numbers(model: Model, life: Biology, recruits: Array, fishing: Array) -> Array:
    """(region, age), in equilibrium with the first periods."""
    calendar, about, (regions, ages) = model.calendar, model.recruits, fishing.shape[2:]
    f = jnp.tensordot(about.initial_f, fishing.reshape(-1, regions, ages), 1)
    survival = jnp.exp(-(f + about.initial_m[..., None] * life.mortality + _INITIAL_Z))
    passages = [jnp.eye(regions)[..., None]] * calendar.periods
    for slot, (period, row) in enumerate(zip(calendar.slot_period, calendar.slot_movement, strict=True)):
        passage = survival[slot][:, None] * passages[period]
        passages[period] = passage if row is None else (life.moves[row][:, :, None] * passage).sum(1)
    # (age, period of the year, destination, source)
    through = jnp.moveaxis(jnp.stack(passages), -1, 0)

    def older(cohorts: Array, passage: Array) -> tuple[Array, Array]:
        return jnp.roll((passage * cohorts[:, None]).sum(-1), 1, 0), cohorts[0]

    arriving, young = jax.lax.scan(older, about.initial @ recruits, through[:-1])
    oldest, year = jnp.zeros(regions), jnp.eye(regions)
    for period in range(calendar.periods):
        oldest = through[-1, period] @ oldest + arriving[(period + 1) % calendar.periods]
        year = through[-1, period] @ year
    if model.options.multifan_plus_group:
        source = ages - 1 - calendar.periods
        oldest = 2 * young[source]
        for period in range(calendar.periods):
            oldest = through[source, period] @ oldest
        for age in range(source + 1, ages):
            oldest = through[age, -1] @ oldest
    return jnp.vstack([young, inverse(np.eye(regions) - year) @ oldest]).T


def _aged(numbers: Array) -> Array:
    last = numbers[..., -2:-1] + numbers[..., -1:]
    return jnp.concatenate([0 * last, numbers[..., :-2], last], -1)


def one_year(
    calendar: Calendar,
    moves: Array,
    numbers: Array,
    recruits: Callable[[list[Array]], Array],
    survival: Callable[[int, Array], Array],
    is_first: Array = False,
) -> Year:
    """`recruits` is given the year's periods so far, and `survival` a step and the fish that are present.

    The fish of the model's first step are taken to have moved already.
    """
    starts: list[Array] = []
    present = []
    for step, row in enumerate(calendar.movement):
        if calendar.starts_period(step):
            numbers = _aged(numbers) if step else numbers
            numbers = jnp.concatenate([recruits(starts)[:, None], numbers[:, 1:]], 1)
            starts.append(numbers)
        if row is not None:
            moved = (moves[row] * numbers).sum(1)
            numbers = moved if step else jnp.where(is_first, numbers, moved)
        present.append(numbers)
        numbers = numbers * survival(step, numbers)
    return Year(_aged(numbers), jnp.stack(starts), jnp.stack(present))


def _by_year(model: Model, recruits: Array, z: Array) -> tuple[Array, Array, Array]:
    return recruits.reshape(len(z), model.calendar.periods, -1), jnp.exp(-z), np.arange(len(z)) == 0


def _fitted_year(model: Model, life: Biology, numbers: Array, given: tuple[Array, Array, Array]) -> Year:
    recruits, survival, is_first = given
    return one_year(
        model.calendar,
        life.moves,
        numbers,
        lambda starts: recruits[len(starts)],
        lambda step, _: survival[step],
        is_first,
    )


def history(model: Model, found: Drivers, nudges: Array = None) -> Year:
    """Each year's `Year`. `nudges` are added to what follows each, to measure its effect on the rest."""
    recruits = found.recruitment.numbers

    def advance(numbers: Array, given: tuple[tuple[Array, Array, Array], Array]) -> tuple[Array, Year]:
        year = _fitted_year(model, found.life, numbers, given[0])
        return year.following if nudges is None else year.following + given[1], year

    start = initial_numbers(model, found.life, recruits, found.fishing)
    return jax.lax.scan(advance, start, (_by_year(model, recruits, found.z), nudges))[1]


def years_apart(model: Model, found: Drivers, numbers: Array) -> Year:
    """The same from the `numbers` at the start of each year, so that no year depends on another."""
    given = _by_year(model, found.recruitment.numbers, found.z)
    return jax.vmap(lambda start, own: _fitted_year(model, found.life, start, own))(numbers, given)


def exposure(past: Year, z: Array) -> Array:
    """(year, step, region, age): the mean numbers alive during each step."""
    return past.present * -jnp.expm1(-z) / z


def spawning_biomass(life: Biology, starts: Array) -> Array:
    """Of all regions, in tonnes."""
    return starts.sum(-2) @ life.spawning_weight


def replay(model: Model, found: Drivers, spawning: Array, beta: Array, gears: Array) -> Year:
    """The years again with only `gears` fishing. `spawning` is that of each period as it was fished."""
    life, lag, recruits = found.life, model.options.lag, found.recruitment.numbers
    fishing = jnp.tensordot(found.f * gears, found.exposed, 1)
    fished = jnp.concatenate([jnp.ones(lag), spawning[:-lag]]).reshape(len(fishing), -1)
    adjusted = (np.arange(len(spawning)) >= lag).reshape(fished.shape) * model.recruits.adjusts_unfished

    def advance(state: tuple[Array, Array], given: tuple[Array, ...]) -> tuple[tuple[Array, Array], Year]:
        (numbers, earlier), (own, survival, is_first, was, adjusts) = state, given

        def recruit(starts: list[Array]) -> Array:
            period, now = len(starts), parents(life.spawning_weight, earlier, starts)
            gain = now / (beta + now) * (beta + was[period]) / was[period]
            return own[period] * jnp.where(adjusts[period], gain, 1)

        year = one_year(
            model.calendar, life.moves, numbers, recruit, lambda step, _: survival[step], is_first
        )
        return (year.following, jnp.append(earlier, spawning_biomass(life, year.starts))[-lag:]), year

    start = initial_numbers(model, life, recruits, fishing), jnp.ones(lag)
    given = (*_by_year(model, recruits, total(model, life, fishing)), fished, adjusted)
    return jax.lax.scan(advance, start, given)[1]


def parents(spawning_weight: Array, earlier: Array, starts: list[Array]) -> Array:
    """The spawning biomass behind the next recruits. `earlier` is that of the `lag` periods before."""
    back = len(starts) - len(earlier)
    return earlier[len(starts)] if back < 0 else starts[back].sum(0) @ spawning_weight
