"""Place each record and sample in its year, step and gear. Nothing here loads JAX."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from stockpaper.inputs.data import Data
from stockpaper.inputs.settings.run import RunSettings
from stockpaper.inputs.settings.spatial import WEEKS, WEIGHTS, Bins, date_name, week_of

LARGEST_SAMPLE = 1000
"""More fish than this add nothing to a sample's weight."""
_NEAREST = WEEKS // 8
"""A sample belongs to its fleet's nearest record, if that is within this many weeks."""


class Gear(NamedTuple):
    """A fishery in one block of its selectivity."""

    fishery: str
    block: int
    first_year: int


class Step(NamedTuple):
    """Of a random walk in catchability."""

    trend: str
    date: int
    """In weeks from the start of the first year."""
    weight: float


class Layout:
    def __init__(self, run: RunSettings, data: Data) -> None:
        assert run.spatial is not None
        self.run, self.settings, self.data, self.years = run, run.spatial, data, data.years
        self.regions = list(self.settings.regions)
        self.fisheries = {name: self.settings.fishery(name) for name in data.fisheries}
        self.periods = len(self.years) * self.settings.periods
        self.last_seen = self.years[-1] - run.peel
        """The last year whose effort and samples are fitted."""

    @cached_property
    def movement_weeks(self) -> list[int]:
        return [week_of(month) for month in self.settings.movement.months] if self.regions[1:] else []

    @cached_property
    def weeks(self) -> list[int]:
        """Those of the steps. Every period has at least one."""
        dated = {*map(week_of, self.data.catch_effort["month"].unique()), *self.movement_weeks}
        length = WEEKS // self.settings.periods
        idle = {*range(self.settings.periods)} - {week // length for week in dated}
        return sorted(dated | {period * length for period in idle})

    @cached_property
    def step_periods(self) -> np.ndarray:
        return np.array(self.weeks) * self.settings.periods // WEEKS

    @cached_property
    def gears(self) -> list[Gear]:
        return [
            Gear(name, block, year)
            for name in self.fisheries
            for block, year in enumerate((self.years[0], *self.settings.curve(name).blocks))
        ]

    def gear_in(self, fishery: str, year: int) -> int:
        own = (at for at, gear in enumerate(self.gears) if gear.fishery == fishery)
        return next(own) + sum(year >= first for first in self.settings.curve(fishery).blocks)

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.years), len(self.weeks), len(self.gears)

    @cached_property
    def records(self) -> pd.DataFrame:
        """Those of the data, with their `row`, `step` and `gear`, their `date`, and their `relative_effort`.

        `penalty` is the weight on the effort deviation, and `seen` says whether that counts.
        """
        rows, settings = self.data.catch_effort, self.settings
        weeks, years = rows["month"].map(week_of), rows["year"] - self.years[0]
        gears = {key: self.gear_in(*key) for key in {*zip(rows["fleet"], rows["year"], strict=True)}}
        about = pd.DataFrame(
            {
                "region": self.regions.index(str(own.region)),
                "trend": own.trend,
                "area": settings.regions[str(own.region)],
                "ceiling": settings.effort_ceilings.get(name, np.inf),
                "deviates": own.effort_deviations,
                **{f"{key}_given": value for key, value in settings.weights_of(name)},
            }
            for name, own in self.fisheries.items()
        ).set_axis(list(self.fisheries))
        about["area"] /= about.groupby("trend")["area"].transform("mean")
        rows = rows.join(about, on="fleet").assign(
            row=years,
            step=weeks.map(self.weeks.index),
            gear=[gears[key] for key in zip(rows["fleet"], rows["year"], strict=True)],
            date=WEEKS * years + weeks,
        )
        # Effort that is not known is the last that was, or else the next.
        effort = rows["effort"].clip(upper=rows["ceiling"]).groupby(rows["fleet"]).ffill()
        effort = effort.groupby(rows["fleet"]).bfill().fillna(1.0)
        relative = effort / effort.groupby(rows["trend"]).transform("mean") / rows["area"]
        scaling = np.sqrt(0.01 + relative).where(rows["by_effort_given"], 1.0)
        return rows.assign(
            relative_effort=relative,
            penalty=rows["effort_given"] * rows["effort_weight"].fillna(1.0) * scaling,
            seen=rows["effort"].notna() & (rows["year"] <= self.last_seen),
        )

    @cached_property
    def places(self) -> tuple[np.ndarray, ...]:
        """Indexes an array by (year, step, gear) with the records."""
        return tuple(self.records[key].to_numpy() for key in ("row", "step", "gear"))

    def dense(self, values: object, dtype: type = float) -> np.ndarray:
        """A value for each record, by (year, step, gear), and zero where there is none."""
        array: np.ndarray = np.zeros(self.shape, dtype)
        array[self.places] = values
        return array

    @cached_property
    def mortality_share(self) -> np.ndarray:
        """(year, step, region). The dates on which a region's fish move or are caught share M equally."""
        own = np.zeros((*self.shape[:2], len(self.regions)))
        own[(*self.places[:2], self.records["region"])] = 1
        own[:, np.isin(self.weeks, self.movement_weeks)] = 1
        for period in range(self.settings.periods):
            steps = np.flatnonzero(self.step_periods == period)
            own[:, steps[0]] += own[:, steps].sum(1) == 0
            own[:, steps] /= own[:, steps].sum(1, keepdims=True)
        return own

    @cached_property
    def steps(self) -> list[Step]:
        found = []
        for name, rows in self.records.groupby("trend", sort=False):
            if trend := self.settings.trends.get(str(name)):
                last, *later = sorted(rows["date"].unique())
                for date in later:
                    if (gap := date - last) > trend.months * WEEKS / 12:
                        found.append(Step(str(name), int(date), trend.weight * WEEKS / gap))
                        last = date
        return found

    def date_name(self, date: int) -> str:
        return date_name(self.years[0] + date // WEEKS, date % WEEKS)

    @cached_property
    def sizes(self) -> dict[str, pd.DataFrame]:
        """The rows of `length` and of `weight`, where there are any, with the bin's lower edge as `size`."""
        weights = self.data.size_frequencies
        tables = {
            "length": self.data.lengths.rename(columns={"length": "size"}),
            "weight": weights[weights["method"] == WEIGHTS],
        }
        own = {name: table[table["fleet"].isin(list(self.fisheries))] for name, table in tables.items()}
        return {name: table for name, table in own.items() if len(table)}

    def bins(self, measure: str) -> Bins | None:
        """None if the settings give none, and the table has fewer than two."""
        given = self.settings.length_bins if measure == "length" else self.settings.weight_bins
        edges = np.unique(self.sizes[measure]["size"]) if measure in self.sizes else np.zeros(0)
        if given or len(edges) < 2:
            return given
        width = float(np.diff(edges).min().round(9))
        return Bins(first=edges[0], width=width, count=min(round(np.ptp(edges) / width) + 1, 1000))

    def samples(self, measure: str) -> tuple[pd.DataFrame, np.ndarray]:
        """Each sample with the number of its `record`, or −1; and the proportions by (sample, bin)."""
        rows, bins, keys = self.sizes[measure], self.bins(measure), ["fleet", "year", "sample"]
        assert bins is not None
        number = rows.groupby(keys, sort=False).ngroup().to_numpy()
        counts = np.zeros((number.max() + 1, bins.count))
        place = np.rint((rows["size"].to_numpy() - bins.first) / bins.width).astype(int)
        np.add.at(counts, (number, place.clip(0, bins.count - 1)), rows["frequency"].to_numpy())
        samples = rows.drop_duplicates(keys)[[*keys, "month", "sample_size", "use"]].reset_index(drop=True)
        weeks = self.records["month"].map(week_of).to_numpy()
        by_year = self.records.groupby(["fleet", "year"]).indices

        def record(fleet: str, year: int, month: float) -> int:
            own = by_year.get((fleet, year), np.zeros(0, int))
            if np.isnan(month) or not len(own):
                return int(own[0]) if len(own) == 1 else -1
            gaps = np.abs(weeks[own] - week_of(month))
            return int(own[gaps.argmin()]) if gaps.min() <= _NEAREST else -1

        found = [record(*key) for key in samples[["fleet", "year", "month"]].itertuples(index=False)]
        return samples.assign(record=found), counts / np.maximum(counts.sum(1, keepdims=True), 1e-300)
