"""Read a job's plot file as its result. It has no standard errors, so every interval is NaN."""

from math import isnan, nan

import numpy as np
import pandas as pd

from stockpaper.errors import FitError
from stockpaper.fitting.intervals import as_estimate, as_series
from stockpaper.fitting.job import Job
from stockpaper.fitting.mfcl_output import tables
from stockpaper.fitting.result import Result, status_ratios
from stockpaper.inputs.mfcl.output import Report, read_report
from stockpaper.inputs.settings.run import RunSettings, Window
from stockpaper.models.reference_points import trailing_means


def fit(job: Job) -> Result:
    assert job.output is not None
    report = read_report(job.output)
    plot, par = report.plot, report.par
    if job.settings.peel and plot.years[-1] != (wanted := job.data.years[-1] - job.settings.peel):
        raise FitError(
            f"{plot.path} ends in {plot.years[-1]}, but peel {job.settings.peel} should end in {wanted}. "
            "Mend its folder's name or `peel_folders`, or run it again."
        )
    curve = tables.yield_curve(plot)
    quantities, series = _stock(report, job.settings, curve)
    quantities, series = _with_points(quantities, series, job.settings, curve, plot.years)
    made = tables.outline(report) | (tables.details(report, curve) if job.detail == "full" else {})
    diagnostics = {"year_length": 1.0, "periods": float(plot.periods), "correlation_unknown": 1.0}
    diagnostics |= {"max_gradient": par.gradient} if par and par.gradient is not None else {}
    diagnostics["f_is_harvest"] = float(job.settings.status.fishing != report.window)
    is_cell = job.detail == "summary" and not job.settings.peel
    lacking = is_cell and any(isnan(quantities[name]) for name in status_ratios(quantities))
    return Result(
        job.model,
        converged=not lacking,
        problems=("Its report lacks the reference points that its status needs.",) * lacking,
        objective=par.objective if par else None,
        quantities={name: as_estimate(name, value, nan) for name, value in quantities.items()},
        series={name: as_series(name, plot.years, values, values * nan) for name, values in series.items()},
        tables=made,
        diagnostics=diagnostics,
    )


def _mean(values: np.ndarray, window: Window, years: range) -> float:
    return float(values[np.isin(years, window.span(years))].mean())


def _stock(
    report: Report, settings: RunSettings, curve: pd.DataFrame
) -> tuple[dict[str, float], dict[str, np.ndarray]]:
    """As our own spatial model defines them. The multiplier of F holds only for the report's own years."""
    plot, at_msy, status = report.plot, report.plot.at_msy, settings.status
    spawning, biomass = (plot.yearly(each.sum(1)) for each in (plot.spawning, plot.biomass))
    virgin, current = (curve.iloc[0] if len(curve) else {}), tables.on_curve(curve, "multiplier", 1.0)
    msy, ssb_virgin = plot.periods * at_msy["msy"], virgin.get("spawning_output", nan)
    f, fmsy = plot.periods * plot.yearly(plot.catch / plot.biomass.sum(1)), msy / at_msy["biomass"]
    series = {
        "spawning_output": spawning,
        "biomass": biomass,
        "b_over_bmsy": spawning / at_msy["spawning"],
        "depletion": spawning / ssb_virgin,
        "catch": report.catch.sum(axis=1).to_numpy(),
        "f": f,
        "f_over_fmsy": f / fmsy,
        "recruitment": plot.periods * plot.yearly(plot.recruits.sum(1)) / 1000,
    }
    if len(plot.unfished) == 2:
        spawning_f0, biomass_f0 = (
            plot.yearly(plot.unfished[name].sum(1)) for name in ("spawning", "biomass")
        )
        series |= {"spawning_output_f0": spawning_f0, "biomass_f0": biomass_f0}
        series["ssb_over_ssb_f0"] = spawning / spawning_f0
    recent = {name: _mean(values, status.biomass, plot.years) for name, values in series.items()}
    harvest, own_years = _mean(f, status.fishing, plot.years), status.fishing == report.window
    quantities = {
        "msy": msy,
        "fmsy": fmsy,
        "f_multiplier": at_msy["multiplier"] if own_years else nan,
        "f_over_fmsy": 1 / at_msy["multiplier"] if own_years else harvest / fmsy,
        "f": harvest,
        "b_over_first": recent["spawning_output"] / spawning[0],
        "r0": plot.periods * tables.unfished_recruits(plot, ssb_virgin) / 1000,
        "ssb_virgin": ssb_virgin,
        "ssb_msy": at_msy["spawning"],
        "ssb": recent["spawning_output"],
        "ssb_first": spawning[0],
        "steepness": plot.curve.get("steepness", nan),
        "depletion_msy": at_msy["spawning"] / ssb_virgin,
        "biomass_virgin": virgin.get("biomass", nan),
        "biomass_msy": at_msy["biomass"],
        "biomass_over_msy": recent["biomass"] / at_msy["biomass"],
        "yield_at_f": current["yield"] if own_years else nan,
        "ssb_at_f": current["spawning_output"] if own_years else nan,
        "biomass_at_f": current["biomass"] if own_years else nan,
    }
    named = ("b_over_bmsy", "depletion", "biomass", "biomass_f0", "ssb_over_ssb_f0")
    quantities |= {name: recent[name] for name in named if name in recent}
    quantities |= {"ssb_f0": recent["spawning_output_f0"]} if "spawning_output_f0" in recent else {}
    return quantities, series


def _with_points(
    found: dict[str, float],
    series: dict[str, np.ndarray],
    settings: RunSettings,
    curve: pd.DataFrame,
    years: range,
) -> tuple[dict[str, float], dict[str, np.ndarray]]:
    points, window, spawning = settings.reference_points, settings.status.biomass, series["spawning_output"]
    for role, point in points.biomass.items():
        if point.basis == "dynamic_b0":
            unfished = series.get("spawning_output_f0", spawning * nan)
            levels = point.fraction * unfished @ trailing_means(len(years), point.years, point.lag)
        else:
            levels = np.full(
                len(years), point.fraction * found["ssb_msy" if point.basis == "bmsy" else "ssb_virgin"]
            )
        level = found[f"b_{role}"] = _mean(
            levels, Window(lag=window.lag) if point.years > 1 else window, years
        )
        series[f"b_over_{role}"], found[f"b_over_{role}"] = spawning / levels, found["ssb"] / level
    for role, rate in points.fishing.items():
        level, ratio = rate.fraction * found["fmsy"], found["f_over_fmsy"] / rate.fraction
        if rate.basis == "b0":
            at = tables.on_curve(curve.iloc[::-1], "depletion", rate.fraction)
            level = at["yield"] / at["biomass"]
            ratio = found["f"] / level if isnan(found["f_multiplier"]) else 1 / at["multiplier"]
        found[f"f_{role}"], found[f"f_over_{role}"], series[f"f_over_{role}"] = (
            level,
            ratio,
            series["f"] / level,
        )
    return found, series
