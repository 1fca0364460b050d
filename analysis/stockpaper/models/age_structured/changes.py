"""Parameters that change from year to year: by blocks, environmental links and yearly deviations.

Their values are put after `theta` in reverse order, so that a negative place reads one. Axes are
(parameter, year), where the years begin with the one before the model's first.
"""

import jax
import jax.numpy as jnp

from stockpaper.models.age_structured.structure import Array, Changes, Links, Model, Walks

MULTIPLY, ADD, BOUNDED, LOGISTIC = range(4)


def extended(theta: Array, yearly: Array) -> Array:
    """`theta`, and then any yearly values."""
    return theta if yearly is None else jnp.concatenate([theta, yearly.ravel()[::-1]])


def yearly_values(theta: Array, model: Model) -> Array:
    """None if no parameter changes."""
    if (changes := model.changes) is None:
        return None
    values = changes.blocked.read(theta)
    if (links := changes.links) is not None:
        values = _linked(theta, changes, links, values)
    if (walks := changes.walks) is not None:
        sd, correlation = walks.parameters.read(theta).T
        kept = walks.kept + walks.reverting * correlation

        def step(total: Array, deviation: Array) -> tuple[Array, Array]:
            return (kept * total + deviation,) * 2

        totals = jax.lax.scan(step, 0 * sd, sd * theta[walks.places].T)[1].T
        values = _changed(changes, values, walks.effect, walks.inside * totals)
        values = jnp.take_along_axis(values, walks.read_from, 1)
    return values


def _linked(theta: Array, changes: Changes, links: Links, values: Array) -> Array:
    slope, centre = links.parameters.read(theta).T[..., None]
    factor = jnp.where(links.effect == LOGISTIC, 2 * jax.nn.sigmoid(slope * (links.variable - centre)), 1)
    return factor * _changed(changes, values, links.effect, slope * links.variable)


def _changed(changes: Changes, values: Array, effect: Array, amount: Array) -> Array:
    above, below = (
        jnp.where(effect == BOUNDED, jnp.maximum(room, 0) + 1e-7, 1)
        for room in (values - changes.low, changes.high - values)
    )
    bounded = changes.low + (changes.high - changes.low) * jax.nn.sigmoid(jnp.log(above / below) + amount)
    plain = values * jnp.exp(amount * (effect == MULTIPLY)) + amount * (effect == ADD)
    return jnp.where(effect == BOUNDED, bounded, plain)


def deviations_penalty(theta: Array, walks: Walks) -> Array:
    sd, correlation = walks.parameters.read(theta).T
    correlation, deviations = correlation * walks.correlated, theta[walks.places]
    steps = walks.inside * (deviations - correlation[:, None] * jnp.pad(deviations[:, :-1], ((0, 0), (1, 0))))
    count = walks.inside.sum(1)
    mean_square = (deviations**2).sum(1) / jnp.maximum(count, 1)
    return (
        walks.weight
        * (
            (steps**2).sum(1) / 2 / (1 - correlation**2)
            + count * jnp.log(jnp.where(walks.with_log_sd > 0, sd, 1))
            + 100 * walks.unit_variance * (1 - mean_square) ** 2
        ).sum()
    )
