"""Targets and limits beside MSY, and which of them give the stock's status."""

from typing import Literal, Self

from pydantic import Field, model_validator

from stockpaper.inputs.settings.base import Section

_BELOW_ONE = ("b0", "dynamic_b0", "spr")


def _check_fraction(basis: str, fraction: float) -> None:
    if basis in _BELOW_ONE and not fraction < 1:
        raise ValueError(f"`basis: {basis}` needs a `fraction` below 1, such as 0.4 for 40%")
    if fraction > 5:
        raise ValueError("`fraction` is a multiple of at most 5, such as 0.4 for 40%")


class BiomassPoint(Section):
    """A level of the stock. In the age-structured model it is one of spawning output."""

    basis: Literal["bmsy", "b0", "dynamic_b0", "spr", "f01", "mortality"]
    """`fraction` times Bmsy, the unfished stock, or the stock had there been no fishing (SBF=0); the
    equilibrium stock at an SPR of `fraction`; or `fraction` times that at F0.1, or times (1 − M) Bmsy."""
    fraction: float = Field(1, gt=0)
    years: int = Field(1, ge=1, le=100)
    """For `dynamic_b0`, the years of its mean. The WCPFC takes 10, with a `lag` of 1."""
    lag: int = Field(0, ge=0, le=100)
    natural_mortality: float | None = Field(None, gt=0, lt=1)
    """For `mortality`. If left out, the age-structured model's mean, weighted by unfished spawning output."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_fraction(self.basis, self.fraction)
        if self.basis != "dynamic_b0" and (self.years, self.lag) != (1, 0):
            raise ValueError("only `basis: dynamic_b0` takes `years` and `lag`")
        if self.basis != "mortality" and self.natural_mortality:
            raise ValueError("only `basis: mortality` takes `natural_mortality`")
        return self


class FishingPoint(Section):
    """A level of fishing mortality."""

    basis: Literal["fmsy", "spr", "f01", "b0"]
    """`fraction` times Fmsy or F0.1; or the F that leaves `fraction` of the unfished spawning output per
    recruit (`spr`), or of the unfished stock (`b0`)."""
    fraction: float = Field(1, gt=0)

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_fraction(self.basis, self.fraction)
        return self


class Points(Section):
    biomass: BiomassPoint | None = None
    fishing: FishingPoint | None = None


class ReferencePoints(Section):
    """Reference points beside those of MSY, which every run has."""

    target: Points = Points()
    limit: Points = Points()
    status: Literal["limit", "target", "msy"] | None = None
    """What "overfished" and "overfishing" are measured against. If left out, each takes its limit, or
    without one its target. Where the chosen one is not given, MSY's level stands in."""

    @property
    def biomass(self) -> dict[str, BiomassPoint]:
        """By `target`, `limit`, and `threshold` for the one that gives the status."""
        return self._by_role("biomass")

    @property
    def fishing(self) -> dict[str, FishingPoint]:
        return self._by_role("fishing")

    def _by_role(self, side: str) -> dict:
        points = {role: getattr(getattr(self, role), side) for role in ("target", "limit")}
        points["threshold"] = points.get(self.status) if self.status else points["limit"] or points["target"]
        return {role: point for role, point in points.items() if point}
