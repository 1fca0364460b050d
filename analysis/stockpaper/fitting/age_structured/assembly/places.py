"""Seasons, areas, the settlement of recruits and movement."""

from typing import Any

import numpy as np

from stockpaper.fitting.age_structured.assembly.ledger import ZERO, Ledger
from stockpaper.inputs.settings.age_structured import AgeStructuredSettings
from stockpaper.models.age_structured.structure import Arrival, Frame, Moves, Settlement


def timings(settings: AgeStructuredSettings) -> list[tuple[float, int]]:
    """The month and age of each arrival of recruits."""
    return list(dict.fromkeys((each.month, each.age) for each in settings.settlements.values())) or [(1, 0)]


def area_of(settings: AgeStructuredSettings, name: str | None) -> int:
    """The place of the area of that name."""
    return settings.areas.index(name) if name in settings.areas else 0


def frame(settings: AgeStructuredSettings) -> Frame:
    calendar, arrivals = settings.calendar, []
    for month, age in timings(settings):
        season, gone = calendar.place(month)
        wait = float(gone * calendar.durations[season])
        arrivals.append(Arrival(int(season), age, wait, age > 0 or month < settings.spawning_month))
    season, gone = calendar.place(settings.spawning_month)
    late = float(gone) if gone * calendar.durations[season] >= 1e-4 else 0.0
    return Frame(
        tuple(calendar.durations.tolist()), len(settings.areas) or 1, int(season), late, tuple(arrivals)
    )


def since_settlement(settings: AgeStructuredSettings, times: np.ndarray) -> np.ndarray:
    """(time, arrival, age): years since settlement, negative before it. `times` are shares of the year."""
    settled = np.array([age + (month - 1) / 12 for month, age in timings(settings)])
    return np.round(times[:, None, None] + np.arange(settings.max_age + 1) - settled[:, None], 12)


def settlement(settings: AgeStructuredSettings, ledger: Ledger) -> Settlement | None:
    arrivals, areas = timings(settings), len(settings.areas) or 1
    if areas == 1 and frame(settings).arrivals == (Arrival(),):
        return None
    used = np.zeros((areas, len(arrivals)))
    used[0, 0] = not settings.settlements

    def logs(year: int) -> Any:
        table = np.full(used.shape, ZERO)
        for name, each in settings.settlements.items():
            at = area_of(settings, each.area), arrivals.index((each.month, each.age))
            table[at], used[at] = ledger.at(f"settlements.{name}.log_share", each.log_share, year), 1
            for effect in each.effects:
                table[at] += ledger.at(
                    f"settlement_effects.{effect}", settings.settlement_effects[effect], year
                )
        return table

    return Settlement(ledger.by_year(logs), used)


def moves(settings: AgeStructuredSettings, ledger: Ledger) -> Moves | None:
    """Whether a fish is old enough to move is judged late in the season, by the first arrival's ages."""
    if not (rates := settings.movement.rates):
        return None
    calendar, areas, ages = settings.calendar, len(settings.areas), np.arange(settings.max_age + 1)
    seasons, kinds = len(settings.seasons), len(timings(settings)) * settings.sexes
    route = np.zeros((len(rates), seasons, areas, areas))
    for number, move in enumerate(rates.values()):
        scale = calendar.durations[move.season - 1] if seasons > 1 and move.source != move.destination else 1
        route[
            number, move.season - 1, area_of(settings, move.source), area_of(settings, move.destination)
        ] = scale
    spans = [move.ages for move in rates.values()]
    ramp = [np.clip((ages - young) / max(old - young, 1e-9), 0, 1) for young, old in spans]
    late = calendar.times((np.arange(seasons) + 1) * settings.subseasons - 1).sum(-1)
    mobile = np.maximum(since_settlement(settings, late)[:, 0], 0) >= settings.movement.first_age

    def logs(year: int) -> Any:
        return [
            [
                ledger.at(f"movement.rates.{name}.{end}", getattr(move, end), year)
                for end in ("young", "young" if move.old is None else "old")
            ]
            for name, move in rates.items()
        ]

    staying = np.eye(areas) * ~route.any(0)
    return Moves(ledger.by_year(logs), np.tile(ramp, kinds), route, staying, np.tile(1.0 * mobile, kinds))
