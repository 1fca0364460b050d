"""Growth, the age–length key, weight, maturity and fecundity (Methot and Wetzel 2013, appendix A)."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from stockpaper.forms import growth
from stockpaper.models.age_structured.cohorts import yearly_lengths
from stockpaper.models.age_structured.structure import Array, Life, Model, Options

_ENDLESS = 1e4
"""An age at which fish have reached the asymptote."""
_CHANGED_BY = {
    "growth": ("weight_at_length", "weight", "fecundity"),
    "reproduction": ("fecundity",),
    "mortality": ("mortality",),
}


class Biology(NamedTuple):
    """Of the first year. `time` is as in `Life.ages`."""

    length: Array
    """(time, kind, age), cm"""
    length_sd: Array
    key: Array
    """(time, kind, age, length): the share of an age in each length bin."""
    weight_at_length: Array
    """(kind, length), kg"""
    weight: Array
    """(kind × age,), at the start of the year."""
    maturity_at_length: Array
    fecundity_at_length: Array
    """Of a mature female."""
    maturity: Array
    """(age,), of females."""
    fecundity: Array
    """(kind × age,): spawning output for each fish, mature or not."""
    mortality: Array
    """(season × kind × age,), per year."""
    by_year: dict[str, Array] | None = None
    """The fields that change, with a first axis of years."""


def biology(theta: Array, model: Model, entrants: Array = None) -> Biology:
    """`entrants` are what `yearly_lengths` needs, if growth in length changes."""
    life, by_year, grown = model.life, {}, None
    first = _in_year(theta, model, life)
    if life.cohorts is not None:
        lengths = yearly_lengths(model.part(theta, "growth"), model, first.length[0], entrants)
        # The spreads stay those of the first year, by age.
        scale = lengths / first.length if model.options.spread.startswith("cv") else jnp.ones_like(lengths)
        grown = lengths, life.added_sd + (first.length_sd - life.added_sd) * scale
    if life.yearly:
        each = jax.vmap(lambda slots, grown: _in_year(theta, model, life._replace(**slots), grown))
        later = each(life.yearly, grown)._asdict()
        by_year = {field: later[field] for name in life.yearly for field in _CHANGED_BY[name]}
        by_year |= {field: later[field] for field in ("length", "length_sd", "key") if grown}
    if life.given is not None:
        by_year |= {"weight": life.given.weight, "fecundity": life.given.fecundity}
        first = first._replace(weight=life.given.weight[0], fecundity=life.given.fecundity[0])
    return first._replace(by_year=by_year or None)


def age_length_key(life: Life, length: Array, length_sd: Array) -> Array:
    """The first and last bins take the tails."""
    below = 0.5 * jax.lax.erfc((length[..., None] - life.edges[1:]) / (np.sqrt(2) * length_sd[..., None]))
    return jnp.diff(below, prepend=0.0, append=1.0)


def _in_year(theta: Array, model: Model, life: Life, grown: tuple[Array, Array] | None = None) -> Biology:
    """`grown` are the mean lengths and their SDs, where they are not those of the year's own curve."""
    options, sexes, ages = model.options, life.sexes, len(life.mature_ages)
    fixed_or_not, age, arrivals = model.part(theta, "growth"), life.ages, len(options.frame.arrivals)
    sizes = jnp.tile(life.growth.read(fixed_or_not), (arrivals, 1)).T[..., None]
    young, old, k, spread_young, spread_old, weight_a, weight_b, *further = sizes
    form, k = growth.FORMS[options.growth], k * sum(options.frame.durations)
    shape = dict(zip(form.parameters, further, strict=True))
    juvenile = life.edges[0] + (young - life.edges[0]) * age / jnp.maximum(life.age_young, 1e-9)
    length = jnp.where(age < life.age_young, juvenile, form.function(life, age, young, old, k, **shape))

    oldest = jnp.minimum(life.age_old, ages - 1)
    if options.spread.endswith("length"):
        progress = (length - young) / (old - young)
    else:
        progress = (age - life.age_young) / (oldest - life.age_young)
    progress = jnp.where(age < life.age_young, 0, jnp.where(age >= oldest, 1, progress))
    spread = spread_young + progress * (spread_old - spread_young)
    length_sd = life.added_sd + (spread * length if options.spread.startswith("cv") else spread)

    length, length_sd = grown or (length, length_sd)
    key = age_length_key(life, length, length_sd)
    weight_at_length = weight_a * life.midpoints**weight_b

    inflection, slope, a, b = life.reproduction.read(fixed_or_not)
    by_length, mothers = options.maturity_basis == "length", key[options.spawning_key, ::sexes]
    logistic = jax.nn.sigmoid(-slope * ((life.midpoints if by_length else np.arange(ages)) - inflection))
    ogive = jnp.where(jnp.isnan(life.maturity_values), logistic, life.maturity_values)
    mature_length = ogive if by_length else jnp.ones_like(life.midpoints)
    mature_age = life.mature_ages if by_length else life.mature_ages * ogive
    litter = _litter(options, life.midpoints, weight_at_length[0], a, b)
    output = mature_age * (mothers * mature_length * litter).sum(-1)
    output = jnp.where(jnp.isnan(life.fecundity_at_age), output, life.fecundity_at_age)

    mortality = _mortality(model.part(theta, "mortality"), options, life)
    if options.lorenzen is not None:
        asymptote = form.function(life, _ENDLESS + age, young, old, k, **shape)[0, :, :1]
        mortality = mortality * _lorenzen(options, length[-options.frame.seasons :], asymptote, k)
    return Biology(
        length=length,
        length_sd=length_sd,
        key=key,
        weight_at_length=weight_at_length,
        weight=(key[0] * weight_at_length[:, None]).sum(-1).ravel(),
        maturity_at_length=mature_length,
        fecundity_at_length=litter,
        maturity=mature_age * (mothers[0] * mature_length).sum(-1),
        fecundity=jnp.pad(output, ((0, 0), (0, (sexes - 1) * ages))).ravel(),
        mortality=mortality.ravel(),
    )


def _mortality(theta: Array, options: Options, life: Life) -> Array:
    """(season, kind, age)"""
    knots, frame = life.mortality.read(theta).reshape(life.sexes, -1) * life.mortality_schedule, options.frame
    if life.mortality_shape is None:
        return jnp.tile(knots, (frame.seasons, len(frame.arrivals), 1))
    by_age = jnp.einsum("xk,smka->smxa", knots, life.mortality_shape)
    return by_age.reshape(frame.seasons, -1, by_age.shape[-1])


def _lorenzen(options: Options, length: Array, asymptote: Array, k: Array) -> Array:
    """(season, kind, age): M over its reference value, from the lengths in the middle of each season."""
    shape, ages = (
        jnp.log(length / (length + asymptote * jnp.expm1(options.lorenzen_sign * k))),
        options.lorenzen,
    )
    if isinstance(ages, tuple):
        shape = shape / shape[..., ages[0] : ages[1] + 1].mean(-1, keepdims=True)
    else:
        shape = shape / shape[:1, :, ages, None]
    # Before its season, age 0 has the M that it will settle with.
    frame = options.frame
    settling = np.maximum(np.arange(frame.seasons)[:, None], frame.by_cell("season", shape.shape[1], areas=1))
    first = jnp.take_along_axis(shape[..., 0], settling, 0)
    return jnp.concatenate([first[..., None], shape[..., 1:]], -1)


def _litter(options: Options, length: Array, weight: Array, a: Array, b: Array) -> Array:
    form = options.fecundity_form
    if form == "per_kg":
        return weight * (a + b * weight)
    size = length if form.startswith("length") else weight
    return a * size**b if form.endswith("power") else jnp.maximum(a + b * size, 0)
