"""When and with what each observation was taken."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from stockpaper.fitting.age_structured.assembly.padding import padded
from stockpaper.inputs.data import Data
from stockpaper.inputs.settings.age_structured import AgeStructuredSettings, IndexModel
from stockpaper.inputs.settings.run import RunSettings
from stockpaper.models.age_structured.structure import Samples

Rows = dict[str, np.ndarray]
"""Columns that describe a component's rows or samples, without the padding."""
START, MID_YEAR = 0, 1
_JULY = 7


def columns(table: pd.DataFrame) -> Rows:
    return {str(name): np.asarray(column) for name, column in table.items()}


@dataclass(frozen=True, eq=False)
class Sampling:
    run: RunSettings
    settings: AgeStructuredSettings
    data: Data
    gear_of: dict[str, int]

    def used(self, rows: Rows) -> np.ndarray:
        """Whether each row is switched on, and not hidden by a peel."""
        return rows["use"] & (rows["year"] <= self.data.years[-1] - self.run.peel)

    def samples(self, rows: Rows, size: int, of_index: bool = False) -> Samples:
        """With no month, a fishery's sample is of the whole year, and any other has its index's timing."""
        codes, names = pd.factorize(rows["fleet"])
        usual = [np.nan if name in self.data.fleets and not of_index else self._month(name) for name in names]
        month = np.where(np.isnan(rows["month"]), np.array(usual)[codes], rows["month"])
        chosen = np.array([self.settings.sampled_lengths.get(name, "") for name in names])[codes]
        made = Samples(
            year=rows["year"] - self.data.years[0],
            gear=np.array([self.gear_of[name] for name in names])[codes],
            time=np.where(np.isnan(month), -1, (month - 1) / 12),
            key=np.where(np.where(chosen == "", month < _JULY, chosen == "start"), START, MID_YEAR),
        )
        return Samples(*(padded(values, size, None) for values in made))

    def _month(self, name: str) -> float:
        is_index = name in self.run.indices or name in self.data.index_names
        whole_year = (self.settings.indices.get(name) or IndexModel()).whole_year
        return self.run.index(name).month if is_index and not whole_year else np.nan
