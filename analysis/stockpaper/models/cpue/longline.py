"""How deep a longline's hooks hang. Lengths are in metres."""

import numpy as np
from scipy import optimize


def hook_depths(
    hooks: int, float_line: float, branch_line: float, hook_spacing: float, sag_ratio: float
) -> np.ndarray:
    """Of the hooks between two floats, if the main line is a catenary (Yoshihara 1951)."""
    # The tangent of the line's angle at a float.
    slope = optimize.brentq(lambda slope: np.arcsinh(slope) / slope - sag_ratio, 1e-6, 1e6, xtol=1e-14)
    along = 1 - 2 * np.arange(1, hooks + 1) / (hooks + 1)
    sag = np.sqrt(1 + slope**-2) - np.sqrt(along**2 + slope**-2)
    return np.asarray(float_line + branch_line + hook_spacing * (hooks + 1) / 2 * sag)


def layer_shares(depths: np.ndarray, middles: np.ndarray) -> np.ndarray:
    """The share of the hooks that is nearest to the middle of each layer."""
    layers = np.searchsorted((middles[1:] + middles[:-1]) / 2, depths, side="right")
    return np.asarray(np.bincount(layers, minlength=len(middles)) / len(depths))
