"""Fit the age-structured model: settings and data to arrays, the search, and the result."""

from stockpaper.fitting.kinds import Kind, Measure
from stockpaper.inputs.settings.run import RunSettings

SHORTFALL = 0.05
"""A fit fails if it leaves more than this share of any fleet's catch untaken in any year."""
LARGEST_SHORTFALL = 0.1
"""A catch whose standard error is above `SHORTFALL` may fall short by that error, up to this."""


def _measure(settings: RunSettings, spawning_units: str) -> Measure:
    stock = "spawning biomass" if spawning_units == "t" else "spawning output"
    return Measure("SSB", stock, "spawning_output", "ssb_msy", spawning_units, "t")


def _is_sampled(settings: RunSettings) -> bool:
    return settings.age_structured is not None and settings.age_structured.estimation.method == "posterior"


KIND = Kind(
    title="age-structured model",
    description="an age-structured model in the style of Stock Synthesis",
    default_run="SS_Ref",
    measure=_measure,
    sampled_if=_is_sampled,
    to_find_the_best={"age_structured.estimation.other_optimum": "prefer"},
    fits_compositions=True,
)
