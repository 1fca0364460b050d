"""A simulated longline fishery on a stock whose size is known. Nothing in it is real.

One fleet keeps logbooks, in which some trips seldom record their sharks. A larger one reports only its
effort. Over the years the first moves south and both set deeper, where sharks are fewer. A small coastal
fleet lands its catch, which is known.
"""

import gzip
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

YEARS = np.arange(2000, 2025)
R, K, PROCESS_ERROR = 0.3, 1_600_000, 0.05
"""Of a Schaefer stock, in fish."""
THETA = 4
_COASTAL_SHARE = 0.004
_CATCHABILITY = 7e-9
_SETS_A_TRIP, _VESSELS = 12, 20
_DISTANT_HOOKS = np.interp(YEARS, [2000, 2009, 2014, 2019, 2024], [10e6, 38e6, 46e6, 26e6, 24e6])
_LABEL = "# Simulated data: no such fishery exists.\n"


@dataclass(frozen=True, eq=False)
class Fishery:
    logbooks: pd.DataFrame
    """A row for each set."""
    distant_effort: pd.DataFrame
    """By year, quarter, gear and the middle of a region."""
    truth: pd.DataFrame
    """By `year`: the `abundance` at its start, and the catches in fish, by fleet."""

    def write(self, folder: Path) -> None:
        def text(table: pd.DataFrame) -> bytes:
            return (_LABEL + table.to_csv(index=False, lineterminator="\n")).encode()

        (folder / "logbooks.csv.gz").write_bytes(gzip.compress(text(self.logbooks), mtime=0))
        (folder / "distant-effort.csv").write_bytes(text(self.distant_effort))
        landed = self.truth[["year"]].assign(fleet="Coastal", catch=self.truth["Coastal"], units="fish")
        (folder / "catch.csv").write_bytes(text(landed))
        (folder / "true-values.csv").write_bytes(text(self.truth))


def _temperature(lat: np.ndarray, quarter: np.ndarray, generator: np.random.Generator) -> np.ndarray:
    season = np.array([-1.5, 0, 2, 0.5])[quarter - 1]
    return np.round(26 - 0.35 * (lat - 15) + season + generator.normal(0, 1.2, len(lat)), 1)


def _effects(sets: pd.DataFrame) -> np.ndarray:
    """On the log catch rate, of all but the stock and the vessel."""
    place = 0.5 * (sets["lat"] >= 30) - 0.2 * (sets["lon"] >= 180)
    season = np.array([0, 0.15, -0.1, -0.2])[sets["quarter"] - 1]
    return np.asarray(place + season - 0.45 * (sets["gear"] == "deep") - 0.012 * (sets["sst"] - 19) ** 2)


def _logbook_sets(year: int, trips: int, generator: np.random.Generator) -> pd.DataFrame:
    gone = (year - YEARS[0]) / (YEARS[-1] - YEARS[0])

    def by_trip(values: np.ndarray) -> np.ndarray:
        return np.repeat(values, _SETS_A_TRIP)

    count, order = trips * _SETS_A_TRIP, np.tile(np.arange(_SETS_A_TRIP), trips)
    lat = by_trip(generator.normal(34 - 8 * gone, 5, trips)) + generator.normal(0, 1.5, count)
    lon = by_trip(generator.uniform(153, 207, trips)) + generator.normal(0, 2, count)
    days = pd.Timestamp(year, 1, 1) + pd.to_timedelta(
        by_trip(generator.integers(0, 340, trips)) + 2 * order, "D"
    )
    sets = pd.DataFrame(
        {
            "date": days.strftime("%Y-%m-%d"),
            "vessel": by_trip(generator.integers(0, _VESSELS, trips)),
            "trip": by_trip(1000 * year + np.arange(trips)),
            "lat": lat.clip(15, 44.9).round(1),
            "lon": lon.clip(150, 209.9).round(1),
            "gear": by_trip(np.where(generator.random(trips) < 0.15 + 0.6 * gone, "deep", "shallow")),
            "quarter": days.quarter,
            "hooks": 10 * generator.integers(120, 280, count),
            "reports": by_trip(generator.random(trips) > 0.35 - 0.25 * gone),
        }
    )
    return sets.assign(sst=_temperature(sets["lat"].to_numpy(), sets["quarter"].to_numpy(), generator))


def _distant_strata(generator: np.random.Generator) -> pd.DataFrame:
    """With the mean `effect` of sets that are spread over each region as the logbooks' are."""
    rows = list(product(range(1, 5), ("shallow", "deep"), (22.5, 37.5), (165.0, 195.0)))
    strata = pd.DataFrame(rows, columns=["quarter", "gear", "lat", "lon"])
    sets = strata.loc[strata.index.repeat(200)]
    lat = 30 + np.sign(sets["lat"].to_numpy() - 30) * np.abs(generator.normal(0, 5.7, len(sets))).clip(0, 15)
    sets = sets.assign(sst=_temperature(lat, sets["quarter"].to_numpy(), generator))
    return strata.assign(effect=pd.Series(np.exp(_effects(sets)), sets.index).groupby(level=0).mean())


def draw_fishery(seed: int, trips: int = 50) -> Fishery:
    """`trips` are those of the logbook fleet in a year."""
    generator = np.random.default_rng(seed)
    skill, strata = generator.normal(0, 0.15, _VESSELS), _distant_strata(generator)
    abundance, logbooks, efforts, truth = float(K), [], [], []
    for year, hooks in zip(YEARS.tolist(), _DISTANT_HOOKS, strict=True):
        sets, rate = _logbook_sets(year, trips, generator), _CATCHABILITY * abundance
        means = rate * sets["hooks"] * np.exp(_effects(sets) + skill[sets["vessel"]])
        caught = generator.negative_binomial(THETA, THETA / (THETA + means))
        logbooks.append(sets.assign(shark=caught * (sets["reports"] | (generator.random(len(sets)) < 0.15))))
        gone = (year - YEARS[0]) / (YEARS[-1] - YEARS[0])
        shares = np.where(strata["gear"] == "deep", 0.3 + 0.5 * gone, 0.7 - 0.5 * gone)
        shares = shares * generator.gamma(6, size=len(strata))
        efforts.append(strata.assign(year=year, hooks=(hooks * shares / shares.sum()).round(-3).astype(int)))
        distant = round(rate * np.exp(skill).mean() * efforts[-1]["hooks"] @ strata["effect"])
        truth.append((year, round(abundance), caught.sum(), distant, round(_COASTAL_SHARE * abundance)))
        abundance += R * abundance * (1 - abundance / K) - sum(truth[-1][2:])
        abundance *= np.exp(generator.normal(-(PROCESS_ERROR**2) / 2, PROCESS_ERROR))
    sets, effort = pd.concat(logbooks, ignore_index=True), pd.concat(efforts, ignore_index=True)
    sets = sets.assign(vessel=[f"Simulated vessel {number + 1}" for number in sets["vessel"]])
    sets["lon"] = ((sets["lon"] + 180) % 360 - 180).round(1)
    return Fishery(
        sets.drop(columns=["quarter", "reports"]),
        effort[["year", "quarter", "gear", "lat", "lon", "hooks"]],
        pd.DataFrame(truth, columns=["year", "abundance", "Logbook", "Distant", "Coastal"]),
    )
