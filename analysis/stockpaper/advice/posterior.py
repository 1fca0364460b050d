"""What the shape of a posterior says of the stock's status."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from stockpaper.fitting.result import Result, status_ratios
from stockpaper.inputs.settings.age_parameters import SCALE

_LEAST_SHARE = 0.1
_FEWEST_DRAWS = 200


class Reading(NamedTuple):
    """One of two separate peaks."""

    share: float
    ratio: float
    """The median of the stock over its threshold."""


def two_readings(result: Result) -> tuple[Reading, Reading] | None:
    """The lower and the upper, if the posterior of the stock's status has a deep valley between two peaks."""
    if (name := status_ratios(result.quantities)[0]) not in result.draws:
        return None
    logs = np.log(result.draws[name].ravel())
    counts, edges = np.histogram(logs, 30, tuple(np.quantile(logs, [0.002, 0.998])))
    density = np.convolve(counts, [1, 2, 1], "same") + 1
    peaks = np.minimum(np.maximum.accumulate(density), np.maximum.accumulate(density[::-1])[::-1])
    below = np.cumsum(counts) / counts.sum()
    depth = np.where((below > _LEAST_SHARE) & (below < 1 - _LEAST_SHARE), density / peaks, 1)
    if depth.min() > 0.5:
        return None
    low = logs < edges[depth.argmin() + 1]
    lower, upper = (Reading(float(side.mean()), float(np.exp(np.median(logs[side])))) for side in (low, ~low))
    return lower, upper


def by_upper_bound(result: Result) -> pd.DataFrame:
    """The status had ln R0 a lower upper bound: `bound`, the `share` of the draws below it, and the two
    probabilities. Leaving out the draws above a bound gives that posterior exactly.
    """
    scale = result.draws["ln_r0"].ravel()
    b, f = (result.draws[name].ravel() for name in status_ratios(result.quantities))
    highest = float(result.tables["parameters"].set_index("name").loc[SCALE, "max"])
    lower = sorted(
        {round(float(value), 1) for value in np.quantile(scale, [0.999, 0.99, 0.9, 0.75])}, reverse=True
    )
    rows = [
        (bound, kept.mean(), (b[kept] < 1).mean(), (f[kept] > 1).mean())
        for bound in (highest, *(bound for bound in lower if bound < highest))
        if (kept := scale <= bound).sum() >= _FEWEST_DRAWS
    ]
    return pd.DataFrame(rows, columns=["bound", "share", "p_overfished", "p_overfishing"])


def with_flat_logs(result: Result, names: Sequence[str]) -> float | None:
    """The probability of being overfished had these parameters' flat priors been flat on the log scale.

    None if too few draws would carry the weight.
    """
    weights = 1 / np.prod([result.draws[f"parameter/{name}"].ravel() for name in names], axis=0)
    overfished = result.draws[status_ratios(result.quantities)[0]].ravel() < 1
    enough = weights.sum() ** 2 / (weights**2).sum() >= _FEWEST_DRAWS
    return float(np.average(overfished, weights=weights)) if enough else None
