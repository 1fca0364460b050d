"""The year, month and fleet that begin every row of observations."""

import math
from dataclasses import dataclass, field

from stockpaper.inputs.ss3.layout import Fleet, Layout
from stockpaper.inputs.ss3.tokens import Folder, Place, Row, Tokens


@dataclass(frozen=True)
class Sample:
    year: int
    fleet: Fleet
    month: float
    """NaN for a sample of the whole year's catch."""
    use: bool


@dataclass
class Sampler:
    folder: Folder
    layout: Layout
    key_times: dict[str, dict[tuple[float, float], Place]] = field(default_factory=dict)
    """For each fleet with observations, the shares of the year at which they see length at age: as Stock
    Synthesis has it, and as their month alone would."""
    _months: dict[tuple[str, int, float], float] = field(default_factory=dict)
    """By fleet, year and subseason, the month of the first observation read."""

    def sample(self, row: Row) -> Sample | None:
        """None for a row outside the model's years. A negative year is the usual way to switch a row off."""
        place, layout = row.place, self.layout
        year = place.whole(row[0], "the year")
        if year not in layout.years:
            if year > 0:
                self.folder.note(
                    place, "observations outside the model's years are not fitted, and are left out."
                )
            return None
        fleet = layout.fleet(place, abs(row[2]))
        if row[1] < 0:
            self.folder.lacks(place, "super-periods")
        month, key_time = self.timing(place, fleet, year, abs(row[1]))
        self.key_times.setdefault(fleet.name, {}).setdefault((key_time, 0 if month < 7 else 0.5), place)
        return Sample(year, fleet, month, row[2] > 0 and year <= layout.last_fitted_year)

    def timing(self, place: Place, fleet: Fleet, year: int, given: float) -> tuple[float, float]:
        """The month at which a row sees the numbers, and the share of the year at which it sees lengths.

        A fleet's observations in one subseason are all predicted from one sample of the stock, which is taken
        when the first of them says, whether that one is fitted or not.
        """
        month, key_time = self._own_timing(place, fleet, given)
        shared = self._months.setdefault((fleet.name, year, key_time), month)
        if self.layout.seasons == 1 and shared != month and not (math.isnan(shared) and math.isnan(month)):
            text = "an observation takes the month of the first one of its fleet and subseason"
            self.folder.note(place, f"{text}, as in Stock Synthesis.")
        return shared, key_time

    def _own_timing(self, place: Place, fleet: Fleet, given: float) -> tuple[float, float]:
        """Lengths are those of mid-year in 3.24, and for the whole year's catch whatever its month. Otherwise
        they are those of the start of the month's subseason."""
        layout = self.layout
        if layout.old_format:
            place.whole(given, "the season", 1, layout.seasons)
            return min(1 + 12 * fleet.timing, 12.9999) if fleet.timing >= 0 else math.nan, 0.5
        month = max(place.within(given - 1000 * (given > 999), "the month", 0, 12.9999), 1)
        if fleet.timing < 0 and given <= 999:
            return math.nan, 0.5
        return month, int((month - 1) / 12 * layout.subseasons + 1e-9) / layout.subseasons


def table(file: Tokens, layout: Layout, width: int, what: str) -> list[Row]:
    """3.24 gives the number of rows first, and 3.30 ends them with a row of -9999."""
    if layout.old_format:
        return file.rows(file.count(f"{what}s"), width, f"a row of {what}s")
    return list(file.listed(width, f"a row of {what}s"))
