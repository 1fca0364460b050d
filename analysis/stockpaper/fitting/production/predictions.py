"""The model's predictions of the indices and the catch, and replicates of them for predictive checks."""

from dataclasses import replace

import numpy as np
import pandas as pd

from stockpaper.fitting.draws import limits
from stockpaper.fitting.production.build import Model, index_inputs
from stockpaper.inputs.settings.production import IndexErrorSettings
from stockpaper.models.production.dynamics import History
from stockpaper.models.production.likelihood import fit_indices

_COLUMNS = {"year": int, "index": str, "observed": float, "se_log": float, "expected": float}
_COLUMNS |= {"residual": float, "used": bool}
_COLUMNS |= dict.fromkeys(("lower", "upper", "predictive_lower", "predictive_upper"), float)


def predict_indices(
    model: Model, stock: History, peel: int, rng: np.random.Generator
) -> tuple[pd.DataFrame, dict[str, np.ndarray]]:
    """The table `index_fit`, and each fitted index's replicates, with the axes (draw, year) and NaN in gaps.

    An index that is not fitted gets a catchability in the same way, from its years before the peel. One that
    has no such year cannot be predicted, and is left out.
    """
    indices, years = model.indices, np.array(model.years)
    parts, replicates = [], {}
    for row, name in enumerate(indices.names):
        observed = np.isfinite(indices.value[row])
        scaling = indices.seen[row] if indices.seen[row].any() else observed & (years <= years[-1] - peel)
        if not scaling.any():
            continue
        median, variance = _predict(model, stock, row, observed, scaling)
        value = indices.value[row, observed]
        expected = limits(np.exp(median + model.settings.index_error.bias_correction * variance / 2))
        replicate = np.exp(median + np.sqrt(variance) * rng.standard_normal(median.shape))
        predictive = limits(replicate)
        part = {"year": years[observed], "index": np.full(len(value), name), "observed": value}
        part |= {"se_log": np.sqrt(np.median(np.atleast_2d(variance), axis=0))}
        part |= {"expected": expected["estimate"], "residual": np.log(value / expected["estimate"])}
        part |= {"used": indices.seen[row, observed] & (row in indices.fitted)}
        for limit in ("lower", "upper"):
            part |= {limit: expected[limit], f"predictive_{limit}": predictive[limit]}
        parts.append(part)
        if row in indices.fitted:
            replicates[name] = np.full((len(median), len(years)), np.nan)
            replicates[name][:, observed] = replicate
    columns = {key: np.concatenate([part[key] for part in parts] or [[]]) for key in _COLUMNS}
    return pd.DataFrame(columns).astype(_COLUMNS), replicates


def replicate_catch(model: Model, stock: History, rng: np.random.Generator) -> np.ndarray:
    """Under estimated F, with the axes (draw, year), and NaN where the catch is not fitted."""
    fishery = model.inputs.fishery
    error = fishery.catch_bias + fishery.catch_error * rng.standard_normal(stock.removals.shape)
    return np.where(fishery.fitted, stock.removals * np.exp(error), np.nan)


def _predict(
    model: Model, stock: History, row: int, observed: np.ndarray, scaling: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The mean and variance of the logarithm of one index, in the years in which it is observed."""
    indices, errors = model.indices, model.settings.index_error
    log_depletion, estimated = stock.log_depletion[:, :-1][:, observed], np.zeros(1)
    if row in indices.fitted:
        estimates = stock.parameters["index_error"]
        estimated = estimates[..., [min(indices.fitted.index(row), estimates.shape[-1] - 1)]]
    else:
        errors = IndexErrorSettings(**errors.model_dump(include={"bias_correction", "weighted_catchability"}))
        if np.isnan(indices.error[row, observed]).any():  # the spread of its residuals stands in
            residuals = np.log(indices.value[row, observed]) - np.median(log_depletion, axis=0)
            error = np.where(np.isnan(indices.error), max(residuals.std(), 0.01), indices.error)
            indices = replace(indices, error=error)
    inputs = index_inputs(errors, indices, (row,))._replace(used=scaling[None].astype(float))
    cut = {name: getattr(inputs, name)[:, observed] for name in ("log_value", "used", "error", "slope")}
    fit = fit_indices(inputs._replace(**cut), log_depletion, estimated)
    return fit.log_median[..., 0, :], fit.variance[..., 0, :]
