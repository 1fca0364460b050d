"""Standard errors of products, ratios and means of the derived quantities, by the delta method."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import isnan, nan, sqrt

from stockpaper.inputs.ss3.output.reading import Output

Terms = dict[str, float]
"""The logarithm of a quantity, as a sum of multiples of the logarithms of derived quantities."""
_NOTHING = 1e-9
"""A covariance below this, as that of a quantity which no estimate moves, needs no correlation."""


@dataclass(frozen=True)
class Value:
    """A quantity, and the ways in which its error might be worked out."""

    estimate: float
    ways: tuple[Terms, ...] = ()

    def __truediv__(self, other: "Value") -> "Value":
        ways = tuple(added([(1, top), (-1, bottom)]) for top in self.ways for bottom in other.ways)
        return Value(self.estimate / other.estimate if other.estimate > 0 else nan, ways)

    def times(self, factor: float) -> "Value":
        return Value(self.estimate * factor, self.ways)

    def also(self, *ways: Terms) -> "Value":
        return Value(self.estimate, (*self.ways, *ways))


def added(parts: Iterable[tuple[float, Terms]]) -> Terms:
    total: Terms = {}
    for weight, terms in parts:
        for label, multiple in terms.items():
            total[label] = total.get(label, 0) + weight * multiple
    return {label: multiple for label, multiple in total.items() if abs(multiple) > 1e-12}


def mean(values: Sequence[Value]) -> Value:
    total = sum(value.estimate for value in values)
    shares = [(value.estimate / total, value.ways) for value in values if value.estimate > 0]
    count = min((len(ways) for _, ways in shares), default=1)
    ways = tuple(added((share, ways[at]) for share, ways in shares) for at in range(count))
    return Value(total / len(values), ways)


class Errors:
    def __init__(self, output: Output) -> None:
        self._derived, self._correlations = output.derived, output.correlations
        self.known = output.derived.has_errors and not output.definitions.hessian_failed
        bases = {"f": output.derived.fishing, "bratio": output.derived.depletion}
        self._logged = {prefix for prefix, basis in bases.items() if basis.is_log}

    def log_sd(self, value: Value, at_most: bool = False) -> float:
        """NaN if it needs correlations that are not known; or, `at_most`, the largest they could give."""
        exact = self._exact(value)
        if exact is not None:
            return sqrt(max(self._covariance(exact, exact), 0))
        ways = value.ways if self.known and at_most else ()
        bounds = (sum(abs(multiple) * self._cv(label) for label, multiple in terms.items()) for terms in ways)
        return min((bound for bound in bounds if not isnan(bound)), default=nan)

    def is_bounded(self, value: Value) -> bool:
        return self._exact(value) is None and not isnan(self.log_sd(value, at_most=True))

    def correlation(self, first: Value, second: Value) -> float:
        one, other = self._exact(first), self._exact(second)
        if one is None or other is None or isnan(first.estimate + second.estimate):
            return nan
        found, scale = self._covariance(one, other), self.log_sd(first) * self.log_sd(second)
        return max(-1, min(1, found / scale)) if scale and not isnan(found) else found

    def _exact(self, value: Value) -> Terms | None:
        ways = sorted(value.ways, key=len) if self.known else []
        return next((terms for terms in ways if not isnan(self._covariance(terms, terms))), None)

    def _cv(self, label: str) -> float:
        error = self._derived.errors.get(label, nan)
        if label.rpartition("_")[0] in self._logged:
            return error
        return error / self._derived.positive(label)

    def _covariance(self, first: Terms, second: Terms) -> float:
        total = 0.0
        for one, multiple in first.items():
            for other, factor in second.items():
                product = multiple * factor * self._cv(one) * self._cv(other)
                if abs(product) > _NOTHING and one != other:
                    product *= self._correlations.between(one, other) if self._correlations else nan
                total += product
        return total
