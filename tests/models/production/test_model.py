"""The model's curves, priors and density against the printed equations and SciPy. Nothing is sampled."""

from math import e, inf

import numpy as np
import pytest
from folders import lognormal
from scipy import stats

from stockpaper.fitting.production.build import build_model, shape_for
from stockpaper.fitting.production.padding import with_idle_years
from stockpaper.fitting.production.priors import distribution
from stockpaper.fitting.production.starts import starting_points
from stockpaper.inputs.settings.priors import Amount, Prior
from stockpaper.models.production.curve import growth_rate, make_curve
from stockpaper.models.production.likelihood import log_likelihoods, log_posterior
from stockpaper.models.production.parameters import log_prior

R = 0.3
X = np.linspace(1e-6, 1.2, 120_001)


def model_of(job):
    return build_model(job.settings, job.data)


def fletcher(n, msy):
    return n ** (n / (n - 1)) / (n - 1) * msy * (X - X**n)


def hybrid(n):
    peak = n ** (-1 / (n - 1))
    return np.where(X <= peak, R * X * (1 - X / (2 * peak)), fletcher(n, R * peak / 2))  # noqa: SIM300


@pytest.mark.parametrize(
    ("name", "n", "printed", "fmsy"),
    [
        ("schaefer", None, R * X * (1 - X), R / 2),
        ("fox", None, -R * X * np.log(X), R),
        ("pella_tomlinson", 0.7, R / -0.3 * X * (1 - X**-0.3), R / 0.7),
        ("pella_tomlinson", 3, R / 2 * X * (1 - X**2), R / 3),
        ("fletcher_schaefer", 0.68, hybrid(0.68), R / 2),
        ("fletcher_schaefer", 1.71, hybrid(1.71), R / 2),
        ("fletcher_schaefer", 3.39, R * (X - X**3.39), R * 2.39 / 3.39),
        ("fletcher_schaefer_hybrid", 3.39, hybrid(3.39), R / 2),
    ],
)
def test_each_curve_is_the_printed_one_and_peaks_at_its_reference_points(job, name, n, printed, fmsy):
    inputs = model_of(job(curve=name, shape=n and {"n": n})).inputs
    curve = make_curve(inputs.family, np.array([R]), inputs.fixed["shape"])
    np.testing.assert_allclose(X * growth_rate(curve, X, np.log(X)), printed, atol=1e-7)
    top = printed.argmax()
    assert [curve.bmsy_over_k[0], curve.fmsy[0]] == pytest.approx([X[top], fmsy], abs=2e-5)


def test_the_shape_is_that_of_the_2014_paper():
    assert [shape_for(peak) for peak in (0.3, 1 / e, 0.47, 0.6)] == pytest.approx(
        [0.68, 1, 1.71, 3.39], abs=0.01
    )


@pytest.mark.parametrize("bounds", [{}, {"min": 0.2, "max": 0.7}])
@pytest.mark.parametrize(
    ("prior", "exact"),
    [
        ({"distribution": "uniform", "min": 0.1, "max": 0.9}, stats.uniform(0.1, 0.8)),
        ({"distribution": "log_uniform", "min": 0.1, "max": 0.9}, stats.loguniform(0.1, 0.9)),
        ({"distribution": "normal", "mean": 0.3, "sd": 0.4}, stats.norm(0.3, 0.4)),
        ({"distribution": "half_normal", "sd": 0.4}, stats.halfnorm(scale=0.4)),
        (lognormal(0.3, 0.5), stats.lognorm(0.5, scale=0.3)),
        ({"distribution": "gamma", "mean": 0.4, "sd": 0.2}, stats.gamma(4, scale=0.1)),
        ({"distribution": "inverse_gamma", "shape": 3, "scale": 0.8}, stats.invgamma(3, scale=0.8)),
        ({"distribution": "beta", "mean": 0.4, "sd": 0.2}, stats.beta(2, 3)),
    ],
)
def test_each_prior_is_scipys_between_its_bounds(prior, exact, bounds):
    unit = 1 if prior["distribution"] == "beta" else 1000
    ours = distribution(
        "k", Prior(**prior | bounds) if unit == 1 else Amount(**prior | bounds, units="thousand_t")
    )
    low, high = exact.cdf([bounds.get("min", 0), bounds.get("max", inf)])
    levels = np.array([0.01, 0.3, 0.5, 0.99])
    values = exact.ppf(low + levels * (high - low))
    assert ours.quantile(levels) == pytest.approx(unit * values)
    assert np.exp(log_prior(ours.density, unit * values)) == pytest.approx(
        exact.pdf(values) / (high - low) / unit
    )


def test_an_inverse_gamma_prior_can_be_on_the_variance():
    ours = distribution("k", Amount(distribution="inverse_gamma_variance", shape=4, scale=0.01, units="t"))
    exact, sd = stats.invgamma(4, scale=0.01), np.array([0.03, 0.05, 0.2])
    assert np.exp(log_prior(ours.density, sd)) == pytest.approx(2 * sd * exact.pdf(sd**2))
    assert ours.quantile(exact.cdf(sd**2)) == pytest.approx(sd)


STATE_SPACE = {"process_error": lognormal(0.05, 0.3), "initial_depletion": lognormal(0.9, 0.2)}
REMOVALS = {
    "fixed": {},
    "effort": {"catchability": lognormal(0.2, 0.5)},
    "estimated_f": {"f_sd": lognormal(0.2, 0.5), "catch_error": 0.3},
}


@pytest.fixture(scope="module", params=list(REMOVALS))
def case(request, job):
    """A kind of removals, its model, and a position."""
    model = model_of(job(removals={"method": request.param, **REMOVALS[request.param]}, **STATE_SPACE))
    return request.param, model, starting_points(model, 1, np.random.default_rng(2))[0]


def natural(model, position):
    """The parameters, the deviations and, if they are estimated, the instantaneous fishing rates."""
    stock = model.history(position)
    values = [stock.parameters[name] for name, _ in model.structure.estimated] + [stock.deviation]
    if model.structure.removals == "estimated_f":
        values.append(np.log1p(stock.removals / stock.parameters["k"] / np.exp(stock.log_depletion[1:])))
    return np.concatenate(values)


def test_the_stock_follows_the_printed_equations(case, truth):
    method, model, position = case
    stock = model.history(position)
    found = {name: value[0] for name, value in stock.parameters.items()}
    biomass = found["k"] * np.exp(stock.log_depletion)
    now, shock = biomass[:-1], np.exp(stock.deviation - found["process_error"] ** 2 / 2)
    grown, catch = now + found["r"] * now * (1 - now / found["k"]), truth["longline"] + truth["net"]
    if method == "effort":
        catch = 100 + (now - 100) * (1 - np.exp(-found["effort_catchability"] * truth["effort"] / 100))
    if method == "estimated_f":
        assert biomass[1:] + stock.removals == pytest.approx(grown * shock)
    else:
        assert stock.removals == pytest.approx(catch.to_numpy())
        assert biomass[1:] == pytest.approx((grown - catch.to_numpy()) * shock)
    assert biomass[0] == pytest.approx(found["k"] * found["initial_depletion"])


def test_the_density_of_a_position_is_the_priors_times_the_jacobian(case):
    method, model, position = case
    values, years = natural(model, position), len(model.years)
    priors = [(0.2, 0.5), (15_000, 0.5), (0.9, 0.2), (0.05, 0.3)] + [(0.2, 0.5)] * (method != "fixed")
    medians, spreads = np.array(priors).T
    expected = stats.lognorm(spreads, scale=medians).logpdf(values[: len(priors)]).sum()
    expected += stats.norm(0, values[3]).logpdf(values[len(priors) :][:years]).sum()
    if method == "estimated_f":
        expected += stats.halfnorm(scale=values[4]).logpdf(values[-years:]).sum()
    steps = 1e-6 * np.eye(model.size)
    jacobian = [(natural(model, position + step) - natural(model, position - step)) / 2e-6 for step in steps]
    assert model.history(position).log_prior == pytest.approx(
        expected + np.linalg.slogdet(jacobian)[1], abs=1e-5
    )


def test_idle_years_leave_the_density_as_it_is(case):
    _, model, position = case
    inputs, free = with_idle_years(model)
    padded = np.zeros(model.structure.size(20))
    padded[free] = position
    assert log_posterior(model.structure, inputs, padded) == pytest.approx(model.log_density(position))


@pytest.mark.parametrize(
    ("errors", "spread"),
    [
        ({}, np.sqrt(np.log(1 + 0.05**2))),
        ({"cv_as_se_log": True}, 0.05),
        ({"method": "estimated", "prior": 0.12}, 0.12),
        ({"method": "added", "prior": 0.12, "cv_as_se_log": True}, 0.17),
        ({"method": "added", "prior": 0.12, "cv_as_se_log": True, "addition": "variance"}, 0.13),
    ],
)
def test_the_likelihoods_are_lognormal(job, truth, errors, spread):
    model = model_of(job(index_error=errors, removals={"method": "estimated_f", **REMOVALS["estimated_f"]}))
    stock = model.history(starting_points(model, 1, np.random.default_rng(2))[0])
    residuals = np.log(truth["index"]) - stock.log_depletion[:-1]
    catch = stats.norm(np.log(stock.removals) - 0.3**2 / 2, 0.3).logpdf(np.log(truth["longline"] + 100))
    assert log_likelihoods(model.structure, model.inputs, stock) == pytest.approx(
        {"index": stats.norm(residuals.mean(), spread).logpdf(residuals).sum(), "catch": catch.sum()}
    )


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"multiplier": 2}, lambda catch: 2 * catch),
        ({"reverse": True}, lambda catch: catch[::-1]),
        ({"first_year_multiplier": 3}, lambda catch: catch * (3 - np.arange(17) / 8)),
        ({"constant": {"value": 0.6, "units": "thousand_t"}}, lambda catch: np.full(17, 600)),
    ],
)
def test_the_catch_can_be_changed(job, truth, changes, expected):
    recorded = (truth["longline"] + truth["net"]).to_numpy()
    assert model_of(job(catch=changes)).inputs.fishery.catch == pytest.approx(expected(recorded))
