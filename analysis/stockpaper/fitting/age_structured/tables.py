"""Tidy tables of the fits to the data, and of the biology and selectivity behind them."""

import jax
import numpy as np
import pandas as pd

from stockpaper.fitting.age_structured.assembly.life import midpoints
from stockpaper.fitting.age_structured.assembly.problem import Problem
from stockpaper.fitting.age_structured.programs import Expansion
from stockpaper.inputs.settings.age_selectivity import Mirror
from stockpaper.models.age_structured.objective import State
from stockpaper.models.age_structured.structure import NUMBERS, WEIGHT, Compositions

_INDEX_TYPES = {"year": "int64", "index": "str", "used": "bool"}
_INDEX_COLUMNS = ("year", "index", "observed", "se_log", "expected", "residual", "used", "catchability")


def index_fit(problem: Problem, found: Expansion) -> pd.DataFrame:
    if "index" not in problem.rows:
        return pd.DataFrame({name: pd.Series(dtype=_INDEX_TYPES.get(name, float)) for name in _INDEX_COLUMNS})
    rows, fit = problem.rows["index"], found.state.predictions["index"]
    expected, se, ln_q = (
        np.asarray(values)[: len(rows["year"])] for values in (fit.expected, fit.se, fit.ln_q)
    )
    se, residual = np.where(rows["has_se"], se, np.nan), np.log(rows["value"] / expected)
    values = (rows["year"], rows["index"], rows["value"], se, expected, residual, rows["used"], np.exp(ln_q))
    return pd.DataFrame(dict(zip(_INDEX_COLUMNS, values, strict=True)))


def details(problem: Problem, found: Expansion) -> dict[str, pd.DataFrame]:
    """The tables that a summary leaves out, but for those of `scenarios`."""
    state, model = jax.tree.map(np.asarray, found.state), problem.model
    tables = _biology(problem, state) | {
        "selectivity": _selectivity(problem, state),
        "fleets": _fleets(problem, state),
    }
    for kind, arrays in (("length", model.lengths), ("age", model.ages)):
        if arrays is not None:
            tables[f"{kind}_fit"] = _composition_fit(problem, kind, arrays, state)
    if model.sizes is not None:
        rows, fit = problem.rows["size_at_age"], state.predictions["size_at_age"]
        table = {
            name: rows[name] for name in ("year", "fleet", "sample", "sex", "age", "sample_size", "used")
        }
        count = len(rows["year"])
        values = {"observed": rows["mean_length"], "expected": fit.expected[:count], "se": fit.se[:count]}
        tables["size_at_age_fit"] = pd.DataFrame(table | values)
    return tables


def _sexes(problem: Problem) -> np.ndarray:
    return np.array(["female", "male"] if problem.settings.sexes == 2 else ["combined"], object)


def _composition_fit(problem: Problem, kind: str, arrays: Compositions, state: State) -> pd.DataFrame:
    rows, edges = problem.rows[kind], problem.edges[kind]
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
            **by_sample("input_sample_size", "sample_size", "used"),
        }
    )


def _biology(problem: Problem, state: State) -> dict[str, pd.DataFrame]:
    """At the start of the year. Maturity and fecundity are the females', and zero for males."""
    life, sexes, lengths = state.life, _sexes(problem), problem.model.life.midpoints
    ages = np.arange(problem.settings.max_age + 1)

    def of_females(values: np.ndarray) -> np.ndarray:
        return np.pad(values, (0, len(values) * (len(sexes) - 1)))

    at_age = {
        "sex": sexes.repeat(len(ages)),
        "age": np.tile(ages, len(sexes)),
        "length": life.length[0].ravel(),
        "length_sd": life.length_sd[0].ravel(),
        "weight": life.weight,
        "natural_mortality": life.mortality,
        "maturity": of_females(life.maturity),
        "fecundity": life.fecundity,
    }
    at_length = {
        "sex": sexes.repeat(len(lengths)),
        "length": np.tile(lengths, len(sexes)),
        "weight": life.weight_at_length.ravel(),
        "maturity": of_females(life.maturity_at_length),
        "fecundity": of_females(life.maturity_at_length * life.fecundity_at_length),
    }
    return {"at_age": pd.DataFrame(at_age), "at_length": pd.DataFrame(at_length)}


def _selectivity(problem: Problem, state: State) -> pd.DataFrame:
    """A curve has one set of rows for each run of years in which it stays the same."""
    settings, sexes = problem.settings, _sexes(problem)
    bases = (
        ("length", settings.length_selectivity, state.gears.at_length, problem.model.life.midpoints),
        ("age", settings.age_selectivity, state.gears.at_age, np.arange(settings.max_age + 1.0)),
    )
    labels, bins, values = [], [], []
    for basis, curves, by_period, positions in bases:
        for fleet, curve in curves.items():
            own, periods = by_period[:, problem.gears.of[fleet]], problem.gears.periods
            firsts = [
                index
                for index in range(len(own))
                if not (index and np.array_equal(own[index], own[index - 1]))
            ]
            for first, following in zip(firsts, [*firsts[1:], len(own)], strict=True):
                mirrors, span = (
                    curve.of if isinstance(curve, Mirror) else "",
                    (periods[first][0], periods[following - 1][-1]),
                )
                labels += [(fleet, sex, basis, mirrors, *span) for sex in sexes]
                bins += [positions] * len(sexes)
                values += list(own[first])
    table = pd.DataFrame(labels, columns=["fleet", "sex", "basis", "mirrors", "first_year", "last_year"])
    table = table.take(np.repeat(np.arange(len(bins)), list(map(len, bins)))).reset_index(drop=True)
    table.insert(3, "bin", np.concatenate(bins))
    table.insert(4, "selectivity", np.concatenate(values))
    return table


def _fleets(problem: Problem, state: State) -> pd.DataFrame:
    years = np.array(problem.years)
    catch = state.past.catch[1 : len(years) + 1]
    return pd.DataFrame(
        {
            "year": np.tile(years, len(problem.fleets)),
            "fleet": np.array(problem.fleets, object).repeat(len(years)),
            "f": state.past.f[: len(years)].T.ravel(),
            "catch_t": catch[..., WEIGHT].T.ravel(),
            "catch_thousands": catch[..., NUMBERS].T.ravel(),
        }
    )
