"""Every name that becomes a file's is one that Windows and macOS can hold."""

from pathlib import Path

import pandas as pd
import pytest
from small_stock import SETTINGS, write_stock

from stockpaper import Study
from stockpaper.filenames import Names, portable
from stockpaper.report.kit import exports
from stockpaper.report.kit.draws import export_draws
from stockpaper.report.kit.elements import Table
from stockpaper.workflows.project import write_blank


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("aux", "aux_"),
        ("NUL", "NUL_"),
        ("Com1.v2", "Com1_.v2"),
        ("lpt²", "lpt²_"),
        ("con .x", "con_ .x"),
        ("run.", "run_"),
        ("run ", "run_"),
        ("..", "._"),
        ("a:b/c?", "a_b_c_"),
        ("鮫" * 100, "鮫" * 66),
        ("auxiliary", "auxiliary"),
        ("com10", "com10"),
        ("my paper v1.2", "my paper v1.2"),
    ],
)
def test_a_name_changes_only_if_it_must(name, expected):
    assert portable(name) == expected


def test_names_that_a_file_system_would_confuse_are_kept_apart():
    names = Names()
    found = [names.of(name) for name in ("Base", "base", "base_", "Base", "\u00e9", "e\u0301")]
    assert found == ["Base", "base_", "base__", "Base", "\u00e9", "e\u0301_"]


def test_a_papers_exports(tmp_path, monkeypatch):
    monkeypatch.setenv("QUARTO_PROJECT_DIR", str(tmp_path))
    monkeypatch.setenv(exports.PAPER, "draft..qmd")
    settings = SETTINGS.replace("  process_error: 0.05\n", "") + "runs: {aux: {}, AUX: {}, 'con.': {}}\n"
    export_draws(Study.open(write_stock(tmp_path / "stock", settings=settings), cache=False, jobs=1))
    for label in ("tbl-twin", "tbl-Twin"):
        Table(label, "A table.", pd.DataFrame({"a": [1]})).markdown()
    output = tmp_path / "_output"
    assert {path.relative_to(output).as_posix() for path in output.glob("*/*/*")} == {
        *(f"draws/draft_/{name}.nc" for name in ("aux_", "AUX__", "con_")),
        *(f"tables/draft_/{name}.csv" for name in ("tbl-twin", "tbl-Twin_")),
    }


def test_a_new_projects_data_folder(tmp_path):
    assert tmp_path / "con!" / Path("data/con_/assessment.yml") in write_blank(tmp_path / "con!")
    assert 'Paper("data/con_")' in (tmp_path / "con!" / "index.qmd").read_text(encoding="utf-8")
