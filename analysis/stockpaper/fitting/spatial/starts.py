"""Starting values that give the recorded catch."""

from math import log

import numpy as np

from stockpaper.fitting.spatial.assembly import Problem
from stockpaper.fitting.spatial.ledger import DEVIATIONS, Entry
from stockpaper.fitting.spatial.programs import Surface
from stockpaper.inputs.settings.spatial import SCALE

_VAST = 28.0
"""The log of a recruitment that no catch can dent."""
_LEFT = 0.2
_PEAK_F = 0.6
"""F over M in the most heavily fished year and region, in the smallest stock that is tried."""


def balanced(problem: Problem, surface: Surface, theta: np.ndarray, recentre: bool) -> np.ndarray:
    """With effort deviations that give each catch. To `recentre` is to move their mean to catchability."""
    layout, places, theta = problem.layout, problem.model.places, theta.copy()
    rows, free = layout.records, problem.ledger.free_places
    effort, ln_q = places.effort[layout.places], places.ln_q[rows["gear"]]
    known, deviates = rows["catch"].notna().to_numpy(), np.isin(effort, free)
    weight = known * (rows["penalty"] * rows["seen"] * (rows["catch"] > 0) + 1e-9).to_numpy()
    bound = layout.settings.largest_effort_deviation
    for _ in range(12):
        taken = surface.catch(theta)[layout.places]
        wanted = theta[effort] + np.nan_to_num(np.log((rows["catch"].to_numpy() + 0.01) / taken)).clip(-30, 3)
        for place in np.intersect1d(ln_q[known], free) if recentre else ():
            own = ln_q == place
            shift = np.average(wanted[own], weights=weight[own])
            theta[place] += shift
            wanted[own] -= shift
        theta[effort[deviates]] = wanted[deviates].clip(-bound, bound)
    return theta


def first(problem: Problem, surface: Surface) -> np.ndarray:
    """The settings' values, in a stock whose size suits its catch."""
    ledger, theta = problem.ledger, problem.ledger.theta()
    if (scale := ledger.entries[SCALE]).estimated:
        theta[scale.place] = _VAST
        theta[np.intersect1d(problem.model.places.ln_q, ledger.free_places)] = -_VAST
        theta = balanced(problem, surface, theta, recentre=True)
        found = surface.evaluate(theta)[0].drivers
        rows = problem.layout.records
        f = np.tensordot(found.f * problem.layout.dense(rows["catch"].notna()), found.exposed, 1)
        peak = f.sum(1).mean(-1).max() / (problem.layout.settings.periods * found.life.mortality.mean())
        shift = np.clip(np.log(peak / _PEAK_F + 1e-300), scale.low + 1 - _VAST, -0.1)
        vast = theta
        for growth in np.arange(shift, 0, log(1.6))[:12]:
            theta = vast.copy()
            theta[scale.place] += growth
            theta[np.intersect1d(problem.model.places.ln_q, ledger.free_places)] -= growth
            theta = balanced(problem, surface, theta, recentre=True)
            if _lasts(surface, theta):
                break
        return theta
    return balanced(problem, surface, theta, recentre=True)


def _lasts(surface: Surface, theta: np.ndarray) -> bool:
    """Whether the catch leaves a fair share of the stock in every year."""
    return bool(surface.evaluate(theta)[1].series["ssb_over_ssb_f0"].min() > _LEFT)


def jittered(problem: Problem, surface: Surface, theta: np.ndarray, fraction: float) -> np.ndarray:
    """All but the deviations move by a normal error, whose SD is three times `fraction` of their unit.

    The stock only grows, since one that is too small for its catch is no start at all.
    """
    rng, theta = np.random.default_rng(problem.layout.run.seed), theta.copy()

    def moved(entry: Entry) -> float:
        change = 3 * fraction * entry.unit * rng.standard_normal()
        value = theta[entry.place] + (2 * abs(change) if entry.name == SCALE else change)
        inside = 0.01 * min(entry.unit, entry.high - entry.low)
        return float(np.clip(value, entry.low + inside, entry.high - inside))

    for entry in problem.ledger.free:
        theta[entry.place] = theta[entry.place] if entry.name.startswith(DEVIATIONS) else moved(entry)
    return balanced(problem, surface, theta, recentre=True)
