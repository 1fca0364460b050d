"""Selectivity with a value at each of several knots or ages.

Each curve is a function of a sum that is linear in its `values`. The rows of its `constants` are the bins
among which it peaks at one; or else the weights of those whose mean log is zero; and then each value's
effect.
"""

from typing import Any

import numpy as np

from stockpaper.forms import xp
from stockpaper.forms.xp import Array

_PEAK_LOGIT = 9


def _sums(curves: Any, values: Array, first_row: int = 2) -> Array:
    return (values[..., None] * curves.constants[..., first_row:, :]).sum(-2)


def _scaled(curves: Any, logs: Array) -> Array:
    among, weights = curves.constants[..., 0, :], curves.constants[..., 1, :]
    peak = xp.where(among > 0, logs, -1e30).max(-1, keepdims=True)
    level = xp.where(weights.any(-1, keepdims=True), (weights * logs).sum(-1, keepdims=True), peak)
    return xp.exp(xp.where(curves.factor > 0, logs - level, 0)) * curves.factor


def _scaling(curve: Any, axis: Any, among: np.ndarray) -> list[np.ndarray]:
    weights = axis.inside(*curve.scaled_over) if curve.scaled_over else 0 * among
    return [among, weights / max(weights.sum(), 1)]


def spline(curves: Any, first_slope: Array, last_slope: Array, values: Array) -> Array:
    slopes = first_slope * curves.constants[..., 2, :] + last_slope * curves.constants[..., 3, :]
    return _scaled(curves, slopes + _sums(curves, values, 4))


def spline_arrays(curve: Any, axis: Any) -> tuple[Any, ...]:
    """Below the first knot the first cubic goes on. Beyond the first bin after the last, the curve is
    flat."""
    from scipy.interpolate import CubicSpline  # slow to load

    knots, at, bins = np.array(sorted(curve.values)), axis.positions, np.arange(len(axis.positions))
    unit = np.eye(2 + len(knots))
    slopes = zip((curve.first_slope, curve.last_slope), unit, strict=False)
    ends = tuple((2, 0 * row) if given is None else (1, row) for given, row in slopes)
    below, last = int((at < knots[0]).sum()), min(int((at <= knots[-1]).sum()), bins[-1])
    effects = CubicSpline(knots, unit[2:], bc_type=ends)(at[np.minimum(bins, last)]).T
    cut = below * curve.zero_below_knots
    factor = axis.inside(curve.first, None) & (bins >= cut)
    return at, factor, 0 * at, [*_scaling(curve, axis, bins >= cut - 1), *effects]


def random_walk(curves: Any, values: Array) -> Array:
    return _scaled(curves, _sums(curves, values))


def _carried(curve: Any, at: np.ndarray) -> np.ndarray:
    """(value, bin): one where the bin takes that value, which is the last that is given at or before it."""
    given = np.array(sorted(curve.values))
    return np.searchsorted(given, at + 1e-9) - 1 == np.arange(len(given))[:, None]


def random_walk_arrays(curve: Any, axis: Any) -> tuple[Any, ...]:
    at, walking = axis.edges, axis.inside(None, curve.last)
    effects = (_carried(curve, at) & walking & (at > at[0])).cumsum(-1)
    factor = axis.inside(curve.first, curve.last if curve.zero_beyond_last else None)
    return at, factor, 0 * at, [*_scaling(curve, axis, np.ones(len(at))), *effects]


def logits(curves: Any, values: Array) -> Array:
    logit = _sums(curves, values, 0)
    highest = xp.where(curves.constants.any(-2), logit, -1e30).max(-1, keepdims=True)
    return xp.sigmoid(logit + _PEAK_LOGIT - highest) * curves.factor


def logits_arrays(curve: Any, axis: Any) -> tuple[Any, ...]:
    effects = _carried(curve, axis.edges)
    return axis.edges, effects.any(0) & axis.inside(curve.first, None), 0 * axis.edges, list(effects)
