"""Read a job's report as its result."""

import re
from math import isfinite, isnan, log, nan

import numpy as np
import pandas as pd

from stockpaper.errors import FitError
from stockpaper.fitting.job import Job
from stockpaper.fitting.result import MSY_RATIOS, Estimate, Result, Z, status_ratios
from stockpaper.fitting.ss3_output import tables
from stockpaper.fitting.ss3_output.errors import Errors, Value
from stockpaper.fitting.ss3_output.stock import Stock, Yearly
from stockpaper.inputs.ss3.output.reading import Output, read_output

_COLUMNS = ["estimate", "sd", "lower", "upper"]
_FORECAST = ("catch", "spawning_output", "depletion", "b_over_bmsy", "f_over_fmsy")
_STEEPNESS = re.compile(r"SR_(BH_|BH_flat_)?steep(ness)?", re.IGNORECASE)
_DEVIATION = re.compile(r"(?:RecrDev|ForeRecr)_(\d+)$")


def fit(job: Job) -> Result:
    """What the report does not give is NaN, or absent. Its doubts are in the diagnostics."""
    assert job.output is not None and job.settings.ss3_output is not None
    output = read_output(job.output)
    stock, errors, last = Stock(output, job.settings), Errors(output), output.years[-1]
    _check_peel(job, output)
    parameters = output.parameters.assign(sd=output.parameters["sd"] * (1 if errors.known else nan))
    quantities = {name: _estimate(name, value, errors) for name, value in stock.quantities.items()}
    r0 = quantities["r0"]
    quantities["ln_r0"] = Estimate.normal(log(r0.estimate), r0.sd / r0.estimate)
    quantities["steepness"] = _steepness(stock, parameters, errors)
    whole = {name: _frame(name, values, errors) for name, values in stock.series.items()}
    series = {name: frame.loc[:last] for name, frame in whole.items()}
    series["recruitment_deviation"] = _deviations(stock, parameters)
    free = parameters[parameters["estimated"]].drop(columns="estimated").reset_index(drop=True)
    made = {
        "source": tables.about(output),
        "likelihood": output.likelihood.by_fleet,
        "index_fit": output.indices.drop(columns="input_se"),
        "parameters": free,
    }
    diagnostics = _diagnostics(stock, errors, free, job.settings.ss3_output.hess_step)
    if errors.known and output.correlations and output.correlations.parameters > 1:
        made["correlations"] = tables.strongest(output.correlations)
        diagnostics["max_correlation"] = float(made["correlations"]["correlation"].abs().max())
    if job.detail == "full":
        made |= tables.details(stock)
        if stock.years[-1] > last:
            future = pd.concat({name: whole[name].loc[last + 1 :] for name in _FORECAST}, names=["quantity"])
            made["forecast"] = future.reset_index()[["year", "quantity", "estimate", "lower", "upper"]]
    problems = _problems(job, output, quantities)
    return Result(
        job.model,
        converged=not problems,
        problems=problems,
        objective=output.likelihood.objective,
        likelihood=dict(output.likelihood.components),
        quantities=quantities,
        series=series,
        tables=made,
        diagnostics=diagnostics,
        parameters=dict(zip(free["name"], free["estimate"].tolist(), strict=True)),
    )


def _check_peel(job: Job, output: Output) -> None:
    """Older reports do not say that they are retrospective, so what they fit is looked at too."""
    if not (peel := job.settings.peel):
        return
    wanted, fitted = job.data.years[-1] - peel, output.indices.query("used")["year"]
    unsaid = "retro_year" not in output.definitions.stated and output.last_fitted_year == output.years[-1]
    last = max([wanted, *fitted]) if unsaid and output.years[-1] >= wanted else output.last_fitted_year
    if last != wanted:
        raise FitError(
            f"{output.report.path} fits data up to {last}, but peel {peel} should end in {wanted}. Mend its "
            "folder's name or `peel_folders`, or run it again."
        )


def _problems(job: Job, output: Output, quantities: dict[str, Estimate]) -> tuple[str, ...]:
    assert job.settings.ss3_output is not None
    path, gradient = output.report.path, output.definitions.gradient
    if not (isfinite(output.likelihood.objective) and quantities["ssb"].estimate > 0):
        return (f"{path} has no finite objective or spawning output: Stock Synthesis's own run failed.",)
    if (most := job.settings.ss3_output.max_gradient) is not None and not gradient <= most:
        return (f"Its final gradient, {gradient:.3g}, is above `ss3_output.max_gradient`, {most:g}.",)
    is_cell = job.detail == "summary" and not job.settings.peel
    if is_cell and any(isnan(quantities[name].estimate) for name in status_ratios(quantities)):
        return ("Its report lacks the reference points, or the F, that its status needs.",)
    return ()


def _limits(estimate: np.ndarray, log_sd: np.ndarray) -> list[np.ndarray]:
    """Lognormal, as for our own fits."""
    factor = np.exp(np.minimum(Z * log_sd, 30))
    return [estimate, estimate * log_sd, estimate / factor, estimate * factor]


def _bears_on_status(name: str) -> bool:
    """Without covar.sso, these take the largest errors that they could have. Other ratios go without."""
    return name in ("f", "depletion") or (name[1:].startswith("_over_") and name != "b_over_first")


def _estimate(name: str, value: Value, errors: Errors) -> Estimate:
    log_sd = errors.log_sd(value, _bears_on_status(name))
    estimate, sd, lower, upper = map(float, _limits(np.array(value.estimate), np.array(log_sd)))
    return Estimate(estimate, sd, lower, upper, estimate)


def _frame(name: str, values: Yearly, errors: Errors) -> pd.DataFrame:
    estimates = np.array([value.estimate for value in values.values()])
    columns = _limits(
        estimates, np.array([errors.log_sd(value, _bears_on_status(name)) for value in values.values()])
    )
    return pd.DataFrame(np.column_stack(columns), pd.Index(list(values), name="year"), _COLUMNS)


def _steepness(stock: Stock, parameters: pd.DataFrame, errors: Errors) -> Estimate:
    """The parameter; or, for a curve that has none, the share of R0 at a fifth of the unfished stock."""
    for row in parameters.to_dict("records"):
        if _STEEPNESS.fullmatch(row["name"]):
            return Estimate.normal(row["estimate"], row["sd"] if row["estimated"] or not errors.known else 0)
    curve, fifth = tables.stock_recruit(stock), 0.2 * stock.virgin.estimate
    at = curve["recruitment"][np.isclose(curve["spawning_output"], fifth, rtol=1e-4)]
    return Estimate.normal(at.iloc[0] / stock.quantities["r0"].estimate if len(at) else nan, nan)


def _deviations(stock: Stock, parameters: pd.DataFrame) -> pd.DataFrame:
    """A year that has none has zero."""
    years = pd.Index(stock.output.years, name="year")
    free = parameters[parameters["estimated"]]
    listed = {
        int(found[1]): (value, sd)
        for name, value, sd in zip(free["name"], free["estimate"], free["sd"], strict=True)
        if (found := _DEVIATION.search(name))
    }
    own = pd.DataFrame(listed.values(), list(listed), ["estimate", "sd"], float).reindex(years)
    estimate = stock.recruits["deviation"].reindex(years).fillna(own["estimate"]).fillna(0.0)
    sd = own["sd"].where(years.isin(listed), 0.0)
    return pd.DataFrame(
        dict(zip(_COLUMNS, (estimate, sd, estimate - Z * sd, estimate + Z * sd), strict=True))
    )


def _diagnostics(stock: Stock, errors: Errors, free: pd.DataFrame, hess_step: bool) -> dict[str, float]:
    output, found = stock.output, stock.quantities
    definitions, ratios = output.definitions, status_ratios(found)
    searched = (definitions.gradient != 0 or (hess_step and errors.known)) and (
        len(free) > 0 or "PARAMETERS" not in output.report
    )
    made = {
        "searched": float(searched),
        "at_bounds": float(free["at_bound"].sum()),
        "status_correlation": errors.correlation(*(found[name] for name in MSY_RATIOS)),
        "errors_bounded": float(
            any(errors.is_bounded(found[name]) for name in found if _bears_on_status(name))
        ),
        "status_errors_bounded": float(any(errors.is_bounded(found[name]) for name in ratios)),
        "last_fitted_year": float(output.last_fitted_year),
        "year_length": round(sum(definitions.durations), 4),
        "harvest_rates": float(output.history.harvest_rates),
    }
    if searched:
        made["max_gradient"] = definitions.gradient
    if errors.known or definitions.hessian_failed:
        made["hessian_positive"] = float(errors.known)
    if ratios != MSY_RATIOS:
        made["threshold_correlation"] = errors.correlation(*(found[name] for name in ratios))
    if proxy := stock.proxy:
        made |= {"fmsy_proxy": float(proxy[0]), "fmsy_proxy_level": proxy[1]}
    made["correlation_unknown"] = float(any(isnan(made[key]) for key in made if key.endswith("_correlation")))
    return made
