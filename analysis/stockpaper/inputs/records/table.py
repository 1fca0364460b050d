"""A file of records, whose columns are interpreted only when they are asked for."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from stockpaper.errors import InputError
from stockpaper.inputs.findings import Findings, quoted
from stockpaper.inputs.records import headings, values
from stockpaper.inputs.records.cells import Cells, Column, read_cells
from stockpaper.inputs.settings.cpue import Box, CpueModel, RecordsFile
from stockpaper.inputs.settings.errors import suggest
from stockpaper.inputs.tables.numbers import is_ambiguous, is_number, likely_mark
from stockpaper.inputs.tables.vocabulary import is_missing, is_summary

Values: TypeAlias = np.ndarray | pd.Categorical
"""Numbers, with NaN where one is missing; or the levels of a factor."""
YEAR, REGION = "year", "region"
_RANGES = {"lat": (-90, 90), "lon": (-180, 360), "month": (1, 12), "quarter": (1, 4)}
_SAMPLED_CELLS = 2000
_TOTAL = r"(?i)^((grand|sub)[ -]?)?totals?:?$|^[合小総]計$"


class _File:
    """What is known of the whole file, whichever of its rows are in use."""

    def __init__(self, cells: Cells, options: RecordsFile, findings: Findings) -> None:
        self.cells, self.options, self.findings = cells, options, findings
        self._kept: dict[tuple[str, str], Any] = {}

    def _once(self, what: str, heading: str, make: Any) -> Any:
        if (what, heading) not in self._kept:
            self._kept[what, heading] = make()
        return self._kept[what, heading]

    def column(self, heading: str) -> Column:
        found: Column = self._once(
            "cells", heading, lambda: self.cells.column(self.cells.headings.index(heading))
        )
        return found

    def _texts(self, heading: str) -> list[str]:
        column = self.column(heading)
        places = np.flatnonzero(np.isnan(column.typed))
        return list(column.text.take(places[:: max(len(places) // _SAMPLED_CELLS, 1)]).to_pylist())

    @cached_property
    def _usual_mark(self) -> str | None:
        marks = {likely_mark(self._texts(heading)) for heading in self.cells.headings} - {None}
        return marks.pop() if len(marks) == 1 else None

    def decimal(self, heading: str) -> str | None:
        """None if the column has cells like 1,234, and nothing in the file tells what they are."""
        texts = self._texts(heading)
        if mark := self.options.decimal or likely_mark(texts):
            return mark
        if not (unclear := list(filter(is_ambiguous, texts))):
            return "point"
        # Among 800 and 950, 1.250 is no fraction.
        plain = list(filter(str.isdecimal, texts))
        marks, hundreds = {text[-4] for text in unclear}, len(plain) > 1 and {*map(len, plain)} == {3}
        if hundreds and len(marks) == 1 and max(map(len, unclear)) < 7:
            return "comma" if marks == {"."} else "point"
        # Commas between the columns all but rule out a decimal comma.
        return self._usual_mark or ("point" if self.cells.delimiter == "," else None)

    def numbers(self, heading: str) -> tuple[values.Parsed, str | None]:
        def parse() -> tuple[values.Parsed, str | None]:
            mark = self.decimal(heading)
            return values.numbers(self.column(heading), mark or "point", headings.role_of(heading)), mark

        found: tuple[values.Parsed, str | None] = self._once("numbers", heading, parse)
        return found

    def levels(self, heading: str, private: bool) -> pd.Categorical:
        """Of each distinct cell."""

        def parse() -> pd.Categorical:
            column = self.column(heading)
            counts = np.bincount(column.codes, minlength=len(column.text))
            labels = values.labels(column, self.numbers(heading)[0], counts)
            labels = [label and values.disguised(label) for label in labels] if private else labels
            return pd.Categorical(labels, values.in_order({label for label in labels if label}))

        return self._once("levels", heading, parse)

    def periods(self, heading: str) -> tuple[np.ndarray, np.ndarray, list[str]]:
        """Each distinct cell's year, month and text."""

        def parse() -> tuple[np.ndarray, np.ndarray, list[str]]:
            is_date = headings.role_of(heading) == "date"
            read, texts = values.periods(self.column(heading), self.options.day_first, is_date)
            when = np.array([(each.year, each.month) if each else (None, None) for each in read], float)
            return when[:, 0], np.floor(when[:, 1]), texts

        found: tuple[np.ndarray, np.ndarray, list[str]] = self._once("periods", heading, parse)
        return found


@dataclass(frozen=True, eq=False)
class Records:
    """Some rows of a file. A mistake in a row or a column that is not used stops nothing.

    Lacking columns, `year`, `month` and `quarter` come from the date. `region` is from the position.
    """

    _file: _File
    places: np.ndarray
    """Of the rows, within the file."""
    vessel_column: str | None = None
    private: frozenset[str] = frozenset()
    """The headings of the columns whose cells are never shown."""
    regions: dict[str, Box] = field(default_factory=dict)
    longitudes_of: _File | None = None
    empty: float = np.nan
    """What a missing number is read as."""

    @classmethod
    def read(
        cls, path: Path, options: RecordsFile, model: CpueModel, wanted: Collection[str], findings: Findings
    ) -> "Records":
        cells = read_cells(path, options, wanted, findings)
        records = cls(_File(cells, options, findings), np.arange(len(cells.rows)), regions=model.regions)
        named = [model.vessel] if model.vessel else []
        named += model.reporting_rate.by if model.reporting_rate else []
        # The effort that a catch is raised to need not say whose it is.
        given = [records.heading(name) for name in named if options is model.records or records.has(name)]
        given = [heading for heading in given if not headings.role_of(heading)]
        vessels = sorted(filter(headings.names_vessel, cells.headings), key=headings.is_roundabout)
        vessel = records.heading(model.vessel) if model.vessel and records.has(model.vessel) else None
        private = frozenset([*given, *filter(headings.is_private, cells.headings)])
        return replace(records, vessel_column=vessel or next(iter(vessels), None), private=private)

    def __len__(self) -> int:
        return len(self.places)

    @property
    def name(self) -> str:
        return self._file.cells.name

    @property
    def headings(self) -> list[str]:
        return self._file.cells.headings

    @property
    def rows(self) -> np.ndarray:
        return self._file.cells.rows[self.places]

    def take(self, chosen: np.ndarray) -> "Records":
        return replace(self, places=self.places[chosen])

    def like(self, other: "Records") -> "Records":
        """With longitudes written as the other file's are, so that one model can take both."""
        return replace(self, longitudes_of=other._file) if other.has("lon") else self

    def warn(self, text: str) -> None:
        self._file.findings.warnings.append(f"{self.name}: {text}")

    def at(self, wrong: np.ndarray) -> str:
        """The first of these rows, and how many more there are, as a message begins."""
        more = int(wrong.sum()) - 1
        return f"{self.name}, row {self.rows[wrong.argmax()]}" + f" (and {more:,} more)" * (more > 0)

    def _found(self, name: str) -> list[str]:
        return headings.find(name, self._file.cells.headings)

    def has(self, name: str) -> bool:
        return bool(self._found(name))

    def heading(self, name: str) -> str:
        found = self._found(name)
        if len(found) > 1:
            raise InputError(
                f"{self.name}: {name!r} could be the column {found[0]!r} or {found[1]!r}. Write the whole "
                "heading, in `backticks`, or rename one."
            )
        if not found:
            known = [heading for heading in self._file.cells.headings if heading]
            hint = " Add it, or a column of dates called `date`." * (self.meaning(name) in (YEAR, "month"))
            raise InputError(f"{self.name} has no column {name!r}.{hint} {suggest(name, known, 'columns')}")
        return found[0]

    def meaning(self, name: str) -> str:
        """The same for all names of one column: its role, if it has one, or else its heading."""
        heading = next(iter(self._found(name)), None)
        role = headings.role_of(heading or name)
        if role and self._found(role)[:1] in ([], [heading]):
            return role
        return REGION if self.regions and headings.key(name) == REGION else heading or name

    def is_private(self, name: str) -> bool:
        return any(heading in self.private for heading in self._found(name))

    def _codes(self, heading: str) -> np.ndarray:
        return self._file.column(heading).codes[self.places]

    def _shown(self, heading: str, wrong: np.ndarray) -> str:
        cell = self._file.column(heading).text[int(self._codes(heading)[wrong.argmax()])].as_py()
        # A row whose cells have slipped may have a vessel's name in any column.
        names = (self._file.column(other).text.to_pylist() for other in self.private)
        hidden = heading in self.private or (not is_number(cell) and any(cell in each for each in names))
        return "a name" if hidden else quoted(cell)

    def values(self, name: str) -> Values:
        """A column of numbers as numbers, and one of names as a factor."""
        meaning = self.meaning(name)
        if meaning in (YEAR, *_RANGES):
            return self.numbers(name)
        if (meaning == REGION and self.regions) or self.is_private(name):
            return self.levels(name)
        parsed, codes = self._file.numbers(self.heading(name))[0], self._codes(self.heading(name))
        is_text = parsed.unreadable[codes].sum() > np.isfinite(parsed.values[codes]).sum()
        return self.levels(name) if is_text else self.numbers(name, f" If it is a factor, write C({name}).")

    def numbers(self, name: str, hint: str = "", as_written: bool = False) -> np.ndarray:
        meaning = self.meaning(name)
        if meaning == YEAR:
            return self._years()
        if meaning in ("month", "quarter") and not self.has(name):
            if meaning == "quarter" and self.has("month"):
                return (self.numbers("month") + 2) // 3
            if self.has("date") or np.isfinite(self._file.periods(self.heading(YEAR))[1]).any():
                return self._months() if meaning == "month" else (self._months() + 2) // 3
        heading = self.heading(name)
        (parsed, mark), codes = self._file.numbers(heading), self._codes(heading)
        if heading in self.private:
            raise InputError(f"{self.name}: {heading!r} tells vessels apart, and can only be a factor.")
        if mark is None:
            raise InputError(
                f"{self.name}: the numbers of {heading!r}, such as 1,234 or 1.234, could have a decimal mark "
                "or a thousands separator. Set `decimal` to point or comma."
            )
        if (wrong := parsed.unreadable[codes]).any():
            raise InputError(
                f"{self.at(wrong)}: {heading!r} is {self._shown(heading, wrong)}, which is not a number with "
                f"a decimal {mark}. Write a number alone, or leave the cell empty.{hint}"
            )
        found: np.ndarray = parsed.values[codes]
        low, high = _RANGES.get(meaning, (-np.inf, np.inf))
        if (wrong := (found < low) | (found > high)).any():
            raise InputError(
                f"{self.at(wrong)}: {heading!r} is {self._shown(heading, wrong)}, outside {low} to {high}. "
                "Mend it, or leave the cell empty."
            )
        if meaning != "lon" or as_written:
            return np.where(np.isnan(found), self.empty, found)
        if other := self.longitudes_of:
            parsed = other.numbers(headings.find("lon", other.cells.headings)[0])[0]
        return _unbroken(found, parsed.values)

    def levels(self, name: str) -> pd.Categorical:
        meaning = self.meaning(name)
        if meaning == REGION and self.regions:
            return self._regions()
        if meaning in (YEAR, *_RANGES):
            return as_factor(self.numbers(name))
        heading = self.heading(name)
        distinct = self._file.levels(heading, heading in self.private)
        return pd.Categorical.from_codes(distinct.codes[self._codes(heading)], distinct.categories)

    def _dated(self) -> str:
        return self.heading(YEAR if self.has(YEAR) or not self.has("date") else "date")

    def is_blank(self) -> np.ndarray:
        """The rows that hold nothing."""
        blank = np.flatnonzero(np.isnan(self._file.periods(self._dated())[0])[self._codes(self._dated())])
        for heading in self._file.cells.headings if len(blank) else ():
            empty = self._file.column(heading).text.to_numpy(zero_copy_only=False) == ""
            blank = blank[empty[self._codes(heading)[blank]]]
        return np.isin(np.arange(len(self)), blank)

    def is_remark(self) -> np.ndarray:
        """The rows that are a total, the header again, its units, or a note."""
        dated, everything = self._dated(), self._file.cells.headings
        years, _, texts = self._file.periods(dated)
        remarks = np.array([is_summary(text) for text in texts])[self._codes(dated)]
        for heading in everything:
            remarks |= pc.match_substring_regex(self._file.column(heading).text, _TOTAL).to_numpy(False)[
                self._codes(heading)
            ]
        undated = np.flatnonzero(np.isnan(years)[self._codes(dated)])
        columns = [self._file.column(each).text.take(self._codes(each)[undated]) for each in everything]
        for at, row in zip(undated, zip(*(each.to_pylist() for each in columns), strict=True), strict=True):
            remarks[at] |= not any(map(is_number, row)) or sum(map(bool, row)) <= min(2, len(row) - 2)
        return remarks

    def _years(self) -> np.ndarray:
        heading = self._dated()
        years, _, texts = self._file.periods(heading)
        unreadable = np.isnan(years) & ~np.array([is_missing(text) for text in texts])
        if (wrong := unreadable[self._codes(heading)]).any():
            raise InputError(
                f"{self.at(wrong)}: {heading!r} is {self._shown(heading, wrong)}, which is no year or date. "
                "Write it as 2020 or 2020-03-31."
            )
        found: np.ndarray = years[self._codes(heading)]
        return found

    def _months(self) -> np.ndarray:
        heading = self.heading("date" if self.has("date") else YEAR)
        years, months, texts = self._file.periods(heading)
        unclear = np.isnan(months) & ~np.array([is_missing(text) for text in texts])
        if (wrong := unclear[self._codes(heading)]).any():
            first = self._codes(heading)[wrong.argmax()]
            mend = " Or set `day_first` to true or false." * bool(np.isfinite(years[first]))
            raise InputError(
                f"{self.at(wrong)}: the month of {self._shown(heading, wrong)} cannot be told. Write dates "
                f"as 2020-03-31.{mend}"
            )
        found: np.ndarray = months[self._codes(heading)]
        return found

    def _regions(self) -> pd.Categorical:
        lat, lon = self.numbers("lat"), self.numbers("lon")
        codes = np.full(len(self), -1)
        for at, box in enumerate(self.regions.values()):
            across = np.round(lon - box.lon[0], 9) % 360 < box.width
            codes[across & (lat >= box.lat[0]) & (lat < box.lat[1])] = at
        return pd.Categorical.from_codes(codes, list(self.regions))


def as_factor(numbers: np.ndarray) -> pd.Categorical:
    codes, distinct = pd.factorize(np.round(numbers, 9) + 0.0, sort=True)
    return pd.Categorical.from_codes(codes, [f"{value:.15g}" for value in distinct])


def _unbroken(lon: np.ndarray, everywhere: np.ndarray) -> np.ndarray:
    """Longitudes as ±180; or as 0–360 if the file's lie across the date line, so that they have no jump."""
    known = np.unique(np.floor(everywhere[np.isfinite(everywhere)] % 360))
    west, east = known[known < 180], known[known >= 180]
    across = len(west) and len(east) and east[0] - west[-1] <= west[0] + 360 - east[-1]
    return np.round(lon % 360 if across else (lon + 180) % 360 - 180, 9)
