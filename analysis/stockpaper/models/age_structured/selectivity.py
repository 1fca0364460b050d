"""Selectivity at length and at age, in Stock Synthesis's forms, reduced to matrices at age."""

from typing import NamedTuple

import jax.numpy as jnp

from stockpaper.forms import selectivity as curve_table
from stockpaper.models.age_structured.biology import Biology
from stockpaper.models.age_structured.structure import Array, Basis, Model

FORMS = {name: form.function for name, form in curve_table.FORMS.items()}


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
    shapes = []
    for form, curves in sorted(basis.forms.items()):
        values = jnp.moveaxis(curves.parameters.read(theta), -1, 0)[..., None]
        shapes.append(
            FORMS[form](curves, **dict(zip(curve_table.FORMS[form].arguments, values, strict=True)))
        )
    return jnp.concatenate([flat, *shapes], axis=1)[:, basis.curve] * basis.mask[:, None]
