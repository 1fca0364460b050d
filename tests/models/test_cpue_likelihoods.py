import numpy as np
import pytest
from scipy import stats

from stockpaper.models.cpue import likelihoods, tweedie

CATCH, OFFSET = np.array([0.0, 0, 1, 4, 30]), np.log([1, 2, 1, 3, 9])


@pytest.mark.parametrize(
    ("rows", "count"),
    [
        (likelihoods.poisson(CATCH, OFFSET), 1),
        (likelihoods.binomial(CATCH > 0), 1),
        (likelihoods.power_variance(CATCH, OFFSET, 1.4), 1),
        (likelihoods.power_variance(CATCH + 1, OFFSET, 2), 1),
        (likelihoods.negative_binomial(CATCH, OFFSET), 2),
        (likelihoods.shifted_lognormal(CATCH, OFFSET, 1), 2),
        (likelihoods.zero_inflated(CATCH, OFFSET), 3),
    ],
)
@pytest.mark.parametrize("seed", range(3))
def test_the_derivatives_are_those_of_the_value(rows, count, seed):
    point, step = np.random.default_rng(seed).normal(size=count), 1e-5

    def at(point):
        value, slopes = rows([np.full(len(CATCH), each) for each in point])
        first, second = slopes()
        return value, np.sum(first, axis=1), second

    _, first, second = at(point)
    for a, shift in enumerate(step * np.eye(count)):
        up, down = at(point + shift), at(point - shift)
        assert first[a] == pytest.approx((up[0] - down[0]) / (2 * step), rel=1e-6, abs=1e-7)
        expected = (down[1] - up[1])[: a + 1] / (2 * step)
        np.testing.assert_allclose(np.sum(second[a], axis=1), expected, 1e-6, 1e-7)


@pytest.mark.parametrize(
    ("power", "phi", "expected"),
    [
        (1.3, 0.7, [-3.315315903, -5.313782759, -1.726524838, -5.979632572, -8.388264468]),
        (1.9, 5, [-2.143546925, 1.376737702, -3.137273982, -7.219594650, -11.942298412]),
    ],
)
def test_the_tweedie_density_is_that_of_mgcv(power, phi, expected):
    pairs = zip([0, 0.01, 3, 250, 40000], [2, 2, 2, 200, 39000], strict=True)
    found = [tweedie.log_likelihood(np.array([catch]))(np.log([mean]), power, phi) for catch, mean in pairs]
    np.testing.assert_allclose(found, expected, atol=1e-8)


def test_many_distinct_catches_have_the_likelihood_of_their_parts():
    catch = stats.gamma(0.7, scale=40).rvs(6000, random_state=1)

    def value(rows):
        return tweedie.log_likelihood(rows)(np.full(len(rows), 3.0), 1.45, 2)

    assert value(catch) == pytest.approx(sum(map(value, np.split(catch, 3))), abs=1e-6)
