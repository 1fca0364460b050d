"""Samples of ages and the rarer options of growth, in a first year whose numbers have a closed form."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from age_stock import AGES, LN_R0, MORTALITY, job
from scipy import stats

from stockpaper.fitting.age_structured.fit import evaluate
from stockpaper.inputs.data import tidy

OUTPUT = [0, 0, 1, 2, 3]
CHANGES = {
    "offsets": "male_and_old",
    "growth.female.spread_old": -0.5,
    "growth.spread": "cv_by_age",
    "growth.plus_group": 0.3,
    "fecundity": {"at_age": OUTPUT},
    "only_females_spawn": True,
    "recruitment.deviations": {"early_first_year": 1988, "values": {1989: 0.4}},
    "ageing_errors": {1: {"sd": [0.5]}},
    "ages": {"bins": [0, 1, 2, 3, 4, 6], "added_constant": 0},
    "fishing.basis": "exploitation_biomass",
    "summary_age": 2,
}


@pytest.fixture(scope="module")
def result():
    """Two samples on 1 January of the first year: one of all lengths, and one of 50 to 60 cm."""
    sample = {"year": 1991, "fleet": "Survey", "month": 1, "age": 1, "frequency": 1, "sample_size": 10}
    ages = pd.DataFrame([sample | {"sample": 1}, sample | {"sample": 2, "length_min": 50, "length_max": 55}])
    plain = job(CHANGES)
    return evaluate(replace(plain, data=replace(plain.data, ages=tidy("ages", ages))))


def lengths():
    older = np.arange(12, 37)
    mean = 100 - 80 * np.exp(-0.25 * AGES)
    mean[-1] = np.average(100 - 80 * np.exp(-0.25 * older), weights=np.exp(-0.3 * older))
    return mean, mean * np.linspace(0.1, 0.1 * np.exp(-0.5), len(AGES))


def numbers(result):
    made = np.exp(LN_R0 - MORTALITY * AGES)
    made[-1] /= 1 - np.exp(-MORTALITY)
    made[1:4] *= np.exp(np.array([0, 0.4, 0]) - 0.3**2 / 2)
    made[0] = result.series["recruitment"]["estimate"][1991]
    return made


def test_the_plus_group_and_a_spread_that_is_an_offset_from_the_youngs(result):
    table = result.tables["at_age"]
    assert table[["length", "length_sd"]].to_numpy() == pytest.approx(np.column_stack(lengths()))


def test_early_deviations_shape_the_first_years_spawning_output(result):
    expected = 0.5 * numbers(result) @ np.pad(OUTPUT, (0, 8), "edge")
    assert result.quantities["ssb_first"].estimate == pytest.approx(expected)


@pytest.mark.parametrize("sample", [1, 2])
def test_ages_pass_through_ageing_error_and_may_be_conditional_on_length(result, sample):
    mean, sd = lengths()
    drawn = stats.norm.cdf(60, mean, sd) - stats.norm.cdf(50, mean, sd) if sample == 2 else 1
    seen = numbers(result) * drawn / (1 + 19 ** ((2.5 - AGES) / 1.5))
    read = np.diff(stats.norm.cdf([1, 2, 3, 4, 6], AGES[:, None] + 0.5, 0.5), prepend=0, append=1)
    table = result.tables["age_fit"]
    assert table["expected"][table["sample"] == sample].to_numpy() == pytest.approx(seen @ read / seen.sum())


def test_the_exploitation_rate_is_catch_over_summary_biomass(result):
    biomass = (numbers(result) * result.tables["at_age"]["weight"])[2:].sum()
    catch = result.series["catch"]["estimate"][1991]
    assert result.series["f"]["estimate"][1991] == pytest.approx(catch / biomass)
