"""Quarters, months, dates and split years."""

import pytest
from sheets import UNITS

from stockpaper.inputs.years import YearLabels

QUARTERS = [(year, quarter) for year in (2010, 2011) for quarter in (1, 2, 3, 4)]


def yearly(assessment):
    return dict(assessment.data.catch[["year", "catch"]].to_numpy().tolist())


@pytest.mark.parametrize(
    ("header", "when"),
    [
        ("Year,Qtr", lambda year, part: f"{year},Q{part}"),
        ("Año,Trimestre", lambda year, part: f"{year if part == 1 else ''},{part}"),
        ("Year,Quarter", lambda year, part: f"{year},{part}.0"),
        ("Year,Month", lambda year, part: f"{year},{['Jan', 'Apr', 'Jul', 'Oct'][part - 1]}"),
        ("Year", lambda year, part: f"{year + (part - 1) / 4}"),
        ("Time", lambda year, part: f"{year}Q{part}"),
        ("Month", lambda year, part: f"{year}-{3 * part:02}"),
        ("Date", lambda year, part: f"15/{3 * part}/{year}"),
    ],
)
def test_catch_is_summed_by_year(load, header, when):
    text = f"{header},A\n" + "".join(f"{when(year, part)},{part / 10}\n" for year, part in QUARTERS)
    assessment = load(UNITS, catch_csv=text)
    [warning] = assessment.warnings
    assert (yearly(assessment), "were summed" in warning) == ({2010: 1, 2011: 1}, True)


def test_a_years_total_is_not_a_fifth_quarter(load, problems):
    text = "Year,Quarter,A\n" + "".join(f"{year},{part},5\n" for year, part in QUARTERS[:-1])
    assessment = load(UNITS, catch_csv=text + "2010,Total,20\n")
    assert yearly(assessment) == {2010: 20, 2011: 15}
    assert "2011 may be incomplete" in assessment.warnings[0]
    for part in ("", "5"):
        assert "If it is their total, remove it" in problems(UNITS, catch_csv=f"{text}2010,{part},20\n")[0]
    assert "is given twice" in problems(UNITS, catch_csv=text + "2010,1,5\n")[0]


def test_a_seasonal_index_is_averaged_over_whole_years(load):
    rows = "".join(f"{year},{part},{part},0.2\n" for year, part in [*QUARTERS, (2012, 4)])
    assessment = load(indices_csv="Year,Quarter,CPUE,CV\n" + rows)
    assert assessment.data.indices[["year", "value", "month"]].to_numpy().tolist() == [
        [2010, 2.5, 7],
        [2011, 2.5, 7],
    ]
    assert "2012, which is left out" in assessment.warnings[0]


def test_a_value_that_is_not_fitted_stays_out_of_the_mean(load):
    text = "year,month,cpue,use\n2010,3,1,yes\n2010,9,50,no\n2011,3,2,yes\n"
    assert load(indices_csv=text).data.indices["value"].tolist() == [1, 2]


@pytest.mark.parametrize(
    ("years", "first", "label"),
    [
        ("1998/99 1999/00 2000/01", 1998, "2011/12"),
        ("2009-10 2010-11 2011-12", 2009, "2011-12"),
        ("2009/2010 2010/2011 2011/2012", 2009, "2011/2012"),
        ("2010-11-01 2011-12-01 2012/13", 2010, "2011/12"),
    ],
)
def test_split_years(load, years, first, label):
    down = "Season,A\n" + "".join(f"{year},1\n" for year in years.split())
    for text in (down, f"Fleet,{years.replace(' ', ',')}\nA,1,1,1\n"):
        assessment = load(UNITS, catch_csv=text)
        assert (assessment.data.years, assessment.year_labels(2011)) == (range(first, first + 3), label)


def test_split_years_beside_calendar_years(load, problems):
    assessment = load(UNITS, catch_csv="Year,A\n2010/11,1\n", indices_csv="Year,S\n2010,1\n")
    assert "2010 of indices.csv is matched with 2010/11" in assessment.warnings[0]
    assert (
        "'2012/14' is not a year" in problems(UNITS, catch_csv="Year,A\n2010/11,1\n2011/12,1\n2012/14,1\n")[0]
    )
    assert load().year_labels == YearLabels()


@pytest.mark.parametrize("last", ["2011*", "2011 (prelim.)", "2011p", "2011†"])
def test_a_provisional_year_is_read_with_a_note(load, last):
    assessment = load(UNITS, catch_csv=f"Year of capture,A\n2010,3\n{last},4\n")
    assert yearly(assessment) == {2010: 3, 2011: 4} and repr(last) in assessment.warnings[0]
