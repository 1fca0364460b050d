"""Check the age-structured settings against the data, with no JAX."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from typing import Any

import pandas as pd

from stockpaper.fitting.age_structured.index_errors import index_errors, index_lambda
from stockpaper.fitting.age_structured.validate_life import life_problems
from stockpaper.fitting.age_structured.validate_observations import observation_problems
from stockpaper.fitting.age_structured.validate_places import place_problems
from stockpaper.forms.selectivity import FORMS
from stockpaper.inputs.data import Data
from stockpaper.inputs.settings.age_parameters import (
    LN_F,
    SOFTLY_BOUNDED,
    Blocked,
    Estimated,
    calendar_year,
)
from stockpaper.inputs.settings.age_selectivity import Mirror
from stockpaper.inputs.settings.age_structured import AgeStructuredSettings, lower_edges
from stockpaper.inputs.settings.errors import suggest
from stockpaper.inputs.settings.run import RunSettings

Found = Iterator[tuple[str, str]]
"""Keys under `age_structured`, each with what is wrong there."""


def problems(settings: RunSettings, data: Data) -> list[str]:
    """One sentence for each mistake, naming the key and the mend."""
    model = settings.age_structured
    if model is None:
        return ["assessment.yml has no `age_structured` section. Add one, or use the production model."]
    found = []
    if settings.peel > len(data.years) - 2:
        found.append(
            f"peel: {settings.peel} years is too many for {len(data.years)} years of catch. Peel fewer."
        )
    if not (data.catch["catch"].to_numpy() > 0).any():
        found.append("catch: every value is zero, so there is no fishery to assess. Check the table.")
    sampled = {
        name: list(table["fleet"].unique())
        for name in ("lengths", "ages", "size_at_age", "size_frequencies", "mean_sizes", "discards")
        if len(table := data.tables[name])
    }
    checks = (
        life_problems(model, data.years),
        _names(model, data, sampled),
        _selectivity(model, data, sampled),
        _parameters(model, data),
        _indices(model, data),
        _compositions(model, data),
        place_problems(
            model, data, dict.fromkeys([*_needing_gear(model, data, sampled), *_fitted(model, data)])
        ),
        observation_problems(model, data),
    )
    return found + [f"age_structured.{key}: {text}" for check in checks for key, text in check]


def _fitted(model: AgeStructuredSettings, data: Data) -> list[str]:
    return [name for name in data.index_names if index_lambda(model, name)]


def _names(model: AgeStructuredSettings, data: Data, sampled: dict[str, list[str]]) -> Found:
    """A name that has a selectivity may have no data, as when an earlier terminal year cuts them all."""
    curves = [*model.length_selectivity, *model.age_selectivity]
    samplers = [name for names in sampled.values() for name in names]
    anyone = dict.fromkeys([*data.fleets, *data.index_names, *samplers, *curves, *model.fleet_areas])
    named: dict[str, Iterable[str]] = {
        "equilibrium": model.equilibrium,
        **{f"seasonal_equilibrium.{season}": names for season, names in model.seasonal_equilibrium.items()},
        "fishing.estimated_f": model.fishing.estimated_f,
        "fishing.catch_multipliers": model.fishing.catch_multipliers,
        "retention": model.retention,
        "discards": model.discards,
        "mean_sizes.added_cv": model.mean_sizes.added_cv if model.mean_sizes else (),
        **{
            f"size_frequencies.{name}": [*own.fleets, *own.lambdas]
            for name, own in model.size_frequencies.items()
        },
        "fitted_indices": model.fitted_indices or (),
        "indices": model.indices,
        "sampled_lengths": model.sampled_lengths,
        "lengths.fleets": model.lengths.fleets,
        "ages.fleets": model.ages.fleets,
        "size_at_age.fleets": model.size_at_age.fleets,
        **{f"lambdas.fleets.{component}": names for component, names in model.lambdas.fleets.items()},
    }
    indices = [name for name in anyone if name in data.index_names or name not in data.fleets]
    for key, names in named.items():
        of_catch = key.startswith(("equilibrium", "seasonal_equilibrium", "fishing.", "discards"))
        known: Any = data.fleets if of_catch else indices if key == "fitted_indices" else anyone
        what = "index" if key in ("fitted_indices", "indices") else "fleet"
        for name in names:
            if name not in known:
                yield key, f"there is no {what} named {name!r}. {suggest(name, known, 'names')}"


def _needing_gear(model: AgeStructuredSettings, data: Data, sampled: dict[str, list[str]]) -> Iterable[str]:
    of_fish = [
        name
        for name in _fitted(model, data)
        if getattr(model.indices.get(name), "measures", "selected") == "selected"
    ]
    return dict.fromkeys([*data.fleets, *of_fish, *(name for names in sampled.values() for name in names)])


def _selectivity(model: AgeStructuredSettings, data: Data, sampled: dict[str, list[str]]) -> Found:
    given = {*model.length_selectivity, *model.age_selectivity}
    for name in _needing_gear(model, data, sampled):
        if name not in given:
            yield (
                "length_selectivity",
                f"{name} has no selectivity, here or in `age_selectivity`. Give it a curve, the name of a "
                "fleet to mirror, or {form: flat}.",
            )
    for key in ("length_selectivity", "age_selectivity"):
        curves: Mapping[str, Any] = getattr(model, key)
        for name, curve in curves.items():
            if isinstance(curve, Mirror) and curve.of not in curves:
                yield (
                    f"{key}.{name}",
                    f"it mirrors {curve.of!r}, which has no curve here. "
                    f"{suggest(curve.of, curves, 'curves')}",
                )
            chain, step = [name], curve
            while isinstance(step, Mirror) and step.of not in chain:
                chain.append(step.of)
                step = curves.get(step.of)
            if isinstance(step, Mirror) and step.of == name:
                yield (
                    f"{key}.{name}",
                    f"{' → '.join([*chain, name])} mirror in a circle. Give one of them a curve.",
                )
            first, last = getattr(curve, "first", None), getattr(curve, "last", None)
            if first is not None and last is not None and first > last:
                yield f"{key}.{name}", "`first` is beyond `last`, so it selects nothing. Swap them."
            for parameter, term in FORMS[curve.form].parameters.items() if curve.form in FORMS else ():
                given = getattr(curve, parameter)
                if given is not None and (fault := term.fault(getattr(given, "value", given))):
                    yield f"{key}.{name}.{parameter}", fault
            if model.sexes == 1 and getattr(curve, "offsets", None):
                yield f"{key}.{name}.offsets", "these need two sexes. Remove them, or set `sexes: 2`."
            if model.sexes == 1 and getattr(curve, "dog_leg", None):
                yield f"{key}.{name}.dog_leg", "this needs two sexes. Remove it, or set `sexes: 2`."
            if curve.form == "spline" and len(curve.values) < 2:
                yield f"{key}.{name}.values", "a spline needs two knots or more. Add some."


def _parameters(model: AgeStructuredSettings, data: Data) -> Found:
    full, variables = model.parameters, list(data.environment["variable"].unique())
    for name, parameter in full.items():
        if isinstance(parameter, Blocked) and parameter.link and parameter.link.variable not in variables:
            mend = suggest(parameter.link.variable, variables, "variables")
            yield f"{name}.link.variable", f"the environment table has no {parameter.link.variable!r}. {mend}"
        if isinstance(parameter, Blocked) and parameter.blocks:
            spans = sorted(
                (calendar_year(block.first_year, data.years), calendar_year(block.last_year, data.years))
                for block in parameter.blocks.values()
            )
            spans = [(first, last) for first, last in spans if first <= data.years[-1]]
            if any(first > last for first, last in spans) or any(a[1] >= b[0] for a, b in pairwise(spans)):
                yield f"{name}.blocks", "they overlap, or one ends before it begins. Check their years."
    for name, value in model.fixed.items():
        owner, _, year = name.rpartition(".deviations.")
        walking = owner == "recruitment" or getattr(full.get(owner), "deviations", None)
        fleet = any(name.startswith(f"{LN_F}{fleet}.") for fleet in model.fishing.estimated_f)
        if fleet or (walking and year.isdecimal()):
            continue
        if name not in full:
            yield "fixed", f"no estimated parameter is named {name!r}. {suggest(name, full, 'parameters')}"
        elif not _allowed(
            full[name], value, model.estimation.soft_bounds and name.startswith(SOFTLY_BOUNDED)
        ):
            yield (
                "fixed",
                f"{name} cannot be {value:g}, where its prior is not defined. Keep it within its bounds.",
            )


def _allowed(parameter: Estimated, value: float, soft: bool) -> bool:
    family = parameter.prior.family if parameter.prior else None
    if (
        (soft or family in ("symmetric_beta", "beta"))
        and parameter.min is not None
        and parameter.max is not None
    ):
        return parameter.min <= value <= parameter.max
    return family not in ("lognormal", "gamma") or value > 0


def _indices(model: AgeStructuredSettings, data: Data) -> Found:
    codes, names = pd.factorize(data.indices["index"])
    errors, fitted = data.indices["se_log"].to_numpy(), _fitted(model, data)
    for code, name in enumerate(names):
        if name in fitted and index_errors(model, name, errors[codes == code]) is None:
            yield (
                f"indices.{name}",
                "its standard errors are missing, or not above zero. Give the indices table a `cv` or "
                "`se_log` column, or set `mean_se` here.",
            )


def _compositions(model: AgeStructuredSettings, data: Data) -> Found:
    population = lower_edges(model.length_bins)
    for name, column in (("lengths", "length"), ("ages", "age")):
        table, bins = data.tables[name], getattr(model, name).bins
        if not len(table):
            continue
        edges = table[column].unique() if bins is None else lower_edges(bins)
        if len(edges) < 2:
            yield f"{name}.bins", f"the {name} table has only one bin. List all the bins here."
        elif name == "lengths" and max(edges) > population[-1]:
            yield (
                "length_bins",
                f"the last starts at {population[-1]:g} cm, before the data's last at {max(edges):g} cm. "
                "Extend them, and check that the data are in cm.",
            )
    for name in ("lengths", "ages", "size_at_age", "size_frequencies"):
        table = data.tables[name]
        if len(table) and model.sexes == 1 and (table["sex"] != "combined").any():
            yield "sexes", f"the {name} table is by sex, but the model has one. Set 2, or combine the sexes."
        if len(table) and "ageing_error" in table:
            for number in sorted(set(table["ageing_error"].unique()) - set(model.ageing_errors or [1])):
                yield "ageing_errors", f"the {name} table uses ageing error {number}. Define it here."
