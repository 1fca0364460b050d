"""The catch, and how F is found from it."""

import numpy as np
import pandas as pd

from stockpaper.fitting.age_structured.assembly.gears import Gears
from stockpaper.fitting.age_structured.assembly.ledger import ZERO, Free, Ledger, Value
from stockpaper.fitting.age_structured.assembly.padding import padded
from stockpaper.fitting.age_structured.assembly.places import area_of
from stockpaper.inputs.data import Data
from stockpaper.inputs.settings.age_parameters import calendar_year, ln_f_name
from stockpaper.inputs.settings.age_structured import AgeStructuredSettings
from stockpaper.models.age_structured.structure import FROM_CATCH, Ballpark, Fisheries, Slots

F_PHASE = 101
"""After every other. Until then the hybrid method finds each F, which makes a good start."""
_LEAST_LN_F = -40.0


def fisheries(
    settings: AgeStructuredSettings, data: Data, ledger: Ledger, used: Gears, seen: range
) -> Fisheries:
    """`seen` are the model's years less any peel."""
    lambdas, fleets, seasons = settings.lambdas, data.fleets, len(settings.seasons)
    table = data.seasonal_catch if seasons > 1 else data.catch
    season = table["season"].to_numpy() - 1 if seasons > 1 else 0
    cells = (
        table["year"].to_numpy() - data.years[0] + 1,
        season,
        pd.Index(fleets).get_indexer(table["fleet"]),
    )
    errors, (catch, weight) = table["se_log"].to_numpy(), np.zeros((2, 1 + ledger.size, seasons, len(fleets)))
    catch[cells] = table["catch"].to_numpy()
    weight[cells] = np.where(errors > 0, errors, settings.fishing.catch_se_log) ** -2.0
    weight *= [lambdas.of("catch", name) for name in fleets]
    in_numbers, initial_f = np.zeros(len(fleets)), np.full((seasons, len(fleets)), ZERO)
    in_numbers[pd.factorize(data.catch["fleet"])[0]] = data.catch["units"] == "thousand_fish"
    for (number, name), (key, before) in settings.equilibria.items():
        at = number - 1, fleets.index(name)
        catch[0][at], weight[0][at] = (
            before.catch or 0,
            lambdas.of("equilibrium_catch", name) / before.se_log**2,
        )
        initial_f[at] = ledger.enter(f"{key}.f", before.f)
    parts = ("dead", "retained", "whole") if settings.retention else ("dead",)
    areas = [area_of(settings, settings.fleet_areas.get(name)) for name in fleets]
    return Fisheries(
        gear=np.array([[used.by_period[name, part] for name in fleets] for part in parts]).T,
        in_numbers=np.tile(in_numbers, seasons),
        catch=catch.reshape(len(catch), -1),
        catch_weight=(weight * (catch > 0)).reshape(len(catch), -1),
        initial_f=ledger.slots(initial_f.ravel()),
        max_f=float(settings.fishing.max_f),
        period=padded(used.period_of, ledger.size, None),
        areas=np.eye(len(settings.areas))[areas] if len(settings.areas) > 1 else None,
        multiplier=_multipliers(settings, ledger, fleets),
        ln_f=_ln_f(settings, ledger, fleets, catch[1:]),
        ballpark=_ballpark(settings, ledger, seen),
    )


def _multipliers(settings: AgeStructuredSettings, ledger: Ledger, fleets: tuple[str, ...]) -> Slots | None:
    """As in Stock Synthesis, the equilibrium catch has none."""
    if not (given := settings.fishing.catch_multipliers):
        return None
    rows = [
        [
            ledger.at(f"fishing.catch_multipliers.{name}", given[name], year) if name in given else ledger.one
            for name in fleets
        ]
        for year in ledger.calendar
    ]
    return ledger.slots([row * len(settings.seasons) for row in ([ledger.one] * len(fleets), *rows)])


def _ln_f(
    settings: AgeStructuredSettings, ledger: Ledger, fleets: tuple[str, ...], catch: np.ndarray
) -> Slots | None:
    if not settings.fishing.estimated_f:
        return None
    table, highest = (
        np.full(catch.shape, ledger.enter("fishing.ln_f", FROM_CATCH)),
        np.log(settings.fishing.max_f),
    )
    for year, season, fleet in np.argwhere((catch > 0) & np.isin(fleets, settings.fishing.estimated_f)):
        name = ln_f_name(fleets[fleet], ledger.years[year], season + 1 if catch.shape[1] > 1 else None)
        place = ledger.hold(name, FROM_CATCH)
        ledger.release(Free(name, place, _LEAST_LN_F, float(highest), F_PHASE))
        table[year, season, fleet] = Value(((place,),))
    return ledger.slots(table.reshape(len(table), -1))


def _ballpark(settings: AgeStructuredSettings, ledger: Ledger, seen: range) -> Ballpark | None:
    if (given := settings.fishing.ballpark) is None:
        return None
    year = min(max(calendar_year(given.year, seen), seen[0]), seen[-1])
    ages = np.arange(settings.max_age + 1)
    inside, when = (ages >= given.ages[0]) & (ages <= given.ages[1]), np.arange(ledger.size) == year - seen[0]
    return Ballpark(
        float(given.f), 1.0 * when, 1.0 * inside, float(given.weighted), float(settings.lambdas.ballpark)
    )
