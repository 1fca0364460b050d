"""The age-structured posterior, against quadrature and against a second sampler."""

from dataclasses import replace

import age_stock
import numpy as np
import pytest
from scipy import integrate

from stockpaper import Study, status
from stockpaper.fitting.age_structured.assembly.problem import assemble
from stockpaper.fitting.age_structured.programs import Surface
from stockpaper.fitting.dispatch import run_job

POSTERIOR = {"estimation": {"method": "posterior"}, "sampler": {"importance_draws": 4000, "draws": 500}}


@pytest.fixture(scope="module")
def job():
    """ln R0 alone is estimated, from an index so noisy that its posterior reaches the upper bound."""
    fixed = {"recruitment.deviations": None, "recruitment.ln_r0.max": 10}
    truth = run_job(replace(age_stock.job(fixed), detail="evaluation")).tables["index_fit"]["expected"]
    noisy = truth * np.random.default_rng(5).lognormal(0, 0.3, len(truth))
    return age_stock.job(fixed | POSTERIOR | {"index_mean_se": 0.6}, index=noisy)


@pytest.fixture(scope="module")
def exact(job):
    """The posterior's distribution function, on a grid of ln R0."""
    problem = assemble(job.settings, job.data)
    surface, grid = Surface(problem.model, problem.ledger.theta({})), np.linspace(6, 10, 801)
    values = np.array([surface.gradient(problem.ledger.theta({"recruitment.ln_r0": at}))[0] for at in grid])
    below = integrate.cumulative_trapezoid(np.exp(values.min() - values), grid, initial=0)
    return grid, below / below[-1]


@pytest.mark.parametrize("method", ["importance", pytest.param("nuts", marks=pytest.mark.slow)])
def test_one_parameter_against_quadrature(job, exact, method):
    model = job.settings.age_structured
    model = model.model_copy(update={"sampler": model.sampler.model_copy(update={"method": method})})
    result = run_job(replace(job, settings=job.settings.model_copy(update={"age_structured": model})))
    assert result.converged, result.problems
    found = result.quantities["ln_r0"]
    shares = np.interp([found.lower, found.estimate, found.upper], *exact)
    assert shares == pytest.approx([0.05, 0.5, 0.95], abs=0.035)
    assert exact[1][-40] < 0.99, "the bound should matter"
    assert all((table["lower"] > 0).all() for name, table in result.series.items() if "deviation" not in name)
    at_fmsy = result.tables["projection"].query("policy == 'fmsy' and quantity == 'f_over_fmsy'")
    assert at_fmsy[["lower", "upper"]].to_numpy() == pytest.approx(1)


def test_an_estimated_sigma_r_keeps_its_prior_where_no_data_inform_it():
    """Were the deviations' priors not whole normal densities, it would pile up at its upper bound."""
    sigma_r = {"recruitment.sigma_r": {"value": 0.3, "min": 0.1, "max": 1}, "recruitment.ln_r0": 12}
    ramp = {"start": 1990, "full_from": 1991, "full_to": 2020, "end": 2021, "max": 0.2}
    job = age_stock.job(
        sigma_r | POSTERIOR | {"fitted_indices": [], "recruitment.deviations.bias_ramp": ramp}
    )
    problem = assemble(job.settings, job.data)
    surface = Surface(problem.model, problem.ledger.theta({}))
    narrow, wide = (
        surface.gradient(problem.ledger.theta({"recruitment.sigma_r": at}))[0] for at in (0.2, 0.4)
    )
    assert wide - narrow == pytest.approx(len(age_stock.YEARS) * np.log(2), abs=1e-6)


def test_a_model_with_nothing_estimated_has_no_posterior():
    result = run_job(age_stock.job(POSTERIOR | {"recruitment.deviations": None, "recruitment.ln_r0": 7}))
    assert not result.converged and "No parameter is estimated" in result.problems[0]


@pytest.mark.slow
def test_both_samplers_cross_the_blue_sharks_two_optima(root):
    """Integrating a Laplace approximation over ln R0 gives a probability near 0.4."""
    study = Study.open(root / "data" / "np-blue-shark", cache=False)
    methods = ("importance", "nuts")
    jobs = (study.job("SS_Posterior", {"age_structured.sampler.method": name}, id=name) for name in methods)
    first, second = (status(result) for result in study.fit(jobs, required=methods).values())
    print(first, second, sep="\n")
    assert first.p_overfished == pytest.approx(0.42, abs=0.05)
    assert first.p_overfished == pytest.approx(second.p_overfished, abs=0.05)
    assert first.p_overfishing == pytest.approx(second.p_overfishing, abs=0.03)
