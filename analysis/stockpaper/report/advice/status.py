"""The stock's status, and what follows from it, in sentences and a table."""

from collections.abc import Mapping
from math import isnan

import pandas as pd

from stockpaper.advice.status import Status, has_status, status
from stockpaper.diagnostics.output_notes import no_status
from stockpaper.fitting.kinds import kind_of
from stockpaper.report.advice import matrices
from stockpaper.report.kit import cautions, points, words
from stockpaper.report.kit.elements import Table
from stockpaper.report.kit.evidence import is_bettered
from stockpaper.report.kit.grids import fitted_grids
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.terms import subscripted
from stockpaper.report.kit.text import Text, escape

_FMSY = subscripted("F", "MSY")
LIKELY = next(threshold for threshold, term in words.LIKELIHOODS if term == "likely")


def models(paper: Paper) -> Text:
    """For instance "a Bayesian surplus production model and an age-structured model".

    It ends a sentence of the summary's first paragraph. So any `reservation` follows, without its full stop.
    """
    kinds = (kind_of(paper.study.model_of(run)) for run in paper.references)
    used = words.listing(dict.fromkeys(kind.description for kind in kinds))
    return Text(f"{used}. {reservation(paper)}".rstrip(". "))


def reservation(paper: Paper) -> Text:
    """A sentence for a summary's first paragraph, if a base case has a caution."""
    doubts = cautions.claims(paper)
    return Text(f"**Read the results with caution: {doubts}**." if doubts else "")


def sureness(found: Status) -> tuple[float, float]:
    """The probabilities that the stock and F are on the side of their thresholds that is estimated."""
    return (
        found.p_overfished if found.overfished else 1 - found.p_overfished,
        found.p_overfishing if found.overfishing else 1 - found.p_overfishing,
    )


def unknown(paper: Paper) -> Text:
    """In place of the status, where a report cannot give it."""
    run = next(run for run in paper.references if not has_status(paper.result(run)))
    found, terms = paper.result(run).quantities, paper.terms(run)
    text = (
        f"**No status is given.** {escape(no_status(paper.result(run)))} In {paper.biomass_years} the "
        f"{terms.stock} was {words.with_interval(found['depletion'], is_ratio=True)} of its unfished level"
    )
    if not isnan(found["b_over_bmsy"].estimate):
        text += (
            f", and {words.with_interval(found['b_over_bmsy'], is_ratio=True)} times the level that gives MSY"
        )
    return Text(f"{text}.")


def headline(paper: Paper) -> Text:
    """The verdict of the base cases, together if they agree, and with any doubt of it."""
    if not paper.has_status:
        return unknown(paper)
    found = {run: status(paper.result(run)) for run in paper.references}
    verdicts = {run: words.verdict(one) for run, one in found.items()}
    opening = f"Relative to {points.yardstick(paper)}, in {paper.status_period}"
    but = f" **But {doubts}.**" if (doubts := cautions.claims(paper)) else ""
    if len(set(verdicts.values())) > 1:
        parts = "; ".join(f"according to {escape(run)}, {verdict}" for run, verdict in verdicts.items())
        return Text(f"**The base cases disagree.** {opening}: {parts}.{but}")
    verdict, questions = (
        next(iter(verdicts.values())),
        ("the stock was overfished", "overfishing was occurring"),
    )
    bettered = any(is_bettered(paper, run) for run in found)
    unsure = [
        ask
        for at, ask in enumerate(questions)
        if bettered or any(sureness(one)[at] <= LIKELY for one in found.values())
    ]
    if unsure:
        return Text(
            f"**It is uncertain whether {' and whether '.join(unsure)}.** {opening} the central "
            f"estimates are that {verdict}.{but}"
        )
    if not all(one.has_probabilities for one in found.values()):
        return Text(f"**{opening} the estimates are that {verdict}.** Their uncertainty is not known.{but}")
    agreement = {1: "", 2: " Both base cases agree on this."}.get(
        len(verdicts), " All base cases agree on this."
    )
    return Text(f"**{opening} {verdict}.**{agreement}{but}")


def has_probabilities(paper: Paper) -> bool:
    return paper.has_status and any(status(paper.result(run)).has_probabilities for run in paper.references)


def guide(paper: Paper) -> Text:
    """Where the status chapter's tables and figure are."""
    if not paper.has_status:
        return Text("@tbl-recent gives the last years.")
    return Text(
        f"@tbl-status gives the ratios{' and the probabilities' * has_probabilities(paper)}, @tbl-points the "
        "reference points, and @tbl-recent the last years. @fig-relative shows the whole history."
    )


def of_run(paper: Paper, run: str) -> Text:
    """One run's two ratios, and how sure it is of each."""
    found, doubts = status(paper.result(run)), cautions.claims(paper, [run])
    symbols = points.ratio_symbols(paper, run, paper.biomass_years, paper.fishing_years)
    b, f = (
        f"{name} is {words.with_interval(ratio, is_ratio=True)}"
        for name, ratio in zip(symbols, found.ratios, strict=True)
    )
    text = f"In the {escape(paper.title(run))}, {b}, and {f}."
    if is_bettered(paper, run):
        other = _elsewhere(paper.result(run).diagnostics) or " Another optimum fits better."
        return Text(f"{text}{other} No probability can be given from this run.")
    if not found.has_probabilities:
        return Text(f"{text} No probability can be given from this run.")
    p_biomass, p_fishing = sureness(found)
    return Text(
        f"{text} It is {words.likelihood(p_biomass)} that "
        f"the stock was {'overfished' if found.overfished else 'not overfished'} (probability "
        f"{words.probability(p_biomass)}), and {words.likelihood(p_fishing)} that overfishing was "
        f"{'occurring' if found.overfishing else 'not occurring'} (probability "
        f"{words.probability(p_fishing)})."
        + (f" These figures are no firmer than their basis: {doubts}." if doubts else "")
    )


def _elsewhere(found: Mapping[str, float]) -> str:
    """A sentence, after a space, if the fit's second search found a better optimum."""
    if not found.get("other_objective", 0) < 0:
        return ""
    b, f = (words.ratio(found[f"other_{name}"]) for name in ("b_over_bmsy", "f_over_fmsy"))
    return (
        " That holds at this optimum only: at another, which fits better, the ratios to MSY levels are "
        f"{b} and {f}."
    )


def history(paper: Paper, run: str) -> Text:
    """The low point, the years beyond the reference points, and the recent trend."""
    result, terms = paper.result(run), paper.terms(run)
    if not has_status(result):
        share = result.series["depletion"]["estimate"]
        return Text(
            f"{words.capital(terms.stock)} was {words.percent(share.iloc[0])} of its unfished level in "
            f"{words.years(share.index[:1])} and {words.percent(share.iloc[-1])} in "
            f"{words.years(share.index[-1:])}. It was lowest in {words.years([share.idxmin()])}."
        )
    b, f = (result.series[name]["estimate"] for name in ("b_over_bmsy", "f_over_fmsy"))
    below, above = list(b.index[b < 1]), list(f.index[f > 1])
    since = max(b.index[0], b.index[-1] - 10)
    change = b.iloc[-1] / b[since] - 1
    trend = "changed by less than 5%"
    if abs(change) >= 0.05:
        trend = f"{'risen' if change > 0 else 'fallen'} by {words.percent(abs(change))}"
    lowest = f"and at its lowest, {words.ratio(b.min())} times, in {words.years([b.idxmin()])}"
    return Text(
        f"{words.capital(terms.stock)} was {words.ratio(b.iloc[0])} times {terms.b('MSY')} in "
        f"{words.years(b.index[:1])}, {'which was its lowest' if b.idxmin() == b.index[0] else lowest}. "
        + (
            f"It was below {terms.b('MSY')} in {words.spells(below)}"
            if below
            else f"It was never below {terms.b('MSY')}"
        )
        + (
            f", and since {words.years([since])} it has {trend}. Fishing mortality peaked in "
            f"{words.years([f.idxmax()])} at {words.ratio(f.max())} "
        )
        + f"times {_FMSY}"
        + f", among the {words.count(f.count(), 'year')} for which it is reported" * bool(f.isna().any())
        + (f", and exceeded {_FMSY} in {words.spells(above)}." if above else ".")
    )


def productivity(paper: Paper, run: str) -> Text:
    """MSY and its reference points, with the latest catch beside them."""
    result, terms = paper.result(run), paper.terms(run)
    msy, catch = result.quantities["msy"], result.series["catch"]["estimate"]
    return Text(
        f"MSY is {words.with_interval(msy, terms.catch_units)}, taken at a fishing mortality of "
        f"{words.number(result.quantities['fmsy'].estimate)} a year from "
        f"a{'n' if terms.stock[0] == 'a' else ''} {terms.stock} of "
        f"{words.stock_size(result.quantities[terms.at_msy].estimate, terms)}. The "
        f"catch of {words.years(catch.index[-1:])} was {words.percent(catch.iloc[-1] / msy.estimate)} of MSY."
    )


def need(paper: Paper) -> Text:
    """What the status implies for fishing, taking the least hopeful base case."""
    found = [status(paper.result(run)) for run in paper.references]
    overfished, overfishing = any(s.overfished for s in found), any(s.overfishing for s in found)
    who = "at least one base case" if found[1:] else "the base case"
    if not paper.has_status:
        return Text("Without a status, this paper cannot say whether fishing needs to be reduced.")
    if cautions.uninformed(paper):
        return Text(
            f"**The data cannot show whether fishing needs to be reduced:** {cautions.claims(paper)}. The "
            "projections show only what those assumptions imply."
        )
    if overfished and overfishing and not any(s.overfished and s.overfishing for s in found):
        text = (
            "In one base case the stock is overfished. In another, fishing mortality is above its "
            "threshold and needs to be reduced."
        )
    elif overfished and overfishing:
        text = (
            f"In {who} the stock is overfished, and fishing mortality is above its threshold and needs "
            "to be reduced."
        )
    elif overfished:
        text = f"In {who} the stock is overfished, although fishing mortality is now below its threshold."
    elif overfishing:
        text = (
            f"In {who} the stock is not yet overfished, but fishing mortality is above its threshold "
            "and needs to be reduced."
        )
    elif (
        any(is_bettered(paper, run) for run in paper.references)
        or min(min(sureness(s)) for s in found) <= LIKELY
    ):
        text = (
            "The results cannot rule out that the stock is overfished or subject to overfishing, and "
            "advice should allow for that."
        )
    elif not all(one.has_probabilities for one in found):
        text = "The estimates do not show a need to reduce fishing, but their uncertainty is not known."
    else:
        text = f"The base {'cases do' if found[1:] else 'case does'} not show a need to reduce fishing."
    if doubts := cautions.claims(paper):
        text += f" **That, and any catch limit drawn from it, needs caution:** {doubts}."
    return Text(text)


def conservation(paper: Paper) -> Text:
    """What the status implies, and what the status quo catch and the highest safe one would do."""
    return Text(
        " ".join(filter(None, (need(paper), matrices.status_quo(paper), matrices.highest_catch(paper))))
    )


def table(paper: Paper, label: str) -> Table:
    """The status in each base case, and in each grid as a whole."""
    found = {run: status(paper.result(run)) for run in paper.references}
    bettered = [run for run in found if is_bettered(paper, run)]
    for grid in fitted_grids(paper):
        found[f"Grid around {grid.base}, weighted"] = grid.status
    rows = []
    for name, value in found.items():
        row: dict[str, object] = {"Run": name}
        for key, ratio in zip("BF", value.ratios, strict=True):
            row[f"{key} estimate"] = words.ratio(ratio.estimate)
            row[f"{key} interval"] = words.interval(ratio.lower, ratio.upper)
        chances = {
            "Overfished": value.p_overfished,
            "Overfishing": value.p_overfishing,
            "Neither": value.quadrants["healthy"],
        }
        rows.append(
            row
            | {
                key: None if name in bettered or isnan(chance) else words.probability(chance)
                for key, chance in chances.items()
            }
        )
    b, f = (
        words.listing(dict.fromkeys(names), "or")
        for names in zip(*(points.ratio_symbols(paper, run) for run in paper.references), strict=True)
    )
    frame = pd.DataFrame(rows).dropna(axis=1, how="all") if paper.output else pd.DataFrame(rows)
    spanners = {
        Text(b): ["B estimate", "B interval"],
        Text(f): ["F estimate", "F interval"],
        "Probability": ["Overfished", "Overfishing", "Neither"],
    }
    return paper.table(
        label,
        f"Stock status in {paper.status_period}.",
        frame,
        spanners={title: [name for name in names if name in frame] for title, names in spanners.items()},
        headers={f"{key} estimate": "Estimate" for key in "BF"}
        | {f"{key} interval": f"{words.INTERVAL} interval" for key in "BF"},
        note=f"A better optimum is known than that of {words.listing(map(escape, bettered))}, so no "
        "probability is given."
        if bettered
        else "",
    )


def likelihood_scale() -> Text:
    """The probabilities that the calibrated words stand for."""
    terms = [f"“{term}” above {threshold:.0%}" for threshold, term in words.LIKELIHOODS[:-1]]
    return Text(words.listing([*terms, f"“{words.LIKELIHOODS[-1][1]}” below that"]))
