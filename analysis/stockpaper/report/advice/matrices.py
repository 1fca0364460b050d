"""The Kobe II strategy matrices, and the highest catches that meet the goal."""

from functools import lru_cache
from math import isinf

import pandas as pd

from stockpaper.advice.strategy import OUTCOMES, Strategy, has_areas, strategy
from stockpaper.fitting.scenario import Policy
from stockpaper.inputs.settings.age_parameters import DEVIATIONS
from stockpaper.report.kit import calendar, points, words
from stockpaper.report.kit.elements import Group, Table
from stockpaper.report.kit.evidence import is_bettered
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.text import Text, escape

_TITLES = {
    "no_overfishing": "No overfishing",
    "not_overfished": "Not overfished",
    "both": "Both",
}
_STATES = {
    "no_overfishing": "not subject to overfishing",
    "not_overfished": "not overfished",
    "both": "neither overfished nor subject to overfishing",
}
_SHADES = {90: "#7fbf7b", 80: "#9dcf98", 70: "#badfb5", 60: "#d4ecd0", 50: "#ecf7e9"}
"""By the least percentage of each band."""
_MOST_COLUMNS = 14
_NUDGE = 0.05


@lru_cache(maxsize=4)
def strategies(paper: Paper) -> dict[str, Strategy]:
    """Of each base case that has probabilities, and then of each grid."""
    if paper.output:
        return {}
    runs = [run for run in paper.references if not is_bettered(paper, run)]
    return {name: strategy(paper.study, name) for name in (*runs, *paper.settings.grids)}


def _of_base_cases(paper: Paper) -> dict[str, Strategy]:
    return {run: found for run, found in strategies(paper).items() if run in paper.references}


def _title(paper: Paper, name: str) -> str:
    if name in paper.references:
        return f"the {escape(paper.title(name))}"
    return f"the weighted grid around {escape(paper.settings.grids[name].base)}"


def _percent(chance: float) -> int:
    """Rounded down, so that no cell shows a level that it does not reach."""
    return int(100 * chance + 1e-6)


def _shade(percentage: int) -> str | None:
    return next((fill for least, fill in _SHADES.items() if percentage >= least), None)


def policy_name(found: Strategy, policy: Policy) -> str:
    if policy.control == "rate":
        return f"*F* = {policy.level:g}"
    if policy.control == "f":
        return f"{policy.level:g} × status quo *F*"
    return f"{policy.level:,.10g}" + " (status quo)" * (policy == found.status_quo)


def table(paper: Paper, name: str, label: str) -> Table:
    """The three matrices of a base case or a grid, one under another."""
    found = strategies(paper).get(name) or strategy(paper.study, name)
    years = [year for year in found.years if year >= found.first_year]
    step = -(-len(years) // _MOST_COLUMNS)
    years = sorted({*years[step - 1 :: step], years[0], years[-1], found.goal.year or years[-1]})
    columns, parts = [calendar.label(year) for year in years], []
    for outcome in OUTCOMES:
        part = (
            found.probability(outcome)[years].map(_percent).set_axis(columns, axis=1).reset_index(drop=True)
        )
        part.insert(0, "Catch", [policy_name(found, policy) for policy in found.policies])
        part.insert(0, "Outcome", _TITLES[outcome])
        parts.append(part)
    run = name if name in paper.references else paper.settings.grids[name].base
    b, f = points.threshold_symbols(paper, run)
    when = "at spawning" if paper.spawns_late(run) else "at the start of the year"
    when = "over the year" if paper.is_mean_of_periods(run) else when
    caption = (
        f"Kobe II strategy matrix of {_title(paper, name)}: the probability (%) that *F* is at most "
        f"{f}, that the stock {when} is at least {b}, and of both, under constant "
        f"catches from {calendar.label(found.first_year)}. Percentages are rounded down, and "
        "shading deepens by ten points from 50%."
    )
    if found.left_out:
        caption += f" It leaves out {words.count(len(found.left_out), 'run')} that could not be used."
    short = found.median("catch").iloc[:, -1]
    unmet = [
        policy.level
        for policy in found.policies
        if policy.control == "catch" and short[policy] < 0.98 * policy.level
    ]
    note = ""
    if unmet:
        note = f"From {words.amount(min(unmet), found.units)} up, the median stock becomes too small to give "
        note += (
            "the catch in some area, and the probabilities are those of the smaller catch that is taken."
            if has_areas(paper.study, name)
            else "the catch."
        )
    return paper.table(
        label,
        caption,
        pd.concat(parts, ignore_index=True),
        formats={"Catch": Text},
        headers={"Catch": f"Catch ({escape(found.units)})"},
        shades=dict.fromkeys(columns, _shade),
        group="Outcome",
        note=note,
    )


def tables(paper: Paper, label: str) -> Group:
    """The first has `label`, and the next `label-2`."""
    return Group(
        table(paper, name, f"{label}-{at}" if at > 1 else label)
        for at, name in enumerate(strategies(paper), 1)
    )


def method(paper: Paper) -> Text:
    """What the matrices assume."""
    advice, found = paper.settings.advice, next(iter(strategies(paper).values()))
    status_quo_years = words.years(paper.settings.projection.status_quo.span(paper.data.years))
    text = (
        f"Each catch is held constant from {calendar.label(found.first_year)} to "
        f"{calendar.label(found.years[-1])}."
    )
    interim = []
    for year in range(found.years.start, found.first_year):
        given = advice.interim.get(year, "status_quo")
        total = sum(given.values()) if isinstance(given, dict) else given
        interim.append(
            f"{'the status quo' if isinstance(total, str) else words.amount(total, found.units)} in "
            f"{calendar.label(year)}"
        )
    if interim:
        text += f" Before that, the catch is taken to be {words.listing(interim)}."
    text += f" The status quo is the mean of {status_quo_years}."
    ages = [run for run in (paper.age_structured, paper.spatial) if run]
    if ages and len(paper.data.fisheries if paper.spatial else paper.data.fleets) > 1:
        total = sum((advice.fleet_shares or {}).values())
        shares = [
            f"{escape(paper.fleet_label(name))} {words.percent(share / total)}"
            for name, share in (advice.fleet_shares or {}).items()
            if share
        ]
        text += (
            f" The {words.listing(paper.terms(run).model for run in ages)} share{'s' * (len(ages) == 1)} a "
            "catch among the fleets as "
            f"{f'follows: {words.listing(shares)}' if shares else 'in those years'}."
        )
        if shares and paper.age_structured:
            whose = "The age-structured model's" if paper.spatial else "Its"
            text += f" {whose} thresholds are worked out again for that mix of fleets."
        if shares and paper.spatial:
            text += " The spatial model keeps the thresholds of the recent mix."
    models = [model for run in paper.references if (model := paper.run_settings(run).age_structured)]
    if any(model.seasons[1:] for model in models):
        text += " Each fleet's catch is spread over the seasons as in the status quo."
    if any(model.retention for model in models):
        text += " The age-structured model's catches include the discards that die."
    if any(model.fishing.catch_multipliers for model in models):
        text += " The age-structured model's catches are true catches, which differ from those recorded."
    span = words.years(
        advice.recruitment.years.within(paper.data.years) if advice.recruitment.years else paper.data.years
    )
    future = {
        "drawn": "varies at random, as each model assumes for the past",
        "curve": "follows each model's curve, with no random variation",
        "deviations": f"departs from each model's curve as in years drawn at random from {span}",
        "recruits": f"is that of years drawn at random from {span}, whatever the stock's size",
    }[advice.recruitment.method]
    if advice.recruitment.method == "recruits" and paper.production:
        future += "; the production model draws its process errors from those years"
    if advice.recruitment.method in ("drawn", "deviations") and _has_no_deviations(paper):
        future += "; but the age-structured model estimates no deviations, and so follows its curve"
    text += f" Future {'recruitment' if ages else 'production'} {future}."
    if any(
        not paper.study.is_sampled(name if name in paper.references else paper.settings.grids[name].base)
        for name in strategies(paper)
    ):
        text += (
            " A maximum-likelihood fit starts from lognormal draws around its estimates, by the delta "
            "method. Its probabilities can differ by a few points from those of its decision table, "
            + ("which draws nothing." if paper.age_structured else "which has other draws.")
        )
    return Text(text)


def _has_no_deviations(paper: Paper) -> bool:
    return any(
        paper.study.model_of(run) == "age_structured"
        and not any(name.startswith(DEVIATIONS) for name in paper.result(run).parameters)
        for run in paper.references
    )


def _after_interim(paper: Paper, found: Strategy) -> str:
    """What the policies follow, as a clause that ends with a comma; nothing if they start at once."""
    given = [
        paper.settings.advice.interim.get(year, "status_quo")
        for year in range(found.years.start, found.first_year)
    ]
    totals = [
        found.status_quo.level
        if isinstance(catch, str)
        else sum(catch.values())
        if isinstance(catch, dict)
        else catch
        for catch in given
    ]
    if not totals:
        return ""
    mean = "a mean of " * (len(set(totals)) > 1) + words.amount(sum(totals) / len(totals), found.units)
    return (
        f"after {mean}{' a year' * (len(totals) > 1)} in "
        f"{words.years(range(found.years.start, found.first_year))}, "
    )


def _chance(found: Strategy) -> float:
    """Rounded down as in the matrix, unless it is above 99%."""
    chance = float(found.probability(found.goal.outcome).loc[found.status_quo, found.goal.year])
    return chance if chance > 0.99 else _percent(chance) / 100


def status_quo(paper: Paper) -> Text:
    """Where the status quo catch leads in the base cases; nothing if none has probabilities."""
    if not (found := _of_base_cases(paper)):
        return Text("")
    first = next(iter(found.values()))
    after = _after_interim(paper, first)
    years = words.years(paper.settings.projection.status_quo.span(paper.data.years))
    chances = [
        words.probability(_chance(one)) + f" in {points.name(paper, run)}" * (len(paper.references) > 1)
        for run, one in found.items()
    ]
    return Text(
        f"If{f', {after}' if after else ' '}the catch {'is held' if after else 'stays'} at its level "
        f"of {years}, {words.amount(first.status_quo.level, first.units)} "
        f"a year, the probability that the stock is {_STATES[first.goal.outcome]} in "
        f"{calendar.label(first.goal.year)} is {words.listing(chances)}.{_unrecorded(paper, first)}"
    )


def _unrecorded(paper: Paper, found: Strategy) -> str:
    """A sentence, after a space, where a model that estimates the removals departs from the record."""
    per_unit = {("t", "t"): 1, ("thousand_fish", "fish"): 1000}.get((paper.catch.units, found.units))
    years = list(paper.settings.projection.status_quo.span(paper.data.years))
    recorded = (per_unit or 0) * paper.catch.total[years].mean()
    if not recorded or abs(found.status_quo.level / recorded - 1) < 0.05:
        return ""
    return (
        " These catches are all removals, as the assessment estimates them; the recorded catch of those "
        f"years was {words.amount(recorded, found.units)} a year."
    )


def _catch(found: Strategy, probability: float | None = None) -> str:
    catch = found.highest_catch(probability)
    if catch is None:
        return "none"
    return (
        f"above {words.amount(found.ceiling, found.units)}"
        if isinf(catch)
        else words.amount(catch, found.units)
    )


def highest_catch(paper: Paper) -> Text:
    """In the least hopeful base case, with a warning if a little more caution would change it much."""
    if paper.output:
        return Text("No catch is advised here, as that needs projections which the report does not hold.")
    if not (found := _of_base_cases(paper)):
        return Text("No catch can be advised from a fit that is not the best that is known.")
    catches = {run: one.highest_catch() for run, one in found.items()}
    run = min(catches, key=lambda run: -1 if catches[run] is None else catches[run] or 0)
    least, goal = found[run], found[run].goal
    aim = (
        f"a probability of at least {100 * goal.probability:g}% that the stock is "
        f"{_STATES[goal.outcome]} in {calendar.label(goal.year)}"
    )
    who = f" in {points.name(paper, run)}" * (len(paper.references) > 1)
    start = f" from {calendar.label(least.first_year)}" * (least.first_year > least.years.start)
    if (catch := catches[run]) is None:
        return Text(f"Even a catch of zero{start} does not give {aim}{who}.")
    text = f"The highest constant catch{start} that gives {aim} is {_catch(least)}{who}"
    others = [f"{_catch(one)} in {points.name(paper, name)}" for name, one in found.items() if name != run]
    text += f", against {words.listing(others)}." if others else "."
    if (firmer := goal.probability + _NUDGE) < 1 and (least.highest_catch(firmer) or 0) < 0.8 * catch:
        then = (
            "even a catch of zero falls short"
            if least.highest_catch(firmer) is None
            else f"it falls to {_catch(least, firmer)}"
        )
        text += f" That figure is fragile: if {100 * firmer:g}% is asked for, {then}."
    return Text(text)


def highest_table(paper: Paper, label: str) -> Table:
    found = strategies(paper)
    goal = next(iter(found.values())).goal
    levels = sorted({0.5, 0.6, 0.7, 0.8, 0.9, goal.probability})
    names = [f"{100 * level:g}%" for level in levels]
    frame = pd.DataFrame(
        {"Source": words.capital(_title(paper, name).removeprefix("the "))}
        | {column: _catch(one, level) for column, level in zip(names, levels, strict=True)}
        for name, one in found.items()
    )
    caption = (
        f"The highest constant catch with which the stock is {_STATES[goal.outcome]} in "
        f"{calendar.label(goal.year)}. Where there is none, even a catch of zero falls short."
    )
    if any(has_areas(paper.study, name) for name in found):
        caption += " A catch counts only if the areas can still give it in that year."
    return paper.table(
        label, caption, frame, formats={"Source": Text}, spanners={"Probability of at least": names}
    )
