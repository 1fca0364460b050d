"""Selectivity that rises within one length bin.

The objective is then a staircase in the edge's position, and a gradient cannot see the next step.
"""

import numpy as np

from stockpaper.fitting.age_structured.assembly.problem import Problem
from stockpaper.fitting.age_structured.programs import Expansion, Surface

_JUMP = 0.99
"""Across one bin, from the bin before to the one after, as a share of the curve's highest value."""
_REACH = 12
"""Bins to either side."""
_GAIN = 0.01


def better_steps(
    problem: Problem, surface: Surface, theta: np.ndarray, found: Expansion
) -> np.ndarray | None:
    """`theta` with each such edge moved by whole bins to its best step; None if none is better."""
    edges, best, lowest = problem.model.life.edges, theta, found.value
    for parameter in problem.ledger.free:
        section, _, rest = parameter.name.partition(".")
        fleet, _, name = rest.rpartition(".")
        gears = problem.gears.by_period.get((fleet, "whole"))
        if section != "length_selectivity" or name not in ("peak", "inflection") or gears is None:
            continue
        curve = np.asarray(found.state.gears.at_length)[0, gears[0]]
        if not (curve[:, 2:] - curve[:, :-2]).max(initial=0) > _JUMP * curve.max():
            continue
        width = np.interp(theta[parameter.place], edges[:-1], np.diff(edges))
        for position in theta[parameter.place] + width * np.arange(-_REACH, _REACH + 1):
            trial = best.copy()
            trial[parameter.place] = np.clip(position, parameter.low, parameter.high)
            if (value := surface.gradient(trial)[0]) < lowest - _GAIN:
                best, lowest = trial, value
    return None if best is theta else best
