"""Minimise a function of thousands of bounded parameters, most of which are nuisances that are well held.

The Hessian is factored in two blocks. The nuisances' is positive definite, or nearly. What is left once they
are eliminated is small enough for its eigenvalues, and so a direction of negative curvature can be turned
round. Each factor then starts a limited-memory BFGS search, whose steps cost a gradient and two solves.

Bounds are kept by a sine, as in AD Model Builder. A parameter on a bound is then at a smooth minimum, with no
error of its own.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import linalg

Gradient = Callable[[np.ndarray], tuple[float, np.ndarray]]

FLATTEST = 1e-7
"""The least curvature of any direction, per unit squared. It stands for the bounds if nothing else holds."""
_LONGEST = 2.0
"""Of a step, in any parameter's units."""
_INSIDE = 1e-4
"""A search starts at least this share of the range from a bound, where the sine has no slope."""
_ROUNDING = 1e-14


class Range(NamedTuple):
    low: np.ndarray
    high: np.ndarray
    unit: np.ndarray
    """A change that is neither large nor small."""

    @property
    def _rate(self) -> np.ndarray:
        return np.asarray(2 * self.unit / (self.high - self.low))

    def angles(self, point: np.ndarray, margin: float = _INSIDE) -> np.ndarray:
        share = np.clip((point - self.low) / (self.high - self.low), margin, 1 - margin)
        return np.asarray(np.arcsin(2 * share - 1) / self._rate)

    def point(self, angles: np.ndarray) -> np.ndarray:
        return np.asarray(self.low + (self.high - self.low) * (1 + np.sin(self._rate * angles)) / 2)

    def slope(self, angles: np.ndarray) -> np.ndarray:
        return np.asarray(self.unit * np.cos(self._rate * angles))

    def bend(self, angles: np.ndarray) -> np.ndarray:
        return np.asarray(-self.unit * self._rate * np.sin(self._rate * angles))


class Factor:
    """Of a Hessian whose first `leading` parameters are not nuisances. It overwrites the matrix."""

    def __init__(self, hessian: np.ndarray, leading: int) -> None:
        self.leading, self.raised = leading, 0.0
        own = hessian[leading:, leading:]
        diagonal = np.diag(own).copy()
        while True:
            np.fill_diagonal(own, diagonal + self.raised * (1 + np.abs(diagonal)) + FLATTEST)
            try:
                self.lower = linalg.cholesky(own, lower=True, check_finite=False)
                break
            except linalg.LinAlgError:
                self.raised = max(10 * self.raised, 1e-3)
        self.border = self._forward(hessian[leading:, :leading])
        self.values, self.vectors = np.linalg.eigh(hessian[:leading, :leading] - self.border.T @ self.border)

    @property
    def is_positive(self) -> bool:
        return not self.raised and self.values.min(initial=1) > -10 * FLATTEST

    def _forward(self, right: np.ndarray, trans: int = 0) -> np.ndarray:
        if not len(self.lower):
            return right
        return np.asarray(linalg.solve_triangular(self.lower, right, trans, lower=True, check_finite=False))

    def _reduced(self, right: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        own = self._forward(right[self.leading :])
        return self.vectors.T @ (right[: self.leading] - self.border.T @ own), own

    def solve(self, right: np.ndarray, floor: float = FLATTEST) -> np.ndarray:
        """With `floor` added to the size of each eigenvalue."""
        reduced, own = self._reduced(right)
        first = self.vectors @ (reduced / (np.abs(self.values) + floor))
        return np.concatenate([first, self._forward(own - self.border @ first, 1)])

    def floor_for(self, gradient: np.ndarray) -> float:
        """The least that keeps the leading parameters' step short."""
        reduced, floor = self._reduced(gradient)[0], FLATTEST
        while np.abs(self.vectors @ (reduced / (np.abs(self.values) + floor))).max(initial=0) > _LONGEST:
            floor *= 4
        return floor

    def errors(self, slopes: np.ndarray) -> np.ndarray:
        """Independent errors, along the first axis, of quantities with these (parameter, quantity) slopes."""
        reduced, own = self._reduced(slopes)
        return np.vstack([reduced / np.sqrt(np.abs(self.values) + FLATTEST)[:, None], own])


@dataclass(frozen=True, eq=False)
class Minimum:
    point: np.ndarray
    value: float
    gradient: np.ndarray
    """Zero for a parameter that a bound holds."""
    slope: np.ndarray
    """Of each parameter against its angle, in which `factor` is."""
    factor: Factor | None
    """None if the function was not finite."""
    converged: bool

    def errors(self, slopes: np.ndarray) -> np.ndarray:
        assert self.factor is not None
        return self.factor.errors(slopes * self.slope[:, None])


def minimise(
    gradient: Gradient,
    hessian: Callable[[np.ndarray], np.ndarray],
    start: np.ndarray,
    box: Range,
    leading: int,
    tolerance: float,
    rounds: int = 40,
    steps: int = 80,
    exact: bool = True,
) -> Minimum:
    """Search until no gradient exceeds `tolerance` and the Hessian is positive, or for `rounds` Hessians.

    A Hessian that is not `exact` only guides the search, and need not be positive.
    """

    def along(angles: np.ndarray) -> tuple[float, np.ndarray]:
        value, slopes = gradient(box.point(angles))
        return value, slopes * box.slope(angles)

    angles = box.angles(start)
    factor: Factor | None = None
    for used in range(rounds + 1):
        point, slope = box.point(angles), box.slope(angles)
        value, slopes = gradient(point)
        held = (np.abs(slope) < 1e-3 * box.unit) & (slopes * box.bend(angles) > 0)
        found = point, value, np.where(held, 0, slopes), slope
        settled = np.abs(found[2]).max() <= tolerance
        if settled and not exact and factor:
            return Minimum(*found, factor, True)
        if used == rounds and not settled:
            break
        if not (np.isfinite(value) and np.isfinite(curvature := hessian(point)).all()):
            return Minimum(*found, None, False)
        curvature *= slope[:, None]
        curvature *= slope
        curvature[np.diag_indices(len(point))] += np.abs(slopes * box.bend(angles))
        factor = Factor(curvature, leading)
        if settled and factor.is_positive:
            return Minimum(*found, factor, True)
        moved = _descend(along, angles, factor, tolerance / 30, steps, escape=bool(settled))
        if np.array_equal(moved, angles):
            break
        angles = moved
    return Minimum(*found, factor, False)


def _descend(
    gradient: Gradient, point: np.ndarray, factor: Factor, tolerance: float, steps: int, escape: bool
) -> np.ndarray:
    """To `escape` from a saddle, it first steps along the direction of least curvature."""
    if escape:
        away = np.zeros(len(point))
        away[: factor.leading] = factor.vectors[:, 0]
        away = factor.solve(away)
        point = point + 0.1 * away / np.abs(away).max()
    value, slopes = gradient(point)
    memory: list[tuple[np.ndarray, np.ndarray, float]] = []
    floor = factor.floor_for(slopes)
    for _ in range(steps):
        if not np.abs(slopes).max() > tolerance:
            break
        direction = -_inverse_times(slopes, memory, lambda right: factor.solve(right, floor))
        length = min(1.0, _LONGEST / np.abs(direction).max())
        for _ in range(12):
            trial, trial_slopes = gradient(point + length * direction)
            allowed = value + 1e-4 * length * (slopes @ direction) + _ROUNDING * abs(value)
            if trial <= allowed and np.isfinite(trial_slopes).all():
                break
            length /= 3
        else:
            break
        move, change = length * direction, trial_slopes - slopes
        if move @ change > 1e-8 * abs(move @ slopes):
            memory.append((move, change, 1 / (move @ change)))
        point, value, slopes = point + move, trial, trial_slopes
    return point


def _inverse_times(
    right: np.ndarray,
    memory: list[tuple[np.ndarray, np.ndarray, float]],
    solve: Callable[[np.ndarray], np.ndarray],
) -> np.ndarray:
    """The two loops of limited-memory BFGS (Nocedal 1980)."""
    shares = []
    for move, change, scale in reversed(memory):
        shares.append(scale * (move @ right))
        right = right - shares[-1] * change
    right = solve(right)
    for (move, change, scale), share in zip(memory, reversed(shares), strict=True):
        right = right + (share - scale * (change @ right)) * move
    return right
