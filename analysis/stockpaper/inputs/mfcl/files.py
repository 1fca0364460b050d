"""Find the files of a MULTIFAN-CL run, and read their numbers."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from stockpaper.errors import InputError
from stockpaper.inputs.findings import quoted
from stockpaper.inputs.outputs import content, plain_text

AGAIN = "Copy it again, or run MULTIFAN-CL again."
_REPORT = re.compile(r"MULTIFAN-CL Viewer|Number of time periods", re.IGNORECASE)
_NOT_PLOTS = re.compile(r"(catch|ests|tag|plotq0|plotn0|temporary_tag).*|plot.*q0\.rep", re.IGNORECASE)


def bare_name(path: Path) -> str:
    return path.name.lower().removesuffix(".gz")


def ending_in(folder: Path, ending: str) -> list[Path]:
    """In any letter case, plain or gzipped, with numbers in their order. A gzipped copy is passed over."""
    try:
        paths = [path for path in folder.iterdir() if bare_name(path).endswith(ending) and path.is_file()]
    except OSError:
        return []
    named = {bare_name(path): path for path in sorted(paths, reverse=True) if not path.name.startswith(".")}
    parts = {name: re.split(r"(\d+)", name) for name in named}
    order = sorted(named, key=lambda name: [int(x) if at % 2 else x for at, x in enumerate(parts[name])])
    return [named[name] for name in order]


def text_of(path: Path) -> str:
    return plain_text(content(path, AGAIN)).replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a\0")


def plot_files(folder: Path) -> list[Path]:
    """The .rep files that report a run, which MULTIFAN-CL calls plot files."""
    likely = [path for path in ending_in(folder, ".rep") if not _NOT_PLOTS.fullmatch(bare_name(path))]
    known = [path for path in likely if _REPORT.search(text_of(path)[:2000])]
    return known or [path for path in likely if bare_name(path).startswith("plot")]


def named_in(plot: Path, what: str) -> str:
    """The `Frq` or `Output par` file that a plot file says that it is of, or its `version`; in lower case."""
    found = re.search(rf"(?i)#[^\n]*{what} (?:file =|number:) *(\S+)", text_of(plot)[:2000])
    return re.split(r"[/\\]", found[1])[-1].lower() if found else ""


def _numbers(words: list[str]) -> np.ndarray:
    """Raises ValueError."""
    try:
        return np.array(words, float)
    except ValueError:
        return np.array([word.lower().replace("d", "e").replace("−", "-") for word in words], float)


def _lines(path: Path) -> Iterator[tuple[int, list[str], str | None]]:
    """Each line's number, its words, and any comment."""
    for number, line in enumerate(text_of(path).split("\n"), 1):
        words, mark, comment = line.partition("#")
        yield number, words.split(), " ".join(comment.split()) if mark else None


def _parsed(path: Path, line: int, words: list[str]) -> np.ndarray:
    try:
        return _numbers(words)
    except ValueError:
        wrong = next(word for word in words if not re.fullmatch(r"[-+]?\d*\.?\d*([eE][-+]?\d+)?", word))
        raise InputError(
            f"{path.name}, line {line}: {quoted(wrong)} is not a number. Mend it, or put # before a comment."
        ) from None


class Stream:
    """The numbers of a .frq or .ini file, in which line breaks and comments mean nothing."""

    def __init__(self, path: Path) -> None:
        rows = [(line, _parsed(path, line, words)) for line, words, _ in _lines(path) if words]
        self.name, self.at = path.name, 0
        self.values = np.concatenate([np.zeros(0), *(values for _, values in rows)])
        self.lines = np.repeat([line for line, _ in rows], [len(values) for _, values in rows])
        if not np.isfinite(self.values).all():
            line = self.lines[np.isfinite(self.values).argmin()]
            raise InputError(f"{self.name}, line {line}: a value is not a finite number. Mend it.")

    @property
    def where(self) -> str:
        """Of the last number that was taken."""
        return f"{self.name}, line {self.lines[max(self.at - 1, 0)]}"

    @property
    def left(self) -> int:
        return len(self.values) - self.at

    def take(self, count: int, what: str) -> np.ndarray:
        if count > self.left:
            raise InputError(f"{self.name} ends before {what}. Is it cut short, or is a count in it wrong?")
        self.at += count
        return self.values[self.at - count : self.at]

    def whole(self, count: int, what: str, low: int, high: int) -> list[int]:
        values = self.take(count, what)
        if len(wrong := np.flatnonzero((values % 1 != 0) | (values < low) | (values > high))):
            raise InputError(
                f"{self.name}, line {self.lines[self.at - count + wrong[0]]}: {what} is "
                f"{values[wrong[0]]:g}, "
                f"and must be a whole number from {low} to {high}. Mend it, or add any value that is lacking "
                "before it."
            )
        return values.astype(int).tolist()

    def one(self, what: str, low: int, high: int) -> int:
        return self.whole(1, what, low, high)[0]


@dataclass(frozen=True)
class Block:
    heading: str
    line: int
    rows: list[tuple[int, list[str]]]


class Headed:
    """A .par or .rep file, whose blocks of numbers are found by how their headings begin."""

    def __init__(self, path: Path) -> None:
        self.path, self.name = path, path.name
        self.blocks = [Block("", 0, [])]
        for line, words, comment in _lines(path):
            if words:
                self.blocks[-1].rows.append((line, words))
            elif comment:
                self.blocks.append(Block(comment.lower(), line, []))

    def find(self, *headings: str) -> int | None:
        """The first block whose heading matches one of these patterns from its start."""
        pattern = re.compile("|".join(headings), re.IGNORECASE)
        return next((at for at, block in enumerate(self.blocks) if pattern.match(block.heading)), None)

    def at(self, place: int) -> np.ndarray:
        rows = self.blocks[place].rows
        try:
            return _numbers([word for _, words in rows for word in words])
        except ValueError:
            return np.concatenate([_parsed(self.path, *row) for row in rows])

    def optional(self, *headings: str) -> np.ndarray:
        """Empty if there is no such block."""
        return np.zeros(0) if (place := self.find(*headings)) is None else self.at(place)

    def numbers(self, heading: str, *shape: int, also: tuple[str, ...] = ()) -> np.ndarray:
        """One of `shape` may be −1."""
        if (place := self.find(heading, *also)) is None:
            title = heading.replace("\\", "").rstrip("$")
            raise InputError(f"{self.name} has no section “{title}”. Is it cut short? {AGAIN}")
        return self.shaped(place, self.at(place), shape)

    def shaped(self, place: int, values: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
        block, size = self.blocks[place], abs(int(np.prod(shape)))
        where = f"{self.name}, line {block.line}: “{block.heading}”"
        if len(values) != size and not (-1 in shape and len(values) and len(values) % size == 0):
            raise InputError(
                f"{where} has {len(values):,} values, where {'a multiple of ' * (-1 in shape)}{size:,} "
                f"are needed. The file may be cut short, or belong to other data. {AGAIN}"
            )
        if not np.isfinite(values).all():
            raise InputError(f"{where} has a value that is not a finite number, so that run failed. {AGAIN}")
        return values.reshape(shape)
