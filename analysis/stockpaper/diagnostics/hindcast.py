"""Whether a model predicts next year's index better than the last observation does."""

from collections.abc import Mapping
from typing import Literal

import numpy as np
import pandas as pd

from stockpaper.diagnostics.retrospective import terminal_year, usable_peels
from stockpaper.fitting.result import Result

MaseKind = Literal["log", "natural", "ratio"]
MASE_LIMIT = 1.0


def hindcasts(full: Result, peels: Mapping[int, Result]) -> pd.DataFrame:
    """One-step predictions, with the columns `index, peel, year, observed, predicted, naive`.

    Peel p predicts the year T − p + 1, for each fitted index that was observed then and at some time before.
    `naive` is the latest earlier observation. The peels must keep the catch, as the setting `peel` does.
    """
    last, fitted = terminal_year(full), full.tables["index_fit"]
    rows = []
    for peel, result in usable_peels(peels).items():
        year, fit = last - peel + 1, result.tables["index_fit"]
        predicted = fit[fit["year"] == year].set_index("index")["expected"]
        earlier = fit[fit["used"] & (fit["year"] < year)].sort_values("year")
        naive = earlier.groupby("index")["observed"].last()
        targets = fitted[fitted["used"] & (fitted["year"] == year) & fitted["index"].isin(naive.index)]
        rows += [
            (name, peel, year, observed, predicted[name], naive[name])
            for name, observed in zip(targets["index"], targets["observed"], strict=True)
        ]
    table = pd.DataFrame(rows, columns=["index", "peel", "year", "observed", "predicted", "naive"])
    return table.sort_values(["index", "year"], ignore_index=True)


def mase(predictions: pd.DataFrame, kind: MaseKind = "log") -> float:
    """The mean absolute scaled error of some rows of `hindcasts`; NaN if there is nothing to scale by.

    - `log`: the model's mean absolute log error over that of the naive prediction (Kell et al. 2021).
    - `natural`: the same without logarithms. This is what reproduces Table 9 of ISC (2024).
    - `ratio`: the mean of each year's |observed − predicted| ÷ |observed − naive| (ISC 2024, equation
      4.2.6.5.a). A year whose observation repeats the one before has no ratio, and is left out.
    """
    if kind not in ("log", "natural", "ratio"):
        raise ValueError(f"The kind of MASE is 'log', 'natural' or 'ratio', not {kind!r}.")
    values = predictions[["observed", "predicted", "naive"]].to_numpy(float).T
    observed, predicted, naive = np.log(values) if kind == "log" else values
    error, scale = np.abs(observed - predicted), np.abs(observed - naive)
    if not scale.any():
        return float("nan")
    return float(
        error.mean() / scale.mean() if kind != "ratio" else np.mean(error[scale > 0] / scale[scale > 0])
    )
