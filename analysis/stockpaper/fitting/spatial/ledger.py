"""Give every parameter its name, its place in the vector of them all, its start and its bounds."""

from math import log
from typing import NamedTuple

import numpy as np

from stockpaper.fitting.spatial.layout import Layout
from stockpaper.inputs.settings.spatial import (
    EFFORT,
    HALF_SATURATION,
    SCALE,
    STEEPNESS,
    month_of,
    period_name,
    week_of,
)
from stockpaper.inputs.settings.spatial_biology import Bounded, Routes, Value

DEVIATIONS = (EFFORT, "recruitment.deviations.", "recruitment.regional.", "trends.")
"""How the names begin of the parameters that belong to a single period or record."""
_WAVES = ("sine", "cosine")
_ROOM = 512
"""The vector's length is a multiple of this, so that similar runs share a compiled function."""


class Entry(NamedTuple):
    name: str
    place: int
    value: float
    low: float
    high: float
    unit: float
    """A change that is neither large nor small."""
    estimated: bool


class Ledger:
    """The vector starts with a zero. The effort deviations come last. `places` follows `Parameters`."""

    def __init__(self, layout: Layout) -> None:
        self.layout, self.settings = layout, layout.settings
        self.entries: dict[str, Entry] = {}
        self.places = {
            name: np.asarray(place, int)
            for part in (self._life, self._movement, self._recruitment, self._fishing)
            for name, place in part().items()
        }
        self.free = [entry for entry in self.entries.values() if entry.estimated]
        self.free_places = np.array([entry.place for entry in self.free], int)

    def theta(self, start: dict[str, float] | None = None) -> np.ndarray:
        """The starting values, with those of `start` for the estimated parameters that it names."""
        theta = np.zeros(-(-(len(self.entries) + 1) // _ROOM) * _ROOM)
        for entry in self.entries.values():
            theta[entry.place] = (
                (start or {}).get(entry.name, entry.value) if entry.estimated else entry.value
            )
        return theta

    def _enter(
        self, name: str, value: float, low: float, high: float, unit: float = 1, estimated: bool = True
    ) -> int:
        """A name that is entered again is the same parameter."""
        if name not in self.entries:
            held = self.settings.fixed.get(name)
            value, estimated = (value, estimated) if held is None else (held, False)
            self.entries[name] = Entry(name, len(self.entries) + 1, value, low, high, unit, estimated)
        return self.entries[name].place

    def _value(self, name: str, given: Value, unit: float, logged: bool = False) -> int:
        ends = (given.value, given.min, given.max) if isinstance(given, Bounded) else (given,) * 3
        value, low, high = map(log, ends) if logged else ends
        return self._enter(name, value, low, high, unit, isinstance(given, Bounded))

    def _life(self) -> dict[str, object]:
        growth, mortality, ages = self.settings.growth, self.settings.natural_mortality, self.settings.ages
        length = growth.last_length.value if isinstance(growth.last_length, Bounded) else growth.last_length
        units = {"first_length": length / 10, "last_length": length / 10, "k": 0.1, "sd": length / 30}
        curve = [self._value(f"growth.{key}", getattr(growth, key), unit) for key, unit in units.items()]
        offsets = [
            self._enter(f"growth.offsets.{age}", value, -50, 50, length / 30, growth.estimate_offsets)
            for age, value in enumerate(growth.offsets, 2)
        ]
        by_age = mortality.estimate_deviations is not None
        return {
            "growth": [*curve, self._value("growth.sd_slope", growth.sd_slope, 0.5)],
            "offsets": [0, *offsets, *[0] * ages][:ages],
            "ln_mortality": self._value("natural_mortality.ln_mean", mortality.mean, 0.3, logged=True),
            "mortality_deviations": [
                self._enter(f"natural_mortality.deviations.{age}", value, -5, 5, 0.5, by_age)
                for age, value in enumerate(mortality.deviations or (0,) * ages, 1)
            ],
        }

    def by_route(self, routes: Routes | None) -> np.ndarray:
        """(row, destination, source)"""
        regions, rows = self.layout.regions, max(len(self.layout.movement_weeks), 1)
        values = np.zeros((rows, len(regions), len(regions)))
        for source, destinations in (routes or {}).items():
            for destination, given in destinations.items():
                values[:, regions.index(destination), regions.index(source)] = given
        return values

    def _movement(self) -> dict[str, object]:
        movement, regions = self.settings.movement, self.layout.regions
        pattern = movement.pattern or range(len(movement.months))
        kinds = {
            "movement": ("rates", movement.rates, 0, 3, 0.3, movement.estimate),
            "movement_slopes": ("age_slopes", movement.age_slopes, -4, 4, 1, movement.estimate_age_slopes),
        }
        found: dict[str, object] = {}
        for key, (name, routes, *bounds, estimated) in kinds.items():
            values = self.by_route(routes)
            found[key] = places = np.zeros(values.shape, int)
            for source, destinations in movement.rates.items():
                for destination in destinations:
                    for row, number in enumerate(pattern):
                        at = row, regions.index(destination), regions.index(source)
                        month = month_of(week_of(movement.months[pattern.index(number)]))
                        label = f"movement.{name}.{source}.{destination}.{month:g}"
                        places[at] = self._enter(label, values[at], *bounds, bool(estimated))  # type: ignore[call-arg,arg-type]
        return found

    def _recruitment(self) -> dict[str, object]:
        about, layout, regions = self.settings.recruitment, self.layout, self.layout.regions
        if about.polynomial:
            names = {degree: f"degree_{degree}" for degree in range(1, about.polynomial + 1)}
            total = regional = names
        else:
            names = {
                at: period_name(layout.years[0], at, self.settings.periods) for at in range(layout.periods)
            }
            total = {at: names[at] for at in range(1, layout.periods - about.terminal_periods)}
            regional = {at: names[at] for at in range(layout.periods - 1)}
        regional = regional if regions[1:] and about.regional_weight else {}
        shares = about.shares or dict.fromkeys(regions, 1.0)
        estimated = about.estimate_shares and len(regions) > 1
        scale = sum(shares.values()) if estimated or not about.shares else 1
        return {
            "ln_mean": self._enter(SCALE, 15, 2, 28),
            "deviations": [
                self._enter(f"recruitment.deviations.{total[at]}", 0, -20, 20) if at in total else 0
                for at in range(layout.periods)
            ],
            "regional": [
                [
                    self._enter(f"recruitment.regional.{region}.{regional[at]}", 0, -3, 3)
                    if at in regional
                    else 0
                    for region in regions
                ]
                for at in range(layout.periods)
            ],
            "shares": [
                self._enter(f"recruitment.shares.{region}", shares[region] / scale, 1e-6, 1.5, 0.2, estimated)
                for region in regions
            ],
            "steepness": self._value(STEEPNESS, about.steepness, 0.1),
            "ln_half_saturation": self._enter(HALF_SATURATION, -2.5, log(0.001001), log(1000.001)),
        }

    def _fishing(self) -> dict[str, object]:
        layout, settings = self.layout, self.settings
        most = max(settings.curve(name).nodes for name in layout.fisheries)
        nodes, ln_q, season = [], [], []
        for gear in layout.gears:
            own, curve = layout.fisheries[gear.fishery], settings.curve(gear.fishery)
            name = f"selectivity.{curve.nodes_of or own.selectivity}" + f".{gear.first_year}" * bool(
                gear.block
            )
            places = [self._enter(f"{name}.{node}", 0, -20, 7) for node in range(1, curve.nodes + 1)]
            nodes.append(places + [0] * (most - curve.nodes))
            ln_q.append(self._enter(f"catchability.{own.catchability}.ln_q", -5, -25, 1))
            season.append(
                [
                    self._enter(f"seasons.{own.season}.{wave}", 0, -4, 4) if own.season else 0
                    for wave in _WAVES
                ]
            )
        steps = [
            self._enter(f"trends.{step.trend}.{layout.date_name(step.date)}", 0, -0.8, 0.8, 0.5)
            for step in layout.steps
        ]
        bound, rows = settings.largest_effort_deviation, layout.records
        deviates = rows["deviates"] & rows["catch"].notna()
        effort = np.zeros(len(rows), int)
        for at in rows[deviates].sort_values(["row", "step", "gear"]).index:
            name = f"{EFFORT}{rows['fleet'].array[at]}.{layout.date_name(rows['date'].array[at])}"
            effort[at] = self._enter(name, 0, -bound, bound)
        return {
            "nodes": nodes,
            "ln_q": ln_q,
            "season": np.transpose(season),
            "steps": steps + [0] * (-len(steps) % 32),
            "effort": layout.dense(effort, int),
        }
