"""Rows of `index_fit`, whose columns of timing and of the kind of error are optional."""

import pandas as pd


def is_normal(rows: pd.DataFrame) -> bool:
    """Whether any has a normal error. Its `se_log` and `residual` are then in the index's own units."""
    return "normal" in rows and bool(rows["normal"].any())


def in_order(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.sort_values([key for key in ("year", "season", "time") if key in rows], kind="stable")


def is_yearly(rows: pd.DataFrame) -> bool:
    """Whether the rows of one index have one value a year at most."""
    return "time" not in rows or rows["year"].is_unique


def index_times(rows: pd.DataFrame) -> pd.Series:
    """For the rows of one index: their years, or their decimal years if some year has several."""
    return rows["year" if is_yearly(rows) else "time"]
