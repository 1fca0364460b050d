"""What a fit reports, draw by draw: the quantities, the yearly series and the projections."""

import numpy as np
import pandas as pd

from stockpaper.fitting.production.build import Model
from stockpaper.fitting.production.summaries import Sample
from stockpaper.fitting.result import POLICIES
from stockpaper.inputs.settings.run import RunSettings, Window
from stockpaper.models.production.curve import growth_rate, make_curve
from stockpaper.models.production.dynamics import History
from stockpaper.models.production.projection import project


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
        found[name] = _mean_over(series[name], settings.status.biomass, model.years)
    for name in ("f", "f_over_fmsy"):
        found[name] = _mean_over(series[name], settings.status.fishing, model.years)
    found |= {"biomass_first": first, "b_over_first": found["biomass"] / first}
    columns = (
        parameters[name][:, [at]] for name, length in model.structure.estimated for at in range(length)
    )
    return found | dict(zip(model.priors, columns, strict=True))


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
    catch, f = (_mean_over(series[name], plan.status_quo, model.years) for name in ("catch", "f"))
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


def projection_table(
    paths: dict[tuple[str, str], np.ndarray], last_year: int, sample: Sample
) -> pd.DataFrame:
    parts = {}
    for (policy, quantity), values in paths.items():
        parts[policy, quantity] = sample.describe(values)
        if quantity == "b_over_bmsy":
            chance = dict.fromkeys(("estimate", "lower", "upper"), (values > 1).mean(axis=0))
            parts[policy, "p_above_bmsy"] = chance | {"mc_error": sample.share_error(values > 1)}
    count = next(iter(paths.values())).shape[1]
    policies, names = (np.repeat(labels, count) for labels in zip(*parts, strict=True))
    years = np.tile(last_year + 1 + np.arange(count), len(parts))
    columns = ("estimate", "lower", "upper", "mc_error")
    numbers = {key: np.concatenate([part[key] for part in parts.values()]) for key in columns}
    return pd.DataFrame({"policy": policies, "year": years, "quantity": names, **numbers})


def yield_curve(model: Model, stock: History, msy: float) -> pd.DataFrame:
    """Equilibrium yield at the median shape, scaled to peak at the median MSY."""
    curve = make_curve(model.inputs.family, np.ones(1), np.median(stock.curve.n))
    depletion = np.linspace(0, 1, 101)
    x = np.maximum(depletion, 1e-300)
    relative = depletion * growth_rate(curve, x, np.log(x)) / (curve.fmsy * curve.bmsy_over_k)
    return pd.DataFrame({"depletion": depletion, "yield": msy * np.abs(relative)})


def _mean_over(values: np.ndarray, window: Window, years: range) -> np.ndarray:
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
