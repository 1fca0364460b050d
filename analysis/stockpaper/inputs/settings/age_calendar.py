"""Where a month falls among the model's seasons."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

WHOLE_YEAR = 11.9
"""Seasons that add up to at least this many months make a year."""


@dataclass(frozen=True)
class Calendar:
    """A `moment` counts the subseasons since 1 January. Seasons count from 0."""

    seasons: tuple[float, ...]
    """Their lengths in months."""
    subseasons: int = 2

    @cached_property
    def shares(self) -> np.ndarray:
        """Each season's share of the model's year."""
        return np.array(self.seasons) / sum(self.seasons)

    @cached_property
    def starts(self) -> np.ndarray:
        return self.shares.cumsum() - self.shares

    @property
    def durations(self) -> np.ndarray:
        """In years of twelve months."""
        months = sum(self.seasons)
        return self.shares * (1 if months >= WHOLE_YEAR else months / 12)

    def place(self, month: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """The season, and the share of it gone."""
        time = (np.asarray(month) - 1) / 12
        season = np.searchsorted(self.starts, time + 1e-9) - 1
        return season, np.maximum(time - self.starts[season], 0) / self.shares[season]

    def moment(self, season: ArrayLike, gone: ArrayLike) -> np.ndarray:
        count = self.subseasons
        return np.asarray(season) * count + np.minimum(np.asarray(gone) * count + 1e-7, count - 1).astype(int)

    @cached_property
    def middles(self) -> list[int]:
        return [int(self.moment(season, 0.5)) for season in range(len(self.shares))]

    def times(self, moments: ArrayLike) -> np.ndarray:
        """(..., 2): the share of the year gone at the start of each one's season, and since."""
        season, within = np.divmod(moments, self.subseasons)
        return np.stack([self.starts[season], self.shares[season] * within / self.subseasons], -1)
