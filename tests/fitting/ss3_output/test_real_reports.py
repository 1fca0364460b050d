"""Every real report is read, and gives the figures that other files and our own fit give."""

import re

import numpy as np
import pandas as pd
import pytest
from ss3_outputs import read, text_of, with_reports

from stockpaper import Study, status
from stockpaper.diagnostics.compositions import fitted_compositions

PUBLISHED = {
    "np-blue-shark-fixed": (-63.6321, 10.0435, 0.441, 504_346, 433_463, 269_982, 80_163, 0.2305),
    "np-blue-shark-lengths": (250.551, 10.778, 0.728, 1_051_270, 991_560, 564_144, 166_653, 0.1031),
    "na-blue-shark-run6": (64.4946, 8.7856, 0.143, 186_204, 61_615, 45_973, 36_032, 0.7530),
}


@pytest.fixture(scope="module")
def results(reference):
    return {folder.name: read(folder) for folder in with_reports(reference)}


def summary(folder):
    """The values of ss_summary.sso, which the reader never opens."""
    rows = (line.split() for line in (folder / "ss_summary.sso").read_text(encoding="latin-1").splitlines())
    return {row[0]: pd.to_numeric(row[1], errors="coerce") for row in rows if len(row) > 1}


def test_objectives_are_those_listed_and_are_the_sums_of_their_parts(reference, results):
    table = (reference / "ss3-real" / "README.md").read_text(encoding="utf-8")
    listed = {
        name: float(value) for name, value in re.findall(r"(?m)^\| `(\S+)`(?: \|[^|]*){3}\| (\S+) \|", table)
    }
    assert len(listed.keys() & results.keys()) >= 31
    for name, result in results.items():
        if name in listed:
            assert result.objective == pytest.approx(listed[name], rel=1e-5), name
        for total in (sum(result.likelihood.values()), result.tables["likelihood"]["value"].sum()):
            assert total == pytest.approx(result.objective, abs=0.02), name
    assert results["yft-io"].likelihood["tags"] > 0 and results["swo-io-2020"].likelihood["ballpark"] > 0


@pytest.mark.parametrize("name", PUBLISHED)
def test_published_figures(results, name):
    found = {key: value.estimate for key, value in results[name].quantities.items()}
    ours = [results[name].objective, found["ln_r0"], results[name].quantities["ln_r0"].sd]
    ours += [found[key] for key in ("ssb_virgin", "ssb", "ssb_msy", "msy", "f_over_fmsy")]
    assert ours == pytest.approx(PUBLISHED[name], rel=2e-3)


def test_series_and_reference_points_are_those_of_the_summary_file(reference, results):
    folders = [folder for folder in with_reports(reference) if (folder / "ss_summary.sso").exists()]
    assert len(folders) >= 30
    for folder in folders:
        result, theirs = results[folder.name], summary(folder)
        basis = re.search(r"(?m)^F_std_report_basis: (.*)", text_of(folder))[1]
        over = "annF_MSY" if "(Fmsy)" in basis else "annF_SPR" if "%SPR" in basis else None
        scales = {"spawning_output": ("SSB", 1), "recruitment": ("Recr", 1), "f": ("F", theirs.get(over, 1))}
        scales |= {
            "b_over_bmsy": ("SSB", 1 / theirs["SSB_MSY"]),
            "depletion": ("SSB", 1 / theirs["SSB_Virgin"]),
        }
        for name, (prefix, scale) in scales.items():
            ours = result.series[name]["estimate"]
            years = [year for year in ours.index if f"{prefix}_{year}" in theirs]
            wanted = [theirs[f"{prefix}_{year}"] * scale for year in years]
            assert len(years) > 10 and list(ours[years]) == pytest.approx(wanted, rel=2e-4), (
                folder.name,
                name,
            )
        last = result.series["f"]["estimate"].iloc[-1]
        assert result.quantities["f_over_fmsy"].estimate == pytest.approx(last / theirs["annF_MSY"], rel=1e-4)
        assert result.quantities["msy"].estimate == pytest.approx(theirs["Dead_Catch_MSY"], rel=1e-4)


def test_seasons_and_areas_add_up_to_the_whole(results):
    for name in ("swo-io-2020", "yft-io", "ex-three-area-nomove"):
        tables, series = results[name].tables, results[name].series
        sums = tables["areas"].groupby("year").sum(numeric_only=True)
        for column in ("spawning_output", "recruitment"):
            assert list(sums[column]) == pytest.approx(list(series[column]["estimate"]), rel=1e-4)
        assert ("movement" in tables) == ("nomove" not in name)
    shares = results["yft-io"].tables["movement"].groupby(["season", "source", "age"])["share"].sum()
    assert list(shares) == pytest.approx([1] * 4 * 29, abs=1e-5)
    tables = results["pbf-2024"].tables
    seasons = tables["fleet_seasons"].groupby(["fleet", "year"]).agg({"catch_t": "sum", "f": "mean"})
    yearly = tables["fleets"].set_index(["fleet", "year"]).loc[seasons.index, list(seasons)]
    assert (
        np.allclose(seasons, yearly)
        and "areas" not in tables
        and "fleet_seasons" not in results["pollack"].tables
    )


def test_the_tables_of_fits_give_back_the_likelihood(results):
    """Only if the samples, their sizes and which of them are used have all been read rightly."""
    checked = 0
    for name in (
        "simple-small",
        "na-blue-shark-run6",
        "alb-io-2019",
        "ex-simple-with-discard",
        "bsh-satl-2023",
        "big-skate-2019",
    ):
        for kind, fit in fitted_compositions(results[name]).items():
            terms = fit["sample_size"] * fit["observed"] * np.log(fit["observed"] / fit["expected"])
            assert terms.sum() == pytest.approx(results[name].likelihood[kind], rel=1e-3), (name, kind)
            checked += 1
    assert checked == 9
    for name in ("swo-np-2023", "alb-io-2019", "skj-io-2020-as-published", "bft-eatl-2017"):
        fit = results[name].tables["index_fit"].query("used")
        terms = (fit["residual"] / fit["se_log"]) ** 2 / 2 + np.log(fit["se_log"])
        assert terms.sum() == pytest.approx(results[name].likelihood["index"], abs=0.02), name
    for result in results.values():
        for kind in {"length_fit", "age_fit"} & {*result.tables}:
            sums = result.tables[kind].query("used").groupby(["fleet", "year", "sample"])["observed"].sum()
            assert np.allclose(sums, 1, atol=1e-3)


def test_discards_sizes_and_changing_curves(results):
    tables = results["ex-simple-with-discard"].tables
    assert tables["discard_fit"].iloc[0].tolist() == [
        1995,
        1,
        "FISHERY",
        255.678,
        295.821,
        51.1356,
        True,
        "t",
    ]
    assert tables["mean_size_fit"]["partition"].tolist() == ["retained", "discarded"]
    assert {*tables["length_fit"]["partition"]} == {"whole", "discarded", "retained"}
    assert {*tables["selectivity"]["basis"]} == {"length", "age", "retention", "discard_mortality"}
    assert {*results["pbf-2024"].tables["size_fit"]["units"]} == {"cm", "kg"}
    tables = results["swo-np-2023"].tables
    first = tables["selectivity"].query("basis == 'length' and fleet.str.startswith('F1_')")
    assert sorted({*zip(first["first_year"], first["last_year"], strict=True)})[0] == (1975, 1993)
    peak = tables["varying"].query("name.str.startswith('Size_DblN_peak_F1_')").set_index("year")["value"]
    assert peak[1993] != peak[1994] == 128.545


def test_proxies_are_told_from_fmsy(results):
    found = {name: result.diagnostics for name, result in results.items()}
    proxies = {
        name: (own["fmsy_proxy"], own["fmsy_proxy_level"])
        for name, own in found.items()
        if "fmsy_proxy" in own
    }
    assert proxies == {
        "boarfish": (3, 0.4),
        "dogfish-bc-2024": (3, 0.4),
        "ex-three-area-nomove": (1, 0.4),
        "swo-natl-2022": (6, 0.1),
    }


def test_a_report_without_a_hessian_has_no_errors_and_no_probabilities(results):
    result = results["bsh-natl-2023"]
    assert all(np.isnan([value.sd, value.lower, value.upper]).all() for value in result.quantities.values())
    found = status(result)
    assert np.isnan([found.p_overfished, found.p_overfishing, *found.quadrants.values()]).all()


def test_the_error_of_a_ratio_takes_its_correlation_from_covar(results):
    """The report has SSB_2020 and SSB_MSY, and covar.sso their correlation of 0.803143."""
    result = results["bsh-swpo-2022"]
    now, at_msy = (
        result.quantities[name].sd / result.quantities[name].estimate for name in ("ssb", "ssb_msy")
    )
    ratio = result.quantities["b_over_bmsy"]
    assert ratio.sd / ratio.estimate == pytest.approx(
        (now**2 + at_msy**2 - 2 * 0.803143 * now * at_msy) ** 0.5
    )
    assert sum(status(result).quadrants.values()) == pytest.approx(1)
    assert result.diagnostics["max_correlation"] == 0.951638


def test_our_own_fit_of_a_model_gives_the_same_result(reference, results):
    ours = Study.open(reference / "ss3" / "simple-small", cache=False, jobs=1).result("base")
    theirs = results["simple-small"]
    assert theirs.quantities.keys() >= ours.quantities.keys()
    for name, value in ours.quantities.items():
        assert theirs.quantities[name].estimate == pytest.approx(value.estimate, rel=1e-3), name
    for name in ("msy", "ssb", "ln_r0", "depletion", "f"):
        assert theirs.quantities[name].sd == pytest.approx(ours.quantities[name].sd, rel=0.02), name
    for name in ("b_over_bmsy", "f_over_fmsy"):  # with no covar.sso, these are upper bounds
        assert 1 <= theirs.quantities[name].sd / ours.quantities[name].sd < 1.8
    for name, series in ours.series.items():
        assert np.allclose(theirs.series[name]["estimate"], series["estimate"], rtol=1e-3, atol=1e-4), name
    keys = {
        "index_fit": (["index", "year"], ["observed", "expected", "se_log", "residual"]),
        "length_fit": (["fleet", "year", "sex", "bin"], ["midpoint", "observed", "expected", "sample_size"]),
        "age_fit": (["fleet", "year", "sex", "bin"], ["midpoint", "observed", "expected", "sample_size"]),
        "size_at_age_fit": (["fleet", "year", "sex", "age"], ["observed", "expected", "se"]),
        "fleets": (["fleet", "year"], ["f", "catch_t", "catch_thousands"]),
        "at_age": (
            ["sex", "age"],
            ["length", "length_sd", "weight", "natural_mortality", "maturity", "fecundity"],
        ),
        "at_length": (["sex", "length"], ["weight", "maturity", "fecundity"]),
        "selectivity": (["fleet", "sex", "basis", "bin"], ["selectivity"]),
    }
    for name, (index, columns) in keys.items():
        own, read_back = (one.tables[name].set_index(index)[columns] for one in (ours, theirs))
        assert np.allclose(read_back.loc[own.index], own, rtol=1e-3, atol=1e-4), name
