"""A column's distinct cells as numbers, as the levels of a factor, or as dates."""

import hashlib
import re
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from stockpaper.inputs.records.cells import Column
from stockpaper.inputs.tables.numbers import parse_number
from stockpaper.inputs.tables.periods import Period, month_of, read_periods
from stockpaper.inputs.tables.vocabulary import as_text, clean, is_missing, name_key

_PLAIN = {"point": r"^-?[0-9]{1,30}(\.[0-9]{1,30})?$", "comma": r"^-?[0-9]{1,30}(,[0-9]{1,30})?$"}
_NO_VALUE = (-999, -9999)
_TRUTHS = {"true": 1.0, "false": 0.0}
_DEGREES = re.compile(
    r"([nsewo])? ?([0-9]+(?:\.[0-9]+)?)(?:[°º :] ?([0-5]?[0-9](?:\.[0-9]+)?)['’′]?"
    r"(?:[ :]?([0-5]?[0-9](?:\.[0-9]+)?)[\"”″]?)?)?[°º]? ?([nsewo])?"
)
_TIME = r"(?i)[ T]+[0-9]{1,2}:[0-9]{2}.*$"
_SPREADSHEET_EPOCH = date(1899, 12, 30)
_CENTURY_FROM = 50


class Parsed(NamedTuple):
    """For each distinct cell."""

    values: np.ndarray
    """NaN where it is missing or unreadable."""
    unreadable: np.ndarray


def numbers(column: Column, decimal: str, role: str | None = None) -> Parsed:
    """With the `role` month, quarter, lat or lon, a cell may also be written as those are: Jan, Q1, 140°W."""
    values = column.typed.copy()
    plain = np.isnan(values) & pc.match_substring_regex(column.text, _PLAIN[decimal]).to_numpy(False)
    values[plain] = pc.replace_substring(column.text.filter(plain), ",", ".").cast("float64").to_numpy()
    unreadable = np.isinf(values)
    rest = np.flatnonzero(np.isnan(values))
    for at, cell in zip(rest, map(clean, column.text.take(rest).to_pylist()), strict=True):
        if not is_missing(cell):
            value = parse_number(cell, decimal)
            value = _spelt(cell, role) if value is None else value
            values[at], unreadable[at] = (np.nan, True) if value is None else (value, False)
    values[np.isin(values, _NO_VALUE) | unreadable] = np.nan
    return Parsed(values, unreadable)


def _spelt(cell: str, role: str | None) -> float | None:
    if role in ("month", "quarter"):
        month = month_of(cell, role)
        return None if month is None else month if role == "month" else (month + 2) // 3
    if role in ("lat", "lon") and (found := _DEGREES.fullmatch(cell.casefold().replace(",", "."))):
        side = found[1] or found[5] or ""
        if side in ("ns" if role == "lat" else "ewo"):
            size = sum(float(part or 0) / 60**power for power, part in enumerate(found.groups()[1:4]))
            return -size if side in ("s", "w", "o") else size
    return _TRUTHS.get(cell.casefold())


def _key(name: str) -> str:
    return name_key(name).removesuffix(".")


def level_key(level: str | float) -> str:
    """What a level has in common with a user's name for it, in a condition or a weight."""
    number = parse_number(level, "point")
    return name_key(as_text(level if number is None else number + 0.0))


def labels(column: Column, parsed: Parsed, counts: np.ndarray) -> list[str | None]:
    """Each cell's level. Spellings of one number, or of one name in another case, take the commonest's."""
    cells = [clean(cell) for cell in column.text.to_pylist()]
    spellings: dict[str, str] = {}
    for at in sorted(range(len(cells)), key=lambda at: (-counts[at], cells[at])):
        spellings.setdefault(_key(cells[at]), " ".join(cells[at].split()))

    def label(cell: str, value: float) -> str | None:
        if value == value and len(cell) < 16:  # a longer code has more digits than a number holds
            return as_text(value + 0.0)
        # "None" is a kind of bait, or of light.
        return None if is_missing(cell) and cell.casefold() != "none" else spellings[_key(cell)]

    return [label(cell, value) for cell, value in zip(cells, parsed.values.tolist(), strict=True)]


def disguised(label: str) -> str:
    """Stands for a vessel's name within the program. It is not shown either."""
    return hashlib.sha256(_key(label).encode()).hexdigest()[:16]


def in_order(levels: set[str]) -> list[str]:
    """Numbers by size, and then names, with A2 before A10."""

    def place(level: str) -> tuple[float, list[str | int]]:
        value = parse_number(level, "point")
        parts = re.split(r"([0-9]{1,30})", level.casefold())
        return np.inf if value is None else value, [int(p) if at % 2 else p for at, p in enumerate(parts)]

    return sorted(sorted(levels), key=place)


def periods(column: Column, day_first: bool | None, is_date: bool) -> tuple[list[Period | None], list[str]]:
    """Each cell's year and month, or None; and its text."""
    days = pc.dictionary_encode(pc.replace_substring_regex(column.text, _TIME, ""))
    cells = [clean(cell) for cell in days.dictionary.to_pylist()]
    cells = _year_first(cells) if is_date else cells
    spelt = [_usual(cell, day_first) if is_date else cell for cell in cells]
    read = read_periods(spelt)
    places = days.indices.to_pylist()
    return [read[spelt[at]] for at in places], [cells[at] for at in places]


def _year_first(cells: list[str]) -> list[str]:
    """Dates such as 08/06/28 with their centuries, if the column shows that their first part is the year."""
    found = [re.fullmatch(r"([0-9]{2})[-/.]([0-9]{1,2})[-/.]([0-9]{1,2})", cell) for cell in cells]
    first, last = ({int(each[at]) for each in found if each} for at in (1, 3))
    last_are_days = (
        len(last) > 20 and {*range(1, 32)} >= last and max(last) > 27 and len(last) > len(first) + 5
    )
    if not (first and (max(first) > 31 or min(first) == 0 or last_are_days)):
        return cells
    return [
        f"{_year(each[1])}-{each[2]}-{each[3]}" if each else cell
        for each, cell in zip(found, cells, strict=True)
    ]


def _year(text: str) -> int:
    return int(text) + (0 if len(text) == 4 else 1900 if int(text) >= _CENTURY_FROM else 2000)


def _usual(cell: str, day_first: bool | None) -> str:
    """A date in one of the spellings that `read_periods` knows."""
    if re.fullmatch(r"[1-7][0-9]{4}([.,][0-9]+)?", cell):
        return str(_SPREADSHEET_EPOCH + timedelta(int(cell[:5])))
    if found := re.fullmatch(r"((?:19|20)[0-9]{2})(0[1-9]|1[0-2])([0-3][0-9])?", cell):
        return f"{found[1]}-{found[2]}-{found[3] or 15}"
    cell = re.sub(r"^([0-9]{1,2})([0-9]{2})((?:19|20)[0-9]{2})$", r"\1/\2/\3", cell)
    if found := re.fullmatch(r"([0-9]{1,2})[-/.]([0-9]{1,2})[-/.]([0-9]{2}|[0-9]{4})", cell):
        one, other = int(found[1]), int(found[2])
        if day_first is None:
            return f"{one}/{other}/{_year(found[3])}"
        return f"{_year(found[3])}-{other}-{one}" if day_first else f"{_year(found[3])}-{one}-{other}"
    named = [month for part in re.findall(r"[^\W\d_]{3,}", cell) if (month := month_of(part, "month"))]
    digits = re.findall(r"[0-9]+", cell)
    if named and len(digits) in (1, 2) and (len(digits) == 2 or not cell[0].isdigit()):
        found_year = digits[0] if len(digits[0]) == 4 else digits[-1]
        return f"{_year(found_year)}-{named[-1]:.0f}-15" if len(found_year) in (2, 4) else cell
    return cell
