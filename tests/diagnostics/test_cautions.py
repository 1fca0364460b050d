"""Results that the data do not support are flagged in `fit`, the checklist and the paper."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import age_stock
import numpy as np
import pandas as pd
import pytest
import yaml
from folders import lognormal, write_folder
from small_stock import SETTINGS, run, write_stock

from stockpaper import Paper, Study
from stockpaper.diagnostics.bounds import piled_up
from stockpaper.diagnostics.cautions import cautions
from stockpaper.errors import StockpaperWarning
from stockpaper.fitting.production.bounds import bound_table
from stockpaper.fitting.production.priors import distribution
from stockpaper.fitting.result import Result
from stockpaper.inputs.settings.priors import Prior
from stockpaper.report import diagnostics
from stockpaper.report.advice import status
from stockpaper.report.kit.text import plain
from stockpaper.report.overview import limitations

HERE = Path(__file__).parent
AT_BOUND = "the upper bound of a prior sets K and MSY"
PRIORS_ALONE = "the status rests on the priors and the catch alone"
CASES = pytest.mark.parametrize(
    ("case", "claim"), [("k-at-prior-bound", AT_BOUND), ("catch-only", PRIORS_ALONE)]
)


def changed_case(folder, **sections):
    """The stock whose K is at its bound, with more settings."""
    shutil.copytree(HERE / "k-at-prior-bound", folder, dirs_exist_ok=True)
    settings = yaml.safe_load((folder / "assessment.yml").read_text())
    return write_folder(folder, settings | sections)


def claims(folder, name="BSP_Ref"):
    return [caution.claim for caution in cautions(Study.open(folder, cache=False, jobs=1), name)]


@CASES
def test_fit_warns_and_its_json_stays_pure(case, claim):
    done = run("fit", HERE / case, "--json", "--no-cache")
    [caution] = json.loads(done.stdout)["runs"]["BSP_Ref"]["cautions"]
    assert done.exit_code == 0 and caution.lower().startswith(claim.lower())
    assert f"Warning: Run BSP_Ref: {caution}" in done.stderr


@CASES
def test_each_sentence_that_gives_the_status_or_advice_carries_the_caution(case, claim):
    paper = Paper(Study.open(HERE / case, cache=False, jobs=1))
    with pytest.warns(StockpaperWarning, match="Run BSP_Ref"):
        paper.fit()
    parts = [status.models, status.headline, status.conservation, limitations.caution, diagnostics.flags]
    texts = [tell(paper) for tell in parts]
    texts += [status.of_run(paper, "BSP_Ref"), limitations.points(paper).markdown()]
    assert all(f"BSP_Ref {claim}" in plain(text) for text in texts)
    assert "no flag" not in diagnostics.flags(paper) and not status.models(paper).endswith(".")
    assert ("does not show a need" in status.conservation(paper)) == (case == "k-at-prior-bound")
    [row] = diagnostics.summary.table(paper, "tbl-a").frame.query("Diagnostic == 'Caution'").itertuples()
    assert (row.Statistic.lower(), row.Result) == (claim.lower(), "**Flag**")


def test_a_stock_that_its_index_informs_has_no_caution(tmp_path):
    paper = Paper(Study.open(write_stock(tmp_path), cache=False, jobs=1))
    assert cautions(paper.study, "BSP_Ref") == []
    assert status.models(paper) == "a Bayesian surplus production model"


@pytest.mark.parametrize(("prior_only", "claim"), [(False, AT_BOUND), (True, PRIORS_ALONE)])
def test_a_plateau_that_the_index_pushes_against_the_bound(tmp_path, prior_only, claim):
    k = {"distribution": "uniform", "min": 2000, "max": 100_000, "units": "t"}
    production = {"r": lognormal(0.3, 0.5), "k": k, "prior_only": prior_only}
    assert claims(changed_case(tmp_path, production=production)) == [claim]


def test_nuts_finds_a_pile_at_a_lower_bound(tmp_path):
    """The true r is 0.3."""
    settings = SETTINGS.replace("median: 0.3, sd_log: 0.3", "median: 0.9, sd_log: 0.5, min: 0.6")
    assert claims(write_stock(tmp_path, settings=settings)) == ["the lower bound of a prior sets r and MSY"]


WIDE = {"distribution": "uniform", "min": 0.01, "max": 100}
LOG = {"distribution": "log_uniform", "min": 0.01, "max": 100}


@pytest.mark.parametrize(
    ("name", "prior", "posterior", "sides"),
    [
        ("r", WIDE, WIDE, []),
        ("r", LOG, LOG, []),
        ("r", lognormal(1, 1, max=0.2), lognormal(1, 1, max=0.2), []),
        ("r", WIDE, lognormal(0.3, 0.4), []),  # all in the prior's lowest hundredth, but clear of its bound
        ("r", lognormal(0.1, 0.3, max=2), lognormal(0.25, 0.2), []),  # in the prior's tail, likewise
        ("r", WIDE, lognormal(90, 0.2, max=100), ["upper"]),
        ("r", LOG, lognormal(0.01, 0.5, min=0.01), ["lower"]),
        ("r", WIDE | {"min": 0}, {"distribution": "half_normal", "sd": 0.1}, ["lower"]),
        ("process_error", WIDE | {"min": 0}, {"distribution": "half_normal", "sd": 0.1}, []),
        ("process_error", WIDE | {"min": 0.1}, lognormal(0.1, 0.2, min=0.1), ["lower"]),
        ("index_error.A", LOG | {"max": 0.2}, lognormal(0.3, 0.2, max=0.2), ["upper"]),
        (
            "initial_depletion",
            {"distribution": "beta", "mean": 0.5, "sd": 0.2},
            lognormal(1, 0.1, max=1),
            ["upper"],
        ),
    ],
)
def test_a_pile_is_judged_against_the_priors_own_mass(name, prior, posterior, sides):
    draws = distribution(name, Prior(**posterior)).quantile(np.random.default_rng(0).uniform(size=1000))
    table = bound_table({name: distribution(name, Prior(**prior))}, {name: draws})
    assert list(piled_up(Result("production", True, tables={"prior_bounds": table}))["side"]) == sides


@pytest.mark.parametrize(
    ("years", "cv", "claim"),
    [
        ([2015], 0.05, PRIORS_ALONE),
        ([2010, 2021], 0.2, PRIORS_ALONE.replace("alone", "almost alone")),
        (range(2010, 2022), 2.0, PRIORS_ALONE.replace("alone", "almost alone")),
        (range(2010, 2022), 0.3, None),
    ],
)
def test_an_index_must_be_long_and_precise_enough(tmp_path, years, cv, claim):
    folder = changed_case(
        tmp_path, production={"r": lognormal(0.3, 0.5), "k": lognormal(10_000, 0.5, units="t")}
    )
    pd.DataFrame({"year": years, "index": "A", "value": 1.0, "cv": cv}).to_csv(
        folder / "indices.csv", index=False
    )
    assert claims(folder) == ([claim] if claim else [])


def test_an_ensemble_has_its_members_cautions_with_their_weight(tmp_path):
    runs = {"Bound": {}, "Free": {"set": {"production.k": lognormal(30_000, 0.5, units="t")}}}
    folder = changed_case(tmp_path, runs=runs, ensembles={"Both": {"members": {"Bound": 1, "Free": 3}}})
    [caution] = cautions(Study.open(folder, cache=False, jobs=1), "Both")
    assert caution.claim == f"{AT_BOUND}, for 25% of the weight" and "In Bound," in caution.evidence


def test_the_cells_of_a_grid_share_one_warning(tmp_path):
    options = {
        f"s{seed}": {"set": {"seed": seed, "production.sampler.importance_draws": 10_000}}
        for seed in range(5)
    }
    folder = changed_case(tmp_path, grids={"g": {"base": "BSP_Ref", "axes": {"seed": {"options": options}}}})
    done = run("fit", folder, "--run", "g", "--no-cache")
    assert done.stderr.count("Warning") == 1 and f"In 5 runs {AT_BOUND}" in done.stderr


@pytest.fixture(scope="module")
def age_claims(tmp_path_factory):
    """The claims about the small age-structured stock, whose index is what its settings predict."""
    from stockpaper.fitting.age_structured.fit import evaluate

    index = evaluate(age_stock.job()).tables["index_fit"]["expected"]

    def find(changes, likelihood=None):
        job = age_stock.job(changes, index=index)
        tables = {name: job.data.tables[name].dropna(axis=1, how="all") for name in ("catch", "indices")}
        tables["indices"] = tables["indices"][["year", "index", "value", "se_log"]]
        settings = {"age_structured": job.settings.age_structured.model_dump(mode="json", exclude_unset=True)}
        study = Study.open(
            write_folder(tmp_path_factory.mktemp("age"), settings, **tables), cache=False, jobs=1
        )
        result = study.result("SS_Ref")
        study._by_name["SS_Ref"] = replace(result, likelihood=result.likelihood | (likelihood or {}))
        return [caution.claim for caution in cautions(study, "SS_Ref")]

    return find


SCALE_PRIOR = {"recruitment.ln_r0.prior": {"mean": age_stock.LN_R0, "sd": 0.3}}
ASSUMED = "the status rests on the priors, the fixed parameters and the catch"


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, []),
        (SCALE_PRIOR | {"fitted_indices": []}, [f"{ASSUMED} alone"]),
        (SCALE_PRIOR | {"lambdas.index": 0}, [f"{ASSUMED} alone"]),
        (SCALE_PRIOR | {"lambdas.index": 1e-4}, [f"{ASSUMED} almost alone"]),
        (SCALE_PRIOR | {"index_mean_se": 3}, [f"{ASSUMED} almost alone"]),
        (
            {"recruitment.steepness": {"value": 0.4, "min": 0.3, "max": 0.5}},
            ["a bound sets recruitment.steepness, and through it MSY and the status"],
        ),
        (
            {"recruitment.steepness": 1, "age_selectivity.Trawl": {"form": "flat", "first": 9}}
            | {"fitted_indices": []}
            | SCALE_PRIOR,
            [f"{ASSUMED} alone", "Fmsy, and through it the status, is poorly defined"],
        ),
    ],
)
def test_the_age_structured_model(age_claims, changes, expected):
    assert age_claims(changes) == expected


def test_a_fit_to_compositions_alone_is_not_put_down_to_the_priors(age_claims):
    found = age_claims(SCALE_PRIOR | {"lambdas.index": 0}, {"length": 80.0})
    assert found == ["no index informs the status, which rests on the compositions"]
