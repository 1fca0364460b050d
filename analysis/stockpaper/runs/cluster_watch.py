"""Notice Dask workers that have stopped working. The scheduler itself would wait for them for ever."""

import time
from collections.abc import Mapping
from typing import Any

from stockpaper.errors import FitError
from stockpaper.runs.progress import say

STALLED_SECONDS = 30
"""How long a worker may be paused and idle, or silent, before it counts as stalled."""
REMINDER_SECONDS = 300

_MORE_MEMORY = (
    "Dask pauses a worker at 80% of its memory limit, and a worker keeps the models that it has compiled. "
    "Start the workers again with a larger `--memory-limit`, 2 GB or more for each process"
)


class Watch:
    """Follows the scheduler's account of its workers."""

    def __init__(self, address: str) -> None:
        self.address = address
        self._states: dict[str, tuple[Any, float]] = {}
        """What each worker was last seen doing, and since when."""
        self._said: set[str] = set()
        self.progressed()

    def progressed(self) -> None:
        self._last_fit = self._last_news = time.monotonic()

    def stalled(self, workers: Mapping[str, Mapping[str, Any]], fits: int) -> list[str]:
        """The paused workers whose fits should go elsewhere. Raises FitError if no other is left."""
        now, stalled = time.monotonic(), []
        if not workers:
            self._say_once(f"Waiting for workers to join {self.address}")
        for name, worker in workers.items():
            paused = worker["status"] == "paused"
            if paused:
                self._say_once(f"The worker {name} has paused for lack of memory. {_MORE_MEMORY}.")
            # A paused worker finishes the fit that it has begun.
            idle = paused and not worker["metrics"].get("task_counts", {}).get("executing")
            state = "idle" if idle else worker["last_seen"]
            if name not in self._states or self._states[name][0] != state:
                self._states[name] = state, now
            elif now - self._states[name][1] < STALLED_SECONDS:
                continue
            elif idle:
                stalled.append(name)
            else:
                self._say_once(
                    f"The worker {name} has stopped answering. Its fits will move to another when the "
                    "scheduler gives it up, by default after five minutes."
                )
        if workers and len(stalled) == len(workers) and now - self._last_fit >= STALLED_SECONDS:
            raise FitError(
                f"Every worker of {self.address} has paused for lack of memory, so no fit can go on. "
                f"{_MORE_MEMORY}, and run the command again; the fits that are in the cache will not be "
                "repeated."
            )
        if now - self._last_news >= REMINDER_SECONDS:
            running = sum(worker["status"] == "running" for worker in workers.values())
            say(f"Still waiting on {self.address}. Fits sent: {fits:,}; workers running: {running:,}")
            self._last_news = now
        return stalled

    def _say_once(self, text: str) -> None:
        if text not in self._said:
            self._said.add(text)
            say(text)
