"""Options that no reference model uses, each against values worked by hand or by its formula."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from age_stock import AGES, job
from scipy import stats

from stockpaper.fitting.age_structured.assembly.problem import assemble
from stockpaper.fitting.age_structured.fit import evaluate
from stockpaper.inputs.data import tidy

BLOCKS = {
    "a": {"first_year": 2000, "last_year": 2004, "value": 0.5},
    "b": {"first_year": 2010, "value": 0.25},
}
RICH = {
    "sexes": 2,
    "offsets": "male",
    "natural_mortality.male": 0.1,
    "growth.male.k": -0.2,
    "age_selectivity.Trawl.inflection": {"value": 2.5, "blocks": BLOCKS, "block_effect": "add"},
    "age_selectivity.Trawl.offsets": {"sex": "male", "inflection": 1, "scale": 0.5},
    "age_selectivity.Line": {
        "form": "double_logistic",
        "ascending_inflection": 3,
        "ascending_slope": 2,
        "descending_inflection": 5,
        "descending_slope": 1,
        "descending_is_offset": True,
    },
    "age_selectivity.Survey": {"form": "mirror", "of": "Line", "first": 2, "last": 9},
    "indices.Survey": {"degrees_of_freedom": 4, "extra_se": 0.1, "ln_q": -7},
    "lengths": {"bins": [5, 20, 42, 60, 80, 100], "tail_compression": 0.05, "added_constant": 0},
    "lengths.fleets.Line.combined_bins": 2,
    "recruitment.ln_r0.prior": {"family": "lognormal", "mean": 2, "sd": 0.5},
    "recruitment.steepness": {
        "value": 0.7,
        "min": 0.2,
        "max": 1,
        "prior": {"family": "symmetric_beta", "sd": 2},
    },
    "fishing": {"basis": "mean_unweighted", "ages": [4, 4]},
}
COUNTS = {
    ("Trawl", "combined"): [1, 2, 40, 50, 4, 3],
    ("Line", "female"): [6, 4, 10, 10, 10, 10],
    ("Line", "male"): [4, 6, 10, 10, 10, 10],
}


@pytest.fixture(scope="module")
def rich():
    rows = [
        {"year": 1991, "fleet": fleet, "sex": sex, "length": length, "frequency": count, "sample_size": 50}
        for (fleet, sex), counts in COUNTS.items()
        for length, count in zip(RICH["lengths"]["bins"], counts, strict=True)
    ]
    plain = job(RICH)
    return evaluate(replace(plain, data=replace(plain.data, lengths=tidy("lengths", pd.DataFrame(rows)))))


def logistic(half):
    return 1 / (1 + 19 ** ((half - AGES) / 1.5))


def curve(result, query):
    return result.tables["selectivity"].query(query)["selectivity"].to_numpy()


@pytest.mark.parametrize(
    ("effect", "first", "second"),
    [
        ("replace", 0.5, 0.25),
        ("add", 3, 2.75),
        ("multiply", 2.5 * np.exp(0.5), 2.5 * np.exp(0.25)),
        ("accumulate", 3, 3.25),
    ],
)
def test_each_effect_of_a_block(effect, first, second):
    made = job({"age_selectivity.Trawl.inflection": {"value": 2.5, "blocks": BLOCKS, "block_effect": effect}})
    problem = assemble(made.settings, made.data)
    values = problem.model.at_age.forms["logistic"].parameters.read(problem.ledger.theta({}))
    by_year = np.asarray(values)[problem.model.fisheries.period, 0, 0, 0]
    assert by_year == pytest.approx([2.5] * 9 + [first] * 5 + [2.5] * 5 + [second] * 11)


def test_blocks_and_sex_offsets_of_selectivity(rich):
    assert curve(rich, "fleet == 'Trawl' and sex == 'female' and first_year == 2000") == pytest.approx(
        logistic(3)
    )
    assert curve(rich, "fleet == 'Trawl' and sex == 'male' and last_year == 1999") == pytest.approx(
        logistic(3.5) / 2
    )


def test_a_double_logistic_and_its_mirror_over_a_range(rich):
    dome = 1 / (1 + np.exp(-2 * (AGES - 3))) / (1 + np.exp(AGES - 8))
    assert curve(rich, "fleet == 'Line' and sex == 'male'") == pytest.approx(dome / dome.max())
    mirrored = dome / dome.max() * (AGES >= 2) * (AGES <= 9)
    assert curve(rich, "fleet == 'Survey' and sex == 'male'") == pytest.approx(mirrored)


def test_the_males_offsets_are_logs_of_ratios(rich):
    males = rich.tables["at_age"].query("sex == 'male'")
    assert males["natural_mortality"].to_numpy() == pytest.approx(0.25 * np.exp(0.1))
    assert males["length"].to_numpy() == pytest.approx(100 - 80 * np.exp(-0.25 * np.exp(-0.2) * AGES))


def test_tails_are_pooled_and_small_males_count_as_females(rich):
    table = rich.tables["length_fit"]
    trawl, line = (table[table["fleet"] == name] for name in ("Trawl", "Line"))
    assert dict(zip(trawl["bin"], trawl["observed"], strict=True)) == pytest.approx(
        {42: 0.43, 60: 0.5, 80: 0.07}
    )
    assert line["sex"].tolist() == ["female"] * 6 + ["male"] * 4
    assert line["observed"].to_numpy() == pytest.approx(0.1)
    assert table.groupby("fleet")["expected"].sum().to_numpy() == pytest.approx(1)
    multinomial = 50 * (table["observed"] * np.log(table["observed"] / table["expected"])).sum()
    assert rich.likelihood["length"] == pytest.approx(multinomial)


def test_an_index_with_t_errors_and_a_given_catchability(rich):
    table = rich.tables["index_fit"]
    assert table["catchability"].to_numpy() == pytest.approx(np.exp(-7))
    density = stats.t.logpdf(table["residual"], 4, scale=0.2) - stats.t.logpdf(0, 4)
    assert rich.likelihood["index"] == pytest.approx(-density.sum())


def test_lognormal_and_symmetric_beta_priors(rich):
    beta = stats.beta(3, 3, loc=0.2, scale=0.8)
    expected = (np.log(7) - 2) ** 2 / 0.5 + beta.logpdf(0.6) - beta.logpdf(0.7)
    assert rich.likelihood["priors"] == pytest.approx(expected, abs=0.002)  # Stock Synthesis adds 1e-4 inside


def test_a_mean_f_over_one_age_is_that_ages_f(rich):
    trawl, line = rich.tables["fleets"].query("year == 1991")["f"]
    by_sex = (
        trawl * np.array([logistic(2.5)[4], logistic(3.5)[4] / 2]) + line * curve(rich, "fleet == 'Line'")[4]
    )
    survivors = np.exp(-5 * 0.25 * np.exp([0, 0.1]))
    expected = -np.log(np.average(np.exp(-by_sex), weights=survivors))
    assert rich.series["f"]["estimate"][1991] == pytest.approx(expected)
