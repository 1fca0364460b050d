"""Stock Synthesis's output, read in place or from altered scratch copies, and the text of its paper."""

import gzip
import re
import warnings
from pathlib import Path

from click.testing import CliRunner

from stockpaper import Study
from stockpaper.cli import main
from stockpaper.inputs.reports.sets import read_outputs
from stockpaper.inputs.ss3.output.program import STOCK_SYNTHESIS
from stockpaper.report.kit.elements import Figure, Group, Table
from stockpaper.report.kit.text import plain
from stockpaper.runs.executors import SerialExecutor

ROOT = Path(__file__).resolve().parent.parent
_BLOCK = re.compile(r"```\{python\}\n(.*?)```\n|\{\{< include /(\S+) >\}\}\n", re.DOTALL)


def with_reports(reference):
    return sorted({path.parent for path in reference.glob("ss3*/*/Report.sso*")})


def text_of(folder, name="Report.sso"):
    path = folder / name
    return (path.read_bytes() if path.exists() else gzip.decompress(Path(f"{path}.gz").read_bytes())).decode()


def altered(source, target, *changes, beside=()):
    """A folder with the report, in which each (pattern, replacement) has been applied to every match."""
    text = text_of(source)
    for pattern, new in changes:
        text, count = re.subn(pattern, new, text, flags=re.MULTILINE)
        assert count, pattern
    target.mkdir(parents=True, exist_ok=True)
    (target / "Report.sso").write_bytes(text.encode())
    for name in beside:
        (target / name).write_bytes(text_of(source, name).encode())
    return target


def study_of(folder):
    return Study(read_outputs(STOCK_SYNTHESIS, folder), None, SerialExecutor())


def read(folder):
    return study_of(folder).result("base")


def command(*arguments):
    with warnings.catch_warnings(action="always"):
        return CliRunner().invoke(main, [str(argument) for argument in arguments])


def paper_text(study):
    """The words of the paper for any stock, with captions and cells, and its figures by label, not drawn."""
    names, kept, parts, figures = {"study": study}, [], [], {}

    def show(value):
        if isinstance(value, Group):
            for part in value:
                show(part)
        elif isinstance(value, Figure):
            figures[value.label] = value
            parts.append(f"{value.caption} {value.alt}")
        elif isinstance(value, Table):
            parts.extend(
                [f"[{value.label}]", value.caption, *(" ".join(value.cells(name)) for name in value.frame)]
            )
        elif value is not None:
            parts.append(value if isinstance(value, str) else value.markdown())

    def cell(code):
        if code.startswith("only_if("):
            kept.append(all(kept) and bool(eval(code.removeprefix("only_if"), names)))
        elif code.startswith("end_if("):
            kept.pop()
        elif "import " in code:
            exec(code.replace('"data/NAME"', "study"), names)
        elif all(kept):
            show(eval(code, names))

    def walk(path):
        pieces = _BLOCK.split((ROOT / path).read_text(encoding="utf-8"))
        for prose, code, included in zip(
            pieces[::3], [*pieces[1::3], None], [*pieces[2::3], None], strict=True
        ):
            if all(kept):
                parts.append(re.sub(r"`\{python\} (.*?)`", lambda found: str(eval(found[1], names)), prose))
            if code or included:
                cell(code) if code else walk(included)

    with warnings.catch_warnings(action="ignore"):
        walk("papers/_template.qmd")
    return " ".join(plain("\n".join(parts)).split()), figures
