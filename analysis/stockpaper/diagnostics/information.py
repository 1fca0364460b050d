"""How much the fitted indices can tell of the stock."""

from dataclasses import dataclass
from math import hypot, inf

import numpy as np

from stockpaper.diagnostics.index_rows import index_times, is_normal
from stockpaper.fitting.age_structured.index_errors import index_lambda
from stockpaper.fitting.result import Result
from stockpaper.inputs.settings.age_parameters import Estimated
from stockpaper.inputs.settings.age_structured import AgeStructuredSettings, IndexModel

FEWEST_COMPARISONS = 3
LARGEST_SE = 0.5
"""With a larger standard error, a 90% interval cannot tell a steady stock from one that has halved."""
CLEAR_SIGNAL = 3.0
_SHORTEST_SPAN = 10
"""An index of fewer years is judged on the change that its trend would make in this many."""


@dataclass(frozen=True)
class Information:
    values: int
    """The observations in the likelihood."""
    comparisons: int
    """Those less one for each index, which its catchability takes."""
    change_se: float
    """The standard error of the change in log stock size that straight lines through the indices measure."""
    level_se: float
    """That of log stock size itself, from the indices whose catchability is known."""
    signal: float
    """The fitted stock's ups and downs, in standard errors of the indices."""

    @property
    def too_few(self) -> bool:
        return self.comparisons < FEWEST_COMPARISONS

    @property
    def enough(self) -> bool:
        """Even a short or noisy index tells something of a stock that changes greatly."""
        measures_change = not self.too_few and self.change_se <= LARGEST_SE
        return measures_change or self.level_se <= LARGEST_SE or self.signal >= CLEAR_SIGNAL


def index_information(result: Result, settings: AgeStructuredSettings | None = None) -> Information:
    """From the errors that the likelihood used. `settings` give an age-structured run's weights."""
    if (fit := result.tables.get("index_fit")) is None:
        return Information(0, 0, inf, inf, 0.0)
    fit = fit[fit["used"]]
    change = level = signal = 0.0
    for name, rows in fit.groupby("index"):
        weights = rows["se_log"].to_numpy() ** -2 * (index_lambda(settings, str(name)) if settings else 1)
        if is_normal(rows):
            if not (rows["expected"] > 0).all():  # it follows a deviation, and not the stock
                continue
            weights = weights * rows["expected"].to_numpy() ** 2
        years = index_times(rows).to_numpy(float)
        change += _scatter(years, weights) / max(np.ptp(years), _SHORTEST_SPAN) ** 2
        signal += _scatter(np.log(rows["expected"].to_numpy()), weights)
        if settings and (spread := _catchability_sd(settings, str(name))) < inf:
            level += 1 / (1 / weights.sum() + spread**2)
    change_se, level_se = (float(precision**-0.5) if precision > 0 else inf for precision in (change, level))
    return Information(len(fit), len(fit) - fit["index"].nunique(), change_se, level_se, signal**0.5)


def _scatter(values: np.ndarray, weights: np.ndarray) -> float:
    return float(weights @ (values - np.average(values, weights=weights)) ** 2)


def _catchability_sd(settings: AgeStructuredSettings, name: str) -> float:
    """How well ln q is known before the fit."""
    index = settings.indices.get(name) or IndexModel()
    ln_q, own = index.ln_q, 0.0 if index.ln_q is not None or index.catchability_of else inf
    if isinstance(ln_q, Estimated) and ln_q.estimated and f"indices.{name}.ln_q" not in settings.fixed:
        own = ln_q.prior.sd if ln_q.prior and ln_q.prior.family == "normal" else inf
    return hypot(own, _catchability_sd(settings, index.catchability_of)) if index.catchability_of else own
