"""The time and memory of a command, with all the processes that it starts."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from math import inf
from pathlib import Path

import click
import psutil

ROOT = Path(__file__).resolve().parent.parent
_SAMPLE_SECONDS = 0.2


@dataclass(frozen=True)
class Usage:
    wall: float
    cpu: float
    """Seconds, user and system, of the whole family of processes."""
    memory: float
    """The largest sum of their resident sets, in GB."""
    output: str
    stopped: bool = False
    """Whether it was stopped at its limit of CPU time."""


@dataclass(frozen=True)
class Scratch:
    """A folder whose commands share caches of fits and of compiled code, both empty at first."""

    folder: Path

    def stockpaper(self, *arguments: object, inside: str = "", may_fail: bool = False) -> Usage:
        return self.run([sys.executable, "-m", "stockpaper", *arguments], inside, may_fail)

    def run(
        self, command: Sequence[object], inside: str = "", may_fail: bool = False, limit: float = inf
    ) -> Usage:
        """`may_fail` accepts the exit code 1, which a grid gives if any of its runs did not converge. `limit`
        is in CPU seconds."""
        words = [str(word) for word in command]
        with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as messages:
            before, started = _children_cpu(), time.perf_counter()
            process = subprocess.Popen(
                words, cwd=self.folder / inside, env=self._environment(), stdout=output, stderr=messages
            )
            sampled_cpu, memory = _watch(process, limit)
            wall, cpu = time.perf_counter() - started, max(_children_cpu() - before, sampled_cpu)
            output.seek(0)
            messages.seek(0)
            stopped = sampled_cpu >= limit
            if not stopped and process.returncode not in ((0, 1) if may_fail else (0,)):
                tail = messages.read().decode(errors="replace")[-2000:]
                raise click.ClickException(f"`{' '.join(words)}` ended with {process.returncode}:\n{tail}")
            return Usage(wall, cpu, memory / 1e9, output.read().decode(errors="replace"), stopped)

    def _environment(self) -> dict[str, str]:
        kept = {name: value for name, value in os.environ.items() if not name.startswith("STOCKPAPER_")}
        kept.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
        return kept | {
            "STOCKPAPER_CACHE": str(self.folder / "fits"),
            "JAX_COMPILATION_CACHE_DIR": str(self.folder / "compiled"),
            "PYTHONPATH": os.pathsep.join([str(ROOT), str(ROOT / "analysis")]),
        }


def _children_cpu() -> float:
    """Exact for the processes that were waited for, but zero on Windows; sampling covers the rest."""
    times = os.times()
    return times.children_user + times.children_system


def _watch(process: "subprocess.Popen[bytes]", limit: float) -> tuple[float, int]:
    cpu: dict[int, float] = {}
    peak = 0
    while process.poll() is None:
        memory = 0
        with suppress(psutil.Error):
            parent = psutil.Process(process.pid)
            for member in (parent, *parent.children(recursive=True)):
                with suppress(psutil.Error):
                    cpu[member.pid] = sum(member.cpu_times()[:2])
                    memory += member.memory_info().rss
        peak = max(peak, memory)
        if sum(cpu.values()) >= limit:
            process.kill()
        with suppress(subprocess.TimeoutExpired):
            process.wait(_SAMPLE_SECONDS)
    return sum(cpu.values()), peak
