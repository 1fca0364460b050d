"""Rank-normalised R-hat and effective sample size (Vehtari et al. 2021), for many parameters at once.

The figures are ArviZ's. It takes one parameter at a time, which for a state-space model costs a good part of
the sampling itself. Every function takes draws with the axes (chain, draw, parameter).
"""

from functools import cache

import numpy as np
from scipy import fft, special

MAX_R_HAT = 1.01
MIN_EFFECTIVE_SIZE = 500


def r_hat_and_size(draws: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each parameter's R-hat, the larger of the bulk's and the tails', and its bulk effective sample size."""
    halves = _split(draws)
    bulk = _normal_scores(halves)
    tails = _normal_scores(np.abs(halves - np.median(halves, axis=(1, 2), keepdims=True)))
    return np.maximum(_r_hat(bulk), _r_hat(tails)), _effective_size(bulk)


def chain_faults(draws: np.ndarray, divergent: np.ndarray) -> tuple[dict[str, float], list[str]]:
    """The worst `r_hat` and `ess`, and the `divergences`; and a clause for each that misses the rule."""
    r_hats, sizes = r_hat_and_size(draws)
    r_hat, size, divergences = float(r_hats.max()), float(sizes.min()), int(divergent.sum())
    faults = []
    if not r_hat < MAX_R_HAT:
        faults.append(f"the chains disagree (R-hat is {r_hat:.3f}, and must be below {MAX_R_HAT})")
    faults += too_few(size)
    if divergences:
        faults.append(f"{divergences:,} of {divergent.size:,} transitions diverged")
    return {"r_hat": r_hat, "ess": size, "divergences": divergences}, faults


def too_few(size: float) -> list[str]:
    if size > MIN_EFFECTIVE_SIZE:
        return []
    return [f"the effective sample size is {size:,.0f}, and must be above {MIN_EFFECTIVE_SIZE}"]


def effective_size(draws: np.ndarray) -> np.ndarray:
    """The effective sample size of each parameter's mean. A constant counts every draw."""
    return _effective_size(_split(draws))


def _split(draws: np.ndarray) -> np.ndarray:
    """Each chain as two, with the axes (parameter, chain, draw)."""
    half = draws.shape[1] // 2
    halves = np.concatenate([draws[:, :half], draws[:, -half:]])
    return np.ascontiguousarray(np.moveaxis(halves, -1, 0), dtype=float)


@cache
def _scores(count: int) -> np.ndarray:
    return special.ndtri((np.arange(1, count + 1) - 3 / 8) / (count + 1 / 4))


def _normal_scores(chains: np.ndarray) -> np.ndarray:
    flat = chains.reshape(len(chains), -1)
    scores = np.empty_like(flat)
    np.put_along_axis(scores, np.argsort(flat, axis=1), _scores(flat.shape[1]), axis=1)
    return scores.reshape(chains.shape)


def _r_hat(chains: np.ndarray) -> np.ndarray:
    length = chains.shape[2]
    within, between = chains.var(axis=2, ddof=1).mean(axis=1), chains.mean(axis=2).var(axis=1, ddof=1)
    return np.sqrt((length - 1) / length + between / within)


def _effective_size(chains: np.ndarray) -> np.ndarray:
    """From the autocorrelations, summed by Geyer's initial monotone sequence."""
    length, total = chains.shape[2], chains.shape[1] * chains.shape[2]
    means = chains.mean(axis=2, keepdims=True)
    padded = fft.next_fast_len(2 * length, real=True)
    spectrum = fft.rfft(chains - means, padded)
    power = (spectrum.real**2 + spectrum.imag**2).mean(axis=1)
    covariance = fft.irfft(power, padded)[:, : length - length % 2] / length
    variance = covariance[:, :1] + means.var(axis=1, ddof=1)
    varies = np.ptp(chains, axis=(1, 2)) > 0
    correlation = 1 - (covariance[:, :1] * length / (length - 1) - covariance) / np.where(
        varies[:, None], variance, 1
    )
    correlation[:, 0] = 1
    pairs = np.minimum.accumulate(correlation[:, ::2] + correlation[:, 1::2], axis=1)
    kept = np.minimum((pairs > 0).sum(axis=1), pairs.shape[1] - 1)
    last = np.maximum(correlation[np.arange(len(chains)), 2 * kept], 0)
    time = 2 * np.maximum(pairs, 0).sum(axis=1) - 1 + last
    return np.where(varies, total / np.maximum(time, 1 / np.log10(total)), total)
