"""Fit the age-structured model to a job, or evaluate it at given values."""

from dataclasses import replace

import numpy as np

from stockpaper.errors import InputError
from stockpaper.fitting.age_structured import summary, tables, validate
from stockpaper.fitting.age_structured.assembly.problem import Problem, assemble
from stockpaper.fitting.age_structured.programs import Expansion, Surface
from stockpaper.fitting.age_structured.project import outlook_of_optimum
from stockpaper.fitting.age_structured.scenarios import scenario_tables
from stockpaper.fitting.age_structured.search import search, untaken_catch
from stockpaper.fitting.age_structured.space import Space
from stockpaper.fitting.job import Job
from stockpaper.fitting.result import Result


def fit(job: Job) -> Result:
    """Maximum likelihood with delta-method errors, or the posterior. A fit that fails says why."""
    if job.detail == "evaluation":
        return evaluate(job)
    problem = _problem(job)
    surface = Surface(problem.model, problem.ledger.theta({}))
    if problem.settings.estimation.method == "posterior":
        from stockpaper.fitting.age_structured.posterior import fit_posterior  # slow to load

        return fit_posterior(job, problem, surface)
    best = search(problem, surface, job.start)
    root = np.full((1, len(best.space.free)), np.nan) if best.root is None else best.root
    result = _result(job, problem, surface, best.theta, best.found, root, best.problems)
    fit_tables, diagnostics = summary.convergence(problem, best, root, job.detail == "full")
    diagnostics["gradient_evaluations"] = float(surface.gradients)
    return replace(result, tables=result.tables | fit_tables, diagnostics=result.diagnostics | diagnostics)


def evaluate(job: Job) -> Result:
    """The model with no fit: estimated parameters are as in `job.start`, or else as in the settings.

    Standard errors are zero. It counts as converged if it is finite and the stock could give its catch.
    """
    problem = _problem(job)
    theta = problem.ledger.theta(job.start)
    surface = Surface(problem.model, theta)
    found = surface.expand(Space([], theta), np.zeros(0))
    reason = untaken_catch(problem, theta, found)
    if not np.isfinite(found.value):
        reason = "The model gives no finite likelihood at these values."
    return _result(job, problem, surface, theta, found, np.zeros((1, 0)), (reason,) if reason else ())


def _problem(job: Job) -> Problem:
    if problems := validate.problems(job.settings, job.data):
        raise InputError(problems)
    return assemble(job.settings, job.data)


def _result(
    job: Job,
    problem: Problem,
    surface: Surface,
    theta: np.ndarray,
    found: Expansion,
    root: np.ndarray,
    problems: tuple[str, ...],
) -> Result:
    with np.errstate(all="ignore"):
        quantities, status_correlation = summary.quantities(found, root)
        likelihood, by_fleet = summary.likelihood(problem, found)
        made = {"likelihood": by_fleet, "index_fit": tables.index_fit(problem, found)}
        if job.detail == "full":
            made |= tables.details(problem, found, theta) | scenario_tables(problem, surface, found, root)
        series = summary.series(problem, found, root)
        outlook = {} if problems else outlook_of_optimum(job, found, root)
        chosen = summary.threshold_correlation(found, root)
    proxy = problem.settings.fishing.msy_proxy is not None
    problems = problems or summary.reference_point_problems(quantities, proxy)
    apical = float(np.asarray(found.derived.outlook.f_at_msy).sum())
    return Result(
        model="age_structured",
        converged=not problems,
        problems=problems,
        objective=float(found.value) + sum(problem.settings.constants.values()),
        likelihood=likelihood,
        quantities=quantities,
        series=series,
        tables=made,
        diagnostics={
            "status_correlation": status_correlation,
            "catch_shortfall": max(float(found.state.shortfall), 0.0),
            "fmsy_at_limit": float(apical > 0.999 * problem.settings.fishing.max_f),
            **chosen,
            **summary.proxy(problem),
        },
        outlook=outlook,
        parameters={parameter.name: float(theta[parameter.place]) for parameter in problem.ledger.free},
    )
