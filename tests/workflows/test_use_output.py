"""`fit` and `import` with --use-output, and `fit --evaluate`."""

import json
import re
import shutil
import subprocess
import sys

import pytest
import yaml
from ss3_outputs import altered, command, paper_text, study_of, with_reports
from ss3_reports import scratch_copy

from stockpaper import Study

RETRO = r"^Retro_year: 2022"


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("STOCKPAPER_CACHE", str(tmp_path / "cache"))


@pytest.fixture
def small(reference):
    return reference / "ss3" / "simple-small"


@pytest.fixture
def several(reference, small, tmp_path):
    """A base case with two peels, which are other runs in disguise, and two further runs."""
    other, folder = reference / "ss3-real" / "simple-forecast-recruits", tmp_path / "runs"
    for name, source in {"Base case": small, "late": other, "steep_0.8": small}.items():
        altered(source, folder / name)
    for peel in (1, 2):
        altered(other, folder / "retrospectives" / f"retro-{peel}", (RETRO, f"Retro_year: {2022 - peel}"))
    return folder


def printed(*arguments):
    done = command("fit", *arguments, "--json")
    assert done.exit_code == 0, done.output
    return json.loads(done.stdout)


def imported(source, target):
    done = command("import", source, target, "--use-output", "--stock", "Test stock")
    assert done.exit_code == 0, done.output
    return target / "data" / "test-stock"


def edit(folder, **changes):
    path = folder / "assessment.yml"
    path.write_text(
        yaml.safe_dump(yaml.safe_load(path.read_text(encoding="utf-8")) | changes, sort_keys=False)
    )


def spawning(folder, year):
    return float(re.search(rf"(?m)^SSB_{year} (\S+)", (folder / "ss_summary.sso").read_text())[1])


def test_fit_prints_the_report_and_loads_no_jax(reference):
    script = (
        "import sys; from stockpaper.cli import main; main(standalone_mode=False); assert 'jax' not in "
        "sys.modules"
    )
    arguments = ["fit", reference / "ss3-real" / "boarfish", "--use-output", "--json"]
    done = subprocess.run(
        [sys.executable, "-c", script, *arguments], capture_output=True, text=True, check=True
    )
    run = json.loads(done.stdout)["runs"]["base"]
    assert run["objective"] == 1870.89 and run["status"] == {"p_overfished": None, "p_overfishing": None}
    assert run["quantities"]["ssb_msy"] == dict.fromkeys(("sd", "lower", "upper")) | {
        "estimate": 109310,
        "mc_error": 0,
    }
    assert "proxy: the rate that holds the stock at 40%" in " ".join(run["notes"])
    assert "No search was made" in run["cautions"][0] and "No search was made" in done.stderr


def test_bad_input_is_refused(root, reference, tmp_path):
    refusals = {
        "has no Report.sso": (reference / "ss3" / "spiny-dogfish", "--use-output"),
        "does not exist": (tmp_path / "nowhere", "--use-output"),
        "an assessment that we fit": (root / "data" / "simulated-shark", "--use-output"),
        "needs a Stock Synthesis or MULTIFAN-CL": (root / "data" / "simulated-shark", "--evaluate"),
        "Give one of them": (tmp_path, "--use-output", "--evaluate"),
        "--use-output` read the reports": (altered(reference / "ss3" / "simple-small", tmp_path / "bare"),),
    }
    for message, arguments in refusals.items():
        done = command("fit", *arguments)
        assert done.exit_code == 2 and message in done.stderr, done.output


def test_subfolders_become_a_grid_and_a_retrospective(reference, small, several, tmp_path):
    other = reference / "ss3-real" / "simple-forecast-recruits"
    rho = sum(spawning(other, year) / spawning(small, year) - 1 for year in (2020, 2021)) / 2
    found = printed(several, "--use-output")
    assert list(found["runs"]) == ["base", "grid/Base case", "grid/late", "grid/steep_0.8"]
    assert [run["objective"] for run in found["runs"].values()] == [754.302, 754.302, 754.423, 754.302]
    assert found["retrospectives"]["base"]["rho"]["spawning_output"] == pytest.approx(rho, abs=1e-5) != 0

    folder = imported(several, tmp_path / "paper")
    shutil.rmtree(several)
    assert printed(folder, "--all")["retrospectives"] == found["retrospectives"]
    text, figures = paper_text(Study.open(folder))
    assert "grid of three runs" in text and "Not every run has standard errors" in text
    assert "Stock Synthesis was run again with the data peeled back, by up to two years" in text
    assert "fig-diagnostics-retrospective" in figures and "The search for each run" not in text

    assert all(command(name, folder).exit_code == 0 for name in ("check", "freeze", "verify"))
    assert "advice of" not in next(folder.rglob("frozen.json")).read_text()
    assert "cannot be refitted" in command("compare", folder, "--since", 2020).stderr
    shutil.copy(folder / "output" / "late" / "Report.sso.gz", folder / "output" / "Base-case")
    assert command("verify", folder).exit_code == 1


def test_a_peel_that_ends_in_another_year_is_left_out(small, several):
    altered(small, several / "retrospectives" / "retro-2", (RETRO, "Retro_year: 2021"))
    done = command("fit", several, "--use-output")
    assert (
        "over 1 peel:" in done.stdout and "fits data up to 2021, but peel 2 should end in 2020" in done.stderr
    )


def test_settings_name_the_reports_and_cannot_seem_to_change_them(reference, small, tmp_path):
    folder = imported(small, tmp_path / "paper")
    for cell in ("a_x", "a_y", "b_x"):
        altered(small, folder / "cells" / cell)
    altered(small, folder / "cells" / "b_y", (r"^(Convergence_Level:) \S+", r"\1 50"))
    axes = {"one": {"options": {"a": {}, "b": {}}}, "two": {"options": {"x": {}, "y": {}}}}
    edit(folder, grids={"g": {"base": "base", "folders": "cells/{one}_{two}", "axes": axes}})
    edit(folder, ss3_output={"folder": "output/base", "max_gradient": 1})
    edit(folder, reference_points={"limit": {"biomass": {"basis": "b0", "fraction": 0.2}}})
    results = Study.open(folder).results(["base", "g/a/y", "g/b/y"])
    assert [result.converged for result in results.values()] == [True, True, False]
    assert results["base"].quantities["b_over_threshold"].estimate == pytest.approx(0.1744 / 0.2, rel=1e-3)

    edit(folder, reference_points={"target": {"fishing": {"basis": "spr", "fraction": 0.3}}})
    assert "the report has it only at 0.5" in command("fit", folder).stderr
    edit(folder, data={"drop_years": 2}, runs={"base": {"set": {"peel": 1}}})
    done = command("check", folder)
    assert done.exit_code == 2 and done.stderr.count("would have no effect") == 2


NO_BENCHMARKS = (r"^(SSB_MSY|annF_MSY|Dead_Catch_MSY) .*\n", "")


def test_the_paper_says_whose_estimates_they_are_and_claims_no_more(reference, small, tmp_path):
    text, figures = paper_text(study_of(reference / "ss3-real" / "ex-three-area-nomove"))
    assert (
        "Every estimate is that of Stock Synthesis 3.30" in text
        and "divides the stock among three areas" in text
    )
    assert text.count("those of a proxy: the rate at which each recruit gives 40%") == 2
    assert not re.search(
        r"\bnan\b|– to|separate program|exact gradient|probability (is|that|of)|likely", text
    )
    assert {"fig-areas", "fig-forecast"} <= figures.keys() and "fig-movement" not in figures

    text, figures = paper_text(study_of(reference / "ss3" / "na-blue-shark-run6"))
    assert "Stock Synthesis 3.24U" in text and "The report has no forecast" in text
    assert "The probability of overfishing is 19%" in text and "quadrants have no probabilities" in text

    text, figures = paper_text(study_of(altered(small, tmp_path, NO_BENCHMARKS, (r"^(Y )?INDEX_2", "Gone"))))
    assert "No status is given" in text and "too brief to list them" in text and "fig-kobe-age" not in figures
    assert not re.search(r"\bnan\b|overfished|MSY is estimated|fitted to no index|No index", text)


def test_evaluate_gives_the_result_at_the_par_file_without_errors(small, tmp_path):
    folder = scratch_copy(small, tmp_path / "model")
    folder.chmod(0o700)
    run = printed(folder, "--evaluate")["runs"]["base"]
    assert run["objective"] == pytest.approx(754.302, abs=0.01) and "Nothing was searched" in run["notes"][0]
    assert run["quantities"]["msy"]["sd"] is None and run["status"]["p_overfished"] is None
    par = folder / "ss3.par"
    par.write_text(re.sub(r"(SR_?parm\[1\]:\s+)\S+", r"\g<1>9.2", par.read_text()))
    assert printed(folder, "--evaluate")["runs"]["base"]["quantities"]["ln_r0"]["estimate"] == pytest.approx(
        9.2
    )
    par.unlink()
    done = command("fit", folder, "--evaluate")
    assert done.exit_code == 2 and "has no .par file that can be used" in done.stderr


@pytest.mark.slow
def test_every_report_gives_a_paper(reference, tmp_path):
    folders, failed = with_reports(reference), {}
    assert len(folders) >= 35
    for folder in folders:
        project = imported(folder, tmp_path / folder.name).parent.parent
        render = [sys.executable, "-m", "stockpaper", "render", "--engine", "builtin", "--to", "pdf"]
        done = subprocess.run(render, cwd=project, capture_output=True, text=True)
        if done.returncode or not (project / "_output" / "index.pdf").is_file():
            failed[folder.name] = done.stderr[-1000:]
        elif found := re.findall(r"(?m)^(?!Warning)\w*Warning.*", done.stderr):
            failed[folder.name] = found
    assert not failed
