"""Fit on the workers of a Dask scheduler. Jobs and results travel as bytes, so no disk is shared."""

import logging
import pickle
import time
import uuid
from collections.abc import Callable, Iterator, Mapping
from itertools import chain, islice
from queue import Empty, SimpleQueue
from typing import Any

from stockpaper.errors import FitError, InputError
from stockpaper.fitting.job import Job, shape
from stockpaper.fitting.result import Result
from stockpaper.runs.attempt import attempt, crashed
from stockpaper.runs.cluster_watch import Watch
from stockpaper.runs.storage import decode, encode
from stockpaper.runs.versions import code_digest, library_versions

CONNECT_SECONDS = 10
_CHECK_SECONDS = 5
_ANSWER_SECONDS = 120


class DaskExecutor:
    def __init__(self, address: str) -> None:
        self.address = address

    def run(self, jobs: Mapping[str, Job]) -> Iterator[tuple[str, Result]]:
        client = self._connect()
        try:
            yield from self._run(client, jobs)
        except OSError:
            raise self._lost() from None
        finally:
            client.close()  # which cancels the jobs that are still waiting

    def _connect(self) -> Any:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                "A scheduler needs Dask. Install it: pip install 'stockpaper[cluster]'"
            ) from None
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # we explain its failures
        try:
            return Client(self.address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(
                f"The Dask scheduler at {self.address} cannot be reached ({error}). Start it with "
                "`dask scheduler`, and give the address that it prints, such as tcp://127.0.0.1:8786."
            ) from None

    def _run(self, client: Any, jobs: Mapping[str, Job]) -> Iterator[tuple[str, Result]]:
        # Jobs of one shape go together, so that a worker compiles each model once and then keeps to it.
        waiting: Iterator[str] = iter(sorted(jobs, key=lambda key: repr(shape(jobs[key]))))
        running: dict[Any, str] = {}
        finished: SimpleQueue[Any] = SimpleQueue()
        task, watch = _remote_task(), Watch(self.address)
        threads, checked = 0, float("-inf")
        while True:
            if finished.empty() and time.monotonic() - checked > _CHECK_SECONDS:
                workers, checked = self._ask(client, "identity")["workers"], time.monotonic()
                threads = sum(worker["nthreads"] for worker in workers.values())
                if stalled := watch.stalled(workers, len(running)):
                    waiting = chain(self._take_back(client, stalled, running), waiting)
            # Enough to keep every worker busy, without holding a whole grid's data on the scheduler.
            for key in islice(waiting, max(0, 64 + 4 * threads - len(running))):
                job = jobs[key]
                arguments = (job.model, fingerprint(job.model), pickle.dumps(job))
                future = client.submit(task, *arguments, key=f"fit-{uuid.uuid4().hex[:8]}-{key}")
                running[future] = key
                future.add_done_callback(finished.put)
            if not running:
                return
            try:
                future = finished.get(timeout=1)
            except Empty:
                continue
            if future in running:
                key = running.pop(future)
                yield key, self._result(future, jobs[key])
                watch.progressed()

    def _ask(self, client: Any, question: str) -> Any:
        """The client's own methods wait for ever on a scheduler that is connected but frozen."""
        if client.status != "running" or client.scheduler is None:
            raise self._lost()
        return client.sync(getattr(client.scheduler, question), callback_timeout=_ANSWER_SECONDS)

    def _take_back(self, client: Any, workers: list[str], running: dict[Any, str]) -> list[str]:
        """Cancel the fits that these workers hold, which Dask would leave with them, and give their keys."""
        processing = self._ask(client, "processing")
        held = {name for worker in workers for name in processing.get(worker, ())}
        futures = [future for future in running if future.key in held]
        client.cancel(futures)
        return [running.pop(future) for future in futures]

    def _result(self, future: Any, job: Job) -> Result:
        from distributed import KilledWorker

        if future.cancelled():
            raise self._lost()
        try:
            reply = future.result()
        except KilledWorker:
            return crashed(job, "Every worker that tried it died. If memory ran out, give the workers more.")
        except OSError:
            raise
        except Exception as error:
            return crashed(job, f"The cluster could not run it: {type(error).__name__}: {error}")
        finally:
            future.release()
        if isinstance(reply, str):
            raise InputError(
                f"A worker of {self.address} would not give this machine's results: {reply}. Install the "
                "same stockpaper and libraries on every worker (from requirements.txt), and restart them."
            )
        return decode(reply)

    def _lost(self) -> FitError:
        return FitError(
            f"The connection to the Dask scheduler at {self.address} was lost. Run the command again; "
            "the fits that are in the cache will not be repeated."
        )


def fingerprint(model: str) -> dict[str, str]:
    """What must be the same on a worker for its results to be stored under this machine's keys."""
    return {"stockpaper's code": code_digest(model)[:12], **library_versions()}


def serve(model: str, expected: dict[str, str], payload: bytes) -> bytes | str:
    """On a worker: the encoded result, or how the worker differs. Any job may reach a worker that is new."""
    own = fingerprint(model)
    if differences := [name for name in expected if own.get(name) != expected[name]]:
        return "; ".join(f"{name} is {own.get(name)} there and {expected[name]} here" for name in differences)
    return encode(attempt(pickle.loads(payload)))


def _remote_task() -> Callable[..., bytes | str]:
    """A nested function travels by value, so the scheduler needs no stockpaper and a worker can say so."""

    def fit(*arguments: Any) -> bytes | str:
        try:
            from stockpaper.runs.cluster import serve as remote_serve

            return remote_serve(*arguments)
        except ImportError as error:
            return f"it cannot load stockpaper ({error})"

    return fit
