"""The Tweedie distribution with a power between 1 and 2: a Poisson number of gamma amounts.

Its density is the series of Dunn and Smyth (2005), summed around its largest term.
"""

from collections.abc import Callable

import numpy as np
from scipy import interpolate, special

_REACH = np.arange(-64, 65)
_MOST_EXACT = 3000
_CHUNK = 10_000


def _terms(centre: np.ndarray, spread: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Which terms to sum (row, term), and how many each stands for. A wide, smooth peak needs only some."""
    stride = np.maximum(np.floor(spread / 4), 1)[:, None]
    return np.maximum(np.round(centre)[:, None], 1 - _REACH[0] * stride) + stride * _REACH, stride


def _log_series(log_catch: np.ndarray, power: float, phi: float) -> np.ndarray:
    """Less the part that grows with the largest term's place, so that what is left is easy to interpolate."""
    shape = (2 - power) / (power - 1)
    centre = np.exp((2 - power) * log_catch) / (phi * (2 - power))
    count, stride = _terms(centre, np.sqrt(centre * (power - 1)))
    each = shape * (log_catch - np.log(power - 1)) - (1 + shape) * np.log(phi) - np.log(2 - power)
    terms = count * each[:, None] - special.gammaln(count + 1) - special.gammaln(count * shape)
    return np.asarray(special.logsumexp(terms + np.log(stride), axis=1) - centre / (power - 1))


def log_likelihood(catch: np.ndarray) -> Callable[[np.ndarray, float, float], float]:
    """Of these catches, as a function of their log means, the power and the dispersion φ."""
    distinct, repeats = np.unique(catch[catch > 0], return_counts=True)
    logs = np.log(distinct)
    grid = logs if len(logs) <= _MOST_EXACT else np.linspace(logs[0], logs[-1], _MOST_EXACT)

    def value(log_mean: np.ndarray, power: float, phi: float) -> float:
        series = _log_series(grid, power, phi)
        if grid is not logs:
            series = interpolate.CubicSpline(grid, series)(logs)
        series = series + distinct ** (2 - power) / (phi * (2 - power) * (power - 1)) - logs
        kernel = np.exp((1 - power) * log_mean) * (catch / (1 - power) - np.exp(log_mean) / (2 - power))
        return float(repeats @ series + kernel.sum() / phi)

    return value


def distribution(catch: np.ndarray, mean: np.ndarray, power: float, phi: float) -> np.ndarray:
    """The chance of at most this catch."""
    rate, scale = mean ** (2 - power) / (phi * (2 - power)), phi * (power - 1) * mean ** (power - 1)
    chance = np.exp(-rate)
    positive = np.flatnonzero(catch > 0)
    for rows in np.array_split(positive, len(positive) // _CHUNK + 1):
        count, stride = _terms(rate[rows], np.sqrt(rate[rows]))
        weights = np.exp(count * np.log(rate[rows, None]) - rate[rows, None] - special.gammaln(count + 1))
        below = special.gammainc(count * (2 - power) / (power - 1), (catch / scale)[rows, None])
        chance[rows] += (stride * weights * below).sum(axis=1)
    return np.asarray(chance)
