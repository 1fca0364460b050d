"""From a CSV, TSV or xlsx file to a header and the rows under it."""

import csv
import io
import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from stockpaper.errors import InputError
from stockpaper.inputs import limits
from stockpaper.inputs.files import decode, is_workbook, read_bytes
from stockpaper.inputs.findings import Findings
from stockpaper.inputs.settings.tables import TableFile
from stockpaper.inputs.tables.periods import as_period
from stockpaper.inputs.tables.units import folded, stated_units
from stockpaper.inputs.tables.vocabulary import HEADERS, Cell, as_text, clean, word

Row = tuple[int, list[Cell]]
"""The row's number, as an editor or a spreadsheet shows it, and its cells."""
SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
_TITLE_ROWS = 100
_YEAR_HEADINGS = [
    re.compile(pattern)
    for pattern in (
        r"((fishing|fish|fiscal|financial|calendar|quota|catch|survey|split|decimal|model)_?(year|yr)|f_?year|fy|yy|yyyy"
        r"|yearc|anos|annees|anio|an|anno|(ano|annee)_de_(pesca|peche)|西暦|漁期年度?|(year|yr|ano)_?(q|qtr|quarter|month|season))",
        r"(fishing_)?season|temporada|saison|campagne|campana|safra|漁期|date|fecha|年月日?|日付|time|period|periodo",
        r"month|quarter|qtr|mes|mois|trimestre",
        r"(year|yr|ano|annee|jahr)_(?!class)\w+|\w+_(year|yr)|(fang|catch)jahr",
    )
]
"""What a column of years may be called, where none is called just that."""


@dataclass(frozen=True)
class Sheet:
    name: str
    """The file, and a workbook's sheet, as messages name them."""
    titles: list[Row]
    header: Row
    rows: list[Row]
    """Without the empty ones."""
    delimiter: str | None = None

    def at(self, row: int) -> str:
        """Row 0 is the name of the file or the sheet, which is a title if it gives units."""
        return f"{self.name}, row {row}" if row else f"The name of {self.name}"


def read_sheet(
    path: Path, name: str, table: str, options: TableFile, findings: Findings, known: Collection[str] = ()
) -> Sheet:
    """`known` are names that the file may hold, from which to tell its code page."""
    content = read_bytes(path, name, limits.TABLE_BYTES, findings)
    if is_workbook(content, name):
        return _from_workbook(content, name, path.stem, table, options.sheet, findings)
    text = decode(content, name, findings, options.encoding, known)
    found = []
    for delimiter in ",;\t| ":
        try:
            top = list(islice(_split(text, delimiter, name, strict=False), _TITLE_ROWS))
        except InputError:
            continue
        if (position := _header_position(top)) is not None:
            found.append((delimiter != " ", len(top[position][1]), delimiter, position))
    if not found:
        raise _no_header(name, bool(text.strip()))
    *_, delimiter, position = max(found)
    rows = _within_limits(_split(text, delimiter, name), name)
    return Sheet(name, _named(path.stem) + rows[:position], rows[position], rows[position + 1 :], delimiter)


def _named(*names: str) -> list[Row]:
    return [(0, [name]) for name in names if stated_units(name)]


def year_column(cells: list[Cell]) -> int | None:
    """The column called Year; or else Fishing year, Season, Date or the like."""
    if (exact := _called_year(cells)) is not None:
        return exact
    bare = [
        word(folded(re.sub(r"[(\[（].*", "", as_text(cell)[:80]))) if isinstance(cell, str) else ""
        for cell in cells
    ]
    found = (at for pattern in _YEAR_HEADINGS for at, text in enumerate(bare) if pattern.fullmatch(text))
    return exact if (exact := _called_year(list(bare))) is not None else next(found, None)


def _called_year(cells: list[Cell]) -> int | None:
    return next((i for i, cell in enumerate(cells) if HEADERS["catch"].get(word(cell)) == "year"), None)


def years_across(cells: list[Cell]) -> bool:
    """Whether this is the header of a table with a column for each year."""
    years = [period.year for cell in cells if (period := as_period(cell)) and not period.fraction]
    filled = sum(cell != "" for cell in cells)
    return len(years) >= max(3, filled - 4) and all(1500 <= year <= 2500 for year in years)


def _header_position(rows: list[Row]) -> int | None:
    """The last row to name a year column before the years start; a title may hold the word too."""
    header = column = None
    for position, (_, cells) in enumerate(rows):
        if column is not None and column < len(cells) and as_period(cells[column]):
            break
        if sum(cell != "" for cell in cells) > 1 and (found := year_column(cells)) is not None:
            below = (
                as_period(row[found]) for _, row in rows[position + 1 : position + 5] if found < len(row)
            )
            if _called_year(cells) is not None or any(period and period.year > 1000 for period in below):
                header, column = position, found
    across = (position for position, (_, cells) in enumerate(rows) if years_across(cells))
    return next(across, None) if header is None else header


def _split(text: str, delimiter: str, name: str, strict: bool = True) -> Iterator[Row]:
    lines: Iterable[str] = io.StringIO(text)
    if delimiter == " ":
        lines = (line.strip() for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            # A quote left open swallows the rows after it.
            if strict and reader.line_num > number and re.search(r"\n\W?\d{4}\b|\n.*\n.*\n", "".join(cells)):
                raise csv.Error
            row: list[Cell] = [clean(cell) for cell in cells[: limits.COLUMNS + 1]]
            if any(row):
                yield number, row
            number = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f'{name}, row {number}: a quotation mark (") is never closed, or a cell is far too long. Mend it.'
        ) from None


def _within_limits(rows: Iterable[Row], name: str) -> list[Row]:
    kept: list[Row] = []
    cells = 0
    for row in rows:
        kept.append(row)
        cells += len(row[1])
        for count, limit, what in (
            (len(kept), limits.ROWS, "rows"),
            (len(row[1]), limits.COLUMNS, "columns"),
            (cells, limits.CELLS, "cells"),
        ):
            if count > limit:
                raise InputError(f"{name} is past the limit of {limit:,} {what}. Aggregate it by year.")
    return kept


def _from_workbook(
    content: bytes, name: str, stem: str, table: str, chosen: str | None, findings: Findings
) -> Sheet:
    from stockpaper.inputs.tables.workbook import Workbook

    book = Workbook(content, name)
    titles = book.called(chosen or table, required=bool(chosen))
    tops = {title: list(islice(book.rows(title), _TITLE_ROWS)) for title in titles or book.visible}
    found = {title: at for title, top in tops.items() if (at := _header_position(top)) is not None}
    if not found:
        raise _no_header(name, any(tops.values()))
    if len(found) > 1:
        raise InputError(
            f"{name} has tables on several sheets ({', '.join(found)}). "
            f"Name the right one {table!r}, or set `tables.{table}.sheet` in assessment.yml."
        )
    [(title, position)] = found.items()
    name = f"{name}, sheet {title}" if len(book.titles) > 1 else name
    rows = _within_limits(book.rows(title), name)
    book.check_formulas(title, name, findings)
    number, header = rows[position]
    above = _named(stem, title) + rows[:position]
    return Sheet(name, above, (number, [as_text(cell) for cell in header]), rows[position + 1 :])


def _no_header(name: str, has_content: bool) -> InputError:
    if not has_content:
        return InputError(f"{name} is empty. Fill it in, or remove it.")
    return InputError(
        f"{name} has no header in its first {_TITLE_ROWS} rows. Add a row that names the columns, one of "
        "them `year`, and separate the columns with commas, semicolons or tabs."
    )
