"""The no-U-turn sampler: BlackJAX's kernel, in a space that all chains whiten together during warm-up."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

import stockpaper.jax_setup  # noqa: F401

# isort: split
import jax
import jax.numpy as jnp
from blackjax.mcmc import metrics, nuts
from blackjax.optimizers.dual_averaging import dual_averaging

from stockpaper.inference.integrator import DIVERGENCE, diverged, subdividing_leapfrog
from stockpaper.inference.whitening import Whitening, fit_whitening

LogDensity = Callable[[Any, Any, Any], Any]
"""Takes a hashable structure, a tree of arrays and a position. Only a new structure or shape compiles."""

MAX_DOUBLINGS = 9
MAX_HALVINGS = 8
_BLOCK = 250
"""The most iterations in one compiled call, so that the length of a run compiles nothing."""
_WINDOWS = (0.04, 0.04, 0.07, 0.15, 0.45)
"""The shares of warm-up after each of which the space is whitened again. The rest tunes the step size."""


@dataclass(frozen=True)
class Chains:
    """Arrays with the axes (chain, draw), and then (parameter) for `positions` and `gradients`."""

    positions: np.ndarray
    gradients: np.ndarray
    log_density: np.ndarray
    divergent: np.ndarray
    steps: np.ndarray
    """The leapfrog steps of each iteration."""
    step_size: float


class _Tuning(NamedTuple):
    step_size: Any
    adapt: Any
    target_acceptance: Any


def sample_nuts(
    log_density: LogDensity,
    structure: Hashable,
    inputs: Any,
    starts: np.ndarray,
    rng: np.random.Generator,
    *,
    free: np.ndarray,
    draws: int,
    warmup: int,
    target_acceptance: float,
    whitened: bool = False,
    compiler_options: Mapping[str, Any] | None = None,
) -> Chains:
    """Run one chain from each row of `starts`, and return the draws after warm-up.

    The starts and the draws have only the `free` coordinates of the density's position. The others are held
    at zero, so that problems of different sizes can share what is compiled. A density that is `whitened`
    already is near a standard normal, and only the step size is tuned for it.
    """
    advance = _compiled(tuple((compiler_options or {}).items()))
    run = partial(_run, partial(advance, log_density, structure, jax.device_put(inputs), free), free, rng)
    size = starts.shape[1]
    space, step_size = Whitening(starts.mean(axis=0), np.eye(size), np.eye(size)), 0.2 if whitened else 0.01
    lengths = [] if whitened else [max(round(share * warmup), 4) for share in _WINDOWS]
    for length in lengths:
        window = run(starts, space, _Tuning(step_size, True, 0.7), length)
        starts, settled = window.positions[:, -1], slice(length // 4, None)
        space = fit_whitening(window.positions[:, settled], window.gradients[:, settled], space)
        step_size = 0.2
    window = run(starts, space, _Tuning(step_size, True, target_acceptance), warmup - sum(lengths))
    return run(window.positions[:, -1], space, _Tuning(window.step_size, False, target_acceptance), draws)


def _run(
    advance: Callable[..., Any],
    free: np.ndarray,
    rng: np.random.Generator,
    starts: np.ndarray,
    space: Whitening,
    tuning: _Tuning,
    length: int,
) -> Chains:
    chains, step_sizes = [], []
    embed = np.eye(len(free))[free]
    centre, scale = jax.device_put((space.centre @ embed, embed.T @ space.scale @ embed))
    for point in space.whiten(starts) @ embed:
        blocks, step_size = [], tuning.step_size
        for done in range(0, length, _BLOCK):
            count, seed = min(_BLOCK, length - done), rng.integers(2**32, size=2, dtype=np.uint32)
            own = tuning._replace(step_size=float(step_size))
            record, step_size = advance(centre, scale, point, seed, own, count)
            blocks.append(np.asarray(record)[:count])
            point = blocks[-1][-1, : len(point)]
        chains.append(np.concatenate(blocks))
        step_sizes.append(float(step_size))
    points, gradients, extra = np.split(np.stack(chains), [len(free), 2 * len(free)], axis=-1)
    return Chains(
        space.restore(points[..., free]),
        gradients[..., free] @ space.inverse,
        extra[..., 0],
        extra[..., 1] > 0,
        extra[..., 2],
        float(np.median(step_sizes)),
    )


@cache
def _compiled(options: tuple[tuple[str, Any], ...]) -> Callable[..., Any]:
    return jax.jit(_advance, static_argnums=(0, 1), compiler_options=dict(options))


def _advance(
    log_density: LogDensity,
    structure: Hashable,
    inputs: Any,
    free: jax.Array,
    centre: jax.Array,
    scale: jax.Array,
    point: jax.Array,
    seed: jax.Array,
    tuning: _Tuning,
    count: jax.Array,
) -> tuple[jax.Array, jax.Array]:
    """`count` iterations of one chain, and the tuned step size.

    Each row of the record has the point, its gradient, its log density, whether it diverged and its steps.
    """

    def whitened(point: jax.Array) -> jax.Array:
        return log_density(structure, inputs, centre + scale @ point)

    integrator = partial(subdividing_leapfrog, jnp.where(tuning.adapt, 0, MAX_HALVINGS))
    kernel, key, size = nuts.build_kernel(integrator, DIVERGENCE), jax.random.wrap_key_data(seed), len(point)
    start_tuning, tune, tuned = dual_averaging()
    unit = metrics.default_metric(jnp.ones(size))
    metric = unit._replace(sample_momentum=lambda key, position: free * unit.sample_momentum(key, position))

    def iterate(iteration: jax.Array, carry: tuple[Any, Any, jax.Array]) -> tuple[Any, Any, jax.Array]:
        state, averages, record = carry
        step_size = jnp.where(tuning.adapt, jnp.exp(averages.log_x), tuning.step_size)
        own_key = jax.random.fold_in(key, iteration)
        state, info = kernel(own_key, state, whitened, step_size, metric, MAX_DOUBLINGS)
        extra = jnp.array([state.logdensity, diverged(info), info.num_integration_steps])
        row = jnp.concatenate([state.position, state.logdensity_grad, extra])
        record = jax.lax.dynamic_update_index_in_dim(record, row, iteration, 0)
        return state, tune(averages, tuning.target_acceptance - info.acceptance_rate), record

    carry = (nuts.init(point, whitened), start_tuning(tuning.step_size), jnp.zeros((_BLOCK, 2 * size + 3)))
    _, averages, record = jax.lax.fori_loop(0, count, iterate, carry)
    return record, jnp.where(tuning.adapt, tuned(averages), tuning.step_size)
