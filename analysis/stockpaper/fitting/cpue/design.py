"""From terms and their variables to a sparse design matrix, by formulaic."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import prod
from typing import Any

import formulaic
import numpy as np
import pandas as pd
from scipy import sparse

from stockpaper.errors import InputError
from stockpaper.fitting.cpue.variables import Variable
from stockpaper.inputs import limits
from stockpaper.inputs.records.formula import Term

Frame = Mapping[str, np.ndarray]
"""Each variable's `coded` values, by its label."""


def title(term: Term) -> str:
    return " × ".join(term)


def combinations(frame: Frame, names: Sequence[str]) -> tuple[np.ndarray, np.ndarray]:
    """The combinations of these factors that occur, as (combination, factor); and each row's among them."""
    places = np.zeros(len(frame[names[0]]), int)
    for name in names:
        places, _ = pd.factorize(places * (frame[name].max() + 1) + frame[name], sort=True)
    rows = np.empty(places.max() + 1, int)
    rows[places] = np.arange(len(places))
    return np.column_stack([frame[name][rows] for name in names]), places


@dataclass(frozen=True, eq=False)
class Design:
    variables: Mapping[str, Variable]
    terms: Sequence[Term]

    def __post_init__(self) -> None:
        def width(each: Variable) -> int:
            return each.basis(np.zeros(1)).shape[1] if each.basis else max(len(each.levels or ()) - 1, 1)

        sizes = {term: prod(width(self.variables[name]) for name in term) for term in self.terms}
        if sum(sizes.values()) > limits.COEFFICIENTS:
            raise InputError(
                f"The formula has about {sum(sizes.values()):,} coefficients, and the limit is "
                f"{limits.COEFFICIENTS:,}. Most are of {title(max(sizes, key=sizes.__getitem__))}. Leave it "
                "out, or group its levels with cut, band or cell."
            )

    def factors(self, term: Term) -> list[str]:
        return [name for name in term if self.variables[name].levels]

    @cached_property
    def _symbols(self) -> dict[str, str]:
        """formulaic sees none of the user's words."""
        used = dict.fromkeys(name for term in self.terms for name in term)
        return {name: f"v{at}" if self.variables[name].levels else f"v{at}()" for at, name in enumerate(used)}

    def _built(self, frame: Frame, rows: int) -> Any:
        factors, context = {}, dict[str, Callable[[], dict[int, np.ndarray]]]()
        for name, symbol in self._symbols.items():
            variable = self.variables[name]
            if variable.basis:
                context[symbol[:-2]] = dict(enumerate(variable.basis(frame[name]).T, 1)).copy
            else:
                factors[symbol] = pd.Categorical.from_codes(frame[name], range(len(variable.levels or ())))
        terms = ["1", *(":".join(self._symbols[name] for name in term) for term in self.terms)]
        return formulaic.Formula(" + ".join(terms), _ordering="none").get_model_matrix(
            pd.DataFrame(factors, pd.RangeIndex(rows)), context=context, output="sparse", na_action="ignore"
        )

    def matrix(self, frame: Frame, rows: int) -> sparse.csc_array:
        return sparse.csc_array(self._built(frame, rows).__wrapped__)

    @cached_property
    def columns(self) -> dict[Term, list[int]]:
        """Those of each term. The first column is the intercept."""
        spec = self._built(dict.fromkeys(self._symbols, np.zeros(1, int)), 1).model_spec
        return dict(zip(self.terms, list(spec.term_indices.values())[1:], strict=True))

    def involved(self, direction: np.ndarray, least: float = 0) -> list[Term]:
        """The terms that a change of the coefficients moves."""
        return [term for term, own in self.columns.items() if (np.abs(direction[own]) > least).any()]
