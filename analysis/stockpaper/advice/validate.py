"""Check the settings' `advice` against the data."""

import warnings
from collections.abc import Iterator

from stockpaper.analyses.study import Study
from stockpaper.errors import InputError, StockpaperWarning
from stockpaper.fitting.kinds import kind_of
from stockpaper.inputs.settings.age_parameters import calendar_year
from stockpaper.inputs.settings.errors import suggest

_WHERE = "assessment.yml, advice"


def check_advice(study: Study, *further: str) -> None:
    """Raise InputError if `advice` does not suit the data, the base cases, the grids or `further` runs."""
    if problems := [*_problems(study), *_units(study, [*study.status_ids, *study.settings.grids, *further])]:
        raise InputError(problems)
    for run in () if further else study.status_ids:
        points = study.job(_lead(study, run)).settings.reference_points
        if points.status in ("limit", "target") and not any(vars(getattr(points, points.status)).values()):
            text = (
                f"assessment.yml, reference_points.status: {run} has no {points.status}, so its status is "
                f"relative to MSY. Add `reference_points.{points.status}`, or remove `status`."
            )
            warnings.warn(text, StockpaperWarning, stacklevel=2)


def _problems(study: Study) -> Iterator[str]:
    advice, data = study.settings.advice, study.data
    last = data.years[-1]
    first = max([last, *advice.interim]) + 1
    if first > last + 21:
        yield (
            f"{_WHERE}.interim: {first - 1} is more than 20 years after the data, which end in {last}. "
            "Check the year."
        )
    elif advice.goal.year is not None and not first <= advice.goal.year <= last + 200:
        yield f"{_WHERE}.goal.year: the catches apply from {first}. Choose a year from then to {last + 200}."
    if advice.harvest_rates and not study.settings.production:
        yield f"{_WHERE}.harvest_rates: only a production model takes these. Give `f_multiples` instead."
    if (span := advice.recruitment.years) is not None:
        ends = [calendar_year(end, data.years) for end in (span.first_year, span.last_year)]
        if not data.years[0] <= ends[0] <= ends[1] <= last:
            yield (
                f"{_WHERE}.recruitment.years: give a first and a last year, in that order, from "
                f"{data.years[0]} to {last}."
            )
    window = list(study.settings.projection.status_quo.span(data.years))
    fishing = data.catch.loc[data.catch["year"].isin(window) & (data.catch["catch"] > 0), "fleet"].unique()
    known = data.fleets
    if study.settings.spatial:
        records, known = data.catch_effort, data.fisheries
        fishing = records.loc[records["year"].isin(window) & (records["catch"] != 0), "fleet"].unique()
    by_fleet = {f"interim.{year}": catch for year, catch in advice.interim.items() if year > last}
    for key, fleets in (by_fleet | {"fleet_shares": advice.fleet_shares}).items():
        if not isinstance(fleets, dict):
            continue
        if study.settings.spatial and study.settings.age_structured and {*known} != {*data.fleets}:
            yield f"{_WHERE}.{key}: the two models have different fleets, so give only totals. Remove it."
        for name in fleets:
            if name not in known:
                yield (f"{_WHERE}.{key}: there is no fleet named {name!r}. {suggest(name, known, 'fleets')}")
        if missing := [name for name in fishing if name not in fleets]:
            yield (
                f"{_WHERE}.{key}: {', '.join(missing)} fished in the status quo years. Give each a "
                "value, or 0."
            )


def _lead(study: Study, name: str) -> str:
    """The run that stands for a run, an ensemble or a grid."""
    ensemble, grid = study.settings.ensembles.get(name), study.settings.grids.get(name)
    return (
        next(iter(ensemble.members)) if ensemble else grid.base if grid and name not in study.plan else name
    )


def units_of(study: Study, name: str) -> str:
    """Those of the catch in a run, an ensemble or a grid."""
    job = study.job(_lead(study, name))
    return kind_of(job.model).measure(job.settings, study.settings.stock.spawning_output_units).catch_units


def _units(study: Study, names: list[str]) -> Iterator[str]:
    advice = study.settings.advice
    if advice.catches or any(catch != "status_quo" for catch in advice.interim.values()):
        own = {name: units_of(study, name) for name in names}
        given = advice.units or ("t" if "t" in own.values() else "fish")
        for name in (name for name in own if own[name] != given):
            yield (
                f"{_WHERE}: its catches are in {given}, but {name} counts its catch in {own[name]}. Set "
                "`units`, or give all the models the same."
            )
