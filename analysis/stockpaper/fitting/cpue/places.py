"""Records on a grid of latitude and longitude."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from stockpaper.errors import InputError
from stockpaper.inputs.records.table import Records
from stockpaper.inputs.settings.cpue import CpueModel

FEWEST_VESSELS = 3
"""That a map's cell must have to be shown, as the commissions' rules on public data have it."""
_SIDES = (0.05, 0.1, 0.25, 0.5, 1, 2, 5, 10)
_CELLS_ACROSS = 40


@dataclass(frozen=True, eq=False)
class Squares:
    side: float
    """In degrees."""
    corners: pd.DataFrame
    """`lat` and `lon` of each one's south-west corner. Longitudes have no jump within the records."""
    places: np.ndarray
    """Each row's square, or −1 if it has no position."""

    def sum(self, values: np.ndarray) -> np.ndarray:
        known = (self.places >= 0) & np.isfinite(values)
        return np.bincount(self.places[known], values[known], len(self.corners))


def squares(records: Records, model: CpueModel) -> Squares:
    lat, lon = records.numbers("lat"), records.numbers("lon")
    if not (known := np.isfinite(lat + lon)).any():
        raise InputError(f"{records.name} has no row with both `lat` and `lon`. Fill them in.")
    side = model.map_cell or _suitable(lat[known], lon[known])
    steps = pd.DataFrame({"lat": lat, "lon": lon}).div(side).round(9).apply(np.floor)
    groups = steps.groupby(["lat", "lon"])
    return Squares(
        side, groups.size().index.to_frame(index=False) * side, groups.ngroup().fillna(-1).to_numpy(int)
    )


def _suitable(lat: np.ndarray, lon: np.ndarray) -> float:
    """No finer than records that are themselves cells."""
    extent = max(np.ptp(np.quantile(each, [0.005, 0.995])) for each in (lat, lon))
    gaps = np.concatenate([np.diff(np.unique(each)) for each in (lat, lon)])
    least = max(min(extent / _CELLS_ACROSS, 5), gaps.min() - 1e-6 if len(gaps) else 1)
    return next((side for side in _SIDES if side >= least), _SIDES[-1])


def fished_areas(records: Records, codes: np.ndarray, model: CpueModel) -> np.ndarray:
    """For each level, the area of the squares in which it has rows. Levels in one square share it equally."""
    grid = squares(records, model)
    pairs = pd.DataFrame({"square": grid.places, "level": codes})[grid.places >= 0].drop_duplicates()
    areas = np.cos(np.radians(grid.corners["lat"].to_numpy() + grid.side / 2)) / np.bincount(pairs["square"])
    return np.bincount(pairs["level"], areas[pairs["square"]], codes.max() + 1)


def vessels(records: Records, grid: Squares, chosen: np.ndarray) -> np.ndarray | None:
    """The fewest vessels that the chosen rows of each square can be of; None if the records do not tell."""
    known = chosen & (grid.places >= 0)
    if records.vessel_column:
        codes = records.levels(records.vessel_column).codes
        counts = pd.Series(codes[known & (codes >= 0)]).groupby(grid.places[known & (codes >= 0)]).nunique()
    elif records.has("vessels"):
        counts = pd.Series(records.numbers("vessels")[known]).groupby(grid.places[known]).max()
    else:
        return None
    return np.asarray(counts.reindex(range(len(grid.corners))).fillna(0))
