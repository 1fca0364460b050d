"""Fit all that a paper reports, and record it."""

import platform
from collections.abc import Collection

from stockpaper import __version__
from stockpaper.advice.validate import check_advice
from stockpaper.analyses.bridge import Bridge
from stockpaper.analyses.study import Study
from stockpaper.diagnostics.diagnosis import examined_runs
from stockpaper.errors import FitError
from stockpaper.fitting.cpue.job import MODEL
from stockpaper.fitting.result import Result
from stockpaper.inputs.differences import Listing, list_data, list_settings
from stockpaper.runs.attempt import has_crashed
from stockpaper.runs.versions import code_digest, library_versions
from stockpaper.workflows.frozen.analyses import advice_part, diagnostics_part, grid_part
from stockpaper.workflows.frozen.cpue import cpue_parts
from stockpaper.workflows.frozen.editions import EDITION, with_symmetric_limits
from stockpaper.workflows.frozen.record import Part, Record
from stockpaper.workflows.frozen.runs import Depth, run_part


def freeze(study: Study) -> Record:
    """Raises FitError unless the reference runs converged."""
    study.check()
    check_advice(study)
    study.results(study.reference_ids)
    for run in study.reference_ids:
        study.result(run)
    if crashes := crashed_runs(study, study.run_ids):
        raise FitError(crashes)
    return describe_inputs(study).model_copy(update={"results": collect(study)})


def describe_inputs(study: Study) -> Record:
    """A record with no results."""
    models = dict.fromkeys([*(run.model for run in study.plan.values()), *[MODEL] * bool(study.every_series)])
    versions = {"stockpaper": __version__} | {f"{model} code": code_digest(model)[:12] for model in models}
    versions |= {"python": platform.python_version(), **library_versions()}
    versions["system"] = f"{platform.system()} {platform.machine()}"
    # Rows after the last year that any run sees are no part of the paper.
    own_years = [
        run.id for run in study.plan.values() if any(key.startswith("data") for key, _ in run.overrides)
    ]
    last = max(data.years[-1] for data in [study.data, *(study.job(run).data for run in own_years)])
    stock = study.settings.stock
    return Record(
        format=1,
        edition=EDITION,
        stock=stock.name,
        simulated=stock.simulated,
        seed=study.settings.seed,
        versions=versions,
        files=study.files,
        results={},
        data=list_data(study.assessment.data.until(last)) | _list_records(study),
        settings=list_settings(study.settings),
    )


def _list_records(study: Study) -> Listing:
    """The series that come from records are results. Their inputs are the rows."""
    listed = {
        f"the {what} of the {title}": years
        for title, series in study.every_series.items()
        for what, years in study.from_records.listing(series)
    }
    return {"records": listed} if listed else {}


def crashed_runs(study: Study, runs: Collection[str]) -> list[str]:
    results = study.results(runs)
    return [f"Run {run} has no result. {fit.problems[0]}" for run, fit in results.items() if has_crashed(fit)]


def collect(study: Study, only: Collection[str] = (), edition: int = EDITION) -> dict[str, Part]:
    """The parts of a record; or those of some runs, sets of sensitivities and grids alone."""

    def as_recorded(result: Result) -> Result:
        return with_symmetric_limits(result) if edition < 2 else result

    grids = [name for name in study.settings.grids if not only or name in only]
    results = study.results(study.expand(only) if only else study.run_ids)
    references = study.reference_ids
    members = {member for ensemble in study.settings.ensembles.values() for member in ensemble.members}
    parts = {} if only else cpue_parts(study)
    for run in sorted(results, key=lambda run: run not in references):
        planned = study.plan.get(run)
        if planned and planned.kind == "cell":
            continue
        brief = planned and (planned.kind == "sensitivity" or run in members or not planned.listed)
        depth: Depth = "reference" if run in references else "brief" if brief else "named"
        parts[f"run {run}"] = run_part(as_recorded(results[run]), depth, study.settings.projection.horizons)
    parts |= {f"grid {name}": grid_part(study, name) for name in grids}
    if only or not all(results[run].converged for run in references):
        return parts
    parts |= {f"diagnostics of {run}": diagnostics_part(study, run) for run in examined_runs(study)}
    for name in (*study.status_ids, *grids) if edition > 1 and not study.assessment.outputs else ():
        parts[f"advice of {name}"] = advice_part(study, name)
    if bridge := Bridge.of(study):
        for run, steps in bridge.steps.items():
            for step in steps[:-1]:
                depth = "named" if step is steps[0] else "brief"
                horizons = [1, max(bridge.old.settings.projection.horizons)]
                parts[f"bridge of {run}, {step.name}"] = run_part(as_recorded(step.result), depth, horizons)
    return parts
