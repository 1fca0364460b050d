"""Check the tables of discards, mean sizes, the environment and weights at age."""

from typing import Any

import pandas as pd

from stockpaper.inputs import limits
from stockpaper.inputs.findings import spans
from stockpaper.inputs.tables.seasons import seasons_of
from stockpaper.inputs.tables.series import LARGEST_CV, check_month
from stockpaper.inputs.tables.super_periods import check_super_periods, is_used
from stockpaper.inputs.tables.values import Table, with_default


def check_discards(table: Table) -> pd.DataFrame:
    """A row with no value is a gap."""
    rows = table.rows
    given = rows["value"].notna()
    fitted = given & is_used(rows)
    table.refuse(
        fitted & (rows["value"] < 0),
        lambda row: f"the discards are {row.value:g}. Write zero or more, or NA.",
    )
    _require_error(table, "error", fitted)
    check_month(table)
    check_super_periods(table, given)
    _warn_of_repeats(
        table,
        rows.assign(season=seasons_of(rows, table.needs.seasons))[fitted],
        ["year", "fleet", "season"],
        f"Each is fitted as the discards of that whole {'season' if table.needs.seasonal else 'year'}; if "
        "they are parts of it, add them up.",
    )
    table.rows = rows.assign(season=rows["season"].fillna(1), at=rows["month"].fillna(0), used=fitted)[given]
    table.refuse_repeats(
        ["year", "fleet", "season", "at", "used"],
        lambda row: f"fleet {row.fleet} in {row.year:.0f}",
        "Keep one row, or add them up.",
    )
    return rows[given]


def check_mean_sizes(table: Table) -> pd.DataFrame:
    """A row with no value is a gap."""
    rows = table.rows
    given = rows["value"].notna()
    fitted = given & is_used(rows)
    table.refuse(given & rows["measure"].isna(), lambda row: "`measure` is missing. Write weight or length.")
    table.refuse(
        fitted & (rows["value"] <= 0),
        lambda row: f"the mean size is {row.value:g}, and must be above zero. Write NA where there is none.",
    )
    _require_error(table, "cv", fitted)
    if (large := fitted & (rows["cv"] > LARGEST_CV)).any():
        table.findings.warnings.append(
            f"{table.sheet.name}, rows {spans(rows['row'][large])}: `cv` is above {LARGEST_CV}, which gives "
            "the mean almost no weight. If it is a percentage, write 20% as 0.2."
        )
    check_month(table)
    _warn_of_repeats(
        table,
        rows.assign(**{key: with_default(rows, key) for key in ("season", "partition")})[fitted],
        ["year", "fleet", "measure", "partition", "season", "month"],
        "Each is fitted as a sample of its own; if it is one, keep one row.",
    )
    return rows[given]


def check_environment(table: Table) -> pd.DataFrame:
    """A row with no value is a gap."""
    rows = table.rows
    table.refuse(
        rows["part"] != "", lambda row: "this is for a part of a year. Give one value for each whole year."
    )
    table.refuse_repeats(
        ["year", "variable", "part"], lambda row: f"{row.variable} in {row.year:.0f}", "Keep one row."
    )
    return rows[rows["value"].notna()]


def check_weights_at_age(table: Table) -> pd.DataFrame:
    """Every schedule has every age."""
    rows = table.rows
    table.check_count(rows["age"].nunique(), limits.BINS, "ages")
    rows["sex"] = rows["sex"].astype(object).fillna("combined")
    if table.needs.seasonal:
        table.refuse(
            rows["season"].isna() & ~rows.duplicated("row") & (rows["series"] != "fecundity"),
            lambda row: f"`season` is missing. Write 1 to {len(table.needs.seasons)}.",
        )
    rows["season"] = rows["season"].fillna(1)
    whole = rows["age"].between(0, limits.BINS) & (rows["age"] % 1 == 0)
    table.refuse(~whole, lambda row: "`age` must be a whole number of years, such as 0 or 1.")
    table.refuse(rows["value"].isna(), lambda row: "`value` is missing. Add it.")
    table.refuse(rows["value"] < 0, lambda row: f"the value is {row.value:g}. Write zero or more.")
    keys = ["series", "year", "season", "sex"]

    def schedule(row: Any) -> str:
        season = f"season {row.season:.0f} of " * table.needs.seasonal
        return f"{row.series} ({row.sex}) in {season}{row.year:.0f}"

    table.refuse_repeats([*keys, "age"], lambda row: f"age {row.age:g} of {schedule(row)}", "Keep one row.")
    if whole.all() and not rows["bad"].any():
        ages = set(range(int(rows["age"].min()), int(rows["age"].max()) + 1))
        short = rows[rows.groupby(keys)["age"].transform("nunique") < len(ages)]
        table.findings.add(
            f"{table.sheet.at(first.row)}: {schedule(first)} lacks the ages {spans(ages - set(own['age']))}. "
            "Add them."
            for _, own in short.groupby(keys, sort=False)
            for first in own.head(1).itertuples()
        )
    return rows


def _require_error(table: Table, column: str, fitted: "pd.Series[bool]") -> None:
    table.refuse(
        fitted & ~(table.rows[column] > 0),
        lambda row: f"`{column}` must be above zero. Add it, or set `use` to false.",
    )


def _warn_of_repeats(table: Table, rows: pd.DataFrame, keys: list[str], outcome: str) -> None:
    if (repeated := rows.duplicated(keys, keep=False) & ~rows["bad"]).any():
        first = rows[repeated].iloc[0]
        table.findings.warnings.append(
            f"{table.sheet.name}, rows {spans(rows['row'][repeated])}: a fleet has several rows for one "
            f"time, as {first['fleet']} has in {first['year']:.0f}. {outcome}"
        )
