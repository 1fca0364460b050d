"""Arrays as tidy tables."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd


def crossed(axes: Mapping[str, Iterable[Any]], values: Mapping[str, np.ndarray]) -> pd.DataFrame:
    """A row for each combination of the axes' labels."""
    index = pd.MultiIndex.from_product([list(labels) for labels in axes.values()], names=list(axes))
    return pd.DataFrame({name: np.ravel(each) for name, each in values.items()}, index).reset_index()
