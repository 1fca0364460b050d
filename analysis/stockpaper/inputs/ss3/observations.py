"""The body of the data file: catch and indices, then compositions, then the kinds of data that we lack."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from statistics import mode

import numpy as np
import pandas as pd

from stockpaper.forms.likelihoods import INDICES, with_code
from stockpaper.inputs.data import Data, tidy
from stockpaper.inputs.ss3.compositions import Compositions, read_compositions
from stockpaper.inputs.ss3.layout import FISHERY, MAX_BINS, SURVEY, Layout
from stockpaper.inputs.ss3.sampling import Sampler, table
from stockpaper.inputs.ss3.tokens import Place, Row, Tokens

EQUILIBRIUM_YEAR = -999
MAX_INDEX_SE = 5
_SMALLEST_SE = 0.001
"""What Stock Synthesis takes for an index's error that is not above zero, once adjusted."""


@dataclass(frozen=True)
class Survey:
    place: Place
    in_numbers: bool
    error: int
    """0 for lognormal, or the degrees of freedom of Student's t."""


@dataclass
class Observations:
    sampler: Sampler
    catch: dict[tuple[str, int], tuple[float, float]] = field(default_factory=dict)
    """By fleet and year, the catch and the standard error of its log."""
    surveys: dict[str, Survey] = field(default_factory=dict)
    """The fleets that have an index, in the fleets' order."""
    indices: list[dict[str, object]] = field(default_factory=list)
    compositions: Compositions = field(default_factory=Compositions)
    equilibrium_seasons: Counter[str] = field(default_factory=Counter)
    """In how many seasons each fleet has an equilibrium catch, and so an initial F."""
    tag_groups: int = 0

    def equilibrium_catch(self, fleet: str) -> tuple[float, float]:
        return self.catch.get((fleet, EQUILIBRIUM_YEAR), (0.0, 0.01))

    @property
    def usual_catch_se(self) -> float:
        errors = [se for (_, year), (catch, se) in self.catch.items() if catch and year != EQUILIBRIUM_YEAR]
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
        return fisheries + [f.name for f in layout.fleets if f.name in sampled - {*fisheries, *indexed}]

    def data(self, layout: Layout, added_se: Mapping[str, float] | None = None) -> Data:
        """A fleet has a row for every year, since a catch that the file leaves out is zero. A catch has an
        error of its own only where that is not the usual one. `added_se` is by index."""
        usual = self.usual_catch_se
        catch = [
            (year, fleet.name, "thousand_fish" if fleet.in_numbers else "t", amount, se if own else math.nan)
            for fleet in layout.fisheries
            for year in layout.years
            for amount, se in [self.catch.get((fleet.name, year), (0.0, usual))]
            for own in [amount and se != usual]
        ]
        order = {name: rank for rank, name in enumerate(dict.fromkeys(self.fleet_names + self.index_names))}
        rows = sorted(self.indices, key=lambda row: (order[str(row["index"])], row["year"]))
        indices = tidy("indices", pd.DataFrame(rows) if rows else None)
        added = np.array([(added_se or {}).get(name, 0) for name in indices["index"]], float)
        errors = indices["se_log"].where(indices["se_log"] + added > 0, _SMALLEST_SE - added)
        indices["se_log"] = errors.where(errors > 0, 1e-9)  # what is added is then the whole error
        return Data(
            catch=tidy("catch", pd.DataFrame(catch, columns=["year", "fleet", "units", "catch", "se_log"])),
            indices=indices.assign(cv=np.sqrt(np.expm1(indices["se_log"] ** 2))),
            **self.compositions.tables(order),
        )


def read_observations(file: Tokens, layout: Layout) -> Observations:
    found = Observations(Sampler(file.folder, layout))
    (_read_old_catch if layout.old_format else _read_catch)(file, layout, found)
    if not any(catch for (_, year), (catch, _) in found.catch.items() if year != EQUILIBRIUM_YEAR):
        raise file.place.error("no fishery has any catch in the model's years. Add it above this line.")
    _read_indices(file, layout, found)
    _skip_discards_and_weights(file, found.sampler)
    found.compositions = read_compositions(file, found.sampler)
    _skip_environment(file, layout)
    _skip_size_frequencies(file, layout, found.compositions)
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


def _add_catch(found: Observations, row: Row, name: str, year: int, catch: float, se: float) -> None:
    layout, folder = found.sampler.layout, found.sampler.folder
    if year != EQUILIBRIUM_YEAR and year not in layout.years:
        if year > 0 and catch:
            folder.note(row.place, "catch outside the model's years is left out, as Stock Synthesis does.")
        return
    row.place.within(catch, f"the catch of {name}", 0)
    if catch and se <= 0:
        raise row.place.error(f"the standard error of {name}'s catch must be above zero.")
    if year == EQUILIBRIUM_YEAR and catch:
        found.equilibrium_seasons[name] = min(found.equilibrium_seasons[name] + 1, layout.seasons)
    if (name, year) in found.catch and layout.seasons == 1:
        folder.note(
            row.place, "a fleet's second catch in a year is added to its first, as Stock Synthesis does."
        )
    found.catch[name, year] = (found.catch.get((name, year), (0.0,))[0] + catch, se if se > 0 else 0.01)


def _read_catch(file: Tokens, layout: Layout, found: Observations) -> None:
    for row in file.listed(5, "a row of catch"):
        year, fleet = row.place.whole(row[0], "the year"), layout.fleet(row.place, row[2])
        # Season 0 spreads a catch over the seasons, and its error is then not read.
        se = row[4] if row.place.whole(row[1], "the season", 0, 12) else 0.01
        if fleet.kind != SURVEY:
            _add_catch(found, row, fleet.name, year, row[3], se)
        elif row[3]:
            file.note("a survey's catch is left out, as Stock Synthesis does.")


def _read_old_catch(file: Tokens, layout: Layout, found: Observations) -> None:
    fleets = layout.fisheries
    rows = [(file.row(len(fleets), "the equilibrium catches"), EQUILIBRIUM_YEAR)]
    for row in file.rows(file.count("rows of catch"), len(fleets) + 2, "a row of catch"):
        row.place.whole(row[-1], "the season", 0, 12)
        year = row.place.whole(row[-2], "the year")
        rows += [(row, year)] * (year != EQUILIBRIUM_YEAR)
    for row, year in rows:
        for fleet, catch in zip(fleets, row.values, strict=False):
            _add_catch(found, row, fleet.name, year, catch, fleet.catch_se if fleet.kind == FISHERY else 0.1)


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
    seen: dict[tuple[str, int], Place] = {}
    indexed = set()
    for row in rows:
        if row[0] >= layout.years[0]:
            indexed.add(layout.fleet(row.place, abs(row[2])).name)
        sample = found.sampler.sample(row)
        if sample is None:
            continue
        name, plain = sample.fleet.name, kinds[sample.fleet.name][1] < 2 and kinds[sample.fleet.name][2] >= 0
        if min(row[3], row[4]) <= 0 and not sample.use:
            file.folder.note(row.place, "an index value that is neither fitted nor above zero is left out.")
        elif (row[3] <= 0 or row[4] < 0) and plain:
            raise row.place.error(f"the index of {name} must be above zero, and its error not below.")
        elif row[4] > MAX_INDEX_SE and plain:
            file.folder.lacks(row.place, f"an index with a standard error above {MAX_INDEX_SE}")
        elif (name, sample.year) in seen and layout.seasons == 1:
            for place in (seen[name, sample.year], row.place):
                file.folder.lacks(place, "two values of one index in a year")
        else:
            seen[name, sample.year] = row.place
            about = {"year": sample.year, "index": name, "month": sample.month, "use": sample.use}
            found.indices.append({**about, "value": row[3], "se_log": min(max(row[4], 0), MAX_INDEX_SE)})
    for name, kind in kinds.items():
        if name in indexed:
            found.surveys[name] = _survey(file, kind)


def _survey(file: Tokens, kind: Row) -> Survey:
    units = kind.place.code(kind[1], "an index's units", (0, 1, 2, *range(30, 37)))
    error = kind.place.whole(kind[2], "an index's error type", -2, 10**6)
    if units > 1:
        file.folder.lacks(kind.place, f"an index of something other than numbers or biomass (units {units})")
    if not with_code(INDICES, error) or (error == 1 and len(kind.values) == 4):
        file.folder.lacks(kind.place, f"an index with normal, gamma or bias-corrected error (type {error})")
    return Survey(kind.place, units == 0, error)


def _skip_discards_and_weights(file: Tokens, sampler: Sampler) -> None:
    layout = sampler.layout
    fleets = file.count("fleets with discards", len(layout.fleets))
    if fleets:
        file.lacks("discard data")
    file.rows(fleets, 3, "a fleet's discard units")
    if fleets or layout.old_format:
        _note_super_periods(file, table(file, layout, 5, "discard"), 1)
    if layout.old_format:
        count, place = file.count("mean body weights"), file.place
        file.number("the degrees of freedom of mean body weights")
        rows = file.rows(count, 6, "a mean body weight")
    else:
        used, place = file.flag("the switch for mean body sizes"), file.place
        file.numbers(used, "the degrees of freedom of mean body sizes")
        rows = list(file.listed(7, "a mean body size")) if used else []
    if any(row[0] in layout.years and row[2] > 0 for row in rows):
        file.folder.lacks(place, "mean body weight or length data")
    elif rows:
        file.folder.note(place, "mean body sizes, none of which is fitted, are left out.")
    for row in rows:  # fitted or not, each can set the month of the samples that follow it
        if row[0] in layout.years:
            sampler.timing(row.place, layout.fleet(row.place, abs(row[2])), int(row[0]), abs(row[1]))


def _note_super_periods(file: Tokens, rows: list[Row], month: int) -> None:
    """`month` is the column that is negative where one begins or ends. The year is before it."""
    for row in rows:
        if row[month] < 0 < row[month - 1]:
            file.folder.lacks(row.place, "super-periods")


def _skip_environment(file: Tokens, layout: Layout) -> None:
    """These series act only through a parameter's link, and any such link is refused."""
    if file.count("environmental variables", 100) or layout.old_format:
        table(file, layout, 3, "environmental value")


def _skip_size_frequencies(file: Tokens, layout: Layout, compositions: Compositions) -> None:
    methods = file.integer("the number of size frequency methods", -1, 100)
    if methods:
        file.lacks("generalised size frequency data")
    expanded = methods < 0
    methods = file.count("size frequency methods", 100) if expanded else methods
    bins = [file.count("size frequency bins", MAX_BINS) for _ in range(methods)]
    file.numbers(3 * methods, "a size frequency method's units, scale or constant")
    counts = [file.count("size frequencies") for _ in range(methods)]
    if expanded:
        errors = file.numbers(2 * methods, "a size frequency method's error")
        compositions.dispersions |= {
            number: kind for kind, number in zip(errors, errors[methods:], strict=False) if number
        }
    file.numbers(sum(bins), "a size frequency bin")
    for width, count in zip(bins, counts, strict=True):
        _note_super_periods(file, file.rows(count, 7 + layout.sexes * width, "a size frequency"), 2)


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
