"""From a long or a wide table to one row of cells for each observation."""

import re
from dataclasses import replace
from difflib import get_close_matches

import numpy as np
import pandas as pd

from stockpaper.errors import InputError
from stockpaper.inputs.data import FIRST_TABLES
from stockpaper.inputs.findings import Findings, Reading, quoted
from stockpaper.inputs.settings.errors import suggest
from stockpaper.inputs.settings.tables import TableFile
from stockpaper.inputs.tables.columns import Columns, Source
from stockpaper.inputs.tables.header import read_header
from stockpaper.inputs.tables.headings import Heading, read_heading
from stockpaper.inputs.tables.named_rows import screen_rows
from stockpaper.inputs.tables.needs import Needs
from stockpaper.inputs.tables.periods import as_period
from stockpaper.inputs.tables.rows import data_rows
from stockpaper.inputs.tables.sheet import Row, Sheet, year_column, years_across
from stockpaper.inputs.tables.units import folded, read_unit
from stockpaper.inputs.tables.values import Names
from stockpaper.inputs.tables.verdicts import Verdicts
from stockpaper.inputs.tables.vocabulary import (
    DATE_HEADERS,
    HEADERS,
    PARTITIONS,
    REMARKS,
    SEASON_HEADERS,
    SERIES,
    SUPER_HEADERS,
    as_text,
    is_missing,
    is_summary,
    word,
)

BINNED = {
    "lengths": ("length", "frequency"),
    "ages": ("age", "frequency"),
    "size_at_age": ("age", "mean_length"),
    "size_frequencies": ("size", "frequency"),
    "weights_at_age": ("age", "value"),
}
"""The columns of a bin and of its values."""
_REQUIRED = {
    "discards": ["fleet", "value", "error"],
    "mean_sizes": ["fleet", "measure", "value", "cv"],
    "environment": ["variable", "value"],
    "catch_effort": ["fleet", "catch", "units", "effort"],
}
_FIXED_UNITS = {
    "discards": "those that `age_structured.discards` gives",
    "mean_sizes": "kg or cm",
    "size_frequencies": "those that `age_structured.size_frequencies` gives",
    "weights_at_age": "kg",
}
_BIN = re.compile(
    r"(?:(f|m|n|l|a|x|len|length|age)[ _]?)?([0-9]+(?:[.,][0-9]+)?(?:e[-+]?[0-9]+)?) ?(?:cm|\+)?"
)
_WITH_UNITS = re.compile(r"(catch|effort)[ _]*[(\[_](.+?)[)\]]?", re.IGNORECASE)
_CENTIMETRES = ("length", "mean_length", "length_min", "length_max")


def observations(
    sheet: Sheet,
    table: str,
    findings: Findings,
    options: TableFile | None = None,
    names: Names | None = None,
    *,
    shared: bool = False,
    verbatim: bool = False,
    needs: Needs | None = None,
) -> pd.DataFrame:
    """Unparsed cells under the tidy table's column names, with `row`, and `column` for a wide table.

    `shared` says that the sheet holds the catch and the indices. With `verbatim`, no series is left out.
    """
    options = options or TableFile()
    across = table in SERIES and years_across(sheet.header[1])
    headings: list[Heading] = []
    if table in SERIES and not across:
        sheet, headings = read_header(sheet)
    findings.headers[sheet.name] = [each.text for each in headings] or list(map(as_text, sheet.header[1]))
    year = None if across else year_column(sheet.header[1])
    rows, units = data_rows(sheet, year, findings)
    if not rows:
        raise InputError(f"{sheet.name} has a header but no rows of data. Add them, or remove the file.")
    declared = (names or Names()).of_table.get(table, frozenset())
    verdicts = Verdicts(sheet, table, findings, shared=shared, declared=declared)
    if headings and year is not None:
        if units:
            headings = [
                read_heading(each.own, under=as_text(unit))
                for each, unit in zip(headings, units, strict=True)
            ]
        sources = Columns(headings, rows, options, verdicts).sources(year, verbatim)
    else:
        layout = _Layout(sheet, table, rows, findings, needs or Needs())
        sources = layout.years_across() if across else layout.binned() if table in BINNED else layout.plain()
    # The methods of a wide table of size frequencies have different bins.
    cells = _cells(rows, sources, "frequency" if table == "size_frequencies" and sources[1:] else None)
    if cells.empty:
        raise InputError(f"{sheet.name} has no frequencies. Add them.")
    if table in SERIES and isinstance(sources[0][SERIES[table][0]], int) and not verbatim:
        verdicts = replace(verdicts, noun=SERIES[table][0])
        cells, series = screen_rows(cells, verdicts, options, long=not across)
        headings += [column.heading for column in series]
    if problems := [
        f"assessment.yml, tables.{table}.columns: {sheet.name} has nothing called {quoted(key)}. "
        + suggest(key, [heading.text for heading in headings], "headings")
        for key in getattr(options, "columns", {})
        if not any(heading.is_named(key) for heading in headings)
    ]:
        raise InputError(problems)
    return cells


def _cells(rows: list[Row], sources: list[Source], sparse: str | None = None) -> pd.DataFrame:
    """There is no row for an empty cell of the column `sparse`."""
    cells = pd.DataFrame([row for _, row in rows], dtype=object)
    if isinstance(year := sources[0].get("year"), int) and "period" in sources[0]:
        # A year may be written only beside its first quarter.
        implied = (cells[year] == "") & (cells[sources[0]["period"]] != "")
        cells[year] = cells[year].mask(implied).ffill()
    grid = cells.fillna("").to_numpy()
    kept = np.ones((len(rows), len(sources)), bool)
    if sparse:
        kept = grid[:, [int(source[sparse]) for source in sources]] != ""
    row, origin = np.nonzero(kept)
    columns = {"row": np.array([number for number, _ in rows], object)[row]}
    for key in dict.fromkeys([*(key for source in sources for key in source), "column"]):
        places = [source.get(key, "") for source in sources]
        at = np.array([place if isinstance(place, int) else -1 for place in places])[origin]
        columns[key] = np.where(at < 0, np.array(places, object)[origin], grid[row, at])
    return pd.DataFrame(columns, dtype=object)


class _Layout:
    """Works out what each column holds, but in a table of catch, indices or effort whose years run down."""

    def __init__(self, sheet: Sheet, table: str, rows: list[Row], findings: Findings, needs: Needs):
        self.methods = needs.methods
        self.table, self.rows, self.findings, self.file = table, rows, findings, sheet.name
        self.header = [as_text(cell) for cell in sheet.header[1]]
        self.where = sheet.at(sheet.header[0])
        self.known: list[tuple[str, int]] = []
        self.others: list[int] = []
        year = year_column(sheet.header[1])
        headers = HEADERS[table] | (SEASON_HEADERS if needs.seasonal and table != "effort" else {})
        if table in SERIES and year is not None and headers.get(word(self.header[year])) in SEASON_HEADERS:
            year = None  # the years run across
        if table in BINNED and table in FIRST_TABLES:
            headers |= SUPER_HEADERS | ({"partition": "partition"} if self._has_partitions() else {})
        if needs.spatial and table in ("lengths", "size_frequencies"):
            headers |= DATE_HEADERS
        for position, text in enumerate(self.header):
            if meaning := "year" if position == year else headers.get(word(text)):
                self.known.append((meaning, position))
            elif word(text) not in REMARKS and not self._is_filler(position):
                self.others.append(position)

    def _has_partitions(self) -> bool:
        """Older folders have columns of this name with other programs' codes, which were never read."""
        places = [at for at, text in enumerate(self.header) if word(text) == "partition"]
        return any(word(cells[at]) in PARTITIONS for at in places for _, cells in self.rows)

    def _note(self, column: str, meaning: str, units: str = "", used: bool = True) -> None:
        self.findings.note(Reading(self.table, self.file, column, meaning, units, used))

    def years_across(self) -> list[Source]:
        name, value = SERIES[self.table]
        years = [position for position in self.others if as_period(self.header[position])]
        self.others = [at for at in self.others if at not in years and not is_summary(self.header[at])]
        # The corner cell may say anything: "Year", "Flag" or nothing.
        corner = [at for meaning, at in self.known if meaning in ("year", value)] + self.others
        self.known = [item for item in self.known if item[1] not in corner]
        if name not in dict(self.known) and corner:
            self.known.append((name, min(corner)))
            self.others = [at for at in self.others if at != min(corner)]
        shared = self._long([name])
        if kind := next((kind for kind in ("quarter", "season") if kind in shared), None):
            shared |= {"period": shared[kind], "period_kind": kind}
        shared["stated"] = read_heading(self.header[int(shared[name])]).unit
        return [shared | {"year": self.header[at], value: at, "column": self.header[at]} for at in years]

    def plain(self) -> list[Source]:
        """The environment may have a column for each variable."""
        if self.table == "catch_effort":
            units = self._headings_with_units()
            return [units | self._long([key for key in _REQUIRED[self.table] if key not in units])]
        if self.table != "environment" or {"variable", "value"} & set(dict(self.known)):
            return [self._long(_REQUIRED[self.table])]
        variables = [at for at in self.others if self.header[at]]
        self.others = [at for at in self.others if at not in variables]
        shared = self._long([] if variables else _REQUIRED[self.table])
        for at in variables:
            self._note(self.header[at], "environmental variable")
        return [
            shared | {"variable": self.header[at], "value": at, "column": self.header[at]} for at in variables
        ]

    def _headings_with_units(self) -> Source:
        """As in "Effort (1000 hooks)"; and in "Catch (t)", unless a column gives the units."""
        units: Source = {}
        for at in list(self.others):
            found, known = _WITH_UNITS.fullmatch(self.header[at].strip()), dict(self.known)
            meaning = found[1].lower() if found else ""
            if meaning == "catch" and found and "units" not in known and read_unit(found[2]):
                units = {"units": found[2]}
            elif meaning != "effort" or "effort" in known:
                continue
            self.known.append((meaning, at))
            self.others.remove(at)
        return units

    def binned(self) -> list[Source]:
        edge, value = BINNED[self.table]
        required = ["series"] if self.table == "weights_at_age" else ["fleet", "sample_size"]
        only: Source = {}
        if self.table == "size_frequencies":
            only = {"method": self.methods[0]} if len(self.methods) == 1 else {}
            required += [] if only else ["method"]
        bins = {at: match for at in self.others if (match := _BIN.fullmatch(folded(self.header[at])))}
        if not bins or edge in dict(self.known):
            return [only | self._long([required[0], edge, value, *required[1:]])]
        self.others = [at for at in self.others if at not in bins and not is_summary(self.header[at])]
        self._refuse_unread_bins(min(bins), max(bins), edge)
        prefix = {at: match[1] or "" for at, match in bins.items()}
        sizes = {bins[at][2]: at for at in bins if prefix[at] == "n" and self.table == "size_at_age"}
        shared = only | self._long(["fleet"] if sizes else required)
        span = f"{self.header[min(bins)]} to {self.header[max(bins)]}"
        units = {"ages": "years", "size_frequencies": "", "weights_at_age": "kg"}.get(self.table, "cm")
        self._note(span, f"{value.replace('_', ' ')} by {edge}", units)
        sources = []
        for at, match in bins.items():
            if at not in sizes.values():
                source = shared | {edge: match[2].replace(",", "."), value: at, "column": self.header[at]}
                source |= {"sex": prefix[at]} if prefix[at] in ("f", "m") else {}
                sources.append(source | ({"sample_size": sizes[match[2]]} if match[2] in sizes else {}))
        return sources

    def _refuse_unread_bins(self, first: int, last: int, edge: str) -> None:
        """A column such as "<50" or "NA", among the bins or beside them, holds fish that would be lost."""
        if problems := [
            f"{self.where}: the column {quoted(text)} seems to be a bin, but its heading is no {edge}. "
            f"Write one number there, as in {quoted(self.header[first])}, or remove the column."
            for at in self.others
            if first - 1 <= at <= last + 1
            and (text := self.header[at])
            and (is_missing(text) or re.search(r"\d" if first < at < last else r"\b\d", text))
        ]:
            raise InputError(problems)

    def _long(self, required: list[str]) -> Source:
        source: Source = {}
        problems = []
        for meaning, position in self.known:
            if meaning in source:
                both = f"{quoted(self.header[int(source[meaning])])} and {quoted(self.header[position])}"
                problems.append(f"{self.where}: the columns {both} both give `{meaning}`. Keep one.")
            source[meaning] = position
            units = "cm" if meaning in _CENTIMETRES else "years" if meaning == "age" else ""
            self._note(self.header[position], meaning.replace("_", " "), units)
        absent = [meaning for meaning in dict.fromkeys(HEADERS[self.table].values()) if meaning not in source]
        for position in self.others:
            text = self.header[position]
            if not text:
                problems.append(
                    f"{self.where}: column {position + 1} has values but no name. Name it, or remove it."
                )
            elif self.table in _FIXED_UNITS and HEADERS["catch"].get(word(text)) == "units":
                problems.append(
                    f"{self.where}: the units of this table are {_FIXED_UNITS[self.table]}, whatever the "
                    f"column {quoted(text)} says. Convert the values if need be, and remove the column."
                )
            elif nearest := get_close_matches(word(text), absent, n=1, cutoff=0.75):
                problems.append(f"{self.where}: unknown column {quoted(text)}. Did you mean {nearest[0]!r}?")
                required = [meaning for meaning in required if meaning != nearest[0]]
            else:
                coded = word(text) == "partition" and self.table in BINNED
                mend = " To use it, write whole, discarded or retained there." * coded
                self.findings.warnings.append(f"{self.where}: the column {quoted(text)} is not used.{mend}")
                self._note(text, "not known", used=False)
        problems += [
            f"{self.where}: there is no `{meaning}` column. Add it, or rename the column that holds it."
            for meaning in required
            if meaning not in source
        ]
        if problems:
            raise InputError(problems)
        return source

    def _is_filler(self, position: int) -> bool:
        """An empty column with no name, or the row numbers that R and pandas write."""
        if word(self.header[position]) not in ("", "x", "unnamed_0"):
            return False
        cells = [as_text(cells[position]) for _, cells in self.rows]
        numbered = position == 0 and all(map(str.isdigit, cells)) and len(set(cells)) == len(cells)
        return not any(cells) or (numbered and year_column(list(self.header)) is not None)
