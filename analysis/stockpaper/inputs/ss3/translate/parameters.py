"""Parameter lines and years, as the settings write them."""

from itertools import pairwise
from typing import Any

from stockpaper.inputs.ss3.environment import variable_name
from stockpaper.inputs.ss3.model import Model
from stockpaper.inputs.ss3.parameters import (
    ACCUMULATE,
    BIAS_CORRECTED_LOGNORMAL,
    FULL_BETA,
    GAMMA,
    LOGNORMAL,
    NORMAL,
    SYMMETRIC_BETA,
    Link,
    Parameter,
    Walk,
)
from stockpaper.inputs.ss3.report import Report

Tree = dict[str, Any]
MAX_PHASE = 100
RECENT_YEARS = 10
_BLOCK_EFFECTS = ("multiply", "add", "replace", "accumulate")
_LINK_EFFECTS = {1: "multiply", 2: "add", 3: "bounded", 4: "logistic"}
_WALK_EFFECTS = {
    1: "multiply",
    2: "add",
    3: "walk",
    4: "reverting_walk",
    5: "bounded_walk",
    6: "reverting_walk",
}


def unless(default: Any, /, **values: Any) -> Tree:
    """The values that are not `default`."""
    return {key: value for key, value in values.items() if value != default}


class _Estimated(dict[str, Any]):
    """An estimated parameter's part of the tree, which knows its line."""

    line: Parameter


class _Walking(dict[str, Any]):
    """Likewise for a parameter's deviations."""

    walk: Walk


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
        self.walks: dict[Walk, str] = {}
        """The deviations that are written, with their names once `name_estimated` has seen the tree."""
        self.variables: set[int] = set()
        """The environmental ones that are used."""
        self.selecting: set[str] = set()
        """The fleets that have a selectivity in the tree."""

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
        if line.link:
            tree["link"] = self._link(line.link)
        if line.walk and line.walk.years and line.walk.years[-1] >= self.years[0]:
            tree["deviations"] = self._walk(line.walk)
        effects = [tree[key]["effect"] for key in ("link", "deviations") if key in tree]
        if "min" not in tree and any(effect.startswith("bounded") for effect in effects):
            tree |= {"min": line.low, "max": line.high, "phase": -1}
        return tree if len(tree) > 1 else line.value

    def _link(self, link: Link) -> Tree:
        self.variables.add(link.variable)
        about = {"variable": variable_name(link.variable), "effect": _LINK_EFFECTS[link.kind]}
        return about | self.named(("slope", "centre"), link.lines[::-1])

    def _walk(self, walk: Walk) -> Tree:
        """A code above 20 carries the last value on, and one with 10 added has the log of the SD."""
        effect, with_log_sd = walk.kind % 10, walk.kind % 20 > 10
        penalty = "unit_variance" if effect == 6 else "with_log_sd" if with_log_sd else "normal"
        lines = {"sd": walk.sd} | ({"autocorrelation": walk.correlation} if effect > 3 or with_log_sd else {})
        tree = _Walking(
            first_year=walk.years[0],
            last_year=self.year(walk.years[-1]),
            effect=_WALK_EFFECTS[effect],
            **{
                name: self.parameter(line) if isinstance(line, Parameter) else line
                for name, line in lines.items()
            },
            phase=min(walk.phase, MAX_PHASE),
            **unless({}, values=walk.values)
            | unless(False, carry_on=walk.kind > 20)
            | unless("normal", penalty=penalty),
        )
        tree.walk, self.walks[walk] = walk, ""
        return tree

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
        if isinstance(tree, _Walking):
            self.walks[tree.walk] = path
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
        if line.prior in (FULL_BETA, GAMMA) and not estimated:
            return {}
        if line.prior_sd < 1e-12 and (line.prior == SYMMETRIC_BETA or not estimated):
            return {}
        if line.prior_sd < 1e-12:
            raise line.place.error(
                "a prior's standard deviation must be above zero. Raise it, or use no prior."
            )
        if line.prior == SYMMETRIC_BETA:
            return {"family": "symmetric_beta", "sd": line.prior_sd} if line.low < line.high else {}
        if line.prior == GAMMA and line.low < 0:
            self.folder.note(
                line.place, "a gamma prior whose lower bound is negative is not used, as in Stock Synthesis."
            )
            return {}
        if family := {NORMAL: "normal", FULL_BETA: "beta", GAMMA: "gamma"}.get(line.prior):
            return {"family": family, "mean": line.prior_mean, "sd": line.prior_sd}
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
            first = self.years[0] - (line.group == "srparm")  # the initial equilibrium has a year of its own
            if years[0] <= self.years[-1] and (years[-1] >= first or line.links[3] == ACCUMULATE):
                last = "last" if years[-1] >= self.years[-1] else years[-1]
                name = f"{years[0]}-{last}"
                blocks[name] = self._full(block)
                blocks[name] |= {"first_year": years[0], "last_year": last}
        return blocks
