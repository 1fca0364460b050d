"""Raised catches against the ratio estimator and a simulation's truth."""

import numpy as np
import pytest
from logbooks import draw, fitted, warnings_of

from stockpaper.errors import InputError
from stockpaper.fitting.result import Z

RATIO = {"formula": "shark ~ year", "family": "poisson", "units": "fish"}


def test_a_poisson_model_of_the_year_is_the_ratio_estimator(tmp_path):
    sets = draw().assign(watched=lambda rows: rows.index % 4 == 0)
    seen, unseen = sets[sets["watched"]], sets[~sets["watched"]]
    catch, effort = (seen.groupby("year")[name].sum() for name in ("shark", "hooks"))
    predicted = catch / effort * unseen.groupby("year")["hooks"].sum()
    ways = [
        fitted(sets, tmp_path, observed="watched", **RATIO),
        fitted(sets.assign(shark=sets["shark"].where(sets["watched"])), tmp_path, **RATIO),
        fitted(seen, tmp_path, effort_rows=unseen[["year", "hooks"]], add_observed=True, **RATIO),
        fitted(seen, tmp_path, effort_rows=sets.groupby("year", as_index=False)["hooks"].sum(), **RATIO),
    ]
    for result in ways:
        np.testing.assert_allclose(result.tables["catch"]["catch"], catch + predicted, 1e-7)
    np.testing.assert_allclose(ways[0].tables["catch"]["sd"] ** 2, predicted**2 / catch + predicted, 1e-5)
    by_month = ways[0].tables["catch_by_month"].groupby("year")["catch"].sum()
    np.testing.assert_allclose(by_month, catch + predicted, 1e-7)


@pytest.mark.parametrize("family", ["negative_binomial", "delta_gamma"])
def test_the_intervals_cover_the_true_catch_at_their_rate(tmp_path, family):
    covered = []
    for seed in range(40):
        sets = draw(seed, 1500).assign(watched=lambda rows: rows.index % 3 == 0)
        table = fitted(sets, tmp_path, observed="watched", units="fish", family=family).tables["catch"]
        truth = sets.groupby("year")["shark"].sum().to_numpy()
        covered.append(np.abs(np.log(table["catch"] / truth)) < Z * table["se_log"])
    assert 0.84 < np.mean(covered) < 0.96


def test_summing_the_effort_keeps_the_catch_and_about_its_error(tmp_path):
    model, effort = {"formula": "shark ~ year + area", "units": "fish"}, draw(1, 3000)
    summed = effort.groupby(["year", "area"], as_index=False)["hooks"].sum()
    one, two = (
        fitted(draw(), tmp_path, effort_rows=rows, **model).tables["catch"] for rows in (effort, summed)
    )
    np.testing.assert_allclose(one["catch"], two["catch"], 1e-9)
    np.testing.assert_allclose(one["sd"], two["sd"], 0.03)


def test_the_two_files_may_write_their_longitudes_differently(tmp_path):
    model, effort = {"formula": "shark ~ year + lon", "units": "fish"}, draw(1).query("lon > 181")
    one, two = (
        fitted(draw(), tmp_path, effort_rows=rows, **model).tables["catch"]["catch"]
        for rows in (effort, effort.assign(lon=effort["lon"] - 360))
    )
    expected = fitted(
        draw(), tmp_path, effort_rows=draw(1).assign(hooks=lambda d: d["hooks"] * (d["lon"] > 181)), **model
    )
    np.testing.assert_allclose([one, two], [expected.tables["catch"]["catch"]] * 2, 1e-9)


@pytest.mark.parametrize(
    ("observed", "effort", "formula", "message"),
    [
        ("year < 2016", draw(1), "year", "no observed row has the year 2016"),
        ("area != 'South'", draw(1), "area", "no observed row has the area South"),
        ("vessel != 'Secret Maru 1'", draw(1), "vessel", "has the vessel of this one"),
        ("year > 2011 or area != 'South'", draw(1), "year * area", "this combination in year × area"),
        (
            "year > 0",
            draw(1).assign(hooks=lambda d: d["hooks"].mask(d.index == 2)),
            "year",
            "row 4: .* of hooks",
        ),
        ("year > 0", draw(1).assign(sst=lambda d: d["sst"].mask(d.index == 2)), "sst", "row 4: .* of sst"),
    ],
)
def test_effort_that_cannot_be_predicted_is_never_dropped(tmp_path, observed, effort, formula, message):
    with pytest.raises(InputError, match=message):
        fitted(
            draw().query(observed), tmp_path, effort_rows=effort, formula=f"shark ~ {formula}", units="fish"
        )


def test_a_smooth_year_bridges_a_gap_and_an_extrapolation_is_said(tmp_path):
    sets, effort = draw(rows=3000).query("year != 2013"), draw(1)
    model = {"formula": "shark ~ ns(year, 3) + area + sst", "units": "fish"}
    result = fitted(sets, tmp_path, effort_rows=effort, **model)
    np.testing.assert_allclose(result.tables["catch"]["catch"], effort.groupby("year")["mean"].sum(), 0.15)
    assert "extrapolation" not in warnings_of(result)
    assert "range of sst" in warnings_of(fitted(sets, tmp_path, effort_rows=effort.assign(sst=40), **model))
