"""The compiled functions of the spatial model. Data, weights and starting values are their arguments."""

from collections.abc import Callable
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax.flatten_util import ravel_pytree

from stockpaper.fitting.compiling import compiled
from stockpaper.inference.stages import control_hessian
from stockpaper.models.spatial import curvature, quantities
from stockpaper.models.spatial.dynamics import exposure
from stockpaper.models.spatial.objective import State, caught, objective, state_of, total_of
from stockpaper.models.spatial.quantities import Derived
from stockpaper.models.spatial.structure import Array, Model

_BATCH = 64


@compiled
def _gradient(theta: Array, model: Model) -> tuple[tuple[Array, Array], Array]:
    def value(at: Array) -> tuple[Array, Array]:
        state = state_of(at, model)
        return total_of(state), state.catch

    return jax.value_and_grad(value, has_aux=True)(theta)


@compiled
def _columns(theta: Array, model: Model, places: Array) -> Array:
    change = jax.linearize(lambda at: jax.grad(objective)(at, model), theta)[1]
    return jax.lax.map(lambda place: change(jnp.zeros_like(theta).at[place].set(1)), places)


_probe = compiled(curvature.probe)


@compiled
def _ratio(theta: Array, model: Model, which: Array) -> tuple[Array, Array]:
    return jax.value_and_grad(lambda at: jnp.log(quantities.status(model, state_of(at, model))[which]))(theta)


def _derived(theta: Array, model: Model, state: State) -> Derived:
    return quantities.derive(model, state, theta[model.places.steepness])


@partial(compiled, level=0)
def _evaluate(theta: Array, model: Model) -> tuple[State, Derived, tuple[Array, Array]]:
    state = state_of(theta, model)
    return state, _derived(theta, model, state), caught(state.drivers, exposure(state.past, state.drivers.z))


@compiled
def _slopes(theta: Array, model: Model, rows: Array) -> Array:
    flat, back = jax.vjp(lambda at: ravel_pytree(_derived(at, model, state_of(at, model)))[0], theta)
    return jax.lax.map(lambda row: back(jnp.zeros_like(flat).at[row].set(1))[0], rows)


@partial(compiled, level=0)
def _without(model: Model, state: State, closed: Array) -> Array:
    return quantities.without(model, state, closed).starts


def _in_batches(function: Callable[[np.ndarray], Any], values: np.ndarray) -> np.ndarray:
    """One size of batch means one compilation."""
    padded = np.resize(values, -(-len(values) // _BATCH) * _BATCH)
    return np.vstack([function(batch) for batch in padded.reshape(-1, _BATCH)])[: len(values)]


class Surface:
    """The objective of a model over the `places` that are free, whose effort deviations come last."""

    def __init__(self, model: Model, theta: np.ndarray, places: np.ndarray) -> None:
        self.model, self.base, self.places = jax.device_put(model), theta, places
        efforts = model.places.effort.reshape(len(model.places.effort), -1)
        free = np.isin(efforts, places)
        self.leading = len(places) - int(free.sum())
        self._later = ~model.recruits.initial_f.reshape(-1, *model.places.effort.shape[:2]).any((0, 2))
        self._controls = [np.flatnonzero(own & later) for own, later in zip(free, self._later, strict=True)]
        self._states = model.life.mortality_share.shape[-1] * len(model.places.offsets)

    def theta(self, point: np.ndarray) -> np.ndarray:
        theta = self.base.copy()
        theta[self.places] = point
        return theta

    def gradient(self, point: np.ndarray) -> tuple[float, np.ndarray]:
        (value, _), slopes = _gradient(self.theta(point), self.model)
        return float(value), np.asarray(slopes)[self.places]

    def catch(self, theta: np.ndarray) -> np.ndarray:
        return np.asarray(_gradient(theta, self.model)[0][1])

    def hessian(self, point: np.ndarray) -> np.ndarray:
        """Exact. Only the parameters that act on many years need a pass through the model each."""
        theta, count = self.theta(point), len(point) - sum(map(len, self._controls))
        hessian = np.empty((len(point),) * 2)
        hessian[:count] = _in_batches(lambda at: _columns(theta, self.model, at), self.places[:count])[
            :, self.places
        ]
        hessian[count:, :count] = hessian[:count, count:].T
        directions = np.eye(self._states + self.model.places.effort[0].size)
        probed = _probe(theta, self.model, directions, self._later.astype(float))
        bends, passages = (np.ascontiguousarray(np.swapaxes(np.asarray(each), 0, 1)) for each in probed)
        hessian[count:, count:] = control_hessian(bends, passages, self._controls)
        return hessian

    def ratio(self, point: np.ndarray, which: int) -> tuple[float, np.ndarray]:
        """The logarithm of B/Bmsy or of F/Fmsy, and its gradient."""
        value, slopes = _ratio(self.theta(point), self.model, which)
        return float(value), np.asarray(slopes)[self.places]

    def evaluate(self, theta: np.ndarray) -> tuple[State, Derived, tuple[np.ndarray, np.ndarray]]:
        """Also the fish and the tonnes of each record."""
        state, derived, catch = jax.device_get(_evaluate(theta, self.model))
        return state, derived, catch

    def slopes(self, theta: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """(parameter, row), of these rows of the flattened `Derived`."""
        return _in_batches(lambda at: _slopes(theta, self.model, at), rows)[:, self.places].T

    def without(self, state: State, closed: np.ndarray) -> np.ndarray:
        """The numbers at the start of each period, had the `closed` gears not fished."""
        return np.asarray(_without(self.model, state, closed.astype(float)))
