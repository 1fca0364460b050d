"""What another program found for a model, as its own output files have it."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Solution:
    """Names are those of our results. Whatever the files do not hold is left out."""

    program: str
    version: str | None
    estimates: dict[str, float]
    """Of the estimated parameters."""
    objective: float | None
    likelihood: dict[str, float] = field(default_factory=dict)
    quantities: dict[str, float] = field(default_factory=dict)
    series: dict[str, dict[int, float]] = field(default_factory=dict)
    idle: dict[str, float] = field(default_factory=dict)
    """By component, the penalties of parameters that it estimated although they have no effect."""
    doubts: tuple[str, ...] = ()
    """Signs that the output is of other files than these, each as a sentence."""
    fault: str = ""
    """A known fault in that program's reference points that this model meets."""
    rounding: float = 5e-6
    """Of its likelihood's figures, as a share of each. This is that of six digits."""
