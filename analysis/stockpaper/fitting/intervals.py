"""Estimates with the delta method's intervals, as every fit by maximum likelihood gives them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stockpaper.fitting.result import Estimate, Z

SIGNED = {"ln_r0", "recruitment_deviation"}
AT_BOUND = 0.001
"""A parameter this near a bound, as a share of its range, is reported as being on it."""
PAIRS = 20
_SERIES_COLUMNS = pd.Index(["estimate", "sd", "lower", "upper"])


def limits(name: str, estimate: np.ndarray, sd: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Lognormal, as the status probabilities assume, unless the quantity may be negative."""
    if name in SIGNED:
        return estimate - Z * sd, estimate + Z * sd
    factor = np.exp(np.minimum(Z * sd / np.where(estimate > 0, estimate, np.inf), 30))
    return estimate / factor, estimate * factor


def as_estimate(name: str, value: np.ndarray | float, sd: np.ndarray | float) -> Estimate:
    lower, upper = limits(name, np.asarray(value), np.asarray(sd))
    return Estimate(float(value), float(sd), float(lower), float(upper), float(value))


def as_series(name: str, years: Sequence[int], values: np.ndarray, sd: np.ndarray) -> pd.DataFrame:
    table = np.column_stack([values, sd, *limits(name, values, sd)])
    return pd.DataFrame(table, index=pd.Index(np.array(years), name="year"), columns=_SERIES_COLUMNS)


def strongest(names: np.ndarray, correlations: np.ndarray) -> pd.DataFrame:
    """The most correlated pairs, and all beyond 0.95."""
    first, second = np.triu_indices(len(names), 1)
    pairs = correlations[first, second]
    top = np.argsort(-np.abs(pairs), kind="stable")[: max(PAIRS, int((np.abs(pairs) > 0.95).sum()))]
    return pd.DataFrame({"first": names[first[top]], "second": names[second[top]], "correlation": pairs[top]})
