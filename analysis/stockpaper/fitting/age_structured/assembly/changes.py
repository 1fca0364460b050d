"""The blocks, links and yearly deviations of the parameters that change through time."""

from typing import Any

import numpy as np

from stockpaper.fitting.age_structured.assembly.ledger import ZERO, Free, Ledger
from stockpaper.inputs.settings.age_parameters import Blocked
from stockpaper.models.age_structured.changes import ADD, BOUNDED, LOGISTIC, MULTIPLY
from stockpaper.models.age_structured.structure import Changes, Links, Walks

_EFFECTS = {"multiply": MULTIPLY, "bounded": BOUNDED, "bounded_walk": BOUNDED, "logistic": LOGISTIC}
_BOUND = 10.0
"""Of a deviation, in standard deviations."""


def changes(ledger: Ledger) -> Changes | None:
    """For every parameter that `Ledger.at` has been asked for, so this comes after all the rest."""
    if not (varying := ledger.varying):
        return None
    blocked = [
        [ledger.in_block(name, each, year) for year in ledger.timeline] for name, each in varying.items()
    ]
    low, high = (
        np.array([[getattr(each, end) or 0.0] for each in varying.values()]) for end in ("min", "max")
    )
    linked, walking = (
        any(getattr(each, part) for each in varying.values()) for part in ("link", "deviations")
    )
    links, walks = _links(ledger, varying) if linked else None, _walks(ledger, varying) if walking else None
    return Changes(ledger.slots(blocked), low, high, links, walks)


def _pair(ledger: Ledger, path: str, section: Any, names: tuple[str, str]) -> list[Any]:
    return [ledger.enter(f"{path}.{name}", getattr(section, name)) if section else ZERO for name in names]


def _effects(sections: list[Any]) -> np.ndarray:
    return np.array([[_EFFECTS.get(section and section.effect, ADD)] for section in sections])


def _links(ledger: Ledger, varying: dict[str, Blocked]) -> Links:
    pairs = [_pair(ledger, f"{name}.link", each.link, ("slope", "centre")) for name, each in varying.items()]
    variable = [[ledger.driver(each, year) for year in ledger.timeline] for each in varying.values()]
    return Links(ledger.slots(pairs), np.array(variable), _effects([each.link for each in varying.values()]))


def _walks(ledger: Ledger, varying: dict[str, Blocked]) -> Walks:
    calendar, walks = np.array(ledger.timeline), [each.deviations for each in varying.values()]
    places = np.full((len(walks), len(calendar)), ledger.zero)
    read_from = np.tile(np.arange(len(calendar)), (len(walks), 1))
    for row, (name, walk) in enumerate(zip(varying, walks, strict=True)):
        if walk is None or not (span := walk.span(ledger.years)):
            continue
        for year in span:
            key = f"{name}.deviations.{year}"
            places[row, year - calendar[0]] = place = ledger.hold(key, walk.values.get(year, 0.0))
            if walk.phase > 0:
                ledger.release(Free(key, place, -_BOUND, _BOUND, walk.phase))
        if walk.carry_on:
            read_from[row] = np.minimum(read_from[row], span[-1] - calendar[0])

    def having(key: str, *choices: str) -> np.ndarray:
        return np.array([float(walk is not None and getattr(walk, key) in choices) for walk in walks])

    names = ("sd", "autocorrelation")
    pairs = [
        _pair(ledger, f"{name}.deviations", walk, names) for name, walk in zip(varying, walks, strict=True)
    ]
    reverting, with_log_sd = (
        having("effect", "reverting_walk", "bounded_walk"),
        having("penalty", "with_log_sd"),
    )
    return Walks(
        places=places,
        inside=1.0 * (places != ledger.zero),
        read_from=read_from,
        parameters=ledger.slots(pairs),
        effect=_effects(walks),
        kept=having("effect", "walk"),
        reverting=reverting,
        correlated=np.maximum(reverting, with_log_sd),
        with_log_sd=with_log_sd,
        unit_variance=having("penalty", "unit_variance"),
        weight=float(ledger.settings.lambdas.parameter_deviations),
    )
