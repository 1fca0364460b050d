"""The age-structured model's seasons, areas, mortality and settlement, and what changes through time."""

from collections.abc import Iterable, Iterator
from math import exp

from stockpaper.inputs.settings.age_calendar import WHOLE_YEAR
from stockpaper.inputs.settings.age_parameters import Blocked, calendar_year, changes
from stockpaper.inputs.settings.age_structured import AgeStructuredSettings
from stockpaper.report.kit import words
from stockpaper.report.kit.elements import Group
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.text import Text, escape

_REGIME = "recruitment.regime"
_SUBJECTS = {
    "length_selectivity": "the selectivity of",
    "age_selectivity": "the selectivity of",
    "retention": "the retention of",
    "indices": "the catchability of",
    "fishing.catch_multipliers": "the catch multiplier of",
    "natural_mortality": "natural mortality",
    **{f"growth.{sex}.weight_{term}": "weight at length" for sex in ("female", "male") for term in "ab"},
    "growth.cohort": "the growth of each cohort",
    "growth": "growth in length",
    "maturity": "maturity",
    "fecundity": "fecundity",
    "fraction_female": "the sex ratio of recruits",
    _REGIME: "the regime of recruitment",
    "recruitment": "the stock–recruit curve",
    "settlements": "the distribution of recruits",
    "settlement_effects": "the distribution of recruits",
    "movement": "movement",
}
"""By how a parameter's name begins. One that ends in "of" is followed by a fleet or an index."""
_DEVIATIONS = {
    "multiply": "independent yearly deviations, which act as factors",
    "add": "independent yearly deviations",
    "walk": "a random walk",
    "reverting_walk": "a random walk that reverts to the mean",
    "bounded_walk": "a random walk between bounds, which reverts to the mean",
}


def settings_of(paper: Paper, run: str) -> AgeStructuredSettings:
    settings = paper.run_settings(run).age_structured
    assert settings is not None
    return settings


def named(paper: Paper, names: Iterable[str]) -> str:
    """Fleets or indices, in a sentence."""
    return words.listing(escape(paper.source_label(name)) for name in names)


def value(paper: Paper, run: str, name: str, given: object) -> str:
    """A parameter, and whether it is estimated."""
    if getattr(given, "estimated", False) and name in (estimates := paper.result(run).parameters):
        return f"estimated at {words.number(estimates[name])}"
    fixed = settings_of(paper, run).fixed.get(name, getattr(given, "value", given))
    return f"fixed at {fixed:g}".replace(" -", " −")


def has_short_steps(settings: AgeStructuredSettings) -> bool:
    return sum(settings.seasons) < WHOLE_YEAR


def _when(month: float) -> str:
    if month == 1:
        return "at the start of the year"
    return f"{month - 1:g} month{'s' * (month != 2)} into the year"


def frame(paper: Paper, run: str) -> Group:
    """Seasons and areas; nothing for an annual model of one area."""
    settings = settings_of(paper, run)
    return Group(" ".join([*_seasons(settings), *_areas(paper, settings)]))


def _seasons(settings: AgeStructuredSettings) -> Iterator[str]:
    seasons = settings.seasons
    if has_short_steps(settings):
        yield (
            f"**The model's time step is {seasons[0]:g} months.** Throughout this paper, each “year” and "
            "each age is one such step. Catch, MSY and the reported *F* are those of one step, though "
            "natural mortality is a rate per twelve months."
        )
    elif len(seasons) > 1:
        lengths = (
            f"{seasons[0]:g} months each"
            if len(set(seasons)) == 1
            else f"{words.listing(f'{months:g}' for months in seasons)} months"
        )
        yield (
            f"A year has {words.count(len(seasons), 'season')}, of {lengths}. Fish grow, die and are caught "
            "season by season, and each observation is compared with the stock of its own season."
        )


def _areas(paper: Paper, settings: AgeStructuredSettings) -> Iterator[str]:
    if len(settings.areas) < 2:
        return
    fleets = {
        area: [name for name in paper.data.fleets if settings.fleet_areas.get(name) == area]
        for area in settings.areas
    }
    areas = [f"{escape(area)} ({words.count(len(own), 'fleet')})" for area, own in fleets.items()]
    yield (
        f"The stock lives in {words.count(len(areas), 'area')}: {words.listing(areas)}. Each fleet and index "
        "sees the fish of one area. The areas share one stock–recruit curve, and status is that of the whole "
        "stock."
    )
    movement = settings.movement
    routes = {(move.source, move.destination) for move in movement.rates.values()}
    if not (count := sum(source != destination for source, destination in routes)):
        yield "Fish stay in the area in which they settle."
        return
    rates = [rate for name, rate in settings.parameters.items() if name.startswith("movement.")]
    estimated = sum(rate.estimated for rate in rates)
    by_age = any(
        move.old not in (None, move.young) or hasattr(move.old, "value") for move in movement.rates.values()
    )
    yield (
        f"Fish move at the end of {'a season' if settings.seasons[1:] else 'each year'}, along "
        f"{words.count(count, 'route')}{', at rates that can change with age' * by_age}. "
        f"{'The free parameters of movement are estimated' if estimated else 'The rates are fixed'}."
    )
    if movement.first_age:
        yield f"No fish moves within {movement.first_age:g} years of settling."


def weight(paper: Paper, run: str) -> Text:
    if settings_of(paper, run).weights_at_age:
        return Text(
            "Weight and fecundity at age do not follow from length: they are given for each year, and the "
            "tables and figures show the first year's."
        )
    return Text("Weight is a power of length.")


def spawners(paper: Paper, run: str) -> Text:
    """The terms of the equation of spawning output."""
    settings = settings_of(paper, run)
    when = "at the start of year $y$"
    if settings.spawning_month != 1:
        when = f"that are alive at spawning, {_when(settings.spawning_month).replace('the year', 'year $y$')}"
    output = "the mean of maturity times fecundity over the lengths of age $a$"
    if settings.weights_at_age:
        output = "the spawning output that is given for a female of age $a$ in that year"
    everywhere = " in all areas" * (len(settings.areas) > 1)
    return Text(f"where $N_{{y,a}}$ is the number of fish{everywhere} {when}, and $f_a$ is {output}.")


def mortality(paper: Paper, run: str) -> Group:
    """How it depends on age, unless it is a constant or a list."""
    section = settings_of(paper, run).mortality
    if isinstance(ages := section.lorenzen, int | tuple):
        given = (
            f"its value at age {ages}" if isinstance(ages, int) else f"its mean over ages {ages[0]}–{ages[1]}"
        )
        copied = section.lorenzen_rule != "exact" and isinstance(ages, tuple)
        return Group(
            f"Natural mortality falls as fish grow, by Lorenzen's curve, which is scaled to {given}."
            + " To reproduce Stock Synthesis 3.30.25, the curve has that version's sign of $k$." * copied
        )
    if section.breakpoints:
        knots = words.listing(f"{age:g}" for age in (section.until_age, *sorted(section.breakpoints)))
        return Group(
            f"Natural mortality changes linearly between its values at ages {knots}, and is constant outside "
            "them."
        )
    if section.interpolated:
        return Group("Natural mortality is listed by age, and changes linearly from one age to the next.")
    return Group()


def settlement(paper: Paper, run: str) -> str:
    """When and where recruits enter."""
    settings = settings_of(paper, run)
    timings = list(dict.fromkeys((each.month, each.age) for each in settings.settlements.values())) or [
        (1, 0)
    ]
    text = "Recruits enter at age 0."
    if timings != [(1, 0)] or settings.spawning_month != 1:
        moments = [
            f"at age {age}, {_when(month)}" + " after spawning" * (age > 0 or month < settings.spawning_month)
            for month, age in timings
        ]
        text = f"Recruits enter {', and '.join(moments)}. They neither grow nor die before then."
    areas = {each.area or settings.areas[0] for each in settings.settlements.values() if settings.areas}
    among = [*["those times"] * (len(timings) > 1), *["the areas"] * (len(areas) > 1)]
    if among:
        estimated = any(
            share.estimated for name, share in settings.parameters.items() if name.startswith("settlement")
        )
        how = "estimated" if estimated else "fixed"
        text += f" They are divided among {words.listing(among)} in {how} shares."
    if len(settings.areas) > 1 and len(areas) < len(settings.areas):
        homes = [area for area in settings.areas if area in areas] or settings.areas[:1]
        text += f" They settle only in {words.listing(map(escape, homes))}."
    return text


def last_regime(paper: Paper, run: str) -> float:
    """The factor that a regime puts on the last year's recruitment."""
    settings, result = settings_of(paper, run), paper.result(run)
    given = settings.recruitment.regime
    if changes(given):
        table = result.tables["varying"]
        return exp(table["value"][table["name"] == _REGIME].iloc[-1])
    return exp({**result.parameters, **settings.fixed}.get(_REGIME, getattr(given, "value", given)))


def through_time(paper: Paper, run: str) -> Group:
    """A section on the parameters that change; nothing if none does."""
    settings, ways = settings_of(paper, run), dict[str, dict[str, dict[str, None]]]()
    varying = {
        name: each for name, each in settings.parameters.items() if isinstance(each, Blocked) and each.changes
    }
    for name, parameter in varying.items():
        start = next(start for start in _SUBJECTS if f"{name}.".startswith(f"{start}."))
        sources = (
            *paper.data.fleets,
            *paper.data.index_names,
            *settings.length_selectivity,
            *settings.age_selectivity,
        )
        owners = [each for each in sources if f"{name}.".startswith(f"{start}.{each}.")]
        for way in _ways(parameter, paper.data.years):
            ways.setdefault(way, {}).setdefault(_SUBJECTS[start], {}).update(dict.fromkeys(owners[:1]))
    if not ways:
        return Group()
    sentences = []
    for way, subjects in ways.items():
        parts = [
            f"{what} {named(paper, owners)}" if what.endswith(" of") else what
            for what, owners in subjects.items()
        ]
        sentences.append(f"{words.capital(way)} {'; and '.join(parts)}.")
    penalties = {each.deviations.penalty for each in varying.values() if each.deviations}
    if penalties:
        sentences.append("Each yearly deviation has a normal penalty.")
    if "unit_variance" in penalties:
        sentences.append("A further penalty draws their spread toward its stated value.")
    return Group(f"Some parameters change through time. {' '.join(sentences)}")


def _ways(parameter: Blocked, years: range) -> Iterator[str]:
    """Each as the start of a sentence."""
    if any(calendar_year(block.first_year, years) <= years[-1] for block in parameter.blocks.values()):
        yield "blocks of years have their own values of"
    if parameter.link:
        yield f"the environmental variable {escape(parameter.link.variable)} drives"
    if walk := parameter.deviations:
        yield f"the model allows {_DEVIATIONS[walk.effect]}{',' * (',' in _DEVIATIONS[walk.effect])} in"
