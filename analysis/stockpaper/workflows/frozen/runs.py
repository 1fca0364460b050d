"""The numbers that a paper reports of one run, each with its Monte Carlo error."""

from collections.abc import Iterable, Sequence
from typing import Literal

import numpy as np

from stockpaper.advice.status import status
from stockpaper.diagnostics import monte_carlo
from stockpaper.fitting.result import LEVEL, Result
from stockpaper.workflows.frozen.record import Number, Numbers, Part, number

Depth = Literal["reference", "named", "brief"]
LEVELS = {"estimate": 0.5, "lower": 0.5 - LEVEL / 2, "upper": 0.5 + LEVEL / 2}
_HEADLINE = (
    "msy",
    "b_over_bmsy",
    "f_over_fmsy",
    "depletion",
    "r",
    "k",
    "r0",
    "ssb_virgin",
    "ssb_msy",
    "b_over_threshold",
    "f_over_threshold",
)
_SERIES = ("biomass", "spawning_output", "b_over_bmsy", "f_over_fmsy", "depletion", "f", "recruitment")
_WITH_LIMITS = ("biomass", "spawning_output", "b_over_bmsy", "f_over_fmsy")


def run_part(result: Result, depth: Depth, horizons: Sequence[int] = ()) -> Part:
    """A brief part has the headline quantities; a named run's has all, and its decision table; a reference
    run's also has its series and its likelihood.
    """
    if not result.converged:
        return Part(left_out=[result.id])
    size = effective_size(result)
    names = [name for name in result.quantities if depth != "brief" or name in _HEADLINE]
    numbers = {name: _quantity(result, name, size, depth != "brief") for name in names}
    if "log_marginal_likelihood" in result.diagnostics:
        value, error = (result.diagnostics[f"log_marginal_likelihood{end}"] for end in ("", "_error"))
        # An estimator's own error is least sure when its weights are uneven.
        numbers["log_marginal_likelihood"] = {"estimate": number(value, 2 * error + 0.005)}
    if depth != "brief":
        numbers["probability"] = {
            name: number(share, monte_carlo.probability_error(share, size) if size else None)
            for name, share in status(result).quadrants.items()
        }
        numbers |= _projections(result, size, horizons)
    if depth == "reference":
        numbers |= _series(result, size)
        if not size and result.objective is not None:
            parts = {"objective": result.objective, **result.likelihood}
            numbers["likelihood"] = {name: number(value) for name, value in parts.items()}
    members = result.tables.get("members")
    left_out = [] if members is None else members["member"][~members["used"]].tolist()
    return Part(fits=1 if members is None else len(members), left_out=left_out, numbers=numbers)


def effective_size(result: Result) -> float:
    """A cautious effective sample size for any of a result's statistics; zero if it was not sampled."""
    if "b_over_bmsy" not in result.draws:
        return 0.0
    count = result.draws["b_over_bmsy"].size
    # `ess` is the bulk size of the worst parameter. Tails mix more slowly, and an ensemble pools members.
    pooled = max(result.diagnostics.get("members_used", 1) / 4, 1)
    return min(result.diagnostics.get("ess", count) * pooled / 2, count)


def _quantity(result: Result, name: str, size: float, moments: bool) -> dict[str, Number]:
    value = result.quantities[name]
    if not size or name not in result.draws:
        return {
            key: number(getattr(value, key), 2 * value.mc_error) for key in (*LEVELS, "sd")[: 3 + moments]
        }
    draws = result.draws[name]
    errors = {key: monte_carlo.quantile_error(draws, level, size) for key, level in LEVELS.items()}
    if moments:
        errors |= {"mean": monte_carlo.mean_error(draws, size), "sd": monte_carlo.sd_error(draws, size)}
    return {key: number(getattr(value, key), float(error)) for key, error in errors.items()}


def _series(result: Result, size: float) -> Numbers:
    numbers: Numbers = {}
    for name in (name for name in _SERIES if name in result.series):
        table = result.series[name]
        for column in LEVELS if name in _WITH_LIMITS else ["estimate"]:
            errors = np.zeros(len(table))
            if size:
                errors = monte_carlo.quantile_error(result.draws[f"series/{name}"], LEVELS[column], size)
            numbers[f"{name} by year, {column}"] = _by_year(table.index, table[column], errors)
    return numbers


def _projections(result: Result, size: float, horizons: Sequence[int]) -> Numbers:
    numbers: Numbers = {}
    if "projection" not in result.tables:
        return numbers
    last = int(result.series["b_over_bmsy"].index[-1])
    table = result.tables["projection"]
    table = table[(table["quantity"] != "biomass") & (table["year"] - last).isin(horizons)]
    for (policy, quantity), rows in table.groupby(["policy", "quantity"], sort=False):
        errors = 2 * rows["mc_error"].to_numpy()
        source = f"projection/{policy}/{'b_over_bmsy' if quantity == 'p_above_bmsy' else quantity}"
        draws = result.draws.get(source)
        if size and quantity == "p_above_bmsy":
            kept = size if draws is None else min(size, draws[..., 0].size)
            errors = np.maximum(
                errors / 2, [monte_carlo.probability_error(p, kept) for p in rows["estimate"]]
            )
        elif size and draws is not None:
            errors = monte_carlo.quantile_error(draws[..., rows["year"].to_numpy() - last - 1], 0.5, size)
        numbers[f"{quantity} under policy {policy}"] = _by_year(rows["year"], rows["estimate"], errors)
    return numbers


def _by_year(years: Iterable[int], values: Iterable[float], errors: Iterable[float]) -> dict[str, Number]:
    return {str(year): number(value, error) for year, value, error in zip(years, values, errors, strict=True)}
