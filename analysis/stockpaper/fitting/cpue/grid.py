"""The one set of conditions, the same in every year, over which an index averages a model's predictions."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from math import prod

import numpy as np
import pandas as pd

from stockpaper.errors import InputError
from stockpaper.fitting.cpue.design import Frame, combinations
from stockpaper.fitting.cpue.estimates import Estimates
from stockpaper.fitting.cpue.places import fished_areas
from stockpaper.fitting.cpue.sample import Sample
from stockpaper.inputs.findings import spans
from stockpaper.inputs.records.table import YEAR
from stockpaper.inputs.records.values import level_key
from stockpaper.inputs.settings.cpue import Standardise
from stockpaper.inputs.settings.errors import suggest
from stockpaper.inputs.tables.vocabulary import name_key

_MOST_PREDICTIONS = 20_000_000
_OTHERS = (2_000, 200_000)
"""Limits on the sample of combinations of the factors that the year does not interact with."""


@dataclass(frozen=True, eq=False)
class Cells:
    frame: dict[str, np.ndarray]
    weights: np.ndarray

    def crossed(self, other: "Cells") -> "Cells":
        own, others = (index.ravel() for index in np.indices((len(self.weights), len(other.weights))))
        return self.at(own).beside(other.at(others))

    def at(self, places: np.ndarray) -> "Cells":
        return Cells({name: codes[places] for name, codes in self.frame.items()}, self.weights[places])

    def beside(self, other: "Cells") -> "Cells":
        return Cells(self.frame | other.frame, self.weights * other.weights)


@dataclass(frozen=True, eq=False)
class Grid:
    """Every year has each of `yearly` with each of `others`. No term joins the two, so their effects add."""

    years: np.ndarray
    """Their codes, in the order of time."""
    yearly: Cells
    others: Cells
    base: dict[str, float]
    """A value of each variable: the first level, or the number at which it is held."""
    held: dict[str, float]
    """By column."""
    level_weights: dict[str, np.ndarray]
    warnings: list[str] = field(default_factory=list)

    def frame(self, cells: Cells) -> Frame:
        return {name: np.full(len(cells.weights), value) for name, value in self.base.items()} | cells.frame


def make_grid(sample: Sample, estimates: Estimates, model: Standardise) -> Grid:
    terms = [term for part in estimates.parts for term in part.design.terms]
    factors = {
        term: [name for name in term if name != YEAR and sample.variables[name].levels] for term in terms
    }
    tied = [
        [name for term in part.design.involved(direction) for name in factors[term]]
        for part in estimates.parts
        for direction in part.null.T
        if not any(YEAR in term for term in part.design.involved(direction))
    ]
    interacting = [names for term, names in factors.items() if YEAR in term and names]
    with_year = {name for names in interacting for name in names}
    weights, warnings = _level_weights(sample, model, with_year)
    yearly, others = Cells({}, np.ones(1)), []
    for names in _blocks([*factors.values(), *tied]):
        cells = _observed(sample.frame, names, weights)
        if with_year & {*names}:
            yearly = yearly.crossed(cells)
        else:
            others.append(cells)
    years = np.argsort([int(level) for level in sample.variables[YEAR].levels or ()])
    for names in interacting:
        years, yearly = _without_empty(sample, model, names, years, yearly, warnings)
    held = _held(sample, model)
    one = sample.records.take(np.zeros(1, int))
    base = {
        name: 0 if each.levels else each.argument.numbers(one, held)[0]
        for name, each in sample.variables.items()
    }
    if odd := [name for name, value in base.items() if not np.isfinite(value)]:
        raise InputError(
            f"{odd[0]} has no finite value where the index holds its column. Set another in `at`."
        )
    size = int(np.clip(_MOST_PREDICTIONS // (len(years) * len(yearly.weights)), *_OTHERS))
    return Grid(years, yearly, _crossed(others, size), base, held, weights, warnings)


def _blocks(links: Iterable[Sequence[str]]) -> list[list[str]]:
    """Factors that interact, or are nested, take only the combinations that occur."""
    blocks: list[set[str]] = []
    for link in filter(None, map(set, links)):
        joined = link.union(*(block for block in blocks if block & link))
        blocks = [block for block in blocks if not block & link] + [joined]
    return sorted(map(sorted, blocks))


def _observed(frame: Frame, names: list[str], weights: dict[str, np.ndarray]) -> Cells:
    codes = dict(zip(names, combinations(frame, names)[0].T, strict=True))
    each = np.ones(len(codes[names[0]]))
    for name in (name for name in names if name in weights):
        each *= (weights[name] / np.bincount(codes[name]))[codes[name]]
    return Cells(codes, each).at(np.flatnonzero(each))


def _crossed(blocks: list[Cells], size: int) -> Cells:
    """All their combinations; or, if those are too many, a fixed sample in which each block is balanced."""
    cells = Cells({}, np.ones(1))
    if prod(len(block.weights) for block in blocks) <= size:
        for block in blocks:
            cells = cells.crossed(block)
        return cells
    size, generator = max(size, *(len(block.weights) for block in blocks)), np.random.default_rng(0)
    for block in blocks:
        places = generator.permutation(np.arange(size) % len(block.weights))
        cells = cells.beside(Cells(block.frame, block.weights / np.bincount(places)).at(places))
    return cells


def _level_weights(
    sample: Sample, model: Standardise, with_year: set[str]
) -> tuple[dict[str, np.ndarray], list[str]]:
    factors = {
        name_key(name): name for name, each in sample.variables.items() if each.levels and name != YEAR
    }
    weights = {}
    for given, choice in model.weights.items():
        if (name := factors.get(name_key(given))) is None:
            mend = suggest(given, factors.values(), "factors")
            raise InputError(f"`weights` names {given!r}, which is no factor of the formula. {mend}")
        variable = sample.variables[name]
        levels = variable.levels or ()
        if isinstance(choice, str):
            equal = choice == "equal"
            weights[name] = (
                np.ones(len(levels)) if equal else fished_areas(sample.records, sample.frame[name], model)
            )
            continue
        if variable.private:
            raise InputError(
                f"`weights` cannot name the levels of {name}, since they are printed in the paper."
            )
        keys = {level_key(level): weight for level, weight in choice.items()}
        if absent := [level for level in levels if level_key(level) not in keys]:
            raise InputError(
                f"`weights` has none for {name} {', '.join(absent[:8])}. Give each a weight, or 0."
            )
        known = {*map(level_key, levels)}
        if unfished := [
            level for level, weight in choice.items() if weight and level_key(level) not in known
        ]:
            raise InputError(
                f"{sample.records.name} has no rows to use in {name} {', '.join(unfished[:8])}, which has a "
                "weight, so it has no estimate. Give it the weight 0, or merge it with a neighbour."
            )
        weights[name] = np.array([keys[level_key(level)] for level in levels])
        if not weights[name].any():
            raise InputError(f"The `weights` of {name} are all 0. Give some level a weight.")
    unstated = [
        name
        for name in sorted(with_year - weights.keys())
        if sample.records.meaning(name) not in ("month", "quarter")
    ]
    weights |= {
        name: np.ones(len(sample.variables[name].levels or ())) for name in with_year - weights.keys()
    }
    return weights, [
        f"The year interacts with {name}, whose levels count equally in the index. If they are areas of "
        "different sizes, give `weights`."
        for name in unstated
    ]


def _without_empty(
    sample: Sample, model: Standardise, names: list[str], years: np.ndarray, cells: Cells, warnings: list[str]
) -> tuple[np.ndarray, Cells]:
    """The years and the cells, once those with no rows in a term of the year with `names` are dealt with."""
    seen = pd.MultiIndex.from_arrays(combinations(sample.frame, [YEAR, *names])[0].T)
    wanted = Cells({YEAR: years}, np.ones(len(years))).crossed(cells).frame
    empty = ~pd.MultiIndex.from_arrays([wanted[name] for name in (YEAR, *names)]).isin(seen).reshape(
        len(years), -1
    )
    if not empty.any():
        return years, cells
    calendar = np.array(sample.variables[YEAR].levels, int)[years]

    def cell(at: int) -> str:
        return sample.cell(names, np.array([cells.frame[name][at] for name in names]))

    lacking = np.flatnonzero(empty.any(axis=0))
    first = (
        f"{sample.records.name} has no rows of {cell(lacking[0])} in {spans(calendar[empty[:, lacking[0]]])}"
    )
    if model.empty_cells == "skip_years" and (~empty.any(axis=1)).sum() > 1:
        warnings.append(f"The index leaves out {spans(calendar[empty.any(axis=1)])}, for an empty cell.")
        return years[~empty.any(axis=1)], cells
    if model.empty_cells == "skip_levels" and not empty.any(axis=0).all():
        named = list(dict.fromkeys(map(cell, lacking.tolist())))
        more = f" and {len(named) - 8} more" * (len(named) > 8)
        warnings.append(
            f"The index leaves out {', '.join(named[:8])}{more}, which some years have no rows of."
        )
        return years, cells.at(np.flatnonzero(~empty.any(axis=0)))
    skip = "; or set `empty_cells` to skip_years or skip_levels" * (model.empty_cells == "refuse")
    raise InputError(
        f"{first}, and the year interacts with it, so that empty cell has no estimate. Merge levels, or take "
        f"the interaction out{skip}."
    )


def _held(sample: Sample, model: Standardise) -> dict[str, float]:
    """Zero suits a column that is centred, or an amount that may be none; but not one that is far from it."""
    records = sample.records
    columns = [
        name for each in sample.variables.values() if not each.levels for name in each.argument.columns
    ]
    held = {}
    for name in columns:
        if isinstance(values := records.values(name), pd.Categorical):
            raise InputError(
                f"The formula makes a number of {name}, which holds names. Put that term in C()."
            )
        low, high = np.nanquantile(values, [0.005, 0.995])
        is_logged = any(
            name in each.argument.columns and "log" in each.argument.text.replace(name, "")
            for each in sample.variables.values()
        )
        near = low - 0.01 * (high - low) <= 0 <= high + 0.01 * (high - low) and not (
            is_logged and values.all()
        )
        held[records.meaning(name)] = 0.0 if near else float(f"{np.nanmean(values):.4g}")
    for name, value in model.at.items():
        if records.meaning(name) not in held:
            mend = suggest(name, held, "numeric columns of the formula")
            raise InputError(f"`at` names {name!r}, which the formula does not use as a number. {mend}")
        values = records.numbers(name)
        if records.meaning(name) == "lon":
            value -= 360 * round((value - np.nanmedian(values)) / 360)
        if not np.nanmin(values) <= value <= np.nanmax(values):
            records.warn(
                f"`at` holds {name} at {value:g}, beyond its values, so the index is an extrapolation."
            )
        held[records.meaning(name)] = value
    return held
