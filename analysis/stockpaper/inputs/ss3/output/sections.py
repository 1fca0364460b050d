"""The sections of an output file, and their tables. Only what is asked for is split into words."""

import re
from collections.abc import Callable, Iterator
from itertools import islice
from math import nan
from pathlib import Path

import numpy as np

from stockpaper.errors import InputError
from stockpaper.inputs.ss3.output.files import AGAIN, read_text

_KEYWORDS = (
    "DEFINITIONS LIKELIHOOD PARAMETERS DERIVED_QUANTITIES MGparm_By_Year_after_adjustments "
    "selparm(Size)_By_Year_after_adjustments selparm(Age)_By_Year_after_adjustments MORPH_INDEXING MOVEMENT "
    "EXPLOITATION TIME_SERIES Kobe_Plot SPAWN_RECRUIT SPAWN_RECR_CURVE INDEX_2 DISCARD_SPECIFICATION "
    "DISCARD_OUTPUT MEAN_BODY_WT_OUTPUT LEN_SELEX AGE_SELEX BIOLOGY Biology_at_age_in_endyr "
    "Spawning_Biomass_Report_1 SPR/YPR_Profile Composition_Database"
)
_HEADING = re.compile(rf"\n ?({'|'.join(map(re.escape, _KEYWORDS.split()))})(?=\s|_with_)")
_NO_VALUE = re.compile(r"_|-|NA|[-+]?(nan|inf|1\.#).*", re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_MOST_NOTES = 40
"""A table's header is within so many lines of its section's heading."""

Row = list[str]


def is_number(word: str) -> bool:
    return word[-1:].isdigit() and word[0] in "0123456789-+." and "_" not in word


def number(word: str) -> float:
    """NaN for a placeholder, and for what is not finite. Raises ValueError for any other text."""
    if _NO_VALUE.fullmatch(word):
        return nan
    if not _NUMBER.fullmatch(word):
        raise ValueError(word)
    return float(word)


class Table:
    """Columns are asked for in lower case, by each of the names that the versions give them."""

    def __init__(self, where: str, header: Row, rows: list[Row]) -> None:
        self.where, self.header, self.rows = where, header, rows
        self.names = [name.lower() for name in header]

    def __len__(self) -> int:
        return len(self.rows)

    def damaged(self, what: str) -> InputError:
        return InputError(f"{self.where} is damaged: {what}. {AGAIN}")

    def has(self, *names: str) -> bool:
        return any(name in self.names for name in names)

    def place(self, *names: str) -> int:
        if not self.has(*names):
            raise self.damaged(f"it has no column {names[0]}")
        return self.names.index(next(name for name in names if name in self.names))

    def only(self, keep: Callable[[Row], bool]) -> "Table":
        return Table(self.where, self.header, [row for row in self.rows if keep(row)])

    def even(self) -> "Table":
        """Itself, unless a row has lost or gained a value, which would shift those after it."""
        widths = [len(row) for row in self.rows]
        if len(set(widths)) > 1:
            usual = max(set(widths), key=widths.count)
            row = next(row for row in self.rows if len(row) != usual)
            raise self.damaged(
                f"the row that starts {' '.join(row[:4])!r} has {len(row)} values, not {usual}"
            )
        return self

    def text(self, *names: str) -> list[str]:
        return self._cells(self.place(*names))

    def numbers(self, *names: str) -> np.ndarray:
        return self.parse(self.text(*names))

    def whole(self, *names: str) -> np.ndarray:
        if not np.isfinite(values := self.numbers(*names)).all() or (np.abs(values) > 1e9).any():
            raise self.damaged(f"its column {names[0]} lacks a value")
        return values.astype("int64")

    def after(self, *names: str) -> tuple[np.ndarray, np.ndarray]:
        """The headings after a column, which are ages or lengths; and the values under them, by row."""
        start = self.place(*names) + 1
        if self.even().rows and len(self.rows[0]) != len(self.header):
            raise self.damaged("its rows do not match its header")
        values = self.parse([word for row in self.rows for word in row[start:]])
        return self.parse(self.header[start:]), values.reshape(len(self), len(self.header) - start)

    def parse(self, words: list[str]) -> np.ndarray:
        try:
            values = np.array(words, float)
        except ValueError:
            try:
                known = {word: number(word) for word in set(words)}
            except ValueError as error:
                raise self.damaged(f"{str(error)[-40:]!r} stands where a number should") from None
            values = np.array([known[word] for word in words], float)
        return np.where(np.isfinite(values), values, nan)

    def _cells(self, place: int) -> list[str]:
        try:
            return [row[place] for row in self.rows]
        except IndexError:
            raise self.damaged(f"a row has no value of {self.header[place]}") from None


class Sections:
    def __init__(self, path: Path) -> None:
        self.path, self.text = path, read_text(path)
        self._starts: dict[str, int] = {}
        for found in _HEADING.finditer(self.text):
            self._starts.setdefault(found[1], found.start() + 1)
        self.top = self.text[: min([*self._starts.values(), 20_000])]
        """What stands before the first section."""

    def __contains__(self, keyword: str) -> bool:
        return keyword in self._starts

    def cut_short(self, where: str) -> InputError:
        return InputError(f"{self.path} is cut short, {where}. {AGAIN}")

    def stated(self, pattern: str) -> str:
        """The first group of a line at the top; empty if there is none."""
        found = re.search(pattern, self.top, re.MULTILINE)
        return found[1].strip() if found else ""

    def lines(self, keyword: str) -> Iterator[Row]:
        """The words of each line from a section's heading to the end of the file."""
        start = self._starts.get(keyword, len(self.text))
        while (end := self.text.find("\n", start)) >= 0:
            yield self.text[start:end].split()
            start = end + 1

    def notes(self, keyword: str, most: int = _MOST_NOTES) -> list[Row]:
        return list(islice(self.lines(keyword), most))

    def table(
        self,
        keyword: str,
        *first: str,
        goes_on: Callable[[Row], bool] = lambda row: is_number(row[0]),
        skip: Callable[[Row], bool] = lambda row: False,
        within: int = _MOST_NOTES,
        may_end: bool = False,
    ) -> Table | None:
        """The table whose header starts with one of `first`; None if the file lacks the section.

        Rows are taken while `goes_on`, apart from those to `skip`. Only a table that `may_end` the file does.
        """
        if keyword not in self:
            return None
        lines, where = self.lines(keyword), f"{self.path}, {keyword},"
        starts = [text.split() for text in first]
        for header in islice(lines, within):
            if any([word.lower() for word in header[: len(start)]] == start for start in starts):
                break
        else:
            if next(lines, None) is None and not may_end:
                raise self.cut_short(f"in {keyword}")
            return None
        table = Table(where, header, [])
        for row in lines:
            if row and skip(row):
                continue
            if not (row and goes_on(row)):
                following = next(lines, [])
                if row and len(row) == len(following) > 5 and goes_on(following):
                    raise table.damaged(f"a row starts with {row[0][:40]!r}")
                return table
            table.rows.append(row)
        if not may_end:
            raise self.cut_short(f"in {keyword}")
        return table

    def required(self, keyword: str, table: Table | None) -> Table:
        if table is None or not table.rows:
            raise self.lacks(keyword)
        return table

    def lacks(self, keyword: str) -> InputError:
        return InputError(
            f"{self.path} has no table {keyword}. It may be cut short: copy it again. Or run Stock Synthesis "
            "again, with the detail of the report set to 1 in starter.ss."
        )
