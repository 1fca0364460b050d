"""Selectivity at length and at age, in Stock Synthesis's forms, reduced to matrices at age."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from stockpaper.forms import retention
from stockpaper.forms import selectivity as curve_table
from stockpaper.models.age_structured.biology import Biology
from stockpaper.models.age_structured.structure import NUMBERS, WEIGHT, Array, Basis, Curves, DogLegs, Model

FORMS = {name: form.function for name, form in curve_table.FORMS.items()}


class Selectivity(NamedTuple):
    """An `era` is a year if weights change, and else there is one."""

    at_length: Array
    """(1, gear, sex, length)"""
    at_age: Array
    """(1, gear, sex, age)"""
    keys: Array
    """(key, kind, age, length): the age–length keys that samples see. The last are the seasons' middles.
    If growth in length changes, years come first."""
    selected: Array
    """(era, gear, key, measure, kind × age): the selected numbers, weight and so on, for each fish alive."""
    curves: dict[str, Array] | None = None
    """With retention, by `length` and `age`: every curve, as `Basis.curve` numbers them."""


def selectivity(theta: Array, model: Model, life: Biology) -> Selectivity:
    theta, sexes = model.part(theta, "selectivity"), model.life.sexes
    bases = {"length": model.at_length, "age": model.at_age}
    tables = {name: _table(theta, basis, sexes) for name, basis in bases.items()}
    at_length, at_age = (_by_gear(theta, bases[name], table)[None] for name, table in tables.items())
    weights = (life.by_year or {}).get("weight_at_length", life.weight_at_length[None])
    given = None if model.life.given is None else model.life.given.gears
    made = combined(model, life, at_length, at_age, weights, given)
    return made._replace(curves=tables) if any(basis.fates for basis in bases.values()) else made


def combined(
    model: Model, life: Biology, at_length: Array, at_age: Array, weights: Array, given: Array
) -> Selectivity:
    """What the curves select together, through the age–length keys.

    `weights` are by (era, kind, length). Any `given` by (era, gear, key, kind × age) take their place.
    """
    seasons, arrivals = model.options.frame.seasons, model.options.frame.arrivals
    keys: Array = (life.by_year or {}).get("key", life.key)
    keys = keys if model.options.early_samples else keys[..., -seasons:, :, :, :]
    lengths = jnp.broadcast_to(model.life.midpoints, weights.shape)
    measures = [jnp.ones_like(lengths), weights]
    if model.sizes is not None:
        measures += [lengths, lengths**2]
    weighted = keys[..., None, :, :, :] * jnp.stack(measures, 1)[:, None, :, :, None]
    by_length, by_age = (jnp.tile(curves[0], (1, len(arrivals), 1)) for curves in (at_length, at_age))
    selected = jnp.einsum("gsl,ekmsal->egkmsa", by_length, weighted) * by_age[:, None, None]
    selected = selected.reshape(*selected.shape[:4], -1)
    if given is not None:
        is_weight = (np.arange(len(measures)) == WEIGHT)[:, None]
        selected = jnp.where(is_weight, (selected[:, :, :, NUMBERS] * given)[:, :, :, None], selected)
    return Selectivity(at_length, at_age, keys, selected)


def _table(theta: Array, basis: Basis, sexes: int) -> Array:
    """(curve, sex, bin), beginning with a flat one."""
    shapes = [_shapes(theta, name, curves) for name, curves in sorted(basis.forms.items())]
    return jnp.concatenate([jnp.ones((1, sexes, basis.mask.shape[-1])), *shapes])


def _by_gear(theta: Array, basis: Basis, table: Array) -> Array:
    """(gear, sex, bin)"""
    chosen = table[basis.curve]
    if basis.dog_legs is not None:
        chosen = _bent(theta, basis.dog_legs, chosen)
    if basis.fates is not None:
        (kept, dying), weights = table[basis.fates.curves], basis.fates.weights[..., None, None]
        chosen = chosen * (weights[0] + weights[1] * kept + weights[2] * (1 - kept) * dying)
    return chosen * basis.mask[:, None]


def _shapes(theta: Array, name: str, curves: Curves) -> Array:
    """(variant, sex, bin)"""
    form, (period, curve) = (curve_table.FORMS | retention.FORMS)[name], curves.distinct
    values = jax.tree.map(lambda places: places[period, curve], curves.parameters).read(theta)
    count = len(form.arguments)
    arguments = dict(zip(form.arguments, jnp.moveaxis(values[..., :count], -1, 0)[..., None], strict=True))
    arguments |= {"values": values[..., count:]} if form.values else {}
    return form.function(Curves(None, *(array[curve] for array in curves[1:5])), **arguments)  # type: ignore[arg-type]


def _bent(theta: Array, legs: DogLegs, curves: Array) -> Array:
    position, first, middle, last = legs.parameters.read(theta).T[..., None]
    at, young = legs.positions, legs.positions <= position
    reach = jnp.where(young, at[0] - position, at[-1] - position)
    logs = middle + (jnp.where(young, first, last) - middle) * (at - position) / jnp.where(reach, reach, 1)
    bent = curves * legs.mask[:, None] * jnp.exp(legs.sex[..., None] * logs[:, None])
    return jnp.where(legs.sex.any(-1)[:, None, None], bent / bent.max((1, 2), keepdims=True), curves)
