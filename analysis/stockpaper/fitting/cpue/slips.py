"""Records that can be fitted, but are more likely slips than meant."""

import re

import numpy as np
import pandas as pd

from stockpaper.errors import InputError
from stockpaper.fitting.cpue.screening import CATCH, EFFORT, Sieve, row_hashes
from stockpaper.inputs.findings import spans
from stockpaper.inputs.records.expressions import Expression
from stockpaper.inputs.records.table import YEAR, Records
from stockpaper.inputs.settings.cpue import Raising
from stockpaper.inputs.tables.units import Unit, read_unit, trailing_unit

_LEAST_REPEATED = 10
_EFFORT_GAP = 25
_MANY_MISSING = 0.1
_CODE = re.compile(r"-?9{2,}(\.9+)?|-?88+")


def drop_totals(sieve: Sieve) -> None:
    """A year's total need not be labelled. It has half of the year's effort and catch; or a third, if there
    are totals of its parts too."""
    rows = pd.DataFrame({name: sieve[name] for name in (EFFORT, CATCH) if name in sieve.arrays})
    years = rows.groupby(sieve[YEAR])
    times = years.transform("sum") / rows
    is_top = (rows[EFFORT] == years[EFFORT].transform("max")) & (years[EFFORT].transform("size") > 3)
    whole = times[EFFORT].round()
    totals = is_top & whole.isin((2, 3)) & ~(times.sub(whole, axis=0).abs() > 1e-4).any(axis=1)
    totals &= totals.groupby(sieve[YEAR]).transform("sum") == 1
    # Round efforts can add up so by chance, but not in most years.
    if not totals.sum() > years.ngroups / 2 or years.ngroups < 2:
        return
    if (whole[totals] == 3).any():
        raise InputError(
            f"{sieve.records.at(totals.to_numpy())}: this seems to be a year's total, among totals of its "
            "parts. Remove all totals, or write Total in them."
        )
    sieve.drop(totals.to_numpy(), "A year's total")
    sieve.records.warn(
        f"{totals.sum()} rows are each the sum of their year's others, and were dropped as totals."
    )


def warn_of_rows(sieve: Sieve, effort: str) -> None:
    """Of rows that are there twice, and of effort in two units."""
    records = sieve.records
    counts = pd.DataFrame({YEAR: sieve[YEAR], "row": row_hashes(sieve)}).value_counts(sort=False)
    years = (counts % 2 == 0).groupby(YEAR).agg(["all", "size"])
    if len(twice := years.index[years["all"] & (years["size"] >= _LEAST_REPEATED)]):
        records.warn(f"every row of {spans(twice)} is there twice, and counts twice. Remove the copies.")
    sizes = np.unique(sieve[EFFORT][sieve[EFFORT] > 0])
    if len(sizes) > 1 and (steps := sizes[1:] / sizes[:-1]).max() > _EFFORT_GAP:
        low, high = sizes[steps.argmax() :][:2]
        few = min(sieve[EFFORT] <= low, sieve[EFFORT] >= high, key=np.sum)
        records.warn(
            f"{effort} is either at most {low:g} or at least {high:g}, with nothing between: see rows "
            f"{spans(records.rows[few], 4)}. Check for a total, or for other units."
        )
    if (span := sieve[YEAR][np.isfinite(sieve[YEAR])]).size and span.max() < 100:
        records.warn(
            f"the years are {spans(np.unique(span))}, as written. If they are of a century, write it."
        )


def warn_of_codes_for_missing(records: Records, name: str, values: np.ndarray) -> None:
    """Such as −99.9 or 9999, far from all other values."""
    distinct = np.unique(values[np.isfinite(values)])
    for end, rest in (
        ((distinct[0], distinct[1:]), (distinct[-1], distinct[:-1])) if len(distinct) > 5 else ()
    ):
        if _CODE.fullmatch(f"{end:g}") and np.abs(rest - end).min() > 1.5 * np.ptp(rest):
            records.warn(
                f"{name} is {end:g} in rows {spans(records.rows[values == end], 4)}, far from its other "
                "values, and was used. If that stands for a missing value, leave those cells empty."
            )


def warn_of_gaps(sieve: Sieve, catch: str, expected: bool) -> None:
    """Of many rows lost for a missing value. A missing catch is `expected` where it is to be predicted."""
    total = len(sieve.records) + sum(count for reason, count in sieve.dropped if reason.startswith("No "))
    for reason, count in sieve.dropped:
        is_catch = reason == f"No value of {catch}"
        if is_catch and sieve[CATCH].all():
            sieve.records.warn(
                f"{count:,} rows have no value of {catch}, and none has 0. They were taken as unknown; if an "
                "empty cell means that none was caught, set `empty_catch` to zero."
            )
        elif reason.startswith("No ") and count > _MANY_MISSING * total and not (is_catch and expected):
            sieve.records.warn(
                f"{count:,} of {total:,} rows were dropped for having {reason[0].lower()}{reason[1:]}. If a "
                "cell is meant to repeat the one above, fill it in."
            )


def _unit_of(records: Records, name: str) -> Unit | None:
    """What a column's heading says of its units."""
    heading = records.heading(name) if records.has(name) else ""
    if heading.casefold() in ("hhooks", "khooks"):
        return Unit(None, 100 if heading.casefold() == "hhooks" else 1000)
    stated = re.findall(r"[(\[]([^()\[\]]+)[)\]]", heading) or [trailing_unit(heading)]
    return read_unit(stated[-1]) or read_unit(re.sub(r"(?i)\s*(of )?(hooks|sets|days)", "", stated[-1]))


def check_catch_units(records: Records, catch: str, model: Raising) -> None:
    stated, given = _unit_of(records, catch.strip("`")), read_unit(model.units)
    assert given is not None
    if stated and (stated.scale != given.scale or stated.base not in (None, given.base)):
        raise InputError(
            f"{records.name}: the heading {records.heading(catch.strip('`'))!r} gives the catch in {stated}, "
            f"but `units` is {model.units}. Mend one of them."
        )


def check_effort_file(observed: Sieve, other: Sieve, model: Raising) -> None:
    """That the effort which a catch is raised to can be set beside the records'."""
    assert model.to is not None
    records, name = other.records, model.to.effort or model.effort
    units = _unit_of(observed.records, model.effort), _unit_of(records, name)
    ours, theirs = (unit.scale if unit else 1 for unit in units)
    if ours != theirs and records.has(name) and observed.records.has(model.effort):
        raise InputError(
            f"{records.name}: by its heading, {records.heading(name)!r} is not in the units of the records' "
            f'effort. Set `to.effort` to "`{records.heading(name)}` * {theirs / ours:g}".'
        )
    if other[EFFORT].sum() < observed[EFFORT].sum() and not model.add_observed:
        records.warn(
            f"its effort, {other[EFFORT].sum():,.6g}, is less than the observed, "
            f"{observed[EFFORT].sum():,.6g}. Check that the two are in the same units."
        )
    shared = [text for text in model.keep if all(map(records.has, Expression.parse(text).columns))]
    if not model.to.keep and (
        unmet := [text for text in shared if not Expression.parse(text).holds(records).all()]
    ):
        records.warn(
            f"`keep` is for the records alone, so effort that fails {unmet[0]} is raised too. See `to.keep`."
        )
