"""A projection of a finished fit under listed policies, whatever its kind of model."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from stockpaper.fitting.result import Result
from stockpaper.inputs.settings.advice import FutureRecruitment, InterimCatch

Control = Literal["catch", "f", "rate"]
_HALVINGS = 11


TAKEN = 0.98
"""A catch counts as taken if this share of it is."""


class Policy(NamedTuple):
    control: Control
    level: float
    """A catch in the model's units, a multiple of the status quo F, or a production model's F itself."""


@dataclass(frozen=True)
class Scenario:
    policies: tuple[Policy, ...]
    interim: tuple[InterimCatch, ...]
    """The catches of the first years after the data."""
    years: int
    """How many are projected, with the interim ones."""
    fleet_shares: dict[str, float] | None
    recruitment: FutureRecruitment
    goal_year: int
    """Its position among the projected years."""
    goal: str
    """The outcome whose highest catch is sought."""
    ceiling: float
    """No catch above this is tried for it."""
    draws: int
    seed: tuple[int, ...]
    must_be_taken: bool = False
    """Whether a catch misses the goal unless it is taken. An area can be fished out while the whole stock
    meets the goal, and a catch of any size would then seem to."""

    def past_years(self, years: range, rng: np.random.Generator) -> np.ndarray:
        """(draw, year): the position of the year of the data that each future year resamples."""
        span = self.recruitment.years.within(years) if self.recruitment.years else years
        return rng.integers(span.start, span.stop, (self.draws, self.years)) - years.start


class Paths(NamedTuple):
    """Axes (draw, year). The stock and F are relative to the levels that give the status."""

    catch: np.ndarray
    b: np.ndarray
    f: np.ndarray

    def meets(self, outcome: str) -> np.ndarray:
        high, low = self.b >= 1, self.f <= 1
        return {"not_overfished": high, "no_overfishing": low, "both": high & low}[outcome]


Follow = Callable[[Control, np.ndarray], Paths]
"""Takes a level for each draw. Every call meets the same draws, and the same future recruitment."""


def explore(model: str, scenario: Scenario, follow: Follow) -> Result:
    """Its `draws` are the `Paths` by (policy, draw, year), and each draw's `highest_catch`.

    That is the highest constant catch at which the draw meets the goal, or −1 if none does. The catch that
    keeps a probability is then a quantile, of one run or of a mixture of them.
    """
    paths = [follow(control, np.full(scenario.draws, level)) for control, level in scenario.policies]
    draws = dict(zip(Paths._fields, np.stack(paths, axis=1).astype(np.float32), strict=True))
    if not all(np.isfinite(values).all() for values in draws.values()):
        return Result(model, False, ("Some of its projections are not finite.",))

    def meets(share: np.ndarray) -> np.ndarray:
        """Catches go by the square of `share`, so that the small ones are found as closely as the large."""
        level, year = scenario.ceiling * share**2, scenario.goal_year
        found = follow("catch", level)
        must = scenario.must_be_taken and year >= len(scenario.interim)
        return found.meets(scenario.goal)[:, year] & (found.catch[:, year] >= must * TAKEN * level)

    low = np.zeros(scenario.draws)
    possible = meets(low)
    for step in 0.5 ** np.arange(1, _HALVINGS + 1):
        low += step * meets(low + step)
    return Result(
        model, True, draws=draws | {"highest_catch": np.where(possible, scenario.ceiling * low**2, -1)}
    )
