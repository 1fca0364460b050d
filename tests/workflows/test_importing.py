"""`stockpaper import` gives a project whose fit is that of the files that it came from."""

import jax
import numpy as np
import pandas as pd
import pytest
import yaml
from click.testing import CliRunner
from ss3_models import made_up

from stockpaper.analyses.study import Study
from stockpaper.cli import main
from stockpaper.fitting.age_structured.assembly.problem import assemble
from stockpaper.fitting.age_structured.fit import evaluate
from stockpaper.fitting.age_structured.validate import problems
from stockpaper.inputs.loading import load_assessment
from stockpaper.runs.cache import job_key
from stockpaper.runs.executors import choose_executor
from stockpaper.workflows.importing import read_source, write_import

MODELS = ["np-blue-shark-fixed", "np-blue-shark-lengths", "na-blue-shark-run6", "simple-small"]
REAL_MODELS = (
    *("bsh-np-2022", "bsh-natl-2023", "bsh-satl-2023", "bsh-swpo-2022", "bsh-io-2021", "sma-natl-2017"),
    *("sma-np-2018", "sandbar-sedar54", "dogfish-bc-2024", "dogfish-us-2011", "big-skate-2019"),
    *("alb-satl-2020", "alb-satl-2026", "alb-io-2019", "pbf-2024", "bet-wcpo-1region", "swo-io-2020"),
    *("swo-natl-2022", "swo-np-2023", "whm-atl-2019", "mls-io", "pollack", "boarfish", "ex-simple-324"),
    *(
        "ex-three-area-nomove",
        "ex-simple-with-discard",
        "simple-fixed-deviations",
        "simple-forecast-recruits",
    ),
)


def run(*arguments):
    return CliRunner().invoke(main, ["import", *map(str, arguments)], catch_exceptions=False)


def imported(source, directory, *options):
    outcome = run(source, directory, *options)
    assert outcome.exit_code == 0, outcome.output
    (folder,) = (path.parent for path in directory.glob("data/*/assessment.yml"))
    return folder


def key(folder):
    """A hash of everything that a fit depends on."""
    return job_key(Study.open(folder, cache=False).job("base"))


def contents(directory):
    return {path: path.read_bytes() for path in directory.rglob("*") if path.is_file()}


def wide_tables(folder, errors="Year,early,late\n2001,0.2,\n2002,0.3,\n2003,,0.1\n2004,,\n"):
    folder.mkdir()
    (folder / "catch.csv").write_text("Year,Line,Net\n2001,100,0\n2002,150,20\n2003,200,50\n2004,120,10\n")
    (folder / "cpue.csv").write_text("Year,early,late\n2001,1.2,NA\n2002,1.1,NA\n2003,NA,31\n2004,NA,28\n")
    if errors:
        (folder / "se.csv").write_text(errors)
    return folder


@pytest.mark.filterwarnings("ignore::stockpaper.errors.StockpaperWarning")
@pytest.mark.parametrize("model", MODELS)
def test_an_imported_model_makes_the_same_job(tmp_path, reference, model):
    source = reference / "ss3" / model
    assert key(imported(source, tmp_path)) == key(source)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::stockpaper.errors.StockpaperWarning")
@pytest.mark.parametrize("model", MODELS)
def test_an_imported_models_paper_renders(tmp_path, reference, model, monkeypatch):
    imported(reference / "ss3" / model, tmp_path)
    monkeypatch.chdir(tmp_path)
    outcome = CliRunner().invoke(main, ["render", "--to", "html", "--engine", "builtin"])
    assert outcome.exit_code == 0, outcome.output
    page = (tmp_path / "_output" / "index.html").read_text(encoding="utf-8")
    assert "Summary of the diagnostics" in page and model in page


def real_model(name):
    """One each with seasons, areas and discards is quick enough for every run of the tests."""
    quick = name in ("swo-np-2023", "ex-three-area-nomove", "ex-simple-with-discard")
    return pytest.param(name, marks=() if quick else pytest.mark.slow)


def imported_as_read(source, directory):
    """Without the check against Stock Synthesis's output, which compiles the model."""
    assessment = read_source(source)
    return assessment, write_import(assessment, directory)


def assembled(assessment):
    job = Study(assessment, None, choose_executor(1, None)).job("base")
    assert not problems(job.settings, job.data)
    return assemble(job.settings, job.data)


@pytest.mark.filterwarnings("ignore::stockpaper.errors.StockpaperWarning")
@pytest.mark.parametrize("model", list(map(real_model, REAL_MODELS)))
def test_an_imported_real_model_has_the_same_arrays(tmp_path, reference, model):
    source, folder = imported_as_read(reference / "ss3-real" / model, tmp_path)
    theirs, ours = assembled(source), assembled(load_assessment(folder))
    assert ours.ledger.free == theirs.ledger.free and ours.ledger.values == theirs.ledger.values
    assert ours.settings.constants == theirs.settings.constants
    jax.tree.map(np.testing.assert_array_equal, ours.model, theirs.model)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::stockpaper.errors.StockpaperWarning")
def test_an_imported_seasonal_model_takes_next_years_rows(tmp_path, reference):
    source, folder = imported_as_read(reference / "ss3-real" / "swo-np-2023", tmp_path)
    last = source.data.years[-1]
    for name in ("catch", "indices", "lengths"):
        table = pd.read_csv(folder / f"{name}.csv", dtype=str)
        newest = table[table["year"] == str(last)].assign(year=last + 1)
        newest.to_csv(folder / f"{name}.csv", mode="a", header=False, index=False)
    study = Study.open(folder, cache=False, jobs=1)
    job = study.job("base", start=source.solution.estimates)
    result, before = evaluate(job), assembled(source)
    assert result.converged, result.problems
    fleets = result.tables["fleet_seasons"].query("year == @last + 1").set_index(["fleet", "season"])
    given = source.data.seasonal_catch.query("year == @last").set_index(["fleet", "season"])["catch"]
    in_tonnes = fleets.index.get_level_values("fleet").isin(source.data.catch.query("units == 't'")["fleet"])
    taken = fleets["catch_t"].where(in_tonnes, fleets["catch_thousands"])
    assert taken[given.index].to_numpy() == pytest.approx(given.to_numpy(), rel=1e-3)
    assert len(result.parameters) == len(before.ledger.free) + 1  # a recruitment deviation


def test_the_files_are_tidy_and_readable(tmp_path):
    source = made_up(tmp_path / "model")
    folder = imported(source, tmp_path / "project", "--stock", "Made-up: shark")
    assert folder.name == "made-up-shark"
    assert key(folder) == key(source)
    assert load_assessment(folder).settings.stock.name == "Made-up: shark"
    assert (folder / "catch.csv").read_text().startswith("year,fleet,catch,units\n2001,Line,60,t\n")
    assert (folder / "indices.csv").read_text().startswith("year,index,value,se_log,month\n2001,Survey,10.2,")
    text = (folder / "age_structured.yml").read_text()
    assert "  peak: {value: 38, min: 20, max: 80, phase: 2}\n" in text
    assert yaml.safe_load(text)["length_selectivity"]["Survey"] == "Line"
    assert "data/made-up-shark" in (tmp_path / "project" / "index.qmd").read_text()


@pytest.mark.parametrize("name", ["1e3", "007", "no", "NA", "default", "a:b,c", "=A1", "延縄", '"x"', "a.b"])
def test_a_fleets_name_survives(tmp_path, name):
    source = made_up(tmp_path / "model", {"fleet 1": f"1 -1 1 1 0 {name}"})
    folder = imported(source, tmp_path / "project")
    assert load_assessment(folder).data.fleets == (name, "Net")
    assert key(folder) == key(source)


def test_a_name_that_would_be_misread_is_refused(tmp_path):
    outcome = run(made_up(tmp_path / "model", {"fleet 1": "1 -1 1 1 0 Total"}), tmp_path / "project")
    assert outcome.exit_code == 2
    assert "plain name" in outcome.output
    assert not (tmp_path / "project").exists()


def test_nothing_is_overwritten(tmp_path):
    source, project = made_up(tmp_path / "model"), tmp_path / "project"
    (imported(source, project) / "catch.csv").write_text("mine")
    before = contents(tmp_path)
    assert run(source, project).exit_code == 2
    assert contents(tmp_path) == before


def test_what_cannot_be_imported(tmp_path, root):
    refused = made_up(tmp_path / "model", {"recruitment curve": "8"})
    for arguments, words in [
        ([tmp_path / "nothing"], "does not exist"),
        ([tmp_path], "neither a starter.ss nor tables"),
        ([root / "data" / "np-mako"], "already"),
        ([refused], "which stockpaper does not have"),
        ([refused, "--units", "kg"], "Leave out --units"),
    ]:
        outcome = run(*arguments, tmp_path / "project")
        assert (outcome.exit_code, words in outcome.output) == (2, True), outcome.output
        assert not (tmp_path / "project").exists()


def test_wide_tables_get_jabbas_default_model(tmp_path):
    outcome = run(wide_tables(tmp_path / "tables"), tmp_path / "project", "--units", "kg")
    assert "not about this stock" in outcome.output
    assert "was given 0.3" in outcome.output
    study = Study.open(tmp_path / "project" / "data" / "tables", cache=False)
    study.check()
    assert study.data.catch["catch"].sum() == pytest.approx(0.65)
    assert study.data.indices["se_log"].tolist() == [0.2, 0.3, 0.1, 0.3]
    k = study.settings.production.k
    assert (k.median, k.sd_log, k.units) == (8 * 0.25, 0.833, "t")


def test_wide_tables_in_numbers_with_no_errors(tmp_path):
    folder = imported(
        wide_tables(tmp_path / "tables", None), tmp_path / "project", "--units", "thousand_fish"
    )
    study = Study.open(folder, cache=False)
    study.check()
    production = study.settings.production
    assert (production.units, production.k.median, production.k.units) == ("fish", 2000, "thousand_fish")
    assert [index.cv for index in production.indices.values()] == [0.1, 0.1]


def test_swordfish_keeps_every_value(tmp_path, reference):
    source = reference / "production" / "swordfish-jabba"
    data = load_assessment(imported(source, tmp_path)).data
    assert data.catch["catch"].tolist() == pd.read_csv(source / "CatchSWO_SA.csv")["Catch"].tolist()
    for column, file in (("value", "cpueSWO_SA.csv"), ("se_log", "seSWO_SA.csv")):
        theirs = pd.read_csv(source / file, index_col="Year").stack().dropna()
        assert data.indices.set_index(["year", "index"])[column].to_dict() == pytest.approx(theirs.to_dict())
