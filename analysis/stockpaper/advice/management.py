"""The WCPFC's table of management quantities, over the runs of a grid or the members of an ensemble."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from stockpaper.advice.status import by_multiplier
from stockpaper.fitting.kinds import Measure
from stockpaper.fitting.result import Result

STATISTICS = ("Mean", "Median", "Minimum", "10%", "90%", "Maximum")


def periods(years: range) -> dict[str, range]:
    """As the WCPFC has them: the `recent` stock, recent `fishing`, and the `unfished` stock of SBF=0."""
    return {"recent": years[-4:], "fishing": years[-5:-1], "unfished": years[-11:-1]}


def quantities(result: Result, measure: Measure) -> dict[str, float]:
    """Those of one run's estimates. A model with no dynamic unfished stock lacks the three of SBF=0."""
    found = {name: value.estimate for name, value in result.quantities.items()}
    stock = result.series[measure.series]["estimate"]
    spans = periods(range(stock.index[0], stock.index[-1] + 1))

    def mean(series: str, span: str) -> float:
        return float(result.series[series]["estimate"][list(spans[span])].mean())

    latest, recent, at_msy = stock.iloc[-1], mean(measure.series, "recent"), found[measure.at_msy]
    made = {
        "catch_latest": result.series["catch"]["estimate"].iloc[-1],
        "msy": found["msy"],
        "fmsy": found["fmsy"],
        "f_recent_over_fmsy": mean("f_over_fmsy", "fishing"),
        "b0": found.get("ssb_virgin") or found["k"],
        "bmsy": at_msy,
        "bmsy_over_b0": found["depletion_msy"],
        "latest_over_b0": result.series["depletion"]["estimate"].iloc[-1],
        "latest_over_bmsy": result.series["b_over_bmsy"]["estimate"].iloc[-1],
        "recent_over_bmsy": mean("b_over_bmsy", "recent"),
    }
    if by_multiplier(result):
        made["f_recent_over_fmsy"] = found["f_over_fmsy"]
    if "spawning_output_f0" in result.series:
        unfished = mean("spawning_output_f0", "unfished")
        made |= {
            "unfished": unfished,
            "latest_over_unfished": latest / unfished,
            "recent_over_unfished": recent / unfished,
        }
    return made


def over_runs(results: Mapping[str, Result], weights: Mapping[str, float], measure: Measure) -> pd.DataFrame:
    """`STATISTICS` by quantity, over the runs that converged, with their weights."""
    table = pd.DataFrame({run: quantities(fit, measure) for run, fit in results.items() if fit.converged})
    values, shares = table.to_numpy(), np.array([weights[run] for run in table])

    def quantile(row: np.ndarray, level: float) -> float:
        """Equal weights give the usual percentile; others, the first run at which they add to `level`."""
        if np.allclose(shares, shares[0], rtol=1e-9, atol=0):
            return float(np.quantile(row, level))
        return float(np.quantile(row, level, weights=shares, method="inverted_cdf"))

    rows = [
        [np.average(row, weights=shares), *(quantile(row, level) for level in (0.5, 0, 0.1, 0.9, 1))]
        for row in values
    ]
    return pd.DataFrame(rows, table.index, list(STATISTICS))
