"""Targets and limits beside MSY, and how the thresholds of status move with the mix of fleets."""

from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from stockpaper.models.age_structured.dynamics import fishing_pattern, mean_survival
from stockpaper.models.age_structured.equilibrium import Steady, apical_at_msy, steady_state
from stockpaper.models.age_structured.stock import Stock
from stockpaper.models.age_structured.structure import NUMBERS, WEIGHT, Array, Model
from stockpaper.models.reference_points import trailing_means
from stockpaper.models.roots import falling_root


class Benchmarks(NamedTuple):
    model: Model
    stock: Stock
    pattern: Array
    """(measure, season × cell): what one unit of apical F kills."""
    msy: Steady

    def biomass(self, point: Any, unfished: Array) -> Array:
        """By year, the spawning output of a `BiomassPoint`. `unfished` is the dynamic unfished stock."""
        if point.basis == "dynamic_b0":
            return point.fraction * unfished @ trailing_means(len(unfished), point.years, point.lag)
        if point.basis == "b0":
            level = point.fraction * self.stock.curve.virgin
        elif point.basis == "bmsy":
            level = point.fraction * self.msy.spawning_output
        elif point.basis == "mortality":
            mortality = point.natural_mortality or _spawners_mortality(self.stock)
            level = point.fraction * (1 - mortality) * self.msy.spawning_output
        else:
            level = self._steady(point).spawning_output * (point.fraction if point.basis == "f01" else 1)
        return jnp.full(len(unfished), level)

    def fishing(self, point: Any) -> Array:
        """The F of a `FishingPoint`, on the reported basis."""
        if point.basis == "fmsy":
            return point.fraction * self.msy.f
        return self._steady(point).f * (point.fraction if point.basis == "f01" else 1)

    def _steady(self, point: Any) -> Steady:
        return steady_state(
            self.model,
            self.stock,
            self.pattern,
            _apical(self.model, self.stock, self.pattern, point.basis, point.fraction),
        )


def _spawners_mortality(stock: Stock) -> Array:
    """A year's M, weighted by the unfished stock's spawning output."""
    yearly = jnp.tile(stock.by_season(stock.mortality).sum(0), stock.frame.seasons)
    dying = stock.spawning_output(stock.per_recruit(stock.mortality) * yearly, stock.mortality)
    return dying / stock.unfished_per_recruit


def _per_recruit(stock: Stock, pattern: Array, apical: Array) -> tuple[Array, Array]:
    """Spawning output and yield."""
    z = stock.mortality + apical * pattern[NUMBERS]
    numbers = stock.per_recruit(z)
    return stock.spawning_output(numbers, z), apical * (numbers * mean_survival(z)) @ pattern[WEIGHT]


def _apical(model: Model, stock: Stock, pattern: Array, basis: str, fraction: float) -> Array:
    """The sum of apical F at an SPR, at a depletion, or at F0.1."""

    def left(apical: Array) -> Array:
        if basis == "spr":
            return _per_recruit(stock, pattern, apical)[0]
        if basis == "f01":
            return jax.jvp(partial(_per_recruit, stock, pattern), (apical,), (jnp.ones(()),))[1][1]
        return steady_state(model, stock, pattern, apical).spawning_output

    wanted = (0.1 if basis == "f01" else fraction) * left(jnp.zeros(()))
    return falling_root(lambda at: left(at) - wanted, 10 * model.fisheries.max_f)


def _f01_by_steps(stock: Stock, pattern: Array, start: Array) -> Array:
    """Stock Synthesis halves the curvature in these Newton steps, so that the last, undamped, overshoot. Its
    slope at the origin is that of a short chord."""
    small = jnp.array(1e-3 * sum(stock.frame.durations) / stock.frame.seasons)
    wanted = 0.1 * _per_recruit(stock, pattern, small)[1] / small

    def step(apical: Array, damping: Array) -> tuple[Array, None]:
        width = 0.01 * apical
        near = apical + width * np.array([-0.5, 0, 0.5])
        below, at, above = jax.vmap(partial(_per_recruit, stock, pattern))(near)[1]
        slope, curvature = (above - below) / width, 2 * (above - 2 * at + below) / width**2
        return apical + (1 - damping) * (wanted - slope) / curvature, None

    return jax.lax.scan(step, start, 0.75 ** np.arange(1, 21))[0]


def apical_at_benchmark(model: Model, stock: Stock, pattern: Array) -> Array:
    """The sum of apical F at MSY, or at the proxy that stands for it."""
    if (proxy := model.options.msy_proxy) is None:
        return apical_at_msy(model, stock, pattern)
    if proxy.basis == "f01" and (spr := proxy.ss3_steps_from_spr):
        return _f01_by_steps(stock, pattern, 0.1 * _apical(model, stock, pattern, "spr", spr))
    return _apical(model, stock, pattern, proxy.basis, proxy.fraction)


def thresholds(model: Model, stock: Stock, pattern: Array) -> Array:
    """The spawning output and the F that give the status. A dynamic unfished stock is taken as 1."""
    msy = steady_state(model, stock, pattern, apical_at_benchmark(model, stock, pattern))
    levels, points = Benchmarks(model, stock, pattern, msy), model.options.reference_points
    b, f = (points.biomass.get("threshold"), points.fishing.get("threshold")) if points else (None, None)
    biomass = levels.biomass(b, jnp.ones(1))[0] if b else msy.spawning_output
    return jnp.stack([biomass, levels.fishing(f) if f else msy.f])


def mix_of_catch(model: Model, stock: Stock, fleets: Array, shares: Array) -> Array:
    """The fleets' shares of apical F that give them `shares` of the catch, in equilibrium at the threshold.

    `fleets` is (season × fleet, measure, cell).
    """
    points = model.options.reference_points
    point = points.fishing.get("threshold") if points else None

    def apical(pattern: Array) -> Array:
        if point is None or point.basis == "fmsy":
            return apical_at_benchmark(model, stock, pattern) * (point.fraction if point else 1)
        found = _apical(model, stock, pattern, point.basis, point.fraction) * (
            point.fraction if point.basis == "f01" else 1
        )
        return jnp.where(jnp.isnan(found), model.fisheries.max_f, found)

    def improve(mix: Array, _: None) -> tuple[Array, None]:
        pattern = fishing_pattern(stock, mix, fleets)
        z = stock.mortality + apical(pattern) * pattern[NUMBERS]
        alive = stock.by_season(stock.per_recruit(z) * mean_survival(z))
        weights = fleets[:, WEIGHT].reshape(len(alive), -1, alive.shape[-1])
        mix = shares / (jnp.einsum("sfc,sc->sf", weights, alive).ravel() + 1e-100)
        return mix / mix.sum(), None

    return jax.lax.scan(improve, shares, length=12)[0]
