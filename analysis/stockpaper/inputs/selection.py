"""The part of the data that a run sees."""

from collections.abc import Hashable

import pandas as pd

from stockpaper.errors import InputError
from stockpaper.inputs.data import Data, without_rows
from stockpaper.inputs.settings.run import RunSettings

LONGEST_DELAY = 2
"""A fleet with no catch rows for more years than this has stopped fishing; it is not late in reporting."""


def select_data(data: Data, settings: RunSettings) -> Data:
    """The data that a run with these settings sees."""
    last = last_year(data, settings)
    tables = data.tables
    if carried := carried_catch(data, settings):
        tables |= {
            name: _repeated(tables[name], carried, data.fleets) for name in ("catch", "seasonal_catch")
        }
        # The effort of a copy would say that the stock had not changed.
        records = _repeated(data.catch_effort.assign(own=data.catch_effort["year"]), carried, data.fisheries)
        effort = records["effort"].where((records["own"] == records["year"]) | records["catch"].isna())
        tables["catch_effort"] = records.assign(effort=effort).drop(columns="own")
    indices = data.indices
    for name, index in settings.indices.items():
        if index.first_year is not None or index.last_year is not None:
            outside = ~indices["year"].between(index.first_year or 0, index.last_year or last)
            indices = without_rows("indices", indices, (indices["index"] == name) & outside)
    return Data(**tables | {"indices": indices.reset_index(drop=True)}).until(last)


def _repeated(catch: pd.DataFrame, carried: dict[str, range], fleets: tuple[str, ...]) -> pd.DataFrame:
    """The table with each late fleet's last year, all its seasons, repeated in the years `carried`."""
    added = [
        catch[(catch["fleet"] == fleet) & (catch["year"] == years[0] - 1)].assign(year=year)
        for fleet, years in carried.items()
        for year in years
    ]
    order = {fleet: position for position, fleet in enumerate(fleets)}
    catch = pd.concat([catch, *added], ignore_index=True)
    return catch.sort_values("fleet", key=lambda names: names.map(order), kind="stable")


def selection_key(settings: RunSettings) -> Hashable:
    """Equal for settings that see the same data."""
    cuts = tuple((name, index.first_year, index.last_year) for name, index in settings.indices.items())
    models = tuple((name, model.model_dump_json()) for name, model in settings.cpue_models())
    return settings.data.model_dump_json(), cuts, models


def last_year(data: Data, settings: RunSettings) -> int:
    """The terminal year of a run with these settings."""
    first, newest = data.years[0], data.years[-1]
    terminal = newest if settings.data.terminal_year is None else settings.data.terminal_year
    if not first <= terminal <= newest:
        raise InputError(
            f"assessment.yml, data.terminal_year: {terminal} is outside the years of the catch. "
            f"Choose one from {first} to {newest}, or add the catch."
        )
    if terminal - settings.data.drop_years < first:
        raise InputError(
            f"assessment.yml, data.drop_years: dropping {settings.data.drop_years} years from "
            f"{first} to {terminal} leaves none. Drop fewer."
        )
    return terminal - settings.data.drop_years


def late_fleets(data: Data, settings: RunSettings) -> dict[str, range]:
    """The fleets that were fishing but have no catch row for the newest years, and those years."""
    last = last_year(data, settings)
    terminal = last + settings.data.drop_years
    catch = data.catch[data.catch["year"] <= terminal]
    latest = catch.loc[catch.groupby("fleet", sort=False)["year"].idxmax()]
    late = latest[(latest["catch"] > 0) & latest["year"].between(terminal - LONGEST_DELAY, last - 1)]
    return {fleet: range(year + 1, last + 1) for fleet, year in zip(late["fleet"], late["year"], strict=True)}


def carried_catch(data: Data, settings: RunSettings) -> dict[str, range]:
    """The years in which each fleet's catch is its last reported one. `data` is as the files have it."""
    return late_fleets(data, settings) if settings.data.carry_forward_catch else {}
