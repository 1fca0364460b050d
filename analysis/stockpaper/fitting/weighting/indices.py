"""Stage one: no model is expected to follow an index more closely than a smoother does."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stockpaper.inputs.settings.weighting import WeightingSettings


def loess(x: ArrayLike, y: ArrayLike, span: float = 0.75, degree: int = 2) -> np.ndarray:
    """The local polynomial regression of `y`, with tricube weights, at each `x`.

    It is R's `loess` with `surface = "direct"`. statsmodels' `lowess` has only straight lines.
    """
    x, y = np.asarray(x, float), np.asarray(y, float)
    neighbours = min(max(int(span * x.size + 1e-9), degree + 2), x.size)
    smooth = np.empty_like(y)
    for at, centre in enumerate(x):
        offsets = (x - centre) / (np.sort(np.abs(x - centre))[neighbours - 1] or 1)
        roots = np.clip(1 - np.abs(offsets) ** 3, 0, None) ** 1.5
        design = np.vander(offsets, degree + 1, increasing=True) * roots[:, None]
        smooth[at] = np.linalg.lstsq(design, y * roots, rcond=None)[0][0]
    return smooth


def index_times(rows: pd.DataFrame) -> pd.Series:
    """For the rows of one index: their years, or their decimal years if some year has several."""
    if rows["year"].is_unique:
        return rows["year"]
    by_season = (rows["season"] - 0.5) / rows["season"].max()
    return rows["year"] + ((rows["month"] - 1) / 12).fillna(by_season)


def smooth_indices(indices: pd.DataFrame, settings: WeightingSettings) -> pd.DataFrame:
    """Rows of the table `indices`, with `smooth`: the LOESS fit on the log scale, transformed back."""
    smooth = pd.Series(np.nan, indices.index)
    for _, rows in indices.groupby("index", sort=False):
        smooth[rows.index] = np.exp(
            loess(index_times(rows), np.log(rows["value"]), settings.span, settings.degree)
        )
    return indices.assign(smooth=smooth)


def index_weights(indices: pd.DataFrame, settings: WeightingSettings) -> pd.DataFrame:
    """What stage one adds to each index's standard errors: `index, count, input_se, smoother_rmse, added_se`.

    The RMSE divides by the number of observations (Courtney et al. 2017, section 2.1.1). An index that came
    without standard errors is given the whole RMSE.
    """
    rows = smooth_indices(indices, settings)
    rows["squared"] = np.log(rows["value"] / rows["smooth"]) ** 2
    table = rows.groupby("index", sort=False, as_index=False).agg(
        count=("year", "size"), input_se=("se_log", "mean"), smoother_rmse=("squared", "mean")
    )
    table["smoother_rmse"] = np.sqrt(table["smoother_rmse"]).round(12)
    return table.assign(added_se=(table["smoother_rmse"] - table["input_se"].fillna(0)).clip(lower=0))


def add_to_errors(indices: pd.DataFrame, weights: pd.DataFrame) -> pd.DataFrame:
    """The table `indices`, with the standard errors that `index_weights` asks for."""
    added = indices["index"].map(weights.set_index("index")["added_se"]).astype(float)
    se_log = indices["se_log"].mask(added > 0, indices["se_log"].fillna(0) + added)
    return indices.assign(se_log=se_log, cv=indices["cv"].mask(added > 0, np.sqrt(np.expm1(se_log**2))))
