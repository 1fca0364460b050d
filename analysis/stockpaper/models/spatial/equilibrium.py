"""Yield and reference points. As in MULTIFAN-CL, they take the stock as one region with no seasons."""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from stockpaper.models.roots import falling_root
from stockpaper.models.spatial.structure import Array

_LARGEST_F = 10.0
"""Per period, on the most selected age."""


def per_recruit(z: Array, slack: float = 0.0) -> Array:
    """The numbers at each age. `slack` is what MULTIFAN-CL adds to the plus group's losses in one place."""
    alive = jnp.exp(-(np.tri(len(z), k=-1) @ z))
    return alive.at[-1].divide(slack - jnp.expm1(-z[-1]))


class Steady(NamedTuple):
    """Recruits and yield are those of one period."""

    recruits: Array
    spawning: Array
    biomass: Array
    catch: Array
    spawning_per_recruit: Array
    catch_per_recruit: Array
    biomass_at_age: Array


class Yield(NamedTuple):
    """All by age but the curve's α, with any bias correction, and β. Weights are in tonnes."""

    f: Array
    """The recent F, which a multiplier scales."""
    mortality: Array
    weight: Array
    spawning_weight: Array
    alpha: Array
    beta: Array

    @property
    def highest(self) -> Array:
        return _LARGEST_F / (self.f.max() + 1e-12)

    def at(self, multiplier: Array) -> Steady:
        z = multiplier * self.f + self.mortality
        alive = per_recruit(z)
        spawning, mass = alive @ self.spawning_weight, alive * self.weight
        catch = mass @ (multiplier * self.f / z * -jnp.expm1(-z))
        recruits = self.alpha - self.beta / spawning
        return Steady(
            recruits,
            recruits * spawning,
            recruits * mass.sum(),
            recruits * catch,
            spawning,
            catch,
            recruits * mass,
        )

    def _slope(self, name: str, multiplier: Array) -> Array:
        return getattr(jax.jvp(self.at, (multiplier,), (jnp.ones(()),))[1], name)

    def msy_multiplier(self) -> Array:
        """It is `highest` if yield still rises there."""
        found = falling_root(lambda at: self._slope("catch", at), self.highest)
        return jnp.where(jnp.isnan(found), self.highest, found)

    def multiplier(self, point: Any) -> Array:
        """At which an SPR, a depletion or F0.1 is reached. `point` has a `basis` and a `fraction`."""

        def left(at: Array) -> Array:
            if point.basis == "f01":
                return self._slope("catch_per_recruit", at)
            return self.at(at).spawning_per_recruit if point.basis == "spr" else self.at(at).spawning

        wanted = (0.1 if point.basis == "f01" else point.fraction) * left(jnp.zeros(()))
        return falling_root(lambda at: left(at) - wanted, self.highest)
