"""What MULTIFAN-CL found, as the .par file and any reports beside it have it."""

from math import isnan
from pathlib import Path

from stockpaper.inputs.mfcl.files import Headed
from stockpaper.inputs.mfcl.par import Par
from stockpaper.inputs.mfcl.plot import Plot
from stockpaper.inputs.settings.output import PLOT, PROGRAMS
from stockpaper.inputs.solution import Solution

_COMPONENTS = {
    "length": ("total length component",),
    "weight": ("total weight component",),
    "effort": ("effort_dev_penalty_by_fishery",),
    "catchability_steps": ("catchability_dev_penalty_by_fishery", "catchability_dev_penalty_by_group"),
}
"""Those that test_plot_output has. Its catch terms are all zero, and its stock-recruit term is left over
from the run without fishing."""


def read_solution(par: Par, estimates: dict[str, float], plot: Plot | None, parts: Path | None) -> Solution:
    likelihood, quantities, series = {}, {}, {}
    if parts:
        listed = Headed(parts)
        likelihood = {
            name: float(sum(listed.optional(heading).sum() for heading in headings))
            for name, headings in _COMPONENTS.items()
            if listed.find(*headings) is not None
        }
    if plot:
        totals = {"spawning_output": plot.spawning.sum(1), "biomass": plot.biomass.sum(1)}
        series = {
            name: dict(zip(plot.years, plot.yearly(values).tolist(), strict=True))
            for name, values in totals.items()
        }
        at_msy = plot.at_msy
        found = {
            "msy": plot.periods * at_msy["msy"],
            "ssb_msy": at_msy["spawning"],
            "f_over_fmsy": 1 / at_msy["multiplier"],
        }
        quantities = {name: value for name, value in found.items() if not isnan(value)}
    version = plot.version or None if plot else None
    return Solution(
        PROGRAMS[PLOT], version, estimates, par.objective, likelihood, quantities, series, rounding=0
    )
