"""Render with Quarto."""

import codecs
import json
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock

from stockpaper.errors import InputError, RenderError
from stockpaper.publishing import marks, raw
from stockpaper.publishing.project import FORMATS, Project, filter_problems
from stockpaper.report.kit import exports

OLDEST = (1, 7)
_PROFILE = "stockpaper-render"
_VERSION_SECONDS = 60


def fault(program: str) -> str | None:
    """A sentence on why this Quarto cannot render a paper, if it cannot."""
    needed = f"a paper needs Quarto {OLDEST[0]}.{OLDEST[1]} or later"
    try:
        done = subprocess.run(
            [program, "--version"],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_VERSION_SECONDS,
            check=True,
        )
        found = re.search(rb"(?im)^\s*(?:quarto\s+)?v?((\d+)\.(\d+)[\w.+-]*)\s*$", done.stdout)
    except (OSError, subprocess.SubprocessError):
        found = None
    if not found:
        return f"`{program} --version` gives no version, and {needed}."
    if (int(found[2]), int(found[3])) < OLDEST:
        return f"{program} is version {found[1].decode()}, and {needed}."
    return None


@contextmanager
def _profile(project: Project, paper: Path, stage: Path) -> Iterator[None]:
    """Quarto gives the project's options only to the papers in its render list, so add this one for now."""
    options: dict[str, object] = {"project": {"render": [paper.as_posix()]}}
    if guard := raw.missing_filter(project):
        copy = Path(shutil.copyfile(guard, stage / guard.name))
        options["filters"] = [{"at": "pre-ast", "path": copy.relative_to(project.root).as_posix()}]
    profile = project.root / f"_quarto-{_PROFILE}.yml"
    profile.write_text(json.dumps(options), encoding="utf-8")
    try:
        yield
    finally:
        profile.unlink()


def run(program: str, project: Project, targets: Mapping[str, Path], environment: Mapping[str, str]) -> None:
    stage = Path(environment[exports.STAGE])
    output = stage / "_output"
    # Quarto keeps its working files beside the paper, so two renders take turns.
    with (
        FileLock(project.root / ".stockpaper" / "quarto.lock"),
        marks.unmarked(project, stage) as paper,
        _profile(project, paper, stage),
    ):
        command = [program, "render", paper.as_posix(), "--profile", _PROFILE, "--no-clean"]
        command += ["--output-dir", output.relative_to(project.root).as_posix()]
        for kind, target in targets.items():
            code, messages = _call([*command, "--to", FORMATS[kind]], project.root, environment)
            if problems := filter_problems(messages):
                raise InputError(raw.placed(project, problems))
            written = target.with_stem(paper.stem)
            if code or not written.is_file():
                error = InputError if "InputError" in messages else RenderError
                raise error(f"Quarto could not render {project.paper}, for the reason above.")
            written.replace(target)
    # Quarto copies each image to the output folder, although the documents hold their own.
    shutil.rmtree(output / ".stockpaper", ignore_errors=True)


def _call(command: list[str], folder: Path, environment: Mapping[str, str]) -> tuple[int, str]:
    """Pass the messages on to stderr as they come, and return them with the exit code."""
    environment = {"QUARTO_PYTHON": sys.executable, **environment}
    decoder, messages = codecs.getincrementaldecoder("utf-8")("replace"), ""
    with subprocess.Popen(
        command, cwd=folder, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    ) as process:
        assert process.stdout is not None
        while chunk := os.read(process.stdout.fileno(), 65536):
            text = decoder.decode(chunk)
            print(text, end="", file=sys.stderr, flush=True)
            messages += text
    return process.returncode, messages
