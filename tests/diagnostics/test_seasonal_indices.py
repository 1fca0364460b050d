"""Indices with several values in a year, or of any sign; and compositions of parts of a catch."""

import numpy as np
import pandas as pd
import pytest

from stockpaper.diagnostics.compositions import fitted_compositions
from stockpaper.diagnostics.hindcast import hindcasts, mase
from stockpaper.diagnostics.index_criteria import index_criteria
from stockpaper.diagnostics.residuals import index_runs_tests
from stockpaper.fitting.result import Result
from stockpaper.inputs.data import Data, tidy
from stockpaper.report.kit.index_rows import path

YEARS = range(2001, 2005)


def fit(observed, expected, last=2004, normal=False):
    """Two values a year, listed by season and so out of order."""
    years, seasons = np.tile(YEARS, 2), np.repeat([1, 3], len(YEARS))
    table = pd.DataFrame(
        {"year": years, "index": "A", "season": seasons, "time": years + seasons / 4 - 0.125}
    )
    table = table.assign(observed=observed, expected=expected, used=years <= last, normal=normal)
    table["residual"] = table["observed"] - table["expected"]
    series = {"b_over_bmsy": pd.DataFrame({"estimate": 1.0}, YEARS)}
    return Result("age_structured", True, series=series, tables={"index_fit": table})


def test_runs_are_counted_in_the_order_of_time():
    assert index_runs_tests(fit([2] * 4 + [0.5] * 4, 1.0))["A"].runs == 8


def test_a_hindcast_pairs_each_season_with_its_own():
    observed = [1, 1, 1, 2, -3, -3, -3, -5]
    table = hindcasts(fit(observed, 0.0, normal=True), {1: fit(observed, [1.5] * 4 + [-4.0] * 4, 2003, True)})
    assert table[["observed", "predicted", "naive"]].to_numpy().tolist() == [[2, 1.5, 1], [-5, -4, -3]]
    assert mase(table) == pytest.approx(0.5)


def test_a_line_follows_the_seasons_and_breaks_at_a_gap():
    rows = fit(range(8), 0.0).tables["index_fit"].query("year != 2003")
    assert path(rows, "observed").fillna(-1).tolist() == [0, 4, 1, 5, -1, 3, 7]


def test_the_evidence_on_an_index_takes_yearly_means_and_no_logs_of_negative_values():
    years = np.repeat(np.arange(2001, 2009), 2)
    seasonal = pd.DataFrame({"year": years, "index": "A", "value": [1.0, 3.0] * 8, "season": [1, 2] * 8})
    signed = pd.DataFrame({"year": years[::4], "index": "B", "value": [-1.0, 0, 1, 2], "season": 1})
    catch = tidy("catch", pd.DataFrame({"year": years[::2], "fleet": "F", "catch": 1.0}))
    found = index_criteria(Data(catch, tidy("indices", pd.concat([seasonal, signed]))))
    assert found.loc["A", ["coverage", "scatter", "largest_step"]].tolist() == pytest.approx(
        [1, 0, 1], abs=1e-9
    )
    assert found.loc["B", "coverage"] == 0.5 and found.loc["B", ["scatter", "largest_step"]].isna().all()


def test_partitions_methods_and_units_are_not_pooled():
    rows = pd.DataFrame({"fleet": "F", "used": True, "bin": 10.0, "midpoint": 11.0}, range(3))
    lengths = rows.assign(partition=["whole", "retained", "discarded"])
    sizes = rows.assign(method=["1", "2", "3"], units=["cm", "in", "lb"])
    found = fitted_compositions(
        Result("age_structured", True, tables={"length_fit": lengths, "size_fit": sizes})
    )
    assert {name: table["fleet"].nunique() for name, table in found.items()} == {
        "length": 3,
        "size": 2,
        "weight": 1,
    }
    assert [*found["size"]["bin"], *found["weight"]["bin"]] == pytest.approx([10, 25.4, 4.536], abs=1e-3)
