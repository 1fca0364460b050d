"""From a life history to lognormal priors: life tables, a pushforward through the catch, and filters.

The method is that of ISC (2024), sections 4.2.3.1 to 4.2.3.3 and 4.2.3.7.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from stockpaper.analyses.life_history.life_table import life_tables
from stockpaper.analyses.life_history.sampling import draw
from stockpaper.errors import FitError, InputError
from stockpaper.fitting.production.series import effort_fleets, scaled_effort, total_catch
from stockpaper.inputs.data import Data
from stockpaper.inputs.settings.assessment import Settings
from stockpaper.inputs.settings.life_history import Filter, Pushforward
from stockpaper.inputs.settings.priors import AMOUNTS, Prior
from stockpaper.inputs.settings.production import ProductionSettings, Removals

VIABLE = "viable"
"""The stage before any filter: the draws whose r is above zero."""
MIN_KEPT = 100
SETTING = {
    "r": "production.r",
    "initial_depletion": "production.initial_depletion",
    "shape": "production.shape.n",
    "effort_catchability": "production.removals.catchability",
}
"""Each parameter that gets a prior, and its place in the settings."""


@dataclass(frozen=True, eq=False)
class DerivedPriors:
    draws: pd.DataFrame
    """Every draw, before any filter."""
    kept: dict[str, dict[str, np.ndarray]]
    """By stage (`viable`, then each filter) and then by parameter, the values that remain."""

    def table(self) -> pd.DataFrame:
        """The maximum-likelihood lognormals: `stage, parameter, draws, mean_log, sd_log, median`."""
        rows = [
            (stage, name, len(values), np.log(values).mean(), np.log(values).std())
            for stage, parameters in self.kept.items()
            for name, values in parameters.items()
        ]
        table = pd.DataFrame(rows, columns=["stage", "parameter", "draws", "mean_log", "sd_log"])
        return table.assign(median=np.exp(table["mean_log"]))

    def overrides(self, stage: str = VIABLE) -> dict[str, Any]:
        """One stage's priors, as a run's `set` takes them."""
        if stage not in self.kept:
            raise InputError(f"There is no filter named {stage!r}. Choose from {', '.join(self.kept)}.")
        table = self.table()
        return {
            SETTING[row.parameter]: (
                {
                    "distribution": "lognormal",
                    "mean_log": round(row.mean_log, 3),
                    "sd_log": round(row.sd_log, 3),
                }
                if round(row.sd_log, 3)
                else float(f"{row.median:.4g}")
            )
            for row in table[table["stage"] == stage].itertuples()
        }


def derive_priors(settings: Settings, data: Data) -> DerivedPriors:
    """Priors of r and the shape from `settings.life_history`, and more with a pushforward."""
    history = settings.life_history
    if history is None:
        raise InputError("assessment.yml has no `life_history` section. docs/ensembles.md shows one.")
    random = np.random.default_rng([settings.seed, 2])
    draws = life_tables(history, random)
    viable = (draws["r"] > 0).to_numpy()
    masks = {VIABLE: {"r": viable, "shape": viable}}
    if history.pushforward:
        draws, filtered = _push(history.pushforward, draws, settings, data, random)
        masks |= filtered
    kept = {
        stage: {name: draws.loc[mask, name].dropna().to_numpy() for name, mask in parameters.items()}
        for stage, parameters in masks.items()
    }
    for stage, parameters in kept.items():
        if (count := min(map(len, parameters.values()))) < MIN_KEPT:
            what = "give a stock that can grow" if stage == VIABLE else f"pass the filter {stage!r}"
            raise FitError(
                f"assessment.yml, life_history: only {count} of {history.draws:,} draws {what}, and a "
                f"prior needs {MIN_KEPT}. Raise `draws`, or check that the life history, `k` and the filter "
                "suit the catch."
            )
    return DerivedPriors(draws, kept)


def depletion_paths(
    r: np.ndarray, first: np.ndarray, catch_over_k: np.ndarray, f: np.ndarray | float = 0.0
) -> np.ndarray:
    """A Schaefer stock's depletion at the start of each year, and of the year after; zero once it is gone.

    `catch_over_k` is a fixed catch, and `f` any further fishing mortality. All but `r` and `first` have
    the axes (draw, year).
    """
    survival = np.broadcast_to(np.exp(-f), catch_over_k.shape)
    path = [first]
    for catch, escape in zip(catch_over_k.T, survival.T, strict=True):
        now = path[-1]
        path.append(np.maximum(r * now * (1 - now) + (now - catch) * escape, 0))
    return np.stack(path, axis=1)


def _push(
    push: Pushforward, draws: pd.DataFrame, settings: Settings, data: Data, random: np.random.Generator
) -> tuple[pd.DataFrame, dict[str, dict[str, np.ndarray]]]:
    # A model that only says in which units the catch is wanted, and that the fleets' effort is wanted too.
    unit, units = Prior(value=1), AMOUNTS[push.k.units][0]
    removals = Removals(method="effort", catchability=unit)
    model = ProductionSettings(units=units, r=unit, k=push.k, removals=removals)
    settings = settings.model_copy(update={"production": model})
    catch, fleets, size = total_catch(settings, data), effort_fleets(model, data), len(draws)
    _check(push, catch, fleets)
    k, first = draw([push.k], size, random), draw(push.initial_depletion, size, random)
    r = np.where(draws["r"] > 0, draws["r"], np.nan)
    increase = _increase(depletion_paths(r, first, catch / k[:, None]), push.window)
    draws = draws.assign(k=k, initial_depletion=first, increase=increase)
    masks = {
        name: dict.fromkeys(("r", "initial_depletion", "shape"), _passes(rule, increase))
        for name, rule in push.filters.items()
    }
    if push.effort_catchability:
        fixed = total_catch(settings, data, without=fleets) / k[:, None]
        q = draws["effort_catchability"] = draw(push.effort_catchability, size, random)
        f = q[:, None] * scaled_effort(model, data).sum(axis=0)
        driven = _increase(depletion_paths(r, first, fixed, f), push.window)
        for name, rule in push.filters.items():
            masks[name]["effort_catchability"] = _passes(rule, driven)
    return draws, masks


def _check(push: Pushforward, catch: np.ndarray, fleets: tuple[str, ...]) -> None:
    problems = []
    if VIABLE in push.filters:
        problems.append(f"the name {VIABLE!r} is that of the stage before the filters. Rename the filter.")
    if 2 * push.window > len(catch):
        problems.append(
            f"two windows of {push.window} years overlap in {len(catch)} years. Shorten `window`."
        )
    if np.isnan(catch).any():
        problems.append(
            f"`k` is in {push.k.units}, and some of the catch is not. Give those fleets a `mean_weight_kg`, "
            "or change the units of `k`."
        )
    if push.effort_catchability and not fleets:
        problems.append("`effort_catchability` needs effort in the years of the catch. Add it to effort.csv.")
    if problems:
        raise InputError(f"assessment.yml, life_history.pushforward: {text}" for text in problems)


def _increase(paths: np.ndarray, window: int) -> np.ndarray:
    """The rise in mean depletion from the first window to the last; NaN for a stock that died out."""
    alive = np.where(paths[:, -1:] > 0, paths[:, :-1], np.nan)
    return np.asarray(alive[:, -window:].mean(axis=1) / alive[:, :window].mean(axis=1) - 1)


def _passes(rule: Filter, increase: np.ndarray) -> np.ndarray:
    low = -np.inf if rule.min_increase is None else rule.min_increase
    high = np.inf if rule.max_increase is None else rule.max_increase
    return (increase >= low) & (increase <= high)
