"""Where jobs are fitted. The choice changes no result."""

import os
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Protocol

from stockpaper.errors import InputError
from stockpaper.fitting.job import Job
from stockpaper.fitting.result import Result
from stockpaper.runs.attempt import attempt
from stockpaper.runs.cluster import DaskExecutor
from stockpaper.runs.local import LocalExecutor, usable_cores

__all__ = ["DaskExecutor", "Executor", "LocalExecutor", "SerialExecutor", "choose_executor"]


class Executor(Protocol):
    def run(self, jobs: Mapping[str, Job]) -> Iterator[tuple[str, Result]]:
        """Yield each key once, with its job's result, as soon as that is ready. A failure is a result too."""


class SerialExecutor:
    """This process."""

    def run(self, jobs: Mapping[str, Job]) -> Iterator[tuple[str, Result]]:
        for key, job in jobs.items():
            yield key, attempt(job)


def choose_executor(jobs: int | None = None, scheduler: str | None = None) -> Executor:
    """The arguments come first, then STOCKPAPER_SCHEDULER and STOCKPAPER_JOBS, then every usable core."""
    if address := scheduler or (None if jobs else os.environ.get("STOCKPAPER_SCHEDULER", "").strip()):
        return DaskExecutor(address)
    chosen = str(jobs if jobs is not None else os.environ.get("STOCKPAPER_JOBS") or usable_cores()).strip()
    if not chosen.isdecimal() or int(chosen) < 1:
        source = "STOCKPAPER_JOBS" if jobs is None else "jobs"
        raise InputError(f"{source} is {chosen!r}. Set it to a whole number, 1 or more.")
    return SerialExecutor() if int(chosen) == 1 else _shared_pool(int(chosen))


@cache
def _shared_pool(workers: int) -> LocalExecutor:
    """All the studies of a process use the same workers."""
    return LocalExecutor(workers)
