"""Growth, mortality and reproduction."""

import numpy as np

from stockpaper.fitting.age_structured.assembly.ledger import ZERO, Ledger, Value
from stockpaper.fitting.age_structured.assembly.padding import carried_on
from stockpaper.forms.growth import FORMS, PARAMETERS
from stockpaper.inputs.settings.age_biology import Maturity, SexGrowth
from stockpaper.inputs.settings.age_structured import AgeStructuredSettings, lower_edges
from stockpaper.models.age_structured.structure import Life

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
    return settings.maturity or Maturity(basis="age", values=spawning)


def life(settings: AgeStructuredSettings, ledger: Ledger) -> Life:
    growth, maturity, fecundity = settings.growth, maturity_of(settings), settings.fecundity
    edges, ages = np.array(lower_edges(settings.length_bins), float), settings.max_age + 1
    mortality, schedules = zip(*_mortality(settings, ledger), strict=True)
    sizes = ledger.slots(_growth(settings, ledger))
    reproduction = {
        "maturity.inflection": maturity.inflection,
        "maturity.slope": maturity.slope,
        "fecundity.a": fecundity.a,
        "fecundity.b": fecundity.b,
    }
    by_age = maturity.basis == "age"
    return Life(
        growth=sizes,
        reproduction=ledger.slots([ledger.enter(*item) for item in reproduction.items()]),
        mortality=ledger.slots(mortality),
        mortality_schedule=np.array(schedules),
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
    )


def _mortality(settings: AgeStructuredSettings, ledger: Ledger) -> list[tuple[Value, np.ndarray]]:
    """For each sex, a level and the schedule by age that it multiplies."""
    ages = settings.max_age + 1
    sexes: list[tuple[Value, np.ndarray]] = []
    for sex in ("female", "male")[: settings.sexes]:
        given = getattr(settings.mortality, sex)
        if given is None:
            sexes.append(sexes[0])
        elif isinstance(given, tuple):
            sexes.append((ledger.one, carried_on(given, ages)))
        elif sexes and settings.offsets != "none":
            sexes.append((sexes[0][0].times_exp(ledger.enter("natural_mortality.male", given)), sexes[0][1]))
        else:
            sexes.append((ledger.enter(f"natural_mortality.{sex}", given), np.ones(ages)))
    return sexes


def _growth(settings: AgeStructuredSettings, ledger: Ledger) -> list[list[Value]]:
    sexes: list[dict[str, Value]] = []
    common = [name for name in SexGrowth.model_fields if name not in PARAMETERS]
    for sex in ("female", "male")[: settings.sexes]:
        own: dict[str, Value] = {}
        for name in (*common, *FORMS[settings.growth.form].parameters):
            given = getattr(getattr(settings.growth, sex), name)
            value = ZERO if given is None else ledger.enter(f"growth.{sex}.{name}", given)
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
