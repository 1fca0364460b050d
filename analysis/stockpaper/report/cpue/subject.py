"""One series from records, as the chapter tells of it."""

import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from stockpaper.analyses.cpue import Series
from stockpaper.fitting.result import Result, Z
from stockpaper.inputs.settings.cpue import CpueModel
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.text import Text, escape

FAMILIES = {
    "poisson": "Poisson",
    "negative_binomial": "negative binomial",
    "zinb": "zero-inflated negative binomial",
    "tweedie": "Tweedie",
    "lognormal": "lognormal",
    "delta_lognormal": "delta-lognormal",
    "delta_gamma": "delta-gamma",
}


@dataclass(frozen=True, eq=False)
class Subject:
    paper: Paper
    series: Series
    result: Result
    key: str
    """Its part of a label."""

    @property
    def model(self) -> CpueModel:
        return self.series.model

    @property
    def is_index(self) -> bool:
        return self.series.table == "indices"

    @property
    def title(self) -> Text:
        """Such as "the index JP", within a sentence."""
        name = self.series.name
        own = (
            f"index {self.paper.index_label(name)}"
            if self.is_index
            else f"catch of {self.paper.fleet_label(name)}"
        )
        return Text(f"the {escape(own)}")

    def __getitem__(self, name: str) -> pd.DataFrame:
        return self.result.tables[name]

    def label(self, kind: str, what: str) -> str:
        return f"{kind}-cpue-{self.key}-{what}"

    @property
    def per(self) -> tuple[int, str]:
        """The effort that a catch rate is shown for, and that as plain text."""
        years = self["years"]
        size = 1000 if years["catch"].sum() < 0.2 * years["effort"].sum() else 1
        return size, f"per 1,000 {self.model.effort}" if size > 1 else f"per unit of {self.model.effort}"


@lru_cache(maxsize=1)
def subjects(paper: Paper) -> list[Subject]:
    found: list[Subject] = []
    for at, series in enumerate(paper.study.from_records.series(), 1):
        key = re.sub(r"[^a-z0-9]+", "-", series.name.lower()).strip("-")
        key = f"{key or at}{'-catch' * (series.table == 'catch')}"
        key += f"-{at}" * any(each.key == key for each in found)
        found.append(Subject(paper, series, paper.study.from_records.result(series, examine=True), key))
    return found


def with_limits(table: pd.DataFrame, column: str) -> pd.DataFrame:
    """`estimate`, and the `lower` and `upper` ends of its lognormal interval, by year."""
    estimate, reach = table[column].to_numpy(), np.exp(Z * table["se_log"].fillna(0).to_numpy())
    return pd.DataFrame(
        {"estimate": estimate, "lower": estimate / reach, "upper": estimate * reach}, table["year"]
    )


def nominal(subject: Subject, column: str = "") -> pd.Series:
    """Catch over effort in the index's years, scaled to a mean of 1; or another column of rates."""
    years = subject["years"].set_index("year").reindex(subject["index"]["year"])
    rates = years[column] if column else years["catch"] / years["effort"]
    return rates / rates.mean()
