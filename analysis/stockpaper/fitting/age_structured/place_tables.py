"""Tidy tables of the fleets by year and by season, and of the areas and the movement between them."""

import numpy as np
import pandas as pd

from stockpaper.fitting.age_structured.assembly.problem import Problem
from stockpaper.fitting.frames import crossed
from stockpaper.models.age_structured.objective import State
from stockpaper.models.age_structured.structure import NUMBERS, WEIGHT


def place_tables(problem: Problem, state: State) -> dict[str, pd.DataFrame]:
    """A fleet's catch is of the fish that it kills. Movement is that of the first year's first females."""
    years, frame, areas = np.array(problem.years), problem.model.options.frame, problem.settings.areas
    catch, seasons = state.past.catch[1 : len(years) + 1], np.arange(frame.seasons) + 1
    columns = {
        "f": state.past.f[: len(years)],
        "catch_t": catch[..., WEIGHT],
        "catch_thousands": catch[..., NUMBERS],
    }
    yearly = {name: problem.by_fleet(values).T for name, values in columns.items()}
    tables = {
        "fleets": crossed({"fleet": problem.fleets, "year": years}, yearly)[["year", "fleet", *columns]]
    }
    if frame.seasons > 1:
        rates = {"f": columns["f"] / np.repeat(frame.durations, len(problem.fleets))}
        tables["fleet_seasons"] = crossed(
            {"year": years, "season": seasons, "fleet": problem.fleets}, columns | rates
        )
    if state.past.by_area is not None:
        names, by_area = ("spawning_output", "biomass", "recruitment"), state.past.by_area[: len(years)]
        tables["areas"] = crossed(
            {"year": years, "area": areas}, dict(zip(names, by_area.swapaxes(0, 1), strict=True))
        )
    if state.stock.movement is not None:
        ages = np.arange(problem.settings.max_age + 1)
        tables["movement"] = crossed(
            {"season": seasons, "source": areas, "destination": areas, "age": ages},
            {"share": state.stock.movement[..., ages]},
        )
    return tables
