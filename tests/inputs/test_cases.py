"""Small made-up assessments, as people keep them, through `check` and `import`."""

import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner
from sheets import totals

from stockpaper.cli import main
from stockpaper.inputs.loading import load_assessment

CASES = Path(__file__).parent / "cases"
LONGLINE, BOTH = {"Longline": 7600}, {"Longline": 7600, "Gillnet": 800}


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)))


@pytest.mark.parametrize(
    ("case", "catch", "index", "cv", "warning"),
    [
        ("effort-column", BOTH, "Trawl", 0.2, "'Effort' was taken for fishing effort"),
        ("lower-upper-columns", LONGLINE, "Trawl", None, "'Lower' was taken for a limit"),
        ("landings-discards-catch", {"Landings": 7600, "Discards": 800}, "Trawl", 0.2, "the total of"),
        ("catch-and-cpue-sheet", {"Catch": 7600}, "CPUE", None, "'CPUE' was taken for an index"),
        ("thousand-tonnes-heading", LONGLINE, "Trawl", 0.2, None),
        ("cv-percent-small", LONGLINE, "Trawl", 0.04, None),
        ("cv-percent-column", LONGLINE, "Trawl", 0.2, None),
        ("index-without-name", LONGLINE, "Index", 0.2, None),
        ("index-named-survey", LONGLINE, "Survey", 0.2, None),
        ("decimal-years", LONGLINE, "Trawl", 0.2, "2010, month 4"),
        ("split-years", LONGLINE, "Trawl", 0.2, "2010/11 is 2010"),
        ("full-width-unit", BOTH, "Trawl", 0.2, None),
        ("curve-letter-case", LONGLINE, "Trawl", 0.2, None),
    ],
)
def test_a_case_gives_the_right_values(case, catch, index, cv, warning):
    assessment = load_assessment(CASES / case)
    data = assessment.data
    assert (totals(assessment), data.years, data.index_names) == (catch, range(2010, 2022), (index,))
    assert data.indices["value"].mean() == pytest.approx(1.129, abs=5e-4)
    assert data.indices["cv"].isna().all() if cv is None else data.indices["cv"][0] == cv
    assert data.indices["month"].eq(4).all() == (case == "decimal-years")
    assert warning in assessment.warnings[0] if warning else not assessment.warnings
    assert assessment.settings.production.curve == "schaefer"


def test_quarters():
    summed = load_assessment(CASES / "quarter-column")
    assert (summed.data.catch["catch"][0], totals(summed)) == (300, {"Longline": 4100})
    [warning] = load_assessment(CASES / "quarters-as-years").warnings
    assert "cycle of four" in warning and "may be quarters" in warning and "annual" in warning


def test_uncalculated_formulas():
    outcome = run("check", CASES / "uncalculated-formulas")
    assert (outcome.exit_code, "cell C2" in outcome.output, "recalculate" in outcome.output) == (
        2,
        True,
        True,
    )


def test_check_says_what_each_column_was_taken_for():
    lines = [" ".join(line.split()) for line in run("check", CASES / "effort-column").output.splitlines()]
    assert "catch.csv Longline catch of Longline t" in lines
    assert "catch.csv Effort not used: fishing effort" in lines
    assert "indices.csv CV coefficient of variation of Trawl" in lines


def test_import_matches_jabbas_errors(tmp_path):
    outcome = run("import", CASES / "jabba-se-names", tmp_path)
    assert "standard error of the logarithm of JPN" in outcome.output
    indices = load_assessment(tmp_path / "data" / "jabba-se-names").data.indices
    assert dict(zip(indices["index"], indices["se_log"], strict=True)) == {"JPN": 0.15, "TWN": 0.25}


def test_import_keeps_split_years_and_the_users_word(tmp_path):
    source = tmp_path / "hake"
    source.mkdir()
    shutil.copy(CASES / "split-years" / "indices.csv", source)
    (source / "catch.csv").write_text("Year,Line (kt),Trawl days (x)\n2010/11,1,5\n2011/12,2,7\n")
    assert '--column "catch.Trawl days (x)=catch"' in run("import", source, tmp_path / "p").output
    assert run("import", source, tmp_path / "p", "--column", "catch.Trawl days (x)=kg").exit_code == 0
    imported = load_assessment(tmp_path / "p" / "data" / "hake")
    assert (totals(imported), imported.year_labels(2010)) == (
        {"Line": 3000, "Trawl days (x)": 0.012},
        "2010/11",
    )


def test_choices_are_read_in_any_letter_case(load):
    settings = load(
        "indices: {S: {units: Numbers, label: Biomass}}\nruns: {Ref: {model: PRODUCTION}}\n"
        "production:\n  curve: FOX\n  r: {distribution: LogNormal, median: 0.3, sd_log: 0.5}\n"
        "  k: {distribution: Log uniform, min: 1, max: 9, units: T}\n"
    ).settings
    production, index = settings.production, settings.indices["S"]
    assert (production.curve, production.r.distribution, production.k.units) == (
        "fox",
        "lognormal",
        "t",
    )
    assert (index.units, index.label, settings.runs["Ref"].model) == ("numbers", "Biomass", "production")


def test_the_form_of_a_curve_is_read_in_any_letter_case(root):
    model = load_assessment(root / "data" / "simulated-shark").settings.age_structured
    tree = model.model_dump()
    for curve in tree["length_selectivity"].values():
        curve["form"] = curve["form"].upper()
    assert tree["length_selectivity"] and type(model).model_validate(tree) == model
