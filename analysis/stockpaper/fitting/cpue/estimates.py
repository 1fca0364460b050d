"""A fitted CPUE model, and what it predicts."""

from dataclasses import dataclass, field

import numpy as np
from scipy import sparse, special

from stockpaper.fitting.cpue.design import Design
from stockpaper.fitting.cpue.job import COUNTS
from stockpaper.models.cpue import tweedie


@dataclass(frozen=True, eq=False)
class Part:
    """One linear predictor: the log catch rate; or the logit of a catch, or for `zinb` of an extra zero."""

    design: Design
    matrix: sparse.csc_array
    """Of every row of the sample."""
    kept: np.ndarray
    """The columns that were estimated. The others depend on them, and have the coefficient 0."""
    null: np.ndarray
    """(column, direction): changes of the coefficients that no fitted row could show."""
    coefficients: np.ndarray
    drift: np.ndarray
    """The last step of Newton's method."""

    @property
    def predictor(self) -> np.ndarray:
        return np.asarray(self.matrix @ self.coefficients)

    @property
    def unseen(self) -> np.ndarray:
        """One mixture of `null`. What it moves, the records do not determine."""
        return np.asarray(self.null @ np.random.default_rng(0).uniform(0.5, 1, self.null.shape[1]))


@dataclass(frozen=True, eq=False)
class Estimates:
    family: str
    parts: tuple[Part, ...]
    covariance: np.ndarray
    """Of the parts' kept coefficients, end to end."""
    log_likelihood: float
    converged: bool
    dispersion: dict[str, float] = field(default_factory=dict)
    """`theta`; `power` and `phi`; `sigma`; or `phi` and `shape`."""
    added: float = 0
    """To each catch of a lognormal."""
    log_preferences: np.ndarray = field(default_factory=lambda: np.zeros(0))
    log_habitat: np.ndarray | float = 0
    """Each row's effective share of its effort."""
    preference_parameters: int = 0

    @property
    def parameters(self) -> int:
        extra = {"poisson": 0, "tweedie": 2}.get(self.family, 1)
        return len(self.covariance) + extra + self.preference_parameters

    def delta_variance(self, gradients: np.ndarray) -> np.ndarray:
        """Of the quantities that have these gradients, as (quantity, kept coefficient)."""
        return np.asarray(((gradients @ self.covariance) * gradients).sum(axis=1).clip(0))

    def chance(self, predictors: list[np.ndarray]) -> np.ndarray | float:
        """That a row's catch comes from the first part, and is not simply zero."""
        sign = -1 if self.family == "zinb" else 1
        return special.expit(sign * predictors[1]) if len(predictors) > 1 else 1.0

    def rate(self, predictors: list[np.ndarray]) -> tuple[np.ndarray, list[np.ndarray]]:
        """The expected catch of one unit of effort, and its derivative in each predictor."""
        chance = self.chance(predictors)
        rate = chance * np.exp(predictors[0] + self.dispersion.get("sigma", 0) ** 2 / 2)
        return rate, [rate, rate * (1 - chance) * (-1 if self.family == "zinb" else 1)][: len(predictors)]

    def variance(self, predictors: list[np.ndarray], effort: np.ndarray) -> np.ndarray:
        """Of a row's catch."""
        chance, about = self.chance(predictors), self.dispersion
        mean = effort * self.rate(predictors[:1])[0]
        if self.family in COUNTS:
            within = mean + mean**2 / about.get("theta", np.inf)
        elif "sigma" in about:
            within = mean**2 * np.expm1(about["sigma"] ** 2)
        else:
            within = about["phi"] * mean ** about.get("power", 2)
        return np.asarray(chance * (within + (1 - chance) * mean**2))

    def fitted(self, rows: np.ndarray | slice = slice(None)) -> list[np.ndarray]:
        """The predictors of the sample's own rows."""
        first, *rest = (part.predictor for part in self.parts)
        return [each[rows] for each in (first + self.log_habitat, *rest)]

    def chances_around(
        self, predictors: list[np.ndarray], effort: np.ndarray, catch: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Of less than each catch, and of no more than it."""
        about, mean = self.dispersion, effort * np.exp(predictors[0])
        if self.family in COUNTS:
            theta, counts = about.get("theta", np.inf), np.array([np.maximum(catch, 1), catch + 1])
            is_poisson = np.isinf(theta)
            below, within = (
                special.gammaincc(counts, mean)
                if is_poisson
                else special.betainc(theta, counts, theta / (theta + mean))
            )
        elif self.family == "tweedie":
            below = within = tweedie.distribution(catch, mean, about["power"], about["phi"])
        elif self.family == "delta_gamma":
            below = within = special.gammainc(about["shape"], about["shape"] * catch / mean)
        else:
            centre = mean + self.added * (len(self.log_preferences) > 0)
            with np.errstate(divide="ignore"):
                below = within = special.ndtr(np.log((catch + self.added) / centre) / about["sigma"])
        chance = self.chance(predictors)
        is_lump = (catch == 0) & (self.family != "lognormal")
        return np.where(is_lump, 0, 1 - chance + chance * below), 1 - chance + chance * within
