"""The catch of all fleets in one unit."""

from dataclasses import dataclass

import pandas as pd

from stockpaper.errors import InputError
from stockpaper.fitting.result import Result
from stockpaper.inputs.data import Data
from stockpaper.inputs.settings.run import RunSettings


@dataclass(frozen=True, eq=False)
class CatchHistory:
    by_fleet: pd.DataFrame
    """A row for each year and a column for each fleet."""
    units: str
    """`t` or `thousand_fish`."""

    @property
    def total(self) -> pd.Series:
        return self.by_fleet.sum(axis=1)

    def by(self, groups: dict[str, str]) -> pd.DataFrame:
        """Add up the fleets of each group. The largest group comes first."""
        table = self.by_fleet.T.groupby(groups).sum().T
        return table[table.sum().sort_values(ascending=False, kind="stable").index]


def needs_model_weights(data: Data, settings: RunSettings) -> bool:
    """Whether fleets in numbers stand beside fleets in tonnes, without a stated mean weight."""
    counted = data.catch.loc[data.catch["units"] != "t", "fleet"].unique()
    return len(counted) < len(data.fleets) and any(
        not settings.fleet(name).mean_weight_kg for name in counted
    )


def catch_history(data: Data, settings: RunSettings, age_structured: Result | None = None) -> CatchHistory:
    """Tonnes, unless every fleet is in numbers.

    Numbers become tonnes by each fleet's stated mean weight, or else by that of the fish that it kills in
    an age-structured fit. The fit's own tonnes need not be the record's, as with a catch multiplier.
    """
    table = data.catch.pivot(index="year", columns="fleet", values="catch")
    table = table.reindex(index=data.years, columns=data.fleets).fillna(0.0)
    counted = data.catch.loc[data.catch["units"] != "t", "fleet"].unique()
    if len(counted) == len(data.fleets):
        return CatchHistory(table, "thousand_fish")
    fitted = age_structured.tables.get("fleets") if age_structured else None
    for name in counted:
        if weight := settings.fleet(name).mean_weight_kg:
            table[name] *= weight
        elif fitted is not None and name in {*fitted["fleet"]}:
            dead = fitted[fitted["fleet"] == name].set_index("year")
            table[name] *= (dead["catch_t"] / dead["catch_thousands"]).reindex(table.index).fillna(0.0)
        else:
            raise InputError(
                f"assessment.yml, fleets.{name}: its catch is in numbers, and others' are in tonnes. "
                "Give its `mean_weight_kg`."
            )
    return CatchHistory(table, "t")
