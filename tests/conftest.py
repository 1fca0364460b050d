import os
from dataclasses import replace
from pathlib import Path

import pytest

from stockpaper.analyses.study import Study
from stockpaper.inputs.settings.assessment import Settings
from stockpaper.runs.overrides import apply_overrides

ROOT = Path(__file__).resolve().parent.parent


def pytest_collection_modifyitems(items):
    """The real paper takes longest, so it starts first and the other tests fill the time."""
    items.sort(key=lambda item: item.path != ROOT / "tests" / "examples" / "test_blue_shark.py")


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def reference():
    """Other programs' models and output, which are read in place and never copied into the project."""
    folder = ROOT / os.environ.get("STOCKPAPER_REFERENCE", "../shared/reference")
    if not folder.is_dir():
        pytest.skip(f"no reference files at {folder}; set STOCKPAPER_REFERENCE")
    return folder.resolve()


@pytest.fixture(scope="session")
def simulated(root):
    """The simulated shark. Its tests share one process, and so one compilation."""
    return Study.open(root / "data/simulated-shark", cache=False, jobs=1)


@pytest.fixture(scope="session")
def variant(simulated):
    """Makes a study of the simulated shark with other settings, given as overrides, or other data."""

    def make(overrides=None, data=None):
        tree = apply_overrides(simulated.settings.model_dump(), {"grids": {}, **(overrides or {})}.items())
        settings, data = Settings.model_validate(tree), data or simulated.assessment.data
        return Study(replace(simulated.assessment, settings=settings, data=data), None, simulated.executor)

    return make
