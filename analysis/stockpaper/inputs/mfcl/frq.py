"""Read a .frq file: the regions, the fisheries, and each record's catch, effort and samples."""

from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd

from stockpaper.errors import InputError
from stockpaper.inputs import limits
from stockpaper.inputs.mfcl.files import Stream
from stockpaper.inputs.settings.spatial import WEEKS, Bins

_VERSIONS = range(4, 7)
_ROUNDING = 1e-6
"""Counts that were reweighted can end just below zero."""


@dataclass(frozen=True, eq=False)
class Frq:
    """Regions and fisheries count from 0."""

    name: str
    periods: int
    areas: list[float]
    regions: list[int]
    """Of each fishery."""
    routes: list[tuple[int, int]]
    """Source and destination, in the order of the movement coefficients."""
    in_tonnes: list[bool]
    movement_weeks: list[int]
    """From 0."""
    bins: dict[str, Bins]
    records: pd.DataFrame
    """`line, year, week, fishery, catch, effort, effort_weight`, by fishery and date. Missing is NaN."""
    samples: dict[str, dict[int, np.ndarray]]
    """By measure and record, the counts."""
    lacking: list[str]
    """What the file asks for, and we do not follow."""
    tag_groups: int


def read_frq(path: Path) -> Frq:
    stream = Stream(path)
    counts = [("the number of regions", 0, 30), ("the number of fisheries", 1, limits.FLEETS)]
    regions, fisheries = (max(stream.one(*count), 1) for count in counts)
    bordered, tags, _, species, ages, periods, month, version = stream.whole(8, "the header", 0, 100_000)
    header, periods = stream.where, max(periods, 1)
    unreadable = {
        f"{species} species or sexes (item 6 of the header)": species > 1,
        "age frequencies (item 7 of the header)": ages,
        f"{periods} recruitments a year (item 8 of the header)": 12 % periods,
        f"version {version} of the format (item 10 of the header); we read 4 to 6": version not in _VERSIONS,
    }
    if found := [f"{header}: {what}" for what, holds in unreadable.items() if holds]:
        raise Lacking(found)
    lacking = [f"{header}: tags, in {tags} release groups (item 4 of the header)"] * bool(tags)
    lacking += [f"{header}: a year that starts in month {month} (item 9 of the header)"] * (month > 1)
    areas = stream.take(regions, "the regions' sizes").tolist()
    homes = [home - 1 for home in stream.whole(fisheries, "a fishery's region", 1, regions)]
    pairs = list(combinations(range(regions), 2))
    borders = stream.whole(len(pairs), "the incidence matrix", 0, 1) if bordered else [0] * len(pairs)
    linked = [pair for pair, border in zip(pairs, borders, strict=True) if border]
    in_tonnes = stream.whole(fisheries, "a data flag of row 1", 0, 1)
    if stream.take(4 * fisheries, "the data flags").any():
        lacking.append(f"{stream.where}: years of projection (data flags, rows 2 to 5)")
    if version > 4 and not all(stream.whole(periods * regions, "a season-region flag", 0, 1)):
        lacking.append(f"{stream.where}: seasons or regions with no recruitment (season-region flags)")
    moves = stream.one("the number of movements a year", 1, WEEKS)
    weeks = [week - 1 for week in stream.whole(moves, "a week of movement", 1, WEEKS)]
    count = stream.one("the number of records", 1, limits.ROWS)
    bins = {measure: own for measure in ("length", "weight") if (own := _bins(stream, measure, lacking))}
    if version > 4 and stream.take(2, "the age classes of the age data")[0] > 0:
        raise Lacking([f"{stream.where}: age frequencies (age_nage)"])
    records, samples = _records(stream, count, fisheries, bins, version)
    routes = sorted([*linked, *((second, first) for first, second in linked)])
    flags = [bool(flag) for flag in in_tonnes]
    return Frq(path.name, periods, areas, homes, routes, flags, weeks, bins, records, samples, lacking, tags)


class Lacking(InputError):
    """The files use what we do not follow."""

    def __init__(self, options: list[str]) -> None:
        super().__init__(
            [
                *(f"{option}. We do not follow this." for option in options),
                "To make a paper from MULTIFAN-CL's own results for this model, add --use-output.",
            ]
        )


def _bins(stream: Stream, measure: str, lacking: list[str]) -> Bins | None:
    count = stream.one(f"the number of {measure} bins", 0, limits.BINS)
    first, width, factor = stream.take(3, f"the {measure} bins")
    if count and factor > 1:
        lacking.append(f"{stream.where}: the grouping of {measure} bins by a factor of {factor:g}")
    if count and not (count > 1 and first >= 0 and width > 0):
        raise InputError(f"{stream.where}: give two or more {measure} bins, with a width above zero.")
    return Bins(first=first, width=width, count=count) if count else None


def _records(
    stream: Stream, count: int, fisheries: int, bins: dict[str, Bins], version: int
) -> tuple[pd.DataFrame, dict[str, dict[int, np.ndarray]]]:
    rows, samples = [], {measure: dict[int, np.ndarray]() for measure in bins}
    for number in range(count):
        of = f"of record {number + 1:,} of {count:,}"
        year = stream.one(f"the year {of}", 1, 9999)
        line, month = stream.lines[stream.at - 1], stream.one(f"the month {of}", 1, 12)
        week, fishery = stream.one(f"the week {of}", 1, 4), stream.one(f"the fishery {of}", 1, fisheries)
        values = [*stream.take(2 + (version > 5), f"the catch and effort {of}"), -1][:3]
        known = [value if value > -0.5 else np.nan for value in values]
        rows.append((line, year, 4 * (month - 1) + week - 1, fishery - 1, *known))
        for measure, own in bins.items():
            first = stream.take(1, f"the {measure}s {of}")
            if first[0] > -0.5:
                counts = np.append(first, stream.take(own.count - 1, f"the {measure}s {of}"))
                if (counts < -_ROUNDING).any():
                    raise InputError(
                        f"{stream.where}: a count among the {measure}s {of} is negative. Give all "
                        f"{own.count} bins, or a single -1."
                    )
                samples[measure] |= {number: counts.clip(0)} if counts.sum() > _ROUNDING else {}
    if stream.left:
        raise InputError(
            f"{stream.where}: the last of the {count:,} records that the header counts ends here, but more "
            "follow. Mend the count, or they would be left out."
        )
    columns = ["line", "year", "week", "fishery", "catch", "effort", "effort_weight"]
    records = pd.DataFrame(rows, columns=columns).sort_values(["fishery", "year", "week"], kind="stable")
    _check(stream.name, records, fisheries)
    return records, samples


def _check(name: str, records: pd.DataFrame, fisheries: int) -> None:
    faults = {
        "repeats the fishery and date of another. Add them up": records.duplicated(
            ["fishery", "year", "week"]
        ),
        "has an effort of zero, which MULTIFAN-CL refuses too. Write -1": ~(records["effort"].fillna(1) > 0),
        "has a negative catch. Write -1 if it is not known": records["catch"] < 0,
    }
    problems = [
        f"{name}, line {line}: the record {fault}."
        for fault, wrong in faults.items()
        for line in records["line"][wrong][:10]
    ]
    problems += [
        f"{name}: fishery {fishery + 1} has no records. Add them, or take the fishery out."
        for fishery in sorted({*range(fisheries)} - {*records["fishery"]})
    ]
    if np.ptp(records["year"].to_numpy()) >= limits.YEARS:
        problems.append(f"{name}: its years span more than {limits.YEARS:,}. Mend the one that is wrong.")
    if problems:
        raise InputError(problems)
