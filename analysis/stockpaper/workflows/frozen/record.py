"""The frozen record, and its file."""

import json
from math import isfinite
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from stockpaper.errors import InputError
from stockpaper.inputs.differences import Listing
from stockpaper.report.kit import exports

FILE_NAME = "frozen.json"
_LARGEST_FILE = 200_000_000

Number = float | tuple[float, float] | None
"""An exact value; a sampled one, with its Monte Carlo standard error; or None for one that is not finite."""
Numbers = dict[str, dict[str, Number]]
"""By what they measure, then by statistic or year."""


def number(value: float, error: float | None = None) -> Number:
    if not isfinite(value):
        return None
    rounded = float(f"{value:.6g}")
    return (rounded, float(f"{error:.2g}")) if error and isfinite(error) else rounded


class Part(BaseModel):
    """The numbers of one run, grid, or other analysis."""

    model_config = ConfigDict(allow_inf_nan=False)

    fits: int = 1
    left_out: list[str] = Field(default_factory=list)
    """The fits that did not converge."""
    numbers: Numbers = Field(default_factory=dict)


class Record(BaseModel):
    format: Literal[1]
    stock: str
    simulated: bool = False
    seed: int
    versions: dict[str, str]
    files: dict[str, str]
    """The SHA-256 of each input file."""
    results: dict[str, Part]
    data: Listing
    settings: dict[str, Any]
    edition: int = 1
    """Which numbers it holds, and how they are defined: see `editions`."""


def write_record(record: Record, path: Path) -> None:
    try:
        exports.write(path, f"{_layout(_plain(record), ())}\n".encode())
    except OSError as error:
        raise InputError(
            f"{path} cannot be written: {error.strerror}. Choose another with --record."
        ) from None


def check_replaceable(path: Path) -> None:
    """Only an earlier record is ever overwritten."""
    if path.exists() and path.name != FILE_NAME:
        try:
            read_record(path)
        except InputError:
            raise InputError(f"{path} exists, and is not a frozen record. Choose another name.") from None


def read_record(path: Path) -> Record:
    mend = "Restore it, or make a new one with `stockpaper freeze`."
    if not path.is_file():
        raise InputError(f"There is no frozen record at {path}. Make one with `stockpaper freeze`.")
    try:
        if path.stat().st_size > _LARGEST_FILE:
            raise ValueError("it is far too large")
        tree = json.loads(path.read_bytes())
        if isinstance(tree, dict) and isinstance(tree.get("format"), int) and tree["format"] > 1:
            raise InputError(f"{path} has format {tree['format']}, which is newer. Upgrade stockpaper.")
        return Record.model_validate(tree)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"][:5])) or "the top"
        raise InputError(
            f"{path} is not a frozen record: at {place}, {first['msg'].lower()}. {mend}"
        ) from None
    except (OSError, ValueError, RecursionError) as error:
        raise InputError(f"{path} cannot be read as a frozen record: {error}. {mend}") from None


def _plain(record: Record) -> dict[str, Any]:
    parts = {name: part.model_dump(exclude_defaults=True) for name, part in record.results.items()}
    return record.model_dump() | {"results": parts}


def _layout(value: Any, path: tuple[str, ...]) -> str:
    """JSON with a line for each quantity and each series, so that it reads well and differs by lines."""
    depth = {"results": 4, "data": 3, "settings": 3}.get(path[0], 2) if path else 1
    if not isinstance(value, dict) or not value or len(path) >= depth:
        return json.dumps(value, ensure_ascii=False, allow_nan=False)
    indent = " " * len(path)
    items = [
        f"{indent} {json.dumps(key, ensure_ascii=False)}: {_layout(item, (*path, key))}"
        for key, item in value.items()
    ]
    return "{\n" + ",\n".join(items) + f"\n{indent}}}"
