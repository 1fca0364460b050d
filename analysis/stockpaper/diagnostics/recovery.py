"""How close estimates come to a known truth."""

from collections.abc import Iterable, Mapping

import pandas as pd

from stockpaper.fitting.result import Result, Z


def against_truth(result: Result, true: Mapping[str, float]) -> pd.DataFrame:
    """For each quantity or parameter in `true`: `truth, estimate, sd, lower, upper, covered`."""
    parameters = result.tables["parameters"].set_index("name")[["estimate", "sd"]]
    found = {name: (value, sd, value - Z * sd, value + Z * sd) for name, value, sd in parameters.itertuples()}
    found |= {name: (one.estimate, one.sd, one.lower, one.upper) for name, one in result.quantities.items()}
    rows = {name: (value, *found[name]) for name, value in true.items() if name in found}
    table = pd.DataFrame.from_dict(
        rows, orient="index", columns=["truth", "estimate", "sd", "lower", "upper"]
    )
    return table.assign(covered=table["truth"].between(table["lower"], table["upper"]))


def series_coverage(result: Result, name: str, true: pd.Series) -> float:
    """The share of years in which a series' 90% interval holds the truth."""
    series = result.series[name].join(true.rename("truth"), how="inner")
    return float(series["truth"].between(series["lower"], series["upper"]).mean())


def recovery(replicates: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """Over many tables from `against_truth`: the `median_error`, relative to the truth, and the `coverage`.

    `bias` and `spread` are the mean and the standard deviation of the errors in standard errors, which are 0
    and 1 if the estimates are unbiased and their standard errors right.
    """
    table = pd.concat(replicates)
    error = table["estimate"] - table["truth"]
    groups = table.assign(relative=error / table["truth"].abs(), z=error / table["sd"]).groupby(
        level=0, sort=False
    )
    return groups.agg(
        median_error=("relative", "median"),
        bias=("z", "mean"),
        spread=("z", "std"),
        coverage=("covered", "mean"),
    )
