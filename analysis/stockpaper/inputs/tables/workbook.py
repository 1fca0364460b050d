"""The cells of an xlsx workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from math import isclose
from typing import Any

import openpyxl

from stockpaper.errors import InputError
from stockpaper.inputs import limits
from stockpaper.inputs.findings import Findings
from stockpaper.inputs.tables.formulas import evaluate
from stockpaper.inputs.tables.numbers import Formatted, Percent
from stockpaper.inputs.tables.units import read_unit
from stockpaper.inputs.tables.vocabulary import Cell, clean, word

_RECALCULATE = (
    "Open the workbook in a spreadsheet program, recalculate it (Ctrl+Alt+F9 in Excel, Ctrl+Shift+F9 in "
    "LibreOffice) and save it."
)


def _as_shown(value: float, number_format: str) -> float:
    literal = r'"[^"]*"|\\.'
    shown = re.sub(literal, "", number_format)
    if "%" in shown:
        return Percent(value)
    text = re.sub(r'["\\]', "", "".join(re.findall(literal, number_format.split(";")[0]))).strip()
    cell = Formatted(value)
    cell.unit, cell.divided = text if read_unit(text) else "", bool(re.search("[0#],(?![0#])", shown))
    return cell if cell.unit or cell.divided else float(value)


class Workbook:
    def __init__(self, content: bytes, name: str) -> None:
        self.name = name
        self._with_formulas: set[str] = set()
        with self._reading(), warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                if sum(item.file_size for item in archive.infolist()) > limits.WORKBOOK_BYTES:
                    raise InputError(
                        f"{name} unpacks to more than the limit of {limits.WORKBOOK_BYTES / 1e6:g} MB. "
                        "Save the table alone."
                    )
                parts = [part for part in archive.namelist() if part.endswith("workbook.xml")]
                calculation = re.search(rb"<(?:\w+:)?calcPr[^>]*", archive.read(parts[0]) if parts else b"")
            self._calculation = calculation[0].decode() if calculation else ""
            self._values, self._formulas = (
                openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=data_only)
                for data_only in (True, False)
            )
        self.titles: list[str] = [sheet.title for sheet in self._values.worksheets]
        self.visible = [title for title in self.titles if self._values[title].sheet_state == "visible"]

    def called(self, sheet: str, required: bool = True) -> list[str]:
        """The titles that spell this name, in any case."""
        titles = [title for title in self.titles if word(title) == word(sheet)]
        if required and not titles:
            raise InputError(f"{self.name} has no sheet {sheet!r}. Its sheets are {', '.join(self.titles)}.")
        return titles

    def rows(self, title: str) -> Iterator[tuple[int, list[Cell]]]:
        """The rows that are not empty, with their numbers."""
        for number, pairs in self._pairs(title):
            cells = [self._cell(*pair) for pair in pairs]
            while cells and cells[-1] == "":
                cells.pop()
            if cells:
                yield number, cells

    def check_formulas(self, title: str, name: str, findings: Findings) -> None:
        """Programs that write formulas store 0 for them, and manual calculation keeps old values."""
        if title not in self._with_formulas:
            return
        stored, formulas = {}, []
        for number, pairs in self._pairs(title):
            for at, (value, written) in enumerate(pairs, 1):
                stored[number, at] = value.value
                if written.data_type == "f" and type(value.value) in (int, float):
                    formulas.append((written.coordinate, str(written.value), value.value, at))
        unchecked: dict[int, list[tuple[str, float]]] = {}
        for cell, formula, value, at in formulas:
            if (true := evaluate(formula, stored)) is None:
                unchecked.setdefault(at, []).append((cell, value))
            elif not isclose(true, value, rel_tol=1e-6, abs_tol=1e-6) and not self._says(
                "fullPrecision", "0|false"
            ):
                raise InputError(
                    f"{name}, cell {cell}: the formula {formula} gives {true:.10g}, but the workbook has "
                    f"stored {value:.10g} for it, so it was not calculated. {_RECALCULATE}"
                )
        pending = self._says("fullCalcOnLoad", "1|true") or self._says("calcCompleted", "0|false")
        idle = not any(value for _, _, value, _ in formulas)
        for cells in unchecked.values():
            zeros = [cell for cell, value in cells if value == 0]
            if zeros and ((idle and (pending or len(zeros) > 2)) or (pending and len(zeros) == len(cells))):
                raise InputError(
                    f"{name}, cell {zeros[0]}: this formula and its like have 0 stored for them, so they "
                    f"seem never to have been calculated. {_RECALCULATE} If they are truly zero, type 0 in "
                    "their place."
                )
        if unchecked and (pending or self._says("calcMode", "manual")):
            findings.warnings.append(
                f"{name}, cell {next(iter(unchecked.values()))[0][0]}: the workbook does not say that its "
                f"formulas are up to date, and their stored values were used. {_RECALCULATE}"
            )

    def _says(self, attribute: str, values: str) -> bool:
        return bool(re.search(f"""{attribute}=["']({values})["']""", self._calculation))

    def _pairs(self, title: str) -> Iterator[tuple[int, list[tuple[Any, Any]]]]:
        """Each row's number, and its cells both as stored and as written."""
        values, formulas = self._values[title], self._formulas[title]
        with self._reading():
            values.reset_dimensions()  # some programs record the wrong size
            formulas.reset_dimensions()
            for number, rows in enumerate(zip(values.iter_rows(), formulas.iter_rows(), strict=True), 1):
                if any(cell.data_type == "f" for cell in rows[1]):
                    self._with_formulas.add(title)
                yield number, list(zip(*rows, strict=True))

    def _cell(self, stored: Any, written: Any) -> Cell:
        value = stored.value
        if value is None:
            if written.data_type == "f" and stored.data_type != "str":
                raise InputError(
                    f"{self.name}, cell {written.coordinate}: the formula has no stored value. {_RECALCULATE}"
                )
            return ""
        if isinstance(value, int | float) and not isinstance(value, bool):
            with self._reading():
                return _as_shown(value, stored.number_format or "")
        return f"{value:%Y-%m-%d}" if isinstance(value, date) else clean(str(value))

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except Exception:  # a damaged archive fails in zipfile, zlib, the XML parser or openpyxl
            raise InputError(f"{self.name} is damaged, or not an xlsx workbook. Save it again.") from None
