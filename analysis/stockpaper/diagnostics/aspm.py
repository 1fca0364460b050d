"""Whether catch and the stock's productivity alone explain its trend."""

import pandas as pd

from stockpaper.diagnostics.residuals import index_runs_tests
from stockpaper.fitting.result import Result

QUANTITIES = ("ln_r0", "msy", "depletion", "b_over_bmsy", "f_over_fmsy")


def aspm_comparison(full: Result, aspm: Result) -> pd.DataFrame:
    """By quantity: the `full` run's estimate, `lower` and `upper`, the `aspm`'s, and if it is `inside`."""
    rows = {
        name: {
            "full": whole.estimate,
            "lower": whole.lower,
            "upper": whole.upper,
            "aspm": aspm.quantities[name].estimate,
        }
        for name in QUANTITIES
        if (whole := full.quantities.get(name))
    }
    table = pd.DataFrame.from_dict(rows, orient="index")
    return table.assign(inside=table["aspm"].between(table["lower"], table["upper"]))


def aspm_index_errors(full: Result, aspm: Result) -> pd.DataFrame:
    """By index, the root mean square of the log residuals in the `full` run and in the `aspm`."""
    fits = {"full": full, "aspm": aspm}
    return pd.DataFrame(
        {
            name: {index: test.rmse for index, test in index_runs_tests(fit).items()}
            for name, fit in fits.items()
        }
    )
