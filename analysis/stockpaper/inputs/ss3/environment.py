"""The data file's environmental variables."""

from math import sqrt
from typing import Any

from stockpaper.inputs.ss3.layout import Layout
from stockpaper.inputs.ss3.sampling import table
from stockpaper.inputs.ss3.tokens import Row, Tokens

_STANDARDISE = -1
"""A row with this year asks for z-scores, and one with a lower year for the mean to be taken off."""


def variable_name(number: float) -> str:
    return f"variable_{number:g}"


def read_environment(file: Tokens, layout: Layout) -> list[Row]:
    present = file.count("environmental variables", 100) or layout.old_format
    return table(file, layout, 3, "environmental value") if present else []


def environment_rows(rows: list[Row], number: int, years: range) -> list[dict[str, Any]]:
    """One variable's, as Stock Synthesis uses them. `years` run to the forecast's end."""
    own = [row for row in rows if row[1] == number]
    inside, codes = [row for row in own if row[0] in years], {row[0] for row in own if row[0] < 0}
    values = [row[2] for row in inside]
    mean = sum(values) / len(values) if codes and values else 0
    variance = sum(value**2 for value in values) / (len(values) - 1) - mean**2 if len(values) > 1 else 0
    scale = sqrt(variance) if _STANDARDISE in codes and variance > 0 else 1
    by_year = {int(row[0]): (row[2] - mean) / scale for row in inside} or {years[1]: 0.0}
    return [
        {"year": year, "variable": variable_name(number), "value": by_year[year]} for year in sorted(by_year)
    ]
