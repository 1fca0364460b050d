"""The numbers that a paper reports of many runs together: grids, diagnostics and the bridge."""

import numpy as np
import pandas as pd

from stockpaper.advice.grid import cell_table, ensemble_status, quadrant_shares
from stockpaper.advice.strategy import OUTCOMES, strategy
from stockpaper.analyses.study import Study
from stockpaper.diagnostics.checklist import checklist
from stockpaper.diagnostics.diagnosis import Diagnosis
from stockpaper.diagnostics.hindcast import mase
from stockpaper.diagnostics.monte_carlo import probability_error
from stockpaper.errors import FitError
from stockpaper.fitting.result import Result, Z
from stockpaper.workflows.frozen.record import Numbers, Part, number
from stockpaper.workflows.frozen.runs import LEVELS, effective_size

_SUMMARISED = ("b_over_bmsy", "f_over_fmsy", "msy", "depletion")
_UNSTEADY_SHARE = 0.002
"""As a standard error. It lets about 1.5% of a grid's cells converge differently on another processor."""


def grid_part(study: Study, name: str) -> Part:
    cells = study.members(name)
    results = study.results(cell.id for cell in cells)
    left_out = [run for run, result in results.items() if not result.converged]
    if len(left_out) == len(cells):
        return Part(fits=len(cells), left_out=left_out)
    table = cell_table(cells, results)
    noise = pd.DataFrame(
        [{key: results[run].quantities[key].mc_error for key in _SUMMARISED} for run in table.index],
        table.index,
    )

    def quantile(values: pd.Series, level: float) -> tuple[float, float]:
        # A few cells more or fewer move a quantile to a neighbouring value.
        reach = max(8 * _UNSTEADY_SHARE, 1 / len(values) if len(cells) >= 50 else 0)
        below, at, above = values.quantile(np.clip([level - reach, level, level + reach], 0, 1))
        return at, max(above - at, at - below) / 5 + 2 * noise.loc[values.index, values.name].max()

    numbers: Numbers = {
        f"{key} of the cells": {
            label: number(*quantile(table[key], level)) for label, level in LEVELS.items()
        }
        for key in _SUMMARISED
    }
    options = pd.DataFrame([cell.options for cell in cells], [cell.id for cell in cells]).loc[table.index]
    for axis in options:
        for key in _SUMMARISED[:3]:
            groups = table[key].groupby(options[axis], sort=False)
            numbers[f"median {key} by {axis}"] = {
                str(option): number(*quantile(values.rename(key), 0.5)) for option, values in groups
            }
    ratios = list(_SUMMARISED[:2])
    borderline = ((table[ratios] - 1).abs() < 5 * noise[ratios]).any(axis="columns").mean()
    error = _UNSTEADY_SHARE + borderline / 5
    numbers["share of the cells"] = {
        key: number(share, error) for key, share in quadrant_shares(table).items()
    }
    mixture = ensemble_status(table, results)
    error = _UNSTEADY_SHARE + 0.02 * noise.to_numpy().any()
    numbers["weighted probability"] = {key: number(share, error) for key, share in mixture.quadrants.items()}
    for key in ratios:
        numbers[f"weighted {key}"] = {
            label: number(value := getattr(getattr(mixture, key), label), 2 * error * value)
            for label in LEVELS
        }
    return Part(fits=len(cells), left_out=left_out, numbers=numbers)


def advice_part(study: Study, name: str) -> Part:
    """The probabilities in the goal's year, and the highest catch."""
    try:
        found = strategy(study, name)
    except FitError:
        return Part(left_out=[name])
    # Draws come in pairs, or repeat those of a posterior, so each counts for less than one.
    size = min(0.25 / (found.weights**2).sum(), 400)
    numbers: Numbers = {}
    for outcome in OUTCOMES:
        chances = found.probability(outcome)[found.goal.year]
        # Round catches follow the estimates, so a rerun need not list the same ones.
        kept = [
            policy
            for policy in found.policies
            if policy.control == "f" or policy.level in (study.settings.advice.catches or (0,))
        ]
        labels = {f"{control} {level:g}": chances[control, level] for control, level in kept} | {
            "status quo": chances[found.status_quo]
        }
        numbers[f"probability of {outcome}"] = {
            label: number(chance, probability_error(chance, size)) for label, chance in labels.items()
        }
    wanted, reach = found.goal.probability, 2 * probability_error(found.goal.probability, size)
    most, catch, least = (
        min(found.highest_catch(min(max(wanted + step, 1e-3), 1 - 1e-3)) or 0, found.ceiling)
        for step in (-reach, 0, reach)
    )
    numbers["highest catch"] = {
        "estimate": number(catch, max(most - catch, catch - least) / 2 + 0.005 * catch)
    }
    return Part(numbers=numbers)


def diagnostics_part(study: Study, run: str) -> Part:
    """Statistics of the sampler or the search, and any that jump with a residual's sign, are not kept."""
    if not study.results([run])[run].converged:
        return Part(left_out=[run])
    diagnosis = Diagnosis(study, run)
    sampled = bool(effective_size(diagnosis.result))
    kept = {"rho", "mase"} | (set() if sampled else {"index_runs_p", "gain", "aspm_status"})
    peels = {f"peel {peel}": result for peel, result in diagnosis.peels.items()}
    peels |= {f"hindcast {peel}": result for peel, result in diagnosis.hindcast_peels.items()}
    fits = [diagnosis.result, *(result for result in peels.values() if result.converged)]
    numbers: Numbers = {}
    for check in checklist(diagnosis):
        if check.statistic in kept and check.verdict != "untested":
            error = 0.0
            if sampled and check.statistic == "rho":
                error = (1 + abs(check.value)) * 1.5 * _relative_error(fits, check.subject)
            elif sampled:
                rows = diagnosis.hindcasts[diagnosis.hindcasts["index"] == check.subject]
                shifted = rows["observed"] * np.exp(_relative_error(fits, "b_over_bmsy"))
                error = mase(rows.assign(predicted=shifted), diagnosis.settings.mase)
            numbers.setdefault(check.statistic, {})[check.subject or "value"] = number(check.value, error)
    for name, profile in diagnosis.status_profiles.items():
        ends = dict(zip(("lower", "upper"), profile.interval, strict=True))
        numbers[f"profile of {name}"] = {key: number(end) for key, end in ends.items() if np.isfinite(end)}
    left_out = [name for name, result in peels.items() if not result.converged]
    return Part(fits=max(len(peels), 1), left_out=left_out, numbers=numbers)


def _relative_error(fits: list[Result], series: str) -> float:
    """The largest Monte Carlo error of the series' log median, were its posterior lognormal."""
    errors = [0.0]
    for fit in fits:
        table = fit.series[series].query("lower > 0")
        spread = np.log(table["upper"] / table["lower"]).max() / (2 * Z)
        errors.append(np.sqrt(np.pi / 2) * spread / np.sqrt(min(effective_size(fit) or 250, 1000)))
    return float(np.nanmax(errors))
