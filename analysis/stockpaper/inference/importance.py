"""Sampling-importance-resampling, from a mixture of t distributions that is first fitted to the posterior."""

from collections.abc import Callable
from dataclasses import dataclass
from math import ceil, log, sqrt

import numpy as np
from scipy.special import logsumexp, softmax

from stockpaper.inference.convergence import too_few
from stockpaper.inference.mixture import Mixture

LogDensity = Callable[[np.ndarray], np.ndarray]
"""Takes positions as rows, and gives minus infinity where there is no probability."""

MAX_WEIGHT = 0.01
MAX_PARETO_K = 0.7
_BLOCK = 10_000
_COMPONENTS = 6
_MAX_STAGES = 200


@dataclass(frozen=True)
class Resample:
    positions: np.ndarray
    """Equally weighted draws, as rows."""
    diagnostics: dict[str, float]


def fit_importance_function(
    log_density: LogDensity, starts: np.ndarray, leading: int, rng: np.random.Generator, *, refinements: int
) -> Mixture:
    """Move from the spread of `starts` to the posterior in stages, each as long as its draws can support.

    One component goes first. It is then split along the first `leading` coordinates and refined.
    """
    count = min(2000 + 150 * starts.shape[1], 2 * _BLOCK)
    mixture = Mixture.single(starts)
    for _ in range(_MAX_STAGES):
        before = mixture
        mixture = _stage(log_density, mixture, count, 0.3, rng)
        if _distance(before, mixture) < 0.1 + starts.shape[1] ** 2 / count:
            break
    mixture = mixture.split(_COMPONENTS, leading)
    for _ in range(refinements):
        mixture = _stage(log_density, mixture, 3 * count, 0.15, rng)
    return mixture


def _stage(
    log_density: LogDensity, mixture: Mixture, count: int, kept: float, rng: np.random.Generator
) -> Mixture:
    """Refit to weights that are flattened until the effective sample is the share `kept` of the possible."""
    points = mixture.draw(count, rng)
    log_weights = log_density(points) - mixture.log_density(points)
    possible = np.isfinite(log_weights)
    if not possible.any():
        return mixture
    for power in 0.75 ** np.arange(80):
        weights = softmax(power * log_weights[possible])
        if 1 / np.sum(weights**2) >= kept * possible.sum():
            break
    return mixture.refit(points[possible], weights)


def _distance(old: Mixture, new: Mixture) -> float:
    """The Kullback-Leibler divergence between the normal distributions like two first components."""
    ratio = np.linalg.solve(old.factors[0], new.factors[0])
    shift = np.linalg.solve(old.factors[0], new.centres[0] - old.centres[0])
    return float((np.sum(ratio**2) + shift @ shift - len(shift)) / 2 - np.log(np.diag(ratio)).sum())


def sample_importance(
    log_density: LogDensity, mixture: Mixture, rng: np.random.Generator, *, draws: int, keep: int
) -> Resample:
    """Weight `draws` draws, and resample `keep` of them with replacement, a block at a time."""
    kept, total = np.full((keep, mixture.centres.shape[1]), np.nan), -np.inf
    densities, log_weights = [], []
    for block in range(ceil(draws / _BLOCK)):
        points = mixture.draw(min(_BLOCK, draws - block * _BLOCK), rng)
        densities.append(log_density(points))
        log_weights.append(densities[-1] - mixture.log_density(points))
        if np.isfinite(mass := logsumexp(log_weights[-1])):
            total = np.logaddexp(total, mass)
            replaced = rng.uniform(size=keep) < np.exp(mass - total)
            kept[replaced] = points[rng.choice(len(points), replaced.sum(), p=softmax(log_weights[-1]))]
    if not np.isfinite(total):
        return Resample(kept, {"importance_draws": draws, "draws_retained": 0})
    return Resample(kept, weight_diagnostics(np.concatenate(log_weights), np.concatenate(densities)))


def weight_diagnostics(log_weights: np.ndarray, log_densities: np.ndarray) -> dict[str, float]:
    """The statistics of ISC (2014, section 4.7), Pareto k, and the mean weight as the marginal likelihood."""
    from arviz_stats.base import array_stats

    count, weights, retained = len(log_weights), softmax(log_weights), np.isfinite(log_weights)
    variation = float(weights.std() * count)
    return {
        "importance_draws": count,
        "draws_retained": int(retained.sum()),
        "max_weight": float(weights.max()),
        "weight_cv": variation,
        "density_cv": float(softmax(log_densities).std() * count),
        "pareto_k": float(array_stats.psislw(-log_weights[retained])[1]) if retained.sum() > 100 else np.inf,
        "ess": float(1 / np.sum(weights**2)),
        "log_marginal_likelihood": float(logsumexp(log_weights) - log(count)),
        "log_marginal_likelihood_error": variation / sqrt(count),
    }


def weight_faults(found: dict[str, float]) -> list[str]:
    """A clause for each way in which `weight_diagnostics` miss the convergence rule."""
    if not found["draws_retained"]:
        return ["no draw has any probability"]
    faults = too_few(found["ess"])
    if found["max_weight"] > MAX_WEIGHT:
        faults.append(f"one draw has {found['max_weight']:.1%} of the weight, and may have at most 1%")
    if found["pareto_k"] > MAX_PARETO_K:
        faults.append(f"the weights' Pareto k is {found['pareto_k']:.2f}, and may be at most 0.7")
    return faults
