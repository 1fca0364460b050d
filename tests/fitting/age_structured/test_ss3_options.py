"""Every supported option, against what Stock Synthesis 3.30.25 reports for a small model that uses it."""

import json
import warnings

import jax
import numpy as np
import pytest
from ss3_options import OPTIONS, RECORD, SERIES, model

from stockpaper import Study
from stockpaper.fitting.age_structured import summary, validate
from stockpaper.fitting.age_structured.assembly.problem import assemble
from stockpaper.fitting.age_structured.programs import Expansion, _known_options
from stockpaper.models.age_structured.objective import Settled, objective
from stockpaper.models.age_structured.quantities import derive

THEIRS = json.loads(RECORD.read_text(encoding="utf-8"))


def forward(theta, arrays):
    value, state = objective(theta, arrays, Settled(None, None))
    return value, state, derive(theta, arrays, state)


@pytest.fixture(scope="module")
def program():
    """With no gradient and no optimisation, which makes each of the forty shapes far quicker to compile."""
    return jax.jit(forward, compiler_options=_known_options() | {"xla_backend_optimization_level": 0})


def test_every_option_has_its_figures():
    assert list(THEIRS) == list(OPTIONS)


@pytest.mark.parametrize("name", OPTIONS)
def test_option(tmp_path, program, name):
    with warnings.catch_warnings(action="ignore"):
        job = Study.open(model(name, tmp_path / "model"), cache=False, jobs=1).job("base")
    assert validate.problems(job.settings, job.data) == []
    problem, theirs = assemble(job.settings, job.data), THEIRS[name]
    value, state, derived = program(problem.ledger.theta({}), jax.tree.map(np.asarray, problem.model))

    ours = summary.likelihood(problem, Expansion(value, state, derived, None, None))[0]
    ours["total"] = sum(ours.values())
    assert ours == pytest.approx(dict.fromkeys(ours, 0) | theirs["likelihood"], rel=1e-5, abs=2e-4)
    for series in SERIES:
        assert derived.series[series][: len(problem.years)].tolist() == pytest.approx(
            theirs[series], rel=5e-5
        )
    # Stock Synthesis's search for Fmsy stops after 20 steps.
    for quantity in ("msy", "ssb_msy", "fmsy"):
        assert float(derived.quantities[quantity]) == pytest.approx(theirs[quantity], rel=2e-4)
