"""The programs that are compiled for a model's shape, and the object that calls them.

Only the gradient is differentiated automatically, so every other program is small. None of them knows which
parameters are free, so fixing or freeing one compiles nothing.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from math import prod
from operator import itemgetter
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from stockpaper.fitting.age_structured.space import Space
from stockpaper.fitting.compiling import compiled
from stockpaper.inference.differences import differences
from stockpaper.models.age_structured.dynamics import fishing_pattern
from stockpaper.models.age_structured.equilibrium import Steady
from stockpaper.models.age_structured.objective import Settled, State, objective, settle
from stockpaper.models.age_structured.projection import Policies, Years, follow, impact, project, yield_curve
from stockpaper.models.age_structured.quantities import Derived, Outlook, derive
from stockpaper.models.age_structured.reference_points import mix_of_catch, thresholds
from stockpaper.models.age_structured.start import Start
from stockpaper.models.age_structured.stock import Stock
from stockpaper.models.age_structured.structure import Array, Model

_BATCH = 250
_NUDGE = 1e-6
"""The share of a standard error by which a projection's inputs are moved, to find its slope."""


@jax.tree_util.register_dataclass
@dataclass(frozen=True)
class _Packed:
    """A tree of arrays as one vector, which is far quicker to fetch and to subtract."""

    vector: Array
    tree: Any = field(metadata={"static": True})
    shapes: tuple[tuple[int, ...], ...] = field(metadata={"static": True})

    @classmethod
    def of(cls, values: Any) -> "_Packed":
        leaves, tree = jax.tree.flatten(values)
        return cls(jnp.concatenate([leaf.ravel() for leaf in leaves]), tree, tuple(map(np.shape, leaves)))

    def unpack(self, vectors: np.ndarray) -> Any:
        """The tree for vectors like its own, which keeps any leading axes."""
        parts = np.split(vectors, np.cumsum([prod(shape) for shape in self.shapes])[:-1], axis=-1)
        leaves = [part.reshape(vectors.shape[:-1] + self.shapes[at]) for at, part in enumerate(parts)]
        return self.tree.unflatten(leaves)


_settle = compiled(settle, level=0)


@compiled
def _gradient(theta: Array, model: Model, settled: Settled) -> tuple[Array, State]:
    """The value, the shortfall and the gradient in one vector; and the state, less what is settled."""
    (value, state), slope = jax.value_and_grad(objective, has_aux=True)(theta, model, settled)
    state = state._replace(**{name: None for name, part in settled._asdict().items() if part})
    return jnp.concatenate([jnp.stack([value, state.shortfall]), slope]), state


@compiled
def _derive(theta: Array, model: Model, state: State, settled: Settled) -> _Packed:
    return _Packed.of(derive(theta, model, _whole(state, settled)))


def _whole(state: State, settled: Settled) -> State:
    return state._replace(life=state.life or settled.life, gears=state.gears or settled.gears)


@compiled
def _tangent(theta: Array, direction: Array, model: Model, settled: Settled) -> tuple[Array, Array]:
    """The automatic derivatives of the gradient and of the derived quantities, along one direction."""

    def both(theta: Array) -> tuple[Array, Array]:
        slope, state = jax.grad(objective, has_aux=True)(theta, model, settled)
        return slope, _Packed.of(derive(theta, model, state)).vector

    return jax.jvp(both, (theta,), (direction,))[1]


@compiled
def _stock_gradient(theta: Array, model: Model, settled: Settled) -> Array:
    def log_stock(theta: Array) -> Array:
        return jnp.log(model.windows.terminal @ objective(theta, model, settled)[1].past.spawning_output)

    return jax.grad(log_stock)(theta)


_project = compiled(project)


@compiled
def _project_each(model: Model, outlooks: Outlook, deviations: Array, policies: Policies) -> Array:
    return jax.lax.map(lambda one: project(model, one[0], policies, one[1]), (outlooks, deviations))


@partial(compiled, level=0)
def _curves(
    model: Model, outlook: Outlook, first: Stock, start: Start, total_f: Array, spawning_output: Array
) -> Any:
    without = impact(model, outlook._replace(stock=first), start, total_f)
    return without, yield_curve(model, outlook), first.curve.recruits(spawning_output)


@compiled
def _follow(model: Model, outlooks: Outlook, years: Years) -> Array:
    return jax.lax.map(lambda one: follow(model, *one), (outlooks, years))


@compiled
def _shift(model: Model, outlooks: Outlook, shares: Array) -> Array:
    def one(outlook: Outlook, shares: Array) -> Array:
        stock, fleets = outlook.stock, outlook.fleets
        mixes = jnp.stack(
            [mix_of_catch(model, stock, fleets, shares), outlook.f_at_msy / outlook.f_at_msy.sum()]
        )
        new, old = jax.lax.map(
            lambda mix: thresholds(model, stock, fishing_pattern(stock, mix, fleets)), mixes
        )
        return new / old

    return jax.lax.map(lambda draw: one(*draw), (outlooks, shares))


def _in_batches(program: Callable[..., Array], model: Model, *draws: Any, size: int = 0) -> np.ndarray:
    """All are of one size, so that any number of draws compiles once."""
    count = len(jax.tree.leaves(draws)[0])
    size = size or (_BATCH if count > _BATCH // 4 else 8)
    batches = (np.minimum(np.arange(start, start + size), count - 1) for start in range(0, count, size))
    return np.concatenate([program(model, *jax.tree.map(itemgetter(rows), draws)) for rows in batches])[
        :count
    ]


def follow_each(model: Model, outlooks: Outlook, years: Years) -> np.ndarray:
    """`follow` for each draw."""
    return _in_batches(_follow, model, outlooks, years)


def threshold_shifts(model: Model, outlooks: Outlook, shares: np.ndarray) -> np.ndarray:
    """(draw, 2): the factors by which the thresholds of the stock and of F change, at other shares of catch.

    Where no F is high enough to reach a threshold, none is overfishing.
    """
    shifts = _in_batches(_shift, model, outlooks, shares)
    return np.where(np.isnan(shifts), [1, np.inf], shifts)


class Expansion(NamedTuple):
    """The model at one point, and its derivatives by a search's coordinates, which are the first axis."""

    value: float
    state: State
    derived: Derived
    hessian: np.ndarray
    slopes: Derived


class Surface:
    """A model's objective as a function of `theta`. The one given supplies what is never estimated."""

    def __init__(self, model: Model, theta: np.ndarray) -> None:
        self.model = jax.device_put(jax.tree.map(np.asarray, model))
        self.settled = _settle(theta, self.model)
        self.gradients = 0

    def gradient(self, theta: np.ndarray) -> tuple[float, np.ndarray]:
        found = self._probe(theta)[0]
        return float(found[0]), found[2:]

    def shortfall(self, theta: np.ndarray) -> float:
        return float(self._probe(theta)[0][1])

    def f(self, theta: np.ndarray) -> np.ndarray:
        """By year, and season × fleet."""
        return np.asarray(self._probe(theta)[1].past.f)

    def at_each(self, thetas: np.ndarray, keep: Callable[[State], Any]) -> tuple[Derived, Any]:
        """What is derived at each row of `thetas`, and what `keep` takes of the state, along a first axis."""
        distinct, which = np.unique(thetas, axis=0, return_inverse=True)
        vectors, kept = [], []
        for theta in distinct:
            state = self._probe(theta)[1]
            packed = _derive(theta, self.model, state, self.settled)
            vectors.append(np.asarray(packed.vector))
            kept.append(jax.tree.map(np.asarray, keep(_whole(state, self.settled))))
        return packed.unpack(np.array(vectors)[which]), jax.tree.map(
            lambda *each: np.array(each)[which], *kept
        )

    def trajectory(self, outlook: Outlook, policies: Policies, deviations: np.ndarray) -> np.ndarray:
        """One draw's projections, by (quantity, policy, year)."""
        return np.asarray(_project(self.model, outlook, policies, deviations))

    def stock_gradient(self, theta: np.ndarray) -> np.ndarray:
        """Of the log of the last year's spawning output."""
        return np.asarray(_stock_gradient(theta, self.model, self.settled))

    def expand(self, space: Space, point: np.ndarray, automatic: bool = False) -> Expansion:
        def everything(point: np.ndarray) -> tuple[np.ndarray, float, State, _Packed]:
            theta = space.theta(point)
            found, state = self._probe(theta)
            derived = _derive(theta, self.model, state, self.settled)
            return np.concatenate([space.directions @ found[2:], derived.vector]), found[0], state, derived

        here, value, state, derived = everything(point)
        count = len(point)
        if automatic and count:
            pairs = (_tangent(space.theta(point), way, self.model, self.settled) for way in space.directions)
            slopes = np.array([np.concatenate([space.directions @ np.asarray(a), b]) for a, b in pairs])
        else:
            with np.errstate(all="ignore"):
                slopes = differences(lambda at: everything(at)[0], point, here, space.box, central=True)
        return Expansion(
            value=float(value),
            state=jax.tree.map(np.asarray, _whole(state, self.settled)),
            derived=derived.unpack(here[count:]),
            hessian=(slopes[:, :count] + slopes[:, :count].T) / 2,
            slopes=derived.unpack(slopes[:, count:]),
        )

    def projection(
        self, outlook: Outlook, policies: Policies, errors: tuple[Outlook, np.ndarray]
    ) -> tuple[np.ndarray, np.ndarray]:
        """By (quantity, policy, year), and its independent errors along a first axis.

        `errors` are independent ones, of the outlook and of future recruitment deviations.
        """
        centre = (outlook, np.zeros(errors[1].shape[1]))
        nudged = jax.tree.map(
            lambda at, error: np.concatenate([at[None], at + _NUDGE * error]), centre, errors
        )
        made = _in_batches(lambda *given: _project_each(*given, policies), self.model, *nudged, size=8)
        return made[0], (made[1:] - made[0]) / _NUDGE

    def curves(
        self, found: Expansion, total_f: np.ndarray, spawning_output: np.ndarray
    ) -> tuple[np.ndarray, Steady, np.ndarray]:
        """Spawning output under each other F, the yield curve, and the recruits of each spawning output."""
        made = _curves(
            self.model, found.derived.outlook, found.state.stock, found.state.start, total_f, spawning_output
        )
        return jax.tree.map(np.asarray, made)

    def _probe(self, theta: np.ndarray) -> tuple[np.ndarray, State]:
        self.gradients += 1
        found, state = _gradient(theta, self.model, self.settled)
        return np.asarray(found), state
