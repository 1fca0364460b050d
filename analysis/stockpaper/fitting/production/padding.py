"""Lengthen a model with idle years, so that runs of nearly the same length share one compiled sampler."""

import numpy as np

from stockpaper.fitting.production.build import Model, pad_indices
from stockpaper.models.production.dynamics import Inputs

_STEP = 10


def with_idle_years(model: Model) -> tuple[Inputs, np.ndarray]:
    """The inputs for a whole number of decades, and which coordinates of their position are the model's.

    With the other coordinates at zero, the log density is that of the model itself.
    """
    inputs, count = model.inputs, model.structure.parameter_count
    idle = -len(model.years) % _STEP

    def longer(array: np.ndarray) -> np.ndarray:
        return np.pad(array, [(0, 0)] * (array.ndim - 1) + [(0, idle)])

    yearly = {name: longer(getattr(inputs.fishery, name)) for name in ("catch", "early", "effort", "fitted")}
    padded = inputs._replace(
        fishery=inputs.fishery._replace(**yearly),
        indices=pad_indices(inputs.indices, years=idle),
        centring=longer(inputs.centring),
        real=longer(inputs.real),
    )
    states = np.tile(padded.real > 0, (model.size - count) // len(model.years))
    return padded, np.concatenate([np.ones(count, dtype=bool), states])
