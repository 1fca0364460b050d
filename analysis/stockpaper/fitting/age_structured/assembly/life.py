"""Growth, mortality and reproduction."""

import numpy as np

from stockpaper.fitting.age_structured.assembly import mortality
from stockpaper.fitting.age_structured.assembly.ledger import ZERO, Ledger, Value
from stockpaper.fitting.age_structured.assembly.padding import carried_on
from stockpaper.fitting.age_structured.assembly.places import since_settlement
from stockpaper.forms.growth import FORMS, PARAMETERS
from stockpaper.inputs.settings.age_biology import Maturity, SexGrowth
from stockpaper.inputs.settings.age_parameters import changes
from stockpaper.inputs.settings.age_structured import AgeStructuredSettings, lower_edges
from stockpaper.models.age_structured.structure import Cohorts, Life, Slots

_ENDLESS = 1e6
_LINEAR_DECAY = 0.2
"""The mortality with which Stock Synthesis weights the ages of a plus group that grows linearly."""


def midpoints(edges: np.ndarray) -> np.ndarray:
    """Of bins with these lower edges. The last is as wide as the one before."""
    widths = np.diff(edges)
    return edges + np.append(widths, widths[-1]) / 2


def maturity_of(settings: AgeStructuredSettings) -> Maturity:
    """Where only spawning output at age is given, the ages that have any count as mature."""
    spawning = tuple(float(output > 0) for output in settings.fecundity.at_age or ())
    return settings.maturity or Maturity(basis="age", values=spawning or (1, 1))


def weights_change(settings: AgeStructuredSettings) -> bool:
    sexes = (settings.growth.female, settings.growth.male)
    parameters = (settings.growth.cohort, *(each for sex in sexes for each in vars(sex).values()))
    return settings.weights_at_age or any(map(changes, parameters))


def life(settings: AgeStructuredSettings, ledger: Ledger) -> Life:
    """Its times are 1 January and the middles of the seasons. `at_moments` gives it others."""
    growth, maturity, fecundity = settings.growth, maturity_of(settings), settings.fecundity
    edges, ages = np.array(lower_edges(settings.length_bins), float), settings.max_age + 1
    reproduction = {
        "maturity.inflection": maturity.inflection,
        "maturity.slope": maturity.slope,
        "fecundity.a": fecundity.a,
        "fecundity.b": fecundity.b,
    }
    slots = {
        "mortality": ledger.by_year(lambda year: mortality.levels(settings, ledger, year)),
        "growth": ledger.by_year(lambda year: _growth(settings, ledger, year)),
        "reproduction": ledger.by_year(
            lambda year: [ledger.at(*item, year) for item in reproduction.items()]
        ),
    }
    if growth.changing:
        slots["growth"] = ledger.slots([_growth(settings, ledger, year) for year in ledger.calendar])
    by_age = maturity.basis == "age"
    first = {name: Slots(each.terms[0], each.logs[0]) for name, each in slots.items()}
    made = Life(
        growth=first["growth"],
        reproduction=first["reproduction"],
        mortality=first["mortality"],
        mortality_schedule=mortality.schedule(settings),
        edges=edges,
        midpoints=midpoints(edges),
        age_young=float(growth.age_young),
        age_old=float(growth.age_old or _ENDLESS),
        added_sd=float(growth.added_sd),
        plus_group_weights=_plus_group(growth.plus_group, settings.max_age),
        maturity_values=carried_on(maturity.values or (np.nan,), ages if by_age else len(edges)),
        mature_ages=1.0 * (np.arange(ages) >= (0 if by_age and maturity.values else maturity.first_age)),
        fecundity_at_age=carried_on(fecundity.at_age or (np.nan,), ages),
        only_females_spawn=float(settings.only_females_spawn and settings.sexes == 1),
        mortality_shape=mortality.shape(settings),
        yearly={name: each for name, each in slots.items() if len(each.terms) > 1} or None,
        cohorts=_cohorts(settings, ledger) if growth.changing else None,
    )
    return at_moments(made, settings, [0, *settings.calendar.middles])


def at_moments(life: Life, settings: AgeStructuredSettings, moments: list[int]) -> Life:
    """With an age–length key at each of these moments."""
    times = settings.calendar.times(moments)
    ages = np.maximum(since_settlement(settings, times.sum(-1)), 0)
    cohorts = life.cohorts and life.cohorts._replace(season=np.array(moments) // settings.subseasons)
    return life._replace(ages=ages.repeat(settings.sexes, 1), times=times, cohorts=cohorts)


def _cohorts(settings: AgeStructuredSettings, ledger: Ledger) -> Cohorts:
    growth, calendar = settings.growth, settings.calendar

    def differs(year: int) -> bool:
        return any(
            ledger.driver(each, year) or ledger.state(each, year) != ledger.state(each, year - 1)
            for each in growth.changing
        )

    first = next(filter(differs, ledger.years[1:]), ledger.years.stop)
    changing = [year >= first or (year == ledger.years[0] and differs(year)) for year in ledger.calendar]
    pace = [
        ledger.at("growth.cohort", growth.cohort, year) if on and changes(growth.cohort) else ledger.one
        for year, on in zip(ledger.calendar, changing, strict=True)
    ]
    before, end = (
        np.maximum(since_settlement(settings, calendar.starts + shift), 0).repeat(settings.sexes, 1)
        for shift in (-np.roll(calendar.shares, 1) / settings.subseasons, calendar.shares)
    )
    grows = float(growth.plus_group != "none")
    return Cohorts(ledger.slots(pace), 1.0 * np.array(changing), None, before <= growth.age_young, end, grows)


def _growth(settings: AgeStructuredSettings, ledger: Ledger, year: int) -> list[list[Value]]:
    sexes: list[dict[str, Value]] = []
    common = [name for name in SexGrowth.model_fields if name not in PARAMETERS]
    for sex in ("female", "male")[: settings.sexes]:
        own: dict[str, Value] = {}
        for name in (*common, *FORMS[settings.growth.form].parameters):
            given = getattr(getattr(settings.growth, sex), name)
            value = ZERO if given is None else ledger.at(f"growth.{sex}.{name}", given, year)
            if name == "spread_old" and settings.offsets == "male_and_old":
                value = own["spread_young"].times_exp(value)
            elif sexes and (given is None or (settings.offsets != "none" and not name.startswith("weight"))):
                value = sexes[0][name].times_exp(value)
            own[name] = value
        sexes.append(own)
    return [list(own.values()) for own in sexes]


def _plus_group(growth: str | float, max_age: int) -> np.ndarray:
    extra = np.arange(2 * max_age + 1)
    weights = np.zeros((2, len(extra)))
    if growth == "linear":
        weights[0] = np.exp(-_LINEAR_DECAY * extra) * (extra <= max_age)
    else:
        weights[1] = extra == 0 if isinstance(growth, str) else np.exp(-growth * extra)
    return weights / weights.sum()
