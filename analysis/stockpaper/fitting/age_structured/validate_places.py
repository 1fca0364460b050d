"""Check the age-structured model's seasons, areas, settlements and movement."""

from collections.abc import Iterable, Iterator

from stockpaper.inputs.data import Data
from stockpaper.inputs.settings.age_calendar import WHOLE_YEAR
from stockpaper.inputs.settings.age_structured import AgeStructuredSettings
from stockpaper.inputs.settings.errors import suggest

Found = Iterator[tuple[str, str]]


def place_problems(model: AgeStructuredSettings, data: Data, samplers: Iterable[str]) -> Found:
    """Keys under `age_structured`, each with what is wrong there. `samplers` are all who need an area."""
    yield from _seasons(model, data)
    yield from _settlements(model)
    named = {f"fleet_areas.{name}": area for name, area in model.fleet_areas.items()}
    named |= {f"settlements.{name}.area": each.area for name, each in model.settlements.items() if each.area}
    for name, move in model.movement.rates.items():
        named |= {f"movement.rates.{name}.{end}": getattr(move, end) for end in ("source", "destination")}
        if move.ages[0] > move.ages[1]:
            yield f"movement.rates.{name}.ages", "the first is above the second. Swap them."
    for key, area in named.items():
        if area not in model.areas:
            yield key, f"there is no area named {area!r}. {suggest(area, model.areas, '`areas`')}"
    if len(set(model.areas)) < len(model.areas):
        yield "areas", "two have the same name. Rename one."
    if len(model.areas) > 1 and (unplaced := [name for name in samplers if name not in model.fleet_areas]):
        yield "fleet_areas", f"give the area of {', '.join(unplaced)}."
    routes = [(move.season, move.source, move.destination) for move in model.movement.rates.values()]
    if len(set(routes)) < len(routes):
        yield "movement.rates", "two have the same season, source and destination. Remove one."
    reached = {each.area or model.areas[0] for each in model.settlements.values() if model.areas}
    reached = (reached or {*model.areas[:1]}) | {destination for *_, destination in routes}
    if empty := [area for area in model.areas if area not in reached]:
        yield (
            "settlements",
            f"no fish settle in {', '.join(empty)}, or move there. Add a settlement or a move.",
        )


def _seasons(model: AgeStructuredSettings, data: Data) -> Found:
    count, months = len(model.seasons), sum(model.seasons)
    if months > 12.1 or (count > 1 and months < WHOLE_YEAR):
        yield "seasons", f"they add up to {months:g} months. Make that 12."
    late = model.spawning_month > 1 or any(each.month > 1 for each in model.settlements.values())
    if months < WHOLE_YEAR and late:
        yield "seasons", "with steps shorter than a year, spawning and settlement must be in month 1."
    if count > 1 and not len(data.seasonal_catch):
        yield (
            "seasons",
            "the catch is not by season. Set them in the base model, and give catch.csv a `season`.",
        )
    given = {f"movement.rates.{name}.season": move.season for name, move in model.movement.rates.items()}
    given |= {f"seasonal_equilibrium.{season}": season for season in model.seasonal_equilibrium}
    for key, season in given.items():
        if not 1 <= season <= count:
            yield key, f"the model has no season {season}. Give one from 1 to {count}."
    if count > 1 and len(data.seasonal_catch) and (last := data.seasonal_catch["season"].max()) > count:
        yield "seasons", f"there are {count}, but the catch has a season {last}. List them all."


def _settlements(model: AgeStructuredSettings) -> Found:
    calendar, seen = model.calendar, set()
    spawning, gone = calendar.place(model.spawning_month)
    timings = {
        f"settlements.{name}": (each.month, each.age, each.area) for name, each in model.settlements.items()
    }
    for key, (month, age, area) in timings.items():
        if (timing := (month, age, area or next(iter(model.areas), None))) in seen:
            yield key, "another settlement has the same month, age and area. Remove one."
        seen.add(timing)
        if gone > 1e-4 and not age and month >= model.spawning_month and calendar.place(month)[0] == spawning:
            yield (
                key,
                "recruits cannot settle in the season of spawning unless that is at its start. Give `age: "
                "1`.",
            )
    for name, each in model.settlements.items():
        for effect in {*each.effects} - {*model.settlement_effects}:
            yield f"settlements.{name}.effects", f"`settlement_effects` has none named {effect!r}. Add it."
