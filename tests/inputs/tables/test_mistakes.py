"""What the tables mean, and how mistakes in them are reported."""

import pytest

from stockpaper.errors import InputError
from stockpaper.inputs import limits
from stockpaper.inputs.loading import load_assessment
from stockpaper.inputs.selection import carried_catch, select_data

HEADER = "year,fleet,catch,units\n"
LENGTHS = "year,fleet,sex,length,frequency,sample_size\n"


def catch(*rows):
    return HEADER + "".join(f"{row},t\n" for row in rows)


def test_a_catch_of_zero_is_data(load):
    assessment = load(catch_csv=catch("2010,A,0", "2011,A,5", "2012,A,0"))
    assert (assessment.data.catch["catch"].tolist(), assessment.warnings) == ([0, 5, 0], ())


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"catch_csv": catch("2010,A,1", "2012,A,1")}, "catch.csv: there is no catch for 2011."),
        ({"catch_csv": catch("2010,A,1", "2011,A,-999")}, "catch.csv, row 3: there is no catch for 2011."),
        ({"catch_csv": catch("2010,A,1", "2012,A,1", "2011,B,1")}, "fleet A has no catch for 2011."),
        ({"catch_csv": catch("2010,A,NA", "2011,A,1", "2010,B,1")}, "row 2: fleet A has no catch for 2010."),
        (
            {"catch_csv": catch("2010,A,1", "2011,A,1", "2010,a,2")},
            "rows 2 and 4: fleet A in 2010 is given twice",
        ),
        ({"catch_csv": catch("2010,A,-1")}, "row 2: the catch is -1."),
        ({"catch_csv": catch("2010,A,1,234")}, "row 2 has more cells than the header's 4"),
        ({"catch_csv": catch("2010.5,A,1", "2011,A,1")}, "row 2: '2010.5' is not a year"),
        ({"catch_csv": catch("2010,A,1") + "2011;A;1;t\n"}, "row 3: '2011;A;1;t' is not a year"),
        ({"catch_csv": catch("2010,A,1.5", "2011,A,2.5", '2012,A,"3,5"')}, "row 4: '3,5' does not have the"),
        ({"catch_csv": catch('2010,"A,1', "2011,A,1")}, "row 2: a quotation mark"),
        ({"catch_csv": "2010,A,1,t\n" + catch("2011,A,1")}, "row 1: this looks like data"),
        ({"catch_csv": HEADER + "2010,A,1,boxes\n"}, "`units` cannot be 'boxes'. Write t, kg, lb or fish"),
        ({"catch_csv": HEADER + "2010,A,1,t\n2011,A,1,fish\n"}, "rows 2 and 3: fleet A has catch both in"),
        ({"catch_csv": "Some kg were lost\nyear,A\n2010,1\n"}, "row 1 speaks of 'kg', but no units"),
        ({"catch_csv": "year,A,B,Total\n2010,,,9\n2011,1,2,3\n"}, "only a total is given for 2010"),
        ({"catch_csv": "year,A,A\n2010,1,2\n"}, "two columns are for 'A'"),
        ({"catch_csv": "year,flet,catch\n2010,A,1\n"}, "unknown column 'flet'. Did you mean 'fleet'?"),
        ({"catch_csv": "2010,A,1\n"}, "has no header"),
        ({"catch_csv": None}, "has no catch.csv"),
        ({"catch_csv": catch("2010,A,1"), "catch_tsv": ""}, "catch.csv and catch.tsv could each be"),
        ({"indices_csv": "year,index,value\n2010,S,0\n"}, "row 2: the index value for 2010 is 0"),
        ({"indices_csv": "year,S\n2010,1\n2011,-1\n"}, "row 3, column 'S': the index value for 2011 is -1"),
        ({"indices_csv": "year,index,value,cv\n2010,S,1,25\n"}, "`cv` is 25"),
        ({"indices_csv": "year,index,value,se\n2010,S,1,0.2\n"}, "the scale of the column 'se' is unclear"),
        ({"lengths_csv": LENGTHS + "2011,Aa,f,50,1,9\n"}, "'Aa' is not a fleet of the catch"),
        ({"lengths_csv": LENGTHS + "2011,A,f,50,1,9\n2011,A,m,50,1,8\n"}, "differ in their `sample_size`"),
        ({"lengths_csv": LENGTHS + "2011,A,f,50,1,9\n2011,A,f,50,1,9\n"}, "rows 2 and 3: length 50 of the"),
        ({"lengths_csv": LENGTHS + "2011,A,f,50,0,9\n"}, "has no fish"),
    ],
)
def test_a_mistake_is_named(problems, files, message):
    assert any(message in problem for problem in problems(**files))


def test_mistakes_in_every_file_are_reported_together(problems):
    found = problems(
        "projektion: {}\n",
        catch_csv=catch("2010,A,many", "2011,A,-2", "2013,A,1"),
        indices_csv="year,index,value\n2010,S,0\n",
    )
    assert [problem.split(":")[0] for problem in found] == [
        "assessment.yml, line 3, projektion",
        "catch.csv, row 2",
        "catch.csv, row 3",
        "catch.csv",
        "indices.csv, row 2",
    ]
    assert "Did you mean 'projection'?" in found[0]


def test_a_column_of_mistakes_is_cut_short(problems):
    found = problems(catch_csv=catch(*(f"{year},A,x" for year in range(1900, 2000))))
    assert len(found) == 25
    assert found[-1].endswith("There are 75 more like this.")


def test_indices_are_matched_by_year_and_cut_to_the_catch(load):
    assessment = load(indices_csv="year,index,value\n2015,S,5\n2013,S,3\n2009,S,9\n2011,S,1\n")
    assert assessment.data.indices[["year", "value"]].to_numpy().tolist() == [[2011, 1], [2013, 3]]
    [warning] = assessment.warnings
    assert "rows 2, 4: S in 2009, 2015 is outside the years of the catch, 2010 to 2014" in warning


@pytest.mark.parametrize(
    ("settings", "text", "message"),
    [
        ("", "year,A\n2010,1\n", "tonnes are assumed"),
        ("", "year,A (t),B (t),Total\n2010,10,20,90\n", "the total is not the sum"),
        ("", "year,fleet,catch,units,flag\n2010,A,1,t,ES\n", "the column 'flag' is not used"),
        ("fleets: {Longlin: {}}", catch("2010,Longline,1"), "Did you mean 'Longline'?"),
    ],
)
def test_a_doubt_draws_a_warning(load, settings, text, message):
    [warning] = load(settings, catch_csv=text).warnings
    assert message in warning


@pytest.mark.parametrize(("name", "doubted"), [("Survey1.", True), ("Survy1", True), ("Survey2", False)])
def test_a_name_mistyped_in_one_row_draws_a_warning(load, name, doubted):
    rows = "".join(f"{year},{name if year == 2012 else 'Survey1'},1\n" for year in range(2010, 2015))
    warnings = load(indices_csv="year,index,value\n" + rows).warnings
    assert ["row 4" in text and "If it is 'Survey1'" in text for text in warnings] == [True] * doubted


def test_a_name_in_full_width_letters_is_the_same_name(load):
    assert load(catch_csv=catch("2010,JP1,1", "2011,ＪＰ１,2")).data.catch["fleet"].tolist() == ["JP1"] * 2


PARTIAL = catch(
    *(f"{year},Prompt,{year - 2000}" for year in range(2010, 2017)),
    *("2014,Late,7", "2015,Late,8", "2015,Idle,0", "2010,Closed,4"),
)


def test_a_fleet_that_has_not_reported_the_new_year(load):
    assessment = load(catch_csv=PARTIAL)
    [warning] = assessment.warnings
    assert "newest years: Late (2016). " in warning and "carry_forward_catch" in warning
    assert carried_catch(assessment.data, assessment.settings) == {}
    assert len(select_data(assessment.data, assessment.settings).catch) == 11


def test_its_catch_can_be_carried_forward(load):
    assessment = load("data: {carry_forward_catch: true}", catch_csv=PARTIAL)
    assert assessment.warnings == ()
    assert carried_catch(assessment.data, assessment.settings) == {"Late": range(2016, 2017)}
    carried = select_data(assessment.data, assessment.settings)
    assert carried.digest == load(catch_csv=PARTIAL + "2016,Late,8,t\n").data.digest


@pytest.mark.parametrize("choice", ["terminal_year: 2015", "drop_years: 1"])
def test_an_earlier_terminal_year_gives_the_earlier_files(load, choice):
    now = load(f"data: {{{choice}, carry_forward_catch: true}}", catch_csv=PARTIAL)
    then = load(catch_csv=PARTIAL.replace("2016,Prompt,16,t\n", ""))
    assert select_data(now.data, now.settings).digest == then.data.digest


def test_a_terminal_year_needs_catch(problems):
    assert "2020 is outside the years of the catch" in problems("data: {terminal_year: 2020}")[0]


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"catch_csv": catch("201,A,1", "2011,A,1")}, "1,811 years (201 to 2011), and the limit is 1,000"),
        ({"catch_csv": catch(*(f"2010,F{n},1" for n in range(501)))}, "501 fleets or indices"),
        ({"catch_csv": "year" + ",A" * 2000 + "\n"}, "limit of 2,000 columns"),
        ({"lengths_csv": LENGTHS + "".join(f"2011,A,f,{n},1,9\n" for n in range(1001))}, "1,001 length bins"),
    ],
)
def test_limits(problems, files, message):
    assert message in problems(**files)[0]


@pytest.mark.parametrize(("limit", "message"), [("ROWS", "limit of 3 rows"), ("TABLE_BYTES", "larger than")])
def test_limits_on_a_file(problems, monkeypatch, limit, message):
    monkeypatch.setattr(limits, limit, 3)
    assert message in problems()[0]


def test_a_wrong_folder_points_to_the_right_one(root):
    with pytest.raises(InputError, match=r"Did you mean .*np-blue-shark"):
        load_assessment(root)
    with pytest.raises(InputError, match="does not exist"):
        load_assessment(root / "nowhere")
