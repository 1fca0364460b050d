"""A unit is converted, wherever it is written, or it stops the run."""

import io

import openpyxl
import pytest
from sheets import UNITS

from stockpaper.inputs.tables.units import read_unit

SPELLINGS = {
    ("t", 1): "t|MT|tonnes|toneladas|トン|t/yr|metric tons|live weight in t",
    ("t", 1000): "'000 t|000s t|x1000 t|t x 1,000|kt|10^3 t|10³ tonnes|1e3 t|千トン|miles de toneladas|mil t"
    "|milliers de tonnes|thousand_t|million kg",
    ("t", 10000): "万トン",
    ("t", 0.00045359237): "lb|lbs|pounds",
    ("t", 453.59237): "million lb|Mlb|10^6 lbs",
    ("thousand_fish", 0.001): "fish|No.|n|尾|nombre",
    ("thousand_fish", 1): "'000 fish|千尾|1000s of fish|numbers x1000",
    ("thousand_fish", 1000): "millions of fish",
}


def test_spellings():
    for expected, texts in SPELLINGS.items():
        for text in texts.split("|"):
            unit = read_unit(text)
            assert (unit.kind, float(unit.factor)) == expected, text
    assert [read_unit(text) for text in ("Japan", "kg/hook", "NO", "103 t", "100", "t or kg")] == [None] * 6


@pytest.mark.parametrize(
    ("settings", "text", "tonnes"),
    [
        ("", "Year,Longline (Japan) ['000 t]\n2010,0.3\n", 300),
        ("", 'Year,"Longline (Japan, kg)"\n2010,300\n', 0.3),
        (UNITS, "Year,Longline_kg\n2010,300\n", 0.3),
        (UNITS, "Year,Longline (x1000)\n2010,0.3\n", 300),
        ("", "年,漁獲量（千トン）\n2010年,0.3\n", 300),
        ("", "Year,Longline\n,'000 t\n2010,0.3\n", 300),
        ("", "Table 1. Catch (kt) by gear\nYear,Longline\n2010,0.3\n", 300),
        ("", "Catch in thousands of tonnes\nYear,Longline\n2010,0.3\n", 300),
        ("", "単位：千トン\nYear,Longline\n2010,0.3\n", 300),
        (UNITS, "year,fleet,Catch ('000 t)\n2010,A,0.3\n", 300),
        ("", "year,fleet,catch ('000),units\n2010,A,0.3,t\n", 300),
        (UNITS, "year,fleet,catch\n2010,A (kg),300\n", 0.3),
        ("", "year,fleet,catch,units\n2010,A,1000,lb\n", 0.45359237),
        (UNITS, "Catch (kg),2010,2011,2012\nA,300,0,0\n", 0.3),
        ("tables: {catch: {columns: {A (cwt): KG}}}", "Year,A (cwt)\n2010,300\n", 0.3),
        ("tables: {catch: {columns: {A (thousands): t}}}", "Year,A (thousands)\n2010,0.3\n", 300),
        ("tables: {catch: {columns: {A (thousands): thousand_t}}}", "Year,A (thousands)\n2010,0.3\n", 300),
        (UNITS, "Year,A (x100 t)\n2010,3\n", 300),
        (UNITS, "Year,Trawl/kg\n2010,300\n", 0.3),
        (UNITS, "Year,A,B,Total (kg)\n2010,300,200,500\n", 0.3),
        (UNITS, "Year,A,B,Total (kg)\n2010,300,200,500000\n", 300),
        ("", "Year / catch (kg),A\n2010,300\n", 0.3),
        (UNITS, "Year,Fleet,Catch,UOM,Checked\n2010,A,300,kg,no\n", 0.3),
    ],
)
def test_where_a_unit_may_stand(load, settings, text, tonnes):
    assert load(settings, catch_csv=text).data.catch.loc[0, ["catch", "units"]].tolist() == [tonnes, "t"]


@pytest.mark.parametrize(
    ("settings", "text", "message"),
    [
        ("", "Year,A (x1000)\n2010,1\n", "gives a scale, but not of what"),
        (UNITS, "Year,A (103 t)\n2010,1\n", "'103 t', which is not a unit"),
        (UNITS, "year,fleet,catch (baskets)\n2010,A,1\n", "'baskets', which is not a unit"),
        (UNITS, "Landings (boxes)\nYear,A\n2010,1\n", "'boxes' is not a unit"),
        (UNITS, "Landings ('000 t)\nYear,A\n2010,1\n", "but `tables.catch.units` is t"),
        ("", "year,fleet,catch (kg),units\n2010,A,1,t\n", "the units are both 't' and 'kg'"),
        ("", "Year,A\n2010,1\nNote: all in kt\n", "row 3 speaks of 'kt'"),
        ("", "Year,A (t),B\n2010,1,2\n", "column 'B': the units are not given"),
        (UNITS, "Year,A (100 t)\n2010,1\n", "write (x100 t) in the heading"),
        (UNITS, "Year,Trawl boxes\n2010,1\n", "'boxes', which is not a unit"),
        (UNITS, "Year,LL_t,REC_n\n2010,1,2\n", "'REC_n' may be in numbers"),
        (UNITS, "Year,A\n2010,1\nUnits: thousand tonnes\n", "but `tables.catch.units` is t"),
        ("", "Year,Fleet,Catch,Units,Multiplier\n2010,A,1,t,1000\n", "Multiply them by it"),
    ],
)
def test_a_unit_is_never_ignored(problems, settings, text, message):
    assert message in problems(settings, catch_csv=text)[0]


def book(heading, number_format="General", title="Sheet"):
    made = openpyxl.Workbook()
    made.active.title = title
    made.active.append(["Year", heading])
    made.active.append([2010, 3000])
    made.active["B2"].number_format = number_format
    made.save(saved := io.BytesIO())
    return saved.getvalue()


def test_units_in_a_number_format_or_a_name(load, problems):
    for content in (book("A", '0" kg"'), book("A", r"#,##0\ \k\g"), book("A", title="Catch (kg)")):
        assert load(catch_xlsx=content).data.catch["catch"].tolist() == [3]
    named = load("tables: {catch: {file: catch_kg.csv}}", catch_kg_csv="Year,A\n2010,3000\n")
    assert named.data.catch["catch"].tolist() == [3]
    assert load(UNITS, catch_xlsx=book("A", "#,##0,")).data.catch["catch"].tolist() == [3000]
    assert "divided by a thousand" in problems(catch_xlsx=book("A ('000 t)", "#,##0,"))[0]
    assert "in other units" in problems(catch_xlsx=book("A (t)", '0" kg"'))[0]


def test_millions_alone_are_fish_as_thousands_are(load):
    assessment = load(UNITS, catch_csv="Year,Sport (millions)\n2010,3\n")
    assert assessment.data.catch.loc[0, ["catch", "units"]].tolist() == [3000, "thousand_fish"]
    assert "taken for million fish" in assessment.warnings[0]
