"""The derived quantities and series that get standard errors."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from stockpaper.models.age_structured.biology import age_length_key
from stockpaper.models.age_structured.dynamics import by_fleet, fishing_pattern, replay_in_full
from stockpaper.models.age_structured.equilibrium import reported_f, steady_state
from stockpaper.models.age_structured.objective import State
from stockpaper.models.age_structured.reference_points import Benchmarks, apical_at_benchmark
from stockpaper.models.age_structured.selectivity import combined
from stockpaper.models.age_structured.start import Start, in_years
from stockpaper.models.age_structured.stock import Stock
from stockpaper.models.age_structured.structure import WEIGHT, Array, Model


class Outlook(NamedTuple):
    """What projections start from."""

    stock: Stock
    """With the biology of the reference points."""
    numbers: Array
    """At the start of the year after the data, before the recruits that it spawns."""
    fleets: Array
    """(season × fleet, measure, cell), with the selectivity of the reference points."""
    status_quo_catch: Array
    """(season × fleet,), tonnes killed"""
    status_quo_f: Array
    f_at_msy: Array
    """(season × fleet,), apical"""
    fmsy: Array
    ssb_msy: Array


class Background(NamedTuple):
    """What projections for advice need besides. All of it is positive."""

    sigma_r: Array
    multipliers: Array
    """By year, of the curve's recruitment."""
    recruits: Array
    unfished: Array
    """By year, spawning output with no fishing."""
    unfished_numbers: Array
    b_threshold: Array
    """The level below which the stock is overfished, unless that follows `unfished`."""
    f_threshold: Array
    persistence: Array = None
    """One plus any autocorrelation of the recruitment deviations."""


class Derived(NamedTuple):
    quantities: dict[str, Array]
    series: dict[str, Array]
    outlook: Outlook
    background: Background | None = None


def _benchmark_fleets(model: Model, state: State) -> Array:
    """(season × fleet, measure, cell). As in Stock Synthesis, the curves at length and at age are each
    averaged over the years before they are multiplied, and weight at length is the last year's."""
    if len(state.fleets) == 1:
        return state.fleets[0, :, : WEIGHT + 1]
    windows, life, gear = model.windows, state.life, model.fisheries.gear[..., 0]
    at_length, at_age = (
        jnp.tensordot(windows.selectivity, curves[0, gear], 1)[None]
        for curves in (state.gears.at_length, state.gears.at_age)
    )
    weights, given = life.weight_at_length, model.life.given
    if "weight_at_length" in (life.by_year or {}):
        weights = jnp.tensordot(windows.terminal, (life.by_year or {})["weight_at_length"], 1)
    if "key" in (yearly := life.by_year or {}):
        sizes = (jnp.tensordot(windows.biology, yearly[name], 1) for name in ("length", "length_sd"))
        life = life._replace(key=age_length_key(model.life, *sizes), by_year=None)
    means = None if given is None else jnp.tensordot(windows.biology, given.gears[:, gear[0]], 1)[None]
    each_its_own = model.fisheries._replace(gear=np.arange(gear.shape[1])[None, :, None])
    gears = combined(model, life, at_length, at_age, weights[None], means)
    return by_fleet(model._replace(fisheries=each_its_own), gears)[0]


def _averaged(stock: Stock, start: Start, weights_of: Callable[[str], Array]) -> Stock:
    """The stock with each field that changes averaged over the years, with the weights that it is given."""
    means = {
        name: jax.tree.map(partial(jnp.tensordot, weights_of(name), axes=1), values)
        for name, values in (start.changes or {}).items()
    }
    return stock._replace(**means)


def _benchmark_stock(model: Model, stock: Stock, start: Start) -> Stock:
    windows = model.windows
    weights = dict.fromkeys(("mortality", "fecundity", "weight"), windows.biology) | {
        "curve": windows.terminal
    }
    mean = _averaged(stock, start, lambda name: weights.get(name, windows.distribution))
    if not (start.changes and model.options.curve_follows_biology):
        return mean
    curve, per_recruit = mean.curve, mean.unfished_per_recruit
    stretch = jnp.log(per_recruit) / jnp.where(curve.low_fecundity == 1, jnp.log(curve.virgin / curve.r0), 1)
    z_range = jnp.where(curve.low_fecundity == 1, curve.z_range * stretch, curve.z_range)
    return mean._replace(curve=curve._replace(virgin=curve.r0 * per_recruit, z_range=z_range))


def _next_numbers(model: Model, state: State) -> Array:
    """At the start of the year after the data."""
    terminal, past = model.windows.terminal, state.past
    stock = _averaged(state.stock, state.start, lambda _: terminal)
    numbers, z = (stock.by_season(terminal @ each)[-1] for each in (past.numbers, past.z))
    return stock.settled(stock.survive(numbers, z), terminal @ past.recruits, next_year=True)


def derive(theta: Array, model: Model, state: State) -> Derived:
    first, past, windows, curve = state.stock, state.past, model.windows, state.stock.curve
    stock, yearly = _benchmark_stock(model, first, state.start), in_years(first, state.start)
    fleets = _benchmark_fleets(model, state)
    recent = windows.relative_f @ past.f
    shares = recent / recent.sum()
    pattern = fishing_pattern(stock, shares, fleets)
    apical = apical_at_benchmark(model, stock, pattern)
    msy = steady_state(model, stock, pattern, apical)

    catch = past.catch[1:].sum(1)
    f = reported_f(model, yearly, past.numbers, past.z, past.f.sum(-1), catch)
    unfished, unfished_numbers = replay_in_full(model, first, state.start, jnp.zeros((len(f) + 1, 1)))
    fish, virgin = (
        stock.by_season(each)[..., 0, :] * windows.summary_cells
        for each in (past.numbers, curve.r0 * first.per_recruit(first.mortality))
    )
    series = {
        "spawning_output": past.spawning_output,
        "biomass": (fish * yearly.weight).sum(-1),
        "numbers": fish.sum(-1),
        "b_over_bmsy": past.spawning_output / msy.spawning_output,
        "depletion": past.spawning_output / curve.virgin,
        "catch": catch[:, WEIGHT],
        "f": f,
        "f_over_fmsy": f / msy.f,
        "recruitment": past.recruits,
        "recruitment_deviation": model.deviations(theta)[stock.age[-1] :],
        "spawning_output_f0": unfished,
        "ssb_over_ssb_f0": past.spawning_output / unfished,
    }
    ssb, recent_f = windows.biomass @ past.spawning_output, windows.fishing @ f
    quantities = {
        "msy": msy.catch,
        "fmsy": msy.f,
        "b_over_bmsy": ssb / msy.spawning_output,
        "f_over_fmsy": recent_f / msy.f,
        "f": recent_f,
        "depletion": ssb / curve.virgin,
        "b_over_first": ssb / past.spawning_output[0],
        "r0": curve.r0,
        "ln_r0": jnp.log(curve.r0),
        "ssb_virgin": curve.virgin,
        "ssb_msy": msy.spawning_output,
        "ssb": ssb,
        "ssb_first": past.spawning_output[0],
        "ssb_over_ssb_f0": windows.biomass @ series["ssb_over_ssb_f0"],
        "steepness": curve.implied_steepness(),
        "depletion_msy": msy.spawning_output / curve.virgin,
        "biomass_virgin": virgin @ first.weight,
        "numbers_virgin": virgin.sum(),
    }
    benchmarks, points = Benchmarks(model, stock, pattern, msy), model.options.reference_points
    for role, point in points.biomass.items() if points else ():
        levels = benchmarks.biomass(point, unfished)
        level = quantities[f"b_{role}"] = (
            windows.biomass_end if point.years > 1 else windows.biomass
        ) @ levels
        series[f"b_over_{role}"], quantities[f"b_over_{role}"] = past.spawning_output / levels, ssb / level
    for role, point in points.fishing.items() if points else ():
        level = quantities[f"f_{role}"] = benchmarks.fishing(point)
        series[f"f_over_{role}"], quantities[f"f_over_{role}"] = f / level, recent_f / level
    steps = model.recruits.persistence
    background = Background(
        sigma_r=state.start.sigma_r,
        multipliers=state.start.multipliers[stock.age[-1] :],
        recruits=series["recruitment"],
        unfished=unfished,
        unfished_numbers=windows.terminal @ unfished_numbers,
        b_threshold=quantities.get("b_threshold", msy.spawning_output),
        f_threshold=quantities.get("f_threshold", msy.f),
        persistence=None if steps is None else 1 + steps.correlation.read(theta),
    )
    outlook = Outlook(
        stock=stock,
        numbers=_next_numbers(model, state),
        fleets=fleets,
        status_quo_catch=windows.status_quo @ past.catch[1:, :, WEIGHT],
        status_quo_f=windows.status_quo @ past.f,
        f_at_msy=apical * shares,
        fmsy=msy.f,
        ssb_msy=msy.spawning_output,
    )
    return Derived(quantities, series, outlook, background)
