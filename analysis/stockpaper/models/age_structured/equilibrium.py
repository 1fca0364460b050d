"""The equilibrium yield curve, its maximum, and F on the basis that is reported."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from stockpaper.models.age_structured.dynamics import mean_survival
from stockpaper.models.age_structured.stock import Stock
from stockpaper.models.age_structured.structure import NUMBERS, WEIGHT, Array, Model

_GRID = np.linspace(-1, 1, 25)
_ABOVE, _LOG_RANGE = 10.0, 12.0
"""Fmsy is sought from ten times the largest F of one fleet, since it is a sum over fleets that may select
different fish, down to exp(−12) of that."""


class Steady(NamedTuple):
    catch: Array
    """Tonnes a year."""
    spawning_output: Array
    f: Array
    """On the reported basis."""


def reported_f(model: Model, stock: Stock, numbers: Array, z: Array, apical: Array, catch: Array) -> Array:
    """From numbers and `z` (..., season × cell), the sum of apical F (...), and the catch (..., measure)."""
    basis, windows, first = model.options.f_basis, model.windows, stock.by_season(numbers)[..., 0, :]
    if basis == "apical_sum":
        return apical
    if basis == "exploitation_numbers":
        return catch[..., NUMBERS] / (first @ windows.summary_cells + 1e-100)
    if basis == "exploitation_biomass":
        return catch[..., WEIGHT] / ((first * stock.weight) @ windows.summary_cells + 1e-100)
    return mean_f(stock, numbers, z, windows.f_ages)[basis == "mean_weighted"]


def mean_f(stock: Stock, numbers: Array, z: Array, ages: Array) -> tuple[Array, Array]:
    """Over the `ages` that are marked: as a plain mean, and weighted by numbers."""
    numbers, z, mortality = (stock.by_season(each) for each in (numbers, z, stock.mortality))
    unfished, fished = (
        left.reshape(*left.shape[:-1], -1, stock.ages).sum(-2) + 1e-100
        for left in (
            numbers[..., 0, :] * stock.present[0] * jnp.exp(-mortality.sum(-2)),
            numbers[..., -1, :] * jnp.exp(-z[..., -1, :]),
        )
    )
    plain = (jnp.log(unfished) - jnp.log(fished)) @ ages / ages.sum()
    return plain, jnp.log(unfished @ ages) - jnp.log(fished @ ages)


def steady_state(model: Model, stock: Stock, pattern: Array, apical: Array) -> Steady:
    """The equilibrium at each sum of apical F. One unit of that kills `pattern` (measure, season × cell)."""
    z = stock.mortality + apical[..., None] * pattern[NUMBERS]
    numbers = stock.per_recruit(z)
    catch = apical[..., None] * ((numbers * mean_survival(z)) @ pattern.T)
    recruits, spawning_output = stock.curve.equilibrium(stock.spawning_output(numbers, z))
    f = reported_f(model, stock, numbers, z, apical, catch)
    return Steady(recruits * catch[..., WEIGHT], spawning_output, f)


def apical_at_msy(model: Model, stock: Stock, pattern: Array) -> Array:
    """The sum of apical F that gives the largest yield; or `max_f`, if yield has no peak.

    Ever finer grids find it. The last step, to the vertex of a parabola through three close points, is the
    only one that is differentiated, and gives the derivative of the maximum's place.
    """
    highest = jnp.log(_ABOVE * model.fisheries.max_f)
    frozen = jax.lax.stop_gradient((stock, pattern))

    def refine(centre: Array, reach: Array) -> tuple[Array, None]:
        grid = jnp.minimum(centre + reach * _GRID, highest)
        return grid[jnp.argmax(steady_state(model, *frozen, jnp.exp(grid)).catch)], None

    reaches = _LOG_RANGE / 2 * (_GRID[1] - _GRID[0]) ** np.arange(6)
    centre, step = jax.lax.scan(refine, highest - _LOG_RANGE / 2, reaches)[0], 2e-4
    below, at, above = steady_state(
        model, stock, pattern, jnp.exp(centre + step * np.array([-1, 0, 1]))
    ).catch
    peaked = (at > below) & (at > above)
    shift = peaked * step * (above - below) / (2 * jnp.where(peaked, 2 * at - above - below, 1))
    apical = jnp.exp(centre + shift)
    return jnp.where(peaked, apical, jnp.minimum(apical, model.fisheries.max_f))
