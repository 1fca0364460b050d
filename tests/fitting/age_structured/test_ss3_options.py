"""Every supported option, against what Stock Synthesis 3.30.25 reports for a small model that uses it."""

import json
import warnings

import pytest
from ss3_forward import evaluated
from ss3_options import OPTIONS, RECORD, SERIES, model
from ss3_structures import STRUCTURES, TOGETHER, UNSOUND_MSY

from stockpaper import Study

THEIRS = json.loads(RECORD.read_text(encoding="utf-8"))
SLOW = STRUCTURES.keys() - TOGETHER.keys()


def test_every_option_has_its_figures():
    assert list(THEIRS) == list(OPTIONS)


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * (name in SLOW)) for name in OPTIONS]
)
def test_option(tmp_path, name):
    with warnings.catch_warnings(action="ignore"):
        job = Study.open(model(name, tmp_path / "model"), cache=False, jobs=1).job("base")
    (ours, quantities, series), theirs = evaluated(job), THEIRS[name]
    assert ours == pytest.approx(dict.fromkeys(ours, 0) | theirs["likelihood"], rel=1e-5, abs=2e-4)
    for each in SERIES:
        assert list(series[each].values()) == pytest.approx(theirs[each], rel=5e-5)
    # Stock Synthesis's search for Fmsy stops after 20 steps.
    for quantity in () if name in UNSOUND_MSY else ("msy", "ssb_msy", "fmsy"):
        assert quantities[quantity] == pytest.approx(theirs[quantity], rel=2e-4)
