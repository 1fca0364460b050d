"""The executive summary's text, for a manager: no codes of runs, no settings, and no terms of sampling."""

from collections.abc import Iterator
from math import isnan

from stockpaper.advice.grid import quadrant_shares
from stockpaper.advice.posterior import two_readings
from stockpaper.advice.status import beyond, has_errors, status
from stockpaper.diagnostics import output_notes
from stockpaper.diagnostics.hindcast import MASE_LIMIT
from stockpaper.diagnostics.retrospective import RHO_LIMITS
from stockpaper.fitting.kinds import kind_of
from stockpaper.report.advice import forecast, matrices
from stockpaper.report.advice.status import LIKELY, sureness, unknown
from stockpaper.report.diagnostics.retrospective import reversal
from stockpaper.report.kit import calendar, cautions, points, sources, words
from stockpaper.report.kit.elements import Group
from stockpaper.report.kit.evidence import diagnoses, is_bettered
from stockpaper.report.kit.grids import fitted_grids
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.text import Text, escape
from stockpaper.report.overview.limitations import other_verdicts
from stockpaper.report.results import age_posterior


def opening(paper: Paper) -> Text:
    """What was assessed, and what the words of status mean."""
    kinds = [kind_of(paper.study.model_of(run)).description for run in paper.references]
    used = [
        f"a weighted ensemble of {kind.partition(' ')[2]}s" if run in paper.settings.ensembles else kind
        for run, kind in zip(paper.references, kinds, strict=True)
    ]
    meanings = {run: _thresholds(paper, run) for run in paper.references}
    if len(set(meanings.values())) == 1:
        told = words.capital(meanings[paper.references[0]])
    else:
        told = " ".join(f"In {points.name(paper, run)}, {text}" for run, text in meanings.items())
    parts = [
        f"This paper assesses {paper.stock} from {paper.first_year} to {paper.last_year}, with "
        f"{words.listing(dict.fromkeys(used))}.",
        sources.whose(paper),
        escape(output_notes.time_step(paper.result(paper.references[0]))),
        f"MSY is the maximum sustainable yield. {told} These are the thresholds." * paper.has_status,
        sources.proxies(paper),
    ]
    return Text(" ".join(filter(None, parts)))


def _thresholds(paper: Paper, run: str) -> str:
    b, f = (
        points.meaning(point, bool(side)) + (f" ({points.symbol(point, paper.terms(run))})" if point else "")
        for side, point in enumerate(points.thresholds(paper, run))
    )
    return (
        f"the stock is called overfished when it is below {b}, and overfishing is said to occur when "
        f"fishing mortality is above {f}."
    )


def statements(paper: Paper) -> Group:
    """The status and the advice, numbered."""
    verdicts = [_status(paper, 0), _status(paper, 1)] if paper.has_status else [unknown(paper)]
    items = [*verdicts, _catch(paper), matrices.status_quo(paper)]
    if paper.output:
        items += [forecast.outcome(paper) * (not cautions.uninformed(paper)), matrices.highest_catch(paper)]
    elif cautions.uninformed(paper):
        items[3:] = [
            "**The data cannot show whether fishing needs to be reduced.** The projections show only "
            "what the assumptions imply, and no catch is advised."
        ]
    else:
        items.append(matrices.highest_catch(paper))
    return Group("\n".join(f"{number}. {item}" for number, item in enumerate(filter(None, items), 1)))


def _each(paper: Paper, values: dict[str, str]) -> str:
    several = len(paper.references) > 1
    return words.listing(value + f" in {points.name(paper, run)}" * several for run, value in values.items())


def _status(paper: Paper, side: int) -> str:
    """Of the stock, or of fishing."""
    found = {run: status(paper.result(run)) for run in paper.references}
    sound = {run: one for run, one in found.items() if not is_bettered(paper, run)}
    when = (paper.biomass_years, paper.fishing_years)[side]
    bad, good = (
        ("the stock was overfished", "the stock was not overfished"),
        ("overfishing was occurring", "overfishing was not occurring"),
    )[side]
    held = {(one.overfished, one.overfishing)[side] for one in found.values()}
    least = min(sureness(one)[side] for one in found.values())
    if cautions.uninformed(paper):
        verdict = f"The data cannot show whether {bad} in {when}"
    elif len(held) == 1 and any(isnan(sureness(one)[side]) for one in found.values()):
        verdict = f"By the estimate alone, {bad if held.pop() else good} in {when}"
    elif len(held) > 1 and len(sound) == len(found) and least > LIKELY:
        verdict = f"The models disagree on whether {bad} in {when}"
    elif len(held) > 1 or len(sound) < len(found) or least <= LIKELY:
        verdict = f"It is uncertain whether {bad} in {when}"
    else:
        verdict = f"It is {words.likelihood(least)} that {bad if held.pop() else good} in {when}"
    known = {run: (one.p_overfished, one.p_overfishing)[side] for run, one in sound.items()}
    chances = {run: words.probability(chance) for run, chance in known.items() if not isnan(chance)}
    ratios = {run: one.ratios[side] for run, one in found.items()}
    levels = {
        run: words.ratio(value.estimate)
        + f" ({words.interval(value.lower, value.upper)})" * (not isnan(value.lower))
        for run, value in ratios.items()
    }
    parts = [f"**{verdict}.**"]
    if chances:
        parts.append(
            f"The probability {'of overfishing' if side else 'that it was overfished'} is "
            f"{_each(paper, chances)}."
        )
    subject = (
        "Fishing mortality relative to its threshold"
        if side
        else "The stock's size relative to its threshold"
        + f", with a {words.INTERVAL} interval," * (not all(isnan(value.lower) for value in ratios.values()))
    )
    return " ".join([*parts, f"{subject} is {_each(paper, levels)}.", *_target(paper, list(chances), side)])


def _target(paper: Paper, runs: list[str], side: int) -> Iterator[str]:
    """Where a target is not the threshold, the chance of being beyond it."""
    chances: dict[str, str] = {}
    for run in runs:
        chosen = paper.run_settings(run).reference_points
        own = chosen.fishing if side else chosen.biomass
        if "target" in own and own["target"] != own.get("threshold"):
            chance = beyond(paper.result(run), f"{'bf'[side]}_over_target")
            chances |= {} if isnan(chance) else {run: words.probability(chance)}
    if chances and not cautions.uninformed(paper):
        yield (
            f"The probability that it was {'above' if side else 'below'} its target is "
            f"{_each(paper, chances)}."
        )


def _catch(paper: Paper) -> str:
    first = paper.references[0]
    units, catch = paper.terms(first).catch_units, paper.result(first).series["catch"]["estimate"]
    yields = {
        run: words.amount(paper.result(run).quantities["msy"].estimate, paper.terms(run).catch_units)
        for run in paper.references
    }
    known = not isnan(paper.result(first).quantities["msy"].estimate)
    return (
        f"The catch of {calendar.label(catch.index[-1])} was {words.amount(catch.iloc[-1], units)}"
        + ", with dead discards" * _has_discards(paper, first)
        + "."
        + f" MSY is estimated at {_each(paper, yields)}." * known
    )


def _has_discards(paper: Paper, run: str) -> bool:
    curves = paper.result(run).tables.get("selectivity")
    return curves is not None and bool(curves["basis"].str.startswith("retention").any())


def uncertainty(paper: Paper) -> Group:
    """A list of what could change the verdict, the gravest first."""
    items = [*_cautions(paper), *_readings(paper), *_alternatives(paper), *_tests(paper)]
    return Group("\n".join(f"- {item}" for item in items))


def _cautions(paper: Paper) -> Iterator[str]:
    if paper.settings.stock.simulated:
        yield "**The data are simulated,** and say nothing of any real stock."
    if paper.output and (gap := output_notes.uncertainty(result := paper.result(paper.output))):
        if not has_errors(result) or (paper.has_status and not status(result).has_probabilities):
            yield f"**The uncertainty is not known.** {escape(gap)}"
        elif result.diagnostics["status_errors_bounded"]:
            yield f"**The uncertainty is only roughly known.** {escape(gap)}"
    for run in paper.references:
        claims: list[str] = [escape(one.plain or one.claim) for one in cautions.of_run(paper, run)]
        if is_bettered(paper, run) and not paper.result(run).diagnostics.get("other_objective", 0) < 0:
            claims.append(
                "the fit is not the best that is known, so its intervals and probabilities do not hold"
            )
        if claims:
            yield (
                f"**Read the results with caution:** in {points.name(paper, run)} "
                f"{', and '.join(dict.fromkeys(claims))}."
            )


def _readings(paper: Paper) -> Iterator[str]:
    for run in paper.references:
        result = paper.result(run)
        if readings := two_readings(result):
            low, high = readings
            text = (
                f"**The data fit two very different histories.** In {points.name(paper, run)}, the "
                f"stock is either at about {words.ratio(low.ratio)} times its threshold or at about "
                f"{words.ratio(high.ratio)}, with odds of {max(1, round(10 * low.share))} to "
                f"{max(1, round(10 * high.share))}. A single best estimate hides that."
            )
            other = age_posterior.under_flat_logs(paper, run)
            if other is not None and abs(other - status(result).p_overfished) > 0.1:
                text += (
                    " Another reasonable assumption about the earliest fishing puts the probability of "
                    f"being overfished at about {words.probability(other)}."
                )
            yield text
        elif result.diagnostics.get("other_objective", 0) < 0:
            ratio = words.ratio(result.diagnostics["other_b_over_bmsy"])
            yield (
                f"**A better fit** of {points.name(paper, run)} puts the stock at {ratio} times the "
                "level that gives MSY."
            )


def _alternatives(paper: Paper) -> Iterator[str]:
    for grid in fitted_grids(paper)[:1]:
        healthy = quadrant_shares(grid.table)["healthy"]
        even = len({round(cell.weight, 12) for cell in grid.cells}) == 1
        text = (
            "**Other assumptions.** The statements above take one set of assumptions as right. Across "
            f"{words.count(len(grid.table), 'version')} of the {grid.terms.model} that vary them, "
            f"{'with equal weight' if even else 'weighted by their plausibility'}, the probability "
            "that the stock was overfished is "
            f"{words.probability(grid.status.p_overfished)}, and that of overfishing "
            f"{words.probability(grid.status.p_overfishing)}; "
            f"by their best estimates alone, {words.percent(healthy) if healthy else 'none'} of them "
            "find neither."
        )
        if not grid.status.has_probabilities:
            text = (
                "**Other assumptions.** The statements above take one set of assumptions as right. Of "
                f"{words.count(len(grid.table), 'version')} of the {grid.terms.model} that vary them, "
                f"{words.percent(healthy) if healthy else 'none'} find the stock neither overfished nor "
                "subject to overfishing. That share is not a probability."
            )
        if (found := matrices.strategies(paper).get(grid.name)) and not cautions.uninformed(paper):
            catch = found.highest_catch()
            text += (
                " Over all of them, even a catch of zero does not meet the goal above."
                if catch is None
                else " Over all of them, the highest catch that meets the goal above is "
                f"{words.amount(min(catch, found.ceiling), found.units)}."
            )
        yield text
    changes = [run.id for run in paper.study.plan.values() if run.kind == "sensitivity" and paper.has_status]
    held = {words.verdict(status(paper.result(run))) for run in paper.references}
    verdicts = [words.verdict(status(fit)) for fit in paper.study.results(changes).values() if fit.converged]
    if verdicts:
        differ = sum(verdict not in held for verdict in verdicts)
        models = words.listing(dict.fromkeys(f"the {paper.terms(run).model}" for run in changes))
        yield (
            f"The one run of {models} that changes an assumption {'overturns' if differ else 'keeps'} its "
            "status."
            if len(verdicts) == 1
            else f"Of {words.count(len(verdicts), 'run')} of {models} that change one assumption each, "
            f"{words.share_of(differ, len(verdicts))} {'overturns' if differ < 2 else 'overturn'} "
            "that model's status."
        )
    for verdict, runs in other_verdicts(paper).items():
        if not any(two_readings(paper.result(run)) for run in paper.references):
            yield f"**Other runs disagree.** In {words.count(len(runs), 'further run')}, {verdict}."


def _tests(paper: Paper) -> Iterator[str]:
    examined = {one.run: one for one in diagnoses(paper)}
    revised, unskilled, untested, partly = [], [], [], False
    for run in paper.references:
        ensemble, name = paper.settings.ensembles.get(run), points.name(paper, run)
        own = [examined[each] for each in (ensemble.members if ensemble else [run]) if each in examined]
        rhos = [rho for one in own for rho in one.rho.values() if not isnan(rho)]
        scores = [score for one in own for score in one.mase.values() if not isnan(score)]
        if any(not RHO_LIMITS[0] <= rho <= RHO_LIMITS[1] for rho in rhos) or any(
            one.peels and reversal(paper, one) for one in own
        ):
            revised.append(name)
        if any(score >= MASE_LIMIT for score in scores):
            unskilled.append(name)
            partly |= any(score < MASE_LIMIT for score in scores)
        if not scores:
            untested.append(name)
    if revised:
        yield (
            "**The estimates are unsteady.** They move considerably as years of data are added, in "
            f"{words.listing(revised)}, and so may move again."
        )
    if unskilled:
        yield (
            f"**The projections are unproven.** In a test on past years, {words.listing(unskilled)} "
            f"predicted {'some of ' * partly}the indices of abundance no better than repeating the "
            "year before."
        )
    if untested:
        yield f"The predictions of {words.listing(untested)} were not tested against past years."
