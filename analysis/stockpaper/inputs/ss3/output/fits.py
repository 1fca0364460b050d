"""The fits to indices, discards and mean body sizes, as the tables of a result."""

import numpy as np
import pandas as pd

from stockpaper.inputs.ss3.output.definitions import Fleet
from stockpaper.inputs.ss3.output.likelihood import Likelihood
from stockpaper.inputs.ss3.output.sections import Sections, Table, is_number

PARTITIONS = np.array(["whole", "discarded", "retained"])
TIME = ("time", "yr.s", "yr.frac")
_NO_INDICES = ["fleet", "yr", "seas", "time", "obs", "exp", "calc_q", "se", "use"]
_FRACTION, _NUMBERS, _LOGNORMAL = 2, 3, -2


def owners(table: Table, fleets: dict[int, Fleet]) -> list[Fleet]:
    try:
        return [fleets[number] for number in np.abs(table.whole("fleet")).tolist()]
    except KeyError as error:
        raise table.damaged(f"the model has no fleet {error}") from None


def partitions(table: Table) -> np.ndarray:
    codes = table.whole("part", "mkt")
    if not np.isin(codes, (0, 1, 2)).all():
        raise table.damaged("a partition is not 0, 1 or 2")
    return np.asarray(PARTITIONS[codes])


def read_indices(report: Sections, fleets: dict[int, Fleet], likelihood: Likelihood) -> pd.DataFrame:
    """The table `index_fit`, and the `input_se` before any estimated part is added."""
    table = report.table("INDEX_2", "fleet", within=4)
    table = (table or Table("", _NO_INDICES, [])).even()
    own = owners(table, fleets)
    names, normal = [fleet.name for fleet in own], np.array([fleet.normal for fleet in own], bool)
    observed, expected = table.numbers("obs"), table.numbers("exp")
    with np.errstate(all="ignore"):
        residual = np.where(normal, observed - expected, np.log(observed / expected))
    frame = pd.DataFrame(
        {
            "year": table.whole("yr"),
            "index": pd.Series(names, dtype="str"),
            "observed": observed,
            "se_log": table.numbers("se"),
            "expected": expected,
            "residual": residual,
            "used": (table.numbers("use") > 0) & np.array(likelihood.counts("index", names), bool),
            "catchability": table.numbers("calc_q"),
            "season": table.whole("seas"),
            "time": table.numbers(*TIME),
            "normal": normal,
            "input_se": table.numbers("se_input", "se"),
        }
    )
    # The other seasons of a super-period hold a weight in place of an error, and no observation.
    if table.has("suprper", "supr_per"):
        within = np.array(table.text("suprper", "supr_per")) != "_"
        frame = frame[~within | (table.numbers("use") > 0)]
    return frame[frame["used"] | np.isfinite(frame["residual"])].reset_index(drop=True)


def read_discards(report: Sections, fleets: dict[int, Fleet], likelihood: Likelihood) -> pd.DataFrame | None:
    """The table `discard_fit`. `se` is in the units of the observation."""
    if not (table := report.table("DISCARD_OUTPUT", "fleet", within=3)):
        return None
    own, observed, se = owners(table.even(), fleets), table.numbers("obs"), table.numbers("std_use")
    kinds = {}
    for row in report.notes("DISCARD_SPECIFICATION", len(fleets) + 20):
        if row[:1] == ["DISCARD_OUTPUT"]:
            break
        if len(row) > 2 and all(map(is_number, row[:3])) and row[0].isdigit() and int(row[0]) in fleets:
            kinds[fleets[int(row[0])]] = table.parse(row[1:3]).tolist()

    def units(fleet: Fleet) -> str:
        if fleet not in kinds:
            return "units of the data file"
        counted = fleet.in_numbers or kinds[fleet][0] == _NUMBERS
        return "fraction" if kinds[fleet][0] == _FRACTION else "thousand fish" if counted else "t"

    names = [fleet.name for fleet in own]
    logged = [fleet in kinds and kinds[fleet][1] == _LOGNORMAL for fleet in own]
    return pd.DataFrame(
        {
            "year": table.whole("yr"),
            "season": table.whole("seas"),
            "fleet": names,
            "observed": observed,
            "expected": table.numbers("exp"),
            "se": np.where(logged, se * observed, se),
            "used": (table.numbers("use") > 0) & np.array(likelihood.counts("discard", names)),
            "units": [units(fleet) for fleet in own],
        }
    )


def read_mean_sizes(
    report: Sections, fleets: dict[int, Fleet], likelihood: Likelihood
) -> pd.DataFrame | None:
    """The table `mean_size_fit`."""
    if not (table := report.table("MEAN_BODY_WT_OUTPUT", "fleet", within=4)):
        return None
    names, observed = [fleet.name for fleet in owners(table, fleets)], table.numbers("obs")
    lengths = table.numbers("type") == 1 if table.has("type") else np.zeros(len(table), bool)
    used = table.parse([row[-1] for row in table.rows]) > 0
    return pd.DataFrame(
        {
            "year": table.whole("yr"),
            "season": table.whole("seas"),
            "fleet": names,
            "measure": np.where(lengths, "length", "weight"),
            "partition": partitions(table),
            "observed": observed,
            "expected": table.numbers("exp"),
            "se": table.numbers("cv") * observed,
            "used": used & np.array(likelihood.counts("mean_size", names)),
        }
    )
