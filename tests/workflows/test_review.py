"""Freeze and verify, on a small sampled model."""

import json
import shutil

import numpy as np
import pytest
from small_stock import GRID, SETTINGS, edit, run, write_stock

from stockpaper.diagnostics import monte_carlo
from stockpaper.inputs.differences import list_settings, setting_changes
from stockpaper.inputs.loading import load_assessment
from stockpaper.workflows.frozen.record import Part
from stockpaper.workflows.frozen.verify import Verdict, compare_parts
from stockpaper.workflows.sources import assessment_folder

ONE_RUN = ("--run", "BSP_Ref")


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = write_stock(
        tmp_path_factory.mktemp("frozen"), settings=SETTINGS.replace("peels: 0", "peels: 2") + GRID
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("STOCKPAPER_CACHE", str(folder / "cache"))
        assert run("freeze", folder).exit_code == 0
    return folder


@pytest.fixture
def frozen(original, tmp_path, monkeypatch):
    monkeypatch.setenv("STOCKPAPER_CACHE", str(tmp_path / "unused"))
    return shutil.copytree(original, tmp_path / "copy", ignore=shutil.ignore_patterns("cache"))


def test_the_record_holds_numbers_inputs_and_versions(original):
    record = json.loads((original / "frozen.json").read_text(encoding="utf-8"))
    assert (record["format"], record["seed"], record["simulated"]) == (1, 7, True)
    assert list(record["results"]) == [
        "run BSP_Ref",
        "grid priors",
        "diagnostics of BSP_Ref",
        "advice of BSP_Ref",
        "advice of priors",
    ]
    assert record["data"]["catch"]["Net"]["2010"] == "104 t"
    assert record["settings"]["production"]["r"]["median"] == 0.3
    assert {"jax", "python", "production code"} <= set(record["versions"])
    msy, error = record["results"]["run BSP_Ref"]["numbers"]["msy"]["estimate"]
    assert msy == pytest.approx(0.3 * 10_000 / 4, rel=0.15) and 0 < error < 0.02 * msy


def test_other_draws_and_resaved_files_verify(frozen, tmp_path):
    edit(
        frozen / "assessment.yml", "seed: 7", "seed: 8\npaper: {title: New}\nfleets: {Net: {label: Gillnet}}"
    )
    edit(frozen / "catch.csv", ",", ";")
    done = run("verify", frozen)
    assert done.exit_code == 0, done.output
    assert "The seed was 7 and is 8" in done.stdout and "catch.csv" in done.stdout
    assert not (tmp_path / "unused").exists()


def test_one_changed_catch_value_fails_although_no_result_moves(frozen):
    edit(frozen / "catch.csv", "2010,Net,104,", "2010,Net,104.5,")
    done = run("verify", frozen, *ONE_RUN)
    assert done.exit_code == 1
    assert "catch.csv: Net in 2010 is revised (104 t is now 104.5 t)" in done.stdout
    assert "Results that differ" not in done.stdout


def test_a_changed_prior_is_named_with_what_it_moved(frozen):
    edit(frozen / "assessment.yml", "median: 0.3,", "median: 0.5,")
    done = run("verify", frozen, *ONE_RUN, "--verbose")
    assert done.exit_code == 1
    assert "production.r.median was 0.3 and is 0.5" in done.stdout and "run BSP_Ref, r: " in done.stdout


def test_a_wrong_number_fails_and_the_changed_version_is_named(frozen):
    record = json.loads((frozen / "frozen.json").read_text(encoding="utf-8"))
    record["results"]["run BSP_Ref"]["numbers"]["msy"]["estimate"][0] *= 1.1
    record["versions"]["jax"] = "0.0.1"
    (frozen / "frozen.json").write_text(json.dumps(record))
    done = run("verify", frozen, *ONE_RUN)
    assert done.exit_code == 1
    assert "run BSP_Ref, msy: estimate was" in done.stdout and "jax was 0.0.1" in done.stdout


def test_a_terminal_year_reproduces_the_frozen_paper_from_later_files(frozen):
    write_stock(frozen, 2021, (frozen / "assessment.yml").read_text() + "data: {terminal_year: 2020}\n")
    assert run("verify", frozen, *ONE_RUN).exit_code == 0


@pytest.mark.parametrize(
    ("text", "message"),
    [(None, "no frozen record"), ("{", "cannot be read"), ("[]", "not a frozen"), ('{"format": 2}', "newer")],
)
def test_a_bad_record_is_explained(tmp_path, text, message):
    folder = write_stock(tmp_path)
    if text:
        (folder / "frozen.json").write_text(text)
    done = run("verify", folder)
    assert done.exit_code == 2 and message in done.stderr


def test_freeze_overwrites_nothing_but_a_record(tmp_path):
    before = (write_stock(tmp_path) / "catch.csv").read_bytes()
    assert run("freeze", tmp_path, "--record", tmp_path / "catch.csv").exit_code == 2
    assert (tmp_path / "catch.csv").read_bytes() == before


def test_a_paper_leads_to_its_assessment(root, monkeypatch):
    monkeypatch.chdir(root)
    for source in (None, root, root / "index.qmd", root / "data" / "np-blue-shark"):
        assert assessment_folder(source).resolve() == root / "data" / "np-blue-shark"


def test_the_examples_settings_survive_a_record(root):
    for path in root.glob("data/*/assessment.yml"):
        settings = load_assessment(path.parent).settings
        assert (
            setting_changes(json.loads(json.dumps(list_settings(settings))), settings.model_dump(mode="json"))
            == []
        )


def differences(then, now, references=()):
    compare_parts(then, now, references, verdict := Verdict())
    return verdict.differences


def test_thousands_of_noisy_numbers_pass_and_one_wrong_one_does_not():
    random = np.random.default_rng(1)

    def rerun():
        return {
            "run A": Part(numbers={"x": {str(n): (z, 1.0) for n, z in enumerate(random.normal(size=5000))}})
        }

    assert not any(differences(rerun(), rerun()) for _ in range(10))
    wrong = rerun()
    wrong["run A"].numbers["x"]["17"] = (14.0, 1.0)
    assert "x: 17 was" in differences(rerun(), wrong)[0]


def test_maximum_likelihood_is_held_to_a_tenth_of_a_percent():
    def fit(msy):
        return {"run A": Part(numbers={"msy": {"estimate": msy}})}

    assert not differences(fit(80_000), fit(80_050))
    assert differences(fit(80_000), fit(80_100))
    assert differences(fit(80_000), fit(None))


def test_only_a_few_fits_may_stop_converging_and_never_a_reference():
    def fits(failed):
        good = Part(numbers={"x": {"estimate": 1}})
        return {f"run {n}": Part(left_out=[str(n)]) if n < failed else good for n in range(40)}

    assert not differences(fits(0), fits(2))
    assert "too many to be chance" in differences(fits(0), fits(3))[0]
    assert "no longer converges" in differences(fits(0), fits(1), {"run 0"})[0]


def test_monte_carlo_errors_match_their_closed_forms():
    """For n standard normals: the median's is √(π/2n), the mean's 1/√n and the sd's 1/√(2n)."""
    draws = np.random.default_rng(2).normal(size=(4, 1000, 50))
    errors = [
        monte_carlo.quantile_error(draws, 0.5, 4000) / np.sqrt(np.pi / 2),
        monte_carlo.mean_error(draws, 4000),
        monte_carlo.sd_error(draws, 4000) * np.sqrt(2),
    ]
    assert all(1 <= error.mean() * np.sqrt(4000) < 1.2 for error in errors)
    sticky = np.repeat(draws[:, :40], 25, axis=1)  # an effective size of 160, whatever is claimed
    assert monte_carlo.mean_error(sticky, 4000).mean() * np.sqrt(160) == pytest.approx(1, abs=0.15)
