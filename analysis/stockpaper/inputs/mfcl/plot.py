"""Read a plot file, the .rep in which MULTIFAN-CL reports a run."""

import re
from functools import cached_property
from itertools import product
from math import nan
from pathlib import Path

import numpy as np
import pandas as pd

from stockpaper.errors import InputError
from stockpaper.inputs.mfcl.files import AGAIN, Headed, named_in
from stockpaper.inputs.settings.run import Window

PRINTED = 1.1e-3
"""Two figures of four digits can differ by this share through rounding."""
_AT_MSY = {
    "msy": "msy$",
    "multiplier": "f multiplier at msy",
    "biomass": "total biomass at msy",
    "spawning": "adult biomass at msy",
    "biomass_ratio": "current total biomass",
    "spawning_ratio": "current adult biomass",
}
_BY_RECORD = {
    "time": "time of each realization",
    "catch": "observed catch by fishery",
    "expected": "predicted catch by fishery",
    "catchability": "catchability by realization",
    "with_deviation": r"catchability\+effort dev",
}


class Plot(Headed):
    """Amounts are those of one period, as the file has them."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        sizes = ("number of time periods", "year 1$", "number of regions", "number of age classes")
        self.count, first, self.regions, self.ages = map(self._whole, sizes)
        self.fisheries, self.periods = map(self._whole, ("number of fisheries", "number of recruitments per"))
        if (self.optional("number of species") > 1).any():
            raise InputError(f"{self.name} reports several species or sexes, which cannot be read yet.")
        if self.count % self.periods:
            raise InputError(
                f"{self.name} has {self.count} periods, which are not whole years of {self.periods}, so its "
                "last year's figures would be partial. Give a run that ends with a whole year."
            )
        self.years = range(first, first + self.count // self.periods)
        self.version = named_in(path, "version")
        self.recruits, self.biomass, self.spawning = (
            self.numbers(heading, self.count, self.regions)
            for heading in ("recruitment$", "total biomass$", "adult biomass$")
        )
        self.at_msy = {name: self._positive(heading) for name, heading in _AT_MSY.items()}
        ratios = self.optional("total biomass over total biomass at msy")
        if len(ratios) and not np.allclose(ratios[0] * self.at_msy["biomass"], self.biomass[0].sum(), 0.01):
            raise InputError(
                f"{self.name} gives its yield in numbers (age flag 149), which cannot be read yet."
            )
        if self.numbers("yield analysis option", 1)[0] == 1 and self.find("yield per recruit$") is None:
            raise InputError(f"{self.name} ends within its analysis of yield. Is it cut short? {AGAIN}")

    def _whole(self, heading: str) -> int:
        if not (value := int(self.numbers(heading, 1)[0])) > 0:
            raise InputError(f"{self.name}: “{heading.rstrip('$')}” is {value}. {AGAIN}")
        return value

    def _positive(self, heading: str) -> float:
        """Stars stand for what a run could not work out."""
        place = self.find(heading)
        words = [] if place is None else [word for _, row in self.blocks[place].rows for word in row]
        value = self.at(place or 0)[0] if words and "*" not in words[0] else nan
        return float(value) if 0 < value < np.inf else nan

    def yearly(self, values: np.ndarray) -> np.ndarray:
        """The mean over each year's periods, which are the first axis."""
        return np.asarray(values.reshape(len(self.years), self.periods, *values.shape[1:]).mean(1))

    def by_period(self, heading: str, *shape: int) -> np.ndarray | None:
        return None if self.find(heading) is None else self.numbers(heading, self.count, *shape)

    def by_region(self, heading: str) -> np.ndarray:
        """(period, region, age), from the block of each region under this heading."""
        if (place := self.find(heading)) is None or place + self.regions >= len(self.blocks):
            raise InputError(f"{self.name} has no section “{heading}”. Is it cut short? {AGAIN}")
        places = range(place + 1, place + 1 + self.regions)
        return np.stack([self.shaped(at, self.at(at), (self.count, self.ages)) for at in places], 1)

    @cached_property
    def numbers_at_age(self) -> np.ndarray:
        return self.by_region("population number by age")

    @cached_property
    def f_at_age(self) -> np.ndarray:
        return self.by_region("fishing mortality by age.*region")

    @cached_property
    def records(self) -> pd.DataFrame:
        """`fishery` from 0, and those of `_BY_RECORD` that the file has. Catch is in its own units."""
        counts = self.numbers("number of realizations per fishery", self.fisheries).astype(int)
        columns = {name: self.optional(heading) for name, heading in _BY_RECORD.items()}
        columns["time"] = self.numbers(_BY_RECORD["time"], int(counts.sum()))
        whole = {name: values for name, values in columns.items() if len(values) == counts.sum()}
        return pd.DataFrame({"fishery": np.repeat(np.arange(self.fisheries), counts), **whole})

    @cached_property
    def catch(self) -> np.ndarray:
        """By period, in tonnes. Without an analysis of yield, it follows from F and the numbers at age."""
        if (harvest := self.by_period("aggregate f$")) is not None:
            return np.asarray(harvest * self.biomass.sum(1))
        z = self.f_at_age + self.numbers("natural mortality at age", self.ages)
        caught = self.numbers_at_age * self.f_at_age / z * -np.expm1(-z)
        return np.asarray(caught.sum(1) @ self.numbers("mean weights at age", self.ages) / 1000)

    @cached_property
    def unfished(self) -> dict[str, np.ndarray]:
        """`biomass` and `spawning` by (period, region), if the run closed every fishery to find them."""
        found = {
            name: self.by_period(f"{word} biomass in absence of fishing", self.regions)
            for name, word in (("biomass", "total"), ("spawning", "adult"))
        }
        left = self.optional("predicted catch for interaction analysis")
        partial = left.sum() > 1e-3 * self.records.get("expected", left).sum()
        return {name: values for name, values in found.items() if values is not None and not partial}

    @cached_property
    def curve(self) -> dict[str, float]:
        """`alpha`, `beta` and `steepness`, which stand within a comment."""
        text = "" if (place := self.find("alpha *=")) is None else self.blocks[place].heading
        return {name: float(value) for name, value in re.findall(r"(\w+) *= *([-+]?\d[\d.e+-]*)", text)}

    def _gap(self, window: Window) -> float:
        inside = np.isin(self.years, window.span(self.years))
        return max(
            abs(
                self.yearly(values.sum(1))[inside].mean() / self.at_msy[name] / self.at_msy[f"{name}_ratio"]
                - 1
            )
            for name, values in (("biomass", self.biomass), ("spawning", self.spawning))
        )

    def is_current(self, window: Window) -> bool:
        """Whether these years give the means that the file calls current."""
        return self._gap(window) <= PRINTED

    @cached_property
    def window(self) -> Window | None:
        """The current years, which the file does not list."""
        best = min(
            (Window(years=years, lag=lag) for years, lag in product(range(1, 31), range(11))), key=self._gap
        )
        return best if self.is_current(best) else None
