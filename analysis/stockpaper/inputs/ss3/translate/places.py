"""Seasons, areas, settlement and movement."""

from stockpaper.inputs.ss3.model import Model
from stockpaper.inputs.ss3.parameters import Parameter
from stockpaper.inputs.ss3.translate.parameters import Tree, Writer, unless

_AS_THE_FIRST, _AS_THE_YOUNG = -9999, -9998


def _area(number: float) -> str:
    return f"area_{number:g}"


def places(writer: Writer) -> Tree:
    layout = writer.model.layout
    tree = {
        **unless([12], seasons=list(layout.months) if layout.seasons > 1 or not layout.whole_years else [12]),
        **unless(2, subseasons=layout.subseasons),
        **unless(1, spawning_month=layout.spawning_month),
    }
    if layout.areas > 1:
        tree["areas"] = [_area(number) for number in range(1, layout.areas + 1)]
        tree["fleet_areas"] = {fleet.name: _area(fleet.area) for fleet in layout.fleets}
    return tree | _settlements(writer) | _movement(writer)


def _settlements(writer: Writer) -> Tree:
    """A line that all the settlements share cancels out, and is left out."""
    found, spatial = writer.model.biology.places, writer.model.layout.areas > 1
    distinct = list({(each.month, each.age, each.area): each for each in found.settlements}.values())
    if not spatial and found.timings in ([], [(1, 0)]):
        return {}
    _note_faults(writer)
    settlements: Tree = {}
    effects: Tree = {}
    for number, each in enumerate(distinct, 1):
        shared = {
            name: writer.parameter(found.distribution[line])
            for name, line in each.shared_lines.items()
            if not all(name in other.shared_lines for other in distinct)
        }
        own = (
            0
            if each.own_line is None or len(distinct) == 1
            else writer.parameter(found.distribution[each.own_line])
        )
        effects |= (shared := unless(0, **shared))
        where = {"area": _area(each.area)} if spatial else {}
        rest = unless(0, age=each.age, log_share=own) | unless([], effects=list(shared))
        settlements[f"settlement_{number}"] = {"month": each.month, **where, **rest}
    return unless({}, settlements=settlements, settlement_effects=effects)


def equilibrium_fault(model: Model) -> str:
    """Why Stock Synthesis's reference points cannot be trusted for this model, or nothing.

    Until a group of fish has settled, its survivors are whatever was left in an array that is not cleared.
    """
    layout, found = model.layout, model.biology.places
    settled = {(each.month, each.age, each.area) for each in found.settlements}
    if layout.areas > 1 and len(settled) < len(found.timings) * layout.areas:
        cause = "Some recruits settle in only some areas"
    elif layout.seasons > 1 and any(age for _, age in found.timings):
        cause = "Some recruits settle at age 1, in a year of several seasons"
    elif found.moves and any(age or layout.season_of(month) > 1 for month, age in found.timings):
        cause = "Fish move, and some recruits settle after the first season"
    else:
        return ""
    return (
        f"{cause}. Stock Synthesis's equilibria can then gain fish from nowhere, so that its reference "
        "points differ from ours."
    )


def _note_faults(writer: Writer) -> None:
    """Where Stock Synthesis's output cannot be expected to agree with its own model."""
    life = writer.model.biology
    timings, place = len(life.places.timings), life.sexes[0]["spread_young"].place
    if fault := equilibrium_fault(writer.model):
        writer.folder.note(life.places.settlements[0].place, fault[0].lower() + fault[1:])
    young, old = (life.sexes[0][name].value for name in ("spread_young", "spread_old"))
    if timings > 1 and (old != 0 if life.offsets == 3 else old != young):
        writer.folder.note(
            place,
            "Stock Synthesis fits each time of settlement with its own spread of length, as we do, but "
            "writes parts of its report with the last one's. Its report may differ a little from ours.",
        )


def _movement(writer: Writer) -> Tree:
    found, rates = writer.model.biology.places, {}

    def rate(line: Parameter, end: int) -> float | Tree:
        if line.value != _AS_THE_FIRST:
            return writer.parameter(line)
        if not (first := found.move_lines[end]).is_fixed_at(first.value):
            writer.folder.lacks(line.place, "a movement that copies an estimated or changing one (-9999)")
        return first.value

    for row, young, old in zip(found.moves, found.move_lines[::2], found.move_lines[1::2], strict=True):
        season, _, source, destination, *ages = row.values
        name = f"{source:g}_to_{destination:g}" + f"_in_season_{season:g}" * (writer.model.layout.seasons > 1)
        rates[name] = {
            **{"source": _area(source), "destination": _area(destination), **unless(1, season=int(season))},
            "young": rate(young, 0),
            **({} if old.value == _AS_THE_YOUNG else {"old": rate(old, 1), "ages": [ages[0], max(ages)]}),
        }
    return {"movement": {"first_age": found.first_moving_age, "rates": rates}} if rates else {}
