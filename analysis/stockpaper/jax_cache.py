"""Repair JAX's persistent compilation cache.

JAX writes an entry in place, so a kill or a full disk leaves part of one. It then warns at each reading and
compiles afresh, but never writes over a file that exists.
"""

from contextlib import suppress
from functools import wraps
from importlib import import_module
from pathlib import Path
from typing import Any

import jax


def discard_unreadable_entries() -> None:
    """Make an entry that cannot be loaded count as absent, and delete it so that JAX stores it again."""
    try:  # JAX has no public hook. Should this one move, a damaged entry costs only time.
        cache: Any = import_module("jax._src.compilation_cache")
        read = cache.get_executable_and_time
    except (ImportError, AttributeError):
        return

    @wraps(read)
    def read_or_discard(cache_key: str, *arguments: Any, **options: Any) -> Any:
        try:
            return read(cache_key, *arguments, **options)
        except Exception:
            folder = Path(jax.config.values["jax_compilation_cache_dir"])
            if not (files := list(folder.glob(f"{cache_key}-*"))):
                raise
            for path in files:
                with suppress(FileNotFoundError):  # another worker was quicker
                    path.unlink()
            return None, None

    cache.get_executable_and_time = read_or_discard
