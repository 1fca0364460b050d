"""What is wrong between the spatial model's settings and its data."""

from collections.abc import Iterable, Iterator

import numpy as np

from stockpaper.fitting.spatial.layout import Layout
from stockpaper.fitting.spatial.ledger import Ledger
from stockpaper.inputs.data import Data
from stockpaper.inputs.findings import spans
from stockpaper.inputs.settings.errors import suggest
from stockpaper.inputs.settings.run import RunSettings
from stockpaper.inputs.settings.spatial import SpatialSettings, week_of
from stockpaper.inputs.settings.weighting import WeightingSettings

_FILES = {"length": "lengths.csv", "weight": "size_frequencies.csv"}
_MOST_PARAMETERS = 15_000
"""The Hessian of so many takes 2 GB."""


def problems(settings: RunSettings, data: Data) -> list[str]:
    model = settings.spatial
    assert model is not None
    if data.catch_effort.empty:
        return ["catch_effort.csv has no records within the years of the catch. Add them."]
    found = [
        *_names(model, data),
        *_life(model),
        *_movement(model),
        *_years(model, data),
        *_curves(model, data),
    ]
    if settings.weighting != WeightingSettings():
        found.append(
            "weighting: the spatial model takes its weights from `spatial.data_weights`. Remove `weighting`, "
            "or set it only in the runs of other models."
        )
    if found:
        return found
    layout = Layout(settings, data)
    return [*_samples(layout), *_parameters(layout)]


def _unknown(where: str, names: Iterable[str | None], known: Iterable[str], what: str) -> Iterator[str]:
    for name in names:
        if name is not None and name not in known:
            yield f"spatial.{where}: {name!r} is not one of the {what}. {suggest(name, known, what)}"


def _names(model: SpatialSettings, data: Data) -> Iterator[str]:
    for name in data.fisheries:
        if len(model.regions) > 1 and not getattr(model.fisheries.get(name), "region", None):
            yield f"spatial.fisheries.{name}: catch_effort.csv has this fleet. Give its `region`."
    for name, own in model.fisheries.items():
        yield from _unknown(f"fisheries.{name}.region", [own.region], model.regions, "regions")
        yield from _unknown(f"fisheries.{name}", [own.data_weights], model.data_weights, "`data_weights`")
        yield from _unknown(
            f"fisheries.{name}", [own.selectivity], model.selectivity, "curves of `selectivity`"
        )
    named = [model.fishery(name) for name in (*model.fisheries, *data.fisheries)]
    curves = [
        *(str(own.selectivity) for own in named),
        *(str(each.nodes_of) for each in model.selectivity.values()),
    ]
    yield from _unknown("selectivity", model.selectivity, dict.fromkeys(curves), "curves that fisheries use")
    weighted = (model.fishery(name).data_weights or name for name in (*model.fisheries, *data.fisheries))
    yield from _unknown(
        "data_weights", model.data_weights, dict.fromkeys(weighted), "weights that fisheries use"
    )
    yield from _unknown(
        "trends", model.trends, dict.fromkeys(str(own.trend) for own in named), "fisheries' trends"
    )
    yield from _unknown(
        "effort_ceilings", model.effort_ceilings, {*model.fisheries, *data.fisheries}, "fisheries"
    )
    if shares := model.recruitment.shares:
        yield from _unknown("recruitment.shares", shares, model.regions, "regions")
        if lacking := [name for name in model.regions if name not in shares]:
            yield f"spatial.recruitment.shares: give a share for {', '.join(lacking)} too."


def _life(model: SpatialSettings) -> Iterator[str]:
    by_age = {
        "maturity.at_age": model.maturity.at_age,
        "natural_mortality.deviations": model.natural_mortality.deviations,
    }
    for key, values in by_age.items():
        if values and len(values) != model.ages:
            yield f"spatial.{key} has {len(values)} values. Give one for each of the {model.ages} ages."
    if (at_length := model.maturity.at_length) and len(at_length) != getattr(model.length_bins, "count", 0):
        yield f"spatial.maturity.at_length has {len(at_length)} values. Give as many `length_bins`."
    if len(model.growth.offsets) > model.ages - 2:
        yield f"spatial.growth.offsets: give at most {model.ages - 2}, as the first and last ages have none."
    if model.growth.estimate_offsets and not model.growth.offsets:
        yield "spatial.growth.offsets: give a start for each that is to be estimated, as in [0, 0, 0]."


def _movement(model: SpatialSettings) -> Iterator[str]:
    movement, count = model.movement, len(model.movement.months)
    if len({*map(week_of, movement.months)}) < max(count, 1):
        yield "spatial.movement.months: give one or more, and no week twice."
    if movement.pattern and len(movement.pattern) != count:
        yield f"spatial.movement.pattern: give a number for each of the {count} months."
    for key in ("rates", "priors", "age_slopes"):
        for source, destinations in (getattr(movement, key) or {}).items():
            yield from _unknown(f"movement.{key}", [source, *destinations], model.regions, "regions")
            for destination, given in destinations.items():
                where = f"spatial.movement.{key}.{source}.{destination}"
                if destination == source or destination not in movement.rates.get(source, ()):
                    yield f"{where}: this is not a route between two regions in `rates`. Remove it."
                if np.ndim(given) and len(given) != count:
                    yield f"{where}: give one value, or one for each of the {count} months."
                elif key == "rates" and not 0 <= np.min(given) <= np.max(given) <= 3:
                    yield f"{where}: a rate must be from 0 to 3."
    if movement.estimate_age_slopes and movement.age_slopes is None:
        yield "spatial.movement.age_slopes: give their starting values, or {} for zeros."


def _years(model: SpatialSettings, data: Data) -> Iterator[str]:
    years, about, recorded = data.years, model.recruitment, data.catch_effort["year"]
    periods, initial = len(years) * model.periods, model.initial_periods
    if lacking := [year for year in years if not recorded.min() <= year <= recorded.max()]:
        yield f"catch_effort.csv has no records for {spans(lacking)}, although catch.csv has. Add them."
    if initial % model.periods or not model.periods < initial <= periods:
        yield (
            f"spatial.initial.periods is {initial}. Give those of two or more whole years, and at most the "
            f"{periods} of the data."
        )
    if periods - about.curve_leaves_out[0] - max(about.curve_leaves_out[1], about.lag) < 3:
        yield "spatial.recruitment: `lag` and `curve_leaves_out` leave fewer than three periods. Lower them."
    if periods - about.terminal_periods - 1 <= max(about.polynomial or 0, 1):
        yield "spatial.recruitment: `terminal_periods` or `polynomial` is too large for so few years."


def _curves(model: SpatialSettings, data: Data) -> Iterator[str]:
    for name, curve in model.selectivity.items():
        where, flat_from = f"spatial.selectivity.{name}", curve.flat_from or model.ages
        if not curve.zero_to + 1 < flat_from <= model.ages:
            yield f"{where}: `flat_from` must be above `zero_to` + 1, and at most the {model.ages} ages."
        if [data.years[0], *curve.blocks] != sorted({data.years[0], *curve.blocks}):
            yield f"{where}.blocks: give years after {data.years[0]}, in order."
        if curve.nodes_of is not None:
            yield from _unknown(f"selectivity.{name}.nodes_of", [curve.nodes_of], model.selectivity, "curves")
            other = model.selectivity.get(curve.nodes_of, curve)
            if other is not curve and (other.nodes, other.blocks, other.nodes_of) != (
                curve.nodes,
                curve.blocks,
                None,
            ):
                yield f"{where}.nodes_of: name a curve of its own, with the same `nodes` and `blocks`."


def _samples(layout: Layout) -> Iterator[str]:
    for measure, rows in layout.sizes.items():
        name, bins = _FILES[measure], layout.bins(measure)
        if bins is None:
            yield f"{name} has only one bin. Give `spatial.{measure}_bins`."
            continue
        sizes = np.unique(rows["size"][rows["frequency"] > 0])
        if len(
            odd := sizes[
                (sizes > bins.edges[-1] + 0.99 * bins.width) | (sizes < bins.first - 0.99 * bins.width)
            ]
        ):
            yield (
                f"{name} has fish of {odd[0]:g}, beyond the bins, which start from {bins.first:g} to "
                f"{bins.edges[-1]:g}. Widen `spatial.{measure}_bins`, or check the units: cm and kg."
            )
        elif len(odd := sizes[~np.isclose(sizes[:, None], bins.edges, 0, 1e-4 * bins.width).any(1)]):
            yield (
                f"{name}: {odd[0]:g} is not the lower edge of one of the {bins.count} bins of {bins.width:g} "
                f"from {bins.first:g}. The spatial model needs bins of one width. Mend it, or "
                f"`spatial.{measure}_bins`."
            )
        if (rows["partition"] != "whole").any() or rows["super_period"].any():
            yield f"{name}: the spatial model has no partitions or super-periods. Remove those columns."
        samples = layout.samples(measure)[0]
        for fleet, own in samples[samples["record"] < 0].groupby("fleet", sort=False):
            yield (
                f"{name}: a sample of {fleet} in {spans(own['year'])} has no record of its date in "
                "catch_effort.csv. Give the sample's `month` or `quarter`, or add the record."
            )


def _parameters(layout: Layout) -> Iterator[str]:
    ledger = Ledger(layout)
    # Those of later years are absent from a run that ends earlier.
    stale = [name for name in layout.settings.fixed if name not in ledger.entries]
    for name in stale:
        if not any(part.isdecimal() and int(part) > layout.years[-1] for part in name.split(".")):
            yield from _unknown("fixed", [name], ledger.entries, "parameters")
    if len(ledger.free) > _MOST_PARAMETERS:
        yield (
            f"The spatial model would have {len(ledger.free):,} parameters, and the limit is "
            f"{_MOST_PARAMETERS:,}. Join fisheries, or add up their records by quarter."
        )
    if not layout.records["catch"].gt(0).any():
        yield "catch_effort.csv has no catch above zero, so the stock's size cannot be estimated."
    if not ledger.free:
        yield "spatial.fixed holds every parameter. Leave at least one to be estimated."
