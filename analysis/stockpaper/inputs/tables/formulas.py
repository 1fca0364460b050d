"""Work out a workbook's simple formulas, to see whether the values stored for them can be trusted."""

import ast
import operator
import re
from collections.abc import Callable, Mapping
from math import fsum
from typing import Any

from openpyxl.utils.cell import range_boundaries

_REFERENCE = re.compile(r"(?<![\w.])\$?[A-Z]{1,3}\$?[0-9]+(?::\$?[A-Z]{1,3}\$?[0-9]+)?(?![\w(])")
_OPERATORS: dict[type, Callable[[float, float], float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}
_LONGEST, _MOST_CELLS = 500, 2000


def evaluate(formula: str, stored: Mapping[tuple[int, int], Any]) -> float | None:
    """Arithmetic and SUM over the sheet's stored values, by row and column; None for all else."""
    if len(formula) > _LONGEST or re.search(r"""[!"'\[^%&]|\*\*""", formula):
        return None

    def cells(reference: str) -> list[Any]:
        left, top, right, bottom = range_boundaries(reference.replace("$", ""))
        if (right - left + 1) * (bottom - top + 1) > _MOST_CELLS:
            raise ValueError
        return [stored.get((row, at)) for row in range(top, bottom + 1) for at in range(left, right + 1)]

    def value(node: ast.expr) -> float:
        match node:
            case ast.Constant(value=str(reference)):
                [cell] = cells(reference)
                return float(cell) if isinstance(cell, int | float) else 0.0 if cell is None else float("nan")
            case ast.Constant(value=int(number) | float(number)):
                return float(number)
            case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=operand):
                return value(operand) * (-1 if isinstance(sign, ast.USub) else 1)
            case ast.BinOp(left=left, op=sign, right=right) if type(sign) in _OPERATORS:
                return _OPERATORS[type(sign)](value(left), value(right))
            case ast.Call(func=ast.Name(id="SUM"), args=arguments):
                return fsum(number for argument in arguments for number in terms(argument))
        raise ValueError

    def terms(node: ast.expr) -> list[float]:
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            return [cell for cell in cells(node.value) if type(cell) in (int, float)]
        return [value(node)]

    try:
        text = _REFERENCE.sub(lambda found: repr(found[0]), formula.lstrip("=").strip().upper())
        result = value(ast.parse(text, mode="eval").body)
    except (ValueError, SyntaxError, ArithmeticError, RecursionError):
        return None
    return result if result == result else None
