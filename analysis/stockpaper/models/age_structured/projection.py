"""What would happen under other fishing: in the future, in the past, and at equilibrium."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from stockpaper.models.age_structured.dynamics import Season, fishing_pattern, hybrid_f, mean_survival, replay
from stockpaper.models.age_structured.equilibrium import Steady, reported_f, steady_state
from stockpaper.models.age_structured.quantities import Outlook
from stockpaper.models.age_structured.start import Start
from stockpaper.models.age_structured.structure import NUMBERS, WEIGHT, Array, Bases, Model

PROJECTED = ("catch", "biomass", "b_over_bmsy", "f_over_fmsy")


class Policies(NamedTuple):
    """For each policy, multiples of the status quo catch, the status quo F and Fmsy. One is not zero."""

    catch: Array
    f: Array
    fmsy: Array


class Years(NamedTuple):
    """What happens in each year of one trajectory."""

    by_catch: Array
    """Whether `catch` holds, or `f`."""
    catch: Array
    """(year, season × fleet), tonnes killed"""
    f: Array
    multiplier: Array
    """Of the curve's recruits."""
    recruits: Array
    """In place of the curve's, where they are above zero."""


def follow(model: Model, outlook: Outlook, years: Years) -> Array:
    """(year, 3): the catch, spawning output and reported F. A catch that cannot be taken is left short."""
    stock, frame = outlook.stock, outlook.stock.frame
    fleets = outlook.fleets.reshape(frame.seasons, -1, *outlook.fleets.shape[1:])

    def year(numbers: Array, now: Years) -> tuple[Array, Array]:
        def fish(numbers: Array, mortality: Array, given: tuple[Array, ...]) -> tuple[Array, Array]:
            gear, catch, f, duration = given
            season = (stock._replace(mortality=mortality), numbers, gear[:, NUMBERS], gear[:, WEIGHT])
            f = jax.lax.cond(
                now.by_catch, lambda: hybrid_f(model, *season, catch, Season(duration)), lambda: f
            )
            return mortality + f @ gear[:, NUMBERS], f

        base = Bases(now.recruits <= 0, 0.0, now.recruits > 0, 0.0, 0.0, 0.0)
        given = (fleets, stock.by_season(now.catch), stock.by_season(now.f), np.array(frame.durations))
        left, lived = stock.live(
            numbers, lambda output: stock.recruits(output, now.multiplier, base, now.recruits), fish, given
        )
        caught = fishing_pattern(stock, lived.f, outlook.fleets) @ (lived.numbers * mean_survival(lived.z))
        reported = reported_f(model, stock, lived.numbers, lived.z, lived.f.sum(), caught)
        return left, jnp.stack([caught[WEIGHT], lived.spawning_output.sum(), reported])

    return jax.lax.scan(year, outlook.numbers, years)[1]


def project(model: Model, outlook: Outlook, policies: Policies, deviations: Array) -> Array:
    """`PROJECTED` by (quantity, policy, year)."""

    def under(policy: Policies) -> Array:
        given_f = policy.f * outlook.status_quo_f + policy.fmsy * outlook.f_at_msy
        steady = (policy.catch > 0, policy.catch * outlook.status_quo_catch, given_f)
        each = (jnp.broadcast_to(part, (len(deviations), *part.shape)) for part in steady)
        by_catch, catches, fs = each
        years = Years(by_catch, catches, fs, jnp.exp(deviations), jnp.zeros_like(deviations))
        catch, spawning_output, f = follow(model, outlook, years).T
        return jnp.stack([catch, spawning_output, spawning_output / outlook.ssb_msy, f / outlook.fmsy])

    return jnp.moveaxis(jax.lax.map(under, policies), 1, 0)


def impact(model: Model, outlook: Outlook, start: Start, total_f: Array) -> Array:
    """Spawning output by (scenario, year), for F by (scenario, 1 + year, season × cell).

    The outlook's stock must be that of the first year.
    """
    return jax.lax.map(lambda f: replay(model, outlook.stock, start, f), total_f)


def yield_curve(model: Model, outlook: Outlook) -> Steady:
    """Equilibria from no fishing to forty times Fmsy, which is itself one of the points."""
    multiples = np.concatenate([np.linspace(0, 2, 101), np.geomspace(2, 40, 100)[1:]])
    apical = outlook.f_at_msy.sum()
    pattern = fishing_pattern(outlook.stock, outlook.f_at_msy / apical, outlook.fleets)
    return steady_state(model, outlook.stock, pattern, apical * multiples)
