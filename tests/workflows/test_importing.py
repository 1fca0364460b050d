"""`stockpaper import` gives a project whose fit is that of the files that it came from."""

import pandas as pd
import pytest
import yaml
from click.testing import CliRunner
from ss3_models import made_up

from stockpaper.analyses.study import Study
from stockpaper.cli import main
from stockpaper.inputs.loading import load_assessment
from stockpaper.runs.cache import job_key

MODELS = ["np-blue-shark-fixed", "np-blue-shark-lengths", "na-blue-shark-run6", "simple-small"]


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
    refused = made_up(tmp_path / "model", {"recruitment curve": "2"})
    for arguments, words in [
        ([tmp_path / "nothing"], "does not exist"),
        ([tmp_path], "neither a starter.ss nor tables"),
        ([root / "data" / "np-mako"], "already"),
        ([refused], "Ricker"),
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
