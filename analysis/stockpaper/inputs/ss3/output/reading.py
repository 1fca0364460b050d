"""The whole output of one run. Each part is read when it is first asked for."""

import re
from functools import cached_property, lru_cache

import pandas as pd

from stockpaper.inputs.outputs import OutputFiles
from stockpaper.inputs.ss3.output import biology, files, fits
from stockpaper.inputs.ss3.output.compositions import read_compositions
from stockpaper.inputs.ss3.output.covariance import Correlations, read_correlations
from stockpaper.inputs.ss3.output.definitions import read_definitions
from stockpaper.inputs.ss3.output.derived import read_derived
from stockpaper.inputs.ss3.output.history import read_history, read_spr_target
from stockpaper.inputs.ss3.output.likelihood import read_likelihood
from stockpaper.inputs.ss3.output.parameters import read_parameters
from stockpaper.inputs.ss3.output.sections import Sections

_MSY_BASES = {"1": "fspr", "2": "calculated", "3": "fbtgt", "4": "input_fmult", "5": "fmey"}
_PROMISED = ("SPAWN_RECRUIT", "LEN_SELEX", "AGE_SELEX", "BIOLOGY")
"""Sections that a whole report has, if its list of contents says so."""


class Output:
    """Raises InputError if a file is damaged, or the report lacks a table that nothing can stand in for."""

    def __init__(self, found: OutputFiles) -> None:
        path = found.path(files.REPORT)
        assert path is not None
        self.files, self.report = found, Sections(path)
        self.definitions = read_definitions(self.report)
        self.fleets = self.definitions.fleets
        self.likelihood = read_likelihood(self.report, self.fleets)
        self.parameters = read_parameters(self.report)
        self.derived = read_derived(self.report)
        self.history = read_history(self.report, self.definitions)
        self.years = self.history.years
        self.indices = fits.read_indices(self.report, self.fleets, self.likelihood)
        promised = {*re.findall(r"(?m)^Y +(\S+) report:", self.report.top)}
        if "INDEX_2" in promised and self.lacks_indices:
            raise self.report.cut_short("before INDEX_2")
        if "Dynamic_Bzero" in promised and "Spawning_Biomass_Report_1" not in self.report:
            raise self.report.cut_short("before Dynamic_Bzero")
        if lost := [name for name in _PROMISED if name in promised and name not in self.report]:
            raise self.report.cut_short(f"before {lost[0]}")

    @property
    def lacks_indices(self) -> bool:
        """Whether the model is fitted to indices that the report is too brief to list."""
        return bool(self.likelihood.components.get("index")) and self.indices.empty

    @cached_property
    def last_fitted_year(self) -> int:
        """Before the last of the catch in a retrospective run. Only 3.30.12 and later report it."""
        if "retro_year" in self.definitions.stated:
            return min(int(self.definitions.stated["retro_year"]), self.years[-1])
        starter = self.files.path(files.STARTER)
        found = re.search(r"(?im)^\s*(-\d+)\s*#.*retro", files.read_text(starter)) if starter else None
        return self.years[-1] + (int(found[1]) if found else 0)

    @cached_property
    def msy_basis(self) -> str:
        """As the report words it, in lower case. A brief one leaves it out, and forecast.ss then gives it."""
        if self.derived.msy_basis or (forecast := self.files.path(files.FORECAST)) is None:
            return self.derived.msy_basis
        benchmarks, basis, *_ = [*re.sub(r"#.*", "", files.read_text(forecast)).split(), "", ""]
        return _MSY_BASES.get(basis, "") if (benchmarks, basis) != ("2", "3") else "f0.1"

    @property
    def spr_target(self) -> float:
        """That of forecast.ss, or NaN."""
        return read_spr_target(self.report, self.derived)

    @cached_property
    def observations(self) -> dict[str, pd.DataFrame]:
        """The fits to all but the indices, by the names of a result's tables."""
        made = {
            "discard_fit": fits.read_discards(self.report, self.fleets, self.likelihood),
            "mean_size_fit": fits.read_mean_sizes(self.report, self.fleets, self.likelihood),
        }
        return {name: table for name, table in made.items() if table is not None} | self._compositions[0]

    @cached_property
    def at_age(self) -> pd.DataFrame | None:
        """None if the model takes its weights from wtatage.ss, and its growth curve says nothing."""
        if self.definitions.stated.get("empirical_wt_at_age"):
            return None
        listed = self.definitions.stated.get("maturity") == 4
        return biology.read_at_age(self.report, self.history.sexes, self.history.spawning_season, listed)

    @property
    def spawns_in_tonnes(self) -> bool:
        return biology.spawns_in_tonnes(self.parameters, self.definitions.stated, self.at_age)

    @property
    def correlations(self) -> Correlations | None:
        return self._correlations[0]

    @property
    def warnings(self) -> list[str]:
        return [*self._compositions[1], *self._correlations[1]]

    @cached_property
    def _compositions(self) -> tuple[dict[str, pd.DataFrame], list[str]]:
        if (path := self.files.path(files.COMPOSITIONS)) is None:
            return {}, []
        return read_compositions(path, self.report, self.fleets, self.likelihood, self.history.sexes)

    @cached_property
    def _correlations(self) -> tuple[Correlations | None, list[str]]:
        path = self.files.path(files.COVARIANCE)
        return read_correlations(path, self.derived) if path else (None, [])


@lru_cache(maxsize=2)
def read_output(found: OutputFiles) -> Output:
    """The base run is read for its data, and then for its result."""
    return Output(found)
