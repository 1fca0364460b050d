"""The catchabilities that lead from an unfished stock to the estimated initial depletion.

Each posterior draw starts unfished in the first year of effort, and must arrive at that draw's own initial
depletion. Fleets that were still fishing in the model's first year share one catchability, which that year's
exploitation rate gives. Fleets that had stopped share another, which is solved for.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stockpaper.errors import InputError

_GONE = 1e-12
"""The depletion below which a stock does not fall."""


@dataclass(frozen=True, eq=False)
class Stocks:
    """Posterior draws, along the first axis of each array."""

    surplus: Callable[[np.ndarray], np.ndarray]
    """Each draw's surplus production, as a share of K, at its depletion."""
    initial_depletion: np.ndarray
    initial_exploitation: np.ndarray
    """Catch over the stock, in the model's first year."""
    process_deviations: np.ndarray
    """The logarithms of the estimated multipliers, with the axes (draw, year)."""


@dataclass(frozen=True, eq=False)
class Reconstruction:
    depletion: np.ndarray
    """At the start of each year, with the axes (draw, year). The last is the model's first year."""
    exploitation: np.ndarray
    """The share of the stock that each fleet took, with the axes (draw, year, fleet)."""
    meets_depletion: np.ndarray
    """Whether any catchability brings the draw to its initial depletion."""
    meets_catch: np.ndarray
    """Whether it also takes the first year's catch. Only a former fleet can let it do both."""


def historical_effort(rows: pd.DataFrame, start: int) -> pd.DataFrame:
    """Effort by year and fleet, from its first year to `start`, the model's first.

    A fleet has none outside its own rows. Between them, missing years change at a steady rate.
    """
    if not (rows.loc[rows["year"] < start, "effort"] > 0).any():
        raise InputError(
            f"effort.csv has no effort before {start}, the model's first year, so there is nothing to "
            "project back from. Add rows (year, fleet, effort) that start when the stock was unfished."
        )
    given = rows.pivot(index="year", columns="fleet", values="effort")
    given = given.reindex(range(int(given.index.min()), max(int(given.index.max()), start) + 1))
    straight = given.interpolate(limit_area="inside")
    steady = np.exp(np.log(given.where(given > 0)).interpolate(limit_area="inside"))
    effort = steady.where((given.ffill() > 0) & (given.bfill() > 0), straight).fillna(0).loc[:start]
    return effort.loc[:, effort.max() > 0]


def reconstruct(
    stocks: Stocks, effort: np.ndarray, variability: float, random: np.random.Generator
) -> Reconstruction:
    """Solve each draw's catchabilities. `effort` has the axes (year, fleet), as `historical_effort` gives it.

    `variability` is the yearly standard deviation of a random walk in each fleet's log catchability.
    Process errors are resampled from the draw's own.
    """
    count, (years, fleets) = len(stocks.initial_depletion), effort.shape
    picks = random.integers(stocks.process_deviations.shape[1], size=(count, years))
    errors = np.exp(np.take_along_axis(stocks.process_deviations, picks, axis=1))
    walk = random.normal(0, variability, (count, years, fleets)).cumsum(axis=1)
    effective = effort * np.exp(walk - walk[:, -1:])
    active = effort[-1] > 0
    current, former = effective * active, effective * ~active
    first_f = -np.log1p(-np.minimum(stocks.initial_exploitation, 1 - _GONE))
    anchored = current * (first_f / (effort[-1].sum() or 1))[:, None, None]

    def run(f: np.ndarray) -> np.ndarray:
        path = [errors[:, 0]]
        for year in range(years - 1):
            left = path[-1] * np.exp(-f[:, year]) + stocks.surplus(path[-1])
            path.append(np.maximum(left * errors[:, year + 1], _GONE))
        return np.stack(path, axis=1)

    # Where the current fleets alone already take too much, their catchability is what must give way.
    room = run(anchored.sum(axis=2))[:, -1] > stocks.initial_depletion
    both = (room & ~active.all() | ~active.any())[:, None, None]
    known, free = np.where(both, anchored, 0), np.where(both, former, current)
    free = free / np.maximum(free.sum(axis=2).max(axis=1), _GONE)[:, None, None]
    known_f, free_f = known.sum(axis=2), free.sum(axis=2)
    low, high = np.full(count, -20.0), np.full(count, 4.0)
    for _ in range(36):
        middle = (low + high) / 2
        above = run(known_f + np.exp(middle)[:, None] * free_f)[:, -1] > stocks.initial_depletion
        low, high = np.where(above, middle, low), np.where(above, high, middle)
    f = known + np.exp(low)[:, None, None] * free
    total = f.sum(axis=2, keepdims=True)
    depletion = run(total[..., 0])
    met = np.abs(np.log(depletion[:, -1] / stocks.initial_depletion)) < 1e-3
    exploitation = -np.expm1(-total) * f / np.where(total > 0, total, 1)
    return Reconstruction(depletion, exploitation, met, met & both[:, 0, 0] & active.any())
