"""The second derivatives of each year alone, from which those of all effort deviations follow.

A year's deviations reach later years only through the fish that they leave. So with the numbers at the start
of each year set free, and tied to the year before by Lagrange multipliers, no two years interact, and one
direction probes all of them at once. `inference.stages` joins the years again.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp

from stockpaper.models.spatial.dynamics import drivers, history, years_apart
from stockpaper.models.spatial.objective import evaluate, total_of
from stockpaper.models.spatial.structure import Array, Model


class Probed(NamedTuple):
    """By (direction, year, ...). A year's variables are its numbers and then its deviations."""

    curvature: Array
    passage: Array
    """The change in the next year's numbers."""


def probe(theta: Array, model: Model, directions: Array, later: Array) -> Probed:
    """`later` is 1 for the years to probe. Those that set the initial stock also interact through it."""
    p = model.parameters(theta)
    found = drivers(p, model)
    shape = found.z[:, 0].shape
    size = shape[1] * shape[2]

    def nudged(nudges: Array) -> tuple[Array, Array]:
        past = history(model, found, nudges)
        return total_of(evaluate(p, model, found, past)), past.starts[:, 0]

    multipliers, starts = jax.grad(nudged, has_aux=True)(jnp.zeros(shape))

    def lagrangian(variables: Array) -> tuple[Array, Array]:
        own = p._replace(effort=variables[:, size:].reshape(p.effort.shape))
        apart = drivers(own, model)
        past = years_apart(model, apart, variables[:, :size].reshape(shape))
        value = total_of(evaluate(own, model, apart, past)) + (multipliers * past.following).sum()
        return value, past.following.reshape(-1, size)

    at = jnp.hstack([starts.reshape(-1, size), p.effort.reshape(len(starts), -1)])
    change = jax.linearize(jax.grad(lagrangian, has_aux=True), at)[1]
    return Probed(*jax.lax.map(lambda direction: change(later[:, None] * direction), directions))
