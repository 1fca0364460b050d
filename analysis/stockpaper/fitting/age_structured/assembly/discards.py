"""Observations of discards, and of mean body size."""

import numpy as np

from stockpaper.fitting.age_structured.assembly.padding import padded, rounded
from stockpaper.fitting.age_structured.assembly.samples import Rows, Sampling, columns
from stockpaper.inputs.settings import age_discards
from stockpaper.models.age_structured.structure import NUMBERS, WEIGHT, Discards, MeanSizes

_SMALLEST_ERROR = 0.001
_STEP = 8


def discards(sampling: Sampling) -> tuple[Discards, Rows] | None:
    data, size = sampling.data, rounded(len(sampling.data.discards), _STEP)
    if not size:
        return None
    rows = sampling.dated(columns(data.discards))
    models = [sampling.settings.discards.get(name) or age_discards.DiscardModel() for name in rows["fleet"]]
    units, likelihood, added = (
        np.array([getattr(each, key) for each in models]) for key in ("units", "likelihood", "added_se")
    )
    in_tonnes = np.isin(rows["fleet"], data.catch.loc[data.catch["units"] == "t", "fleet"].unique())
    in_tonnes &= units != "thousand_fish"
    error = np.where(rows["error"] > 0, rows["error"], _SMALLEST_ERROR)
    se = np.maximum(
        error * np.where(np.char.endswith(likelihood, "_cv"), rows["value"], 1) + added, _SMALLEST_ERROR
    )
    weight = sampling.weights(rows, "discard")
    by_row = {
        "column": (rows["season"] - 1) * len(data.fleets)
        + [data.fleets.index(name) for name in rows["fleet"]],
        "measure": np.where(in_tonnes, WEIGHT, NUMBERS),
        "as_fraction": 1.0 * (units == "fraction"),
        "observed": rows["value"],
        "se": se,
        "degrees_of_freedom": np.array([each.degrees_of_freedom or 0.0 for each in models]),
        "on_logs": 1.0 * (likelihood == "lognormal"),
        "truncated": 1.0 * (likelihood == "truncated_normal_cv"),
    }
    filled = {name: padded(values, size, None) for name, values in by_row.items()}
    words = np.where(units == "fraction", "fraction", np.where(in_tonnes, "t", "thousand fish"))
    made = Discards(sampling.samples(rows, size), weight=padded(weight, size), **filled)
    return made, rows | {"used": weight > 0, "units": words}


def mean_sizes(sampling: Sampling) -> tuple[MeanSizes, Rows] | None:
    if not (size := rounded(len(sampling.data.mean_sizes), _STEP)):
        return None
    rows = sampling.dated(columns(sampling.data.mean_sizes))
    section, weight = (
        sampling.settings.mean_sizes or age_discards.MeanSizes(),
        sampling.weights(rows, "mean_size"),
    )
    cv = rows["cv"] + [section.added_cv.get(name, 0) for name in rows["fleet"]]
    made = MeanSizes(
        samples=sampling.samples(rows, size),
        of_weight=padded(1.0 * (rows["measure"] == "weight"), size, None),
        observed=padded(rows["value"], size, None),
        se=padded(rows["value"] * np.where(cv > 0, cv, _SMALLEST_ERROR), size, None),
        weight=padded(weight, size),
        degrees_of_freedom=float(section.degrees_of_freedom),
    )
    return made, rows | {"used": weight > 0}
