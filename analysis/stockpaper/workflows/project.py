"""New projects: an assessment's files, with all that Quarto needs to make its paper."""

import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from stockpaper import shipped
from stockpaper.errors import InputError
from stockpaper.filenames import portable
from stockpaper.inputs.settings.errors import suggest

_SHARED = ("_quarto.yml", "references.bib", "theme", "chapters")
# Quarto adds its two lines to the file unless it finds them spelt just so.
_IGNORED = "_output/\nfigures/\n.stockpaper/\n/.quarto/\n**/*.quarto_ipynb\n*.quarto_ipynb_*\n*_files/\n"
_SCHEMA_LINE = re.compile(rb"(?m)^(# yaml-language-server: \$schema=).*$")
_SCHEMA = "assessment.schema.json"
_TEMPLATE = "_template.qmd"
_MOST_NAMED = 5


def _read(name: str) -> dict[str, bytes]:
    """A file, or all that a folder holds, by path from the sources' root."""
    root = shipped.folder()
    found = [path.relative_to(root) for path in [root / name, *sorted((root / name).rglob("*"))]]
    return {
        path.as_posix(): (root / path).read_bytes()
        for path in found
        if (root / path).is_file() and not any(part.startswith((".", "~$")) for part in path.parts)
    }


def examples() -> list[str]:
    return sorted(path.parent.name for path in (shipped.folder() / "data").glob("*/assessment.yml"))


def folder_name(name: str) -> str:
    """A name that every file system takes, and that can stand between quotes in a cell."""
    return portable(re.sub(r"[^\w-]+", "-", name).strip("-") or "stock")


def write_project(
    directory: Path, name: str, files: Mapping[str, str | bytes], template: str = _TEMPLATE
) -> list[Path]:
    """Write `files` to `directory/data/<name>/`, with the theme, the chapters and a paper for any stock.

    Nothing is written if any of those files exists.
    """
    name = folder_name(name)
    contents = {f"data/{name}/{file}": content for file, content in files.items()}
    return _write(directory, contents | {"index.qmd": _general_paper(name, template)})


def write_example(directory: Path, name: str) -> list[Path]:
    """Write an example's data, with its own paper as index.qmd."""
    if name not in examples():
        raise InputError(f'There is no example "{name}". {suggest(name, examples(), "examples")}')
    papers = _read(f"papers/{name}.qmd") | _read("index.qmd")
    own = (text for text in papers.values() if f'"data/{name}"'.encode() in text)
    contents = _read(f"data/{name}") | _read(f"papers/{name}")
    return _write(directory, contents | {"index.qmd": next(own, _general_paper(name))})


def write_blank(directory: Path) -> list[Path]:
    """Write a project whose settings are to be filled in, and whose tables are to be added."""
    settings = Path(__file__).with_name("blank_assessment.yml").read_bytes()
    return write_project(directory, directory.resolve().name, {"assessment.yml": settings})


def _general_paper(name: str, template: str = _TEMPLATE) -> bytes:
    paper = (shipped.folder() / "papers" / template).read_bytes()
    return paper.replace(b"data/NAME", f"data/{name}".encode())


def _write(directory: Path, own: Mapping[str, str | bytes]) -> list[Path]:
    contents = {
        file: content.encode() if isinstance(content, str) else content for file, content in own.items()
    }
    for shared in _SHARED:
        contents |= _read(shared)
    for schema in _read(f"docs/{_SCHEMA}").values():
        contents[f"data/{_SCHEMA}"] = schema
    for file in (file for file in contents if file.endswith("/assessment.yml")):
        contents[file] = _SCHEMA_LINE.sub(rb"\1../" + _SCHEMA.encode(), contents[file])
    if not (directory / ".gitignore").exists():
        contents[".gitignore"] = _IGNORED.encode()
    if taken := [file for file in contents if (directory / file).exists() or (directory / file).is_symlink()]:
        more = f" and {len(taken) - _MOST_NAMED} more files" if len(taken) > _MOST_NAMED else ""
        raise InputError(
            f"{directory} already has {', '.join(taken[:_MOST_NAMED])}{more}, so nothing was written. "
            "Choose another folder."
        )
    written: list[Path] = []
    try:
        for file, content in contents.items():
            (directory / file).parent.mkdir(parents=True, exist_ok=True)
            with (directory / file).open("xb") as stream:
                written.append(directory / file)
                stream.write(content)
    except BaseException as error:
        for path in written:
            with suppress(OSError):
                path.unlink()
        if isinstance(error, OSError):
            raise InputError(f"{directory / file} cannot be written: {error.strerror}.") from None
        raise
    return written
