"""Which Quarto is used, and what it is given. A script stands in for it."""

import os
import sys

import pytest

from stockpaper.errors import InputError, RenderError, StockpaperWarning
from stockpaper.publishing import builtin, render

pytestmark = pytest.mark.skipif(os.name == "nt", reason="the stand-in is a script")

STAND_IN = """
import pathlib, re, sys
if "--version" in sys.argv:
    print(VERSION)
    sys.exit(VERSION == "")
paper, output = pathlib.Path(sys.argv[2]), pathlib.Path(sys.argv[sys.argv.index("--output-dir") + 1])
def read(path):
    text = pathlib.Path(path).read_text(encoding="utf-8")
    return re.sub(r'{{< include "?/?(.*?)"? >}}', lambda found: read(found[1]), text)
if sys.argv[-1] == "docx":
    sys.exit(1)
(output / paper.with_suffix(".html")).write_text(read(paper), encoding="utf-8")
"""


@pytest.fixture
def install(tmp_path, monkeypatch):
    def make(version):
        (tmp_path / "quarto").write_text(f"#!{sys.executable}\nVERSION = {version!r}{STAND_IN}")
        (tmp_path / "quarto").chmod(0o755)
        monkeypatch.setenv("PATH", str(tmp_path))

    return make


@pytest.mark.parametrize(
    ("version", "fault"), [("1.6.43", "is version 1.6.43"), ("", "no version"), ("deno: lost", "no version")]
)
def test_an_old_or_broken_quarto_is_passed_over_unless_asked_for(
    install, new_project, monkeypatch, version, fault
):
    install(version)
    monkeypatch.setattr(builtin, "run", lambda project, targets, _: targets["html"].write_text("built in"))
    paper = new_project("Text.") / "index.qmd"
    with pytest.warns(StockpaperWarning, match=f"{fault}.*1.7 or later. The built-in engine is used"):
        [page] = render(paper, ["html"])
    assert page.read_text() == "built in"
    with pytest.raises(InputError, match=f"{fault}.*--engine builtin"):
        render(paper, ["html"], "quarto")


@pytest.mark.parametrize("version", ["1.7.0", "1.10.18", "2.0.1-rc1"])
def test_a_recent_quarto_is_given_no_byte_order_mark(install, new_project, version):
    install(version)
    folder = new_project("\ufeffOne\n{{< include /two.qmd >}}\n")
    (folder / "two.qmd").write_text("Two\n{{< include three.qmd >}}", encoding="utf-8")
    (folder / "three.qmd").write_text("Three", encoding="utf-8-sig")
    before = {path: path.read_bytes() for path in folder.glob("*.*")}
    assert render(folder / "index.qmd", ["html"]) == list((folder / "_output").iterdir())
    assert (folder / "_output" / "index.html").read_text(encoding="utf-8") == "One\nTwo\nThree\n"
    assert {path: path.read_bytes() for path in folder.glob("*.*") if path.is_file()} == before


def test_a_failure_of_quarto_leaves_the_last_outputs_and_exports(install, new_project):
    install("1.10.18")
    folder = new_project("Text.")
    kept = [
        folder / name
        for name in ("_output/index.html", "_output/draws/index/a.nc", "figures/index/fig-a.svg")
    ]
    for path in kept:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("good")
    with pytest.raises(RenderError, match="Quarto could not render"):
        render(folder / "index.qmd", ["html", "docx"])
    assert [path.read_text() for path in kept] == ["good"] * 3
