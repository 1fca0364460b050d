"""The stock by region, from its numbers at age. A report of MULTIFAN-CL's is summed up in the same way."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from stockpaper.fitting.frames import crossed


def area_table(
    years: Sequence[int],
    regions: Sequence[str],
    amounts: Mapping[str, np.ndarray],
    numbers: np.ndarray,
    f: np.ndarray,
    weight: np.ndarray,
    maturity: np.ndarray | None,
) -> pd.DataFrame:
    """`amounts` are by (year, region). `numbers` and `f` are by (year, period of the year, region, age).

    A year's F is the sum of its periods', each a mean over the ages: by weight, or for the juveniles and the
    adults by number.
    """
    weights = {"f": weight}
    if maturity is not None:
        weights |= {"f_juvenile": 1 - maturity.clip(max=1), "f_adult": maturity}
    means = {
        name: ((numbers * f) @ own / np.maximum(numbers @ own, 1e-300)).sum(1)
        for name, own in weights.items()
    }
    values = {**amounts, "recruitment": numbers[..., 0].sum(1) / 1000, **means}
    return crossed({"year": years, "area": regions}, values)


def curve_table(alpha: float, beta: float, largest: float, periods: int) -> pd.DataFrame:
    """A year's recruits, in thousands. `alpha` is that of one period."""
    spawning = np.linspace(0, largest, 101)
    recruits = periods * alpha * spawning / (beta + spawning) / 1000
    return pd.DataFrame({"spawning_output": spawning, "recruitment": recruits})
