"""The derived quantities and series that get standard errors. Recruits are in thousands."""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from stockpaper.models.reference_points import trailing_means
from stockpaper.models.spatial.dynamics import Year, exposure, replay, spawning_biomass
from stockpaper.models.spatial.equilibrium import Steady, Yield, per_recruit
from stockpaper.models.spatial.objective import State, caught
from stockpaper.models.spatial.projection import Outlook
from stockpaper.models.spatial.structure import Array, Model

CURVE_POINTS = np.linspace(0, 3, 46)
"""Of the yield curve, as multiples of Fmsy."""


class Derived(NamedTuple):
    quantities: dict[str, Array]
    series: dict[str, Array]
    yields: Array
    """A year's yield, and the spawning biomass, at `CURVE_POINTS` of the estimated Fmsy."""
    outlook: Outlook
    at_limit: Array
    """1 if yield still rises at the largest F."""


def f_by_period(model: Model, state: State) -> Array:
    """(year, period of the year, region, age)"""
    within = np.eye(model.calendar.periods)[list(model.calendar.period)]
    return jnp.einsum("ysra,sp->ypra", state.drivers.fishing, within)


def yield_of(model: Model, state: State) -> Yield:
    """A period's F at age is the mean of the regions', weighted by their numbers as it starts."""
    life, starts, curve = state.drivers.life, state.past.starts, state.curve
    f = (f_by_period(model, state) * starts).sum(2) / starts.sum(2)
    alpha = curve.alpha * jnp.exp(model.recruits.bias_correction * curve.variance / 2)
    recent = model.windows.fishing @ f.mean(1)
    return Yield(recent, life.mortality, life.weight[0] / 1000, life.spawning_weight, alpha, curve.beta)


def status(model: Model, state: State) -> Array:
    """B/Bmsy and F/Fmsy."""
    stock = yield_of(model, state)
    multiplier = stock.msy_multiplier()
    spawning = model.windows.biomass @ spawning_biomass(state.drivers.life, state.past.starts).mean(1)
    return jnp.stack([spawning / stock.at(multiplier).spawning, 1 / multiplier])


def without(model: Model, state: State, closed: Array) -> Year:
    """The years had the `closed` gears not fished."""
    spawning = spawning_biomass(state.drivers.life, state.past.starts).ravel()
    return replay(model, state.drivers, spawning, state.curve.beta, 1 - closed)


def derive(model: Model, state: State, steepness: Array) -> Derived:
    """A year's biomass is the mean of its periods' starts. Its F is its catch over that biomass."""
    found, past, windows, periods = state.drivers, state.past, model.windows, model.calendar.periods
    life, stock = found.life, yield_of(model, state)
    multiplier = stock.msy_multiplier()
    virgin, current, msy = (stock.at(at) for at in (0.0, 1.0, multiplier))
    unfished = without(model, state, jnp.ones(len(found.exposed)))
    spawning, spawning_f0 = (spawning_biomass(life, each.starts).mean(1) for each in (past, unfished))
    mass, mass_f0 = (each.starts.sum(2) @ stock.weight for each in (past, unfished))
    tonnes = caught(found, exposure(past, found.z))[1]
    f = (tonnes.sum(2) @ np.eye(periods)[list(model.calendar.period)] / mass).sum(1)
    biomass, fmsy = mass.mean(1), _harvest(msy, periods)
    residuals = jnp.concatenate([jnp.zeros(model.options.lag), state.curve.residuals]).reshape(-1, periods)
    series = {
        "spawning_output": spawning,
        "biomass": biomass,
        "b_over_bmsy": spawning / msy.spawning,
        "depletion": spawning / virgin.spawning,
        "catch": tonnes.sum((1, 2)),
        "f": f,
        "f_over_fmsy": f / fmsy,
        "recruitment": past.starts[..., 0].sum((1, 2)) / 1000,
        "recruitment_deviation": residuals.mean(1),
        "spawning_output_f0": spawning_f0,
        "biomass_f0": mass_f0.mean(1),
        "ssb_over_ssb_f0": spawning / spawning_f0,
    }
    recent = {name: windows.biomass @ values for name, values in series.items()}
    ssb = recent["spawning_output"]
    quantities = {
        "msy": periods * msy.catch,
        "fmsy": fmsy,
        "f_multiplier": multiplier,
        "b_over_bmsy": recent["b_over_bmsy"],
        "f_over_fmsy": 1 / multiplier,
        "f": windows.fishing @ f,
        "depletion": recent["depletion"],
        "b_over_first": ssb / spawning[0],
        "r0": periods * virgin.recruits / 1000,
        "ln_r0": jnp.log(periods * virgin.recruits / 1000),
        "ssb_virgin": virgin.spawning,
        "ssb_msy": msy.spawning,
        "ssb": ssb,
        "ssb_first": spawning[0],
        "ssb_f0": recent["spawning_output_f0"],
        "ssb_over_ssb_f0": recent["ssb_over_ssb_f0"],
        "steepness": steepness,
        "depletion_msy": msy.spawning / virgin.spawning,
        "biomass": recent["biomass"],
        "biomass_f0": recent["biomass_f0"],
        "biomass_virgin": virgin.biomass,
        "biomass_msy": msy.biomass,
        "biomass_over_msy": recent["biomass"] / msy.biomass,
        # A stock that the recent F would fish out has none of these.
        "yield_at_f": periods * jnp.maximum(current.catch, 0),
        "ssb_at_f": jnp.maximum(current.spawning, 0),
        "biomass_at_f": jnp.maximum(current.biomass, 0),
    }
    points, limit = model.options.reference_points, multiplier
    for role, point in points.biomass.items():
        levels = _biomass_levels(point, stock, msy, spawning_f0, periods)
        level = quantities[f"b_{role}"] = (
            windows.biomass_end if point.years > 1 else windows.biomass
        ) @ levels
        series[f"b_over_{role}"], quantities[f"b_over_{role}"] = spawning / levels, ssb / level
    for role, point in points.fishing.items():
        at = multiplier if point.basis == "fmsy" else stock.multiplier(point)
        share = point.fraction if point.basis in ("fmsy", "f01") else 1
        level = quantities[f"f_{role}"] = share * _harvest(stock.at(at), periods)
        series[f"f_over_{role}"], quantities[f"f_over_{role}"] = f / level, 1 / (share * at)
        limit = share * at if role == "threshold" else limit
    curve = jax.vmap(stock.at)(jax.lax.stop_gradient(multiplier) * CURVE_POINTS)
    thresholds = quantities.get("b_threshold", msy.spawning), limit / multiplier
    outlook = _outlook(model, state, unfished, stock, msy, multiplier, tonnes, thresholds)
    return Derived(
        quantities,
        series,
        jnp.stack([periods * curve.catch, curve.spawning]),
        outlook,
        1.0 * (multiplier == stock.highest),
    )


def _harvest(steady: Steady, periods: int) -> Array:
    return periods * steady.catch / steady.biomass


def _biomass_levels(point: Any, stock: Yield, msy: Steady, unfished: Array, periods: int) -> Array:
    """By year, the spawning biomass of a `BiomassPoint`."""
    if point.basis == "dynamic_b0":
        return point.fraction * unfished @ trailing_means(len(unfished), point.years, point.lag)
    if point.basis in ("b0", "bmsy"):
        level = point.fraction * (msy if point.basis == "bmsy" else stock.at(0.0)).spawning
    elif point.basis == "mortality":
        spawners = per_recruit(stock.mortality) * stock.spawning_weight
        mortality = point.natural_mortality or periods * spawners @ stock.mortality / spawners.sum()
        level = point.fraction * (1 - mortality) * msy.spawning
    else:
        level = stock.at(stock.multiplier(point)).spawning * (point.fraction if point.basis == "f01" else 1)
    return jnp.full(len(unfished), level)


def _outlook(
    model: Model,
    state: State,
    unfished: Year,
    stock: Yield,
    msy: Steady,
    multiplier: Array,
    tonnes: Array,
    thresholds: tuple[Array, Array],
) -> Outlook:
    found, past, windows, lag = state.drivers, state.past, model.windows, model.options.lag
    life = found.life

    def by_fishery(window: Array, values: Array) -> Array:
        return jnp.tensordot(window, values, 1) @ windows.gear

    # What a unit of each fishery's F adds to the stock's, on the ages that make up the stock at MSY.
    spread = jnp.tensordot(windows.fishing, past.starts / past.starts.sum(2, keepdims=True), 1).mean(0)
    worth = jnp.tensordot(found.exposed, spread * msy.biomass_at_age, 2)[windows.last_gear]
    at_msy = multiplier * by_fishery(windows.fishing, found.f)
    recruits = past.starts[..., 0].mean(0)
    spawning, spawning_f0 = (spawning_biomass(life, each.starts) for each in (past, unfished))
    return Outlook(
        numbers=past.following[-1],
        parents=spawning.ravel()[-lag:],
        unfished_numbers=unfished.following[-1],
        unfished_parents=spawning_f0.ravel()[-lag:],
        unfished=spawning_f0.mean(1),
        mortality=life.mortality,
        weight=life.weight[1:] / 1000,
        spawning_weight=life.spawning_weight,
        moves=life.moves,
        selectivity=jnp.exp(life.ln_selectivity)[windows.last_gear],
        alpha=stock.alpha,
        beta=stock.beta,
        settling=recruits / recruits.sum(1).mean(),
        status_quo_catch=by_fishery(windows.status_quo, tonnes),
        status_quo_f=by_fishery(windows.status_quo, found.f),
        f_at_msy=at_msy,
        worth=worth / (at_msy.sum(0) @ worth),
        ssb_msy=msy.spawning,
        b_threshold=thresholds[0],
        f_threshold=thresholds[1],
    )
