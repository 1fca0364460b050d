"""The operating model of an assessment, from which `fitting.simulated_stock` draws stocks."""

from stockpaper.analyses.study import Study
from stockpaper.errors import InputError
from stockpaper.fitting.job import Job


def operating_job(study: Study) -> Job:
    """The true stock that a study's `simulation` section describes."""
    truth = study.settings.simulation
    run = truth.run or study.reference("age_structured")
    if run is None:
        raise InputError(
            "assessment.yml: the operating model needs an age-structured run. Name one in `simulation.run`."
        )
    return study.job(run, truth.set, start=truth.parameters)
