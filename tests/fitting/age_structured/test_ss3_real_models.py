"""Real assessments are refused by name, or give Stock Synthesis's figures at its estimates.

`pytest -s` prints the figures of docs/stock-synthesis.md.
"""

import re
import warnings

import pytest
from ss3_reports import Report

from stockpaper import InputError, Study
from stockpaper.diagnostics.agreement import RULE, agreement
from stockpaper.fitting.dispatch import run_job

ACCEPTED = [
    "alb-satl-2020",
    "bsh-satl-2023",
    "bsh-swpo-2022",
    "ex-simple-324",
    "simple-fixed-deviations",
    "simple-forecast-recruits",
    "sma-natl-2017",
    "sma-natl-2017-as-published",
]
AS_PUBLISHED = ACCEPTED[-1]


def study_of(reference, name):
    with warnings.catch_warnings(action="ignore"):
        return Study.open(reference / "ss3-real" / name, cache=False, jobs=1)


def test_every_other_model_is_refused_by_name(reference):
    folders = [path.name for path in (reference / "ss3-real").iterdir() if path.is_dir()]
    assert set(ACCEPTED) < set(folders)
    for name in sorted(set(folders) - set(ACCEPTED)):
        with pytest.raises(InputError) as caught:
            study_of(reference, name)
        for problem in caught.value.problems:
            assert re.fullmatch(
                r".+, lines? \d.*: the model uses .+, which stockpaper does not have\.", problem
            )


def assert_agrees(result, report):
    ours = result.likelihood | {"total": result.objective}
    theirs, derived = report.likelihood, report.derived["value"]
    likelihood = max(abs(ours.get(name, 0) - theirs.get(name, 0)) for name in {*ours, *theirs})
    spawning, ratio = (result.series[name]["estimate"] for name in ("spawning_output", "f_over_fmsy"))
    their_ratio = report.f_over_fmsy(ratio.index).loc[lambda values: values > 0]
    assert len(their_ratio) > len(ratio) / 2
    gaps = [
        abs(spawning / report.series("SSB", spawning.index)["value"] - 1).max(skipna=False),
        abs(result.quantities["msy"].estimate / derived["Dead_Catch_MSY"] - 1),
        abs(ratio[their_ratio.index] / their_ratio - 1).max(skipna=False),
    ]
    print(report.folder.name, f"{likelihood:.1g}", *(f"{100 * gap:.1g}%" for gap in gaps))
    assert likelihood < 0.01
    assert max(gaps) < 0.001


@pytest.mark.parametrize("name", ACCEPTED)
def test_at_its_estimates_and_from_the_control_file(reference, name):
    study, report = study_of(reference, name), Report(reference / "ss3-real" / name)
    overrides = {RULE: "before_2023"} if name == AS_PUBLISHED else {}
    estimates = study.assessment.solution.estimates
    assert_agrees(run_job(study.job("base", overrides, detail="evaluation", start=estimates)), report)
    assert bool(agreement(study).disagreements) == (name == AS_PUBLISHED)

    alone = overrides | {"age_structured.estimation.restart_from": {}}
    result = run_job(study.job("base", alone, detail="summary"))
    assert result.converged, result.problems
    assert_agrees(result, report)


def test_the_published_mako_is_explained_by_two_changes_in_stock_synthesis(reference):
    """Today's build gives the first pair for the same files (sma-natl-2017), and 3.30.16 the second."""
    study = study_of(reference, AS_PUBLISHED)
    assert agreement(study).agrees_under == "before_2023"
    for rule, expected in {"exact": (852.5, 6.42), "before_2023": (1041.45, 4.26)}.items():
        found = run_job(study.job("base", {RULE: rule}, detail="summary")).quantities
        assert (found["msy"].estimate, found["f_over_fmsy"].estimate) == pytest.approx(expected, rel=0.001)
