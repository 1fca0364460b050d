"""The body of the data file: catch and indices, then the other kinds of data in their turn."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import product
from statistics import mode

import numpy as np
import pandas as pd

from stockpaper.forms.likelihoods import INDICES, with_code
from stockpaper.inputs.data import Data, cv_of, in_order, tidy, with_seasonal_catch
from stockpaper.inputs.ss3.compositions import Compositions, read_compositions
from stockpaper.inputs.ss3.discards import Discards, read_discards
from stockpaper.inputs.ss3.environment import read_environment
from stockpaper.inputs.ss3.layout import FISHERY, SURVEY, Layout
from stockpaper.inputs.ss3.sampling import Sampler
from stockpaper.inputs.ss3.size_frequencies import read_size_frequencies
from stockpaper.inputs.ss3.tokens import Place, Row, Tokens

EQUILIBRIUM_YEAR = -999
MAX_INDEX_SE = 5
"""Above this, the tables' reader warns of an index's error."""
_SMALLEST_SE = 0.001
"""What Stock Synthesis takes for an index's error that is not above zero, once adjusted."""


@dataclass(frozen=True)
class Survey:
    place: Place
    in_numbers: bool
    error: int
    """0 for lognormal, −1 for normal, or the degrees of freedom of Student's t."""
    units: int = 1
    """Stock Synthesis's code."""


@dataclass
class Observations:
    sampler: Sampler
    catch: dict[tuple[str, int], tuple[float, float]] = field(default_factory=dict)
    """By fleet and year, the catch of all seasons and the standard error of the log of the last."""
    surveys: dict[str, Survey] = field(default_factory=dict)
    """The fleets that have an index, in the fleets' order."""
    indices: list[dict[str, object]] = field(default_factory=list)
    compositions: Compositions = field(default_factory=Compositions)
    equilibrium_seasons: Counter[str] = field(default_factory=Counter)
    """In how many seasons each fleet has an equilibrium catch, and so an initial F."""
    tag_groups: int = 0
    by_season: dict[tuple[str, int, int], tuple[float, float]] = field(default_factory=dict)
    """As `catch`, by fleet, year and season."""
    discards: Discards = field(default_factory=Discards)
    environment: list[Row] = field(default_factory=list)

    def set_catch_error(self, fleet: str, year: int, season: int, se: float) -> None:
        self.by_season[fleet, year, season] = self.by_season[fleet, year, season][0], se

    def equilibrium_catch(self, fleet: str) -> tuple[float, float]:
        return self.catch.get((fleet, EQUILIBRIUM_YEAR), (0.0, 0.01))

    @property
    def usual_catch_se(self) -> float:
        errors = [
            se for (_, year, _), (catch, se) in self.by_season.items() if catch and year != EQUILIBRIUM_YEAR
        ]
        return mode(errors or [0.01])

    @property
    def index_names(self) -> list[str]:
        observed = {row["index"] for row in self.indices}
        return [name for name in self.surveys if name in observed]

    @property
    def fleet_names(self) -> list[str]:
        """The fisheries, and then the surveys that have samples but no index."""
        layout, indexed = self.sampler.layout, self.index_names
        fisheries = [fleet.name for fleet in layout.fisheries]
        sampled = {name for kind in self.compositions.rows for name in self.compositions.fleets(kind)}
        sampled |= {row["fleet"] for row in self.discards.mean_sizes}
        return fisheries + [f.name for f in layout.fleets if f.name in sampled - {*fisheries, *indexed}]

    def data(self, layout: Layout, added_se: Mapping[str, float] | None = None) -> Data:
        """A fleet has a row for every year, since a catch that the file leaves out is zero. A catch has an
        error of its own only where that is not the usual one. `added_se` is by index."""
        usual, seasons = self.usual_catch_se, range(1, layout.seasons + 1)
        rows = [
            (
                year,
                season,
                fleet.name,
                "thousand_fish" if fleet.in_numbers else "t",
                amount,
                se if own else math.nan,
            )
            for fleet, year, season in product(layout.fisheries, layout.years, seasons)
            for amount, se in [self.by_season.get((fleet.name, year, season), (0.0, usual))]
            for own in [amount and se != usual]
        ]
        catch = pd.DataFrame(rows, columns=["year", "season", "fleet", "units", "catch", "se_log"])
        order = {name: rank for rank, name in enumerate(dict.fromkeys(self.fleet_names + self.index_names))}
        listed = {
            "indices": self.indices,
            "discards": self.discards.rows,
            "mean_sizes": self.discards.mean_sizes,
        }
        tables = {
            name: tidy(name, in_order(name, pd.DataFrame(rows), order) if rows else None)
            for name, rows in listed.items()
        }
        indices = tables["indices"]
        added = np.array([(added_se or {}).get(name, 0) for name in indices["index"]], float)
        errors = indices["se_log"].where(indices["se_log"] + added > 0, _SMALLEST_SE - added)
        indices["se_log"] = errors.where(errors > 0, 1e-9)  # what is added is then the whole error
        indices["cv"] = cv_of(indices["se_log"])
        tables |= with_seasonal_catch(catch) if layout.seasons > 1 else {"catch": tidy("catch", catch)}
        return Data(**tables, **self.compositions.tables(order))


def read_observations(file: Tokens, layout: Layout) -> Observations:
    found = Observations(Sampler(file.folder, layout))
    (_read_old_catch if layout.old_format else _read_catch)(file, layout, found)
    if not any(catch for (_, year), (catch, _) in found.catch.items() if year != EQUILIBRIUM_YEAR):
        raise file.place.error("no fishery has any catch in the model's years. Add it above this line.")
    _read_indices(file, layout, found)
    found.discards = read_discards(file, found.sampler)
    _unfit_idle_discards(layout, found)
    found.compositions = read_compositions(file, found.sampler)
    found.environment = read_environment(file, layout)
    read_size_frequencies(file, found.sampler, found.compositions)
    found.sampler.check_super_periods()
    found.tag_groups = _skip_tags(file, layout)
    if file.flag("the switch for morph compositions"):
        file.lacks("morph compositions")
        count, morphs = file.count("morph compositions"), file.count("morphs", 100)
        file.number("the constant added to morph compositions")
        file.rows(count, 5 + morphs, "a morph composition")
    if not layout.old_format and file.flag("the switch for selectivity priors"):
        file.lacks("empirical selectivity priors")
    file.end()
    return found


def _unfit_idle_discards(layout: Layout, found: Observations) -> None:
    for row, place in zip(found.discards.rows, found.discards.places, strict=True):
        cell = row["fleet"], row["year"], layout.season_of(row["month"], row["season"])
        if row["use"] and not found.by_season.get(cell, (0,))[0]:
            text = "discards in a season with no catch are not fitted. Stock Synthesis compares them with -1."
            found.sampler.folder.note(place, text)
            row["use"] = False


def _add_catch(
    found: Observations, row: Row, name: str, year: int, season: int, catch: float, se: float
) -> None:
    """Season 0 spreads the catch over them all, and one beyond the last is the last."""
    layout, folder = found.sampler.layout, found.sampler.folder
    if year != EQUILIBRIUM_YEAR and year not in layout.years:
        if year > 0 and catch:
            folder.note(row.place, "catch outside the model's years is left out, as Stock Synthesis does.")
        return
    row.place.within(catch, f"the catch of {name}", 0)
    if catch and se <= 0:
        raise row.place.error(f"the standard error of {name}'s catch must be above zero.")
    seasons, se = (
        [min(season, layout.seasons)] if season else range(1, layout.seasons + 1),
        se if se > 0 else 0.01,
    )
    for cell in product([name], [year], seasons):
        if cell in found.by_season:
            text = (
                "a fleet's second catch in a year or season is added to its first, as Stock Synthesis does."
            )
            folder.note(row.place, text)
        before = found.by_season.get(cell, (0.0,))[0]
        found.equilibrium_seasons[name] += year == EQUILIBRIUM_YEAR and catch > 0 and not before
        found.by_season[cell] = (before + catch / len(seasons), se)
    found.catch[name, year] = (found.catch.get((name, year), (0.0,))[0] + catch, se)


def _read_catch(file: Tokens, layout: Layout, found: Observations) -> None:
    for row in file.listed(5, "a row of catch"):
        year, fleet = row.place.whole(row[0], "the year"), layout.fleet(row.place, row[2])
        season = row.place.whole(row[1], "the season", 0, 12)
        if fleet.kind != SURVEY:  # the error of a catch that is spread over the seasons is not read
            _add_catch(found, row, fleet.name, year, season, row[3], row[4] if season else 0.01)
        elif row[3]:
            file.note("a survey's catch is left out, as Stock Synthesis does.")


def _read_old_catch(file: Tokens, layout: Layout, found: Observations) -> None:
    """The equilibrium catch is that of a whole year."""
    fleets = layout.fisheries
    rows = [(file.row(len(fleets), "the equilibrium catches"), EQUILIBRIUM_YEAR, 1)]
    if layout.seasons > 1 and any(rows[0][0].values):
        file.lacks("an equilibrium catch in a seasonal model of version 3.24")
    for row in file.rows(file.count("rows of catch"), len(fleets) + 2, "a row of catch"):
        year = row.place.whole(row[-2], "the year")
        rows += [(row, year, row.place.whole(row[-1], "the season", 0, 12))] * (year != EQUILIBRIUM_YEAR)
    for row, year, season in rows:
        for fleet, catch in zip(fleets, row.values, strict=False):
            _add_catch(
                found, row, fleet.name, year, season, catch, fleet.catch_se if fleet.kind == FISHERY else 0.1
            )


def _read_indices(file: Tokens, layout: Layout, found: Observations) -> None:
    count = file.count("index values") if layout.old_format else None
    kinds = {}
    for number, fleet in enumerate(layout.fleets if count != 0 else [], start=1):
        kinds[fleet.name] = kind = file.row(3 if layout.old_format else 4, "a fleet's index units and error")
        if kind[0] != number:
            file.folder.note(
                kind.place, "index units go by their order, not by this number, as in Stock Synthesis."
            )
    rows: Iterable[Row] = (
        file.listed(5, "an index value") if count is None else file.rows(count, 5, "an index value")
    )
    seen: dict[tuple[str, int, int], Place] = {}
    indexed = set()
    for row in rows:
        if row[0] >= layout.years[0]:
            indexed.add(layout.fleet(row.place, abs(row[2])).name)
        if (sample := found.sampler.sample(row, "indices")) is None:
            continue
        name, (value, se) = sample.fleet.name, row.values[3:]
        on_logs, key = kinds[name][2] >= 0, (name, sample.year, sample.moment)
        if not sample.use and not sample.super_period and (se <= 0 or (on_logs and value <= 0)):
            file.folder.note(row.place, "an index value that is neither fitted nor above zero is left out.")
        elif se < 0 or (sample.use and on_logs and value <= 0):
            raise row.place.error(f"the index of {name} must be above zero, and its error not below.")
        elif key in seen:
            for place in (seen[key], row.place):
                file.folder.lacks(place, "two values of one index in a subseason")
        else:
            seen[key], about = row.place, sample.columns(se)
            value = 1 if on_logs and value <= 0 else value  # it only stands in a super-period
            found.indices.append({"index": about.pop("fleet"), **about, "value": value, "se_log": se})
    for name, kind in kinds.items():
        if name in indexed:
            found.surveys[name] = _survey(file, kind)


def _survey(file: Tokens, kind: Row) -> Survey:
    units = kind.place.code(kind[1], "an index's units", (0, 1, 2, *range(30, 37)))
    error = kind.place.whole(kind[2], "an index's error type", -2, 10**6)
    if units == 35:
        file.folder.lacks(kind.place, "an index of a parameter's deviations (units 35)")
    if not with_code(INDICES, error):
        file.folder.lacks(kind.place, f"an index with gamma error (type {error})")
    return Survey(kind.place, units == 0, error, units)


def _skip_tags(file: Tokens, layout: Layout) -> int:
    switch = file.code("the switch for tags", range(2 if layout.old_format else 3))
    if not switch:
        return 0
    file.lacks("tagging data")
    groups, recaptures = file.count("tag groups"), file.count("recaptures")
    file.numbers(1 + switch, "a tag setting")
    file.rows(groups, 8, "a tag release")
    file.rows(recaptures, 5, "a recapture")
    return groups
