"""What each index, composition and mean length should have been, and its negative log likelihood."""

from typing import NamedTuple

import jax
import jax.numpy as jnp

from stockpaper.forms.likelihoods import COMPOSITIONS, INDICES
from stockpaper.models.age_structured.dynamics import History
from stockpaper.models.age_structured.selectivity import Selectivity
from stockpaper.models.age_structured.structure import (
    LENGTH,
    LENGTH_SQUARED,
    NUMBERS,
    Array,
    Compositions,
    Indices,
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


def _alive(samples: Samples, past: History) -> Array:
    """(sample, cell): the numbers when it was taken, or their mean over the year."""
    time, (numbers, z) = samples.time[:, None], (past.numbers[samples.year], past.z[samples.year])
    return numbers * _share_alive(z, time)


@jax.custom_jvp
def _share_alive(z: Array, time: Array) -> Array:
    survival = jnp.exp(-z * jnp.abs(time))
    return jnp.where(time < 0, (1 - survival) / z, survival)


@_share_alive.defjvp
def _share_alive_slope(at: tuple[Array, Array], change: tuple[Array, Array]) -> tuple[Array, Array]:
    z, time = at
    share = _share_alive(z, time)
    return share, jnp.where(time < 0, (1 - share) / z - share, -time * share) * change[0]


def _own(scores: list[Array], place: Array) -> Array:
    """For each row, the score of the likelihood at that place in its table."""
    chosen = scores[0]
    for number, score in enumerate(scores[1:], 1):
        chosen = jnp.where(place == number, score, chosen)
    return chosen


def predict_indices(
    theta: Array, model: Model, rows: Indices, gears: Selectivity, past: History
) -> Prediction:
    """An analytic ln q is the precision-weighted mean of the log ratios."""
    samples = rows.samples
    selected = gears.selected[model.fisheries.period[samples.year], samples.gear, samples.key, rows.measure]
    log_stock = jnp.log((_alive(samples, past) * selected).sum(-1) + 1e-6)
    given_ln_q, extra_se = rows.parameters.read(theta).T
    se = rows.se + extra_se[rows.index]
    sums = rows.member @ jnp.stack([(rows.log_observed - log_stock) / se**2, se**-2], axis=-1)
    analytic = (sums[:, 0] + rows.bias_adjusted * rows.member.sum(-1) / 2) / sums[:, 1]
    ln_q = jnp.where(rows.analytic > 0, analytic, given_ln_q)[rows.index]
    scores = [form.function(rows, rows.log_observed - log_stock - ln_q, se) for form in INDICES.values()]
    score = _own(scores, rows.degrees_of_freedom > 0 if rows.likelihood is None else rows.likelihood)
    score = rows.weight * (score + model.log_se_terms * jnp.log(se))
    return Prediction(jnp.exp(log_stock + ln_q), score, se, ln_q)


def predict_compositions(model: Model, rows: Compositions, gears: Selectivity, past: History) -> Prediction:
    """A perfect fit scores zero. Axes are (sample, sex, bin)."""
    samples = rows.samples
    period = model.fisheries.period[samples.year]
    at_length, at_age = gears.at_length[period, samples.gear], gears.at_age[period, samples.gear]
    seen = _alive(samples, past).reshape(at_age.shape) * at_age
    seen_by_key = seen[:, None] * (samples.key[:, None] == jnp.arange(len(gears.keys)))[..., None, None]
    if rows.lengths is None:
        fish = jnp.einsum("nksa,ksal->nsl", seen_by_key, gears.keys) * at_length
    else:
        drawn = jnp.einsum("nsl,ksal->nksa", at_length * rows.lengths[:, None], gears.keys)
        fish = (seen_by_key * drawn).sum(1)
    fish = (fish if rows.to_bins is None else fish @ rows.to_bins) + 1e-30
    if fish.shape[1] == 2:
        fish = fish * rows.kept + fish[:, ::-1] * rows.from_other_sex
    fish = fish * (1 / fish.sum((1, 2), keepdims=True))
    if rows.tails is not None:
        tails = rows.tails.receiver * (rows.tails.pooled * fish).sum(-1, keepdims=True)
        fish = fish * rows.inside + tails.sum(0)
    added = rows.inside * rows.constant[:, None, None]
    expected = (fish + added) * (1 / (1 + added.sum((1, 2), keepdims=True)))
    scores = [form.function(rows, expected) for form in COMPOSITIONS.values()]
    return Prediction(expected, rows.weight * _own(scores, rows.likelihood))


def predict_sizes(model: Model, rows: SizesAtAge, gears: Selectivity, past: History) -> Prediction:
    """Normal, with the standard error of a mean of that many selected fish."""
    samples = rows.samples
    selected = gears.selected[model.fisheries.period[samples.year], samples.gear, samples.key]
    sums = (selected * (_alive(samples, past) * rows.cells)[:, None]).sum(-1) + 1e-6
    mean = sums[:, LENGTH] / sums[:, NUMBERS]
    variance = jnp.maximum(sums[:, LENGTH_SQUARED] / sums[:, NUMBERS] - mean**2, 1e-12)
    se = (jnp.sqrt(variance) + 1e-6) / rows.root_count
    score = ((rows.observed - mean) / se) ** 2 / 2 + model.log_se_terms * jnp.log(se)
    return Prediction(mean, rows.weight * score, se)
