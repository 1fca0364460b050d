"""All that one fit to records needs."""

from dataclasses import dataclass
from pathlib import Path

from stockpaper.inputs.settings.cpue import CpueModel

MODEL = "cpue"
COUNTS = ("poisson", "negative_binomial", "zinb")
"""The families of whole numbers. Their likelihoods are probabilities, and the others' are densities."""
DELTAS = ("delta_lognormal", "delta_gamma")


@dataclass(frozen=True, eq=False)
class CpueJob:
    model: CpueModel
    paths: tuple[Path, ...]
    """Of each of the model's `files`."""
    until: int | None = None
    """Later records are left out."""
    examine: bool = False
    """Add what only a paper shows: the steps, influence, residuals and maps."""
    seed: int = 1
