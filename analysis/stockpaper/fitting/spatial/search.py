"""Find the spatial model's optimum."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import log

import numpy as np

from stockpaper.fitting.result import MSY_RATIOS
from stockpaper.fitting.spatial import starts
from stockpaper.fitting.spatial.assembly import Problem
from stockpaper.fitting.spatial.ledger import Entry
from stockpaper.fitting.spatial.programs import Surface
from stockpaper.inference.bordered import Minimum, Range, minimise
from stockpaper.inputs.settings.spatial import EFFORT, HALF_SATURATION, SCALE, STEEPNESS
from stockpaper.models.spatial.structure import Model

GRADIENT = 1e-4
"""A fit has converged when no gradient is larger, and the Hessian is positive."""
SAME = 0.01
"""Objectives this close are of one optimum."""
_FIRST = (SCALE, EFFORT, "catchability.", "seasons.", "selectivity.", "growth.sd", "recruitment.deviations.")
"""How the names begin of the parameters that the first phase estimates."""
_TARGET_WEIGHT, _STEP = 1000.0, 1e-6


@dataclass(frozen=True, eq=False)
class Fit:
    theta: np.ndarray
    minimum: Minimum
    surface: Surface
    start: np.ndarray
    first_objective: float | None = None
    """That of the search from the settings' values, if one from `restart_from` did better."""


def search(problem: Problem, start: Mapping[str, float]) -> Fit:
    """From `start`, if there is one, and from the settings' values if there is none or it leads nowhere."""
    ledger, estimation = problem.ledger, problem.layout.settings.estimation
    surface = Surface(problem.model, ledger.theta(), ledger.free_places)
    if start and ((warm := _from(problem, surface, start)).minimum.converged or estimation.target):
        return warm
    theta = starts.first(problem, surface)
    if estimation.jitter:
        return _in_phases(problem, starts.jittered(problem, surface, theta, estimation.jitter))
    best = _in_phases(problem, theta)
    if estimation.restart_from:
        other, own = _from(problem, surface, estimation.restart_from), best.minimum
        if other.minimum.converged and (not own.converged or other.minimum.value < own.value - SAME):
            return replace(other, first_objective=own.value)
    return best


def _from(problem: Problem, surface: Surface, start: Mapping[str, float]) -> Fit:
    theta = problem.ledger.theta(dict(start))
    if any(entry.name not in start for entry in problem.ledger.free if entry.name.startswith(EFFORT)):
        theta = starts.balanced(problem, surface, theta, recentre=False)
    return _minimise(problem, problem.model, theta, problem.ledger.free, GRADIENT)


def _in_phases(problem: Problem, theta: np.ndarray) -> Fit:
    """Tight penalties make narrow, curved valleys, so they are tightened only once the fit is near."""
    free, reached = problem.ledger.free, theta
    early = [entry for entry in free if phase(entry.name) == 1]
    for entries, catch, rising, spread in ((early, 3, 10, 10), (free, 30, 1e3, 1)):
        model = _loosened(problem.model, catch, rising, spread)
        reached = _minimise(problem, model, reached, entries or free, 0.1, rounds=3, aimed=False).theta
    return replace(_minimise(problem, problem.model, reached, free, GRADIENT), start=theta)


def phase(name: str) -> int:
    """That from which a parameter is estimated."""
    return 1 if name.startswith(_FIRST) else 2


def _loosened(model: Model, catch: float, rising: float, spread: float) -> Model:
    penalties = model.penalties
    weights = penalties.weights | {"spread": np.asarray(np.maximum(penalties.weights["spread"], spread))}
    gears = penalties.gears | {"rising": np.minimum(penalties.gears["rising"], rising)}
    # The catch stays firmer than the effort, which could otherwise explain it away.
    firm = np.maximum(catch, 2 * model.records.effort_weight)
    return model._replace(
        records=model.records._replace(catch_weight=np.minimum(model.records.catch_weight, firm)),
        penalties=penalties._replace(weights=weights, gears=gears),
    )


def _minimise(
    problem: Problem,
    model: Model,
    theta: np.ndarray,
    entries: Sequence[Entry],
    tolerance: float,
    rounds: int = 25,
    aimed: bool = True,
) -> Fit:
    surface = Surface(model, theta, np.array([entry.place for entry in entries], int))
    box = Range(*(np.array([getattr(entry, key) for entry in entries], float) for key in Range._fields))
    gradient, hessian, exact = surface.gradient, surface.hessian, True
    if aimed and (target := problem.layout.settings.estimation.target):
        which = MSY_RATIOS.index(target.quantity)

        def gradient(point: np.ndarray) -> tuple[float, np.ndarray]:
            (value, slopes), (ratio, towards) = surface.gradient(point), surface.ratio(point, which)
            miss = ratio - log(target.value)
            return value + _TARGET_WEIGHT * miss**2, slopes + 2 * _TARGET_WEIGHT * miss * towards

        def hessian(point: np.ndarray) -> np.ndarray:
            ratio, towards = surface.ratio(point, which)
            curvature = surface.hessian(point) + np.outer(2 * _TARGET_WEIGHT * towards, towards)
            # The ratio bends most in the parameters of the stock-recruit curve, where the objective is flat.
            own = [at for at, entry in enumerate(entries) if entry.name in (STEEPNESS, HALF_SATURATION)]
            bends = np.zeros((len(own), len(point)))
            for row, at in enumerate(own):
                bends[row] = (
                    towards - surface.ratio(point - _STEP * (np.arange(len(point)) == at), which)[1]
                ) / _STEP
            bends *= 2 * _TARGET_WEIGHT * (ratio - log(target.value))
            bends[:, own] /= 2
            curvature[own] += bends
            curvature[:, own] += bends.T
            return curvature

        # Only the objective is wanted, and that is settled long before the gradient.
        tolerance, exact = 100 * tolerance, False

    with np.errstate(all="ignore"):
        found = minimise(
            gradient, hessian, theta[surface.places], box, surface.leading, tolerance, rounds, exact=exact
        )
    return Fit(surface.theta(found.point), found, surface, theta)
