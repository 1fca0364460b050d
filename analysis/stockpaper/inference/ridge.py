"""A change of variables under which a posterior with several optima along one parameter is nearly normal.

That parameter, the lead, is held at a series of values. At each, a Laplace approximation gives the mode and
the covariance of the rest, and the height of the lead's marginal. A standard normal point then maps to a
position: its first coordinate picks the lead through that marginal, and the others a step from the ridge.
A sampler in this space corrects all that the approximation misses, and has no valley to cross. This is a
transport map in the sense of Parno and Marzouk (2018).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import interpolate, special

import stockpaper.jax_setup  # noqa: F401

# isort: split
import jax.numpy as jnp

from stockpaper.inference.differences import Box, differences
from stockpaper.inference.maximum_likelihood import Gradient, minimise

DEPTH = 12.0
"""The ridge is followed until the log of the marginal has fallen by this much."""
REACH = 20.0
"""No coordinate is sought beyond plus or minus this."""
MOST_KNOTS = 96
_SCORES = np.linspace(-4, 4, 161)
_FLATTENING = 0.6
"""The map follows this power of the marginal, which leaves it room in the valleys and the tails."""


@dataclass(frozen=True)
class Knot:
    """The Laplace approximation at one value of the lead, which is the first coordinate."""

    position: np.ndarray
    hessian: np.ndarray
    """Of the rest."""
    factor: np.ndarray
    """The lower Cholesky factor of their covariance."""
    slope: np.ndarray
    """Of the whole position along the ridge, so its first element is one."""
    height: float
    """The log of the lead's marginal density, less a constant."""

    @property
    def lead(self) -> float:
        return float(self.position[0])


class Ridge(NamedTuple):
    """The map as arrays. Their first axis is the knots, and is padded so that sizes repeat."""

    leads: Any
    positions: Any
    slopes: Any
    factors: Any
    count: Any
    quantiles: Any
    """(2, score): the lead at each of `_SCORES`, and its derivative."""


def trace(gradient: Gradient, starts: Sequence[np.ndarray]) -> list[Knot]:
    """Knots in order, from one tail to the other. `gradient` is of the negative log density.

    The ridge is followed from the first start, and passes the leads of all the others.
    """
    first = _knot(gradient, starts[0], None)
    if first is None:
        return []
    knots = [first]
    for way in (-1, 1):
        last, step = first, 0.002
        farthest = max(way * start[0] for start in starts)
        while len(knots) < MOST_KNOTS * (0.6 if way < 0 else 1) and way * last.lead < REACH:
            guess = last.position + way * step * last.slope
            knot = _knot(gradient, guess, last.hessian)
            strain = (
                np.inf if knot is None else _strain(last, knot, guess, max(each.height for each in knots))
            )
            if strain > 2 and step > 2e-5:
                step /= min(strain, 4)
                continue
            if knot is None:
                break
            knots.append(last := knot)
            step = max(min(step * min(max(strain, 1e-9) ** -0.5, 2), 1.5), 2e-5)
            if last.height < max(each.height for each in knots) - DEPTH and way * last.lead > farthest:
                break
    return sorted(knots, key=lambda knot: knot.lead)


def _knot(gradient: Gradient, guess: np.ndarray, known: np.ndarray | None) -> Knot | None:
    def of_rest(rest: np.ndarray) -> tuple[float, np.ndarray]:
        value, slope = gradient(np.append(guess[0], rest))
        return value, slope[1:]

    box = Box(*(np.full(len(guess), end) for end in (-REACH, REACH, 1.0)))
    with np.errstate(all="ignore"):
        found = minimise(of_rest, guess[1:], Box(*(part[1:] for part in box)), 1e-2, known=known)
        position = np.append(guess[0], found.point)
        here = gradient(position)[1]
        hessian = differences(lambda at: gradient(at)[1], position, here, box, central=False)
    if not (np.isfinite(found.value) and np.isfinite(hessian).all()):
        return None
    hessian = (hessian + hessian.T) / 2
    values, vectors = np.linalg.eigh(hessian[1:, 1:])
    values = np.maximum(np.abs(values), 0.1)  # no wider than a flat prior between two bounds
    covariance = (vectors / values) @ vectors.T
    factor = np.linalg.cholesky(covariance + 1e-12 * np.diag(np.diag(covariance)))
    slope = np.append(1, -covariance @ hessian[1:, 0])
    height = -found.value - np.log(values).sum() / 2
    return Knot(position, (vectors * values) @ vectors.T, factor, slope, float(height))


def _strain(last: Knot, knot: Knot, guess: np.ndarray, peak: float) -> float:
    """About one for a step that is as long as interpolation can bear. Less is asked far below the peak."""
    miss = np.linalg.norm(np.linalg.solve(knot.factor, (knot.position - guess)[1:]))
    turn = np.abs(np.log(np.diag(knot.factor) / np.diag(last.factor))).max(initial=0)
    lenience = 1 + max(peak - max(last.height, knot.height) - 3, 0) / 2
    return max(float(miss), abs(knot.height - last.height), 3 * float(turn)) / lenience


def marginal(knots: Sequence[Knot], power: float = 1.0) -> tuple[np.ndarray, np.ndarray]:
    """Fine values of the lead, and the approximate share of the posterior below each."""
    leads, heights = np.array([(knot.lead, knot.height) for knot in knots]).T
    fine = np.interp(np.linspace(0, len(leads) - 1, 20 * len(leads)), np.arange(len(leads)), leads)
    density = np.exp(power * (interpolate.PchipInterpolator(leads, heights)(fine) - heights.max())) + 1e-9
    below = np.append(0, np.cumsum(np.diff(fine) * (density[1:] + density[:-1])))
    return fine, below / below[-1]


def as_ridge(knots: Sequence[Knot], size: int) -> Ridge:
    """For points of `size` coordinates, of which any beyond the knots' own are idle."""
    fine, below = marginal(knots, _FLATTENING)
    leads = np.interp(special.ndtr(_SCORES), below, fine)
    rises = np.diff(leads) / (_SCORES[1] - _SCORES[0])
    # Harmonic means of the neighbouring rises keep the cubic between the values increasing.
    derivatives = np.concatenate([rises[:1], 2 / (1 / rises[1:] + 1 / rises[:-1]), rises[-1:]])
    count, own = len(knots), len(knots[0].position)
    rows = count + -count % (MOST_KNOTS // 2)
    positions, slopes, factors = (
        np.zeros((rows, size)),
        np.zeros((rows, size)),
        np.tile(np.eye(size), (rows, 1, 1)),
    )
    for row, knot in enumerate(knots):
        positions[row, :own], slopes[row, :own], factors[row, 1:own, 1:own] = (
            knot.position,
            knot.slope,
            knot.factor,
        )
    padded = np.append(positions[:count, 0], np.full(rows - count, np.inf))
    return Ridge(padded, positions, slopes, factors, count, np.stack([leads, derivatives]))


def transport(ridge: Ridge, point: Any) -> tuple[Any, Any]:
    """The position of a point, and the log of the map's Jacobian determinant there."""
    width = _SCORES[1] - _SCORES[0]
    at = jnp.clip(jnp.floor((point[0] - _SCORES[0]) / width).astype(int), 0, len(_SCORES) - 2)
    ends = (*ridge.quantiles[:, at], *ridge.quantiles[:, at + 1])
    lead, rise = _hermite((point[0] - _SCORES[0]) / width - at, width, *ends)

    at = jnp.clip((ridge.leads <= lead).sum() - 1, 0, ridge.count - 2)
    width = ridge.leads[at + 1] - ridge.leads[at]
    share = (lead - ridge.leads[at]) / width
    ends = (ridge.positions[at], ridge.slopes[at], ridge.positions[at + 1], ridge.slopes[at + 1])
    share, centre = jnp.clip(share, 0, 1), _hermite(share, width, *ends)[0]
    factor = (1 - share) * ridge.factors[at] + share * ridge.factors[at + 1]
    return centre + factor @ point.at[0].set(0), jnp.log(rise) + jnp.log(jnp.diag(factor)).sum()


def _hermite(share: Any, width: Any, left: Any, left_slope: Any, right: Any, right_slope: Any) -> Any:
    """The cubic with these ends, and its derivative, at a `share` of the way. Beyond them it is straight."""
    t, mean = jnp.clip(share, 0, 1), (right - left) / width
    square, cube = 3 * mean - 2 * left_slope - right_slope, left_slope + right_slope - 2 * mean
    slope = left_slope + t * (2 * square + 3 * t * cube)
    return left + width * (t * (left_slope + t * (square + t * cube)) + (share - t) * slope), slope
