"""A workbook's stored values are used only if its formulas were calculated."""

import io
import re
import zipfile

import openpyxl
import pytest


def workbook(formula, stored, calculated=False):
    """Three years of a fleet that is typed and of one that is `formula`, as a program would save them."""
    book = openpyxl.Workbook()
    book.active.append(["Year", "A (t)", "B (t)"])
    for row in (2, 3, 4):
        book.active.append([2008 + row, 40, formula.format(row=row)])
    book.calculation.fullCalcOnLoad = not calculated
    book.save(saved := io.BytesIO())
    with zipfile.ZipFile(saved) as old, zipfile.ZipFile(changed := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(
                name, re.sub(rb"</f><v ?(/>|></v>)", f"</f><v>{stored}</v>".encode(), old.read(name))
            )
    return changed.getvalue()


@pytest.mark.parametrize(
    ("formula", "stored", "calculated", "message"),
    [
        ("=20000/1000", 0, False, "gives 20, but the workbook has stored 0"),
        ("=SUM(B{row}:B{row})/2", 15, True, "gives 20, but the workbook has stored 15"),
        ("=SUMIF(Trips!A:A,A{row},Trips!B:B)", 0, False, "never to have been calculated"),
        ("=Trips!B{row}", 0, True, "never to have been calculated"),
    ],
)
def test_a_formula_that_was_not_calculated(problems, formula, stored, calculated, message):
    [problem] = problems(catch_xlsx=workbook(formula, stored, calculated))
    assert "cell C2" in problem and message in problem and "recalculate" in problem


@pytest.mark.parametrize(
    ("formula", "stored"), [("=$B{row}/2", 20), ("=B{row}-40", 0), ("=Trips!B{row}", 20)]
)
def test_a_calculated_formula_gives_its_value(load, formula, stored):
    assessment = load(catch_xlsx=workbook(formula, stored, calculated=True))
    assert (assessment.data.catch["catch"].tolist()[3:], assessment.warnings) == ([stored] * 3, ())


def test_an_error_cell_is_named(problems):
    assert (
        "column 'B (t)': `catch` is the spreadsheet's error '#REF!'"
        in problems(catch_csv="Year,A (t),B (t)\n2010,1,#REF!\n")[0]
    )


def test_a_cell_shown_as_a_percentage_is_not_divided_again(load):
    book = openpyxl.Workbook()
    for row in (["Year", "Trawl", "CV (%)"], [2010, 1.5, 0.2]):
        book.active.append(row)
    book.active["C2"].number_format = "0%"
    book.save(saved := io.BytesIO())
    assert load(indices_xlsx=saved.getvalue()).data.indices["cv"].tolist() == [0.2]
