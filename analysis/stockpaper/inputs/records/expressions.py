"""Arithmetic and conditions on columns, in R's spelling or Python's.

An expression is parsed into a tree, and the tree is walked here. It is never compiled or run, so it can
name nothing but columns and `FUNCTIONS`.
"""

import ast
import operator
import re
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from stockpaper.errors import InputError
from stockpaper.inputs.records.table import YEAR, Records, Values, as_factor
from stockpaper.inputs.settings.errors import suggest
from stockpaper.inputs.tables.numbers import parse_number
from stockpaper.inputs.tables.vocabulary import as_text, name_key

NAME = r"`[^`]+`|[^\W\d][\w.]*"
_TOKEN = re.compile(
    rf"""\s*(?:(?P<text>"[^"\\]*"|'[^'\\]*')|(?P<range>\d+:\d+)|(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)L?
    |(?P<name>{NAME})|(?P<sign>%in%|%/%|%%|\*\*|//|&&|\|\||[<>=!]=|[-+*/^%<>=!&|(),\[\]]))""",
    re.VERBOSE,
)
_SIGNS = {"%in%": "in", "%/%": "//", "%%": "%", "^": "**", "!": "not"}
_SIGNS |= {"&": "and", "&&": "and", "|": "or", "||": "or"}
_WORDS = {"TRUE": "1", "True": "1", "FALSE": "0", "False": "0"} | {w: w for w in ("and", "or", "not", "in")}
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
_ELEMENTWISE: dict[str, Callable[..., Any]] = {
    name: getattr(np, name) for name in ("log", "log10", "log1p", "exp", "sqrt", "abs", "sin", "cos", "floor")
} | {"round": np.round}
_FACTORS = ("C", "factor", "as.factor")
SPLINES = ("ns", "cr", "bs", "poly")
FUNCTIONS = (*_FACTORS, "I", *_ELEMENTWISE, "scale", "cut", "band", "cell", "decile", "is.na", *SPLINES)
_LONGEST_RANGE = 10_000


@dataclass(frozen=True, eq=False)
class Expression:
    text: str
    node: ast.expr
    names: Mapping[str, str]
    """What each name in the tree stands for."""
    learnt: dict[int, tuple[float, float]] = field(default_factory=dict)
    """The mean and deviation of each `scale`, from the rows that it was first given."""

    @classmethod
    def parse(cls, text: str) -> "Expression":
        text, names, parts, at = text.strip(), dict[str, str](), [], 0
        while at < len(text):
            if not (token := _TOKEN.match(text, at)):
                raise InputError(f"{text!r} cannot be read from {text[at:].strip()[:20]!r} on. Mend it.")
            at, kind = token.end(), str(token.lastgroup)
            part = token[kind]
            if kind == "range":
                first, last = map(int, part.split(":"))
                part = repr(list(range(first, min(last, first + _LONGEST_RANGE) + 1)))
            elif kind == "name" and part not in _WORDS:
                names[stand_in := f"v{len(names)}"] = part.strip("`").removeprefix("np.")
                part = stand_in
            parts.append(f"{float(part)!r}" if kind == "number" else (_SIGNS | _WORDS).get(part, part))
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                expression = cls(text, ast.parse(" ".join(parts), mode="eval").body, names)
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            hint = " Write == to compare." if "=" in parts else " Check its brackets and signs."
            raise InputError(f"{text!r} cannot be read.{hint}") from None
        for node in ast.walk(expression.node):
            if isinstance(node, ast.Call) and expression.called(node) not in (*FUNCTIONS, "c", "offset"):
                name = expression.called(node)
                mend = "Write ns(x, 4) for a smooth curve." if name in ("s", "te", "lo") else ""
                raise InputError(
                    f"{text!r}: {name or 'this'} is not one of the functions that can be used. "
                    + (mend or f"They are {', '.join(FUNCTIONS)}.")
                )
        return expression

    def called(self, node: ast.expr | None = None) -> str:
        """The function of a call; by default, of the whole."""
        node = node or self.node
        is_call = isinstance(node, ast.Call) and isinstance(node.func, ast.Name)
        return self.names.get(node.func.id, "") if is_call else ""  # type: ignore[attr-defined]

    def part(self, node: ast.expr) -> "Expression":
        return Expression(self.text, node, self.names, self.learnt)

    @property
    def columns(self) -> list[str]:
        nodes = list(ast.walk(self.node))
        functions = [node.func for node in nodes if isinstance(node, ast.Call)]
        used = [self.names.get(n.id, n.id) for n in nodes if isinstance(n, ast.Name) and n not in functions]
        return list(dict.fromkeys(name for name in used if name != "pi"))

    @property
    def plain_column(self) -> str | None:
        """The column that it is, bare or as a factor."""
        node = self.node
        if self.called() in _FACTORS and isinstance(node, ast.Call) and len(node.args) == 1:
            node = node.args[0]
        return self.names.get(node.id) if isinstance(node, ast.Name) else None

    def arguments(self, node: ast.Call, *names: str, **defaults: Any) -> list[Any]:
        """The trees of a call's arguments, in the order of `names` and then `defaults`."""
        every = [*names, *defaults]
        given = dict(zip(every, node.args, strict=False))
        given |= {self.names.get(str(each.arg), ""): each.value for each in node.keywords}
        if len(given) != len(node.args) + len(node.keywords) or not {*names} <= {*given} <= {*every}:
            raise self.error(f"{self.called(node)} takes {', '.join(every)}. Mend its arguments.")
        return [(defaults | given)[name] for name in every]

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.text!r}: {cause}")

    def constants(self, node: ast.expr) -> list[float | str]:
        """Of a list, or of one value."""
        if isinstance(node, ast.List | ast.Tuple) or self.called(node) == "c":
            items = node.args if isinstance(node, ast.Call) else node.elts  # type: ignore[attr-defined]
            return [value for item in items for value in self.constants(item)]
        if isinstance(node, ast.Constant) and isinstance(node.value, str | int | float):
            return [node.value if isinstance(node.value, str) else float(node.value)]
        if isinstance(node, ast.Name) and self.names.get(node.id, "").casefold() == "inf":
            return [np.inf]
        if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
            return [-self.number(node.operand)]
        raise self.error("a number, a text in quotation marks or a list of them is needed here.")

    def number(self, node: ast.expr | float) -> float:
        found = [node] if isinstance(node, int | float) else self.constants(node)
        if len(found) != 1 or isinstance(found[0], str):
            raise self.error("one number is needed here.")
        return float(found[0])

    def on(self, records: Records, held: Mapping[str, float] | None = None) -> Values:
        """Its value in each row. `held` stands in for columns, by their `Records.meaning`."""
        with np.errstate(all="ignore"):
            found = _Walk(self, records, held or {}).value(self.node)
        return found if isinstance(found, pd.Categorical) else np.broadcast_to(found, len(records))

    def numbers(self, records: Records, held: Mapping[str, float] | None = None) -> np.ndarray:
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
            one, other = self.numbers(left), self.numbers(right)
            compare = (_ORDER | {ast.Eq: operator.eq, ast.NotEq: operator.ne}).get(type(op))
            if compare is None:
                raise self.source.error("`in` needs a list, such as [1, 2].")
            return _truth(compare(one, other), np.isnan(one + other))
        if (name := self._column(left)) and self.records.is_private(name):
            raise InputError(
                f"A condition cannot pick rows by {name!r}, since conditions are printed in the paper. Mark "
                "those rows in a column of their own, or take them out of the file."
            )
        levels = self.levels(left)
        known = [name_key(level) for level in levels.categories]
        wanted = []
        for value in self.source.constants(right):
            number = parse_number(value, "point")
            wanted.append(name_key(as_text(value if number is None else number + 0.0)))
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
            return self._cut(self.numbers(x), source.constants(breaks), bool(source.number(right)))
        if name in (*SPLINES, "c", "offset"):
            raise source.error(f"{name} cannot stand here. It is a whole term of a formula, or a list.")
        (x,) = source.arguments(node, "x")
        if name in _FACTORS:
            return self.levels(x)
        if name == "I":
            return self.value(x)
        if name == "is.na":
            return pd.isna(self.value(x)).astype(float)
        found = self.numbers(x)
        if name == "scale":
            mean, sd = source.learnt.setdefault(id(node), (np.nanmean(found), np.nanstd(found, ddof=1)))
            return (found - mean) / sd
        if name == "decile":  # a tie takes the lowest of its ranks, so that all zeros share a class
            years = pd.Series(np.where(np.isinf(found), np.nan, found)).groupby(self.records.numbers(YEAR))
            return as_factor((10 * (years.rank(method="min") - 1) // years.transform("count") + 1).to_numpy())
        return _ELEMENTWISE[name](found)

    def _bands(self, places: list[np.ndarray], size: float) -> pd.Categorical:
        if not 0 < size < np.inf:
            raise self.source.error("the size must be above zero.")
        first, *more = [as_factor(np.floor(np.round(place / size, 9)) * size) for place in places]
        for other in more:
            count = len(other.categories)
            both = np.where(
                (first.codes < 0) | (other.codes < 0), np.nan, first.codes * float(count) + other.codes
            )
            codes, pairs = pd.factorize(both, sort=True)
            names = [
                f"{first.categories[int(p) // count]}, {other.categories[int(p) % count]}" for p in pairs
            ]
            first = pd.Categorical.from_codes(codes, names)
        return first

    def _cut(self, x: np.ndarray, breaks: list[Any], right: bool) -> pd.Categorical:
        if len(breaks) < 3 or any(isinstance(each, str) for each in breaks) or (np.diff(breaks) <= 0).any():
            raise self.source.error("give three breaks or more, in rising order, as in cut(x, [0, 10, 20]).")
        codes = np.searchsorted(breaks, x, side="left" if right else "right") - 1
        names = [f"({a:g}, {b:g}]" if right else f"[{a:g}, {b:g})" for a, b in pairwise(breaks)]
        return pd.Categorical.from_codes(np.where(codes < len(names), codes, -1), names)
