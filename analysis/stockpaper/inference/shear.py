"""Straighten a curved ridge: measure the first coordinate from a surface on which some quantity is constant.

The map has a Jacobian determinant of one, so a density needs no correction for it.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

_STEP = 1e-6


class Shear(NamedTuple):
    """The surface's first coordinate, as a quadratic in the others. Its methods take NumPy or JAX arrays."""

    centre: Any
    linear: Any
    quadratic: Any

    @classmethod
    def none(cls, size: int) -> "Shear":
        return cls(np.zeros(size), np.zeros(size), np.zeros((size, size)))

    @classmethod
    def along(
        cls, gradient: Callable[[np.ndarray], np.ndarray], centre: np.ndarray, curved: np.ndarray
    ) -> "Shear":
        """For the quantity that has this `gradient`. The surface bends only along `curved` coordinates."""
        slope, size = gradient(centre), len(centre)
        linear = np.append(0, -slope[1:] / slope[0])
        tangents = (np.eye(size) + np.outer(linear, np.eye(size)[0]))[curved]
        changes = np.array([gradient(centre + _STEP * way) - slope for way in tangents]).reshape(-1, size)
        quadratic = np.zeros((size, size))
        quadratic[np.ix_(curved, curved)] = -changes @ tangents.T / (_STEP * slope[0])
        return cls(centre, linear, (quadratic + quadratic.T) / 2)

    def restore(self, point: Any, way: float = 1.0) -> Any:
        """The positions of points in rows; or, if `way` is −1, the points of positions."""
        away = point - self.centre
        offset = (away * (self.linear + away @ self.quadratic / 2)).sum(-1, keepdims=True)
        return point + way * offset * (np.arange(len(self.centre)) == 0)

    def pull_back(self, point: np.ndarray, slope: np.ndarray) -> np.ndarray:
        """A gradient by position, as one by point."""
        return slope + slope[0] * (self.linear + (point - self.centre) @ self.quadratic)
