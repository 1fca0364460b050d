"""Arithmetic and conditions on columns, in R's spelling or Python's, as a tree.

The tree is never compiled or run. `expressions` walks it, so it can name nothing but columns and `FUNCTIONS`.
"""

import ast
import re
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from stockpaper.errors import InputError

NAME = r"`[^`]+`|(?:splines::|stats::)?[^\W\d][\w.]*"
_TOKEN = re.compile(
    rf"""\s*(?:(?P<text>"[^"\\]*"|'[^'\\]*')|(?P<range>\d+:\d+)|(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)L?
    |(?P<name>{NAME})|(?P<sign>%in%|%/%|%%|\*\*|//|&&|\|\||[<>=!]=|[-+*/^%<>=!&|(),\[\]]))""",
    re.VERBOSE,
)
_SIGNS = {"%in%": "in", "%/%": "//", "%%": "%", "^": "**", "!": "not"}
_SIGNS |= {"&": "and", "&&": "and", "|": "or", "||": "or"}
_WORDS = {"TRUE": "1", "True": "1", "FALSE": "0", "False": "0"} | {w: w for w in ("and", "or", "not", "in")}
ELEMENTWISE: dict[str, Callable[..., Any]] = {
    name: getattr(np, name) for name in ("log", "log10", "log1p", "exp", "sqrt", "abs", "sin", "cos", "floor")
} | {"round": np.round}
FACTORS = ("C", "factor", "as.factor")
SPLINES = ("ns", "cr", "bs", "poly")
FUNCTIONS = (
    *FACTORS,
    "I",
    *ELEMENTWISE,
    "scale",
    "center",
    "cut",
    "band",
    "cell",
    "decile",
    "relevel",
    "interaction",
    "ifelse",
    "is.na",
    *SPLINES,
)
LONGEST_RANGE = 10_000


@dataclass(frozen=True, eq=False)
class Syntax:
    text: str
    node: ast.expr
    names: Mapping[str, str]
    """What each name in the tree stands for."""
    learnt: dict[int, tuple[float, float]] = field(default_factory=dict)
    """What a `scale` or a `cut` took from the rows that it was first given."""

    @classmethod
    def parse(cls, text: str) -> Self:
        text, names, parts, at = text.strip(), dict[str, str](), [], 0
        while at < len(text):
            if not (token := _TOKEN.match(text, at)):
                raise InputError(f"{text!r} cannot be read from {text[at:].strip()[:20]!r} on. Mend it.")
            at, kind = token.end(), str(token.lastgroup)
            part = token[kind]
            if kind == "range":
                first, last = map(int, part.split(":"))
                part = repr(list(range(first, min(last, first + LONGEST_RANGE) + 1)))
            elif kind == "name" and part not in _WORDS:
                names[stand_in := f"v{len(names)}"] = re.sub(r"^(np\.|\w+::)", "", part).strip("`")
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
            if isinstance(node, ast.Call) and expression.called(node) not in (
                *FUNCTIONS,
                "c",
                "seq",
                "offset",
            ):
                name = expression.called(node)
                mend = "Write ns(x, 4) for a smooth curve." if name in ("s", "te", "lo") else ""
                raise InputError(
                    f"{text!r}: {name or 'this'} is not one of the functions that can be used. "
                    + (mend or f"They are {', '.join(FUNCTIONS)}.")
                )
        return expression

    def called(self, node: ast.AST | None = None) -> str:
        """The function of a call; by default, of the whole."""
        node = node or self.node
        is_call = isinstance(node, ast.Call) and isinstance(node.func, ast.Name)
        return self.names.get(node.func.id, "") if is_call else ""  # type: ignore[attr-defined]

    def part(self, node: ast.expr) -> Self:
        return type(self)(self.text, node, self.names, self.learnt)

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
        if self.called() in FACTORS and isinstance(node, ast.Call) and len(node.args) == 1:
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
        if self.called(node) == "seq" and isinstance(node, ast.Call):
            first, last, step = map(self.number, self.arguments(node, "from", "to", by=1.0))
            if not 0 <= (count := (last - first) / step if step else -1) < LONGEST_RANGE:
                raise self.error("seq must lead from its first number to its second.")
            return [round(first + step * at, 9) for at in range(int(count + 1e-9) + 1)]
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
