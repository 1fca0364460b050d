"""Selectivity that rises or falls within one length bin.

The objective is then a staircase in the edge's position, and a gradient cannot see the next step, nor the
narrow dip where a bin is partly selected.
"""

import re

import numpy as np

from stockpaper.fitting.age_structured.assembly.problem import Problem
from stockpaper.fitting.age_structured.programs import Expansion, Surface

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
    for parameter in problem.ledger.free:
        named = _POSITION.fullmatch(parameter.name)
        gears = problem.gears.by_period.get((named["fleet"], "whole")) if named else None
        if gears is None or not _has_edge(np.asarray(found.state.gears.at_length)[0, gears[0]]):
            continue
        width = np.interp(theta[parameter.place], edges[:-1], np.diff(edges))
        for position in theta[parameter.place] + width * _MOVES:
            trial = best.copy()
            trial[parameter.place] = np.clip(position, parameter.low, parameter.high)
            if (value := surface.gradient(trial)[0]) < lowest - _GAIN:
                best, lowest = trial, value
    return None if best is theta else best


def _has_edge(curve: np.ndarray) -> bool:
    """Of a curve by (sex, length)."""
    rises = (curve[:, 2:] - curve[:, :-2]).max(initial=0) > _RISE * curve.max()
    return bool(rises or (np.abs(np.diff(curve)) > _CLIFF * curve.max(1, keepdims=True)).any())
