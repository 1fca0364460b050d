"""A model's formula, as its terms.

formulaic expands the operators. It would run any call in a formula as Python, so it is given none: each
name and call is taken out first, and `Expression` reads it.
"""

import ast
import re
from dataclasses import dataclass

import formulaic
from formulaic.errors import FormulaicError

from stockpaper.errors import InputError
from stockpaper.inputs.records.expressions import Expression
from stockpaper.inputs.records.syntax import NAME

_EXAMPLE = "such as `blue_shark ~ year + C(month) + area`"
_OPERATOR = re.compile(r"%in%|(?:\^|\*\*)\s*[1-4](?![\d.])|[-+:/~|()\s]|\*(?!\*)|[01](?![\d.])")
_MOST_PRODUCTS = 8

Term = tuple[str, ...]
"""The texts of the variables that are multiplied."""


@dataclass(frozen=True, eq=False)
class Formula:
    catch: Expression
    variables: dict[str, Expression]
    mean: tuple[Term, ...]
    """Beside an intercept, which every part has."""
    zero: tuple[Term, ...] | None
    """Those after a `|`."""
    offset: Expression | None

    @property
    def columns(self) -> list[str]:
        return list(
            dict.fromkeys(name for each in [self.catch, *self.variables.values()] for name in each.columns)
        )


def parse_formula(text: str) -> Formula:
    catch, tilde, terms = text.partition("~")
    if not (tilde and catch.strip() and terms.strip()) or "~" in terms:
        raise InputError(f"The formula {text!r} needs the catch, one ~, and the terms, {_EXAMPLE}.")
    skeleton, expressions = _without_calls(re.sub(r"\{([^{}`]*)\}", r"I(\1)", terms))
    if re.search(r"\([^()]*\|", skeleton):
        raise InputError(
            f"The formula {text!r} has a random effect. Write it as a factor, such as C(vessel)."
        )
    try:
        if skeleton.count("*") + 2 * skeleton.count("^") > _MOST_PRODUCTS or skeleton.count("|") > 1:
            raise FormulaicError
        parts = [formulaic.Formula(part, _ordering="none") for part in skeleton.split("|")]
    except (FormulaicError, SyntaxError, ValueError, TypeError):
        raise InputError(f"The formula {text!r} cannot be read. Write one {_EXAMPLE}.") from None
    offsets = [each for each in expressions.values() if each.called() == "offset"]
    listed = [
        [tuple(expressions[each.expr] for each in term.factors if each.expr in expressions) for term in part]
        for part in parts
    ]
    mean, *zero = [
        tuple(tuple(each.text for each in term) for term in part if term and not {*term} & {*offsets})
        for part in listed
    ]
    used = {name for term in (*mean, *(zero[0] if zero else ())) for name in term}
    variables = {each.text: each for each in expressions.values() if each.text in used}
    if len(offsets) > 1:
        raise InputError(f"The formula {text!r} has two offsets. Leave them out: the effort is the offset.")
    response = Expression.parse(catch)
    changed = [node for node in ast.walk(response.node) if isinstance(node, ast.Call | ast.BinOp)]
    if any(
        isinstance(node.op, ast.Div) and response.part(node.right).columns
        if isinstance(node, ast.BinOp)
        else response.called(node) not in ("I", "round")
        for node in changed
    ):
        raise InputError(
            f"The formula {text!r} must have the catch itself before the ~, or a sum of catches. The effort "
            "and the family do the rest."
        )
    return Formula(response, variables, mean, zero[0] if zero else None, next(iter(offsets), None))


def _without_calls(text: str) -> tuple[str, dict[str, Expression]]:
    """The formula with a stand-in for each variable, and what they stand for."""
    stand_ins: dict[str, tuple[str, Expression]] = {}
    skeleton, at = "", 0
    while at < len(text):
        if name := re.compile(NAME).match(text, at):
            end = _end_of_call(text, name.end())
            written = " ".join(text[at:end].split())
            entry = stand_ins.setdefault(
                written.replace(" ", ""), (f"v{len(stand_ins)}", Expression.parse(written))
            )
            skeleton, at = f"{skeleton} {entry[0]} ", end
        elif sign := _OPERATOR.match(text, at):
            skeleton, at = skeleton + sign[0].replace("**", "^"), sign.end()
        else:
            raise InputError(
                f"The formula cannot be read from {text[at:].strip()[:20]!r} on. Name each column, put "
                "arithmetic in I(), and put `backticks` around a name that has spaces."
            )
    return skeleton, dict(stand_ins.values())


def _end_of_call(text: str, start: int) -> int:
    """Where the brackets that follow a name close, if any do."""
    depth = 0
    for found in re.compile(r"""`[^`]*`|"[^"]*"|'[^']*'|\S""").finditer(text, start):
        depth += {"(": 1, ")": -1}.get(found[0], 0)
        if depth <= 0:
            return found.end() if found[0] == ")" and depth == 0 else start
    if depth:
        raise InputError(f"The formula has a bracket that is never closed, at {text[start:][:20]!r}.")
    return start
