"""Quarto takes a byte-order mark for text, which hides a first cell or heading. So it is given copies."""

import codecs
import glob
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from stockpaper.errors import RenderError
from stockpaper.publishing import source
from stockpaper.publishing.project import Project


@contextmanager
def unmarked(project: Project, stage: Path) -> Iterator[Path]:
    """The paper to render, from the project's root: itself, or a copy if it or a chapter has a mark."""
    files = source.files(project)
    if not any(path.read_bytes().startswith(codecs.BOM_UTF8) for path in files):
        yield project.paper
        return
    paper = project.root / project.paper
    copies = {path: stage / f"{number}-{path.name}" for number, path in enumerate(files)}
    # The paper's copy stands beside it, where its relative paths start.
    copies[paper] = copy = paper.with_stem(f"{paper.stem}-stockpaper-render")

    def redirected(line: str) -> str:
        if (target := source.included(project, line)) not in copies:
            return line
        return f'{{{{< include "/{copies[target].relative_to(project.root).as_posix()}" >}}}}'

    try:
        try:
            for path, text in files.items():
                copies[path].write_text("\n".join(map(redirected, text.split("\n"))), encoding="utf-8")
        except OSError as error:
            raise RenderError(f"{error.filename} cannot be written: {error.strerror}.") from None
        yield copy.relative_to(project.root)
    finally:
        for left in copy.parent.glob(f"{glob.escape(copy.stem)}[._]*"):  # with Quarto's working files
            with suppress(OSError):
                shutil.rmtree(left) if left.is_dir() else left.unlink()
