"""Check our model against the program whose files it was read from, at that program's own estimates."""

from collections.abc import Iterator, Mapping
from typing import Any, get_args

from stockpaper.analyses.study import Study
from stockpaper.fitting.result import Result
from stockpaper.inputs.settings.age_biology import LowFecundityRule
from stockpaper.inputs.settings.agreement import Agreement
from stockpaper.inputs.settings.spatial import SPATIAL
from stockpaper.inputs.solution import Solution

LIKELIHOOD_TOLERANCE = 0.01
RELATIVE_TOLERANCE = 0.001
RULE = "age_structured.recruitment.low_fecundity_rule"
_NAMES = {
    "objective": "the objective",
    "msy": "MSY",
    "ssb_msy": "spawning output at MSY",
    "spawning_output": "spawning output",
    "biomass": "biomass",
    "f_over_fmsy": "F/Fmsy",
}


def imported_run(study: Study) -> str | None:
    """The run that another program's files would have become."""
    return study.reference("age_structured") or study.reference(SPATIAL)


def agreement(study: Study) -> Agreement | None:
    """What `import` recorded, or what the output in another program's folder shows; None with neither."""
    solution, run = study.assessment.solution, imported_run(study)
    if solution is None or solution.objective is None or run is None:
        return study.settings.imported

    def under(overrides: Mapping[str, Any]) -> Agreement:
        job = study.job(run, overrides, detail="evaluation", start=solution.estimates)
        return compare(study.fit([job], f"Checking against {solution.program}")[run], solution)

    found, model = under({}), study.settings.age_structured
    if found.disagreements and model and model.recruitment.form == "low_fecundity":
        rules = (rule for rule in get_args(LowFecundityRule) if not under({RULE: rule}).disagreements)
        return found.model_copy(update={"agrees_under": next(rules, None)})
    return found


def likelihood_tolerance(printed: float, rounding: float = Solution.rounding) -> float:
    """Around a figure that the other program has rounded."""
    return LIKELIHOOD_TOLERANCE + rounding * abs(printed)


def left_behind(study: Study, result: Result, found: Agreement) -> Result | None:
    """Our model at the other program's estimates, if `result` is of that model and ended elsewhere."""
    if found.disagreements or found.objective is None or result.objective is None:
        return None
    run = result.id
    settings = study.job(run).settings
    estimates = settings.age_structured.estimation.restart_from if settings.age_structured else {}
    if "index_weights" in result.tables or "composition_weights" in result.tables or not estimates:
        return None
    if abs(result.objective - found.objective) <= LIKELIHOOD_TOLERANCE:
        return None
    theirs = study.fit([study.job(run, detail="evaluation", start=estimates)], "Checking the optimum")[run]
    same = theirs.objective is not None and abs(theirs.objective - found.objective) < 1e-3
    return theirs if same else None


def compare(result: Result, solution: Solution) -> Agreement:
    """`result` is our model at the solution's estimates."""
    about = {"program": solution.program, "version": solution.version}
    if result.objective is None:
        return Agreement.model_validate(about | {"disagreements": result.problems})
    gaps = {"objective": round(result.objective, 4)}
    disagreements = []

    def weigh(kind: str, what: str, ours: float, theirs: float, gap: float, allowed: float) -> None:
        gap = gap if gap < 1e30 else 1e30  # which also stands for one that is not a number
        gaps[kind] = max(gaps.get(kind, 0), float(f"{gap:.2g}"))
        if gap > allowed:
            digits = 9 if kind == "likelihood" and not solution.rounding else 6
            disagreements.append(f"{what} is {ours:,.{digits}g} against {theirs:,.{digits}g}")

    for name, ours, theirs in _components(result, solution):
        what = _NAMES.get(name, f"the {name.replace('_', ' ')} component of the likelihood")
        weigh(
            "likelihood",
            what,
            ours,
            theirs,
            abs(ours - theirs),
            likelihood_tolerance(theirs, solution.rounding),
        )
    for name, by_year in solution.series.items():
        estimates = result.series[name]["estimate"]
        ratios = {
            year: abs(estimates[year] / value - 1)
            for year, value in by_year.items()
            if value > 0 and year in estimates
        }
        if ratios:
            # The latest year that differs is the one to quote, since it is nearest to the status.
            year = max(ratios, key=lambda year: (not ratios[year] <= RELATIVE_TOLERANCE, year))
            what, gap = f"{_NAMES[name]} in {year}", max(ratios[year], *ratios.values())
            weigh(name, what, estimates[year], by_year[year], gap, RELATIVE_TOLERANCE)
    for name, theirs in solution.quantities.items():
        ours = result.quantities[name].estimate
        weigh(name, _NAMES[name], ours, theirs, abs(ours / theirs - 1), RELATIVE_TOLERANCE)
    gaps.pop("ssb_msy", None)
    return Agreement.model_validate(
        about | gaps | {"disagreements": disagreements} | _side_by_side(result, solution)
    )


def _side_by_side(result: Result, solution: Solution) -> dict[str, Any]:
    """MULTIFAN-CL stores few of its terms, but what is left of its total is the sum of the others."""
    if result.model != SPATIAL or solution.objective is None or result.objective is None:
        return {}
    ours, theirs = result.likelihood, solution.likelihood
    rows = {name: (value, theirs.get(name)) for name, value in ours.items() if value or theirs.get(name)}
    if theirs:
        rest = sum(value for name, value in ours.items() if name not in theirs)
        rows["all_not_stored"] = rest, solution.objective - sum(theirs.values())
    rows["objective"] = result.objective, solution.objective
    return {"components": {name: (round(a, 6), b and round(b, 6)) for name, (a, b) in rows.items()}}


def _components(result: Result, solution: Solution) -> Iterator[tuple[str, float, float]]:
    """Each one's name, our value and theirs. Older versions count the initial offset under recruitment."""
    ours = {name: value + solution.idle.get(name, 0) for name, value in result.likelihood.items()}
    if "initial_offset" in ours.keys() - solution.likelihood.keys():
        ours["recruitment"] += ours.pop("initial_offset")
    for name, theirs in solution.likelihood.items():
        yield name, ours.get(name, 0), theirs
    if solution.objective is not None:
        yield "objective", sum(ours.values()), solution.objective
