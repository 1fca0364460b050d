"""The samplers against quadrature, exact distributions, ArviZ and simulation-based calibration."""

from dataclasses import replace

import numpy as np
import pytest
from arviz_stats.base import array_stats
from folders import lognormal
from scipy import signal, stats
from scipy.special import logsumexp

from stockpaper.advice.evidence import bayes_factor
from stockpaper.fitting.production.build import build_model
from stockpaper.fitting.production.sampling import sample
from stockpaper.inference.convergence import effective_size, r_hat_and_size
from stockpaper.inference.evidence import bridge_evidence
from stockpaper.inference.nuts import sample_nuts


def quadrature(truth, median_r):
    """The log marginal likelihood, and the posterior median of MSY, of the Schaefer model on a grid."""
    scores, step = np.linspace(-5, 5, 501, retstep=True)
    r, k = np.meshgrid(median_r * np.exp(0.5 * scores), 15_000 * np.exp(0.5 * scores), sparse=True)
    stock = [k + 0 * r]
    for catch in truth["longline"] + truth["net"]:
        stock.append(np.maximum(stock[-1] + r * stock[-1] * (1 - stock[-1] / k) - catch, 1e-9))
    residuals = np.log(truth["index"].to_numpy()) - np.log(np.stack(stock[:-1], axis=-1))
    errors = stats.norm(residuals.mean(axis=-1, keepdims=True), np.sqrt(np.log(1 + 0.05**2)))
    prior = stats.norm.logpdf(scores) + np.log(step)
    mass = np.where(stock[-1] > 1e-9, errors.logpdf(residuals).sum(axis=-1) + prior + prior[:, None], -np.inf)
    weights = np.exp(mass - mass.max()).ravel()
    return logsumexp(mass), np.quantile((r * k / 4).ravel(), 0.5, weights=weights, method="inverted_cdf")


@pytest.mark.parametrize("method", ["importance", "nuts"])
def test_the_marginal_likelihood_and_a_bayes_factor_match_quadrature(fit, truth, method):
    results, exact = [], []
    for median in (0.2, 0.1):
        result = fit(r=lognormal(median, 0.5), sampler={"method": method, "importance_draws": 20_000})
        (evidence, msy), found = quadrature(truth, median), result.diagnostics
        assert found["log_marginal_likelihood_error"] < 0.02
        assert abs(found["log_marginal_likelihood"] - evidence) < 4 * found["log_marginal_likelihood_error"]
        assert abs(result.quantities["msy"].estimate - msy) < 4 * result.quantities["msy"].mc_error
        results.append(result)
        exact.append(evidence)
    factor, error = bayes_factor(*results)
    assert abs(factor - np.exp(exact[0] - exact[1])) < 4 * error


def test_bridge_sampling_is_not_upset_by_wildly_improbable_proposals():
    def log_density(points):
        return np.where(abs(points[..., 0]) < 2, 7 - points[..., 0] ** 2 / 2, -1e250)

    random = np.random.default_rng(3)
    draws = stats.truncnorm(-2, 2).rvs((4, 1000, 1), random_state=random)
    evidence, error = bridge_evidence(log_density, draws, log_density(draws), random)
    exact = 7 + np.log(np.sqrt(2 * np.pi) * (2 * stats.norm.cdf(2) - 1))
    assert abs(evidence - exact) < 4 * error < 0.05


def funnel(structure, inputs, position):
    """Neal's funnel: the first coordinate is standard normal, and is the log scale of the others."""
    scale, rest = position[0], position[1:]
    return -(scale**2) / 2 - len(rest) * scale - (rest**2).sum() * np.e ** (-2 * scale) / 2


def test_subdivided_steps_keep_the_target_in_the_neck_of_a_funnel():
    random = np.random.default_rng(1)
    lengths = {"draws": 25_000, "warmup": 1000, "target_acceptance": 0.8}
    chains = sample_nuts(
        funnel, None, (), random.normal(size=(4, 4)), random, free=np.ones(4, bool), **lengths
    )
    limits = np.array([-2.5, -2, -1, 0, 1, 2])
    below, exact = chains.positions[..., :1] < limits, stats.norm.cdf(limits)
    error = np.sqrt(exact * (1 - exact) / effective_size(below))
    assert (abs(below.mean(axis=(0, 1)) - exact) < 4 * error).all() and error.max() < 0.01
    assert not chains.divergent.any()


def test_r_hat_and_effective_size_are_arvizs():
    noise = np.random.default_rng(4).standard_normal((4, 600, 4))
    draws = np.stack([signal.lfilter([1], [1, -lag], noise[..., 0]) for lag in (-0.3, 0, 0.9)], axis=-1)
    draws = np.concatenate([draws, noise[..., 1:2] + np.arange(4)[:, None, None] / 5], axis=-1)
    r_hat, size = r_hat_and_size(draws)
    axes = {"chain_axis": 0, "draw_axis": 1}
    assert r_hat == pytest.approx(array_stats.rhat(draws, **axes), abs=1e-4)
    assert size == pytest.approx(array_stats.ess(draws, **axes), rel=0.02)


def draw_stock(catch, random):
    """r, K, the first and the last depletion, and an index, from the priors of a stock that lasts."""
    while True:
        r, k, first = np.array([0.2, 15_000, 0.9]) * np.exp(random.normal(0, [0.5, 0.5, 0.1]))
        stock = [first * k]
        for taken in catch:
            left = stock[-1] + r * stock[-1] * (1 - stock[-1] / k) - taken
            stock.append(max(left, 0) * random.lognormal(-(0.05**2) / 2, 0.05))
        if stock[-1] > 0:
            return [r, k, first, stock[-2] / k], stock[:-1] * random.lognormal(0, 0.15, len(catch))


def calibration_ranks(job, truth, count, assumed_error):
    """Where each true value falls among its posterior's draws, from 0 to 1 (Talts et al. 2018)."""
    base = job(
        process_error=0.05,
        initial_depletion=lognormal(0.9, 0.1),
        catch={"multiplier": 0.5},
        indices={"cpue": {"cv": assumed_error}},
        index_error={"cv_as_se_log": True},
        sampler={"chains": 2, "draws": 200, "warmup": 150, "attempts": 1},
    )
    (stocks, random), ranks = np.random.default_rng(8).spawn(2), []
    for _ in range(count):
        true, index = draw_stock((truth["longline"] + truth["net"]) / 2, stocks)
        model = build_model(base.settings, replace(base.data, indices=base.data.indices.assign(value=index)))
        stock = model.history(sample(model, random).positions.reshape(-1, model.size))
        draws = [stock.parameters[name][:, 0] for name in ("r", "k", "initial_depletion")]
        ranks.append(np.mean(np.column_stack([*draws, np.exp(stock.log_depletion[:, -2])]) < true, axis=0))
    return np.array(ranks)


def uniformity(ranks):
    """The p-value of the ranks and their distances from the middle, with Bonferroni's correction."""
    tests = stats.kstest(np.hstack([ranks, abs(2 * ranks - 1)]), "uniform").pvalue
    return len(tests) * tests.min()


@pytest.mark.parametrize("count", [120, pytest.param(1000, marks=pytest.mark.slow)])
def test_simulation_based_calibration_passes(job, truth, count):
    assert uniformity(calibration_ranks(job, truth, count, assumed_error=0.15)) > 0.01


def test_simulation_based_calibration_catches_a_wrong_likelihood(job, truth):
    assert uniformity(calibration_ranks(job, truth, 40, assumed_error=0.05)) < 0.001
