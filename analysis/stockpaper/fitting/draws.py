"""Medians, intervals and Monte Carlo errors of draws with the axes (draw, column), chain after chain."""

from dataclasses import dataclass
from math import inf

import numpy as np
import pandas as pd

from stockpaper.fitting.result import LEVEL, Estimate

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


def estimates(draws: dict[str, np.ndarray], sampled: Sample) -> dict[str, Estimate]:
    values = np.column_stack([each.ravel() for each in draws.values()])
    columns = sampled.describe(values) | _moments(values)
    return {
        name: Estimate(**{key: float(column[at]) for key, column in columns.items()})
        for at, name in enumerate(draws)
    }


def by_year(values: np.ndarray, years: range) -> pd.DataFrame:
    columns = limits(values) | _moments(values)
    index = pd.Index(list(years), name="year")
    return pd.DataFrame({key: columns[key] for key in ("estimate", "sd", "lower", "upper")}, index=index)


def _moments(values: np.ndarray) -> dict[str, np.ndarray]:
    """Taken about the first draw, so that a constant has a standard deviation of exactly zero."""
    offsets = values - values[0]
    return {"mean": values[0] + offsets.mean(axis=0), "sd": offsets.std(axis=0, ddof=1)}


def projection_table(
    paths: dict[tuple[str, str], np.ndarray], last_year: int, sample: Sample
) -> pd.DataFrame:
    parts = {}
    for (policy, quantity), values in paths.items():
        parts[policy, quantity] = sample.describe(values)
        if quantity == "b_over_bmsy":
            chance = dict.fromkeys(("estimate", "lower", "upper"), (values > 1).mean(axis=0))
            parts[policy, "p_above_bmsy"] = chance | {"mc_error": sample.share_error(values > 1)}
    count = next(iter(paths.values())).shape[1]
    policies, names = (np.repeat(labels, count) for labels in zip(*parts, strict=True))
    years = np.tile(last_year + 1 + np.arange(count), len(parts))
    columns = ("estimate", "lower", "upper", "mc_error")
    numbers = {key: np.concatenate([part[key] for part in parts.values()]) for key in columns}
    return pd.DataFrame({"policy": policies, "year": years, "quantity": names, **numbers})
