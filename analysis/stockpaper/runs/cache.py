"""A cache of fits, keyed on content."""

import hashlib
import json
import os
import time
import uuid
import warnings
from contextlib import suppress
from pathlib import Path

from platformdirs import user_cache_path

from stockpaper.errors import StockpaperWarning
from stockpaper.fitting.job import Job
from stockpaper.fitting.result import Result
from stockpaper.runs.attempt import has_crashed
from stockpaper.runs.storage import decode, encode
from stockpaper.runs.versions import code_digest, library_versions

__all__ = ["Cache", "code_digest", "job_key", "library_versions"]
_ABANDONED_SECONDS = 24 * 3600


def job_key(job: Job) -> str:
    """A hash of all that decides a job's result: data, settings and seed, start, code and libraries."""
    start = {name: float(value) for name, value in sorted(job.start.items())}
    parts = [job.model, job.detail, job.settings.model_dump_json(), job.data.digest, start]
    if job.scenario:
        arrays = {name: hashlib.sha256(job.outlook[name].tobytes()).hexdigest() for name in job.outlook}
        parts += [repr(job.scenario), arrays]
    if job.output:
        parts.append(job.output.digest)
    text = json.dumps([*parts, code_digest(job.model), library_versions()])
    return hashlib.sha256(text.encode()).hexdigest()


class Cache:
    """A file for each fit, which appears whole or not at all, so processes need no locks."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._swept = self._warned = False

    @classmethod
    def near(cls, source: Path) -> "Cache":
        """The cache of the project that holds `source`, or else the user's."""
        if chosen := os.environ.get("STOCKPAPER_CACHE"):
            return cls(Path(chosen))
        for folder in (source.resolve(), *source.resolve().parents):
            if (folder / "_quarto.yml").is_file():
                return cls(folder / ".stockpaper" / "fits")
        return cls(user_cache_path("stockpaper") / "fits")

    def get(self, key: str) -> Result | None:
        """The stored result, or None if it is absent or damaged."""
        try:
            return decode((self.folder / key).read_bytes(), key)
        except (OSError, ValueError):
            return None

    def put(self, key: str, result: Result) -> None:
        """Store a result, unless it comes from a crash, which may not happen again."""
        if has_crashed(result):
            return
        part = self.folder / f"{uuid.uuid4().hex}.part"
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            self._sweep()
            part.write_bytes(encode(result, key))
            part.replace(self.folder / key)
        except OSError as error:
            # Windows will not replace a file that another process is reading, but then it is there already.
            if not self._warned and self.get(key) is None:
                self._warned = True
                warnings.warn(
                    f"Fits cannot be kept in {self.folder} ({error.strerror}), so they will be done again. "
                    "Set STOCKPAPER_CACHE to a folder that has room and can be written.",
                    StockpaperWarning,
                    stacklevel=2,
                )
        finally:
            with suppress(OSError):
                part.unlink()

    def _sweep(self) -> None:
        """Remove what killed processes left half written."""
        if not self._swept:
            self._swept = True
            for path in self.folder.glob(f"{'[0-9a-f]' * 32}.part"):
                with suppress(OSError):
                    if time.time() - path.stat().st_mtime > _ABANDONED_SECONDS:
                        path.unlink()
