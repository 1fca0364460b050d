"""Gather the mistakes in an assessment's files, so that they are reported together."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import groupby

from stockpaper.errors import InputError
from stockpaper.inputs.years import YearLabels

SHOWN = 25
"""How many mistakes of one kind are spelt out."""


@dataclass(frozen=True)
class Reading:
    """What one column of a file was taken for."""

    table: str
    file: str
    column: str
    meaning: str
    units: str = ""
    """As the file has them."""
    used: bool = True
    is_series: bool = False
    """Whether it holds the catch, an index or the effort itself."""


@dataclass
class Findings:
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    files: dict[str, str] = field(default_factory=dict)
    """The SHA-256 of each file that was read, by name."""
    readings: list[Reading] = field(default_factory=list)
    headers: dict[str, list[str]] = field(default_factory=dict)
    """The headings of each file."""
    year_labels: dict[str, YearLabels] = field(default_factory=dict)
    """How each table writes its years."""

    def note(self, reading: Reading) -> None:
        self.readings.append(reading)

    def in_order(self) -> tuple[Reading, ...]:
        """The readings by table, and within a table as its file has the columns."""
        tables = list(dict.fromkeys((each.table, each.file) for each in self.readings))

        def place(each: Reading) -> tuple[int, int]:
            header = self.headers.get(each.file, [])
            return tables.index((each.table, each.file)), [*header, each.column].index(each.column)

        return tuple(sorted(self.readings, key=place))

    def series_of(self, table: str, file: str) -> set[str]:
        """The columns of a file that hold the series of a table."""
        return {
            each.column
            for each in self.readings
            if (each.table, each.file) == (table, file) and each.is_series
        }

    def add(self, problems: Iterable[str]) -> None:
        """Add mistakes of one kind. Past the first few, they are only counted."""
        found = list(dict.fromkeys(problems))
        self.problems += found[:SHOWN]
        if len(found) > SHOWN:
            self.problems[-1] += f" There are {len(found) - SHOWN:,} more like this."

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Note an InputError, and go on after the block."""
        try:
            yield
        except InputError as error:
            self.problems += error.problems

    def raise_problems(self) -> None:
        if self.problems:
            raise InputError(dict.fromkeys(self.problems))


def spans(numbers: Iterable[int], most: int = 8) -> str:
    """Years or rows as "1971, 1980–1983"."""
    ordered = enumerate(sorted({int(number) for number in numbers}))
    runs = [[number for _, number in run] for _, run in groupby(ordered, lambda item: item[1] - item[0])]
    texts = [str(run[0]) if len(run) == 1 else f"{run[0]}–{run[-1]}" for run in runs]
    return ", ".join(texts[:most]) + (" and others" if len(texts) > most else "")


def quoted(value: object) -> str:
    """A cell as a message shows it."""
    text = f"{value:.12g}" if isinstance(value, float) else str(value)
    return repr(text if len(text) <= 60 else f"{text[:57]}…")
