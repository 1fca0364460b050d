"""The engine for machines without Quarto: the cells run once, then Pandoc and Typst write each format."""

import os
import re
import subprocess
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pypandoc
import typst
import yaml

from stockpaper.errors import InputError, RenderError
from stockpaper.publishing import cells, kernel, raw, source
from stockpaper.publishing.options import Options
from stockpaper.publishing.project import FORMATS, Project, filter_problems
from stockpaper.report.kit import exports

_FLAGS = {
    "filters": "--lua-filter",
    "bibliography": "--bibliography",
    "csl": "--csl",
    "template": "--template",
    "css": "--css",
    "reference-doc": "--reference-doc",
}
_NURSERY = ("+RTS", "-A64m", "-RTS")  # fewer garbage collections save Pandoc a tenth of its time


def run(project: Project, targets: Mapping[str, Path], environment: Mapping[str, str]) -> None:
    front_matter, parts = source.read(project)
    options = Options.read(project, front_matter)
    paper = project.root / project.paper
    as_in_quarto = {
        "QUARTO_PROJECT_DIR": str(project.root),
        "QUARTO_DOCUMENT_PATH": str(paper.parent),
        "QUARTO_DOCUMENT_FILE": paper.name,
    }
    scratch = Path(environment[exports.STAGE]) / "scratch"
    scratch.mkdir()
    with kernel.started(project.root, {**environment, **as_in_quarto}) as running:
        blocks = list(map(cells.Runner(running, options.execute, project.root, scratch).markdown, parts))
    header = f"---\n{yaml.safe_dump(options.metadata, allow_unicode=True)}---"
    markdown = "\n\n".join([header, *blocks])
    tree = _pandoc(project, ["--from=markdown", "--to=json"], markdown.encode())
    with ThreadPoolExecutor() as pool:
        list(pool.map(lambda kind: _write(project, options, tree, kind, targets[kind], scratch), targets))


def _write(project: Project, options: Options, tree: bytes, kind: str, target: Path, scratch: Path) -> None:
    files = options.files.get("", {}) | options.files.get(FORMATS[kind], {})
    arguments = ["--from=json", "--standalone", "--wrap=none"]
    arguments += [f"{_FLAGS[key]}={path}" for key, paths in files.items() for path in paths]
    if guard := raw.missing_filter(project):
        arguments += [f"--lua-filter={guard}"]
    arguments += ["--citeproc"]
    if kind == "html":
        _pandoc(
            project, [*arguments, "--to=html", "--embed-resources", "--mathml", f"--output={target}"], tree
        )
    elif kind == "docx":
        _pandoc(project, [*arguments, "--to=docx", f"--output={target}"], tree)
    else:
        code = scratch / "paper.typ"
        _pandoc(project, [*arguments, "--to=typst-citations", f"--output={code}"], tree)
        try:
            typst.compile(str(code), output=str(target), root=str(project.root))
        except typst.TypstError as error:
            raise RenderError(f"Typst could not set {project.paper}:\n{error.diagnostic}") from None


def _pandoc(project: Project, arguments: Sequence[str], content: bytes) -> bytes:
    """Pandoc warns of what it leaves out or leaves raw, so a warning stops the render."""
    done = subprocess.run(
        [pypandoc.get_pandoc_path(), *_NURSERY, "--fail-if-warnings", *arguments],
        input=content,
        capture_output=True,
        cwd=project.root / project.paper.parent,
        env=os.environ | {"STOCKPAPER_PROJECT_OFFSET": "../" * len(project.paper.parent.parts)},
        check=False,
    )
    if done.returncode:
        messages = done.stderr.decode(errors="replace")
        if problems := filter_problems(messages):
            raise InputError(raw.placed(project, problems))
        messages = re.sub(r"\[WARNING\] |Failing because there were warnings\.", "", messages)
        raise RenderError(f"Pandoc could not convert {project.paper}:\n{messages.strip()}")
    return done.stdout
