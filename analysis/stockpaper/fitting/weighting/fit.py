"""Wrap a model's fit in the stages of weighting that its settings ask for."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from math import inf

import pandas as pd

from stockpaper.errors import FitError
from stockpaper.fitting.job import Job
from stockpaper.fitting.kinds import kind_of
from stockpaper.fitting.result import Result
from stockpaper.fitting.weighting.compositions import multipliers, sample_summaries
from stockpaper.fitting.weighting.indices import add_to_errors, index_weights
from stockpaper.inputs.settings.weighting import CompositionMethod, WeightingSettings

COMPONENTS = {"length": "lengths", "age": "ages"}
"""Each kind of composition, and the table of the data that holds it."""
_SIZES = "size"
"""Each method of size frequencies is a component of its own: this word, and then the method's name."""
_TABLES = COMPONENTS | {_SIZES: "size_frequencies"}
_SHORTFALL = 0.01


def fit_weighted(job: Job, fit: Callable[[Job], Result]) -> Result:
    """The weighted fit, with the tables `index_weights` and `composition_weights` for the stages that ran."""
    settings, tables = job.settings.weighting, {}
    if settings.indices == "loess":
        tables["index_weights"] = index_weights(rows_to_smooth(job), settings)
    job = with_weights(job, tables)
    if settings.compositions != "none" and has_compositions(job):
        result = _tune(job, fit, settings, settings.compositions)
    else:
        result = fit(job)
    return replace(result, tables=result.tables | tables) if tables else result


def rows_to_smooth(job: Job) -> pd.DataFrame:
    """The index values of stage one. An index with normal errors has none on the log scale to raise."""
    rows, model = job.data.indices, job.settings.age_structured
    normal = [name for name, index in (model.indices if model else {}).items() if index.errors == "normal"]
    on_logs = ~rows["index"].isin([*normal, *rows["index"][rows["value"] <= 0]])
    return rows[on_logs & rows["use"] & (rows["year"] <= job.data.years[-1] - job.settings.peel)]


def has_compositions(job: Job) -> bool:
    tables = [job.data.tables[name] for name in _TABLES.values()]
    return kind_of(job.model).fits_compositions and any(table["use"].any() for table in tables)


def with_weights(job: Job, tables: Mapping[str, pd.DataFrame]) -> Job:
    """The job with a result's weights put into its data, and no weighting left to do.

    Peels, jitters and profiles are made so, since likelihoods compare only under the same weights.
    """
    changed = {}
    if "index_weights" in tables:
        changed["indices"] = add_to_errors(job.data.indices, tables["index_weights"])
    if "composition_weights" in tables:
        for component, name in _TABLES.items():
            rows = job.data.tables[name]
            factors = _factors(rows, tables["composition_weights"], component)
            changed[name] = rows.assign(sample_size=rows["sample_size"] * factors)
    settings = job.settings.model_copy(update={"weighting": WeightingSettings()})
    return replace(job, settings=settings, data=replace(job.data, **changed) if changed else job.data)


def _named(rows: pd.DataFrame, component: str) -> pd.DataFrame:
    return rows.assign(
        component=f"{_SIZES} " + rows["method"].astype(str) if component == _SIZES else component
    )


def _factors(rows: pd.DataFrame, weights: pd.DataFrame, component: str) -> pd.Series:
    keys = ["component", "fleet"]
    found = _named(rows, component)[keys].join(weights.set_index(keys)["multiplier"], on=keys)
    return found["multiplier"].astype(float).fillna(1)


def _to_tune(result: Result) -> Iterator[tuple[str, pd.DataFrame]]:
    """By component, the samples that were fitted. A Dirichlet-multinomial sets its own weight."""
    for kind in _TABLES:
        if (fit := result.tables.get(f"{kind}_fit")) is not None:
            fit = fit[fit["used"] & ~fit["dispersed"]] if "dispersed" in fit else fit[fit["used"]]
            for component, rows in _named(fit, kind).groupby("component", sort=False):
                yield str(component), rows


def _tune(
    job: Job, fit: Callable[[Job], Result], settings: WeightingSettings, method: CompositionMethod
) -> Result:
    tuning = replace(job, detail="full")
    result = fit(tuning)
    weights, steps, unconverged = None, 0, 0
    while result.converged or (steps < settings.iterations and _has_sound_residuals(job, result)):
        weights = _assess(result, weights, method, settings.max_multiplier)
        if weights is None:
            return result
        settled = bool(
            ((weights["next_multiplier"] / weights["multiplier"] - 1).abs() <= settings.tolerance).all()
        )
        if steps == settings.iterations or (settled and steps):
            if not result.converged:
                break
            return _finish(result, weights, steps=steps, settled=settled, unconverged=unconverged)
        weights, steps = weights.assign(multiplier=weights["next_multiplier"]), steps + 1
        unconverged += not result.converged
        start = result.parameters if result.converged else job.start
        result = fit(replace(with_weights(tuning, {"composition_weights": weights}), start=start))
    stage = f"after step {steps} of weighting" if steps else "before weighting"
    raise FitError([f"The fit {stage} the compositions did not converge.", *result.problems])


def _has_sound_residuals(job: Job, result: Result) -> bool:
    """Whether a fit that did not converge reached a minimum all the same, and took its catch.

    Compositions with too much weight often drive the stock's scale to its bound, as in Courtney's (2016)
    Run 2. Such a fit gives no estimates, but its residuals still give the weights that cure it.
    """
    model, found = job.settings.age_structured, result.diagnostics
    return (
        model is not None
        and found.get("max_gradient", inf) <= model.estimation.max_gradient
        and found.get("catch_shortfall", inf) < _SHORTFALL
    )


def _assess(
    result: Result, applied: pd.DataFrame | None, method: CompositionMethod, cap: float | None
) -> pd.DataFrame | None:
    """The multipliers that a fit had, and those that it asks for; None if there is nothing to tune."""
    parts = []
    for component, fit in _to_tune(result):
        part = (
            sample_summaries(fit)
            .groupby("fleet", sort=False, as_index=False)
            .agg(
                samples=("year", "size"),
                input_sample_size=("input_sample_size", "mean"),
                sample_size=("sample_size", "mean"),
            )
        )
        part.insert(0, "component", component)
        part["multiplier"] = 1.0 if applied is None else _factors(part, applied, component)
        part["input_sample_size"] /= part["multiplier"]
        step = part["fleet"].map(multipliers(fit, method)).fillna(1)
        parts.append(part.assign(next_multiplier=(part["multiplier"] * step).clip(upper=cap)))
    return pd.concat(parts, ignore_index=True) if parts else None


def _finish(result: Result, weights: pd.DataFrame, **diagnostics: float) -> Result:
    tables = result.tables | {"composition_weights": weights}
    for component in _TABLES:
        if (fit := tables.get(f"{component}_fit")) is not None:
            given = fit["input_sample_size"] / _factors(fit, weights, component)
            tables[f"{component}_fit"] = fit.assign(input_sample_size=given)
    numbers = {f"weighting_{name}": float(value) for name, value in diagnostics.items()}
    return replace(result, tables=tables, diagnostics=result.diagnostics | numbers)
