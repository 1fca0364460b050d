"""The operating model, and whether fits to its data recover the truth."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from scipy import stats

from stockpaper.analyses.simulation import operating_job
from stockpaper.cli import main
from stockpaper.diagnostics.recovery import against_truth, recovery
from stockpaper.errors import InputError
from stockpaper.fitting.simulated_stock.operating import draw_counts, simulate
from stockpaper.inputs.loading import load_assessment
from stockpaper.inputs.settings.age_parameters import DEVIATIONS
from stockpaper.workflows.simulating import simulated_files

QUANTITIES = ["msy", "depletion", "b_over_bmsy", "f_over_fmsy"]


@pytest.mark.parametrize(("size", "effective"), [(1000, 100), (200, 200), (50, 80)])
def test_counts_vary_as_a_multinomial_sample_of_the_effective_size(size, effective):
    generator, shares = np.random.default_rng(1), np.array([0.1, 0.3, 0.6])
    counts = np.array([draw_counts(shares, size, effective, generator) for _ in range(4000)])
    assert set(counts.sum(axis=1)) == {max(size, effective)}
    observed = counts / max(size, effective)
    assert observed.mean(axis=0) == pytest.approx(shares, abs=0.003)
    assert observed.var(axis=0) == pytest.approx(shares * (1 - shares) / effective, rel=0.08)


def test_the_example_is_what_its_seed_draws(simulated):
    for name, text in simulated_files(simulated).items():
        if name.endswith(".csv"):
            kept = pd.read_csv(simulated.assessment.folder / name)
            pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(text)), kept, rtol=1e-4, obj=name)


def test_simulate_writes_a_labelled_folder_and_replaces_nothing(simulated, tmp_path):
    arguments = ["simulate", str(simulated.assessment.folder), str(tmp_path / "drawn"), "--seed", "7"]
    assert CliRunner().invoke(main, arguments).exit_code == 0
    drawn = load_assessment(tmp_path / "drawn")
    assert drawn.settings.stock.simulated and drawn.settings.simulation.seed == 7
    assert drawn.settings.age_structured == simulated.settings.age_structured
    assert drawn.data.catch.equals(simulated.data.catch)
    assert not drawn.data.indices.equals(simulated.data.indices)
    again = CliRunner().invoke(main, [*arguments[:-1], "8"])
    assert again.exit_code == 2 and "nothing was written" in again.output
    assert load_assessment(tmp_path / "drawn").files == drawn.files


@pytest.mark.parametrize(
    ("parameters", "message"),
    [({"recruitment.ln_r0": 5}, "too small to give the catch"), ({"ln_r0": 7}, "no parameter named 'ln_r0'")],
)
def test_an_impossible_truth_is_explained(variant, parameters, message):
    with pytest.raises(InputError, match=message):
        simulated_files(variant({"simulation.parameters": parameters}))


def replicates(study, run, seeds, overrides=None):
    """Draw data with each seed, and fit them from the settings' starting values."""
    operating, job = operating_job(study), study.job(run, overrides, detail="summary")
    for seed in seeds:
        drawn = simulate(operating, seed)
        (fit,) = study.fit([replace(job, data=drawn.data)]).values()
        assert fit.converged and drawn.catch_taken, (seed, fit.problems)
        yield drawn.truth, fit


def scores(pairs):
    tables = []
    for truth, fit in pairs:
        true = {name: truth.quantities[name].estimate for name in QUANTITIES}
        true |= {name: value for name, value in truth.parameters.items() if not name.startswith(DEVIATIONS)}
        tables.append(against_truth(fit, true))
    return recovery(tables)


@pytest.mark.parametrize("count", [50, pytest.param(400, marks=pytest.mark.slow)])
def test_fits_recover_the_truth_and_their_intervals_cover_it_nine_times_in_ten(simulated, count):
    """The fits are told the true errors. Each coverage must lie within the binomial's 99.9% range."""
    found = scores(replicates(simulated, "SS_Unweighted", range(count), simulated.settings.simulation.set))
    print(found.round(3).to_string(), found["coverage"].mean())
    assert len(found) == 14
    low, high = np.array(stats.binom(count, 0.9).interval(0.999)) / count
    assert found["coverage"].between(low, high).all()
    assert found["coverage"].mean() == pytest.approx(0.9, abs=0.03)
    assert found["median_error"].abs().max() < 0.05


def test_weighting_finds_the_noise_that_the_data_understate(simulated):
    true = {"Longline": 0.1, "Gillnet": 0.2, "Survey": 0.5}
    fits = [fit for _, fit in replicates(simulated, "SS_MI", range(5))]
    lengths = pd.concat(fit.tables["composition_weights"] for fit in fits).groupby("fleet")["multiplier"]
    assert lengths.mean().to_dict() == pytest.approx(true, rel=0.15)
    indices = pd.concat(fit.tables["index_fit"] for fit in fits).groupby("index")["se_log"]
    assert indices.mean()["Longline_CPUE"] == pytest.approx(0.15, rel=0.15)
