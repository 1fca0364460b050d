"""Solve for a fishing mortality, so that the answer has derivatives."""

from collections.abc import Callable

import jax
import jax.numpy as jnp

from stockpaper.forms.xp import Array

_LOG_RANGE = 16.0


def falling_root(excess: Callable[[Array], Array], highest: Array) -> Array:
    """Where a falling function of F is zero; NaN if it is still positive at `highest`.

    Bisection finds it. Only the last step, of Newton's method, is differentiated.
    """

    def halve(ends: Array, _: None) -> tuple[Array, None]:
        middle = ends.mean()
        return jnp.where((excess(jnp.exp(middle)) > 0) == jnp.array([True, False]), middle, ends), None

    ends = jnp.log(highest) - jnp.array([_LOG_RANGE, 0])
    near = jax.lax.stop_gradient(jnp.exp(jax.lax.scan(halve, ends, length=30)[0].mean()))
    value, slope = jax.jvp(excess, (near,), (jnp.ones(()),))
    return jnp.where(excess(highest) > 0, jnp.nan, near - value / jax.lax.stop_gradient(slope))
