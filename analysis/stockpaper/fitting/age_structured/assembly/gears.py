"""Selectivity curves, the distinct gears that they make, and the periods between their time blocks."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from stockpaper.fitting.age_structured.assembly.ledger import Ledger, Value
from stockpaper.fitting.age_structured.assembly.life import midpoints
from stockpaper.forms.selectivity import FORMS, Axis
from stockpaper.inputs.settings.age_parameters import Blocked, calendar_year, full_parameters
from stockpaper.inputs.settings.age_selectivity import Flat, Mirror
from stockpaper.inputs.settings.age_structured import AgeStructuredSettings, lower_edges
from stockpaper.models.age_structured.structure import Basis, Curves


@dataclass(frozen=True, eq=False)
class Gears:
    at_length: Basis
    at_age: Basis
    of: dict[str, int]
    """The gear of each fleet or index that has a selectivity."""
    periods: list[range]


def gears(settings: AgeStructuredSettings, ledger: Ledger, years: range, first_length: float) -> Gears:
    """`first_length` is the lower edge of the length data's first bin."""
    edges, ages = np.array(lower_edges(settings.length_bins), float), np.arange(settings.max_age + 1.0)
    sampled = min(int(np.searchsorted(edges, first_length - 1e-9)), len(edges) - 1)
    axes = (
        Axis("length_selectivity", edges, midpoints(edges), sampled),
        Axis("age_selectivity", ages, ages, 0),
    )
    periods, names = _periods(settings, years), {**settings.length_selectivity, **settings.age_selectivity}
    distinct: dict[tuple[Any, ...], int] = {}
    of = {}
    for name in names:
        pair = tuple(_resolve(getattr(settings, axis.key), name, axis) for axis in axes)
        of[name] = distinct.setdefault(pair, len(distinct))
    at_length, at_age = (
        _basis(settings, ledger, axis, [pair[number] for pair in distinct], periods)
        for number, axis in enumerate(axes)
    )
    return Gears(at_length, at_age, of, periods)


def _periods(settings: AgeStructuredSettings, years: range) -> list[range]:
    changes = {years.start, years.stop}
    for _, parameter in full_parameters({"0": settings.length_selectivity, "1": settings.age_selectivity}):
        for block in parameter.blocks.values() if isinstance(parameter, Blocked) else ():
            ends = calendar_year(block.first_year, years), calendar_year(block.last_year, years) + 1
            changes |= {int(year) for year in ends if year in years}
    return [range(*ends) for ends in pairwise(sorted(changes))]


def _resolve(curves: Mapping[str, Any], name: str, axis: Axis) -> tuple[str | None, bytes]:
    """The curve at the end of any mirrors, or None for a flat one, and the bins that it covers."""
    mask, curve = axis.inside(None, None), curves.get(name)
    while isinstance(curve, Mirror):
        mask &= axis.inside(curve.first, curve.last)
        name, curve = curve.of, curves[curve.of]
    if isinstance(curve, Flat):
        mask &= axis.inside(curve.first, curve.last)
    return name if curve is not None and curve.form in FORMS else None, mask.tobytes()


def _basis(
    settings: AgeStructuredSettings,
    ledger: Ledger,
    axis: Axis,
    chosen: list[tuple[str | None, bytes]],
    periods: list[range],
) -> Basis:
    curves, forms = getattr(settings, axis.key), {}
    order: list[str | None] = [None]
    for form in sorted(FORMS):
        if names := [name for name, curve in curves.items() if curve.form == form]:
            order += names
            values = [
                [_parameters(ledger, f"{axis.key}.{name}", curves[name], period, periods) for name in names]
                for period in periods
            ]
            arrays = zip(*(FORMS[form].arrays(curves[name], axis) for name in names), strict=True)
            forms[form] = Curves(ledger.slots(values), *(np.array(rows, float)[:, None] for rows in arrays))
    masks = np.array([np.frombuffer(mask, bool) for _, mask in chosen], float)
    return Basis(forms, np.array([order.index(name) for name, _ in chosen]), masks)


def _parameters(
    ledger: Ledger, path: str, curve: Any, period: range, periods: list[range]
) -> list[list[Value]]:
    """By sex, in the order that the form's function takes them."""
    years, offsets = range(periods[0].start, periods[-1].stop), getattr(curve, "offsets", None)
    form = FORMS[curve.form]
    own = dict.fromkeys(form.arguments, ledger.one)
    for name, term in form.parameters.items():
        given = term.idle if getattr(curve, name) is None else getattr(curve, name)
        own[name] = _in_year(ledger, f"{path}.{name}", given, period.start, years)
    for name, (switch, origin) in form.measured_from.items():
        if getattr(curve, switch):
            own[name] += own[origin]
    other = dict(own)
    for name, given in vars(offsets).items() if offsets else ():
        if name != "sex":
            value = _in_year(ledger, f"{path}.offsets.{name}", given, period.start, years)
            other[name] = value if name == "scale" else own[name] + value
    sexes = ("female", "male")[: ledger.settings.sexes]
    return [list((other if offsets and offsets.sex == sex else own).values()) for sex in sexes]


def _in_year(ledger: Ledger, name: str, parameter: float | Blocked | None, year: int, years: range) -> Value:
    found = base = running = ledger.enter(name, parameter)
    if not isinstance(parameter, Blocked):
        return found
    blocks = sorted(parameter.blocks.items(), key=lambda item: calendar_year(item[1].first_year, years))
    for label, block in blocks:
        value = ledger.enter(f"{name}.blocks.{label}", block)
        running += value
        if calendar_year(block.first_year, years) <= year <= calendar_year(block.last_year, years):
            effects = {"replace": value, "add": base + value, "multiply": base.times_exp(value)}
            found = effects.get(parameter.block_effect, running)
    return found
