"""The data file's length bins, length and age compositions, ageing error and mean size at age."""

from bisect import bisect_left
from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import pandas as pd

from stockpaper.forms.likelihoods import COMPOSITIONS, with_code
from stockpaper.inputs.data import in_order, tidy
from stockpaper.inputs.ss3.layout import MAX_BINS, Layout
from stockpaper.inputs.ss3.sampling import PARTITIONS, Sample, Sampler, table
from stockpaper.inputs.ss3.tokens import Place, Row, Tokens


@dataclass(frozen=True)
class Treatment:
    """What is done to a fleet's compositions before they are compared."""

    place: Place = field(compare=False)
    tail: float
    constant: float
    combined_bins: int = 0
    """Males count as females in this many of the first bins."""
    compressed_bins: int = 0
    smallest_sample: float = 1.0
    likelihood: str = "multinomial"
    dispersion: int = 0
    """The number of its parameter, if it has one."""


@dataclass(frozen=True)
class SizeMethod:
    """A kind of generalised size frequency."""

    bins: list[float]
    by_weight: bool
    """Whether it adds up the fish's weight, or their number."""
    scale: int
    includes_smaller: bool
    treatment: Treatment


@dataclass
class Compositions:
    population_bins: list[float] = field(default_factory=list)
    length_bins: list[float] = field(default_factory=list)
    age_bins: list[float] = field(default_factory=list)
    ageing_errors: list[tuple[list[float], list[float]]] = field(default_factory=list)
    """For each definition, the mean and the standard deviation of the age read, by true age."""
    estimated_ageing_error: bool = False
    treatments: dict[str, dict[str, Treatment]] = field(default_factory=lambda: {"lengths": {}, "ages": {}})
    dispersions: dict[float, float] = field(default_factory=dict)
    """The kind of each numbered dispersion parameter, whose lines the control file holds."""
    rows: dict[str, list[dict[str, Any]]] = field(
        default_factory=lambda: {"lengths": [], "ages": [], "size_at_age": [], "size_frequencies": []}
    )
    _samples: Counter[tuple[str, str, int]] = field(default_factory=Counter)
    retained: dict[str, Treatment] = field(default_factory=dict)
    """The treatments of lengths in partition 2, which may be listed apart."""
    discarded: dict[str, Treatment] = field(default_factory=dict)
    """Likewise in partition 1."""
    methods: dict[str, SizeMethod] = field(default_factory=dict)
    _fleets: dict[str, set[str]] = field(default_factory=dict)

    @property
    def splits_first_bin(self) -> bool:
        """Whether a population bin straddles the upper edge of the length data's first bin."""
        edges = self.population_bins
        return bool(self.length_bins) and not any(abs(edge - self.length_bins[1]) < 1e-9 for edge in edges)

    @property
    def method_fleets(self) -> dict[str, list[str]]:
        """The methods of size frequency that have samples, and whose they are."""
        found: dict[str, list[str]] = {}
        for method, fleet in dict.fromkeys(
            (row["method"], row["fleet"]) for row in self.rows["size_frequencies"]
        ):
            found.setdefault(method, []).append(fleet)
        return found

    def fleets(self, kind: str) -> set[str]:
        return self._fleets.get(kind, set())

    def tables(self, order: dict[str, int]) -> dict[str, pd.DataFrame]:
        tables = {}
        for kind, rows in self.rows.items():
            tables[kind] = tidy(kind, in_order(kind, pd.DataFrame(rows), order) if rows else None)
        return tables

    def add(
        self, kind: str, sample: Sample, cells: list[dict[str, Any]], row: Row | None = None, **shared: Any
    ) -> None:
        """The `row` gives the partition."""
        key = (kind, sample.fleet.name, sample.year)
        self._samples[key] += 1
        shared |= sample.columns(shared.get("sample_size", 1))
        shared |= {"sample": self._samples[key], "partition": PARTITIONS[int(row[4]) if row else 0]}
        self.rows[kind] += [shared | cell for cell in cells]
        self._fleets.setdefault(kind, set()).update([sample.fleet.name] * bool(cells))


def read_compositions(file: Tokens, sampler: Sampler) -> Compositions:
    found = Compositions()
    _read_lengths(file, sampler, found)
    _read_ages(file, sampler, found)
    _read_size_at_age(file, sampler, found)
    return found


def _bins(file: Tokens, count: int, what: str) -> list[float]:
    row = file.row(count, what, 0)
    if any(upper <= lower for lower, upper in pairwise(row.values)):
        raise row.place.error(f"{what} must rise from each to the next.")
    return row.values


def _population_bins(file: Tokens) -> list[float]:
    """Empty if they are the data's bins."""
    method = file.code("the length bin method", (1, 2, 3))
    if method == 3:
        return _bins(
            file, file.integer("the number of length bins", 2, MAX_BINS), "the population's length bins"
        )
    if method == 1:
        return []
    width = file.number("the width of the length bins", 1e-6)
    first = file.number("the first length bin", 0)
    last = file.number("the last length bin", first + width, first + width * (MAX_BINS - 1))
    return [round(first + width * step, 9) for step in range(int((last - first) / width + 1))]


def treatment_of(file: Tokens, row: Row, found: Compositions) -> Treatment:
    tail, constant, combined, compressed, error, parameter, smallest = row.values[-7:]
    likelihood = with_code(COMPOSITIONS, row.place.code(error, "the composition error", range(4)))
    if not likelihood:
        file.folder.lacks(row.place, "a Tweedie likelihood for compositions")
    if parameter:
        found.dispersions.setdefault(parameter, error)
    elif error:
        raise row.place.error("a Dirichlet-multinomial needs the number of its parameter. Give one from 1.")
    return Treatment(
        row.place,
        row.place.within(tail, "the tail compression", -1e6, 1),
        row.place.within(constant, "the added constant", 0, 1),
        max(row.place.whole(combined, "the number of bins with sexes combined", -1e6, MAX_BINS), 0),
        max(row.place.whole(compressed, "the number of compressed bins", -1e6, MAX_BINS), 0),
        max(smallest, 0.001),
        likelihood or "multinomial",
        row.place.whole(parameter, "the number of the dispersion parameter", 0) * bool(error),
    )


def _treatments(file: Tokens, layout: Layout, found: Compositions, by_list: bool) -> dict[str, Treatment]:
    what = "a fleet's composition settings"
    if not by_list:
        return {fleet.name: treatment_of(file, file.row(7, what), found) for fleet in layout.fleets}
    found.retained = dict.fromkeys((fleet.name for fleet in layout.fleets), Treatment(file.place, 0, 0))
    found.discarded = dict(found.retained)
    treatments: dict[str, Treatment] = {}
    for row in file.listed(9, what):
        first = layout.fleets.index(layout.fleet(row.place, abs(row[0])))
        treatment = treatment_of(file, row, found)
        named = {fleet.name: treatment for fleet in layout.fleets[first : None if row[0] < 0 else first + 1]}
        treatments |= named if row[0] < 0 or row[1] == 0 else {}
        found.discarded |= named if row[0] < 0 or row[1] == 1 else {}
        found.retained |= named if row[0] < 0 or row[1] == 2 else {}
    return treatments


def _old_treatment(file: Tokens, layout: Layout, tail: float, constant: float) -> dict[str, Treatment]:
    combined = max(file.integer("the number of bins with sexes combined", -1e6, MAX_BINS), 0)
    return {fleet.name: Treatment(file.place, tail, constant, combined) for fleet in layout.fleets}


def _read_lengths(file: Tokens, sampler: Sampler, found: Compositions) -> None:
    layout = sampler.layout
    found.population_bins = _population_bins(file)
    if layout.old_format:
        tail, constant = file.number("the tail compression", -1e6, 1), file.number("the added constant", 0, 1)
        found.treatments["lengths"] = _old_treatment(file, layout, tail, constant)
    elif switch := file.code("the switch for length compositions", range(3)):
        found.treatments["lengths"] = _treatments(file, layout, found, by_list=switch == 2)
    elif not found.population_bins:
        raise file.place.error("the population takes its length bins from the data, but there are none.")
    else:
        return
    count = file.integer("the number of length bins", 2, MAX_BINS)
    found.length_bins = _bins(file, count, "the data's length bins")
    found.population_bins = found.population_bins or found.length_bins
    if found.length_bins[-1] > found.population_bins[-1]:
        raise file.place.error(
            "the data's last length bin lies beyond the population's. Extend the population's."
        )
    place = file.place
    for row in table(file, layout, 6 + layout.sexes * count, "length composition"):
        if sample := sampler.sample(row, "lengths"):
            own = found.treatments["lengths"].get(sample.fleet.name)
            if (
                row[4]
                and (found.discarded if row[4] == 1 else found.retained).get(sample.fleet.name, own) != own
            ):
                file.folder.lacks(row.place, "composition settings that differ by partition")
            elif own is None:
                raise row.place.error(f"{sample.fleet.name} has no line of composition settings. Add one.")
            cells = frequencies(sampler, row, 6, "length", found.length_bins)
            found.add("lengths", sample, cells, row, sample_size=row[5])
    # Stock Synthesis moves on by one of the data's bins at most for each of the population's.
    steps = [bisect_left(found.population_bins, edge - 1e-9) for edge in found.length_bins[1:]]
    if found.rows["lengths"] and (0 in steps or len(set(steps)) < len(steps)):
        file.folder.lacks(
            place, "length bins of the data that are finer than the population's, or below them"
        )


def _sexes(sampler: Sampler, row: Row) -> dict[str, int]:
    """The sexes that a row observes, each with the half of the row that holds it."""
    code = row.place.code(row[3], "the sex code", range(4))
    row.place.code(row[4], "the partition", range(4))
    if sampler.layout.sexes == 1 and code == 2:
        raise row.place.error("these are males only, but the model has one sex.")
    if sampler.layout.sexes == 1 or code == 0:
        return {"combined": 0}
    return {sex: half for half, sex in enumerate(("female", "male")) if code & (half + 1)}


def frequencies(sampler: Sampler, row: Row, start: int, name: str, bins: list[float]) -> list[dict[str, Any]]:
    cells: list[dict[str, Any]] = [
        {"sex": sex, name: edge, "frequency": row[start + half * len(bins) + number]}
        for sex, half in _sexes(sampler, row).items()
        for number, edge in enumerate(bins)
    ]
    counts = [cell["frequency"] for cell in cells]
    if min(counts) < 0 or max(counts) == 0 or row[start - 1] <= 0:
        raise row.place.error(
            "a composition needs a sample size above zero, some fish, and no negative value."
        )
    if cells[0]["sex"] == "combined" and any(row.values[start + len(bins) :]):
        sampler.folder.note(
            row.place, "the male columns of a combined-sex sample are unused, as in Stock Synthesis."
        )
    return cells


def _read_ages(file: Tokens, sampler: Sampler, found: Compositions) -> None:
    layout = sampler.layout
    count = file.count("age bins", MAX_BINS)
    if not count and not layout.old_format:
        return
    found.age_bins = _bins(file, count, "the age bins")
    for _ in range(file.count("ageing error definitions", 100)):
        means = file.row(layout.max_age + 1, "an ageing error's mean ages").values
        deviations = file.row(layout.max_age + 1, "an ageing error's standard deviations")
        if deviations[0] < 0:
            found.estimated_ageing_error = True
            file.lacks("ageing error from estimated parameters")
        elif min(deviations.values) <= 0:
            raise deviations.place.error("an ageing error's standard deviations must be above zero.")
        means = [age + 0.5 if mean < 0 else mean for age, mean in enumerate(means)]
        found.ageing_errors.append((means, deviations.values))
    width, what = 9 + layout.sexes * count, "the method for the lengths of age compositions"
    if layout.old_format:
        samples, method = file.count("age compositions"), file.integer(what)
        lengths = found.treatments["lengths"][layout.fleets[0].name]
        found.treatments["ages"] = _old_treatment(file, layout, lengths.tail, lengths.constant)
        rows = file.rows(samples, width, "a row of age compositions")
    else:
        found.treatments["ages"] = _treatments(file, layout, found, by_list=False)
        method = file.integer(what)
        rows = table(file, layout, width, "age composition")
    for row in rows:
        if sample := sampler.sample(row, "ages"):
            if not count:
                raise row.place.error("there are age compositions, but no age bins.")
            low, high = _length_range(row, row.place.code(method, what, (1, 2, 3)), found)
            definition = row.place.whole(row[5], "the ageing error's number", 1, len(found.ageing_errors))
            cells = frequencies(sampler, row, 9, "age", found.age_bins)
            about = {"ageing_error": definition, "length_min": low, "length_max": high}
            found.add("ages", sample, cells, row, sample_size=row[8], **about)


def _length_range(row: Row, method: int, found: Compositions) -> tuple[float, float]:
    """The lower edges of the first and last population bins that a sample of ages is from; NaN for all."""
    bins = found.length_bins if method == 2 else found.population_bins
    if not bins:
        raise row.place.error("this sample refers to the data's length bins, but there are none.")
    if method == 3:
        low, high = row[6] if row[6] > 0 else bins[0], min(row[7], bins[-1]) if row[7] > 0 else bins[-1]
    else:
        first, last = (row.place.whole(value, "a length bin's number") for value in (row[6], row[7]))
        low = bins[row.place.whole(max(first, 1), "the first length bin", 1, len(bins)) - 1]
        high = bins[last - 1] if 0 < last <= len(bins) else bins[-1]
    if low > high or not {low, high} <= set(found.population_bins):
        raise row.place.error(f"the lengths {low:g} to {high:g} are not a range of the population's bins.")
    if (low, high) == (found.population_bins[0], found.population_bins[-1]):
        return float("nan"), float("nan")
    return low, high


def _read_size_at_age(file: Tokens, sampler: Sampler, found: Compositions) -> None:
    layout, count = sampler.layout, len(found.age_bins)
    if not layout.old_format and not file.flag("the switch for mean size at age"):
        return
    for row in table(file, layout, 7 + 2 * layout.sexes * count, "mean sizes at age"):
        if not (sample := sampler.sample(row)):
            continue
        sexes = _sexes(sampler, row)
        if layout.sexes == 2:  # Stock Synthesis fits every column that has fish, whatever the sex code
            sexes = {"female": 0, "male": 1}
        if row[1] < 0:
            file.folder.lacks(row.place, "super-periods of mean size at age")
        if row[5] < 0:
            file.folder.lacks(row.place, "mean body weight at age")
        definition = row.place.whole(abs(row[5]), "the ageing error's number", 1, len(found.ageing_errors))
        cells = [
            {
                "sex": sex,
                "age": age,
                "mean_length": row[column],
                "sample_size": row[column + layout.sexes * count],
            }
            for sex, half in sexes.items()
            for column, age in enumerate(found.age_bins, start=7 + half * count)
            if row[column] > 0 and row[column + layout.sexes * count] > 0
        ]
        found.add("size_at_age", sample, cells, row, ageing_error=definition)
