"""Selectivity, retention and the mortality of discards."""

import numpy as np
import pandas as pd

from stockpaper.inputs.ss3.output.biology import sex_names
from stockpaper.inputs.ss3.output.definitions import Fleet
from stockpaper.inputs.ss3.output.fits import owners
from stockpaper.inputs.ss3.output.sections import Sections

_BASES = {
    "LEN_SELEX": {"Lsel": "length", "Ret": "retention", "Mort": "discard_mortality"},
    "AGE_SELEX": {"Asel": "age", "Aret": "retention_at_age", "Amort": "discard_mortality_at_age"},
}
_FACTORS = {factor for bases in _BASES.values() for factor in bases}
_OF_DISCARDS = {"discard_mortality": "retention", "discard_mortality_at_age": "retention_at_age"}

Curves = dict[int, dict[str, np.ndarray]]
"""By the year from which they hold, and by sex."""


def read_selectivity(report: Sections, fleets: dict[int, Fleet], years: range, sexes: int) -> pd.DataFrame:
    """The table `selectivity`. A fleet whose curves are those of an earlier one is said to mirror it."""
    found: dict[tuple[str, str], Curves] = {}
    positions: dict[str, np.ndarray] = {}
    for keyword, bases in _BASES.items():
        table = report.table(
            keyword,
            "factor fleet",
            goes_on=lambda row: row[0] in _FACTORS,
            skip=lambda row: row[0] in ("Keep", "Dead"),
        )
        if not table:
            continue
        bins, values = table.after("label")
        positions |= dict.fromkeys(bases.values(), bins)
        about = (
            owners(table, fleets),
            table.whole("yr", "year"),
            sex_names(table.whole("sex", "gender"), sexes),
        )
        for row, fleet, year, sex, curve in zip(table.rows, *about, values, strict=True):
            if year in years:
                found.setdefault((fleet.name, bases[row[0]]), {}).setdefault(int(year), {})[str(sex)] = curve

    labels, bins_of, curves_of = [], [], []
    leaders: dict[tuple[str, bytes], str] = {}
    for (name, basis), curves in found.items():
        kept = found.get((name, _OF_DISCARDS.get(basis, basis)), {})
        if basis not in ("length", "age") and all(
            (one == 1).all() for by in kept.values() for one in by.values()
        ):
            continue
        periods = _periods(curves, years)
        key = b"".join(repr(span).encode() + _bytes(by_sex) for span, by_sex in periods.items())
        leader = leaders.setdefault((basis, key), name)
        flat = all(np.ptp(curve) == 0 for by_sex in periods.values() for curve in by_sex.values())
        for span, by_sex in periods.items():
            for sex, curve in by_sex.items():
                labels.append((name, sex, basis, "" if flat or leader == name else leader, *span))
                bins_of.append(positions[basis])
                curves_of.append(curve)
    frame = pd.DataFrame(labels, columns=["fleet", "sex", "basis", "mirrors", "first_year", "last_year"])
    frame = frame.take(np.repeat(np.arange(len(labels)), [len(bins) for bins in bins_of]).astype(int))
    frame.insert(3, "bin", np.concatenate([[], *bins_of]))
    frame.insert(4, "selectivity", np.concatenate([[], *curves_of]))
    return frame.reset_index(drop=True)


def _bytes(by_sex: dict[str, np.ndarray]) -> bytes:
    return b"".join(curve.tobytes() for curve in by_sex.values())


def _periods(curves: Curves, years: range) -> dict[tuple[int, int], dict[str, np.ndarray]]:
    """The report lists a curve in the years before and after each change."""
    listed = sorted(curves)
    firsts = [
        year
        for at, year in enumerate(listed)
        if not at or _bytes(curves[year]) != _bytes(curves[listed[at - 1]])
    ]
    starts, ends = [years[0], *firsts[1:]], [*(year - 1 for year in firsts[1:]), years[-1]]
    return {(start, end): curves[first] for first, start, end in zip(firsts, starts, ends, strict=True)}
