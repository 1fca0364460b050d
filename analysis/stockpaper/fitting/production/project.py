"""Keep what a production model's projections start from, and project it under a scenario."""

import numpy as np

from stockpaper.fitting.job import Job
from stockpaper.fitting.production import outputs
from stockpaper.fitting.production.build import Model
from stockpaper.fitting.production.series import section
from stockpaper.fitting.scenario import Control, Follow, Paths, Scenario
from stockpaper.models.production.curve import Curve
from stockpaper.models.production.dynamics import History
from stockpaper.models.production.projection import project
from stockpaper.models.production.reference_points import biomass_level, fishing_level

_KEPT, _KEPT_IN_SUMMARY = 2000, 50


def outlook_of(
    job: Job, model: Model, stock: History, series: dict[str, np.ndarray]
) -> dict[str, np.ndarray]:
    """Of evenly spaced draws, which are the first axis."""
    count = len(stock.log_depletion)
    kept, window = (
        np.linspace(0, count - 1, min(_KEPT if job.detail == "full" else _KEPT_IN_SUMMARY, count)).astype(
            int
        ),
        job.settings.projection.status_quo,
    )
    arrays = stock.curve._asdict() | {name: stock.parameters[name] for name in ("k", "process_error")}
    arrays |= {name: outputs.mean_over(series[name], window, model.years) for name in ("catch", "f")}
    arrays |= {"depletion": np.exp(stock.log_depletion[:, -1:]), "deviation": series["process_deviation"]}
    if job.settings.reference_points.biomass:
        arrays["unfished"] = outputs.unfished(stock)
    return {name: (values * np.ones((count, 1)))[kept] for name, values in arrays.items()}


def projector(job: Job, scenario: Scenario) -> Follow:
    rng, stored = np.random.default_rng(scenario.seed), len(job.outlook["k"])
    chosen = np.resize(rng.permutation(stored), scenario.draws)
    now = {name: values[chosen] for name, values in job.outlook.items()}
    curve, k, shocks = (
        Curve(*(now[name] for name in Curve._fields)),
        now["k"],
        _shocks(job, scenario, now, rng),
    )
    points, b_threshold, f_threshold = job.settings.reference_points, curve.bmsy_over_k, curve.fmsy
    if point := points.biomass.get("threshold"):
        future = project(curve, now["unfished"][:, -1:], shocks, np.zeros(1), np.zeros(1))[0]
        b_threshold = biomass_level(point, curve, np.hstack([now["unfished"][:, :-1], future]))[
            :, -scenario.years :
        ]
    if rate := points.fishing.get("threshold"):
        f_threshold = fishing_level(rate, curve)
    interim, later = np.zeros_like(shocks), np.arange(scenario.years) >= len(scenario.interim)
    for year, given in enumerate(scenario.interim):
        total = sum(given.values()) if isinstance(given, dict) else given
        interim[:, [year]] = now["catch"] if total == "status_quo" else total

    def follow(control: Control, level: np.ndarray) -> Paths:
        levels = later * level[:, None]
        catch = interim + levels * (control == "catch")
        harvest_rate = levels * (now["f"] if control == "f" else control == "rate")
        depletion, taken = project(curve, now["depletion"], shocks, catch / k, harvest_rate)
        return Paths(taken * k, depletion / b_threshold, taken / depletion / f_threshold)

    return follow


def _shocks(job: Job, scenario: Scenario, now: dict[str, np.ndarray], rng: np.random.Generator) -> np.ndarray:
    """A `drawn` future is as the model's own `future_process_error` says."""
    sigma, years = now["process_error"], job.data.years
    method: str = scenario.recruitment.method
    if method == "drawn":
        method = {"simulated": "drawn", "resampled": "deviations", "none": "curve"}[
            section(job.settings).future_process_error
        ]
    if method == "curve":
        return np.ones((scenario.draws, scenario.years))
    if method == "drawn":
        return np.exp(sigma * rng.standard_normal((scenario.draws, scenario.years)) - sigma**2 / 2)
    # The model may begin before the data. No index sees the last year's deviation, which acts after it.
    past = now["deviation"][:, -len(years) :]
    picks = scenario.past_years(years[:-1], rng)
    return np.exp(np.take_along_axis(past, picks, axis=1) - sigma**2 / 2)
