import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError
from scipy import stats

from stockpaper.analyses.life_history import demography
from stockpaper.analyses.life_history.life_table import life_tables
from stockpaper.analyses.life_history.priors import depletion_paths, derive_priors
from stockpaper.analyses.life_history.sampling import draw
from stockpaper.analyses.study import Study
from stockpaper.errors import FitError, InputError
from stockpaper.inputs.data import Data, tidy
from stockpaper.inputs.settings.assessment import Settings
from stockpaper.inputs.settings.life_history import LifeHistory
from stockpaper.inputs.settings.priors import Prior

SIMPLE = {
    "draws": 1000,
    "maximum_age": 30,
    "natural_mortality": 0.15,
    "maturity": {"at_50": 8},
    "litters": [{"size": 10}],
}
PUSH = {
    "k": {"distribution": "uniform", "min": 50, "max": 5000, "units": "t"},
    "initial_depletion": {"distribution": "uniform", "min": 0.1, "max": 0.9},
    "filters": {"alive": {}, "rising": {"min_increase": 0.5}, "falling": {"max_increase": 0}},
}


def table(**changes):
    return life_tables(LifeHistory.model_validate(SIMPLE | changes), np.random.default_rng(1))


def derive(catch=40.0, units="t", fleets=None, **changes):
    rows = pd.DataFrame({"year": range(2000, 2020), "fleet": "all", "catch": catch, "units": units})
    tree = {"format": 1, "stock": {"name": "x"}, "life_history": SIMPLE | changes, "fleets": fleets or {}}
    return derive_priors(Settings.model_validate(tree), Data(tidy("catch", rows)))


def test_r_is_the_log_of_the_leslie_matrix_dominant_eigenvalue():
    random = np.random.default_rng(3)
    mortality, daughters = random.uniform(0.05, 0.9, (40, 12)), random.uniform(0, 5, (40, 12))
    daughters[:, :3] = 0
    rates = demography.intrinsic_rate(demography.maternity(mortality, daughters))
    assert rates.min() < 0 < rates.max()
    for rate, survival, births in zip(rates, np.exp(-mortality), daughters, strict=True):
        leslie = np.diag(survival[1:], -1)
        leslie[0] = births * survival[0]
        assert rate == pytest.approx(np.log(np.abs(np.linalg.eigvals(leslie)).max()), abs=1e-9)


def test_a_fish_that_breeds_once_has_the_closed_form():
    row = table(maximum_age=8, juvenile_mortality_ratio=3, reproductive_cycle=0.5).iloc[0]
    rate = (np.log(10 * 0.5 / 0.5) - 0.15 * (3 + 7)) / 8
    assert row[["r", "generation_time"]].tolist() == pytest.approx([rate, 8])
    assert row["depletion_msy"] == pytest.approx(0.633 - 0.187 * np.log(8 * rate))


def test_shape_inverts_depletion_at_msy():
    shapes = demography.shape_of(np.array([0.25, 1 / np.e, 0.5, 3**-0.5, np.nan]))
    assert shapes == pytest.approx([0.5, 1, 2, 3, np.nan], nan_ok=True)


@pytest.mark.parametrize(("litter", "young"), [({"slope": 0.1}, 12), ({"exponent": 2}, 10 * 1.2**2)])
def test_maturity_and_litters_follow_length(litter, young):
    growth = [{"birth_length": 40, "asymptotic_length": 200, "k": np.log(2) / 8}]  # 120 cm at age 8
    maturity = {"basis": "length", "at_50": 119}
    found = table(
        maximum_age=8, growth=growth, maturity=maturity, litters=[{"size": 10, "at_length": 100} | litter]
    )
    assert found["r"].iloc[0] == pytest.approx(np.log(young / 2) / 8 - 0.15)


def test_the_width_of_maturity_runs_from_half_to_95_percent():
    found = table(maximum_age=1, maturity={"at_50": 0.5, "width": 0.5})
    assert found["r"].iloc[0] == pytest.approx(np.log(0.95 * 5) - 0.15)


@pytest.mark.parametrize(
    ("prior", "exact"),
    [
        ({"distribution": "normal", "mean": 1, "sd": 1}, stats.truncnorm(-1, np.inf, 1, 1).cdf),
        ({"distribution": "half_normal", "sd": 2, "max": 2}, stats.truncnorm(0, 1, 0, 2).cdf),
        (
            {"distribution": "lognormal", "mean_log": 1, "sd_log": 0.5},
            lambda x: stats.norm.cdf(np.log(x), 1, 0.5),
        ),
        ({"distribution": "log_uniform", "min": 1, "max": 100}, lambda x: np.log10(x) / 2),
        ({"distribution": "gamma", "mean": 2, "sd": 2}, lambda x: 1 - np.exp(-x / 2)),
        ({"distribution": "beta", "mean": 0.5, "sd": 12**-0.5}, lambda x: x),
        ({"distribution": "inverse_gamma_variance", "shape": 1, "scale": 3}, lambda x: np.exp(-3 / x**2)),
    ],
)
def test_draws_follow_their_distribution(prior, exact):
    assert stats.kstest(draw([Prior(**prior)], 3000, np.random.default_rng(2)), exact).pvalue > 0.01


def test_the_pushforward_settles_where_production_meets_the_catch():
    path = depletion_paths(
        np.array([0.4, 0.4]), np.array([0.5, 0.5]), np.array([[0.064] * 200, [0.11] * 200])
    )
    assert path[:, -1] == pytest.approx([0.8, 0])


def test_filters_keep_the_stocks_that_they_describe():
    priors = derive(pushforward=PUSH, draws=4000)
    first = {stage: np.median(priors.kept[stage]["initial_depletion"]) for stage in PUSH["filters"]}
    assert first["rising"] < first["alive"] < first["falling"]
    assert priors.draws.dropna(subset="increase")["k"].min() > 200  # a smaller stock cannot give 800 t
    assert priors.overrides("rising")["production.r"] == pytest.approx(priors.draws["r"].iloc[0], rel=1e-3)


def test_catch_in_numbers_is_converted_or_refused():
    in_numbers = derive(4.0, "thousand_fish", {"all": {"mean_weight_kg": 10}}, pushforward=PUSH, draws=4000)
    pd.testing.assert_frame_equal(in_numbers.table(), derive(pushforward=PUSH, draws=4000).table())
    with pytest.raises(InputError, match="mean_weight_kg"):
        derive(4.0, "thousand_fish", pushforward=PUSH)


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"natural_mortality": 2}, FitError, "only 0 of 1,000 draws give a stock that can grow"),
        ({"maturity": {"at_50": 40}}, FitError, "can grow"),
        ({"catch": 1e4, "pushforward": PUSH}, FitError, "pass the filter 'alive'"),
        ({"pushforward": PUSH | {"window": 11}}, InputError, "Shorten `window`"),
        ({"pushforward": PUSH | {"effort_catchability": 0.1}}, InputError, "effort.csv"),
        ({"maturity": {"basis": "length", "at_50": 100}}, ValidationError, "give `growth`"),
    ],
)
def test_what_cannot_give_a_prior_is_explained(changes, error, message):
    with pytest.raises(error, match=message):
        derive(**changes)


def test_the_mako_life_history_gives_the_published_priors(root):
    """Table 7 of ISC (2024). The paper does not print all of its biology, so agreement cannot be exact."""
    study = Study.open(root / "data" / "np-mako", cache=False)
    priors = derive_priors(study.settings, study.data)
    found = priors.table().set_index(["stage", "parameter"])
    published = {
        "baseline": {"r": (-2.52, 0.41), "initial_depletion": (-1.10, 0.59), "shape": (1.02, 0.43)},
        "extreme": {"r": (-2.10, 0.20), "initial_depletion": (-2.04, 0.39), "shape": (0.60, 0.22)},
    }
    for stage, parameters in published.items():
        for name, (mean_log, sd_log) in parameters.items():
            assert found.loc[(stage, name), "mean_log"] == pytest.approx(mean_log, abs=0.1)
            assert found.loc[(stage, name), "sd_log"] == pytest.approx(sd_log, abs=0.05)
    used = study.job("model_1", priors.overrides("extreme")).settings.production
    assert used.shape.n.mean_log == pytest.approx(found.loc[("extreme", "shape"), "mean_log"], abs=1e-3)
