"""The estimates, intervals and convergence figures that every result has."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from stockpaper.fitting.age_structured.assembly.problem import Problem
from stockpaper.fitting.age_structured.programs import Expansion
from stockpaper.fitting.age_structured.search import Fit
from stockpaper.fitting.intervals import AT_BOUND, as_estimate, as_series, strongest
from stockpaper.fitting.result import MSY_RATIOS, Estimate, status_ratios
from stockpaper.inference.delta import correlation, spread, standard_error

_PROXIES = {"spr": 1.0, "depletion": 3.0, "f01": 6.0}


def quantities(found: Expansion, root: np.ndarray) -> tuple[dict[str, Estimate], float]:
    """The quantities, and the correlation between B/Bmsy and F/Fmsy."""
    errors = {name: root @ slopes for name, slopes in found.slopes.quantities.items()}
    made = {
        name: as_estimate(name, value, standard_error(errors[name]))
        for name, value in found.derived.quantities.items()
    }
    return made, float(correlation(np.column_stack([errors["b_over_bmsy"], errors["f_over_fmsy"]]))[0, 1])


def threshold_correlation(found: Expansion, root: np.ndarray) -> dict[str, float]:
    """Between the two ratios that give the status, if either is not MSY's."""
    slopes, names = found.slopes.quantities, status_ratios(found.slopes.quantities)
    if names == MSY_RATIOS:
        return {}
    return {
        "threshold_correlation": float(
            correlation(np.column_stack([root @ slopes[name] for name in names]))[0, 1]
        )
    }


def proxy(problem: Problem) -> dict[str, float]:
    """The diagnostics that say what stands for Fmsy, if anything does."""
    if (given := problem.settings.fishing.msy_proxy) is None:
        return {}
    level = 0.1 if given.basis == "f01" else given.fraction
    return {"fmsy_proxy": _PROXIES[given.basis], "fmsy_proxy_level": level}


def reference_point_problems(made: dict[str, Estimate], proxy: bool = False) -> tuple[str, ...]:
    """`proxy` says that another F stands for Fmsy."""
    for name, value in made.items():
        if (
            name[2:] in ("threshold", "target", "limit")
            and not 1e-6 * (name[0] == "b") * made["ssb_virgin"].estimate < value.estimate
        ):
            side = "biomass" if name[0] == "b" else "fishing"
            return (
                f"reference_points.{name[2:]}.{side} does not exist for this stock: no fishing mortality "
                "reaches it, or the stock dies out there. Choose another `basis` or `fraction`.",
            )
    share = made["depletion_msy"]
    if proxy and np.fmin(share.estimate, share.lower) < 1e-6:
        return (
            "The stock dies out at the F that stands for Fmsy, or may do so, and so has no Bmsy to be "
            "compared with. Choose a milder age_structured.fishing.msy_proxy, or remove it. In Stock "
            "Synthesis's files it is the MSY basis of forecast.ss.",
        )
    if np.isfinite([value.estimate for value in made.values()]).all() and made["steepness"].estimate > 0.2:
        return ()
    if np.isnan(made["fmsy"].estimate) and made["steepness"].estimate > 0.2:
        return ("No fishing mortality reaches age_structured.fishing.msy_proxy. Raise its `fraction`.",)
    return (
        "The stock has no maximum sustainable yield: recruitment never makes up for fishing. Steepness must "
        "be above 0.2, and under low fecundity each recruit must bear more than one pup in its life.",
    )


def series(problem: Problem, found: Expansion, root: np.ndarray) -> dict[str, pd.DataFrame]:
    count, made = len(problem.years), {}
    for name, values in found.derived.series.items():
        sd = standard_error(root @ found.slopes.series[name][:, :count])
        made[name] = as_series(name, problem.years, np.asarray(values)[:count], sd)
    return made


def likelihood(problem: Problem, found: Expansion) -> tuple[dict[str, float], pd.DataFrame]:
    """The components, which add up to the objective, and the table of them by fleet."""
    predictions, rows = found.state.predictions, []
    for component, about in problem.rows.items():
        codes, fleets = pd.factorize(about["fleet"])
        sums = np.bincount(codes, np.asarray(predictions[component].score)[: len(codes)])
        rows += [(component.partition(".")[0], *each) for each in zip(fleets, sums, strict=True)]
    catch, before = (
        problem.by_fleet(np.asarray(each))
        for each in (predictions["catch"].score, problem.model.fisheries.catch[0])
    )
    for column, fleet in enumerate(problem.fleets):
        rows.append(("catch", fleet, catch[1:, column].sum()))
        rows += [("equilibrium_catch", fleet, catch[0, column])] * bool(before[column])
    constants: Mapping[Any, float] = problem.settings.constants
    penalties = found.state.penalties
    rows += [
        (name, "", float(penalties.get(name, 0)) + constants.get(name, 0))
        for name in {**penalties, **constants}
    ]
    observed = (component.partition(".")[0] for component in problem.rows)
    totals = dict.fromkeys(["index", *observed, "catch", "equilibrium_catch"], 0.0)
    for component, _, value in rows:
        totals[component] = totals.get(component, 0.0) + float(value)
    names = ("component", "fleet", "value")
    table = pd.DataFrame(dict(zip(names, map(list, zip(*rows, strict=True)), strict=True)))
    if len(problem.model.size_frequencies) > 1:  # a fleet may have several methods
        table = table.groupby(["component", "fleet"], sort=False, as_index=False).sum()
    return totals, table


def convergence(
    problem: Problem, fit: Fit, root: np.ndarray, full: bool
) -> tuple[dict[str, pd.DataFrame], dict[str, float]]:
    """The tables of parameters and of their correlations, and the diagnostics."""
    free = sorted(
        problem.ledger.free, key=lambda parameter: parameter.place < len(problem.model.recruits.bias_share)
    )
    places, names = (
        [parameter.place for parameter in free],
        np.array([parameter.name for parameter in free], object),
    )
    low, high = (np.array([getattr(parameter, end) for parameter in free], float) for end in ("low", "high"))
    errors, estimate = spread(root, fit.space.directions[:, places]), fit.theta[places]
    gradient = np.zeros(len(fit.theta))
    gradient[fit.space.places] = fit.optimum.gradient
    at_bound = np.minimum(estimate - low, high - estimate) <= AT_BOUND * (high - low)
    parameters = {
        "name": names,
        "estimate": estimate,
        "sd": standard_error(errors),
        "initial": problem.ledger.theta({})[places],
        "min": low,
        "max": high,
        "phase": np.array([parameter.phase for parameter in free], int),
        "gradient": gradient[places],
        "at_bound": at_bound,
    }
    tables = {"parameters": pd.DataFrame(parameters)}
    pairs = strongest(names, correlation(errors))
    if full:
        tables["correlations"] = pairs
    return tables, {
        "max_gradient": fit.optimum.max_gradient,
        "hessian_positive": float(fit.root is not None),
        "max_correlation": float(np.abs(pairs["correlation"].to_numpy()).max(initial=0)),
        "at_bounds": float(at_bound.sum()),
        "starts": float(fit.starts),
        "at_minimum": float(fit.at_minimum),
        **({"restarted": 1.0} if fit.restarted else {}),
        **_other_optimum(fit),
    }


def _other_optimum(fit: Fit) -> dict[str, float]:
    """`other_objective` is the second optimum's less the fit's, so it is negative if that fits better."""
    if fit.other is None:
        return {}
    found = fit.other.found
    names = ("ln_r0", "msy", *MSY_RATIOS, *status_ratios(found.derived.quantities))
    figures = {f"other_{name}": float(found.derived.quantities[name]) for name in names}
    return {"other_objective": found.value - fit.found.value, **figures}
