"""An assessment's observations, as validated tidy tables."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from functools import cache, cached_property
from math import fsum
from typing import Any

import numpy as np
import pandas as pd

_SAMPLE = {"year": "int64", "fleet": "str", "sample": "int64", "sex": "str"}
_USE = {"sample_size": "float64", "month": "float64", "use": "bool"}
_TIMING = {"season": "int64", "month": "float64", "use": "bool"}
_SUPER = {"super_period": "int64", "super_weight": "float64"}
_PLACE = {"season": "int64", **_SUPER, "partition": "str"}

COLUMNS: dict[str, dict[str, str]] = {
    "catch": {"year": "int64", "fleet": "str", "catch": "float64", "units": "str", "se_log": "float64"},
    "indices": {
        "year": "int64",
        "index": "str",
        "value": "float64",
        "se_log": "float64",
        "cv": "float64",
        "month": "float64",
        "use": "bool",
        "season": "int64",
        **_SUPER,
    },
    "lengths": {**_SAMPLE, "length": "float64", "frequency": "float64", **_USE, **_PLACE},
    "ages": {
        **_SAMPLE,
        "age": "float64",
        "frequency": "float64",
        "ageing_error": "int64",
        "length_min": "float64",
        "length_max": "float64",
        **_USE,
        **_PLACE,
    },
    "size_at_age": {
        **_SAMPLE,
        "age": "float64",
        "mean_length": "float64",
        "ageing_error": "int64",
        **_USE,
        **_PLACE,
    },
    "effort": {"year": "int64", "fleet": "str", "effort": "float64"},
    "seasonal_catch": {
        "year": "int64",
        "season": "int64",
        "fleet": "str",
        "catch": "float64",
        "se_log": "float64",
    },
    "discards": {
        "year": "int64",
        "fleet": "str",
        "value": "float64",
        "error": "float64",
        **_TIMING,
        **_SUPER,
    },
    "mean_sizes": {
        "year": "int64",
        "fleet": "str",
        "measure": "str",
        "partition": "str",
        "value": "float64",
        "cv": "float64",
        **_TIMING,
    },
    "size_frequencies": {
        **_SAMPLE,
        "method": "str",
        "size": "float64",
        "frequency": "float64",
        "partition": "str",
        "sample_size": "float64",
        **_TIMING,
        **_SUPER,
    },
    "environment": {"year": "int64", "variable": "str", "value": "float64"},
    "weights_at_age": {
        "year": "int64",
        "season": "int64",
        "sex": "str",
        "series": "str",
        "age": "int64",
        "value": "float64",
    },
    "catch_effort": {
        "year": "int64",
        "month": "float64",
        "fleet": "str",
        "catch": "float64",
        "units": "str",
        "effort": "float64",
        "effort_weight": "float64",
    },
}
FIRST_TABLES = ("catch", "indices", "lengths", "ages", "size_at_age", "effort")
"""The tables of the first release. Stored digests cover them even when empty, and the others only if not."""
LATER_COLUMNS: dict[str, Any] = {"season": 1, "super_period": 0, "super_weight": 1.0, "partition": "whole"}
"""The columns that those tables have gained since, with the defaults at which no digest covers them."""
DEFAULTS = {"sample": 1, "sex": "combined", "use": True, "ageing_error": 1, "units": "t", **LATER_COLUMNS}
OWNERS = dict.fromkeys(COLUMNS, "fleet") | {
    "indices": "index",
    "environment": "variable",
    "weights_at_age": "series",
}
"""The column of each table that says whose a row is."""
DRIVERS = ("environment", "weights_at_age")
"""Tables that the model is given, and does not fit. Projections use their years after the catch's."""
POPULATION_SERIES = ("population_start", "population_mid", "fecundity")
"""The series of `weights_at_age` that belong to no fleet or index."""
_WITHIN_A_YEAR = {
    "indices": ["season", "month"],
    "lengths": ["sample", "sex", "length"],
    "ages": ["sample", "sex", "age"],
    "size_at_age": ["sample", "sex", "age"],
    "seasonal_catch": ["season"],
    "discards": ["season", "month", "use"],
    "mean_sizes": ["season", "month", "measure", "partition", "value", "cv", "use"],
    "size_frequencies": ["method", "sample", "sex", "size"],
    "weights_at_age": ["season", "sex", "age"],
    "catch_effort": ["month"],
}


def tidy(name: str, rows: pd.DataFrame | None = None) -> pd.DataFrame:
    """Give `rows` the columns and types of the table `name`, filling the optional columns."""
    if rows is None:
        return _empty(name).copy(deep=False)
    columns, frame = COLUMNS[name], rows.reset_index(drop=True)
    absent = {key: DEFAULTS.get(key, float("nan")) for key in columns if key not in frame}
    return frame.assign(**absent)[list(columns)].astype(columns)


@cache
def _empty(name: str) -> pd.DataFrame:
    return tidy(name, pd.DataFrame(columns=list(COLUMNS[name])))


def in_order(name: str, rows: pd.DataFrame, owners: Iterable[str] = ()) -> pd.DataFrame:
    """The rows as reading a file sorts them: by owner, with `owners` first, then by year and within it."""
    column = rows[OWNERS[name]]
    rank = {owner: at for at, owner in enumerate(dict.fromkeys([*owners, *column.unique()]))}
    keys = ["rank", "year", *_WITHIN_A_YEAR.get(name, ())]
    return rows.assign(rank=column.map(rank)).sort_values(keys, kind="stable").drop(columns="rank")


def cv_of(se_log: "pd.Series[float]") -> "pd.Series[float]":
    """Infinite beyond a `se_log` of about 26."""
    with np.errstate(over="ignore"):
        return pd.Series(np.sqrt(np.expm1(se_log.to_numpy(float) ** 2)), se_log.index)


def with_seasonal_catch(rows: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The tables `catch` and `seasonal_catch` of a model with seasons, as arguments of `Data`.

    `rows` has year, season, fleet, catch and units, and may have se_log. Fleets keep the order in which
    they first appear. A year's `se_log` is the mean of those given for its seasons.
    """
    rows = tidy("seasonal_catch", rows).assign(units=rows["units"].to_numpy())
    rows = rows.assign(rank=pd.factorize(rows["fleet"])[0]).sort_values(["rank", "year", "season"])
    catch, se_log = rows["catch"].to_numpy(), rows["se_log"].to_numpy()
    years = rows.groupby(["rank", "year"]).indices
    places = [years[key] for key in sorted(years)]
    errors = [[error for error in se_log[at] if not pd.isna(error)] for at in places]
    yearly = rows.drop_duplicates(["rank", "year"]).assign(
        catch=[float(f"{fsum(catch[at]):.15g}") for at in places],
        se_log=[float(f"{fsum(given) / len(given):.15g}") if given else float("nan") for given in errors],
    )
    return {"catch": tidy("catch", yearly), "seasonal_catch": tidy("seasonal_catch", rows)}


def yearly_catch(records: pd.DataFrame) -> pd.DataFrame:
    """The table `catch` that the rows of `catch_effort` add up to. An unknown catch counts as zero."""
    years = records.groupby(["fleet", "units", "year"], sort=False)["catch"]
    rows = years.agg(lambda catch: fsum(catch.dropna())).reset_index()
    counted = rows["units"] == "fish"
    catch = [float(f"{value:.15g}") for value in rows["catch"].mask(counted, rows["catch"] / 1000)]
    return tidy("catch", rows.assign(catch=catch, units=rows["units"].mask(counted, "thousand_fish")))


def super_period_keys(name: str) -> list[str]:
    """The columns whose values the rows of one super-period share."""
    return [*["method"] * (name == "size_frequencies"), OWNERS[name], "super_period"]


def without_rows(name: str, table: pd.DataFrame, unwanted: "pd.Series[bool]") -> pd.DataFrame:
    """The table less these rows, and less any super-period that has one: its observation is of them all."""
    if "super_period" in table and (cut := unwanted & (table["super_period"] > 0)).any():
        unwanted = unwanted | cut.groupby([table[key] for key in super_period_keys(name)]).transform("any")
    return table[~unwanted]


def _as_text(name: str, table: pd.DataFrame) -> str:
    """What the digest covers of one of the `FIRST_TABLES`. Users have stored hashes of this form."""
    if name == "indices" and table.duplicated(["year", "index"]).any():
        table = in_order(name, table)
    idle = [key for key, usual in LATER_COLUMNS.items() if key in table and table[key].eq(usual).all()]
    return table.drop(columns=idle).to_csv(index=False, lineterminator="\n")


def _as_bytes(name: str, table: pd.DataFrame) -> bytes:
    """What it covers of a later table, which may be large: the values, whatever the order of the rows."""
    table = in_order(name, table, sorted(table[OWNERS[name]].unique()))
    parts = []
    for key, kind in COLUMNS[name].items():
        if kind == "str":
            parts.append("\n".join(map(str, table[key].tolist())).encode())
        else:  # one form of zero, and of NaN
            values = table[key].to_numpy(float) + 0.0
            parts.append(np.where(np.isnan(values), np.nan, values).astype("<f8").tobytes())
    return b"\0".join(parts)


@dataclass(frozen=True, eq=False)
class Data:
    """Every table has the columns that `COLUMNS` lists, and may be empty. Treat them as read-only.

    - `catch` has one row for a year and fleet. `units` is `t` or `thousand_fish`, one for each fleet.
      `se_log` is NaN unless given. A fleet has no rows before its first year or after its last; its catch
      there is zero.
    - `seasonal_catch` is empty unless the model has seasons. `catch` is then its sum, and gives its units:
      `with_seasonal_catch` makes both. A season with no row has no catch.
    - `indices` has no row for a missing year, and several for one year only if they differ in `season` or
      `month`. If either of `cv` and `se_log` was given, both are filled, with se_log² = ln(1 + cv²);
      otherwise both are NaN. Only an index with a normal likelihood may be zero or negative. Its `se_log`
      is the plain standard error, and its `cv`, which follows by the same formula, means nothing.
    - A composition is the rows that share `year`, `fleet` and `sample`, and in `size_frequencies` also
      `method`. `sex` is `combined`, `female` or `male`; a sample with rows for both sexes is one joint
      composition. `length`, `age` and `size` are the lower edges of bins. `length_min` and `length_max` are
      NaN unless ages are conditional on length.
    - `month` runs from 1 (1 January) to 13, and is NaN where the settings give the timing. A row with a
      month lies in the season that holds it. `season`, from 1, places a row that has none.
    - A row with `use` false is predicted, but adds nothing to the likelihood.
    - The rows or samples of one fleet or index that share a `super_period` above 0 are predicted as one
      mean, weighted by `super_weight`. The one with `use` true holds the observation.
    - `partition` is the part of the catch that was sampled: `whole`, `discarded` or `retained`.
    - `discards.error` is a CV or a standard error, as the settings say.
    - `mean_sizes.measure` is `weight`, in kg, or `length`, in cm.
    - `weights_at_age.series` is a fleet, an index or one of `POPULATION_SERIES`. `fecundity` is the
      spawning output of a female.
    - `catch_effort` has the spatial model's records, one for each fleet and `month`, which is a whole number
      of weeks of four to the month. `units` is `t` or `fish`. Catch, effort and its weight may be NaN.
    - The years of `environment` and `weights_at_age` may lie outside those of the catch.
    """

    catch: pd.DataFrame
    indices: pd.DataFrame = field(default_factory=lambda: tidy("indices"))
    lengths: pd.DataFrame = field(default_factory=lambda: tidy("lengths"))
    ages: pd.DataFrame = field(default_factory=lambda: tidy("ages"))
    size_at_age: pd.DataFrame = field(default_factory=lambda: tidy("size_at_age"))
    effort: pd.DataFrame = field(default_factory=lambda: tidy("effort"))
    seasonal_catch: pd.DataFrame = field(default_factory=lambda: tidy("seasonal_catch"))
    discards: pd.DataFrame = field(default_factory=lambda: tidy("discards"))
    mean_sizes: pd.DataFrame = field(default_factory=lambda: tidy("mean_sizes"))
    size_frequencies: pd.DataFrame = field(default_factory=lambda: tidy("size_frequencies"))
    environment: pd.DataFrame = field(default_factory=lambda: tidy("environment"))
    weights_at_age: pd.DataFrame = field(default_factory=lambda: tidy("weights_at_age"))
    catch_effort: pd.DataFrame = field(default_factory=lambda: tidy("catch_effort"))

    def __post_init__(self) -> None:
        """A script may build a table with the first release's columns alone."""
        for name in FIRST_TABLES:
            table = getattr(self, name)
            if absent := [key for key in COLUMNS[name] if key in LATER_COLUMNS and key not in table]:
                object.__setattr__(self, name, table.assign(**{key: LATER_COLUMNS[key] for key in absent}))

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {item.name: getattr(self, item.name) for item in fields(self)}

    @cached_property
    def years(self) -> range:
        """The model's years, which are those of the catch. A paper on CPUE alone has its indices'."""
        years = (self.catch if len(self.catch) else self.indices)["year"]
        return range(int(years.min()), int(years.max()) + 1) if len(years) else range(0)

    @cached_property
    def fleets(self) -> tuple[str, ...]:
        return tuple(self.catch["fleet"].unique())

    @cached_property
    def fisheries(self) -> tuple[str, ...]:
        """The fleets of the spatial model."""
        return tuple(self.catch_effort["fleet"].unique())

    @cached_property
    def index_names(self) -> tuple[str, ...]:
        return tuple(self.indices["index"].unique())

    @cached_property
    def digest(self) -> str:
        """A hash of the values, the same however the files were saved."""
        digest = hashlib.sha256()
        for name, table in self.tables.items():
            if name in FIRST_TABLES:
                digest.update(_as_text(name, table).encode())
            elif len(table):
                digest.update(name.encode() + _as_bytes(name, table))
        return digest.hexdigest()

    def until(self, year: int) -> "Data":
        """The data as they stood when `year` was the last. The `DRIVERS` keep their later years."""
        cut = {
            name: without_rows(name, table, table["year"] > year).reset_index(drop=True)
            for name, table in self.tables.items()
            if len(table) and name not in DRIVERS
        }
        return Data(**self.tables | cut)
