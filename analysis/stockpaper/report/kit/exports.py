"""Where a render puts the files that go with a paper: figures, tables and posterior draws."""

import os
import sys
import uuid
import warnings
from pathlib import Path
from typing import Any

from stockpaper.errors import StockpaperWarning
from stockpaper.filenames import Names, portable

STAGE = "STOCKPAPER_STAGE"
"""Names a folder that stands in for the project's until the whole render has succeeded."""
PAPER = "STOCKPAPER_PAPER"
"""Names the paper, from the project's root. The engine may have been given a copy under another name."""

_LABELS = Names()


def project() -> Path | None:
    """The project that is being rendered, or None in a notebook. Both engines set these variables."""
    if PAPER not in os.environ and "QUARTO_DOCUMENT_FILE" not in os.environ:
        return None
    return Path(os.environ.get("QUARTO_PROJECT_DIR") or Path.cwd()).resolve()


def source() -> str | None:
    """The paper that is being rendered, as a path within the project."""
    if (root := project()) is None:
        return None
    if PAPER in os.environ:
        return os.environ[PAPER]
    path = Path(os.environ.get("QUARTO_DOCUMENT_PATH") or root).resolve() / os.environ["QUARTO_DOCUMENT_FILE"]
    return path.relative_to(root).as_posix() if path.is_relative_to(root) else path.name


def folder(kind: str) -> Path | None:
    """`figures/<paper>` or `_output/<kind>/<paper>`, created. None when no paper is being rendered."""
    if (root := project()) is None:
        return None
    base = Path(os.environ.get(STAGE) or root)
    place = base / kind if kind == "figures" else base / "_output" / kind
    place /= folder_name(Path(source() or ""))
    place.mkdir(parents=True, exist_ok=True)
    return place


def folder_name(paper: Path) -> str:
    return portable(paper.stem)


def file_name(label: str) -> str:
    """A table's or a figure's, with no ending. On Windows and macOS, fig-A would overwrite fig-a."""
    return _LABELS.of(label)


def write(path: Path, content: bytes) -> None:
    """Replace a file in one step."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def send_warnings_to_terminal() -> None:
    """Quarto either prints a cell's warnings in the paper or drops them. They are for its author."""
    shown = set()

    def show(message: Warning | str, category: type[Warning], *where: Any, **more: Any) -> None:
        line = f"{'Warning' if issubclass(category, StockpaperWarning) else category.__name__}: {message}"
        if line not in shown:
            shown.add(line)
            print(line, file=sys.__stderr__, flush=True)

    warnings.showwarning = show
