"""The control file's parameter lines, their changes through time, and their values in a .par file."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from stockpaper.inputs.ss3.layout import Layout
from stockpaper.inputs.ss3.par import PAR_FILES, parse_par
from stockpaper.inputs.ss3.tokens import Place, Row, Tokens, find_file

NO_PRIOR, SYMMETRIC_BETA, FULL_BETA, LOGNORMAL, BIAS_CORRECTED_LOGNORMAL, GAMMA, NORMAL = range(7)
MULTIPLY, ADD, REPLACE, ACCUMULATE = range(4)
_AUTOGENERATE = {"mgparm": 0, "srparm": 1, "qparm": 2, "selparm": 4}


_LINK_LINES: dict[int, list[tuple[float, float, float]]] = {
    1: [(-10, 10, 1)],
    2: [(-10, 10, 1)],
    3: [(-1.8, 1.8, 1)],
    4: [(-0.9, 0.9, 0)] * 2,
}
"""By the kind of link, the bounds and the value of each line that Stock Synthesis generates."""


@dataclass(eq=False)
class Link:
    kind: int
    variable: int
    lines: list["Parameter"]


@dataclass(eq=False)
class Walk:
    """A parameter's yearly deviations."""

    kind: int
    """Stock Synthesis's code."""
    years: range
    phase: int
    sd: "Parameter | float"
    """A number in 3.24, whose .par file has the deviations times this."""
    correlation: "Parameter | float" = 0.0
    group: str = "parmdev"
    values: dict[int, float] = field(default_factory=dict)

    def read(self, values: Iterator[float]) -> dict[int, float]:
        """Its own among a .par file's, in standard deviations."""
        scale = 1 if isinstance(self.sd, Parameter) else self.sd
        return {year: value / scale for year, value in zip(self.years, values, strict=False)}


@dataclass(eq=False)
class Parameter:
    place: Place
    low: float
    high: float
    value: float
    prior_mean: float
    prior_sd: float
    prior: int
    """In the codes of 3.30."""
    phase: int
    """Negative if it is fixed."""
    links: tuple[int, int, int, int] = (0, 0, 0, 0)
    """Its environmental link, deviation link, block pattern and block function."""
    blocks: list[tuple[range, "Parameter"]] = field(default_factory=list)
    group: str = ""
    """Its label in the .par file."""
    given_value: float = 0
    given_phase: int = -1
    """Both as the control file has them, whatever the starter and .par files say."""
    link: Link | None = None
    walk: Walk | None = None
    walk_columns: tuple[float, ...] = ()
    """The first and last year of its deviations, and their phase, or in 3.24 their standard deviation."""

    @property
    def changes(self) -> bool:
        return bool(self.blocks or self.link or self.walk)

    @property
    def estimated(self) -> bool:
        return self.phase > 0

    @property
    def only_replaced(self) -> bool:
        """Whether all its changes are by blocks that replace it, which no scale can alter."""
        return not (self.link or self.walk or (self.blocks and self.links[3] != REPLACE))

    def hold(self) -> None:
        """For a line that Stock Synthesis never estimates, whatever its phase."""
        self.phase = self.given_phase = -1

    def is_fixed_at(self, value: float) -> bool:
        return self.value == value and not self.estimated and not self.changes


class ParameterReader:
    """Reads parameter lines in the order of the control file. A `group` is a label of the .par file."""

    def __init__(self, file: Tokens, layout: Layout) -> None:
        self.file = file
        self.layout = layout
        self.block_patterns: list[list[range]] = []
        self.autogenerate = [1] * 5
        self.parameters: list[Parameter] = []
        self.walks: list[Walk] = []
        self.dispersions: dict[int, Parameter] = {}
        """By the numbers that the data file gives them."""
        self.forecast_years = 0
        wanted = layout.starter.par_file_wanted
        name = next(
            (name for name in PAR_FILES if wanted and find_file(file.folder.path, name)), PAR_FILES[0]
        )
        self.saved = parse_par(*file.folder.read(name, wanted)).groups if wanted else None
        self._taken: dict[str, int] = defaultdict(int)

    @property
    def last_phase(self) -> int:
        """Among the lines read so far."""
        return max(
            [1, *(parameter.phase for parameter in self.parameters), *(walk.phase for walk in self.walks)]
        )

    def long(self, group: str, what: str) -> Parameter:
        row = self.file.row(14, f"the parameter line of {what}")
        links = [row.place.whole(row[column], "a link or block code") for column in (7, 8, 12, 13)]
        parameter = self._saved(group, self._parameter(row))
        parameter.links = (links[0], links[1], links[2], links[3])
        parameter.walk_columns = tuple(row.values[9:12])
        if links[0] < 0 and not self.layout.old_format:
            self.file.folder.lacks(row.place, "a parameter linked to density")
        if links[2] < 0:
            self.file.folder.lacks(row.place, "a trend or a cycle in a parameter")
        elif links[2]:
            row.place.whole(links[2], "the block pattern", 1, len(self.block_patterns))
            row.place.code(links[3], "the block function", range(4))
        return parameter

    def short(self, group: str, what: str) -> Parameter:
        return self._saved(group, self._parameter(self.file.row(7, f"the parameter line of {what}")))

    def read_block_patterns(self) -> None:
        file, years = self.file, self.layout.years
        for count in [file.count("blocks", len(years) + 1) for _ in range(file.count("block patterns", 100))]:
            edges = [file.integer("a block's first or last year") for _ in range(2 * count)]
            ends = [years[-1] if end == -1 else 9999 if end == -2 else end for end in edges[1::2]]
            if any(end < start for start, end in zip(edges[::2], ends, strict=True)):
                raise file.place.error("a block ends before it begins.")
            # A block may begin in the initial equilibrium's year, but one from before it begins after it.
            starts = [years[0] if start < years[0] - 1 else start for start in edges[::2]]
            self.block_patterns.append([range(min(a, b), b + 1) for a, b in zip(starts, ends, strict=True)])

    def read_changes(self, group: str, parameters: list[Parameter]) -> None:
        """3.30 follows a group's lines with those of each parameter's blocks, link and deviations in turn."""
        mode = self.autogenerate[_AUTOGENERATE[group]]
        for parameter in parameters:
            link, deviations, pattern, _ = parameter.links
            for years in self.block_patterns[pattern - 1] if pattern > 0 else []:
                parameter.blocks.append(
                    (years, self._change(group, mode, "a block", self._generated, parameter))
                )
            self.file.rows(3 * (pattern < 0) * bool(mode), 7, "the parameter line of a trend")
            self._taken[group] += 3 * (pattern < 0)
            if link:
                kind = parameter.place.code(abs(link) // 100, "the hundreds of the link", _LINK_LINES)
                lines = [
                    self._change(group, mode, "a link", self._usual, parameter, *each, 4)
                    for each in _LINK_LINES[kind]
                ]
                parameter.link = Link(kind, abs(link) % 100, self._as_the_last(lines))
            if deviations > 0:
                self._read_walk(group, mode, parameter)

    def _as_the_last(self, lines: list[Parameter]) -> list[Parameter]:
        """Stock Synthesis writes a logistic link's second line over its first. A .par file keeps them
        apart."""
        first, last = lines[0], lines[-1]
        wanted = vars(last) | {"place": first.place} | ({"value": first.value} if self.saved else {})
        if vars(first) != wanted:
            text = "the first line of a logistic link is replaced by its second, as in Stock Synthesis."
            self.file.folder.note(first.place, text)
            vars(first).update(wanted)
        return lines

    def _change(
        self, group: str, mode: int, what: str, generate: Callable[..., Parameter], *given: Any
    ) -> Parameter:
        """The next line, or the one that Stock Synthesis generates in its place."""
        row = self.file.row(7, f"the parameter line of {what}") if mode else None
        generated = row is None or (mode == 2 and row[0] == -12345)
        return self._saved(group, generate(*given) if generated or row is None else self._parameter(row))

    def _usual(self, base: Parameter, low: float, high: float, value: float, phase: int) -> Parameter:
        return Parameter(
            base.place,
            low,
            high,
            value,
            value,
            0.5,
            NORMAL,
            self.phase(phase),
            given_value=value,
            given_phase=phase,
        )

    def _read_walk(self, group: str, mode: int, base: Parameter) -> None:
        kind, years = base.links[1], self.layout.years
        base.place.code(
            kind % 10 if kind < 40 else kind, "the kind of deviations, less 10, 20 or 30,", range(1, 7)
        )
        first, last, phase = (int(value) for value in base.walk_columns)
        sd, correlation = (
            self._change(group, mode, "deviations", self._usual, base, *usual)
            for usual in ((0.0001, 2, 0.5, -5), (-0.99, 0.99, 0, -6))
        )
        span = range(max(first, years[0]), min(last, years[-1] + self.forecast_years) + 1)
        self._add_walk(base, Walk(kind, span, self.phase(phase), sd, correlation))

    def _add_walk(self, base: Parameter, walk: Walk) -> None:
        saved, taken = (self.saved or {}).get(walk.group, []), self._taken[walk.group]
        walk.values = {
            year: value for year, value in walk.read(value for _, value in saved[taken:]).items() if value
        }
        self._taken[walk.group] += len(walk.years)
        base.walk = walk
        self.walks.append(walk)

    def read_old_walks(self, group: str, parameters: list[Parameter]) -> None:
        """3.24 gives one phase for all of a group's deviations. Those of biology stay within the model's
        years."""
        if not (walking := [parameter for parameter in parameters if parameter.links[1] > 0]):
            return
        phase, years = (
            self.phase(self.file.integer("the phase of the parameters' deviations")),
            self.layout.years,
        )
        for base in walking:
            first, last, sd = base.walk_columns
            first, last = (max(first, years[0]), min(last, years[-1])) if group == "mgparm" else (first, last)
            span = range(
                *(base.place.whole(year, "a year of the deviations", 0, 9999) for year in (first, last + 1))
            )
            kind = base.place.code(base.links[1], "the kind of deviations", (1, 2, 3))
            self._add_walk(
                base, Walk(kind, span, phase, base.place.within(sd, "their SD", 1e-9), group=f"{group}dev")
            )

    def read_old_changes(self, group: str, parameters: list[Parameter]) -> None:
        """3.24 has all the links and then all the blocks: a line for each, or one that stands for all."""
        file = self.file
        if linked := [parameter for parameter in parameters if parameter.links[0]]:
            one = (
                None if file.flag("the custom switch of links") else file.row(7, "the links' parameter line")
            )
            for parameter in linked:
                slope = self._saved(group, self._parameter(one or file.row(7, "a link's parameter line")))
                parameter.link = Link(1 if parameter.links[0] > 0 else 2, abs(parameter.links[0]), [slope])
        changing = [parameter for parameter in parameters if parameter.links[2]]
        if not changing:
            return
        shared = (
            None if file.flag("the custom switch of blocks") else file.row(7, "the blocks' parameter line")
        )
        for parameter in changing:
            pattern = parameter.links[2]
            for years in self.block_patterns[pattern - 1] if pattern > 0 else [range(0)] * 3:
                block = self._parameter(shared or file.row(7, "the parameter line of a block"))
                parameter.blocks += [(years, self._saved(group, block))] * (pattern > 0)

    def phase(self, value: int) -> int:
        """Phase 0 is estimated from the start, and the starter file can switch late phases off."""
        return max(value, 1) if 0 <= value <= self.layout.starter.last_phase else -1

    def saved_deviations(self, group: str, years: range, *, or_more: bool = False) -> dict[int, float]:
        values = [value for _, value in (self.saved or {}).get(group, [])]
        wanted = self.layout.starter.par_file_wanted
        if wanted and years and (len(values) < len(years) or (len(values) > len(years) and not or_more)):
            raise wanted.error(
                f"the .par file has {len(values)} recruitment deviations for {years[0]}–{years[-1]}. {_STALE}"
            )
        return dict(zip(years, values, strict=False))

    def check_all_taken(self) -> None:
        for group in ("mgparm", "srparm", "initf", "qparm", "selparm") if self.saved else ():
            if left := (self.saved or {}).get(group, [])[self._taken[group] :]:
                raise left[0][0].error(
                    "there are more values than the control file has parameters. " + _STALE
                )

    def _parameter(self, row: Row) -> Parameter:
        """Stock Synthesis drops any fraction of the prior's type and of the phase."""
        low, high, value, mean, sd, prior, phase = row.values[:7]
        if self.layout.old_format:
            sd, code = prior, row.place.code(max(int(sd), -1), _PRIOR, range(-1, 6))
            prior = {-1: NO_PRIOR, 0: NORMAL}.get(code, code)
        kind = row.place.code(max(int(prior), 0), _PRIOR, range(7))
        if phase == -9999:
            self.file.folder.lacks(row.place, "a value taken from profilevalues.ss")
        line = Parameter(row.place, low, high, value, mean, sd, kind, self.phase(int(phase)))
        return replace(line, given_value=value, given_phase=int(phase))

    def _generated(self, base: Parameter) -> Parameter:
        """The line that Stock Synthesis makes for a block when the file gives none."""
        function = base.links[3]
        if function == REPLACE:
            return replace(base, links=(0, 0, 0, 0), blocks=[], value=base.given_value)
        if function == MULTIPLY and min(base.low, base.high, base.given_value) <= 0:
            raise base.place.error("a block that multiplies a parameter needs its bounds to be above zero.")
        low, high = (
            math.log(bound) - math.log(base.given_value) if function == MULTIPLY else bound - base.given_value
            for bound in (base.low, base.high)
        )
        return Parameter(base.place, low, high, 0, 0, (high - low) / 4, NORMAL, self.phase(4), given_phase=4)

    def _saved(self, group: str, parameter: Parameter) -> Parameter:
        wanted = self.layout.starter.par_file_wanted
        if self.saved is not None and wanted:
            values = self.saved.get(group, [])
            if self._taken[group] >= len(values):
                raise wanted.error(
                    f"the .par file has no value for the parameter at {parameter.place}. {_STALE}"
                )
            parameter.value = values[self._taken[group]][1]
            self._taken[group] += 1
        parameter.group = group
        self.parameters.append(parameter)
        return parameter


_PRIOR = "the prior's type"
_STALE = "If the .par file is from another model, start from the control file: put 0 in starter.ss."
