"""Our model at another program's estimates, with no search."""

from dataclasses import replace
from math import nan

from tabulate import tabulate

from stockpaper.analyses.study import Study
from stockpaper.diagnostics.agreement import agreement
from stockpaper.diagnostics.agreement_notes import closeness
from stockpaper.diagnostics.cautions import Caution, unlike_source
from stockpaper.errors import InputError
from stockpaper.fitting.result import Result

_NO_ERRORS = dict.fromkeys(("sd", "lower", "upper"), nan)


def evaluate(study: Study, runs: list[str]) -> tuple[dict[str, Result], dict[str, list[Caution]]]:
    """The runs at the values of the folder's .par file, and their cautions."""
    folder, solution = study.assessment.folder, study.assessment.solution
    if solution is None:
        if any(name.startswith("assessment.") for name in map(str.lower, study.assessment.files)):
            raise InputError(
                f"{folder} is an assessment's folder. --evaluate needs a Stock Synthesis or MULTIFAN-CL "
                "model's, with its .par file."
            )
        causes = [
            text.partition(" So our")[0] for text in study.assessment.warnings if ".par" in text.lower()
        ]
        raise InputError(
            f"{folder} has no .par file that can be used. {''.join(f'{cause} ' for cause in causes[:1])}Run "
            "Stock Synthesis there to write one, or leave out --evaluate."
        )
    jobs = (study.job(run, detail="evaluation", start=solution.estimates) for run in runs)
    results = {run: _without_errors(result) for run, result in study.fit(jobs, "Evaluating").items()}
    found = agreement(study)
    doubts = [unlike_source(found, solution)] if found and found.disagreements else []
    return results, dict.fromkeys(results, doubts)


def note(study: Study) -> str:
    """How closely the evaluation agrees with the output in the folder."""
    if not (found := agreement(study)):
        return ""
    headers = ["Component", "stockpaper", found.program]
    rows = [[name.replace("_", " "), *values] for name, values in found.components.items()]
    table = tabulate(rows, headers, floatfmt=".6f", missingval="not stored") + "\n\n" if rows else ""
    return table + closeness(found)


def _without_errors(result: Result) -> Result:
    """An evaluation's errors are zero, which would read as certainty."""
    return replace(
        result,
        quantities={name: replace(value, **_NO_ERRORS) for name, value in result.quantities.items()},
        series={name: table.assign(**_NO_ERRORS) for name, table in result.series.items()},
        diagnostics=result.diagnostics | {"searched": 0.0},
    )
