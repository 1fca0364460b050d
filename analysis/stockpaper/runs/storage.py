"""A Result as bytes: a checksum, a JSON head, and its arrays. Nothing in it is ever run as code."""

import json
import struct
import zlib
from collections import UserDict
from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from stockpaper.fitting.result import Estimate, Result

_MAGIC = b"stockpaper fit 1"
_PREFIX = struct.Struct("<16sQQ")  # the format, the checksum of all that follows, the length of the head


def encode(result: Result, label: str = "") -> bytes:
    """`label` is checked on decoding, so that one result cannot pass for another."""
    body = bytearray()

    def array(values: np.ndarray) -> list[Any]:
        body.extend(bytes(-len(body) % 8))
        place = [values.dtype.str, values.shape, len(body)]
        body.extend(values.tobytes())
        return place

    def column(values: pd.Series | pd.Index) -> Any:
        if isinstance(values.dtype, np.dtype) and values.dtype.kind in "biuf":
            return array(values.to_numpy())
        kind = "category" if isinstance(values.dtype, pd.CategoricalDtype) else str(values.dtype)
        return {"dtype": kind, "values": [None if value is pd.NA else value for value in values.tolist()]}

    def frame(table: pd.DataFrame, indexed: bool) -> str:
        index = [table.index.name, column(table.index)] if indexed else None
        return _dumps([index, [[name, column(values)] for name, values in table.items()]])

    head = dict(vars(result)) | {
        "label": label,
        "quantities": {name: asdict(value) for name, value in result.quantities.items()},
        "series": {name: frame(table, True) for name, table in result.series.items()},
        "tables": {name: frame(table, False) for name, table in result.tables.items()},
        "draws": {name: array(np.asarray(values)) for name, values in result.draws.items()},
        "outlook": {name: array(np.asarray(values)) for name, values in result.outlook.items()},
    }
    text = _dumps(head).encode()
    content = text + b" " * (-len(text) % 8) + body
    return _PREFIX.pack(_MAGIC, zlib.crc32(content), len(content) - len(body)) + content


def decode(blob: bytes, label: str = "") -> Result:
    """Raises ValueError if `blob` is damaged."""
    content = memoryview(blob)[_PREFIX.size :]
    magic, checksum, length = _PREFIX.unpack_from(blob.ljust(_PREFIX.size))
    if magic != _MAGIC or checksum != zlib.crc32(content):
        raise ValueError("the stored result is damaged")
    head = json.loads(bytes(content[:length]))
    if head.pop("label") != label:
        raise ValueError("the stored result is another run's")
    start = _PREFIX.size + length
    head["problems"] = tuple(head["problems"])
    head["quantities"] = {name: Estimate(**value) for name, value in head["quantities"].items()}
    for field, build in (("series", _frame), ("tables", _frame), ("draws", _array), ("outlook", _array)):
        head[field] = _Lazy(
            {name: partial(build, blob, start, item) for name, item in head.get(field, {}).items()}
        )
    return Result(**head)


class _Lazy(UserDict[str, Any]):
    """Builds each value when it is first asked for. A paper reads few of the tables of a grid's runs."""

    def __getitem__(self, name: str) -> Any:
        value: Callable[[], Any] = self.data[name]
        if isinstance(value, partial):
            value = self.data[name] = value()
        return value


def _dumps(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"), default=lambda scalar: scalar.item())


def _array(blob: bytes, start: int, place: list[Any]) -> np.ndarray:
    dtype, shape, offset = place
    return np.ndarray(shape, dtype, blob, start + offset).copy()


def _frame(blob: bytes, start: int, text: str) -> pd.DataFrame:
    def column(stored: Any) -> Any:
        if isinstance(stored, list):
            return _array(blob, start, stored)
        return pd.Series(stored["values"], dtype=stored["dtype"])

    index, columns = json.loads(text)
    frame = pd.DataFrame({name: column(stored) for name, stored in columns}, copy=False)
    if index:
        frame.index = pd.Index(column(index[1]), name=index[0])
    return frame
