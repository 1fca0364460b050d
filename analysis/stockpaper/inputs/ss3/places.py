"""The head of the control file: growth patterns, the settlement of recruits, and movement."""

from dataclasses import dataclass, field

from stockpaper.inputs.ss3.layout import Layout
from stockpaper.inputs.ss3.parameters import Parameter
from stockpaper.inputs.ss3.tokens import Place, Row, Tokens


@dataclass(frozen=True)
class Settlement:
    place: Place
    month: float
    age: int
    area: int
    own_line: int | None
    """The place of its own line among those of the distribution."""
    shared_lines: dict[str, int]
    """Likewise of the lines that it may have in common with others, by what they stand for."""


@dataclass
class Places:
    weights_at_age: Place | None = None
    """Where it says to read wtatage.ss, if it does."""
    patterns: int = 1
    settlements: list[Settlement] = field(default_factory=list)
    distribution_count: int = 0
    distribution: list[Parameter] = field(default_factory=list)
    first_moving_age: float = 0
    moves: list[Row] = field(default_factory=list)
    """Season, growth pattern, source, destination and two ages."""
    move_lines: list[Parameter] = field(default_factory=list)
    """Two for each."""
    platoon_lines: int = 0

    @property
    def timings(self) -> list[tuple[float, int]]:
        return list(dict.fromkeys((each.month, each.age) for each in self.settlements))


def read_places(file: Tokens, layout: Layout) -> Places:
    """All but the parameter lines, which come later."""
    found = Places()
    if not layout.old_format and file.flag("the switch for wtatage.ss"):
        found.weights_at_age = file.place
    found.patterns = file.integer("the number of growth patterns", 1, 20)
    if found.patterns > 1:
        file.lacks("more than one growth pattern")
    if (platoons := file.code("the number of platoons", (1, 3, 5))) > 1:
        file.lacks("platoons")
        found.platoon_lines = int(file.number("the platoons' ratio") < 0 and not layout.old_format)
        file.numbers(platoons, "a platoon's share")
    (_read_old_settlements if layout.old_format else _read_settlements)(file, layout, found)
    if layout.areas > 1 and (moves := file.count("movements", 1000)):
        found.first_moving_age = file.number("the first age that moves", 0)
        found.moves = file.rows(moves, 6, "a movement")
        for row in found.moves:
            row.place.whole(row[0], "the season", 1, layout.seasons)
            for area in row.values[2:4]:
                row.place.whole(area, "the area", 1, layout.areas)
    return found


def _read_settlements(file: Tokens, layout: Layout, found: Places) -> None:
    method = file.code("the recruitment distribution method", (2, 3, 4))
    file.integer("the spawner-recruit area option")
    count = file.count("settlements", 1 if method == 4 else 1000)
    file.integer("the unused settlement option")
    rows = file.rows(count, 4, "a settlement")
    timings = list(dict.fromkeys((row[1], row[3]) for row in rows))
    for number, row in enumerate(rows):
        area = row.place.whole(row[2], "the area", 1, layout.areas)
        month, age = row.place.within(row[1], "the month", 1), row.place.whole(row[3], "the age", 0)
        if month >= 13 or age > 1:
            file.folder.lacks(
                row.place, "recruits that settle after the end of the year that follows their birth"
            )
        if month > 1 and not layout.whole_years:
            file.folder.lacks(row.place, "settlement after month 1 in a time step shorter than a year")
        timing = timings.index((row[1], row[3]))
        shared = {f"area_{area}": area - 1, f"timing_{timing + 1}": layout.areas + timing}
        shared = {name: found.patterns + line for name, line in shared.items() if method == 2}
        own = number if method == 3 else None
        found.settlements.append(Settlement(row.place, month, age, area, own, shared))
    found.distribution_count = {2: found.patterns + layout.areas + (len(timings) or 1), 3: count, 4: 0}[
        method
    ]


def _read_old_settlements(file: Tokens, layout: Layout, found: Places) -> None:
    """In 3.24 recruits settle at the start of a season."""
    areas, seasons = layout.areas, layout.seasons
    found.distribution_count = effects = found.patterns + areas + seasons
    if found.patterns * areas * seasons == 1:
        return
    count, interacting = file.count("recruitment assignments", 1000), file.flag("the interaction switch")
    found.distribution_count += interacting * found.patterns * areas * seasons
    for _ in range(count):
        file.integer("the growth pattern", 1, found.patterns)
        season, area = file.integer("the season", 1, seasons), file.integer("the area", 1, areas)
        shared = {
            f"area_{area}": found.patterns + area - 1,
            f"season_{season}": effects - seasons + season - 1,
        }
        own = effects + (area - 1) * seasons + season - 1 if interacting else None
        found.settlements.append(Settlement(file.place, layout.month(season), 0, area, own, shared))
