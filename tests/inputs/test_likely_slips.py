"""Slips in an age-structured model's changes through time, discards and mean sizes are not passed over."""

import warnings

import pandas as pd
import pytest
import seasonal_stock as stock

from stockpaper import InputError, Study
from stockpaper.inputs.loading import load_assessment

BACKWARDS = {"value": 1, "first_year": 2105, "last_year": 2017}
KEPT = {"inflection": 30, "width": 3, "discard_mortality": {"inflection": 20, "width": 3, "level": 0.5}}


def folder_with(tmp_path, changes=None, years=stock.YEARS, share=0.1, length=60):
    sample = {"year": [2010], "fleet": "Line", "season": 1}
    tables = {
        "environment": pd.DataFrame({"year": years, "variable": "SST", "value": 0.5}),
        "discards": pd.DataFrame(sample | {"value": share, "error": 0.2}),
        "mean_sizes": pd.DataFrame(sample | {"measure": "length", "value": length, "cv": 0.1}),
    }
    changing = {"value": stock.M, "link": {"variable": "SST", "slope": 0.02}}
    model = {"natural_mortality.female": changing, "retention.Line": KEPT, "discards.Line.units": "fraction"}
    model["mean_sizes"] = {"degrees_of_freedom": 30}
    return stock.write_stock(tmp_path, model | (changes or {}), tables=tables)


def test_a_sound_model_has_no_warning(tmp_path):
    with warnings.catch_warnings(action="error"):
        Study.open(folder_with(tmp_path), cache=False, jobs=1).check()


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        (
            {"changes": {"natural_mortality.female.blocks.late": BACKWARDS}},
            "natural_mortality.female.blocks.late: it ends in 2017, before it begins in 2105",
        ),
        ({"changes": {"natural_mortality.female.deviations.first_year": 1013}}, "it is taken from 2001"),
        ({"changes": {"natural_mortality.female.deviations.first_year": 2031}}, "it ends in 2020, before"),
        ({"years": [year for year in stock.YEARS if year != 2013]}, "has no SST for 2013"),
        ({"length": 580}, "a mean length of 580 for Line in 2010"),
    ],
)
def test_a_likely_slip_is_warned_of(tmp_path, slip, words):
    (warning,) = load_assessment(folder_with(tmp_path, **slip)).warnings
    assert words in warning


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        ({"share": 10.3}, "10.3 for 2010"),
        ({"changes": {"retention.Line.discard_mortality.level": 50}}, "level: 50 is not possible"),
    ],
)
def test_a_percentage_is_no_share(tmp_path, slip, words):
    with pytest.raises(InputError, match=words):
        Study.open(folder_with(tmp_path, **slip), cache=False, jobs=1).check()
