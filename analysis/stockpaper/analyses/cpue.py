"""The indices and catches that an assessment estimates from records, and their place among its data."""

import hashlib
import json
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.metadata import version

import numpy as np
import pandas as pd

from stockpaper.errors import FitError, InputError, StockpaperWarning
from stockpaper.fitting.cpue.job import MODEL, CpueJob
from stockpaper.fitting.result import Result
from stockpaper.inputs.assessment import Assessment
from stockpaper.inputs.data import (
    DRIVERS,
    OWNERS,
    Data,
    cv_of,
    in_order,
    tidy,
    with_seasonal_catch,
    without_rows,
)
from stockpaper.inputs.files import named_file
from stockpaper.inputs.findings import spans
from stockpaper.inputs.loading import unreported
from stockpaper.inputs.settings.cpue import CpueModel, Raising
from stockpaper.inputs.settings.run import RunSettings
from stockpaper.inputs.tables.seasons import season_of
from stockpaper.inputs.tables.units import read_unit
from stockpaper.runs.cache import Cache
from stockpaper.runs.versions import code_digest, library_versions

LIBRARIES = ("formulaic", "pyarrow")


@dataclass(frozen=True, eq=False)
class Series:
    """An index or a fleet's catch, with the model that gives it."""

    name: str
    model: CpueModel
    until: int | None = None
    """The last year of records that it sees."""

    @property
    def table(self) -> str:
        return "catch" if isinstance(self.model, Raising) else "indices"

    @property
    def quantity(self) -> str:
        """The name of its table in a result, and of the estimates' column there."""
        return "catch" if self.table == "catch" else "index"

    @property
    def path(self) -> str:
        """In the settings."""
        return f"fleets.{self.name}.raising" if self.table == "catch" else f"indices.{self.name}.standardise"

    @property
    def title(self) -> str:
        return f"catch of {self.name}" if self.table == "catch" else f"index {self.name}"

    @property
    def identity(self) -> tuple[str, str, int | None]:
        return self.path, self.model.model_dump_json(), self.until


class FromRecords:
    """Asking for a result fits it, unless the cache has it."""

    def __init__(self, assessment: Assessment, cache: Cache | None) -> None:
        self.assessment, self.cache = assessment, cache
        self._digests: dict[str, str] = {}
        self._results: dict[str, Result] = {}
        self._data: dict[tuple[object, ...], Data] = {}
        self._said: set[str] = set()

    def series(self, settings: RunSettings | None = None) -> list[Series]:
        """Those of a run's settings; by default, of the assessment's.

        Records end at the assessment's terminal year. A run or a peel that ends sooner cuts the series short,
        and does not fit it again.
        """
        base = self.assessment.settings
        settings = settings or base
        ends = base.data.terminal_year, settings.data.terminal_year
        until = None if None in ends else max(year for year in ends if year is not None)
        own = self.assessment.records_until
        found = [Series(name, model) for name, model in settings.cpue_models()]
        return [Series(each.name, each.model, own.get(each.table, until)) for each in found]

    def files(self, series: Series) -> dict[str, str]:
        """The SHA-256 of each, by name."""
        for name in (each.file for each in series.model.files if each.file not in self._digests):
            path = named_file(self.assessment.folder, name, f"assessment.yml, {series.path}")
            try:
                with path.open("rb") as file:
                    self._digests[name] = hashlib.file_digest(file, "sha256").hexdigest()
            except OSError as error:
                raise InputError(
                    f"assessment.yml, {series.path}: {name} cannot be read in {self.assessment.folder}: "
                    f"{error.strerror}. Add it, or mend the name."
                ) from None
        return {each.file: self._digests[each.file] for each in series.model.files}

    def result(self, series: Series, examine: bool = False) -> Result:
        """Raises FitError unless it converged. `examine` adds the tables that only a paper shows."""
        seed = self.assessment.settings.seed if examine else 1
        libraries = library_versions() | {name: version(name) for name in LIBRARIES}
        parts = [
            series.table,
            *series.identity[1:],
            examine,
            seed,
            self.files(series),
            code_digest(MODEL),
            libraries,
        ]
        key = hashlib.sha256(json.dumps(parts).encode()).hexdigest()
        is_base = any(series.identity[:2] == each.identity[:2] for each in self.series())
        where = f"assessment.yml, {series.path}{'' if is_base else ', as a run changes it'}"
        if key not in self._results:
            stored = self.cache.get(key) if self.cache else None
            self._results[key] = stored or self._fit(series, examine, seed, where)
            if self.cache and not stored:
                self.cache.put(key, self._results[key])
        result = self._results[key]
        if not result.converged:
            raise FitError(f"{where}: {text}" for text in result.problems)
        for text in result.tables["warnings"]["text"]:
            self._warn(
                f"The {series.title}{'' if is_base else ', as a run changes it'}: {text}", (series.path, text)
            )
        return result

    def _fit(self, series: Series, examine: bool, seed: int, where: str) -> Result:
        from stockpaper.fitting.cpue.fit import fit

        paths = tuple(named_file(self.assessment.folder, each.file, where) for each in series.model.files)
        try:
            return fit(CpueJob(series.model, paths, series.until, examine, seed))
        except InputError as error:
            raise InputError(f"{where}: {text}" for text in error.problems) from None

    def _warn(self, text: str, key: object = None) -> None:
        if repr(key or text) not in self._said:
            self._said.add(repr(key or text))
            warnings.warn(text, StockpaperWarning, stacklevel=2)

    def data(self, settings: RunSettings | None = None) -> Data:
        """The assessment's tables, with these settings' series in them."""
        if not (wanted := self.series(settings)):
            return self.assessment.data
        if (key := tuple(each.identity for each in wanted)) not in self._data:
            tables = self.assessment.data.tables
            for each in wanted:
                tables |= (
                    self._with_catch(tables, each)
                    if each.table == "catch"
                    else self._with_index(tables, each)
                )
            self._data[key] = data = Data(**self._within_catch(tables))
            if any(each.table == "catch" for each in wanted) and not self.assessment.records_until:
                for text in unreported(settings or self.assessment.settings, data):
                    self._warn(text)
        return self._data[key]

    def _with_index(self, tables: dict[str, pd.DataFrame], series: Series) -> dict[str, pd.DataFrame]:
        if (tables["indices"]["index"] == series.name).any():
            raise InputError(
                f"assessment.yml, {series.path}: the table of indices has {series.name} too. Remove it "
                "there, or give this one another name."
            )
        result, settings = self.result(series), self.assessment.settings
        stated = "units" in settings.index(series.name).model_fields_set
        if settings.age_structured and result.diagnostics["whole_numbers"] and not stated:
            self._warn(
                f"The {series.title} is taken to follow biomass, but its catches are whole numbers. Set "
                f"`indices.{series.name}.units` to numbers or biomass."
            )
        rows = index_rows(result, series.name)
        rows = tidy("indices", rows.assign(cv=cv_of(rows["se_log"])))
        return {"indices": pd.concat([tables["indices"], rows], ignore_index=True)}

    def _with_catch(self, tables: dict[str, pd.DataFrame], series: Series) -> dict[str, pd.DataFrame]:
        assert isinstance(series.model, Raising)
        result, unit, given = self.result(series), read_unit(series.model.units), tables["catch"]
        assert unit is not None
        rows = result.tables["catch"][["year", "catch", "se_log"]]
        own = given[given["fleet"] == series.name]
        if len(both := np.intersect1d(own["year"], rows["year"])) or (own["units"] != unit.kind).any():
            cause = (
                f"in {spans(both)} too. Remove those rows" if len(both) else "in other units. Use one kind"
            )
            raise InputError(f"assessment.yml, {series.path}: the table of catch has {series.name} {cause}.")
        years = [*own["year"], *rows["year"]]
        if gaps := [year for year in range(min(years), max(years)) if year not in years]:
            self._warn(f"The {series.title}: there is no effort in {spans(gaps)}, so it counts as zero.")
            rows = pd.concat([rows, pd.DataFrame({"year": gaps, "catch": 0.0})], ignore_index=True)
        model = self.assessment.settings.age_structured
        if seasonal := model is not None and len(model.seasons) > 1:
            assert model is not None
            rows = rows.drop(columns="catch").merge(_by_season(series, result, model.seasons), "left", "year")
            rows = rows.fillna({"season": 1, "catch": 0.0})
            given = tables["seasonal_catch"].merge(given[["fleet", "units"]].drop_duplicates(), on="fleet")
        catch, se_log = _rounded(rows["catch"] * float(unit.factor)), _rounded(rows["se_log"])
        rows = rows.assign(fleet=series.name, units=unit.kind, catch=catch, se_log=se_log.where(se_log > 0))
        rows = pd.concat([given, rows] if len(given) else [rows], ignore_index=True)
        return with_seasonal_catch(rows) if seasonal else {"catch": tidy("catch", in_order("catch", rows))}

    def _within_catch(self, tables: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
        """Only now are the years of the catch known."""
        if tables["catch"].empty:
            return tables
        first, last = int(tables["catch"]["year"].min()), int(tables["catch"]["year"].max())
        for name, table in tables.items():
            if name not in ("effort", *DRIVERS) and (outside := ~table["year"].between(first, last)).any():
                for owner, years in table[outside].groupby(OWNERS[name], sort=False)["year"]:
                    self._warn(
                        f"The {name.replace('_', ' ')}: {owner} in {spans(years)} is outside the years of "
                        f"the catch, {first} to {last}, and is left out."
                    )
                tables[name] = without_rows(name, table, outside).reset_index(drop=True)
        return tables

    def listing(self, series: Series) -> Iterator[tuple[str, dict[str, str]]]:
        """For each of its files, each year's rows as a short text. Frozen records store this form."""
        tables = self.result(series).tables
        for name, what in (("years", "records"), ("effort_years", "unobserved effort")):
            if name in tables:
                rows = tables[name].itertuples()
                yield what, {str(row.year): f"{row.rows:,} rows, hash {row.hash}" for row in rows}


def _rounded(values: pd.Series) -> pd.Series:
    """So that rounding in the fit, which differs between processors, seldom changes a job's key."""
    return values.map(lambda value: float(f"{value:.6g}")).astype(float)


def index_rows(result: Result, name: str) -> pd.DataFrame:
    """As indices.csv has them."""
    table = result.tables["index"]
    columns = {"index": name, "value": _rounded(table["index"]), "se_log": _rounded(table["se_log"])}
    return pd.DataFrame({"year": table["year"], **columns})


def _by_season(series: Series, result: Result, seasons: tuple[float, ...]) -> pd.DataFrame:
    if (months := result.tables.get("catch_by_month")) is not None:
        first, last = (
            (months["month"] + shift).map(lambda month: season_of(month, seasons))
            for shift in (0, months["months"] - 0.01)
        )
        if (first == last).all():
            return months.assign(season=first).groupby(["year", "season"], as_index=False)["catch"].sum()
    raise InputError(
        f"assessment.yml, {series.path}: the model has seasons, so each row needs a date, a month or a "
        "quarter that lies within one of them. Add that."
    )
