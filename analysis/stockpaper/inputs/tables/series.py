"""Check the series: catch, indices and effort."""

import re
from difflib import get_close_matches

import numpy as np
import pandas as pd

from stockpaper.inputs import limits
from stockpaper.inputs.data import cv_of
from stockpaper.inputs.findings import Reading, quoted, spans
from stockpaper.inputs.tables.catch_units import UNITS_MEND, convert_catch
from stockpaper.inputs.tables.seasons import to_seasons
from stockpaper.inputs.tables.super_periods import check_super_periods, is_used
from stockpaper.inputs.tables.timing import doubt_years, to_years
from stockpaper.inputs.tables.values import Table
from stockpaper.inputs.tables.verdicts import setting
from stockpaper.inputs.tables.vocabulary import SERIES, is_total

__all__ = ["UNITS_MEND", "check_catch", "check_effort", "check_indices", "check_month"]

LARGEST_CV = 5
_DOUBTFUL_CV = 1.5


def check_catch(table: Table, default_units: str | None) -> pd.DataFrame:
    """Catch in tonnes or thousands of fish, with no gap within a fleet's years."""
    _check_series(table)
    rows = table.rows
    table.refuse(rows["catch"] < 0, lambda row: f"the catch is {row.catch:g}. Write zero or more.")
    table.refuse(rows["se_log"] <= 0, lambda row: f"`se_log` is {row.se_log:g}. Write more than zero, or NA.")
    given = rows["catch"].notna()
    table.rows = rows[given]
    table.rows = pd.concat([convert_catch(table, default_units), rows[~given]]).sort_index()
    table.rows["units"] = table.rows["units"].where(
        given, table.rows["units"].where(given).groupby(rows["fleet"]).transform("first")
    )
    table.rows = rows = to_seasons(table) if table.needs.seasonal else to_years(table)
    if rows["year"].notna().all() and rows["fleet"].notna().all():  # or a mistyped row would be a gap too
        _check_years(table)
    rows = table.rows = rows[rows["catch"].notna()].copy()
    if not table.needs.seasonal:
        doubt_years(table)
    _note_series(table, rows, "given_in")
    for fleet, own in rows.groupby("fleet", sort=False):
        if len(first := own.dropna(subset="units").drop_duplicates("units")) > 1:
            table.findings.problems.append(
                f"{table.sheet.name}, rows {first['row'].iloc[0]} and {first['row'].iloc[1]}: fleet {fleet} "
                "has catch both in weight and in numbers. Convert one, or make them two fleets."
            )
    return rows


def check_indices(table: Table) -> pd.DataFrame:
    """Values that are positive unless their errors are normal, with both kinds of error or neither."""
    within_years = _is_within_years(table)
    if within_years:
        rows = table.rows
        rows["part"] = [
            f"{season:g} {month:g}"
            for season, month in zip(rows["season"].fillna(1), rows["month"], strict=True)
        ]
    _check_series(table)
    rows = table.rows
    table.refuse(
        (rows["value"] <= 0) & ~rows["normal"],
        lambda row: (
            f"the index value for {row.year:.0f} is {row.value:g}, and must be above zero. "
            "Write NA for a year with no value."
            + (
                " For logarithms, set "
                f"{setting('indices', row.heading or row[rows.columns.get_loc('index')], 'log_index')}."
                if row.value < 0
                else ""
            )
        ),
    )
    given = rows["value"].notna()
    mend = f"and must be above 0 and at most {LARGEST_CV}. Write 20% as 0.2, and NA where it is not known."
    large = (rows["se_log"] > LARGEST_CV) & ~rows["normal"]
    # An age-structured model's author may mute a value with a huge error.
    if table.needs.age_structured and (muted := given & large & is_used(rows)).any():
        table.findings.warnings.append(
            f"{_rows(table.sheet.name, rows['row'][muted])}: `se_log` is above {LARGEST_CV}, which gives the "
            "value almost no weight. If it is a percentage, write 20% as 0.2."
        )
    wrong_se = (rows["se_log"] <= 0) | (large & (not table.needs.age_structured))
    wrong_cv = (rows["cv"] <= 0) | ((rows["cv"] > LARGEST_CV) & rows["se_log"].isna())
    table.refuse(given & wrong_se & ~rows["normal"], lambda row: f"`se_log` is {row.se_log:g}, {mend}")
    table.refuse(
        given & wrong_se & rows["normal"],
        lambda row: f"the standard error is {row.se_log:g}. Write one above zero under `se_log`.",
    )
    table.refuse(
        given & wrong_cv, lambda row: f"`cv` is {row.cv:g}, {mend} For percentages, head the column CV (%)."
    )
    check_month(table)
    check_super_periods(table, given)
    table.rows = rows[given & ~wrong_se & ~wrong_cv]
    rows = table.rows if within_years else to_years(table)
    several = rows["index"][rows.duplicated(["year", "index"]) & ~(rows["super_period"] > 0)].unique()
    if within_years and len(several) and not (table.needs.seasonal or table.needs.imported):
        table.findings.warnings.append(
            f"{table.sheet.name} has several values in a year of {', '.join(several)}. The age-structured "
            "model fits each at its month. A production model needs one a year, such as their mean."
        )
    _note_series(table, rows, "stated")
    typical = rows["cv"].where(rows["error_form"] == "cv").groupby(rows["index"]).median()
    table.findings.warnings += [
        f"{table.sheet.name}: the CV of {name} is typically {cv:g}, which was read as {cv:.0%}. "
        "If it is a percentage, head the column CV (%)."
        for name, cv in typical[typical >= _DOUBTFUL_CV].items()
    ]
    cv, se_log = rows["cv"], rows["se_log"]
    return rows.assign(se_log=se_log.fillna(np.sqrt(np.log1p(cv**2))), cv=cv.fillna(cv_of(se_log)))


def _is_within_years(table: Table) -> bool:
    """Whether the values of one year stay apart, and are not averaged."""
    rows = table.rows
    if table.needs.seasonal or (rows["super_period"] > 0).any():
        return True
    if not table.needs.months_apart or (rows["layout"] != "long").any() or rows["timed"].any():
        return False
    return bool((rows.groupby(["year", "index"])["month"].nunique(dropna=False) > 1).any())


def check_effort(table: Table) -> pd.DataFrame:
    _check_series(table)
    table.refuse(table.rows["effort"] < 0, lambda row: f"the effort is {row.effort:g}. Write zero or more.")
    rows = to_years(table)
    _note_series(table, rows, "stated")
    return rows[rows["effort"].notna()]


def check_month(table: Table) -> None:
    month = table.rows["month"]
    table.refuse(
        (month < 1) | (month >= 13),
        lambda row: f"the month is {row.month:g}. Write 1 (1 January) or more, and less than 13.",
    )


def _check_series(table: Table) -> None:
    name, _ = SERIES[table.name]
    years = table.rows["year"]
    table.check_count(
        years.max() - years.min() + 1, limits.YEARS, f"years ({years.min():.0f} to {years.max():.0f})"
    )
    _drop_totals(table)
    table.refuse_repeats(
        ["year", name, "part"],
        lambda row: f"{name} {getattr(row, name)} in {row.year:.0f}",
        "Keep one row." if table.name == "indices" else "Keep one row, or add them up.",
    )
    _doubt_names(table)


def _note_series(table: Table, rows: pd.DataFrame, units: str) -> None:
    """Record what each column of values was taken for, and in what units."""
    name, _ = SERIES[table.name]
    what = {"catch": "catch of {}", "indices": "index {}", "effort": "effort of {}"}[table.name]
    for heading, own in rows.groupby(rows["heading"].where(rows["heading"] != "", rows[name]), sort=False):
        names = own[name].dropna().unique()
        many = "value of each index" if table.name == "indices" else what.format("each fleet")
        meaning = what.format(names[0]) if len(names) == 1 else many
        meaning += ", as natural logarithms" * bool((own["chosen"] == "log_index").all())
        given = ", ".join(filter(None, own[units].dropna().unique())) or "relative units" * (
            table.name == "indices"
        )
        table.findings.note(
            Reading(table.name, table.sheet.name, str(heading), meaning, given, is_series=True)
        )


def _doubt_names(table: Table) -> None:
    """A name mistyped in a row or two would take those rows out of their series, and start another."""
    name, _ = SERIES[table.name]
    rows = table.rows.dropna(subset=[name, "year"])
    counts = rows[name].value_counts()
    for rare in counts.index[counts <= 2]:
        own = rows[rows[name] == rare]
        lacking = counts.index[counts > 2].difference(rows[name][rows["year"].isin(own["year"])])
        # F1 and F2 are not slips of one another.
        alike = [other for other in lacking if re.findall(r"\d+", other) == re.findall(r"\d+", rare)]
        for usual in get_close_matches(rare, alike, n=1, cutoff=0.8):
            table.findings.warnings.append(
                f"{_rows(table.sheet.name, own['row'])}: {quoted(rare)} is read as a series of its own, in "
                f"{spans(own['year'])} only. If it is {quoted(usual)}, spell it so."
            )


def _drop_totals(table: Table) -> None:
    """Leave out a series called Total, unless it is the only one."""
    name, value = SERIES[table.name]
    rows = table.rows
    total = rows[name].isin([text for text in rows[name].dropna().unique() if is_total(text)])
    total &= rows["settled"] == ""
    if total.all() or not total.any():
        return
    table.rows = rows[~total].copy()
    label = (
        rows["column"].where(rows["column"] == rows["heading"], "")[total].iloc[0]
        or rows[name][total].iloc[0]
    )
    table.findings.note(Reading(table.name, table.sheet.name, label, "the total of the others", used=False))
    if table.name == "indices":
        table.findings.warnings.append(
            f"{table.sheet.name}: {quoted(label)} was taken for the total of the other indices, and is "
            f"left out. To use it, set {setting('indices', label, 'index')}."
        )
        return
    when = pd.MultiIndex.from_frame(rows[["year", "part"]])
    parts = (
        table.rows.groupby(["year", "part"])[value].agg(["sum", "count"]).reindex(when).set_axis(rows.index)
    )
    stated = rows[value].where(total)
    alone = (stated > 0) & ~(parts["count"] > 0)
    # Each part may have been rounded to a whole number.
    differs = (stated - parts["sum"]).abs() > 0.001 * stated + 0.5 * parts["count"]
    if alone.any():
        table.findings.problems.append(
            f"{table.sheet.name}, rows {spans(rows['row'][alone])}: only a total is given for "
            f"{spans(rows['year'][alone].dropna())}. Give it to a fleet, such as one named Unallocated."
        )
    elif differs.any() and table.rows[name].nunique() == 1 and not rows["bad"].any():
        other = table.rows.iloc[0]
        table.findings.problems.append(
            f"{table.sheet.name}, rows {spans(rows['row'][differs])}: {quoted(label)} is not the same as "
            f"{quoted(other[name])}, the only other fleet. To use the total, set "
            f"{setting(table.name, other['column'] or other[name], 'ignore')}; or leave the total out in "
            "that way."
        )
    elif differs.any() and not rows["bad"].any():
        table.findings.warnings.append(
            f"{table.sheet.name}, rows {spans(rows['row'][differs])}: the total is not the sum of the fleets "
            f"in {spans(rows['year'][differs])}. The fleets were used, and the total was not."
        )


def _check_years(table: Table) -> None:
    rows, name = table.rows, table.sheet.name
    given = rows["catch"].notna() | rows["bad"]
    years = set(range(int(rows["year"].min()), int(rows["year"].max()) + 1)) if len(rows) else set()
    if empty := years - set(rows["year"][given]):
        listed = rows["row"][rows["year"].isin(empty)]
        table.findings.problems.append(
            f"{_rows(name, listed)}: there is no catch for {spans(empty)}. "
            "Every year from the first to the last needs one; write 0 if nothing was caught."
        )
    gaps, ends = [], []
    for fleet, own in rows.groupby("fleet", sort=False):
        reported = set(own["year"][given[own.index]])
        within = set(range(int(min(reported)), int(max(reported)) + 1)) if reported else set()
        if reported and not own["column"].any():  # only a wide table needs a filler before a fleet starts
            within |= {year for year in own["year"] if year < min(reported)}
        if missing := within - reported - empty:
            listed = own["row"][own["year"].isin(missing)]
            gaps.append(
                f"{_rows(name, listed)}: fleet {fleet} has no catch for "
                f"{spans(missing)}. Add it; write 0 if nothing was caught."
            )
        if outside := set(own["year"]) - within - empty:
            ends.append(f"{fleet} ({spans(outside)})")
    table.findings.add(gaps)
    if ends:
        table.findings.warnings.append(
            f"{name}: catch is missing before the first or after the last year of {', '.join(ends)}. "
            "It counts as zero there; write 0 to confirm that."
        )


def _rows(name: str, numbers: pd.Series) -> str:
    return f"{name}, row{'s' * (numbers.nunique() > 1)} {spans(numbers)}" if len(numbers) else name
