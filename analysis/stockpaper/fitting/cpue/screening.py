"""Choose the rows that a model is fitted to, and count the others by reason."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from stockpaper.errors import InputError
from stockpaper.inputs.records.expressions import Expression
from stockpaper.inputs.records.headings import names_trip
from stockpaper.inputs.records.table import YEAR, Records
from stockpaper.inputs.settings.cpue import ReportingRate

CATCH, EFFORT = "(catch)", "(effort)"
"""Names in a `Sieve`, beside the year's and the variables'."""


@dataclass(eq=False)
class Sieve:
    """Rows, with the arrays that have been worked out for them. A row counts under its first reason."""

    records: Records
    arrays: dict[str, np.ndarray | pd.Categorical] = field(default_factory=dict)
    dropped: list[tuple[str, int]] = field(default_factory=list)

    @classmethod
    def of(cls, records: Records) -> "Sieve":
        sieve = cls(records.take(~records.is_blank()))
        sieve.drop(sieve.records.is_remark(), "A total, a note or the header again")
        return sieve

    def __getitem__(self, name: str) -> np.ndarray:
        return np.asarray(self.arrays[name])

    def copy(self) -> "Sieve":
        """As it is now. The two share their arrays, which nothing changes."""
        return Sieve(self.records, dict(self.arrays), list(self.dropped))

    def part(self, chosen: np.ndarray) -> "Sieve":
        arrays = {name: values[chosen] for name, values in self.arrays.items()}
        return Sieve(self.records.take(chosen), arrays, list(self.dropped))

    def drop(self, unwanted: np.ndarray, reason: str, listed: bool = False) -> None:
        """A `listed` reason is one that the user chose, and is counted although it may take no row."""
        if unwanted.all():
            raise InputError(f"{self.records.name} has no row left. The last to go: {reason}.")
        if unwanted.any() or listed:
            self.dropped.append((reason, int(unwanted.sum())))
        if unwanted.any():
            kept = self.part(~unwanted)
            self.records, self.arrays = kept.records, kept.arrays

    def keep(self, conditions: Iterable[str]) -> None:
        for text in conditions:
            self.drop(~Expression.parse(text).holds(self.records), f"Does not meet {text}", listed=True)

    def until(self, year: int | None) -> None:
        self.arrays[YEAR] = self.records.numbers(YEAR)
        if year is not None:
            self.drop(self[YEAR] > year, f"After {year}, the terminal year")


def amounts(records: Records, text: str) -> np.ndarray:
    """A column by its heading, whatever that holds; or else arithmetic on columns."""
    is_sum = any(sign in text for sign in "+*/`") and text not in records.headings
    return Expression.parse(text).numbers(records) if is_sum else records.numbers(text)


def check_effort(records: Records, effort: np.ndarray, name: str, zero: bool = False) -> None:
    wrong = np.isinf(effort) | (effort < 0 if zero else effort <= 0)
    if wrong.any():
        column = name if name.isidentifier() or any(sign in name for sign in "+*/`") else f"`{name}`"
        raise InputError(
            f"{records.at(wrong)}: the effort, {name}, is {effort[wrong.argmax()]:g}, and must be above "
            "zero. "
            f'Mend it, or leave such rows out with `keep`: "{column} > 0".'
        )


def check_catch(records: Records, catch: np.ndarray, name: str) -> None:
    if (wrong := (catch < 0) | np.isinf(catch)).any():
        raise InputError(
            f"{records.at(wrong)}: the catch, {name}, is {catch[wrong.argmax()]:g}, and must be zero or "
            "more. Mend it, or leave the cell empty if it is not known."
        )


def reporting_rates(records: Records, rule: ReportingRate, catch: np.ndarray) -> np.ndarray:
    """For each row, the share of its trip's sets that have a catch; NaN if its trip is not known."""
    groups = [records.levels(name).codes for name in rule.by]
    unknown = (np.array(groups) < 0).any(axis=0)
    if records.vessel_column:  # two vessels may number their trips alike
        groups.append(records.levels(records.vessel_column).codes)
    if any(map(names_trip, rule.by)):
        years = pd.Series(records.numbers(YEAR)).groupby(groups)
        if ((years.transform("max") - years.transform("min"))[~unknown] > 1).mean() > 0.5:
            raise InputError(
                f"{records.name}: most trips would last for years, so their numbers are used again. Name "
                f"what else tells them apart in `reporting_rate`, as in `by: [{rule.by[0]}, vessel, year]`."
            )
    reported = (amounts(records, rule.of) if rule.of else catch) > 0
    return np.where(unknown, np.nan, pd.Series(reported).groupby(groups).transform("mean"))


def is_reliable(rates: np.ndarray, rule: ReportingRate) -> np.ndarray:
    rates = np.round(rates, 12)
    return rates >= rule.at_least if rule.at_least is not None else rates > rule.above


def unreliable_reason(rule: ReportingRate) -> str:
    limit = f"below {100 * rule.at_least:g}%" if rule.at_least else f"of {100 * (rule.above or 0):g}% or less"
    return f"A reporting rate {limit}, by {' and '.join(rule.by)}"


def digests(sieve: Sieve) -> pd.Series:
    """For each year, a hash of the values that are used, whatever the file's format and the order of rows."""
    return row_hashes(sieve).groupby(sieve[YEAR].astype(int)).sum().map(lambda total: f"{total:016x}"[:12])


def row_hashes(sieve: Sieve) -> pd.Series:
    def stable(values: np.ndarray | pd.Categorical) -> np.ndarray | pd.Categorical:
        # Processors round a logarithm differently, but only in digits that this drops.
        return values if isinstance(values, pd.Categorical) else values.astype(np.float32) + np.float32(0)

    frame = pd.DataFrame({name: stable(values) for name, values in sieve.arrays.items()})
    return pd.util.hash_pandas_object(frame, index=False)
