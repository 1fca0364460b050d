"""Whether the residuals of a time series look random."""

from dataclasses import dataclass
from math import nan, sqrt
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from stockpaper.diagnostics.index_rows import in_order
from stockpaper.fitting.result import Result

RUNS_LEVEL = 0.05
FEWEST_RESIDUALS = 6
"""No order of fewer residuals of both signs reaches the level, so a shorter series is not tested."""


@dataclass(frozen=True)
class RunsTest:
    count: int
    """The residuals that are not exactly zero."""
    runs: int
    p_value: float
    """NaN if the series is too short."""
    rmse: float


def runs_test(residuals: ArrayLike) -> RunsTest:
    """The one-sided Wald–Wolfowitz test for too few runs, of residuals in time order, split at zero.

    It uses the normal approximation with no continuity correction. That has no variance when all residuals
    have one sign, and then the p-value is the chance that so many tosses of a coin agree.
    """
    values = np.asarray(residuals, float)
    signs = values[values != 0] > 0
    count, above = signs.size, int(signs.sum())
    runs = int(np.count_nonzero(np.diff(signs))) + 1 if count else 0
    pairs = 2 * above * (count - above)
    if count < FEWEST_RESIDUALS:
        p_value = nan
    elif pairs == 0:
        p_value = 0.5 ** (count - 1)
    else:
        variance = pairs * (pairs - count) / (count**2 * (count - 1))
        p_value = NormalDist(pairs / count + 1, sqrt(variance)).cdf(runs)
    return RunsTest(count, runs, p_value, float(np.sqrt(np.mean(values**2))) if values.size else nan)


def index_runs_tests(result: Result) -> dict[str, RunsTest]:
    """The runs test of each fitted index's residuals, in the order of their times."""
    fit = result.tables["index_fit"]
    groups = fit[fit["used"]].groupby("index", sort=False)
    return {str(name): runs_test(in_order(rows)["residual"]) for name, rows in groups}
