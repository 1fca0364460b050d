"""The further fits that diagnostics need. Each is a run plus overrides, under that run's own data weights."""

import re
from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np

from stockpaper.analyses.study import Study
from stockpaper.errors import InputError
from stockpaper.fitting.dispatch import check_jobs
from stockpaper.fitting.job import Job
from stockpaper.fitting.result import Result
from stockpaper.fitting.weighting.fit import with_weights
from stockpaper.inputs.settings.age_parameters import DEVIATIONS, LN_F, SCALE, Blocked, calendar_year
from stockpaper.inputs.settings.spatial import SPATIAL
from stockpaper.inputs.settings.weighting import WeightingSettings

Key = TypeVar("Key")

FEWEST_YEARS = 3
"""No peel leaves fewer years."""

_FREE_IN_ASPM = (
    SCALE,
    "recruitment.initial_offset",
    "equilibrium.",
    "seasonal_equilibrium.",
    "indices.",
    LN_F,
)
_OF_RECRUITS = ("recruitment.", "settlements.", "settlement_effects.")
_NOT_IN_ASPM = ("length", "age", "size_at_age", "size_frequency", "mean_size", "discard")
_YEARLY = re.compile(r".+\.deviations\.(-?\d+|sd|autocorrelation)")


def _job(
    study: Study, run: str, name: str, overrides: Mapping[str, Any], start: Mapping[str, float] | None = None
) -> Job:
    job = study.job(run, overrides, id=f"{run}/{name}", detail="summary", start=start)
    return (
        job if job.settings.weighting == WeightingSettings() else with_weights(job, study.result(run).tables)
    )


def _fixing(study: Study, run: str, values: Mapping[str, float]) -> dict[str, Any]:
    """The override that holds parameters at `values`, beside those that the run already holds."""
    settings = study.job(run).settings.age_structured
    return {"age_structured.fixed": {**(settings.fixed if settings else {}), **values}}


def peel_jobs(study: Study, run: str, peels: int, keep_catch: bool = True) -> dict[int, Job]:
    """The run without its last 1, 2, … calendar years, by that number, from its own starting values.

    A spatial run, whose search is long, starts from its estimates. With `keep_catch`, as in Stock Synthesis,
    those years' observations are hidden but still predicted. Without it, the model ends earlier.
    """
    whole = study.job(run)
    years, hidden = whole.data.years, whole.settings.peel
    jobs = {}
    for peel in range(hidden + 1, min(hidden + peels, len(years) - FEWEST_YEARS) + 1):
        shorter = {"peel": 0, "data.terminal_year": years[-1] - peel, "data.drop_years": 0}
        name, overrides = ("peel", {"peel": peel}) if keep_catch else ("without_catch/peel", shorter)
        if keep_catch and (unseen := _blocks_after(whole, years[-1] - peel)):
            overrides = overrides | _fixing(study, run, unseen)
        start = study.result(run).parameters if whole.model == SPATIAL else None
        jobs[peel] = _job(study, run, f"{name}_{peel}", overrides, start)
    return jobs


def _blocks_after(job: Job, year: int) -> dict[str, float]:
    """The starting values of the estimated blocks that begin after `year`, which no data then inform."""
    if job.model != "age_structured" or (model := job.settings.age_structured) is None:
        return {}
    values = {
        f"{name}.blocks.{label}": block.value
        for name, parameter in model.parameters.items()
        if isinstance(parameter, Blocked)
        for label, block in parameter.blocks.items()
        if block.estimated and calendar_year(block.first_year, job.data.years) > year
    }
    return {name: value for name, value in values.items() if name not in model.fixed}


def reported_peel_jobs(study: Study, run: str) -> dict[int, Job]:
    """The retrospective runs that another program made of a run, as the settings list them."""
    return {
        peel: _job(study, run, f"peel_{peel}", {"peel": peel, f"{study.model_of(run)}.folder": folder})
        for peel, folder in study.settings.diagnostics.peel_folders(run).items()
    }


def last_observed_year(study: Study, run: str) -> int:
    """The last year with an index or a sample that the run fits; before its first year, if there is none."""
    job, tables = study.job(run), study.result(run).tables
    years = tables["index_fit"].query("used")["year"].tolist()
    if job.model in ("age_structured", SPATIAL):
        for samples in (
            table for name, table in job.data.tables.items() if "use" in table and name != "indices"
        ):
            years += samples.query("use")["year"].unique().tolist()
    return int(max(years, default=job.data.years[0] - 1))


def jitter_jobs(study: Study, run: str, count: int, fraction: float) -> dict[int, Job]:
    """A run from random starting values, numbered from 1. Each has one try."""
    seeds = np.random.SeedSequence(study.job(run).settings.seed).generate_state(count).tolist()
    jitter = {"age_structured.estimation.jitter": fraction, "age_structured.estimation.starts": 1}
    if study.model_of(run) == SPATIAL:
        jitter = {f"{SPATIAL}.estimation.jitter": fraction}
    return {
        number: _job(study, run, f"jitter_{number}", jitter | {"seed": seed})
        for number, seed in enumerate(seeds, 1)
    }


def profile_jobs(study: Study, run: str, values: list[float]) -> dict[float, Job]:
    """An age-structured run with ln R0 held at each of `values` within its bounds, from its estimates."""
    result = study.result(run)
    low, high = result.tables["parameters"].set_index("name").loc[SCALE, ["min", "max"]]
    return {
        at: _job(study, run, f"ln_r0_{at}", _fixing(study, run, {SCALE: at}), result.parameters)
        for at in values
        if low <= at <= high
    }


def status_jobs(study: Study, run: str, name: str, values: list[float]) -> dict[tuple[str, float], Job]:
    """A spatial run with one of its ratios to MSY held near each of `values`, from its estimates."""
    start, key = study.result(run).parameters, f"{SPATIAL}.estimation.target"
    return {
        (name, at): _job(study, run, f"{name}_{at}", {key: {"quantity": name, "value": at}}, start)
        for at in values
    }


def release_jobs(study: Study, run: str, points: Mapping[float, Result]) -> dict[float, Job]:
    """The run itself, started from points of its profile, to find the optima that lie near them."""
    once = {"age_structured.estimation.starts": 1}
    return {
        at: _job(study, run, f"from_{at}", once, point.parameters | {SCALE: at})
        for at, point in points.items()
    }


def aspm_job(study: Study, run: str) -> Job:
    """The age-structured production model (Maunder and Piner 2015): catch and indices alone drive it.

    It has no recruitment deviations, in number or by area, and fits no other data. Only the stock's scale,
    its initial state, the indices' parameters and any F are estimated. Selectivity, biology and the yearly
    deviations of catchability are held at the run's estimates.
    """
    estimates, settings = study.result(run).parameters, study.job(run).settings.age_structured
    estimates = {name: value for name, value in estimates.items() if not name.startswith(DEVIATIONS)}
    held = {
        name: 0.0
        if name.startswith(_OF_RECRUITS) and _YEARLY.fullmatch(name) and name[-1].isdecimal()
        else value
        for name, value in estimates.items()
        if _YEARLY.fullmatch(name) or not name.startswith(_FREE_IN_ASPM)
    }
    overrides = _fixing(study, run, held)
    overrides |= {f"age_structured.lambdas.{component}": 0 for component in _NOT_IN_ASPM}
    if settings and settings.recruitment.deviations:
        overrides["age_structured.recruitment.deviations.estimate"] = False
    return _job(study, run, "aspm", overrides, estimates)


def fit_all(study: Study, jobs: Mapping[Key, Job], description: str) -> dict[Key, Result]:
    """Each job's result under its key. One that its changes made invalid fails alone, with the reason."""
    results = {}
    for job in jobs.values():
        try:
            check_jobs([job])
        except InputError as error:
            results[job.id] = Result(job.model, converged=False, problems=error.problems, id=job.id)
    results |= study.fit([job for job in jobs.values() if job.id not in results], description)
    return {key: results[job.id] for key, job in jobs.items()}
