"""What an assessment cannot tell, as far as its settings and results show it."""

from collections.abc import Iterator

from stockpaper.advice.status import has_errors, has_status, status
from stockpaper.diagnostics import output_notes
from stockpaper.inputs.settings.run import MODELS
from stockpaper.report import diagnostics
from stockpaper.report.advice.status import LIKELY
from stockpaper.report.data import catch
from stockpaper.report.kit import cautions, words
from stockpaper.report.kit.elements import Group
from stockpaper.report.kit.grids import FittedGrid, fitted_grids
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.text import Text, escape
from stockpaper.report.methods import age_structured as age_methods
from stockpaper.report.methods.age_life import has_short_steps, last_regime, settings_of
from stockpaper.report.overview import sections
from stockpaper.report.results.posteriors import narrowing


def points(paper: Paper) -> Group:
    """A list, with an item for each limitation that applies."""
    items = [
        *_data(paper),
        *_production(paper),
        *_age_structured(paper),
        *_spatial(paper),
        *_output(paper),
        *_fits(paper),
        *_outlook(paper),
    ]
    return Group("\n".join(f"- {item}" for item in items))


def caution(paper: Paper) -> Text:
    """The evidence against the verdict, if any: a caution, a better optimum, a peel, a run or a grid."""
    references = [one for one in diagnostics.retrospective.peeled(paper) if one.run in paper.references]
    parts = [
        *(diagnostics.better_optimum(paper, run) for run in paper.references),
        *(diagnostics.retrospective.reversal(paper, one) for one in references),
        _other_verdicts(paper),
        *map(_dissent, fitted_grids(paper)),
    ]
    dissent = " ".join(filter(None, parts))
    if dissent and all(status(paper.result(run)).has_probabilities for run in paper.references):
        dissent += " The base cases' own probabilities do not allow for the choice of model."
    text = f"{cautions.in_full(paper)} {dissent}".strip()
    return Text(f"**Caution.** {text}" if text else "")


def other_verdicts(paper: Paper) -> dict[str, list[str]]:
    """The named runs that give a verdict that no base case gives, by verdict. Ensembles hold their own."""
    members = {run for ensemble in paper.settings.ensembles.values() for run in ensemble.members}
    named = [
        run
        for model in MODELS
        for run in sections.named_runs(paper, model)
        if run not in members and sections.fits_indices(paper, run)
    ]
    held = {words.verdict(status(paper.result(run))) for run in paper.references}
    others: dict[str, list[str]] = {}
    for run, result in paper.study.results(named).items():
        if (
            result.converged
            and paper.has_status
            and has_status(result)
            and (verdict := words.verdict(status(result))) not in held
        ):
            others.setdefault(verdict, []).append(escape(run))
    return others


def _other_verdicts(paper: Paper) -> str:
    return " ".join(
        f"According to {words.listing(runs) if len(runs) < 5 else f'{len(runs)} other runs'}, {verdict}."
        for verdict, runs in other_verdicts(paper).items()
    )


def _dissent(grid: FittedGrid) -> str:
    """A sentence if the grid as a whole does not find the verdict of its model's base case likely."""
    run = grid.paper.study.status_run(grid.paper.study.model_of(grid.base)) or grid.base
    if not (base := grid.paper.study.results([run])[run]).converged:
        return ""
    own, mixed = status(base), grid.status
    claims = {
        "the stock was overfished": (own.overfished, mixed.p_overfished),
        "overfishing was occurring": (own.overfishing, mixed.p_overfishing),
    }
    doubts = [
        f"{words.probability(chance)} that {claim}"
        for claim, (held, chance) in claims.items()
        if (chance if held else 1 - chance) <= LIKELY
    ]
    return (
        f"The weighted grid around {escape(grid.base)} gives a probability of {words.listing(doubts)}."
        if doubts
        else ""
    )


def _data(paper: Paper) -> Iterator[str]:
    if paper.settings.stock.simulated:
        yield "**The data are simulated.** The results say nothing about any real stock."
    if doubts := cautions.in_full(paper):
        yield f"**The results cannot be taken as they stand.** {doubts}"
    yield (
        "**The catch sets the scale.** If it is too low or too high throughout, so are the stock's size "
        "and MSY. If its error changed through time, the status is biased as well. "
        f"{catch.carried_forward(paper)}"
    )
    if paper.data.index_names and not cautions.uninformed(paper):
        yield (
            "**The indices set the trend.** A change in targeting, gear or reporting that their "
            "standardisation missed is read as a change in the stock."
        )


def _production(paper: Paper) -> Iterator[str]:
    if not (run := paper.production):
        return
    weak = [name for name, share in narrowing(paper, run).items() if share > 0.75]
    text = "**The production model depends on its priors.**"
    if weak:
        text += f" The data do little to narrow {'those' if weak[1:] else 'that'} of {words.listing(weak)}."
    yield (
        f"{text} It has no ages, so it cannot show the delay between a change in fishing and one in "
        "recruitment."
    )


def _age_structured(paper: Paper) -> Iterator[str]:
    if not (run := paper.age_structured):
        return
    text = (
        "**The age-structured model's intervals are too narrow.** They leave out the uncertainty of every "
        "parameter that is fixed."
    )
    if not age_methods.has_compositions(paper):
        text += (
            " There are no length or age compositions, so selectivity is assumed and recruitment is barely "
            "informed."
        )
    msy = paper.result(run).quantities["msy"]
    if paper.result(run).draws:
        text += " Its probabilities also depend on its priors, and on their bounds."
    elif msy.sd > 0.3 * msy.estimate:
        text += (
            " They are also only approximate when the stock's scale "
            f"is as uncertain as here (the CV of MSY is {words.percent(msy.sd / msy.estimate)})."
        )
    yield text
    if has_short_steps(settings := settings_of(paper, run)):
        yield (
            f"**The model's years are steps of {settings.seasons[0]:g} months.** Its catch, MSY and *F* are "
            "those of one step, and its projections count steps."
        )


def _spatial(paper: Paper) -> Iterator[str]:
    if not (run := paper.spatial):
        return
    model = paper.run_settings(run).spatial
    if model:
        yield (
            "**The spatial model's intervals depend on its weights.** They leave out the uncertainty of "
            "every parameter that is fixed, and take the weights of the data and the penalties as right."
        )
    if model and model.movement.estimate and len(model.regions) > 1:
        yield (
            "**Movement is barely known.** There are no tags, so the model can trade movement against each "
            "region's recruitment. The results by region are far less sure than their sum."
        )
    if paper.result(run).tables["areas"]["area"].nunique() > 1 and paper.has_status:
        yield "**The reference points ignore the regions.** One may be depleted while the whole is not."


def _output(paper: Paper) -> Iterator[str]:
    if not paper.output:
        return
    result = paper.result(paper.output)
    yield (
        f"**The estimates are taken on trust.** They are read from {paper.program}'s report, and were "
        "neither reproduced nor tested by refitting."
    )
    gap = escape(output_notes.uncertainty(result))
    if has_errors(result):
        yield f"**The intervals leave out the uncertainty of every parameter that is fixed.** {gap}"
    else:
        yield f"**The uncertainty is not known.** {gap}"


def _fits(paper: Paper) -> Iterator[str]:
    if better := diagnostics.better_optimum(paper):
        yield (
            f"**The likelihood has more than one optimum.** {better} The intervals of a "
            "maximum-likelihood run "
            "describe only the optimum that it is at, and so overstate what is known."
        )
    checks = diagnostics.summary.checks(paper)
    if any(check.verdict == "flag" for found in checks.values() for check in found):
        yield f"**Not every diagnostic passes.** {diagnostics.summary.flagged_runs(paper)}"


def _outlook(paper: Paper) -> Iterator[str]:
    if paper.settings.grids and paper.has_status:
        yield (
            "**The grid is a choice.** It holds the alternatives that were thought of, plausible or not, "
            "and its weights are not estimated from the data."
        )
    if paper.output:
        if "forecast" in paper.result(paper.output).tables:
            yield (
                "**The forecast follows one policy,** that of the model's forecast file, and assumes that it "
                "is carried out exactly."
            )
        return
    if paper.age_structured and abs((regime := last_regime(paper, paper.age_structured)) - 1) > 0.01:
        yield (
            f"**The projections assume that the present regime ends.** It multiplies recruitment by "
            f"{words.fixed(regime)} in {paper.last_year}, but reference points and the stock–recruit curve "
            "of the projections leave it out. Each policy is taken to be carried out exactly."
        )
        return
    steady = (
        "stays as it was" if paper.settings.advice.fleet_shares else "and the mix of fleets stay as they were"
    )
    yield (
        f"**The projections assume that nothing else changes.** Productivity {steady}, and each "
        "policy is carried out exactly."
    )
