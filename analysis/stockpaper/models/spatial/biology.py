"""Growth, weight, maturity, mortality, movement and selectivity, by age."""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np

from stockpaper.models.spatial.structure import Array, Gears, Life, Model, Parameters, Samples

_WEIGHT_GRID = np.arange(-4, 3.25, 0.5)
"""In standard deviations. It is lopsided in MULTIFAN-CL."""
_MATURITY_GRID = np.arange(-2, 2.25, 0.5)
_UNSELECTED = -20.0


class Biology(NamedTuple):
    """By age. Where the first axis is (1 + step), the first row is that of a period's start."""

    length: Array
    """(1 + step, age)"""
    length_sd: Array
    weight: Array
    maturity: Array
    mortality: Array
    """Per period."""
    moves: Array
    """(row, destination, source, age)"""
    ln_selectivity: Array
    """(gear, age)"""
    node_means: Array

    @property
    def spawning_weight(self) -> Array:
        """In tonnes a fish."""
        return self.maturity * self.weight[0] / 1000


def biology(p: Parameters, model: Model) -> Biology:
    life, ages = model.life, len(p.offsets)
    first, last, k, sd, slope = p.growth
    elapsed = np.arange(ages) + jnp.concatenate([jnp.zeros(1), life.elapsed])[:, None]
    grown = jnp.expm1(-k * elapsed) / jnp.expm1(-k * (ages - 1))
    on_curve = first + (last - first) * grown
    length_sd = sd * jnp.exp(slope * (2 * jnp.where(life.sd_by_age, elapsed / (ages - 1), grown) - 1))
    length, deviations = on_curve + p.offsets, p.mortality_deviations
    return Biology(
        length,
        length_sd,
        _mean_weight(life, length, length_sd),
        _maturity(life, on_curve[0], sd * jnp.exp(slope * (2 * grown[0] - 1))),
        jnp.exp(p.ln_mortality + deviations - deviations.mean()),
        _moves(p, life, ages),
        *_selectivity(model.gears, p.nodes, k, ages),
    )


def _mean_weight(life: Life, length: Array, sd: Array) -> Array:
    points = length[..., None] + sd[..., None] * _WEIGHT_GRID
    points = jnp.where(points < 0.01, 0.01 / (2 - 100 * jnp.minimum(points, 0.01)), points)
    summed = 0.5 * 0.39894 * points**life.weight_b @ np.exp(-(_WEIGHT_GRID**2) / 2)
    return life.weight_a * jnp.where(life.weight_b == 3, length**3 + 3 * length * sd**2, summed)


def _maturity(life: Life, length: Array, sd: Array) -> Array:
    """From length, it is scaled to a peak of one over all ages but the last."""
    if life.maturity_spline is None:
        return life.maturity
    middles, cubics = life.maturity_spline
    points = jnp.clip(length[:, None] + sd[:, None] * _MATURITY_GRID, middles[0], middles[-1])
    at = jnp.clip(jnp.searchsorted(middles, points, method="compare_all") - 1, 0, len(middles) - 2)
    mature = jnp.polyval(cubics[:, at], points - middles[at]) @ np.exp(-(_MATURITY_GRID**2) / 2)
    return mature / mature[:-1].max()


def _moves(p: Parameters, life: Life, ages: int) -> Array:
    """An implicit step, so that no rate is too large."""
    rates = p.movement[:, None] * jnp.exp(
        p.movement_slopes[:, None] * np.linspace(-1, 1, ages)[:, None, None]
    )
    identity = np.eye(rates.shape[-1])
    moves = inverse(identity * (1 + rates.sum(-2, keepdims=True)) - rates) + life.leak
    return jnp.moveaxis(moves / moves.sum(-2, keepdims=True), 1, -1)


def inverse(matrices: Array) -> Array:
    """Of small matrices whose diagonals dominate, by elimination. It keeps LAPACK out of the derivatives."""
    size = matrices.shape[-1]
    both = jnp.concatenate([matrices, jnp.broadcast_to(np.eye(size), matrices.shape)], -1)
    for at, unit in enumerate(np.eye(size)):
        row = both[..., at : at + 1, :] / both[..., at : at + 1, at : at + 1]
        both = both - (both[..., at : at + 1] - unit[:, None]) * row
    return both[..., size:]


def _selectivity(gears: Gears, nodes: Array, k: Array, ages: int) -> tuple[Array, Array]:
    """The nodes are scaled to a mean of one, and an age is placed among them by its growth."""
    means = jnp.log((gears.nodes * jnp.exp(nodes)).sum(-1))
    age, zero_to, flat_from = np.arange(1, ages + 1), gears.zero_to[:, None], gears.flat_from[:, None]
    elapsed = jnp.maximum(jnp.minimum(age, flat_from) - zero_to - 1, 0)
    place = gears.intervals[:, None] * jnp.expm1(-k * elapsed) / jnp.expm1(-k * (flat_from - 1))
    at = jnp.clip(jnp.floor(place), 0, gears.intervals[:, None] - 1)
    cubics = (gears.spline * (nodes - means[:, None])[:, None, None]).sum(-1)
    own = jnp.take_along_axis(cubics, at.astype(int)[..., None], axis=1)
    return jnp.where(age > zero_to, jnp.polyval(jnp.moveaxis(own, -1, 0), place - at), _UNSELECTED), means


def size_key(samples: Samples, life: Biology) -> Array:
    """(step, age, bin). The normal density is taken at a bin's middle, and is brought to zero at 3.03 SD."""
    sd = life.length_sd[1:, :, None]
    score = jnp.abs(samples.lengths - life.length[1:, :, None]) / sd
    rest = jnp.minimum(score - 3.03, 0)
    normal = jnp.where(score <= 3, jnp.exp(-(score**2) / 2), rest**2 * (35.91908881 + 785.858644 * rest))
    return normal / sd * samples.density
