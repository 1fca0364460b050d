"""What can be wrong between a production model's settings and its data. Nothing here needs JAX or SciPy."""

from collections.abc import Iterable, Iterator
from difflib import get_close_matches

import numpy as np

from stockpaper.fitting.production import series
from stockpaper.inputs.data import Data
from stockpaper.inputs.settings.production import ProductionSettings
from stockpaper.inputs.settings.run import RunSettings

MAX_YEARS = 500
MAX_STORED_VALUES = 10_000_000
"""Chains × draws × years. Each series of that size takes 80 MB."""


def problems(settings: RunSettings, data: Data) -> list[str]:
    """Sentences that each name the place, the cause and the mend."""
    model = series.section(settings)
    found = list(_early_catch(model, data)) or [
        *_size(settings, model, data),
        *_indices(settings, model, data),
    ]
    return [
        *found,
        *_units(settings, model, data),
        *_effort(model, data),
        *_unknowns(model),
        *_reference_points(settings),
    ]


def _reference_points(settings: RunSettings) -> Iterator[str]:
    for role in ("target", "limit"):
        for side, point in vars(getattr(settings.reference_points, role)).items():
            where = f"assessment.yml, reference_points.{role}.{side}: a production model has no"
            if point and point.basis == "spr":
                yield (
                    f"{where} spawning per recruit. Choose another `basis`, "
                    "or `set` this one in the age-structured runs alone."
                )
            if point and point.basis == "mortality" and not point.natural_mortality:
                yield f"{where} natural mortality. Give the point's `natural_mortality`."


def _units(settings: RunSettings, model: ProductionSettings, data: Data) -> Iterator[str]:
    foreign = data.catch.loc[data.catch["units"] != series.NATIVE_UNITS[model.units], "fleet"].unique()
    given, wanted = ("numbers", "tonnes") if model.units == "t" else ("weight", "numbers")
    for name in foreign:
        if settings.fleet(name).mean_weight_kg is None and name not in series.effort_fleets(model, data):
            yield (
                f"assessment.yml, fleets.{name}: its catch is in {given}, and the production model works in "
                f"{wanted}. Give its `mean_weight_kg`, or change `production.units`."
            )


def _indices(settings: RunSettings, model: ProductionSettings, data: Data) -> Iterator[str]:
    known = [*data.index_names, *settings.indices]
    unknown = [name for name in model.indices or () if name not in known]
    for name in unknown:
        nearest = get_close_matches(name, known, n=1)
        mend = (
            f"Did you mean {nearest[0]!r}?"
            if nearest
            else f"There are: {', '.join(data.index_names) or 'none'}."
        )
        yield (
            f"assessment.yml, production.indices: no index named {name!r} has values in the run's years. "
            f"{mend} If it starts after them, list it in the section `indices` to go on without it."
        )
    indices, unsuited = series.index_series(settings, data), series.unsuited_indices(data)
    refused = [indices.names[row] for row in indices.fitted if indices.names[row] in unsuited]
    for name in refused:
        yield (
            f"The index {name} has {unsuited[name]}, and a production model fits one value a year, with "
            "lognormal errors. Leave it out of `production.indices` in assessment.yml, which lists those to "
            "fit, or add a yearly version of it under another name and list that."
        )
    if not (model.prior_only or unknown or refused or indices.seen[list(indices.fitted)].any()):
        yield (
            "assessment.yml, production.indices: no fitted index has a value in the run's years. Name one "
            "that has, peel fewer years, or set `production.prior_only: true`."
            if len(data.indices)
            else "There is no table of indices. Add indices.csv, or set `production.prior_only: true` in "
            "assessment.yml to rest on the priors and the catch."
        )
    for row in indices.fitted:
        name, observed = indices.names[row], np.isfinite(indices.value[row])
        lacking = np.array(series.model_years(model, data))[observed & ~(indices.error[row] > 0)]
        weighted = settings.weighting.indices != "none"
        if len(lacking) and model.index_error.method != "estimated" and not weighted:
            yield (
                f"The index {name} has no `cv` or `se_log` for {_listed(lacking)}. Add one there, give "
                f"`production.indices.{name}.cv` in assessment.yml, or set `production.index_error.method` "
                "to `estimated`."
            )


def _effort(model: ProductionSettings, data: Data) -> Iterator[str]:
    fleets = series.effort_fleets(model, data)
    if model.removals.method == "effort" and not fleets:
        yield (
            "assessment.yml, production.removals: `method: effort` needs effort.csv, with the columns "
            "`year,fleet,effort`, for at least one fleet of the catch and in the years of the catch."
        )
    for name in fleets:
        effort = data.effort[(data.effort["fleet"] == name) & (data.effort["year"] >= data.years[0])]
        fished = data.catch.loc[(data.catch["fleet"] == name) & (data.catch["catch"] > 0), "year"]
        if missing := sorted(set(fished) - set(effort["year"])):
            yield f"effort.csv: {name} has catch but no effort in {_listed(missing)}. Add those rows."
        elif not effort["effort"].max() > 0:
            yield f"effort.csv: the effort of {name} is zero in every year. Correct it, or remove its rows."


def _early_catch(model: ProductionSettings, data: Data) -> Iterator[str]:
    early, where = model.catch.early, "assessment.yml, production.catch.early"
    if early is None:
        return
    years = series.early_years(model, data)
    if not years or not years[0] <= data.years[0] <= years[-1] + 1 <= data.years[-1]:
        yield (
            f"{where}: the years must start no later than the catch ({data.years[0]}), run up to it with "
            "no gap, and end before its last year. Change `first_year` or `last_year`."
        )
    elif len(series.model_years(model, data)) > MAX_YEARS:
        yield f"{where}: a model may have at most {MAX_YEARS} years. Check `first_year`."
    if model.removals.method == "estimated_f":
        yield f"{where}: `estimated_f` needs a catch in every year. Use another `removals.method`."


def _size(settings: RunSettings, model: ProductionSettings, data: Data) -> Iterator[str]:
    years = len(series.model_years(model, data)) + max(settings.projection.horizons)
    if model.sampler.chains * model.sampler.draws * years > MAX_STORED_VALUES:
        yield (
            f"assessment.yml, production.sampler: with {years} years, projected ones included, chains × "
            f"draws may be at most {MAX_STORED_VALUES // years:,}. Lower `draws`."
        )


def _unknowns(model: ProductionSettings) -> Iterator[str]:
    priors = [model.r, model.k, model.initial_depletion, model.process_error]
    priors += [model.shape.n] if model.shape and model.shape.n else []
    priors += [model.catch.early.mean] if model.catch.early else []
    if model.removals.method == "effort" and model.removals.catchability:
        priors.append(model.removals.catchability)
    if model.index_error.method in ("estimated", "added") and not model.prior_only:
        priors.append(model.index_error.prior)
    if all(prior.fixed for prior in priors) and not model.has_yearly_states:
        yield "assessment.yml, production: every parameter is fixed. Give `k` or `r` a prior `distribution`."


def _listed(years: Iterable[int]) -> str:
    names = [str(year) for year in years]
    return ", ".join(names[:6]) + (f" and {len(names) - 6} more years" if len(names) > 6 else "")
