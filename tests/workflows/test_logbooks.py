"""From records to a paper: the command, and an assessment whose index and catch come from logbooks."""

import gzip
import json
import shutil
import zipfile

import numpy as np
import pandas as pd
import pytest
import seasonal_stock
import yaml
from logbooks import draw, fitted, index_of
from small_stock import edit, run

from stockpaper import InputError, Paper, Study
from stockpaper.analyses.bridge import Bridge
from stockpaper.fitting.cpue import fit as cpue_fit
from stockpaper.inputs.loading import load_assessment
from stockpaper.report.cpue import sections
from stockpaper.report.cpue.coastlines import land
from stockpaper.report.cpue.subject import subjects
from stockpaper.report.kit.elements import Figure

MODEL = {
    "records": "sets.csv",
    "formula": "shark ~ year + area + sst",
    "effort": "hooks",
    "family": "negative_binomial",
}
OPTIONS = ("--formula", MODEL["formula"], "--effort", "hooks", "--family", "Negative-Binomial")
SETS = draw()
PRODUCTION = {
    "units": "fish",
    "r": {"distribution": "lognormal", "median": 0.3, "sd_log": 0.2},
    "k": {"distribution": "log_uniform", "min": 20, "max": 2000, "units": "thousand_fish"},
    "process_error": 0.1,
}


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("STOCKPAPER_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("STOCKPAPER_JOBS", "1")


def write(folder, sets=SETS, index=None, **settings):
    """A fleet with ten times the logbooks' effort takes all the catch."""
    folder.mkdir(exist_ok=True)
    sets.to_csv(folder / "sets.csv", index=False)
    sets.assign(hooks=10 * sets["hooks"]).drop(columns=["shark", "vessel"]).to_csv(
        folder / "effort.csv", index=False
    )
    tree = {
        "format": 1,
        "stock": {"name": "simulated shark", "simulated": True},
        "indices": {"CPUE": {"units": "numbers", "standardise": MODEL | (index or {})}},
        "fleets": {"Line": {"raising": MODEL | {"to": "effort.csv", "units": "fish"}}},
        "production": PRODUCTION,
        "diagnostics": {"peels": 0},
    }
    tree = {key: value for key, value in (tree | settings).items() if value is not None}
    (folder / "assessment.yml").write_text(yaml.safe_dump(tree, sort_keys=False))
    return folder


def test_the_command_writes_the_index_that_an_assessment_would_make(tmp_path):
    own = write(tmp_path / "own")
    printed = run("standardise", own / "sets.csv", *OPTIONS, "--json")
    found = json.loads(printed.stdout)
    assert found["converged"] and found["rows"] == len(SETS) and "Used 900 of 900 rows" in printed.stderr
    assert np.mean([year["estimate"] for year in found["index"].values()]) == pytest.approx(1)
    pasted = write(tmp_path / "pasted", indices=None)
    writing = ("standardise", own / "sets.csv", *OPTIONS, "--name", "CPUE", "-o")
    assert run(*writing, pasted / "indices.csv").exit_code == 0
    pd.testing.assert_frame_equal(Study.open(pasted).data.indices, Study.open(own).data.indices)
    for target in ((pasted / "indices.csv",), (own / "sets.csv", "--force")):
        before = target[0].read_bytes()
        assert run(*writing, *target).exit_code == 2 and target[0].read_bytes() == before


def test_the_commands_options_are_the_settings(tmp_path):
    model = {"formula": "shark ~ year * area + sst", "family": "delta_gamma", "separation": "allow"}
    more = {
        "weights": {"area": {"North": 1, "Middle": 2, "South": 3}},
        "at": {"sst": 15},
        "keep": "month > 1",
    }
    expected = fitted(
        SETS, tmp_path, reporting_rate={"by": ["vessel", "year"], "above": 0.6}, **model, **more
    )
    options = [part for key, value in model.items() for part in (f"--{key}", value)]
    options += ["--weights", "area:North=1,Middle=2,South=3", "--at", "sst=15", "--keep", "month > 1"]
    options += ["--reporting-rate", "vessel,year>0.6", "--effort", "hooks", "--json"]
    found = json.loads(run("standardise", tmp_path / "sets.csv", *options).stdout)["index"]
    np.testing.assert_allclose([year["estimate"] for year in found.values()], index_of(expected))


def test_a_fit_that_did_not_converge_gives_no_index(tmp_path, monkeypatch):
    monkeypatch.setattr("stockpaper.inference.newton.maximise.__defaults__", (1e-8, 1))
    folder = write(tmp_path)
    done = run("standardise", folder / "sets.csv", *OPTIONS, "--json")
    assert done.exit_code == 1 and json.loads(done.stdout).keys() & {"index", "converged"} == {"converged"}
    done = run("fit", folder)
    assert (
        done.exit_code == 1
        and "indices.CPUE.standardise" in done.stderr
        and "did not converge" in done.stderr
    )


def test_records_are_fitted_once_until_they_change(tmp_path, monkeypatch):
    fits, real = [], cpue_fit.fit
    monkeypatch.setattr(cpue_fit, "fit", lambda job: fits.append(job) or real(job))
    folder = write(tmp_path)
    first = Study.open(folder).data
    assert first.effort.empty and Study.open(folder).data.digest == first.digest and len(fits) == 2
    edit(folder / "effort.csv", "\n2011,", "\n2012,")
    with pytest.warns(UserWarning, match="CPUE in 2011 is outside"):
        changed = Study.open(folder).data
    assert len(fits) == 3 and changed.years[0] == 2012 and first.catch["units"].eq("thousand_fish").all()
    np.testing.assert_allclose(first.catch["catch"], SETS.groupby("year")["mean"].sum() / 100, 0.2)


def test_a_sensitivity_changes_the_model_and_a_terminal_year_the_records(tmp_path):
    runs = {
        "A": {},
        "B": {"set": {"indices.CPUE.standardise.family": "tweedie"}},
        "C": {"set": {"data.drop_years": 1}},
    }
    study = Study.open(write(tmp_path / "all", runs=runs))
    values = {run: study.job(run).data.indices["value"] for run in runs}
    np.testing.assert_allclose(values["B"], index_of(fitted(SETS, tmp_path, family="tweedie")), 1e-5)
    assert not values["A"].equals(values["B"]) and values["C"].equals(values["A"][:-1])
    assert list(study.every_series) == ["index CPUE", "catch of Line", "index CPUE in run B"]
    cut = Study.open(write(tmp_path / "cut", data={"terminal_year": 2015}))
    assert cut.data.digest == Study.open(write(tmp_path / "then", SETS.query("year <= 2015"))).data.digest


def test_a_new_year_of_logbooks_is_bridged_as_one_would_by_hand(tmp_path):
    before = SETS.query("year <= 2015")
    old, new = write(tmp_path / "old", before), write(tmp_path / "new", index={"family": "tweedie"})
    (new / "sets.csv").rename(new / "2016.csv")
    edit(new / "assessment.yml", "sets.csv", "2016.csv")
    bridge = Bridge(load_assessment(old), Study.open(new))
    steps = {step.name: step for step in bridge.steps["BSP_Ref"]}
    assert list(steps) == ["last assessment", "new catch", "new indices", "new settings"]
    by_hand = Study.open(write(tmp_path / "hand")).result("BSP_Ref")
    assert (
        steps["new indices"].result.quantities == by_hand.quantities != steps["new catch"].result.quantities
    )
    assert ("indices", 2016, "added") in [(each.table, each.year, each.kind) for each in bridge.data_changes]


def test_verify_follows_the_rows_and_not_the_file(tmp_path):
    folder = write(tmp_path, production=None)
    assert run("freeze", folder).exit_code == 0
    SETS.sample(frac=1, random_state=1).to_csv(folder / "sets.csv", sep=";", decimal=",", index=False)
    assert run("verify", folder).exit_code == 0
    write(folder, SETS.assign(shark=SETS["shark"] + 9 * (SETS.index == 0)), production=None)
    done = run("verify", folder)
    assert done.exit_code == 1 and "the records of the index CPUE in 2011 is revised" in done.stdout
    assert "index CPUE, index by year" in done.stdout and "in 2012 is" not in done.stdout


def test_a_raised_catch_joins_the_fleets_other_years(tmp_path):
    folder = write(tmp_path)
    (folder / "catch.csv").write_text("year,fleet,catch,units\n2009,Line,500,fish\n2010,Line,700,fish\n")
    (folder / "indices.csv").write_text("year,index,value,cv\n2015,S,1,0.2\n2016,S,2,0.2\n2017,S,1,0.2\n")
    with pytest.warns(UserWarning, match="S in 2017 is outside the years of the catch, 2009 to 2016"):
        data = Study.open(folder).data
    assert data.catch["year"].tolist() == list(range(2009, 2017)) and data.index_names == ("S", "CPUE")
    edit(folder / "catch.csv", "2010,Line,700,fish", "2010,Line,700,fish\n2011,Line,9,fish")
    with pytest.raises(InputError, match="has Line in 2011 too"):
        Study.open(folder).check()


def test_a_model_with_seasons_gets_its_catch_by_season(tmp_path):
    folder = seasonal_stock.write_stock(tmp_path)
    catch = pd.read_csv(folder / "catch.csv")
    catch.query("fleet != 'Line' or year < 2011").to_csv(folder / "catch.csv", index=False)
    SETS.to_csv(folder / "sets.csv", index=False)
    tree = yaml.safe_load((folder / "assessment.yml").read_text())
    tree["fleets"] = {"Line": {"raising": MODEL | {"units": "kg"}}}
    (folder / "assessment.yml").write_text(yaml.safe_dump(tree))
    study = Study.open(folder)
    study.check()
    found = study.data.seasonal_catch.query("fleet == 'Line' and year > 2010")["catch"]
    np.testing.assert_allclose(found, SETS.groupby(["year", SETS["month"] > 4])["shark"].sum() / 1000)


def test_a_map_hides_the_cells_of_one_or_two_vessels(tmp_path):
    sets = SETS.copy()
    sets.loc[:29, ["lat", "lon"]] = [[2, 170]] * 15 + [[7, 170]] * 15
    sets.loc[:29, "vessel"] = ["A", "B", "b ", "", "A"] * 3 + ["A", "B", "C"] * 5
    tables = fitted(sets, tmp_path, examine=True, map_cell=5).tables
    assert tables["cells"]["lat"].min() == 5 and tables["map"]["hidden"][0] == 1
    assert tables["cells"]["effort"].sum() == sets["hooks"][15:].sum() and tables["cells"]["lon"].max() == 190
    unknown = fitted(sets.drop(columns="vessel"), tmp_path, examine=True, map_cell=5).tables
    assert unknown["cells"]["lat"].min() == 0 and not unknown["map"]["vessels_known"][0]


def test_the_coasts_lie_where_they_do_on_both_sides_of_the_date_line():
    from matplotlib.path import Path

    def is_land(lon, lat):
        return any(Path(outline).contains_point((lon, lat)) for outline in land(120, 260, 0, 60))

    assert is_land(138.5, 36.2) and is_land(204.5, 19.6) and is_land(245, 40) and not is_land(180, 30)


def test_the_chapter_draws_a_habitat_model(tmp_path):
    gear = {"float_line": 20, "branch_line": 25, "hook_spacing": 50, "sag_ratio": 0.75}
    habitat = {
        "gear": gear,
        "preferences": {"warmth": {"columns": "t{depth}", "lowest": 4, "highest": 30, "step": 4}},
    }
    sets = SETS.assign(hbf=SETS["month"] + 3, t50=SETS["sst"], t200=SETS["sst"] - 8)
    model = {"habitat": habitat, "formula": "shark ~ year + area"}
    paper = Paper(write(tmp_path, sets, model, production=None))
    figures = {each.label: each for each in sections.sections(paper) if isinstance(each, Figure)}
    assert figures["fig-cpue-cpue-habitat"].draw().axes[0].get_xlabel() == "Warmth"
    assert "habitat" in {*subjects(paper)[0]["influence"]["name"]}


def test_a_cpue_paper_stands_alone_and_names_no_vessel(tmp_path, monkeypatch):
    (records := tmp_path / "my sets.csv.gz").write_bytes(gzip.compress(SETS.to_csv(index=False).encode()))
    project = tmp_path / "paper"
    options = (
        "--formula",
        "shark ~ year + area + vessel",
        *OPTIONS[2:],
        "--name",
        "JP *late*",
        "--paper",
        project,
    )
    said = [run("standardise", records, *options, "--json")]
    monkeypatch.chdir(project)
    said += [run(*command) for command in (["check"], ["fit"], ["freeze"], ["render", "--engine", "builtin"])]
    assert [each.exit_code for each in said] == [0] * 5
    page = (project / "_output/index.html").read_text(encoding="utf-8")
    for part in (
        "The index JP *late*",
        "Analysis of deviance",
        "Step plot",
        "influence of each",
        "Four maps",
    ):
        assert part in page
    with zipfile.ZipFile(project / "_output/index.docx") as word:
        written = [word.read("word/document.xml")]
    written += [path.read_bytes() for path in tmp_path.rglob("*") if path.is_file() and path.suffix != ".gz"]
    assert not any(
        b"Secret Maru" in content for content in [*written, *(each.output.encode() for each in said)]
    )


def test_simulate_turns_series_from_records_into_tables(root, tmp_path):
    folder = shutil.copytree(root / "data/simulated-shark", tmp_path / "stock")
    SETS.to_csv(folder / "sets.csv", index=False)
    indices = pd.read_csv(folder / "indices.csv")
    indices.query("`index` == 'Survey'").to_csv(folder / "indices.csv", index=False)
    edit(folder / "assessment.yml", "units: numbers}", f"units: numbers, standardise: {json.dumps(MODEL)}}}")
    assert run("simulate", folder, tmp_path / "drawn").exit_code == 0
    drawn = Study.open(tmp_path / "drawn")
    assert not drawn.every_series and drawn.data.indices["index"].value_counts()["Longline_CPUE"] == 6
