"""What stands beside the indices is never fitted as one, and their errors are read on the right scale."""

import numpy as np
import pytest
from sheets import CV, EFFORT, LONGLINE, OTHER, SURVEY, TRAWL, sheet

from stockpaper.errors import InputError
from stockpaper.inputs.tables.jabba import read_jabba

CATCH = sheet("Year,Longline (t)", LONGLINE)
LOW, HIGH = np.round(TRAWL * np.exp(-1.96 * CV), 2), np.round(TRAWL * np.exp(1.96 * CV), 2)


@pytest.fixture
def read(load):
    def indices(header, *columns, roles=""):
        settings = f"tables: {{indices: {{columns: {{{roles}}}}}}}"
        return load(settings, catch_csv=CATCH, indices_csv=sheet(header, *columns))

    return indices


@pytest.mark.parametrize(
    "limits",
    ["LCL,UCL", "2.5%,97.5%", "Trawl_lwr,Trawl_upr", "Lower 95% CI,Upper 95% CI", "LL,UL", "下限,上限"],
)
def test_limits_are_left_out(read, limits):
    assessment = read(f"Year,Trawl,{limits}", TRAWL, LOW, HIGH)
    assert (assessment.data.index_names, len(assessment.warnings)) == (("Trawl",), 2)


def test_other_columns_are_left_out(read):
    header = "Year,Nominal CPUE,Standardised CPUE,CV,SE,N,Hooks,Catch (t),% positive,SST,ln CPUE"
    columns = SURVEY, TRAWL, CV, CV * TRAWL, OTHER, EFFORT, LONGLINE, OTHER / 2, SURVEY + 12, np.log(TRAWL)
    assessment = read(header, *columns)
    assert assessment.data.indices[["value", "cv"]].to_numpy().T.tolist() == [list(TRAWL), list(CV)]
    assert len(assessment.warnings) == 8


def test_ordinary_indices_are_kept(read):
    names = [
        "US-Log",
        "LL",
        "Lower Bay",
        "Survey biomass (t)",
        "Age 1 index",
        "JPN (fish/1000 hooks)",
        "Mean CPUE",
    ]
    values = np.round(TRAWL * np.random.default_rng(3).lognormal(0, 0.2, (len(names), 12)), 2)
    assessment = read(",".join(["Year", *names]), *values)
    assert (list(assessment.data.index_names), assessment.warnings) == (names, ())


@pytest.mark.parametrize(
    ("header", "columns", "reason"),
    [
        ("Trawl,a,b", (TRAWL, LOW, HIGH), "'a' may be a limit of an interval around 'Trawl'"),
        ("Trawl,b", (TRAWL, np.full(12, 0.2)), "'b' is the same in every year"),
        ("Trawl,b", (TRAWL, np.round(TRAWL / TRAWL.mean(), 3)), "'b' is 0.885"),
        ("Net,b", (SURVEY, np.round(np.log(SURVEY), 3)), "'b' is the logarithm of 'Net'"),
        ("Trawl,Net,c,b", (TRAWL, SURVEY, OTHER, (TRAWL + SURVEY + OTHER) / 3), "'b' is the mean of"),
        ("Trawl,b", (TRAWL, LONGLINE), "'b' has the same numbers as the catch"),
        ("log(CPUE)", (np.log(SURVEY),), "may be on a log scale"),
        ("Trawl,SD", (TRAWL, CV), "the scale of the column 'SD' is unclear"),
        ("Trawl,CV (%)", (TRAWL, CV), "every value is below 1"),
    ],
)
def test_a_doubtful_column_stops_the_run(read, header, columns, reason):
    with pytest.raises(InputError) as caught:
        read(f"Year,{header}", *columns)
    assert any(reason in text and "tables.indices.columns" in text for text in caught.value.problems)


@pytest.mark.parametrize(
    ("header", "columns", "roles"),
    [
        ("Trawl,CV (%)", (TRAWL, CV * 100), ""),
        ("Índice,Coef. de variación (%)", (TRAWL, CV * 100), ""),
        ("Trawl,CV %", (TRAWL, [f"{cv:.0%}" for cv in CV]), ""),
        ("Trawl,SE (log)", (TRAWL, np.sqrt(np.log1p(CV**2))), ""),
        ("Trawl,SE", (TRAWL, CV * TRAWL), "SE: se"),
        ("Trawl,Var", (TRAWL, (CV * TRAWL) ** 2), "Var: variance"),
        ("ln CPUE,CV", (np.log(TRAWL), CV), "ln CPUE: log_index"),
        ("Fleet,Index,CV", (["Trawl"] * 12, TRAWL, CV), ""),
        ("Series,CPUE (kg/h),CV (%)", (["Trawl"] * 12, TRAWL, CV * 100), ""),
    ],
)
def test_an_index_and_its_error_on_any_scale(read, header, columns, roles):
    indices = read(f"Year,{header}", *columns, roles=roles).data.indices
    assert pytest.approx(np.array([TRAWL, CV]), rel=1e-5) == indices[["value", "cv"]].to_numpy().T


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("Year,Index 1,Index 2,CV 1,CV 2", (TRAWL, SURVEY, CV, CV / 2)),
        ("Year,Index 1,CV,Index 2,CV.1", (TRAWL, CV, SURVEY, CV / 2)),
        ("Year,JPN_cpue,TWN_cpue,TWN_cv,JPN_cv", (TRAWL, SURVEY, CV / 2, CV)),
        ("Year,JPN,,TWN,\n,CPUE,CV,CPUE,CV", (TRAWL, CV, SURVEY, CV / 2)),
    ],
)
def test_errors_go_to_their_own_index(read, header, columns):
    assert read(header, *columns).data.indices["cv"].tolist() == pytest.approx([*CV, *CV / 2])


@pytest.mark.parametrize(
    ("header", "expected"),
    [("SE.TWN,SE.JPN", 0.15), ("TWN_se,JPN_se", 0.15), ("CV TWN,CV JPN", np.sqrt(np.log1p(0.15**2)))],
)
def test_jabbas_errors_under_their_own_headings(tmp_path, header, expected):
    (tmp_path / "catch.csv").write_text(CATCH)
    (tmp_path / "cpue.csv").write_text(sheet("Year,JPN,TWN", TRAWL, SURVEY))
    (tmp_path / "se.csv").write_text(sheet(f"Year,{header}", [0.25] * 12, [0.15] * 12))
    indices = read_jabba(tmp_path)[0].indices
    assert indices["se_log"][indices["index"] == "JPN"].tolist() == pytest.approx([expected] * 12)


@pytest.mark.parametrize("heading", ["Obs CPUE", "Observed", "Geometric mean"])
def test_the_observed_index_beside_the_standardised_one(read, heading):
    with pytest.raises(InputError, match="may be the nominal version"):
        read(f"Year,{heading},Std CPUE", SURVEY, TRAWL)


def test_an_index_whose_units_change(problems):
    text = "Year,Index,Value,Units\n2010,A,2,t\n2011,A,2100,kg\n"
    assert "'Units' changes within one series" in problems(indices_csv=text)[0]


def test_jabbas_errors_on_another_scale(tmp_path):
    (tmp_path / "catch.csv").write_text(CATCH)
    (tmp_path / "cpue.csv").write_text(sheet("Year,JPN (kg/set)", SURVEY))
    (tmp_path / "cv.csv").write_text(sheet("Year,JPN", [0.4] * 12))
    assert read_jabba(tmp_path)[0].indices["se_log"].tolist() == pytest.approx([np.log(1.16) ** 0.5] * 12)
    (tmp_path / "cv.csv").unlink()
    (tmp_path / "se.csv").write_text(sheet("Year,JPN (kg/set)", [0.4] * 12))
    assert "is in kg/set, but was read as a relative error" in " ".join(read_jabba(tmp_path)[1])
    (tmp_path / "se.csv").write_text(sheet("Year,JPN (kg/set)", [1.8] * 12))
    with pytest.raises(InputError, match="is in kg/set"):
        read_jabba(tmp_path)
