"""What stands in a column of years: years, split years, fractions of years, quarters, months and dates."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from stockpaper.inputs.tables.units import folded
from stockpaper.inputs.tables.vocabulary import Cell, as_text, as_year
from stockpaper.inputs.years import YearLabels

_MONTHS = [
    re.compile(names)
    for names in (
        "jan(uary|v|vier|eiro)?|ene(ro)?",
        "feb(ruary|rero)?|fev(r|rier|ereiro)?",
        "mar(ch|zo|s|co)?",
        "apr(il)?|a[bv]r(il)?",
        "may|mayo|maio?",
        "jun(e|io|ho)?|juin",
        "jul(y|io|ho)?|juil(let)?",
        "aug(ust)?|ago(sto)?|aout",
        "sep(t|tember|tiembre|tembre)?|set(embro)?",
        "oct(ober|ubre|obre)?|out(ubro)?",
        "nov(ember|iembre|embre|embro)?",
        "dec(ember|embre)?|dic(iembre)?|dez(embro)?",
    )
]
_YEAR = r"(?P<year>[12][0-9]{3})"
_SPLIT = re.compile(
    rf"(?:fy ?)?{_YEAR} ?(?P<mark>[-/–—_]) ?(?P<next>[0-9]{{4}}|[0-9]{{1,2}})(?:年度?|年?漁期)?"
)
_PROVISIONAL = re.compile(r"(?<=[0-9]) ?([*†‡]+|\(?(\*+|p|pre(lim(inary)?)?\.?|prov(isional)?\.?)\)?)$")
_TIME = r"(?:[ t][0-9:.]+z?)?"
_DATE = re.compile(rf"{_YEAR}[-/.年](?P<month>[0-9]{{1,2}})[-/.月](?P<day>[0-9]{{1,2}})日?{_TIME}")
_DAY_OR_MONTH_FIRST = re.compile(rf"([0-9]{{1,2}})[-/.]([0-9]{{1,2}})[-/.]{_YEAR}{_TIME}")
_WITH_PART = (
    re.compile(rf"{_YEAR}(?:[-/_ 年]+|[.:]?(?=[a-z]))(?P<part>\w+)"),
    re.compile(rf"(?:[0-9]{{1,2}}[- ](?=[a-z]{{3}}))?(?P<part>\w+)\.?[-/_ ]+{_YEAR}"),
)


@dataclass(frozen=True)
class Period:
    year: int
    """Of a split year, the first."""
    part: str = ""
    """Tells it from the other periods of its year."""
    month: float | None = None
    """From 1 (1 January) to 13."""
    labels: YearLabels | None = None
    """How a split year is written."""
    fraction: bool = False


def month_of(cell: Cell, kind: str) -> float | None:
    """The month of a cell in a column of the `kind` month, quarter or season. A quarter is at its middle."""
    text = folded(as_text(cell)).strip(". ")
    quarter = re.fullmatch(r"(?:q|t|qtr|quarter|trim|第) ?([1-4])(?:四半期)?|([1-4]) ?[qt]", text)
    if quarter or (kind == "quarter" and text in ("1", "2", "3", "4")):
        return 3 * int(re.sub("[^0-9]", "", text)) - 0.5
    if kind == "month" and (number := re.fullmatch("m?(0?[1-9]|1[0-2])月?", text)):
        return float(number[1])
    return next((float(at) for at, names in enumerate(_MONTHS, 1) if names.fullmatch(text)), None)


def _text(cell: Cell) -> str:
    return _PROVISIONAL.sub("", unicodedata.normalize("NFKC", as_text(cell)[:40]).casefold())


def is_provisional(cell: Cell) -> bool:
    """Whether a year is marked, as "2023*" is."""
    return bool(_PROVISIONAL.search(as_text(cell).casefold()))


def _split(text: str) -> Period | None:
    found = _SPLIT.fullmatch(text)
    if found and str(int(found["year"]) + 1).endswith(found["next"]):
        mark = {"_": "/", "—": "–"}.get(found["mark"], found["mark"])
        return Period(int(found["year"]), labels=YearLabels(mark, 4 if len(found["next"]) == 4 else 2))
    return None


def _within_year(text: str, day_first: bool | None) -> Period | None:
    if found := re.fullmatch(rf"{_YEAR}[.,]([0-9]+)", text):
        share = float(f"0.{found[2]}")
        # Three decimals cannot hold a twelfth.
        month = round(12 * share) if abs(12 * share - round(12 * share)) < 0.05 else 12 * share
        return Period(int(found["year"]), f"{share:g}", min(round(1 + month, 4), 12.99), fraction=True)
    if (found := _DATE.fullmatch(text)) and 1 <= int(found["month"]) <= 12:
        return Period(int(found["year"]), f"{int(found['month'])}-{int(found['day'])}", int(found["month"]))
    if (found := _DAY_OR_MONTH_FIRST.fullmatch(text)) and 1 <= min(int(found[1]), int(found[2])) <= 12:
        one, other = int(found[1]), int(found[2])
        known = (day_first is not None or one == other) and 1 <= (other if day_first else one) <= 12
        return Period(int(found["year"]), f"{one}-{other}", (other if day_first else one) if known else None)
    for pattern in _WITH_PART:
        if (found := pattern.fullmatch(text)) and (when := month_of(found["part"], "month")):
            return Period(int(found["year"]), f"{when:g}", when)
    return None


@lru_cache(maxsize=4096)
def as_period(cell: Cell, day_first: bool | None = None) -> Period | None:
    """The cell, taken alone."""
    text = _text(cell)
    if (year := as_year(re.sub(r"^fy ?|年度?$|年?漁期$", "", text))) is not None:
        return Period(year)
    return _split(text) or _within_year(text, day_first)


def read_periods(cells: Iterable[Cell]) -> dict[Cell, Period | None]:
    """Each cell of a column, in the light of the others: they tell the season 2011-12 from a December."""
    texts = {cell: _text(cell) for cell in cells}
    dates = [found for text in texts.values() if (found := _DAY_OR_MONTH_FIRST.fullmatch(text))]
    orders = {int(found[1]) > 12 for found in dates if max(int(found[1]), int(found[2])) > 12}
    day_first = orders.pop() if len(orders) == 1 else None
    periods = {cell: as_period(cell, day_first) for cell in texts}
    split = [cell for cell, period in periods.items() if period and period.labels]
    months = [cell for cell, text in texts.items() if _SPLIT.fullmatch(text) and cell not in split]
    if len(months) >= max(len(split), 1):
        return periods | {cell: _within_year(texts[cell], None) for cell in split}
    if split:
        periods |= dict.fromkeys(months)
        for cell, text in texts.items():  # a spreadsheet takes 2011/12 for 1 December 2011
            date = _DATE.fullmatch(text)
            if date and int(date["day"]) == 1 and (int(date["year"]) + 1) % 100 == int(date["month"]):
                periods[cell] = Period(int(date["year"]), labels=getattr(periods[split[0]], "labels", None))
    return periods
