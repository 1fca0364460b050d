"""Fit the spatial model to a job, or evaluate it at given values."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from stockpaper.errors import InputError
from stockpaper.fitting.job import Job
from stockpaper.fitting.result import Result
from stockpaper.fitting.spatial import summary, tables, validate
from stockpaper.fitting.spatial.assembly import Problem, assemble
from stockpaper.fitting.spatial.programs import Surface
from stockpaper.fitting.spatial.project import outlook_of, projection_table
from stockpaper.fitting.spatial.search import Fit, search
from stockpaper.inputs.settings.spatial import SPATIAL


def fit(job: Job) -> Result:
    """Maximum penalised likelihood, with delta-method errors. An evaluation is at `job.start`, with none."""
    if problems := validate.problems(job.settings, job.data):
        raise InputError(problems)
    problem = assemble(job.settings, job.data)
    if job.detail == "evaluation":
        return _result(job, problem, problem.ledger.theta(dict(job.start)), None, ())
    best, estimation = search(problem, job.start), problem.layout.settings.estimation
    # A point of a profile, or a jitter, is wanted only for its estimates.
    wanted = best.minimum.converged and (job.detail == "full" or not (estimation.target or estimation.jitter))
    result = _result(
        job, problem, best.theta, best if wanted else None, summary.search_problems(problem, best)
    )
    made, diagnostics = summary.convergence(problem, best)
    return replace(result, tables=result.tables | made, diagnostics=result.diagnostics | diagnostics)


def _result(
    job: Job, problem: Problem, theta: np.ndarray, best: Fit | None, problems: tuple[str, ...]
) -> Result:
    surface = Surface(problem.model, theta, problem.ledger.free_places)
    state, derived, catch = surface.evaluate(theta)
    with np.errstate(all="ignore"):
        found = summary.Summary.of(problem.layout.years, derived, best)
        likelihood, records = tables.likelihood(problem, state), tables.record_fit(problem, state, theta)
        objective = float(sum(score.sum() for score in state.scores.values()))
        if not (problems or np.isfinite(objective)):
            problems = ("The model gives no finite likelihood at these values.",)
        problems = problems or found.problems()
        made = {"likelihood": likelihood, "index_fit": tables.index_fit(problem, records)}
        outlook = (
            outlook_of(job, state, derived.outlook, found.outlook_errors) if best and not problems else {}
        )
        if job.detail == "full" and not problems:
            made |= tables.compositions(problem, state) | tables.biology(problem, state)
            made |= tables.stock(problem, state, derived, catch, partial(surface.without, state))
            made |= {"records": records, "yield_curve": found.yield_curve()}
            made["projection"] = projection_table(problem, outlook)
        return Result(
            model=SPATIAL,
            converged=not problems,
            problems=problems,
            objective=objective,
            likelihood=likelihood.groupby("component", sort=False)["value"].sum().to_dict(),
            quantities=found.quantities(),
            series=found.series(),
            tables=made,
            diagnostics={
                "catch_shortfall": _shortfall(records),
                "fmsy_at_limit": float(derived.at_limit),
                "periods": float(problem.layout.settings.periods),
                **found.correlations(),
            },
            outlook=outlook,
            parameters={entry.name: float(theta[entry.place]) for entry in problem.ledger.free},
        )


def _shortfall(records: pd.DataFrame) -> float:
    """The largest share of a year's catch, in tonnes or in fish, that the model does not take."""
    sums = records.dropna(subset="observed").groupby(["units", "year"])[["observed", "expected"]].sum()
    sums = sums[sums["observed"] > 0.01 * sums["observed"].groupby("units").transform("max")]
    return float(np.nanmax([0, *(1 - sums["expected"] / sums["observed"])]))
