"""What `fit` and `import` do for a model that comes from another program."""

import warnings
from collections.abc import Mapping
from dataclasses import replace

from stockpaper.analyses.study import Study
from stockpaper.diagnostics import agreement_notes
from stockpaper.diagnostics.agreement import RULE, agreement
from stockpaper.diagnostics.cautions import unlike_source
from stockpaper.errors import InputError, StockpaperWarning
from stockpaper.fitting.result import Result
from stockpaper.inputs.assessment import Assessment
from stockpaper.inputs.settings.assessment import Settings
from stockpaper.runs.executors import choose_executor
from stockpaper.runs.overrides import apply_overrides


def with_rule(assessment: Assessment, rule: str | None) -> Assessment:
    """The assessment under another `low_fecundity_rule`, if one is given."""
    if rule is None:
        return assessment
    model = assessment.settings.age_structured
    if model is None or model.recruitment.form != "low_fecundity":
        raise InputError(
            f"{assessment.folder} has no low-fecundity recruitment. Leave out --low-fecundity-rule."
        )
    tree = apply_overrides(assessment.settings.model_dump(exclude_unset=True), [(RULE, rule)])
    return replace(assessment, settings=Settings.model_validate(tree))


def with_agreement(assessment: Assessment) -> Assessment:
    """The assessment with the check against its program's output recorded, and a warning if that fails."""
    if assessment.solution is None:
        return assessment
    try:
        found = agreement(Study(assessment, None, choose_executor(1, None)))
    except InputError as error:  # the imported settings are the place to mend it
        return replace(assessment, warnings=(*assessment.warnings, *error.problems))
    if found is None:
        return assessment
    tree = assessment.settings.model_dump(exclude_unset=True) | {
        "imported": found.model_dump(exclude_defaults=True)
    }
    notes = (str(unlike_source(found, assessment.solution)),) if found.disagreements else ()
    return replace(
        assessment, settings=Settings.model_validate(tree), warnings=(*assessment.warnings, *notes)
    )


def check_note(study: Study, results: Mapping[str, Result]) -> str:
    """How closely we agree with the output in the model's folder; empty if it has none."""
    solution = study.assessment.solution
    if solution is None or (found := agreement(study)) is None:
        return ""
    if found.disagreements and not any(result.converged for result in results.values()):
        warnings.warn(str(unlike_source(found, solution)), StockpaperWarning, stacklevel=2)  # else a caution
    searches = (agreement_notes.search_note(result, solution) for result in results.values())
    return " ".join([agreement_notes.closeness(found), *searches]).strip()
