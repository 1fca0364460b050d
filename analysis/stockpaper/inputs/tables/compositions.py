"""Check the sampled data: length, age and size compositions, and mean size at age."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from stockpaper.inputs import limits
from stockpaper.inputs.data import LATER_COLUMNS
from stockpaper.inputs.findings import quoted
from stockpaper.inputs.settings.errors import suggest
from stockpaper.inputs.tables.layout import BINNED
from stockpaper.inputs.tables.series import check_month
from stockpaper.inputs.tables.super_periods import check_super_periods, is_used
from stockpaper.inputs.tables.values import Table, with_default

SAMPLE = ["year", "fleet", "sample"]
_SEPARATE = "If they are separate samples, number them in a `sample` column."


def check_samples(table: Table) -> pd.DataFrame:
    """Samples that agree within themselves. A missing frequency is zero, and a sample with none is a gap."""
    edge, value = BINNED[table.name]
    rows = table.rows
    table.check_count(rows[edge].nunique(), limits.BINS, f"{edge} bins")
    keys = [*SAMPLE, "method"] if "method" in rows else SAMPLE
    rows["sample"] = rows["sample"].fillna(1) if rows["sample"].notna().any() else _numbered(table)
    _check_methods(table)
    rows["sex"] = rows["sex"].astype(object).fillna("combined")
    given = rows[value].notna()
    for column in (edge, value, "sample_size"):
        _require(table, column, rows[column] < 0, "is negative. Write zero or more")
        _require(table, column, given & rows[column].isna(), "is missing. Add it")
    for column in {"sample", "ageing_error"} & set(rows):
        wrong = (rows[column] % 1 > 0) | (rows[column] < 0) | (rows[column] > 1e9)
        _require(table, column, wrong, "must be a whole number, such as 1")
    if "length_min" in rows:
        _require(
            table, "length_min", rows["length_min"] > rows["length_max"], "is above `length_max`. Swap them"
        )
    check_month(table)
    check_super_periods(
        table, given.groupby([rows[key] for key in keys], dropna=False).transform("any"), keys
    )
    table.refuse_repeats(
        [*keys, "sex", edge],
        lambda row: f"{edge} {getattr(row, edge):g} of {_sample(row)}",
        f"Keep one row. {_SEPARATE}",
    )
    rows = rows[~rows["bad"]]
    if table.name == "size_at_age":
        rows = rows[rows[value].notna()]
    else:
        groups = rows.groupby(keys)
        sums, counts = groups[value].transform("sum"), groups[value].transform("count")
        needed = is_used(rows) | ~(rows["super_period"] > 0)
        if not table.rows["bad"].any():
            table.findings.add(
                f"{table.sheet.at(row.row)}: {_sample(row)} has no fish. Remove it."
                for row in rows[(counts > 0) & (sums == 0) & needed].drop_duplicates(keys).itertuples()
            )
        rows = rows[counts > 0].fillna({value: 0.0})
        rows["sample_size"] = rows["sample_size"].fillna(groups["sample_size"].transform("max"))
    _check_agreement(table, rows, keys)
    return rows


def _numbered(table: Table) -> "pd.Series[int]":
    """Where no `sample` is given, each partition is one, and with seasons so is each time of year."""
    rows = table.rows
    owner = [key for key in ("year", "fleet", "method") if key in rows]
    apart = ["season", "month", "partition"] if table.needs.seasonal or table.needs.spatial else ["partition"]
    kinds = _filled(rows, apart).groupby(apart, dropna=False).ngroup()
    return kinds.groupby([rows[key] for key in owner], dropna=False).rank("dense")


def _filled(rows: pd.DataFrame, columns: Iterable[str]) -> pd.DataFrame:
    return pd.DataFrame({key: with_default(rows, key) for key in columns})


def _check_methods(table: Table) -> None:
    rows, known = table.rows, table.needs.methods
    if "method" in rows and known:
        table.refuse(
            ~rows["method"].isin(known) & ~rows["method"].duplicated(),
            lambda row: (
                f"the method {quoted(row.method)} is not in `age_structured.size_frequencies`. "
                + suggest(row.method, known, "methods")
            ),
        )


def _require(table: Table, column: str, wrong: "pd.Series[bool]", cause: str) -> None:
    table.refuse(wrong, lambda row: f"`{column}` {cause}.")


def _sample(row: Any) -> str:
    return f"the sample of fleet {row.fleet} in {row.year:.0f}"


def _check_agreement(table: Table, rows: pd.DataFrame, keys: list[str]) -> None:
    shared = ["month", "ageing_error", "length_min", "length_max"]
    shared += ["sample_size", "use"] if table.name != "size_at_age" else []
    traits = {f"their `{column}`": rows[column] for column in shared if column in rows}
    traits["whether the sexes are combined"] = rows["sex"] == "combined"
    traits |= {f"their `{key}`": with_default(rows, key) for key in LATER_COLUMNS}
    samples = rows[[*keys, "row"]].assign(group=rows.groupby(keys).ngroup())
    for what, values in traits.items():
        kinds = samples.assign(trait=values).drop_duplicates(["group", "trait"])
        kinds = kinds.assign(first=kinds.groupby("group")["row"].transform("first"))
        table.findings.add(
            f"{table.sheet.name}, rows {row.first} and {row.row}: both belong to {_sample(row)}, but they "
            f"differ in {what}. {_SEPARATE}"
            for row in kinds[kinds.duplicated("group")].drop_duplicates("group").itertuples()
        )
