"""The transport map and the shear, on densities whose integrals are known."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import stats

from stockpaper.inference import ridge
from stockpaper.inference.shear import Shear


def log_density(x):
    """30% in a narrow peak and 70% in a wide one, with the rest on a curved ridge of changing width."""
    normal = jax.scipy.stats.norm.logpdf
    lead = jnp.logaddexp(np.log(0.3) + normal(x[0], -1, 0.08), np.log(0.7) + normal(x[0], 1.5, 0.7))
    return lead + normal(x[1], x[0] ** 2, 0.1 * jnp.exp(x[0] / 2)) + normal(x[2], x[1] - x[0], 0.3)


@pytest.mark.parametrize("first", [-1.0, 1.5])
def test_weighted_normal_points_give_the_density_and_both_of_its_peaks(first):
    both = jax.jit(jax.value_and_grad(lambda x: -log_density(x)))
    starts = [np.array([lead, 0, 0]) for lead in (first, 0.5 - first)]
    knots = ridge.trace(lambda x: tuple(map(np.asarray, both(x))), starts)
    arrays = jax.device_put(ridge.as_ridge(knots, 3))
    points = np.random.default_rng(1).standard_normal((20_000, 3))
    positions, log_jacobians = jax.vmap(lambda point: ridge.transport(arrays, point))(points)
    weights = np.exp(jax.vmap(log_density)(positions) + log_jacobians - stats.norm.logpdf(points).sum(1))
    assert weights.mean() == pytest.approx(1, abs=0.015)
    below = 0.3 + 0.7 * stats.norm.cdf(-0.5, 1.5, 0.7)
    assert weights @ (positions[:, 0] < -0.5) / weights.sum() == pytest.approx(below, abs=0.015)
    assert weights.sum() ** 2 / (weights**2).sum() > 0.6 * len(points)


def test_a_shear_makes_its_quantity_follow_the_first_coordinate_alone():
    def quantity(x):
        return 2 * x[0] + x[1] - x[1] ** 2 + 3 * x[1] * x[2]

    shear = Shear.along(jax.grad(quantity), np.array([0.3, 0.2, -0.1]), np.array([False, True, True]))
    points = np.random.default_rng(2).normal(size=(20, 3)) * [0, 1, 1]
    assert np.ptp([quantity(each) for each in shear.restore(points)]) < 1e-6
    assert shear.restore(shear.restore(points), -1) == pytest.approx(points)
    pulled = shear.pull_back(points[0], jax.grad(quantity)(shear.restore(points[0])))
    assert pulled == pytest.approx([2, 0, 0], abs=1e-6)
