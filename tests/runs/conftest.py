import os
import runpy
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest

from stockpaper.analyses.study import Study
from stockpaper.fitting.job import Job
from stockpaper.inputs.assessment import Assessment
from stockpaper.inputs.data import Data, tidy
from stockpaper.inputs.settings.assessment import Settings
from stockpaper.inputs.settings.run import RunSettings

TOY = Path(__file__).parent / "toy"


@pytest.fixture
def toy(tmp_path, monkeypatch):
    """Jobs of the toy model, whose MSY is 30 times the seed, and a record of which processes began each."""
    log = tmp_path / "log"
    log.mkdir()
    monkeypatch.setenv("TOY_LOG", str(log))
    monkeypatch.syspath_prepend(TOY)
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(sys.path))
    monkeypatch.setattr(sys, "meta_path", list(sys.meta_path))
    runpy.run_path(str(TOY / "sitecustomize.py"))
    data = Data(tidy("catch", pd.DataFrame({"year": [2000, 2001], "fleet": "A", "catch": [10, 20]})))

    def job(seed, **behaviour):
        return Job(f"job{seed}", "toy", RunSettings(seed=seed), data, start=behaviour)

    def study(cache, executor):
        plain = Study.__new__(Study)
        settings = Settings(format=1, stock={"name": "toy"})
        with monkeypatch.context() as patch:
            patch.setattr("stockpaper.runs.runner.plan_runs", lambda settings: {})
            plain.__init__(Assessment(tmp_path, settings, data), cache, executor)
        return plain

    def started(name="*"):
        return [int(path.suffix[1:]) for path in log.glob(f"{name}.*")]

    return SimpleNamespace(job=job, study=study, started=started)


@pytest.fixture
def wait_for():
    def wait(condition, seconds=120):
        deadline = time.monotonic() + seconds
        while not (value := condition()):
            assert time.monotonic() < deadline, "it never happened"
            time.sleep(0.05)
        return value

    return wait
