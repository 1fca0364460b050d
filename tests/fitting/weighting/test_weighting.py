"""Both stages of data weighting, against R, statsmodels, Stock Synthesis and simulation."""

import statistics
from collections import defaultdict

import numpy as np
import pandas as pd
import pytest

from stockpaper.fitting.weighting.compositions import multipliers
from stockpaper.fitting.weighting.indices import add_to_errors, index_weights, loess
from stockpaper.inputs.data import tidy
from stockpaper.inputs.settings.weighting import WeightingSettings

# Ezekiel's (1930) stopping distances, the example of R's `loess`.
CARS = {
    4: [2, 10], 7: [4, 22], 8: [16], 9: [10], 10: [18, 26, 34], 11: [17, 28], 12: [14, 20, 24, 28],
    13: [26, 34, 34, 46], 14: [26, 36, 60, 80], 15: [20, 26, 54], 16: [32, 40], 17: [32, 40, 50],
    18: [42, 56, 76, 84], 19: [36, 46, 68], 20: [32, 48, 52, 56, 64], 22: [66], 23: [54],
    24: [70, 92, 93, 120], 25: [85],
}  # fmt: skip


def test_loess_matches_r():
    speed = [key for key, values in CARS.items() for _ in values]
    smooth = dict(zip(speed, loess(speed, [y for values in CARS.values() for y in values]), strict=True))
    # At the vertices of R's interpolating tree, its values are those of the local regressions themselves.
    found = [smooth[key] for key in (10, 12, 15, 22)]
    assert found == pytest.approx([21.865315, 29.350386, 41.205226, 68.569313], abs=1e-5)


def test_straight_line_loess_matches_statsmodels():
    from statsmodels.nonparametric.smoothers_lowess import lowess

    generator = np.random.default_rng(1)
    years = np.sort(generator.choice(np.arange(1970.0, 2020), 30, replace=False))
    values = generator.normal(size=30)
    expected = lowess(values, years, frac=0.6, it=0, return_sorted=False)
    assert loess(years, values, 0.6, degree=1) == pytest.approx(expected, abs=1e-8)


def index(name, values, se_log):
    years = 2000 + np.arange(len(values))
    return pd.DataFrame({"year": years, "index": name, "value": values, "se_log": se_log})


def test_the_floor_lifts_only_errors_that_are_too_small():
    noisy = np.exp(np.random.default_rng(2).normal(0, 0.3, 200))
    given = np.resize([0.05, 0.15], 200)
    parts = [index("tight", noisy, given), index("loose", 1000 * noisy, 0.5), index("bare", noisy, np.nan)]
    indices = tidy("indices", pd.concat(parts))
    weights = index_weights(indices, WeightingSettings())
    rmse = weights["smoother_rmse"].iloc[0]
    assert weights["smoother_rmse"].tolist() == pytest.approx([0.3] * 3, rel=0.1)
    lifted = add_to_errors(indices, weights).groupby("index")["se_log"]
    assert lifted.mean().to_dict() == pytest.approx({"tight": rmse, "loose": 0.5, "bare": rmse})
    assert lifted.get_group("tight").diff().iloc[1] == pytest.approx(0.1)


@pytest.mark.parametrize("count", [1, 2, 3])
def test_an_index_too_short_to_smooth_is_left_alone(count):
    indices = tidy("indices", index("short", [1, 5, 2][:count], 0.1))
    assert index_weights(indices, WeightingSettings())["added_se"].tolist() == [0]


@pytest.fixture(scope="module")
def run6_rows(reference):
    lines = (reference / "ss3/na-blue-shark-run6/CompReport.sso").read_text("latin-1").splitlines()
    start = lines.index("Composition_Database") + 1
    rows = [dict(zip(lines[start].split(), line.split(), strict=False)) for line in lines[start + 1 :]]
    return [row for row in rows if row.get("Kind") == "LEN" and "N" in row]


@pytest.fixture(scope="module")
def run6_fit(run6_rows):
    names = {
        "Yr": "year",
        "Fleet": "fleet",
        "Bin": "bin",
        "Obs": "observed",
        "Exp": "expected",
        "N": "sample_size",
    }
    table = pd.DataFrame(run6_rows)[list(names)].astype(float).rename(columns=names)
    return table.assign(sample=1, used=True, input_sample_size=table["sample_size"])


def test_francis_matches_a_plain_working_of_run_6(run6_rows, run6_fit):
    samples, residuals = defaultdict(list), defaultdict(list)
    for row in run6_rows:
        samples[row["Fleet"], row["Yr"]].append([float(row[key]) for key in ("Bin", "Obs", "Exp", "N")])
    for (fleet, _), bins in samples.items():
        lengths, observed, expected, sizes = zip(*bins, strict=True)
        mean = statistics.fmean(lengths, expected)
        variance = statistics.fmean([(length - mean) ** 2 for length in lengths], expected)
        residuals[fleet].append((statistics.fmean(lengths, observed) - mean) / (variance / sizes[0]) ** 0.5)
    expected = [1 / statistics.variance(values) for values in residuals.values()]
    assert len(expected) == 5
    assert multipliers(run6_fit, "francis").tolist() == pytest.approx(expected, rel=1e-9)


def test_mcallister_ianelli_matches_stock_synthesis_on_run_6(run6_fit):
    harmonic_mean = np.array([27.4857, 30.3475, 14.5812, 18.2576, 19.7125])  # FIT_LEN_COMPS of Report.sso
    mean_input = np.array([6.98398, 8.22638, 4.79816, 10.3549, 3.8099])
    found = multipliers(run6_fit, "mcallister_ianelli")
    assert found.tolist() == pytest.approx(harmonic_mean / mean_input, rel=1e-4)


def multinomial_fit(years, true_size, stated_size):
    expected = np.exp(-0.5 * np.linspace(-2, 2, 20) ** 2)
    expected /= expected.sum()
    observed = np.random.default_rng(3).multinomial(true_size, expected, years) / true_size
    bins = {
        "sex": np.tile(np.repeat(["female", "male"], 10), years),
        "bin": np.tile(np.arange(10.0), 2 * years),
    }
    return pd.DataFrame(
        {
            "year": np.repeat(range(years), 20),
            "observed": observed.ravel(),
            "expected": np.tile(expected, years),
        }
    ).assign(**bins, fleet="A", sample=1, used=True, input_sample_size=stated_size, sample_size=stated_size)


@pytest.mark.parametrize("method", ["francis", "mcallister_ianelli"])
def test_both_methods_recover_a_known_effective_size(method):
    assert multipliers(multinomial_fit(2000, 50, 500), method)["A"] == pytest.approx(0.1, rel=0.08)


def test_francis_needs_three_samples_that_were_fitted():
    fit = multinomial_fit(3, 50, 500)
    assert np.isfinite(multipliers(fit, "francis")["A"])
    assert np.isnan(multipliers(fit.assign(used=fit["year"] > 0), "francis")["A"])
