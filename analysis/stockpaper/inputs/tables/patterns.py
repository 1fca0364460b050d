"""Arithmetic that ties one series to others. Independent fleets and indices have none, beyond chance.

A series is an array with a value for each row or year, and NaN where it has none. Each test allows for the
rounding that the numbers show, and asks for enough distinct values that chance is no explanation.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import combinations, product

import numpy as np

FEWEST = 5
"""Distinct values, for a pattern to count."""
_WIDEST_SEARCH = 8
"""With more smaller series than this, only neighbours are tried as the parts of a sum."""


def rounding(values: np.ndarray) -> float:
    """Half of the last digit that the numbers show."""
    return _rounding(np.asarray(values, dtype=float).tobytes())


@lru_cache(maxsize=2048)
def _rounding(content: bytes) -> float:
    values = np.frombuffer(content)
    steps = 10.0 ** -np.arange(7)
    counts = values[np.isfinite(values), None] / steps
    whole = (np.abs(counts - np.round(counts)) <= 1e-6).all(axis=0)
    return float(steps[whole.argmax()] / 2) if whole.any() else 0


def _varied(values: np.ndarray, slack: float | np.ndarray, fewest: int = FEWEST) -> bool:
    """Whether the values change by far more than their rounding."""
    return len(np.unique(values)) >= fewest and bool(np.ptp(values) > 12 * np.median(slack))


def equal(values: np.ndarray, expected: np.ndarray, slack: float | np.ndarray = 0) -> bool:
    allowed = rounding(values) + slack + 1e-9 * np.abs(values)
    if (np.abs(values - expected) > allowed).any():
        return False
    both = np.isfinite(values) & np.isfinite(expected)
    return bool(2 * both.sum() > np.isfinite(values).sum()) and _varied(values[both], allowed[both])


def _groups(position: int, able: list[int]) -> Iterator[tuple[int, ...]]:
    """The sets of `able` series that the one at `position` may be the total of, the likeliest first."""
    before, after = [at for at in able if at < position], [at for at in able if at > position]
    found = [tuple(able)]
    found += [tuple(before[-size:]) for size in range(2, min(len(before), 40) + 1)]
    found += [tuple(after[:size]) for size in range(2, min(len(after), 40) + 1)]
    if len(able) <= _WIDEST_SEARCH:
        found += [group for size in range(2, len(able)) for group in combinations(able, size)]
    yield from (group for group in dict.fromkeys(found) if len(group) > 1)


def find_sum(
    table: np.ndarray, position: int, steps: np.ndarray, fewest: int
) -> tuple[tuple[int, ...], bool] | None:
    """The rows of `table` that add up to the one at `position`, and whether they do so in every year.

    `steps` is the rounding of each row, and `fewest` the number of distinct totals that must bear it out.
    """
    total, filled = table[position], np.nan_to_num(table)
    given = np.isfinite(total)
    within = 3 * (filled > total + steps.max()).sum(axis=1) <= given.sum()
    able = [at for at in range(len(table)) if at != position and within[at] and filled[at][given].any()]
    nearly = None
    for group in _groups(position, able):
        parts = filled[list(group)]
        slack = steps[position] + steps[list(group)].sum() + 1e-9 * np.abs(total)
        known = given & np.isfinite(table[list(group)]).any(axis=0)
        agrees = known & (np.abs(total - parts.sum(axis=0)) <= slack)
        if 3 * agrees.sum() < 2 * known.sum():
            continue
        # Unless the sum is exact, a year tells nothing without two parts that stand clear of the rounding.
        clear = 0 if np.allclose(total[known], parts.sum(axis=0)[known], 1e-9) else 2 * slack
        telling = agrees & ((parts > clear).sum(axis=0) > 1)
        distinct = len(np.unique(total[telling]))
        if distinct >= fewest and agrees.sum() == known.sum():
            return group, True
        if distinct >= FEWEST and nearly is None:
            nearly = group, False
    return nearly


def _sides(count: int) -> np.ndarray:
    """Ways to put series on one side (1), on the other (-1) or aside. Of many, only neighbours are tried."""
    if count <= _WIDEST_SEARCH:
        return np.array(list(product((0, 1, -1), repeat=count)))
    edges = [*combinations(range(count + 1), 3)] if count <= 40 else [(0, at, count) for at in range(count)]
    start, middle, end = np.array(edges).T[:, :, None]
    at = np.arange(count)
    return ((start <= at) & (at < middle)) * 1 - ((middle <= at) & (at < end))


def equal_sums(table: np.ndarray, steps: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    """Two groups of rows with one sum in every year, as one catch has by gear and by area."""
    filled, sides = np.nan_to_num(table), _sides(len(table))
    sides = sides[np.minimum((sides > 0).sum(axis=1), (sides < 0).sum(axis=1)) > 1]
    slack = np.abs(sides) @ steps + 1e-9 * filled.max()
    for at in np.flatnonzero((np.abs(sides @ filled) <= slack[:, None]).all(axis=1)):
        one, other = np.flatnonzero(sides[at] > 0), np.flatnonzero(sides[at] < 0)
        needed = (filled[[*one, *other]].max(axis=1) > 2 * slack[at]).all()
        shared_out = any(multiple(table[a], table[b]) for a in one for b in other)
        if needed and not shared_out and _varied(filled[one].sum(axis=0), slack[at]):
            return one, other
    return None


def is_revision(values: np.ndarray, other: np.ndarray) -> bool:
    """Whether two series that vary are the same in most years, or within a few percent in nearly all."""
    both = (values > 0) & (other > 0)
    values, other = values[both], other[both]
    same, near = values == other, np.abs(np.log(values / other)) < 0.03
    if len(values) < FEWEST or np.ptp(np.log(values)) < 0.5:
        return False
    return (same.mean() > 0.5 and _varied(values[same], rounding(values))) or (
        near.mean() >= 0.8 and _varied(values[near], rounding(values), 8)
    )


def multiple(values: np.ndarray, other: np.ndarray) -> float | None:
    """The constant that `other` is multiplied by to give `values`, if there is one."""
    both = np.isfinite(values) & np.isfinite(other)
    if both.sum() < FEWEST or other[both].sum() <= 0 or values[both].sum() <= 0:
        return None
    factor = float(values[both].sum() / other[both].sum())
    if np.abs(values - factor * other)[both].max() > 0.1 * values[both].max():
        return None
    slack = 1.5 * factor * rounding(other) + 0.5 * rounding(values)
    return factor if equal(values, factor * other, slack) else None


def are_factors(*series: np.ndarray) -> bool:
    """Whether one of three is the product of the others, at some scale, as catch is of effort and CPUE."""
    rows = np.array(series)
    rows = rows[:, (rows > 0).all(axis=0)]
    if rows.shape[1] < FEWEST:
        return False
    logs = np.log(rows)
    excess = 2 * logs - logs.sum(axis=0)
    spread = np.ptp(excess, axis=1)
    if spread.min() > 0.25 * np.ptp(logs, axis=1).min() or min(len(np.unique(row)) for row in rows) < FEWEST:
        return False
    slack = sum(rounding(row) / row for row in rows) + 1e-6
    best = excess[spread.argmin()]
    return bool((best - slack).max() <= (best + slack).min())


def is_running_total(values: np.ndarray, other: np.ndarray, slack: float = 0) -> bool:
    slack += rounding(values) + rounding(other)
    steps = values[1:] - values[:-1]
    rising, falling = not (steps < 0).any(), not (steps > 0).any()
    return (rising and equal(steps, other[1:], slack)) or (falling and equal(-steps, other[:-1], slack))


def is_smoothed(values: np.ndarray, other: np.ndarray) -> bool:
    """Whether `values` is `other` a row later, or its moving mean."""
    if len(values) < 8 or np.ptp(np.nan_to_num(np.diff(other, 2))) <= 8 * rounding(other):
        return False  # a straight line is its own mean
    padded = np.concatenate([[np.nan] * 6, other, [np.nan] * 6])
    for width, lags in ((1, [1]), (3, [0, -1]), (5, [0, -2])):
        means = np.convolve(padded, np.ones(width) / width)
        if any(equal(values, means[6 - lag : 6 - lag + len(other)]) for lag in lags):
            return True
    return False


def correlation(one: np.ndarray, other: np.ndarray) -> float:
    """NaN if there are too few values to tell, or one does not vary."""
    rows = np.array([one, other])[:, np.isfinite(one) & np.isfinite(other)]
    return float(np.corrcoef(rows)[0, 1]) if rows.shape[1] >= 8 and np.ptp(rows, axis=1).all() else np.nan


def is_counter(values: np.ndarray) -> bool:
    """Whether it goes up by one in each row."""
    whole = bool(np.isfinite(values).all() and (values % 1 == 0).all())
    enough = len(values) >= (FEWEST if whole and values.min() <= 1 else 8)
    return whole and enough and len(set(np.diff(values))) == 1 and abs(values[1] - values[0]) == 1


def is_constant(values: np.ndarray) -> bool:
    given = values[np.isfinite(values)]
    return len(given) >= FEWEST and bool(np.ptp(given) == 0)


def are_shares(rows: Sequence[np.ndarray]) -> bool:
    """Whether they vary, but add up to 1 or to 100 in every year."""
    total, slack = np.sum(rows, axis=0), sum(map(rounding, rows)) + 1e-6
    varied = all(len(np.unique(row)) >= 3 for row in rows) and len(total) >= FEWEST
    return varied and any(slack < whole / 20 and (np.abs(total - whole) <= slack).all() for whole in (1, 100))


def interval(low: np.ndarray, centre: np.ndarray, high: np.ndarray) -> str:
    """ "even" if the outer two lie equally far from the centre, "close" if they only follow it, or ""."""
    given = np.isfinite(low) & np.isfinite(centre) & np.isfinite(high)
    if given.sum() < max(FEWEST, 0.8 * np.isfinite(centre).sum()):
        return ""
    slack = rounding(low) + rounding(high) + 2 * rounding(centre)
    low, centre, high = low[given], centre[given], high[given]
    if not ((low < centre) & (centre < high) & (centre > 0)).all() or np.ptp(centre) == 0:
        return ""
    if (np.abs(high + low - 2 * centre) <= slack + 0.02 * (high - low)).all():
        return "even"
    if (low <= 0).any() or np.median(high / low) > 20:
        return ""
    above, below = np.log(high / centre), np.log(centre / low)
    if (np.abs(above - below) <= np.minimum(slack / low, 0.1) + 0.03 * (above + below)).all():
        return "even"
    lopsided = np.abs(above - below) / (above + below)
    return (
        "close" if lopsided.max() < 0.35 and max(above.std(), below.std()) < np.log(centre).std() / 2 else ""
    )


def has_cycle(values: np.ndarray, length: int) -> bool:
    """Whether a cycle of this length explains nearly all that a moving mean leaves of the logarithms."""
    if len(values) < 3 * length + (length < 12) * length or not (values > 0).all():
        return False
    logs = np.log(values)
    trend = np.convolve(logs, np.r_[0.5, np.ones(length - 1), 0.5] / length, "valid")
    rest = logs[length // 2 : -(length // 2)] - trend
    phases = np.arange(len(rest)) % length
    cycle = np.array([rest[phases == phase].mean() for phase in range(length)])[phases]
    return bool(rest.std() > 0.1 and (rest - cycle).var() < 0.2 * rest.var())
