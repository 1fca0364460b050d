"""Fit a surplus production model: settings and data in, a Result out."""

from stockpaper.fitting.kinds import Kind, Measure
from stockpaper.inputs.settings.run import RunSettings


def _measure(settings: RunSettings, spawning_units: str) -> Measure:
    assert settings.production is not None
    units = settings.production.units
    return Measure("B", "biomass" if units == "t" else "abundance", "biomass", "bmsy", units, units)


KIND = Kind(
    title="production model",
    description="a Bayesian surplus production model",
    default_run="BSP_Ref",
    measure=_measure,
    sampled=True,
)
