"""Years as the paper writes them: 2011, or 2011/12 where the catch has split years.

A kernel renders one paper, and its `Paper` sets the labels for the prose, the tables and the axes.
"""

from numbers import Integral

from stockpaper.inputs.years import YearLabels

_labels = YearLabels()


def use(labels: YearLabels) -> None:
    global _labels
    _labels = labels


def current() -> YearLabels:
    return _labels


def label(year: object) -> str:
    """Anything but a year, such as the subscript 0 or MSY, is kept as it is."""
    return _labels(int(year)) if isinstance(year, Integral) and int(year) >= 1000 else str(year)


class SplitYear(int):
    """A year that counts as its number, and prints as its label."""

    def __str__(self) -> str:
        return _labels(self)

    def __format__(self, form: str) -> str:
        return format(int(self), form) if form else str(self)

    def __add__(self, years: int) -> int:
        total = int(self) + years
        return SplitYear(total) if type(years) is int else total

    def __sub__(self, years: int) -> int:
        rest = int(self) - years
        return SplitYear(rest) if type(years) is int and years < 1000 else rest

    def _repr_markdown_(self) -> str:
        return str(self)
