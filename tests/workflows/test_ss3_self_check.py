"""A model's folder with Stock Synthesis's output checks our model, in `fit`, `import` and the paper."""

import gzip
import json
import re
import shutil
import warnings

import pytest
from click.testing import CliRunner

from stockpaper import Paper, Study
from stockpaper.cli import main
from stockpaper.diagnostics.agreement import agreement
from stockpaper.fitting.dispatch import run_job
from stockpaper.inputs.ss3 import read_ss3
from stockpaper.report.advice import status
from stockpaper.report.methods import age_structured as age_methods
from stockpaper.report.overview import limitations


@pytest.fixture(autouse=True)
def own_cache(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("STOCKPAPER_CACHE", str(tmp_path_factory.getbasetemp() / "self-check"))


@pytest.fixture
def model(reference, tmp_path):
    folder = reference / "ss3-real" / "bsh-swpo-2022"
    ignore = shutil.ignore_patterns("CompReport*", "covar*")
    copy = shutil.copytree(folder, tmp_path / "model", ignore=ignore, copy_function=shutil.copyfile)
    copy.chmod(0o700)
    return copy


def edit(path, pattern, new):
    text, count = re.subn(pattern, new, path.read_text(encoding="latin-1"), count=1, flags=re.MULTILINE)
    assert count
    path.write_text(text, encoding="latin-1")


def run(*arguments):
    with warnings.catch_warnings(action="always"):
        result = CliRunner().invoke(main, [str(argument) for argument in arguments])
    assert result.exit_code == 0, result.output
    return result


def checked(folder):
    with warnings.catch_warnings(action="ignore"):
        return agreement(Study.open(folder, jobs=1))


def misreport_the_index(model):
    (model / "Report.sso.gz").unlink()
    edit(model / "ss_summary.sso", r"^Survey -10.2079", "Survey -10.2379")


def test_fit_says_how_closely_we_agree(model):
    result = run("fit", model, "--json", "--jobs", 1)
    assert "At the estimates of Stock Synthesis, this model gives" in result.stderr
    assert "search ends at the same objective" in result.stderr and "not reproduce" not in result.stderr
    found = json.loads(result.stdout)["agreement"]
    assert found["likelihood"] < 0.01 and found["disagreements"] == []
    assert max(found[name] for name in ("spawning_output", "msy", "f_over_fmsy")) < 0.001


def test_the_summary_and_a_plain_report_serve_as_the_gzipped_one_does(model):
    first = checked(model)
    packed = model / "Report.sso.gz"
    (model / "REPORT.SSO").write_bytes(gzip.decompress(packed.read_bytes()).replace(b"\n", b"\r\n"))
    packed.unlink()
    assert checked(model) == first
    (model / "REPORT.SSO").unlink()
    assert checked(model) == first


def test_a_par_file_alone_checks_the_objective(model):
    for name in ("Report.sso.gz", "ss_summary.sso"):
        (model / name).unlink()
    (model / "ss3.par").rename(model / "ss_win.par")
    assert checked(model).likelihood < 0.01 and checked(model).msy is None
    edit(model / "ss_win.par", r"value = 109\.", "value = 108.")
    assert checked(model).disagreements == ("the objective is 109.085 against 108.085",)


def test_fit_warns_and_names_the_component(model):
    misreport_the_index(model)
    result = run("fit", model, "--json", "--jobs", 1)
    words = "the index component of the likelihood is -10.2079 against -10.2379"
    assert re.search(f"Warning: .*does not reproduce.*{words}", result.stderr)
    assert words in json.loads(result.stdout)["runs"]["base"]["cautions"][0]


def test_output_of_an_earlier_control_file_is_called_so(model):
    edit(model / "ss3.par", r"(# MGparm\[2\]:\s+)\S+", r"\g<1>1.5")
    (doubt,) = read_ss3(model).solution.doubts
    assert doubt.startswith("BSH.ctl, line ") and doubt.endswith("but ss3.par has 1.5.")


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda model: edit(model / "ss3.par", r"# MGparm\[2\]:\s+\S+", ""), "ss3.par is not of this model"),
        (lambda model: edit(model / "ss3.par", r"(# MGparm\[2\]:\s+)\S+", r"\1nan"), "found 'nan'"),
        (lambda model: (model / "ss3.par").unlink(), "no .par file"),
    ],
)
def test_output_that_cannot_be_used_stops_nothing_and_is_named(model, damage, words):
    damage(model)
    found = read_ss3(model)
    assert found.solution is None
    assert any(words in warning and "not checked" in warning for warning in found.warnings)


def test_a_damaged_report_gives_way_to_the_summary(model):
    (model / "Report.sso.gz").write_bytes((model / "Report.sso.gz").read_bytes()[:200])
    found = read_ss3(model)
    assert found.solution.objective == 109.085
    assert any(warning.startswith("Report.sso.gz") for warning in found.warnings)


@pytest.mark.parametrize("agrees", [True, False])
def test_the_imported_paper_says_so(model, tmp_path, monkeypatch, agrees):
    if not agrees:
        misreport_the_index(model)
    result = run("import", model, tmp_path / "project")
    assert "At the estimates of Stock Synthesis" in result.stderr
    assert ("Warning: The model does not reproduce" in result.stderr) != agrees
    shutil.rmtree(model)
    monkeypatch.chdir(tmp_path / "project")
    monkeypatch.setenv("STOCKPAPER_JOBS", "1")
    paper = Paper("data/model")
    assert "At the estimates of Stock Synthesis, this model gives" in age_methods.structure(paper, "base")
    assert ("does not reproduce the Stock Synthesis run" in status.models(paper)) != agrees
    assert ("the index component" in limitations.caution(paper)) != agrees


def test_a_search_that_ends_higher_starts_again_from_the_known_estimates(reference):
    """The blue shark's search stops at ln R0 10.04. Its other optimum is lower by 3.09."""
    with warnings.catch_warnings(action="ignore"):
        study = Study.open(reference / "ss3" / "np-blue-shark-fixed", cache=False, jobs=1)

    def fit(**estimation):
        overrides = {f"age_structured.estimation.{key}": value for key, value in estimation.items()}
        return run_job(study.job("base", overrides, detail="summary"))

    first, lower = fit(), fit(other_optimum="prefer")
    assert "restarted" not in first.diagnostics
    again = fit(restart_from=lower.parameters)
    assert again.converged and again.diagnostics["restarted"]
    assert again.objective == pytest.approx(first.objective - 3.09, abs=0.005)
    assert "restarted" not in fit(restart_from=lower.parameters, jitter=0.01).diagnostics


def test_the_earlier_rule_reproduces_the_published_mako(reference):
    folder = reference / "ss3-real" / "sma-natl-2017-as-published"
    result = run("fit", folder, "--json", "--jobs", 1)
    assert re.search("Warning: .*does not reproduce.*--low-fecundity-rule before_2023", result.stderr)
    result = run("fit", folder, "--json", "--jobs", 1, "--low-fecundity-rule", "before_2023")
    assert "not reproduce" not in result.stderr
    found = json.loads(result.stdout)
    assert found["agreement"]["disagreements"] == []
    assert found["runs"]["base"]["quantities"]["msy"]["estimate"] == pytest.approx(1041.45, rel=0.001)


def test_the_rule_is_refused_for_another_curve(reference):
    arguments = ["fit", str(reference / "ss3" / "simple-small"), "--low-fecundity-rule", "before_2026"]
    result = CliRunner().invoke(main, arguments)
    assert result.exit_code == 2 and "Leave out --low-fecundity-rule" in result.stderr


def test_a_better_optimum_is_a_caution_until_the_model_changes(reference, tmp_path, monkeypatch):
    run("import", reference / "ss3" / "np-blue-shark-fixed", tmp_path / "project", "--stock", "shark")
    monkeypatch.chdir(tmp_path / "project")
    monkeypatch.setenv("STOCKPAPER_JOBS", "1")
    folder, words = tmp_path / "project/data/shark", "differ from those of the original Stock Synthesis"
    assert words not in run("fit", folder).stderr
    edit(folder / "age_structured.yml", r"^estimation:$", "estimation:\n  other_optimum: prefer")
    assert re.search(f"Warning: .*{words}.* -66.7[23] against -63.63", run("fit", folder).stderr)
    assert words in status.models(Paper("data/shark"))
    edit(folder / "catch.csv", r"^(2000,[^,]+,)[0-9.]+", r"\g<1>900")
    assert words not in run("fit", folder).stderr


def test_a_par_file_and_a_report_of_different_runs(model):
    edit(model / "ss3.par", r"value = 109\.", "value = 108.")
    found = read_ss3(model)
    assert any("so they are of different runs" in warning for warning in found.warnings)
    assert found.solution.objective == pytest.approx(108.085, abs=0.001) and not found.solution.series
