"""A table, with its caption."""

import csv
import io
import re
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from stockpaper.errors import RenderError
from stockpaper.report.kit import calendar, exports, words
from stockpaper.report.kit.elements import layout
from stockpaper.report.kit.elements.base import Element, check_label, div, line
from stockpaper.report.kit.text import Text, escape, plain

Format = str | Callable[[Any], str]
MISSING = "–"
_NUMBER = re.compile(r"[-−+<>≤≥]? ?\d[\d,.]*(e[-−+]?\d+)?%?")
_FIGURES = re.compile(rf"(above |below )?{_NUMBER.pattern}( to {_NUMBER.pattern}| \({_NUMBER.pattern}\))?")


@dataclass(frozen=True, eq=False)
class Table(Element):
    label: str
    """Such as "tbl-catch", which the prose cites as @tbl-catch."""
    caption: str
    """Markdown, as are `note` and the values of `headers`."""
    frame: pd.DataFrame
    """Its index is not shown. Names and strings show as typed, unless they are `Text`."""
    formats: Mapping[Any, Format] = field(default_factory=dict)
    """By column: ".2f", "{:.1f} t" or a function, for the cells that are neither strings nor missing.
    `Text` marks a column's strings as Markdown, which pandas may otherwise forget."""
    spanners: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    """Headings over runs of columns."""
    headers: Mapping[Any, str] = field(default_factory=dict)
    """What to print in place of a column's name. The CSV file keeps the name. "a/ b" prints as "a/b",
    and may break there."""
    group: Hashable | None = None
    """A column to show as headings between the rows."""
    note: str = ""
    shades: Mapping[Any, Callable[[Any], str | None]] = field(default_factory=dict)
    """By column, a function that gives a value's background, such as "#d9d9d9"."""

    def __post_init__(self) -> None:
        check_label(self.label, "tbl")
        if not self.frame.columns.is_unique:
            raise RenderError(f"The table {self.label} has two columns of one name.")
        named = [name for names in self.spanners.values() for name in names]
        named += [] if self.group is None or self.frame.empty else [self.group]
        if unknown := [name for name in named if name not in self.frame]:
            raise RenderError(f'The table {self.label} has no column "{unknown[0]}".')

    def _values(self, name: Hashable) -> list[Any]:
        marked = self.formats.get(name) is Text
        return [Text(value) if marked and isinstance(value, str) else value for value in self.frame[name]]

    def cells(self, name: Hashable) -> list[str]:
        """A column as it is printed, in Markdown."""
        if name in ("Year", "year") and calendar.current().split and name not in self.formats:
            return [_show(value, calendar.label) for value in self._values(name)]
        return [_show(value, self.formats.get(name)) for value in self._values(name)]

    def csv(self) -> str:
        """The unrounded values, in a form in which a spreadsheet takes no text for a formula."""
        stream = io.StringIO()
        columns = [[name, *self._values(name)] for name in self.frame]
        csv.writer(stream).writerows(map(_exported, row) for row in zip(*columns, strict=True))
        return stream.getvalue()

    def markdown(self) -> str:
        if folder := exports.folder("tables"):
            # Without the byte-order mark, Excel reads the file in the local code page.
            exports.write(folder / f"{exports.file_name(self.label)}.csv", self.csv().encode("utf-8-sig"))
        closing = line("note", self.note or ""), line("caption", self.caption)
        names = [name for name in self.frame if name != self.group]
        if self.frame.empty or not names:
            return div(f"#{self.label} .paper-table", "None.", *closing)
        headers = [self._header(name) for name in names]
        cells = [self.cells(name) for name in names]
        texts = [[_measured(cell) for cell in column] for column in cells]
        numeric = [_is_numeric(column) for column in texts]
        fitted = layout.fit(list(map(layout.Column.measure, map(_measured, headers), texts, numeric)))
        over = {name: escape(title) for title, below in self.spanners.items() for name in below}
        parts = []
        for part in fitted.parts:
            rows = [[headers[i] for i in part], ["--:" if numeric[i] and i else ":--" for i in part]]
            if over:
                rows.append(_spanner_row([over.get(names[i], "") for i in part]))
            rows += self._body([self._shaded(names[i], cells[i]) for i in part])
            widths = ",".join(f"{share:.4f}" for share in part.values())
            parts.append(div(f'.part widths="{widths}"', "\n".join(map(_pipe_row, rows))))
        turned = " .turned" if fitted.landscape else ""
        return div(f'#{self.label} .paper-table{turned} size="{fitted.size:g}"', *parts, *closing)

    def _shaded(self, name: Hashable, cells: list[str]) -> list[str]:
        if name not in self.shades:
            return cells
        fills = map(self.shades[name], self.frame[name])
        return [
            f'[{cell}]{{.shade fill="{fill}"}}' if fill else cell
            for cell, fill in zip(cells, fills, strict=True)
        ]

    def _header(self, name: Hashable) -> str:
        if name not in self.headers:
            return escape(name)
        return re.sub(r"(?<=\S)/ ", f"/{layout.MAY_BREAK}", self.headers[name])

    def _body(self, columns: Sequence[Sequence[str]]) -> list[list[str]]:
        rows = [list(row) for row in zip(*columns, strict=True)]
        if self.group is None:
            return rows
        groups: dict[str, list[list[str]]] = {}
        for title, row in zip(self.cells(self.group), rows, strict=True):
            groups.setdefault(title, []).append(row)
        body = []
        for title, members in groups.items():
            if title not in ("", MISSING):
                body.append([line("row-group", title)] + [""] * (len(columns) - 1))
            body += members
        return body


def _is_missing(value: Any) -> bool:
    return bool(pd.api.types.is_scalar(value) and pd.isna(value))


def _show(value: Any, form: Format | None) -> str:
    if _is_missing(value):
        return MISSING
    if isinstance(value, str):
        return escape(value)
    if isinstance(value, float | np.floating) and np.isinf(value):
        return "∞" if value > 0 else "−∞"
    if callable(form) and form is not Text:
        return escape(form(value))
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(form, str):
        text = form.format(value) if "{" in form else format(value, form.replace("d", ".0f"))
    elif isinstance(value, int | np.integer):
        text = f"{value:,}" if abs(int(value)) >= 10_000 else str(value)  # a year has no separator
    elif isinstance(value, float | np.floating):
        text = words.number(float(value))
    else:
        return escape(value)
    text = re.sub(r"^-(?=[0.]+%?$)", "", text)
    return escape(re.sub(r"(^|(?<=\de))-(?=\d)", "−", text))


def _exported(value: Any) -> Any:
    if _is_missing(value):
        return ""
    if not isinstance(value, str):
        return value
    text = plain(value) if isinstance(value, Text) else value
    is_formula = text.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(text)
    return f"'{text}" if is_formula else text


def _measured(markdown: str) -> str:
    """Plain text that is as wide as the Markdown will be. A subscript's capitals are as wide as an x."""
    return plain(re.sub(r"(?<!\\)~(\w+)~", lambda found: "x" * len(found[1]), markdown))


def _is_numeric(texts: Sequence[str]) -> bool:
    filled = [text for text in texts if text not in ("", MISSING)]
    return sum(bool(_FIGURES.fullmatch(text)) for text in filled) >= 0.6 * len(filled)


def _spanner_row(titles: Sequence[str]) -> list[str]:
    row = []
    for title, run in groupby(titles):
        count = len(list(run))
        row += [f'[{title}]{{.spanner columns="{count}"}}'] + [""] * (count - 1)
    return row


def _pipe_row(cells: Sequence[str]) -> str:
    # A bar that is not escaped yet would end the cell.
    safe = (re.sub(r"(\\.)|\|", lambda found: found[1] or r"\|", cell.replace("\n", " ")) for cell in cells)
    return f"| {' | '.join(safe)} |"
