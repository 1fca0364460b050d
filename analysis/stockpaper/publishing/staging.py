"""A render writes to a folder of its own, so that one that fails leaves the last good outputs whole."""

import shutil
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from stockpaper.errors import RenderError
from stockpaper.publishing.project import Project
from stockpaper.report.kit import exports

_ABANDONED = 7 * 24 * 3600  # seconds after which a stage must be that of a render that was killed


@contextmanager
def stage(project: Project) -> Iterator[Path]:
    home = project.root / ".stockpaper"
    for old in home.glob("render-*"):
        with suppress(OSError):
            if time.time() - old.stat().st_mtime > _ABANDONED:
                shutil.rmtree(old)
    # Not `tempfile`, whose private permissions would follow the files out on Windows.
    folder = home / f"render-{uuid.uuid4().hex[:8]}"
    try:
        folder.mkdir(parents=True)
    except OSError as error:
        raise RenderError(f"Nothing can be written in {project.root}: {error.strerror}.") from None
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def publish(project: Project, folder: Path) -> None:
    """Move each file into place in one step, and remove the exports that the paper has lost."""
    moves = {
        project.root / path.relative_to(folder): path
        for name in ("_output", "figures")
        for path in sorted((folder / name).rglob("*"))
        if path.is_file()
    }
    name = exports.folder_name(project.paper)
    earlier = [
        *(project.root / "figures" / name).glob("fig-*.svg"),
        *(project.root / "figures" / name).glob("fig-*.png"),
        *(project.root / "_output" / "tables" / name).glob("tbl-*.csv"),
        *(project.root / "_output" / "draws" / name).glob("*.nc"),
    ]
    with FileLock(project.root / ".stockpaper" / "publish.lock"):
        try:
            # Windows locks a file that is open in Word or Excel. Find that out before anything is replaced.
            for target in moves:
                target.parent.mkdir(parents=True, exist_ok=True)
                if target.exists():
                    target.open("ab").close()
            for target, path in moves.items():
                path.replace(target)
        except OSError as error:
            raise RenderError(
                f"{target} cannot be replaced: {error.strerror}. If it is open, close it and render again."
            ) from None
        for path in set(earlier) - set(moves):
            with suppress(OSError):
                # Where case does not count, an earlier Base.nc is now the new base.nc.
                if not any(map(path.samefile, moves)):
                    path.unlink()
