"""Growth, the age–length key, weight, maturity and fecundity (Methot and Wetzel 2013, appendix A)."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from stockpaper.forms import growth
from stockpaper.models.age_structured.structure import Array, Model, Options


class Biology(NamedTuple):
    """`time` is the start of the year, then mid-year."""

    length: Array
    """(time, sex, age), cm"""
    length_sd: Array
    key: Array
    """(time, sex, age, length): the share of an age in each length bin."""
    weight_at_length: Array
    """(sex, length), kg"""
    weight: Array
    """(cell,), at the start of the year."""
    maturity_at_length: Array
    fecundity_at_length: Array
    """Of a mature female."""
    maturity: Array
    """(age,), of females."""
    fecundity: Array
    """(cell,): spawning output for each fish, mature or not."""
    mortality: Array
    """(cell,)"""


def biology(theta: Array, model: Model) -> Biology:
    life, options = model.life, model.options
    sexes, ages = life.mortality_schedule.shape
    fixed_or_not = model.part(theta, "growth")
    sizes = life.growth.read(fixed_or_not).T[..., None]
    young, old, k, spread_young, spread_old, weight_a, weight_b, *further = sizes
    age = np.arange(ages) + np.array([0, 0.5])[:, None, None]
    form = growth.FORMS[options.growth]
    grown = form.function(life, age, young, old, k, **dict(zip(form.parameters, further, strict=True)))
    juvenile = life.edges[0] + (young - life.edges[0]) * age / jnp.maximum(life.age_young, 1e-9)
    length = jnp.where(age < life.age_young, juvenile, grown)

    oldest = jnp.minimum(life.age_old, ages - 1)
    if options.spread.endswith("length"):
        progress = (length - young) / (old - young)
    else:
        progress = (age - life.age_young) / (oldest - life.age_young)
    progress = jnp.where(age < life.age_young, 0, jnp.where(age >= oldest, 1, progress))
    spread = spread_young + progress * (spread_old - spread_young)
    length_sd = life.added_sd + (spread * length if options.spread.startswith("cv") else spread)

    # The first and last bins take the tails.
    below = 0.5 * jax.lax.erfc((length[..., None] - life.edges[1:]) / (np.sqrt(2) * length_sd[..., None]))
    key = jnp.diff(below, prepend=0.0, append=1.0)
    weight_at_length = weight_a * life.midpoints**weight_b

    inflection, slope, a, b = life.reproduction.read(fixed_or_not)
    by_length = options.maturity_basis == "length"
    logistic = jax.nn.sigmoid(-slope * ((life.midpoints if by_length else np.arange(ages)) - inflection))
    ogive = jnp.where(jnp.isnan(life.maturity_values), logistic, life.maturity_values)
    mature_length = ogive if by_length else jnp.ones_like(life.midpoints)
    mature_age = life.mature_ages if by_length else life.mature_ages * ogive
    litter = _litter(options, life.midpoints, weight_at_length[0], a, b)
    output = mature_age * (key[0, 0] * mature_length * litter).sum(-1)
    output = jnp.where(jnp.isnan(life.fecundity_at_age), output, life.fecundity_at_age)

    mortality = life.mortality.read(model.part(theta, "mortality"))[:, None] * life.mortality_schedule
    return Biology(
        length=length,
        length_sd=length_sd,
        key=key,
        weight_at_length=weight_at_length,
        weight=(key[0] * weight_at_length[:, None]).sum(-1).ravel(),
        maturity_at_length=mature_length,
        fecundity_at_length=litter,
        maturity=mature_age * (key[0, 0] * mature_length).sum(-1),
        fecundity=jnp.pad(output, (0, (sexes - 1) * ages)),
        mortality=mortality.ravel(),
    )


def _litter(options: Options, length: Array, weight: Array, a: Array, b: Array) -> Array:
    form = options.fecundity_form
    if form == "per_kg":
        return weight * (a + b * weight)
    size = length if form.startswith("length") else weight
    return a * size**b if form.endswith("power") else jnp.maximum(a + b * size, 0)
