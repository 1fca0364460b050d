"""Back-projection of a simulated stock, fished by longlines from 1950 and by driftnets in the 1980s."""

import numpy as np
import pandas as pd
import pytest
from folders import lognormal, write_folder

from stockpaper.analyses.back_projection.catchability import Stocks, historical_effort, reconstruct
from stockpaper.analyses.back_projection.history import back_project
from stockpaper.analyses.study import Study
from stockpaper.errors import FitError, InputError
from stockpaper.report.kit.paper import Paper
from stockpaper.report.methods import production as production_methods
from stockpaper.report.results import back_projection

R, K, START = 0.2, 10_000, 1990
YEARS = np.arange(1950, 2020)
EFFORT = pd.DataFrame(
    {
        "longline": np.interp(YEARS, [1950, 1970, 2000, 2019], [5, 100, 100, 180]),
        "driftnet": np.interp(YEARS, [1976, 1984, 1988, 1989], [0, 7000, 7000, 0]),
    },
    index=YEARS,
)
PAST = EFFORT.loc[:START]


def truth(longline=3e-4, driftnet=3e-5):
    """Depletion by year, and catch by year and fleet."""
    f = EFFORT * [longline, driftnet]
    total, depletion = f.sum(axis=1), [1.0]
    for rate in total:
        now = depletion[-1]
        depletion.append(now * np.exp(-rate) + R * now * (1 - now))
    stock = pd.Series(depletion[:-1], index=YEARS)
    return stock, f.mul(K * stock * (1 - np.exp(-total)) / total, axis=0)


def exact(first, exploitation, effort=PAST):
    stocks = Stocks(lambda x: R * x * (1 - x), np.array([first]), np.array([exploitation]), np.zeros((1, 5)))
    return reconstruct(stocks, effort.to_numpy(), 0, np.random.default_rng(0))


def test_without_noise_the_true_history_comes_back():
    stock, catch = truth()
    found = exact(stock[START], catch.loc[START].sum() / (K * stock[START]))
    assert found.meets_depletion.all() and found.meets_catch.all()
    assert found.depletion[0] == pytest.approx(stock.loc[:START].to_numpy(), rel=1e-6)
    assert K * found.depletion[0, :, None] * found.exploitation[0] == pytest.approx(
        catch.loc[:START].to_numpy(), rel=1e-6
    )


@pytest.mark.parametrize("fleets", [["longline"], ["longline", "driftnet"]])
def test_a_current_fleet_gives_way_where_the_first_catch_cannot_be_met(fleets):
    stock, _ = truth(driftnet=0)
    found = exact(stock[START], 0.3, PAST[fleets])
    assert found.meets_depletion.all() and not found.meets_catch.any()
    assert found.depletion[0] == pytest.approx(stock.loc[:START].to_numpy(), rel=1e-6)


def test_a_stock_above_its_unfished_level_is_not_reached():
    assert not exact(1.2, 0.01).meets_depletion.any()


def test_gaps_in_effort_are_filled_at_a_steady_rate():
    rows = [(1980, "a", 1), (1983, "a", 8), (1985, "a", 0), (1982, "b", 5), (1990, "c", 3)]
    effort = historical_effort(pd.DataFrame(rows, columns=["year", "fleet", "effort"]), 1986)
    assert effort["a"].tolist() == pytest.approx([1, 2, 4, 8, 4, 0, 0])
    assert effort["b"].tolist() == pytest.approx([0, 0, 5, 0, 0, 0, 0]) and "c" not in effort


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    stock, catch = (each.loc[START:] for each in truth())
    noise = np.exp(0.05 * np.random.default_rng(5).standard_normal(len(stock)))
    effort = EFFORT.rename_axis("year").reset_index().melt("year", var_name="fleet", value_name="effort")
    production = {
        "r": lognormal(0.2, 0.3),
        "k": lognormal(12_000, 0.5, units="t"),
        "initial_depletion": lognormal(0.4, 0.5),
        "process_error": 0.01,
        "sampler": {"method": "importance", "importance_draws": 10_000},
    }
    runs = {
        "base": {},
        "fox": {"set": {"production.curve": "fox"}},
        "unfished": {
            "set": {
                "production.initial_depletion": 1.3,
                "production.prior_only": True,
                "production.catch.multiplier": 0.01,
            }
        },
    }
    folder = write_folder(
        tmp_path_factory.mktemp("past"),
        {"production": production, "runs": runs, "ensembles": {"both": {"members": {"base": 3, "fox": 1}}}},
        catch={"year": stock.index, "fleet": "longline", "catch": catch["longline"], "units": "t"},
        indices={"year": stock.index, "index": "cpue", "value": stock * noise, "cv": 0.05},
        effort=effort[effort["effort"] > 0],
    )
    return Study.open(folder, cache=False, jobs=1)


@pytest.mark.parametrize("run", ["base", "both"])
def test_a_fitted_model_recovers_the_simulated_past(study, run):
    found, (stock, catch) = back_project(study, run), truth()
    assert len(found.depletion) == 1000 and list(found.effort.index) == list(PAST.index)
    lower, median, upper = np.quantile(found.depletion, [0.05, 0.5, 0.95], axis=0)
    assert stock.loc[:START].between(lower, upper).all()
    assert median == pytest.approx(stock.loc[:START].to_numpy(), abs=0.06)
    assert median[-1] == pytest.approx(study.result(run).quantities["initial_depletion"].estimate, rel=0.03)
    # The driftnets' total scales with K, which is poorly known. The first catch pins the longlines'.
    totals = pd.DataFrame(found.removals.sum(axis=1), columns=found.effort.columns)
    true = catch.loc[:START].sum()
    assert (totals.quantile(0.05) < true[totals.columns]).all() and (
        true[totals.columns] < totals.quantile(0.95)
    ).all()
    assert totals["longline"].median() == pytest.approx(true["longline"], rel=0.2)


def test_the_report_shows_it(study):
    paper = Paper(study)
    table = back_projection.table(paper, "base", "tbl-past")
    assert table.frame.set_index("Fleet")["Years"].to_dict() == {
        "longline": "1950–1989",
        "driftnet": "1977–1988",
    }
    assert back_projection.applies(paper, "both")
    assert "posteriors of base (3) and fox (1)." in production_methods.mixture(paper, "both")
    assert "no amount of fishing" in back_projection.section(paper, "unfished").markdown()
    assert "peak in 198" in back_projection.summary(paper, "base")
    assert all(back_projection.figure(paper, "base", "fig-past").images().values())


def test_what_cannot_be_projected_back_is_explained(study):
    with pytest.raises(FitError, match="no amount of fishing"):
        back_project(study, "unfished")
    with pytest.raises(InputError, match="no effort before 1950"):
        historical_effort(study.data.effort, 1950)
