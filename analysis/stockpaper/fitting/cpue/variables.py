"""The variables of a formula: their values in some records, and how each becomes columns."""

import ast
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import interpolate

from stockpaper.errors import InputError
from stockpaper.inputs.records.expressions import Expression
from stockpaper.inputs.records.formula import Formula, Term
from stockpaper.inputs.records.headings import key
from stockpaper.inputs.records.syntax import SPLINES
from stockpaper.inputs.records.table import YEAR, Records, Values

Basis = Callable[[np.ndarray], np.ndarray]
"""From values to columns, with the axes (row, column)."""
_MOST_COLUMNS = 50
_CODES = ("month", "quarter", "season", "area", "region", "zone", "flag", "fleet", "gear", "stratum", "cell")


@dataclass(frozen=True, eq=False)
class Variable:
    label: str
    expression: Expression
    private: bool = False
    levels: tuple[str, ...] | None = None
    """Of a factor, with the commonest first: it is the reference."""
    basis: Basis | None = None

    @property
    def argument(self) -> Expression:
        """What a spline is of; or else the whole."""
        node = self.expression.node
        if self.expression.called() in SPLINES and isinstance(node, ast.Call):
            return self.expression.part(_spline_arguments(self.expression)[0])
        return self.expression

    def on(self, records: Records) -> Values:
        if self.label == YEAR:
            return records.levels(YEAR)
        found = (
            self.argument.on(records) if self.argument is self.expression else self.argument.numbers(records)
        )
        if isinstance(found, np.ndarray) and (wrong := np.isinf(found)).any():
            raise InputError(
                f"{records.at(wrong)}: {self.label} is infinite. Mend the row, leave it out with `keep`, or "
                "add a constant, as in log(x + 1)."
            )
        return found

    def level(self, code: int) -> str:
        """In words that give no vessel away."""
        return f"one {self.label}" if self.private or not self.levels else f"{self.label} {self.levels[code]}"

    def learn(self, values: Values, centred: bool) -> "Variable":
        """With the levels or the basis that these values call for."""
        if isinstance(values, pd.Categorical):
            counts = np.bincount(values.codes, minlength=len(values.categories))
            order = dict.fromkeys([counts.argmax(), *np.flatnonzero(counts)])
            return replace(self, levels=tuple(values.categories[list(order)]))
        if self.expression.called() in SPLINES:
            return replace(self, basis=_spline(self.expression, values))
        centre = values.mean() * centred
        size = np.sqrt(np.mean((values - centre) ** 2))
        size = size if size > 1e-12 * abs(centre) else np.inf
        return replace(self, basis=lambda x: ((x - centre) / size)[:, None])

    def coded(self, values: Values) -> np.ndarray:
        """A factor's places among `levels`, with −1 for another; or the numbers."""
        if self.levels is None:
            return np.asarray(values, float)
        assert isinstance(values, pd.Categorical)
        return np.asarray(values.set_categories(list(self.levels)).codes, int)


def name_variables(formula: Formula, records: Records) -> tuple[dict[str, Variable], list[list[Term] | None]]:
    """The variables by label, and the two parts' terms in those labels. C(year) and Yr are both year."""
    labels, variables = {}, dict[str, Variable]()
    for text, expression in formula.variables.items():
        column = expression.plain_column
        label = YEAR if column and records.meaning(column) == YEAR else column or text
        if label != YEAR and label in variables:
            label = text
        private = any(map(records.is_private, expression.columns))
        labels[text], variables[label] = label, Variable(label, expression, private)

    def named(terms: tuple[Term, ...]) -> list[Term]:
        listed = (tuple(dict.fromkeys(labels[text] for text in term)) for term in terms)
        return sorted({frozenset(term): term for term in listed}.values(), key=len)

    return variables, [None if terms is None else named(terms) for terms in (formula.mean, formula.zero)]


def warn_of_codes(variable: Variable, values: Values, records: Records) -> None:
    """R would fit a straight line to areas 1 to 16 as well, but it is seldom meant."""
    bare = isinstance(variable.expression.node, ast.Name) and isinstance(values, np.ndarray)
    name = variable.label
    if (
        bare
        and {key(name).removesuffix("_id"), records.meaning(name)} & {*_CODES}
        and len(np.unique(values)) > 2
    ):
        records.warn(
            f"{name} holds numbers, so its effect is a straight line. For a factor, write C({name})."
        )


def _spline_arguments(call: Expression) -> list[Any]:
    assert isinstance(call.node, ast.Call)
    if call.called() == "poly":
        x, degree, _ = call.arguments(call.node, "x", degree=1, raw=0)
        return [x, degree, None, 1]
    more = {"degree": 3} if call.called() == "bs" else {}
    return [*call.arguments(call.node, "x", df=None, knots=None, **more), 1][:4]


def _spline(call: Expression, values: np.ndarray) -> Basis:
    """The spaces of R's `ns`, `bs` and `poly`, and of formulaic's `cr`, each without its constant."""
    kind, (_, df, knots, degree) = call.called(), _spline_arguments(call)
    degree, low, high = int(call.number(degree)), values.min(), values.max()
    fewest = 2 if kind == "cr" else degree
    if df is None and knots is None and kind != "bs":
        raise call.error(f"give its degrees of freedom, as in {kind}(x, 4).")
    count = fewest if df is None else call.number(df)
    if not (1 <= degree <= 5 and fewest <= count <= _MOST_COLUMNS and count == int(count)):
        raise call.error(f"its degrees of freedom must be a whole number from {fewest} to {_MOST_COLUMNS}.")
    distinct = np.unique(values)
    if len(distinct) <= count - (kind == "cr"):
        raise call.error(f"the column has only {len(distinct)} values. Use fewer degrees, or a factor.")
    if kind == "poly":
        return lambda x: np.polynomial.legendre.legvander(2 * (x - low) / (high - low) - 1, int(count))[:, 1:]
    shares = np.linspace(0, 1, int(count) - fewest + 2)[1:-1]
    inner = np.quantile(distinct if kind == "cr" else values, shares)
    if knots is not None:
        inner = np.array([call.number(each) for each in call.constants(knots)])  # type: ignore[arg-type]
    inner = np.unique(inner[(inner > low) & (inner < high)])
    if kind == "bs":
        padded = np.r_[[low] * (degree + 1), inner, [high] * (degree + 1)]
        return interpolate.BSpline(padded, np.eye(len(inner) + degree + 1)[:, 1:], degree)
    curve = interpolate.CubicSpline(np.r_[low, inner, high], np.eye(len(inner) + 2)[:, 1:], bc_type="natural")

    def natural(x: np.ndarray) -> np.ndarray:
        within = x.clip(low, high)
        return np.asarray(curve(within) + curve(within, 1) * (x - within)[:, None])

    return natural
