"""The value of an expression in each row of some records."""

import ast
import operator
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from stockpaper.errors import InputError
from stockpaper.inputs.records.syntax import ELEMENTWISE, FACTORS, LONGEST_RANGE, SPLINES, Syntax
from stockpaper.inputs.records.table import YEAR, Records, Values, as_factor
from stockpaper.inputs.records.values import level_key
from stockpaper.inputs.settings.errors import suggest
from stockpaper.inputs.tables.vocabulary import name_key

_ARITHMETIC: dict[type, Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.FloorDiv: np.floor_divide,
    ast.Mod: np.mod,
}
_ORDER: dict[type, Callable[..., Any]] = {
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}


class Expression(Syntax):
    def on(self, records: Records) -> Values:
        """Its value in each row."""
        with np.errstate(all="ignore"):
            found = _Walk(self, records, {}).value(self.node)
        return found if isinstance(found, pd.Categorical) else np.broadcast_to(found, len(records))

    def numbers(self, records: Records, held: Mapping[str, float] | None = None) -> np.ndarray:
        """`held` stands in for columns, by their `Records.meaning`."""
        with np.errstate(all="ignore"):
            return np.broadcast_to(_Walk(self, records, held or {}).numbers(self.node), len(records))

    def holds(self, records: Records) -> np.ndarray:
        """Where a condition is true. It is not where a value that it needs is missing."""
        found = self.numbers(records)
        if not np.isin(found[np.isfinite(found)], (0, 1)).all():
            raise self.error("this is not a condition. Write one such as `hooks > 0`.")
        return np.asarray(found == 1)


def _truth(holds: np.ndarray, missing: np.ndarray) -> np.ndarray:
    return np.where(missing, np.nan, holds)


def _crossed(factors: list[pd.Categorical]) -> pd.Categorical:
    first, *more = factors
    for other in more:
        count = len(other.categories)
        both = np.where(
            (first.codes < 0) | (other.codes < 0), np.nan, first.codes * float(count) + other.codes
        )
        codes, pairs = pd.factorize(both, sort=True)
        names = [f"{first.categories[int(p) // count]}, {other.categories[int(p) % count]}" for p in pairs]
        first = pd.Categorical.from_codes(codes, names)
    return first


@dataclass(frozen=True)
class _Walk:
    source: Expression
    records: Records
    held: Mapping[str, float]

    def _column(self, node: ast.expr) -> str | None:
        name = self.source.names.get(node.id) if isinstance(node, ast.Name) else None
        return None if name is None or name == "pi" or self.records.meaning(name) in self.held else name

    def numbers(self, node: ast.expr) -> np.ndarray:
        found = self.records.numbers(name) if (name := self._column(node)) else self.value(node)
        if isinstance(found, pd.Categorical):
            raise self.source.error("a factor cannot be used as a number.")
        return np.broadcast_to(found, len(self.records))

    def levels(self, node: ast.expr) -> pd.Categorical:
        found = self.records.levels(name) if (name := self._column(node)) else self.value(node)
        return (
            found
            if isinstance(found, pd.Categorical)
            else as_factor(np.broadcast_to(found, len(self.records)))
        )

    def value(self, node: ast.expr) -> Any:
        match node:
            case ast.Name(id=stand_in) if stand_in in self.source.names:
                name = self.source.names[stand_in]
                if self._column(node):
                    return self.records.values(name)
                return np.pi if name == "pi" else self.held[self.records.meaning(name)]
            case ast.Constant():
                return self.source.number(node)
            case ast.BinOp(left, op, right) if type(op) in _ARITHMETIC:
                return _ARITHMETIC[type(op)](self.numbers(left), self.numbers(right))
            case ast.UnaryOp(ast.Not(), operand):
                return _truth((found := self.numbers(operand)) == 0, np.isnan(found))
            case ast.UnaryOp(op, operand):
                return self.numbers(operand) * (-1 if isinstance(op, ast.USub) else 1)
            case ast.BoolOp(op, parts):
                return self._joined([self.numbers(part) for part in parts], isinstance(op, ast.Or))
            case ast.Compare(left, ops, others):
                pairs = zip(ops, pairwise([left, *others]), strict=True)
                return self._joined([self._compare(op, *sides) for op, sides in pairs], False)
            case ast.Call():
                return self._call(self.source.called(node), node)
        raise self.source.error("only columns, numbers, arithmetic and the listed functions can be used.")

    @staticmethod
    def _joined(parts: list[np.ndarray], either: bool) -> np.ndarray:
        """One true part settles an "or", and one false part an "and", whatever else is missing."""
        stacked = np.array(parts)
        settled = (((stacked != 0) if either else (stacked == 0)) & ~np.isnan(stacked)).any(axis=0)
        return _truth(settled == either, ~settled & np.isnan(stacked).any(axis=0))

    def _compare(self, op: ast.cmpop, left: ast.expr, right: ast.expr) -> np.ndarray:
        if isinstance(left, ast.Constant) and isinstance(op, ast.Eq | ast.NotEq):
            left, right = right, left
        if type(op) in _ORDER or self.source.part(right).columns:
            if (
                (name := self._column(right))
                and isinstance(op, ast.Eq | ast.NotEq)
                and not self.records.has(name)
            ):
                self.source.constants(right)  # most likely a level, without its quotation marks
            if any(isinstance(side, ast.Constant) and isinstance(side.value, str) for side in (left, right)):
                raise self.source.error("only numbers have an order. For dates, compare `year` and `month`.")
            one, other = self._placed(left), self._placed(right)
            compare = (_ORDER | {ast.Eq: operator.eq, ast.NotEq: operator.ne}).get(type(op))
            if compare is None:
                raise self.source.error("`in` needs a list, such as [1, 2].")
            return _truth(compare(one, other), np.isnan(one + other))
        if (name := self._column(left)) and self.records.is_private(name):
            raise InputError(
                f"A condition cannot pick rows by {name!r}, since conditions are printed in the paper. Mark "
                "those rows in a column of their own, or take them out of the file."
            )
        is_longitude = name and self.records.meaning(name) == "lon"
        levels = as_factor(self._placed(left)) if is_longitude else self.levels(left)
        known = [name_key(level) for level in levels.categories]
        wanted = []
        for value in self.source.constants(right):
            wanted.append(level_key(value))
            if isinstance(value, str) and wanted[-1] not in known:
                mend = suggest(value, levels.categories, "levels")
                self.records.warn(f"no row has the {value!r} of {self.source.text!r}. {mend}")
        found = np.isin(levels.codes, [at for at, level in enumerate(known) if level in wanted])
        return _truth(found == isinstance(op, ast.Eq | ast.In), levels.codes < 0)

    def _call(self, name: str, node: ast.Call) -> Any:
        source = self.source
        if name in ("band", "cell"):
            *places, size = source.arguments(node, *(("x",) if name == "band" else ("lat", "lon")), "size")
            return self._bands([self.numbers(place) for place in places], source.number(size))
        if name == "cut":
            x, breaks, right = source.arguments(node, "x", "breaks", right=1.0)
            found, given = self._placed(x), source.constants(breaks)
            if len(given) == 1 and 1 < source.number(breaks) < LONGEST_RANGE:  # as R has equal classes
                low, high = source.learnt.setdefault(id(node), (np.nanmin(found), np.nanmax(found)))
                edges = np.linspace(low, high, int(source.number(breaks)) + 1)
                given = [low - (high - low) / 1000, *edges[1:-1], high + (high - low) / 1000]
            return self._cut(found, given, bool(source.number(right)))
        if name == "ifelse":
            test, *sides = source.arguments(node, "test", "yes", "no")
            return self._choose(self.numbers(test), sides)
        if name == "relevel" and not any(map(self.records.is_private, source.columns)):
            return self.levels(source.arguments(node, "x", "ref")[0])  # no result depends on the reference
        if name == "interaction" and node.args:
            return _crossed([self.levels(each) for each in node.args])
        if name in (*SPLINES, "c", "seq", "offset"):
            raise source.error(f"{name} cannot stand here. It is a whole term of a formula, or a list.")
        (x,) = source.arguments(node, "x")
        if name in FACTORS:
            return self.levels(x)
        if name == "I":
            return self.value(x)
        if name == "is.na":
            return pd.isna(self.value(x)).astype(float)
        found = self.numbers(x)
        if name in ("scale", "center"):
            mean, sd = source.learnt.setdefault(id(node), (np.nanmean(found), np.nanstd(found, ddof=1)))
            return (found - mean) / (sd if name == "scale" else 1)
        if name == "decile":  # a tie takes the lowest of its ranks, so that all zeros share a class
            years = pd.Series(np.where(np.isinf(found), np.nan, found)).groupby(self.records.numbers(YEAR))
            return as_factor((10 * (years.rank(method="min") - 1) // years.transform("count") + 1).to_numpy())
        return ELEMENTWISE[name](found)

    def _bands(self, places: list[np.ndarray], size: float) -> pd.Categorical:
        if not 0 < size < np.inf:
            raise self.source.error("the size must be above zero.")
        return _crossed([as_factor(np.floor(np.round(place / size, 9)) * size) for place in places])

    def _choose(self, test: np.ndarray, sides: list[ast.expr]) -> Values:
        texts = [
            isinstance(side, ast.Constant) and isinstance(side.value, str) and side.value for side in sides
        ]
        found = [
            pd.Categorical([text] * len(test)) if text else self.value(side)
            for text, side in zip(texts, sides, strict=True)
        ]
        if not any(isinstance(each, pd.Categorical) for each in found):
            return np.where(np.isnan(test), np.nan, np.where(test != 0, *found))
        if any(map(self.records.is_private, self.source.columns)):
            raise self.source.error("ifelse cannot take a column that tells vessels apart.")
        yes, no = (
            np.asarray(own if text else self.levels(side), object)
            for own, text, side in zip(found, texts, sides, strict=True)
        )
        return pd.Categorical(pd.Series(np.where(test != 0, yes, no), dtype=object).mask(np.isnan(test)))

    def _placed(self, node: ast.expr) -> np.ndarray:
        """Longitudes as the numbers that they are compared with have them; or else as the file does."""

        def is_longitude(each: ast.AST) -> bool:
            return isinstance(each, ast.Name) and self.records.meaning(self._column(each) or "") == "lon"

        if not is_longitude(node):
            return self.numbers(node)
        limits: list[Any] = []
        for outer in ast.walk(self.source.node):
            parts = [each for each in ast.iter_child_nodes(outer) if isinstance(each, ast.expr)]
            if any(map(is_longitude, parts)) and (
                isinstance(outer, ast.Compare) or self.source.called(outer) == "cut"
            ):
                parts += [each.value for each in getattr(outer, "keywords", ())]
                for part in parts:
                    with suppress(InputError):
                        limits += self.source.constants(part)
        limits = [each for each in limits if isinstance(each, float) and np.isfinite(each)]
        lon = self.records.numbers(str(self._column(node)), as_written=True)
        if min(limits, default=0) < 0:
            return np.round((lon + 180) % 360 - 180, 9)
        return np.round(lon % 360, 9) if max(limits, default=0) > 180 else lon

    def _cut(self, x: np.ndarray, breaks: list[Any], right: bool) -> pd.Categorical:
        if len(breaks) < 3 or any(isinstance(each, str) for each in breaks) or (np.diff(breaks) <= 0).any():
            raise self.source.error("give three breaks or more, in rising order, as in cut(x, [0, 10, 20]).")
        codes = np.searchsorted(breaks, x, side="left" if right else "right") - 1
        names = [f"({a:g}, {b:g}]" if right else f"[{a:g}, {b:g})" for a, b in pairwise(breaks)]
        return pd.Categorical.from_codes(np.where(codes < len(names), codes, -1), names)
