"""Parameters and years, as the age-structured model's settings write them."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BaseModel, Field, model_validator

from stockpaper.inputs.settings.base import Section

SCALE = "recruitment.ln_r0"
"""The name of the parameter that sets the stock's size."""
DEVIATIONS = "recruitment.deviations."
"""How the name of each recruitment deviation begins."""


def deviation_name(year: int) -> str:
    return f"{DEVIATIONS}{year}"


def _year_text(text: str) -> str:
    anchor, _, shift = text.replace(" ", "").replace("+", "-").partition("-")
    if anchor not in ("first", "last") or not (shift.isdecimal() or text.strip() == anchor):
        raise ValueError(f"write a year as 1990, first, last, last-2 or first+5, not {text[:40]!r}")
    return text.replace(" ", "")


RelativeYear = Annotated[str, AfterValidator(_year_text)]
Year = int | RelativeYear
"""A calendar year, or one that follows the data: `first`, `last`, `last-2`, `first+5`."""


def calendar_year(year: float | str, years: range) -> float:
    if not isinstance(year, str):
        return year
    anchor = "first" if year.startswith("first") else "last"
    return years[0 if anchor == "first" else -1] + int(year.removeprefix(anchor) or 0)


class Span(Section):
    """A range of years, both ends included."""

    first_year: Year = "last"
    last_year: Year = "last"

    def within(self, years: range) -> range:
        """Its calendar years, moved inside the model's so that there is at least one."""
        first, last = (
            min(max(int(calendar_year(year, years)), years[0]), years[-1])
            for year in (self.first_year, self.last_year)
        )
        return range(min(first, last), last + 1)


class ParameterPrior(Section):
    """A prior, as Stock Synthesis defines it."""

    family: Literal["normal", "lognormal", "symmetric_beta"] = "normal"
    mean: float = 0
    """Of the parameter if normal, of its logarithm if lognormal; a symmetric beta has none."""
    sd: float = Field(ge=1e-12, le=1e100)
    """On the same scale. For a symmetric beta, how hard it pushes away from the bounds."""


class Estimated(Section):
    """A parameter in full. It is estimated if it has bounds and a phase above zero."""

    value: float
    """Where the search starts, or its fixed value."""
    min: float | None = None
    max: float | None = None
    phase: int = Field(1, le=100)
    """Parameters enter the search in order of phase. Zero or less fixes it."""
    prior: ParameterPrior | None = None

    @property
    def estimated(self) -> bool:
        return self.phase > 0 and self.min is not None

    @model_validator(mode="after")
    def _check(self) -> Self:
        family = self.prior.family if self.prior else None
        if self.min is None or self.max is None:
            if (self.min, self.max) != (None, None) or self.phase > 1 or family == "symmetric_beta":
                raise ValueError("give both `min` and `max`, or a bare number to fix the parameter")
        elif self.estimated and not (self.min < self.max and self.min <= self.value <= self.max):
            raise ValueError(
                f"`min` ({self.min:g}) must be below `max` ({self.max:g}), "
                f"with `value` ({self.value:g}) between them"
            )
        if family == "lognormal" and (self.value <= 0 or (self.estimated and (self.min or 0) < 0)):
            raise ValueError("a lognormal prior needs a `value` above zero, and a `min` that is not negative")
        return self


Parameter = float | Estimated
"""A bare number is fixed."""


class Block(Estimated):
    """A parameter's value in a range of years."""

    first_year: Year
    last_year: Year = "last"


class Blocked(Estimated):
    """A parameter that may change through time."""

    blocks: dict[str, Block] = Field(default_factory=dict, max_length=100)
    block_effect: Literal["replace", "add", "multiply", "accumulate"] = "replace"
    """A block's value replaces this one, is added to it, multiplies it by exp(value), or is added to the
    value of the block before."""


BlockedParameter = float | Blocked


def full_parameters(node: Any, path: str = "") -> Iterator[tuple[str, Estimated]]:
    """Every parameter under `node` that is written in full, with its dotted path, which is its name."""
    if isinstance(node, Estimated):
        yield path, node
    children = vars(node) if isinstance(node, BaseModel) else node if isinstance(node, dict) else {}
    for key, child in children.items():
        if isinstance(child, BaseModel | dict):
            yield from full_parameters(child, f"{path}.{key}" if path else key)
