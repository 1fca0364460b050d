"""How far production models miss the truth in stocks that have ages (ISC 2024, section 4.3)."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from stockpaper.analyses.life_history.sampling import draw
from stockpaper.analyses.study import Study
from stockpaper.diagnostics.refits import fit_all
from stockpaper.errors import FitError, InputError
from stockpaper.fitting.dispatch import check_jobs
from stockpaper.fitting.job import Job
from stockpaper.fitting.production.series import chosen_indices, section
from stockpaper.fitting.result import Result
from stockpaper.inputs.data import DRIVERS, Data
from stockpaper.inputs.settings.age_parameters import DEVIATIONS
from stockpaper.inputs.settings.diagnostics import DiagnosticsSettings
from stockpaper.inputs.settings.plan import Run
from stockpaper.inputs.settings.simulations import BiasCheck
from stockpaper.inputs.settings.weighting import WeightingSettings

TARGETS = {
    "total_depletion": "depletion",
    "spawning_depletion": "depletion",
    "b_over_bmsy": "b_over_bmsy",
    "f_over_fmsy": "f_over_fmsy",
}
"""Each true quantity, and the production model's quantity that stands for it."""

_WHERE = "assessment.yml, bias_check"
_OWN_RUN = "operating_model"


@dataclass(frozen=True, eq=False)
class BiasResult:
    errors: pd.DataFrame
    """`stock, estimator, weight, target, truth, estimate, lower, upper, rank`, for each fit that converged.

    `rank` is the share of the posterior that lies below the truth.
    """
    stocks: dict[int, Result]
    """The simulated stocks that were kept, by their number among the candidates."""
    candidates: int
    """How many were drawn to find those."""
    failed: dict[str, tuple[str, ...]]
    """The fits that did not converge, as `<estimator>/stock_<number>`, each with its reasons."""

    def summary(self) -> pd.DataFrame:
        """By target, over all estimators: the `ratio` of estimate to truth, `rank` and `coverage`."""
        return summarise(self.errors)


def summarise(errors: pd.DataFrame) -> pd.DataFrame:
    """The weighted medians of `ratio` and `rank`, and the share of intervals that cover the truth."""
    rows = {}
    for target, part in errors.groupby("target", sort=False):
        weights = part["weight"].to_numpy()
        inside = part["truth"].between(part["lower"], part["upper"])
        rows[target] = {
            "fits": len(part),
            "ratio": _median((part["estimate"] / part["truth"]).to_numpy(), weights),
            "rank": _median(part["rank"].to_numpy(), weights),
            "coverage": np.average(inside, weights=weights),
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("target")


def _median(values: np.ndarray, weights: np.ndarray) -> float:
    order = np.argsort(values)
    middles = (weights[order].cumsum() - weights[order] / 2) / weights.sum()
    return float(np.interp(0.5, middles, values[order]))


def check_bias(study: Study) -> BiasResult:
    """Simulate the stocks that `bias_check` describes, and fit each estimator to each."""
    settings = study.settings.bias_check
    if settings is None:
        raise InputError("assessment.yml has no `bias_check` section. docs/ensembles.md shows one.")
    estimators = {name: study.job(name, detail="summary") for name in settings.estimators}
    for name, job in estimators.items():
        if job.model != "production" or not settings.estimators[name] > 0:
            raise InputError(
                f"{_WHERE}.estimators: {name!r} must be a production run with a weight above zero."
            )
    stocks, candidates = simulate_stocks(study, settings, list(estimators.values()))
    jobs = {
        (number, name): _on_stock(job, stock, f"{name}/stock_{number}")
        for number, stock in stocks.items()
        for name, job in estimators.items()
    }
    fits = fit_all(study, jobs, "Fitting the simulated stocks")
    rows = [
        {"stock": number, "estimator": name, "weight": settings.estimators[name], **row}
        for (number, name), fit in fits.items()
        if fit.converged
        for row in _errors(fit, stocks[number], jobs[number, name])
    ]
    failed = {fit.id: fit.problems for fit in fits.values() if not fit.converged}
    if not rows:
        name, problems = next(iter(failed.items()))
        raise FitError(f"{_WHERE}: no fit to a simulated stock converged. {name}: {' '.join(problems)}")
    return BiasResult(pd.DataFrame(rows), stocks, candidates, failed)


def simulate_stocks(
    study: Study, settings: BiasCheck, estimators: list[Job]
) -> tuple[dict[int, Result], int]:
    """The first candidates that give the catch and pass the filter, and the number that were tried."""
    source, run = _source(study, settings)
    start = {} if settings.operating_model is None else study.result(run).parameters
    varied = [path.removeprefix("age_structured.") for path in (*settings.vary, *settings.vary_log)]
    start = {name: at for name, at in start.items() if not name.startswith((DEVIATIONS, *varied))}
    fitted = [
        job.data.indices[job.data.indices["index"].isin(chosen_indices(section(job.settings), job.data))]
        for job in estimators
    ]
    design = pd.concat(fitted).drop_duplicates(["year", "index"], ignore_index=True).assign(use=True)

    def candidate(number: int) -> Job:
        overrides = _overrides(settings, np.random.default_rng([study.settings.seed, 3, number]))
        job = source.job(run, overrides, id=f"stock_{number}", detail="summary", start=start)
        if any(other.data.years != job.data.years for other in estimators):
            raise InputError(f"{_WHERE}: the estimators and the operating model must cover the same years.")
        given = {name: job.data.tables[name] for name in ("seasonal_catch", *DRIVERS)}
        return replace(job, data=Data(job.data.catch, design, **given))

    check_jobs([candidate(1)])
    kept: dict[int, Result] = {}
    limit, reason = settings.stocks * settings.candidates, ""
    for first in range(1, limit + 1, settings.stocks):
        jobs = {
            n: replace(candidate(n), model="simulated_stock") for n in range(first, first + settings.stocks)
        }
        for number, stock in fit_all(study, jobs, "Simulating stocks").items():
            if not stock.converged:
                reason = (
                    f" The last that failed: {' '.join(stock.problems) or 'It could not give the catch.'}"
                )
            elif settings.min_increase is None or _increase(stock, settings.window) >= settings.min_increase:
                kept[number] = stock
            if len(kept) == settings.stocks:
                return kept, number
    raise FitError(
        f"{_WHERE}: only {len(kept)} of {limit:,} simulated stocks gave the catch and met `min_increase`, "
        f"and {settings.stocks} are wanted. Change what is varied, or raise `candidates`.{reason}"
    )


def _source(study: Study, settings: BiasCheck) -> tuple[Study, str]:
    """A study that plans the operating model, and its name there."""
    if settings.operating_model is not None:
        if study.model_of(settings.operating_model) != "age_structured":
            raise InputError(f"{_WHERE}.operating_model: name an age-structured run, or leave the key out.")
        return study, settings.operating_model
    if study.settings.age_structured is None:
        raise InputError(f"{_WHERE}: the stocks come from an `age_structured` section. Add one.")
    alone = study.settings.model_copy(
        update={"runs": {_OWN_RUN: Run(model="age_structured")}, "diagnostics": DiagnosticsSettings()}
        | {key: {} for key in ("sensitivities", "grids", "ensembles")}
    )
    return Study(replace(study.assessment, settings=alone), study.cache, study.executor), _OWN_RUN


def _overrides(settings: BiasCheck, random: np.random.Generator) -> dict[str, Any]:
    values = {path: draw(prior, 1, random)[0] for path, prior in settings.vary.items()}
    values |= {path: np.log(draw(prior, 1, random)[0]) for path, prior in settings.vary_log.items()}
    fixed = {"seed": int(random.integers(2**32)), "peel": 0, "weighting": WeightingSettings().model_dump()}
    return {path: float(value) for path, value in values.items()} | fixed


def _increase(stock: Result, window: int) -> float:
    """The mean, over the indices, of the rise from the first expected values to the last."""
    indices = stock.tables["indices"].sort_values("year").groupby("index")["expected"]
    return float(np.mean([part.iloc[-window:].mean() / part.iloc[:window].mean() - 1 for _, part in indices]))


def _on_stock(job: Job, stock: Result, name: str) -> Job:
    """An estimator's job, with the simulated values of its indices in place of the real ones."""
    design = job.data.indices.drop(columns="value")
    indices = design.merge(stock.tables["indices"])[list(job.data.indices)]
    return replace(job, id=name, data=replace(job.data, indices=indices))


def _errors(fit: Result, stock: Result, job: Job) -> list[dict[str, Any]]:
    total = "numbers" if section(job.settings).units == "fish" else "biomass"
    window = list(job.settings.status.biomass.span(job.data.years))
    truths = {name: stock.quantities[quantity].estimate for name, quantity in TARGETS.items()}
    unfished = stock.quantities[f"{total}_virgin"].estimate
    truths["total_depletion"] = stock.series[total].loc[window, "estimate"].mean() / unfished
    return [
        {"target": name, "truth": truths[name], "rank": float((fit.draws[quantity] < truths[name]).mean())}
        | {key: getattr(fit.quantities[quantity], key) for key in ("estimate", "lower", "upper")}
        for name, quantity in TARGETS.items()
    ]
