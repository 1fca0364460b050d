"""The blue shark's production model, on the 2014 total catch, against Tables 8 and 17 of ISC (2014)."""

import shutil
from dataclasses import replace
from itertools import product
from math import hypot

import numpy as np
import pandas as pd
import pytest
import yaml

from stockpaper.analyses.study import Study

pytestmark = pytest.mark.filterwarnings("ignore:.*outside the years of the catch")

TABLE_8 = {  # B2011/Bmsy, F2011/Fmsy and MSY (t)
    "JEJL_Ref": (1.65, 0.32, 76_000),
    "JEHW_Ref": (1.51, 0.35, 76_000),
    "JESP_Ref": (1.52, 0.34, 77_000),
    "JETW_Ref": (1.63, 0.33, 75_000),
}
TABLE_17 = pd.DataFrame.from_dict(
    {
        "JEJL_Ref": (0.41, 379_000, 1.65, 0.32),
        "JEJL_R34Sh03": (0.43, 373_000, 2.23, 0.23),
        "JEJL_R34Sh06": (0.30, 388_000, 1.43, 0.36),
        "JEJL_R14A08": (0.19, 820_000, 1.60, 0.31),
        "JEJL_R43A08": (0.45, 344_000, 1.67, 0.32),
        "JEJL_R14Sh03": (0.19, 883_000, 2.18, 0.24),
        "JEJL_R43Sh03": (0.49, 323_000, 2.24, 0.24),
        "JEJL_R14Sh06": (0.18, 619_000, 1.43, 0.35),
        "JEJL_R43Sh06": (0.32, 350_000, 1.41, 0.36),
    },
    orient="index",
    columns=["r", "bmsy", "b_over_bmsy", "f_over_fmsy"],
)
LEADING = ("r", "k", "msy", "initial_depletion", "b_over_bmsy", "f_over_fmsy")


def open_2014(folder, root, reference, units="t", per_tonne=1):
    shutil.copytree(root / "data" / "np-blue-shark", folder, dirs_exist_ok=True)
    total = pd.read_csv(reference / "production" / "np-blue-shark-2014-total-catch.csv")
    catch = {"year": total["year"], "fleet": "all", "catch": total["catch_t"] * per_tonne, "units": units}
    pd.DataFrame(catch).to_csv(folder / "catch.csv", index=False)
    tree = yaml.safe_load((folder / "assessment.yml").read_text(encoding="utf-8"))
    tree["indices"]["S6_JPN_LATE"]["last_year"] = 2010
    tree |= {"fleets": {}, "data": {"terminal_year": 2011}}
    (folder / "assessment.yml").write_text(yaml.safe_dump(tree), encoding="utf-8")
    return Study.open(folder, cache=False, jobs=1)


@pytest.fixture(scope="module")
def study(tmp_path_factory, root, reference):
    return open_2014(tmp_path_factory.mktemp("2014"), root, reference)


def medians(result, names=LEADING):
    return [result.quantities[name].estimate for name in names]


def assert_same_posterior(first, second):
    assert first.converged and second.converged
    for name in LEADING:
        one, other = first.quantities[name], second.quantities[name]
        assert abs(one.estimate - other.estimate) < 3 * hypot(one.mc_error, other.mc_error), name
        assert hypot(one.mc_error, other.mc_error) < 0.03 * one.estimate


@pytest.mark.parametrize("run", TABLE_8)
def test_the_reference_cases_give_table_8(study, run):
    biomass, fishing, msy = medians(study.result(run), ["b_over_bmsy", "f_over_fmsy", "msy"])
    assert biomass == pytest.approx(TABLE_8[run][0], abs=0.12)
    assert fishing == pytest.approx(TABLE_8[run][1], abs=0.04)
    assert msy == pytest.approx(TABLE_8[run][2], rel=0.1)


def test_the_shape_and_the_prior_of_r_move_the_results_as_in_table_17(study):
    ours = TABLE_17.apply(
        lambda row: medians(study.result(row.name), row.index), axis=1, result_type="broadcast"
    )
    apart = (ours - TABLE_17).abs().max()
    assert apart["b_over_bmsy"] < 0.12 and apart["f_over_fmsy"] < 0.04

    def order(table, runs, quantity):
        return table.loc[[f"JEJL_{run}" for run in runs], quantity].rank().tolist()

    by_prior = [
        ["R14Sh03", "R34Sh03", "R43Sh03"],
        ["R14A08", "Ref", "R43A08"],
        ["R14Sh06", "R34Sh06", "R43Sh06"],
    ]
    for runs, quantity in product(by_prior, ["r", "bmsy"]):
        assert order(ours, runs, quantity) == order(TABLE_17, runs, quantity)
    for runs, quantity in product(zip(*by_prior, strict=True), ["r", "b_over_bmsy", "f_over_fmsy"]):
        if quantity != "r" or "R14A08" not in runs:  # two of those three print the same r
            assert order(ours, runs, quantity) == order(TABLE_17, runs, quantity)


def test_nuts_and_importance_sampling_agree(study):
    nuts = study.result("JEJL_Ref")
    weighted = study.fit([study.job("JEJL_Ref", {"production.sampler.method": "importance"})])["JEJL_Ref"]
    assert_same_posterior(nuts, weighted)
    one, other = nuts.diagnostics, weighted.diagnostics
    assert "r_hat" in one and other["max_weight"] < 0.01 and other["pareto_k"] < 0.7
    name = "log_marginal_likelihood"
    assert abs(one[name] - other[name]) < 3 * hypot(one[f"{name}_error"], other[f"{name}_error"])


def test_catch_in_kg_leaves_the_status_as_it_is(study, tmp_path, root, reference):
    in_kg = open_2014(tmp_path, root, reference, "kg", 1000)
    prior = {"distribution": "log_uniform", "min": 1e8, "max": 2e10, "units": "kg"}
    result = in_kg.fit([in_kg.job("JEJL_Ref", {"production.k": prior})])["JEJL_Ref"]
    assert_same_posterior(result, study.result("JEJL_Ref"))


def test_the_scale_of_an_index_leaves_the_status_as_it_is(study):
    job = study.job("JEJL_Ref")
    rows = job.data.indices
    scaled = rows.assign(value=rows["value"] * np.where(rows["index"] == "S6_JPN_LATE", 1000, 1))
    result = study.fit([replace(job, data=replace(job.data, indices=scaled))])["JEJL_Ref"]
    assert_same_posterior(result, study.result("JEJL_Ref"))
