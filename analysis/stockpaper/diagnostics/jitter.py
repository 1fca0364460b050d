"""Whether other starting values lead to a better optimum."""

from collections.abc import Mapping
from math import nan

import pandas as pd

from stockpaper.fitting.result import Result

SAME_OBJECTIVE = 0.01
"""Two fits whose objectives differ by less have found the same optimum."""
OUTCOMES = ("same", "worse", "better", "failed")

_STATUS = ("b_over_bmsy", "f_over_fmsy")


def jitter_outcomes(base: Result, jitters: Mapping[int, Result]) -> pd.DataFrame:
    """One row for each start: `jitter, outcome, difference, b_over_bmsy, f_over_fmsy`.

    `difference` is its objective less the base run's. A lower objective counts as `better` even if that fit
    did not converge, since it shows all the same that the base run is not at the minimum.
    """
    rows = []
    for number, fit in jitters.items():
        difference = (
            nan if fit.objective is None or base.objective is None else fit.objective - base.objective
        )
        if difference < -SAME_OBJECTIVE:
            outcome = "better"
        elif fit.converged:
            outcome = "same" if difference <= SAME_OBJECTIVE else "worse"
        else:
            outcome = "failed"
        status = [fit.quantities[name].estimate if name in fit.quantities else nan for name in _STATUS]
        rows.append((number, outcome, difference, *status))
    return pd.DataFrame(rows, columns=["jitter", "outcome", "difference", *_STATUS])
