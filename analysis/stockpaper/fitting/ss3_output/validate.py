"""What is wrong between a report's run and its settings. The folders were found when they were read."""

from stockpaper.inputs.data import Data
from stockpaper.inputs.settings.run import RunSettings


def problems(settings: RunSettings, data: Data) -> list[str]:
    points = settings.reference_points
    chosen = {"biomass": points.biomass, "fishing": points.fishing}
    return [
        f"reference_points.{role}.{side}: Stock Synthesis does not report `basis: {point.basis}`. Choose "
        "another."
        for side, by_role in chosen.items()
        for role, point in by_role.items()  # type: ignore[attr-defined]
        if role != "threshold" and point.basis == "mortality"
    ]
