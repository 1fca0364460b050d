"""The values of a Stock Synthesis file, each with the line that it stands on.

Stock Synthesis reads a stream of values and ignores comments, so one value too few shifts all the rest. Here
every value is checked as it is taken, and a row must end where a line does, which finds a slip where it is.
"""

import codecs
import hashlib
import io
import math
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath

from stockpaper.errors import InputError

MAX_BYTES = 20_000_000
MAX_ROWS = 100_000
MAX_MAGNITUDE = 1e30
END_OF_LIST = -9999
_OTHER_WAY = (
    "Any model's own results can still make a paper: run Stock Synthesis in this folder, and add "
    "--use-output to `stockpaper fit` or `stockpaper import`."
)
_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII)


def with_other_way(problems: Sequence[str]) -> list[str]:
    """The last of them goes on to tell of --use-output. One that ends with its run's name gets a stop."""
    *earlier, last = problems
    return [*earlier, f"{last}{'.' * last.endswith(')')} {_OTHER_WAY}"]


@dataclass(frozen=True)
class Place:
    file: str
    line: int

    def __str__(self) -> str:
        return f"{self.file}, line {self.line}"

    def error(self, text: str) -> InputError:
        return InputError(f"{self}: {text}")

    def number(self, word: str, what: str) -> float:
        if not _NUMBER.fullmatch(word) or abs(value := float(word)) > MAX_MAGNITUDE:
            raise self.error(
                f"expected a number for {what}, but found {word[:40]!r}. Correct it, or put # before it."
            )
        return value

    def whole(self, value: float, what: str, low: float = -1e9, high: float = 1e9) -> int:
        if value != int(value):
            raise self.error(f"{what} must be a whole number, not {value:g}. Is a value missing above it?")
        return int(self.within(value, what, low, high))

    def within(self, value: float, what: str, low: float = -math.inf, high: float = math.inf) -> float:
        if not low <= value <= high:
            span = f"at least {low:g}" if high >= 1e9 else f"from {low:g} to {high:g}"
            raise self.error(
                f"{what} must be {span}, not {value:g}. Correct it, or look for a slip above it."
            )
        return value

    def code(self, value: float, what: str, known: Collection[int]) -> int:
        if value not in known:
            raise self.error(f"{what} must be one of {', '.join(map(str, known))}, not {value:g}.")
        return int(value)


@dataclass(frozen=True)
class Row:
    place: Place
    values: list[float]

    def __getitem__(self, column: int) -> float:
        return self.values[column]


@dataclass
class Folder:
    """A model's files, and what has been found in them so far."""

    path: Path
    digests: dict[str, str] = field(default_factory=dict)
    lacking: dict[str, list[Place]] = field(default_factory=dict)
    """Each option that the model uses and we lack, with the places that ask for it."""
    notes: dict[str, list[Place]] = field(default_factory=dict)

    def lacks(self, place: Place, option: str) -> None:
        self.lacking.setdefault(option, []).append(place)

    def note(self, place: Place, text: str) -> None:
        self.notes.setdefault(text, []).append(place)

    def refusals(self) -> list[str]:
        refused = [
            f"{_cite(places)}: the model uses {option}, which stockpaper does not have."
            for option, places in self.lacking.items()
        ]
        return with_other_way(refused) if refused else []

    def warnings(self) -> list[str]:
        return [f"{_cite(places)}: {text}" for text, places in self.notes.items()]

    def open(self, name: str, named_at: Place | None = None) -> "Tokens":
        return Tokens(self, *self.read(name, named_at))

    def read(self, name: str, named_at: Place | None = None) -> tuple[str, str]:
        """A file's name as the folder spells it, and its text."""
        where = named_at or self.path
        path = find_file(self.path, name)
        if path is None:
            raise InputError(f"{where}: there is no file {name[:80]!r} in the model's folder. Put it there.")
        try:
            with path.open("rb") as stream:
                content = stream.read(MAX_BYTES + 1)
        except OSError as error:
            raise InputError(f"{where}: {path.name} cannot be read ({error.strerror}).") from None
        if len(content) > MAX_BYTES:
            raise InputError(f"{path.name} is over the limit of {MAX_BYTES // 10**6} MB for a model's file.")
        self.digests[path.name] = hashlib.sha256(content).hexdigest()
        return path.name, _decode(content)


def find_file(folder: Path, name: str) -> Path | None:
    """The file of that name in any letter case, as Windows would find it. The exact spelling comes first."""
    *parents, leaf = PureWindowsPath(name).parts or ("",)
    try:
        entries = folder.joinpath(*parents).iterdir()
        matches = sorted(path for path in entries if path.name.lower() == leaf.lower() and path.is_file())
    except (OSError, ValueError):
        return None
    exact = [path for path in matches if path.name == leaf]
    if len(matches) > 1 and not exact:
        raise InputError(f"{folder}: {name} could be {matches[0].name} or {matches[1].name}. Remove one.")
    return next(iter(exact or matches), None)


def _decode(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", errors="replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")


def _cite(places: list[Place]) -> str:
    lines: dict[str, dict[int, None]] = {}
    for place in places:
        lines.setdefault(place.file, {})[place.line] = None
    return "; ".join(
        f"{file}, line{'s' * (len(found) > 1)} {', '.join(map(str, list(found)[:8]))}"
        + (f" and {len(found) - 8} more" if len(found) > 8 else "")
        for file, found in lines.items()
    )


class Tokens:
    """One file, read from front to back. `what` is always the value's name for a message."""

    def __init__(self, folder: Folder, name: str, text: str) -> None:
        self.folder = folder
        self.name = name
        self._lines = enumerate(io.StringIO(text, newline=None), start=1)
        self._line = 1
        self._rest: list[str] = []  # of the current line, last first

    @property
    def place(self) -> Place:
        """Where the value last taken stands."""
        return Place(self.name, self._line)

    def lacks(self, option: str) -> None:
        self.folder.lacks(self.place, option)

    def note(self, text: str) -> None:
        self.folder.note(self.place, text)

    def word(self, what: str) -> str:
        while not self._rest:
            found = next(self._lines, None)
            if found is None:
                raise self.place.error(f"the file ends before {what}. Has it been cut short?")
            self._line = found[0]
            self._rest = found[1].partition("#")[0].split()[::-1]
        return self._rest.pop()

    def number(self, what: str, low: float = -math.inf, high: float = math.inf) -> float:
        word = self.word(what)
        place = self.place
        return place.within(place.number(word, what), what, low, high)

    def integer(self, what: str, low: float = -1e9, high: float = 1e9) -> int:
        value = self.number(what)
        return self.place.whole(value, what, low, high)

    def count(self, what: str, most: int = MAX_ROWS) -> int:
        return self.integer(f"the number of {what}", 0, most)

    def code(self, what: str, known: Collection[int]) -> int:
        value = self.number(what)
        return self.place.code(value, what, known)

    def flag(self, what: str) -> bool:
        return bool(self.code(what, (0, 1)))

    def numbers(self, length: int, what: str, low: float = -math.inf, high: float = math.inf) -> list[float]:
        return [self.number(what, low, high) for _ in range(length)]

    def row(self, length: int, what: str, low: float = -math.inf, high: float = math.inf) -> Row:
        """`length` numbers, which may run over several lines but must end where one does."""
        values = self.numbers(min(length, 1), what, low, high)
        place, on_line = self.place, len(self._rest) + 1
        values += self.numbers(length - 1, what, low, high)
        if length and self._rest:
            mend = "Add or remove some." if on_line % length or length == 1 else "Give each row its own line."
            raise place.error(f"{what} needs {length} values, but this line has {on_line}. {mend}")
        return Row(place, values)

    def end_line(self) -> None:
        if self._rest:
            raise self.place.error("this line has a value too many. Remove it, or give it a line of its own.")

    def rows(self, count: int, length: int, what: str) -> list[Row]:
        return [self.row(length, what) for _ in range(count)]

    def listed(self, length: int, what: str, *, any_negative: bool = False) -> Iterator[Row]:
        """Rows up to the one that starts with -9999 or, in some lists, with any negative number."""
        for _ in range(MAX_ROWS):
            row = self.row(length, f"{what} (in a list that ends with a row of -9999)")
            if row[0] == END_OF_LIST or (any_negative and row[0] < 0):
                return
            yield row
        raise self.place.error(f"the list is over the limit of {MAX_ROWS:,} rows.")

    def end(self) -> None:
        value = self.number("the closing 999")
        if value != 999:
            raise self.place.error(
                f"expected the closing 999, but found {value:g}. A value is missing or extra above this line."
            )
