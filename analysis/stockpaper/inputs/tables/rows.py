"""Tell a table's data from its titles, totals, comments and footnotes."""

import re

from stockpaper.inputs.findings import Findings, quoted, spans
from stockpaper.inputs.tables.numbers import is_number
from stockpaper.inputs.tables.periods import as_period
from stockpaper.inputs.tables.sheet import Row, Sheet
from stockpaper.inputs.tables.vocabulary import UNITS, Cell, as_text, is_missing, is_summary, word

_REMARK = re.compile(r"#|//|\*|(notes?|sources?|notas?|fuentes?|fontes?)\b|注|※|出典", re.IGNORECASE)


def data_rows(sheet: Sheet, year: int | None, findings: Findings) -> tuple[list[Row], list[Cell] | None]:
    """The rows of data, each as wide as the header, and any row of units under the header.

    `year` is the position of the year column, or None where the years run across.
    """
    header = sheet.header[1]
    width, words = len(header), [word(cell) for cell in header]

    def is_data(cells: list[Cell]) -> bool:
        if year is None:
            return any(is_number(cell) for cell in cells[1:]) and not as_text(cells[0]).startswith("# ")
        return year < len(cells) and as_period(cells[year]) is not None

    findings.add(
        f"{sheet.at(number)}: this looks like data, but the header is in row {sheet.header[0]}. "
        "Move the header above it."
        for number, cells in sheet.titles
        if year is not None and is_data(cells) and sum(map(is_number, cells)) > 1 and len(cells) >= width - 1
    )
    last = next((number for number, cells in reversed(sheet.rows) if is_data(cells)), 0)
    kept: list[Row] = []
    units, long, short = None, [], []
    for number, cells in sheet.rows:
        if not is_data(cells):
            filled = [cell for cell in cells if cell != ""]
            figures = any(is_number(cell) for cell in filled)
            label = as_text(filled[0])
            dated = year is not None and year < len(cells) and not is_missing(cells[year])
            labels = [cells[year]] if dated and year is not None else filled
            if [word(cell) for cell in cells] == words or label.startswith(("#", "//")):
                continue
            if any(map(is_summary, labels)) or (year is not None and is_summary(label) and not dated):
                continue
            if not (kept or units or figures) and any(word(cell) in UNITS for cell in filled):
                units = [*cells, *[""] * width][:width]
                continue
            if all(not word(cell) for cell in filled) or (not figures and _REMARK.match(label)):
                continue
            if number > last and not figures and not label[0].isdigit():
                findings.warnings.append(f"{sheet.at(number)}: {quoted(label)} was taken for a footnote.")
                continue
        if any(cell != "" for cell in cells[width:]):
            long.append(number)
            continue
        if len(cells) < width and sheet.delimiter and any(header[len(cells) :]):
            short.append(number)
        kept.append((number, cells if len(cells) == width else [*cells, *[""] * width][:width]))
    mend = "Name the extra column, or remove it."
    if sheet.delimiter == ",":
        mend = "Put a number or a name that holds a comma in quotes, or name the extra column."
    findings.add(f"{sheet.at(number)} has more cells than the header's {width}. {mend}" for number in long)
    if short and sheet.delimiter == " ":
        findings.problems.append(f"{sheet.name}, rows {spans(short)}: a cell is lacking. Write NA for it.")
    elif short:
        findings.warnings.append(
            f"{sheet.name}, rows {spans(short)}: there are fewer cells than the header's {width}, "
            "so the last columns were taken as empty."
        )
    return kept, units
