"""The derived quantities with their standard errors, and what the starter file had them divided by."""

import re
from dataclasses import dataclass
from math import nan

from stockpaper.inputs.ss3.output.sections import Sections, is_number

_OLD_LABELS = {"spb_": "ssb_", "totyield_": "dead_catch_", "fstd_": "annf_", "_sprtgt": "_spr"}


@dataclass(frozen=True)
class Basis:
    """How a yearly ratio is reported."""

    text: str
    """In lower case, such as (f)/(fmsy);_with_f=exploit(bio)."""

    @property
    def is_log(self) -> bool:
        return ";log" in self.text

    @property
    def years(self) -> int:
        """Of its running mean."""
        found = re.search(r"multi:(\d+)", self.text)
        return max(int(found[1]), 1) if found else 1


@dataclass(frozen=True)
class Derived:
    """Labels are those of today's version, in lower case: ssb_1990, annf_msy, dead_catch_msy."""

    values: dict[str, float]
    errors: dict[str, float]
    fishing: Basis
    depletion: Basis
    msy_basis: str
    """In lower case; empty if the report leaves it out."""

    def __getitem__(self, label: str) -> float:
        return self.values.get(label, nan)

    def positive(self, label: str) -> float:
        """NaN for 0, which stands where the reference points were not worked out."""
        return self[label] if self[label] > 0 else nan

    @property
    def has_errors(self) -> bool:
        return any(error > 0 for error in self.errors.values())


def modern(label: str) -> str:
    label = label.lower()
    for old, new in _OLD_LABELS.items():
        label = label.replace(old, new)
    return label


def read_derived(report: Sections) -> Derived:
    table = report.table(
        "DERIVED_QUANTITIES", "label value", goes_on=lambda row: len(row) > 2 and ":" not in row[1]
    )
    table = report.required("DERIVED_QUANTITIES", table).only(lambda row: not is_number(row[0]))
    labels = [modern(label) for label in table.text("label")][::-1]
    values, errors = (
        dict(zip(labels, table.numbers(column).tolist()[::-1], strict=True)) for column in ("value", "stddev")
    )
    if "ssb_virgin" not in values or "recr_virgin" not in values:
        raise table.damaged("it lacks the unfished stock or its recruitment")

    def note(keyword: str, pattern: str) -> str:
        lines = (" ".join(row).lower() for row in report.notes(keyword, 8))
        return next((found[1] for line in lines if (found := re.match(pattern, line))), "")

    return Derived(
        values,
        errors,
        Basis(note("DERIVED_QUANTITIES", r"f_(?:std_)?(?:report_)?basis: *(.*)")),
        Basis(note("DERIVED_QUANTITIES", r"b_ratio_denominator: *(.*)")),
        note("Kobe_Plot", r"msy_basis:_(.*)"),
    )
