"""The model's data, with what the control file says of them."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from stockpaper.inputs.data import Data, in_order, tidy
from stockpaper.inputs.ss3.environment import environment_rows
from stockpaper.inputs.ss3.fishing import ADDED_SE, LENGTH_MULTIPLIER, SIZE_FREQUENCY_MULTIPLIER
from stockpaper.inputs.ss3.model import Model
from stockpaper.inputs.ss3.translate.parameters import Writer


def tables(writer: Writer) -> Data:
    """For a `writer` that has translated the settings."""
    model = writer.model
    added_se = {name: value for (kind, name), value in model.weights.adjustments.items() if kind == ADDED_SE}
    data = model.observations.data(model.layout, added_se)
    years = range(model.layout.years[0] - 1, model.layout.years.stop + model.forecast.years)
    drivers: dict[str, list[dict[str, Any]]] = {
        "environment": [
            row
            for number in sorted(writer.variables)
            for row in environment_rows(model.observations.environment, number, years)
        ],
        "weights_at_age": [
            row
            for row in model.weights_at_age
            if row["series"] not in {fleet.name for fleet in model.layout.fleets} - writer.selecting
        ],
    }
    owners = [*model.observations.fleet_names, *model.observations.index_names]
    changed = {
        name: tidy(name, in_order(name, pd.DataFrame(rows), owners)) for name, rows in drivers.items() if rows
    }
    for name, table in data.tables.items():
        if len(table) and ("partition" in table or "super_period" in table):
            changed[name] = _weighted(model, name, _partitioned(model, table))
    return replace(data, **changed)


def _partitioned(model: Model, table: pd.DataFrame) -> pd.DataFrame:
    """A fleet with no retention keeps its whole catch."""
    if "partition" not in table:
        return table
    retaining = table["fleet"].isin([curve.fleet.name for curve in model.selectivity if curve.retention])
    return table.assign(
        partition=table["partition"].mask(~retaining & (table["partition"] == "retained"), "whole")
    )


def _weighted(model: Model, name: str, table: pd.DataFrame) -> pd.DataFrame:
    """In a super-period of lengths or sizes, Stock Synthesis takes the weights after the variance
    adjustment."""
    if "super_period" not in table or not (inside := table["super_period"] > 0).any():
        return table
    if name == "indices":
        floating = table["index"].isin([index for index, found in model.catchability.items() if found.floats])
        return table.assign(
            super_period=table["super_period"] * ~floating,
            super_weight=table["super_weight"].mask(floating, 1),
        )
    factor = {"lengths": LENGTH_MULTIPLIER, "size_frequencies": SIZE_FREQUENCY_MULTIPLIER}.get(name)
    if factor is None:
        return table
    weight = table["sample_size"] * [
        model.weights.adjustments.get((factor, fleet), 1) for fleet in table["fleet"]
    ]
    if name == "lengths":
        treatments = model.observations.compositions.treatments["lengths"]
        weight = weight.clip(lower=np.array([treatments[fleet].smallest_sample for fleet in table["fleet"]]))
    return table.assign(super_weight=weight.where(inside & ~table["use"], 1.0))
