"""A prior of the settings as a distribution to draw from, and as the terms that the model evaluates."""

from dataclasses import dataclass
from math import inf, lgamma, log, pi
from typing import Any

import numpy as np
from scipy import stats

from stockpaper.errors import FitError
from stockpaper.inputs.settings.priors import AMOUNTS, Amount, Prior
from stockpaper.models.production.parameters import Density


@dataclass(frozen=True)
class Distribution:
    """A prior in the model's units, cut off at its bounds."""

    uncut: Any
    """The SciPy distribution of (x ÷ `unit`) ^ `power`."""
    unit: float
    power: int
    lower: float
    upper: float
    below: float
    """The share of the uncut distribution that is below `lower`."""
    mass: float
    """The share between the bounds."""
    density: Density

    def quantile(self, share: Any) -> np.ndarray:
        values = self.uncut.ppf(self.below + self.mass * np.asarray(share)) ** (1 / self.power)
        return np.clip(values * self.unit, self.lower, self.upper)

    def share_below(self, value: float) -> float:
        return float(
            np.clip((self.uncut.cdf((value / self.unit) ** self.power) - self.below) / self.mass, 0, 1)
        )


def unit_of(prior: Prior) -> float:
    return AMOUNTS[prior.units][1] if isinstance(prior, Amount) else 1.0


def distribution(name: str, prior: Prior) -> Distribution:
    uncut, terms = _family(prior)
    unit, power = unit_of(prior), 2 if prior.distribution == "inverse_gamma_variance" else 1
    lower, upper = prior.min or 0.0, min(prior.max or inf, 1.0 if prior.distribution == "beta" else inf)
    below, to_upper = uncut.cdf([lower**power, upper**power])
    if (mass := to_upper - below) < 1e-9:
        raise FitError(
            f"The prior of {name} has almost no probability between its `min` and `max`. Widen them."
        )
    shift = log(unit)
    density = Density(
        terms.constant - log(mass) - shift * (1 + terms.log) + terms.log_squared * shift**2,
        terms.log - 2 * terms.log_squared * shift,
        terms.log_squared,
        terms.linear / unit,
        terms.squared / unit**2,
        terms.inverse * unit,
        terms.inverse_squared * unit**2,
        terms.log_complement,
    )
    return Distribution(uncut, unit, power, lower * unit, upper * unit, below, mass, density)


def _family(prior: Prior) -> tuple[Any, Density]:
    """The uncut distribution and its log density, in the prior's own units."""
    low, high = prior.min or 0.0, prior.max or inf
    mean, sd = prior.mean or 0.0, prior.sd or prior.sd_log or 1.0
    shape, scale = prior.shape or 1.0, prior.scale or 1.0
    normal = -log(sd) - log(2 * pi) / 2
    match prior.distribution:
        case "uniform":
            return stats.uniform(low, high - low), Density(-log(high - low))
        case "log_uniform":
            return stats.loguniform(low, high), Density(-log(log(high / low)), log=-1)
        case "normal" | "half_normal":
            constant = normal - (mean / sd) ** 2 / 2
            return stats.norm(mean, sd), Density(constant, linear=mean / sd**2, squared=-0.5 / sd**2)
        case "lognormal":
            mean = log(prior.lognormal_median)
            terms = Density(normal - (mean / sd) ** 2 / 2, log=mean / sd**2 - 1, log_squared=-0.5 / sd**2)
            return stats.lognorm(sd, scale=prior.lognormal_median), terms
        case "gamma":
            shape, rate = (mean / sd) ** 2, mean / sd**2
            terms = Density(shape * log(rate) - lgamma(shape), log=shape - 1, linear=-rate)
            return stats.gamma(shape, scale=1 / rate), terms
        case "inverse_gamma":
            terms = Density(shape * log(scale) - lgamma(shape), log=-shape - 1, inverse=-scale)
            return stats.invgamma(shape, scale=scale), terms
        case "inverse_gamma_variance":
            constant = log(2) + shape * log(scale) - lgamma(shape)
            terms = Density(constant, log=-2 * shape - 1, inverse_squared=-scale)
            return stats.invgamma(shape, scale=scale), terms
        case "beta":
            size = mean * (1 - mean) / sd**2 - 1
            a, b = mean * size, (1 - mean) * size
            terms = Density(lgamma(size) - lgamma(a) - lgamma(b), log=a - 1, log_complement=b - 1)
            return stats.beta(a, b), terms
    raise ValueError("A fixed parameter has no distribution.")
