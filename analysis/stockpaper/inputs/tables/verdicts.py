"""Say what became of a column, and which setting decides otherwise."""

import json
from dataclasses import dataclass, field

import numpy as np

from stockpaper.inputs.findings import Findings, Reading, quoted
from stockpaper.inputs.tables.headings import Heading
from stockpaper.inputs.tables.sheet import Sheet
from stockpaper.inputs.tables.vocabulary import name_key

ROLES = {"catch": "catch", "indices": "index", "effort": "effort"}
"""What `columns` calls a series of each table."""
SERIES_NAMES = {"catch": "a fleet's catch", "indices": "an index of abundance", "effort": "a fleet's effort"}


@dataclass(eq=False)
class Column:
    """A column of a table, or the rows of one name in a long table."""

    heading: Heading
    values: np.ndarray
    """NaN where a cell is no number."""
    at: int = -1
    role: str = "series"
    """Or "ignore", or one of the other things that the setting `columns` may say."""
    chosen: str = ""
    """What the settings say that it is."""
    concept: str = ""
    """What it seems to hold, if it is left out."""
    errors: dict[str, "Column"] = field(default_factory=dict)

    @property
    def label(self) -> str:
        return quoted(self.heading.text)

    @property
    def is_open(self) -> bool:
        """Whether it is taken for a series, and only for want of a reason not to."""
        return self.role == "series" and not self.chosen


def setting(table: str, heading: str, role: str) -> str:
    return f"`tables.{table}.columns: {{{json.dumps(heading, ensure_ascii=False)}: {role}}}`"


@dataclass
class Verdicts:
    sheet: Sheet
    table: str
    findings: Findings
    noun: str = "column"
    shared: bool = False
    """Whether the indices are in the same sheet as the catch."""
    declared: frozenset[str] = frozenset()
    """The keys of the names that the settings give to this table's series."""
    problems: list[str] = field(default_factory=list)

    def is_declared(self, column: Column) -> bool:
        return bool({name_key(column.heading.name), name_key(column.heading.text)} & self.declared)

    def about(self, column: Column) -> str:
        where = self.sheet.at(self.sheet.header[0]) if self.noun == "column" else self.sheet.name
        return f"{where}: the {self.noun} {column.label}"

    def setting(self, column: Column, role: str = "") -> str:
        return setting(self.table, column.heading.text, role or ROLES[self.table])

    def note(self, column: Column, meaning: str, units: str = "", used: bool = True) -> None:
        self.findings.note(Reading(self.table, self.sheet.name, column.heading.text, meaning, units, used))

    def leave_out(self, column: Column, what: str, warn: bool = True) -> None:
        """`what` it holds, such as "fishing effort"."""
        column.role = "ignore"
        self.note(column, what, column.heading.shown_unit, used=False)
        if warn:
            self.findings.warnings.append(
                f"{self.about(column)} was taken for {what}, not for {SERIES_NAMES[self.table]}, and is left "
                f"out. To confirm that, set {self.setting(column, 'ignore')}; to use it, write "
                f"`{ROLES[self.table]}` there."
            )

    def refuse(self, column: Column, why: str, mend: str = "") -> None:
        """`why` follows the column's name, as "may be effort" would.

        A doubt about a column that the settings describe as a fleet or an index is only a warning.
        """
        if not mend and self.is_declared(column):
            column.role = "series"
            self.doubt(column, why)
            return
        column.role = "ignore"
        self.problems.append(f"{self.about(column)} {why}. {mend or self._either(column)}")

    def doubt(self, column: Column, why: str) -> None:
        self.findings.warnings.append(
            f"{self.about(column)} {why}. It was taken for {SERIES_NAMES[self.table]}. {self._either(column)}"
        )

    def _either(self, column: Column) -> str:
        return (
            f"If it is {SERIES_NAMES[self.table]} in its own right, set {self.setting(column)}; "
            "if not, write `ignore` there."
        )
