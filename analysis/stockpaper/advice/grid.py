"""What a grid of runs says as a whole."""

from collections.abc import Mapping, Sequence
from statistics import NormalDist

import numpy as np
import pandas as pd

from stockpaper.advice.status import QUADRANTS, Status, log_sd, quadrant, status
from stockpaper.errors import FitError
from stockpaper.fitting.result import LEVEL, MSY_RATIOS, Estimate, Result, status_ratios
from stockpaper.runs.plan import PlannedRun

_TAILS = ((1 - LEVEL) / 2, 0.5, (1 + LEVEL) / 2)


def cell_table(cells: Sequence[PlannedRun], results: Mapping[str, Result]) -> pd.DataFrame:
    """A row for each cell that converged, indexed by run: `weight`, `quadrant` and each quantity."""
    used = [cell for cell in cells if results[cell.id].converged]
    if not used:
        first = results[cells[0].id]
        raise FitError(f"No run of the grid converged. The first, {first.id}: {' '.join(first.problems)}")
    rows = [{name: value.estimate for name, value in results[cell.id].quantities.items()} for cell in used]
    table = pd.DataFrame(rows, index=[cell.id for cell in used])
    table["weight"] = [cell.weight for cell in used]
    ratios = np.array([[row[name] for name in status_ratios(row)] for row in rows])
    table["quadrant"] = quadrant(*ratios.T)
    return table


def other_optima(table: pd.DataFrame, results: Mapping[str, Result]) -> pd.DataFrame:
    """For each cell: whether a second optimum was `found`, if it is `better`, and the best's `quadrant`."""
    names = ["other_objective", *(f"other_{name}" for name in status_ratios(table))]
    rows = pd.DataFrame([results[run].diagnostics for run in table.index], table.index, names, float)
    excess, b, f = (rows[name] for name in names)
    best = table["quadrant"].mask(excess < 0, quadrant(b.to_numpy(), f.to_numpy()))
    return pd.DataFrame({"found": excess.notna(), "better": excess < 0, "quadrant": best})


def quadrant_shares(table: pd.DataFrame) -> dict[str, float]:
    """The unweighted share of cells whose estimate lies in each quadrant. These are not probabilities."""
    counts = np.bincount(table["quadrant"], minlength=len(QUADRANTS))
    return dict(zip(QUADRANTS, (counts / max(counts.sum(), 1)).tolist(), strict=True))


def spread(values: pd.Series) -> tuple[float, float, float]:
    """The 5th, 50th and 95th percentiles of the cells' estimates."""
    lower, median, upper = values.quantile(list(_TAILS))
    return lower, median, upper


def ensemble_status(table: pd.DataFrame, results: Mapping[str, Result]) -> Status:
    """Structural and estimation uncertainty together: the weighted mixture of the cells' distributions."""
    members = [results[name] for name in table.index]
    weights = table["weight"].to_numpy() / table["weight"].sum()
    each = [status(member) for member in members]
    shares, margins = weights @ np.array([list(one.quadrants.values()) for one in each]), None
    if not all(one.has_quadrants for one in each):
        overfished, overfishing = weights @ np.array([[one.p_overfished, one.p_overfishing] for one in each])
        margins = float(overfished), float(overfishing)
    b, f = (_mixture(members, weights, [name] * len(members)) for name in MSY_RATIOS)
    own, chosen = [status_ratios(member.quantities) for member in members], None
    if set(own) != {MSY_RATIOS}:
        b_names, f_names = zip(*own, strict=True)
        chosen = _mixture(members, weights, b_names), _mixture(members, weights, f_names)
    return Status(b, f, dict(zip(QUADRANTS, shares.tolist(), strict=True)), chosen, margins)


def _mixture(
    members: Sequence[Result], weights: np.ndarray, names: Sequence[str], points: int = 400
) -> Estimate:
    """Represent each member by equally spaced quantiles, so that no random number is needed."""
    levels = (np.arange(points) + 0.5) / points
    scores = np.array([NormalDist().inv_cdf(level) for level in levels])

    def quantiles(member: Result, name: str) -> np.ndarray:
        if name in member.draws:
            return np.asarray(np.quantile(member.draws[name], levels))
        value = member.quantities[name]
        return np.asarray(value.estimate * np.exp(log_sd(value) * scores))

    values = np.concatenate(list(map(quantiles, members, names)))
    if np.isnan(
        values
    ).any():  # some member has no error, so the mixture has only the median of the estimates
        values = np.array(
            [member.quantities[name].estimate for member, name in zip(members, names, strict=True)]
        )
        even = np.allclose(weights, weights[0])
        centre = (
            np.median(values) if even else np.quantile(values, 0.5, weights=weights, method="inverted_cdf")
        )
        return Estimate(float(centre), np.nan, np.nan, np.nan, float(weights @ values))
    shares = np.repeat(weights / points, points)
    lower, median, upper = np.quantile(values, _TAILS, weights=shares, method="inverted_cdf")
    mean = float(shares @ values)
    return Estimate(median, float(np.sqrt(shares @ (values - mean) ** 2)), lower, upper, mean)


def most_influential(cells: Sequence[PlannedRun], table: pd.DataFrame, name: str) -> pd.Series:
    """For each axis, the range of its options' medians of a quantity, largest first."""
    options = pd.DataFrame([cell.options for cell in cells], index=[cell.id for cell in cells]).loc[
        table.index
    ]
    medians = {axis: table[name].groupby(options[axis]).median() for axis in options}
    ranges = pd.Series({axis: values.max() - values.min() for axis, values in medians.items()})
    return ranges.sort_values(ascending=False, kind="stable")
