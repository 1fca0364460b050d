"""The estimated parameters as the coordinates of a search."""

import numpy as np

from stockpaper.fitting.age_structured.assembly.ledger import Free
from stockpaper.inference.differences import Box
from stockpaper.inference.maximum_likelihood import Gradient, Optimum, minimise
from stockpaper.inputs.settings.age_parameters import SCALE


class Space:
    """The last of the deviations that sum to zero follows from the rest."""

    def __init__(self, free: list[Free], theta: np.ndarray) -> None:
        tied = [parameter for parameter in free if parameter.sums_to_zero]
        self.free = [parameter for parameter in free if not (tied and parameter is tied[-1])]
        self.places = np.array([parameter.place for parameter in self.free], int)
        rows = [(parameter.low, parameter.high, _stride(parameter)) for parameter in self.free]
        self.box = Box(*np.array(rows, float).reshape(-1, 3).T)
        self.directions = np.zeros((len(self.free), len(theta)))
        self.directions[np.arange(len(self.free)), self.places] = 1
        self.origin = theta.copy()
        self.origin[[parameter.place for parameter in free]] = 0
        self.start = theta[self.places]
        if tied:
            among = np.array([parameter.sums_to_zero for parameter in self.free], bool)
            self.directions[among, tied[-1].place] = -1
            self.start[among] -= theta[[parameter.place for parameter in tied]].mean()

    def theta(self, point: np.ndarray) -> np.ndarray:
        return self.origin + point @ self.directions

    def minimise(
        self, gradient: Gradient, tolerance: float, final: bool = True, known: np.ndarray | None = None
    ) -> Optimum:
        """From `start`. `gradient` is that of the whole `theta`, with the objective."""

        def along(point: np.ndarray) -> tuple[float, np.ndarray]:
            value, slope = gradient(self.theta(point))
            return value, self.directions @ slope

        with np.errstate(all="ignore"):
            return minimise(along, self.start, self.box, tolerance, final=final, known=known)


def _stride(parameter: Free) -> float:
    """A tenth of its range. Optima in ln R0 can lie only a few tenths apart, so it moves more slowly."""
    return min((parameter.high - parameter.low) / 10, 0.25 if parameter.name == SCALE else np.inf)
