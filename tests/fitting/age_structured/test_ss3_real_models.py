"""Real assessments give Stock Synthesis's figures at its estimates, and are fitted as well as it fits them.

`pytest -s` prints the figures of docs/stock-synthesis.md.
"""

import re
import shutil
import warnings

import pandas as pd
import pytest
from ss3_forward import evaluated
from ss3_reports import Report

from stockpaper import InputError, Study
from stockpaper.diagnostics.agreement import RULE, agreement
from stockpaper.fitting.dispatch import run_job
from stockpaper.inputs.ss3.starter import read_starter
from stockpaper.inputs.ss3.tokens import Folder

REFITTED = re.findall(
    r"\S+",
    """
    alb-io-2019 alb-satl-2020 alb-satl-2026 bet-wcpo-1region big-skate-2019 boarfish bsh-io-2021
    bsh-natl-2023 bsh-np-2022 bsh-satl-2023 bsh-swpo-2022 dogfish-bc-2024 dogfish-us-2011 ex-simple-324
    ex-simple-with-discard ex-three-area-nomove mls-io pbf-2024 pollack sandbar-sedar54
    simple-fixed-deviations simple-forecast-recruits sma-natl-2017 sma-np-2018 swo-io-2020 swo-natl-2022
    swo-np-2023 whm-atl-2019
    """,
)
WITHOUT_REPORT = {"mls-io": 269.803, "sma-np-2018": 183.75}
"""The objectives of their .par files."""
UNCONVERGED = {"sandbar-sedar54"}
"""Its ln R0 is on the upper bound, as in Stock Synthesis."""
AS_PUBLISHED = "sma-natl-2017-as-published"


def study_of(reference, name):
    with warnings.catch_warnings(action="ignore"):
        return Study.open(reference / "ss3-real" / name, cache=False, jobs=1)


def test_every_other_model_is_refused_by_name(reference):
    folders = {path.name for path in (reference / "ss3-real").iterdir() if path.is_dir()}
    assert set(REFITTED) < folders
    for name in sorted(folders - {*REFITTED, AS_PUBLISHED}):
        with pytest.raises(InputError, match="--use-output") as caught:
            study_of(reference, name)
        for problem in caught.value.problems:
            assert re.match(r".+, lines? \d.*: the model uses .+, which stockpaper does not have\.", problem)


@pytest.mark.parametrize("name", [*REFITTED, AS_PUBLISHED])
def test_at_its_estimates(reference, name):
    study = study_of(reference, name)
    overrides = {RULE: "before_2023"} if name == AS_PUBLISHED else {}
    ours, quantities, series = evaluated(
        study.job("base", overrides, start=study.assessment.solution.estimates)
    )
    report = None if name in WITHOUT_REPORT else Report(reference / "ss3-real" / name)
    theirs = report.likelihood if report else ours | {"total": WITHOUT_REPORT[name]}
    ours, theirs = (dict.fromkeys({*ours, *theirs}, 0) | each for each in (ours, theirs))
    print(f"\n{name} {max(abs(ours[part] - theirs[part]) for part in ours):.1g}", end=" ")
    assert ours == pytest.approx(theirs, abs=0.01, rel=1e-5)
    if report is None:
        return
    spawning, ratio = (pd.Series(series[each]) for each in ("spawning_output", "f_over_fmsy"))
    their_ratio = report.f_over_fmsy(ratio.index).loc[lambda values: values > 0]
    assert len(their_ratio) > len(ratio) / 3
    gaps = [
        abs(spawning / report.series("SSB", spawning.index)["value"] - 1).max(skipna=False),
        abs(quantities["msy"] / report.derived["value"]["Dead_Catch_MSY"] - 1),
        abs(ratio[their_ratio.index] / their_ratio - 1).max(skipna=False),
    ]
    print(*(f"{100 * gap:.1g}%" for gap in gaps))
    assert all(gap < 0.001 for gap in gaps)


def fixed_values(saved, control, path):
    """As overrides, what a .par file gives to parameters that are not estimated. It is part of the model."""
    if not (isinstance(saved, dict) and isinstance(control, dict) and control):
        return {path: saved} if saved != control else {}
    if (saved.get("phase") or 0) > 0:
        return {}
    changes = (fixed_values(value, control.get(key), f"{path}.{key}") for key, value in saved.items())
    return {key: value for each in changes for key, value in each.items()}


def job_from_the_control_file(reference, name, scratch):
    """Even where the starter file asks for the .par file's values, and with no second start from them."""
    study, overrides = study_of(reference, name), {}
    if place := read_starter(Folder(reference / "ss3-real" / name)).par_file_wanted:
        saved = study.assessment.settings.age_structured.model_dump()
        copy = scratch / "ss3-real" / name
        shutil.copytree(reference / "ss3-real" / name, copy, copy_function=shutil.copyfile)
        lines = (copy / place.file).read_bytes().splitlines()
        lines[place.line - 1] = b"0"
        (copy / place.file).write_bytes(b"\n".join(lines))
        study = study_of(scratch, name)
        overrides = fixed_values(
            saved, study.assessment.settings.age_structured.model_dump(), "age_structured"
        )
    return study.job("base", overrides | {"age_structured.estimation.restart_from": {}}, detail="summary")


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * (name != "ex-simple-324")) for name in REFITTED]
)
def test_from_the_control_file(reference, name, tmp_path):
    result = run_job(job_from_the_control_file(reference, name, tmp_path))
    theirs = WITHOUT_REPORT.get(name) or Report(reference / "ss3-real" / name).likelihood["total"]
    print(f"\n{name} {result.objective - theirs:+.2f}", *result.problems)
    assert result.converged == (name not in UNCONVERGED), result.problems
    assert result.objective <= theirs + 0.1 if result.converged else result.problems


def test_the_published_mako_is_explained_by_two_changes_in_stock_synthesis(reference):
    """Today's build gives the first pair for the same files (sma-natl-2017), and 3.30.16 the second."""
    study = study_of(reference, AS_PUBLISHED)
    assert agreement(study).agrees_under == "before_2023"
    for rule, expected in {"exact": (852.5, 6.42), "before_2023": (1041.45, 4.26)}.items():
        found = run_job(study.job("base", {RULE: rule}, detail="summary")).quantities
        assert (found["msy"].estimate, found["f_over_fmsy"].estimate) == pytest.approx(expected, rel=0.001)
