"""What is wrong between a plot file's run and its settings. The folders were found when they were read."""

from stockpaper.inputs.data import Data
from stockpaper.inputs.settings.run import RunSettings

_REPORTED = ("bmsy", "b0", "dynamic_b0", "fmsy")


def problems(settings: RunSettings, data: Data) -> list[str]:
    points = settings.reference_points
    return [
        f"reference_points.{role}.{side}: MULTIFAN-CL does not report `basis: {point.basis}`. Choose another."
        for side, by_role in (("biomass", points.biomass.items()), ("fishing", points.fishing.items()))
        for role, point in by_role
        if role != "threshold" and point.basis not in _REPORTED
    ]
