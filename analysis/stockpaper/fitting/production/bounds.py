"""How much of a posterior lies next to each bound of its priors, beside the prior's own mass there."""

from collections.abc import Iterator, Mapping
from math import isfinite

import numpy as np
import pandas as pd

from stockpaper.fitting.production.priors import Distribution

_COLUMNS = {"name": str, "side": str} | dict.fromkeys(("bound", "edge", "posterior", "prior"), float)
_REACHES = (0.2, 0.05)
"""How far a zone runs from its bound toward the posterior's median. Measured so, it is empty when the
posterior stops short of the bound, however wide the prior. The narrow zone finds a second mode."""
_ON_LOG_SCALE = {"loguniform", "lognorm", "invgamma"}


def bound_table(priors: Mapping[str, Distribution], draws: Mapping[str, np.ndarray]) -> pd.DataFrame:
    """`name, side, bound, edge, posterior, prior`: the two shares that lie between `edge` and `bound`."""
    rows = [(name, *zone) for name, prior in priors.items() for zone in _zones(prior, draws[name].ravel())]
    return pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS)


def _zones(prior: Distribution, values: np.ndarray) -> Iterator[tuple[str, float, float, float, float]]:
    median, logarithmic = float(np.median(values)), prior.uncut.dist.name in _ON_LOG_SCALE
    for side, bound in (("lower", prior.lower), ("upper", prior.upper)):
        if not isfinite(bound) or (bound == 0 and logarithmic):
            continue
        for reach in _REACHES:
            edge = bound * (median / bound) ** reach if logarithmic else bound + reach * (median - bound)
            below = float(np.mean(values < edge)), prior.share_below(edge)
            posterior, own = below if side == "lower" else (1 - below[0], 1 - below[1])
            yield side, bound, edge, posterior, own
