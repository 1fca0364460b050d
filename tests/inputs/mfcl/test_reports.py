"""--use-output, on MULTIFAN-CL's plot files."""

import json

import pytest
from mfcl_runs import copied, section, text_of
from ss3_outputs import command, paper_text

from stockpaper import Study


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("STOCKPAPER_CACHE", str(tmp_path / "cache"))


def printed(folder):
    done = command("fit", folder, "--use-output", "--json")
    assert done.exit_code == 0, done.output
    return json.loads(done.stdout)["runs"]


@pytest.mark.parametrize(("name", "periods", "regions"), [("swo-2021", 1, 2), ("skj-2014", 4, 5)])
def test_the_results_are_the_reports_by_the_year(reference, name, periods, regions):
    folder = reference / "mfcl" / name
    fit = printed(folder)["base"]
    found = {key: value["estimate"] for key, value in fit["quantities"].items()}
    assert found["msy"] == pytest.approx(periods * section(folder, "MSY")[0])
    assert found["f_over_fmsy"] == pytest.approx(1 / section(folder, "F multiplier at MSY")[0])
    current = section(folder, "current Adult Biomass to Adult Biomass at MSY")[0]
    assert found["b_over_bmsy"] == pytest.approx(current, rel=0.001)
    adults = section(folder, "Adult biomass").reshape(-1, periods, regions).sum(2).mean(1)
    assert list(fit["series"]["spawning_output"].values()) == pytest.approx(adults)
    assert fit["quantities"]["msy"]["sd"] is None and fit["status"]["p_overfished"] is None


@pytest.mark.parametrize("alone", [False, True])
def test_a_run_with_tags_makes_a_paper_that_says_whose_it_is(reference, tmp_path, alone):
    beside = ("12.par", "catch.rep", "labels.tmp", "skj.frq", "skj.ini") * alone
    folder = copied(reference / "mfcl" / "skj-2014", tmp_path / "skj", beside)
    assert command("import", folder, tmp_path / "paper", "--use-output").exit_code == 0
    text, figures = paper_text(Study.open(tmp_path / "paper" / "data" / "skj"))
    assert "Every estimate is that of MULTIFAN-CL" in text and "MSY is estimated at 1,620,000" in text
    assert "Stock Synthesis" not in text and " nan" not in text.lower()
    assert ("PL JP 1" in text, "search may not have converged" in text) == (not alone, not alone)
    assert {"fig-regions-biomass", "fig-spatial-yield", "fig-kobe-spatial"} <= {*figures}


def test_subfolders_are_a_grid(reference, tmp_path):
    for name in ("base", "other"):
        plot = copied(reference / "mfcl" / "swo-2021", tmp_path / "runs" / name) / "plot-16.par.rep"
    plot.write_text(text_of(plot).replace("7.625e+03", "8.000e+03"))
    found = sorted(run["quantities"]["msy"]["estimate"] for run in printed(tmp_path / "runs").values())
    assert (found[0], found[-1]) == (7625, 8000)


@pytest.mark.parametrize("share", [0, 0.01, 0.3, 0.7])
def test_a_report_that_is_cut_short_is_refused(reference, tmp_path, share):
    whole = (reference / "mfcl" / "swo-2021" / "plot-16.par.rep").read_bytes()
    (tmp_path / "plot-16.par.rep").write_bytes(whole[: int(share * whole.index(b"# MSY"))])
    done = command("fit", tmp_path, "--use-output")
    assert done.exit_code == 2 and "plot-16.par.rep" in done.stderr
