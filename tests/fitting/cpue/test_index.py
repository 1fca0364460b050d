"""Indices against closed forms and a simulation's truth, and the records that cannot give one."""

import numpy as np
import pandas as pd
import pytest
from logbooks import TREND, YEARS, draw, fitted, index_of, warnings_of

from stockpaper.errors import InputError
from stockpaper.fitting.cpue import grid
from stockpaper.fitting.result import Z

FAMILIES = ["poisson", "negative_binomial", "zinb", "tweedie", "lognormal", "delta_lognormal", "delta_gamma"]


def scaled(values):
    return values / values.mean()


def cell_rates(sets):
    sums = sets.groupby(["year", "area"])[["shark", "hooks"]].sum()
    return (sums["shark"] / sums["hooks"]).unstack()


def test_a_poisson_model_of_year_by_area_is_the_weighted_mean_of_the_cells_rates(tmp_path):
    sets, weights = draw(), {"North": 1, "Middle": 0, "South": 4}
    for formula in ("shark ~ year * area", "shark ~ C(year):area", "shark ~ area / year"):
        result = fitted(sets, tmp_path, formula=formula, family="poisson", weights={"area": weights})
        np.testing.assert_allclose(index_of(result), scaled(cell_rates(sets) @ pd.Series(weights)), 1e-6)
    equal = fitted(sets, tmp_path, formula=formula, family="poisson")
    np.testing.assert_allclose(index_of(equal), scaled(cell_rates(sets).sum(axis=1)), 1e-6)
    assert "count equally" in warnings_of(equal) and "count equally" not in warnings_of(result)


def test_fished_weights_are_the_areas_of_the_cells(tmp_path):
    result = fitted(draw(), tmp_path, formula="shark ~ year * area", weights={"area": "fished"}, map_cell=5)
    bands = {"Middle": (25, 35), "North": (35, 45), "South": (15, 25)}
    areas = np.array([np.diff(np.sin(np.radians(band)))[0] for band in bands.values()])
    np.testing.assert_allclose(result.tables["weights"]["weight"], areas / areas.sum(), 1e-6)


def test_an_empty_cell_never_counts_as_zero(tmp_path):
    sets = draw().query("not (year == 2013 and area == 'South')")
    model = {"formula": "shark ~ year * area", "family": "poisson"}
    with pytest.raises(InputError, match="no rows of area South in 2013"):
        fitted(sets, tmp_path, **model)
    for choice, axis in (("skip_years", 0), ("skip_levels", 1)):
        result = fitted(sets, tmp_path, empty_cells=choice, **model)
        np.testing.assert_allclose(
            index_of(result), scaled(cell_rates(sets).dropna(axis=axis).sum(axis=1)), 1e-6
        )
        assert "leaves out" in warnings_of(result)


@pytest.mark.parametrize("family", FAMILIES)
def test_the_index_does_not_depend_on_the_order_of_rows_or_the_units_of_effort(tmp_path, family):
    sets = draw()
    other = sets.sample(frac=1, random_state=1).assign(hooks=lambda rows: rows["hooks"] / 1000)
    one, two = (fitted(each, tmp_path, family=family).tables["index"] for each in (sets, other))
    np.testing.assert_allclose(one[["index", "se_log"]], two[["index", "se_log"]], 1e-3)


@pytest.mark.parametrize("family", FAMILIES)
def test_the_residuals_of_the_right_model_are_standard_normal(tmp_path, family):
    sets, generator = draw(rows=3000), np.random.default_rng(5)
    mean, some = sets["mean"], generator.random(len(sets)) < 0.7
    catches = {
        "poisson": generator.poisson(mean),
        "negative_binomial": sets["shark"],
        "zinb": some * sets["shark"],
        "tweedie": generator.gamma(generator.poisson(mean**0.5 / 1.5), 1.5 * mean**0.5),
        "lognormal": mean * generator.lognormal(0, 0.6, len(sets)),
        "delta_lognormal": some * mean * generator.lognormal(0, 0.6, len(sets)),
        "delta_gamma": some * generator.gamma(2, mean / 2),
    }
    result = fitted(sets.assign(shark=catches[family]), tmp_path, examine=True, family=family)
    quantiles = result.tables["residual_quantiles"].query("abs(normal) < 2")
    np.testing.assert_allclose(quantiles["residual"], quantiles["normal"], atol=0.13)
    assert (
        np.abs(np.log(index_of(result) / TREND)) < 3.5 * result.tables["index"]["se_log"].to_numpy()
    ).all()
    assert result.tables["steps"]["log_likelihood"].diff().min() > -1e-6


def test_the_intervals_cover_the_truth_at_their_rate(tmp_path):
    tables = [fitted(draw(seed, 300), tmp_path).tables["index"] for seed in range(60)]
    covered = [np.abs(np.log(table["index"] / TREND)) < Z * table["se_log"] for table in tables]
    assert 0.85 < np.mean(covered) < 0.95


def test_influence_is_the_gap_between_the_nominal_rate_and_the_index(tmp_path):
    """In a linear model with one other term, as Bentley et al. (2012) show."""
    sets = draw().assign(shark=lambda rows: rows["shark"] + 1)
    result = fitted(sets, tmp_path, examine=True, formula="shark ~ year + area", family="lognormal")
    geometric = np.exp(np.log(sets["shark"] / sets["hooks"]).groupby(sets["year"]).mean())
    gap = geometric / index_of(result) / result.tables["influence"].set_index("year")["influence"]
    np.testing.assert_allclose(scaled(gap), 1, 1e-9)


def test_nested_factors_are_no_error_and_change_nothing(tmp_path):
    sets = draw().assign(flag=lambda rows: np.where(rows["vessel"] < "Secret Maru 4", "JP", "TW"))
    one, two = (
        index_of(fitted(sets, tmp_path, formula=f"shark ~ year + vessel{more}", family="delta_gamma"))
        for more in ("", " + flag")
    )
    np.testing.assert_allclose(one, two, 1e-6)


def test_a_sample_of_a_large_grid_gives_its_index(tmp_path, monkeypatch):
    model = {"formula": "shark ~ year + vessel + C(month) + area + band(lat, 3)", "family": "delta_lognormal"}
    whole = index_of(fitted(draw(rows=2000), tmp_path, **model))
    monkeypatch.setattr(grid, "_OTHERS", (1000, 1000))
    sampled = index_of(fitted(draw(rows=2000), tmp_path, **model))
    assert 0 < np.abs(sampled / whole - 1).max() < 1e-3


def test_a_numeric_column_is_held_within_its_values(tmp_path):
    sets = draw()
    result = fitted(sets, tmp_path, family="delta_lognormal")
    mean = result.tables["held"]["value"][0]
    centred = fitted(sets.assign(sst=sets["sst"] - mean), tmp_path, family="delta_lognormal")
    assert mean == pytest.approx(sets["sst"].mean(), abs=0.01) and centred.tables["held"]["value"][0] == 0
    np.testing.assert_allclose(index_of(result), index_of(centred), 1e-6)
    assert not np.allclose(
        index_of(result), index_of(fitted(sets, tmp_path, family="delta_lognormal", at={"sst": 5})), 1e-3
    )


def test_catches_no_more_varied_than_a_poissons_give_its_fit(tmp_path):
    sets = draw().assign(shark=lambda rows: rows["mean"].round())
    one, two = (fitted(sets, tmp_path, family=family) for family in ("negative_binomial", "poisson"))
    assert one.converged and one.objective == two.objective and "no more than a Poisson" in warnings_of(one)


def changed(where, **values):
    sets = draw()
    return sets.assign(**{name: sets[name].mask(sets.eval(where), value) for name, value in values.items()})


@pytest.mark.parametrize(
    ("sets", "settings", "message"),
    [
        (draw(), {"formula": "shark ~ year + aera"}, "no column 'aera'. Did you mean 'area'"),
        (changed("index == 3", hooks=0), {}, "row 5: the effort, hooks, is 0"),
        (changed("index == 3", hooks=-5), {}, "row 5: the effort, hooks, is -5"),
        (changed("index == 3", shark=-1), {}, "row 5: the catch, shark, is -1"),
        (draw().assign(shark=lambda rows: rows["shark"] / 3), {}, "negative_binomial is for whole numbers"),
        (changed("year == 2014", shark=0), {"family": "lognormal"}, "no catch of shark in 2014"),
        (changed("year == 2014", area="New"), {}, "confounded with the year.* 2014 there is only area New"),
        (draw().assign(sst=lambda rows: rows["year"] % 7 / 3), {}, "sst is confounded with the year"),
        (changed("area == 'South'", shark=0), {}, "separation, as area South never has a catch"),
        (
            changed("area == 'South'", shark=2),
            {"family": "delta_gamma"},
            "separation, as area South has no zeros",
        ),
        (
            draw().assign(shark=lambda rows: (rows["shark"] + 1) * (rows["sst"] > 18)),
            {"family": "delta_lognormal"},
            "separation. Whether these rows have a catch is told exactly by .*sst",
        ),
        (draw().query("year == 2012"), {}, "in 2012 alone"),
        (draw(), {"formula": "shark ~ ns(year, 3)"}, "needs the year as a factor"),
        (draw(), {"formula": "shark ~ year + log(month - 1)"}, "is infinite"),
        (draw(), {"formula": "shark ~ year + offset(log(sst))"}, "not the logarithm of the effort"),
        (draw(), {"formula": "shark ~ year * area", "weights": {"area": {"North": 1}}}, "none for area"),
        (draw(), {"keep": "sst > 99"}, "no row left.* sst > 99"),
    ],
)
def test_records_that_give_no_index_are_refused(tmp_path, sets, settings, message):
    with pytest.raises(InputError, match=message):
        fitted(sets, tmp_path, **settings)


@pytest.mark.parametrize("family", ["negative_binomial", "tweedie", "delta_lognormal", "zinb"])
def test_an_allowed_level_with_no_catch_is_as_if_it_were_left_out(tmp_path, family):
    sets = changed("vessel == 'Secret Maru 2'", shark=0)
    model = {"formula": "shark ~ year + area + vessel" + " | 1" * (family == "zinb"), "family": family}
    with pytest.raises(InputError, match="one vessel never has a catch") as refusal:
        fitted(sets, tmp_path, **model)
    allowed = fitted(sets, tmp_path, separation="allow", **model)
    without = fitted(sets.query("vessel != 'Secret Maru 2'"), tmp_path, **model)
    np.testing.assert_allclose(allowed.tables["index"].iloc[:, :3], without.tables["index"].iloc[:, :3], 1e-3)
    assert (
        "separation by vessel" in warnings_of(allowed)
        and "Maru" not in f"{refusal.value}{warnings_of(allowed)}"
    )


def test_likely_slips_are_warned_of(tmp_path):
    sets = draw()
    said = warnings_of(
        fitted(
            pd.concat([sets, sets.query("year == 2016")]),
            tmp_path,
            formula="shark ~ month",
            family="poisson",
            keep="area != 'Nort'",
        )
    )
    for part in ("2016 is there twice", "write C(month)", "lacks the year", "overdispersed", "mean 'North'"):
        assert part in said


def test_a_missing_year_stays_missing(tmp_path):
    assert list(index_of(fitted(draw().query("year != 2013"), tmp_path)).index) == [*YEARS[:2], *YEARS[3:]]
