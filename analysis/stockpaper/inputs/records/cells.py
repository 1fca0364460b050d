"""From a CSV, xlsx or Parquet file of records to its columns, with nothing interpreted."""

import csv
import gzip
import io
import re
import zlib
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from stockpaper.errors import InputError
from stockpaper.inputs import limits
from stockpaper.inputs.files import decode, is_workbook, read_bytes
from stockpaper.inputs.findings import Findings, spans
from stockpaper.inputs.records.headings import find
from stockpaper.inputs.settings.cpue import RecordsFile
from stockpaper.inputs.tables.vocabulary import Cell, as_text, clean

_TITLE_ROWS = 100
_BLOCK_BYTES = 1 << 22


@dataclass(frozen=True, eq=False)
class Column:
    """Each distinct cell once, since records repeat a few values many times."""

    codes: np.ndarray
    """For each row, its place among the distinct cells."""
    text: pa.Array
    typed: np.ndarray
    """The value of a cell that the file stores as a number, and NaN for text."""


@dataclass(frozen=True, eq=False)
class Cells:
    name: str
    """The file, and a workbook's sheet, as messages name them."""
    headings: list[str]
    rows: np.ndarray
    """Each row's number, as an editor or a spreadsheet shows it."""
    column: Callable[[int], Column]
    delimiter: str | None = None


def read_cells(path: Path, options: RecordsFile, wanted: Collection[str], findings: Findings) -> Cells:
    """`wanted` are the names of some columns, which tell the header from the titles above it."""
    name = options.file
    content = read_bytes(path, name, limits.RECORD_BYTES, findings)
    if content.startswith(b"\x1f\x8b"):
        content = _unpacked(content, name)
    if content.startswith(b"PAR1"):
        cells = _from_parquet(content, name)
    elif is_workbook(content, name):
        cells = _from_workbook(content, options, wanted, findings)
    else:
        cells = _from_text(_text(content, options, wanted, findings), name, wanted, findings)
    _check_size(len(cells.rows), name)
    return cells


def _check_size(rows: int, name: str) -> None:
    if rows > limits.RECORDS:
        raise InputError(f"{name} is past the limit of {limits.RECORDS:,} rows. Aggregate it by cell.")
    if not rows:
        raise InputError(f"{name} has no rows under its header. Add the records.")


def _unpacked(content: bytes, name: str) -> bytes:
    try:
        content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(limits.RECORD_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise InputError(f"{name} is a damaged gzip file, or is cut short. Pack it again.") from None
    if len(content) > limits.RECORD_BYTES:
        raise InputError(f"{name} unpacks to more than the limit of {limits.RECORD_BYTES / 1e6:g} MB.")
    return content


def _text(content: bytes, options: RecordsFile, wanted: Collection[str], findings: Findings) -> str:
    """`decode` quotes a line to show how it was read, and here a line may name a vessel."""
    own = Findings()
    try:
        text = decode(content, options.file, own, options.encoding, wanted)
    except InputError as error:
        mend = re.sub(r"for a table, set its `encoding` under `tables`", "set its `encoding`", str(error))
        raise InputError(mend) from None
    findings.warnings += [re.sub(r", as .*\. Save it", ". Save it", each) for each in own.warnings]
    return text


def _encoded(values: Any) -> Column:
    """Of an Arrow array of any type."""
    if pa.types.is_dictionary(values.type):
        values = values.cast(values.type.value_type)
    if pa.types.is_float32(values.type) or pa.types.is_decimal(values.type):
        values = values.cast(pa.string()).cast(pa.float64())  # 0.1, and not 0.100000001
    numeric = pa.types.is_integer(values.type) or pa.types.is_floating(values.type)
    values = values if numeric else values.cast(pa.string())
    coded = pc.dictionary_encode(values, null_encoding="encode").combine_chunks()
    distinct = coded.dictionary
    typed = (
        distinct.to_numpy(zero_copy_only=False).astype(float) if numeric else np.full(len(distinct), np.nan)
    )
    text = pc.utf8_trim_whitespace(distinct.cast(pa.string()).fill_null(""))
    return Column(coded.indices.to_numpy(), text, typed)


def _from_parquet(content: bytes, name: str) -> Cells:
    from pyarrow import parquet

    def read(work: Callable[[], Any], what: str) -> Any:
        try:
            return work()
        except (pa.ArrowException, OSError, ValueError):
            raise InputError(f"{name}: {what} is damaged, or holds no plain values. Save it again.") from None

    file = read(lambda: parquet.ParquetFile(pa.BufferReader(content)), "the Parquet file")
    names = [field.name for field in file.schema_arrow if not pa.types.is_nested(field.type)]
    names = [each for each in names if not pa.types.is_binary(file.schema_arrow.field(each).type)]

    def column(at: int) -> Column:
        return read(lambda: _encoded(file.read([names[at]]).column(0)), f"the column {names[at]!r}")

    _check_size(file.metadata.num_rows, name)
    return Cells(name, [clean(each) for each in names], np.arange(1, file.metadata.num_rows + 1), column)


def _header(rows: Sequence[Sequence[Cell]], wanted: Collection[str]) -> tuple[int, int]:
    """How many of the wanted names the likeliest header has, and its position."""
    names = {*wanted, "year", "date"}
    texts = [[as_text(cell)[: limits.NAME_LENGTH] for cell in row[: limits.COLUMNS]] for row in rows]
    scores = [sum(bool(find(name, row)) for name in names) * (len(row) > 1) for row in texts]
    return (max(scores), scores.index(max(scores))) if scores else (0, 0)


def _no_header(name: str, wanted: Collection[str], has_content: bool) -> InputError:
    if not has_content:
        return InputError(f"{name} is empty. Add the records.")
    return InputError(
        f"{name} has no header in its first {_TITLE_ROWS} rows. Add a row that names the columns "
        f"({', '.join(wanted)}), and separate them with commas, semicolons or tabs."
    )


def _from_workbook(
    content: bytes, options: RecordsFile, wanted: Collection[str], findings: Findings
) -> Cells:
    from stockpaper.inputs.tables.workbook import Workbook

    name, book = options.file, Workbook(content, options.file)
    titles = book.called(options.sheet) if options.sheet else book.visible
    tops = {title: [row for _, row in islice(book.rows(title), _TITLE_ROWS)] for title in titles}
    found = {title: _header(top, wanted) for title, top in tops.items()}
    best = max((score for score, _ in found.values()), default=0)
    if not best:
        raise _no_header(name, wanted, any(tops.values()))
    title, *others = [title for title, (score, _) in found.items() if score == best]
    if others:
        raise InputError(
            f"{name} has records on several sheets ({', '.join([title, *others])}). Put them on one, or "
            "name the `sheet` to read."
        )
    name = f"{name}, sheet {title}" if len(book.titles) > 1 else name
    (_, header), *body = islice(book.rows(title), found[title][1], None)
    book.check_formulas(title, name, findings)

    def column(at: int) -> Column:
        places: dict[Cell, int] = {}
        codes = [places.setdefault(row[at] if at < len(row) else "", len(places)) for _, row in body]
        typed = [np.nan if isinstance(cell, str) else cell for cell in places]
        return Column(np.array(codes), pa.array(map(as_text, places), pa.string()), np.array(typed, float))

    return Cells(name, [as_text(cell) for cell in header], np.array([number for number, _ in body]), column)


def _split(lines: Iterable[str], delimiter: str) -> list[list[str]]:
    stripped = (line.strip() if delimiter == " " else line for line in lines)
    try:
        return [
            list(map(clean, row)) for row in csv.reader(stripped, delimiter=delimiter, skipinitialspace=True)
        ]
    except csv.Error:
        return []


def _from_text(text: str, name: str, wanted: Collection[str], findings: Findings) -> Cells:
    top = text[:1_000_000].split("\n")[:_TITLE_ROWS]
    tried = {mark: [(_split([line], mark) or [[]])[0] for line in top] for mark in ",;\t| "}
    found = {mark: _header(rows, wanted) for mark, rows in tried.items()}
    spaced = found.pop(" ")  # a title in plain words may name the columns too
    delimiter = max(found, key=lambda mark: found[mark][0])
    if found[delimiter][0] < min(2, spaced[0]):
        delimiter, found[" "] = " ", spaced
    score, position = found[delimiter]
    if not score:
        raise _no_header(name, wanted, bool(text.strip()))
    headings = tried[delimiter][position]
    body = text[sum(len(line) + 1 for line in top[: position + 1]) :]
    if delimiter == " ":
        body = re.sub(r"(?m)^ +| +$|(?<= ) +", "", body)
    elif f'{delimiter} "' in body:
        body = re.sub(rf'(?<={re.escape(delimiter)}) +"', '"', body)
    first = _split(body[:100_000].split("\n")[:20], delimiter)
    if first and all(len(row) == len(headings) + 1 and row[-1] for row in first if row):
        headings = ["", *headings] if _are_row_names(first) else headings
    table, rows = _table(body, delimiter, len(headings), position + 1, name, findings)
    return Cells(name, headings, rows, lambda at: _encoded(table.column(at)), delimiter)


def _are_row_names(rows: list[list[str]]) -> bool:
    """R's `write.table` numbers the rows, in a column with no heading."""
    first = [row[0] for row in rows if row]
    return (
        all(map(str.isdecimal, first)) and sorted({*map(int, first)}) == [*map(int, first)] and len(first) > 5
    )


def _table(
    body: str, delimiter: str, width: int, above: int, name: str, findings: Findings
) -> tuple[pa.Table, np.ndarray]:
    """The rows as text, and their numbers. Arrow reads those that are as wide as the header."""
    uneven: dict[int, str] = {}

    def set_aside(row: Any) -> str:
        uneven[row.number] = row.text
        return "skip"

    names = [str(at) for at in range(width)]
    _check_size(int(bool(body.strip())), name)
    open_quote = 'a quotation mark (") is never closed. Mend it.'
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(body.encode()),
            arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=_BLOCK_BYTES),
            arrow_csv.ParseOptions(
                delimiter=delimiter,
                newlines_in_values=True,
                ignore_empty_lines=False,
                invalid_row_handler=set_aside,
            ),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        raise InputError(f"{name}: {open_quote}") from None
    numbers = np.setdiff1d(np.arange(1, len(table) + len(uneven) + 1), list(uneven), assume_unique=True)
    # A quote left open swallows the rows after it, with their delimiters.
    swallowed = rf"\n([^\n]*?{re.escape(delimiter)}){{{min(width - 1, 50)}}}"
    lost = [number for number, text in uneven.items() if "\n" in text and re.search(swallowed, text)]
    for column in table.columns if '"' in body else ():
        lost += numbers[
            pc.match_substring_regex(column, swallowed.replace("\\\t", r"\t")).to_numpy()
        ].tolist()
    if lost:
        raise InputError(f"{name}, row {min(lost) + above}: {open_quote}")
    if not uneven:
        return table, numbers + above
    rows = {number + above: (_split([text], delimiter) or [[]])[0] for number, text in uneven.items()}
    for number, row in rows.items():
        if any(row[width:]):
            raise InputError(
                f"{name}, row {number}: it has {len(row)} cells, and the header {width}. Put quotation "
                f"marks around any cell that holds {delimiter!r}, or name the further column."
            )
    if short := [number for number, row in rows.items() if max(width / 2, 2) < len(row) < width]:
        findings.warnings.append(
            f"{name}, rows {spans(short)}: there are fewer cells than the header has, so the last columns "
            "were read as empty. Check that no cell before them is lost."
        )
    added = [pa.array([row[at] if at < len(row) else "" for row in rows.values()]) for at in range(width)]
    numbers = np.concatenate([numbers + above, list(rows)])
    order = np.argsort(numbers)
    return pa.concat_tables([table, pa.table(added, names)]).take(order), numbers[order]
