"""What the built-in engine refuses, and what a render that fails leaves behind."""

import subprocess
import sys
import time

import psutil
import pytest

from stockpaper.errors import InputError, RenderError
from stockpaper.publishing import render

COMMAND = [sys.executable, "-m", "stockpaper", "render", "--engine", "builtin", "--to", "html"]


def cell(code):
    return f"```{{python}}\n{code}\n```\n"


def with_good_outputs(folder):
    files = [folder / "_output" / "index.html", folder / "_output" / "tables" / "index" / "tbl-a.csv"]
    for path in files:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("good")
    return lambda: (
        {path: path.read_text() for path in folder.glob("_output/**/*.*")} == dict.fromkeys(files, "good")
    )


EXPORT = """import os, pathlib
from stockpaper.report.kit import exports
exports.write(exports.folder("tables") / "tbl-a.csv", b"new")
"""


def test_all_that_the_engine_does_not_know_is_named_in_one_message(new_project):
    text = (
        "{{< video a.mp4 >}}\n\n```{r}\n1\n```\n\n::: {.callout-note}\nSee @thm-a and `{julia} 1`.\n:::\n\n"
        + cell("#| fig-subcap: a\n#| echo: fenced\n1")
        + "\n{{< include absent.qmd >}}\n\n{{< include index.qmd >}}\n\n"
        "Code such as `{{< meta a >}}` is text.\n\n```yaml\n{{< var b >}}\n```\n"
    )
    with pytest.raises(InputError) as caught:
        render(new_project(text) / "index.qmd", engine="builtin")
    expected = [
        (1, '"video"'),
        (3, '"{r}"'),
        (7, '"callout-note"'),
        (8, '"julia"'),
        (8, '"thm-a"'),
        (11, '"fig-subcap"'),
        (11, '"echo: fenced"'),
        (17, "absent.qmd"),
        (19, "include itself"),
    ]
    for problem, (line, name) in zip(caught.value.problems, expected, strict=True):
        assert problem.startswith(f"index.qmd, line {line}:") and name in problem


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("---\ntoc-depth: 3\n---\n", 'option "toc-depth"'),
        ("---\nformat:\n  html:\n    theme: cosmo\n---\n", '"theme: cosmo"'),
        ("---\nformat: revealjs\n---\n", '"format" must hold'),
        ("---\ncsl: absent.csl\n---\n", "absent.csl, which is missing"),
        ("---\ntitle: [\n---\n", "not valid YAML"),
        ("```{python}\n1\n", "line 1: this block of code is never closed"),
    ],
)
def test_options_that_would_be_ignored_are_refused(new_project, text, message):
    with pytest.raises(InputError, match=message):
        render(new_project(text) / "index.qmd", engine="builtin")


def test_a_missing_paper_project_or_engine_is_explained(new_project, tmp_path, monkeypatch):
    with pytest.raises(InputError, match="no paper at"):
        render(tmp_path / "index.qmd")
    (tmp_path / "index.qmd").touch()
    with pytest.raises(InputError, match=r"no _quarto\.yml"):
        render(tmp_path / "index.qmd")
    monkeypatch.setenv("PATH", "")
    with pytest.raises(InputError, match="--engine builtin"):
        render(new_project() / "index.qmd", engine="quarto")


def test_unresolved_references_and_repeated_labels_are_errors(new_project):
    folder = new_project(
        cell(EXPORT) + "\n# A {#sec-a}\n\n# B {#sec-c}\n\n$$1$$ {#eq-a} $$2$$ {#eq-a}\n\n@fig-b [@nobody]."
    )
    unchanged = with_good_outputs(folder)
    with pytest.raises(InputError) as caught:
        render(folder / "index.qmd", engine="builtin")
    for problem, name in zip(caught.value.problems, ["label eq-a", "@fig-b", "@nobody"], strict=True):
        assert name in problem
    assert unchanged()
    assert not list(folder.glob(".stockpaper/render-*"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a\n\nb `{python} 1 / 0`", r"(?s)index.qmd, line 3: the code failed.*ZeroDivisionError"),
        (cell("import os; os._exit(1)"), "line 1: Python stopped"),
        (r"$\nosuchcommand{a}$", "nosuchcommand"),
        (
            cell(
                "from stockpaper.report.kit.elements import Figure\n"
                "Figure('fig-a', 'A.', 'A.', lambda: [][0])"
            ),
            "IndexError",
        ),
    ],
)
def test_a_mistake_in_the_code_or_the_mathematics_stops_the_render(new_project, text, message):
    with pytest.raises(RenderError, match=message):
        render(new_project(text) / "index.qmd", ["html"], "builtin")


def test_a_cell_reaches_the_terminal_and_its_error_is_plain(new_project):
    code = """import os, sys, warnings
from stockpaper.errors import InputError
print("progress", os.environ["STOCKPAPER_JOBS"], os.environ["STOCKPAPER_SCHEDULER"], file=sys.__stderr__)
warnings.warn("take care")
raise InputError("catch.csv, row 3: mend this.")"""
    options = ["--jobs", "3", "--scheduler", "never-contacted"]
    done = subprocess.run([*COMMAND, *options], cwd=new_project(cell(code)), capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (2, "")
    assert "progress 3 never-contacted\n" in done.stderr and "take care" in done.stderr
    assert "Error: catch.csv, row 3: mend this.\n(while running index.qmd, line 1)" in done.stderr
    assert "Traceback" not in done.stderr


def test_a_killed_render_leaves_the_last_outputs_whole_and_no_kernel(new_project):
    wait = 'exports.write(pathlib.Path("started"), str(os.getpid()).encode())\nimport time\ntime.sleep(120)'
    folder = new_project(cell(EXPORT + wait))
    unchanged = with_good_outputs(folder)
    with subprocess.Popen(COMMAND, cwd=folder) as process:
        while not (folder / "started").exists():
            assert process.poll() is None
            time.sleep(0.05)
        kernel = psutil.Process(int((folder / "started").read_text()))
        process.kill()
    assert unchanged()
    for _ in range(600):
        try:
            if kernel.status() == psutil.STATUS_ZOMBIE:
                break
        except psutil.NoSuchProcess:
            break
        time.sleep(0.1)
    else:
        kernel.kill()
        pytest.fail("the kernel outlived the render")


def test_two_renders_at_once_both_succeed(new_project):
    folder = new_project(cell(EXPORT) + "\nWhole.")
    processes = [subprocess.Popen(COMMAND, cwd=folder) for _ in range(2)]
    assert [process.wait() for process in processes] == [0, 0]
    assert "Whole." in (folder / "_output" / "index.html").read_text(encoding="utf-8")
    assert (folder / "_output" / "tables" / "index" / "tbl-a.csv").read_text() == "new"


def test_nothing_is_replaced_if_one_output_cannot_be(new_project):
    folder = new_project("Text.")
    (folder / "_output" / "index.html").mkdir(parents=True)
    (folder / "_output" / "index.docx").write_text("good")
    with pytest.raises(RenderError, match=r"index\.html cannot be replaced"):
        render(folder / "index.qmd", ["docx", "html"], "builtin")
    assert (folder / "_output" / "index.docx").read_text() == "good"
