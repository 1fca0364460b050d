"""Each option, fitted to the simulated stock of schaefer_stock.py."""

import numpy as np
import pytest
from folders import lognormal

from stockpaper.errors import InputError


def covers(result, **true):
    assert result.converged, result.problems
    found = {name: result.quantities[name] for name in true}
    assert all(found[name].lower < value < found[name].upper for name, value in true.items()), found
    return True


def test_the_truth_is_recovered(fit, truth):
    result = fit()
    assert covers(result, r=0.3, k=10_000, msy=750, b_over_bmsy=truth["biomass"].iloc[-1] / 5000)
    assert result.quantities["msy"].estimate == pytest.approx(750, rel=0.03)
    assert result.series["biomass"]["estimate"].to_numpy() == pytest.approx(truth["biomass"], rel=0.1)


def test_the_shape_can_be_estimated(fit):
    assert covers(fit(curve="pella_tomlinson", shape={"n": lognormal(1.5, 0.5)}), shape=2, msy=750)


def test_the_error_of_an_index_can_be_estimated_or_added_to(fit):
    assert covers(fit(index_error={"method": "estimated"}), index_error=0.05, msy=750)
    added = fit(index_error={"method": "added"}, indices={"cpue": {"cv": 0.01}})
    assert covers(added, added_index_error=0.04, msy=750)


def test_reweighting_ends_a_little_above_the_spread_of_the_residuals(fit):
    result = fit(index_error={"method": "reweighted"})
    steps = result.tables["index_reweighting"]
    assert steps["se_log"].iloc[0] == pytest.approx(0.2, rel=0.02) and len(steps) > 1
    assert 1.1 < result.tables["index_fit"]["se_log"].mean() / 0.05 < 1.5


def test_a_model_in_numbers_is_the_model_in_tonnes_over_the_mean_weight(fit):
    tonnes, fish = fit(), fit(units="fish", k=lognormal(600, 0.5, units="thousand_fish"))
    for name, factor in {"msy": 40, "k": 40, "b_over_bmsy": 1, "f_over_fmsy": 1}.items():
        assert fish.quantities[name].estimate == pytest.approx(factor * tonnes.quantities[name].estimate)


def test_effort_can_stand_in_for_a_fleets_catch(fit, truth):
    result = fit(removals={"method": "effort", "catchability": lognormal(0.15, 0.7)})
    assert covers(result, effort_catchability=0.3, r=0.3, b_over_bmsy=truth["biomass"].iloc[-1] / 5000)


def test_a_mean_catch_is_estimated_for_the_early_years(fit, truth):
    early = {"first_year": 2004, "last_year": 2006, "mean": lognormal(800, 0.7, units="t")}
    result = fit(catch={"early": early})
    assert covers(result, early_catch=(truth["longline"] + 100).loc[:2006].mean())
    catch = result.series["catch"]["estimate"]
    assert catch.loc[:2006].nunique() == 1 and catch[2007] == pytest.approx(truth["longline"][2007] + 100)


def test_with_no_index_and_little_catch_the_posterior_is_the_prior(fit):
    result = fit(prior_only=True, catch={"multiplier": 1e-3})
    r = result.quantities["r"]
    assert [r.lower, r.estimate, r.upper] == pytest.approx(0.2 * np.exp([-0.822, 0, 0.822]), rel=0.06)
    assert result.diagnostics["log_marginal_likelihood"] == pytest.approx(0, abs=0.02)
    assert not result.tables["index_fit"]["used"].any()


def test_a_peel_hides_the_last_indices_and_keeps_the_catch(study):
    result = study.fit([study.job("BSP_Ref", {"peel": 3})])["BSP_Ref"]
    assert result.tables["index_fit"].query("not used")["year"].tolist() == [2018, 2019, 2020]
    assert result.series["catch"].index[-1] == 2020


def test_projections_settle_at_the_equilibria_of_their_policies(study, truth):
    result = study.fit([study.job("BSP_Ref", {"projection.horizons": [150]})])["BSP_Ref"]
    table = result.tables["projection"].set_index(["year", "policy", "quantity"]).sort_index()["estimate"]
    last, found = table[2170], {name: each.estimate for name, each in result.quantities.items()}
    assert [last["fmsy", "b_over_bmsy"], last["fmsy", "catch"]] == pytest.approx([1, found["msy"]])
    assert last["f_up", "b_over_bmsy"] == pytest.approx(2 - last["f_up", "f_over_fmsy"])
    assert last["f_up", "f_over_fmsy"] == pytest.approx(1.2 * last["f", "f_over_fmsy"])
    catch = 0.8 * (truth["longline"] + 100).loc[2016:].mean()
    assert last["catch_down", "catch"] == pytest.approx(catch)
    assert last["catch_down", "b_over_bmsy"] == pytest.approx(1 + np.sqrt(1 - catch / found["msy"]))


def test_a_catch_that_no_stock_could_supply_is_explained(fit):
    result = fit(k={"distribution": "uniform", "min": 100, "max": 500, "units": "t"})
    assert not result.converged and "larger than any stock that the priors allow" in result.problems[0]


def test_a_fit_that_misses_the_rule_is_tried_again_and_then_gives_no_estimate(fit):
    short = {"method": "nuts", "chains": 2, "draws": 100, "warmup": 100}
    model = {"process_error": 0.05, "initial_depletion": lognormal(0.9, 0.1)}
    failed, longer = (fit(sampler=short | {"attempts": attempts}, **model) for attempts in (1, 6))
    assert not failed.converged and not failed.quantities and "effective sample size" in failed.problems[0]
    found = longer.diagnostics
    assert longer.converged and found["ess"] > 500 and found["draws"] == 100 * 2 ** (found["attempts"] - 1)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"indices": {"cpu": {}}}, "Did you mean 'cpue'"),
        ({"curve": "pella_tomlinson"}, "needs a `shape`"),
        ({"k": {"distribution": "beta", "mean": 0.5, "sd": 0.1, "units": "t"}}, "for a share"),
        ({"units": "fish"}, "`k` is in t"),
        ({"removals": {"method": "effort"}}, "needs a prior for `catchability`"),
        ({"r": {"distribution": "lognormal", "mean": 0.2, "sd": 1}}, "takes `median` and `sd_log`"),
        ({"r": 0.3, "k": {"value": 10_000, "units": "t"}}, "every parameter is fixed"),
        ({"sampler": {"chains": 64, "draws": 100_000}}, "Lower `draws`"),
        ({"catch": {"early": {"first_year": 2010, "mean": {"value": 1, "units": "t"}}}}, "no later than"),
    ],
)
def test_wrong_settings_are_refused(fit, changes, message):
    with pytest.raises(InputError, match=message):
        fit(**changes)
