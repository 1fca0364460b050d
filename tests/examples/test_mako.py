"""The mako example against ISC (2024), whose results are in data/np-mako/published."""

from dataclasses import replace

import pandas as pd
import pytest

from stockpaper.advice.status import status
from stockpaper.analyses.study import Study
from stockpaper.diagnostics.bias_check import check_bias, summarise
from stockpaper.diagnostics.members import member_statistics, peels_of
from stockpaper.errors import FitError
from stockpaper.inputs.settings.simulations import BiasCheck
from stockpaper.report.diagnostics import bias_check
from stockpaper.report.kit.paper import Paper

MODELS = [f"model_{number}" for number in range(1, 33)]


@pytest.fixture(scope="module")
def study(root):
    return Study.open(root / "data" / "np-mako", jobs=1)


@pytest.fixture(scope="module")
def published(study):
    table = pd.read_csv(study.assessment.folder / "published" / "models.csv", index_col="model")
    return table.rename(index=lambda number: f"model_{number}")


def test_the_members_are_those_of_table_9(study, published):
    assert study.settings.ensembles["ensemble"].members == published["weight"].to_dict()
    assert study.reference_ids == ["ensemble"]
    scales = {"F_high": 0.05, "F_medium": 0.025, "F_low": 0.0125}
    for run, row in published.iterrows():
        model = study.job(run).settings.production
        assert [name.split("_")[0] for name in model.indices] == [row["index"]]
        assert study.plan[run].group.lower() == row["prior"]
        priors = (model.r.mean_log, model.initial_depletion.mean_log, model.shape.n.mean_log)
        assert priors == {"baseline": (-2.52, -1.10, 1.02), "extreme": (-2.10, -2.04, 0.60)}[row["prior"]]
        assert model.removals.method == ("estimated_f" if row["catch"] in scales else "effort")
        assert (model.removals.f_sd and model.removals.f_sd.sd) == scales.get(row["catch"])


def test_the_ensemble_gives_the_published_status(study):
    result = study.result("ensemble")
    found, medians = status(result), {name: value.estimate for name, value in result.quantities.items()}
    assert medians["b_over_bmsy"] == pytest.approx(1.17, abs=0.06)
    assert medians["f_over_fmsy"] == pytest.approx(0.34, abs=0.04)
    assert [medians["k"], medians["msy"]] == pytest.approx([12_541_000, 338_000], rel=0.1)
    chances = [1 - found.p_overfished, 1 - found.p_overfishing, found.quadrants["healthy"]]
    assert chances == pytest.approx([0.66, 0.95, 0.65], abs=0.04)


def test_the_members_converge_and_give_the_published_medians(study, published):
    fits = {run: fit for run, fit in study.results(MODELS).items() if fit.converged}
    rule = [fit.diagnostics for fit in fits.values()]
    assert sum(each["r_hat"] < 1.01 and each["ess"] > 500 and not each["divergences"] for each in rule) >= 31
    names = {"r_max": "r", "x0": "initial_depletion", "d_over_dmsy": "b_over_bmsy"}
    ours = pd.DataFrame(
        {key: {run: fits[run].quantities[name].estimate for run in fits} for key, name in names.items()}
    )
    apart = (ours / published.loc[ours.index, list(names)] - 1).abs()
    assert (apart.max(axis=1) <= 0.1).sum() >= 30


def test_the_ensemble_has_all_that_its_members_share(study):
    mixed, effort, estimated = (study.result(run) for run in ("ensemble", "model_1", "model_20"))
    assert set(mixed.quantities) == set(effort.quantities) & set(estimated.quantities)
    # Each member is judged against its own priors, so that table is not mixed.
    shared = {name: table for name, table in effort.tables.items() if name != "prior_bounds"}
    assert set(mixed.series) == set(effort.series) and set(mixed.tables) == {*shared, "members"}
    for name, table in shared.items():
        assert list(mixed.tables[name]) == list(table) and len(mixed.tables[name]) == len(table)
    draws = mixed.draws
    assert draws["series/depletion"][0, :, -4:].mean(axis=1) == pytest.approx(draws["depletion"][0], rel=1e-5)


@pytest.mark.slow
def test_fit_peels_and_hindcasts_are_near_the_published_ones(study, published):
    runs = ["model_19", "model_20"]
    found = member_statistics(study.results(runs), peels_of(study, runs, 7), "natural")
    assert found["nrmse"].tolist() == pytest.approx(published.loc[runs, "nrmse"].tolist(), abs=0.01)
    assert found["rho"].tolist() == pytest.approx(published.loc[runs, "mohn_rho"].tolist(), abs=0.04)
    assert found["mase"].tolist() == pytest.approx(published.loc[runs, "mase"].tolist(), rel=0.1)
    assert (found[["b_coverage", "f_coverage"]] == 1).all(axis=None)


def test_the_tables_and_sentences_report_the_ensemble(study):
    from stockpaper.report.ensemble import members, published, summary

    paper, result = Paper(study), study.result("ensemble")
    rows = summary.table(paper, "ensemble", "tbl-a").frame
    assert rows["Median"].iloc[-1] == pytest.approx(result.quantities["f_over_fmsy"].estimate)
    parameters = members.parameter_table(paper, "ensemble", "tbl-b").frame.set_index("Model")
    assert parameters.loc["model_23", ["Index", "Group", "Removals"]].tolist() == ["S4", "Extreme", "F 0.025"]
    assert parameters["effort_catchability"].count() == 8 and parameters["f_sd"].count() == 24
    assert set(members.prior_table(paper, "ensemble", "tbl-c").frame["Models"]) >= {
        "All",
        "Extreme",
        "Effort",
    }
    assert "against 1.17 as published" in published.agreement(paper, "ensemble")
    assert "rises from" in summary.outlook(paper, "ensemble")


def with_bias_check(study, **changes):
    check = BiasCheck.model_validate(study.settings.bias_check.model_dump() | changes)
    settings = study.settings.model_copy(update={"bias_check": check})
    return Study(replace(study.assessment, settings=settings), study.cache, study.executor)


def test_the_bias_check_finds_a_known_bias(study):
    """A lightly fished stock that stays near its unfished size, under a prior that starts it at 13%."""
    fixed = {"age_structured.equilibrium.longline.f": 1e-4, "age_structured.recruitment.ln_r0": 11}
    changes = {"vary": fixed, "vary_log": {}, "min_increase": None, "stocks": 2}
    paper = Paper(with_bias_check(study, estimators={"model_24": 1}, **changes))
    found = check_bias(paper.study)
    total = found.errors.query("target == 'total_depletion'")
    assert total["truth"].tolist() == pytest.approx([1, 1], abs=0.02) and not found.failed
    assert total["estimate"].nunique() == 2 and (total["rank"] > 0.99).all()
    ratio, coverage = found.summary().loc["total_depletion", ["ratio", "coverage"]]
    assert ratio < 0.4 and coverage == 0
    assert "too low, and the 90% interval holds the truth in 0%" in bias_check.summary(paper)
    assert "Simulated data" in bias_check.figure(paper, "fig-bias").caption
    with pytest.raises(FitError, match="only 0 of 2 simulated stocks"):
        check_bias(with_bias_check(study, **changes | {"min_increase": 0.5, "candidates": 1}))


def test_the_summary_of_bias_is_weighted():
    rows = {"weight": [1, 2, 1], "estimate": [1, 3, 8], "lower": [0, 2.5, 7], "rank": [0.9, 0.1, 0]}
    errors = pd.DataFrame(rows).assign(target="x", truth=2, upper=9)
    assert summarise(errors).loc["x"].to_dict() == {"fits": 3, "ratio": 1.5, "rank": 0.1, "coverage": 0.25}
