import shutil

import pytest

from stockpaper import FitError, InputError, Result, Study
from stockpaper.inputs.loading import load_assessment
from stockpaper.runs.overrides import apply_overrides


@pytest.fixture(scope="module")
def study(root):
    return Study.open(root / "data" / "np-blue-shark", cache=False, jobs=1)


def test_overrides_reach_names_with_dots_and_leave_the_original_alone():
    tree = {"fleets": {"U.S.": {"gear": "net"}}, "seed": 1}
    changed = apply_overrides(tree, [("fleets.U.S..gear", "line"), ("status.biomass.years", 3)])
    assert changed == {"fleets": {"U.S.": {"gear": "line"}}, "seed": 1, "status": {"biomass": {"years": 3}}}
    assert tree == {"fleets": {"U.S.": {"gear": "net"}}, "seed": 1}


def test_the_blue_shark_example_has_the_runs_of_the_2014_paper(study):
    assert len(study.members("production")) == 4 * 19
    cells = study.members("grid")
    assert len(cells) == 5 * 2 * 9 * 2 * 3
    assert sum(cell.weight for cell in cells) == pytest.approx(1)
    assert len({study.job(cell.id).settings.model_dump_json() for cell in cells}) == len(cells)
    assert study.reference_ids == ["JEJL_Ref", "SS_Ref", "SS_Posterior"]
    assert study.status_ids == ["JEJL_Ref", "SS_Posterior"]


def test_a_sensitivity_adds_its_change_to_those_of_its_base(study):
    production = study.job("JEHW_R14Sh06").settings.production
    assert (production.r.median, production.shape.bmsy_over_k) == (0.14, 0.6)
    assert list(production.indices) == ["S5_JPN_EARLY", "S1_HW_DP"]
    assert study.job("JEJL_Less1").data.years[-1] == 2019


@pytest.mark.parametrize(
    ("runs", "message"),
    [
        ("A: {base: B}\nB: {base: A}", "is a circle"),
        ("JEJL_Ref: {model: production}\nA: {base: JEJL_ref}", "Did you mean 'JEJL_Ref'"),
        ("A: {}", "set `model`"),
    ],
)
def test_a_mistake_in_the_runs_is_explained(root, tmp_path, runs, message):
    folder = shutil.copytree(root / "data" / "np-blue-shark", tmp_path / "stock")
    (folder / "runs.yml").write_text(runs, encoding="utf-8")
    with pytest.raises(InputError, match=message):
        Study.open(folder, cache=False)


def test_a_misspelt_override_names_the_run_and_the_key(study):
    with pytest.raises(InputError, match=r"(?s)JEJL_Ref.*process_error"):
        study.job("JEJL_Ref", {"production.proces_error": 0.1})


class Recorder:
    """An executor that fits nothing, and fails the runs that it is told to."""

    def __init__(self, failing=()):
        self.jobs, self.failing = [], failing

    def run(self, jobs):
        for key, job in jobs.items():
            self.jobs.append(job)
            failed = job.id in self.failing
            yield (
                key,
                Result(
                    job.model, not failed, ("it ran away.",) * failed, parameters={"from": len(self.jobs)}
                ),
            )


def test_grid_cells_start_from_their_base_whatever_was_fitted_before(study):
    executor = Recorder()
    fresh = Study(load_assessment(study.assessment.folder), None, executor)
    cells = [cell.id for cell in fresh.members("grid")]
    fresh.results(cells[7:9])
    fresh.results(cells[5:9])
    assert [job.id for job in executor.jobs] == ["SS_Low", *cells[7:9], *cells[5:7]]
    assert [job.start for job in executor.jobs[1:]] == [{"from": 1}] * 4


def test_a_run_that_did_not_converge_cannot_be_used_by_mistake(study):
    fresh = Study(study.assessment, None, Recorder(failing={"SS_Ref"}))
    assert not fresh.results(["SS_Ref"])["SS_Ref"].converged
    with pytest.raises(FitError, match="SS_Ref cannot be used: it ran away"):
        fresh.result("SS_Ref")


def test_a_required_run_that_fails_stops_the_rest(study):
    executor = Recorder(failing={"JEJL_Ref"})
    with pytest.raises(FitError, match="JEJL_Ref cannot be used: it ran away"):
        Study(study.assessment, None, executor).results(study.run_ids, required=["JEJL_Ref"])
    assert len(executor.jobs) <= 2
