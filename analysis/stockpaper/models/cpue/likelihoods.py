"""Log likelihoods of rows, with all their constants.

Each takes the observations, and returns a function of the linear predictors. That gives the sum over the
rows, and a function for each row's slopes: the first derivatives, and minus the second as a lower triangle.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy import special

Slopes = Callable[[], Any]
Rows = Callable[[Sequence[np.ndarray]], tuple[float, Slopes]]
LEAST_SPREAD = 1e-6
"""Of 1/θ. Below it, rounding would swamp the difference from a Poisson."""


def poisson(catch: np.ndarray, offset: np.ndarray) -> Rows:
    constant = special.gammaln(catch + 1).sum()

    def rows(predictors: Sequence[np.ndarray]) -> tuple[float, Slopes]:
        mean = np.exp(log_mean := predictors[0] + offset)
        return (catch * log_mean - mean).sum() - constant, lambda: ([catch - mean], [[mean]])

    return rows


def binomial(positive: np.ndarray) -> Rows:
    sign = np.where(positive, 1.0, -1.0)

    def rows(predictors: Sequence[np.ndarray]) -> tuple[float, Slopes]:
        miss = special.expit(-sign * predictors[0])
        return special.log_expit(sign * predictors[0]).sum(), lambda: ([sign * miss], [[miss * (1 - miss)]])

    return rows


def power_variance(catch: np.ndarray, offset: np.ndarray, power: float) -> Rows:
    """The part that depends on the mean, where the variance is mean^power. A power of 2 is a gamma's."""

    def rows(predictors: Sequence[np.ndarray]) -> tuple[float, Slopes]:
        log_mean = predictors[0] + offset
        low, high = catch * np.exp((1 - power) * log_mean), np.exp((2 - power) * log_mean)
        value = low / (1 - power) - (log_mean if power == 2 else high / (2 - power))
        return value.sum(), lambda: ([low - high], [[(power - 1) * low + (2 - power) * high]])

    return rows


def theta_of(spread: float) -> float:
    """The negative binomial's θ, from the parameter that is estimated."""
    return float(1 / (LEAST_SPREAD + np.exp(spread)))


def _negative_binomial(catch: np.ndarray, offset: np.ndarray) -> Callable[..., tuple[np.ndarray, Slopes]]:
    """Row by row. The variance is μ + μ²/θ."""
    counts, places = np.unique(catch, return_inverse=True)

    def each(predictor: np.ndarray, spread: float) -> tuple[np.ndarray, Slopes]:
        theta, log_mean = theta_of(spread), predictor + offset
        mean = np.exp(log_mean)
        excess = np.log1p(mean / theta)
        ways = -np.log(counts + theta) - special.betaln(theta, counts + 1) - counts * np.log(theta)

        def slopes() -> Any:
            total = mean + theta
            gap = (catch - mean) / total
            first = (special.digamma(counts + theta) - special.digamma(theta))[places] - excess - gap
            second = (special.polygamma(1, counts + theta) - special.polygamma(1, theta))[places]
            second += (mean / theta + gap) / total
            chain = -(theta**2) * np.exp(spread)
            bend = chain * (1 - 2 * theta * np.exp(spread))
            return [theta * gap, first * chain], [
                [theta * mean * (1 + gap) / total],
                [-chain * mean * gap / total, -second * chain**2 - first * bend],
            ]

        return ways[places] + catch * log_mean - (catch + theta) * excess, slopes

    return each


def negative_binomial(catch: np.ndarray, offset: np.ndarray) -> Rows:
    """The predictors are the log catch rate, and the `spread` of `theta_of`."""
    each = _negative_binomial(catch, offset)

    def rows(predictors: Sequence[np.ndarray]) -> tuple[float, Slopes]:
        values, slopes = each(predictors[0], predictors[1][0])
        return values.sum(), slopes

    return rows


def zero_inflated(catch: np.ndarray, offset: np.ndarray) -> Rows:
    """The predictors are the log catch rate, the logit of an extra zero, and the `spread` of `theta_of`."""
    each, none = _negative_binomial(catch, offset), catch == 0

    def rows(predictors: Sequence[np.ndarray]) -> tuple[float, Slopes]:
        counted, count_slopes = each(predictors[0], predictors[2][0])
        logit = predictors[1]
        values = np.where(none, np.logaddexp(logit, counted), counted) + special.log_expit(-logit)

        def slopes() -> Any:
            (by_mean, by_spread), ((mean_mean,), (mean_spread, spread_spread)) = count_slopes()
            chance = special.expit(logit)
            extra = np.where(none, special.expit(logit - counted), 0)  # given the row's catch
            true, unsure = 1 - extra, extra * (1 - extra)
            return [true * by_mean, extra - chance, true * by_spread], [
                [true * mean_mean - unsure * by_mean**2],
                [unsure * by_mean, chance * (1 - chance) - unsure],
                [
                    true * mean_spread - unsure * by_mean * by_spread,
                    unsure * by_spread,
                    true * spread_spread - unsure * by_spread**2,
                ],
            ]

        return values.sum(), slopes

    return rows


def shifted_lognormal(catch: np.ndarray, offset: np.ndarray, added: float) -> Rows:
    """ln(catch + added) is normal about ln(predicted + added): Kleiber et al. (2009), equations 3 and 4.

    The predictors are the log catch rate, and the log of the standard deviation.
    """
    logged = np.log(catch + added)
    constant = logged.sum() + len(catch) * np.log(2 * np.pi) / 2

    def rows(predictors: Sequence[np.ndarray]) -> tuple[float, Slopes]:
        mean, precision = np.exp(predictors[0] + offset), np.exp(-2 * predictors[1][0])
        residual, share = logged - np.log(mean + added), mean / (mean + added)
        squares = precision * residual**2

        def slopes() -> Any:
            pull = precision * residual * share
            return [pull, squares - 1], [[precision * share**2 - pull * (1 - share)], [2 * pull, 2 * squares]]

        return -(predictors[1] + squares / 2).sum() - constant, slopes

    return rows
