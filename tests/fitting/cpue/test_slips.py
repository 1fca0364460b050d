"""Records that would give a wrong number in silence, were they taken as they stand."""

import numpy as np
import pandas as pd
import pytest
from logbooks import draw, fitted, index_of, warnings_of

from stockpaper import standardise
from stockpaper.errors import InputError

SETS = draw()
EFFORT = draw(1, 3000).groupby(["year", "area"], as_index=False)["hooks"].sum()
RAISED = {"formula": "shark ~ year", "units": "fish"}


def with_totals(rows, *parts):
    totals = [
        rows.groupby(by, as_index=False)[rows.columns.intersection(["hooks", "shark"])].sum() for by in parts
    ]
    return pd.concat([rows, *totals])


def test_clean_records_have_no_warning(tmp_path):
    assert (
        warnings_of(fitted(SETS, tmp_path))
        == warnings_of(fitted(SETS, tmp_path, effort_rows=EFFORT, **RAISED))
        == ""
    )


def test_a_years_total_is_known_without_a_label(tmp_path):
    plain = fitted(SETS, tmp_path, effort_rows=EFFORT, **RAISED)
    found = fitted(with_totals(SETS, "year"), tmp_path, effort_rows=with_totals(EFFORT, "year"), **RAISED)
    np.testing.assert_allclose(found.tables["catch"]["catch"], plain.tables["catch"]["catch"])
    assert found.tables["effort_dropped"].to_numpy().tolist() == [["A year's total", 6], ["", 18]]
    with pytest.raises(InputError, match="among totals of its parts"):
        fitted(with_totals(SETS, "year", ["year", "area"]), tmp_path)


def test_an_empty_catch_may_be_a_zero(tmp_path):
    blank = SETS.assign(shark=SETS["shark"].where(SETS["shark"] > 0))
    assert "set `empty_catch` to zero" in warnings_of(fitted(blank, tmp_path))
    assert index_of(fitted(blank, tmp_path, empty_catch="zero")).equals(index_of(fitted(SETS, tmp_path)))


def first(count, column, value):
    return SETS.assign(**{column: SETS[column].mask(SETS.index < count, value)})


@pytest.mark.parametrize(
    ("sets", "settings", "warning"),
    [
        (first(3, "shark", 9999), {}, "shark is 9999 in rows 2–4"),
        (first(3, "sst", -99.9), {}, "sst is -99.9 in rows 2–4"),
        (first(100, "hooks", SETS["hooks"] / 1000), {}, "nothing between: see rows 2–101"),
        (first(120, "sst", np.nan), {}, "120 of 900 rows were dropped"),
        (SETS.assign(year=SETS["year"] - 2000), {}, "the years are 11–16, as written"),
        (SETS, {"at": {"sst": 60}}, "an extrapolation"),
        (
            SETS,
            {"effort_rows": EFFORT.assign(hooks=EFFORT["hooks"] / 100), **RAISED},
            "less than the observed",
        ),
        (SETS, {"effort_rows": EFFORT, "keep": "area == 'North'", **RAISED}, "See `to.keep`"),
    ],
)
def test_a_likely_slip_has_a_warning(tmp_path, sets, settings, warning):
    assert warning in warnings_of(fitted(sets, tmp_path, **settings))


@pytest.mark.parametrize(
    ("sets", "settings", "message"),
    [
        (SETS, {"formula": "shark ~ year + log1p(shark)"}, "no column but the catch"),
        (
            SETS.assign(trip=SETS.index % 5),
            {"reporting_rate": {"by": "trip", "above": 0.1}},
            "numbers are used again",
        ),
        (SETS.rename(columns={"shark": "Shark (kg)"}), RAISED | {"units": "t"}, "gives the catch in kg"),
        (SETS, {"effort_rows": EFFORT.rename(columns={"hooks": "Hooks (thousands)"}), **RAISED}, r"\* 1000"),
        (SETS.assign(year=SETS["year"].mask(SETS["year"].duplicated())), {}, "894 of 900 rows .* no year"),
    ],
)
def test_a_sure_slip_is_refused(tmp_path, sets, settings, message):
    with pytest.raises(InputError, match=message):
        fitted(sets, tmp_path, **settings)


def test_an_observed_catch_counts_although_its_row_cannot_be_fitted(tmp_path):
    table = fitted(first(20, "sst", np.nan), tmp_path, units="fish").tables["catch"]
    assert table["catch"].tolist() == SETS.groupby("year")["shark"].sum().tolist()


def test_longitudes_are_compared_as_the_user_writes_them(tmp_path):
    for sets in (SETS, SETS.assign(lon=((SETS["lon"] + 180) % 360 - 180).round(2))):
        for condition in ("lon < -170 or lon > 170", "lon > 170 & lon < 190"):
            assert (
                fitted(sets, tmp_path, keep=condition).diagnostics["rows"]
                == SETS["lon"].between(170, 190, "neither").sum()
            )
        east, west = (
            fitted(sets, tmp_path, formula="shark ~ year * lon", at={"lon": at}) for at in (190, -170)
        )
        assert index_of(east).equals(index_of(west))


def test_a_frame_is_fitted_as_its_file_is(tmp_path):
    result = standardise(
        SETS, formula="shark ~ year + area + sst", effort="hooks", family="negative_binomial"
    )
    assert index_of(result).equals(index_of(fitted(SETS, tmp_path)))
