"""From the parameters and the biology to the stock of the first year, and to what drives the later ones."""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from stockpaper.forms.recruitment import FURTHER
from stockpaper.models.age_structured.biology import Biology
from stockpaper.models.age_structured.recruitment import StockRecruit
from stockpaper.models.age_structured.stock import Stock
from stockpaper.models.age_structured.structure import Array, Bases, Model, Moves

_WAITING = 1e-9
"""The mortality of recruits that have not settled. At zero, the mean share alive would be 0 ÷ 0."""
_ALTERS = {
    "mortality": ("mortality", "sex_share", "entry"),
    "fecundity": ("fecundity",),
    "weight": ("weight",),
    "female": ("fecundity", "sex_share", "entry"),
    "log_shares": ("sex_share", "entry"),
    "log_rates": ("movement", "entry"),
}
"""The fields of a `Stock` that each of its ingredients alters."""


class Start(NamedTuple):
    """What drives a history, besides its fishing."""

    offset: Array
    """The log of initial recruitment over what it would otherwise be."""
    multipliers: Array
    """Of recruitment, by year, beginning as many years before the first as the oldest age."""
    sigma_r: Array
    bases: Bases | None = None
    changes: dict[str, Any] | None = None
    """The fields of the `Stock` that change, each with a first axis of years."""
    curve_before: StockRecruit | None = None
    """If the curve changes, that of the year before the first."""
    area_shares: Array = None
    """(year, area), of recruits."""


def stock_and_start(theta: Array, model: Model, life: Biology) -> tuple[Stock, Start]:
    recruits, first = model.recruits, len(model.recruits.bias_share) - len(model.fisheries.period)
    values = recruits.parameters.read(theta)
    constant, yearly = _ingredients(theta, model, life)
    stock = _stock(model, **constant, **{name: each[0] for name, each in yearly.items()})
    per_recruit = stock.unfished_per_recruit
    changes, before = {}, None
    if yearly:
        later = jax.vmap(lambda now: _stock(model, **constant, **now))(yearly)._asdict()
        changes = {field: later[field] for name in yearly for field in _ALTERS[name]}
    if recruits.yearly is not None:
        curves = jax.vmap(lambda row: _curve(model, row, per_recruit))(recruits.yearly.read(theta))
        before = jax.tree.map(lambda each: each[0], curves)
        changes["curve"] = jax.tree.map(lambda each: each[1:], curves)

    sigma_r, offset, bases = values[4], values[5], recruits.bases
    deviations, bias = model.deviations(theta), recruits.bias_share * sigma_r**2 / 2
    logs, regime = deviations - bias, 0.0
    if recruits.regime is not None:
        offset, regime = offset + recruits.regime.read(theta)[0], recruits.regime.read(theta)[1:]
        logs = logs if bases is not None else logs + jnp.pad(regime, (first, 0))
    if bases is not None:
        again = bases.deviation_again * deviations[first:] - bases.bias_again * bias[first:]
        bases = bases._replace(curve=bases.curve * jnp.exp(again + regime))
    shares = None
    if model.options.frame.areas > 1:
        by_area = _shares(model, (constant | yearly)["log_shares"]).sum(-1)
        shares = jnp.broadcast_to(by_area, (len(model.fisheries.period), by_area.shape[-1]))
    start = Start(offset, jnp.exp(logs), sigma_r, bases, changes or None, before, shares)
    return stock._replace(curve=_curve(model, values, per_recruit)), start


def in_years(stock: Stock, start: Start) -> Stock:
    """The stock with a first axis of years in each field that changes."""
    return stock._replace(**start.changes or {})


def _curve(model: Model, values: Array, per_recruit: Array) -> StockRecruit:
    recruits, (ln_r0, steepness, s_frac, beta, _, _, _, *further) = model.recruits, values
    z_range, r0 = jnp.where(recruits.low_fecundity == 1, s_frac * jnp.log(per_recruit), 1), jnp.exp(ln_r0)
    shape = (steepness, z_range, beta, recruits.earlier_rule, dict(zip(FURTHER, further, strict=True)))
    return StockRecruit(recruits.low_fecundity, r0, r0 * per_recruit, *shape, model.options.curves)


def _ingredients(theta: Array, model: Model, life: Biology) -> tuple[dict[str, Array], dict[str, Array]]:
    """The arguments of `_stock`: those that never change, and those with a first axis of years."""
    constant = {"mortality": life.mortality, "fecundity": life.fecundity, "weight": life.weight}
    yearly = {name: values for name, values in (life.by_year or {}).items() if name in constant}
    constant["female"] = model.recruits.parameters.read(model.part(theta, "growth"))[6]
    if model.recruits.female is not None:
        yearly["female"] = model.recruits.female.read(theta)
    for name, part in (("log_shares", model.settlement), ("log_rates", model.moves)):
        if part is not None:
            values = part.logs.read(theta)
            constant[name] = values[0]
            yearly |= {name: values} if len(values) > 1 else {}
    return {name: values for name, values in constant.items() if name not in yearly}, yearly


def _shares(model: Model, log_shares: Array) -> Array:
    """(..., area, arrival)"""
    assert model.settlement is not None
    shares = jnp.exp(log_shares) * model.settlement.used
    return shares / shares.sum((-2, -1), keepdims=True)


def _stock(
    model: Model,
    mortality: Array,
    fecundity: Array,
    weight: Array,
    female: Array,
    log_shares: Array = None,
    log_rates: Array = None,
) -> Stock:
    """Its curve is left to fill in. `mortality` is (season × kind × age), per year."""
    frame, sexes, ages = model.options.frame, model.life.sexes, len(model.life.mature_ages)
    share = jnp.stack([female, 1 - female]) if sexes == 2 else jnp.ones(1)
    fecundity = fecundity * jnp.where(model.life.only_females_spawn > 0, female, 1)
    present, rates = frame.present(len(weight), ages, areas=1), mortality.reshape(frame.seasons, -1)
    mortality = jnp.where(present, rates * np.array(frame.durations)[:, None], _WAITING)
    vectors = (mortality, fecundity * present[frame.spawning_season], weight * present[0])
    mortality, fecundity, weight = (jnp.tile(vector, frame.areas).ravel() for vector in vectors)
    stock = Stock(mortality, fecundity, weight, share, StockRecruit(0.0, 0.0, 0.0, 0.0, 0.0, 0.0), frame)
    if model.settlement is None:
        return stock
    movement = None if model.moves is None else _movement(model.moves, log_rates)
    shares, rates = (
        _shares(model, log_shares)[..., None] * share,
        rates.reshape(frame.seasons, -1, sexes, ages),
    )
    steady, entry = [], []
    # Recruits count as at their settlement, so they are put in its season with enough to spare for its
    # deaths.
    for number, arrival in enumerate(frame.arrivals):
        own, rate = shares[:, number], rates[:, number, :, arrival.age]
        steady.append(own * jnp.exp(rate[arrival.season] * arrival.wait))
        entry.append(own * jnp.exp(rate[frame.spawning_season] * arrival.wait))
        if movement is not None and (arrival.next_year or arrival.season > frame.spawning_season):
            # Stock Synthesis puts them there early, and so moves them at the end of the season before.
            before = movement[arrival.season - 1].reshape(frame.areas, frame.areas, -1, sexes, ages)
            entry[-1] = (entry[-1][:, None] * before[:, :, number, :, arrival.age]).sum(0)
    if movement is not None:
        movement = jnp.where(present[:, None, None], movement, np.eye(frame.areas)[..., None])
    steady_share, entering = (jnp.stack(each, 1).ravel() for each in (steady, entry))
    return stock._replace(sex_share=steady_share, entry=entering, movement=movement)


def _movement(moves: Moves, log_rates: Array) -> Array:
    """(season, source, destination, kind × age), from the young and the old log rate of each move."""
    young, old = log_rates.T[..., None]
    rates = jnp.einsum("ma,msij->sija", jnp.exp(young + moves.ramp * (old - young)), moves.route)
    rates = rates + moves.staying[..., None]
    shares = rates / rates.sum(2, keepdims=True)
    return jnp.where(moves.mobile[:, None, None] > 0, shares, np.eye(shares.shape[1])[..., None])
