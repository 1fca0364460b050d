import pytest

from stockpaper.analyses.study import Study


@pytest.fixture(scope="session")
def simulated(root):
    """The simulated shark. Its tests share one process, and so one compilation."""
    return Study.open(root / "data/simulated-shark", cache=False, jobs=1)


@pytest.fixture(scope="session")
def variant(simulated):
    """Makes a study of the simulated shark with other settings, given as overrides, or other data."""
    from dataclasses import replace

    from stockpaper.inputs.settings.assessment import Settings
    from stockpaper.runs.overrides import apply_overrides

    def make(overrides=None, data=None):
        tree = apply_overrides(simulated.settings.model_dump(), {"grids": {}, **(overrides or {})}.items())
        settings, data = Settings.model_validate(tree), data or simulated.assessment.data
        return Study(replace(simulated.assessment, settings=settings, data=data), None, simulated.executor)

    return make
