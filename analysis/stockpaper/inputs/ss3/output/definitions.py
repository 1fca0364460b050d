"""The version, the seasons and the fleets, and how the search ended."""

import re
from dataclasses import dataclass, replace
from itertools import takewhile
from math import nan

from stockpaper.errors import InputError
from stockpaper.inputs.ss3.output.files import AGAIN
from stockpaper.inputs.ss3.output.sections import Row, Sections, is_number, number

_NORMAL_ERRORS = -1
_HEADERS = (["Fleet", "fleet_type"], ["#_rows", "are"])


@dataclass(frozen=True)
class Fleet:
    name: str
    in_numbers: bool
    """Of its catch."""
    index_units: int
    """Stock Synthesis's code: 0 for numbers, 1 for biomass, and others for what is not an abundance."""
    normal: bool
    """Whether its index has normal errors."""


@dataclass(frozen=True)
class Definitions:
    version: str
    gradient: float
    """The largest at the end of the search. It is exactly 0 if there was no search."""
    hessian_failed: bool
    durations: tuple[float, ...]
    """Of the seasons, in years. They add to less than 1 where the model calls each quarter a year."""
    fleets: dict[int, Fleet]
    stated: dict[str, float]
    """Lines of one number, such as `retro_year`, by their label in lower case. Older versions have few."""


def read_definitions(report: Sections) -> Definitions:
    version = _version(report)
    if not report.text.endswith("\n") and report.text.rpartition("\n")[2].strip():
        raise report.cut_short("in the middle of a line")
    if "DEFINITIONS" not in report:
        raise report.lacks("DEFINITIONS")
    rows = list(takewhile(lambda row: row[:1] != ["LIKELIHOOD"], report.lines("DEFINITIONS")))
    lists = {re.split(r"[:(]", row[0])[0].lower(): row[1:] for row in reversed(rows) if row}
    try:
        durations = tuple(map(number, lists["season_durations"]))
        fleets = _listed(lists) if version.startswith("3.24") else _tabled(rows)
        gradient = number(report.stated(r"^Convergence_Level: +(\S+)") or "_")
        if not fleets or not durations or not all(duration > 0 for duration in durations):
            raise ValueError
    except (KeyError, IndexError, ValueError):
        raise InputError(
            f"{report.path}, DEFINITIONS, is damaged: its seasons or its fleets cannot be read. {AGAIN}"
        ) from None
    stated = {key: _value(words[0]) for key, words in lists.items() if words and not is_number(key)}
    failed = "not positive definite" in report.stated(r"^Hessian:(.*)")
    return Definitions(version, gradient, failed, durations, _named_apart(fleets), stated)


def _value(word: str) -> float:
    try:
        return number(word)
    except ValueError:
        return nan


def _version(report: Sections) -> str:
    found = re.search(r"V(\d\.\d\d[A-Za-z\d.]*)", report.top[:300])
    if not found:
        cause = "does not start with a version of Stock Synthesis" if report.text.strip() else "is empty"
        raise InputError(f"{report.path} {cause}. {AGAIN}")
    if not found[1].startswith(("3.24", "3.30")):
        raise InputError(
            f"{report.path} is from Stock Synthesis {found[1]}. Run the model with version 3.24 or 3.30."
        )
    return found[1].partition(".xx")[0].rstrip(".")


def _listed(lists: dict[str, Row]) -> list[Fleet]:
    """Version 3.24 has a line for each property."""
    names = lists["fleet_names"]
    catch, units, errors = (
        [*lists.get(key, ()), *["1"] * len(names)] for key in ("catch_units", "survey_units", "survey_error")
    )
    if "catch_units" not in lists:
        raise KeyError
    return [_fleet(*values) for values in zip(names, catch, units, errors, strict=False)]


def _tabled(rows: list[Row]) -> list[Fleet]:
    """Version 3.30 has a line for each fleet, which since 3.30.12 starts with its number."""
    start = next((at for at, row in enumerate(rows) if row[:2] in _HEADERS), len(rows))
    numbered = rows[start][0] == "Fleet"
    fleets = takewhile(lambda row: row and is_number(row[0]), rows[start + 1 :])
    return [_fleet(row[-1], *(row[at + numbered] for at in (3, 5, 6))) for row in fleets]


def _fleet(name: str, catch_units: str, index_units: str, errors: str) -> Fleet:
    return Fleet(name, number(catch_units) == 2, int(number(index_units)), number(errors) == _NORMAL_ERRORS)


def _named_apart(fleets: list[Fleet]) -> dict[int, Fleet]:
    """By number. Stock Synthesis lets two fleets have one name."""
    names = [fleet.name for fleet in fleets]
    return {
        at: replace(fleet, name=f"{fleet.name} ({at})") if names.count(fleet.name) > 1 else fleet
        for at, fleet in enumerate(fleets, 1)
    }
