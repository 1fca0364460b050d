"""Choose an engine, run it beside the last outputs, and replace them only when it has succeeded."""

import os
import shutil
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Literal

from stockpaper.errors import InputError, StockpaperWarning
from stockpaper.publishing import builtin, quarto, raw, staging
from stockpaper.publishing.project import FORMATS, Project
from stockpaper.report.kit import exports, scalars


def render(
    paper: str | Path = "index.qmd",
    formats: Sequence[str] = tuple(FORMATS),
    engine: Literal["quarto", "builtin"] | None = None,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> list[Path]:
    """Write a paper to its project's `_output/`, and return the documents' paths.

    By default the engine is Quarto, if that is installed and recent enough. `jobs` and `scheduler`
    say where the fits run.
    """
    if not formats or not set(formats) <= set(FORMATS):
        raise InputError(f"The formats must be among {', '.join(FORMATS)}, not {list(formats)}.")
    if engine not in ("quarto", "builtin", None):
        raise InputError(f'The engine must be "quarto" or "builtin", not "{engine}".')
    project = Project.around(Path(paper))
    program = None if engine == "builtin" else _usable_quarto(required=engine == "quarto")

    with staging.stage(project) as stage:
        passed_on = {exports.STAGE: stage, "STOCKPAPER_JOBS": jobs, "STOCKPAPER_SCHEDULER": scheduler}
        passed_on |= {exports.PAPER: project.paper.as_posix(), "PYTHONSTARTUP": scalars.__file__}
        environment = os.environ | {name: str(value) for name, value in passed_on.items() if value}
        targets = {name: stage / project.output(name) for name in formats}
        (stage / project.output(formats[0])).parent.mkdir(parents=True, exist_ok=True)
        if program:
            quarto.run(program, project, targets, environment)
        else:
            builtin.run(project, targets, environment)
        staging.publish(project, stage)
    for text in [*raw.misread(project), *raw.one_sided(project)]:
        warnings.warn(text, StockpaperWarning, stacklevel=2)
    return [project.root / project.output(name) for name in targets]


def _usable_quarto(required: bool) -> str | None:
    program = shutil.which("quarto")
    if program is None:
        if required:
            raise InputError(
                "Quarto is not on the PATH. Install it from quarto.org, or use --engine builtin."
            )
        return None
    if (fault := quarto.fault(program)) is None:
        return program
    if required:
        raise InputError(f"{fault} Install a newer one from quarto.org, or use --engine builtin.")
    warnings.warn(f"{fault} The built-in engine is used instead.", StockpaperWarning, stacklevel=3)
    return None
