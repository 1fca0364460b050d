"""How a form describes its settings."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import inf
from typing import Any, TypeVar

Code = TypeVar("Code")


@dataclass(frozen=True)
class Term:
    """A parameter. Its value must be above `low`, and at most `high`."""

    meaning: str | None = None
    """As an editor shows it, from the settings' schema."""
    low: float = -inf
    high: float = inf
    idle: float | None = None
    """A harmless value for when it is not given. A parameter of selectivity with none must be given."""

    def fault(self, value: float) -> str | None:
        if self.low < value <= self.high:
            return None
        limits = [f"above {round(self.low, 6) + 0:g}"] * (self.low > -inf) + [f"at most {self.high:g}"] * (
            self.high < inf
        )
        return f"{value:g} is not possible. It must be {' and '.join(limits)}."


@dataclass(frozen=True)
class Switch:
    """A setting that is never estimated."""

    type: Any
    default: Any
    meaning: str


def by_code(pairs: Iterable[tuple[Code | None, str]]) -> dict[Code, str]:
    """The name of the form that has each of Stock Synthesis's codes."""
    names: dict[Code, str] = {}
    for code, name in pairs:
        if code is not None and names.setdefault(code, name) != name:
            raise ValueError(f"The forms {names[code]} and {name} both have the `ss3` code {code}.")
    return names
