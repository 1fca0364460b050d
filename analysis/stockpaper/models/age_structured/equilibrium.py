"""The equilibrium yield curve, its maximum, and F on the basis that is reported."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from stockpaper.models.age_structured.dynamics import Stock, mean_survival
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
    """From numbers and `z` (..., cell), the sum of apical F (...), and the total catch (..., measure)."""
    basis, windows = model.options.f_basis, model.windows
    if basis == "apical_sum":
        return apical
    if basis == "exploitation_numbers":
        return catch[..., NUMBERS] / (numbers @ windows.summary_cells + 1e-100)
    if basis == "exploitation_biomass":
        return catch[..., WEIGHT] / (numbers @ (windows.summary_cells * stock.weight) + 1e-100)
    unfished, fished = (
        (numbers * jnp.exp(-rate)).reshape(*numbers.shape[:-1], len(stock.sex_share), -1).sum(-2) + 1e-100
        for rate in (stock.mortality, z)
    )
    if basis == "mean_weighted":
        return jnp.log(unfished @ windows.f_ages) - jnp.log(fished @ windows.f_ages)
    return (jnp.log(unfished) - jnp.log(fished)) @ windows.f_ages / windows.f_ages.sum()


def steady_state(model: Model, stock: Stock, pattern: Array, apical: Array) -> Steady:
    """The equilibrium at each sum of apical F. `pattern` (measure, cell) is what one unit of it selects."""
    z = stock.mortality + apical[..., None] * pattern[NUMBERS]
    numbers = stock.per_recruit(z)
    catch = apical[..., None] * ((numbers * mean_survival(z)) @ pattern.T)
    recruits, spawning_output = stock.curve.equilibrium(numbers @ stock.fecundity)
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
