"""Selectivity patterns, as named curves."""

from stockpaper.forms.selectivity import BY_PATTERN, FORMS
from stockpaper.inputs.ss3.parameters import Parameter
from stockpaper.inputs.ss3.selectivity import SUPPORTED, Curve
from stockpaper.inputs.ss3.translate.observations import measures
from stockpaper.inputs.ss3.translate.parameters import Tree, Writer, unless

FLAT = {"form": "flat"}


def selectivity(writer: Writer) -> Tree:
    """A flat curve is left out where the fleet has another, and so is a survey that has no data."""
    model = writer.model
    observed = {*model.observations.sampler.key_times, *(fleet.name for fleet in model.layout.fisheries)}
    sampled = {
        *model.observations.fleet_names,
        *(
            name
            for kind in model.observations.compositions.rows
            for name in model.observations.compositions.fleets(kind)
        ),
    }
    sampled |= {row["fleet"] for row in model.observations.discards.mean_sizes}
    for curve in model.selectivity[: len(model.layout.fleets)]:
        if (name := curve.fleet.name) in observed and measures(model, name) != "selected":
            observed -= {name} - sampled
            if name in sampled and measures(model, name) != "effort" and curve.pattern:
                writer.folder.lacks(
                    curve.place, "selectivity at length in a fleet whose index is of the whole stock"
                )
    sections: dict[str, Tree] = {}
    for basis in SUPPORTED:
        curves = [curve for curve in model.selectivity if curve.basis == basis]
        needed = set(observed)
        for curve in reversed(curves):
            if curve.mirrors and curve.fleet.name in needed:
                needed.add(curve.mirrors.name)
        section: Tree = {}
        for curve in curves:
            if curve.fleet.name in needed:
                section[curve.fleet.name] = _with_dog_leg(writer, curve, _curve(writer, curve, section))
        sections[basis] = {name: tree for name, tree in section.items() if tree != FLAT}
    for fleet in model.layout.fleets:
        if fleet.name in observed and not any(fleet.name in section for section in sections.values()):
            sections["length"][fleet.name] = dict(FLAT)
    writer.selecting = {name for section in sections.values() for name in section}
    return {f"{basis}_selectivity": section for basis, section in sections.items() if section}


def _with_dog_leg(writer: Writer, curve: Curve, tree: Tree | str) -> Tree | str:
    """Stock Synthesis takes no notice of one on a mirror at length."""
    if curve.offset_kind not in (1, 2) or curve.mirrors or isinstance(tree, str):
        return tree
    lines = writer.named(("position", "at_first", "at_position", "at_last"), curve.offsets)
    return tree | {"dog_leg": {"sex": "male" if curve.offset_kind == 1 else "female", **lines}}


def _curve(writer: Writer, curve: Curve, earlier: Tree) -> Tree | str:
    lines = curve.parameters
    if curve.mirrors:
        limits = _limits(writer, curve) if lines else {}
        if earlier[curve.mirrors.name] == FLAT:
            return FLAT | limits
        return {"form": "mirror", "of": curve.mirrors.name, **limits} if limits else curve.mirrors.name
    refused = writer.model.layout.old_format and curve.pattern == 2  # another curve in 3.24
    if (name := BY_PATTERN.get((curve.basis, curve.pattern))) and not refused:
        plain, rest = _CODED_LINES.get(name, (len(lines), _offsets))
        return {
            "form": name,
            **writer.named(tuple(FORMS[name].parameters), lines[:plain]),
            **unless(0, first=curve.first_age),
            **rest(writer, curve),
        }
    if curve.pattern == 11:
        return FLAT | _limits(writer, curve)
    return FLAT | ({"first": 1} if curve.pattern == 10 else {})


def _positions(writer: Writer, curve: Curve) -> dict[int, float]:
    """By Stock Synthesis's number, each length bin's lower edge (from 1) or each age (from 0)."""
    if curve.basis == "age":
        return {age: age for age in range(writer.model.layout.max_age + 1)}
    return dict(enumerate(writer.model.observations.compositions.population_bins, start=1))


def _switch(writer: Writer, line: Parameter) -> float:
    """The value of a line that holds a code or a bin's number."""
    if line.changes:
        writer.folder.lacks(line.place, "time blocks on a selectivity switch, knot or bin number")
    return line.value


def _position(writer: Writer, curve: Curve, line: Parameter, number: int) -> float:
    positions = _positions(writer, curve)
    return positions[line.place.whole(number, f"the {curve.basis} bin", min(positions), max(positions))]


def _limits(writer: Writer, curve: Curve) -> Tree:
    """Of patterns 5 and 11. A mirror takes a number below 1 to mean the end of the range."""
    numbers = list(_positions(writer, curve))
    low, high = (int(_switch(writer, line)) for line in curve.parameters)
    if curve.pattern == 5 and high < 1:
        high = numbers[-1]
    low, high = max(low, numbers[0]), min(high, numbers[-1])
    if low > high:
        raise curve.parameters[0].place.error(f"the first bin selected, {low}, is after the last, {high}.")
    ends = {"first": (low, numbers[0]), "last": (high, numbers[-1])}
    return {key: _positions(writer, curve)[number] for key, (number, end) in ends.items() if number != end}


def _offsets(writer: Writer, curve: Curve, skip: str = "") -> Tree:
    if curve.offset_kind < 3:
        return {}
    names = (*FORMS[BY_PATTERN[curve.basis, curve.pattern]].offsets, "scale")
    lines = dict(zip(names, curve.offsets, strict=True))
    values = {name: writer.parameter(line) for name, line in lines.items() if name != skip}
    changed = {name: value for name, value in values.items() if value != (name == "scale")}
    return {"offsets": {"sex": "male" if curve.offset_kind == 3 else "female", **changed}} if changed else {}


def _double_logistic(writer: Writer, curve: Curve) -> Tree:
    first, offset = curve.parameters[4:]
    if _switch(writer, offset) not in (0, 1) or offset.estimated:
        writer.folder.lacks(offset.place, "a double logistic whose sixth parameter is not fixed at 0 or 1")
    tree: Tree = {}
    if (number := int(_switch(writer, first))) > min(_positions(writer, curve)):
        tree["first"] = _position(writer, curve, first, number)
    return tree | unless(False, descending_is_offset=offset.value == 1)


def _double_normal(writer: Writer, curve: Curve) -> Tree:
    """-999 switches a limb's end value off, and a number below -1000 counts the bins that are cut off."""
    tree: Tree = {}
    for name, limit, line in zip(("start", "end"), ("first", "last"), curve.parameters[4:], strict=True):
        if line.value > -999:
            tree[name] = writer.parameter(line)
            if any(block.value <= -999 for _, block in line.blocks):
                _switch(writer, line)
        elif _switch(writer, line) < -1000:
            tree[limit] = _position(writer, curve, line, -1000 - int(line.value))
    tree |= _offsets(writer, curve, "" if "end" in tree else "end")
    if "end" in tree and "offsets" in tree and not _scales_end(writer, curve, "scale" in tree["offsets"]):
        tree["scale_end"] = False
    return tree


def _scales_end(writer: Writer, curve: Curve, matters: bool) -> bool:
    """Whether the offset sex's scale applies to its end. Version 3.30.19 swapped patterns 24 and 2."""
    report, newer = writer.report, curve.pattern == 24
    if curve.basis == "age" or writer.model.layout.old_format:
        return False
    if matters and report and report.is_before(19):
        text = f"{report.name} is of version {report.version}, so this curve is read as it was then"
        writer.folder.note(curve.place, f"{text}: as today's pattern {2 if newer else 24}.")
        return not newer
    if matters and newer and report is None:
        text = "pattern 24 scales the end of the offset sex's curve, as it has since version 3.30.19"
        writer.folder.note(curve.place, f"{text}. For a model of an earlier version, make it pattern 2.")
    return newer


def _scaled_over(writer: Writer, curve: Curve) -> tuple[Tree, list[Parameter]]:
    """Of patterns 41 and 42, whose first two lines are bins; and the other lines."""
    if curve.pattern not in (41, 42):
        return {}, curve.parameters
    positions = _positions(writer, curve)
    low, high = (int(_switch(writer, line)) for line in curve.parameters[:2])
    low = min(max(low, min(positions), curve.first_age), max(positions))
    return {
        "scaled_over": [positions[low], positions[max(min(high, max(positions)), low)]]
    }, curve.parameters[2:]


def _spline(writer: Writer, curve: Curve) -> Tree:
    tree, (code, first, last, *rest) = _scaled_over(writer, curve)
    knots = [float(_switch(writer, line)) for line in rest[: curve.special]]
    if knots != sorted(set(knots)):
        raise rest[0].place.error("the spline's knots must rise from each to the next.")
    slopes = {"first_slope": first, "last_slope": last}
    tree |= {name: writer.parameter(line) for name, line in slopes.items() if line.value <= _NATURAL}
    values = dict(zip(knots, map(writer.parameter, rest[curve.special :]), strict=True))
    return tree | {"values": values} | unless(False, zero_below_knots=code.value >= 10)


def _by_age(writer: Writer, lines: list[Parameter], first: int) -> Tree:
    """From that age on. A line of -999 or less repeats the one before, and is left out."""
    given = {age: line for age, line in enumerate(lines) if line.value > -999 or not _switch(writer, line)}
    return {
        "values": {float(age): writer.parameter(line) for age, line in given.items() if age >= first}
        or {1.0: 0}
    }


def _random_walk(writer: Writer, curve: Curve) -> Tree:
    """Lines of -1000 at the start are ages that are not selected."""
    tree, lines = _scaled_over(writer, curve)
    if curve.special and tree.get("scaled_over", [0])[-1] > abs(curve.special):
        raise curve.parameters[1].place.error(
            f"the curve is scaled over ages beyond its last, {abs(curve.special)}. Lower this age."
        )
    first = next((age for age, line in enumerate(lines) if line.value != -1000), len(lines))
    ends = unless(0, first=first, last=abs(curve.special)) | unless(False, zero_beyond_last=curve.special < 0)
    return tree | _by_age(writer, lines, 1) | ends


_NATURAL = 0.99e30
"""A spline's slope above this leaves that end free."""
_CODED_LINES = {
    "double_logistic": (4, _double_logistic),
    "double_normal": (4, _double_normal),
    "spline": (0, _spline),
    "random_walk": (0, _random_walk),
    "logits": (0, lambda writer, curve: _by_age(writer, curve.parameters, 0)),
}
"""For the forms whose last lines may hold codes: how many plain lines come first, and what reads the rest."""
