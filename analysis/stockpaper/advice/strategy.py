"""The Kobe II strategy matrix of a run, an ensemble or a grid, and the highest catch that meets a goal."""

import zlib
from dataclasses import dataclass, replace
from math import ceil, floor, log10

import numpy as np
import pandas as pd

from stockpaper.advice.decisions import projected
from stockpaper.advice.validate import check_advice, units_of
from stockpaper.analyses.study import Study
from stockpaper.errors import FitError, InputError
from stockpaper.fitting.job import Job
from stockpaper.fitting.kinds import kind_of
from stockpaper.fitting.result import Result
from stockpaper.fitting.scenario import Paths, Policy, Scenario
from stockpaper.inputs.settings.advice import Goal

OUTCOMES = ("no_overfishing", "not_overfished", "both")
_MANY_CELLS = 60
"""A grid's cell keeps only a few draws. One of a smaller grid is fitted again in full, to give more."""
_FEWEST_DRAWS = 8
_MOST_ROWS = 9
_WHERE = "assessment.yml, advice"


@dataclass(frozen=True, eq=False)
class Strategy:
    policies: tuple[Policy, ...]
    status_quo: Policy
    """The one among them that is the status quo catch."""
    units: str
    years: range
    first_year: int
    """The first in which the policies hold, after any interim years."""
    goal: Goal
    """With its year filled in."""
    paths: Paths
    """Axes (policy, draw, year)."""
    weights: np.ndarray
    """Of the draws. They add to one."""
    highest_catches: np.ndarray
    ceiling: float
    left_out: tuple[str, ...]
    """The members or cells that have no projections."""

    def probability(self, outcome: str) -> pd.DataFrame:
        """Of one of `OUTCOMES`, by policy and year. The stock is that at spawning."""
        return self._frame(np.clip(self.weights @ self.paths.meets(outcome), 0, 1))

    def median(self, name: str) -> pd.DataFrame:
        """Of one of the `Paths`."""
        values = getattr(self.paths, name)
        return self._frame(np.quantile(values, 0.5, axis=1, weights=self.weights, method="inverted_cdf"))

    def highest_catch(self, probability: float | None = None) -> float | None:
        """The highest constant catch that keeps the goal, rounded down to three figures.

        None if no catch does, not even zero; infinite if every catch that was tried does.
        """
        share = 1 - (probability or self.goal.probability)
        catch = float(np.quantile(self.highest_catches, share, weights=self.weights, method="inverted_cdf"))
        if catch <= 0:
            return None if catch < 0 else 0.0
        step = 10.0 ** (floor(log10(catch)) - 2)
        return np.inf if catch > 0.99 * self.ceiling else floor(catch / step) * step

    def _frame(self, values: np.ndarray) -> pd.DataFrame:
        return pd.DataFrame(
            values, pd.MultiIndex.from_tuples(self.policies, names=Policy._fields), list(self.years)
        )


def strategy(study: Study, name: str) -> Strategy:
    """`name` is a run, an ensemble or a grid. Its projections follow the settings' `advice`."""
    check_advice(study, name)
    members, lead = _members(study, name)
    if program := kind_of(study.model_of(lead)).program:
        raise FitError(f"{name} cannot be projected: its results are read from the report of {program}.")
    results = _with_outlooks(study, list(members))
    usable = [run for run in members if results[run].converged]
    if not usable:
        raise FitError(f"{name} cannot be projected: {' '.join(next(iter(results.values())).problems)}")
    jobs = {run: study.job(run) for run in usable}
    if len(lasts := {job.data.years[-1] for job in jobs.values()}) > 1:
        raise InputError(
            f"{_WHERE}: the runs of {name} end in different years, so they cannot be projected together."
        )
    first, units = lasts.pop() + 1, units_of(study, name)
    status_quo = _status_quo(study, lead, results[usable[0]])
    scenario, total = (
        _scenario(study, first, units, status_quo, results[usable[0]]),
        sum(members[run] for run in usable),
    )

    def projection(run: str) -> Job:
        count = scenario.draws if len(usable) == 1 else 2 * ceil(scenario.draws * members[run] / total)
        own = replace(
            scenario,
            draws=max(count, _FEWEST_DRAWS),
            seed=(*scenario.seed, zlib.crc32(run.encode())),
            must_be_taken=_is_spatial(jobs[run]),
        )
        return replace(jobs[run], detail="summary", scenario=own, outlook=results[run].outlook)

    made = study.fit(map(projection, usable), f"Projecting {name}")
    done = {run: result.draws for run, result in made.items() if result.converged}
    if not done:
        raise FitError(f"{name} cannot be projected: {' '.join(made[usable[0]].problems)}")
    counts = np.array([len(draws["highest_catch"]) for draws in done.values()])
    weights = np.repeat(np.array([members[run] for run in done]) / counts, counts)
    return Strategy(
        policies=scenario.policies,
        status_quo=Policy("catch", status_quo),
        units=units,
        years=range(first, first + scenario.years),
        first_year=first + len(scenario.interim),
        goal=study.settings.advice.goal.model_copy(update={"year": first + scenario.goal_year}),
        paths=Paths(*(np.hstack([draws[part] for draws in done.values()]) for part in Paths._fields)),
        weights=weights / weights.sum(),
        highest_catches=np.concatenate([draws["highest_catch"] for draws in done.values()]),
        ceiling=scenario.ceiling,
        left_out=tuple(run for run in members if run not in done),
    )


def has_areas(study: Study, name: str) -> bool:
    """Whether a run has several, or the first run of an ensemble or a grid."""
    return _is_spatial(study.job(next(iter(_members(study, name)[0]))))


def _is_spatial(job: Job) -> bool:
    model, spatial = job.settings.age_structured, job.settings.spatial
    return len(model.areas if model else spatial.regions if spatial else ()) > 1


def _members(study: Study, name: str) -> tuple[dict[str, float], str]:
    """The runs to mix with their weights, and the run whose status quo stands for all."""
    if name in study.settings.ensembles:
        return dict(study.settings.ensembles[name].members), name
    if name in study.settings.grids and name not in study.plan:
        return {cell.id: cell.weight for cell in study.members(name)}, study.settings.grids[name].base
    return {name: 1.0}, name


def _with_outlooks(study: Study, runs: list[str]) -> dict[str, Result]:
    results = study.results(runs)
    cells = [run for run in runs if study.plan[run].kind == "cell" and results[run].converged]
    again = (study.job(run, detail="full", start=results[run].parameters) for run in cells)
    return results | (study.fit(again, "Fitting the grid in full") if len(runs) < _MANY_CELLS else {})


def _status_quo(study: Study, lead: str, otherwise: Result) -> float:
    """To three figures, as it is printed."""
    result = study.results([lead])[lead]
    if result.converged and "projection" in result.tables:
        catch = projected(result, "catch")["catch"].iloc[0]
    else:
        series = otherwise.series["catch"]["estimate"]
        catch = series[
            list(study.settings.projection.status_quo.span(range(series.index[0], series.index[-1] + 1)))
        ].mean()
    return float(f"{catch:.3g}")


def _scenario(study: Study, first: int, units: str, status_quo: float, result: Result) -> Scenario:
    advice = study.settings.advice
    peers = study.results(run for run in study.status_ids if units_of(study, run) == units)
    msy = max(
        each.quantities["msy"].estimate
        for each in [fit for fit in peers.values() if fit.converged] or [result]
    )
    interim = tuple(
        advice.interim.get(year, "status_quo") for year in range(first, max([first - 1, *advice.interim]) + 1)
    )
    catches = sorted({*(advice.catches or _round_catches(max(1.2 * msy, 1.5 * status_quo))), status_quo})
    years = max(len(interim) + advice.years, (advice.goal.year or 0) - first + 1)
    return Scenario(
        policies=(
            *(Policy("catch", catch) for catch in catches),
            *(Policy("f", level) for level in sorted({*advice.f_multiples})),
            *(
                Policy("rate", level)
                for level in sorted({*advice.harvest_rates})
                if result.model == "production"
            ),
        ),
        interim=interim,
        years=years,
        fleet_shares=advice.fleet_shares,
        recruitment=advice.recruitment,
        goal_year=advice.goal.year - first if advice.goal.year else years - 1,
        goal=advice.goal.outcome,
        ceiling=10.0 ** ceil(log10(4 * max(msy, *catches))),
        draws=advice.draws,
        seed=(study.settings.seed,),
    )


def _round_catches(top: float) -> list[float]:
    power = 10.0 ** floor(log10(top / _MOST_ROWS))
    step = next(power * each for each in (1, 2, 2.5, 5, 10, 20) if top <= power * each * _MOST_ROWS)
    return [step * row for row in range(ceil(top / step) + 1)]
