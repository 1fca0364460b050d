"""Judge from their numbers which columns are made from others, and so are not series in their own right."""

from collections.abc import Iterator
from itertools import combinations, pairwise, permutations
from math import isclose

import numpy as np

from stockpaper.inputs.tables import lexicon, patterns
from stockpaper.inputs.tables.units import read_unit
from stockpaper.inputs.tables.verdicts import Column, Verdicts
from stockpaper.inputs.tables.vocabulary import is_total

_CONVERSIONS = (1, 1e3, 1e6, 2.20462, 2204.62, 1.10231)
"""From one unit of weight to another."""
_NEIGHBOURS = 8
"""How far apart two columns may be, for the tests that try every pair."""


def screen_numbers(columns: list[Column], verdicts: Verdicts, long: bool = False) -> None:
    """In a `long` table, only totals are looked for."""
    screen = _Screen([column for column in columns if np.isfinite(column.values).any()], verdicts)
    tests = [screen.counters, screen.shares, screen.totals, screen.breakdowns, screen.running_totals]
    if verdicts.table == "indices":
        tests = [screen.counters, screen.constants, screen.intervals, screen.attendants, screen.totals]
    tests += [
        screen.same_names,
        screen.multiples,
        screen.revisions,
        screen.derived,
        screen.products,
        screen.strangers,
        screen.outsized,
        screen.fixed_amounts,
        screen.unproven_totals,
    ]
    for test in [screen.totals, screen.breakdowns] if long else tests:
        if len(screen.series) > 1:
            test()


def _listed(columns: list[Column]) -> str:
    labels = [column.label for column in columns]
    if len(labels) > 4:
        return f"the {len(labels)} from {labels[0]} to {labels[-1]}"
    return f"{', '.join(labels[:-1])} and {labels[-1]}"


def _factor(column: Column) -> float:
    unit = read_unit(column.chosen) or read_unit(column.heading.unit)
    return float(unit.factor) if unit else 1


def _kind(column: Column) -> str:
    unit = read_unit(column.chosen) or read_unit(column.heading.unit)
    return unit.kind if unit else ""


def _is_totalled(column: Column) -> bool:
    """Whether the heading would suit a total: "All gears", or just "Catch"."""
    return column.heading.has(lexicon.TOTALS) or not column.heading.stem


class _Screen:
    def __init__(self, columns: list[Column], verdicts: Verdicts) -> None:
        self.columns, self.verdicts, self.table = columns, verdicts, verdicts.table
        self._able = [column for column in columns if column.chosen or not is_total(column.heading.name)]

    @property
    def series(self) -> list[Column]:
        """Without a plain Total, which is checked against the fleets later."""
        return [column for column in self._able if column.role == "series"]

    def _open(self) -> Iterator[Column]:
        """Each column that is still in question, from the right, where people put what they derive."""
        for column in reversed(self.series):
            if column.is_open and len(self.series) > 1:
                yield column

    def _near(self, column: Column, among: list[Column], reach: int = _NEIGHBOURS) -> list[Column]:
        at = among.index(column)
        return [other for other in among[max(at - reach, 0) : at + reach + 1] if other is not column]

    def _sum_without(self, *columns: Column) -> tuple[np.ndarray, float]:
        """The total of the other series, and its rounding."""
        rest = [other.values for other in self.series if other not in columns]
        return np.nansum(rest, axis=0), sum(map(patterns.rounding, rest))

    def counters(self) -> None:
        for column in self._open():
            if patterns.is_counter(column.values):
                if column.values.min() <= 1 and not column.heading.stem:
                    self.verdicts.leave_out(column, "row numbers")
                elif not column.heading.has(lexicon.GEARS) and not column.heading.unit:
                    self.verdicts.refuse(column, "changes by one in every row, as row numbers do")

    def constants(self) -> None:
        for column in self._open():
            if patterns.is_constant(column.values):
                self.verdicts.refuse(column, "is the same in every year, as an assumed error would be")

    def shares(self) -> None:
        series = self.series
        for start, end in combinations(range(min(len(series), 40) + 1), 2):
            group = series[start:end]
            whole = 1 < len(group) < len(series) and all(column.is_open for column in group)
            if whole and patterns.are_shares([column.values for column in group]):
                for column in group:
                    self.verdicts.refuse(
                        column, f"may be a share, since {_listed(group)} add up to a constant"
                    )

    def totals(self) -> None:
        """The largest first, so that a grand total is found before the subtotals that it holds."""
        ranked = sorted(self._open(), key=lambda column: -np.nansum(column.values) * _factor(column))
        rounding = {column: patterns.rounding(column.values) for column in self.series}
        for column in ranked:
            series = self.series
            fewest = 2 if _is_totalled(column) else patterns.FEWEST - 1
            scales = [np.array([_factor(other) for other in series]), np.ones(len(series))]
            table = np.array([other.values for other in series])
            steps = np.array([rounding[other] for other in series])
            for scale in scales if np.ptp(scales[0]) else scales[1:]:
                if found := patterns.find_sum(
                    table * scale[:, None], series.index(column), steps * scale, fewest
                ):
                    self._total(column, [series[at] for at in found[0]], found[1])
                    break

    def _total(self, column: Column, parts: list[Column], exact: bool) -> None:
        what = f"the total of {_listed(parts)}"
        alone = (column.values > 0) & ~np.isfinite([part.values for part in parts]).any(axis=0)
        split = all(patterns.multiple(part.values, column.values) for part in parts)
        if not exact:
            self.verdicts.refuse(column, f"is {what} in most years, but not in all")
        elif alone.any():
            mend = (
                "Give those years' amounts to a fleet, such as one named Unallocated, and set "
                f"{self.verdicts.setting(column, 'ignore')}."
            )
            self.verdicts.refuse(column, f"is {what}, but in some years only the total is given", mend)
        elif split and not _is_totalled(column):  # one catch may have been shared out by fixed shares
            (self.verdicts.refuse if self.verdicts.noun == "column" else self.verdicts.doubt)(
                column, f"may be {what}"
            )
        else:
            column.concept = "total"
            self.verdicts.leave_out(column, what)

    def breakdowns(self) -> None:
        series = self.series
        table = np.array([column.values * _factor(column) for column in series])
        steps = np.array([patterns.rounding(column.values) * _factor(column) for column in series])
        if len(series) > 3 and (found := patterns.equal_sums(table, steps)):
            one, other = ([series[at] for at in side] for side in sorted(found, key=min))
            why = f"may count a catch again, since {_listed(other)} add up to the same as {_listed(one)}"
            for column in (column for column in other if column.is_open):
                self.verdicts.refuse(column, why)

    def revisions(self) -> None:
        """An earlier and a later version of one series, by their headings or their numbers."""
        for first, second in combinations(self.series[:60], 2):
            if not second.is_open or first.role != "series" or patterns.multiple(second.values, first.values):
                continue
            names = [each.heading.stem - lexicon.VERSIONS for each in (first, second)]
            called = names[0] == names[1] and any(c.heading.has(lexicon.VERSIONS) for c in (first, second))
            overlap = ((first.values > 0) & (second.values > 0)).sum()
            if (called and 2 * overlap > len(first.values)) or patterns.is_revision(
                second.values, first.values
            ):
                self.verdicts.refuse(second, f"may be another version of {first.label}")

    def fixed_amounts(self) -> None:
        """A code or a limit is the same in every year. So is an assumed catch, but that is seldom large."""
        for column in self._open() if self.table == "catch" else ():
            fleet_like = column.heading.unit or column.heading.has(lexicon.GEARS | lexicon.UNLANDED)
            if patterns.is_constant(column.values) and not fleet_like:
                amount, rest = np.nanmean(column.values), self._sum_without(column)[0]
                if amount > rest.mean() / 20 and np.ptp(rest):
                    (self.verdicts.refuse if amount > rest.mean() else self.verdicts.doubt)(
                        column, "is the same in every year, as a code or a limit would be"
                    )

    def strangers(self) -> None:
        """Where the other headings say that they are catch, one that does not is probably something else."""
        for column in self._open() if self.table == "catch" else ():
            heading = column.heading
            others = [other for other in self.series if other is not column]
            called = [other for other in others if "catch" in other.heading.concepts]
            fleet_like = (
                heading.unit
                or "catch" in heading.concepts
                or heading.has(lexicon.GEARS | lexicon.UNLANDED | lexicon.CLASSES)
            )
            plain = [
                other for other in called if not other.heading.stem and "survey" not in other.heading.concepts
            ]
            if not fleet_like and (plain or len(called) == len(others)):
                self.verdicts.refuse(
                    column,
                    f"stands beside {(plain or called)[0].label}, and does not say that it is catch too",
                )

    def unproven_totals(self) -> None:
        """A heading such as "All gears" or "Catch", over numbers that could hold the other columns."""
        for column in self._open():
            parts = [other for other in self.series if other is not column and not _is_totalled(other)]
            parts = [other for other in parts if not other.heading.has(lexicon.UNLANDED)]
            if self.table == "indices" or not parts or not _is_totalled(column):
                continue
            if (
                not column.heading.stem
                and "catch" not in column.heading.concepts
                and not column.heading.has(lexicon.TOTALS)
            ):
                self.verdicts.refuse(column, "names no fleet, though other columns do")
                continue
            if column.heading.has(lexicon.TOTALS) and not column.heading.stem - lexicon.ALL_KINDS:
                self.verdicts.refuse(column, "is called a total, but is not the sum of other columns")
                continue
            held = np.nansum([part.values * _factor(part) for part in parts], axis=0)
            named = bool(column.heading.stem - lexicon.ALL_KINDS)
            if not (column.values * _factor(column) < 0.98 * held).any() and (len(parts) > 1 or not named):
                self.verdicts.refuse(
                    column, "may be a total that holds other columns, though it is not their sum"
                )

    def outsized(self) -> None:
        """Effort follows the catch, and is often counted in far larger numbers."""
        for column in self._open() if self.table == "catch" else ():
            gears = all(other.heading.has(lexicon.GEARS) for other in self.series if other is not column)
            if gears and not column.heading.unit and not column.heading.has(lexicon.KNOWN):
                total = self._sum_without(column)[0]
                if (column.values > 4 * total).all() and patterns.correlation(column.values, total) > 0.8:
                    self.verdicts.refuse(
                        column,
                        "names no gear, and follows the gears' catch at many times its size, as effort would",
                    )

    def attendants(self) -> None:
        """What often follows an index: its error, or the number or the weight of its samples."""
        for before, column in pairwise(self.series):
            heading = column.heading
            if not column.is_open or heading.concepts:
                continue
            measured = heading.unit or heading.has(lexicon.WEIGHT)
            paired = (np.isfinite(column.values) == np.isfinite(before.values)).all()
            small = np.nanmax(column.values) < min(0.6, np.nanmin(before.values))
            if measured and not before.heading.unit and heading.stem in (frozenset(), before.heading.stem):
                self.verdicts.refuse(column, f"may be the size of the samples behind {before.label}")
            elif (
                paired
                and small
                and not heading.has(lexicon.KNOWN)
                and patterns.correlation(column.values, before.values) < 0.3
            ):
                self.verdicts.doubt(column, f"is of the size of a CV, and does not follow {before.label}")

    def running_totals(self) -> None:
        for column in self._open():
            others = self._near(column, self.series)
            source = next((o for o in others if patterns.is_running_total(column.values, o.values)), None)
            if source:
                self.verdicts.leave_out(column, f"the running total of {source.label}")
            elif patterns.is_running_total(column.values, *self._sum_without(column)):
                self.verdicts.leave_out(column, "the running total of the other columns")

    def same_names(self) -> None:
        """One fleet in two units, or in two versions, as "Landings" and "Catch" are."""
        if self.table != "catch":
            return
        for first, second in combinations(self.series, 2):
            both = (first.values > 0) & (second.values > 0)
            if first.heading.stem != second.heading.stem or "ignore" in (first.role, second.role):
                continue
            kept, other = (
                (second, first) if _kind(first) == "thousand_fish" != _kind(second) else (first, second)
            )
            kept, other = (other, kept) if other.chosen else (kept, other)
            if first.heading.text == second.heading.text or other.chosen or not both.any():
                continue
            covered = not ((other.values > 0) & ~np.isfinite(kept.values)).any()
            slack = 2 * max(patterns.rounding(each.values) * _factor(each) for each in (kept, other))
            one, two = (each.values[both] * _factor(each) for each in (kept, other))
            same = np.allclose(one, two, 0.002, slack)
            units = {_kind(kept), _kind(other)}
            if covered and (len(units - {""}) > 1 or (same and _factor(kept) != _factor(other))):
                self.verdicts.leave_out(other, f"the catch of {kept.label} in other units")
            else:
                self.verdicts.refuse(other, f"may be the same catch as {kept.label}")

    def multiples(self) -> None:
        for column in self._open():
            series = self.series
            earlier = [
                o for o in self._near(column, series) if o.chosen or series.index(o) < series.index(column)
            ]
            sources = [(other.label, other.values, other) for other in earlier]
            if len(series) > 2 and self.table != "indices":
                sources.append(("the total of the others", self._sum_without(column)[0], column))
            for label, values, other in sources:
                if factor := patterns.multiple(column.values, values):
                    why = f"is {factor:.4g} times {label} in every year"
                    harmless = self.table != "indices" and _may_be_shared_out(column, other, factor)
                    (self.verdicts.doubt if harmless else self.verdicts.refuse)(column, why)
                    break

    def derived(self) -> None:
        for column in self._open():
            if why := next(self._derivations(column), ""):
                self.verdicts.refuse(column, why)

    def _derivations(self, column: Column) -> Iterator[str]:
        others = self._near(column, self.series)
        with np.errstate(all="ignore"):
            for other in others:
                for logs in (np.log(other.values), np.log10(other.values)):
                    if patterns.equal(
                        column.values, logs, np.nan_to_num(patterns.rounding(other.values) / other.values)
                    ):
                        yield f"is the logarithm of {other.label}"
                if patterns.is_smoothed(column.values, other.values):
                    yield f"is a lagged copy or a moving mean of {other.label}"
            table = np.array([other.values for other in others])
            count = np.isfinite(table).sum(axis=0)
            means = np.where(count > 1, np.nansum(table, axis=0) / count, np.nan)
            if len(others) > 1 and patterns.equal(column.values, means, patterns.rounding(table)):
                yield f"is the mean of {_listed(others)}"

    def products(self) -> None:
        """Catch, effort and CPUE; or catch, price and value; or a fleet, its share and the total."""
        for column in self._open():
            known = [(other.label, other.values, other) for other in self._near(column, self.columns, 4)]
            if len(self.series) > 2:
                known.append(("the total of the others", self._sum_without(column)[0], column))
            for (one, first, owner), (other, second, partner) in combinations(known, 2):
                # Beside two columns that are left out, it is the one that the table is about.
                if not any(each.role == "series" for each in (owner, partner)):
                    continue
                if patterns.are_factors(column.values, first, second) and not self._is_plainly_series(column):
                    self.verdicts.refuse(
                        column, f"follows from {one} and {other}, by multiplying or dividing"
                    )
                    break

    def _is_plainly_series(self, column: Column) -> bool:
        concepts = column.heading.concepts
        return "index" in concepts if self.table == "indices" else "catch" in concepts

    def intervals(self) -> None:
        series = self.series
        for start in range(len(series) - 2):
            trio = series[start : start + 3]
            for low, centre, high in permutations(trio):
                if low.is_open and high.is_open and centre.role == "series":
                    shape = patterns.interval(low.values, centre.values, high.values)
                    for column in (low, high) if shape else ():
                        why = f"may be a limit of an interval around {centre.label}"
                        (self.verdicts.refuse if shape == "even" else self.verdicts.doubt)(column, why)


def _may_be_shared_out(column: Column, other: Column, factor: float) -> bool:
    """Whether a catch may have been set at a fixed share of another, as discards often are."""
    converts = any(
        isclose(size, each, rel_tol=0.005) for each in _CONVERSIONS for size in (factor, 1 / factor)
    )
    if (converts and factor != 1) or len({_kind(column), _kind(other)} - {""}) > 1:
        return False
    names = [each.heading.has(lexicon.GEARS | lexicon.UNLANDED) for each in (column, other)]
    distinct = not (column.heading.stem & other.heading.stem) or other is column
    unlanded = any(each.heading.has(lexicon.UNLANDED) for each in (column, other))
    return unlanded or (distinct and (all(names) or (factor < 1 and bool(column.heading.stem))))
