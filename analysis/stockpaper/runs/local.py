"""Fit on this machine's cores."""

import atexit
import math
import os
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue

import psutil

from stockpaper.fitting.job import Job
from stockpaper.fitting.result import Result
from stockpaper.runs.attempt import attempt, crashed
from stockpaper.runs.schedule import Schedule
from stockpaper.runs.storage import decode
from stockpaper.runs.worker import Worker

WORKER_MEMORY = 1_100_000_000
"""Bytes. A worker that has grown past this, by keeping compiled models, is replaced between jobs."""


def usable_cores() -> int:
    """The cores that this process may use, or fewer if memory could not hold a worker for each."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    memory = psutil.virtual_memory().total
    with suppress(OSError, ValueError):  # a container's share, where it has one
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        cores = min(cores, math.ceil(int(quota) / int(period)))
    with suppress(OSError, ValueError):
        memory = min(memory, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return max(1, min(cores, memory // WORKER_MEMORY - 1))


class LocalExecutor:
    """Worker processes. They live on between batches, and so compile each model once."""

    def __init__(self, workers: int) -> None:
        self.workers = workers
        self._pool: list[Worker] = []
        self._replies: SimpleQueue[tuple[Worker, bytes | None]] = SimpleQueue()
        self._in_use = threading.Lock()
        atexit.register(self.close)

    def run(self, jobs: Mapping[str, Job]) -> Iterator[tuple[str, Result]]:
        if (len(jobs) == 1 and not self._pool) or not self._in_use.acquire(blocking=False):
            yield from ((key, attempt(job)) for key, job in jobs.items())
            return
        busy: dict[Worker, tuple[str, float, bool]] = {}
        try:
            yield from self._run(jobs, busy)
        finally:
            for worker in busy:  # after an interrupt
                self._retire(worker)
            self._in_use.release()

    def close(self) -> None:
        """Stop the workers. Another batch would start new ones."""
        for worker in list(self._pool):
            self._retire(worker)

    def _run(
        self, jobs: Mapping[str, Job], busy: dict[Worker, tuple[str, float, bool]]
    ) -> Iterator[tuple[str, Result]]:
        schedule, retried = Schedule(jobs), set()
        self._assign(jobs, schedule, busy)
        while busy:
            try:
                worker, reply = self._replies.get(timeout=1)  # Windows cannot interrupt an endless wait
            except Empty:
                continue
            if worker not in busy:
                continue
            key, started, first = busy.pop(worker)
            result = None
            if reply is not None:
                schedule.record(key, time.monotonic() - started, first)
                result = decode(reply)
                if self._overgrown(worker):
                    self._retire(worker)
            elif key not in retried:
                self._retire(worker)
                retried.add(key)  # the job may be innocent
                schedule.put_back(key)
            else:
                code = self._retire(worker)
                reason = f"Its process died twice (exit code {code}). If memory ran out, use fewer `--jobs`."
                result = crashed(jobs[key], reason)
            self._assign(jobs, schedule, busy)
            if result is not None:
                yield key, result

    def _assign(
        self, jobs: Mapping[str, Job], schedule: Schedule, busy: dict[Worker, tuple[str, float, bool]]
    ) -> None:
        for worker in [worker for worker in self._pool if worker not in busy]:
            if worker.process.poll() is not None:
                self._retire(worker)
        wanted = schedule.waiting_shapes()
        idle = sorted((w for w in self._pool if w not in busy), key=lambda w: -len(w.shapes & wanted))
        for slot in [*idle, *[None] * (self.workers - len(self._pool))]:
            others = {kind for other in busy for kind in other.shapes}
            if (key := schedule.take(slot.shapes if slot else set(), others)) is None:
                continue
            if (worker := slot or Worker(self._replies)) is not slot:
                self._pool.append(worker)
            busy[worker] = (key, time.monotonic(), schedule.shapes[key] not in worker.shapes)
            worker.shapes.add(schedule.shapes[key])
            worker.submit(jobs[key])

    def _overgrown(self, worker: Worker) -> bool:
        try:
            process = psutil.Process(worker.process.pid)
            # In a virtual environment on Windows, the process that was started is only a launcher.
            family = [process, *process.children()] if os.name == "nt" else [process]
            memory = sum(member.memory_info().rss for member in family)
        except psutil.Error:
            return False
        # A model that needs this much from the start would gain nothing from a new worker.
        worker.settled_memory = worker.settled_memory or memory
        return memory > max(WORKER_MEMORY, 1.3 * worker.settled_memory)

    def _retire(self, worker: Worker) -> int:
        self._pool.remove(worker)
        return worker.stop()
