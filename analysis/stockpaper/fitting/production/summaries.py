"""Medians, intervals and Monte Carlo errors of draws with the axes (draw, column), chain after chain."""

from dataclasses import dataclass
from math import inf

import numpy as np

from stockpaper.fitting.result import LEVEL

_BATCHES = 40
_KEPT = 1000
"""The fewest draws of a series that a result keeps, if there are as many."""


def quantiles(ordered: np.ndarray, shares: np.ndarray | float) -> np.ndarray:
    """A quantile of each row of a sorted array, by linear interpolation."""
    place = np.broadcast_to(np.clip(shares, 0, 1) * (ordered.shape[1] - 1), len(ordered))
    rows, below = np.arange(len(ordered)), np.minimum(place.astype(int), ordered.shape[1] - 2)
    return ordered[rows, below] + (place - below) * (ordered[rows, below + 1] - ordered[rows, below])


def limits(values: np.ndarray) -> dict[str, np.ndarray]:
    """Each column's `estimate` (the median), `lower` and `upper`."""
    return _limits(np.sort(np.ascontiguousarray(values.T), axis=1))


def _limits(ordered: np.ndarray) -> dict[str, np.ndarray]:
    shares = {"estimate": 0.5, "lower": 0.5 - LEVEL / 2, "upper": 0.5 + LEVEL / 2}
    return {name: quantiles(ordered, share) for name, share in shares.items()}


@dataclass(frozen=True)
class Sample:
    """How a run's draws were made, which decides their Monte Carlo error and how they are stored."""

    chains: int
    draws: int
    source_size: float = inf
    """The effective size of the sample that the draws were resampled from, if they were."""

    def share_error(self, events: np.ndarray) -> np.ndarray:
        """The standard error of each column's share of true values, from the means of batches of draws.

        It is never less than that of independent draws.
        """
        count = len(events)
        share = np.clip(events.mean(axis=0), 1 / count, 1 - 1 / count)
        batches = events[: count - count % _BATCHES].reshape(_BATCHES, -1, events.shape[1]).mean(axis=1)
        own = np.maximum(batches.var(axis=0, ddof=1) / _BATCHES, share * (1 - share) / count)
        return np.sqrt(own + share * (1 - share) / self.source_size)

    def describe(self, values: np.ndarray) -> dict[str, np.ndarray]:
        """Each column's `limits`, and the `mc_error` of its median."""
        ordered = np.sort(np.ascontiguousarray(values.T), axis=1)
        found = _limits(ordered)
        reach = 2 * self.share_error(values <= found["estimate"])
        return found | {"mc_error": (quantiles(ordered, 0.5 + reach) - quantiles(ordered, 0.5 - reach)) / 4}

    def thinned(self, values: np.ndarray) -> np.ndarray:
        """Every so many draws, with the axes (chain, draw, column), in single precision."""
        step = max(self.chains * self.draws // _KEPT, 1)
        while self.draws % step:
            step -= 1
        return values.reshape(self.chains, self.draws, -1)[:, ::step].astype(np.float32)
