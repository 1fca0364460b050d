"""Numbers at age through time, with F found from the catch by Stock Synthesis's hybrid method."""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax.nn import sigmoid

from stockpaper.models.age_structured.selectivity import Selectivity
from stockpaper.models.age_structured.start import Start, in_years
from stockpaper.models.age_structured.stock import Lived, Stock, recomputed
from stockpaper.models.age_structured.structure import FROM_CATCH, KEPT, NUMBERS, WEIGHT, Array, Model


class History(NamedTuple):
    """By year, and then by season × cell or by season × fleet."""

    numbers: Array
    z: Array
    f: Array
    """Over the length of the season."""
    initial_f: Array
    spawning_output: Array
    catch: Array
    """(1 + year, season × fleet, measure), beginning with the initial equilibrium's."""
    recruits: Array = None
    """By the year of their birth."""
    initial: Array = None
    """The initial equilibrium's spawning output and recruits."""
    by_area: Array = None
    """(year, 3, area): spawning output, summary biomass and recruits. None with one area."""


class Season(NamedTuple):
    """What the hybrid method needs to know of a season, beyond its catch."""

    duration: Array = 1.0
    multiplier: Array = None
    """By fleet, the recorded catch over the true."""
    ln_f: Array = None
    """By fleet, the log of its F per year; at most `FROM_CATCH` where that is to be found."""


def by_fleet(model: Model, gears: Selectivity) -> Array:
    """(period, season × fleet, measure, cell): what is caught for each fish alive in the middle of a
    season."""
    fisheries, frame = model.fisheries, model.options.frame
    periods, fleets, _ = fisheries.gear.shape
    era = np.arange(periods)[:, None, None] * (len(gears.selected) > 1)
    caught = gears.selected[:, :, -frame.seasons :, : WEIGHT + 1][era, fisheries.gear]
    caught = jnp.moveaxis(caught, 3, 1).reshape(periods, frame.seasons, fleets, -1, caught.shape[-1])
    caught = caught * frame.present(caught.shape[-1], len(model.life.mature_ages), areas=1)[:, None, None]
    if fisheries.areas is not None:
        caught = caught[..., None, :] * fisheries.areas[:, None, :, None]
    return caught.reshape(periods, frame.seasons * fleets, caught.shape[3], -1)


def fishing_pattern(stock: Stock, f: Array, fleets: Array) -> Array:
    """(measure, season × cell): what F by season × fleet catches for each fish alive."""
    caught = (f[:, None, None] * fleets).reshape(stock.frame.seasons, -1, *fleets.shape[1:]).sum(1)
    return jnp.moveaxis(caught, 0, 1).reshape(fleets.shape[1], -1)


def landed(model: Model, values: Array, axis: int = -1) -> Array:
    """Of values with an axis of measures after that of season × fleet, those in the units of the catch."""
    kept = KEPT if values.shape[axis] > KEPT else 0
    numbers, weight = (jax.lax.index_in_dim(values, kept + at, axis, False) for at in (NUMBERS, WEIGHT))
    in_numbers = model.fisheries.in_numbers.reshape(-1, *[1] * (-1 - axis))
    return jnp.where(in_numbers > 0, numbers, weight)


@jax.custom_jvp
def mean_survival(z: Array) -> Array:
    """The mean share alive over a season, (1 − exp(−z)) ÷ z."""
    return (1 - jnp.exp(-z)) / z


@mean_survival.defjvp
def _mean_survival_slope(at: tuple[Array], change: tuple[Array]) -> tuple[Array, Array]:
    """In one term, so that the gradient stores one array for it."""
    survival, inverse = jnp.exp(-at[0]), 1 / at[0]
    mean = (1 - survival) * inverse
    return mean, (survival - mean) * inverse * change[0]


def initial_state(model: Model, stock: Stock, start: Start, z: Array) -> tuple[Array, Array]:
    """The numbers in the initial equilibrium, and in the first year, once early deviations have acted."""
    return _initial_state(model, stock, start, z)[:2]


def _initial_state(model: Model, stock: Stock, start: Start, z: Array) -> tuple[Array, Array, Array]:
    """Those, and the equilibrium's recruits."""
    per_recruit, before = stock.per_recruit(z), start.curve_before or stock.curve
    curve = before._replace(r0=stock.curve.r0, virgin=stock.curve.virgin)
    on_curve = curve.equilibrium_recruits(stock.spawning_output(per_recruit, z))
    recruits = jnp.where(model.recruits.steepness_in_equilibrium > 0, on_curve, before.r0)
    numbers = per_recruit * recruits * jnp.exp(start.offset)
    early = jnp.pad(start.multipliers[: stock.age[-1]][::-1], (1, 0), constant_values=1)
    early = jnp.where(stock.present[0], jnp.tile(early, len(stock.sex_share)), 1)
    return numbers, stock.by_season(numbers)[0] * early, recruits * jnp.exp(start.offset)


def hybrid_f(
    model: Model,
    stock: Stock,
    numbers: Array,
    selected: Array,
    taken: Array,
    catch: Array,
    season: Season = Season(),  # noqa: B008
) -> Array:
    """Each fleet's apical F over a season: Pope's approximation, then a fixed number of Baranov steps.

    `stock` has that season's mortality. `selected` is in dead fish and `taken` in the units of the catch,
    both (fleet, cell). F rises smoothly to a ceiling, so a catch that the stock cannot give is left short,
    and the catch likelihood penalises that.
    """
    mortality, areas, duration = stock.mortality, model.fisheries.areas, season.duration
    known: Array = 0.0
    if season.ln_f is not None:
        catch = catch * (season.ln_f <= FROM_CATCH)
        known = (season.ln_f > FROM_CATCH) * duration * jnp.exp(season.ln_f)

    def available(z: Array) -> Array:
        fish = taken @ (numbers * mean_survival(z))
        return fish if season.multiplier is None else season.multiplier * fish

    def tune(f: Array, _: None) -> tuple[Array, None]:
        total_f = (f if season.ln_f is None else f + known) @ selected
        if areas is None:
            shortfall = catch.sum() / (f @ available(mortality + total_f) + 1e-4)
        else:
            shortfall = catch @ areas / (f * available(mortality + total_f) @ areas + 1e-4)
            shortfall = jnp.repeat(shortfall, len(numbers) // len(shortfall))
        fish = duration * available(mortality + shortfall * total_f)
        return duration * _capped_f(catch, fish, model.fisheries.max_f), None

    first = _pope_f(catch, taken @ (numbers * jnp.exp(-mortality / 2)))
    found = jax.lax.scan(tune, first, length=model.options.f_iterations - 1)[0]
    return found if season.ln_f is None else found + known


@recomputed
def _pope_f(catch: Array, available: Array) -> Array:
    rate = catch / (available + 0.1 * catch + (catch == 0))
    return -jnp.log(0.05 - (rate - 0.95) * sigmoid(30 * (0.95 - rate))) * (catch > 0)


@recomputed
def _capped_f(catch: Array, available: Array, max_f: Array) -> Array:
    wanted = catch / (available + 1e-4)
    below = sigmoid(30 * (0.95 * max_f - wanted))
    return (catch > 0) * (wanted * below + max_f * (1 - below))  # so that rounding spares the tiniest F


def history(theta: Array, model: Model, stock: Stock, start: Start, fleets: Array) -> History:
    """Run the model's years. `fleets` is what `by_fleet` gives."""
    fisheries, frame = model.fisheries, stock.frame
    years, seasons = len(fisheries.period), frame.seasons

    def by_season(values: Array) -> Array:
        return values.reshape(len(values), seasons, -1, *values.shape[2:])

    by_year = fleets if len(fleets) == 1 else fleets[fisheries.period]
    gear = (by_season(by_year[:, :, NUMBERS]), by_season(landed(model, by_year, -2)))
    known = (
        None if slots is None else by_season(slots.read(theta)[-years:])
        for slots in (fisheries.multiplier, fisheries.ln_f)
    )
    fishing = (gear if len(fleets) > 1 else None, by_season(fisheries.catch[1:]), *known)

    def fish(numbers: Array, mortality: Array, given: Any) -> tuple[Array, Array]:
        (selected, taken), catch, *season = given
        now = stock._replace(mortality=mortality)
        f = hybrid_f(model, now, numbers, selected, taken, catch, Season(*season))
        return mortality + f @ selected, f

    def in_seasons(own_gear: Any, catch: Array, *known: Array) -> Any:
        return own_gear or (gear[0][0], gear[1][0]), catch, np.array(frame.durations), *known

    initial_f = fisheries.initial_f.read(theta) * np.repeat(frame.durations, fleets.shape[1] // seasons)
    initial_z = stock.mortality + fishing_pattern(stock, initial_f, fleets[0, :, :1])[NUMBERS]
    equilibrium, first, recruits = _initial_state(model, stock, start, initial_z)
    lived = _years(stock, start, first, fish, fishing, lambda given: in_seasons(*given))[1]

    alive = jnp.vstack([equilibrium, lived.numbers]) * mean_survival(jnp.vstack([initial_z, lived.z]))
    if len(fleets) == 1:
        per_f = jnp.einsum("ysc,sfmc->ysfm", stock.by_season(alive), by_season(fleets)[0])
    else:
        each = by_season(jnp.concatenate([fleets[:1], by_year]))
        per_f = (stock.by_season(alive)[:, :, None, None] * each).sum(-1)
    catch = jnp.vstack([initial_f, lived.f])[..., None] * per_f.reshape(1 + years, -1, fleets.shape[2])
    initial = jnp.stack([stock.spawning_output(equilibrium, initial_z), recruits])
    past = History(*lived[:3], initial_f, lived.spawning_output.sum(-1), catch, lived.recruits, initial)
    return past if frame.areas == 1 else past._replace(by_area=_by_area(model, stock, start, lived))


def _by_area(model: Model, stock: Stock, start: Start, lived: Lived) -> Array:
    biomass = (
        stock.by_season(lived.numbers)[:, 0] * in_years(stock, start).weight * model.windows.summary_cells
    )
    biomass = biomass.reshape(len(biomass), stock.frame.areas, -1).sum(-1)
    return jnp.stack([lived.spawning_output, biomass, lived.recruits[:, None] * start.area_shares], 1)


def _years(
    stock: Stock, start: Start, first: Array, fish: Any, fishing: Any, in_seasons: Any
) -> tuple[Array, Lived]:
    """By year, what it leaves to the next and how it went. `in_seasons` turns a year of `fishing` into what
    `Stock.live` hands to `fish`."""

    def year(before: tuple[Array, Array], given: tuple[Any, ...]) -> tuple[Any, Any]:
        (numbers, mean), (multiplier, base, changes, fishing) = before, given
        now = stock._replace(**changes or {})
        left, lived = now.live(
            numbers, lambda output: now.recruits(output, multiplier, base, mean), fish, in_seasons(fishing)
        )
        return (left, mean if base is None else mean + base.in_mean * lived.recruits), (left, lived)

    given = (start.multipliers[stock.age[-1] :], start.bases, start.changes, fishing)
    left, lived = jax.lax.scan(year, (first, jnp.zeros(())), given)[1]
    return left, lived


def in_period(values: Array, period: Array) -> Array:
    """With no time blocks there is nothing to look up, and its derivative would cost much."""
    return values[0] if len(values) == 1 else values[period]


def replay(model: Model, stock: Stock, start: Start, total_f: Array) -> Array:
    """Spawning output by year with the same deviations, under another F by (1 + year, season × cell)."""
    return replay_in_full(model, stock, start, total_f)[0]


def replay_in_full(model: Model, stock: Stock, start: Start, total_f: Array) -> tuple[Array, Array]:
    """That, and the numbers that each year leaves to the next."""

    def fish(_: Array, mortality: Array, f: Array) -> tuple[Array, Array]:
        return mortality + f, jnp.zeros(())

    total_f = jnp.broadcast_to(total_f, (len(total_f), len(stock.mortality)))
    first = initial_state(model, stock, start, stock.mortality + total_f[0])[1]
    left, lived = _years(stock, start, first, fish, total_f[1:], stock.by_season)
    return lived.spawning_output.sum(-1), left
