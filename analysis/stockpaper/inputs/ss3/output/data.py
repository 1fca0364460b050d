"""The observations, as the output repeats them."""

import numpy as np
import pandas as pd

from stockpaper.inputs.data import Data, tidy, with_seasonal_catch
from stockpaper.inputs.ss3.output.reading import Output

_SAMPLES = {
    "length_fit": ("lengths", "length"),
    "age_fit": ("ages", "age"),
    "size_fit": ("size_frequencies", "size"),
}


def output_data(output: Output) -> Data:
    """Compositions are as the likelihood saw them, after tail compression and the added constant."""
    counted = {fleet.name for fleet in output.fleets.values() if fleet.in_numbers}
    catch = output.history.fleets.rename(columns={"recorded": "catch"})
    catch = catch[catch["year"] <= output.years[-1]]
    catch = catch.assign(units=np.where(catch["fleet"].isin(counted), "thousand_fish", "t"))
    seasonal = len(output.definitions.durations) > 1
    tables = with_seasonal_catch(catch) if seasonal else {"catch": tidy("catch", catch)}

    def within(fit: pd.DataFrame) -> pd.DataFrame:
        return fit[fit["year"].isin(output.years)].rename(columns={"used": "use"})

    indices = within(output.indices)
    se = indices["input_se"]
    with np.errstate(over="ignore"):
        indices = indices.assign(value=indices["observed"], se_log=se, cv=np.sqrt(np.expm1(se**2)))
    tables["indices"] = tidy("indices", indices)
    for name, whole in output.observations.items():
        fit = within(whole)
        if name in _SAMPLES:
            table, column = _SAMPLES[name]
            size = fit["input_sample_size"]
            fit = fit.assign(**{column: fit["bin"]}, frequency=fit["observed"], sample_size=size)
        elif name == "size_at_age_fit":
            table, fit = "size_at_age", fit.assign(mean_length=fit["observed"])
        elif name == "discard_fit":
            table, fit = "discards", fit.assign(value=fit["observed"], error=fit["se"])
        else:
            table, fit = "mean_sizes", fit.assign(value=fit["observed"], cv=fit["se"] / fit["observed"])
        tables[table] = tidy(table, fit)
    return Data(**tables)
