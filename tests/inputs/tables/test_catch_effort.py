"""The records of the spatial model, and the mistakes between them and its settings."""

import warnings

import numpy as np
import pytest
import quarterly_stock
from ss3_outputs import command

from stockpaper.inputs.loading import load_assessment


@pytest.fixture
def folder(tmp_path):
    return quarterly_stock.write(tmp_path / "stock")


def records_of(folder):
    with warnings.catch_warnings(action="ignore"):
        return load_assessment(folder).data.catch_effort


def saved(folder, change, **options):
    change(quarterly_stock.simulate()[0]).to_csv(folder / "catch_effort.csv", index=False, **options)
    return folder


FORMS = {
    "months": lambda rows: rows.assign(month=3 * rows["quarter"] - 1).drop(columns="quarter"),
    "named quarters": lambda rows: rows.assign(quarter="Q" + rows["quarter"].astype(str)),
    "headings": lambda rows: rows.rename(columns=str.upper).rename(columns={"FLEET": "Fishery"}),
    "units of effort": lambda rows: rows.rename(columns={"effort": "Effort (1000 hooks)"}),
    "shuffled": lambda rows: rows.sample(frac=1, random_state=1),
    "scaled": lambda rows: rows.assign(
        catch=rows["catch"] * np.where(rows["units"] == "t", 1000, 0.001),
        units=rows["units"].map({"t": "kg", "fish": "thousand_fish"}),
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_the_records_read_the_same_in_any_ordinary_form(folder, form):
    clean, other = (
        each.sort_values(["year", "month", "fleet"])
        for each in (records_of(folder), records_of(saved(folder, FORMS[form], sep=";", decimal=",")))
    )
    for column in ("year", "month", "catch", "effort"):
        assert other[column].to_numpy() == pytest.approx(clean[column].to_numpy(), rel=1e-12)
    assert other["units"].tolist() == clean["units"].tolist()


def with_cell(column, value):
    return lambda rows: rows.assign(**{column: rows[column].astype(object).mask(rows.index == 5, value)})


@pytest.mark.parametrize("mark", [-1, "NA", ""])
def test_an_unknown_catch_is_not_a_catch_of_zero(folder, mark):
    assert records_of(saved(folder, with_cell("catch", mark)))["catch"].isna().sum() == 1


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        ("effort", 0, "a catch with no effort"),
        ("catch", -5, "`catch` is -5"),
        ("quarter", 5, "Write 1, 2, 3 or 4"),
        ("quarter", 2, "add them up"),
        ("units", "fish", "both in weight and in numbers"),
    ],
)
def test_a_bad_record_is_named_by_its_row(folder, column, value, message):
    done = command("check", saved(folder, with_cell(column, value)))
    assert done.exit_code == 2 and message in done.stderr and "7" in done.stderr


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            {"regions": {"N": 1, "S": 1}},
            "spatial.fisheries.Line: catch_effort.csv has this fleet. Give its `region`",
        ),
        ({"trends": {"Lin": {}}}, "Did you mean 'Line'"),
        ({"data_weights": {"all": {}, "Nett": {}}}, "'Nett' is not one of the weights"),
        ({"length_bins": {"first": 10, "width": 4, "count": 9}}, "beyond the bins"),
        ({"maturity": {"at_age": [0, 1, 1]}}, "Give one for each of the 12 ages"),
        ({"fixed": {"growth.kk": 1}}, "Did you mean 'growth.k'"),
        ({"length_bins": {"first": 11, "width": 4, "count": 25}}, "is not the lower edge"),
    ],
)
def test_settings_that_do_not_suit_the_data_are_refused(tmp_path, change, message):
    folder = quarterly_stock.write(tmp_path / "stock", spatial=quarterly_stock.SETTINGS["spatial"] | change)
    done = command("check", folder)
    assert done.exit_code == 2 and message in done.stderr


def test_a_heading_may_give_the_units_and_yearly_records_need_no_date(folder):
    def yearly(rows):
        return (
            rows[rows["quarter"] == 1]
            .drop(columns=["quarter", "units"])
            .rename(columns={"catch": "Catch (kg)"})
        )

    found = records_of(saved(folder, yearly))
    assert ({*found["units"]}, {*found["month"]}) == ({"t"}, {7})
    assert found["catch"].sum() == pytest.approx(
        yearly(quarterly_stock.simulate()[0])["Catch (kg)"].sum() / 1000
    )


@pytest.mark.parametrize(
    ("lost", "code", "message"),
    [
        ("year == 2010", 2, "has no rows for 2010"),
        ("year == 2020 and quarter > 2", 2, "the records of 2020 end in month 5"),
        ("year == 2020 and fleet == 'Net'", 0, "Net ended earlier in 2020"),
    ],
)
def test_missing_records_are_not_silently_no_fishing(folder, lost, code, message):
    (folder / "lengths.csv").unlink()
    done = command("check", saved(folder, lambda rows: rows.query(f"not ({lost})")))
    assert done.exit_code == code and message in done.stderr

    def closed(rows):
        rows.loc[rows.eval(lost), ["catch", "effort"]] = 0
        return rows

    done = command("check", saved(folder, closed))
    assert done.exit_code == 0 and message not in done.stderr
