"""Turn cells into years, numbers and names, and say which cannot be."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from stockpaper.errors import InputError
from stockpaper.inputs import limits
from stockpaper.inputs.data import COLUMNS, DEFAULTS, POPULATION_SERIES
from stockpaper.inputs.findings import Findings, quoted
from stockpaper.inputs.tables.dating import date_rows
from stockpaper.inputs.tables.needs import Needs
from stockpaper.inputs.tables.numbers import MARKS, is_ambiguous, is_number, likely_mark, parse_number
from stockpaper.inputs.tables.periods import month_of
from stockpaper.inputs.tables.sheet import Sheet
from stockpaper.inputs.tables.units import read_unit
from stockpaper.inputs.tables.vocabulary import (
    MEASURES,
    PARTITIONS,
    SEXES,
    SWITCHES,
    Cell,
    as_text,
    is_missing,
    name_key,
    word,
)

_KEYWORDS = {"sex": SEXES, "use": SWITCHES, "partition": PARTITIONS, "measure": MEASURES}
_ABOUT = ("heading", "chosen", "settled", "stated", "named", "error_form", "layout")
"""What the layout says of a series: its heading, its role in the settings, and its units and scales."""
_NAMES = ("fleet", "index", "series", "method", "variable")


class Names:
    """One spelling for each fleet and index: that of the settings, or else the first in the tables."""

    def __init__(
        self, declared: Iterable[str] = (), indices: Iterable[str] = (), fleets: Iterable[str] = ()
    ) -> None:
        self.of_table = {
            "catch": frozenset(map(name_key, fleets)),
            "indices": frozenset(map(name_key, indices)),
        }
        """The keys of the names that the settings give to fleets, and to indices."""
        self.declared = tuple(dict.fromkeys(declared))
        self._spellings = {name_key(name): name for name in reversed(self.declared)}

    def spell(self, name: str) -> str:
        return name if name in self.declared else self._spellings.setdefault(name_key(name), name)


@dataclass
class Table:
    """Parsed observations. NaN marks what is missing; `bad` marks a row with a mistake already reported."""

    name: str
    sheet: Sheet
    rows: pd.DataFrame
    findings: Findings
    data_rows: frozenset[int] = field(default_factory=frozenset)
    """The numbers of the rows that hold observations."""
    needs: Needs = field(default_factory=Needs)

    def at(self, row: Any) -> str:
        return self.sheet.at(row.row) + (f", column {quoted(row.column)}" if row.column else "")

    def refuse(self, wrong: "pd.Series[bool]", cause: Callable[[Any], str]) -> None:
        """Report each row where `wrong` holds."""
        if not wrong.any():
            return
        rows = self.rows[wrong & ~self.rows["bad"]]
        self.findings.add(f"{self.at(row)}: {cause(row)}" for row in rows.itertuples(index=False))

    def refuse_repeats(self, keys: list[str], describe: Callable[[Any], str], mend: str) -> None:
        rows = self.rows.dropna(subset=keys)
        rows = rows[rows.duplicated(keys, keep=False)]
        rows = rows.assign(first=rows.groupby(keys)["row"].transform("first"))[rows.duplicated(keys)]
        self.findings.add(
            f"{self.sheet.name}, rows {row.first} and {row.row}: {describe(row)} is given twice. {mend}"
            if row.first != row.row
            else f"{self.sheet.at(self.sheet.header[0])}: two columns are for {quoted(row.column)}. Keep one."
            for row in rows.itertuples(index=False)
        )

    def check_count(self, count: float, limit: int, what: str) -> None:
        if count > limit:
            raise InputError(f"{self.sheet.name} has {count:,.0f} {what}, and the limit is {limit:,}.")


def with_default(rows: pd.DataFrame, column: str) -> pd.Series:
    """An optional column, with its default where it is missing."""
    values, usual = rows[column], DEFAULTS.get(column, np.nan)
    return (values.astype(object) if isinstance(usual, str) else values).fillna(usual)


def parse(
    name: str,
    sheet: Sheet,
    cells: pd.DataFrame,
    decimal: str | None,
    names: Names,
    findings: Findings,
    needs: Needs | None = None,
) -> Table:
    """Give each of the tidy table's columns its values, but for `season`, which `seasons` fills."""
    about = {key: cells.get(key, "") for key in _ABOUT}
    rows = cells[["row", "column"]].assign(bad=False, season=np.nan, **about)
    table = Table(name, sheet, rows, findings, frozenset(cells["row"].unique()), needs or Needs())
    spellings = {"method": Names(table.needs.methods), "variable": Names()}
    for column in _NAMES:
        if column in cells:
            table.check_count(
                cells[column].nunique(),
                limits.FLEETS,
                "names" if column in spellings else "fleets or indices",
            )
    columns = [key for key in COLUMNS[name] if key != "season"]
    numeric = [key for key in columns if key in cells and key not in ("year", "units", *_NAMES, *_KEYWORDS)]
    distinct = {column: cells[column].unique() for column in columns if column in cells}
    marks = {column: decimal or likely_mark(distinct[column]) for column in numeric}
    agreed = set(marks.values()) - {None}
    date_rows(table.rows, cells, name, sheet, findings)
    for column in columns[1:]:
        if column not in cells:
            table.rows[column] = np.nan
            continue
        mark = marks.get(column) or (next(iter(agreed)) if len(agreed) == 1 else None)
        if column in numeric and not decimal:
            mark = _settle_mark(table, cells, column, distinct[column], mark)
        values, causes = {}, {}
        for cell in distinct[column]:
            try:
                values[cell] = _value(cell, column, mark or "point", spellings.get(column, names))
            except ValueError as error:
                values[cell], causes[cell] = np.nan, str(error)
        table.rows[column] = [values[cell] for cell in cells[column].tolist()]
        if causes:
            wrong = cells[column].isin(list(causes))
            findings.add(
                f"{table.at(row)}: {causes[cell]}"
                for row, cell in zip(cells[wrong].itertuples(index=False), cells[column][wrong], strict=True)
            )
            table.rows["bad"] |= wrong
    rows = table.rows
    if "month" in rows:
        rows["timed"] = rows["month"].isna() & rows["when"].notna()
        rows["month"] = rows["month"].fillna(rows["when"])
    if name == "indices":
        normal = [
            each for each in rows["index"].dropna().unique() if name_key(each) in table.needs.normal_indices
        ]
        rows["normal"] = rows["index"].isin(normal)
        _rescale(rows)
    return table


def _rescale(rows: pd.DataFrame) -> None:
    """Bring an index from the log scale, and its errors to a CV, or if they are normal to a plain error."""
    given = rows["cv"].copy()
    with np.errstate(all="ignore"):
        logged = np.exp(rows["value"].clip(-300, 300))
        rows["value"] = rows["value"].where(rows["chosen"] != "log_index", logged)
        forms = {
            "cv_percent": (rows["cv"] / 100).round(14),
            "se": rows["cv"] / rows["value"],
            "variance": np.sign(rows["cv"]) * np.sqrt(rows["cv"].abs()) / rows["value"],
        }
    for form, cv in forms.items():
        rows["cv"] = rows["cv"].where(rows["error_form"] != form, cv)
    if rows["normal"].any():
        plain = (rows["cv"] * rows["value"].abs()).mask(rows["error_form"] == "se", given)
        plain = plain.mask(rows["error_form"] == "variance", np.sign(given) * np.sqrt(given.abs()))
        rows["se_log"] = rows["se_log"].fillna(plain.where(rows["normal"]))
        rows["cv"] = rows["cv"].mask(rows["normal"])


def _value(cell: Cell, column: str, decimal: str, names: Names) -> Any:
    if column in _NAMES:
        if not 0 < len(text := as_text(cell)) <= limits.NAME_LENGTH or "\n" in text:
            raise ValueError(f"the {column} needs a name, on one line, of 1 to {limits.NAME_LENGTH} letters.")
        return word(text) if column == "series" and word(text) in POPULATION_SERIES else names.spell(text)
    if is_missing(cell):
        return np.nan
    if column == "units":
        if not read_unit(as_text(cell)):
            raise ValueError(
                f"`units` cannot be {quoted(cell)}. Write t, kg, lb or fish, with any scale, as in "
                "thousand_fish."
            )
        return as_text(cell)
    if column == "month" and not is_number(cell) and (month := month_of(cell, "month")):
        return month
    if column in _KEYWORDS:
        if word(cell) not in _KEYWORDS[column]:
            allowed = ", ".join(dict.fromkeys(_KEYWORDS[column].values()))
            raise ValueError(f"`{column}` cannot be {quoted(cell)}. Write one of {allowed}.")
        return _KEYWORDS[column][word(cell)]
    percent = column == "cv" and as_text(cell).endswith("%")
    value = parse_number(as_text(cell)[:-1].strip() if percent else cell, decimal)
    if value is None and is_number(cell):
        raise ValueError(f"{quoted(cell)} does not have the decimal {decimal} of the others. Use one mark.")
    if value is None and as_text(cell).startswith("#"):
        raise ValueError(
            f"`{column}` is the spreadsheet's error {quoted(cell)}. Mend its formula, or write NA."
        )
    if value is None:
        raise ValueError(f"`{column}` is {quoted(cell)}, which is not a number. Write a number alone, or NA.")
    return value / 100 if percent else value


def _settle_mark(
    table: Table, cells: pd.DataFrame, column: str, distinct: Collection[Cell], mark: str | None
) -> str:
    """The decimal mark for a column's cells like 1,234, given what its other cells and columns show."""
    unclear = [as_text(cell) for cell in distinct if isinstance(cell, str) and is_ambiguous(cell)]
    if not unclear:
        return mark or "point"
    guessed = mark is None
    mark = mark or "point"
    grouped = [cell for cell in unclear if MARKS[mark] not in cell]
    if not (guessed or grouped):
        return mark
    rest = [parse_number(cell, mark) or 0 for cell in set(distinct) - set(unclear)]
    largest = max(rest, default=0)
    sample = (grouped or unclear)[0]
    where = table.at(next(cells[cells[column] == sample].itertuples(index=False)))
    setting = f"`tables.{table.name}.decimal` to point or comma in assessment.yml"
    # Commas between the columns all but rule out a decimal comma.
    if guessed and (table.sheet.delimiter != "," or (grouped and not 100 <= largest < 1000)):
        table.findings.problems.append(
            f"{where}: {quoted(sample)} could have a decimal mark or a thousands separator. Set {setting}."
        )
    elif (grouped and (guessed or not 10 <= largest < 1000)) or (guessed and 100 <= largest < 1000):
        table.findings.warnings.append(
            f"{where}: {quoted(sample)} was read as {parse_number(sample, mark):g}, though its mark could "
            f"mean something else. To be sure, set {setting}."
        )
    return mark
