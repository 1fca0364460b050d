"""Parameter lines and years, as the settings write them."""

from itertools import pairwise
from typing import Any

from stockpaper.inputs.ss3.model import Model
from stockpaper.inputs.ss3.parameters import (
    ACCUMULATE,
    BIAS_CORRECTED_LOGNORMAL,
    FULL_BETA,
    GAMMA,
    LOGNORMAL,
    NORMAL,
    SYMMETRIC_BETA,
    Parameter,
)
from stockpaper.inputs.ss3.report import Report

Tree = dict[str, Any]
MAX_PHASE = 100
RECENT_YEARS = 10
_BLOCK_EFFECTS = ("multiply", "add", "replace", "accumulate")
_OTHER_PRIORS = {FULL_BETA: "a full beta prior", GAMMA: "a gamma prior"}


def unless(default: Any, /, **values: Any) -> Tree:
    """The values that are not `default`."""
    return {key: value for key, value in values.items() if value != default}


class _Estimated(dict[str, Any]):
    """An estimated parameter's part of the tree, which knows its line."""

    line: Parameter


class Writer:
    """Writes parameters, and remembers which, so that none can be dropped unseen."""

    def __init__(self, model: Model, report: Report | None = None) -> None:
        self.model = model
        self.report = report
        """Of the model's last run, which tells the version of Stock Synthesis that it is written for."""
        self.folder = model.folder
        self.years = model.layout.years
        self.written: set[Parameter] = set()
        self.with_prior: set[Parameter] = set()
        """The lines whose priors are in the tree."""
        self.estimated: dict[str, Parameter] = {}
        """By name, once `name_estimated` has seen the tree."""
        self.estimated_years: list[int] = []
        """Of the recruitment deviations."""

    def year(self, year: float) -> float | str:
        """A year near the end is counted from it, so that it follows the data when a year is added."""
        shift = year - self.years[-1]
        if shift != int(shift) or abs(shift) > RECENT_YEARS or year <= self.years[0]:
            return year
        return f"last{int(shift):+d}" if shift else "last"

    def span(self, years: range) -> Tree:
        return {"first_year": self.year(years[0]), "last_year": self.year(years[-1])}

    def parameter(self, line: Parameter) -> float | Tree:
        """A bare number, if nothing else about the line matters."""
        tree = self._full(line)
        if blocks := self._blocks(line):
            tree |= {"blocks": blocks, "block_effect": _BLOCK_EFFECTS[line.links[3]]}
        return tree if len(tree) > 1 else line.value

    def named(self, names: tuple[str, ...], lines: list[Parameter]) -> Tree:
        return {name: self.parameter(line) for name, line in zip(names, lines, strict=False)}

    def note_unwritten(self) -> None:
        for line in self.model.parameters:
            if line.estimated and line not in self.written:
                self.folder.note(line.place, "a parameter that has no effect in this model is not estimated.")

    def name_estimated(self, tree: Tree, path: str = "") -> None:
        """A parameter's name is its dotted path in the model's section."""
        if isinstance(tree, _Estimated):
            self.estimated[path] = tree.line
        for key, node in tree.items():
            if isinstance(node, dict):
                self.name_estimated(node, f"{path}.{key}" if path else key)

    def _full(self, line: Parameter) -> Tree:
        self.written.add(line)
        place, estimated = line.place, line.estimated
        if estimated and line.low > line.high:
            raise place.error(f"the lower bound, {line.low:g}, is above the upper, {line.high:g}. Swap them.")
        if estimated and line.low == line.high:
            self.folder.note(place, "a parameter whose bounds are equal is fixed.")
            estimated = False
        prior = self._prior(line, estimated) if estimated or self.model.layout.starter.priors_of_fixed else {}
        if not estimated and not prior:
            return {"value": line.value}
        if prior:
            self.with_prior.add(line)
        value = min(max(line.value, line.low), line.high)
        if value != line.value:
            if prior:
                raise place.error(f"the value {line.value:g} has a prior, so it must be within its bounds.")
            self.folder.note(place, "a starting value outside its bounds is moved to the nearer one.")
        phase = min(line.phase, MAX_PHASE) if estimated else -1
        tree = {"value": value, "min": line.low, "max": line.high, "phase": phase, **unless({}, prior=prior)}
        if estimated:
            tree = _Estimated(tree)
            tree.line = line
        return tree

    def _prior(self, line: Parameter, estimated: bool) -> Tree:
        """A prior of a fixed parameter that is left out here is among the constants."""
        if not line.prior or line.value <= -999 or not (estimated or line.low <= line.value <= line.high):
            return {}
        if line.prior in _OTHER_PRIORS:
            if estimated:
                self.folder.lacks(line.place, _OTHER_PRIORS[line.prior])
            return {}
        if line.prior_sd < 1e-12 and (line.prior == SYMMETRIC_BETA or not estimated):
            return {}
        if line.prior_sd < 1e-12:
            raise line.place.error(
                "a prior's standard deviation must be above zero. Raise it, or use no prior."
            )
        if line.prior == SYMMETRIC_BETA:
            return {"family": "symmetric_beta", "sd": line.prior_sd} if line.low < line.high else {}
        if line.prior == NORMAL:
            return {"family": "normal", "mean": line.prior_mean, "sd": line.prior_sd}
        if line.low <= 0:
            text = "a lognormal prior whose lower bound is not above zero is not used, as in Stock Synthesis."
            self.folder.note(line.place, text)
            return {}
        shift = {LOGNORMAL: 0, BIAS_CORRECTED_LOGNORMAL: line.prior_sd**2 / 2}[line.prior]
        return {"family": "lognormal", "mean": line.prior_mean - shift, "sd": line.prior_sd}

    def _blocks(self, line: Parameter) -> Tree:
        """By their years. A block outside the model's years is left out, unless later ones build on it."""
        blocks: Tree = {}
        spans = [years for years, _ in line.blocks]
        in_order = spans if line.links[3] == ACCUMULATE else sorted(spans, key=lambda years: years[0])
        if any(earlier[-1] >= later[0] for earlier, later in pairwise(in_order)):
            self.folder.lacks(line.place, "time blocks that overlap, or that accumulate out of order")
        for years, block in line.blocks:
            if years[0] <= self.years[-1] and (years[-1] >= self.years[0] or line.links[3] == ACCUMULATE):
                last = "last" if years[-1] >= self.years[-1] else years[-1]
                name = f"{years[0]}-{last}"
                blocks[name] = self._full(block)
                blocks[name] |= {"first_year": years[0], "last_year": last}
        return blocks
