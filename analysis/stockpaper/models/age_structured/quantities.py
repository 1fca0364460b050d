"""The derived quantities and series that get standard errors."""

from typing import NamedTuple

import jax.numpy as jnp

from stockpaper.models.age_structured.dynamics import Stock, by_fleet, replay_in_full
from stockpaper.models.age_structured.equilibrium import apical_at_msy, reported_f, steady_state
from stockpaper.models.age_structured.objective import State
from stockpaper.models.age_structured.reference_points import Benchmarks
from stockpaper.models.age_structured.selectivity import combined
from stockpaper.models.age_structured.structure import WEIGHT, Array, Model


class Outlook(NamedTuple):
    """What projections start from."""

    stock: Stock
    numbers: Array
    """At the start of the year after the data, before its recruits."""
    fleets: Array
    """(fleet, measure, cell), with the selectivity of the reference points."""
    status_quo_catch: Array
    """(fleet,), tonnes"""
    status_quo_f: Array
    f_at_msy: Array
    """(fleet,), apical"""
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


class Derived(NamedTuple):
    quantities: dict[str, Array]
    series: dict[str, Array]
    outlook: Outlook
    background: Background | None = None


def _benchmark_fleets(model: Model, state: State) -> Array:
    """(fleet, measure, cell). As in Stock Synthesis, the curves at length and at age are each averaged over
    the years before they are multiplied."""
    if len(state.fleets) == 1:
        return state.fleets[0]
    at_length, at_age = (
        jnp.tensordot(model.windows.selectivity, curves, 1)[None]
        for curves in (state.gears.at_length, state.gears.at_age)
    )
    return by_fleet(model, combined(model, state.life, at_length, at_age))[0]


def derive(theta: Array, model: Model, state: State) -> Derived:
    stock, past, windows, curve = state.stock, state.past, model.windows, state.stock.curve
    fleets = _benchmark_fleets(model, state)
    recent = windows.relative_f @ past.f
    shares = recent / recent.sum()
    pattern = jnp.tensordot(shares, fleets, 1)
    apical = apical_at_msy(model, stock, pattern)
    msy = steady_state(model, stock, pattern, apical)

    catch = past.catch[1:].sum(1)
    f = reported_f(model, stock, past.numbers, past.z, past.f.sum(-1), catch)
    unfished, unfished_numbers = replay_in_full(model, stock, state.start, jnp.zeros((len(f) + 1, 1)))
    summary = jnp.stack([windows.summary_cells, windows.summary_cells * stock.weight])
    numbers, biomass = summary @ past.numbers.T
    numbers_virgin, biomass_virgin = curve.r0 * summary @ stock.per_recruit(stock.mortality)
    series = {
        "spawning_output": past.spawning_output,
        "biomass": biomass,
        "numbers": numbers,
        "b_over_bmsy": past.spawning_output / msy.spawning_output,
        "depletion": past.spawning_output / curve.virgin,
        "catch": catch[:, WEIGHT],
        "f": f,
        "f_over_fmsy": f / msy.f,
        "recruitment": past.numbers @ (stock.age == 0).astype(float),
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
        "biomass_virgin": biomass_virgin,
        "numbers_virgin": numbers_virgin,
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
    background = Background(
        sigma_r=state.start.sigma_r,
        multipliers=state.start.multipliers[stock.age[-1] :],
        recruits=series["recruitment"],
        unfished=unfished,
        unfished_numbers=windows.terminal @ unfished_numbers,
        b_threshold=quantities.get("b_threshold", msy.spawning_output),
        f_threshold=quantities.get("f_threshold", msy.f),
    )
    outlook = Outlook(
        stock=stock,
        numbers=stock.survive(windows.terminal @ past.numbers, windows.terminal @ past.z),
        fleets=fleets,
        status_quo_catch=windows.status_quo @ past.catch[1:, :, WEIGHT],
        status_quo_f=windows.status_quo @ past.f,
        f_at_msy=apical * shares,
        fmsy=msy.f,
        ssb_msy=msy.spawning_output,
    )
    return Derived(quantities, series, outlook, background)
