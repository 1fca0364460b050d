"""The paper's account of a model follows its settings."""

from dataclasses import replace

import pytest
from folders import lognormal

from stockpaper.analyses.study import Study
from stockpaper.inputs.settings.priors import Prior
from stockpaper.report.kit.paper import Paper
from stockpaper.report.methods import production as production_methods

ESTIMATED_F = {"method": "estimated_f", "f_sd": 0.1, "fit_last_year": False}


def account(study, job):
    settings = study.settings.model_copy(update={"production": job.settings.production})
    paper = Paper(Study(replace(study.assessment, settings=settings), None, study.executor))
    groups = (production_methods.dynamics(paper, "BSP_Ref"), production_methods.observation(paper, "BSP_Ref"))
    return " ".join([*(each.markdown() for each in groups), production_methods.sampler(paper, "BSP_Ref")])


@pytest.mark.parametrize(
    ("changes", "said", "unsaid"),
    [
        ({}, "sampling-importance-resampling", "process errors"),
        ({"process_error": 0.05}, "no-U-turn", "importance"),
        ({"curve": "fletcher_schaefer", "shape": {"bmsy_over_k": 0.47}}, "Schaefer limb", "Pella"),
        ({"curve": "fletcher_schaefer", "shape": {"bmsy_over_k": 0.6}}, "r(n-1)/n", "limb"),
        ({"removals": ESTIMATED_F}, "last year's catch is taken as exact", "all fleets together"),
        ({"indices": {"cpue": {"cv": 0.3}}}, "constant, at 0.3 for cpue", "came with the data"),
        ({"indices": {"cpue": {"min_mean_cv": 0.2}}}, "mean is below 0.2", "is constant"),
        ({"index_error": {"method": "added", "addition": "variance"}}, r"s_{j,t}^2 + \sigma_{A,j}^2", "bar"),
        (
            {"catch": {"early": {"first_year": 2000, "mean": {"value": 9, "units": "t"}}}},
            "2000–2003",
            "as recorded",
        ),
        ({"catch": {"multiplier": 2}}, "does not use the catch as recorded", "unknown"),
    ],
)
def test_the_methods_describe_the_model_that_is_fitted(study, job, changes, said, unsaid):
    text = account(study, job(**changes))
    assert said in text and unsaid not in text


@pytest.mark.parametrize(
    ("median", "shown"),
    [(8886110.52, "8,886,000"), (175_250, "175,250"), (0.0804596, "0.08046"), (1e-5, "0.00001")],
)
def test_a_priors_numbers_keep_their_size(median, shown):
    assert (
        production_methods.describe(Prior(**lognormal(median, 1)))
        == f"Lognormal, median {shown}, SD of log 1"
    )
