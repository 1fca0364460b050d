"""A header of several rows: headings over groups of columns, and units or sub-headings under them."""

import re
from dataclasses import replace

from stockpaper.inputs.tables.headings import Heading, read_heading
from stockpaper.inputs.tables.numbers import is_number
from stockpaper.inputs.tables.sheet import Sheet, year_column
from stockpaper.inputs.tables.units import read_unit
from stockpaper.inputs.tables.vocabulary import Cell, as_text, is_missing, is_summary, word

_UNIT_LABELS = ("", "unit", "units", "unidad", "unidades", "unite", "unites", "unidade", "単位", "yyyy")


def read_header(sheet: Sheet) -> tuple[Sheet, list[Heading]]:
    """The sheet with a header of one row, and each column's heading."""
    own = [as_text(cell) for cell in sheet.header[1]]
    year, titles, rows = year_column(sheet.header[1]), sheet.titles, sheet.rows
    over: list[str] = []
    under: list[str] = []
    if year is not None:
        if titles and titles[-1][0] == sheet.header[0] - 1 and _is_band(titles[-1][1], year):
            over, titles = [as_text(cell) for cell in titles[-1][1]], titles[:-1]
        while not under and len(rows) > 1 and _continues(rows[0][1], year, own):
            lower = [
                "" if is_missing(cell) or at == year else as_text(cell) for at, cell in enumerate(rows[0][1])
            ]
            own, rows = _padded(own, len(lower) if any(lower[len(own) :]) else 0), rows[1:]
            heads = [head for head, cell in zip(own, lower, strict=False) if cell]
            if (
                over
                or (all(heads) and len(set(heads)) == len(heads))
                or all(map(_is_unit, filter(None, lower)))
            ):
                under = lower
                own = [
                    _spread(own)[at] if cell else own[at]
                    for at, cell in enumerate(_padded(lower, len(own))[: len(own)])
                ]
            else:
                over, own = own, _padded(lower, len(own))[: len(own)]
    over, under = _padded(over, len(own)), _padded(under, len(own))
    # A heading that fills both rows stands over no other column.
    spread = _spread([top if text or not top else " " for top, text in zip(over, own, strict=False)])
    tops = [spread[at].strip() if text else "" for at, text in enumerate(own)]
    own = [text or top for text, top in zip(own, over, strict=False)]
    compass = any(re.search(r"\(S\)", text) for text in own)
    headings = [read_heading(text, tops[at], under[at], compass) for at, text in enumerate(own)]
    return replace(sheet, titles=titles, header=(sheet.header[0], list(own)), rows=rows), headings


def _padded(cells: list[str], width: int) -> list[str]:
    return [*cells, *[""] * (width - len(cells))]


def _spread(cells: list[str]) -> list[str]:
    """Each empty cell is part of a merged one to its left."""
    spread: list[str] = []
    for cell in cells:
        spread.append(cell or (spread[-1] if spread else ""))
    return spread


def _is_unit(text: str) -> bool:
    return read_unit(text) is not None


def _is_band(cells: list[Cell], year: int) -> bool:
    """Whether a row above the header names groups of columns, and is no title."""
    filled = [as_text(cell) for cell in cells if cell != ""]
    if any(cell != "" for cell in cells[: year + 1]) or any(map(is_number, filled)):
        return False
    only = read_heading(filled[0])
    return len(filled) > 1 or (len(only.words) <= 3 and len(only.concepts) <= 1 and ":" not in filled[0])


def _continues(cells: list[Cell], year: int, header: list[str]) -> bool:
    """Whether a row under the header is more of the header."""
    filled = [as_text(cell) for at, cell in enumerate(cells) if at != year and not is_missing(cell)]
    return (
        word(cells[year] if year < len(cells) else "") in _UNIT_LABELS
        and bool(filled)
        and not as_text(cells[0]).startswith(("#", "//", "*"))
        and not all(map(is_summary, filled))
        and not all(map(is_number, filled))
        and all(_is_unit(text) or not is_number(text) for text in filled)
    )
