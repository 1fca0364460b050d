"""Tables of what other fishing would do: projections, fishery impact, and the equilibrium curves."""

from math import erfc

import jax
import numpy as np
import pandas as pd

from stockpaper.fitting.age_structured.assembly.problem import Problem
from stockpaper.fitting.age_structured.programs import Expansion, Surface
from stockpaper.fitting.age_structured.project import persisting
from stockpaper.fitting.result import POLICIES, Z
from stockpaper.inference.delta import spread, standard_error
from stockpaper.models.age_structured.projection import PROJECTED, Policies
from stockpaper.models.age_structured.structure import NUMBERS


def policies(problem: Problem) -> Policies:
    change, multiples = problem.run.projection.change, np.zeros((3, len(POLICIES)))
    multiples[0, :3] = multiples[1, 3:6] = 1, 1 + change, 1 - change
    multiples[2, 6] = 1
    return Policies(*multiples)


def scenario_tables(
    problem: Problem, surface: Surface, found: Expansion, root: np.ndarray
) -> dict[str, pd.DataFrame]:
    projection, deviations = problem.run.projection, problem.settings.recruitment.deviations
    horizon = max(projection.horizons)

    # Future deviations are errors of their own, independent of those of the estimates.
    random = root.shape[1] and deviations is not None and deviations.estimate
    future = float(found.state.start.sigma_r) * np.eye(horizon)[: horizon if random else 0]
    future = persisting(future, found.derived.background.persistence if found.derived.background else None)
    outlook = jax.tree.map(
        lambda slopes: np.concatenate([spread(root, slopes), np.zeros((len(future), *slopes.shape[1:]))]),
        found.slopes.outlook,
    )
    errors = (outlook, np.vstack([np.zeros((len(root), horizon)), future]))

    projected = surface.projection(found.derived.outlook, policies(problem), errors)
    table = _projection(*projected, problem.years.stop + np.arange(horizon))
    return {"projection": table} | curve_tables(problem, surface, found)


def curve_tables(problem: Problem, surface: Surface, found: Expansion) -> dict[str, pd.DataFrame]:
    """Fishery impact, and the yield and stock–recruit curves."""
    virgin, years = float(found.derived.quantities["ssb_virgin"]), np.array(problem.years)
    largest = max(virgin, np.asarray(found.state.past.spawning_output)[: len(years)].max())
    spawning_output = np.linspace(0, largest, 101)
    groups, total_f = _without_each_gear(problem, found)
    unfished, steady, recruits = surface.curves(found, total_f, spawning_output)
    impact = {
        "year": np.tile(years, len(groups)),
        "group": np.array(groups, object).repeat(len(years)),
        "spawning_output": unfished[:, : len(years)].ravel(),
    }
    depletion = steady.spawning_output / virgin
    yields = pd.DataFrame({"depletion": depletion, "yield": steady.catch, "f": np.maximum(steady.f, 0)})
    return {
        "impact": pd.DataFrame(impact),
        "yield_curve": yields.iloc[: int((depletion > 1e-6).sum()) + 1],
        "stock_recruit": pd.DataFrame({"spawning_output": spawning_output, "recruitment": recruits}),
    }


def _without_each_gear(problem: Problem, found: Expansion) -> tuple[list[str], np.ndarray]:
    """The fleets' gears (a fleet with none is its own), and F by (gear left out, 1 + year, season × cell)."""
    gears = [problem.run.fleet(name).gear or name for name in problem.fleets]
    groups = list(dict.fromkeys(gears))
    f = np.vstack([found.state.past.initial_f, found.state.past.f])
    selected = np.asarray(found.state.fleets)[np.pad(problem.model.fisheries.period, (1, 0)), :, NUMBERS]
    by_fleet = (f[..., None] * selected).reshape(len(f), -1, len(gears), selected.shape[-1])
    others = [by_fleet[:, :, np.array(gears) != group].sum(2) for group in groups]
    return groups, np.reshape(others, (len(groups), len(f), -1))


def _projection(estimate: np.ndarray, errors: np.ndarray, years: np.ndarray) -> pd.DataFrame:
    """Each quantity is taken as lognormal, with the delta method's CV.

    The log's variance is ln(1 + CV²) and not CV², which would be all but infinite for a stock near collapse.
    """
    cv = standard_error(errors) / np.where(estimate > 0, estimate, np.inf)
    log_sd, ratio = np.sqrt(np.log1p(cv**2)), PROJECTED.index("b_over_bmsy")
    score = np.log(np.maximum(estimate[ratio], 1e-300)) / np.maximum(log_sd[ratio], 1e-12)
    above = np.vectorize(erfc)(-score / np.sqrt(2))[None] / 2
    columns = {
        name: np.concatenate([values, above]).transpose(1, 2, 0).ravel()
        for name, values in (
            ("estimate", estimate),
            ("lower", estimate * np.exp(-Z * log_sd)),
            ("upper", estimate * np.exp(Z * log_sd)),
        )
    }
    names = np.array([*PROJECTED, "p_above_bmsy"], object)
    labels = {
        "policy": np.array(POLICIES, object).repeat(len(years) * len(names)),
        "year": np.tile(years.repeat(len(names)), len(POLICIES)),
        "quantity": np.tile(names, len(POLICIES) * len(years)),
    }
    return pd.DataFrame(labels | columns | {"mc_error": 0.0})
