"""How closely a fit follows its compositions of lengths, ages and other sizes."""

import numpy as np
import pandas as pd

from stockpaper.diagnostics.residuals import runs_test
from stockpaper.fitting.result import Result
from stockpaper.fitting.weighting.compositions import multipliers, sample_summaries
from stockpaper.fitting.weighting.fit import COMPONENTS

LARGE_RESIDUAL = 2.0
LARGE_SHARE = 0.1
"""About one Pearson residual in twenty should be large. Twice that share is flagged."""
APART = "\t"
_METRIC = {"kg": 1.0, "lb": 0.45359237, "cm": 1.0, "in": 2.54}


def fitted_compositions(result: Result) -> dict[str, pd.DataFrame]:
    """The rows that the likelihood used: of `length` and `age`, and the size frequencies of `weight` (kg) and
    of `size` (cm).

    Samples of part of a catch, or by another set of bins, are never pooled with the fleet's others. Their
    `fleet` is its name, `APART`, and words for what they are.
    """
    tables = {name: result.tables.get(f"{name}_fit") for name in COMPONENTS}
    if (sizes := result.tables.get("size_fit")) is not None:
        factors = sizes["units"].map(_METRIC)
        sizes = sizes.assign(bin=sizes["bin"] * factors, midpoint=sizes["midpoint"] * factors)
        weighed = sizes["units"].isin(("kg", "lb"))
        tables |= {"size": sizes[~weighed], "weight": sizes[weighed]}
    return {
        name: _kept_apart(fit[fit["used"]])
        for name, fit in tables.items()
        if fit is not None and fit["used"].any()
    }


def _kept_apart(fit: pd.DataFrame) -> pd.DataFrame:
    fleets = fit["fleet"]
    if "partition" in fit:
        fleets = fleets.where(fit["partition"] == "whole", fleets + APART + fit["partition"])
    if "method" in fit:
        alone = fit.groupby("fleet")["method"].transform("nunique") == 1
        fleets = fleets.where(alone, fleets + f"{APART}bins " + fit["method"].astype(str))
    return fit.assign(fleet=fleets)


def pearson_residuals(fit: pd.DataFrame) -> pd.Series:
    """(O − E) ÷ √(E(1 − E) ÷ N) for each bin, at the sample size that the likelihood used."""
    variance = fit["expected"] * (1 - fit["expected"]) / fit["sample_size"]
    return (fit["observed"] - fit["expected"]) / np.sqrt(variance.where(variance > 0))


def aggregate(fit: pd.DataFrame) -> pd.DataFrame:
    """Proportions over all years, weighted by sample size: `fleet, sex, midpoint, observed, expected`."""
    columns = ["observed", "expected"]
    counts = fit[["fleet", "sex", "midpoint"]].join(fit[columns].mul(fit["sample_size"], axis=0))
    sums = counts.groupby(["fleet", "sex", "midpoint"], sort=False).sum()
    return (
        (sums / sums.groupby("fleet").transform("sum")).reset_index().sort_values("midpoint", kind="stable")
    )


def yearly_means(fit: pd.DataFrame) -> pd.DataFrame:
    """By fleet and year, the `observed` and `expected` mean length or age, and its `standard_error`.

    Several samples of one year are pooled in proportion to their sizes.
    """
    samples = sample_summaries(fit, "midpoint").set_index(["fleet", "year"])
    share = samples["sample_size"] / samples.groupby(level=[0, 1])["sample_size"].transform("sum")
    parts = {
        "observed": share * samples["observed_mean"],
        "expected": share * samples["expected_mean"],
        "standard_error": (share * samples["standard_error"]) ** 2,
    }
    means = pd.DataFrame(parts).groupby(level=[0, 1]).sum()
    return means.assign(standard_error=np.sqrt(means["standard_error"]))


def fleet_summaries(fit: pd.DataFrame) -> pd.DataFrame:
    """One row for each fleet of a table from `fitted_compositions`.

    The columns are its number of `samples`, their mean `sample_size`, the multipliers that `francis` and
    `mcallister_ianelli` would next apply, the `large_share` of its Pearson residuals, and the `runs_p` of the
    runs test on each year's residual of mean length or age.
    """
    samples = sample_summaries(fit)
    table = samples.groupby("fleet", sort=False).agg(
        samples=("year", "size"), sample_size=("sample_size", "mean")
    )
    means = yearly_means(fit)
    yearly = means["observed"] - means["expected"]
    return table.assign(
        francis=multipliers(fit, "francis"),
        mcallister_ianelli=multipliers(fit, "mcallister_ianelli"),
        large_share=(pearson_residuals(fit).abs() > LARGE_RESIDUAL).groupby(fit["fleet"]).mean(),
        runs_p=yearly.groupby("fleet").agg(lambda residuals: runs_test(residuals).p_value),
    )
