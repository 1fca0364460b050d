"""Settings of the surplus production model. docs/production.md gives the equations."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from stockpaper.inputs.settings.base import ModelSection, Section
from stockpaper.inputs.settings.priors import AMOUNTS, Amount, Parameter, Prior

Curve = Literal["schaefer", "fox", "pella_tomlinson", "fletcher_schaefer", "fletcher_schaefer_hybrid"]


class Shape(Section):
    """Where the production curve peaks. Give one of the two keys."""

    n: Parameter | None = None
    """The exponent of the curve, fixed or estimated; 2 is Schaefer's."""
    bmsy_over_k: float | None = Field(None, ge=0.05, le=0.95)
    """A fixed Bmsy/K."""

    @model_validator(mode="after")
    def _one(self) -> Self:
        if (self.n is None) == (self.bmsy_over_k is None):
            raise ValueError("give either `n` or `bmsy_over_k`; an override should replace all of `shape`")
        return self


class FittedIndex(Section):
    """An index that the model is fitted to."""

    cv: float | None = Field(None, gt=0)
    """One CV for all years, in place of the errors in the table of indices."""
    min_mean_cv: float | None = Field(None, gt=0)
    """Bring the mean CV up to this: by a constant, or by a factor under `addition: proportional`."""


def _empty(value: Any) -> Any:
    return {} if value is None else value


_Fitted = Annotated[FittedIndex, BeforeValidator(_empty, json_schema_input_type=FittedIndex | None)]


class IndexErrorSettings(Section):
    """The lognormal error of the indices."""

    method: Literal["given", "estimated", "added", "reweighted"] = "given"
    """Use the given errors; estimate one error for each index; add one to those given; or refit until
    each index's one error is a little above the spread of its residuals."""
    prior: Parameter = Prior(distribution="log_uniform", min=0.01, max=2)
    """Of the estimated or added error, which each fitted index has its own of."""
    addition: Literal["sd", "variance", "proportional"] = "sd"
    """Add to the standard deviations or to the variances, or scale all errors to raise their mean."""
    cv_as_se_log: bool = False
    """Take a CV as the standard error of the logarithm, in place of the exact √ln(1 + CV²)."""
    bias_correction: bool = False
    """Make catchability × biomass the mean of an observation, and not its median."""
    weighted_catchability: bool = True
    """Weight the years by their precision in the formula for catchability."""
    initial_cv: float = Field(0.2, gt=0)
    """Where reweighting starts, for an index with no `cv` of its own."""
    ratio: tuple[Annotated[float, Field(gt=0)], Annotated[float, Field(gt=0)]] = (1.1, 1.5)
    """Reweighting ends when each index's error, over the spread of its residuals, is in this range."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.ratio[0] >= self.ratio[1]:
            raise ValueError("`ratio` must be a lower limit and then a higher one")
        return self


class EarlyCatch(Section):
    """Early years whose catch is unknown, and is estimated as one mean."""

    first_year: int
    """The model starts in this year."""
    last_year: int | None = None
    """By default, the year before the table of catch starts. A later year replaces the table's values."""
    mean: Amount


class CatchSettings(Section):
    """Changes to the total catch, made in the order of the keys."""

    constant: Amount | None = None
    """The same catch in every year, such as {value: 60000, units: t}."""
    reverse: bool = False
    """Reverse the series in time."""
    multiplier: float = Field(1, gt=0)
    first_year_multiplier: float = Field(1, gt=0)
    """A further multiplier, which runs in a straight line from this in the first year to 1 in the last."""
    early: EarlyCatch | None = None

    @model_validator(mode="after")
    def _known(self) -> Self:
        if self.constant is not None and not self.constant.fixed:
            raise ValueError("`constant` takes a `value` and its `units`, not a distribution")
        return self


class Removals(Section):
    """How fishing takes from the stock."""

    method: Literal["fixed", "effort", "estimated_f"] = "fixed"
    """Take the catch as exact; replace the catch of the fleets in the table of effort by catchability ×
    effort; or estimate each year's F and fit it to the catch."""
    catchability: Parameter | None = None
    """For `effort`: each fleet's F at its largest effort."""
    f_sd: Parameter | None = None
    """For `estimated_f`: the scale of the half-normal distribution of each year's F."""
    catch_error: float = Field(0.5, gt=0, le=3)
    """For `estimated_f`: the standard error of the logarithm of the catch."""
    catch_mean: Literal["predicted", "observed"] = "predicted"
    """For `estimated_f`: which catch is the mean of the lognormal that the other is drawn from."""
    fit_last_year: bool = True
    """For `estimated_f`: whether the last year's catch is in the likelihood, or else taken as exact."""

    @model_validator(mode="after")
    def _has_prior(self) -> Self:
        needed = {"effort": "catchability", "estimated_f": "f_sd"}.get(self.method)
        if needed and getattr(self, needed) is None:
            raise ValueError(f"`method: {self.method}` needs a prior for `{needed}`")
        return self


class Sampler(Section):
    """How the posterior is sampled."""

    method: Literal["nuts", "importance"] | None = None
    """The no-U-turn sampler, or sampling-importance-resampling. By default, NUTS for a model with process
    error or estimated F, and importance sampling for any other."""
    chains: int = Field(4, ge=2, le=64)
    draws: int = Field(1000, ge=100, le=100_000)
    """Kept from each chain. Importance sampling resamples chains × draws."""
    warmup: int = Field(300, ge=100, le=100_000)
    """The iterations of each chain that tune NUTS and are not kept."""
    target_acceptance: float = Field(0.9, ge=0.5, lt=1)
    """A higher target makes NUTS take smaller steps."""
    importance_draws: int = Field(100_000, ge=1000, le=10_000_000)
    """Drawn from the importance function."""
    attempts: int = Field(4, ge=1, le=6)
    """A run that misses the convergence rule is sampled again, for longer, up to this many times in all."""


class ProductionSettings(ModelSection):
    """The `production` section."""

    units: Literal["t", "fish"] = "t"
    """Whether the model counts biomass or numbers."""
    curve: Curve = "schaefer"
    """`fletcher_schaefer` has a Schaefer limb below Bmsy when n < 2; the hybrid has one at every shape."""
    shape: Shape | None = None
    """For every curve but Schaefer's and Fox's."""
    r: Parameter
    """The intrinsic rate of increase, per year."""
    k: Amount
    """The carrying capacity."""
    initial_depletion: Parameter = Prior(value=1)
    """Biomass in the first year over K."""
    process_error: Parameter = Prior(value=0)
    """The standard deviation of the yearly deviations of log biomass; 0 turns them off."""
    indices: dict[str, _Fitted] | None = None
    """The indices to fit; by default, all. The others are only predicted."""
    index_error: IndexErrorSettings = IndexErrorSettings()
    prior_only: bool = False
    """Fit no index, so that results show what the priors and the catch alone imply."""
    catch: CatchSettings = CatchSettings()
    removals: Removals = Removals()
    future_process_error: Literal["simulated", "resampled", "none"] = "simulated"
    """In projections: draw new deviations, resample each draw's own past ones, or have none."""
    sampler: Sampler = Sampler()

    @property
    def has_yearly_states(self) -> bool:
        return self.process_error.value != 0 or self.removals.method == "estimated_f"

    @property
    def sampling_method(self) -> str:
        """With no yearly states, the posterior can end in a cliff at the smallest stock that lasts. NUTS
        diverges there, while importance sampling is at its best in so few dimensions."""
        return self.sampler.method or ("nuts" if self.has_yearly_states else "importance")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.shape is None) != (self.curve in ("schaefer", "fox")):
            mend = "needs a `shape`" if self.shape is None else "has its own shape, so set `shape` to null"
            raise ValueError(f"`curve: {self.curve}` {mend}")
        early = self.catch.early.mean if self.catch.early else None
        amounts = {"k": self.k, "catch.constant": self.catch.constant, "catch.early.mean": early}
        for key, amount in amounts.items():
            if amount is not None and AMOUNTS[amount.units][0] != self.units:
                fitting = ", ".join(name for name, (base, _) in AMOUNTS.items() if base == self.units)
                raise ValueError(
                    f"`{key}` is in {amount.units} but the model's `units` are {self.units}; "
                    f"change those, or give `{key}` in one of {fitting}"
                )
        positive = {
            "r": self.r,
            "k": self.k,
            "initial_depletion": self.initial_depletion,
            "shape.n": self.shape.n if self.shape else None,
            "removals.f_sd": self.removals.f_sd,
            "index_error.prior": self.index_error.prior if self.index_error.method == "estimated" else None,
        }
        for key, prior in positive.items():
            if prior is not None and prior.value == 0:
                raise ValueError(f"`{key}` cannot be fixed at zero")
        return self
