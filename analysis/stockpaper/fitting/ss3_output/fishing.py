"""Each year's fishing mortality, from a report that may give it as a ratio, a log or a running mean."""

from math import nan

import numpy as np
import pandas as pd

from stockpaper.fitting.ss3_output.errors import Terms, Value
from stockpaper.inputs.ss3.output.history import read_mean_f
from stockpaper.inputs.ss3.output.reading import Output

_DIVISORS = {"(fmsy)": ("annf_msy",), "%spr)": ("annf_spr",), "(f_at_b": ("annf_btgt", "annf_f01")}


def yearly_f(output: Output, years: range) -> dict[int, Value]:
    """In the units of the starter file, as Fmsy is. NaN where the report does not give it."""
    derived, last = output.derived, output.years[-1]
    reported = pd.Series([_reported(output, year).estimate for year in years], years, float)
    averaged = (reported.index <= last) & (derived.fishing.years > 1)
    rebuilt = _rebuilt(output).reindex(years)
    if not _agrees(output, rebuilt.loc[:last], reported.loc[:last]):
        rebuilt *= nan
    caught = output.history.fleets.groupby("year")["catch_t"].sum().reindex(years)
    rebuilt = rebuilt.mask((caught == 0) & reported.notna().any(), 0)
    return {
        year: Value(float(rebuilt[year]), ({},) * bool(rebuilt[year] == 0))
        if unusable
        else _reported(output, year)
        for year, unusable in zip(years, averaged | reported.isna(), strict=True)
    }


def running_mean(output: Output, span: range) -> Value | None:
    """The report's own mean F over these years, if it is one that it gives."""
    basis = output.derived.fishing
    same = len(span) == basis.years > 1 and span[0] > output.years[0]
    return _reported(output, span[-1]) if same else None


def _reported(output: Output, year: int) -> Value:
    derived, basis = output.derived, output.derived.fishing
    value = float(np.exp(derived[f"f_{year}"])) if basis.is_log else derived[f"f_{year}"]
    terms: Terms = {f"f_{year}": 1} if value else {}
    if "no_f_report" in basis.text:
        return Value(nan)
    if basis.text.startswith("_abs_f"):
        return Value(value, (terms,))
    labels = next((labels for text, labels in _DIVISORS.items() if text in basis.text), ())
    divisor = next((label for label in labels if derived[label] > 0), "")
    return Value(value * derived[divisor], (terms | {divisor: 1},))


def _rebuilt(output: Output) -> pd.Series:
    """From the time series, which has every year, and no running mean."""
    text, history = output.derived.fishing.text, output.history
    fleets, stock = history.fleets.groupby("year"), history.areas.groupby("year")
    if "exploit(bio)" in text:
        return fleets["catch_t"].sum() / stock["biomass"].sum()
    if "exploit(num)" in text:
        return fleets["catch_thousands"].sum() / stock["numbers"].sum()
    if "sum(full_fs)" in text:
        return apical_f(output).groupby(history.fleets["year"]).sum()
    return read_mean_f(output.report)


def apical_f(output: Output) -> pd.Series:
    """For each row of the history's `fleets`, what its season adds to the year's F."""
    fleets = output.history.fleets
    durations = np.array(output.definitions.durations)[fleets["season"] - 1]
    return fleets["f"] if output.history.harvest_rates else fleets["f"] * durations


def _agrees(output: Output, rebuilt: pd.Series, reported: pd.Series) -> bool:
    """Whether `rebuilt` gives the report's own figures, wherever it has any."""
    basis = output.derived.fishing
    with np.errstate(all="ignore"):
        if basis.is_log:
            rebuilt = np.exp(np.log(rebuilt.where(rebuilt > 0)).rolling(basis.years).mean())
        else:
            rebuilt = rebuilt.rolling(basis.years).mean()
    # A running mean leaves out the first year, and those before the first catch.
    first = reported.first_valid_index()
    both = (
        pd.DataFrame({"ours": rebuilt, "theirs": reported})
        .loc[first:]
        .iloc[basis.years * (basis.years > 1) :]
    )
    both = both.dropna()
    return len(both) > 0 and bool(np.allclose(both["ours"], both["theirs"], rtol=1e-3, atol=0))
