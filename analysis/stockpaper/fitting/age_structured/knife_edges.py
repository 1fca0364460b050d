"""Selectivity that rises or falls within one length bin.

The objective is then a staircase in the edge's position, and a gradient cannot see the next step, nor the
narrow dip where a bin is partly selected.
"""

import re
from collections.abc import Iterator

import numpy as np

from stockpaper.fitting.age_structured.assembly.ledger import Free
from stockpaper.fitting.age_structured.assembly.problem import Problem
from stockpaper.fitting.age_structured.programs import Expansion, Surface
from stockpaper.fitting.age_structured.space import Space

_POSITION = re.compile(r"length_selectivity\.(?P<fleet>.+?)(\.offsets)?\.(peak|inflection)")
_RISE = 0.99
"""Across one bin, from the bin before to the one after, as a share of the curve's highest value."""
_CLIFF = 0.9
"""From one bin to the next, as a share of that sex's highest value."""
_MOVES = np.concatenate([np.arange(-12, 13), np.linspace(-0.5, 0.5, 21)])
"""In bins."""
_GAIN = 0.01


def better_steps(
    problem: Problem, surface: Surface, theta: np.ndarray, found: Expansion
) -> np.ndarray | None:
    """`theta` with each such edge moved to its best step; None if none is better."""
    edges, best, lowest = problem.model.life.edges, theta, found.value
    for parameter in _positions(problem, found):
        width = np.interp(theta[parameter.place], edges[:-1], np.diff(edges))
        for position in theta[parameter.place] + width * _MOVES:
            trial = best.copy()
            trial[parameter.place] = np.clip(position, parameter.low, parameter.high)
            if (value := surface.gradient(trial)[0]) < lowest - _GAIN:
                best, lowest = trial, value
    return None if best is theta else best


def better_curves(problem: Problem, surface: Surface, theta: np.ndarray) -> np.ndarray | None:
    """`theta` after each curve at length is searched alone from its first values; None if none is better.

    An edge may be a trap that a smooth curve betters.
    """
    best, lowest, first = theta, surface.gradient(theta)[0], problem.ledger.theta({})
    for fleet in problem.settings.length_selectivity:
        curve = [each for each in problem.ledger.free if each.name.startswith(f"length_selectivity.{fleet}.")]
        if not curve:
            continue
        trial, places = best.copy(), [each.place for each in curve]
        trial[places] = first[places]
        space = Space(curve, trial)
        optimum = space.minimise(surface.gradient, problem.settings.estimation.max_gradient)
        if optimum.value < lowest - _GAIN:
            best, lowest = space.theta(optimum.point), optimum.value
    return None if best is theta else best


def _positions(problem: Problem, found: Expansion) -> Iterator[Free]:
    """Each parameter that places such an edge."""
    for parameter in problem.ledger.free:
        if named := _POSITION.fullmatch(parameter.name):
            gears = problem.gears.by_period.get((named["fleet"], "whole"))
            if gears is not None and _has_edge(np.asarray(found.state.gears.at_length)[0, gears[0]]):
                yield parameter


def _has_edge(curve: np.ndarray) -> bool:
    """Of a curve by (sex, length)."""
    rises = (curve[:, 2:] - curve[:, :-2]).max(initial=0) > _RISE * curve.max()
    return bool(rises or (np.abs(np.diff(curve)) > _CLIFF * curve.max(1, keepdims=True)).any())
