"""A worker process, and its handle in the parent. Jobs come in on stdin and results go out on stdout.

Process pools lose every running job when one worker dies, cannot send a job to a chosen worker, and leave
their workers running when the parent is killed. A pipe has none of these faults: it closes with its owner.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from queue import SimpleQueue

from stockpaper.fitting.job import Job
from stockpaper.runs.attempt import attempt
from stockpaper.runs.progress import terminal_descriptor
from stockpaper.runs.schedule import Shape
from stockpaper.runs.storage import encode

_ONE_THREAD = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


class Worker:
    """Starts a process, and puts `(self, bytes)` in `replies` for each result, then `(self, None)`."""

    def __init__(self, replies: "SimpleQueue[tuple[Worker, bytes | None]]") -> None:
        self.shapes: set[Shape] = set()
        self.settled_memory = 0
        environment = {"MALLOC_ARENA_MAX": "2", **os.environ, **dict.fromkeys(_ONE_THREAD, "1")}
        environment["PYTHONPATH"] = os.pathsep.join(path for path in sys.path if path)
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=terminal_descriptor(),
            env=environment,
        )
        self._jobs: SimpleQueue[Job | None] = SimpleQueue()
        threading.Thread(target=self._converse, args=(replies,), daemon=True).start()

    def submit(self, job: Job) -> None:
        self._jobs.put(job)

    def stop(self) -> int:
        """End the process, and give its exit code."""
        self._jobs.put(None)
        self.process.kill()
        return self.process.wait()

    def _converse(self, replies: "SimpleQueue[tuple[Worker, bytes | None]]") -> None:
        assert self.process.stdin and self.process.stdout
        try:
            with (
                suppress(OSError, EOFError, pickle.UnpicklingError),
                self.process.stdin as requests,
                self.process.stdout as results,
            ):
                while (job := self._jobs.get()) is not None:
                    pickle.dump(pickle.dumps(job), requests)
                    requests.flush()
                    replies.put((self, pickle.load(results)))
        finally:
            replies.put((self, None))


def serve() -> None:
    """Fit jobs until the parent goes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what an interrupt stops
    requests, results = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # Stray output must not enter the stream of results. On Windows, a pending read of stdin stalls imports.
    os.dup2(2, 1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    jobs: SimpleQueue[bytes] = SimpleQueue()

    def listen() -> None:
        try:
            while True:
                jobs.put(pickle.load(requests))
        finally:
            os._exit(0)  # even in the middle of a fit

    threading.Thread(target=listen, daemon=True).start()
    while True:
        pickle.dump(encode(attempt(pickle.loads(jobs.get()))), results)
        results.flush()


if __name__ == "__main__":
    try:
        serve()
    except BaseException:
        sys.excepthook(*sys.exc_info())
        os._exit(1)  # a normal exit would wait for the listening thread's file
