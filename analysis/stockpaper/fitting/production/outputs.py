"""What a fit reports, draw by draw: the quantities, the yearly series and the projections."""

import numpy as np
import pandas as pd

from stockpaper.fitting.production.build import Model
from stockpaper.fitting.result import POLICIES
from stockpaper.inputs.settings.run import RunSettings, Window
from stockpaper.models.production.curve import growth_rate, make_curve
from stockpaper.models.production.dynamics import History
from stockpaper.models.production.projection import project
from stockpaper.models.production.reference_points import biomass_level, fishing_level


def yearly_series(stock: History) -> dict[str, np.ndarray]:
    """Axes (draw, year). F is the harvest rate: the year's removals over the stock at its start."""
    depletion = np.exp(stock.log_depletion[:, :-1])
    biomass = depletion * stock.parameters["k"]
    f = stock.removals / biomass
    return {
        "biomass": biomass,
        "b_over_bmsy": depletion / stock.curve.bmsy_over_k,
        "depletion": depletion,
        "catch": stock.removals,
        "f": f,
        "f_over_fmsy": f / stock.curve.fmsy,
        "process_deviation": stock.deviation,
    }


def quantities(
    settings: RunSettings, model: Model, stock: History, series: dict[str, np.ndarray]
) -> dict[str, np.ndarray]:
    """Each with the axes (draw, 1), or (1) if it is fixed."""
    parameters, curve = stock.parameters, stock.curve
    bmsy, first = parameters["k"] * curve.bmsy_over_k, series["biomass"][:, :1]
    found = {name: parameters[name] for name in ("r", "k", "initial_depletion")}
    found |= {"msy": bmsy * curve.fmsy, "fmsy": curve.fmsy, "bmsy": bmsy, "depletion_msy": curve.bmsy_over_k}
    for name in ("biomass", "b_over_bmsy", "depletion"):
        found[name] = mean_over(series[name], settings.status.biomass, model.years)
    for name in ("f", "f_over_fmsy"):
        found[name] = mean_over(series[name], settings.status.fishing, model.years)
    found |= {"biomass_first": first, "b_over_first": found["biomass"] / first}
    columns = (
        parameters[name][:, [at]] for name, length in model.structure.estimated for at in range(length)
    )
    return found | dict(zip(model.priors, columns, strict=True))


def unfished(stock: History) -> np.ndarray:
    """The stock over K with the same process errors and no fishing, to the year after the data."""
    shocks = np.exp(stock.deviation - stock.parameters["process_error"] ** 2 / 2)
    shocks = np.pad(shocks * np.ones_like(stock.removals), [(0, 0), (0, 1)], constant_values=1)
    return project(stock.curve, np.ones((len(shocks), 1)), shocks, np.zeros(1), np.zeros(1))[0]


def reference_points(
    settings: RunSettings, model: Model, stock: History, series: dict[str, np.ndarray]
) -> tuple[dict[str, np.ndarray], dict[str, np.ndarray]]:
    """The quantities and the series of the settings' targets and limits."""
    found, yearly, window = {}, {}, settings.status.biomass
    for role, point in settings.reference_points.biomass.items():
        levels = stock.parameters["k"] * biomass_level(point, stock.curve, unfished(stock)[:, :-1])
        level = found[f"b_{role}"] = mean_over(
            levels, Window(lag=window.lag) if point.years > 1 else window, model.years
        )
        yearly[f"b_over_{role}"] = series["biomass"] / levels
        found[f"b_over_{role}"] = mean_over(series["biomass"], window, model.years) / level
    for role, rate in settings.reference_points.fishing.items():
        level = found[f"f_{role}"] = fishing_level(rate, stock.curve)
        yearly[f"f_over_{role}"] = series["f"] / level
        found[f"f_over_{role}"] = mean_over(yearly[f"f_over_{role}"], settings.status.fishing, model.years)
    return found, yearly


def projections(
    settings: RunSettings,
    model: Model,
    stock: History,
    series: dict[str, np.ndarray],
    rng: np.random.Generator,
) -> dict[tuple[str, str], np.ndarray]:
    """By policy and quantity, with the axes (draw, year). Every policy meets the same process errors.

    Each draw's status quo is its own mean removals, or harvest rate, over the window.
    """
    plan, k, curve = settings.projection, stock.parameters["k"], stock.curve
    catch, f = (mean_over(series[name], plan.status_quo, model.years) for name in ("catch", "f"))
    levels, none = (1, 1 + plan.change, 1 - plan.change), np.zeros_like(f)
    rules = [(level * catch / k, none) for level in levels] + [(none, level * f) for level in levels]
    shocks, found = _future_shocks(model, stock, max(plan.horizons), rng), {}
    for policy, rule in zip(POLICIES, [*rules, (none, curve.fmsy)], strict=True):
        depletion, taken = project(curve, np.exp(stock.log_depletion[:, -1:]), shocks, *rule)
        found[policy, "catch"] = taken * k
        found[policy, "biomass"] = depletion * k
        found[policy, "b_over_bmsy"] = depletion / curve.bmsy_over_k
        found[policy, "f_over_fmsy"] = taken / depletion / curve.fmsy
    return found


def yield_curve(model: Model, stock: History, msy: float) -> pd.DataFrame:
    """Equilibrium yield at the median shape, scaled to peak at the median MSY."""
    curve = make_curve(model.inputs.family, np.ones(1), np.median(stock.curve.n))
    depletion = np.linspace(0, 1, 101)
    x = np.maximum(depletion, 1e-300)
    relative = depletion * growth_rate(curve, x, np.log(x)) / (curve.fmsy * curve.bmsy_over_k)
    return pd.DataFrame({"depletion": depletion, "yield": msy * np.abs(relative)})


def mean_over(values: np.ndarray, window: Window, years: range) -> np.ndarray:
    span = window.span(years)
    return values[:, span[0] - years[0] : span[-1] - years[0] + 1].mean(axis=1, keepdims=True)


def _future_shocks(model: Model, stock: History, years: int, rng: np.random.Generator) -> np.ndarray:
    count, sigma = len(stock.log_depletion), stock.parameters["process_error"]
    match model.settings.future_process_error:
        case "simulated":
            deviation = sigma * rng.standard_normal((count, years))
        case "resampled":
            # No index sees the last year's deviation, which acts after it.
            picks = rng.integers(max(len(model.years) - 1, 1), size=(count, years))
            deviation = np.take_along_axis(stock.deviation, picks, axis=1)
        case "none":
            return np.ones((count, years))
    return np.exp(deviation - sigma**2 / 2)
