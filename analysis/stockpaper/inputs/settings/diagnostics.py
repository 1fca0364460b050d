"""Settings of the diagnostics."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field

from stockpaper.inputs.settings.base import Section


def _rising(limits: tuple[float, float]) -> tuple[float, float]:
    if limits[0] >= limits[1]:
        raise ValueError("give the lower limit first, as in [8.5, 11]")
    return limits


def _enough(points: int) -> int:
    if points in (1, 2):
        raise ValueError("a profile needs at least 3 points; write 0 for no profile")
    return points


Peels = Annotated[int, Field(ge=0, le=30)]
Jitters = Annotated[int, Field(ge=0, le=1000)]
Points = Annotated[int, Field(ge=0, le=200), AfterValidator(_enough)]
Limits = Annotated[tuple[float, float], AfterValidator(_rising)]


class RunDiagnostics(Section):
    """Where one run's diagnostics differ from those of the `diagnostics` section."""

    peels: Peels | None = None
    jitters: Jitters | None = None
    profile_points: Points | None = None
    profile_range: Limits | None = None
    aspm: bool | None = None
    peel_folders: dict[Annotated[int, Field(ge=1)], str] | None = None
    """For reports, the folder of each retrospective run, by the number of years that it lacks."""


class DiagnosticsSettings(Section):
    """The `diagnostics` section. Production runs have no jitters or profile, and spatial runs no ASPM."""

    runs: tuple[str, ...] | dict[str, RunDiagnostics | None] | None = None
    """The runs to examine, each with any settings of its own. By default, the reference runs."""
    peels: Peels = 5
    """The most calendar years that the retrospective and the hindcast take away; 0 leaves both out."""
    keep_catch: bool = True
    """Whether the retrospective's peels keep the catch of their years. The hindcast's always do."""
    mase: Literal["log", "natural", "ratio"] = "log"
    """The ratio of mean log errors (Kell et al. 2021), of errors on the natural scale, or the mean ratio."""
    jitters: Jitters = 20
    """How many times to fit again from random starting values."""
    jitter_fraction: float = Field(0.1, gt=0, le=1)
    """How far those lie from the run's own, as in Stock Synthesis's starter file."""
    profile_points: Points = 11
    """How many evenly spaced values of ln R0 to fit at. More are added where the profile is steep. A spatial
    run has this many of B/Bmsy, and of F/Fmsy."""
    profile_range: Limits | None = None
    """The lowest and highest of those. By default, three standard errors each way, or more if needed."""
    aspm: bool = True
    """Whether to fit the age-structured production model."""

    def for_run(self, run: str) -> Self:
        """These settings, with that run's own in their place."""
        own = self.runs.get(run) if isinstance(self.runs, dict) else None
        changes: dict[str, Any] = own.model_dump(exclude_none=True, exclude={"peel_folders"}) if own else {}
        return self.model_copy(update=changes)

    def peel_folders(self, run: str) -> dict[int, str]:
        own = self.runs.get(run) if isinstance(self.runs, dict) else None
        return dict(sorted((own.peel_folders or {}).items())) if own else {}
