"""Mean lengths when von Bertalanffy growth changes through time, so that each cohort has its own history.

Each year's fish grow from the length that they have, by that year's curve, and never shrink.
"""

import jax
import jax.numpy as jnp
import numpy as np

from stockpaper.forms.growth import asymptote
from stockpaper.models.age_structured.structure import Array, Model


def _sign(values: Array) -> Array:
    """Stock Synthesis's smooth step, from zero below zero to one above."""
    return jax.nn.sigmoid(200 * values / (1 + jnp.abs(values)))


def yearly_lengths(theta: Array, model: Model, first: Array, entrants: Array) -> Array:
    """(year, time, kind, age), from the lengths on the first 1 January.

    `entrants` are by (year, kind): their share of the plus group that the year leaves.
    """
    life, frame, cohorts = model.life, model.options.frame, model.life.cohorts
    assert cohorts is not None and life.yearly is not None
    sizes = jnp.tile(life.yearly["growth"].read(theta)[..., :3], (1, len(frame.arrivals), 1))
    young, old, k = jnp.moveaxis(sizes, -1, 0)[..., None]
    k, born = k * sum(frame.durations), np.arange(len(sizes))[:, None] - np.arange(first.shape[-1])
    own_young = young[np.maximum(born, 0), :, 0].swapaxes(1, 2)
    pace = jnp.where(born >= 0, cohorts.pace.read(theta)[np.maximum(born, 0)], 1)

    def year(length: Array, given: tuple[Array, ...]) -> tuple[Array, Array]:
        young, top, k, pace, entrants, changing, moves_on = given

        def gained(gain: Array) -> Array:
            return gain * jnp.where(changing > 0, _sign(gain), 1)

        def early(age: Array) -> Array:
            line = life.edges[0] + (young - life.edges[0]) * age / jnp.maximum(life.age_young, 1e-9)
            curve = young - (top - young) * jnp.expm1(-k * (age - life.age_young)) * pace
            return jnp.where(age < life.age_young, line, curve)

        starts = [length]
        for season, duration in enumerate(frame.durations):
            gain = -jnp.expm1(-k * duration / sum(frame.durations)) * gained(top - starts[-1]) * pace
            starts.append(jnp.where(cohorts.early[season], early(cohorts.end_age[season]), starts[-1] + gain))
        start, (last, end) = jnp.stack(starts)[cohorts.season], starts[-2:]
        later = start + gained(-jnp.expm1(-k * life.times[:, 1, None, None]) * (top - start) * pace)
        stayers = last[:, -1] + (end[:, -1] - last[:, -1]) * _sign(end[:, -1] - last[:, -2])
        mixed = entrants * end[:, -2] + (1 - entrants) * stayers
        oldest = jnp.where(cohorts.plus_group_grows > 0, mixed, last[:, -1])
        aged = jnp.concatenate([length[:, :1], end[:, :-2], oldest[:, None]], 1)
        lengths = jnp.where(cohorts.early[cohorts.season], early(life.ages), later)
        return jnp.where(moves_on > 0, aged, length), lengths

    moves_on = cohorts.changing * (np.arange(len(sizes)) > 0)
    given = (own_young, asymptote(life, young, old, k), k, pace, entrants, cohorts.changing, moves_on)
    return jax.lax.scan(year, first, given)[1]


def plus_group_entrants(model: Model, numbers: Array) -> Array:
    """From numbers by (year, season × cell). As in Stock Synthesis, they are the first area's, and with
    several seasons those of the year before."""
    frame, ages = model.options.frame, len(model.life.mature_ages)
    oldest = numbers.reshape(len(numbers), frame.seasons, frame.areas, -1, ages)[:, -1, 0, :, -2:] + 1e-9
    return jnp.roll(oldest[..., 0] / oldest.sum(-1), int(frame.seasons > 1), 0)
