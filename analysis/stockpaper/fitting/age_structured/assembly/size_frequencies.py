"""Compositions by weight, or by length in bins of their own."""

import numpy as np
import pandas as pd

from stockpaper.fitting.age_structured.assembly.compositions import scored
from stockpaper.fitting.age_structured.assembly.ledger import Ledger
from stockpaper.fitting.age_structured.assembly.samples import Rows, Sampling
from stockpaper.inputs.settings.age_structured import SizeFrequency, lower_edges
from stockpaper.models.age_structured.structure import Compositions, Life

_SCALES = {"kg": 1, "lb": 0.4536, "cm": 1, "in": 2.54}
"""As Stock Synthesis rounds them."""
_WEIGHT = slice(5, 7)
"""Where the weight's a and b lie in `Life.growth`."""


def size_frequencies(
    sampling: Sampling, ledger: Ledger, life: Life, method: str, table: pd.DataFrame
) -> tuple[Compositions, Rows, np.ndarray]:
    """One method's rows, and its bins. Weights fall in bins by the settings' values of weight at length."""
    section = sampling.settings.size_frequencies[method]
    edges = np.unique(table["size"]) if section.bins is None else np.array(lower_edges(section.bins), float)
    spread = sampling.settings.sexes if section.as_stock_synthesis else None
    made, rows = scored(
        sampling, ledger, "size_frequency", table.assign(length=table["size"]), section, edges, spread
    )
    lambdas = np.ones(len(made.weight))
    lambdas[: len(rows["fleet"])] = [section.lambdas.get(name, 1) for name in rows["fleet"]]
    bounds = np.append(life.edges, 2 * life.edges[-1] - life.edges[-2])
    by_sex = []
    for a, b in ledger.starting(life.growth)[:, _WEIGHT]:
        weights = (a * bounds**b, a * life.midpoints**b)
        sizes = weights[0] if section.units in ("kg", "lb") else bounds
        by_sex.append(_shares(section, sizes, edges * _SCALES[section.units], *weights))
    made = made._replace(to_bins=np.array(by_sex), weight=made.weight * lambdas, pools_shares=1.0)
    return made, rows | {"used": made.weight[: len(rows["fleet"])] > 0}, edges


def _shares(
    section: SizeFrequency, sizes: np.ndarray, edges: np.ndarray, bounds: np.ndarray, middles: np.ndarray
) -> np.ndarray:
    """(length, bin): what a fish of each length adds to each bin.

    `sizes` are the bounds of the population's bins in the data's measure, and `bounds` and `middles` in kg.
    """
    if section.as_stock_synthesis:
        first = 0 if section.includes_smaller else int((sizes[1:] < edges[0]).sum())
        ends = _stepwise(sizes, edges, first)
    else:
        limits = np.concatenate([[-np.inf if section.includes_smaller else edges[0]], edges[1:], [np.inf]])
        ends = np.clip((limits - sizes[:-1, None]) / np.diff(sizes)[:, None], 0, 1)
    shares = np.diff(ends)
    if section.counts == "numbers":
        return shares
    split = bounds[:-1, None] + (ends[:, :-1] + ends[:, 1:]) / 2 * np.diff(bounds)[:, None]
    return shares * np.where(shares == 1, middles[:, None], split)


def _stepwise(sizes: np.ndarray, edges: np.ndarray, first: int) -> np.ndarray:
    """(length, bound): the share of each length below each bound of the bins, as Stock Synthesis finds it."""
    ends, at = np.zeros((len(sizes) - 1, len(edges) + 1)), 0
    for length in range(first, len(ends)):
        low, high = sizes[length : length + 2]
        at += int(length > first and at + 1 < len(edges) and low >= edges[at + 1])
        ends[length, at + 1 :] = 1
        if at + 1 < len(edges) and high > edges[at + 1]:
            ends[length, at + 1] = (edges[at + 1] - low) / (high - low)
    return ends
