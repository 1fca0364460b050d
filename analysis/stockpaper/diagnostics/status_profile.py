"""Likelihood profiles of the spatial model's status (Kleiber et al. 2009, Figure 31)."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import log, nan
from statistics import NormalDist

import numpy as np
import pandas as pd

from stockpaper.fitting.result import Estimate, Result, Z

_STANDARD_ERRORS = 2.8
_WIDEST = 1.2
"""On the log scale."""


def targets(ratio: Estimate, points: int) -> list[float]:
    """Evenly spaced on the log scale about the estimate, which is itself one of an odd number of `points`."""
    reach = min(_STANDARD_ERRORS * ratio.sd / ratio.estimate, _WIDEST)
    shifts = [shift for shift in np.linspace(-reach, reach, points) if abs(shift) > 1e-6]
    return [float(f"{ratio.estimate * np.exp(shift):.4g}") for shift in shifts]


@dataclass(frozen=True, eq=False)
class StatusProfile:
    """Each point is the best fit at which the ratio has its value. The run itself is one of them."""

    estimate: float
    change: pd.Series
    """The objective less the run's, indexed by the ratio."""
    failed: tuple[float, ...]
    """The targets at which the fit did not converge, which are left out."""

    @property
    def improvement(self) -> float:
        return float(-self.change.min())

    @property
    def scores(self) -> pd.Series:
        """The signed root of twice the change, which is standard normal where the likelihood is regular."""
        rise = self.change - self.change.min()
        roots = np.sign(self.change.index - self.change.idxmin()) * np.sqrt(2 * rise.to_numpy())
        return pd.Series(np.maximum.accumulate(roots), np.log(self.change.index))

    @property
    def interval(self) -> tuple[float, float]:
        """At the results' own level; NaN on a side where the profile ends first."""
        scores = self.scores
        lower, upper = np.exp(np.interp([-Z, Z], scores, scores.index, nan, nan))
        return float(lower), float(upper)

    def below(self, level: float = 1) -> float:
        """The probability that the ratio is below `level`. Beyond an end of the profile, that end's."""
        return NormalDist().cdf(float(np.interp(log(level), self.scores.index, self.scores)))

    def reaches(self, level: float = 1) -> bool:
        return bool(self.change.index[0] <= level <= self.change.index[-1])


def status_profile(base: Result, name: str, points: Mapping[float, Result]) -> StatusProfile:
    fits = [base, *(fit for fit in points.values() if fit.converged)]
    objectives = pd.Series({fit.quantities[name].estimate: fit.objective for fit in fits}, dtype=float)
    failed = tuple(at for at, fit in points.items() if not fit.converged)
    return StatusProfile(
        base.quantities[name].estimate, objectives.sort_index() - (base.objective or 0), failed
    )
