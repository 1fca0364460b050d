"""Random draws of the uncertain values in the settings."""

from collections.abc import Sequence

import numpy as np

from stockpaper.fitting.production.priors import distribution, unit_of
from stockpaper.inputs.settings.priors import Prior


def draw(alternatives: Sequence[Prior], size: int, random: np.random.Generator) -> np.ndarray:
    """Draws from an equal mixture of distributions, each cut off at its limits. Amounts are in t or fish."""
    chosen, levels = random.integers(len(alternatives), size=size), random.random(size)
    values = np.empty(size)
    for position, prior in enumerate(alternatives):
        values[chosen == position] = _quantiles(prior, levels[chosen == position])
    return values


def _quantiles(prior: Prior, levels: np.ndarray) -> np.ndarray:
    if prior.fixed:
        return np.full(levels.shape, (prior.value or 0) * unit_of(prior))
    return distribution("a value that is drawn at random", prior).quantile(levels)
