"""Growth, mortality, reproduction and recruitment in the age-structured model."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, create_model, model_validator

from stockpaper.forms import growth, recruitment
from stockpaper.forms.terms import Term
from stockpaper.inputs.settings.age_parameters import (
    BlockedParameter,
    Parameter,
    RelativeYear,
    Span,
    Year,
    changes,
)
from stockpaper.inputs.settings.base import Section

Schedule = Annotated[tuple[Annotated[float, Field(ge=0)], ...], Field(min_length=2, max_length=501)]
LowFecundityRule = Literal["exact", "before_2026", "before_2023"]


def _with_parameters(terms: Mapping[str, Term]) -> type[Section]:
    """A section with the parameters of every form of a table, of which one form's are needed."""
    fields: dict[str, Any] = {
        name: (BlockedParameter | None, Field(None, description=term.meaning)) for name, term in terms.items()
    }
    return create_model("FormParameters", __base__=Section, **fields)


def _require(terms: Mapping[str, Term], section: Section, what: str) -> None:
    if missing := [f"`{name}`" for name in terms if getattr(section, name) is None]:
        raise ValueError(f"{what} needs {' and '.join(missing)}")


if TYPE_CHECKING:
    GrowthForm = str
    RecruitmentForm = str
    _GrowthShape = Section
    _RecruitmentShape = Section
else:
    GrowthForm, _GrowthShape = Literal[tuple(growth.FORMS)], _with_parameters(growth.PARAMETERS)
    RecruitmentForm = Literal[tuple(recruitment.FORMS)]
    _RecruitmentShape = _with_parameters(recruitment.PARAMETERS)


class Breakpoint(Section):
    female: BlockedParameter
    male: BlockedParameter | None = None
    """The female's, if left out."""


class Mortality(Section):
    """Natural mortality per year: one parameter, or a list by age from 0 whose last value carries on."""

    female: BlockedParameter | Schedule
    """Also that of a model with one sex."""
    male: BlockedParameter | Schedule | None = None
    """The female's, if left out."""
    interpolated: bool = False
    """Whether a list changes linearly from season to season, toward its value at the next age."""
    until_age: float = 0
    """With `breakpoints`, the values above hold up to this many years from settlement."""
    breakpoints: dict[float, Breakpoint] = Field(default_factory=dict, max_length=100)
    """Values at later ages. M changes linearly between them, and is constant beyond the last."""
    lorenzen: int | tuple[int, int] | None = None
    """Makes M fall with length (Lorenzen 1996). The values above are then those at this age, or the means
    from the first of two ages to the second."""
    lorenzen_rule: Literal["exact", "ss3_3_30_25"] = "exact"
    """Stock Synthesis 3.30.25 has the wrong sign on k where there are two ages. The second rule copies it."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        listed = isinstance(self.female, tuple) or isinstance(self.male, tuple)
        if listed + bool(self.breakpoints) + (self.lorenzen is not None) > 1:
            raise ValueError("give only one of a list by age, `breakpoints` and `lorenzen`")
        if self.breakpoints and min(self.breakpoints) <= self.until_age:
            raise ValueError("each of the `breakpoints` must be at an age above `until_age`")
        return self


class SexGrowth(_GrowthShape):
    """Growth in cm, and weight in kg = weight_a × length ^ weight_b."""

    length_young: BlockedParameter
    length_old: BlockedParameter
    k: BlockedParameter
    spread_young: Parameter
    """The CV or SD of length at `age_young`."""
    spread_old: Parameter
    weight_a: BlockedParameter
    weight_b: BlockedParameter


class MaleGrowth(_GrowthShape):
    """Whatever is left out is the female's; where it is an offset, it is zero."""

    length_young: BlockedParameter | None = None
    length_old: BlockedParameter | None = None
    k: BlockedParameter | None = None
    spread_young: Parameter | None = None
    spread_old: Parameter | None = None
    weight_a: BlockedParameter | None = None
    weight_b: BlockedParameter | None = None


class Growth(Section):
    form: GrowthForm = "von_bertalanffy"
    age_young: float = Field(0, ge=0)
    """The age of `length_young`. Younger fish grow linearly from the first length bin's lower edge."""
    age_old: float | None = Field(None, gt=0)
    """The age of `length_old`. If left out, `length_old` is the asymptotic length."""
    spread: Literal["cv_by_length", "cv_by_age", "sd_by_length", "sd_by_age"] = "cv_by_length"
    """What the spreads are, and along what they change linearly from young to old."""
    added_sd: float = Field(0, ge=0)
    plus_group: Literal["linear", "none"] | Annotated[float, Field(gt=0)] = "linear"
    """Growth within the plus group: linear toward the asymptote (−999 in SS3), none (−998), or along the
    curve with numbers that decay at this rate."""
    female: SexGrowth
    """Also that of a model with one sex."""
    male: MaleGrowth = MaleGrowth()
    cohort: BlockedParameter = 1
    """By its value in their year of birth, it multiplies the growth of fish. It acts only if it changes."""

    @property
    def changing(self) -> list[Any]:
        """The parameters of growth in length that change through time."""
        own = (
            each for sex in (self.female, self.male) for name, each in sex if not name.startswith("weight")
        )
        return [parameter for parameter in (self.cohort, *own) if changes(parameter)]

    @model_validator(mode="after")
    def _check(self) -> Self:
        _require(growth.FORMS[self.form].parameters, self.female, f"{self.form} growth")
        if self.changing and self.form != "von_bertalanffy":
            raise ValueError("only von Bertalanffy growth can change through time")
        return self


class Maturity(Section):
    """Of females: 1 ÷ (1 + exp(slope × (x − inflection))), or a list of values."""

    basis: Literal["length", "age"] = "length"
    inflection: BlockedParameter | None = None
    slope: BlockedParameter | None = None
    """Negative, as in Stock Synthesis."""
    values: Schedule | None = None
    """By age from 0, or by population length bin. The last value carries on."""
    first_age: int = Field(0, ge=0)
    """No younger fish is mature, whatever a logistic curve says. It does not alter `values` by age."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        given = [part is not None for part in (self.inflection, self.slope, self.values)]
        if given not in ([True, True, False], [False, False, True]):
            raise ValueError("give either `inflection` and `slope`, or `values`")
        if max(self.values or [0]) > 1:
            raise ValueError("`values` are proportions, so none can be above 1")
        return self


class Fecundity(Section):
    """Eggs or pups of a mature female of length L and weight W. The default is spawning biomass."""

    form: Literal["per_kg", "length_power", "weight_power", "length_linear", "weight_linear"] = "per_kg"
    """W(a + bW), aL^b, aW^b, a + bL or a + bW."""
    a: BlockedParameter = 1
    b: BlockedParameter = 0
    at_age: Schedule | None = None
    """Spawning output per female by age from 0, in place of both maturity and the form."""


class BiasRamp(Section):
    """The share of the lognormal bias correction that each year gets (Methot and Taylor 2011)."""

    start: float | RelativeYear
    """The last early year with none."""
    full_from: float | RelativeYear
    full_to: float | RelativeYear
    end: float | RelativeYear
    """The first recent year with none."""
    max: float = Field(1, ge=0, le=2)


class Deviations(Section):
    """Log recruitment deviations. In a peel, `last` is the last year that is not hidden."""

    estimate: bool = True
    """False holds them all at zero, with no bias correction."""
    first_year: Year = "first"
    """Of the main deviations. Those before the model's first year shape its initial age structure."""
    last_year: Year = "last"
    phase: int = Field(1, le=100)
    """Zero or less holds the main deviations at their `values`."""
    sum_to_zero: bool = False
    """Whether the main deviations must add to zero."""
    early_first_year: Year | None = None
    """Early deviations run from here to the main ones."""
    early_phase: int = Field(1, le=100)
    late: bool = True
    """Whether the years after the main deviations have them too."""
    late_phase: int = Field(1, le=100)
    late_lambda: float = Field(1, ge=0)
    min: float = Field(-5, lt=0)
    max: float = Field(5, gt=0)
    values: dict[int, float] = Field(default_factory=dict)
    """Starting values by year, where they are not zero."""
    bias_ramp: BiasRamp | None = None
    """Without one, the early and main deviations get the full correction."""
    bias_shares: dict[int, Annotated[float, Field(ge=0, le=2)]] = Field(default_factory=dict)
    """By year, a share of the bias correction in place of the ramp's. Deviations with a negative phase get
    none, unless they are listed here or in `values`."""
    future_bias: float = Field(0, ge=0)
    """The sum of the shares that Stock Synthesis gave to its forecast's years. Each adds ln σR to the
    objective, as those of the model's years do."""
    then_zero: bool = False
    """With `autocorrelation`, whether the penalty takes the year after the last deviation to have one of
    zero, as Stock Synthesis does where its forecast's are fixed."""


class LateBase(Section):
    """What the deviations of the last years multiply, where that is not the curve's recruitment. In a peel,
    `last` is the last year that is not hidden."""

    first_year: Year
    basis: Literal["curve", "r0", "mean"] = "curve"
    """A `mean` is that of the recruits in `years`, and gets no bias correction."""
    multiplier: float = Field(1, gt=0)
    years: Span = Span(first_year="first")
    """Only those before `first_year` count."""


class Recruitment(_RecruitmentShape):
    """The recruits of each year's spawning. The `settlements` say when and where they enter."""

    form: RecruitmentForm = "beverton_holt"
    ln_r0: BlockedParameter
    """The log of unfished recruitment, in thousands."""
    sigma_r: Parameter = 0.6
    initial_offset: Parameter = 0
    """The log of recruitment in the initial equilibrium over R0."""
    regime: BlockedParameter = 0
    """The log of a factor on the curve's recruits. If it changes through time, its value in the year before
    the first is added to `initial_offset`. Reference points and projections leave it out."""
    autocorrelation: Parameter = 0
    """Of the deviations, from one year to the next."""
    steepness_in_equilibrium: bool = False
    """Whether the initial equilibrium's recruitment falls along the curve, or stays at R0."""
    low_fecundity_rule: LowFecundityRule = "exact"
    """To reproduce an earlier assessment. Before 2026 (3.30.24.2), Stock Synthesis took an equilibrium that
    is not on the curve unless `beta` is 1, which changes MSY. Before 2023 (3.30.22), version 3.30 also
    applied the bias correction and the late deviations twice."""
    deviations: Deviations | None = None
    late_base: LateBase | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        _require(recruitment.FORMS[self.form].parameters, self, f"{self.form} recruitment")
        return self
