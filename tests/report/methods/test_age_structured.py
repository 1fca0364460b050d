"""Each option of the age-structured model has its sentence, and displaces any that it makes false."""

import pandas as pd
import pytest
import seasonal_stock as stock

from stockpaper import Paper, Study
from stockpaper.diagnostics.cautions import cautions
from stockpaper.fitting.result import Result
from stockpaper.report.kit.elements import Group
from stockpaper.report.methods import age_fishing, age_life, age_observations, age_structured, life_tables

RUN = "SS_Ref"
PARTS = (
    *(age_life.frame, age_life.through_time, age_life.weight, age_life.spawners, age_life.mortality),
    *(age_structured.growth, age_structured.recruitment, age_structured.initial_state),
    *(age_fishing.dynamics, age_fishing.rates, age_fishing.removals, age_fishing.benchmarks),
    *(age_structured.index_errors, age_structured.composition_likelihood, age_structured.parameters),
    *(age_observations.further_data, age_observations.objective),
)
FREE = {"value": 0.4, "min": 0.1, "max": 0.9}
KEPT = {"inflection": 30, "width": 2}


@pytest.fixture(scope="module")
def base(tmp_path_factory):
    return Study.open(stock.write_stock(tmp_path_factory.mktemp("stock")), cache=False, jobs=1)


def unfitted(study, changes, estimated=(), **diagnostics):
    """A paper whose run has a made-up result."""
    job = study.job(RUN, {f"age_structured.{key}": value for key, value in changes.items()})
    paper, fit = Paper(study), study.data.indices.assign(used=True, expected=study.data.indices["value"])
    tables = {"index_fit": fit, "parameters": pd.DataFrame(columns=["name"])}
    parameters = dict.fromkeys(["recruitment.ln_r0", *estimated], 0.5)
    result = Result("age_structured", True, tables=tables, parameters=parameters, diagnostics=diagnostics)
    paper.run_settings, paper.result = lambda run: job.settings, lambda run: result
    return paper


def account(paper):
    return Group(part(paper, RUN) for part in PARTS).markdown()


@pytest.mark.parametrize(
    ("changes", "said", "unsaid"),
    [
        ({}, "two seasons, of 4 and 8 months", "mid-year"),
        ({}, "along two routes. The rates are fixed", "stay in the area"),
        ({}, "are given for each year", "a power of length"),
        ({"movement.rates": {}}, "stay in the area", "Fish move at"),
        ({"spawning_month": 5}, "start of the year after spawning", "at the start of year $y$"),
        ({"seasons": [3]}, "each “year” and each age is one such step", "N_{y+1"),
        ({"natural_mortality.lorenzen": 4}, "its value at age 4", "linearly"),
        ({"natural_mortality.breakpoints": {3: {"female": 0.2}}}, "values at ages 0 and 3", "Lorenzen"),
        ({"growth.form": "richards", "growth.female.power": 2}, "Richards", "Bertalanffy"),
        (
            {"growth.female.k": FREE | {"deviations": {}}},
            "deviations in growth in length",
            "weight at length",
        ),
        ({"growth.cohort": {"value": 1, "deviations": {}}}, "the growth of each cohort", "in length"),
        ({"growth.female.weight_b": {"value": 3, "deviations": {}}}, "in weight at length", "in length"),
        ({"recruitment.regime": -0.5}, "logarithm is fixed at −0.5", "Some parameters change"),
        ({"fishing.estimated_f": ["Line", "Net"]}, "are parameters", "hybrid"),
        ({"fishing.estimated_f": ["Net"]}, "of Net are parameters", "are not parameters"),
        ({"fishing.msy_proxy": {"basis": "spr"}}, "each recruit gives 40%", "MSY is the peak"),
        ({"fishing.catch_multipliers": {"Line": 1, "Net": 0.5}}, "fixed at 0.5 for Net", "at 1 for"),
        (
            {"fishing.ballpark": {"f": 0.2, "year": "last-1", "ages": [2, 5]}},
            "2–5 in 2019 toward 0.2",
            "*F* at",
        ),
        ({"retention": {"Net": KEPT}}, "All discards die", "its own curve"),
        (
            {"retention": {"Net": KEPT | {"discard_mortality": KEPT | {"level": 0.5}}}},
            "curve for Net.",
            "All d",
        ),
        ({"equilibrium": {"Net": {"catch": None}}}, "Net, whose catch is not known", "have been unfished"),
        (
            {"equilibrium": {"Net": {"catch": 10}}, "seasonal_equilibrium": {2: {"Net": {"catch": 25}}}},
            "annual catch of 35.0\u00a0t by Net",
            "have been unfished",
        ),
        ({"indices.Survey": {"measures": "recruitment"}}, "For Survey, $V$ is instead recruitment", "power,"),
        ({"indices.Survey": {"ln_q": 0, "power": 0.5}}, "raised to a power", "instead"),
        (
            {"age_selectivity.Net.width": FREE | {"deviations": {"effect": "walk"}}},
            "a random walk in the selectivity of Net",
            "the penalty on recruitment deviations",
        ),
    ],
)
def test_an_options_sentence(base, changes, said, unsaid):
    text = account(unfitted(base, changes))
    assert said in text and unsaid not in text


def test_the_last_years_regime(base):
    assert age_life.last_regime(unfitted(base, {}), RUN) == 1
    assert age_life.last_regime(unfitted(base, {"recruitment.regime": -0.6931}), RUN) == pytest.approx(
        0.5, 1e-3
    )


def test_what_is_estimated(base):
    names = ["fishing.ln_f.Net.2001.1", "fishing.ln_f.Net.2001.2", "recruitment.regime.deviations.2005"]
    assert age_structured.parameters(unfitted(base, {}, names), RUN) == (
        "The model estimates four parameters: ln *R*~0~, two fishing mortalities and one yearly deviation of "
        "another parameter."
    )


@pytest.mark.parametrize("family", ["beta", "gamma"])
def test_the_table_of_priors(base, family):
    changes = {"natural_mortality.female": FREE | {"prior": {"family": family, "mean": 0.3, "sd": 0.1}}}
    table = age_structured.prior_table(unfitted(base, changes, ["natural_mortality.female"]), RUN, "tbl-a")
    assert f"{family.title()}, mean 0.3, SD 0.1" in table.markdown()


def test_the_table_of_growth_names_the_forms_own_parameters(base):
    paper = unfitted(base, {"growth.form": "cessation", "growth.female.steepness": 2})
    text = life_tables.parameters(paper, RUN, "tbl-a").markdown()
    assert "cm a year" in text and "end of growth" in text and "Fecundity" not in text


@pytest.mark.parametrize(("shortfall", "count"), [(0.04, 0), (0.07, 1)])
def test_untaken_catch_draws_a_caution(base, monkeypatch, shortfall, count):
    result = unfitted(base, {}, catch_shortfall=shortfall).result(RUN)
    monkeypatch.setattr(base, "results", lambda runs: {RUN: result})
    assert sum("7.0% of a fleet's catch" in str(each) for each in cautions(base, RUN)) == count
