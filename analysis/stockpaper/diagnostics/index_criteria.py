"""Evidence for choosing among the indices, before any model is fitted."""

import numpy as np
import pandas as pd

from stockpaper.fitting.weighting.indices import index_weights
from stockpaper.inputs.data import Data
from stockpaper.inputs.settings.weighting import WeightingSettings

FEWEST_YEARS = 5


def index_criteria(data: Data) -> pd.DataFrame:
    """By index: its `coverage` of the years, how far `behind` the catch it ends, its `scatter` around a
    smoother, its `largest_step` from one year to the next as a factor, and its mean `agreement` with others.

    Several values of one year count by their mean. The last three need logs, and so positive values.
    """
    yearly = data.indices.groupby(["index", "year"], as_index=False, sort=False)[["value", "se_log"]].mean()
    values = yearly.pivot(index="year", columns="index", values="value").reindex(data.years)
    positive = data.indices.groupby("index")["value"].min() > 0
    logs = np.log(values.loc[:, positive]).reindex(columns=values.columns)
    pairs = logs.corr(min_periods=FEWEST_YEARS)
    scatter = index_weights(yearly[yearly["index"].map(positive)], WeightingSettings())
    scatter = scatter.set_index("index")["smoother_rmse"].reindex(values.columns)
    columns = {
        "coverage": values.notna().mean(),
        "behind": data.years[-1] - data.indices.groupby("index")["year"].max(),
        "scatter": scatter.where(logs.count() > FEWEST_YEARS),
        "largest_step": np.exp(logs.diff().abs().max()),
        "agreement": pairs.mask(np.eye(len(pairs), dtype=bool)).mean(),
    }
    return pd.DataFrame(columns, dtype=float)
