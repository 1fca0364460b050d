"""Give each row its season of the model, and bring the catch to seasons."""

import re
from collections.abc import Sequence
from itertools import accumulate
from math import floor, fsum

import numpy as np
import pandas as pd

from stockpaper.inputs.findings import quoted, spans
from stockpaper.inputs.tables.periods import month_of
from stockpaper.inputs.tables.timing import without_yearly_totals
from stockpaper.inputs.tables.units import folded
from stockpaper.inputs.tables.values import Table
from stockpaper.inputs.tables.vocabulary import Cell, as_text, is_missing, is_whole_year

_NUMBERED = re.compile(r"(?:s|seas|season)?[ _]?([0-9]{1,4})(?:[.,]0*)?(?:e[-+]?0+)?")
_SETTING = "`age_structured.seasons` in assessment.yml"
_SLACK = 1e-3
"""In months. A season's length may be rounded."""


def season_of(month: float, seasons: Sequence[float]) -> int:
    """The season, from 1, that holds a month. `seasons` are their lengths in months."""
    return 1 + sum(month - 1 + _SLACK >= end for end in accumulate(seasons[:-1]))


def _holding(when: float, seasons: Sequence[float]) -> float:
    """The season that holds all of a month, or of a quarter given by its middle. NaN if there is none."""
    start, length = (when - 1.5, 3) if when % 3 == 2.5 else (floor(when), 1)
    season = season_of(start, seasons)
    return season if start - 1 + length <= sum(seasons[:season]) + _SLACK else np.nan


def place_rows(table: Table, cells: pd.DataFrame) -> None:
    """Fill `season`: from its column, or from a quarter, or in a table with no `month` from any date.

    It stays NaN in a row that says nothing of its season, or whose month places it.
    """
    rows, seasons = table.rows, table.needs.seasons
    kind = next((kind for kind in ("season", "quarter") if kind in cells), "")
    given = cells[kind] if kind else pd.Series("", cells.index)
    read = {cell: _read(cell, kind) for cell in given.unique()}
    rows["season"], named = np.array([read[cell] for cell in given.tolist()], float).T
    rows["season_given"] = given
    unclear = [cell for cell in read if np.isnan(read[cell]).all() and not is_missing(cell)]
    wrong = given.isin([cell for cell in unclear if not (table.name == "catch" and is_whole_year(cell))])
    wrong &= rows["when"].isna()  # or it is a date
    wrong |= (rows["season"] < 1) | (rows["season"] > len(seasons))
    count = f"{len(seasons)} seasons. Write 1 to {len(seasons)}" if seasons[1:] else "one season. Write 1"
    table.refuse(
        wrong,
        lambda row: (
            f"the {kind} is {quoted(row.season_given)}, but the model has {count}, or set {_SETTING}."
        ),
    )
    rows["bad"] |= wrong
    when = pd.Series(named, rows.index)
    if "month" in rows:
        _place_samples(table, when)
        return
    rows["when"] = when = rows["when"].fillna(when)
    holding = when.map({each: _holding(each, seasons) for each in when.dropna().unique()})
    astride = when.notna() & holding.isna() & rows["season"].isna()
    table.refuse(
        astride,
        lambda row: (
            f"this part of {row.year:.0f} does not lie within one of the model's seasons. Give each row's "
            f"`season`, from 1 to {len(seasons)}, or change {_SETTING}."
        ),
    )
    rows["bad"] |= astride
    rows["season"] = rows["season"].fillna(holding)


def _read(cell: Cell, kind: str) -> tuple[float, float]:
    """The season's number, or else the month that the cell names; a quarter is at its middle."""
    if kind == "season" and (number := _NUMBERED.fullmatch(folded(as_text(cell)))):
        return int(number[1]), np.nan
    return np.nan, month_of(re.sub(r"[.,]0*$", "", as_text(cell)), kind) or np.nan


def _place_samples(table: Table, when: "pd.Series[float]") -> None:
    """A quarter that is one of the model's seasons is that season. Any other gives the row its month."""
    rows, seasons = table.rows, table.needs.seasons
    ends = [0, *accumulate(seasons)]
    quarters = {
        ends[at] + 2.5: at + 1 for at, months in enumerate(seasons) if months == 3 and not ends[at] % 3
    }
    whole = when.map(quarters)
    rows["season"] = rows["season"].fillna(whole)
    from_quarter = rows["timed"] & whole.notna() & (rows["month"] == when)
    rows["month"] = rows["month"].mask(from_quarter).fillna(when.where(whole.isna()))
    # 1 is the default, which a table may carry beside any month.
    apart = (rows["season"] > 1) & rows["month"].notna() & (seasons_of(rows, seasons) != rows["season"])
    if (apart := apart & ~rows["bad"]).any():
        table.findings.warnings.append(
            f"{table.sheet.name}, rows {spans(rows['row'][apart])}: the month is not in the season, and the "
            "month was followed. Correct one of them."
        )
    unplaced = rows["season"].isna() & rows["month"].isna() & ~rows["bad"]
    if table.needs.seasonal and unplaced.any():
        table.findings.warnings.append(
            f"{table.sheet.name}, rows {spans(rows['row'][unplaced])}: there is neither a `season` nor a "
            f"`month`, so the season is the first of {len(seasons)}. Give one of them."
        )


def seasons_of(rows: pd.DataFrame, seasons: Sequence[float]) -> "pd.Series[float]":
    """The season in which each row lies."""
    months = {month: season_of(month, seasons) for month in rows["month"].dropna().unique()}
    return rows["month"].map(months).fillna(rows["season"]).fillna(1)


def to_seasons(table: Table) -> pd.DataFrame:
    """The catch, with one row for each year, season and fleet."""
    count, name = len(table.needs.seasons), table.sheet.name
    if table.rows["bad"].any():
        return table.rows
    rows = table.rows = without_yearly_totals(table)
    if rows["season"].isna().all():
        table.findings.problems.append(
            f"{name} has the catch by year, but the model has {count} seasons. Add a `season` column, with "
            f"a row for each season from 1 to {count}, or remove {_SETTING}."
        )
        return rows
    table.refuse(
        rows["season"].isna() & rows["catch"].notna(),
        lambda row: (
            f"the catch of {row.fleet} in {row.year:.0f} has no season. Write one from 1 to {count}; or if "
            "it is the year's total, remove it."
        ),
    )
    keys = ["year", "season", "fleet", "units"]
    if rows.dropna(subset="season").duplicated(keys).any():
        _refuse_overlaps(table)
        table.findings.warnings.append(
            f"{name} has several rows in a season of the model, so each season's were summed."
        )
        groups = rows.groupby(keys, dropna=False)
        rows = rows.assign(
            catch=groups["catch"].transform(
                lambda part: float(f"{fsum(part.dropna()):.15g}") if part.notna().any() else np.nan
            ),
            se_log=groups["se_log"].transform("mean"),
        ).drop_duplicates(keys)
    _warn_of_gaps(table, rows)
    return rows


def _refuse_overlaps(table: Table) -> None:
    """Only distinct quarters, months or dates add up: "Q1" beside "1" is one season, given twice."""
    rows = table.rows.drop_duplicates(["year", "part", "fleet"])  # which are told already
    keys = [rows[key] for key in ("year", "season", "fleet")]
    undated = rows["when"].isna() & rows["season"].notna()
    quarter = rows["when"] % 3 == 2.5
    several = rows.duplicated(["year", "season", "fleet"], keep=False)
    mixed = quarter & ~quarter.groupby(keys).transform("all").fillna(True).astype(bool)
    again = quarter & rows.duplicated(["year", "fleet", "when"])
    table.refuse(
        (several & (undated | mixed | again)).reindex(table.rows.index, fill_value=False),
        lambda row: (
            f"fleet {row.fleet} has other rows in season {row.season:.0f} of {row.year:.0f}, which this one "
            "may repeat. Keep one row, or add them up."
        ),
    )


def _warn_of_gaps(table: Table, rows: pd.DataFrame) -> None:
    given = rows.dropna(subset=["catch", "season"])
    counts = given.groupby(["fleet", "year"], sort=False)["season"].nunique().reset_index()
    short = counts[counts["season"] < len(table.needs.seasons)]
    if fleets := [f"{fleet} ({spans(own['year'])})" for fleet, own in short.groupby("fleet", sort=False)]:
        table.findings.warnings.append(
            f"{table.sheet.name}: the catch of some seasons is missing for {', '.join(fleets)}. It counts "
            "as zero; write 0 to confirm that."
        )
