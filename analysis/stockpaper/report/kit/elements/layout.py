"""Fit a table to the page: its columns' widths, its type size, and whether the page is turned."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

PORTRAIT, LANDSCAPE = 468.0, 698.0
"""The width of the text on A4 paper, in points."""

MAY_BREAK = "\u200b"

_TRIALS = ((PORTRAIT, 9.0), (PORTRAIT, 8.0), (LANDSCAPE, 9.0), (LANDSCAPE, 8.0), (LANDSCAPE, 7.0))
_PADDING = 0.9  # em, both sides of a cell together
_LONGEST_WORD = 13.0  # em; the theme breaks a longer one
_HEADER_LINES, _CELL_LINES = 3, 3


@dataclass(frozen=True)
class Column:
    """Widths in em: the least at which the column reads well, and that at which nothing wraps."""

    least: float
    most: float

    @classmethod
    def measure(cls, header: str, cells: Sequence[str], numeric: bool) -> "Column":
        body = max(map(_width, cells), default=0.0)
        head = 1.1 * _width(header)  # bold
        words = [_width(word) for cell in set(cells) for word in _words(cell)]
        words += [1.1 * _width(word) for word in _words(header)]
        whole = body if numeric or body < 9 else min(max(body / _CELL_LINES, 9), 16)
        least = max(min(max(words, default=0), _LONGEST_WORD), whole, min(head / _HEADER_LINES, 9), 1)
        return cls(least + _PADDING, max(least, body, head) + _PADDING)


@dataclass(frozen=True)
class Layout:
    size: float
    """Of the type, in points."""
    landscape: bool
    parts: list[dict[int, float]]
    """For each part of the table, its columns' positions and their shares of the text's width."""


def _words(text: str) -> list[str]:
    return re.split(f"[ {MAY_BREAK}]+", text)


def _width(text: str) -> float:
    """In em, a little more than the text takes in a serif face."""
    return sum(map(_letter_width, text))


def _letter_width(letter: str) -> float:
    if letter == MAY_BREAK:
        return 0
    if letter in " .,:;'()[]|/!ijlft-\u00a0":
        return 0.33
    if letter in "mwMW%@—" or unicodedata.east_asian_width(letter) in "WF":
        return 0.9 if letter.isascii() else 1.0
    return 0.7 if letter.isupper() else 0.52


def fit(columns: Sequence[Column]) -> Layout:
    """The first page and size at which all columns read well; failing that, parts that repeat the first."""
    needed = sum(column.least for column in columns)
    page, size = next((trial for trial in _TRIALS if needed * trial[1] <= trial[0]), (LANDSCAPE, 7.0))
    room = page / size
    parts = [[0]]
    for position, column in enumerate(columns[1:], 1):
        if len(parts[-1]) > 1 and sum(columns[kept].least for kept in parts[-1]) + column.least > room + 1e-9:
            parts.append([0])
        parts[-1].append(position)
    shares = [dict(zip(part, _shares([columns[i] for i in part], room), strict=True)) for part in parts]
    return Layout(size, page == LANDSCAPE, shares)


def _shares(columns: Sequence[Column], room: float) -> list[float]:
    least, most = sum(column.least for column in columns), sum(column.most for column in columns)
    if most <= room:
        # A table that nearly fills the line looks best filling it; a narrow one only gets some air.
        air = (room - most) / len(columns)
        air = air if most + 2.5 * len(columns) > 0.8 * room else 2.5
        return [(column.most + air) / room for column in columns]
    stretch = max(room - least, 0) / max(most - least, 1e-9)
    return [(column.least + stretch * (column.most - column.least)) / max(room, least) for column in columns]
