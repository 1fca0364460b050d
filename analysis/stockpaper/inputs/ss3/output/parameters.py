"""The parameters, and those that change through time."""

import re
from itertools import islice, takewhile

import numpy as np
import pandas as pd

from stockpaper.inputs.ss3.output.definitions import Fleet
from stockpaper.inputs.ss3.output.sections import Row, Sections, Table, is_number

AT_BOUND = 0.001
"""As a share of the range, as for our own fits."""
_OF_A_CURVE = {
    "Size": re.compile(r"(?!Age|m..age)(?!.*(Q_|InitF|_BLK|_ENV|_DEV|_dev_|_Trend)).*"),
    "Age": re.compile(r"(Age|m..age)(?!.*(_BLK|_ENV|_DEV|_dev_|_Trend)).*"),
}


def read_parameters(report: Sections) -> pd.DataFrame:
    """All of them: `name, estimate, sd, initial, min, max, phase, gradient, at_bound, deviation, number,
    estimated`. A `deviation` may also be a year's fishing mortality.
    """
    found = report.table("PARAMETERS", "num label")
    table = found or Table("", ["label", "value", "active_cnt", "phase", "min", "max", "init"], [])
    table.rows = [_one_label(row) for row in table.rows]
    estimated = np.array([is_number(word) for word in table.text("active_cnt")], bool)
    free = table.only(lambda row: is_number(row[3]))

    def of_free(column: str) -> np.ndarray:
        values = np.full(len(table), np.nan)
        if free.has(column):  # a deviation's line ends early
            words = [[*row, *"____"][free.place(column)] for row in free.rows]
            values[estimated] = free.parse(["_" if word.isalpha() else word for word in words])
        return values

    estimate, low, high = table.numbers("value"), of_free("min"), of_free("max")
    return pd.DataFrame(
        {
            "name": pd.Series(table.text("label"), dtype="str"),
            "estimate": estimate,
            "sd": of_free("parm_stdev"),
            "initial": of_free("init"),
            "min": low,
            "max": high,
            "phase": of_free("phase"),
            "gradient": of_free("gradient"),
            "at_bound": np.minimum(estimate - low, high - estimate) <= AT_BOUND * (high - low),
            "deviation": np.array([not {"act", "dev", "F"}.isdisjoint(row[4:]) for row in table.rows], bool),
            "number": np.arange(1, len(table) + 1),
            "estimated": estimated,
        }
    )


def _one_label(row: Row) -> Row:
    """A label may hold a space."""
    value = next((at for at in range(2, min(len(row), 5)) if is_number(row[at])), 2)
    joined = value > 2 and row[2].lower().strip("-") not in ("nan", "inf") and "#" not in row[2]
    return [row[0], " ".join(row[1:value]), *row[value:]] if joined else row


def read_varying(report: Sections, fleets: dict[int, Fleet], labels: list[str], years: range) -> pd.DataFrame:
    """`name, year, value`, for the parameters of biology and selectivity that change within these years."""
    paths: dict[str, tuple[np.ndarray, np.ndarray]] = {}
    if biology := report.table("MGparm_By_Year_after_adjustments", "yr", "year", within=3):
        when = biology.whole("yr", "year")
        if len(biology.even().rows[0]) == len(biology.header):
            for name in biology.header[1 + biology.has("change?") :]:
                paths[name] = when, biology.numbers(name.lower())
    for basis, pattern in _OF_A_CURVE.items():
        lines = report.lines(f"selparm({basis})_By_Year_after_adjustments")
        start = 2 + any("Change?" in row for row in islice(lines, 2))
        by_fleet: dict[str, list[Row]] = {}
        for row in takewhile(lambda row: len(row) > 2 and row[0].isdigit(), lines):
            by_fleet.setdefault(row[0], []).append(row)
        for fleet, rows in by_fleet.items():
            if int(fleet) not in fleets or all(row[start:] == rows[0][start:] for row in rows):
                continue
            table = Table(f"{report.path}, selparm({basis}),", [], rows).even()
            values = table.parse([word for row in rows for word in row]).reshape(len(rows), -1).T
            names = [name for name in labels if name.endswith(f"({fleet})") and pattern.fullmatch(name)]
            if len(names) != len(values) - start:
                owner = fleets[int(fleet)].name
                names = [f"{basis} selectivity of {owner}, parameter {at + 1}" for at in range(len(values))]
            paths |= {name: (values[1], path) for name, path in zip(names, values[start:], strict=False)}
    rows_of = [
        (name, int(year), value)
        for name, (when, path) in paths.items()
        if np.ptp(path[inside] if (inside := np.isin(when, years)).any() else [0]) > 0
        for year, value in zip(when[inside], path[inside], strict=True)
    ]
    return pd.DataFrame(rows_of, columns=["name", "year", "value"])
