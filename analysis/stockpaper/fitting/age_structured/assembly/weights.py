"""Weight and fecundity at age from their table, in place of growth."""

import numpy as np

from stockpaper.fitting.age_structured.assembly.gears import Gears
from stockpaper.fitting.age_structured.assembly.ledger import Ledger
from stockpaper.fitting.age_structured.assembly.padding import carried_on
from stockpaper.inputs.data import Data
from stockpaper.models.age_structured.structure import Frame, GivenWeights


def given_weights(
    data: Data, ledger: Ledger, frame: Frame, used: Gears, key_seasons: np.ndarray
) -> GivenWeights:
    """A year with no rows has the last before it, or else the first. A fleet with none has
    `population_mid`."""
    settings, table = ledger.settings, data.weights_at_age.sort_values("age")
    found: dict[tuple[str, int, str], dict[int, np.ndarray]] = {}
    for (series, season, sex, year), rows in table.groupby(["series", "season", "sex", "year"])["value"]:
        found.setdefault((series, season, sex), {})[year] = carried_on(tuple(rows), settings.max_age + 1)

    def of(series: str, season: int) -> np.ndarray:
        """(year, kind × age)"""
        by_sex = []
        for sex in ("female", "male")[: settings.sexes]:
            choices = [
                (name, season + 1, who) for name in (series, "population_mid") for who in (sex, "combined")
            ]
            by_year = next(found[key] for key in choices if key in found)
            at = np.maximum(np.searchsorted(list(by_year), ledger.calendar, "right") - 1, 0)
            by_sex.append(np.array(list(by_year.values()))[at] * (series != "fecundity" or sex == "female"))
        return np.tile(np.hstack(by_sex), len(frame.arrivals))

    owners = {int(gear): name for (name, _), gears in used.by_period.items() for gear in gears}
    by_name = {name: np.stack([of(name, season) for season in key_seasons], 1) for name in used.of}
    by_gear = np.stack([by_name[owners[gear]] for gear in sorted(owners)], 1)
    return GivenWeights(of("population_start", 0), of("fecundity", frame.spawning_season), by_gear)
