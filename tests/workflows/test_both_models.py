"""Whole commands on a small stock that has both models, kept as an earlier release left it."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from small_stock import edit, run

from stockpaper import Paper, Study
from stockpaper.report.data import indices

STORED = Path(__file__).with_name("format-1")
EACH_MODEL = pytest.mark.parametrize("name", ["BSP_Ref", "SS_Ref"])


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(STORED, tmp_path / "stock")


def opened(folder):
    return Study.open(folder, cache=False, jobs=1)


def test_a_format_1_assessment_and_its_frozen_record_still_verify():
    parts = json.loads((STORED / "frozen.json").read_text(encoding="utf-8"))["results"]
    assert {"run BSP_Ref", "run SS_Ref", "run SS_steep", "grid grid", "diagnostics of SS_Ref"} <= set(parts)
    done = run("verify", STORED)
    assert done.exit_code == 0, done.output


def test_one_changed_catch_value_is_named_and_moves_the_maximum_likelihood(folder):
    edit(folder / "catch.csv", "2010,Longline,1100", "2010,Longline,1200")
    done = run("verify", folder, "--run", "SS_Ref", "--verbose")
    assert done.exit_code == 1
    assert "catch.csv: Longline in 2010 is revised (1100 t is now 1200 t)" in done.stdout
    assert "run SS_Ref, f by year, estimate: 2010 was" in done.stdout


@EACH_MODEL
def test_a_catch_of_zero_is_fitted_as_no_fishing(folder, name):
    edit(folder / "catch.csv", "2016,Longline,300,t\n2016,Net,110", "2016,Longline,0,t\n2016,Net,0")
    f = opened(folder).result(name).series["f"]["estimate"]
    assert f[2016] == pytest.approx(0, abs=1e-9) and f[2015] > 0.01 and f[2017] > 0.01


@EACH_MODEL
def test_a_short_index_is_matched_by_year_and_its_gap_shows_in_the_fit_and_the_plots(folder, name):
    """The catch is for 2006–2020. The index, newest first, is for 2009–2018 without 2013."""
    rows = [row.split(",") for row in (folder / "indices.csv").read_text().splitlines()[1:]]
    paper = Paper(opened(folder))
    fit = paper.result(name).tables["index_fit"].set_index("year")
    assert fit["observed"].to_dict() == {int(year): float(value) for year, _, value, _ in rows}

    # The expected index follows the stock of its own year more closely than that of the year before or after.
    stock = paper.result(name).series["b_over_bmsy"]["estimate"]
    spread = [np.log(fit["expected"] / stock.shift(lag)).std() for lag in (-1, 0, 1)]
    assert np.argmin(spread) == 1

    for figure in (indices.figure(paper, "fig-a"), indices.fits(paper, name, "fig-b")):
        drawn = dict(figure.draw().axes[0].lines[0].get_xydata())
        assert list(drawn) == list(range(2009, 2019))
        assert [year for year, value in drawn.items() if np.isnan(value)] == [2013]


@EACH_MODEL
def test_a_catch_larger_than_any_stock_ends_in_a_plain_explanation(folder, name):
    edit(folder / "catch.csv", ",Longline,1100,", ",Longline,1100000000,")
    done = run("fit", folder, "--run", name, "--no-cache")
    assert done.exit_code == 1
    assert "The catch is larger than" in done.stderr and "units" in done.stderr
