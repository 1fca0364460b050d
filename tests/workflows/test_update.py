"""Next year's update: new rows, the bridge, and the paper that follows."""

import html
import io
import re
import shutil

import pytest
import xarray
from small_stock import SETTINGS, edit, run, write_stock

from stockpaper.analyses.bridge import Bridge
from stockpaper.analyses.study import Study
from stockpaper.fitting.age_structured.deviations import deviation_years
from stockpaper.inputs.loading import load_assessment
from stockpaper.report.kit.draws import netcdf
from stockpaper.workflows.project import write_project


@pytest.fixture(autouse=True)
def cache(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("STOCKPAPER_CACHE", str(tmp_path_factory.getbasetemp() / "update-cache"))
    monkeypatch.setenv("STOCKPAPER_JOBS", "1")


@pytest.fixture
def versions(tmp_path):
    old, new = write_stock(tmp_path / "old"), write_stock(tmp_path / "new", 2021)
    edit(new / "catch.csv", "2012,Longline,1100", "2012,Longline,1800")
    edit(new / "assessment.yml", "median: 0.3,", "median: 0.25,")
    return old, new


def test_each_step_is_the_assessment_that_one_would_make_by_hand(versions, tmp_path):
    old, new = versions
    steps = Bridge(load_assessment(old), Study.open(new)).steps["BSP_Ref"]
    assert [(step.name, step.last_year) for step in steps] == [
        ("last assessment", 2020),
        ("revised history", 2020),
        ("new catch", 2021),
        ("new indices", 2021),
        ("new settings", 2021),
    ]
    revised = shutil.copytree(old, tmp_path / "revised")
    edit(revised / "catch.csv", "2012,Longline,1100", "2012,Longline,1800")
    caught = shutil.copytree(old, tmp_path / "caught")
    shutil.copy(new / "catch.csv", caught)
    observed = shutil.copytree(caught, tmp_path / "observed")
    shutil.copy(new / "indices.csv", observed)
    for step, folder in zip(steps, (old, revised, caught, observed, new), strict=True):
        assert step.result.quantities == Study.open(folder).result("BSP_Ref").quantities


def test_compare_lists_the_changes_and_the_advice(versions):
    done = run("compare", *versions)
    assert done.exit_code == 0
    for pattern in (
        r"Catch +Longline +revised +2012 +2012: 1100 t to 1800 t",
        r"Catch +Longline, Net +added +2021",
        r"Indices +Survey +added +2021",
        r"production\.r\.median +0\.3 +0\.25",
        r"\+ new catch +2021",
        r"Last year of the projection +2026 +2027",
    ):
        assert re.search(pattern, done.stdout), pattern
    assert "older assessment first" in run("compare", *reversed(versions)).stderr
    assert "no earlier assessment" in run("compare", versions[0]).stderr
    assert "cannot have ended in 1990" in run("compare", versions[0], "--since", 1990).stderr


def test_a_step_that_the_old_settings_cannot_fit_is_named(versions):
    for name in ("indices.csv", "assessment.yml"):
        edit(versions[1] / name, "Survey", "Trawl")
    done = run("compare", *versions)
    assert done.exit_code == 0
    assert "no result for the step “revised history”" in done.stdout
    assert re.search(r"\+ new settings +2021 +\d", done.stdout)


def test_a_paper_cut_back_to_the_last_assessment_has_no_bridge(tmp_path):
    settings = SETTINGS + "changes: {terminal_year: 2020}\ndata: {terminal_year: 2020}\n"
    assert Bridge.of(Study.open(write_stock(tmp_path, 2021, settings))) is None


AWKWARD = "| *a* _b_ $c$ #d @e <script> \\f {{< meta lang >}} 鮫"
NAMED = f"""\
fleets: {{Longline: {{label: 'Fleet {AWKWARD}', nation: 'Nation {AWKWARD}'}}}}
indices: {{Survey: {{label: 'Index {AWKWARD}'}}}}
paper: {{authors: [{{name: 'Author {AWKWARD}'}}]}}
runs:
  BSP_Ref: {{reference: true}}
  Slow: {{label: 'Run {AWKWARD}', set: {{production.r.median: 0.2}}}}
"""


@pytest.fixture(scope="module")
def output(tmp_path_factory):
    """A paper with a new year, of which one fleet is late; awkward names; and files as Windows saves them."""
    folder = tmp_path_factory.mktemp("update")
    settings = SETTINGS.replace("small test shark", f"'Stock {AWKWARD}'") + NAMED
    settings += "changes: {terminal_year: 2020}\ndata: {carry_forward_catch: true}\n"
    source = write_stock(folder / "source", 2021, settings)
    edit(source / "catch.csv", "2021,Net,115,t\n", "")
    files = {path.name: path.read_bytes() for path in source.iterdir()}
    for path in write_project(folder / "project", "small", files):
        if path.suffix in (".qmd", ".yml", ".csv", ".bib"):
            path.write_text(path.read_text(encoding="utf-8"), encoding="utf-8-sig", newline="\r\n")
    done = run("render", folder / "project" / "index.qmd", "--to", "html", "--engine", "builtin")
    assert done.exit_code == 0, done.output
    return folder / "project" / "_output"


@pytest.fixture(scope="module")
def text(output):
    page = (output / "index.html").read_text(encoding="utf-8")
    assert "<script" not in page
    page = re.sub(r"(?s)<(style|svg|details)\b.*?</\1>", "", page)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", "", page)).split())


def test_the_chapters_show_every_name_as_typed(text):
    for kind in ("Stock", "Fleet", "Nation", "Index", "Author", "Run"):
        assert text.count(f"{kind} {AWKWARD}") == text.count(f"{kind} |") > 0, kind


def test_the_paper_follows_a_new_years_rows(output, text):
    for phrase in (
        "through 2021",
        "Relative to MSY, in 2021",
        "2019–2021",
        "2027",
        "+ new catch",
        "cut at 2020",
    ):
        assert phrase in text
    assert "Relative to MSY, in 2020" not in text and "2018–2020" not in text
    assert re.search(r"[^.]*Net[^.]*carried forward|carried forward[^.]*Net", text)
    assert (output / "tables" / "index" / "tbl-changes-steps.csv").is_file()
    with xarray.open_datatree(output / "draws" / "index" / "BSP_Ref.nc", engine="h5netcdf") as draws:
        assert draws["predictions"]["year"][-1] == 2021


def test_draws_are_in_arvizs_layout(tmp_path):
    result = Study.open(write_stock(tmp_path)).result("BSP_Ref")
    with xarray.open_datatree(io.BytesIO(netcdf(result)), engine="h5netcdf") as draws:
        assert set(draws.children) == {"posterior", "prior", "predictions", "posterior_predictive"}
        msy, future = draws["posterior"]["msy"], draws["predictions"]["projection_fmsy_catch"]
        assert msy.dims == ("chain", "draw") and (msy.to_numpy() == result.draws["msy"]).all()
        assert future["projection_year"].to_numpy().tolist() == list(range(2021, 2027))
        assert (draws["predictions"]["catch"].sel(year=2010) == 1204).all()


def test_recruitment_deviations_follow_a_new_year(root, tmp_path):
    folder = shutil.copytree(root / "data" / "np-blue-shark", tmp_path / "shark")

    def last_deviation():
        job = Study.open(folder).job("SS_Ref")
        deviations = job.settings.age_structured.recruitment.deviations
        return deviation_years(deviations, 30, job.data.years, job.data.years)["main"][0][-1]

    assert last_deviation() == 2018
    rows = (folder / "catch.csv").read_text().splitlines()
    rows += [f"2021{row[4:]}" for row in rows if row.startswith("2020,")]
    (folder / "catch.csv").write_text("\n".join(rows))
    assert last_deviation() == 2019
