"""The spatial model against MULTIFAN-CL's own output."""

import json
import warnings

import jax
import numpy as np
import pytest
from mfcl_runs import copied, section
from ss3_outputs import command

from stockpaper import Study
from stockpaper.fitting.spatial.assembly import assemble
from stockpaper.inputs.mfcl import read_mfcl
from stockpaper.models.spatial.objective import state_of

OBJECTIVE = -54310.151897


@pytest.fixture(scope="module")
def swordfish(reference):
    return reference / "mfcl" / "swo-2021"


def test_at_the_stored_parameters_the_swordfish_is_multifans(swordfish):
    done = command("fit", swordfish, "--evaluate", "--no-cache", "--json")
    printed = json.loads(done.stdout)
    fit = printed["runs"]["base"]
    assert fit["objective"] == pytest.approx(OBJECTIVE, abs=0.01) and not fit["cautions"]
    stored = {"length": -13056.719407, "weight": -41278.784159, "effort": 3.539158}
    for name, value in stored.items():
        assert printed["agreement"]["components"][name] == pytest.approx([value, value], abs=0.001)
    headings = {"biomass": "Total biomass", "spawning_output": "Adult biomass"}
    for name, heading in headings.items():
        for ending, more in (("", ""), ("_f0", " in absence of fishing")):
            theirs = section(swordfish, heading + more).reshape(68, 2).sum(1)
            assert list(fit["series"][name + ending].values()) == pytest.approx(theirs, rel=0.001)
    headings = {"msy": "MSY", "f_multiplier": "F multiplier at MSY", "ssb_msy": "Adult biomass at MSY"}
    for name, heading in headings.items():
        assert fit["quantities"][name]["estimate"] == pytest.approx(section(swordfish, heading)[0], rel=0.001)
    assert list(fit["series"]["f_over_fmsy"].values()) == pytest.approx(
        section(swordfish, "Aggregate F over F at MSY"), rel=0.002
    )


def test_a_run_whose_data_are_not_those_of_its_estimates_gets_a_caution(swordfish, tmp_path):
    frq = copied(swordfish, tmp_path / "run") / "swo.frq"
    lines = frq.read_text().split("\n")
    fields = lines[1000].split()
    lines[1000] = " ".join([*fields[:4], str(2 * float(fields[4]) + 50), *fields[5:]])
    frq.write_text("\n".join(lines))
    fit = json.loads(command("fit", frq.parent, "--evaluate", "--no-cache", "--json").stdout)["runs"]["base"]
    assert "MULTIFAN-CL" in fit["cautions"][0]


def test_from_the_ini_file_the_search_finds_multifans_optimum_and_its_errors(swordfish):
    study = Study.open(swordfish, cache=False, jobs=1)
    job = study.job("base", {"spatial.estimation.restart_from": {}}, detail="summary")
    fit = study.fit([job], "Fitting")["base"]
    assert fit.converged and "restarted" not in fit.diagnostics and len(fit.parameters) == 2509
    assert fit.objective == pytest.approx(OBJECTIVE, abs=0.01)
    # From swo.var: the errors of the logarithms, in 1952, 1981 and 2019.
    theirs = {
        "spawning_output": [0.53605, 0.25812, 0.33606],
        "biomass": [0.53467, 0.23964, 0.23807],
        "recruitment": [0.53306, 0.50141, 0.15594],
    }
    for name, errors in theirs.items():
        ours = fit.series[name].loc[[1952, 1981, 2019]]
        assert (ours["sd"] / ours["estimate"]).tolist() == pytest.approx(errors, rel=0.001)


def test_the_skipjacks_numbers_at_age_are_those_of_its_report(reference):
    folder = reference / "mfcl" / "skj-2014"
    with warnings.catch_warnings(action="ignore"):
        read = read_mfcl(folder, in_part=True)
    problem = assemble(read.settings, read.data)
    state = jax.jit(state_of)(problem.ledger.theta(read.solution.estimates), problem.model)
    ours = np.asarray(state.past.starts).reshape(164, 5, 16)
    for region in range(5):
        theirs = section(folder, "Population Number by age.*", 1 + region).reshape(164, 16)
        assert ours[:, region] == pytest.approx(theirs, rel=5.1e-4)  # they are printed to four figures
