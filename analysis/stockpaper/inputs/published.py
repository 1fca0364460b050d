"""Tables of results that others have published, for a paper to set beside its own."""

import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from stockpaper.errors import InputError
from stockpaper.inputs import limits
from stockpaper.inputs.files import decode, read_bytes
from stockpaper.inputs.findings import Findings


def read_published(path: Path, columns: Sequence[str], **options: Any) -> pd.DataFrame:
    """These columns of a CSV file, in this order. `options` go to `pandas.read_csv`."""
    findings = Findings()
    text = decode(read_bytes(path, path.name, limits.TABLE_BYTES, findings), str(path), findings)
    separator = max(",;\t", key=text.lstrip().partition("\n")[0].count)
    # Where a semicolon parts the columns, a comma is the decimal mark.
    options = {"sep": separator, "decimal": "," if separator == ";" and "," in text else "."} | options
    try:
        table: pd.DataFrame = pd.read_csv(io.StringIO(text), usecols=list(columns), **options)
    except ValueError as error:
        raise InputError(
            f"{path}: expected a table with the columns {', '.join(columns)}. {error}."
        ) from None
    return table[[name for name in columns if name in table]]
