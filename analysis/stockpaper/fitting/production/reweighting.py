"""Iterative reweighting: refit until each index's error is a set multiple of its residuals' spread.

See ISC (2014), section 4.2.3.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from stockpaper.errors import FitError
from stockpaper.fitting.production.build import Model, build_model
from stockpaper.fitting.production.predictions import predict_indices
from stockpaper.fitting.production.sampling import Posterior, sample
from stockpaper.inputs.data import Data
from stockpaper.inputs.settings.run import RunSettings

MAX_STEPS = 15
_SMALLEST_ERROR = 0.005


def reweight(
    settings: RunSettings, data: Data, rng: np.random.Generator
) -> tuple[Model, Posterior, pd.DataFrame]:
    """The last model and its posterior, and the table `step, index, se_log, rmse, ratio` of every step."""
    model, steps = build_model(settings, data), []
    low, high = model.settings.index_error.ratio
    for step in range(1, MAX_STEPS + 1):
        posterior = sample(model, rng)
        stock = model.history(posterior.positions.reshape(-1, model.size))
        fit = predict_indices(model, stock, settings.peel, rng)[0].query("used")
        errors = fit.groupby("index", sort=False, as_index=False).agg(
            se_log=("se_log", "mean"), rmse=("residual", lambda each: np.sqrt(np.mean(each**2)))
        )
        errors.insert(0, "step", step)
        steps.append(errors.assign(ratio=errors["se_log"] / errors["rmse"]))
        unsettled = steps[-1][~steps[-1]["ratio"].between(low, high)]
        if unsettled.empty or posterior.faults:
            return model, posterior, pd.concat(steps, ignore_index=True)
        updated = (low + high) / 2 * unsettled["rmse"]
        if updated.min() < _SMALLEST_ERROR:
            break
        error = model.indices.error.copy()
        for name, value in zip(unsettled["index"], updated, strict=True):
            error[model.indices.names.index(name)] = value
        model = build_model(settings, data, replace(model.indices, error=error))
    raise FitError(
        f"Reweighting did not settle for the index {name}: after {len(steps)} fits its error is {ratio:.2f} "
        f"times the spread of its residuals, outside {low:g} to {high:g}. Process error can follow a smooth "
        "index ever more closely: lower `production.process_error`, widen `production.index_error.ratio`, "
        "or give the errors."
        for name, ratio in zip(unsettled["index"], unsettled["ratio"], strict=True)
    )
