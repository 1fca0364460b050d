"""What the diagnostics say of a run, as far as it decides how the paper may speak of that run."""

from functools import lru_cache

from stockpaper.diagnostics.diagnosis import Diagnosis, examined_runs, fit_together
from stockpaper.diagnostics.jitter import SAME_OBJECTIVE
from stockpaper.report.kit.paper import Paper


@lru_cache(maxsize=4)
def diagnoses(paper: Paper) -> list[Diagnosis]:
    """Those of the paper's examined runs that converged."""
    results = paper.study.results(examined_runs(paper.study))
    found = [Diagnosis(paper.study, run) for run, fit in results.items() if fit.converged]
    fit_together(found)
    return found


def is_bettered(paper: Paper, run: str) -> bool:
    """Whether a better optimum than the run's is known. Its probabilities then say nothing of the stock."""
    result = paper.result(run)
    if result.draws:
        return False
    falls = [one.bettered_by for one in diagnoses(paper) if one.run == run]
    return max([-result.diagnostics.get("other_objective", 0), *falls]) > SAME_OBJECTIVE
