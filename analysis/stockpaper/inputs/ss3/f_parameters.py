"""The control file's F methods 2 and 4, under which F is a parameter wherever there is a catch."""

from dataclasses import dataclass, field
from itertools import product

from stockpaper.inputs.ss3.layout import Layout
from stockpaper.inputs.ss3.observations import Observations
from stockpaper.inputs.ss3.parameters import ParameterReader
from stockpaper.inputs.ss3.tokens import Place, Row

Cell = tuple[str, int, int]
"""A fleet, a year and a season."""
_HYBRID, _UNCHANGED = 99, -999


@dataclass
class FParameters:
    fleets: list[str] = field(default_factory=list)
    cells: list[Cell] = field(default_factory=list)
    """Where those fleets have a catch."""
    fixed: dict[Cell, float] = field(default_factory=dict)
    last_phase: int = 1


def read_f_parameters(
    reader: ParameterReader,
    observations: Observations,
    given: dict[str, tuple[float, int]],
    details: list[Row],
) -> FParameters:
    """`given` is each fleet's starting F and its phase. `details` may change those, and the catch's
    errors."""
    layout, place = reader.layout, reader.file.place
    cells = {cell: given[cell[0]] for cell in caught(layout, observations) if cell[0] in given}
    for row in details:
        name, year = layout.fleet(row.place, row[0]).name, row.place.whole(row[1], "the year")
        for cell in product([name], layout.years, range(1, layout.seasons + 1)):
            if cell in cells and (cell[1] == year or 0 < -year <= cell[1]):
                start, phase = cells[cell]
                cells[cell] = (
                    row[3] if cell[2] == row[2] else start,
                    phase if row[5] == _UNCHANGED else int(row[5]),
                )
                if row[4] != _UNCHANGED:
                    observations.set_catch_error(*cell, row.place.within(row[4], "the catch's error", 1e-9))
    saved = saved_f(
        [value for _, value in (reader.saved or {}).get("frate", [])], layout, observations, list(cells)
    )
    used = {
        cell: phase != 0 and phase < _HYBRID and (phase < 0 or reader.phase(phase) > 0)
        for cell, (_, phase) in cells.items()
    }
    found = FParameters(list(dict.fromkeys(cell[0] for cell in cells if used[cell])))
    _refuse_mixtures(reader, place, [cell for cell in cells if cell[0] in found.fleets and not used[cell]])
    found.cells = [cell for cell in cells if used[cell]]
    found.fixed = {cell: saved.get(cell, start) for cell, (start, phase) in cells.items() if phase < 0}
    found.last_phase = max([1, *(cells[cell][1] for cell in found.cells)])
    return found


def _refuse_mixtures(reader: ParameterReader, place: Place, hybrid: list[Cell]) -> None:
    if hybrid:
        reader.file.folder.lacks(place, "a fleet whose F is a parameter in only some of its years")


def caught(layout: Layout, observations: Observations) -> list[Cell]:
    """Where there is a catch, in the order of the .par file."""
    return [cell for cell in _every(layout) if observations.by_season.get(cell, (0,))[0] > 0]


def _every(layout: Layout) -> list[Cell]:
    return list(
        product([fleet.name for fleet in layout.fisheries], layout.years, range(1, layout.seasons + 1))
    )


def saved_f(
    values: list[float], layout: Layout, observations: Observations, cells: list[Cell]
) -> dict[Cell, float]:
    """From a .par file; empty if they do not fit. Versions differ in whether they list F that is not
    estimated."""
    for listed in (cells, caught(layout, observations), _every(layout)):
        if len(listed) == len(values):
            return dict(zip(listed, values, strict=True))
    return {}
