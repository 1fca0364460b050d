"""The back-projection of a production run, or of an ensemble."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from stockpaper.analyses.back_projection.catchability import Stocks, historical_effort, reconstruct
from stockpaper.analyses.ensemble import apportion, paired_draws
from stockpaper.analyses.study import Study
from stockpaper.errors import FitError, InputError
from stockpaper.fitting.production.build import build_model
from stockpaper.models.production.curve import growth_rate, make_curve

LEAST_MET = 0.5
"""With a smaller share of the draws reached, those that remain would not stand for the posterior."""


@dataclass(frozen=True, eq=False)
class History:
    """The draws that reach their initial depletion. The last year is the model's first."""

    effort: pd.DataFrame
    """By year and fleet, with any gaps filled."""
    depletion: np.ndarray
    """At the start of each year, with the axes (draw, year)."""
    removals: np.ndarray
    """In the model's units, with the axes (draw, year, fleet)."""
    share_met: float
    """Their share of all draws. For the others, no catchability leads to the initial depletion."""
    share_with_catch: float
    """The share of these that also take the model's removals in its first year."""


def back_project(study: Study, run: str) -> History:
    """Run posterior draws from an unfished stock, through the early effort, to the model's start."""
    if study.model_of(run) != "production":
        raise InputError(f"Run {run} is not a production model, so it cannot be projected back.")
    ensemble, settings = study.settings.ensembles.get(run), study.settings.back_projection
    job = study.job(next(iter(ensemble.members)) if ensemble else run)
    start = build_model(job.settings, job.data).years[0]
    effort = historical_effort(job.data.effort, start)
    shares = pd.Series({run: 1.0})
    if ensemble:
        shares = study.result(run).tables["members"].set_index("member")["share"].loc[lambda share: share > 0]
    draws = {name: paired_draws(study.result(name)) for name in shares.index}
    available = np.array([len(each["k"]) for each in draws.values()])
    counts = apportion(shares.to_numpy(), available, settings.draws)
    random, parts = np.random.default_rng([study.settings.seed, 4]), []
    for (name, paired), count in zip(draws.items(), counts, strict=True):
        rows = random.choice(len(paired["k"]), count, replace=False)
        chosen = {
            key: values[rows].astype(float) for key, values in paired.items() if "projection/" not in key
        }
        found = reconstruct(
            _stocks(study, name, chosen), effort.to_numpy(), settings.effort_variability, random
        )
        removals = found.exploitation * (found.depletion * chosen["k"][:, None])[..., None]
        parts.append((found.depletion, removals, found.meets_depletion, found.meets_catch))
    depletion, removals, met, with_catch = (np.concatenate(part) for part in zip(*parts, strict=True))
    if met.mean() < LEAST_MET:
        raise FitError(
            f"Run {run} cannot be projected back: for {1 - met.mean():.0%} of its draws, no amount of "
            f"fishing with the pattern in effort.csv leads to the estimated depletion of {start}. The stock "
            "was then near or above its unfished level, or the effort ends so early that it would have "
            "recovered."
        )
    return History(effort, depletion[met], removals[met], float(met.mean()), float(with_catch[met].mean()))


def _stocks(study: Study, run: str, draws: dict[str, np.ndarray]) -> Stocks:
    job = study.job(run)
    inputs = build_model(job.settings, job.data).inputs
    values = inputs.fixed | draws
    curve = make_curve(inputs.family, values["r"], values["shape"])
    # No index sees the last year's deviation, which acts after it.
    deviations = draws["series/process_deviation"][:, : max(len(inputs.fishery.catch) - 1, 1)]
    return Stocks(
        lambda depletion: depletion * growth_rate(curve, depletion, np.log(depletion)),
        draws["initial_depletion"],
        draws["series/f"][:, 0],
        deviations - values["process_error"][:, None] ** 2 / 2,
    )
