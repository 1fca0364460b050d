"""The stock's status, and what follows from it, in sentences and a table."""

from collections.abc import Mapping

import pandas as pd

from stockpaper.advice.decisions import projected
from stockpaper.advice.status import status
from stockpaper.fitting.kinds import kind_of
from stockpaper.report.advice.projections import policy_change
from stockpaper.report.kit import cautions, words
from stockpaper.report.kit.elements import Table
from stockpaper.report.kit.grids import fitted_grids
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.terms import f_ratio, subscripted
from stockpaper.report.kit.text import Text, escape

_FMSY = subscripted("F", "MSY")


def models(paper: Paper) -> Text:
    """For instance "a Bayesian surplus production model and an age-structured model".

    It ends a sentence of the summary's first paragraph. So any `reservation` follows, without its full stop.
    """
    kinds = (kind_of(paper.study.model_of(run)) for run in paper.references)
    used = words.listing(dict.fromkeys(kind.description for kind in kinds))
    return Text(f"{used}. {reservation(paper)}".rstrip(". "))


def reservation(paper: Paper) -> Text:
    """A sentence for a summary's first paragraph, if a reference run has a caution."""
    doubts = cautions.claims(paper)
    return Text(f"**Read the results with caution: {doubts}**." if doubts else "")


def headline(paper: Paper) -> Text:
    """The verdict of the reference runs, together if they agree."""
    verdicts = {run: words.verdict(status(paper.result(run))) for run in paper.references}
    opening = f"Relative to MSY, in {paper.status_period}"
    but = f" **But {doubts}.**" if (doubts := cautions.claims(paper)) else ""
    if len(set(verdicts.values())) == 1:
        agreement = {1: "", 2: " Both reference runs agree on this."}.get(
            len(verdicts), " All reference runs agree on this."
        )
        return Text(f"**{opening} {next(iter(verdicts.values()))}.**{agreement}{but}")
    parts = "; ".join(f"according to {escape(run)}, {verdict}" for run, verdict in verdicts.items())
    return Text(f"**The reference runs disagree.** {opening}: {parts}.{but}")


def of_run(paper: Paper, run: str) -> Text:
    """One run's two ratios, and how sure it is of each."""
    terms, found = paper.terms(run), status(paper.result(run))
    p_biomass = found.p_overfished if found.overfished else 1 - found.p_overfished
    p_fishing = found.p_overfishing if found.overfishing else 1 - found.p_overfishing
    doubts = cautions.claims(paper, [run])
    return Text(
        f"In the {escape(paper.title(run))}, {terms.b_ratio(paper.biomass_years)} is "
        f"{words.with_interval(found.b_over_bmsy, is_ratio=True)}, and {f_ratio(paper.fishing_years)} is "
        f"{words.with_interval(found.f_over_fmsy, is_ratio=True)}. It is {words.likelihood(p_biomass)} that "
        f"the stock was {'overfished' if found.overfished else 'not overfished'} (probability "
        f"{words.probability(p_biomass)}), and {words.likelihood(p_fishing)} that overfishing was "
        f"{'occurring' if found.overfishing else 'not occurring'} (probability "
        f"{words.probability(p_fishing)}).{_elsewhere(paper.result(run).diagnostics)}"
        + (f" These figures are no firmer than their basis: {doubts}." if doubts else "")
    )


def _elsewhere(found: Mapping[str, float]) -> str:
    """A sentence, after a space, if the fit's second search found a better optimum."""
    if not found.get("other_objective", 0) < 0:
        return ""
    b, f = (words.ratio(found[f"other_{name}"]) for name in ("b_over_bmsy", "f_over_fmsy"))
    return f" That holds at this optimum only: at another, which fits better, the ratios are {b} and {f}."


def history(paper: Paper, run: str) -> Text:
    """The low point, the years beyond the reference points, and the recent trend."""
    result, terms = paper.result(run), paper.terms(run)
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
        f"{words.amount(result.quantities[terms.at_msy].estimate, terms.stock_units)}. The "
        f"catch of {words.years(catch.index[-1:])} was {words.percent(catch.iloc[-1] / msy.estimate)} of MSY."
    )


def conservation(paper: Paper) -> Text:
    """What the status and the status quo projections imply, taking the least hopeful reference run."""
    found = [status(paper.result(run)) for run in paper.references]
    year = paper.last_year + max(paper.settings.projection.horizons)
    chances = pd.DataFrame(
        {run: projected(paper.result(run), "p_above_bmsy").loc[year] for run in paper.references}
    )
    worst = chances.min(axis=1)
    overfished, overfishing = any(s.overfished for s in found), any(s.overfishing for s in found)
    several, change = len(found) > 1, policy_change(paper)
    who = "at least one reference run" if several else "the reference run"
    if overfished and overfishing:
        text = (
            f"In {who} the stock is below its MSY level, and fishing would have to be reduced for it to "
            "rebuild."
        )
    elif overfished:
        text = (
            f"In {who} the stock is below its MSY level, although fishing mortality is low enough for it to "
            "rebuild."
        )
    elif overfishing:
        text = (
            f"In {who} fishing mortality is above {_FMSY}; if it stays there, the stock will fall below its "
            "MSY level."
        )
    else:
        text = (
            f"The reference {'runs do' if several else 'run does'} not show a need to reduce fishing in "
            "order to keep the stock at or above its MSY level."
        )
    if cautions.uninformed(paper):
        text = (
            f"**The data cannot show whether fishing needs to be reduced:** {cautions.claims(paper)}. The "
            "projections show only what those assumptions imply."
        )
    elif doubts := cautions.claims(paper):
        text += f" **That, and any catch limit drawn from it, needs caution:** {doubts}."
    lowest = (
        ", in the less hopeful of the reference runs"
        if len(found) == 2
        else ", at the lowest"
        if several
        else ""
    )
    return Text(
        f"{text} If the status quo catch continues, the stock is {words.likelihood(worst['catch'])} to be "
        f"above that level in {year} (probability {words.probability(worst['catch'])}{lowest}); with a "
        f"catch {change} lower the probability is "
        f"{words.probability(worst['catch_down'])}, and with one {change} higher it is "
        f"{words.probability(worst['catch_up'])}."
    )


def table(paper: Paper, label: str) -> Table:
    """The status in each reference run, and in each grid as a whole."""
    found = {run: status(paper.result(run)) for run in paper.references}
    for grid in fitted_grids(paper):
        found[f"Grid around {grid.base}, weighted"] = grid.status
    rows = []
    for name, value in found.items():
        row: dict[str, object] = {"Run": name}
        for key, ratio in (("B", value.b_over_bmsy), ("F", value.f_over_fmsy)):
            row[f"{key} estimate"] = words.ratio(ratio.estimate)
            row[f"{key} interval"] = f"{words.fixed(ratio.lower)} to {words.fixed(ratio.upper)}"
        chances = {
            "Overfished": value.p_overfished,
            "Overfishing": value.p_overfishing,
            "Neither": value.quadrants["healthy"],
        }
        rows.append(row | {key: words.probability(chance) for key, chance in chances.items()})
    ratios = words.listing(dict.fromkeys(paper.terms(run).b_ratio() for run in paper.references), "or")
    return paper.table(
        label,
        f"Stock status in {paper.status_period}.",
        pd.DataFrame(rows),
        spanners={
            Text(ratios): ["B estimate", "B interval"],
            Text(f_ratio()): ["F estimate", "F interval"],
            "Probability": ["Overfished", "Overfishing", "Neither"],
        },
        headers={f"{key} estimate": "Estimate" for key in "BF"}
        | {f"{key} interval": f"{words.INTERVAL} interval" for key in "BF"},
    )


def likelihood_scale() -> Text:
    """The probabilities that the calibrated words stand for."""
    terms = [f"“{term}” above {threshold:.0%}" for threshold, term in words.LIKELIHOODS[:-1]]
    return Text(words.listing([*terms, f"“{words.LIKELIHOODS[-1][1]}” below that"]))
