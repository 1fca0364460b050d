"""Beverton–Holt recruitment, and the low-fecundity curve of Taylor et al. (2013). Units are thousands."""

from typing import NamedTuple

import jax.numpy as jnp
from jax.nn import sigmoid

from stockpaper.models.age_structured.structure import Array


class StockRecruit(NamedTuple):
    low_fecundity: Array
    """One or zero. Both curves are computed, so that changing the form compiles nothing."""
    r0: Array
    virgin: Array
    """Unfished spawning output."""
    steepness: Array
    z_range: Array
    """How far pre-recruit mortality falls as the stock vanishes: s_frac × ln(virgin ÷ R0)."""
    beta: Array
    earlier_rule: Array = 0.0
    """One for the low-fecundity equilibrium of Stock Synthesis before 2026."""

    def recruits(self, spawning_output: Array, multiplier: Array = 1.0) -> Array:
        """Recruits, with a year's deviation as a `multiplier`. No more pups survive than were born."""
        spawners = spawning_output + 0.1
        depletion, h = spawners / self.virgin, self.steepness
        beverton_holt = self.r0 * multiplier * 4 * h * depletion / (1 - h + (5 * h - 1) * depletion)
        crowding = jnp.exp(self.beta * jnp.log(depletion))
        survival = self.r0 / self.virgin * multiplier * jnp.exp(self.z_range * (1 - crowding))
        survival = 1 + (survival - 1) * sigmoid(100 * (1 - survival))
        return jnp.where(self.low_fecundity > 0, spawners * survival, beverton_holt)

    def equilibrium_recruits(self, per_recruit: Array) -> Array:
        """The recruitment that a spawning output per recruit sustains; next to none if it sustains none."""
        return self.equilibrium(per_recruit)[0]

    def equilibrium(self, per_recruit: Array) -> tuple[Array, Array]:
        """That recruitment, and the spawning output that bears it.

        The low-fecundity curve is steady where depletion^β = 1 + ln(ratio) ÷ z_range. The earlier rule takes
        the βth root of z_range alone, so its recruits do not bear the spawning output that it gives.
        """
        ratio, h = per_recruit * self.r0 / self.virgin + 1e-100, self.steepness
        beverton_holt = (4 * h * ratio - (1 - h)) / (5 * h - 1)
        crowding = 1 + jnp.log(ratio) / self.z_range
        low_fecundity = jnp.where(crowding > 0, jnp.maximum(crowding, 1e-100) ** (1 / self.beta), 0)
        earlier = self.low_fecundity * self.earlier_rule > 0
        root = jnp.where(earlier, self.z_range, 1) ** (1 / self.beta)
        low_fecundity = jnp.where(earlier, 1 + jnp.log(ratio) / root, low_fecundity)
        depletion = jnp.where(self.low_fecundity > 0, low_fecundity, beverton_holt)
        alive = depletion > 0
        left = jnp.where(alive, depletion, 1)
        on_curve = left * jnp.exp(self.z_range * (1 - left**self.beta))
        recruits = self.r0 * jnp.where(
            alive, jnp.where(earlier, on_curve, left / jnp.where(alive, ratio, 1)), 1e-9
        )
        return recruits, jnp.where(earlier & alive, self.virgin * left, recruits * per_recruit)

    def implied_steepness(self) -> Array:
        """Recruitment at a fifth of unfished spawning output, as a share of R0."""
        low_fecundity = 0.2 * jnp.exp(self.z_range * (1 - 0.2**self.beta))
        return jnp.where(self.low_fecundity > 0, low_fecundity, self.steepness)
