"""Selectivity patterns, as named curves."""

from stockpaper.forms.selectivity import BY_PATTERN, FORMS
from stockpaper.inputs.ss3.parameters import Parameter
from stockpaper.inputs.ss3.selectivity import SUPPORTED, Curve
from stockpaper.inputs.ss3.translate.parameters import Tree, Writer, unless

FLAT = {"form": "flat"}


def selectivity(writer: Writer) -> Tree:
    """A flat curve is left out where the fleet has another, and so is a survey that has no data."""
    model = writer.model
    observed = {*model.observations.sampler.key_times, *(fleet.name for fleet in model.layout.fisheries)}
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
                section[curve.fleet.name] = _curve(writer, curve, section)
        sections[basis] = {name: tree for name, tree in section.items() if tree != FLAT}
    for fleet in model.layout.fleets:
        if fleet.name in observed and not any(fleet.name in section for section in sections.values()):
            sections["length"][fleet.name] = dict(FLAT)
    return {f"{basis}_selectivity": section for basis, section in sections.items() if section}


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
    if line.blocks:
        writer.folder.lacks(line.place, "time blocks on a selectivity switch or bin number")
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


_CODED_LINES = {"double_logistic": (4, _double_logistic), "double_normal": (4, _double_normal)}
"""For the forms whose last lines may hold codes: how many plain lines come first, and what reads the rest."""
