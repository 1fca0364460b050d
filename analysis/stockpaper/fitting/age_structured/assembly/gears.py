"""Selectivity curves, the distinct gears that they make, and the periods between their changes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from stockpaper.fitting.age_structured.assembly.ledger import ZERO, Ledger, Value
from stockpaper.fitting.age_structured.assembly.life import midpoints, weights_change
from stockpaper.fitting.age_structured.assembly.padding import padded
from stockpaper.forms import retention
from stockpaper.forms.selectivity import FORMS, Axis
from stockpaper.inputs.settings.age_discards import Retention
from stockpaper.inputs.settings.age_parameters import changes, full_parameters
from stockpaper.inputs.settings.age_selectivity import Flat, Mirror
from stockpaper.inputs.settings.age_structured import AgeStructuredSettings, lower_edges
from stockpaper.models.age_structured.structure import Basis, Curves, DogLegs, Fates

_FATES = {"whole": (1, 0, 0), "retained": (0, 1, 0), "discarded": (1, -1, 0), "dead": (0, 1, 1)}
"""The parts of a catch, as `Fates.weights`."""
_DOG_LEG = ("position", "at_first", "at_position", "at_last")


@dataclass(frozen=True, eq=False)
class Gears:
    at_length: Basis
    at_age: Basis
    of: dict[str, int]
    """The first gear of each fleet or index that has a selectivity."""
    periods: list[range]
    by_period: dict[tuple[str, str], np.ndarray] = field(default_factory=dict)
    """By fleet or index and part of the catch, its gear in each period."""
    fates: dict[tuple[str, str], tuple[str, np.ndarray]] = field(default_factory=dict)
    """By fleet and `retention` or `discard_mortality`: its basis, and its curve's number in each period."""

    @property
    def period_of(self) -> np.ndarray:
        """By year."""
        return np.repeat(np.arange(len(self.periods)), [len(period) for period in self.periods])


class _Half(NamedTuple):
    """A gear at length, or at age."""

    curve: int
    mask: bytes
    dog_leg: tuple[str, bytes, tuple[Value, ...]] | None
    """The sex that is bent, the curve's own mask, and the parameters."""
    fate: tuple[int, int, str] = (0, 0, "whole")


class _Curves:
    """All the curves at length, or at age, each numbered once for every different set of its parameters."""

    def __init__(self, ledger: Ledger, axis: Axis, periods: list[range]) -> None:
        self.ledger, self.axis, self.periods = ledger, axis, periods
        self.forms: dict[str, Curves] = {}
        self.numbers: dict[tuple[str, str], list[int]] = {}
        """By form and name, for each period."""
        self.selectivity: Mapping[str, Any] = getattr(ledger.settings, axis.key)
        kept = {
            name: each
            for name, each in ledger.settings.retention.items()
            if isinstance(each, Retention) and axis.key.startswith(each.basis)
        }
        named: dict[str, dict[str, Any]] = {
            "retention": kept,
            "discard_mortality": {name: each for name, each in kept.items() if each.discard_mortality},
        }
        for name, curve in self.selectivity.items():
            named.setdefault(curve.form, {})[name] = curve
        self._count = 1
        for form in sorted(FORMS | retention.FORMS):
            if curves := named.get(form):
                self._add(form, curves)

    def _add(self, form: str, curves: dict[str, Any]) -> None:
        table, distinct = [], []
        longest = max(len(getattr(curve, "values", ())) for curve in curves.values())
        for column, (name, curve) in enumerate(curves.items()):
            read = _FATE_READERS.get(form, partial(_parameters, longest=longest))
            path = f"{self.axis.key if form in FORMS else 'retention'}.{name}"
            table.append([read(self.ledger, path, curve, period.start) for period in self.periods])
            firsts = [table[-1].index(values) for values in table[-1]]
            self.numbers[form, name] = [self._count + sorted(set(firsts)).index(first) for first in firsts]
            distinct += [(first, column) for first in sorted(set(firsts))]
            self._count += len(set(firsts))
        arrays = zip(
            *((FORMS | retention.FORMS)[form].arrays(each, self.axis) for each in curves.values()),
            strict=True,
        )
        slots = self.ledger.slots(list(zip(*table, strict=True)))
        positions, factor, floor, constants = map(_stacked, arrays)
        self.forms[form] = Curves(slots, positions, factor, floor, constants, np.array(distinct).T)

    def halves(self, name: str) -> list[_Half]:
        """By period. The curve is the one at the end of any mirrors."""
        axis, curve = self.axis, self.selectivity.get(name)
        mask = own = axis.inside(None, None)
        while isinstance(curve, Mirror):
            mask = mask & axis.inside(curve.first, curve.last)
            name, curve = curve.of, self.selectivity[curve.of]
        if isinstance(curve, Flat):
            own = axis.inside(curve.first, curve.last)
        numbers = self.numbers.get((getattr(curve, "form", ""), name), [0] * len(self.periods))

        def dog_leg(year: int) -> Any:
            if not (leg := getattr(curve, "dog_leg", None)):
                return None
            path = f"{axis.key}.{name}.dog_leg"
            values = (_value(self.ledger, f"{path}.{key}", getattr(leg, key), year) for key in _DOG_LEG)
            return leg.sex, own.tobytes(), tuple(values)

        pairs = zip(numbers, self.periods, strict=True)
        return [_Half(number, (mask & own).tobytes(), dog_leg(period.start)) for number, period in pairs]

    def fates(self, name: str) -> dict[str, list[int]]:
        """By period, the numbers of the fleet's retention and discard mortality, if it has them here."""
        given = self.ledger.settings.retention.get(name)
        forms = list(retention.FORMS)[: 1 if getattr(given, "all_discards_die", False) else 2]
        owner = getattr(given, "of", name)
        return {form: self.numbers[form, owner] for form in forms if (form, owner) in self.numbers}

    def of_part(self, name: str, halves: list[_Half], part: str) -> list[_Half]:
        fates = self.fates(name)
        if not fates or part == "whole" or (part == "dead" and "discard_mortality" not in fates):
            return halves
        curves = zip(
            halves, fates["retention"], fates.get("discard_mortality", [0] * len(halves)), strict=True
        )
        return [half._replace(fate=(kept, dying * (part == "dead"), part)) for half, kept, dying in curves]

    def basis(self, halves: list[_Half]) -> Basis:
        def masks(each: Any) -> np.ndarray:
            return np.array([np.frombuffer(mask, bool) for mask in each], float)

        made = Basis(
            self.forms, np.array([half.curve for half in halves]), masks(half.mask for half in halves)
        )
        if any(half.dog_leg for half in halves):
            whole = self.axis.inside(None, None).tobytes()
            sexes, own, values = zip(
                *(half.dog_leg or ("", whole, (ZERO,) * 4) for half in halves), strict=True
            )
            bent = 1.0 * (np.array(sexes)[:, None] == ["female", "male"])
            made = made._replace(
                dog_legs=DogLegs(self.ledger.slots(values), bent, self.axis.positions, masks(own))
            )
        if any(half.fate[0] for half in halves):
            *curves, parts = zip(*(half.fate for half in halves), strict=True)
            made = made._replace(
                fates=Fates(np.array(curves), np.array([_FATES[part] for part in parts], float).T)
            )
        return made


def gears(settings: AgeStructuredSettings, ledger: Ledger, years: range, first_length: float) -> Gears:
    """`first_length` is the lower edge of the length data's first bin."""
    edges, ages = np.array(lower_edges(settings.length_bins), float), np.arange(settings.max_age + 1.0)
    sampled = min(int(np.searchsorted(edges, first_length - 1e-9)), len(edges) - 1)
    axes = (
        Axis("length_selectivity", edges, midpoints(edges), sampled),
        Axis("age_selectivity", ages, ages, 0),
    )
    periods, names = (
        _periods(settings, ledger, years),
        {**settings.length_selectivity, **settings.age_selectivity},
    )
    tables = [_Curves(ledger, axis, periods) for axis in axes]
    distinct: dict[tuple[Any, ...], int] = {}
    by_period: dict[Any, Any] = {}
    fates: dict[Any, Any] = {}
    for name in names:
        own = [table.halves(name) for table in tables]
        owner = name if settings.weights_at_age else None  # each has weights of its own
        for part in _FATES:
            pairs = zip(
                *(table.of_part(name, halves, part) for table, halves in zip(tables, own, strict=True)),
                strict=True,
            )
            by_period[name, part] = np.array(
                [distinct.setdefault((*pair, owner), len(distinct)) for pair in pairs]
            )
        for basis, table in zip(("length", "age"), tables, strict=True):
            fates |= {(name, form): (basis, np.array(numbers)) for form, numbers in table.fates(name).items()}
    at_length, at_age = (
        table.basis([gear[number] for gear in distinct]) for number, table in enumerate(tables)
    )
    return Gears(
        at_length,
        at_age,
        {name: int(by_period[name, "whole"][0]) for name in names},
        periods,
        by_period,
        fates,
    )


def _periods(settings: AgeStructuredSettings, ledger: Ledger, years: range) -> list[range]:
    """Where weights change, each year is one."""
    starts = set(years if weights_change(settings) else years[:1])
    sections = {"0": settings.length_selectivity, "1": settings.age_selectivity, "2": settings.retention}
    for _, parameter in full_parameters(sections):
        if changes(parameter):
            states = [ledger.state(parameter, year) for year in years]
            starts |= {
                year for year, (old, new) in zip(years[1:], pairwise(states), strict=True) if old != new
            }
    return [range(*ends) for ends in pairwise([*sorted(starts), years.stop])]


def _stacked(rows: tuple[Any, ...]) -> np.ndarray:
    """(curve, 1, ...)"""
    arrays = [np.atleast_1d(np.asarray(row, float)) for row in rows]
    longest = max(map(len, arrays))
    return np.array([padded(array, longest) if len(array) else array for array in arrays])[:, None]


def _value(ledger: Ledger, name: str, parameter: Any, year: int) -> Value:
    """Blocks alone need no yearly values."""
    only_blocks = changes(parameter) and not (parameter.link or parameter.deviations)
    return (ledger.in_block if only_blocks else ledger.at)(name, parameter, year)


def _parameters(ledger: Ledger, path: str, curve: Any, year: int, longest: int) -> list[list[Value]]:
    """By sex, in the order that the form's function takes them. `longest` is the most `values` of any
    curve."""
    form, offsets = FORMS[curve.form], getattr(curve, "offsets", None)
    own = dict.fromkeys(form.arguments, ledger.one)
    for name, term in form.parameters.items():
        given = term.idle if getattr(curve, name) is None else getattr(curve, name)
        own[name] = _value(ledger, f"{path}.{name}", given, year)
    for name, (switch, origin) in form.measured_from.items():
        if getattr(curve, switch):
            own[name] += own[origin]
    other = dict(own)
    for name, given in vars(offsets).items() if offsets else ():
        if name != "sex":
            value = _value(ledger, f"{path}.offsets.{name}", given, year)
            other[name] = value if name == "scale" else own[name] + value
    listed = sorted(curve.values.items()) if form.values else []
    values = [_value(ledger, f"{path}.values.{at}", given, year) for at, given in listed]
    values += [ZERO] * (longest - len(values))
    sexes = ("female", "male")[: ledger.settings.sexes]
    return [[*(other if offsets and offsets.sex == sex else own).values(), *values] for sex in sexes]


def _logistic(ledger: Ledger, path: str, section: Any, year: int, *further: str) -> list[list[Value]]:
    """By sex: the inflection, the width and any `further` parameters."""
    keys = ("inflection", "male_offset", "width", *further)
    inflection, offset, *rest = (_value(ledger, f"{path}.{key}", getattr(section, key), year) for key in keys)
    return [[inflection, *rest], [inflection + offset, *rest]][: ledger.settings.sexes]


def _retention(ledger: Ledger, path: str, curve: Retention, year: int) -> list[list[Value]]:
    rising = _logistic(ledger, path, curve, year, "height")
    falling = (
        _logistic(ledger, f"{path}.descent", curve.descent, year)
        if curve.descent
        else [[ZERO, ledger.one]] * 2
    )
    return [up + down for up, down in zip(rising, falling, strict=False)]


def _discard_mortality(ledger: Ledger, path: str, curve: Retention, year: int) -> list[list[Value]]:
    return _logistic(ledger, f"{path}.discard_mortality", curve.discard_mortality, year, "level")


_FATE_READERS: dict[str, Callable[..., list[list[Value]]]] = {
    "retention": _retention,
    "discard_mortality": _discard_mortality,
}
