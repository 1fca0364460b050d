"""`check` and `fit`, as a script would call them, and the examples of docs/python.md."""

import json
import re
import subprocess
import sys

import pytest
from small_stock import GRID, SETTINGS, edit, run, write_stock

from stockpaper.workflows.project import examples


@pytest.fixture
def stock(tmp_path, monkeypatch):
    monkeypatch.setenv("STOCKPAPER_CACHE", str(tmp_path / "cache"))
    return write_stock(tmp_path / "stock")


def stored(stock):
    return {path.name: path.stat().st_mtime_ns for path in (stock.parent / "cache").iterdir()}


def test_json_is_all_that_reaches_stdout_and_holds_the_truth(stock):
    done = run("fit", stock, "--json")
    fit = json.loads(done.stdout)["runs"]["BSP_Ref"]
    assert done.exit_code == 0 and fit["converged"] is True
    for name, truth in {"msy": 750, "r": 0.3, "k": 10_000}.items():
        assert fit["quantities"][name]["lower"] < truth < fit["quantities"][name]["upper"]
    assert {"b_over_bmsy", "f_over_fmsy"} <= set(fit["quantities"])
    assert set(fit["status"]) == {"p_overfished", "p_overfishing"}
    assert max(fit["status"].values()) < 0.2  # the simulated stock ends at 1.25 Bmsy and 0.44 Fmsy
    assert list(fit["series"]["biomass"]) == [str(year) for year in range(2006, 2021)]


def test_two_fits_from_nothing_give_the_same_numbers(stock):
    other = [sys.executable, "-m", "stockpaper", "fit", stock, "--json", "--no-cache"]
    assert run("fit", stock, "--json").stdout == subprocess.check_output(other, text=True)


def test_a_label_refits_nothing_and_one_catch_value_refits_every_run(stock):
    (stock / "assessment.yml").write_text(SETTINGS + GRID)
    before, entries = json.loads(run("fit", stock, "--all", "--json").stdout)["runs"], stored(stock)
    edit(stock / "assessment.yml", "small test shark", "renamed shark")
    assert run("fit", stock, "--all").exit_code == 0 and stored(stock) == entries
    edit(stock / "catch.csv", "2010,Longline,1100", "2010,Longline,1500")
    after = json.loads(run("fit", stock, "--all", "--json").stdout)["runs"]
    assert len(before) == 5 and len(stored(stock)) == 2 * len(entries)
    assert all(after[name]["quantities"]["msy"] != before[name]["quantities"]["msy"] for name in before)


def test_bad_input_exits_with_2_and_prints_nothing(stock):
    done = run("fit", stock, "--run", "BSP_Rf", "--json")
    assert (done.exit_code, done.stdout) == (2, "") and "'BSP_Ref'" in done.stderr
    assert run("check", stock / "nowhere").exit_code == 2


@pytest.mark.parametrize("example", examples())
def test_check_reads_each_example_without_loading_a_model_or_a_plot(root, example):
    command = [sys.executable, "-X", "importtime", "-m", "stockpaper", "check", root / "data" / example]
    done = subprocess.run(command, capture_output=True, text=True, encoding="utf-8", check=True)
    assert "Reference runs: " in done.stdout and "Warning" not in done.stderr
    assert not re.search(r"\| +(jax|matplotlib)$", done.stderr, re.MULTILINE)


def test_the_python_examples_run(root, stock, capsys):
    blocks = re.findall(r"```python\n(.*?)```", (root / "docs/python.md").read_text("utf-8"), re.DOTALL)
    code = "\n".join(blocks).replace("data/np-blue-shark", stock.as_posix()).replace("JEJL_Ref", "BSP_Ref")
    names = {}
    exec(code.replace("[5, 10]", "[3, 6]"), names)
    assert names["other"].quantities["r"].estimate < names["result"].quantities["r"].estimate
    assert len(names["table"].frame) > 5 and names["figure"].draw().axes
