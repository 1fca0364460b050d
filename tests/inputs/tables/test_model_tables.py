"""Seasons, super-periods, partitions, and the tables that the age-structured model's settings call for."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from stockpaper.fitting.production.series import index_series
from stockpaper.fitting.production.validate import problems as production_problems
from stockpaper.inputs.data import COLUMNS, Data, cv_of, tidy, with_seasonal_catch
from stockpaper.inputs.differences import data_changes, list_data
from stockpaper.inputs.findings import Findings
from stockpaper.inputs.selection import select_data
from stockpaper.inputs.settings.run import RunSettings
from stockpaper.inputs.settings.tables import TableFiles
from stockpaper.inputs.tables.needs import needs_of
from stockpaper.inputs.tables.read import read_tables
from stockpaper.inputs.tables.values import Names
from stockpaper.inputs.writing import table_files

NAN = float("nan")
HALVES = {"seasons": [6, 6]}
ANNUAL = "year,fleet,catch,units\n2010,A,5,t\n2011,A,6,t\n"
SEASONAL = "year,season,fleet,catch,units\n2010,1,A,1,t\n2010,2,A,2,t\n2011,1,A,3,t\n2011,2,A,4,t\n"
EVERYTHING = HALVES | {
    "discards": {"A": {}},
    "mean_sizes": {"A": {}},
    "size_frequencies": {"girth": {}, "weight": {}},
    "weights_at_age": True,
    "selectivity": [{"peak": {"link": {"variable": "SST"}}}],
    "indices": {"Recruits": {"likelihood": "Normal"}},
}


@pytest.fixture
def read(tmp_path):
    """The data and the findings, for a section `age_structured` and tables by name."""

    def read(model, options=None, **tables):
        for path in tmp_path.iterdir():
            path.unlink()
        for name, text in ({"catch": SEASONAL if "seasons" in (model or {}) else ANNUAL} | tables).items():
            (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
        findings, needs = Findings(), needs_of({"age_structured": model, "tables": options})
        return read_tables(tmp_path, TableFiles(**options or {}), Names(), findings, needs), findings

    return read


def table(name, columns, *rows, **shared):
    return tidy(name, pd.DataFrame(rows, columns=columns.split()).assign(**shared))


@pytest.fixture(scope="module")
def odd():
    """Every table, with the oddities of Stock Synthesis's files."""
    catch = [
        (year, season, fleet, 0.1 * season * year * (fleet == "A"), units, 0.2 if year == 2 else NAN)
        for fleet, units in (("A", "t"), ("B", "thousand_fish"))
        for year in (1, 2, 3)
        for season in (1, 2)
    ]
    indices = table(
        "indices",
        "year index value se_log season month use super_period super_weight",
        (1, "CPUE", 1e-12, 100, 1, NAN, True, 0, 1),
        (1, "CPUE", 1.234, NAN, 2, NAN, False, 0, 1),
        (2, "CPUE", 2, 0.1, 1, 2.5, True, 1, 0.25),
        (3, "CPUE", 1, 0.1, 2, 8, False, 1, 0.75),
        (1, "Recruits", -0.4, 12, 1, 1, True, 0, 1),
        (2, "Recruits", 0, 0.3, 1, 1, True, 0, 1),
    )
    samples = [
        (2, 1, 1, "retained", True, 0, 10, 0.5),
        (2, 1, 1, "retained", True, 0, 12.5, 0),
        (2, 2, 2, "discarded", True, 7, 10, 1 / 3),
        (3, 1, 1, "discarded", False, 7, 10, 0),
    ]
    sample, shared = "year sample season partition use super_period", {"fleet": "A", "sample_size": 9.5}
    sizes = [(*row, "girth") for row in samples] + [(2, 1, 1, "whole", True, 0, 0.05, 2, "weight")]
    weights = [
        (year, 2, "female", series, age, age * 1.125)
        for series in ("fecundity", "B")
        for year in (1, 9)
        for age in (0, 1)
    ]
    return Data(
        **with_seasonal_catch(
            pd.DataFrame(catch, columns=["year", "season", "fleet", "catch", "units", "se_log"])
        ),
        indices=indices.assign(cv=cv_of(indices["se_log"])),
        lengths=table("lengths", f"{sample} length frequency", *samples, **shared),
        ages=table("ages", f"{sample} age frequency", *samples, **shared),
        size_at_age=table("size_at_age", f"{sample} age mean_length", *samples, **shared),
        size_frequencies=table("size_frequencies", f"{sample} size frequency method", *sizes, **shared),
        discards=table("discards", "year value error use", (1, 0, 0.1, True), (2, 3, NAN, False), fleet="A"),
        mean_sizes=table("mean_sizes", "year measure value cv month", (1, "length", 80, 0.1, 7), fleet="B"),
        environment=table("environment", "year value", (0, -1.5), (7, 0), variable="SST"),
        weights_at_age=table("weights_at_age", "year season sex series age value", *weights),
    )


def test_every_table_reads_back_as_it_was_written(read, odd):
    files = {name.removesuffix(".csv"): text for name, text in table_files(odd).items()}
    again, findings = read(EVERYTHING, **files)
    assert not findings.problems and again.digest == odd.digest
    for name in set(COLUMNS) - {"size_frequencies"}:
        assert_frame_equal(again.tables[name], odd.tables[name], check_exact=True)
    [warning] = findings.warnings
    assert "indices.csv, row 2: `se_log` is above 5" in warning
    assert again.catch["catch"].tolist() == [0.3, 0.6, 0.9, 0, 0, 0]


def test_a_cut_takes_whole_super_periods_and_spares_what_projections_need(odd):
    cut = odd.until(2)
    assert cut.indices.query("index == 'CPUE'")["year"].tolist() == [1, 1]
    assert cut.lengths["sample"].tolist() == [1, 1] and cut.seasonal_catch["year"].max() == 2
    assert cut.environment.equals(odd.environment) and cut.weights_at_age.equals(odd.weights_at_age)
    early = select_data(odd, RunSettings(indices={"CPUE": {"last_year": 2}}))
    assert not early.indices["super_period"].any()


def test_a_late_fleet_repeats_each_season(read):
    others = "".join(f"{year},{season},B,1,t\n" for year in (2010, 2011, 2012) for season in (1, 2))
    data, _ = read(HALVES, catch=SEASONAL + others)
    seen = select_data(data, RunSettings(data={"carry_forward_catch": True}))
    assert seen.seasonal_catch.query("fleet == 'A'")["catch"].tolist() == [1, 2, 3, 4, 3, 4]
    assert seen.catch.query("fleet == 'A'")["catch"].tolist() == [3, 7, 7]


def test_a_record_sees_catch_move_between_seasons_and_any_value_of_a_year(odd):
    catch = odd.seasonal_catch.assign(season=np.where(odd.seasonal_catch.index < 2, [2, 1] * 6, [1, 2] * 6))
    indices = odd.indices.assign(value=odd.indices["value"].replace(1.234, 2.468))
    other = Data(**odd.tables | {"seasonal_catch": catch, "indices": indices})
    changes = data_changes(list_data(odd), list_data(other))
    assert [(each.table, each.year, each.relative_size) for each in changes] == [
        ("catch", 1, 0),
        ("indices", 1, 0.5),
    ]
    assert other.digest != odd.digest


def test_data_that_use_none_of_this_keep_their_digest(root, read):
    names = ("catch", "indices", "lengths")
    data, _ = read(
        None, **{name: (root / f"tests/workflows/format-1/{name}.csv").read_text() for name in names}
    )
    assert data.digest.startswith("296edb3b")
    assert Data(data.catch, data.indices.drop(columns="season"), data.lengths).digest == data.digest


@pytest.mark.parametrize(
    ("seasons", "text", "expected", "warning"),
    [
        (
            [3] * 4,
            "\ufeffYear;Quarter;A (kg)\n2010;Q1;500\n;Q2;1500,5\n;Q3;0\n;Q4;0\n;Total;2000,5\n",
            [0.5, 1.5005, 0, 0],
            "",
        ),
        ([6, 6], "year,A (t)\n2010 Q1,1\n2010 Q2,2\n2010 Q3,4\n2010 Q4,8\n", [3, 12], "were summed"),
        ([2, 10], "year,month,A (t)\n2010,1,1\n2010,Feb,2\n2010,3,4\n", [3, 4], "were summed"),
        ([6, 6], "fleet (t),season,2010,2011,2012\nA,1,1,2,3\nA,2,4,5,6\n", [1, 4, 2, 5, 3, 6], ""),
        ([6, 6], "year,season,A (t)\n2010,1,NA\n2010,2,3\n", [3], "some seasons is missing for A (2010)"),
    ],
)
def test_catch_is_brought_to_the_models_seasons(read, seasons, text, expected, warning):
    data, findings = read({"seasons": seasons}, catch=text)
    assert not findings.problems and data.seasonal_catch["catch"].tolist() == expected
    assert data.catch["catch"].sum() == pytest.approx(sum(expected))
    assert [warning in text for text in findings.warnings] == [True] * bool(warning)


def test_a_quarter_is_a_season_and_needs_no_sample_number(read):
    catch = "year,season,A (t)\n" + "".join(f"2010,{season},1\n" for season in (1, 2, 3, 4))
    lengths = "year,quarter,fleet,sample_size,50,60\n2010,3,A,9,1,2\n2010,1,A,8,3,4\n"
    indices = "year,quarter,X\n2010,4,2\n2010,1,1\n"
    data, findings = read({"seasons": [3] * 4}, catch=catch, lengths=lengths, indices=indices)
    assert data.lengths[["sample", "season"]].drop_duplicates().to_numpy().tolist() == [[1, 1], [2, 3]]
    assert data.indices["season"].tolist() == [1, 4] and data.indices["month"].isna().all()
    assert not findings.warnings


def test_months_of_an_index_stay_apart_only_if_the_settings_say_so(read):
    text = "year,index,value,cv,month\n2010,X,3,0.1,9\n2010,X,1,0.1,3\n2010,Y,1,0.1,3\n2011,Y,2,0.1,3\n"
    assert read(None, indices=text)[0].indices["value"].tolist() == [2, 1, 2]
    assert read({}, indices=text)[0].indices["value"].tolist() == [2, 1, 2]
    data, findings = read({}, {"indices": {"within_a_year": "apart"}}, indices=text)
    assert data.indices["value"].tolist() == [1, 3, 1, 2] and "fits each at its month" in findings.warnings[0]
    prior = {"distribution": "lognormal", "median": 0.2, "sd_log": 0.5}
    model = {"curve": "schaefer", "r": prior, "k": prior | {"median": 99, "units": "t"}}
    [problem] = production_problems(RunSettings(production=model), data)
    assert "X has several values in 2010" in problem and "production.indices" in problem
    settings = RunSettings(production=model | {"indices": {"Y": {}}})
    assert not production_problems(settings, data) and np.isnan(index_series(settings, data).value[0]).all()


def test_a_normal_index_has_a_plain_standard_error(read):
    model, text = {"indices": {"x": {"likelihood": "normal"}}}, "year,index,value,{}\n2010,X,-40,{}\n"
    assert read(model, indices=text.format("cv", 0.25))[0].indices["se_log"].tolist() == [10]
    options = {"indices": {"columns": {"SE": "se"}}}
    assert read(model, options, indices=text.format("SE", 7))[0].indices["se_log"].tolist() == [7]


def test_what_no_setting_calls_for_is_left_as_it_was(read):
    lengths = "year,fleet,season,partition,length,frequency,sample_size\n2010,A,3,2,50,1,9\n"
    data, findings = read({}, discards="notes of a meeting", lengths=lengths)
    assert data.discards.empty and data.lengths[["season", "partition"]].to_numpy().tolist() == [[1, "whole"]]
    assert "discards.csv" not in findings.files and len(findings.warnings) == 3
    assert (
        "discards.csv is not read" in findings.warnings[2]
        and "`age_structured.discards`" in findings.warnings[2]
    )
    data, _ = read({}, {"environment": {"file": "sea.csv"}}, sea="Year;SST;PDO\n1950;-0,5;\n2030;1;2\n")
    assert data.environment.to_numpy().tolist() == [[1950, "SST", -0.5], [2030, "SST", 1], [2030, "PDO", 2]]


INDEX = "year,index,value,use,super_period\n"
SAMPLE = "year,fleet,sample,partition,length,frequency,sample_size\n"
WEIGHTS = {"weights_at_age": True}


@pytest.mark.parametrize(
    ("model", "name", "text", "message"),
    [
        (HALVES, "catch", ANNUAL, "has the catch by year, but the model has 2 seasons. Add a `season`"),
        (HALVES, "catch", SEASONAL + "2011,3,A,1,t\n", "row 6: the season is '3', but the model has 2"),
        (HALVES, "catch", SEASONAL + "2011,,A,7,t\n", "row 6: the catch of A in 2011 has no season"),
        (HALVES, "catch", SEASONAL + "2011,2,A,4,t\n", "rows 5 and 6: fleet A in 2011 is given twice"),
        (HALVES, "catch", SEASONAL + "2011,S2,A,4,t\n", "other rows in season 2 of 2011"),
        ({"seasons": [2, 10]}, "catch", "year,quarter,A (t)\n2010,1,1\n", "does not lie within one"),
        (
            HALVES,
            "indices",
            "year,season,X\n2010,2,1\n2010,2,3\n",
            "rows 2 and 3: index X in 2010 is given twice",
        ),
        ({}, "indices", INDEX + "2010,X,0,true,0\n", "must be above zero"),
        (
            {},
            "indices",
            INDEX + "2010,X,1,true,1\n2011,X,1,true,1\n",
            "super-period 1 of X has 2 observations",
        ),
        ({}, "indices", INDEX + "2010,X,1,true,1\n2011,X,,false,1\n", "row 3: this has no value"),
        (
            {},
            "lengths",
            SAMPLE + "2010,A,1,whole,5,1,9\n2010,A,1,retained,6,1,9\n",
            "differ in their `partition`",
        ),
        ({"discards": {"A": {}}}, "effort", "year,A\n2010,1\n", "has no discards.csv, which `age_structured"),
        (
            {"discards": {}},
            "discards",
            "year,fleet,value,error\n2010,A,1,\n",
            "row 2: `error` must be above zero",
        ),
        ({"discards": {}}, "discards", "year,fleet,value,error\n2010,Z,1,1\n", "'Z' is not a fleet"),
        ({"discards": {}}, "discards", "year,fleet,value,error,units\n2010,A,1,1,kg\n", "Convert the values"),
        (
            {"discards": {}},
            "discards",
            "year,season,fleet,value,error\n2010,2,A,1,1\n",
            "model has one season",
        ),
        ({"mean_sizes": {}}, "mean_sizes", "year,fleet,measure,value,cv\n2010,A,age,1,1\n", "weight, length"),
        (
            {"size_frequencies": {"girth": {}}},
            "size_frequencies",
            "year,fleet,method,n,5,6\n2010,A,grith,9,1,2\n",
            "Did you mean 'girth'?",
        ),
        (
            {"link": {}},
            "environment",
            "year,SST\n2010,1\n2010,2\n",
            "rows 2 and 3: SST in 2010 is given twice",
        ),
        (
            WEIGHTS,
            "weights_at_age",
            "year,series,0,1\n2010,population,0,1\n",
            "Did you mean 'population_mid'?",
        ),
        (
            WEIGHTS,
            "weights_at_age",
            "year,series,age,value\n2010,A,0,0\n2010,A,1,1\n2011,A,1,1\n",
            "row 4: A (combined) in 2011 lacks the ages 0",
        ),
    ],
)
def test_a_mistake_is_told_with_its_place_and_mend(read, model, name, text, message):
    data, findings = read(model, **{name: text})
    assert data is None and findings.problems and all(message in each for each in findings.problems)


@pytest.mark.parametrize("heading", ["55", "5.5E+01", "550e-1", "\uff15\uff15", "L55", "55 CM"])
def test_a_bin_is_read_however_its_number_is_written(read, heading):
    data, findings = read(None, lengths=f"year,fleet,sample_size,50,{heading},60\n2010,A,9,1,2,3\n")
    assert data.lengths[["length", "frequency"]].to_numpy().tolist() == [[50, 1], [55, 2], [60, 3]]
    assert not findings.warnings


@pytest.mark.parametrize(
    "bins", ["<50,50,55", "50,NaN,60", "50,about 55,60", "50,55,60 or more", "50,c55,60"]
)
def test_a_bin_whose_heading_cannot_be_read_is_not_dropped(read, bins):
    _, findings = read(None, lengths=f"year,fleet,sample_size,{bins}\n2010,A,9,1,2,3\n")
    [problem] = findings.problems
    assert "lengths.csv, row 1" in problem and "seems to be a bin" in problem


def test_a_season_may_be_written_with_an_exponent(read):
    clean, _ = read(HALVES)
    data, findings = read(
        HALVES, catch=SEASONAL.replace("2010,1,", "2010,1E+00,").replace("1,2,", "1,2.0e0,")
    )
    assert not findings.problems and data.digest == clean.digest
