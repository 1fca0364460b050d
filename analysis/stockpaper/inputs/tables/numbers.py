"""Numbers with either decimal mark, and with or without thousands separators."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from math import isfinite

import numpy as np

from stockpaper.inputs.tables.vocabulary import Cell, is_missing

MARKS = {"point": ".", "comma": ","}
_PATTERNS = {
    decimal: re.compile(
        rf"[-+]?(?:(?:[1-9][0-9]{{0,2}}(?P<group>[{other} '’])[0-9]{{3}}(?:(?P=group)[0-9]{{3}})*|[0-9]+)"
        rf"(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][-+]?[0-9]+)?"
    )
    for decimal, mark, other in (("point", ".", ","), ("comma", ",", "."))
}
_PLAIN = re.compile(r"-?[0-9]{1,40}\.(?:[0-9]{1,2}|[0-9]{4,40})")
"""Most cells of a large table: a decimal point, which cannot be a thousands separator."""


class Percent(float):
    """A workbook's number that is shown as a percentage: 0.2 for 20%."""


class Formatted(float):
    """A workbook's number that is shown with a unit after it, or divided by a thousand or more."""

    unit = ""
    divided = False


def parse_number(cell: Cell, decimal: str) -> float | None:
    """The cell's value if its decimal mark is `decimal`, or None if it is then no number."""
    if not isinstance(cell, str):
        return cell if isfinite(cell) else None
    if _PLAIN.fullmatch(cell):
        return float(cell) if decimal == "point" else None
    text = cell if cell.isascii() else unicodedata.normalize("NFKC", cell).replace("−", "-")
    if len(text) > 100 or not (match := _PATTERNS[decimal].fullmatch(text)):
        return None
    value = float(text.replace(match["group"] or " ", "").replace(",", "."))
    return value if isfinite(value) else None


def is_number(cell: Cell) -> bool:
    return any(parse_number(cell, decimal) is not None for decimal in MARKS)


def is_ambiguous(cell: Cell) -> bool:
    """Whether the value depends on the decimal mark, as that of 1,234 does."""
    if isinstance(cell, str) and _PLAIN.fullmatch(cell):
        return False
    point, comma = (parse_number(cell, decimal) for decimal in MARKS)
    return point is not None and comma is not None and point != comma


def likely_mark(cells: Iterable[Cell]) -> str | None:
    """The decimal mark of most of the cells that can be read in only one way."""
    votes = dict.fromkeys(MARKS, 0)
    for cell in cells:
        if isinstance(cell, str) and _PLAIN.fullmatch(cell):
            votes["point"] += 1
        elif isinstance(cell, str) and not cell.isdigit():
            readable = [decimal for decimal in MARKS if parse_number(cell, decimal) is not None]
            if len(readable) == 1:
                votes[readable[0]] += 1
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def rough_numbers(cells: Sequence[Cell], decimal: str | None) -> np.ndarray:
    """A column's values, to look for patterns in, with NaN for all that is missing or no number."""
    distinct = set(cells)
    mark = decimal or likely_mark(distinct) or "point"
    values = {cell: None if is_missing(cell) else parse_number(cell, mark) for cell in distinct}
    numbers = np.array([values[cell] for cell in cells], dtype=float)
    return np.where(np.abs(numbers) < 1e100, numbers, np.nan)
