"""Each form of a table gives the clean file's values, or an error that names the cause."""

import io
import random

import openpyxl
import pytest

from stockpaper.errors import InputError
from stockpaper.inputs.tables.jabba import is_jabba_folder, read_jabba

LONG = """year,fleet,catch,units
2010,Longline,1234.5,t
2011,Longline,0,t
2012,Longline,12000,t
2011,Net,2.25,thousand_fish
2012,Net,3,thousand_fish
"""
EXPECTED = [
    [2010, "Longline", 1234.5, "t"],
    [2011, "Longline", 0, "t"],
    [2012, "Longline", 12000, "t"],
    [2011, "Net", 2.25, "thousand_fish"],
    [2012, "Net", 3, "thousand_fish"],
]
WIDE = "Year,Longline (t),Net (thousand fish)\n2010,1234.5,\n2011,0,2.25\n2012,12000,3\n"
SEMICOLONS = LONG.replace(",", ";").replace(".", ",")
FORMS = {
    "byte-order mark": LONG.encode("utf-8-sig"),
    "UTF-16": LONG.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 unmarked": LONG.encode("utf-16-le"),
    "old Mac lines": LONG.replace("\n", "\r"),
    "decimal commas": "sep=;\n" + SEMICOLONS,
    "points for thousands": SEMICOLONS.replace("1234", "1.234").replace("12000", "12.000"),
    "commas for thousands": LONG.replace("1234.5", '"1,234.5"').replace("12000", '"12,000"'),
    "spaces for thousands": SEMICOLONS.replace("12000", "12\u202f000").replace("1234", "1\xa0234"),
    "case and spaces": LONG.replace("year,fleet", " YEAR , Fleet")
    .replace("2012,Net", "2012, NET ")
    .replace(",t\n", ",T \n"),
    "titles and notes": "Catch by fleet, year, and gear\n,,,\n"
    + LONG.replace("\n2012", "\n\n2012")
    + "Source: us",
    "total row": LONG + "Total,,13239.75,\n",
    "total fleet": LONG + "2010,Total,1234.5,\n",
    "decimal years": LONG.replace("2011,", "2011.0,").replace("2012,", '"2,012",'),
    "kg and single fish": LONG.replace("1234.5,t", "1234500,kg").replace("2.25,thousand_fish", "2250,fish"),
    "R's row names": '"",'
    + "".join(f'"{n}",' * (n > 0) + f"{row}\n" for n, row in enumerate(LONG.splitlines())),
    "white space": LONG.replace(",", "   "),
    "wide": WIDE,
    "wide with totals": "year,Longline,Net,TOTAL\n,t,1000 fish,\n2010,1234.5,-,1234.5\n2011,0,2.25,2.25\n"
    "2012,12000,3,12003\nTotal,13234.5,5.25,\n",
    "years across": "Fleet,Units,2010,2011,2012,Total\nLongline,t,1234.5,0,12000,13234.5\n"
    "Net,thousands,NA,2.25,3,5.25\n",
}


def rows(table, columns=4):
    return table.iloc[:, :columns].to_numpy().tolist()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, cells in sheets.items():
        sheet = book.create_sheet(title)
        for row in cells:
            sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


@pytest.mark.parametrize("form", FORMS)
def test_a_form_of_the_catch(load, form):
    assert rows(load(catch_csv=FORMS[form]).data.catch) == EXPECTED


def test_workbooks(load, problems):
    table = [["Landings"], [], ["year", "fleet", "catch", "units"], *EXPECTED]
    assert rows(load(Catch_XLSX=workbook(Notes=[["Read me"]], Sheet1=table)).data.catch) == EXPECTED
    two = workbook(Old=table[:4], New=table)
    assert "several sheets (Old, New)" in problems(catch_xlsx=two)[0]
    chosen = load("tables: {catch: {file: all.xlsx, sheet: new}}", all_xlsx=two)
    assert rows(chosen.data.catch) == EXPECTED
    assert (
        "C4: the formula has no" in problems(catch_xlsx=workbook(A=[*table[:3], [2010, "A", "=1+1", "t"]]))[0]
    )
    assert "damaged" in problems(catch_xlsx=two[:900])[0]


@pytest.mark.parametrize(("name", "encoding"), [("España", "cp1252"), ("はえ縄", "cp932")])
def test_a_plain_code_page_is_read_with_a_warning(load, name, encoding):
    assessment = load(catch_csv=LONG.replace("Net", name).encode(encoding))
    assert assessment.data.fleets == ("Longline", name)
    assert encoding in assessment.warnings[0]


def test_an_unclear_code_page_is_settled_by_the_settings(load, problems):
    content = LONG.replace("Net", "Россия").encode("cp1251")
    assert "catch.csv, line 5: the text is not UTF-8" in problems(catch_csv=content)[0]
    for settings in ("fleets: {Россия: {}}", "tables: {catch: {encoding: cp1251}}"):
        assert "Россия" in load(settings, catch_csv=content).data.fleets


@pytest.mark.parametrize("cell", ["1,234", "1.234"])
def test_a_number_that_reads_two_ways(load, problems, cell):
    text = f"year;fleet;catch;units\n2010;A;{cell};t\n2011;A;900;t\n"
    assert f"row 2: '{cell}' could have a decimal mark or a thousands" in problems(catch_csv=text)[0]
    values = [load(f"tables: {{catch: {{decimal: {mark}}}}}", catch_csv=text) for mark in ("point", "comma")]
    assert [each.data.catch["catch"][0] for each in values] == (
        [1234, 1.234] if "," in cell else [1.234, 1234]
    )


@pytest.mark.parametrize("missing", ["", "NA", "n/a", "-", "–", "-999", "−999", "-999.0", "#N/A"])
def test_a_missing_index_value_is_a_gap(load, missing):
    text = f"year,index,value,cv\n2010,NA,1.5,0.2\n2011,NA,{missing},{missing}\n2012,NA,2,20%\n"
    indices = load(indices_csv=text).data.indices
    assert rows(indices, 3) == [[2010, "NA", 1.5], [2012, "NA", 2]]
    assert indices["se_log"].tolist() == pytest.approx([0.198042] * 2, abs=1e-6)


@pytest.mark.parametrize("header", ["S1,CV,S 2,CV", "S1,S1_cv,S 2,S 2 (CV)", "S1,cv_S1,S 2,cv.S 2"])
def test_wide_indices_with_their_errors(load, header):
    indices = load(indices_csv=f"year,{header}\n2010,1.5,0.2,,\n2011,2.5,0.3,7,0.4\n").data.indices
    assert rows(indices[["year", "index", "value", "cv"]]) == [
        [2010, "S1", 1.5, 0.2],
        [2011, "S1", 2.5, 0.3],
        [2011, "S 2", 7, 0.4],
    ]


def test_wide_and_long_samples_agree(load):
    long = "year,fleet,sex,length,frequency,sample_size\n" + "".join(
        f"2011,A,{cells},25\n" for cells in ("male,60,4", "female,50,1", "female,60,0", "male,50,3")
    )
    data = load(lengths_csv=long).data
    assert rows(data.lengths, 7)[0] == [2011, "A", 1, "female", 50, 1, 25]
    for wide in (
        "year,fleet,Nsamp,f50,f60,m50,m60\n2011,a,25,1,,3,4\n",
        "Year;Fleet;Sex;Sample size;50,0;60,0;Total\n2011;A;F;25;1;0;1\n2011;A;M;25;3;4;7\n",
    ):
        assert load(lengths_csv=wide).data.digest == data.digest


def test_the_other_tables(load):
    data = load(
        ages_csv="year,fleet,sample_size,ageing_error,use,a1,a2\n2011,A,9,2,no,5,6\n",
        size_at_age_tsv="year\tfleet\ta1\ta2\tn1\tn2\n2011\tA\t55.5\tNA\t8\t0\n",
        effort_csv="year,Driftnet\n1990,3.5\n",
    ).data
    assert rows(data.ages[["age", "frequency", "ageing_error", "use"]]) == [
        [1, 5, 2, False],
        [2, 6, 2, False],
    ]
    assert rows(data.size_at_age[["age", "mean_length", "sample_size"]]) == [[1, 55.5, 8]]
    assert rows(data.effort) == [[1990, "Driftnet", 3.5]]


def test_jabba_errors_are_matched_by_year_and_name(tmp_path):
    (tmp_path / "catchSeabream.csv").write_text("Yr,Trawl,Line\n2010,5,1\n2011,6,2\n")
    (tmp_path / "cpueSeabream.csv").write_text("Yr,A,B\n2010,1,NA\n2011,2,3\n")
    (tmp_path / "seSeabream.csv").write_text("Yr,B,A\n2011,0.3,0.2\n2010,0,0.1\n")
    assert is_jabba_folder(tmp_path)
    data, warnings = read_jabba(tmp_path, "kg")
    assert rows(data.indices) == [[2010, "A", 1, 0.1], [2011, "A", 2, 0.2], [2011, "B", 3, 0.3]]
    assert (data.catch["catch"].tolist(), warnings) == ([0.005, 0.006, 0.001, 0.002], ())
    (tmp_path / "seSeabream.csv").write_text("Yr,Bb,A\n2011,0.3,-2\n")
    with pytest.raises(
        InputError, match=r"(?s)'Bb' is not in cpue.*row 2, column 'A': the standard error is -2"
    ):
        read_jabba(tmp_path)


def test_jabbas_swordfish(reference):
    data, _ = read_jabba(reference / "production" / "swordfish-jabba")
    assert data.years == range(1950, 2016)
    assert data.indices["se_log"].notna().all()


def test_corrupted_files_give_data_or_a_clear_error(load):
    samples = {
        "catch_csv": [LONG, WIDE, FORMS["years across"], FORMS["wide with totals"]],
        "indices_csv": ["year,index,value,cv\n2010,S,1,0.2\n2011,S,2,0.3\n", "year,S,cv,T\n2010,1,0.2,3\n"],
        "lengths_csv": ["year,fleet,sex,n,50,60\n2011,A,f,5,1,2\n2011,A,m,5,1,2\n"],
        "assessment_yml": [
            "format: 1\nstock: &s {name: x}\nfleets:\n  A: {<<: {gear: y}}\ntables: {catch: {}}\n"
        ],
    }
    random_ = random.Random(1)
    pieces = [
        "",
        ",",
        ";",
        '"',
        "\n",
        "-",
        "0",
        "NA",
        "1e999",
        ".",
        " ",
        "total",
        "é",
        ":",
        "*s",
        "[",
        "year",
    ]
    refused = 0
    for _ in range(150):
        name = random_.choice(list(samples))
        text = random_.choice(samples[name])
        for _ in range(random_.randint(1, 3)):
            at = random_.randrange(len(text))
            text = text[:at] + random_.choice(pieces) + text[at + random_.randint(0, 5) :]
        try:
            assert (load(**{name: text}).data.catch["catch"] >= 0).all()
        except InputError as error:
            refused += 1
            assert all(name.split("_")[0] in problem or "assessment" in problem for problem in error.problems)
    assert 50 < refused < 150
