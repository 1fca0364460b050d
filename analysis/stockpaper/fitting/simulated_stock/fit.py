"""One stock from the operating model, drawn with the job's seed."""

from dataclasses import replace

from stockpaper.fitting.job import Job
from stockpaper.fitting.result import Result
from stockpaper.fitting.simulated_stock.operating import simulate


def fit(job: Job) -> Result:
    """The true quantities and series, and a table `indices` with each simulated `value` and its `expected`.

    It counts as converged if the stock has an MSY and could give the catch.
    """
    simulation = simulate(replace(job, model="age_structured"), job.settings.seed)
    truth = simulation.truth
    expected = truth.tables["index_fit"][["year", "index", "expected"]]
    indices = simulation.data.indices[["year", "index", "value"]].merge(expected)
    return Result(
        job.model,
        converged=truth.converged and simulation.catch_taken,
        problems=truth.problems,
        quantities=truth.quantities,
        series=truth.series,
        tables={"indices": indices},
    )
