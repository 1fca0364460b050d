"""Numbers and status in words. Every function returns Markdown."""

import re
from collections.abc import Iterable, Sequence
from math import floor, isfinite, log10

from stockpaper.advice.status import Status
from stockpaper.fitting.result import LEVEL, Estimate
from stockpaper.report.kit import calendar
from stockpaper.report.kit.terms import Terms, Units
from stockpaper.report.kit.text import escape

_SMALL = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")

# The calibrated language of the IPCC (Mastrandrea et al. 2010), by the probability that each term exceeds.
LIKELIHOODS = (
    (0.99, "virtually certain"),
    (0.90, "very likely"),
    (0.66, "likely"),
    (0.33, "about as likely as not"),
    (0.10, "unlikely"),
    (0.01, "very unlikely"),
    (-1.0, "exceptionally unlikely"),
)
INTERVAL = f"{LEVEL:.0%}"


def number(value: float, figures: int = 3) -> str:
    """Round to significant figures, with thousands separators and a true minus sign."""
    if not isfinite(value):
        return "–"
    if value == 0:
        return "0"
    rounded = float(f"{value:.{figures - 1}e}")
    decimals = max(figures - 1 - floor(log10(abs(rounded))), 0)
    if decimals > 6:
        mantissa, exponent = f"{value:.{figures - 1}e}".split("e")
        return f"{mantissa}e{int(exponent)}".replace("-", "−")
    return f"{rounded:,.{decimals}f}".replace("-", "−")


def amount(value: float, units: str) -> str:
    """For instance "559,000 t", but "270 million pups" for 270,000 thousand."""
    shown = Units.readable(units, value) if units.startswith("thousand ") else Units(units)
    return f"{number(value / shown.scale)}\u00a0{escape(shown.name)}"


def stock_size(value: float, terms: Terms) -> str:
    """An `amount` of the stock, in the paper's one unit for it if there is one."""
    if (shown := terms.shown_in) is None:
        return amount(value, terms.stock_units)
    return f"{number(value / shown.scale)}\u00a0{escape(shown.name)}"


def catch(value: float, largest: float) -> str:
    """A catch among others up to `largest`. That of a stock which has died out is 0, and not 1.55e−6."""
    return number(value if value >= 5e-4 * largest else 0)


def beside(value: float, limits: Iterable[float], decimals: int = 2) -> str:
    """With more decimals where these would show a value as the limit that it lies on one side of."""
    limits = [limit for limit in limits if limit != value]
    places = next((at for at in range(decimals, 7) if round(value, at) not in limits), decimals)
    return fixed(value, places)


def fixed(value: float, decimals: int = 2) -> str:
    if not isfinite(value):
        return "–"
    return f"{round(value, decimals) + 0.0:,.{decimals}f}".replace("-", "−")


def ratio(value: float) -> str:
    """Two decimals, or more where two would hide which side of 1 a ratio is on."""
    decimals = next((places for places in (2, 3, 4) if round(value, places) != 1), 2)
    return fixed(value, decimals)


def percent(share: float) -> str:
    return "–" if not isfinite(share) else f"{fixed(100 * share, 0)}%"


def probability(value: float) -> str:
    """A percentage that never claims certainty."""
    if value > 0.99:
        return "above 99%"
    return "below 1%" if value < 0.01 else percent(value)


def likelihood(value: float) -> str:
    return next(term for threshold, term in LIKELIHOODS if value > threshold)


def with_interval(value: Estimate, units: str = "", is_ratio: bool = False) -> str:
    """For instance "80,200 t (90% interval 22,700 to 138,000)"."""
    show = ratio if is_ratio else number
    estimate = f"{show(value.estimate)}\u00a0{units}" if units else show(value.estimate)
    if not isfinite(value.lower):
        return estimate
    return (
        f"{estimate} ({INTERVAL} interval "
        f"{lower_limit(value.lower) if is_ratio and value.lower < 0.005 else show(value.lower)} to "
        f"{show(value.upper)})"
    )


def lower_limit(value: float) -> str:
    """Of a ratio's interval, which never shows as zero."""
    return fixed(value) if value >= 0.005 else number(value, 1)


def interval(lower: float, upper: float) -> str | None:
    """Of a ratio, in a table; None if it has none."""
    return f"{lower_limit(lower)} to {fixed(upper)}" if isfinite(lower) else None


def years(span: Sequence[int]) -> str:
    first, last = int(span[0]), int(span[-1])
    label = calendar.current()
    joint = "–" if label.mark in ("", "/") else " to "
    return label(first) if first == last else f"{label(first)}{joint}{label(last)}"


def spells(listed: Sequence[int]) -> str:
    """For instance "1981–1990 and 1993"."""
    starts = [year for year in listed if year - 1 not in listed]
    ends = [year for year in listed if year + 1 not in listed]
    return listing(years(span) for span in zip(starts, ends, strict=True))


def share_of(part: int, total: int) -> str:
    """The number in words, or "none", or "all"."""
    return "none" if part == 0 else "all" if part == total else count(part)


def count(many: int, singular: str = "", plural: str = "") -> str:
    """For instance "one index", "three indices" or "540 runs"."""
    word = _SMALL[many] if many < len(_SMALL) else f"{many:,}"
    noun = singular if many == 1 else plural or f"{singular}s"
    return f"{word} {noun}" if singular else word


def listing(items: Iterable[str], last: str = "and") -> str:
    names = list(items)
    return f"{', '.join(names[:-1])} {last} {names[-1]}" if len(names) > 1 else "".join(names)


def parameter_name(name: str) -> str:
    """A dotted path as plain words. The point in the position of a knot stays."""
    return re.sub(
        r"((?:values|breakpoints)\.\d+\.(?=\d))|\.",
        lambda found: (found[1] or " ").replace(".", " ", 1),
        name,
    )


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def verdict(status: Status) -> str:
    """What the central estimates say, as a clause."""
    if not all(isfinite(value.estimate) for value in status.ratios):
        return "the status is not known"
    biomass = "overfished" if status.overfished else "not overfished"
    fishing = "occurring" if status.overfishing else "not occurring"
    joint = "and" if status.overfished == status.overfishing else "but"
    return f"the stock was {biomass}, {joint} overfishing was {fishing}"
