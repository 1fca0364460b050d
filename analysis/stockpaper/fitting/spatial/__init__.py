"""Fit the spatial model: settings and records to arrays, the search, and the result."""

from stockpaper.fitting.kinds import Kind, Measure

KIND = Kind(
    title="spatial model",
    description="a spatial, age-structured model in the style of MULTIFAN-CL",
    default_run="MFCL_Ref",
    measure=lambda settings, units: Measure(
        "SSB", "spawning biomass", "spawning_output", "ssb_msy", "t", "t"
    ),
    fits_compositions=True,
)
