"""Settle the units of each catch, from its row, its heading, the table's title and the settings."""

import re
from decimal import Decimal
from functools import cached_property
from typing import Any

import pandas as pd

from stockpaper.inputs.findings import quoted
from stockpaper.inputs.tables.headings import read_heading
from stockpaper.inputs.tables.numbers import is_number
from stockpaper.inputs.tables.units import Unit, is_vague_ton, read_unit, stated_units
from stockpaper.inputs.tables.values import Table
from stockpaper.inputs.tables.verdicts import setting
from stockpaper.inputs.tables.vocabulary import UNITS, as_text, word

UNITS_MEND = "Add a `units` column, or set `tables.catch.units` in assessment.yml."
_OTHER_UNITS = re.compile(
    r"\b(kgs?|kilo\w+|numbers|number of fish|thousands?|millions?|1,?000s?|lbs?|pounds|kt)\b"
    r"|['’]000|[千万]トン",
    re.IGNORECASE,
)
_OF_ALL = re.compile(
    r"\W*(notes?\W+)?(units?|unidades|unit[eé]s?|単位"
    r"|(all )?(values|figures|catch(es)?|landings)( are)? in)\b",
    re.IGNORECASE,
)
"""A footnote that gives the units of the whole table."""
_SOURCES = ["chosen", "units", "stated", "named", "heading"]


def convert_catch(table: Table, default: str | None) -> pd.DataFrame:
    """The rows, with catch in tonnes or thousands of fish, and with the units that it was `given_in`."""
    rows = table.rows
    keys = list(rows[_SOURCES].astype(object).fillna("").itertuples(index=False, name=None))
    reader = _Reader(table, read_unit(default or ""))
    firsts = dict(zip(reversed(keys), reversed(list(rows.itertuples(index=False))), strict=True))
    bare = not any(any(map(read_unit, key[:-1])) for key in firsts) and not rows["bad"].any()
    found = {key: reader.unit(key, firsts[key], bare) for key in dict.fromkeys(keys)}
    units = [found[key] for key in keys]
    # In decimals, the result is exactly the number that the same catch in tonnes would give.
    catch = [
        float(Decimal(str(value)) * unit.factor) if unit and unit.factor != 1 else value
        for value, unit in zip(rows["catch"], units, strict=True)
    ]
    given = [f"{unit}{' (assumed)' * reader.assumed}" if unit else "" for unit in units]
    return rows.assign(catch=catch, units=[unit.kind if unit else None for unit in units], given_in=given)


def _joined(units: list[Unit]) -> Unit | None:
    """One unit from several statements of it, such as "x1000" and "t"; or None if they disagree."""
    whole = {unit for unit in units if unit.base}
    scales = {unit.scale for unit in units if not unit.base}
    if len(whole) > 1 or len(scales) > 1:
        return None
    unit = whole.pop() if whole else Unit(None)
    if scales and unit.scale not in (1, *scales):
        return None
    return Unit(unit.base, scales.pop()) if scales else unit


class _Reader:
    def __init__(self, table: Table, default: Unit | None) -> None:
        self.table, self.default, self.findings = table, default, table.findings
        self.assumed = False
        self._general: list[Unit | None] = []

    def unit(self, key: tuple[str, ...], row: Any, bare: bool) -> Unit | None:
        """`bare` says that no row or heading of the table has a unit."""
        chosen, *texts, heading = key
        texts = [text for text in texts if read_unit(text)]
        where = self.table.at(row)
        mend = f"Give them with {setting('catch', heading or str(row.fleet), 't')}, or another unit there."
        own = _joined([unit for unit in map(read_unit, texts) if unit])
        if unit := read_unit(chosen):  # which says what the file's thousands are of, and does not undo them
            return Unit(unit.base or "fish", own.scale if own and unit.scale == 1 else unit.scale)
        if own is None:
            return self._refuse(f"{where}: the units are both {' and '.join(map(quoted, texts))}. {mend}")
        if any(map(is_vague_ton, texts)):
            self._warn(
                f"{self.table.sheet.name}: tons were taken for tonnes. If they are not, write short tons "
                "or long tons."
            )
        if own.base:
            return self._under_title(own, where, mend)
        counted = any(UNITS.get(word(text)) == "thousand_fish" or word(text) == "millions" for text in texts)
        if counted and not self._titled:
            if self.default and self.default.base != "fish":
                self._warn(f"{where}: {quoted(texts[0])} was taken for {Unit('fish', own.scale)}. {mend}")
            return Unit("fish", own.scale)
        if general := self._of_table(bare):
            return _joined([general, own] if texts else [general]) or self._refuse(
                f"{where}: the units are both {quoted(texts[0])} and {general}. {mend}"
            )
        if row.bad:
            return None
        if texts:
            return self._refuse(f"{where}: {quoted(texts[0])} gives a scale, but not of what. {mend}")
        cause = "the units are not given. Write t, kg, fish or thousand_fish"
        if row.column:
            cause = (
                "the units are not given, though those of other columns are. If it is catch, add them in "
                f"brackets or set `tables.catch.units`; if not, set {setting('catch', heading, 'ignore')}"
            )
        return self._refuse(f"{where}: {cause}.")

    def _under_title(self, own: Unit, where: str, mend: str) -> Unit | None:
        """A column's own units stand, unless the title gives a scale that they lack."""
        for number, text in self._titled:
            unit = read_unit(text)
            if unit and unit.scale != own.scale and unit.base in (None, own.base) and own.scale == 1:
                return self._refuse(
                    f"{where}: the units are {own}, but {f'row {number}' if number else 'the name'} speaks "
                    f"of {quoted(text)}. {mend}"
                )
        return own

    def _refuse(self, text: str) -> Unit | None:
        """Note the mistake. There is then no unit."""
        self.findings.problems.append(text)
        return None

    def _warn(self, text: str) -> None:
        if text not in self.findings.warnings:
            self.findings.warnings.append(text)

    @cached_property
    def _titled(self) -> list[tuple[int, str]]:
        """The units that the titles give, with their rows."""
        return [
            (number, text)
            for number, cells in self.table.sheet.titles
            for text in stated_units(self._line(cells))
        ]

    @staticmethod
    def _line(cells: list[Any]) -> str:
        return " ".join(as_text(cell) for cell in cells if cell != "")

    def _of_table(self, bare: bool) -> Unit | None:
        if not self._general:
            self._general.append(self._from_titles() or self._without_title(bare))
        return self._general[0]

    def _from_titles(self) -> Unit | None:
        sheet, default = self.table.sheet, self.default
        mend = f"Give each column's with {setting('catch', 'NAME', 't')}, or mend the title."
        for number, cells in sheet.titles:
            heading = read_heading(self._line(cells))
            odd = [text for text in heading.remarks if read_heading(f"({text})").unknown_unit]
            if odd and not stated_units(heading.text) and not read_heading(odd[0]).concepts:
                self._refuse(
                    f"{sheet.at(number)}: {quoted(odd[0])} is not a unit that can be converted. {mend}"
                )
                return Unit("t")
        if not (titled := self._titled):
            return None
        units = [unit for _, text in titled if (unit := read_unit(text))]
        where, said = sheet.at(titled[0][0]), " and ".join(dict.fromkeys(quoted(text) for _, text in titled))
        unit = _joined(units)
        if unit and not unit.base:
            unit = _joined([unit, default]) if default else None
        elif default and unit != default:
            if default in units or (unit and unit.scale == 1 and unit.base == default.base):
                self._warn(f"{where} speaks of {said}. The catch was read in {default}, as the settings say.")
                return default
            self._refuse(
                f"{where} speaks of {said}, but `tables.catch.units` is {default}. Mend one of them."
            )
            return default
        if unit is None:
            self._refuse(f"{where} speaks of {said}, but no units are given for certain. {UNITS_MEND}")
        elif unit != (default or Unit("t")) or any(is_vague_ton(text) for _, text in titled):
            self._warn(f"{where} speaks of {said}, so the catch was read in {unit}.")
        return unit or Unit("t")

    def _without_title(self, bare: bool) -> Unit | None:
        """The settings' units, or else tonnes, unless a title or a footnote hints at others."""
        sheet, used = self.table.sheet, self.table.data_rows
        for number, cells in [*sheet.titles, *(row for row in sheet.rows if row[0] not in used)]:
            line = self._line(cells).replace("_", " ")
            if sum(map(is_number, cells)) > 1:  # totals, or a series that was left out
                continue
            stated = [text for text in stated_units(line) if read_unit(text) != (self.default or Unit("t"))]
            hint = _OTHER_UNITS.search(re.sub(r"(?<!\S)1,?000(?!\s*[^\W\d])", "", line))
            if self.default and stated and _OF_ALL.match(line):
                self._refuse(
                    f"{sheet.at(number)} speaks of {quoted(stated[0])}, but `tables.catch.units` is "
                    f"{self.default}. Mend one of them."
                )
            elif self.default and stated:
                self._warn(
                    f"{sheet.at(number)} speaks of {quoted(stated[0])}. The catch was read in "
                    f"{self.default}, as the settings say."
                )
            elif bare and not self.default and (said := stated[0] if stated else hint and hint[0]):
                self._refuse(
                    f"{sheet.at(number)} speaks of {quoted(said)}, but no units are given. {UNITS_MEND}"
                )
        if self.default or not bare:
            return self.default
        self._warn(f"{sheet.name} gives no units, so tonnes are assumed. {UNITS_MEND}")
        self.assumed = True
        return Unit("t")
