"""A leapfrog step that subdivides itself where the posterior curves too sharply for it.

A plain step that is right for the bulk of a posterior diverges in a stiff tail, which then goes unexplored.
Here such a step is retaken as 2, 4, 8, … shorter ones, until it conserves energy. For the chain to keep its
target, the step back must choose the same subdivision; where it would not, the trajectory ends. This is the
idea of the within-orbit adaptive no-U-turn sampler (WALNUTS), with a deterministic choice of subdivision.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from blackjax.mcmc.integrators import IntegratorState, velocity_verlet

import stockpaper.jax_setup  # noqa: F401

DIVERGENCE = 1000
"""The error in energy that marks a divergence, as in Stan."""
_TOLERANCE = 3.0
"""The error in energy above which a step is subdivided."""


class _Search(NamedTuple):
    halvings: Any
    backward: Any
    end: IntegratorState
    done: Any


def subdividing_leapfrog(
    max_halvings: jax.Array, log_density: Callable[..., Any], kinetic_energy: Callable[..., Any]
) -> Callable[[IntegratorState, Any], IntegratorState]:
    """A BlackJAX integrator. A step that cannot be reversed ends with a log density of minus infinity.

    A step that fails even at `max_halvings` keeps its error, or NaN, and so counts as a divergence.
    """
    leapfrog = velocity_verlet(log_density, kinetic_energy)

    def energy(state: IntegratorState) -> jax.Array:
        return kinetic_energy(state.momentum) - state.logdensity

    def step(start: IntegratorState, step_size: Any) -> IntegratorState:
        # One loop searches forward and then checks backward, so that the gradient is compiled only once.
        def attempt(search: _Search) -> _Search:
            halvings, backward, end, _ = search
            origin, count = _choose(backward, end, start), 1 << halvings
            size = jnp.where(backward, -step_size, step_size) / count
            reached = jax.lax.fori_loop(0, count, lambda _, state: leapfrog(state, size), origin)
            error = jnp.abs(energy(reached) - energy(origin))
            accurate, diverged = error < _TOLERANCE, ~(error < DIVERGENCE)
            irreversible = backward & accurate
            end = _choose(backward, end, reached)
            mark = jnp.where(~backward & diverged, jnp.nan, end.logdensity)
            end = end._replace(logdensity=jnp.where(irreversible, -jnp.inf, mark))
            turn = backward | accurate | (halvings == max_halvings)
            halvings = jnp.where(turn, halvings - 1, halvings + 1)
            return _Search(halvings, turn, end, irreversible | (halvings < 0))

        first = _Search(jnp.asarray(0), jnp.asarray(False), start, jnp.asarray(False))
        return jax.lax.while_loop(lambda search: ~search.done, attempt, first).end

    return step


def diverged(info: Any) -> jax.Array:
    """Whether an iteration of NUTS ended in a divergence, and not at a step that could not be reversed."""
    ends = (info.trajectory_leftmost_state.logdensity, info.trajectory_rightmost_state.logdensity)
    return info.is_divergent & ~jnp.isneginf(jnp.array(ends)).any()


def _choose(condition: jax.Array, first: IntegratorState, second: IntegratorState) -> IntegratorState:
    return jax.tree.map(lambda one, other: jnp.where(condition, one, other), first, second)
