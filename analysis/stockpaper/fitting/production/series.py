"""The yearly series that a production model sees, in its own units. Nothing here needs JAX."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stockpaper.inputs.data import Data
from stockpaper.inputs.settings.priors import AMOUNTS
from stockpaper.inputs.settings.production import FittedIndex, ProductionSettings
from stockpaper.inputs.settings.run import RunSettings

NATIVE_UNITS = {"t": "t", "fish": "thousand_fish"}
"""The units of the table of catch that need no mean weight, for each of the model's."""


@dataclass(frozen=True)
class IndexSeries:
    """Every index of the data, with axes (index, year)."""

    names: tuple[str, ...]
    value: np.ndarray
    """NaN where there is no observation."""
    error: np.ndarray
    """The standard error of the logarithm before anything is estimated; NaN where none is given."""
    seen: np.ndarray
    """Whether an observation is in use and not peeled. These scale an index that is only predicted."""
    fitted: tuple[int, ...]
    """The rows of the indices in the likelihood."""


def section(settings: RunSettings) -> ProductionSettings:
    if settings.production is None:
        raise ValueError("A production run needs the `production` section.")
    return settings.production


def model_years(model: ProductionSettings, data: Data) -> range:
    """The years of the catch, after any early years whose catch is estimated."""
    early = model.catch.early
    return range(min(early.first_year, data.years[0]) if early else data.years[0], data.years[-1] + 1)


def early_years(model: ProductionSettings, data: Data) -> range:
    early = model.catch.early
    if early is None:
        return range(0)
    return range(early.first_year, data.years[0] if early.last_year is None else early.last_year + 1)


def effort_fleets(model: ProductionSettings, data: Data) -> tuple[str, ...]:
    """The fleets whose removals come from their effort."""
    if model.removals.method != "effort":
        return ()
    with_effort = set(data.effort.loc[data.effort["year"] >= data.years[0], "fleet"])
    return tuple(fleet for fleet in data.fleets if fleet in with_effort)


def total_catch(settings: RunSettings, data: Data, without: tuple[str, ...] = ()) -> np.ndarray:
    """The catch in each of the model's years, in tonnes or single fish, after the settings' changes.

    It is zero in the years whose catch is estimated.
    """
    model, changes = section(settings), section(settings).catch
    rows = data.catch[~data.catch["fleet"].isin(without)]
    weights = {name: settings.fleet(name).mean_weight_kg for name in data.fleets}
    kg = rows["fleet"].map(weights).to_numpy(dtype=float)
    native = (rows["units"] == NATIVE_UNITS[model.units]).to_numpy()
    factor = np.where(native, 1, kg) if model.units == "t" else np.where(native, 1000, 1000 / kg)
    offsets = rows["year"].to_numpy() - data.years[0]
    catch = np.bincount(offsets, rows["catch"].to_numpy() * factor, len(data.years)).astype(float)
    if changes.constant is not None:
        catch[:] = (changes.constant.value or 0) * AMOUNTS[changes.constant.units][1]
    if changes.reverse:
        catch = catch[::-1]
    catch = catch * changes.multiplier * np.linspace(changes.first_year_multiplier, 1, len(catch))
    years = model_years(model, data)
    catch = np.concatenate([np.zeros(len(years) - len(catch)), catch])
    return np.where(np.isin(years, early_years(model, data)), 0.0, catch)


def scaled_effort(model: ProductionSettings, data: Data) -> np.ndarray:
    """Axes (fleet, year), with each fleet's largest effort as one."""
    fleets, years = effort_fleets(model, data), model_years(model, data)
    if not fleets:
        return np.zeros((0, len(years)))
    effort = np.nan_to_num(_grid(data.effort, "fleet", fleets, years, data.effort["effort"]))
    return effort / effort.max(axis=1, keepdims=True)


def chosen_indices(model: ProductionSettings, data: Data) -> dict[str, FittedIndex]:
    """The indices that the settings choose, even if the run is prior-only."""
    return dict.fromkeys(data.index_names, FittedIndex()) if model.indices is None else model.indices


def unsuited_indices(data: Data) -> dict[str, str]:
    """The indices that a production model can neither fit nor predict, and what rules each out."""
    rows = data.indices
    names = rows["index"].to_numpy()
    pairs = Counter(zip(names, rows["year"].tolist(), strict=True))
    return {
        **dict.fromkeys(names[rows["value"].to_numpy() <= 0], "values that are not above zero"),
        **{name: f"several values in {year}" for (name, year), count in reversed(pairs.items()) if count > 1},
        **dict.fromkeys(names[rows["super_period"].to_numpy() > 0], "super-periods"),
    }


def index_series(settings: RunSettings, data: Data) -> IndexSeries:
    model, rows, names = section(settings), data.indices, data.index_names
    if unsuited := unsuited_indices(data):
        rows = rows[~rows["index"].isin(list(unsuited))]
    years, errors = model_years(model, data), model.index_error
    value, cv, use = (_grid(rows, "index", names, years, rows[key]) for key in ("value", "cv", "use"))
    in_use = use == 1
    chosen = {names.index(name): own for name, own in chosen_indices(model, data).items() if name in names}
    for row, own in chosen.items():
        if own.cv is not None or errors.method == "reweighted":
            cv[row] = own.cv or errors.initial_cv
        if own.min_mean_cv is not None and in_use[row].any():
            mean = cv[row, in_use[row]].mean()
            share = cv[row] / mean if errors.addition == "proportional" else 1
            cv[row] += share * max(own.min_mean_cv - mean, 0)
    seen = in_use & (np.array(years) <= years[-1] - settings.peel)
    error = cv if errors.cv_as_se_log else np.sqrt(np.log1p(cv**2))
    return IndexSeries(names, value, error, seen, () if model.prior_only else tuple(sorted(chosen)))


def _grid(
    rows: pd.DataFrame, key: str, names: tuple[str, ...], years: range, values: pd.Series
) -> np.ndarray:
    grid = np.full((len(names), len(years)), np.nan)
    row, column = pd.Index(names).get_indexer(rows[key]), rows["year"].to_numpy() - years[0]
    inside = (row >= 0) & (column >= 0) & (column < len(years))
    grid[row[inside], column[inside]] = values.to_numpy(dtype=float)[inside]
    return grid
