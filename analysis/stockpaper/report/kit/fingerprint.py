"""A hash of all that a figure is drawn from, so that an edit to the prose redraws nothing."""

import hashlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import fields, is_dataclass
from functools import cache, partial
from importlib.metadata import version
from pathlib import Path
from types import FunctionType
from typing import Any

import numpy as np
import pandas as pd
from pydantic import BaseModel

from stockpaper.fitting.result import Result


class _UnknownError(Exception):
    """The drawing depends on something whose changes we cannot see."""


@cache
def _code() -> bytes:
    package = Path(__file__).resolve().parents[2]
    digest = hashlib.sha256(version("matplotlib").encode())
    for path in sorted(package.rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.digest()


def fingerprint(draw: Callable[..., Any], *context: Any) -> str | None:
    """Hash the package, `context` and all that `draw` closes over. None for a user's own function."""
    digest = hashlib.sha256(_code())
    try:
        for part in _parts((draw, context), set()):
            digest.update(part)
    except _UnknownError:
        return None
    return digest.hexdigest()


def _parts(value: Any, seen: set[int]) -> Iterator[bytes]:
    if isinstance(value, FunctionType):
        if not value.__module__.startswith("stockpaper."):
            raise _UnknownError
        yield f"{value.__qualname__}:{value.__code__.co_firstlineno}".encode()
        if id(value) not in seen:
            seen.add(id(value))
            cells = [cell.cell_contents for cell in value.__closure__ or ()]
            yield from _parts((cells, value.__defaults__, value.__kwdefaults__), seen)
    elif isinstance(value, partial):
        yield from _parts((value.func, value.args, value.keywords), seen)
    elif isinstance(value, Result):
        yield repr((value.id, value.converged, value.objective, value.quantities)).encode()
    elif isinstance(value, pd.DataFrame | pd.Series | pd.Index):
        yield repr(list(getattr(value, "columns", ()))).encode()
        yield from _parts(value.to_numpy(), seen)
        yield repr(list(getattr(value, "index", ()))).encode()
    elif isinstance(value, np.ndarray):
        yield repr(value.tolist()).encode() if value.dtype == object else value.tobytes()
    elif isinstance(value, Mapping):
        yield from _parts(list(value.items()), seen)
    elif isinstance(value, list | tuple):
        for item in value:
            yield from _parts(item, seen)
            yield b","
    elif isinstance(value, set | frozenset):
        yield repr(sorted(value, key=repr)).encode()
    elif hasattr(value, "content_key"):
        yield value.content_key.encode()
    elif is_dataclass(value):
        yield from _parts([getattr(value, item.name) for item in fields(value)], seen)
    elif value is None or isinstance(value, str | int | float | range | np.generic | BaseModel):
        yield repr(value).encode()
    else:
        raise _UnknownError
