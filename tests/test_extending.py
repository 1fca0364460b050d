"""A curve is one entry in one table, and a kind of model is one folder and one line.

Each test adds to a copy of the package. The selectivity curve and the model are in docs/architecture.md.
"""

import json
import os
import re
import shutil
import subprocess
import sys

import pytest
from folders import write_folder
from ss3_models import made_up
from ss3_options import BASE, in_survey_at_age, line, rows

from stockpaper.runs.versions import PACKAGE

POWER = """
"ricker_power": Form(
    function=lambda curve, spawners, multiplier: (
        multiplier * curve.r0 * spawners / curve.virgin
        * xp.exp(xp.log(5 * curve.level) * ((1 - spawners / curve.virgin) / 0.8) ** curve.power)
    ),
    equilibrium=lambda curve, per_recruit: steady(
        curve,
        per_recruit,
        1 - 0.8 * xp.abs(xp.log(spawning_ratio(curve, per_recruit)) / xp.log(5 * curve.level))
        ** (1 / curve.power),
    ),
    steepness=lambda curve: curve.level,
    parameters={"level": Term(low=0.2, idle=1.0), "power": Term(low=0, idle=1.0)},
    ss3=9, words="the Ricker-power curve", equation="R", terms="Its steepness is %(level)s.",
),
"""


@pytest.fixture
def package(tmp_path):
    ignore = shutil.ignore_patterns("__pycache__")
    return shutil.copytree(PACKAGE, tmp_path / "source" / "stockpaper", ignore=ignore)


@pytest.fixture
def examples(root):
    text = (root / "docs" / "architecture.md").read_text(encoding="utf-8")
    return re.findall(r"```python\n(.*?)```", text, re.DOTALL)


def python(package, *arguments):
    environment = os.environ | {"PYTHONPATH": str(package.parent), "STOCKPAPER_JOBS": "1"}
    done = subprocess.run([sys.executable, *arguments], env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def add_entry(path, entry):
    before, table, after = re.split(r"(?ms)^(FORMS = \{.*?)^\}", path.read_text(encoding="utf-8"), maxsplit=1)
    path.write_text(f"{before}{table}{entry}}}{after}", encoding="utf-8")


EVALUATE = """
import json, sys
from stockpaper import Study
from stockpaper.fitting.dispatch import run_job
result = run_job(Study.open(sys.argv[1], cache=False).job("base", detail="evaluation"))
print(json.dumps([result.objective, *(result.quantities[name].estimate for name in ("msy", "ssb_msy"))]))
"""


def test_new_curves_are_read_from_stock_synthesis_and_give_its_figures(package, examples, tmp_path):
    for table, entry in {"selectivity": examples[0], "recruitment": POWER}.items():
        add_entry(package / "forms" / f"{table}.py", entry)
    changes = in_survey_at_age(26, line(0, 5, 0.9), line(0, 1, 0.4), line(0, 1, 0.2)) | {
        "recruitment curve": "9",
        "steepness": rows(line(0.2, 3, 0.8), line(0, 3, 1.2)),
    }
    found = python(package, "-c", EVALUATE, made_up(tmp_path / "model", BASE | changes))
    assert found == pytest.approx([83.3321, 373.128, 598.276], rel=2e-4)  # from Stock Synthesis 3.30.25


def test_a_new_kind_of_model_is_fitted(package, examples, tmp_path):
    settings, last = package / "inputs" / "settings" / "run.py", "AgeStructuredSettings | None = None\n"
    text = settings.read_text(encoding="utf-8")
    settings.write_text(text.replace(last, f"{last}    {examples[1]}"), encoding="utf-8")
    (package / "fitting" / "average_catch").mkdir()
    for example in examples[2:]:
        (package / "fitting" / "average_catch" / example.split()[1]).write_text(example, encoding="utf-8")
    catch = {"year": [2001, 2002, 2003], "fleet": "Line", "catch": [10, 20, 60], "units": "t"}
    shorter = {"bases": {"Average": "Average"}, "changes": {"short": {"set": {"data.drop_years": 1}}}}
    folder = write_folder(tmp_path, {"average_catch": {}, "sensitivities": {"years": shorter}}, catch=catch)
    runs = python(package, "-m", "stockpaper", "fit", folder, "--all", "--json", "--no-cache")["runs"]
    found = {name: run["quantities"]["msy"]["estimate"] for name, run in runs.items()}
    assert found == {"Average": 30, "Average_short": 15}
