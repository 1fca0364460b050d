"""Stock status, and the probability of each quadrant. The thresholds are MSY's unless the run has others."""

from dataclasses import dataclass
from math import asin, isnan, log, nan, pi
from statistics import NormalDist

import numpy as np

from stockpaper.fitting.result import MSY_RATIOS, Estimate, Result, status_ratios

QUADRANTS = ("healthy", "overfishing", "overfished", "both")
"""Neither B < Bmsy nor F > Fmsy; only F > Fmsy; only B < Bmsy; both. They cover the plane."""

_NORMAL = NormalDist()


@dataclass(frozen=True)
class Status:
    b_over_bmsy: Estimate
    f_over_fmsy: Estimate
    quadrants: dict[str, float]
    """The probability of each of `QUADRANTS`; NaN if the result lacks the errors or their correlation."""
    over_thresholds: tuple[Estimate, Estimate] | None = None
    """The stock and F over the levels that give the status, where those are not both MSY's."""
    margins: tuple[float, float] | None = None
    """`p_overfished` and `p_overfishing`, where the quadrants are not known. Either may be NaN too."""

    @property
    def has_probabilities(self) -> bool:
        return not (isnan(self.p_overfished) or isnan(self.p_overfishing))

    @property
    def has_quadrants(self) -> bool:
        return self.margins is None

    @property
    def ratios(self) -> tuple[Estimate, Estimate]:
        return self.over_thresholds or (self.b_over_bmsy, self.f_over_fmsy)

    @property
    def overfished(self) -> bool:
        return self.ratios[0].estimate < 1

    @property
    def overfishing(self) -> bool:
        return self.ratios[1].estimate > 1

    @property
    def p_overfished(self) -> float:
        return self.margins[0] if self.margins else self.quadrants["overfished"] + self.quadrants["both"]

    @property
    def p_overfishing(self) -> float:
        return self.margins[1] if self.margins else self.quadrants["overfishing"] + self.quadrants["both"]


def quadrant(b_over_bmsy: np.ndarray | float, f_over_fmsy: np.ndarray | float) -> np.ndarray:
    """Each point's position in `QUADRANTS`."""
    return np.asarray(2 * (np.asarray(b_over_bmsy) < 1) + (np.asarray(f_over_fmsy) > 1))


def has_status(result: Result) -> bool:
    """Another program's report may lack the reference points, or F."""
    names = (*MSY_RATIOS, *status_ratios(result.quantities))
    return all(name in result.quantities and not isnan(result.quantities[name].estimate) for name in names)


def by_multiplier(result: Result) -> bool:
    """Whether the status's F/Fmsy is the inverse of a multiplier of F, and so no mean of its years'."""
    multiplier = result.quantities.get("f_multiplier")
    return multiplier is not None and bool(np.isfinite(multiplier.estimate))


def has_errors(result: Result) -> bool:
    """A report that was made without the Hessian has none, nor has an evaluation."""
    return not all(isnan(value.sd) for value in result.quantities.values())


def status(result: Result, msy: bool = False) -> Status:
    """Count a posterior's draws; for maximum likelihood, integrate the ratios' joint lognormal.

    With `msy`, the thresholds are MSY's whatever reference points the run has.
    """
    names = MSY_RATIOS if msy else status_ratios(result.quantities)
    b, f = (result.quantities[name] for name in names)
    margins = None
    if "b_over_bmsy" in result.draws:
        counts = np.bincount(
            quadrant(*(result.draws[name].ravel() for name in names)), minlength=len(QUADRANTS)
        )
        shares = counts / counts.sum()
    elif result.diagnostics.get("correlation_unknown") or isnan(b.sd + f.sd):
        shares, margins = np.full(len(QUADRANTS), nan), (beyond(result, names[0]), beyond(result, names[1]))
    else:
        low_b, low_f = _score_of_one(b), _score_of_one(f)
        overfished = _bivariate_normal(low_b, low_f, _correlation(result, names))
        both = _NORMAL.cdf(low_b) - overfished
        healthy = _NORMAL.cdf(low_f) - overfished
        shares = np.clip([healthy, 1 - healthy - overfished - both, overfished, both], 0, 1)
    at_msy, chances = (
        [result.quantities[name] for name in MSY_RATIOS],
        dict(zip(QUADRANTS, shares.tolist(), strict=True)),
    )
    return Status(at_msy[0], at_msy[1], chances, None if names == MSY_RATIOS else (b, f), margins)


def beyond(result: Result, ratio: str) -> float:
    """The probability that a ratio of the stock is below one, or that one of F is above it."""
    if ratio not in result.draws and isnan(result.quantities[ratio].sd):
        return nan
    below = (
        float((result.draws[ratio] < 1).mean())
        if ratio in result.draws
        else _NORMAL.cdf(_score_of_one(result.quantities[ratio]))
    )
    return 1 - below if ratio.startswith("f") else below


def status_draws(result: Result, size: int = 2000) -> tuple[np.ndarray, np.ndarray]:
    """Paired draws of B/Bmsy and F/Fmsy: all of a posterior's, or `size` from the joint lognormal."""
    if "b_over_bmsy" in result.draws:
        return result.draws["b_over_bmsy"].ravel(), result.draws["f_over_fmsy"].ravel()
    b, f = result.quantities["b_over_bmsy"], result.quantities["f_over_fmsy"]
    rho = _correlation(result)
    first, second = np.random.default_rng(0).standard_normal((2, size))
    second = rho * first + np.sqrt(1 - rho**2) * second
    return b.estimate * np.exp(log_sd(b) * first), f.estimate * np.exp(log_sd(f) * second)


def log_sd(value: Estimate) -> float:
    """The delta-method standard error of a positive quantity's logarithm."""
    return value.sd / value.estimate if value.estimate > 0 else 0.0


def _correlation(result: Result, names: tuple[str, str] = MSY_RATIOS) -> float:
    key = "status_correlation" if names == MSY_RATIOS else "threshold_correlation"
    return float(np.clip(np.nan_to_num(result.diagnostics.get(key, 0.0)), -1, 1))


def _score_of_one(ratio: Estimate) -> float:
    """Where 1 lies in the ratio's lognormal distribution, in standard deviations."""
    score = -log(max(ratio.estimate, 1e-300)) / max(log_sd(ratio), 1e-12)
    return float(np.clip(score, -30, 30))


_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(96)


def _bivariate_normal(h: float, k: float, rho: float) -> float:
    """P(X < h, Y < k) for standard normals, by Sheppard's integral (Drezner and Wesolowsky 1990).

    Importing SciPy's would add a second to every render.
    """
    half = asin(rho) / 2
    angle = half * (_NODES + 1)
    integrand = np.exp(-(h**2 + k**2 - 2 * h * k * np.sin(angle)) / (2 * np.cos(angle) ** 2))
    return _NORMAL.cdf(h) * _NORMAL.cdf(k) + half * float(_WEIGHTS @ integrand) / (2 * pi)
