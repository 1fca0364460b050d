"""Raw LaTeX and HTML: the filter that translates or refuses it, and the lines that it objects to."""

import re
from pathlib import Path

from stockpaper import shipped
from stockpaper.publishing import source
from stockpaper.publishing.project import Project, read_text

_QUOTED = re.compile(r"^[^“]*“(.+)” would be left out")
_NOT_PROSE = re.compile(
    r"""^[ \t]*(?P<fence>`{3,}|~{3,})(?![`~])(?P<raw>[ ]*\{=)?[^`\n]*\n.*?^[ \t]*(?P=fence)  # blocks of code
    | (?<!`)(?P<ticks>`+)[^`\n]+(?P=ticks)(?!`|\{=) | <!--.*?-->
    | \$\$.+?\$\$ | (?<!\\)\$(?=\S)[^$\n]*[^$\s]\$(?!\d)  # mathematics
    """,
    re.VERBOSE | re.DOTALL | re.MULTILINE,
)
_TAKEN_FOR_TEXT = {
    r"(?<=\w)\\[,;:!](?=\w)": "Type a space, or `\\ ` for one that does not break.",
    r"(?<!\\)\\[(\[](?=[^\]\n]*[_^=][^\]\n]*\\[)\]]|$)": "Put mathematics between $ signs.",
    r"(?<!\\)\\[A-Za-z]+\{[^{}\n]*(?<!\\)%(?=.*\S)": "Write its % as \\%.",
}
"""LaTeX that Markdown reads as something else, so that no filter ever sees it; and the mends."""
_ONE_FORMAT = re.compile(
    r"^:::+[^\n]*(one-format|content-visible|content-hidden).*?^:::|`\{=\w+\}\]\{[^}]*one-format",
    re.DOTALL | re.MULTILINE,
)


def one_sided(project: Project) -> list[str]:
    """Warnings of raw content for the PDF or for Word, unless it is marked as meant for that alone."""
    return [
        f"{name}, line {number}: the raw {found[1]} is left out of the other formats. To confirm that, "
        "put it in a div or span of the class one-format."
        for name, text in _prose(_files(project)).items()
        for number, line in enumerate(_blanked(_ONE_FORMAT, text).split("\n"), 1)
        if (found := re.search(r"[`~] *\{=(typst|openxml)\}", line))
    ]


def misread(project: Project) -> list[str]:
    """Warnings. What Markdown makes of these is valid, and so cannot be refused."""
    return [
        f"{name}, line {number}: “{found[0]}” is printed as text, and is not read as LaTeX. {mend}"
        for name, text in _prose(_files(project)).items()
        for number, line in enumerate(text.split("\n"), 1)
        for pattern, mend in _TAKEN_FOR_TEXT.items()
        if (found := re.search(pattern, line))
    ]


def missing_filter(project: Project) -> Path | None:
    """The package's own filter of raw content, to run last, if the project's theme is from before it."""
    theme = project.root / "theme" / "paper.lua"
    has_it = theme.is_file() and 'use("raw")' in read_text(theme)
    return None if has_it else shipped.folder() / "theme" / "filter" / "raw.lua"


def placed(project: Project, problems: list[str]) -> list[str]:
    """A filter's problems, each after its place. Pandoc keeps no lines, so what it quotes is sought."""
    files = _files(project)
    prose, found = _prose(files), []
    for problem in problems:
        places = []
        if quoted := _QUOTED.match(problem):
            # What is not in the prose may have come from a cell.
            places = _places(quoted[1], prose) or _places(quoted[1], files)
        found += [f"{place}: {problem}" for place in places or [str(project.paper)]]
    return found


def _files(project: Project) -> dict[str, str]:
    return {source.name_of(project, path): text for path, text in source.files(project).items()}


def _prose(files: dict[str, str]) -> dict[str, str]:
    return {name: _blanked(_NOT_PROSE, text) for name, text in files.items()}


def _blanked(pattern: re.Pattern[str], text: str) -> str:
    """Without what matches, unless it is a raw block. Every line keeps its number."""
    return pattern.sub(
        lambda found: found[0] if found.groupdict().get("raw") else "\n" * found[0].count("\n"), text
    )


def _places(piece: str, files: dict[str, str]) -> list[str]:
    pattern = re.escape(piece) + ("(?![A-Za-z])" if re.fullmatch(r"\\[A-Za-z]+", piece) else "")
    return [
        f"{name}, line {number}"
        for name, text in files.items()
        for number, line in enumerate(text.split("\n"), 1)
        if re.search(pattern, line)
    ]
