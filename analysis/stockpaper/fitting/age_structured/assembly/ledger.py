"""Give every parameter its place in `theta`, and keep its name, bounds, phase and prior."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property
from math import lgamma, log
from typing import Any, NamedTuple

import numpy as np

from stockpaper.fitting.age_structured.assembly.padding import padded, rounded
from stockpaper.inputs.settings.age_parameters import (
    LN_F,
    SOFTLY_BOUNDED,
    Blocked,
    Estimated,
    Parameter,
    calendar_year,
    changes,
)
from stockpaper.inputs.settings.age_structured import AgeStructuredSettings
from stockpaper.models.age_structured.structure import FROM_CATCH, Priors, Skewed, Slots

SOFT_BOUND = 0.001
"""The strength of the symmetric beta prior with which Stock Synthesis keeps selectivity off its bounds."""


class Free(NamedTuple):
    """An estimated parameter."""

    name: str
    place: int
    low: float
    high: float
    phase: int
    sums_to_zero: bool = False


@dataclass(frozen=True)
class Value:
    """A sum of terms. Each is one place in `theta`, times the exponentials of any further places."""

    terms: tuple[tuple[int, ...], ...]

    def __add__(self, other: "Value") -> "Value":
        return Value(self.terms + other.terms)

    def times_exp(self, other: "Value") -> "Value":
        logs = tuple(place for (place,) in other.terms)
        return Value(tuple(term + logs for term in self.terms))


ZERO = Value(())


class Ledger:
    """`theta` holds the recruitment deviations, a zero, a one, and then the rest in the order of entry."""

    def __init__(
        self,
        settings: AgeStructuredSettings,
        deviations: int,
        years: range = range(0),
        environment: Mapping[tuple[str, int], float] | None = None,
    ) -> None:
        """`environment` is by variable and year."""
        self.settings, self.years, self.size = settings, years, deviations - settings.max_age
        self.environment = environment or {}
        self.values = [0.0] * deviations + [0.0, 1.0]
        self.zero, self.one = deviations, Value(((deviations + 1,),))
        self.places: dict[str, int] = {}
        self.free: list[Free] = []
        self.estimable: set[str] = set()
        """The parameters that are estimated, or would be but for `fixed`."""
        self.varying: dict[str, Blocked] = {}
        """The parameters whose yearly values follow `theta`, in that order."""
        self._full: dict[str, Estimated] = {}
        self._alike: dict[str, list[int]] = {}

    @property
    def calendar(self) -> list[int]:
        """The model's years, padded with copies of the last."""
        return [*self.years, *[self.years[-1]] * (self.size - len(self.years))]

    @cached_property
    def timeline(self) -> range:
        """The years of the yearly values: from the one before the first, to the last that has a deviation."""
        walks = (getattr(parameter, "deviations", None) for parameter in self.settings.parameters.values())
        ends = (walk.span(self.years).stop for walk in walks if walk)
        return range(self.years[0] - 1, max([self.years[0] + self.size, *ends]))

    def hold(self, name: str, value: float) -> int:
        """The place of a new parameter that the settings do not write in full."""
        self.places[name] = len(self.values)
        self.values.append(self.settings.fixed.get(name, value))
        return self.places[name]

    def release(self, parameter: Free) -> None:
        """Estimate it, unless it is `fixed`."""
        self.estimable.add(parameter.name)
        if parameter.name not in self.settings.fixed:
            self.free.append(parameter)

    def enter(self, name: str, parameter: Parameter | None) -> Value:
        """One that is left out holds zero, so that the size of `theta` does not depend on it."""
        if name not in self.places:
            self.places[name] = place = len(self.values)
            if not isinstance(parameter, Estimated):
                self.values.append(parameter or 0.0)
                return Value(((place,),))
            self._full[name] = parameter
            self.values.append(self.settings.fixed.get(name, parameter.value))
            if parameter.estimated and parameter.min is not None and parameter.max is not None:
                self.release(Free(name, place, parameter.min, parameter.max, parameter.phase))
        return Value(((self.places[name],),))

    def at(self, name: str, parameter: Any, year: int) -> Value:
        """A parameter's value in a year. Years in which it is sure to be the same give the same `Value`."""
        if not changes(parameter):
            return self.enter(name, parameter)
        if name not in self.varying:
            states = [self.state(parameter, each) for each in self.timeline]
            self.varying[name], self._alike[name] = parameter, [states.index(state) for state in states]
        row, column = list(self.varying).index(name), self._alike[name][year - self.timeline[0]]
        return Value(((-1 - row * len(self.timeline) - column,),))

    def by_year(self, values: Callable[[int], Any]) -> Slots:
        """With a first axis of the padded years, or of one if `values` gives the same for them all."""
        count, first = len(self.varying), values(self.years[0])
        if len(self.varying) == count:
            return self.slots([first])
        return self.slots([values(year) for year in self.calendar])

    def in_block(self, name: str, parameter: Blocked, year: int) -> Value:
        """Before any link or deviation."""
        found = base = running = self.enter(name, parameter)
        for label in sorted(parameter.blocks, key=lambda label: self._span(parameter, label)):
            value = self.enter(f"{name}.blocks.{label}", parameter.blocks[label])
            running += value
            if label == self._block(parameter, year):
                effects = {"replace": value, "add": base + value, "multiply": base.times_exp(value)}
                found = effects.get(parameter.block_effect, running)
        return found

    def driver(self, parameter: Blocked, year: int) -> float:
        """The value of the variable that it is linked to."""
        return self.environment.get((parameter.link.variable, year), 0.0) if parameter.link else 0.0

    def state(self, parameter: Any, year: int) -> Hashable:
        """Equal in years in which the parameter is sure to have the same value."""
        walk = parameter.deviations
        span = walk.span(self.years) if walk else range(0)
        year = min(year, span[-1]) if span and walk.carry_on else year
        return self._block(parameter, year), self.driver(parameter, year), year if year in span else None

    def _span(self, parameter: Blocked, label: str) -> tuple[float, float]:
        block = parameter.blocks[label]
        return calendar_year(block.first_year, self.years), calendar_year(block.last_year, self.years)

    def _block(self, parameter: Blocked, year: int) -> str | None:
        spans = ((label, *self._span(parameter, label)) for label in parameter.blocks)
        return next((label for label, first, last in spans if first <= year <= last), None)

    def starting(self, slots: Slots) -> np.ndarray:
        """Their values in the settings, with no change through time."""
        bases = [self.settings.fixed.get(name, each.value) for name, each in self.varying.items()]
        values = np.concatenate([self.values, np.repeat(bases[::-1], len(self.timeline) if bases else 0)])
        return (values[slots.terms] * np.exp(values[slots.logs].sum(-1))).sum(-1)

    def slots(self, values: Any) -> Slots:
        """From nested lists of `Value`."""
        table = np.array(values, object)
        terms = max(len(value.terms) for value in table.flat)
        width = max((len(term) for value in table.flat for term in value.terms), default=1)
        places = np.full((table.size, max(terms, 1), width), self.zero)
        for row, value in enumerate(table.flat):
            for column, term in enumerate(value.terms):
                places[row, column, : len(term)] = term
        places = places.reshape(*table.shape, *places.shape[1:])
        return Slots(places[..., 0], places[..., 1:])

    def theta(self, start: Mapping[str, float]) -> np.ndarray:
        """The settings' values, but for the estimated parameters that `start` names."""
        theta = padded(np.array(self.values, float), rounded(len(self.values), 32))
        for parameter in self.free:
            value = start.get(parameter.name, theta[parameter.place])
            if value != FROM_CATCH or not parameter.name.startswith(LN_F):
                theta[parameter.place] = min(max(value, parameter.low), parameter.high)
        return theta

    def priors(self) -> Priors:
        estimation, weight = self.settings.estimation, self.settings.lambdas.priors
        made = Priors(*np.zeros((7, len(self.theta({})))))
        skewed = np.zeros((len(Skewed._fields), len(made.mean)))
        made.span[:] = 1
        for name, parameter in self._full.items():
            place, prior = self.places[name], parameter.prior
            if parameter.min is not None and parameter.max is not None and parameter.min < parameter.max:
                made.low[place], made.span[place] = parameter.min, parameter.max - parameter.min
            if parameter.estimated and estimation.soft_bounds and name.startswith(SOFTLY_BOUNDED):
                made.soft_weight[place] = SOFT_BOUND
            if prior is None or not (parameter.estimated or estimation.priors_of_fixed):
                continue
            if prior.family == "symmetric_beta":
                made.beta_weight[place] = weight * prior.sd
            elif prior.family in ("beta", "gamma"):
                skewed[:, place] = weight * np.array(_skewed(parameter))
            else:
                made.mean[place], made.precision[place] = prior.mean, weight / prior.sd**2
                made.on_logs[place] = prior.family == "lognormal"
        return made._replace(skewed=Skewed(*skewed) if skewed.any() else None)


def _skewed(parameter: Any) -> Skewed:
    """A beta prior scores zero at its mean, and a gamma has all its constants, as in Stock Synthesis."""
    mean, variance = parameter.prior.mean, parameter.prior.sd**2
    if parameter.prior.family == "gamma":
        scale, shape = variance / mean, mean**2 / variance
        return Skewed(0, 0, 1 - shape, 1 / scale, shape * log(scale) + lgamma(shape))
    above, below = mean - parameter.min, parameter.max - mean
    size = (above * below / variance - 1) / (above + below)
    low, high = 1 - size * above, 1 - size * below
    return Skewed(low, high, 0, 0, -low * log(above + 1e-4) - high * log(below + 1e-4))
