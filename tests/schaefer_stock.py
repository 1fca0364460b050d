"""Fixtures of a simulated stock, for the tests of the production model in each layer."""

import numpy as np
import pandas as pd
import pytest
from folders import lognormal, write_folder

from stockpaper.analyses.study import Study


@pytest.fixture(scope="session")
def truth():
    """A Schaefer stock with r 0.3 and K 10,000 t, fished down and left to recover, with no process error.

    The longlines have an F of 0.3 at their largest effort, and the nets take 100 t a year.
    """
    years = np.arange(2004, 2021)
    effort = np.interp(years, [2004, 2007, 2011, 2013, 2020], [40, 100, 100, 10, 15])
    rows, biomass = [], 10_000.0
    for each in effort:
        longline = (biomass - 100) * (1 - np.exp(-0.3 * each / 100))
        rows.append({"biomass": biomass, "effort": each, "longline": longline, "net": 100.0})
        biomass += 0.3 * biomass * (1 - biomass / 10_000) - longline - 100
    noise = np.random.default_rng(11).standard_normal(len(years))
    stock = pd.DataFrame(rows, index=pd.Index(years, name="year"))
    return stock.assign(index=stock["biomass"] / 5000 * np.exp(0.05 * (noise - noise.mean()) / noise.std()))


@pytest.fixture(scope="session")
def study(truth, tmp_path_factory):
    """That stock's assessment. Its priors of r and K are centred away from the truth."""
    production = {
        "r": lognormal(0.2, 0.5),
        "k": lognormal(15_000, 0.5, units="t"),
        "sampler": {"importance_draws": 10_000, "draws": 500},
    }
    fleets = {name: {"mean_weight_kg": 25} for name in ("longline", "net")}
    catch = truth[list(fleets)].reset_index().melt("year", var_name="fleet", value_name="catch")
    folder = write_folder(
        tmp_path_factory.mktemp("stock"),
        {"production": production, "fleets": fleets},
        catch=catch.assign(units="t"),
        indices={"year": truth.index, "index": "cpue", "value": truth["index"], "cv": 0.05},
        effort={"year": truth.index, "fleet": "longline", "effort": truth["effort"]},
    )
    return Study.open(folder, cache=False, jobs=1)


@pytest.fixture(scope="session")
def job(study):
    """Its job, with keys of the `production` section replaced."""
    return lambda **changes: study.job("BSP_Ref", {f"production.{key}": new for key, new in changes.items()})


@pytest.fixture(scope="session")
def fit(study, job):
    return lambda **changes: study.fit([job(**changes)])["BSP_Ref"]
