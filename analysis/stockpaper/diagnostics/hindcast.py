"""Whether a model predicts next year's index better than the last observation does."""

from collections.abc import Mapping
from typing import Literal

import numpy as np
import pandas as pd

from stockpaper.diagnostics.index_rows import in_order, is_normal
from stockpaper.diagnostics.retrospective import terminal_year, usable_peels
from stockpaper.fitting.result import Result

MaseKind = Literal["log", "natural", "ratio"]
MASE_LIMIT = 1.0
_PLACE = ["index", "season", "repeat"]
"""What tells apart the observations of one year."""


def hindcasts(full: Result, peels: Mapping[int, Result]) -> pd.DataFrame:
    """One-step predictions, with the columns `index, peel, year, observed, predicted, naive, time, normal`.

    Peel p predicts the year T − p + 1, for each fitted index that was observed then and at some time before.
    `naive` is the latest observation of an earlier year, in the same season if there is one. The peels must
    keep the catch, as the setting `peel` does.
    """
    last, fitted = terminal_year(full), _placed(full)
    rows = []
    for peel, result in usable_peels(peels).items():
        year, fit = last - peel + 1, _placed(result)
        predicted = fit[fit["year"] == year].set_index(_PLACE)["expected"].to_dict()
        earlier = fit[fit["used"] & (fit["year"] < year)]
        naive, in_season = (earlier.groupby(keys)["observed"].last() for keys in ("index", _PLACE[:2]))
        for row in fitted[fitted["used"] & (fitted["year"] == year)].to_dict("records"):
            name, place = row["index"], tuple(row[key] for key in _PLACE)
            if name in naive and place in predicted:
                before = in_season.get(place[:2], naive[name])
                rows.append(
                    (name, peel, year, row["observed"], predicted[place], before, row["time"], row["normal"])
                )
    columns = ["index", "peel", "year", "observed", "predicted", "naive", "time", "normal"]
    return pd.DataFrame(rows, columns=columns).sort_values(["index", "year", "time"], ignore_index=True)


def _placed(result: Result) -> pd.DataFrame:
    fit = in_order(result.tables["index_fit"])
    fit = fit.assign(
        season=fit.get("season", 1), time=fit.get("time", fit["year"]), normal=fit.get("normal", False)
    )
    return fit.assign(repeat=fit.groupby(["index", "year", "season"]).cumcount())


def mase(predictions: pd.DataFrame, kind: MaseKind = "log") -> float:
    """The mean absolute scaled error of some rows of `hindcasts`; NaN if there is nothing to scale by.

    - `log`: the model's mean absolute log error over that of the naive prediction (Kell et al. 2021).
      An index with normal errors may have any sign, and is scored as `natural`.
    - `natural`: the same without logarithms. This is what reproduces Table 9 of ISC (2024).
    - `ratio`: the mean of each year's |observed − predicted| ÷ |observed − naive| (ISC 2024, equation
      4.2.6.5.a). A year whose observation repeats the one before has no ratio, and is left out.
    """
    if kind not in ("log", "natural", "ratio"):
        raise ValueError(f"The kind of MASE is 'log', 'natural' or 'ratio', not {kind!r}.")
    values = predictions[["observed", "predicted", "naive"]].to_numpy(float).T
    observed, predicted, naive = np.log(values) if kind == "log" and not is_normal(predictions) else values
    error, scale = np.abs(observed - predicted), np.abs(observed - naive)
    if not scale.any():
        return float("nan")
    return float(
        error.mean() / scale.mean() if kind != "ratio" else np.mean(error[scale > 0] / scale[scale > 0])
    )
