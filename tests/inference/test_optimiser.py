"""The optimiser, the differences and the delta method, on functions with known answers."""

import numpy as np
import pytest
from scipy import optimize

from stockpaper.inference.delta import covariance_root
from stockpaper.inference.differences import Box, differences
from stockpaper.inference.maximum_likelihood import Optimum, minimise


def box(lower, upper, count):
    return Box(
        np.full(count, float(lower)), np.full(count, float(upper)), np.full(count, (upper - lower) / 10)
    )


@pytest.mark.parametrize("seed", range(10))
def test_bounded_least_squares_of_badly_scaled_columns(seed):
    random = np.random.default_rng(seed)
    design, values = random.normal(size=(30, 8)) * np.logspace(-2, 2, 8), random.normal(size=30)

    def gradient(point):
        residuals = design @ point - values
        return residuals @ residuals / 2, design.T @ residuals

    found = minimise(gradient, random.uniform(-1, 1, 8), box(-1, 1, 8), 1e-7)
    assert found.point == pytest.approx(optimize.lsq_linear(design, values, (-1, 1), "bvls").x, abs=1e-4)


def test_rosenbrocks_valley():
    found = minimise(
        lambda at: (optimize.rosen(at), optimize.rosen_der(at)), np.zeros(6), box(-3, 3, 6), 1e-8
    )
    assert found.point == pytest.approx(1)


def test_differences_give_the_hessian_without_crossing_a_bound():
    def gradient(point):
        assert (np.abs(point) <= 2).all()
        return optimize.rosen_der(point)

    point = np.array([0.3, -1.2, 2.0, -2.0])
    found = differences(gradient, point, gradient(point), box(-2, 2, 4), central=True)
    assert found[:2] == pytest.approx(optimize.rosen_hess(point)[:2], rel=1e-8)
    assert found == pytest.approx(optimize.rosen_hess(point), rel=1e-4)


@pytest.mark.filterwarnings("ignore:invalid value")
def test_differences_shorten_their_step_for_a_tiny_parameter_with_wide_bounds():
    point = np.array([2e-6])
    found = differences(lambda at: np.log(at / 2e-6) / at, point, np.zeros(1), box(-3, 3, 1), central=True)
    assert found[0, 0] == pytest.approx(2e-6**-2, rel=1e-5)


def test_the_covariance_is_the_inverse_hessian_of_what_is_not_on_a_bound():
    hessian = np.array([[4.0, 1, 1], [1, 2, 0], [1, 0, 3]])
    root = covariance_root(Optimum(np.zeros(3), 0, np.zeros(3), np.array([False, False, True]), hessian))
    assert root.T @ root == pytest.approx(np.array([[2, -1, 0], [-1, 4, 0], [0, 0, 0]]) / 7)
    assert covariance_root(Optimum(np.zeros(2), 0, np.zeros(2), np.zeros(2, bool), np.ones((2, 2)))) is None
