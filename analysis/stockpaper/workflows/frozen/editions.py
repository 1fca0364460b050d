"""Rerun an assessment as an older record's edition defined its numbers, so that the record still verifies.

Edition 2 made the limits of amounts lognormal, gave each cell of a grid its best optimum, and added advice.
"""

from dataclasses import replace

from stockpaper.analyses.study import Study
from stockpaper.fitting.result import Estimate, Result, Z

EDITION = 2
NOTE = (
    "The record is of an earlier edition, and is checked by its rules. A paper now gives amounts lognormal "
    "limits, and each cell of a grid its best optimum. Freeze again to record those, and the advice."
)
RATIOS = {"b_over_bmsy", "f_over_fmsy", "f", "depletion", "b_over_first", "ssb_over_ssb_f0"}
"""These alone had lognormal limits in edition 1."""
_SIGNED = {"ln_r0", "recruitment_deviation"}


def at_first_optima(study: Study) -> Study:
    grids = {
        name: grid.model_copy(update={"optimum": "first"}) for name, grid in study.settings.grids.items()
    }
    settings = study.settings.model_copy(update={"grids": grids})
    return (
        Study(replace(study.assessment, settings=settings), study.cache, study.executor) if grids else study
    )


def with_symmetric_limits(result: Result) -> Result:
    """As Stock Synthesis has those of an amount, but stopping at zero."""
    if result.draws or not result.converged:
        return result
    quantities, series = dict(result.quantities), dict(result.series)
    for name in quantities.keys() - RATIOS - _SIGNED:
        normal = Estimate.normal(quantities[name].estimate, quantities[name].sd)
        quantities[name] = replace(normal, lower=max(normal.lower, 0))
    for name in series.keys() - RATIOS - _SIGNED:
        estimate, reach = series[name]["estimate"], Z * series[name]["sd"]
        series[name] = series[name].assign(lower=(estimate - reach).clip(lower=0), upper=estimate + reach)
    return replace(result, quantities=quantities, series=series)
