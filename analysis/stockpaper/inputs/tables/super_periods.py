"""Check the rows or samples that are predicted as one mean."""

import pandas as pd

from stockpaper.inputs.data import OWNERS, super_period_keys
from stockpaper.inputs.findings import spans
from stockpaper.inputs.tables.values import Table


def is_used(rows: pd.DataFrame) -> "pd.Series[bool]":
    return rows["use"].astype(object) != "false"


def check_super_periods(table: Table, given: "pd.Series[bool]", sample: list[str] | None = None) -> None:
    """`given` marks the rows that will be kept. `sample` are the columns that a sample's rows share."""
    rows, owner = table.rows, OWNERS[table.name]
    number = rows["super_period"]
    table.refuse(
        (number < 0) | (number % 1 > 0) | (number > 1e9),
        lambda row: f"`super_period` is {row.super_period:g}. Write a whole number, or 0 for none.",
    )
    table.refuse(rows["super_weight"] < 0, lambda row: "`super_weight` is negative. Write zero or more.")
    if not (number > 0).any() or rows["bad"].any():
        return
    table.refuse(
        (number > 0) & ~given,
        lambda row: (
            f"this has no value, so it would drop out of super-period {row.super_period:.0f}. Write any "
            "value above zero: with `use` false, it is not fitted."
        ),
    )
    members = rows[number > 0]
    for _, own in members.groupby(super_period_keys(table.name), sort=False):
        used = own[is_used(own)].drop_duplicates(sample) if sample else own[is_used(own)]
        what = f"super-period {own['super_period'].iloc[0]:.0f} of {own[owner].iloc[0]}"
        if len(used) > 1:
            table.findings.problems.append(
                f"{table.sheet.name}, rows {spans(used['row'])}: {what} has {len(used)} observations. Set "
                "`use` to false in all but the one that holds it."
            )
        if (own["super_weight"] == 0).all():
            table.findings.problems.append(
                f"{table.sheet.name}, rows {spans(own['row'])}: every `super_weight` of {what} is zero. "
                "Write more than zero in at least one."
            )
