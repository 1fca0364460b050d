"""One fit to records, as a tidy `Result`. docs/results.md lists what it holds."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from stockpaper.errors import InputError
from stockpaper.fitting.cpue import raising, screening, separation
from stockpaper.fitting.cpue.estimates import Estimates
from stockpaper.fitting.cpue.examination import examine
from stockpaper.fitting.cpue.families import POWERS, estimate
from stockpaper.fitting.cpue.grid import Grid, make_grid
from stockpaper.fitting.cpue.index import yearly_index
from stockpaper.fitting.cpue.job import DELTAS, MODEL, CpueJob
from stockpaper.fitting.cpue.sample import Sample, gather
from stockpaper.fitting.cpue.screening import CATCH, EFFORT, Sieve
from stockpaper.fitting.result import Result
from stockpaper.inputs.findings import Findings, spans
from stockpaper.inputs.records.table import YEAR
from stockpaper.inputs.records.values import in_order
from stockpaper.inputs.settings.cpue import Raising, Standardise

_OVERDISPERSED = 1.5
_FEW_ROWS = 5
_MOST_OUTLIERS = 2000


def fit(job: CpueJob) -> Result:
    """Raises InputError if the records cannot give an estimate."""
    findings = Findings()
    try:
        return _fit(job, findings)
    except InputError as error:  # what was warned of on the way is often the cause
        raise InputError(" Also, ".join([text, *findings.warnings]) for text in error.problems) from None


def _fit(job: CpueJob, findings: Findings) -> Result:
    model = job.model
    sample = gather(job, findings)
    separation.check_years(sample)
    separation.check_levels(sample, model.family)
    if isinstance(model, Raising) and model.family == "lognormal" and not sample.catch.all():
        raise InputError(
            f"{sample.records.name} has catches of zero, with which a lognormal's mean is far out. To raise "
            "the catch, use delta_lognormal."
        )
    estimates = estimate(sample, model.family)
    tables = {"dropped": _dropped(sample.sieve), "years": _years(sample)}
    diagnostics = _statistics(sample, estimates)
    problems: tuple[str, ...] = ()
    if estimates.converged:
        findings.warnings += separation.check_drift(sample, estimates)
        if isinstance(model, Standardise):
            grid = make_grid(sample, estimates, model)
            tables |= {"index": yearly_index(sample, estimates, grid), **_grid_tables(sample, grid)}
            findings.warnings += grid.warnings
        elif isinstance(model, Raising):
            effort = raising.unobserved_effort(job, sample, model, findings)
            tables |= raising.raised_catch(sample, estimates, effort, model)
            tables |= {"effort_years": _hashed(effort)} | (
                {"effort_dropped": _dropped(effort)} if model.to else {}
            )
        if sample.water:
            tables["preferences"] = sample.water.table(estimates.log_preferences, sample.effort)
        findings.warnings += _cautions(sample, estimates, diagnostics, tables["years"])
        tables |= examine(sample, estimates, job.seed) if job.examine else {}
    else:
        fewer = "fewer terms" + " for the zeros, as with `| 1` at the formula's end" * (
            model.family == "zinb"
        )
        problems = (
            f"The {model.family} model of {sample.records.name} did not converge. Try another family, or "
            f"{fewer}.",
        )
    tables["warnings"] = pd.DataFrame({"text": pd.Series(list(dict.fromkeys(findings.warnings)), dtype=str)})
    tables["about"] = pd.DataFrame({"catch": [sample.catch_name]})
    return Result(
        MODEL,
        estimates.converged,
        problems,
        -estimates.log_likelihood,
        tables=tables,
        diagnostics=diagnostics,
    )


def _statistics(sample: Sample, estimates: Estimates) -> dict[str, float]:
    predictors = estimates.fitted()
    with np.errstate(all="ignore"):
        gap = sample.catch - sample.effort * estimates.rate(predictors)[0]
        pearson = np.nansum(gap**2 / estimates.variance(predictors, sample.effort))
    found = {
        "rows": len(gap),
        "zeros": np.mean(sample.catch == 0),
        "whole_numbers": not (sample.catch % 1).any(),
        "parameters": estimates.parameters,
        "log_likelihood": estimates.log_likelihood,
        "aic": 2 * (estimates.parameters - estimates.log_likelihood),
        "pearson_dispersion": pearson / max(len(gap) - len(estimates.covariance), 1),
        **estimates.dispersion,
        **({"added": estimates.added} if estimates.family == "lognormal" else {}),
    }
    return {name: float(value) for name, value in found.items()}


def _dropped(sieve: Sieve) -> pd.DataFrame:
    """The last row is of those that are used."""
    return pd.DataFrame([*sieve.dropped, ("", len(sieve.records))], columns=["reason", "rows"])


def _hashed(sieve: Sieve) -> pd.DataFrame:
    rows = pd.Series(sieve[YEAR].astype(int)).value_counts().sort_index()
    return (
        pd.DataFrame({"rows": rows, "hash": screening.digests(sieve).astype(str)})
        .rename_axis(YEAR)
        .reset_index()
    )


def _years(sample: Sample) -> pd.DataFrame:
    """Of the rows that are used; and `unfiltered`, the catch rate before the filter on reporting rates."""

    def sums(sieve: Sieve) -> pd.DataFrame:
        rows = pd.DataFrame({YEAR: sieve[YEAR], "effort": sieve[EFFORT], "catch": sieve[CATCH]}).dropna()
        return rows.assign(zeros=rows["catch"] == 0).astype({YEAR: int}).groupby(YEAR).sum()

    table, before = _hashed(sample.sieve).join(sums(sample.sieve), on=YEAR), sums(sample.unfiltered)
    unfiltered = table[YEAR].map(before["catch"] / before["effort"])
    return table.assign(zeros=table["zeros"] / table["rows"], unfiltered=unfiltered)


def _grid_tables(sample: Sample, grid: Grid) -> dict[str, pd.DataFrame]:
    rows = []
    for name, weights in sorted(grid.level_weights.items()):
        variable = sample.variables[name]
        if name in grid.yearly.frame:
            weights = np.bincount(grid.yearly.frame[name], grid.yearly.weights, len(weights))
        shares = dict(zip(variable.levels or (), weights / weights.sum(), strict=True))
        rows += [(name, level, shares[level]) for level in in_order({*shares}) if not variable.private]
    return {
        "weights": pd.DataFrame(rows, columns=["factor", "level", "weight"]),
        "held": pd.DataFrame(grid.held.items(), columns=["column", "value"]),
    }


def _outliers(sample: Sample, estimates: Estimates) -> np.ndarray:
    """Rows whose catch is so high that one set of records in a thousand would have such a row."""
    ratios = sample.catch / (sample.effort * np.exp(estimates.fitted()[0]))
    rows = np.argsort(ratios)[-_MOST_OUTLIERS:]
    below, _ = estimates.chances_around(estimates.fitted(rows), sample.effort[rows], sample.catch[rows])
    return rows[1 - below < 1e-3 / len(ratios)]


def _cautions(
    sample: Sample, estimates: Estimates, statistics: dict[str, float], years: pd.DataFrame
) -> Iterator[str]:
    name, family, spread = sample.records.name, estimates.family, statistics["pearson_dispersion"]
    if family == "poisson" and spread > _OVERDISPERSED:
        yield (
            f"{name}: the catches are overdispersed, with {spread:,.3g} times a Poisson's variance, so the "
            f"standard errors are about {np.sqrt(spread):.2g} times too small. Use negative_binomial."
        )
    elif len(odd := _outliers(sample, estimates)):
        yield (
            f"{name}: rows {spans(sample.records.rows[odd], 4)} have far more catch than the model allows "
            f"({len(odd)} in all, most in {np.bincount(sample.years[odd]).argmax()}), and can move an "
            "estimate. Check them, or compare another family."
        )
    if np.isinf(statistics.get("theta", 0)):
        yield f"{name}: the catches vary no more than a Poisson's, so that is what was fitted."
    if not POWERS[0] + 0.005 < statistics.get("power", 1.5) < POWERS[1] - 0.005:
        better = "poisson or negative_binomial" if statistics["power"] < 1.5 else "delta_gamma"
        yield f"{name}: the Tweedie's power is at its limit, {statistics['power']:.2f}. Try {better}."
    if family == "lognormal" and statistics["zeros"]:
        yield (
            f"{name}: {statistics['zeros']:.1%} of the catches are zero, so the result depends on the "
            f"{estimates.added:g} that is added to each. Compare another family."
        )
    if family in DELTAS and len(estimates.parts) == 1:
        yield f"{name}: no catch is zero, so the model has no zero part."
    if len(thin := years[YEAR][years["rows"] < _FEW_ROWS]) and YEAR in sample.variables:
        yield f"{name}: there are fewer than {_FEW_ROWS} rows in {spans(thin)}. Check for a mistyped year."
    if len(lost := np.setdiff1d(sample.unfiltered[YEAR][np.isfinite(sample.unfiltered[YEAR])], years[YEAR])):
        yield f"{name}: no row of {spans(lost)} could be used."
