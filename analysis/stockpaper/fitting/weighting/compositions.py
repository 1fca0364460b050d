"""Stage two: the sample sizes that would explain how far compositions lie from their fit."""

import numpy as np
import pandas as pd

from stockpaper.inputs.settings.weighting import CompositionMethod

SAMPLE = ["fleet", "year", "sample"]
FEWEST_SAMPLES = 3
"""The variance of fewer residuals is too often near zero to divide by."""


def sample_summaries(fit: pd.DataFrame, value: str = "bin") -> pd.DataFrame:
    """One row for each fitted composition of a `length_fit` or `age_fit` table, both sexes together.

    Its columns are `fleet, year, sample, input_sample_size, sample_size, observed_mean, expected_mean`, the
    `standard_error` of that mean, its `residual` in standard errors, and McAllister and Ianelli's
    `effective_size`. Means are of the column `value`; r4ss uses the bins' lower edges, as the default does.
    """
    rows = fit[fit["used"]]
    x, observed, expected = rows[value], rows["observed"], rows["expected"]
    terms = rows[[*SAMPLE, "observed", "expected"]].assign(
        observed_x=observed * x,
        expected_x=expected * x,
        expected_xx=expected * x**2,
        spread=expected * (1 - expected),
        misfit=(observed - expected) ** 2,
    )
    sums = terms.groupby(SAMPLE, sort=False).sum()
    table = rows.groupby(SAMPLE, sort=False)[["input_sample_size", "sample_size"]].first()
    table["observed_mean"] = sums["observed_x"] / sums["observed"]
    table["expected_mean"] = sums["expected_x"] / sums["expected"]
    variance = sums["expected_xx"] / sums["expected"] - table["expected_mean"] ** 2
    table["standard_error"] = np.sqrt(variance.where(variance > 0) / table["sample_size"])
    table["residual"] = (table["observed_mean"] - table["expected_mean"]) / table["standard_error"]
    table["effective_size"] = sums["spread"] / sums["misfit"]
    return table.reset_index()


def multipliers(fit: pd.DataFrame, method: CompositionMethod) -> pd.Series:
    """By fleet, the factor for the sample sizes that the fit used; NaN where the samples cannot give one.

    - `francis`: 1 ÷ the variance of the residuals of mean length or age (Francis 2011, method TA1.8).
    - `mcallister_ianelli`: the harmonic mean of the effective sizes ÷ the mean sample size.
    """
    samples = sample_summaries(fit)
    fleets = samples.assign(inverse=1 / samples["effective_size"]).groupby("fleet", sort=False)
    if method == "francis":
        factors = 1 / fleets["residual"].var(ddof=1).where(fleets["residual"].count() >= FEWEST_SAMPLES)
    else:
        factors = 1 / fleets["inverse"].mean() / fleets["sample_size"].mean()
    return factors.where(np.isfinite(factors)).rename("multiplier")
