"""The paper says how the columns were read, and writes the years as the catch does."""

from pathlib import Path

import pandas as pd
import pytest

from stockpaper import Paper, Study
from stockpaper.errors import StockpaperWarning
from stockpaper.inputs.years import YearLabels
from stockpaper.report.data import catch, coverage
from stockpaper.report.kit import calendar

CASES = Path(__file__).parents[1] / "inputs" / "cases"


@pytest.fixture
def paper():
    def opened(case):
        with pytest.warns(StockpaperWarning):
            return Paper(Study.open(CASES / case, cache=False))

    yield opened
    calendar.use(YearLabels())


def test_split_years_are_the_papers_labels(paper):
    split = paper("split-years")
    assert "runs from 2010/11 to 2021/22" in catch.history(split) and "peaked in 2015/16" in catch.history(
        split
    )
    assert (split.biomass_years, f"{split.last_year + 1}", split.last_year) == ("2021/22", "2022/23", 2021)
    assert split.table("tbl-x", "", pd.DataFrame({"Year": [1999]})).cells("Year") == ["1999/00"]
    [axes] = catch.figure(split, "fleet", "fig-x").draw().axes
    assert axes.xaxis.get_major_formatter()(2012, 0) == "2012/13"
    assert "runs from 2010 to 2021" in catch.history(paper("effort-column"))


def test_the_data_chapter_lists_the_columns(paper):
    _, table = coverage.columns(paper("effort-column"), "tbl-columns")
    rows = table.frame.fillna("").to_numpy().tolist()
    assert ["catch.csv", "Gillnet", "catch of Gillnet", "t"] in rows
    assert ["catch.csv", "Effort", "not used: fishing effort", ""] in rows
