"""Targets and limits beside MSY. Biomass is a share of K. Axes are (draw, year) or (draw, 1)."""

from typing import Any

import numpy as np

from stockpaper.models.production.curve import Curve, growth_rate
from stockpaper.models.reference_points import trailing_means


def biomass_level(point: Any, curve: Curve, unfished: np.ndarray) -> np.ndarray:
    """Of a `BiomassPoint`. `unfished` is the stock had there been no fishing."""
    if point.basis == "dynamic_b0":
        return point.fraction * unfished @ trailing_means(unfished.shape[1], point.years, point.lag)
    level = (
        1.0
        if point.basis == "b0"
        else _depletion_at_f01(curve)
        if point.basis == "f01"
        else curve.bmsy_over_k
    )
    return np.broadcast_to(point.fraction * (1 - (point.natural_mortality or 0)) * level, unfished.shape)


def fishing_level(point: Any, curve: Curve) -> np.ndarray:
    """Of a `FishingPoint`. At equilibrium, the harvest rate is the growth rate."""
    if point.basis == "b0":
        return _rate(curve, np.full(1, point.fraction))
    return point.fraction * (_rate(curve, _depletion_at_f01(curve)) if point.basis == "f01" else curve.fmsy)


def _rate(curve: Curve, depletion: np.ndarray) -> np.ndarray:
    return growth_rate(curve, depletion, np.log(depletion))


def _depletion_at_f01(curve: Curve) -> np.ndarray:
    """Above Bmsy, where equilibrium yield rises with F a tenth as fast as it does at no fishing.

    There F is proportional to 1 − x^(n − 1), so that rise is x + (x − x^(2 − n)) ÷ (n − 1).
    """
    low, high = curve.bmsy_over_k * np.ones(1), np.ones(1)
    for _ in range(50):
        x = (low + high) / 2
        steeper = x + (x - x ** (2 - curve.n)) / (curve.n - 1) > 0.1
        low, high = np.where(steeper, low, x), np.where(steeper, x, high)
    return x
