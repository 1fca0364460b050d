"""The estimates of a spatial fit with their errors, and how its search ended."""

from dataclasses import dataclass

import jax
import numpy as np
import pandas as pd

from stockpaper.fitting.intervals import AT_BOUND, as_estimate, as_series, strongest
from stockpaper.fitting.result import MSY_RATIOS, Estimate, Z, status_ratios
from stockpaper.fitting.spatial.assembly import Problem
from stockpaper.fitting.spatial.ledger import DEVIATIONS
from stockpaper.fitting.spatial.search import GRADIENT, Fit, phase
from stockpaper.inference.delta import correlation, standard_error
from stockpaper.inputs.settings.spatial import HALF_SATURATION
from stockpaper.models.spatial.quantities import CURVE_POINTS, Derived

_UNKNOWN_CV = 10.0
"""A ratio with a larger error than this is not identified."""


@dataclass(frozen=True, eq=False)
class Summary:
    years: range
    derived: Derived
    errors: np.ndarray
    """Independent errors by (error, value of `derived` flattened)."""

    @classmethod
    def of(cls, years: range, derived: Derived, fit: Fit | None) -> "Summary":
        """With no `fit`, every error is zero."""
        rows = np.arange(sum(np.size(leaf) for leaf in jax.tree.leaves(derived)))
        errors = fit.minimum.errors(fit.surface.slopes(fit.theta, rows)) if fit else np.zeros((1, len(rows)))
        return cls(years, derived, errors)

    @property
    def _parts(self) -> Derived:
        """The errors of each field."""
        leaves, tree = jax.tree.flatten(self.derived)
        parts = np.split(self.errors, np.cumsum([np.size(leaf) for leaf in leaves])[:-1], axis=1)
        found: Derived = jax.tree.unflatten(tree, parts)
        return found

    @property
    def outlook_errors(self) -> np.ndarray:
        return np.hstack(self._parts.outlook)

    def quantities(self) -> dict[str, Estimate]:
        errors = self._parts.quantities
        return {
            name: as_estimate(name, value, standard_error(errors[name])[0])
            for name, value in self.derived.quantities.items()
        }

    def series(self) -> dict[str, pd.DataFrame]:
        errors = self._parts.series
        return {
            name: as_series(name, self.years, values, standard_error(errors[name]))
            for name, values in self.derived.series.items()
        }

    def correlations(self) -> dict[str, float]:
        errors = self._parts.quantities
        pairs = {"status_correlation": MSY_RATIOS}
        pairs |= {"threshold_correlation": own} if (own := status_ratios(errors)) != MSY_RATIOS else {}
        return {
            key: float(correlation(np.hstack([errors[name] for name in names]))[0, 1])
            for key, names in pairs.items()
        }

    def yield_curve(self) -> pd.DataFrame:
        """It ends where the stock does."""
        (yields, spawning), found = self.derived.yields, self.derived.quantities
        reach = Z * standard_error(self._parts.yields)[: len(yields)]
        columns = {"yield": yields, "lower": yields - reach, "upper": yields + reach}
        table = pd.DataFrame(
            {"multiplier": CURVE_POINTS * found["f_multiplier"], "depletion": spawning / found["ssb_virgin"]}
            | columns
        )
        return table.iloc[: int((spawning > 0).sum()) + 1].clip(lower=0)

    def problems(self) -> tuple[str, ...]:
        """Of the reference points."""
        found = self.quantities()
        if not (found["msy"].estimate > 0 and np.isfinite(found["f_multiplier"].estimate)):
            return (
                "The stock has no maximum sustainable yield. Was it fished in the years of `status.fishing`?",
            )
        for name in (f"{side}_{role}" for role in ("target", "limit") for side in "bf"):
            if name in found and not found[name].estimate > 0:
                return (
                    f"reference_points.{name[2:]} does not exist for this stock: no fishing mortality "
                    "reaches it, or the stock dies out there. Choose another `basis` or `fraction`.",
                )
        if not all(found[name].sd <= _UNKNOWN_CV * found[name].estimate for name in ("msy", *MSY_RATIOS)):
            return (
                "The data do not identify the stock's size: a far larger one fits as well. Give more weight "
                "to the effort of a fishery whose catchability is steady, or add samples of size.",
            )
        return ()


def search_problems(problem: Problem, fit: Fit) -> tuple[str, ...]:
    found, names = fit.minimum, [entry.name for entry in problem.ledger.free]
    if found.converged:
        return ()
    if found.factor is None and not np.isfinite(found.value):
        return ("The model gives no finite likelihood. Check its growth, and the bins of its samples.",)
    if not (largest := np.abs(found.gradient).max()) <= GRADIENT:
        return (
            f"The search stopped with a gradient of {largest:.2g}, at "
            f"{names[np.abs(found.gradient).argmax()]}. "
            "Give that parameter another start, or hold it with `spatial.fixed`.",
        )
    flattest = names[np.abs(found.factor.vectors[:, 0]).argmax()] if found.factor else "a parameter"
    return (f"The Hessian is not positive definite, mostly in {flattest}. Hold it with `spatial.fixed`.",)


def convergence(problem: Problem, fit: Fit) -> tuple[dict[str, pd.DataFrame], dict[str, float]]:
    """Effort deviations have no errors here, and correlations leave out all deviations."""
    found, free = fit.minimum, pd.DataFrame(problem.ledger.free)
    deviation, leading = free["name"].str.startswith(DEVIATIONS).to_numpy(), fit.surface.leading
    errors = found.errors(np.eye(len(free), leading)) if found.converged else np.full((1, leading), np.nan)
    gap = np.minimum(found.point - free["low"], free["high"] - found.point)
    parameters = pd.DataFrame(
        {
            "name": free["name"],
            "estimate": found.point,
            "sd": np.append(standard_error(errors), np.full(len(free) - leading, np.nan)),
            "initial": fit.start[problem.ledger.free_places],
            "min": free["low"],
            "max": free["high"],
            "phase": free["name"].map(phase),
            "gradient": found.gradient,
            "at_bound": gap <= AT_BOUND * np.minimum(free["high"] - free["low"], free["unit"]),
            "deviation": deviation,
        }
    )
    parameters["sd"] = parameters["sd"].mask(parameters["at_bound"])
    # The half-saturation is little more than the steepness under another name.
    main = np.flatnonzero(~deviation & ~parameters["at_bound"] & (free["name"] != HALF_SATURATION))
    pairs = strongest(free["name"].to_numpy(object)[main], correlation(np.nan_to_num(errors[:, main])))
    diagnostics = {
        "max_gradient": float(np.abs(found.gradient).max()),
        "hessian_positive": float(found.factor is not None and found.factor.is_positive),
        "max_correlation": float(np.abs(pairs["correlation"].to_numpy()).max(initial=0)),
        "at_bounds": float(parameters["at_bound"].sum()),
        "at_minimum": float(found.converged),
    }
    if fit.first_objective is not None:
        diagnostics |= {"restarted": 1.0, "first_objective": fit.first_objective}
    return {"parameters": parameters, "correlations": pairs}, diagnostics
