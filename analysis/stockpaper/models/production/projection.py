"""Carry posterior draws forward under a constant catch or a constant harvest rate."""

import numpy as np

from stockpaper.models.production.curve import Curve, growth_rate
from stockpaper.models.production.dynamics import MAX_HARVEST

_EXTINCT = 1e-9
"""The depletion at which a collapsed stock is held, so that its ratios stay finite."""


def project(
    curve: Curve, depletion: np.ndarray, shocks: np.ndarray, catch: np.ndarray, harvest_rate: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The depletion at the start of each year, and each year's catch over K, with the axes (draw, year).

    `shocks` multiply the stock at the end of each year, and have those axes too. The other arrays have the
    axes (draw, 1). A year takes `catch` (over K) plus `harvest_rate` × the stock, up to `MAX_HARVEST` of it;
    those two may also change by year.
    """
    stocks, catches, x = [], [], np.maximum(depletion, _EXTINCT)
    catch, harvest_rate = (np.broadcast_to(each, shocks.shape) for each in (catch, harvest_rate))
    for year, shock in enumerate(shocks.T):
        taken = np.minimum(catch[:, [year]] + harvest_rate[:, [year]] * x, MAX_HARVEST * x)
        stocks.append(x)
        catches.append(taken)
        x = np.maximum((x + x * growth_rate(curve, x, np.log(x)) - taken) * shock[:, None], _EXTINCT)
    return np.concatenate(stocks, axis=1), np.concatenate(catches, axis=1)
