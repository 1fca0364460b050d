"""What each source of data says about the stock's scale."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from stockpaper.fitting.age_structured import SHORTFALL
from stockpaper.fitting.result import Result

THRESHOLD = 1.92
"""Half of the 95% point of chi-squared with one degree of freedom."""
DATA_COMPONENTS = ("index", "length", "age", "size_at_age", "size_frequency", "discard", "mean_size")

_STANDARD_ERRORS = 3
_WIDEST = 2.0
_STEEP = 0.75  # in the square root of the change; a normal likelihood moves 0.71 a standard error


def profile_values(base: Result, points: int, limits: tuple[float, float] | None = None) -> list[float]:
    """Evenly spaced values of ln R0: by default three standard errors, and at most 2, on each side."""
    if limits is None:
        ln_r0 = base.quantities["ln_r0"]
        reach = min(_STANDARD_ERRORS * ln_r0.sd, _WIDEST)
        limits = (ln_r0.estimate - reach, ln_r0.estimate + reach)
    return np.linspace(*limits, points).round(4).tolist()


@dataclass(frozen=True, eq=False)
class Profile:
    """Negative log likelihoods along ln R0, each less its own minimum. The base run is one of the points."""

    estimate: float
    total: pd.Series
    components: pd.DataFrame
    """Indexed by ln R0, with a column for each component that changes along it."""
    fleets: pd.DataFrame
    """The same for each fleet's part of the data components, with columns (component, fleet)."""
    status: pd.Series
    """B/Bmsy in the status window, at each point."""
    failed: tuple[float, ...]
    """The values at which the fit did not converge, which are left out."""
    too_small: tuple[float, ...]
    """The values at which the stock could not give its catch. They are left out too, but are no failure."""

    @property
    def interval(self) -> tuple[float, float]:
        """The outermost crossings of `THRESHOLD`; NaN on a side where the profile ends below it.

        The square root of the change is interpolated, which is exact for a normal likelihood.
        """
        values, roots, level = self.total.index.to_numpy(), np.sqrt(self.total.to_numpy()), THRESHOLD**0.5
        inside = np.flatnonzero(roots <= level)

        def crossing(last: int, beyond: int) -> float:
            if not 0 <= beyond < values.size:
                return float("nan")
            return float(np.interp(level, roots[[last, beyond]], values[[last, beyond]]))

        return crossing(inside[0], inside[0] - 1), crossing(inside[-1], inside[-1] + 1)

    @property
    def gaps(self) -> list[float]:
        """The midpoints of the steps in which the curve leaves the plausible values too fast to be followed.

        Such a cliff is usually where the stock becomes too small for its catch, and a second, narrow optimum
        can lie at its foot. A point that is left out counts as a cliff.
        """
        roots = np.sqrt(self.total).reindex(
            sorted({*self.total.index, *self.failed, *self.too_small}), fill_value=np.inf
        )
        return [
            round((left + right) / 2, 4)
            for (left, one), (right, other) in pairwise(roots.items())
            if min(one, other) ** 2 < self.improvement + 2 * THRESHOLD and abs(one - other) > _STEEP
        ]

    @property
    def extensions(self) -> list[float]:
        """For each side on which the interval is still open, a point further out, up to a limit."""
        ends = (self.total.index[0], self.total.index[-1])
        reaches = [
            end - self.estimate for end, limit in zip(ends, self.interval, strict=True) if np.isnan(limit)
        ]
        return [
            round(self.estimate + float(np.clip(2 * reach, -_WIDEST, _WIDEST)), 4)
            for reach in reaches
            if 0 < abs(reach) < _WIDEST - 0.01
        ]

    @property
    def dips(self) -> list[float]:
        """The points, other than the run's own, that lie below their neighbours, or lowest at an end."""
        total = self.total
        low = ((total < total.shift(1)) & (total < total.shift(-1))) | (total == 0)
        return [at for at in total.index[low] if at != self.estimate]

    @property
    def improvement(self) -> float:
        """How far the best point lies below the base run, which is zero if that is at its minimum."""
        return float(self.total[self.estimate])

    @property
    def preferences(self) -> pd.DataFrame:
        """For each data component, its `best` ln R0, and its `gain` in moving there from the estimate."""
        data = self.components[[name for name in self.components if name in DATA_COMPONENTS]]
        return pd.DataFrame({"best": data.idxmin(), "gain": data.loc[self.estimate]})


def likelihood_profile(base: Result, points: Mapping[float, Result]) -> Profile:
    """The profile through a base run and its refits at fixed values of ln R0."""
    estimate = base.quantities["ln_r0"].estimate
    fits = dict(sorted({**{at: fit for at, fit in points.items() if fit.converged}, estimate: base}.items()))
    total = pd.Series({at: fit.objective for at, fit in fits.items()}, dtype=float)
    components = pd.DataFrame([fit.likelihood for fit in fits.values()], index=total.index)
    parts = [
        fit.tables["likelihood"].groupby(["component", "fleet"], sort=False)["value"].sum()
        for fit in fits.values()
    ]
    fleets = pd.DataFrame(parts, index=total.index)
    fleets = fleets.loc[:, fleets.columns.get_level_values(0).isin(DATA_COMPONENTS)]
    status = pd.Series({at: fit.quantities["b_over_bmsy"].estimate for at, fit in fits.items()})
    left_out = sorted(at for at, fit in points.items() if not fit.converged)
    small = tuple(
        at
        for at in left_out
        if at < estimate and points[at].diagnostics.get("catch_shortfall", 0) > SHORTFALL
    )
    failed = tuple(at for at in left_out if at not in small)
    return Profile(
        estimate, total - total.min(), _changes(components), _changes(fleets), status, failed, small
    )


def _changes(table: pd.DataFrame) -> pd.DataFrame:
    changes = table.fillna(0) - table.fillna(0).min()
    return changes.loc[:, changes.max() > 1e-3]
