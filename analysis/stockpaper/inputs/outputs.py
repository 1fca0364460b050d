"""The files in which another program left the results of one run."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class OutputFile:
    role: str
    """Its usual name, such as Report.sso, whatever its letter case or compression."""
    path: Path
    digest: str
    """The SHA-256 of the file as it is stored."""


@dataclass(frozen=True)
class OutputFiles:
    files: tuple[OutputFile, ...]

    def path(self, role: str) -> Path | None:
        return next((file.path for file in self.files if file.role == role), None)

    @property
    def digest(self) -> str:
        return " ".join(f"{file.role}:{file.digest}" for file in self.files)
