"""Make a result of Stock Synthesis's own report. Nothing here fits, or loads JAX."""

from stockpaper.fitting.kinds import Kind, Measure
from stockpaper.inputs.settings.run import RunSettings


def _measure(settings: RunSettings, spawning_units: str) -> Measure:
    stock = "spawning biomass" if spawning_units == "t" else "spawning output"
    return Measure("SSB", stock, "spawning_output", "ssb_msy", spawning_units, "t")


KIND = Kind(
    title="Stock Synthesis model",
    description="an age-structured model that was fitted in Stock Synthesis",
    default_run="base",
    measure=_measure,
    program="Stock Synthesis",
)
