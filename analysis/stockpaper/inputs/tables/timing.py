"""For a model with no seasons, bring quarters, months and dates to years, and say what was done."""

from datetime import date
from math import fsum

import numpy as np
import pandas as pd

from stockpaper.inputs.findings import quoted, spans
from stockpaper.inputs.tables import patterns
from stockpaper.inputs.tables.values import Table
from stockpaper.inputs.tables.vocabulary import SERIES, is_whole_year


def without_yearly_totals(table: Table) -> pd.DataFrame:
    """Less the rows for a whole year that stand beside rows for its parts."""
    rows = table.rows
    annual = rows["part"].map({part: is_whole_year(part) for part in rows["part"].unique()}).astype(bool)
    return rows[~annual | annual.groupby([rows["year"], rows[SERIES[table.name][0]]]).transform("all")]


def to_years(table: Table) -> pd.DataFrame:
    """One row for each year and series. Catch and effort are summed, and an index is averaged."""
    name, value = SERIES[table.name]
    rows = table.rows
    if not (rows["part"] != "").any() or rows["bad"].any():
        return rows
    keys = ["year", name]
    rows = without_yearly_totals(table)
    several = rows.duplicated(keys, keep=False)
    table.rows = rows
    table.refuse(
        several & ((rows["part"] == "") | rows["odd_part"]),
        lambda row: (
            f"{name} {getattr(row, name)} in {row.year:.0f} has rows for parts of the year, but this one "
            f"is for {quoted(row.part) if row.part else 'none'}. If it is their total, remove it."
        ),
    )
    if not several.any():
        if table.name == "indices" and rows["timed"].any():
            first = rows[rows["timed"]].iloc[0]
            table.findings.warnings.append(
                f"{table.sheet.name}: each value is timed within its year, as row {first['row']} is to "
                f"{first['year']:.0f}, month {first['when']:g}. Only the age-structured model uses the month."
            )
        return rows
    if table.name == "indices":
        return _averaged(table, keys)
    _warn_of_short_years(table)
    table.findings.warnings.append(
        f"{table.sheet.name} has several rows in a year, such as quarters or months. The models are annual, "
        "so each year's were summed."
    )
    keys += ["units"] if "units" in rows else []
    rows = rows.copy()
    rows[value] = rows.groupby(keys, dropna=False)[value].transform(
        lambda part: float(f"{fsum(part.dropna()):.15g}") if part.notna().any() else np.nan
    )
    if "se_log" in rows:
        rows["se_log"] = rows.groupby(keys, dropna=False)["se_log"].transform("mean")
    return rows.drop_duplicates(keys)


def _slots(rows: pd.DataFrame) -> pd.Series:
    """The month of each row, or failing that its own name for its part of the year."""
    return rows["when"].astype(object).where(rows["when"].notna(), rows["part"])


def _warn_of_short_years(table: Table) -> None:
    name, value = SERIES[table.name]
    rows = table.rows
    counts = _slots(rows).groupby(rows["year"]).nunique()
    usual = counts.mode().max()
    if len(short := counts.index[(counts < usual) & (rows["part"] != "").groupby(rows["year"]).any()]):
        table.findings.warnings.append(
            f"{table.sheet.name}: {spans(short)} may be incomplete, with fewer than the usual {usual} "
            f"parts of a year. The {value} of the others counts as zero; write 0 to confirm that."
        )
    blank = rows[value].isna() & rows.groupby(["year", name])[value].transform("count").gt(0)
    if blank.any():
        table.findings.warnings.append(
            f"{table.sheet.name}, rows {spans(rows['row'][blank])}: the {value} of a part of the year is "
            "missing. It counts as zero; write 0 to confirm that."
        )


def _averaged(table: Table, keys: list[str]) -> pd.DataFrame:
    """A year that lacks a season would differ from the others by that alone, so it is left out."""
    rows = table.rows[table.rows["value"].notna()]
    idle = rows["use"].astype(object) == "false"
    rows = rows[~idle | idle.groupby([rows[key] for key in keys]).transform("all")]
    seasons = (
        _slots(rows)
        .map(str)
        .groupby([rows[key] for key in keys])
        .transform(lambda part: " ".join(sorted(part)))
    )
    kept = []
    for name, own in rows.groupby("index", sort=False):
        yearly = seasons[own.drop_duplicates("year").index]
        if len(yearly) == len(own):
            kept.append(own)
            continue
        usual = max(yearly.mode(), key=len)
        whole = seasons[own.index] == usual
        if 2 * (yearly == usual).sum() < len(yearly) or " " not in usual:
            table.findings.problems.append(
                f"{table.sheet.name}, rows {spans(own['row'][own.duplicated('year', keep=False)])}: index "
                f"{name} has several values in a year, but not at the same times each year. Keep one value "
                "a year, or give each season's a name of its own."
            )
        left = (
            f" It lacks some in {spans(own['year'][~whole])}, which is left out." if not whole.all() else ""
        )
        apart = (
            " To fit each value, give a long table a `month` column, and set `tables.indices.within_a_year: "
            "apart`."
        ) * table.needs.age_structured
        table.findings.warnings.append(
            f"{table.sheet.name}: index {name} has several values in a year. The models are annual, so each "
            f"year has their mean, and the mean of their errors.{left}{apart}"
        )
        own = own[whole].copy()
        means = ["value", "cv", "se_log", "month"]
        own[means] = own.groupby("year")[means].transform("mean")
        kept.append(own.drop_duplicates("year"))
    return pd.concat(kept) if kept else rows


def doubt_years(table: Table) -> None:
    """Some programs number their quarters or months as if they were years."""
    total = table.rows.groupby("year")["catch"].sum()
    if total.empty:
        return
    future = int(total.index.max()) > date.today().year + 1
    cycle = next((length for length in (4, 12) if patterns.has_cycle(total.to_numpy(), length)), None)
    signs = [f"the years run to {total.index.max():.0f}, which is in the future"] * future
    signs += [f"the catch rises and falls in a cycle of {'four' if cycle == 4 else 'twelve'}"] * bool(cycle)
    if signs:
        table.findings.warnings.append(
            f"{table.sheet.name}: {', and '.join(signs)}, so these may be "
            f"{'months' if cycle == 12 else 'quarters'} that are numbered as years. The models are annual, "
            "and take each for a year. If they are not years, give the true year and a `quarter` or "
            "`month` column, and they will be summed."
        )
