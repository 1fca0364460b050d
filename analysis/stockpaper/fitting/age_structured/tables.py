"""Tidy tables of the fits to the data, and of the biology and selectivity behind them."""

from collections.abc import Iterator

import jax
import numpy as np
import pandas as pd

from stockpaper.fitting.age_structured.assembly.life import midpoints
from stockpaper.fitting.age_structured.assembly.problem import SIZE_FREQUENCY, Problem
from stockpaper.fitting.age_structured.place_tables import place_tables
from stockpaper.fitting.age_structured.programs import Expansion
from stockpaper.forms.likelihoods import COMPOSITIONS
from stockpaper.inputs.settings.age_selectivity import Mirror
from stockpaper.models.age_structured.objective import State
from stockpaper.models.age_structured.structure import Compositions

_MEANS = {
    "size_at_age": ("mean_length", ("year", "fleet", "sample", "sex", "age", "sample_size", "used")),
    "discard": ("value", ("year", "season", "fleet", "units", "used")),
    "mean_size": ("value", ("year", "season", "fleet", "measure", "partition", "used")),
}
"""By component, the column that is observed and those that describe it."""
_INDEX_TYPES = {"year": "int64", "index": "str", "used": "bool", "season": "int64", "normal": "bool"}
_INDEX_COLUMNS = (
    *("year", "index", "observed", "se_log", "expected", "residual", "used", "catchability"),
    *("season", "time", "normal"),
)


def index_fit(problem: Problem, found: Expansion) -> pd.DataFrame:
    if "index" not in problem.rows:
        return pd.DataFrame({name: pd.Series(dtype=_INDEX_TYPES.get(name, float)) for name in _INDEX_COLUMNS})
    rows, fit = problem.rows["index"], found.state.predictions["index"]
    expected, se, ln_q = (
        np.asarray(values)[: len(rows["year"])] for values in (fit.expected, fit.se, fit.ln_q)
    )
    se, normal, observed = np.where(rows["has_se"], se, np.nan), rows["normal"], rows["value"]
    residual = np.where(normal, observed - expected, np.log(np.where(normal, 1, observed / expected)))
    values = (rows["year"], rows["index"], observed, se, expected, residual, rows["used"])
    further = (np.where(normal, ln_q, np.exp(ln_q)), rows["season"], rows["time"], normal)
    return pd.DataFrame(dict(zip(_INDEX_COLUMNS, values + further, strict=True)))


def details(problem: Problem, found: Expansion, theta: np.ndarray | None = None) -> dict[str, pd.DataFrame]:
    """The tables that a summary leaves out, but for those of `scenarios`. `theta` gives any dispersions."""
    state, model = jax.tree.map(np.asarray, found.state), problem.model
    theta = problem.ledger.theta({}) if theta is None else theta
    tables = (
        _biology(problem, state)
        | {"selectivity": _selectivity(problem, state)}
        | place_tables(problem, state)
    )
    for kind, arrays in (("length", model.lengths), ("age", model.ages)):
        if arrays is not None:
            tables[f"{kind}_fit"] = _composition_fit(problem, kind, arrays, state, theta)
    if model.size_frequencies:
        methods = [_size_fit(problem, *method, state, theta) for method in enumerate(model.size_frequencies)]
        tables["size_fit"] = pd.concat(methods, ignore_index=True)
    for component, (observed, names) in _MEANS.items():
        if rows := problem.rows.get(component):
            fit, count = state.predictions[component], len(rows["year"])
            values = {"observed": rows[observed], "expected": fit.expected[:count], "se": fit.se[:count]}
            tables[f"{component}_fit"] = pd.DataFrame({name: rows[name] for name in names} | values)
    if state.yearly is not None:
        years, varying = np.array(problem.years), np.array(list(problem.ledger.varying), object)
        values = {"name": varying.repeat(len(years)), "year": np.tile(years, len(varying))}
        tables["varying"] = pd.DataFrame(values | {"value": state.yearly[:, 1 : len(years) + 1].ravel()})
    return tables


def _size_fit(
    problem: Problem, number: int, arrays: Compositions, state: State, theta: np.ndarray
) -> pd.DataFrame:
    method = problem.rows[component := f"{SIZE_FREQUENCY}{number}"]["method"][0]
    units = problem.settings.size_frequencies[method].units
    return _composition_fit(problem, component, arrays, state, theta).assign(method=method, units=units)


def _sexes(problem: Problem) -> np.ndarray:
    return np.array(["female", "male"] if problem.settings.sexes == 2 else ["combined"], object)


def _effective_sizes(arrays: Compositions, sizes: np.ndarray, theta: np.ndarray) -> dict[str, np.ndarray]:
    """A Dirichlet-multinomial sample varies as a multinomial of n(1 + β) ÷ (n + β) (Thorson et al. 2017)."""
    forms = np.array(list(COMPOSITIONS))[arrays.likelihood[: len(sizes)].astype(int)]
    dispersed = np.array([COMPOSITIONS[form].dispersed for form in forms])
    beta = np.exp(np.asarray(arrays.dispersion.read(theta))[: len(sizes)])
    beta = beta * np.where(forms == "dirichlet_linear", np.maximum(sizes, 1e-9), 1)
    effective = sizes * (1 + beta) / (sizes + beta)
    return {"sample_size": np.where(dispersed, effective, sizes), "dispersed": dispersed}


def _composition_fit(
    problem: Problem, kind: str, arrays: Compositions, state: State, theta: np.ndarray
) -> pd.DataFrame:
    rows, edges = problem.rows[kind], problem.edges[kind]
    effective = {} if arrays.dispersion is None else _effective_sizes(arrays, rows["sample_size"], theta)
    rows = rows | effective
    cells = sample, sex, bins = np.nonzero(arrays.inside[: len(rows["year"])])

    def by_sample(*names: str) -> dict[str, object]:
        return {name: pd.Series(rows[name]).array.take(sample) for name in names}

    labels = pd.array(["female", "male", "combined"], "str").take(np.where(rows["combined"][sample], 2, sex))
    return pd.DataFrame(
        {
            **by_sample("year", "fleet", "sample"),
            "sex": labels,
            "bin": edges[bins],
            "midpoint": midpoints(edges)[bins],
            "observed": arrays.observed[cells],
            "expected": state.predictions[kind].expected[cells],
            **by_sample("input_sample_size", "sample_size", "used", "season", "partition", *effective),
        }
    )


def _biology(problem: Problem, state: State) -> dict[str, pd.DataFrame]:
    """Of the first arrival of recruits, at the start of the first year. M is the mean over the seasons.

    Maturity and fecundity are the females', and zero for males.
    """
    life, sexes, lengths = state.life, _sexes(problem), problem.model.life.midpoints
    ages = np.arange(problem.settings.max_age + 1)
    cells, shares = len(sexes) * len(ages), problem.settings.calendar.shares

    def of_females(values: np.ndarray) -> np.ndarray:
        return np.pad(values, (0, len(values) * (len(sexes) - 1)))

    at_age = {
        "sex": sexes.repeat(len(ages)),
        "age": np.tile(ages, len(sexes)),
        "length": life.length[0].ravel()[:cells],
        "length_sd": life.length_sd[0].ravel()[:cells],
        "weight": life.weight[:cells],
        "natural_mortality": shares @ life.mortality.reshape(len(shares), -1)[:, :cells],
        "maturity": of_females(life.maturity),
        "fecundity": life.fecundity[:cells],
    }
    at_length = {
        "sex": sexes.repeat(len(lengths)),
        "length": np.tile(lengths, len(sexes)),
        "weight": life.weight_at_length[: len(sexes)].ravel(),
        "maturity": of_females(life.maturity_at_length),
        "fecundity": of_females(life.maturity_at_length * life.fecundity_at_length),
    }
    return {"at_age": pd.DataFrame(at_age), "at_length": pd.DataFrame(at_length)}


def _selectivity(problem: Problem, state: State) -> pd.DataFrame:
    """A curve has one set of rows for each run of years in which it stays the same."""
    sexes, periods = _sexes(problem), problem.gears.periods
    labels, bins, values = [], [], []
    for fleet, basis, mirrors, positions, own in _curves(problem, state):
        firsts = [at for at in range(len(own)) if not (at and np.array_equal(own[at], own[at - 1]))]
        for first, following in zip(firsts, [*firsts[1:], len(own)], strict=True):
            labels += [
                (fleet, sex, basis, mirrors, periods[first][0], periods[following - 1][-1]) for sex in sexes
            ]
            bins += [positions] * len(sexes)
            values += list(own[first])
    table = pd.DataFrame(labels, columns=["fleet", "sex", "basis", "mirrors", "first_year", "last_year"])
    table = table.take(np.repeat(np.arange(len(bins)), list(map(len, bins)))).reset_index(drop=True)
    table.insert(3, "bin", np.concatenate(bins))
    table.insert(4, "selectivity", np.concatenate(values))
    return table


def _curves(problem: Problem, state: State) -> Iterator[tuple[str, str, str, np.ndarray, np.ndarray]]:
    """Each one's fleet, basis, the fleet that it mirrors, its bins, and its values by (period, sex, bin)."""
    settings, used = problem.settings, problem.gears
    positions = {"length": problem.model.life.midpoints, "age": np.arange(settings.max_age + 1.0)}
    for basis, at in positions.items():
        for fleet, curve in getattr(settings, f"{basis}_selectivity").items():
            own = getattr(state.gears, f"at_{basis}")[0, used.by_period[fleet, "whole"]]
            yield fleet, basis, curve.of if isinstance(curve, Mirror) else "", at, own
    for (fleet, form), (basis, numbers) in used.fates.items():
        own = (state.gears.curves or {})[basis][numbers]
        yield (
            fleet,
            form + "_at_age" * (basis == "age"),
            getattr(settings.retention[fleet], "of", ""),
            positions[basis],
            own,
        )
