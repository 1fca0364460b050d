"""The year, month and fleet that begin every row of observations."""

import math
from collections import Counter
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from stockpaper.inputs.settings.age_calendar import Calendar
from stockpaper.inputs.ss3.layout import Fleet, Layout
from stockpaper.inputs.ss3.tokens import Folder, Place, Row, Tokens

PARTITIONS = ("whole", "discarded", "retained", "retained")
"""By Stock Synthesis's code."""


@dataclass(frozen=True)
class Sample:
    year: int
    fleet: Fleet
    month: float
    """NaN for a sample of the whole season's catch."""
    use: bool
    season: int = 1
    """From 1. It places a sample that has no month."""
    super_period: int = 0
    moment: int = 0
    """The subseason whose lengths at age it sees, counted from the start of the year."""

    def columns(self, weight: float = 1) -> dict[str, Any]:
        """Those that every table has. `weight` counts for one that only stands in a super-period."""
        about = {"year": self.year, "fleet": self.fleet.name, "month": self.month, "season": self.season}
        weight = weight if self.super_period and not self.use else 1
        return about | {"use": self.use, "super_period": self.super_period, "super_weight": weight}


@dataclass
class Sampler:
    folder: Folder
    layout: Layout
    key_times: dict[str, dict[tuple[float, float], Place]] = field(default_factory=dict)
    """For each fleet with observations, the moments at which they see length at age: as Stock Synthesis has
    it, and as their month alone would."""
    _months: dict[tuple[str, int, int], float] = field(default_factory=dict)
    """By fleet, year and moment, the month of the first observation read."""
    _ends: Counter[tuple[str, str]] = field(default_factory=Counter)
    """By kind of data and fleet, how many rows have begun or ended a super-period."""
    _open: dict[tuple[str, str], Place] = field(default_factory=dict)

    def sample(self, row: Row, kind: str = "") -> Sample | None:
        """None for a row outside the model's years. A negative year is the usual way to switch a row off.

        In data of a named `kind`, a negative month begins or ends a super-period.
        """
        place, layout = row.place, self.layout
        year = place.whole(row[0], "the year")
        if year not in layout.years:
            if year > 0:
                self.folder.note(
                    place, "observations outside the model's years are not fitted, and are left out."
                )
            return None
        fleet = layout.fleet(place, abs(row[2]))
        month, moment = self.timing(place, fleet, year, abs(row[1]))
        usual = moment if math.isnan(month) else _moment(layout.calendar, month)
        self.key_times.setdefault(fleet.name, {}).setdefault((moment, usual), place)
        season = moment // layout.subseasons + 1 if math.isnan(month) else 1
        number = self._super_period((kind, fleet.name), row) if kind else 0
        return Sample(
            year, fleet, month, row[2] > 0 and year <= layout.last_fitted_year, season, number, moment
        )

    def _super_period(self, key: tuple[str, str], row: Row) -> int:
        number = (self._ends[key] // 2 + 1) * (key in self._open or row[1] < 0)
        if row[1] < 0:
            self._ends[key] += 1
            if self._open.pop(key, None) is None:
                self._open[key] = row.place
        return number

    def check_super_periods(self) -> None:
        for place in self._open.values():
            raise place.error("a super-period begins here, but no later row ends it with a negative month.")

    def timing(self, place: Place, fleet: Fleet, year: int, given: float) -> tuple[float, int]:
        """The month at which a row sees the numbers, and the moment at which it sees lengths.

        A fleet's observations in one subseason are all predicted from one sample of the stock, which is taken
        when the first of them says, whether that one is fitted or not.
        """
        month, moment = self._own_timing(place, fleet, given)
        shared = self._months.setdefault((fleet.name, year, moment), month)
        if shared != month and not (math.isnan(shared) and math.isnan(month)):
            text = "an observation takes the month of the first one of its fleet and subseason"
            self.folder.note(place, f"{text}, as in Stock Synthesis.")
        return shared, moment

    def _own_timing(self, place: Place, fleet: Fleet, given: float) -> tuple[float, int]:
        """Lengths are those of the season's middle in 3.24, and for the whole season's catch whatever its
        month. Otherwise they are those of the start of the month's subseason."""
        layout, middles = self.layout, self.layout.calendar.middles
        if layout.old_format:
            season = place.whole(given, "the season", 1, layout.seasons)
            month = layout.month(season, min(fleet.timing, 0.99999)) if fleet.timing >= 0 else math.nan
            return month, middles[season - 1]
        month = max(place.within(given - 1000 * (given > 999), "the month", 0, 12.9999), 1)
        whole = fleet.timing < 0 and given <= 999
        if not layout.whole_years:
            return math.nan if whole else 7, middles[0]
        moment = _moment(layout.calendar, month)
        return (math.nan, middles[moment // layout.subseasons]) if whole else (month, moment)


@cache
def _moment(calendar: Calendar, month: float) -> int:
    return int(calendar.moment(*calendar.place(month)))


def table(file: Tokens, layout: Layout, width: int, what: str) -> list[Row]:
    """3.24 gives the number of rows first, and 3.30 ends them with a row of -9999."""
    if layout.old_format:
        return file.rows(file.count(f"{what}s"), width, f"a row of {what}s")
    return list(file.listed(width, f"a row of {what}s"))
