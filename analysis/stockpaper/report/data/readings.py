"""What each column of the tables was taken for, in the terminal and in Markdown."""

from collections.abc import Iterable

from tabulate import tabulate

from stockpaper.inputs.findings import Reading
from stockpaper.report.kit.text import escape

HEADERS = ("File", "Column", "Taken for", "Units in the file")


def reading_rows(readings: Iterable[Reading]) -> list[list[str]]:
    """A sheet that holds both catch and indices is read twice, and each of its columns is told once."""
    readings = list(readings)
    used = {(each.file, each.column) for each in readings if each.used}
    rows = {
        (
            each.file,
            " ".join(each.column.split()),
            each.meaning if each.used else f"not used: {each.meaning}",
            each.units,
        ): None
        for each in readings
        if each.used or (each.file, each.column) not in used
    }
    return [list(row) for row in rows]


def readings_as_text(readings: Iterable[Reading]) -> str:
    return tabulate(reading_rows(readings), HEADERS, disable_numparse=True)


def readings_as_markdown(readings: Iterable[Reading]) -> str:
    rows = [HEADERS, *reading_rows(readings)]
    lines = [f"| {' | '.join(map(escape, row))} |" for row in rows]
    return "\n".join([lines[0], "|---" * len(HEADERS) + "|", *lines[1:]])
