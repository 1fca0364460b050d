"""How closely our model gave another program's results, at that program's estimates."""

from pydantic import Field

from stockpaper.inputs.settings.age_biology import LowFecundityRule
from stockpaper.inputs.settings.base import Section


class Agreement(Section):
    """`import` writes this, for the paper to report. A figure is left out if the output did not hold it."""

    program: str = "Stock Synthesis"
    version: str | None = None
    objective: float | None = None
    """Ours, at its estimates. While they still give this, the model is the one that was imported."""
    likelihood: float | None = None
    """The largest difference in the objective or any of its components."""
    spawning_output: float | None = None
    """The largest relative difference in any year."""
    biomass: float | None = None
    msy: float | None = None
    f_over_fmsy: float | None = None
    components: dict[str, tuple[float, float | None]] = Field(default_factory=dict)
    """For MULTIFAN-CL, each term of our objective, and its own where it stores that."""
    disagreements: tuple[str, ...] = ()
    """Each figure that differs by more than rounding can explain, with both values."""
    agrees_under: LowFecundityRule | None = None
    """The `age_structured.recruitment.low_fecundity_rule` that removes them all, if one does."""
