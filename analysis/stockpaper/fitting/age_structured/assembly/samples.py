"""When, where and with what each observation was taken."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from stockpaper.fitting.age_structured.assembly.gears import Gears
from stockpaper.fitting.age_structured.assembly.padding import padded
from stockpaper.fitting.age_structured.assembly.places import area_of, since_settlement
from stockpaper.inputs.data import Data
from stockpaper.inputs.settings.age_calendar import Calendar
from stockpaper.inputs.settings.age_structured import AgeStructuredSettings, IndexModel
from stockpaper.inputs.settings.run import RunSettings
from stockpaper.models.age_structured.structure import Samples

Rows = dict[str, np.ndarray]
"""Columns that describe a component's rows or samples, without the padding."""
START, MID_YEAR = 0, 1
"""The moments of a year with two subseasons."""


def columns(table: pd.DataFrame) -> Rows:
    return {str(name): np.asarray(column) for name, column in table.items()}


@dataclass(frozen=True, eq=False)
class Sampling:
    run: RunSettings
    settings: AgeStructuredSettings
    data: Data
    gear_of: dict[str, int]
    gears: Gears | None = None
    """Needed where gears change through time, or keep only part of their catch."""

    @cached_property
    def calendar(self) -> Calendar:
        return self.settings.calendar

    def used(self, rows: Rows) -> np.ndarray:
        """Whether each row is switched on, and not hidden by a peel."""
        return rows["use"] & (rows["year"] <= self.data.years[-1] - self.run.peel)

    def weights(self, rows: Rows, component: Any) -> np.ndarray:
        """Each row's lambda, or zero if it is not used."""
        codes, names = pd.factorize(rows["fleet"])
        return (
            self.used(rows) * np.array([self.settings.lambdas.of(component, name) for name in names])[codes]
        )

    def timing(self, rows: Rows, of_index: bool = False) -> tuple[np.ndarray, np.ndarray]:
        """Each row's season, from 0, and the share of it gone, or −1 for a sample of the whole season.

        With no month, a fishery's sample is of the whole season. Any other has its index's timing, within its
        season if there are several.
        """
        codes, names = pd.factorize(rows["fleet"])
        usual = [np.nan if name in self.data.fleets and not of_index else self._month(name) for name in names]
        dated = ~np.isnan(rows["month"])
        season, gone = self.calendar.place(np.where(dated, rows["month"], 1))
        gone = np.where(dated, gone, np.nan_to_num((np.array(usual)[codes] - 1) / 12, nan=-1))
        return np.where(dated, season, np.minimum(rows["season"], len(self.settings.seasons)) - 1), gone

    def dated(self, rows: Rows, of_index: bool = False) -> Rows:
        """The rows with the `season` in which each lies, and its `time` in years."""
        season, gone = self.timing(rows, of_index)
        time = self.calendar.starts[season] + self.calendar.shares[season] * np.where(gone < 0, 0.5, gone)
        return rows | {"season": season + 1, "time": rows["year"] + time}

    def samples(self, rows: Rows, size: int, of_index: bool = False) -> Samples:
        """Each `key` is still its moment in the year, for `assemble` to number."""
        settings, calendar, (codes, names) = self.settings, self.calendar, pd.factorize(rows["fleet"])
        year, (season, gone) = rows["year"] - self.data.years[0], self.timing(rows, of_index)
        chosen = np.array([settings.sampled_lengths.get(name, "") for name in names])[codes]
        at = np.where(chosen == "start", 0, np.where((chosen == "mid_year") | (gone < 0), 0.5, gone))
        parts = (
            np.full(len(year), "retained") if of_index else rows.get("partition", np.full(len(year), "whole"))
        )
        made = Samples(year, self._gears(rows["fleet"], parts, year), gone, calendar.moment(season, at))
        if (areas := len(settings.areas) or 1) * len(settings.seasons) > 1:
            area = np.array([area_of(settings, settings.fleet_areas.get(name)) for name in names])[codes]
            made = made._replace(place=(year * len(settings.seasons) + season) * areas + area)
        if settings.settlements or settings.seasons != (12,):
            settled = since_settlement(settings, calendar.times(made.key).sum(-1)) >= 0
            seen = settled.repeat(settings.sexes, 1).reshape(len(year), -1)
            made = made._replace(seen=seen * np.where(gone < 0, calendar.durations[season], 1)[:, None])
        made = Samples(*(None if values is None else padded(values, size, None) for values in made))
        return made._replace(**_super_periods(rows, codes, size))

    def _gears(self, names: np.ndarray, parts: np.ndarray, year: np.ndarray) -> np.ndarray:
        """An index of something other than selected fish needs no gear, and has the first."""
        if self.gears is None:
            return np.array([self.gear_of.get(name, 0) for name in names])
        none, periods = np.zeros(len(self.gears.periods), int), self.gears.period_of[year]
        return np.array(
            [
                self.gears.by_period.get(key[:2], none)[key[2]]
                for key in zip(names, parts, periods, strict=True)
            ]
        )

    def _month(self, name: str) -> float:
        is_index = name in self.run.indices or name in self.data.index_names
        whole_year = (self.settings.indices.get(name) or IndexModel()).whole_year
        return self.run.index(name).month if is_index and not whole_year else np.nan


def _super_periods(rows: Rows, fleet: np.ndarray, size: int) -> dict[str, np.ndarray]:
    """`pool` and `share`. A sample outside any super-period is a pool of its own."""
    if not (inside := rows.get("super_period", np.zeros(1)) > 0).any():
        return {}
    pool, weight = np.arange(size), np.ones(size)
    members = np.flatnonzero(inside)
    keys = rows["super_period"][members] * (fleet.max() + 1) + fleet[members]
    _, first, which = np.unique(keys, return_index=True, return_inverse=True)
    pool[members], weight[members] = members[first][which], rows["super_weight"][members]
    return {"pool": pool, "share": weight / np.bincount(pool, weight, size)[pool]}
