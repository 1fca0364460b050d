"""The units and the label of an axis that shows the stock."""

from collections.abc import Sequence

from stockpaper.fitting.result import Result
from stockpaper.report.kit import words
from stockpaper.report.kit.terms import Terms, Units
from stockpaper.report.kit.text import plot_text


def stock_units(terms: Terms, results: Sequence[Result]) -> Units:
    return terms.units(max(run.series[terms.series]["estimate"].max() for run in results))


def stock_axis(terms: Terms, units: Units) -> str:
    return plot_text(f"{words.capital(terms.stock)} ({units.name})")
