"""Reasons not to take a converged run's results as the data's word.

`fit`, the checklist and the paper all read `cautions`. To add one, add a function to `_FINDERS`.
"""

import warnings
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace

from stockpaper.analyses.study import Study
from stockpaper.diagnostics import agreement_notes, output_notes
from stockpaper.diagnostics.agreement import agreement, left_behind
from stockpaper.diagnostics.bounds import on_bounds, piled_up
from stockpaper.diagnostics.caution import Caution as Caution
from stockpaper.diagnostics.information import index_information
from stockpaper.diagnostics.jitter import SAME_OBJECTIVE
from stockpaper.diagnostics.output_cautions import report_cautions
from stockpaper.diagnostics.spatial_cautions import spatial_cautions
from stockpaper.errors import StockpaperWarning
from stockpaper.fitting.age_structured import SHORTFALL
from stockpaper.fitting.result import Result
from stockpaper.inputs.settings.age_parameters import SCALE
from stockpaper.inputs.settings.agreement import Agreement
from stockpaper.inputs.settings.output import OUTPUT
from stockpaper.inputs.settings.run import RunSettings
from stockpaper.inputs.settings.spatial import SPATIAL
from stockpaper.inputs.solution import Solution

_MOST_NAMED = 4
_NEAR_BOUND = 0.05
_PARAMETERS = {
    "k": ("K", "production.k"),
    "r": ("r", "production.r"),
    "initial_depletion": ("the initial depletion", "production.initial_depletion"),
    "shape": ("the curve's shape", "production.shape.n"),
    "process_error": ("the process error", "production.process_error"),
    "early_catch": ("the early catch", "production.catch.early.mean"),
    "effort_catchability": ("the catchability", "production.removals.catchability"),
    "f_sd": ("the spread of F", "production.removals.f_sd"),
    "index_error": ("the index error", "production.index_error.prior"),
    "added_index_error": ("the added index error", "production.index_error.prior"),
}
"""Each one's name in a sentence, and its key in the settings."""


def cautions(study: Study, run: str) -> list[Caution]:
    """Those of a planned run or an ensemble. One that did not converge has no results to doubt."""
    result = study.results([run])[run]
    if not result.converged:
        return []
    if run in study.settings.ensembles:
        return list(_of_members(study, result))
    settings = study.job(run).settings
    return [caution for find in _FINDERS for caution in find(study, settings, result)]


def warn_of(found: Mapping[str, Sequence[Caution]], references: Collection[str]) -> None:
    """Warn of each run's cautions. Many runs with one claim, as in a grid, share a warning."""
    alike: dict[tuple[bool, str], dict[str, Caution]] = {}
    for run, own in found.items():
        for caution in own:
            alike.setdefault((run in references, caution.claim), {})[run] = caution
    for (reference, claim), runs in alike.items():
        lines = [f"Run {run}: {caution}" for run, caution in runs.items()]
        if len(runs) > _MOST_NAMED and not reference:
            lines = [f"In {len(runs):,} runs {claim}; `fit --json` names them all. {lines[0]}"]
        for line in lines:
            warnings.warn(line, StockpaperWarning, stacklevel=2)


def _uninformed(study: Study, settings: RunSettings, result: Result) -> Iterator[Caution]:
    age = settings.age_structured if result.model == "age_structured" else None
    found = index_information(result, age)
    if age and not result.parameters:
        claim = "the status rests on the fixed parameters and the catch alone"
        yield Caution(claim, "No parameter is estimated.", "Estimate ln R0 at least.", uninformed=True)
        return
    if found.enough or output_notes.facts(result).get("lacks_indices"):
        return
    if not found.values:
        evidence = "No index of abundance is fitted."
    elif found.too_few:
        count = "one value" if found.values == 1 else f"{found.values} values"
        evidence = f"The fit has only {count} of an index of abundance, too few to show a trend."
    else:
        evidence = (
            "The fitted indices are too short, too noisy or too lightly weighted to show whether the stock "
            f"has halved: they measure its change with a standard error of {_number(found.change_se, 2)} on "
            "the log scale."
        )
    mend = f"Fit {'a longer or more precise' if found.values else 'an'} index before giving advice from it."
    if any(result.likelihood.get(kind, 0) > 0.5 for kind in ("length", "age", "size_frequency")) or (
        result.model == SPATIAL and any(map(result.likelihood.get, ("length", "weight")))
    ):
        yield Caution("no index informs the status, which rests on the compositions", evidence, mend)
    else:
        basis = (
            "the priors, the fixed parameters and the catch"
            if "ln_r0" in result.quantities
            else "the priors and the catch"
        )
        claim = f"the status rests on {basis} {'almost ' * bool(found.comparisons)}alone"
        yield Caution(claim, evidence, mend, uninformed=True)


def _at_prior_bounds(study: Study, settings: RunSettings, result: Result) -> Iterator[Caution]:
    if result.model != "production" or settings.production is None:
        return
    for row in piled_up(result, index_information(result).enough).itertuples():
        kind, _, member = row.name.partition(".")
        name, key = _PARAMETERS[kind]
        name += f" of {member}" if member else ""
        units = f" {settings.production.units}" if kind in ("k", "early_catch") else ""
        yield Caution(
            f"the {row.side} bound of a prior sets {name}{' and MSY' * (kind in ('k', 'r'))}",
            f"The posterior of {name} piles up at that bound, {_number(row.bound, 6)}{units}: "
            f"{row.posterior:.0%} of the draws are {'above' if row.side == 'upper' else 'below'} "
            f"{_number(row.edge, 4)}{units}, against {_share(row.prior)} of the prior.",
            f"Widen `{key}`, or give the grounds for its bound." if row.bound else f"Check `{key}`.",
        )


def _at_parameter_bounds(study: Study, settings: RunSettings, result: Result) -> Iterator[Caution]:
    if result.model not in ("age_structured", SPATIAL, OUTPUT) or result.draws:
        return
    for row in on_bounds(result).itertuples():
        yield Caution(
            f"a bound sets {row.name}, and through it MSY and the status",
            f"The estimate is on its {row.side} bound, {_number(row.bound, 6)}, and the intervals do not "
            "allow for values beyond it.",
            "Widen the bound, or fix the parameter or give it a prior, on stated grounds.",
            plain="a parameter is held at the limit that was set for it, which affects MSY and the status",
        )


def _at_scale_bound(study: Study, settings: RunSettings, result: Result) -> Iterator[Caution]:
    if f"parameter/{SCALE}" not in result.draws:
        return
    low, high = result.tables["parameters"].set_index("name").loc[SCALE, ["min", "max"]]
    reach = min((high - low) / 10, 0.5)
    for side, bound in (("lower", low), ("upper", high)):
        if (share := float((abs(result.draws["ln_r0"] - bound) < reach).mean())) > _NEAR_BOUND:
            yield Caution(
                f"the {side} bound of a prior sets the stock's size, and through it MSY and the status",
                f"{share:.0%} of the draws of ln R0 are within {reach:.2g} of that bound, {bound:g}.",
                f"Move the bound of `age_structured.{SCALE}`, or give the grounds for it.",
            )


def _at_local_optimum(study: Study, settings: RunSettings, result: Result) -> Iterator[Caution]:
    if (fall := -result.diagnostics.get("other_objective", 0)) > SAME_OBJECTIVE:
        b, f = (_number(result.diagnostics[f"other_{name}"], 3) for name in ("b_over_bmsy", "f_over_fmsy"))
        yield Caution(
            "the fit is not the best that is known, so its intervals and probabilities do not hold",
            f"At another optimum the objective is {fall:.2f} lower, SSB/SSBmsy is {b} and F/Fmsy is {f}.",
            "Take the status from a run with `age_structured.estimation.method: posterior`.",
        )


def _without_peak(study: Study, settings: RunSettings, result: Result) -> Iterator[Caution]:
    if result.diagnostics.get("fmsy_at_limit") and settings.age_structured:
        yield Caution(
            "Fmsy, and through it the status, is poorly defined",
            f"Equilibrium yield still rises at the largest F, {settings.age_structured.fishing.max_f:g}.",
            "Check steepness and selectivity, or judge the stock by its depletion.",
        )


def _untaken_catch(study: Study, settings: RunSettings, result: Result) -> Iterator[Caution]:
    if (
        result.model == "age_structured"
        and (share := result.diagnostics.get("catch_shortfall", 0)) > SHORTFALL
    ):
        yield Caution(
            "the fitted stock is too small to give all of the recorded catch",
            f"Up to {share:.1%} of a fleet's catch in one year or season is not taken, which the catch's "
            "standard error allows. Fishing mortality there is near its ceiling.",
            "Check that catch and its fleet's selectivity, or lower the catch's standard error.",
        )


def _crossed_points(study: Study, settings: RunSettings, result: Result) -> Iterator[Caution]:
    for side, what, sign in (("b", "the stock", 1), ("f", "fishing mortality", -1)):
        limit, target = (result.quantities.get(f"{side}_{role}") for role in ("limit", "target"))
        if limit and target and sign * (limit.estimate - target.estimate) > 1e-9 * target.estimate:
            yield Caution(
                f"the limit of {what} is stricter than its target",
                f"The limit is {_number(limit.estimate, 3)}, and the target {_number(target.estimate, 3)}.",
                "Check `reference_points`: the two may be swapped.",
            )


def _unlike_source(study: Study, settings: RunSettings, result: Result) -> Iterator[Caution]:
    model = settings.age_structured if result.model == "age_structured" else None
    found = agreement(study) if model or result.model == SPATIAL else None
    rule = model.recruitment.low_fecundity_rule if model else ""
    if found and found.disagreements and found.agrees_under != rule:
        yield unlike_source(found, study.assessment.solution)


def _other_estimates(study: Study, settings: RunSettings, result: Result) -> Iterator[Caution]:
    found = agreement(study) if result.id == study.reference("age_structured") and not result.draws else None
    if found is None or (theirs := left_behind(study, result, found)) is None:
        return
    names = {"msy": "MSY", "b_over_bmsy": "SSB/SSBmsy", "f_over_fmsy": "F/Fmsy"}
    pairs = {
        name: [each.quantities[key].estimate for each in (result, theirs)] for key, name in names.items()
    }
    if any(abs(ours - other) > 0.01 * other for ours, other in pairs.values()):
        figures = [f"{name} is {_number(a, 3)} against {_number(b, 3)}" for name, (a, b) in pairs.items()]
        yield Caution(
            f"the estimates differ from those of the original {agreement_notes.source(found)} run",
            f"The objective is {result.objective:,.2f} against {theirs.objective:,.2f} at that run's "
            f"estimates, where lower is better; {'; '.join(figures)}.",
            "That run may have stopped at a local optimum, or have estimated other parameters. Run it again "
            "from these estimates, and judge which to report.",
        )


def unlike_source(found: Agreement, solution: Solution | None) -> Caution:
    return Caution(
        f"the model does not reproduce the {agreement_notes.source(found)} run that it was read from",
        agreement_notes.differences(found),
        agreement_notes.mend(found, solution),
    )


_FINDERS: tuple[Callable[[Study, RunSettings, Result], Iterator[Caution]], ...] = (
    _uninformed,
    _at_prior_bounds,
    _at_parameter_bounds,
    _at_scale_bound,
    _at_local_optimum,
    _without_peak,
    _untaken_catch,
    _crossed_points,
    _unlike_source,
    _other_estimates,
    lambda study, settings, result: report_cautions(result),
    spatial_cautions,
)


def _of_members(study: Study, ensemble: Result) -> Iterator[Caution]:
    """Each member is judged against its own priors, which the mixture would blur."""
    used = ensemble.tables["members"].query("used").set_index("member")["share"]
    by_claim: dict[str, dict[str, Caution]] = {}
    for member in used.sort_values(ascending=False, kind="stable").index:
        for caution in cautions(study, member):
            by_claim.setdefault(caution.claim, {})[member] = caution
    for claim, found in by_claim.items():
        (heaviest, first), weight = next(iter(found.items())), float(used[list(found)].sum())
        names = ", ".join(found) if len(found) <= _MOST_NAMED else f"{len(found)} members"
        example = first.evidence[0].lower() + first.evidence[1:]
        yield replace(
            first,
            claim=claim if len(found) == len(used) else f"{claim}, for {_share(weight)} of the weight",
            evidence=f"That holds for {names}. In {heaviest}, {example}",
            uninformed=first.uninformed and weight >= 0.5,
        )


def _number(value: float, figures: int) -> str:
    return f"{float(f'{value:.{figures}g}'):,.12g}"


def _share(value: float) -> str:
    return "under 1%" if value < 0.01 else f"{value:.0%}"
