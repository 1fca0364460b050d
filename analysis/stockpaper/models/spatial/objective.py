"""The quantity that a fit minimises, with MULTIFAN-CL's constants."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from stockpaper.models.spatial.biology import Biology, size_key
from stockpaper.models.spatial.dynamics import (
    Drivers,
    Year,
    drivers,
    exposure,
    history,
    spawning_biomass,
)
from stockpaper.models.spatial.equilibrium import per_recruit
from stockpaper.models.spatial.structure import Array, Model, Parameters, Samples

_ADDED_CATCH = 1e-4
"""Fish of each age."""


class Curve(NamedTuple):
    """Recruits of a period are α S ÷ (β + S)."""

    alpha: Array
    beta: Array
    residuals: Array
    """By period of spawning."""
    variance: Array


class State(NamedTuple):
    drivers: Drivers
    past: Year
    curve: Curve
    catch: Array
    """(year, step, gear), in the units of the record."""
    expected: dict[str, Array]
    """The proportions of each of `Model.samples`."""
    scores: dict[str, Array]
    """The terms of the objective: by record, by sample, or a single value."""


def caught(found: Drivers, alive: Array) -> tuple[Array, Array]:
    """The fish and the tonnes that each record takes, given their `exposure`."""
    weighed = alive * found.life.weight[1:, None] / 1000
    fish, tonnes = (jnp.tensordot(each, found.exposed, ((2, 3), (1, 2))) for each in (alive, weighed))
    return found.f * fish, found.f * tonnes


def stock_recruit(p: Parameters, model: Model, found: Drivers, past: Year) -> Curve:
    life, lag, used = found.life, model.options.lag, model.recruits.on_curve
    spawning = spawning_biomass(life, past.starts).ravel()
    beta = spawning[0] * jnp.exp(p.ln_half_saturation)
    unfished = per_recruit(life.mortality, 1e-6) @ life.spawning_weight
    alpha = 4 * p.steepness * beta / (unfished * (1 - p.steepness))
    expected = alpha * spawning[:-lag] / (beta + spawning[:-lag])
    residuals = jnp.log(found.recruitment.numbers[lag:].sum(1) / expected)
    return Curve(alpha, beta, residuals, used @ residuals**2 / used.sum())


def _expected(samples: Samples, life: Biology, alive: Array) -> Array:
    steps = np.arange(len(samples.year))[:, None]
    at_age = alive[samples.year, steps, samples.region] * jnp.exp(life.ln_selectivity)[samples.gear]
    at_size = at_age @ size_key(samples, life)
    return at_size / (at_size.sum(-1, keepdims=True) + 1e-100)


def _robust_normal(samples: Samples, expected: Array) -> Array:
    """Fournier et al. (1990), with the variance of the observed proportions."""
    observed, bins = samples.observed, expected.shape[-1]
    variance = observed * (1 - observed) + 1 / bins
    squares = samples.size[..., None] * (observed - expected) ** 2 / (2 * variance)
    terms = jnp.log(6.283186 * variance) / 2 - jnp.log(jnp.exp(-squares) + 0.001)
    return samples.used * (terms.sum(-1) - bins / 2 * jnp.log(samples.size))


def evaluate(p: Parameters, model: Model, found: Drivers, past: Year) -> State:
    life, records, alive = found.life, model.records, exposure(past, found.z)
    fish, tonnes = caught(found, alive)
    added = _ADDED_CATCH * life.weight[1:].sum(-1, keepdims=True) / 1000
    catch = jnp.where(model.gears.in_tonnes, tonnes + added, fish + _ADDED_CATCH * len(life.mortality))
    expected = {name: _expected(samples, life, alive) for name, samples in model.samples.items()}
    squares, curve = records.effort_weight * p.effort**2, stock_recruit(p, model, found, past)
    scores = {
        **{name: _robust_normal(samples, expected[name]) for name, samples in model.samples.items()},
        "catch": records.catch_weight * (jnp.log1p(catch) - records.ln_catch) ** 2,
        "effort": -records.effort_counts * jnp.log(1e-10 + jnp.exp(-squares) + 0.05 * jnp.exp(-squares / 5)),
        "stock_recruit": model.penalties.weights["curve"] * curve.variance * model.recruits.on_curve.sum(),
        **_recruitment_penalties(p, model, found, past),
        **_fishing_penalties(p, model, found),
        **_life_penalties(p, model, life),
    }
    return State(found, past, curve, catch, expected, scores)


def state_of(theta: Array, model: Model) -> State:
    p = model.parameters(theta)
    found = drivers(p, model)
    return evaluate(p, model, found, history(model, found))


def total_of(state: State) -> Array:
    return sum(score.sum() for score in state.scores.values())


def objective(theta: Array, model: Model) -> Array:
    return total_of(state_of(theta, model))


def _squares(values: Array, differences: int = 0, axis: int = -1) -> Array:
    return (jnp.diff(values, differences, axis) ** 2).sum()


def _recruitment_penalties(p: Parameters, model: Model, found: Drivers, past: Year) -> dict[str, Array]:
    weights, recruits, periods = model.penalties.weights, found.recruitment, model.calendar.periods
    later = recruits.deviations[1:]
    # MULTIFAN-CL takes the whole first year as zero here.
    by_season = recruits.deviations.reshape(-1, periods).at[0].set(0)
    ramp = np.linspace(-1, 1, len(later))
    scales = 1000 * recruits.mean_deviation**2 + weights["shares"] * (p.shares.sum() - 1) ** 2
    return {
        "regional_recruitment": weights["regional"] * _squares(recruits.regional),
        "regional_balance": weights["balance"] * _squares(recruits.imbalance),
        "recruitment_change": weights["change"] * _squares(later, 1),
        "recruitment_curvature": 0.01 * _squares(by_season, 2, 0),
        "recruitment_trend": weights["trend"] * (later @ ramp) ** 2 / (ramp @ ramp),
        "recruitment_spread": weights["spread"] * _squares(later - later.mean()),
        "initial_ages": weights["initial"] * _squares(jnp.log(1e-10 + past.starts[0, 0]), 2),
        "scale_constraints": scales + 1000 * _squares(found.life.node_means),
    }


def _fishing_penalties(p: Parameters, model: Model, found: Drivers) -> dict[str, Array]:
    weights, logs = model.penalties.gears, found.life.ln_selectivity
    selectivity = jnp.exp(logs)
    shape = jnp.log(0.1 + selectivity)
    rough = [(jnp.diff(shape, order) ** 2).sum(-1) for order in (2, 3)]
    old = np.arange(1, logs.shape[1] + 1) >= model.gears.flat_from[:, None]
    ln_f = found.ln_q + model.records.ln_effort + p.effort
    excess = jnp.where(model.records.fished, ln_f, -1e3) - weights["ln_max_f"]

    def capped() -> Array:
        beyond = excess[..., None] + logs
        return 1000 * _squares(jnp.maximum(beyond, 0)) + 10000 * _squares(jnp.maximum(beyond - 0.01, 0))

    return {
        "catchability_steps": model.penalties.steps @ p.steps**2,
        "seasons": weights["season"] @ (p.season**2).sum(0),
        "selectivity_curvature": weights["second"] @ rough[0] + weights["third"] @ rough[1],
        "selectivity_rising": weights["rising"] @ (jnp.maximum(-jnp.diff(logs), 0) ** 3).sum(-1),
        "selectivity_domed": weights["domed"] @ ((old * selectivity).sum(-1) / selectivity.max(-1)),
        "f_cap": jax.lax.cond((excess + logs.max(-1) > 0).any(), capped, lambda: jnp.zeros(())),
    }


def _life_penalties(p: Parameters, model: Model, life: Biology) -> dict[str, Array]:
    penalties, deviations = model.penalties, p.mortality_deviations
    weights, (above, below, constant) = penalties.weights, penalties.steepness
    falls = penalties.offsets[:-1] * jnp.minimum(jnp.diff(life.length[0]), 0)
    return {
        "movement": weights["movement"] * _squares(p.movement - penalties.movement_prior)
        + weights["movement_slopes"] * _squares(p.movement_slopes),
        "growth_offsets": weights["offsets"] * _squares(p.offsets) + 1000 * _squares(falls),
        "natural_mortality": weights["m_curvature"] * _squares(deviations, 2)
        + weights["m_slope"] * _squares(deviations, 1)
        + weights["m_spread"] * _squares(deviations - deviations.mean())
        + weights["m_mean"] * deviations.mean() ** 2
        + weights["m_prior"] * (jnp.log(life.mortality.mean()) - penalties.mortality) ** 2,
        "steepness": constant - above * jnp.log(p.steepness - 0.2) - below * jnp.log(1 - p.steepness),
    }
