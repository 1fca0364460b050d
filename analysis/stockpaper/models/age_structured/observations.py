"""What each observation should have been, and its negative log likelihood."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax.scipy.special import ndtr

from stockpaper.forms.likelihoods import COMPOSITIONS, INDICES
from stockpaper.models.age_structured.biology import Biology
from stockpaper.models.age_structured.dynamics import History, in_period
from stockpaper.models.age_structured.selectivity import Selectivity
from stockpaper.models.age_structured.structure import (
    ENCOUNTERED,
    KEPT,
    LENGTH,
    LENGTH_SQUARED,
    NUMBERS,
    Array,
    Compositions,
    Discards,
    Indices,
    MeanSizes,
    Measured,
    Model,
    Samples,
    SizesAtAge,
)


class Prediction(NamedTuple):
    """By row or by sample."""

    expected: Array
    score: Array
    """The negative log likelihood, times its lambda."""
    se: Array | None = None
    ln_q: Array | None = None


def _alive(samples: Samples, gears: Selectivity, past: History) -> Array:
    """(sample, kind × age): the numbers when it was taken, or their mean over the season."""
    place = samples.year if samples.place is None else samples.place
    numbers, z = (each.reshape(-1, gears.selected.shape[-1])[place] for each in (past.numbers, past.z))
    alive = numbers * _share_alive(z, samples.time[:, None])
    return alive if samples.seen is None else alive * samples.seen


def _era(samples: Samples, gears: Selectivity) -> Array:
    return samples.year if len(gears.selected) > 1 else 0


def _pooled(samples: Samples, values: Array) -> Array:
    """Each sample of a super-period takes the weighted mean of them all."""
    if samples.pool is None:
        return values
    weighted = values * samples.share.reshape(-1, *[1] * (values.ndim - 1))
    return jax.ops.segment_sum(weighted, samples.pool, len(values))[samples.pool]


@jax.custom_jvp
def _share_alive(z: Array, time: Array) -> Array:
    survival = jnp.exp(-z * jnp.abs(time))
    return jnp.where(time < 0, (1 - survival) / z, survival)


@_share_alive.defjvp
def _share_alive_slope(at: tuple[Array, Array], change: tuple[Array, Array]) -> tuple[Array, Array]:
    z, time = at
    share = _share_alive(z, time)
    return share, jnp.where(time < 0, (1 - share) / z - share, -time * share) * change[0]


def _own(scores: dict[int, Array], place: Array) -> Array:
    """For each row, the score of the likelihood at that place in its table."""
    chosen = scores[0]
    for number, score in list(scores.items())[1:]:
        chosen = jnp.where(place == number, score, chosen)
    return chosen


def predict_indices(
    theta: Array, model: Model, rows: Indices, gears: Selectivity, past: History, virgin: Array = 1.0
) -> Prediction:
    """An analytic ln q is the precision-weighted mean of the log ratios. `virgin` is spawning output."""
    samples = rows.samples
    selected = gears.selected[_era(samples, gears), samples.gear, samples.key, rows.measure]
    stock = (_alive(samples, gears, past) * selected).sum(-1)
    if rows.measured is not None:
        others = _measured(theta, model, rows.measured, samples.year, past, virgin)
        stock = _own(dict(enumerate([stock, *others])), rows.measured.what)
    given_ln_q, extra_se = rows.parameters.read(theta)[rows.index].T
    if rows.by_row is not None:
        given_ln_q, offset, power = rows.by_row.read(theta).T
        stock, raised = stock + offset, jnp.maximum(stock + offset, 1e-100)
        stock = stock * jnp.exp(power * jnp.log(raised))
    log_stock, se = jnp.log(jnp.maximum(stock, 0) + 1e-6), rows.se + extra_se
    sums = rows.member @ jnp.stack(
        [(rows.log_observed - _pooled(samples, log_stock)) / se**2, se**-2], axis=-1
    )
    analytic = (sums[:, 0] + rows.bias_adjusted * rows.member.sum(-1) / 2) / sums[:, 1]
    ln_q = jnp.where(rows.analytic[rows.index] > 0, analytic[rows.index], given_ln_q)
    log_expected = _pooled(samples, log_stock + ln_q)
    expected, residual = jnp.exp(log_expected), rows.log_observed - log_expected
    if rows.observed is not None:
        on_logs, plain = jnp.isnan(rows.observed), _pooled(samples, ln_q * stock)
        expected = jnp.where(on_logs, expected, plain)
        residual = jnp.where(on_logs, residual, jnp.nan_to_num(rows.observed) - plain)
    scores = {number: form.function(rows, residual, se) for number, form in enumerate(INDICES.values())}
    score = _own(scores, rows.degrees_of_freedom > 0 if rows.likelihood is None else rows.likelihood)
    return Prediction(expected, rows.weight * (score + model.log_se_terms * jnp.log(se)), se, ln_q)


def _measured(
    theta: Array, model: Model, rows: Measured, year: Array, past: History, virgin: Array
) -> list[Array]:
    """By row, each of `MEASURES` but the first."""
    durations = model.options.frame.durations
    effort = (past.f / np.repeat(durations, past.f.shape[1] // len(durations)))[year, rows.column]
    spawning = jnp.append(past.initial[0], past.spawning_output)[rows.year]
    recruits = jnp.append(past.initial[1], past.recruits)[rows.year]
    local = spawning if past.by_area is None else past.by_area[year, 0, rows.area]
    deviation = model.deviations(theta)[-len(past.f) :][year]
    factor = jnp.exp(deviation)
    return [effort, local, (local + 1e-6) / (virgin + 1e-6), recruits, factor, deviation, spawning * factor]


def _seen(samples: Samples, gears: Selectivity, past: History) -> tuple[Array, Array, str]:
    """The fish selected by age, (sample, key, arrival, sex, age); the keys; and the names of their axes."""
    at_age = gears.at_age[0, samples.gear][:, None]
    seen = _alive(samples, gears, past).reshape(len(at_age), -1, *at_age.shape[2:]) * at_age
    if gears.keys.ndim == 5:
        return (
            seen[:, None],
            gears.keys[samples.year, samples.key].reshape(*seen.shape, -1)[:, None],
            "nkmsal",
        )
    by_key = seen[:, None] * (samples.key[:, None] == jnp.arange(len(gears.keys)))[..., None, None, None]
    return by_key, gears.keys.reshape(*by_key.shape[1:], -1), "kmsal"


def _at_length(samples: Samples, gears: Selectivity, past: History) -> Array:
    """(sample, sex, length): the selected fish."""
    seen, keys, axes = _seen(samples, gears, past)
    return jnp.einsum(f"nkmsa,{axes}->nsl", seen, keys) * gears.at_length[0, samples.gear]


def predict_compositions(model: Model, rows: Compositions, gears: Selectivity, past: History) -> Prediction:
    """A perfect fit scores zero, if it is multinomial. Axes are (sample, sex, bin)."""
    samples = rows.samples
    if rows.lengths is not None:
        seen, keys, axes = _seen(samples, gears, past)
        lengths = gears.at_length[0, samples.gear] * rows.lengths[:, None]
        fish = (seen * jnp.einsum(f"nsl,{axes}->nkmsa", lengths, keys)).sum((1, 2)) @ rows.to_bins
    else:
        fish = _at_length(samples, gears, past)
        if rows.to_bins is not None:
            fish = (
                fish @ rows.to_bins
                if rows.to_bins.ndim == 2
                else jnp.einsum("nsl,slb->nsb", fish, rows.to_bins)
            )
    fish = (fish if rows.pools_shares is not None else _pooled(samples, fish)) + 1e-30
    if fish.shape[1] == 2:
        fish = fish * rows.kept + fish[:, ::-1] * rows.from_other_sex
    fish = fish * (1 / fish.sum((1, 2), keepdims=True))
    if rows.pools_shares is not None:
        fish = _pooled(samples, fish)
    if rows.tails is not None:
        tails = rows.tails.receiver * (rows.tails.pooled * fish).sum(-1, keepdims=True)
        fish = fish * rows.inside + tails.sum(0)
    added = rows.inside * rows.constant[:, None, None]
    expected = (fish + added) * (1 / (1 + added.sum((1, 2), keepdims=True)))
    scores = {
        number: form.function(rows, expected)
        for number, form in enumerate(COMPOSITIONS.values())
        if rows.dispersion is not None or not form.dispersed
    }
    return Prediction(expected, rows.weight * _own(scores, rows.likelihood))


def predict_sizes(model: Model, rows: SizesAtAge, gears: Selectivity, past: History) -> Prediction:
    """Normal, with the standard error of a mean of that many selected fish."""
    samples = rows.samples
    selected = gears.selected[_era(samples, gears), samples.gear, samples.key]
    sums = (selected * (_alive(samples, gears, past) * rows.cells)[:, None]).sum(-1) + 1e-6
    mean = sums[:, LENGTH] / sums[:, NUMBERS]
    variance = jnp.maximum(sums[:, LENGTH_SQUARED] / sums[:, NUMBERS] - mean**2, 1e-12)
    se = (jnp.sqrt(variance) + 1e-6) / rows.root_count
    score = ((rows.observed - mean) / se) ** 2 / 2 + model.log_se_terms * jnp.log(se)
    return Prediction(mean, rows.weight * score, se)


def _student(score: Array, freedom: Array) -> Array:
    """Of a residual in standard errors. With no degrees of freedom it is normal."""
    some = jnp.where(freedom > 0, freedom, 1)
    return jnp.where(freedom > 0, (some + 1) * jnp.log1p(score**2 / some), score**2) / 2


def predict_discards(model: Model, rows: Discards, past: History) -> Prediction:
    catch = past.catch[1 + rows.samples.year, rows.column]
    caught, kept = (
        jnp.take_along_axis(catch, part + rows.measure[:, None], 1)[:, 0] for part in (ENCOUNTERED, KEPT)
    )
    expected = _pooled(rows.samples, (caught - kept) / jnp.where(rows.as_fraction > 0, caught + 1e-7, 1))
    logs = jnp.log(jnp.maximum(rows.observed, 1e-100) / jnp.maximum(expected, 1e-100))
    score = _student(
        jnp.where(rows.on_logs > 0, logs, rows.observed - expected) / rows.se, rows.degrees_of_freedom
    )
    share = rows.truncated * expected
    inside = jnp.log(ndtr((1 - share) / rows.se) - ndtr(-share / rows.se) + 1e-100)
    score += jnp.where(rows.truncated > 0, -inside, model.log_se_terms * jnp.log(rows.se))
    return Prediction(expected, rows.weight * score, rows.se)


def predict_mean_sizes(
    model: Model, rows: MeanSizes, life: Biology, gears: Selectivity, past: History
) -> Prediction:
    fish = _at_length(rows.samples, gears, past) + 1e-30
    weights = (life.by_year or {}).get("weight_at_length", life.weight_at_length[None])[:, : fish.shape[1]]
    sizes = jnp.where(
        rows.of_weight[:, None, None] > 0, in_period(weights, rows.samples.year), model.life.midpoints
    )
    mean = (fish * sizes).sum((1, 2)) / fish.sum((1, 2))
    score = _student((rows.observed - mean) / rows.se, rows.degrees_of_freedom)
    return Prediction(mean, rows.weight * (score + model.log_se_terms * jnp.log(rows.se)), rows.se)
