"""Give every parameter its place in `theta`, and keep its name, bounds, phase and prior."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from stockpaper.fitting.age_structured.assembly.padding import padded, rounded
from stockpaper.inputs.settings.age_parameters import Estimated, Parameter
from stockpaper.inputs.settings.age_structured import AgeStructuredSettings
from stockpaper.models.age_structured.structure import Priors, Slots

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

    def __init__(self, settings: AgeStructuredSettings, deviations: int) -> None:
        self.settings = settings
        self.values = [0.0] * deviations + [0.0, 1.0]
        self.zero, self.one = deviations, Value(((deviations + 1,),))
        self.places: dict[str, int] = {}
        self.free: list[Free] = []
        self.estimable: set[str] = set()
        """The parameters that are estimated, or would be but for `fixed`."""
        self._full: dict[str, Estimated] = {}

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
                self.estimable.add(name)
                if name not in self.settings.fixed:
                    self.free.append(Free(name, place, parameter.min, parameter.max, parameter.phase))
        return Value(((self.places[name],),))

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
            theta[parameter.place] = min(max(value, parameter.low), parameter.high)
        return theta

    def priors(self) -> Priors:
        estimation, weight = self.settings.estimation, self.settings.lambdas.priors
        made = Priors(*np.zeros((len(Priors._fields), len(self.theta({})))))
        made.span[:] = 1
        for name, parameter in self._full.items():
            place, prior = self.places[name], parameter.prior
            if parameter.min is not None and parameter.max is not None and parameter.min < parameter.max:
                made.low[place], made.span[place] = parameter.min, parameter.max - parameter.min
            if parameter.estimated and estimation.soft_bounds and "selectivity." in name:
                made.soft_weight[place] = SOFT_BOUND
            if prior is None or not (parameter.estimated or estimation.priors_of_fixed):
                continue
            if prior.family == "symmetric_beta":
                made.beta_weight[place] = weight * prior.sd
            else:
                made.mean[place], made.precision[place] = prior.mean, weight / prior.sd**2
                made.on_logs[place] = prior.family == "lognormal"
        return made
