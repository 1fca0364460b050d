"""A .qmd file, with its includes, as a run of prose and cells."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from stockpaper.errors import InputError
from stockpaper.publishing.options import CELL_DEFAULTS
from stockpaper.publishing.project import USE_QUARTO, Project, read_options, read_text, unknown_keys

INLINE = re.compile(r"(?<!`)`\{python\}[ \t]([^`]+)`")

_CELL_OPTIONS = {*CELL_DEFAULTS, "label", "fig-cap", "fig-alt", "tbl-cap"}
_FRONT_MATTER = re.compile(r"\A\s*---[ \t]*\n(?!\n)(.*?)^(?:---|\.\.\.)[ \t]*$", re.DOTALL | re.MULTILINE)
_FENCE = re.compile(r"\s*(`{3,}|~{3,})\s*([^`]*)")
_INCLUDE = re.compile(r"""\s*\{\{<\s*include\s+["']?(.+?)["']?\s*>\}\}\s*""")
_PAGE_BREAK = re.compile(r"\s*\{\{<\s*pagebreak\s*>\}\}\s*")
_CODE_SPAN = re.compile(r"(`+)(?!\{\w+\}\s).*?\1")
_QUARTO_ONLY = {
    "the shortcode": re.compile(r"\{\{<\s*([^\s>]+)"),
    "inline code in the language": re.compile(r"`\{(\w+)\}\s"),
    "the class": re.compile(
        r"(?:^:::+\s*|\{[^}]*\.)((?:callout|panel|column|content)-[\w-]+|callout|landscape)\b"
    ),
    "the attribute": re.compile(r"\{[^}]*\b(layout(?:-\w+)?|tbl-colwidths|fig-align)="),
    "the cross-reference": re.compile(
        r"(?:(?<![\w\\])@|\{#)((?:lst|thm|lem|cor|prp|cnj|def|exm|exr)-[\w-]+)"
    ),
}


@dataclass(frozen=True)
class Prose:
    text: str
    file: str
    line: int

    def place(self, offset: int) -> str:
        line = self.line + self.text.count("\n", 0, offset)
        return f"{self.file}, line {line}"


@dataclass(frozen=True)
class Cell:
    code: str
    options: dict[str, Any]
    place: str


def read(project: Project) -> tuple[dict[str, Any], list[Prose | Cell]]:
    """The front matter and the body. All that the engine does not know is refused in one message."""
    path = project.root / project.paper
    text, front_matter = read_text(path), {}
    if found := _FRONT_MATTER.match(text):
        front_matter = read_options(found[1], f"The front matter of {project.paper}")
        text = "\n" * found[0].count("\n") + text[found.end() :]
    problems: list[str] = []
    parts = list(_parts(project, text, (path,), problems))
    if problems:
        raise InputError(problems)
    return front_matter, parts


def files(project: Project) -> dict[Path, str]:
    """The text of the paper, and of each file that it includes, however indirectly."""
    found: dict[Path, str] = {}
    waiting = [project.root / project.paper]
    while waiting:
        if (path := waiting.pop(0)) not in found and path.is_file():
            # Quarto, unlike the built-in engine, also includes files of code, in any encoding.
            found[path] = path.read_text(encoding="utf-8-sig", errors="replace")
            waiting += filter(None, (included(project, line) for line in found[path].split("\n")))
    return found


def included(project: Project, line: str) -> Path | None:
    """Quarto reads every path from the paper's folder, even one in an included file."""
    include = _INCLUDE.fullmatch(line)
    return project.locate(include[1], (project.root / project.paper).parent).resolve() if include else None


def name_of(project: Project, path: Path) -> str:
    return (path.relative_to(project.root) if path.is_relative_to(project.root) else path).as_posix()


def _parts(
    project: Project, text: str, trail: tuple[Path, ...], problems: list[str]
) -> Iterator[Prose | Cell]:
    file = name_of(project, trail[-1])
    lines = enumerate(text.split("\n"), 1)
    prose: list[str] = []
    start = 1
    for number, line in lines:
        place = f"{file}, line {number}"
        fence, include = _FENCE.fullmatch(line), _INCLUDE.fullmatch(line)
        language = re.match(r"\{(\w[^}]*)\}", fence[2]) if fence else None
        if fence:
            block = _fenced(lines, fence[1], place)
            if not language:
                prose += [line, *block]
                continue
        elif not include:
            problems += _quarto_only(line, place)
            prose.append("::: {.page-break}\n:::" if _PAGE_BREAK.fullmatch(line) else line)
            continue
        yield Prose("\n".join(prose), file, start)
        prose, start = [], number + 1 + (len(block) if fence else 0)
        if include and (target := included(project, line)):
            if target in trail:
                problems.append(f"{place}: {include[1]} would include itself.")
            elif not target.is_file():
                problems.append(f"{place}: there is no file {include[1]} to include.")
            else:
                yield from _parts(project, read_text(target), (*trail, target), problems)
        elif language and language[1] != "python":
            problems.append(f'{place}: the built-in engine does not know "{language[0]}" cells. {USE_QUARTO}')
        else:
            yield _cell(block[:-1], place, problems)
    yield Prose("\n".join(prose), file, start)


def _fenced(lines: Iterator[tuple[int, str]], fence: str, place: str) -> list[str]:
    """The lines up to and including the closing fence."""
    block = []
    for _, line in lines:
        block.append(line)
        if line.strip().startswith(fence) and not line.strip().strip(fence[0]):
            return block
    raise InputError(f"{place}: this block of code is never closed. End it with a line of {fence}.")


def _cell(lines: list[str], place: str, problems: list[str]) -> Cell:
    count = next((position for position, line in enumerate(lines) if not line.startswith("#|")), len(lines))
    options = read_options("\n".join(line[2:] for line in lines[:count]), f"{place}: the cell's header")
    problems += unknown_keys(options, _CELL_OPTIONS, place)
    problems += [
        f'{place}: the built-in engine does not know "{key}: {value}". {USE_QUARTO}'
        for key, value in options.items()
        if key in CELL_DEFAULTS and not isinstance(value, bool) and (key, value) != ("output", "asis")
    ]
    return Cell("\n".join(lines[count:]).strip("\n"), options, place)


def _quarto_only(line: str, place: str) -> list[str]:
    line = "" if _PAGE_BREAK.fullmatch(line) else _CODE_SPAN.sub("", INLINE.sub("", line))
    return [
        f'{place}: the built-in engine does not know {what} "{name}". {USE_QUARTO}'
        for what, pattern in _QUARTO_ONLY.items()
        for name in pattern.findall(line)
    ]
