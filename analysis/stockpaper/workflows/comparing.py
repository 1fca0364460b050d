"""Choose the two assessments that `stockpaper compare` bridges."""

from pathlib import Path

from stockpaper.analyses.bridge import Bridge, previous_assessment
from stockpaper.analyses.study import Study
from stockpaper.errors import InputError
from stockpaper.inputs.loading import load_assessment
from stockpaper.workflows.sources import assessment_folder


def open_bridge(
    old: Path | None,
    new: Path | None,
    since: int | None,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Bridge:
    """With no `old`, the new assessment's files stand in, cut at `since` or as its `changes` setting says."""
    study = Study.open(assessment_folder(new), jobs=jobs, scheduler=scheduler)
    if old is not None or since is not None:
        try:
            previous = study.assessment if old is None else load_assessment(assessment_folder(old))
        except InputError as error:
            raise InputError(f"{old}: {text}" for text in error.problems) from None
        return Bridge(previous_assessment(previous, None, since, study.cache), study)
    if bridge := Bridge.of(study):
        return bridge
    raise InputError(
        f"There is no earlier assessment to compare {study.assessment.folder} with. Give the old one's "
        "folder first, or `--since YEAR`, or set `changes` in assessment.yml."
    )
