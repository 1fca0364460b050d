"""Histories drawn from the priors alone: starting points, prior-only runs and the check on the catch."""

import numpy as np

from stockpaper.errors import FitError
from stockpaper.fitting.production.build import Model
from stockpaper.models.production.dynamics import survivable
from stockpaper.models.production.parameters import unconstrain

_CANDIDATES = 1000
_TAIL = 1e-6
"""The priors are taken to allow everything but their tails of this probability."""


def draw_prior(model: Model, count: int, rng: np.random.Generator) -> np.ndarray:
    """Positions of the uncentred model, drawn from the priors. With estimated F, that is near the catch's."""
    shares = rng.uniform(size=(count, len(model.priors)))
    return _positions(model, shares, rng.standard_normal((count, model.size - len(model.priors))))


def starting_points(model: Model, count: int, rng: np.random.Generator) -> np.ndarray:
    """The `count` most probable of many prior histories. Raises FitError if no stock can supply the catch."""
    uncentred = model.uncentred
    generous = _generous(uncentred, rng)
    lasts = np.isfinite(uncentred.history(generous).log_depletion)
    if not lasts[:, -1].any():
        raise FitError(_explain_collapse(model, int(lasts.sum(axis=1).max()) - 1))
    positions = np.concatenate([draw_prior(model, _CANDIDATES, rng), generous])
    if model.structure.process_error:
        first = len(model.priors)
        positions[:, first : first + len(model.years)] += (
            model.inputs.centring * uncentred.history(positions).log_depletion[:, 1:]
        )
    density = model.log_density(positions)
    if not np.isfinite(density).any():
        raise FitError("The likelihood is zero at every starting point. Check the priors and the errors.")
    best = np.argsort(-density)[: min(count, int(np.isfinite(density).sum()))]
    return positions[np.resize(best, count)]


def _positions(model: Model, shares: np.ndarray, latent: np.ndarray) -> np.ndarray:
    values = np.empty_like(shares)
    for column, prior in enumerate(model.priors.values()):
        values[:, column] = prior.quantile(np.clip(shares[:, column], _TAIL / 1000, 1 - _TAIL / 1000))
    with np.errstate(all="ignore"):
        return np.concatenate(
            [unconstrain(survivable(model.structure, model.inputs, values), values), latent], axis=1
        )


def _generous(model: Model, rng: np.random.Generator) -> np.ndarray:
    """Histories with no process error, from the middle of the priors out to their most productive ends."""
    names = np.array([name.partition(".")[0] for name in model.priors])
    tails = np.exp(rng.uniform(np.log(_TAIL), np.log(0.5), (_CANDIDATES // 4, len(names))))
    tails[::2, names == "k"] = tails[0] = _TAIL
    shares = np.where(np.isin(names, ["r", "k", "initial_depletion"]), 1 - tails, 0.5)
    shares = np.where(np.isin(names, ["early_catch", "effort_catchability"]), tails, shares)
    return _positions(model, shares, np.zeros((len(shares), model.size - len(names))))


def _explain_collapse(model: Model, year: int) -> str:
    units = model.settings.units
    k = model.priors["k"].quantile(1 - _TAIL) if "k" in model.priors else model.inputs.fixed["k"][0]
    return (
        f"The catch is larger than any stock that the priors allow could supply. Even with K at {k:,.0f} "
        f"{units} and the highest r, the stock runs out in {model.years[year]}; the catch reaches "
        f"{model.inputs.fishery.catch.max():,.0f} {units} a year. Check the units of the catch and of "
        "`production.k`, or widen the priors of `k` and `r`."
    )
