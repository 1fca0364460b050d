"""Decision tables: what each harvest policy is expected to lead to."""

from collections.abc import Sequence

import pandas as pd

from stockpaper.fitting.result import Result

OUTCOMES = ("catch", "b_over_bmsy", "p_above_bmsy", "f_over_fmsy")


def projected(result: Result, quantity: str, statistic: str = "estimate") -> pd.DataFrame:
    """One projected quantity, with a row for each year and a column for each policy."""
    table = result.tables["projection"]
    rows = table[table["quantity"] == quantity]
    return rows.pivot(index="year", columns="policy", values=statistic)[list(rows["policy"].unique())]


def decision_table(result: Result, horizons: Sequence[int]) -> pd.DataFrame:
    """A row for each policy, and columns (year, outcome) for the terminal year and each horizon."""
    outcomes = {name: projected(result, name) for name in OUTCOMES}
    last = int(result.series["catch"].index[-1])
    columns = {
        (last, name): result.series[name].loc[last, "estimate"] for name in OUTCOMES if name in result.series
    }
    for horizon in sorted(set(horizons)):
        columns |= {(last + horizon, name): table.loc[last + horizon] for name, table in outcomes.items()}
    return pd.DataFrame(columns, index=outcomes["catch"].columns)


def unmet_catch(result: Result, tolerance: float = 0.02) -> list[str]:
    """The constant-catch policies whose catch the projected stock cannot supply to the end."""
    catch = projected(result, "catch")
    constant = [policy for policy in catch if policy.startswith("catch")]
    return [policy for policy in constant if catch[policy].min() < (1 - tolerance) * catch[policy].max()]
