"""Newton's method, for a log likelihood whose second derivatives are at hand."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import linalg

Slopes = tuple[np.ndarray, np.ndarray]
"""The gradient, and the information: minus the Hessian."""
Objective = Callable[[np.ndarray], tuple[float, Callable[[], Slopes]]]
"""The value, and a function for its slopes, which a trial step does not need."""

_HALVINGS = 40
_LONGEST = 4.0
"""Of a step in a parameter near zero. A longer one may land where the likelihood is too flat to lead back."""
_ROUNDING = 1e-6


@dataclass(frozen=True, eq=False)
class Maximum:
    point: np.ndarray
    value: float
    information: np.ndarray
    step: np.ndarray
    """The last one. It stays long where the maximum lies at infinity."""
    converged: bool


def maximise(objective: Objective, start: np.ndarray, tolerance: float = 1e-8, steps: int = 200) -> Maximum:
    """Steps are halved until they climb. It has converged when a whole step would gain under `tolerance`."""
    point = np.asarray(start, float)
    with np.errstate(all="ignore"):
        value, slopes = objective(point)
        for _ in range(steps):
            gradient, information = slopes()
            if not (np.isfinite(value) and np.isfinite(information).all() and np.isfinite(gradient).all()):
                return Maximum(point, value, information, np.zeros_like(point), False)
            step, damping = _solve(information, gradient)
            if gradient @ step < 2 * tolerance and damping < _ROUNDING:
                return Maximum(point + step, value, information, step, True)
            step /= max(1, (np.abs(step) / np.maximum(_LONGEST, np.abs(point) / 2)).max())
            for halving in range(_HALVINGS):
                trial, trial_slopes = objective(point + step / 2**halving)
                if np.isfinite(trial) and trial >= value - 1e-13 * abs(value):  # rounding in a long sum
                    point, value, slopes = point + step / 2**halving, trial, trial_slopes
                    break
            else:
                break
    return Maximum(point, value, information, step, False)


def inverse(information: np.ndarray) -> np.ndarray:
    return _solve(information, np.eye(len(information)))[0]


def _solve(information: np.ndarray, right: np.ndarray) -> tuple[np.ndarray, float]:
    """The solution, and the share by which the diagonal was raised to make the matrix positive definite."""
    diagonal = np.abs(np.diag(information))
    scale = 1 / np.sqrt(np.maximum(diagonal, 1e-30 * diagonal.max(initial=1)))
    scaled, damping = information * scale * scale[:, None], 0.0
    while True:
        try:
            # With half the damping enough, the step is not one of a matrix that is all but singular.
            for share in (0.5, 1) if damping else (0,):
                raised = scaled + share * damping * np.eye(len(scaled))
                factor = linalg.cho_factor(raised, check_finite=False)
        except linalg.LinAlgError:
            damping = max(10 * damping, 1e-13)
        else:
            return (scale * linalg.cho_solve(factor, (scale * right.T).T, check_finite=False).T).T, damping
