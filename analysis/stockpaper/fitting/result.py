"""One tidy result for every kind of model."""

from collections.abc import Container
from dataclasses import dataclass, field
from statistics import NormalDist

import numpy as np
import pandas as pd

LEVEL = 0.9
"""The coverage of every `lower` to `upper` interval."""
Z = NormalDist().inv_cdf(0.5 + LEVEL / 2)

POLICIES = ("catch", "catch_up", "catch_down", "f", "f_up", "f_down", "fmsy")
"""Status quo catch and F, each also raised and lowered, and Fmsy."""
MSY_RATIOS = ("b_over_bmsy", "f_over_fmsy")


def status_ratios(names: Container[str]) -> tuple[str, str]:
    """Among a result's quantities, the two that give its status: over the chosen thresholds, or else MSY."""
    b, f = (
        own if (own := f"{side}_over_threshold") in names else msy
        for side, msy in zip("bf", MSY_RATIOS, strict=True)
    )
    return b, f


@dataclass(frozen=True)
class Estimate:
    """A posterior median with equal-tailed limits, or a maximum-likelihood value with delta-method limits."""

    estimate: float
    sd: float
    lower: float
    upper: float
    mean: float
    mc_error: float = 0.0
    """The Monte Carlo standard error of `estimate`; zero for maximum likelihood."""

    @classmethod
    def normal(cls, estimate: float, sd: float) -> "Estimate":
        estimate, sd = float(estimate), float(sd)
        return cls(estimate, sd, estimate - Z * sd, estimate + Z * sd, estimate)


@dataclass(frozen=True, eq=False)
class Result:
    """What a fit found. docs/results.md lists the names that each model fills in."""

    model: str
    converged: bool
    problems: tuple[str, ...] = ()
    """Why the fit failed or did not converge, in plain words."""
    objective: float | None = None
    likelihood: dict[str, float] = field(default_factory=dict)
    """Components of the negative log likelihood."""
    quantities: dict[str, Estimate] = field(default_factory=dict)
    series: dict[str, pd.DataFrame] = field(default_factory=dict)
    """Indexed by `year`, with the columns `estimate`, `sd`, `lower` and `upper`."""
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    """Tidy tables with a default index, and columns of numbers, booleans or text."""
    draws: dict[str, np.ndarray] = field(default_factory=dict)
    """Equally weighted posterior draws, with axes (chain, draw) or (chain, draw, year)."""
    diagnostics: dict[str, float] = field(default_factory=dict)
    parameters: dict[str, float] = field(default_factory=dict)
    """The estimated parameters by name, as `Job.start` takes them."""
    id: str = ""
    """The name under which the run was asked for."""
    outlook: dict[str, np.ndarray] = field(default_factory=dict)
    """What its kind of model needs to project it further, as `Job.outlook` takes it."""
