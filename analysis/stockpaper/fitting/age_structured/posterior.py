"""The age-structured model's posterior as a `Result`."""

from operator import itemgetter

import jax
import numpy as np
import pandas as pd

from stockpaper.errors import FitError
from stockpaper.fitting.age_structured import scenarios, summary, tables
from stockpaper.fitting.age_structured.assembly.problem import Problem
from stockpaper.fitting.age_structured.programs import Expansion, Surface
from stockpaper.fitting.age_structured.project import future_deviations, outlook_of_draws
from stockpaper.fitting.age_structured.sampling import Posterior, sample
from stockpaper.fitting.age_structured.search import allowed_shortfall, optima, untaken_catch
from stockpaper.fitting.age_structured.space import Space
from stockpaper.fitting.draws import Sample, by_year, estimates, limits, projection_table
from stockpaper.fitting.job import Job
from stockpaper.fitting.result import POLICIES, Result
from stockpaper.inputs.settings.age_parameters import DEVIATIONS
from stockpaper.models.age_structured.objective import State
from stockpaper.models.age_structured.projection import PROJECTED
from stockpaper.models.age_structured.quantities import Derived

_FOR_IMPACT = 200
"""How many draws the impact of each fishery is worked out for."""


def fit_posterior(job: Job, problem: Problem, surface: Surface) -> Result:
    """A run that did not converge keeps only its diagnostics."""
    if not problem.ledger.free:
        raise FitError("No parameter is estimated, so there is no posterior. Give ln R0 its `min` and `max`.")
    if names := _without_density(problem):
        raise FitError(
            f"The posterior of {' and '.join(names)} cannot be sampled: the penalty on the deviations is not "
            "a whole density in it, and would act as a strong prior. Hold it with `age_structured.fixed`, at "
            "the maximum-likelihood estimate for instance."
        )
    best, rng = optima(problem, surface, job.start), np.random.default_rng(job.settings.seed)
    if untaken := untaken_catch(problem, best.theta, best.found):
        raise FitError(untaken)
    posterior = sample(problem, surface, best, rng)
    diagnostics = {name: float(value) for name, value in posterior.diagnostics.items()}
    if posterior.faults:
        problems = (
            f"The posterior's sampler did not converge: {'; '.join(posterior.faults)}. Give priors to the "
            "parameters that the data do not inform, or raise `age_structured.sampler.draws`.",
        )
        return Result(job.model, False, problems, diagnostics=diagnostics)
    return _summarise(job, problem, surface, posterior, diagnostics, rng)


def _without_density(problem: Problem) -> list[str]:
    """The estimated parameters of a penalty that lacks their normalising term, or has one too many."""
    names = ["recruitment.autocorrelation"]
    for name, parameter in problem.ledger.varying.items():
        if walk := parameter.deviations:
            with_log_sd = walk.penalty == "with_log_sd"
            correlated = with_log_sd or walk.effect in ("reverting_walk", "bounded_walk")
            names += [f"{name}.deviations.autocorrelation"] * correlated
            names += [f"{name}.deviations.sd"] * with_log_sd
    return [parameter.name for parameter in problem.ledger.free if parameter.name in names]


def _of_state(state: State) -> State:
    """The parts whose posterior is summarised."""
    parts = {"life": None, "gears": None, "fleets": None, "stock": None, "start": None}
    predictions = {
        name: part if name == "index" else part._replace(expected=None, se=None)
        for name, part in state.predictions.items()
    }
    return state._replace(**parts, past=state.past._replace(numbers=None, z=None), predictions=predictions)  # type: ignore[arg-type]


def _summarise(
    job: Job,
    problem: Problem,
    surface: Surface,
    posterior: Posterior,
    diagnostics: dict[str, float],
    rng: np.random.Generator,
) -> Result:
    chains, count, size = posterior.thetas.shape
    sampled, thetas = Sample(chains, count, posterior.source_size), posterior.thetas.reshape(-1, size)
    derived, states = surface.at_each(thetas, _of_state)
    draws = {name: values.reshape(chains, count) for name, values in derived.quantities.items()}
    series = {name: values[:, : len(problem.years)] for name, values in derived.series.items()}
    with np.errstate(invalid="ignore"):
        quantities = estimates(draws, sampled)
    typical = surface.expand(Space([], posterior.typical), np.zeros(0))
    means = typical._replace(state=jax.tree.map(lambda values: values.mean(0), states))
    medians = jax.tree.map(lambda values: np.median(values, axis=0), states)
    likelihood, by_fleet = summary.likelihood(problem, means)
    parameters = _parameters(problem, thetas)
    made = {"likelihood": by_fleet, "parameters": parameters}
    made["index_fit"] = _index_fit(problem, typical._replace(state=medians), states)
    for parameter in problem.ledger.free:
        if not parameter.name.startswith(DEVIATIONS):
            draws[f"parameter/{parameter.name}"] = posterior.thetas[..., parameter.place]
    if job.detail == "full":
        central = typical._replace(state=typical.state._replace(past=medians.past))
        made |= tables.details(problem, central, posterior.typical)
        made |= _curves(problem, surface, typical, thetas, derived)
        paths = _projections(problem, surface, derived, rng)
        made["projection"] = projection_table(paths, problem.years[-1], sampled)
        yearly = {f"series/{name}": values for name, values in series.items()}
        yearly |= {f"projection/{policy}/{name}": values for (policy, name), values in paths.items()}
        draws |= {name: sampled.thinned(values) for name, values in yearly.items()}
    proxy = problem.settings.fishing.msy_proxy is not None
    problems = summary.reference_point_problems(quantities, proxy) or _untaken(problem, states.shortfall)
    at_limit = derived.outlook.f_at_msy.sum(1) > 0.999 * problem.settings.fishing.max_f
    diagnostics = diagnostics | {"catch_shortfall": max(float(medians.shortfall), 0.0)}
    return Result(
        job.model,
        converged=not problems,
        problems=problems,
        objective=sum(likelihood.values()),
        likelihood=likelihood,
        quantities=quantities,
        series={name: by_year(values, problem.years) for name, values in series.items()},
        tables=made,
        draws=draws,
        diagnostics=diagnostics | {"fmsy_at_limit": float(at_limit.mean() > 0.1)} | summary.proxy(problem),
        parameters=dict(zip(parameters["name"], parameters["estimate"].tolist(), strict=True)),
        outlook=outlook_of_draws(job, derived),
    )


def _untaken(problem: Problem, shortfalls: np.ndarray) -> tuple[str, ...]:
    if (share := np.mean(shortfalls > allowed_shortfall(problem).max())) <= 0.05:
        return ()
    return (
        f"In {share:.0%} of the posterior's draws the stock is too small to give the catch. Lower "
        "`age_structured.fishing.catch_se_log`, or check the catch's units.",
    )


def _parameters(problem: Problem, thetas: np.ndarray) -> pd.DataFrame:
    free = sorted(problem.ledger.free, key=lambda parameter: parameter.name.startswith(DEVIATIONS))
    names, places, low, high, phases, _ = map(list, zip(*free, strict=True))
    values, initial = thetas[:, places], problem.ledger.theta({})[places]
    columns = {"name": names, **limits(values), "sd": values.std(0), "initial": initial}
    return pd.DataFrame(columns | {"min": low, "max": high, "phase": phases, "at_bound": False})


def _index_fit(problem: Problem, medians: Expansion, states: State) -> pd.DataFrame:
    table = tables.index_fit(problem, medians)
    if table.empty:
        return table
    found = limits(states.predictions["index"].expected[:, : len(table)])
    return table.assign(lower=found["lower"], upper=found["upper"])


def _curves(
    problem: Problem, surface: Surface, typical: Expansion, thetas: np.ndarray, derived: Derived
) -> dict[str, pd.DataFrame]:
    """The curves of the typical parameters, with yield scaled to the median MSY; and the median impact."""
    made = scenarios.curve_tables(problem, surface, typical)
    made["yield_curve"]["yield"] *= np.median(derived.quantities["msy"]) / typical.derived.quantities["msy"]
    gains, rows = [], made["impact"]["year"].to_numpy() - problem.years.start
    for theta in thetas[:: max(len(thetas) // _FOR_IMPACT, 1)]:
        found = surface.expand(Space([], theta), np.zeros(0))
        without = scenarios.curve_tables(problem, surface, found)["impact"]
        gains.append(without["spawning_output"].to_numpy() / found.derived.series["spawning_output"][rows])
    fished = np.median(derived.series["spawning_output"], axis=0)[rows]
    made["impact"]["spawning_output"] = np.median(gains, axis=0) * fished
    return made


def _projections(
    problem: Problem, surface: Surface, derived: Derived, rng: np.random.Generator
) -> dict[tuple[str, str], np.ndarray]:
    """By policy and quantity, with the axes (draw, year). Every policy meets the same deviations."""
    assert derived.background is not None
    background, horizon = derived.background, max(problem.run.projection.horizons)
    future = future_deviations(problem, background.sigma_r, horizon, rng, background.persistence)
    policies = jax.device_put(scenarios.policies(problem))
    paths = np.array(
        [
            surface.trajectory(jax.tree.map(itemgetter(draw), derived.outlook), policies, deviations)
            for draw, deviations in enumerate(future)
        ]
    )
    return {
        (policy, name): paths[:, row, column]
        for column, policy in enumerate(POLICIES)
        for row, name in enumerate(PROJECTED)
    }
