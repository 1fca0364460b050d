"""The penalised negative log likelihood, term for term as Stock Synthesis has it."""

from operator import itemgetter
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp

from stockpaper.models.age_structured.biology import Biology, biology
from stockpaper.models.age_structured.changes import deviations_penalty, extended, yearly_values
from stockpaper.models.age_structured.cohorts import plus_group_entrants
from stockpaper.models.age_structured.dynamics import History, by_fleet, history, landed
from stockpaper.models.age_structured.equilibrium import mean_f
from stockpaper.models.age_structured.observations import (
    Prediction,
    predict_compositions,
    predict_discards,
    predict_indices,
    predict_mean_sizes,
    predict_sizes,
)
from stockpaper.models.age_structured.selectivity import Selectivity, selectivity
from stockpaper.models.age_structured.start import Start, in_years, stock_and_start
from stockpaper.models.age_structured.stock import Stock
from stockpaper.models.age_structured.structure import FROM_CATCH, Array, Ballpark, Model, Priors

_PASSES = 3


class State(NamedTuple):
    """All that one evaluation of the model works out."""

    life: Biology
    gears: Selectivity
    fleets: Array
    stock: Stock
    start: Start
    past: History
    predictions: dict[str, Prediction]
    """By component. That of `catch` has axes (1 + year, season × fleet), and begins with the equilibrium."""
    penalties: dict[str, Array]
    shortfall: Array
    """The largest share of any fleet's catch in any year that the stock could not give."""
    yearly: Array = None
    """(parameter, 1 + year): the values of those that change through time."""


class Settled(NamedTuple):
    """The parts that no estimated parameter alters, so that a search need work them out only once."""

    life: Biology | None
    gears: Selectivity | None


def settle(theta: Array, model: Model) -> Settled:
    varying = set(model.options.varying)
    if varying - {"selectivity"} or model.life.cohorts is not None:
        return Settled(None, None)
    theta = extended(theta, yearly_values(theta, model))
    life = biology(theta, model)
    return Settled(life, None if varying else selectivity(theta, model, life))


def _population(theta: Array, model: Model, settled: Settled) -> tuple[Any, ...]:
    """The first six fields of the `State`.

    If growth changes, the plus group's length depends on its numbers, and they a little on it. Each pass
    takes the numbers of the one before.
    """

    def once(entrants: Array) -> tuple[Any, ...]:
        life = settled.life or biology(theta, model, entrants)
        gears = settled.gears or selectivity(theta, model, life)
        fleets = by_fleet(model, gears)
        stock, start = stock_and_start(theta, model, life)
        return life, gears, fleets, stock, start, history(theta, model, stock, start, fleets)

    def again(entrants: Array, _: None) -> tuple[Array, Any]:
        made = once(entrants)
        return plus_group_entrants(model, made[-1].numbers), made

    if (cohorts := model.life.cohorts) is None:
        return once(None)
    guess = jnp.full((len(cohorts.changing), cohorts.early.shape[1]), 0.3)
    return tuple(jax.tree.map(itemgetter(-1), jax.lax.scan(again, guess, length=_PASSES)[1]))


def objective(theta: Array, model: Model, settled: Settled) -> tuple[Array, State]:
    penalties, by_year = _priors(theta, model.priors), yearly_values(theta, model)
    theta = extended(theta, by_year)
    life, gears, fleets, stock, start, past = _population(theta, model, settled)

    catch, shortfall = _catch(theta, model, past)
    predictions = {"catch": catch}
    if model.indices is not None:
        predictions["index"] = predict_indices(theta, model, model.indices, gears, past, stock.curve.virgin)
    methods = {f"size_frequency.{number}": rows for number, rows in enumerate(model.size_frequencies)}
    for name, rows in ({"length": model.lengths, "age": model.ages} | methods).items():
        if rows is not None:
            rows = rows if rows.dispersion is None else rows._replace(dispersion=rows.dispersion.read(theta))
            predictions[name] = predict_compositions(model, rows, gears, past)
    if model.sizes is not None:
        predictions["size_at_age"] = predict_sizes(model, model.sizes, gears, past)
    if model.discards is not None:
        predictions["discard"] = predict_discards(model, model.discards, past)
    if model.mean_sizes is not None:
        predictions["mean_size"] = predict_mean_sizes(model, model.mean_sizes, life, gears, past)

    yearly = in_years(stock, start)
    penalties = _recruitment_penalties(theta, model, yearly, start) | penalties
    if model.changes is not None and model.changes.walks is not None:
        penalties["parameter_deviations"] = deviations_penalty(theta, model.changes.walks)
    if model.fisheries.ballpark is not None:
        penalties["ballpark"] = _ballpark(model.fisheries.ballpark, yearly, past)
    total = sum(part.score.sum() for part in predictions.values()) + sum(penalties.values())
    return total, State(life, gears, fleets, stock, start, past, predictions, penalties, shortfall, by_year)


def _catch(theta: Array, model: Model, past: History) -> tuple[Prediction, Array]:
    """Its fit, and its shortfall. An F that is a parameter may miss the catch by choice, until its bound."""
    fisheries, caught = model.fisheries, landed(model, past.catch)
    if fisheries.multiplier is not None:
        caught = caught * fisheries.multiplier.read(theta)
    share = jnp.where(fisheries.catch > 0, caught / jnp.where(fisheries.catch > 0, fisheries.catch, 1), 1)
    fit, share = Prediction(caught, fisheries.catch_weight * jnp.log((share + 0.1) / 1.1) ** 2 / 2), share[1:]
    if fisheries.ln_f is not None:
        ln_f = fisheries.ln_f.read(theta)
        share = jnp.where((ln_f > FROM_CATCH) & (ln_f < jnp.log(0.99 * fisheries.max_f)), 1, share)
    return fit, 1 - share.min()


def _ballpark(ballpark: Ballpark, yearly: Stock, past: History) -> Array:
    mortality = yearly.mortality if yearly.mortality.ndim == 1 else ballpark.year @ yearly.mortality
    year = (ballpark.year @ past.numbers, ballpark.year @ past.z)
    plain, weighted = mean_f(yearly._replace(mortality=mortality), *year, ballpark.ages)
    f = jnp.maximum(jnp.where(ballpark.by_numbers > 0, weighted, plain), 0)
    return ballpark.weight * jnp.log((ballpark.f + 1e-6) / (f + 1e-6)) ** 2 / 2


def _recruitment_penalties(theta: Array, model: Model, yearly: Stock, start: Start) -> dict[str, Array]:
    """Methot and Taylor (2011). The initial offset is the mean deviation of the cohorts then alive."""
    recruits, sigma = model.recruits, jnp.maximum(start.sigma_r, 1e-6)
    scores, middle_aged = model.deviations(theta) / sigma, yearly.mortality[..., yearly.age[-1] // 2]
    main, late = ((weight * scores**2 / 2).sum() for weight in (recruits.main_weight, recruits.late_weight))
    if (steps := recruits.persistence) is not None:
        correlation = steps.correlation.read(theta)
        squares = (jnp.pad(scores, (0, 1)) - correlation * jnp.pad(scores, (1, 0))) ** 2
        halved = squares / 2 / (1 - correlation**2)
        main, late = main + steps.main_weight @ halved, late + steps.late_weight @ halved
    cohorts = yearly.frame.durations[0] / middle_aged.ravel()[-1] - 0.5
    return {
        "recruitment": main + recruits.log_sigma_weight * jnp.log(sigma),
        "late_recruitment": late,
        "initial_offset": recruits.offset_weight * (start.offset * cohorts / sigma) ** 2 / 2,
    }


def _priors(theta: Array, priors: Priors) -> dict[str, Array]:
    value = jnp.where(priors.on_logs > 0, jnp.log(jnp.where(priors.on_logs > 0, theta, 1)), theta)
    bounded = priors.beta_weight + priors.soft_weight > 0
    above = jnp.where(bounded, theta - priors.low, priors.span / 2)
    beta = -jnp.log(4 * (above + 1e-4) * (priors.span - above + 1e-4) / priors.span**2)
    total = (priors.precision * (value - priors.mean) ** 2 / 2 + priors.beta_weight * beta).sum()
    if (skewed := priors.skewed) is not None:
        distances = (theta - priors.low + 1e-4, priors.low + priors.span - theta + 1e-4, theta + 1e-300)
        for weight, distance in zip(skewed, distances, strict=False):
            total += weight @ jnp.log(jnp.where(weight != 0, distance, 1))
        total += skewed.value @ theta + skewed.constant.sum()
    return {"priors": total, "soft_bounds": (priors.soft_weight * beta).sum()}
