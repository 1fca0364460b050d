"""A life table's rate of increase and generation time, and the production curve that they imply.

Schedules have the axes (draw, age), for the ages 1, 2, … Equations are those of ISC (2024), section 4.2.3.
"""

import numpy as np


def maternity(mortality: np.ndarray, daughters: np.ndarray) -> np.ndarray:
    """Daughters at each age for one newborn female, l·b. `mortality` is in the year before each age."""
    return np.exp(-np.cumsum(mortality, axis=-1)) * daughters


def intrinsic_rate(net: np.ndarray) -> np.ndarray:
    """The r (per year) that solves the Euler–Lotka equation, Σ l·b·exp(−r·age) = 1; NaN if none are born.

    The logarithm of the sum is convex and falls with r, so Newton's method converges from any start.
    """
    ages = np.arange(1, net.shape[-1] + 1)
    fertile = net.sum(axis=-1) > 0
    with np.errstate(divide="ignore"):
        logs = np.log(net[fertile])
    rate = np.zeros(len(logs))
    for _ in range(100):
        terms = logs - rate[:, None] * ages
        peak = terms.max(axis=-1)
        terms = np.exp(terms - peak[:, None])
        total = terms.sum(axis=-1)
        step = (peak + np.log(total)) * total / (terms @ ages)
        rate += step
        if np.all(np.abs(step) < 1e-9):
            break
    rates = np.full(fertile.shape, np.nan)
    rates[fertile] = rate
    return rates


def generation_time(net: np.ndarray) -> np.ndarray:
    """The mean age, in years, of the mothers of one cohort's daughters."""
    with np.errstate(invalid="ignore"):
        return np.asarray(net @ np.arange(1, net.shape[-1] + 1) / net.sum(axis=-1))


def fowler_depletion(rate: np.ndarray, generation: np.ndarray) -> np.ndarray:
    """Depletion at MSY from the rate of increase per generation (Fowler 1988); NaN outside 0 to 1."""
    with np.errstate(invalid="ignore", divide="ignore"):
        depletion = 0.633 - 0.187 * np.log(rate * generation)
    return np.where((depletion > 0) & (depletion < 1), depletion, np.nan)


def shape_of(depletion: np.ndarray) -> np.ndarray:
    """The shape n whose depletion at MSY, n^(−1/(n − 1)), is `depletion`."""
    low, high = np.full(depletion.shape, -40.0), np.full(depletion.shape, 41.0)
    for _ in range(50):
        middle = (low + high) / 2  # ln n, which the uneven bracket keeps from being exactly zero
        below = np.exp(-middle / np.expm1(middle)) < depletion
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return np.where(np.isnan(depletion), np.nan, np.exp((low + high) / 2))
