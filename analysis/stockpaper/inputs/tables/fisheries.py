"""Check the catch and effort of the spatial model, and date its records and samples within the year."""

from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from stockpaper.inputs import limits
from stockpaper.inputs.data import yearly_catch
from stockpaper.inputs.findings import quoted, spans
from stockpaper.inputs.settings.spatial import month_of as month_of_week
from stockpaper.inputs.settings.spatial import week_of
from stockpaper.inputs.tables.numbers import parse_number
from stockpaper.inputs.tables.periods import month_of
from stockpaper.inputs.tables.series import check_month
from stockpaper.inputs.tables.units import read_unit
from stockpaper.inputs.tables.values import Table
from stockpaper.inputs.tables.vocabulary import Cell, as_text, is_missing, is_total

DATED = ("catch_effort", "lengths", "size_frequencies")
_SLACK = 1.5
"""In months."""
_NO_FISHING = "If nobody fished then, say so with a row whose catch and effort are 0."
_UNKNOWN = -1
"""MULTIFAN-CL's mark for a value that is missing."""


def date_in_months(table: Table, cells: pd.DataFrame) -> None:
    """A quarter stands for the first week of its middle month, as in MULTIFAN-CL. Weeks are of the month."""
    rows = table.rows

    def read(key: str, value: Callable[[Cell], float | None]) -> "pd.Series[float]":
        values = cells[key].map({cell: value(cell) for cell in cells[key].unique()}).astype(float)
        wrong = values.isna() & ~cells[key].map(is_missing)
        rows["given"] = cells[key]
        table.refuse(wrong, lambda row: f"the {key} is {quoted(row.given)}. Write 1, 2, 3 or 4.")
        rows["bad"] |= wrong
        return values

    if "quarter" in cells:
        rows["month"] = rows["month"].fillna(read("quarter", _quarter) - 0.5)
    if "week" in cells:
        rows["month"] += (read("week", _week).fillna(1) - 1) / 4


def _quarter(cell: Cell) -> float | None:
    month = month_of(parse_number(cell, "point") or parse_number(cell, "comma") or cell, "quarter")
    return month if month and month % 3 == 2.5 else None


def _week(cell: Cell) -> float | None:
    week = parse_number(cell, "point") or parse_number(cell, "comma")
    return week if week in (1, 2, 3, 4) else None


def check_catch_effort(table: Table) -> pd.DataFrame:
    """One record for each fleet and week, with its catch in tonnes or in fish."""
    rows = table.rows
    years = rows["year"].max() - rows["year"].min() + 1
    table.check_count(years, limits.YEARS, f"years ({rows['year'].min():.0f} to {rows['year'].max():.0f})")
    for column in ("catch", "effort", "effort_weight"):
        rows[column] = rows[column].mask(rows[column] == _UNKNOWN)
        table.refuse(rows[column] < 0, _negative(column))
    if rows["month"].isna().all() and not rows["bad"].any():
        rows["month"] = 7.0
        table.findings.warnings.append(
            f"{table.sheet.name} has no `quarter` or `month`, so each record is taken to be of mid-year."
        )
    table.refuse(
        rows["month"].isna(), lambda row: "the record has no date. Give its `month`, or its `quarter`."
    )
    table.refuse(
        rows["fleet"].map(is_total, na_action="ignore").eq(True),
        lambda row: f"{quoted(row.fleet)} would count the other fleets twice. Remove its rows.",
    )
    table.refuse(
        (rows["effort"] == 0) & (rows["catch"] > 0),
        lambda row: "there is a catch with no effort. Write NA for effort that is not known.",
    )
    check_month(table)
    rows["month"] = rows["month"].map(lambda month: month_of_week(week_of(month)), na_action="ignore")
    table.refuse_repeats(
        ["year", "fleet", "month"],
        lambda row: f"fleet {row.fleet} in month {row.month:g} of {row.year:.0f}",
        "Keep one row, or add them up.",
    )
    _convert(table)
    if not rows["bad"].any() and rows[["year", "month", "fleet"]].notna().all(axis=None):
        _check_whole(table)
    blank = rows["catch"].isna() & rows["effort"].isna() & ~rows["bad"]
    if blank.any() and not table.needs.imported:
        table.findings.warnings.append(
            f"{table.sheet.name}, rows {spans(rows['row'][blank])}: neither catch nor effort is given, so "
            "the fleet fishes with its last known effort. If it did not fish, write 0 for the effort."
        )
    return rows[rows["effort"] != 0]


def _check_whole(table: Table) -> None:
    """A date with no record has no fishing, which is seldom what a missing row means."""
    rows, name, findings = table.rows, table.sheet.name, table.findings
    grave = findings.warnings if table.needs.imported else findings.problems
    first, last = int(rows["year"].min()), int(rows["year"].max())
    if gaps := sorted({*range(first, last)} - {*rows["year"]}):
        grave.append(f"{name} has no rows for {spans(gaps)}. Add them. {_NO_FISHING}")
    if last - first < 2:
        return
    ends = rows.pivot_table("month", "year", "fleet", "max").reindex(range(max(first, last - 3), last + 1))
    usual, latest = ends.iloc[:-1], ends.iloc[-1].fillna(0)
    if latest.max() < (month := usual.max(axis=1).min()) - _SLACK:
        (findings.warnings if table.needs.cut_short else grave).append(
            f"{name}: the records of {last} end in month {latest.max():g}, and those of earlier years in "
            f"month {month:g}. Add the rest, or set `data.terminal_year: {last - 1}`. {_NO_FISHING}"
        )
    elif late := list(latest.index[latest < usual.min(skipna=False) - _SLACK]):
        findings.warnings += [
            f"{name}: {', '.join(late)} ended earlier in {last} than in the years before, or had no records. "
            "The rest of that year is taken to have no fishing. Add any rows that are missing."
        ] * (not table.needs.imported)


def _negative(column: str) -> Callable[[Any], str]:
    return lambda row: f"`{column}` is {getattr(row, column):g}. Write zero or more, or NA."


def _convert(table: Table) -> None:
    """A row with no units has those of its fleet's other rows, if they agree."""
    rows = table.rows
    stated = rows["units"].astype(object).groupby(rows["fleet"])
    rows["units"] = (
        rows["units"].astype(object).fillna(stated.transform("first").where(stated.transform("nunique") == 1))
    )
    units = {text: read_unit(as_text(text)) for text in rows["units"].dropna().unique()}
    known = {text: unit for text, unit in units.items() if unit and unit.base}
    table.refuse(
        rows["catch"].notna() & ~rows["units"].isin(list(known)),
        lambda row: "the catch has no `units`. Write t, kg or fish, with any scale, as in thousand_fish.",
    )
    factors = {text: unit.factor * (1000 if unit.base == "fish" else 1) for text, unit in known.items()}
    rows["catch"] = [
        float(Decimal(str(catch)) * factors[text]) if text in factors else np.nan
        for catch, text in zip(rows["catch"], rows["units"], strict=True)
    ]
    kinds = rows["units"].map({text: "fish" if unit.base == "fish" else "t" for text, unit in known.items()})
    first = rows.assign(kind=kinds).dropna(subset="kind").drop_duplicates(["fleet", "kind"])
    table.findings.add(
        f"{table.sheet.at(row.row)}: fleet {row.fleet} has catch both in weight and in numbers. Convert one, "
        "or make them two fleets."
        for row in first[first.duplicated("fleet")].itertuples()
    )
    rows["units"] = kinds.astype(object).groupby(rows["fleet"]).transform("first").fillna("fish")
    table.findings.readings = [
        replace(each, units=", ".join(dict.fromkeys(map(str, known.values()))), is_series=True)
        if (each.table, each.meaning) == (table.name, "catch")
        else each
        for each in table.findings.readings
    ]


def as_catch(records: Table) -> Table:
    """The table of yearly catch of a folder that has no other."""
    rows = yearly_catch(records.rows).assign(row=0)
    return replace(records, name="catch", rows=rows, needs=replace(records.needs, seasons=(12,)))
