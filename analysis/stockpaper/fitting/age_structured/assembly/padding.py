"""Round sizes for the axes that follow the data."""

import numpy as np
from numpy.typing import ArrayLike


def rounded(count: int, step: int) -> int:
    return count + -count % step


def padded(values: ArrayLike, size: int, fill: float | None = 0) -> np.ndarray:
    """Lengthen the first axis with `fill`, or if that is None with copies of the last row."""
    values = np.asarray(values)
    made = np.empty((size, *values.shape[1:]), values.dtype)
    made[: len(values)], made[len(values) :] = values, values[-1] if fill is None else fill
    return made


def carried_on(values: tuple[float, ...], size: int) -> np.ndarray:
    """A list from the settings, whose last value carries on."""
    return padded(np.array(values[:size], float), size, None)
