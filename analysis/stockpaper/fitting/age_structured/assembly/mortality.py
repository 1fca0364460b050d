"""Natural mortality, as levels that multiply a schedule at knots, and the knots' weights at each age."""

import numpy as np

from stockpaper.fitting.age_structured.assembly.ledger import ZERO, Ledger, Value
from stockpaper.fitting.age_structured.assembly.padding import carried_on
from stockpaper.fitting.age_structured.assembly.places import frame, timings
from stockpaper.inputs.settings.age_structured import AgeStructuredSettings


def levels(settings: AgeStructuredSettings, ledger: Ledger, year: int) -> list[list[Value]]:
    """By sex and breakpoint. Under `male_and_old`, each later one is the log of its ratio to the one
    before."""
    section = settings.mortality
    points = {"": section} | {
        f".breakpoints.{age}": each for age, each in sorted(section.breakpoints.items())
    }
    sexes: list[list[Value]] = []
    for sex in ("female", "male")[: settings.sexes]:
        own: list[Value] = []
        for number, (path, point) in enumerate(points.items()):
            given = getattr(point, sex)
            if isinstance(given, tuple):
                own.append(ledger.one)
                continue
            value = ZERO if given is None else ledger.at(f"natural_mortality{path}.{sex}", given, year)
            if own and settings.offsets == "male_and_old":
                value = own[-1].times_exp(value)
            elif sexes and (given is None or settings.offsets != "none"):
                value = sexes[0][number].times_exp(value)
            own.append(value)
        sexes.append(own)
    return sexes


def schedule(settings: AgeStructuredSettings) -> np.ndarray:
    """(sex, knot). Males that are given relative to the females, or not at all, have the females'."""
    section, sexes = settings.mortality, []
    knots = 1 + len(section.breakpoints or range(settings.max_age))
    for given in (section.female, section.male)[: settings.sexes]:
        if isinstance(given, tuple):
            sexes.append(carried_on(given, knots))
        else:
            sexes.append(
                sexes[0] if sexes and (given is None or settings.offsets != "none") else np.ones(knots)
            )
    return np.array(sexes)


def shape(settings: AgeStructuredSettings) -> np.ndarray | None:
    """(season, arrival, knot, age), at the start of each season. Stock Synthesis has its own rules for the
    seasons before that of settlement, and leaves the age at settlement out."""
    section, ages = settings.mortality, np.arange(settings.max_age + 1)
    if not (section.breakpoints or section.interpolated):
        return None
    knots, made = [section.until_age, *sorted(section.breakpoints)], []
    for season, start in enumerate(settings.calendar.starts):
        for (month, _), arrival in zip(timings(settings), frame(settings).arrivals, strict=True):
            since, early = start - (month - 1) / 12, season < arrival.season
            if section.breakpoints:
                weights = np.array([np.interp(ages + since, knots, unit) for unit in np.eye(len(knots))])
            else:
                ahead = (since + early) * (ages < ages[-1])
                weights = np.diag(1 - ahead) + np.diag(ahead[:-1], -1)
            made.append(weights[:, np.maximum(ages, early)])
    return np.reshape(made, (len(settings.seasons), -1, *made[0].shape))
