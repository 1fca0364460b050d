"""How estimates move as the last years of data are taken away."""

from collections.abc import Mapping

import pandas as pd

from stockpaper.fitting.result import Result

RHO_LIMITS = (-0.15, 0.20)
"""Mohn's rho is flagged outside these, the rule of Hurtado-Ferro et al. (2015) for long-lived species."""


def usable_peels(peels: Mapping[int, Result]) -> dict[int, Result]:
    """The peels that converged, by the number of calendar years that each lacks."""
    return {peel: result for peel, result in sorted(peels.items()) if result.converged}


def failed_peels(peels: Mapping[int, Result]) -> list[int]:
    """The peels that every statistic leaves out."""
    return [peel for peel, result in sorted(peels.items()) if not result.converged]


def terminal_year(result: Result) -> int:
    return int(result.series["b_over_bmsy"].index[-1])


def peel_ends(full: Result, peels: Mapping[int, Result], series: str) -> pd.DataFrame:
    """Each converged peel p beside the full run, in the year T − p, where T is the full run's last.

    The columns are `peel, year, estimate, full, lower, upper, relative_error`; the limits are the full run's.
    """
    last, whole = terminal_year(full), full.series[series]
    rows = [
        (peel, last - peel, result.series[series].loc[last - peel, "estimate"])
        for peel, result in usable_peels(peels).items()
    ]
    ends = pd.DataFrame(rows, columns=["peel", "year", "estimate"]).astype({"year": int, "estimate": float})
    ends = ends.join(whole[["estimate", "lower", "upper"]].rename(columns={"estimate": "full"}), on="year")
    return ends.assign(
        relative_error=(ends["estimate"] - ends["full"]) / ends["full"].where(ends["full"] != 0)
    )


def mohns_rho(full: Result, peels: Mapping[int, Result], series: str) -> float:
    """The mean relative error of the peels' last estimates (Mohn 1999); NaN if no peel converged.

    A year in which the full run's estimate is zero, as F is without catch, has no relative error.
    """
    return float(peel_ends(full, peels, series)["relative_error"].mean())


def coverage(full: Result, peels: Mapping[int, Result], series: str) -> float:
    """The share of the peels' last estimates that lie inside the full run's 90% interval, if it has one."""
    ends = peel_ends(full, peels, series)
    ends = ends.dropna(subset="lower")
    return float(ends["estimate"].between(ends["lower"], ends["upper"]).mean())
