"""The control file's selectivity patterns and their parameters."""

from dataclasses import dataclass, field
from math import log

from stockpaper.forms.selectivity import BY_PATTERN
from stockpaper.inputs.ss3.layout import Fleet, Layout
from stockpaper.inputs.ss3.observations import Observations
from stockpaper.inputs.ss3.parameters import NO_PRIOR, Parameter, ParameterReader
from stockpaper.inputs.ss3.splines import generate_spline
from stockpaper.inputs.ss3.tokens import Place, Row

_PARAMETERS = {
    "length": {0: 0, 1: 2, 2: 6, 5: 2, 6: 2, 8: 8, 9: 6, 11: 2, 15: 0, 21: 0, 22: 4, 23: 6, 24: 6, 25: 3}
    | {27: 3, 42: 5, 43: 4},
    "age": {0: 0, 10: 0, 11: 2, 12: 2, 13: 8, 14: 0, 15: 0, 16: 2, 17: 0, 18: 8, 19: 6, 20: 6, 26: 3}
    | {27: 3, 41: 2, 42: 5, 44: 0, 45: 0},
}
_OLD_LENGTH_PARAMETERS = {2: 8, 3: 6, 4: 0, 7: 8} | dict.fromkeys(range(30, 36), 0)
_RETENTION_PARAMETERS = {1: 4, 2: 8, 3: 0, 4: 11}
OLD_INDEX_PATTERNS = (30, 31, 32, 33)
"""In 3.24 these say what an index measures, as its units do in 3.30."""
_FLAT_OR_MIRRORED = {"length": (0, 5, 11, 15), "age": (0, 10, 11, 15)}
SUPPORTED = {
    basis: tuple(sorted([*plain, *(code for at, code in BY_PATTERN if at == basis)]))
    for basis, plain in _FLAT_OR_MIRRORED.items()
}


@dataclass
class Curve:
    """One fleet's selectivity at length or at age, in Stock Synthesis's codes."""

    place: Place
    fleet: Fleet
    basis: str
    pattern: int
    offset_kind: int
    mirrors: Fleet | None = None
    parameters: list[Parameter] = field(default_factory=list)
    offsets: list[Parameter] = field(default_factory=list)
    special: int = 0
    first_age: int = 0
    retention: int = 0
    """The discard option. A negative one is the fleet whose retention it copies."""
    retention_lines: list[Parameter] = field(default_factory=list)


def read_selectivity(reader: ParameterReader, observations: Observations) -> list[Curve]:
    """Every fleet's curve at length, and then at age."""
    file, layout = reader.file, reader.layout
    rows = [
        (basis, fleet, file.row(4, f"the {basis} selectivity pattern of {fleet.name}"))
        for basis in _PARAMETERS
        for fleet in layout.fleets
    ]
    plans = [_plan(reader, *item) for item in rows]
    read: list[Parameter] = []
    for curve, counts in plans:
        what = f"the {curve.basis} selectivity of {curve.fleet.name}"
        own, retention, offsets = ([reader.long("selparm", what) for _ in range(count)] for count in counts)
        curve.parameters, curve.retention_lines, curve.offsets = own, retention, offsets
        if retention and not layout.old_format:
            _height_as_logit(reader, retention[2])
        if curve.pattern in (27, 42):
            generate_spline(
                reader, observations, curve.fleet.name, curve.basis, own[2 * (curve.pattern == 42) :]
            )
        for line in own if curve.pattern in (5, 11) and not layout.old_format else ():  # the numbers of bins
            line.hold()
            line.prior = NO_PRIOR
        read += own + retention + offsets
    for number, error in observations.compositions.dispersions.items():
        lines = [reader.long("selparm", "a composition's dispersion") for _ in range(1 + (error == 3))]
        reader.dispersions[int(number)] = lines[0]
        read += lines
    if layout.old_format:
        reader.read_old_changes("selparm", read)
        reader.read_old_walks("selparm", read)
        if (
            any(any(parameter.links[:3]) for parameter in read)
            and file.code("the adjustment method", (1, 2, 3)) == 2
            and not all(parameter.only_replaced for parameter in read)
        ):
            file.lacks("time-varying selectivity on a logistic scale (adjustment method 2)")
    else:
        reader.read_changes("selparm", read)
        _skip_autoregression(reader)
    curves = [curve for curve, _ in plans]
    for at_length, at_age in zip(curves, curves[len(layout.fleets) :], strict=False):
        if at_age.retention and (at_length.pattern or at_length.retention):
            file.folder.lacks(at_age.place, "retention at age in a fleet that selects or retains by length")
    return curves


def _height_as_logit(reader: ParameterReader, line: Parameter) -> None:
    """Stock Synthesis takes a retention whose lower bound is not negative to be in the form of 3.24."""
    if line.low < 0:
        return

    def logit(share: float) -> float:
        if not line.low < share < line.high:
            return 10 if share > line.low else -10
        return log(share / (1 - share)) if share < 1 else 999

    line.given_value, line.prior_mean = logit(line.given_value), logit(line.prior_mean)
    line.low, line.high, line.value = -10, 10, line.given_value if reader.saved is None else line.value


def _plan(reader: ParameterReader, basis: str, fleet: Fleet, row: Row) -> tuple[Curve, tuple[int, int, int]]:
    """The curve, and its numbers of lines for its shape, for retention and for the other sex."""
    layout, place, lacks = reader.layout, row.place, reader.file.folder.lacks
    old_length = layout.old_format and basis == "length"
    counts = _PARAMETERS[basis] | (_OLD_LENGTH_PARAMETERS if old_length else {})
    first_age, pattern = divmod(place.whole(row[0], "the pattern", 0, 9999), 100)
    place.code(pattern, f"the {basis} selectivity pattern", sorted(counts))
    if first_age and basis == "age" and pattern == 20:
        lacks(place, "a double normal at age with a youngest selected age (a code above 100)")
    if pattern not in SUPPORTED[basis] + OLD_INDEX_PATTERNS * old_length or (old_length and pattern == 2):
        lacks(place, f"{basis} selectivity pattern {pattern}")
    retention = place.whole(row[1], "the discard option", -len(layout.fleets), 4)
    if retention == 3 or (retention == 4 and basis == "age"):
        lacks(place, "a fleet that discards all its catch" if retention == 3 else "a domed retention at age")
    curve = Curve(place, fleet, basis, pattern, place.code(row[2], "the male option", range(5)))
    special = place.whole(row[3], "the special value", -1000, 1000)
    curve.special, curve.retention = special, retention
    curve.first_age = first_age if basis == "age" and pattern in (12, 14, 27, 42) else 0
    if pattern in (27, 42):
        place.whole(special, "the number of knots", 2, 100)
    if pattern in (5, 15):
        before = layout.fleets.index(fleet)
        if not 1 <= special <= before:
            raise place.error(
                f"{fleet.name} can only mirror a fleet that comes before it, not fleet {special}."
            )
        curve.mirrors = layout.fleets[special - 1]
    if curve.offset_kind and (layout.sexes == 1 or (curve.offset_kind > 2 and pattern not in (1, 2, 20, 24))):
        raise place.error(
            "this male option needs two sexes and, if it is 3 or 4, a pattern that takes offsets."
        )
    if curve.offset_kind in (1, 2) and curve.mirrors and basis == "age":
        lacks(place, "a dog-leg (male option 1 or 2) on a mirrored selectivity at age")
    offsets = 0 if not curve.offset_kind else 4 if curve.offset_kind < 3 else 3 if pattern == 1 else 5
    own = counts[pattern] + _further_lines(pattern, special, layout)
    return curve, (own, _RETENTION_PARAMETERS.get(retention, 0), offsets)


def _further_lines(pattern: int, special: int, layout: Layout) -> int:
    """For the patterns whose number of parameters depends on the special value or on the ages."""
    if pattern in (6, 43, 21, 27, 42):
        return special * (1 if pattern in (6, 43) else 2)
    if pattern in (14, 17, 41):
        return (abs(special) if special and pattern != 14 else layout.max_age) + 1
    return 2 + layout.sexes * (1 + special) if pattern in (44, 45) else 0


def _skip_autoregression(reader: ParameterReader) -> None:
    file = reader.file
    if file.flag("the switch for 2D AR1 selectivity"):
        for row in file.listed(11, "a fleet's 2D AR1 settings", any_negative=True):
            file.folder.lacks(row.place, "2D AR1 selectivity")
            sigmas = row.place.whole(
                min(max(row[5], row[3]), row[4]) - row[3] + 1, "the number of sigmas", 1, 1000
            )
            for _ in range(sigmas + 2 * (row[6] == 1)):
                reader.short("selparm", "2D AR1 selectivity")
