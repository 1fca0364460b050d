"""Parameters and years, as the age-structured model's settings write them."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BaseModel, Field, model_validator

from stockpaper.inputs.settings.base import Section

SCALE = "recruitment.ln_r0"
"""The name of the parameter that sets the stock's size."""
DEVIATIONS = "recruitment.deviations."
"""How the name of each recruitment deviation begins."""
LN_F = "fishing.ln_f."
"""Likewise of each F that is a parameter."""
SOFTLY_BOUNDED = ("length_selectivity.", "age_selectivity.", "retention.", "dispersions.")
"""And of those that `estimation.soft_bounds` acts on."""


def ln_f_name(fleet: str, year: int, season: int | None) -> str:
    """`season` counts from 1, and is None in a model with one."""
    return f"{LN_F}{fleet}.{year}" + (f".{season}" if season else "")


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

    family: Literal["normal", "lognormal", "symmetric_beta", "beta", "gamma"] = "normal"
    mean: float = 0
    """Of the parameter, or of its logarithm if lognormal. A symmetric beta has none."""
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
            if (self.min, self.max) != (None, None) or self.phase > 1 or family in ("symmetric_beta", "beta"):
                raise ValueError("give both `min` and `max`, or a bare number to fix the parameter")
        elif self.estimated and not (self.min < self.max and self.min <= self.value <= self.max):
            raise ValueError(
                f"`min` ({self.min:g}) must be below `max` ({self.max:g}), "
                f"with `value` ({self.value:g}) between them"
            )
        if family in ("lognormal", "gamma") and (self.value <= 0 or (self.estimated and (self.min or 0) < 0)):
            raise ValueError(f"a {family} prior needs a `value` above zero, and a `min` that is not negative")
        if self.prior and family == "gamma" and self.prior.mean <= 0:
            raise ValueError("a gamma prior needs a `mean` above zero")
        if self.prior and family == "beta" and not (self.min or 0) <= self.prior.mean <= (self.max or 0):
            raise ValueError("a beta prior needs a `mean` between `min` and `max`")
        return self


Parameter = float | Estimated
"""A bare number is fixed."""


class Block(Estimated):
    """A parameter's value in a range of years."""

    first_year: Year
    last_year: Year = "last"


class Link(Section):
    """The effect of a variable of the environment table, which is zero in a year that has no row."""

    variable: str
    effect: Literal["multiply", "add", "bounded", "logistic"] = "add"
    """With x as `slope` times the variable: the parameter is multiplied by exp(x); x is added to it, or to
    its logit between its bounds; or it is multiplied by 2 ÷ (1 + exp(slope × centre − x))."""
    slope: Parameter
    centre: Parameter = 0


class YearlyDeviations(Section):
    """A parameter's deviations, in units of `sd`. Each has a standard normal penalty."""

    first_year: Year = "first"
    last_year: Year = "last"
    effect: Literal["multiply", "add", "walk", "reverting_walk", "bounded_walk"] = "add"
    """The parameter is multiplied by a deviation's exponential, or gains the deviation, or the sum of them so
    far. A reverting walk keeps `autocorrelation` of last year's sum; a bounded one does so on the logit
    between the parameter's bounds."""
    sd: Parameter = 0.5
    autocorrelation: Parameter = 0
    """Of the last two effects, whose penalties it enters too."""
    phase: int = Field(1, le=100)
    """Zero or less holds them at their `values`."""
    values: dict[int, float] = Field(default_factory=dict)
    """Starting values by year, where they are not zero."""
    carry_on: bool = False
    """Whether the parameter keeps its last value in later years."""
    penalty: Literal["normal", "with_log_sd", "unit_variance"] = "normal"
    """`with_log_sd` adds ln `sd` for each year, and applies `autocorrelation` under any effect.
    `unit_variance` adds 100 × (1 − their mean square)²."""

    def span(self, years: range) -> range:
        first, last = (int(calendar_year(year, years)) for year in (self.first_year, self.last_year))
        return range(max(first, years[0]), last + 1)


class Blocked(Estimated):
    """A parameter that may change through time: by blocks, then by a link, then by deviations."""

    blocks: dict[str, Block] = Field(default_factory=dict, max_length=100)
    block_effect: Literal["replace", "add", "multiply", "accumulate"] = "replace"
    """A block's value replaces this one, is added to it, multiplies it by exp(value), or is added to the
    value of the block before."""
    link: Link | None = None
    deviations: YearlyDeviations | None = None

    @property
    def changes(self) -> bool:
        return bool(self.blocks or self.link or self.deviations)

    @model_validator(mode="before")
    @classmethod
    def _from_estimated(cls, given: Any) -> Any:
        return given.model_dump(exclude_unset=True) if type(given) is Estimated else given

    @model_validator(mode="after")
    def _check_bounds(self) -> Self:
        effects = [change.effect for change in (self.link, self.deviations) if change]
        if any(effect.startswith("bounded") for effect in effects) and self.min is None:
            raise ValueError("a bounded effect needs the parameter's `min` and `max`")
        return self


BlockedParameter = float | Blocked


def changes(parameter: Any) -> bool:
    """Whether it changes through time."""
    return isinstance(parameter, Blocked) and parameter.changes


def full_parameters(node: Any, path: str = "") -> Iterator[tuple[str, Estimated]]:
    """Every parameter under `node` that is written in full, with its dotted path, which is its name."""
    if isinstance(node, Estimated):
        yield path, node
    children = vars(node) if isinstance(node, BaseModel) else node if isinstance(node, dict) else {}
    for key, child in children.items():
        if isinstance(child, BaseModel | dict):
            yield from full_parameters(child, f"{path}.{key}" if path else key)
