"""The control file's selectivity patterns and their parameters."""

from dataclasses import dataclass, field

from stockpaper.forms.selectivity import BY_PATTERN
from stockpaper.inputs.ss3.layout import Fleet, Layout
from stockpaper.inputs.ss3.observations import Observations
from stockpaper.inputs.ss3.parameters import NO_PRIOR, Parameter, ParameterReader
from stockpaper.inputs.ss3.tokens import Place, Row

_PARAMETERS = {
    "length": {0: 0, 1: 2, 2: 6, 5: 2, 6: 2, 8: 8, 9: 6, 11: 2, 15: 0, 21: 0, 22: 4, 23: 6, 24: 6, 25: 3}
    | {27: 3, 42: 5, 43: 4},
    "age": {0: 0, 10: 0, 11: 2, 12: 2, 13: 8, 14: 0, 15: 0, 16: 2, 17: 0, 18: 8, 19: 6, 20: 6, 26: 3}
    | {27: 3, 41: 2, 42: 5, 44: 0, 45: 0},
}
_OLD_LENGTH_PARAMETERS = {2: 8, 3: 6, 4: 0, 7: 8} | dict.fromkeys(range(30, 36), 0)
_RETENTION_PARAMETERS = {1: 4, 2: 8, 3: 0, 4: 11}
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
        curve.parameters, curve.offsets = own, offsets
        for line in own if curve.pattern in (5, 11) and not layout.old_format else ():  # the numbers of bins
            line.hold()
            line.prior = NO_PRIOR
        read += own + retention + offsets
    for error in observations.compositions.dispersions.values():
        read += [reader.long("selparm", "a composition's dispersion") for _ in range(1 + (error == 3))]
    if layout.old_format:
        reader.read_old_changes("selparm", read)
        if any(parameter.links[1] > 0 for parameter in read):
            file.integer("the phase of selectivity's deviations")
        if (
            any(any(parameter.links[:3]) for parameter in read)
            and file.code("the adjustment method", (1, 2, 3)) == 2
        ):
            file.lacks("time-varying selectivity on a logistic scale (adjustment method 2)")
    else:
        reader.read_changes("selparm", read)
        _skip_autoregression(reader)
    return [curve for curve, _ in plans]


def _plan(reader: ParameterReader, basis: str, fleet: Fleet, row: Row) -> tuple[Curve, tuple[int, int, int]]:
    """The curve, and its numbers of lines for its shape, for retention and for the other sex."""
    layout, place, lacks = reader.layout, row.place, reader.file.folder.lacks
    old_length = layout.old_format and basis == "length"
    counts = _PARAMETERS[basis] | (_OLD_LENGTH_PARAMETERS if old_length else {})
    first_age, pattern = divmod(place.whole(row[0], "the pattern", 0, 9999), 100)
    place.code(pattern, f"the {basis} selectivity pattern", sorted(counts))
    if first_age and basis == "age":
        lacks(place, "an age selectivity pattern with a youngest selected age (a code above 100)")
    if pattern not in SUPPORTED[basis] or (old_length and pattern == 2):
        lacks(place, f"{basis} selectivity pattern {pattern}")
    retention = place.whole(row[1], "the discard option", -len(layout.fleets), 4)
    if retention:
        lacks(place, "retention and discarding")
    curve = Curve(place, fleet, basis, pattern, place.code(row[2], "the male option", range(5)))
    special = place.whole(row[3], "the special value", -1000, 1000)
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
    if curve.offset_kind in (1, 2):
        lacks(place, "selectivity by sex as a dog-leg (male option 1 or 2)")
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
