"""The fits to lengths, ages, size frequencies and sizes at age, from CompReport.sso."""

from itertools import groupby
from pathlib import Path

import numpy as np
import pandas as pd

from stockpaper.inputs.ss3.output.definitions import Fleet
from stockpaper.inputs.ss3.output.fits import owners, partitions
from stockpaper.inputs.ss3.output.likelihood import Likelihood
from stockpaper.inputs.ss3.output.sections import Row, Sections, Table, is_number

COMPONENTS = {"LEN": "length", "AGE": "age", "SIZE": "size_frequency"}
_TABLES = {"LEN": "length_fit", "AGE": "age_fit", "SIZE": "size_fit"}
_SCALES = np.array(["kg", "lb", "cm", "in"])
_STARTED = r"^StartTime:(.*)"


def read_compositions(
    path: Path, report: Sections, fleets: dict[int, Fleet], likelihood: Likelihood, sexes: int
) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """The tables by name, and warnings. A report of less detail leaves the file of an earlier run behind."""
    file = Sections(path)
    if not file.text.strip():
        return {}, []
    if not file.text.endswith("\n") and "End_comp_data" not in file.text[-100:]:
        raise file.cut_short("in the middle of a line")
    if file.stated(_STARTED) != report.stated(_STARTED):
        return {}, [f"{path} is of another run than the report, by its start time, and is left out."]
    table = file.table("Composition_Database", "yr", within=3, may_end="End_comp_data" in file.text[-200:])
    if table is None:
        return {}, []
    kind, last = table.place("kind"), table.place("bin")
    by_kind: dict[str, list[Row]] = {}
    for row in table.rows:
        if len(row) > last + 1:  # a shorter line ends a sample
            by_kind.setdefault(row[kind], []).append(row)
    made = {}
    for code, name in _TABLES.items():
        if code in by_kind:
            rows = _once(Table(table.where, table.header, by_kind[code]).even())
            made[name] = _proportions(rows, code, fleets, likelihood, sexes)
    if "L@A" in by_kind:
        made["size_at_age_fit"] = _sizes(Table(table.where, table.header, by_kind["L@A"]), fleets, sexes)
    return made, []


def _once(table: Table) -> Table:
    """Some versions write a sample of one sex twice, and may give the first copy the wrong sex."""
    joint, sex, place = table.place("sexes", "pick_gender"), table.place("sex", "gender"), table.place("bin")
    kept: list[Row] = []
    for head, group in groupby(table.rows, lambda row: row[:sex] + row[sex + 1 : place]):
        rows = list(group)
        if head[joint] in ("1", "2"):
            rows, half = [[*row[:sex], head[joint], *row[sex + 1 :]] for row in rows], len(rows) // 2
            values = [row[place : place + 3] for row in rows]
            rows = rows[:half] if values[:half] == values[half:] else rows
        kept += rows
    return Table(table.where, table.header, kept)


def _samples(table: Table, fleets: dict[int, Fleet], sexes: int) -> tuple[pd.DataFrame, np.ndarray]:
    """`year, fleet, sample, sex`; and each row's sample, counted through the whole table."""
    sex, bins, joint = table.whole("sex", "gender"), table.numbers("bin"), table.whole("sexes", "pick_gender")
    width = table.place("sex", "gender")
    heads = [row[:width] for row in table.rows]
    first = np.array([True, *(one != other for one, other in zip(heads[1:], heads, strict=False))])
    first[1:] |= (np.diff(sex) < 0) | ((np.diff(sex) == 0) & (np.diff(bins) <= 0))
    serial, leaders = np.cumsum(first) - 1, np.flatnonzero(first)
    lead = Table(table.where, table.header, [table.rows[at] for at in leaders])
    about = pd.DataFrame({"year": lead.whole("yr"), "fleet": [fleet.name for fleet in owners(lead, fleets)]})
    about["sample"] = about.groupby(["year", "fleet"]).cumcount() + 1
    about = about.assign(season=lead.whole("seas"), partition=partitions(lead))
    names = np.where((joint == 0) | (sexes == 1), "combined", np.where(sex == 2, "male", "female"))
    return about.take(serial).reset_index(drop=True).assign(sex=names), serial


def _proportions(
    table: Table, code: str, fleets: dict[int, Fleet], likelihood: Likelihood, sexes: int
) -> pd.DataFrame:
    frame, serial = _samples(table, fleets, sexes)
    bins, observed, expected = (table.numbers(name) for name in ("bin", "obs", "exp"))
    methods = np.array(table.text("ageerr")) if code == "SIZE" else np.full(len(table), "")
    midpoints, used = bins.copy(), np.array([row[-1] != "skip" for row in table.rows])
    for method in np.unique(methods):
        own = methods == method
        edges = np.unique(bins[own])
        widths = np.diff(edges, append=2 * edges[-1] - edges[-2]) if len(edges) > 1 else np.zeros(1)
        midpoints[own] += widths[np.searchsorted(edges, bins[own])] / 2
        used[own] &= likelihood.counts(COMPONENTS[code], frame["fleet"][own].tolist(), method)
    size = table.numbers("nsamp_adj", "n")
    frame = frame.assign(
        bin=bins,
        midpoint=midpoints,
        observed=observed,
        expected=expected,
        input_sample_size=table.numbers("nsamp_in", "n"),
        sample_size=_effective(size, serial, observed, expected, table.numbers("pearson")),
        used=used & (size > 0),
    )
    if code == "SIZE":
        scales = table.whole("lbin_hi")
        if not np.isin(scales, (1, 2, 3, 4)).all():
            raise table.damaged("a size frequency has no units")
        frame = frame.assign(method=methods, units=_SCALES[scales - 1])
    # The other seasons of a super-period hold no observation.
    return frame[[row[-2:] != ["Sup", "skip"] for row in table.rows]].reset_index(drop=True)


def _effective(
    size: np.ndarray, serial: np.ndarray, observed: np.ndarray, expected: np.ndarray, pearson: np.ndarray
) -> np.ndarray:
    """A Dirichlet-multinomial lowers the sample sizes, which shows only in the Pearson residuals."""
    gap = np.abs(observed - expected)
    worst = pd.Series(np.nan_to_num(gap)).groupby(serial).idxmax().to_numpy()
    with np.errstate(all="ignore"):
        implied = (pearson**2 * expected * (1 - expected) / gap**2)[worst]
    clear = (gap[worst] > 1e-3) & (implied < 0.99 * size[worst]) & (implied > 0)
    return np.where(clear[serial], implied[serial], size)


def _sizes(table: Table, fleets: dict[int, Fleet], sexes: int) -> pd.DataFrame:
    count = table.place("nsamp_adj", "n")
    table = table.only(lambda row: len(row) > count and is_number(row[count]))
    frame, _ = _samples(table, fleets, sexes)
    size, observed = table.numbers("nsamp_adj", "n"), table.numbers("obs")
    with np.errstate(all="ignore"):
        se = table.numbers("lbin_lo") / np.sqrt(size)
    frame = frame.assign(
        age=table.numbers("bin"),
        sample_size=size,
        used=[row[-1] != "skip" for row in table.rows],
        observed=observed,
        expected=table.numbers("exp"),
        se=se,
    )
    return frame[(size > 0) & (observed > 0)].reset_index(drop=True)
