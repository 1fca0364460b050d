"""The coordinates in which the age-structured model's posterior is sampled."""

from typing import NamedTuple

import numpy as np
from scipy import special

from stockpaper.errors import FitError
from stockpaper.fitting.age_structured.assembly.padding import padded
from stockpaper.fitting.age_structured.programs import Surface
from stockpaper.fitting.age_structured.search import Fit
from stockpaper.inference import ridge as ridges
from stockpaper.inference.shear import Shear
from stockpaper.inputs.settings.age_parameters import DEVIATIONS, SCALE
from stockpaper.models.age_structured.structure import Array

_INSIDE = 1e-3
"""A search may end on a bound. Sampling starts this share of the range inside it."""


_SENSITIVE = 4.0
"""The derivative of the log of the last stock by ln R0, above which the stock counts as near collapse."""


class Coordinates(NamedTuple):
    """Each estimated parameter as the logit of its place between its bounds, with ln R0 first."""

    origin: Array
    directions: Array
    low: Array
    span: Array
    shear: Shear

    def theta(self, point: np.ndarray) -> np.ndarray:
        return (
            self.origin + (self.low + self.span * special.expit(self.shear.restore(point))) @ self.directions
        )

    def point(self, theta: np.ndarray) -> np.ndarray:
        shares = (theta[self.directions.argmax(1)] - self.low) / self.span
        return self.shear.restore(special.logit(np.clip(shares, _INSIDE, 1 - _INSIDE)), -1)

    def pull_back(self, point: np.ndarray, slope: np.ndarray, flat: bool = False) -> np.ndarray:
        """A gradient by `theta`, as one by point. With `flat`, less that of the logits' log Jacobian."""
        share = special.expit(self.shear.restore(point))
        by_logit = self.directions @ slope * self.span * share * (1 - share) + flat * (2 * share - 1)
        return self.shear.pull_back(point, by_logit)

    def padded(self, size: int) -> "Coordinates":
        more = size - len(self.low)
        shear = Shear(*(np.pad(part, (0, more)) for part in self.shear))
        directions, low, span = (padded(part, size) for part in (self.directions, self.low, self.span))
        return Coordinates(self.origin, directions, low, span, shear)


def coordinates_of(surface: Surface, best: Fit) -> Coordinates:
    """Near collapse, the stock's end is so sensitive that only a thin, curved sheet of ln R0 and deviations
    fits the data. ln R0 is then measured from a sheet on which the last year's stock is constant.
    """
    space = best.space
    order = np.argsort([parameter.name != SCALE for parameter in space.free], kind="stable")
    low, high, names = space.box.lower[order], space.box.upper[order], [space.free[at].name for at in order]
    plain = Coordinates(space.origin, space.directions[order], low, high - low, Shear.none(len(order)))
    optima = [fit for fit in (best, best.other) if fit]
    smallest = min(optima, key=lambda fit: fit.found.derived.quantities["depletion"]).theta
    if names[0] != SCALE or not surface.stock_gradient(smallest) @ plain.directions[0] > _SENSITIVE:
        return plain
    shear = Shear.along(
        lambda point: plain.pull_back(point, surface.stock_gradient(plain.theta(point))),
        plain.point(smallest),
        np.array([name.startswith(DEVIATIONS) for name in names]),
    )
    return plain._replace(shear=shear)


def ridge_of(surface: Surface, coordinates: Coordinates, best: Fit) -> list[ridges.Knot]:
    def gradient(point: np.ndarray) -> tuple[float, np.ndarray]:
        (value, slope), logits = surface.gradient(coordinates.theta(point)), coordinates.shear.restore(point)
        flat = float((special.log_expit(logits) + special.log_expit(-logits)).sum())
        return value - flat, coordinates.pull_back(point, slope, flat=True)

    knots = ridges.trace(gradient, [coordinates.point(fit.theta) for fit in (best, best.other) if fit])
    if len(knots) < 2:
        raise FitError(
            "The posterior cannot be sampled, as the model has no finite likelihood near its best fit. Set "
            "`age_structured.estimation.method` to `maximum_likelihood` to see that fit."
        )
    return knots
