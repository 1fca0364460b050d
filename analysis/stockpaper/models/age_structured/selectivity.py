"""Selectivity at length and at age, in Stock Synthesis's forms, reduced to matrices at age."""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax.nn import sigmoid

from stockpaper.models.age_structured.biology import Biology
from stockpaper.models.age_structured.structure import Array, Basis, Curves, Model


class Selectivity(NamedTuple):
    at_length: Array
    """(period, gear, sex, length)"""
    at_age: Array
    """(period, gear, sex, age)"""
    keys: Array
    """(key, sex, age, length): the age–length keys that samples see. The last is mid-year's."""
    selected: Array
    """(period, gear, key, measure, cell): the selected numbers, weight and so on, for each fish alive."""


def selectivity(theta: Array, model: Model, life: Biology) -> Selectivity:
    theta = model.part(theta, "selectivity")
    leading = (len(model.windows.selectivity), len(life.weight_at_length))
    at_length, at_age = (_by_gear(theta, basis, *leading) for basis in (model.at_length, model.at_age))
    return combined(model, life, at_length, at_age)


def combined(model: Model, life: Biology, at_length: Array, at_age: Array) -> Selectivity:
    """What the curves select together, through the age–length keys."""
    keys = life.key if model.options.early_samples else life.key[1:]
    lengths = jnp.broadcast_to(model.life.midpoints, life.weight_at_length.shape)
    measures = [jnp.ones_like(lengths), life.weight_at_length]
    if model.sizes is not None:
        measures += [lengths, lengths**2]
    weighted = keys[:, None] * jnp.stack(measures)[:, :, None]
    selected = jnp.einsum("pgsl,kmsal->pgkmsa", at_length, weighted) * at_age[:, :, None, None]
    return Selectivity(at_length, at_age, keys, selected.reshape(*selected.shape[:4], -1))


def _by_gear(theta: Array, basis: Basis, periods: int, sexes: int) -> Array:
    flat = jnp.ones((periods, 1, sexes, basis.mask.shape[-1]))
    if not basis.forms:
        return flat * basis.mask[:, None]
    shapes = [
        FORMS[form](curves, *jnp.moveaxis(curves.parameters.read(theta), -1, 0)[..., None])
        for form, curves in sorted(basis.forms.items())
    ]
    return jnp.concatenate([flat, *shapes], axis=1)[:, basis.curve] * basis.mask[:, None]


def _logistic(curves: Curves, inflection: Array, width: Array, scale: Array) -> Array:
    return scale * sigmoid(np.log(19) * (curves.positions - inflection) / width)


def _double_logistic(curves: Curves, rise: Array, rise_slope: Array, fall: Array, fall_slope: Array) -> Array:
    at = curves.positions
    dome = sigmoid(rise_slope * (at - rise)) * sigmoid(fall_slope * (fall - at))
    dome = dome * curves.factor + curves.floor
    return dome / dome.max(-1, keepdims=True)


def _double_normal(
    curves: Curves,
    peak: Array,
    top: Array,
    ascending: Array,
    descending: Array,
    start: Array,
    end: Array,
    scale: Array,
) -> Array:
    has_start, has_end, scale_end, first, last, final, step = jnp.moveaxis(curves.constants, -1, 0)[..., None]
    shoulder = peak + step + (0.99 * last - peak - step) * sigmoid(top)

    def limb(centre: Array, log_width: Array, anchor: Array, anchored: Array, height: Array) -> Array:
        """From `scale` at its centre to `height` at the anchor, or to nothing far away if it has none."""
        width = jnp.exp(log_width)
        there = anchored * jnp.exp(-((anchor - centre) ** 2) / width)
        here = jnp.exp(-((curves.positions - centre) ** 2) / width)
        return anchored * height + (scale - anchored * height) * (here - there) / (1 - there + 1e-15)

    def past(centre: Array) -> Array:
        distance = curves.positions - centre
        return sigmoid(20 * distance / (1 + jnp.abs(distance)))

    rising = limb(peak, ascending, first, has_start, sigmoid(start))
    falling = limb(shoulder, descending, final, has_end, sigmoid(end) * (1 + scale_end * (scale - 1)))
    curve = rising + past(peak) * (scale + past(shoulder) * (falling - scale) - rising)
    return curve * curves.factor + curves.floor


FORMS: dict[str, Array] = {
    "logistic": _logistic,
    "double_logistic": _double_logistic,
    "double_normal": _double_normal,
}
