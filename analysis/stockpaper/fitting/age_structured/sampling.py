"""Sample the age-structured model's posterior, across its optima in ln R0."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from stockpaper.fitting.age_structured.assembly.padding import rounded
from stockpaper.fitting.age_structured.assembly.problem import Problem
from stockpaper.fitting.age_structured.coordinates import Coordinates, coordinates_of, ridge_of
from stockpaper.fitting.age_structured.programs import Surface
from stockpaper.fitting.age_structured.search import Fit
from stockpaper.fitting.compiling import compiled, compiler_options
from stockpaper.inference import importance
from stockpaper.inference import ridge as ridges
from stockpaper.inference.convergence import chain_faults
from stockpaper.inference.mixture import Mixture
from stockpaper.inference.nuts import sample_nuts
from stockpaper.inputs.settings.age_structured import AgeSampler
from stockpaper.models.age_structured.objective import Settled, objective
from stockpaper.models.age_structured.structure import Array, Model

_BATCH, _TRIAL = 500, 2000
_EFFICIENT = 0.02
"""The least share of a trial's draws that must be effective, for importance sampling to go on."""


@dataclass(frozen=True)
class Posterior:
    thetas: np.ndarray
    """Axes (chain, draw, place)."""
    typical: np.ndarray
    """The best `theta` at the median of the stock's scale."""
    diagnostics: dict[str, float]
    faults: list[str]
    """How the draws miss the convergence rule."""
    source_size: float = inf
    """The effective size of the sample that the draws were resampled from, if they were."""


class _Target(NamedTuple):
    """What the density of a transported point depends on. Coordinates are padded, so that sizes repeat."""

    ridge: ridges.Ridge
    coordinates: Coordinates
    model: Model
    settled: Settled


_Attempt = tuple[np.ndarray, dict[str, float], list[str]]
"""Positions by (chain, draw, coordinate), the diagnostics, and the faults."""


def sample(problem: Problem, surface: Surface, best: Fit, rng: np.random.Generator) -> Posterior:
    """The first attempt that converges, or else the last. The density is exp(−objective), in bounds."""
    settings, coordinates = problem.settings.sampler, coordinates_of(surface, best)
    knots, count = ridge_of(surface, coordinates, best), len(coordinates.low)
    size = rounded(count, 16)
    target = jax.device_put(
        _Target(ridges.as_ridge(knots, size), coordinates.padded(size), surface.model, surface.settled)
    )
    samplers = {"importance": [_importance], "nuts": [_nuts], None: [_importance, _nuts]}[settings.method]
    attempts = (each for sampler in samplers for each in sampler(target, count, settings, rng))
    for number, (positions, diagnostics, faults) in enumerate(attempts, 1):  # noqa: B007
        if not faults:
            break
    diagnostics |= {"chains": settings.chains, "draws": positions.shape[1], "attempts": number}
    lead, along = np.median(positions[..., 0]), np.array([knot.position for knot in knots])
    typical = np.array([np.interp(lead, along[:, 0], column) for column in along.T])
    source_size = diagnostics.get("ess", inf) if "importance_draws" in diagnostics else inf
    return Posterior(
        coordinates.theta(positions), coordinates.theta(typical), diagnostics, faults, source_size
    )


def _importance(
    target: _Target, count: int, settings: AgeSampler, rng: np.random.Generator
) -> Iterator[_Attempt]:
    """Where NUTS can follow, a small trial first shows whether the weights will be even enough."""

    def log_density(points: np.ndarray) -> np.ndarray:
        values = _in_batches(_log_densities, target, points)
        return np.where(np.isfinite(values), values, -inf)

    proposal = Mixture(np.ones(1), np.zeros((1, count)), np.diag([0.8] + [1.0] * (count - 1))[None])
    if settings.method is None:
        trial = importance.sample_importance(log_density, proposal, rng, draws=_TRIAL, keep=1)
        if not trial.diagnostics.get("ess", 0) > _EFFICIENT * _TRIAL:
            return
    for attempt in range(settings.attempts if settings.method else min(settings.attempts, 2)):
        draws, keep = settings.importance_draws * 3**attempt, settings.chains * settings.draws
        found = importance.sample_importance(log_density, proposal, rng, draws=draws, keep=keep)
        # Bayes factors are for the production model, whose density has all its constants.
        diagnostics = {name: value for name, value in found.diagnostics.items() if "marginal" not in name}
        positions = _in_batches(_positions, target, found.positions)[:, :count]
        yield (
            positions.reshape(settings.chains, -1, count),
            diagnostics,
            importance.weight_faults(diagnostics),
        )


def _nuts(target: _Target, count: int, settings: AgeSampler, rng: np.random.Generator) -> Iterator[_Attempt]:
    for attempt in range(settings.attempts):
        # The chains start from one end of the scale to the other, so that R-hat shows any failure to cross.
        starts, warmup = rng.standard_normal((settings.chains, count)) / 2, settings.warmup * 2**attempt
        starts[:, 0] = np.linspace(-1.5, 1.5, settings.chains)
        chains = sample_nuts(
            _log_density,
            None,
            target,
            starts,
            rng,
            free=np.arange(len(target.coordinates.low)) < count,
            draws=settings.draws * 2**attempt,
            warmup=warmup,
            target_acceptance=1 - (1 - settings.target_acceptance) / 2**attempt,
            whitened=True,
            compiler_options=compiler_options(),
        )
        positions = _in_batches(_positions, target, chains.positions.reshape(-1, count))[:, :count]
        positions = positions.reshape(chains.positions.shape)
        diagnostics, faults = chain_faults(positions, chains.divergent)
        yield positions, diagnostics | {"step_size": chains.step_size, "warmup": warmup}, faults


def _log_density(_: None, inputs: _Target, point: Array) -> Array:
    ridge, coordinates, model, settled = inputs
    position, log_jacobian = ridges.transport(ridge, point)
    position = coordinates.shear.restore(position)
    theta = (
        coordinates.origin
        + (coordinates.low + coordinates.span * jax.nn.sigmoid(position)) @ coordinates.directions
    )
    flat = jnp.where(coordinates.span > 0, jax.nn.log_sigmoid(position) + jax.nn.log_sigmoid(-position), 0)
    return log_jacobian + flat.sum() - objective(theta, model, settled)[0]


@compiled
def _log_densities(target: _Target, points: Array) -> Array:
    return jax.lax.map(lambda point: _log_density(None, target, point), points)


@compiled
def _positions(target: _Target, points: Array) -> Array:
    return jax.lax.map(lambda point: ridges.transport(target.ridge, point)[0], points)


def _in_batches(program: Any, target: _Target, points: np.ndarray) -> np.ndarray:
    rows, columns = points.shape
    whole = np.pad(points, [(0, -rows % _BATCH), (0, len(target.coordinates.low) - columns)])
    return np.concatenate([program(target, batch) for batch in np.split(whole, len(whole) // _BATCH)])[:rows]
