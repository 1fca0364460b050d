"""Real records, and what R makes of them. Figures written here are those of R 4.2.2's `glm` and `lm`."""

import numpy as np
import pandas as pd
import pytest
from logbooks import fitted, warnings_of

from stockpaper.errors import InputError

DOGFISH, SHARK = "bc-longline-dogfish", "iattc-blue-shark"
FORMULAS = {
    DOGFISH: ("dogfish ~ C(year) + log_depth + log_depth_sq", "log_depth"),
    SHARK: ("blue_shark ~ year + C(quarter) + flag + area", "year + flag"),
}


@pytest.fixture
def cpue(reference):
    return reference / "cpue"


@pytest.mark.parametrize("family", ["poisson", "negative_binomial", "zinb", "tweedie", "delta_lognormal"])
@pytest.mark.parametrize("name", FORMULAS)
def test_each_family_has_the_likelihood_index_and_errors_of_r(cpue, name, family):
    formula = " | ".join(FORMULAS[name][: 1 + (family == "zinb")])
    result = fitted(cpue / name / "model_data.csv", formula=formula, family=family)
    model = pd.read_csv(cpue / name / "expected/models.csv", index_col="family").loc[family]
    theirs = pd.read_csv(cpue / name / "expected/index.csv", index_col="family").loc[family]
    assert result.converged and result.diagnostics["parameters"] == model["parameters"]
    assert result.diagnostics["log_likelihood"] == pytest.approx(model["log_likelihood"], abs=1e-4)
    for key in model[["theta", "power", "phi", "sigma"]].dropna().index:
        assert result.diagnostics[key] == pytest.approx(model[key], rel=1e-4)
    ours = result.tables["index"].assign(cpue=lambda rows: 1000 * rows["rate"])
    np.testing.assert_allclose(
        ours[["year", "index", "se_log", "cpue", "se_log_rate"]],
        theirs[["year", "index", "se_log", "cpue", "se_log_cpue"]],
        rtol=1e-5,
    )


@pytest.mark.parametrize(
    ("family", "likelihood", "index", "errors"),
    [
        ("lognormal", -7753.884768, [1.5609711, 0.3991982, 0.2250043], [0.2664142, 0.2818379, 0.2994362]),
        ("delta_gamma", -10250.07732, [2.3664802, 0.5093444, 0.2924378], [0.1241091, 0.1442501, 0.1591085]),
    ],
)
def test_the_other_two_families(cpue, family, likelihood, index, errors):
    result = fitted(cpue / DOGFISH / "model_data.csv", formula="dogfish ~ year + log_depth", family=family)
    assert result.diagnostics["log_likelihood"] == pytest.approx(likelihood, abs=1e-4)
    np.testing.assert_allclose(
        result.tables["index"].loc[[0, 7, 15], ["index", "se_log"]].T, [index, errors], 1e-5
    )


@pytest.mark.parametrize(
    ("terms", "likelihood", "rank"),
    [
        ("ns(depth_m,4)", -47748.90146, 20),
        ("bs(depth_m,df=6)", -47726.33457, 22),
        ("poly(depth_m,3)", -47861.05124, 19),
        ("ns(depth_m,knots=c(60,120))*cut(lat,c(48,51,53,55))", -45145.37993, 27),
        ("log(depth_m)+I(lat^2)+lat", -44527.74086, 19),
    ],
)
def test_a_formula_means_what_it_does_in_r(cpue, terms, likelihood, rank):
    formula = f"dogfish~as.factor(year)+offset(log(hooks))+{terms}"
    found = fitted(cpue / DOGFISH / "model_data.csv", formula=formula, family="poisson").diagnostics
    assert (found["log_likelihood"], found["parameters"]) == (pytest.approx(likelihood, abs=1e-4), rank)


def test_an_index_weighted_by_area(cpue):
    result = fitted(
        cpue / SHARK / "model_data.csv",
        formula="blue_shark ~ year * region + flag",
        family="poisson",
        regions={"S": {"lat": [-90, -10], "lon": [0, 360]}, "N": {"lat": [-10, 90], "lon": [0, 360]}},
        weights={"region": {"N": 3, "S": 1}},
    )
    expected = [[0.438302194, 0.007845636], [1.420173744, 0.003583043], [1.094039994, 0.006367272]]
    np.testing.assert_allclose(result.tables["index"].loc[[0, 6, 12], ["index", "se_log"]], expected, 1e-5)


def test_the_cells_that_make_the_index_of_2023_are_pointed_out(cpue):
    assert "most in 2023" in warnings_of(fitted(cpue / SHARK / "model_data.csv", formula=FORMULAS[SHARK][0]))


def test_a_zero_part_that_some_years_do_not_need_is_said_and_fits_better(cpue):
    result = fitted(cpue / DOGFISH / "model_data.csv", formula=FORMULAS[DOGFISH][0], family="zinb")
    assert result.converged and result.diagnostics["log_likelihood"] > -9997.18
    assert "need no extra zeros" in warnings_of(result) and result.tables["index"]["se_log"].max() < 0.3


@pytest.mark.parametrize(
    ("file", "settings", "message"),
    [
        (
            f"{DOGFISH}/model_data.csv",
            {"formula": "dogfish ~ year + survey"},
            "survey is confounded with the year",
        ),
        (f"{SHARK}/cells.csv", {"formula": "blue_shark ~ year"}, r"\(and 11 more\): the effort, hooks, is 0"),
        (
            f"{SHARK}/cells.csv",
            {"formula": "blue_shark ~ year", "keep": ["hooks > 0", "flag == 'TWN' & year >= 2015"]},
            "no catch of blue_shark in 2015–2018",
        ),
        (
            f"{DOGFISH}/sets.csv",
            {"formula": "dogfish ~ year", "family": "delta_lognormal", "keep": "survey == 'IPHC FISS'"},
            "separation, as year 2007, year 2009 has no zeros",
        ),
    ],
)
def test_the_traps_in_real_records_are_named(cpue, file, settings, message):
    with pytest.raises(InputError, match=message):
        fitted(cpue / file, **settings)


@pytest.mark.parametrize("species", ["blue_marlin", "swordfish"])
def test_a_raised_catch_is_near_the_simulators_true_total(cpue, species):
    folder = cpue / "llsim-simulated"
    formula = f"{species} ~ year + C(fleet) * area + C(month) + ns(hbf, 3)"
    formula += " + ns(lat, 5) + ns(habitat_blue_marlin, 3)"
    result = fitted(folder / "trips.csv.gz", formula=formula, units="fish", observed="observed == 1")
    ours, truth = result.tables["catch"], pd.read_csv(folder / "true_total_catch.csv")
    assert result.diagnostics["rows"] == 3848
    np.testing.assert_allclose(ours["effort"] + ours["observed_effort"], truth["hooks"])
    assert ours["catch"].sum() == pytest.approx(truth[species].sum(), rel=0.05)
    assert np.abs(np.log(ours["catch"] / truth[species])).median() < 0.1
