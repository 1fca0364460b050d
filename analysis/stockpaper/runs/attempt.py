"""Fit a job so that whatever goes wrong in it stops no other."""

import os
import traceback
from functools import cache
from importlib import import_module
from pathlib import Path

from threadpoolctl import ThreadpoolController

from stockpaper.errors import StockpaperError
from stockpaper.fitting.dispatch import run_job
from stockpaper.fitting.job import Job
from stockpaper.fitting.result import Result
from stockpaper.runs.versions import PACKAGE


def attempt(job: Job) -> Result:
    """The job's result, or a failed one that says why. With STOCKPAPER_DEBUG set, tracebacks are shown."""
    try:
        with _thread_pools().limit(limits=1):
            return run_job(job)
    except StockpaperError as error:
        return Result(job.model, converged=False, problems=error.problems)
    except Exception as error:
        if os.environ.get("STOCKPAPER_DEBUG"):
            traceback.print_exc()
        ours = [f for f in traceback.extract_tb(error.__traceback__) if PACKAGE in Path(f.filename).parents]
        place = f" in {Path(ours[-1].filename).name}, line {ours[-1].lineno}" if ours else ""
        message = str(error).strip().partition("\n")[0][:300]
        return crashed(job, f"The fit stopped on {type(error).__name__}{place}: {message}")


@cache
def _thread_pools() -> ThreadpoolController:
    """A fit's matrices are so small that more threads only spin, and they would change the order of sums."""
    import_module("scipy.linalg")  # it brings a second BLAS
    return ThreadpoolController()


def crashed(job: Job, reason: str) -> Result:
    return Result(job.model, converged=False, problems=(reason,), diagnostics={"crashed": 1.0})


def has_crashed(result: Result) -> bool:
    return "crashed" in result.diagnostics
