"""The head of the data file: years, seasons, sexes, ages, areas and fleets."""

from dataclasses import dataclass, field
from functools import cached_property
from math import isnan

from stockpaper.inputs.settings.age_calendar import WHOLE_YEAR, Calendar
from stockpaper.inputs.ss3.starter import Starter
from stockpaper.inputs.ss3.tokens import Place, Tokens

MAX_YEARS = 500
MAX_FLEETS = 200
MAX_AGE = 200
MAX_BINS = 500
FISHERY, BYCATCH, SURVEY, PREDATOR = 1, 2, 3, 4


@dataclass
class Fleet:
    name: str
    place: Place
    kind: int
    timing: float
    """Negative where samples come from the whole season's catch. In 3.24, otherwise the share of it gone."""
    in_numbers: bool = False
    catch_multiplier: bool = False
    catch_se: float = 0.01
    """3.24 gives one for all years."""
    area: int = 1


@dataclass
class Layout:
    starter: Starter
    years: range
    seasons: int
    subseasons: int = 2
    sexes: int = 1
    spawners_are_females: bool = False
    """In a model of one sex, whether spawning output is multiplied by the fraction female."""
    max_age: int = 0
    areas: int = 1
    fleets: list[Fleet] = field(default_factory=list)
    months: tuple[float, ...] = (12,)
    """In each season."""
    spawning_month: float = 1

    @cached_property
    def calendar(self) -> Calendar:
        return Calendar(self.months, self.subseasons)

    @property
    def whole_years(self) -> bool:
        return sum(self.months) >= WHOLE_YEAR

    def month(self, season: int, gone: float = 0) -> float:
        """When that share of a season, counted from 1, has gone."""
        share = self.calendar.starts[season - 1] + gone * self.calendar.shares[season - 1]
        return round(1 + 12 * float(share), 9)

    def season_of(self, month: float, season: int = 1) -> int:
        """From 1: the one that holds the month, or with none the one that is given."""
        return season if isnan(month) else int(self.calendar.place(month)[0]) + 1

    @property
    def old_format(self) -> bool:
        return self.starter.old_format

    @property
    def fisheries(self) -> list[Fleet]:
        return [fleet for fleet in self.fleets if fleet.kind in (FISHERY, BYCATCH)]

    @property
    def last_fitted_year(self) -> int:
        return self.years[-1] - self.starter.retrospective_years

    def fleet(self, place: Place, number: float) -> Fleet:
        return self.fleets[place.whole(number, "the fleet's number", 1, len(self.fleets)) - 1]


def read_layout(file: Tokens, starter: Starter) -> Layout:
    first = file.integer("the first year", 1, 9000)
    last = file.integer("the last year", first + 1 + starter.retrospective_years, first + MAX_YEARS - 1)
    layout = Layout(starter, range(first, last + 1), file.integer("the number of seasons", 1, 12))
    layout.months = tuple(file.numbers(layout.seasons, "the months in a season", 1e-6, 12))
    if not layout.whole_years:
        if layout.seasons > 1:
            raise file.place.error(f"the seasons add up to {sum(layout.months):g} months. Make that 12.")
        file.note(
            f'each "year" and each age of this model is a step of {layout.months[0]:g} months. Its '
            "catch, MSY and F are reported for one such step."
        )
    elif abs(sum(layout.months) - 12) > 0.1:  # Stock Synthesis takes them as shares
        layout.months = tuple(12 * months / sum(layout.months) for months in layout.months)
    if starter.old_format:
        layout.spawning_month = layout.month(file.integer("the season of spawning", 1, layout.seasons))
        if layout.seasons > 1:
            file.note("no seasonal model of version 3.24 has been compared with that program's output.")
    else:
        layout.subseasons = file.integer("the number of subseasons", 2, 24)
        layout.spawning_month = file.number("the month of spawning", 1, 12.9999)
        if layout.spawning_month > 1 and not layout.whole_years:
            file.lacks("spawning after month 1 in a time step shorter than a year")
    (_read_old_fleets if starter.old_format else _read_fleets)(file, layout)
    seen = set()
    for fleet in layout.fleets:
        if not fleet.name or fleet.name in seen or not fleet.name.isprintable() or len(fleet.name) > 80:
            raise fleet.place.error(f"give each fleet a short name of its own, unlike {fleet.name[:40]!r}.")
        seen.add(fleet.name)
        if fleet.kind in (BYCATCH, PREDATOR):
            file.folder.lacks(fleet.place, "a bycatch fleet" if fleet.kind == BYCATCH else "a predator fleet")
        if fleet.kind == SURVEY and fleet.timing < 0:
            raise fleet.place.error(f"the survey {fleet.name} needs a timing that is not negative.")
    return layout


def _read_population(file: Tokens, layout: Layout) -> None:
    sexes = file.code("the number of sexes", (1, 2) if layout.old_format else (-1, 1, 2))
    layout.sexes, layout.spawners_are_females = abs(sexes), sexes < 0
    layout.max_age = file.integer("the oldest age", 2, MAX_AGE)


def _read_areas(file: Tokens, layout: Layout) -> None:
    layout.areas = file.integer("the number of areas", 1, 100)


def _read_fleets(file: Tokens, layout: Layout) -> None:
    _read_population(file, layout)
    _read_areas(file, layout)
    for _ in range(file.integer("the number of fleets", 1, MAX_FLEETS)):
        kind = file.code("a fleet's type", (FISHERY, BYCATCH, SURVEY, PREDATOR))
        timing = file.number("a fleet's timing")
        area = file.integer("a fleet's area", 1, layout.areas)
        units = file.code("a fleet's catch units", (1, 2)) if kind != SURVEY else file.integer("catch units")
        multiplier = file.flag("a fleet's catch multiplier switch")
        layout.fleets.append(
            Fleet(file.word("a fleet's name"), file.place, kind, timing, units == 2, multiplier, area=area)
        )
    file.rows(sum(fleet.kind == BYCATCH for fleet in layout.fleets), 6, "a bycatch fleet's settings")


def _read_old_fleets(file: Tokens, layout: Layout) -> None:
    fisheries = file.integer("the number of fishing fleets", 1, MAX_FLEETS)
    total = fisheries + file.count("surveys", MAX_FLEETS - fisheries)
    _read_areas(file, layout)
    names, place = file.word("the fleets' names").split("%"), file.place
    if len(names) != total:
        raise place.error(f"expected {total} names joined by %, with no spaces, but found {len(names)}.")
    timings = file.row(total, "the fleets' timings", -1, 1)
    areas = file.row(total, "the fleets' areas", 1, layout.areas)
    units = file.row(fisheries, "the fleets' catch units")
    errors = file.row(fisheries, "the fleets' catch errors")
    layout.fleets = [
        Fleet(name, place, SURVEY, at, area=areas.place.whole(area, "a fleet's area"))
        for name, at, area in zip(names, timings.values, areas.values, strict=True)
    ]
    for fleet, unit, error in zip(layout.fleets, units.values, errors.values, strict=False):
        fleet.kind, fleet.catch_se = FISHERY if error >= 0 else BYCATCH, error
        fleet.in_numbers = units.place.code(unit, "a fleet's catch units", (1, 2)) == 2
        if error < 0:
            fleet.place = errors.place
    _read_population(file, layout)
