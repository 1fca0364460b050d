"""The catch of all fleets in one unit."""

import pandas as pd
import pytest
from ss3_models import made_up

from stockpaper.advice.catch import catch_history
from stockpaper.fitting.result import Result
from stockpaper.inputs.ss3 import read_ss3


def test_numbers_take_the_mean_weight_of_the_fit_and_not_its_removals(tmp_path):
    """The fit kills a tenth more than the record, at 2 kg a fish."""
    found = read_ss3(made_up(tmp_path / "model"))
    net = found.data.catch[found.data.catch["fleet"] == "Net"]
    dead = pd.DataFrame({"year": net["year"], "fleet": "Net", "catch_thousands": 1.1 * net["catch"]})
    fleets = dead.assign(catch_t=2 * dead["catch_thousands"])
    fit = Result("age_structured", converged=True, tables={"fleets": fleets})
    history = catch_history(found.data, found.settings, fit)
    assert history.by_fleet["Net"].tolist() == pytest.approx([0, 0, 0, 18, 24, 0, 14, 0])
