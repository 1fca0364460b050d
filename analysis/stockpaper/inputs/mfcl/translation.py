"""What the parts of a model's translation gather."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from stockpaper.inputs.mfcl.flags import flag, of_fisheries
from stockpaper.inputs.mfcl.par import Stored


@dataclass
class Translation:
    stored: Stored
    estimates: dict[str, float] = field(default_factory=dict)
    """The stored values of the estimated parameters, by our names."""
    fixed: dict[str, float] = field(default_factory=dict)
    """Those that we would estimate, and the flags hold."""
    lacking: list[str] = field(default_factory=list)

    def keep(self, name: str, value: float, estimated: int) -> None:
        """Of a group's fisheries, the first gives the value."""
        (self.estimates if estimated else self.fixed).setdefault(name, float(value))

    def name_each(self, name: str, values: Iterable[float], first: int = 1) -> None:
        self.estimates |= {f"{name}.{at}": float(value) for at, value in enumerate(values, first)}

    def refuse(self, family: str, number: int, about: str) -> None:
        """A flag that we follow, but not beside the others that are set."""
        value = getattr(self.stored.par, family)[number]
        self.lacking.append(flag(self.stored, family, number, value, about))

    def refuse_fishery(self, fishery: int, number: int, about: str) -> None:
        value = self.stored.fish[fishery][number]
        self.lacking.append(flag(self.stored, "fish", number, value, f"{about}, {of_fisheries([fishery])}"))
