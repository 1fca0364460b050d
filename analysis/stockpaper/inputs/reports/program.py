"""What is needed of a program whose reports are read."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from stockpaper.inputs.data import Data
from stockpaper.inputs.outputs import OutputFiles


class Glance(NamedTuple):
    """What one run's report says of the assessment."""

    data: Data
    warnings: tuple[str, ...]
    settings: dict[str, Any]
    """Any of `stock`, `fleets` and `status`."""
    last_stock: float
    has_status: bool


@dataclass(frozen=True)
class Program:
    key: str
    """The name of its section of the settings, and of its kind of model."""
    has_report: Callable[[Path], bool]
    find: Callable[[Path], OutputFiles]
    glance: Callable[[OutputFiles], Glance]
    takes_files: bool = False
    """Whether a run may be named by its report, as when a folder has several."""

    @property
    def folder_key(self) -> str:
        return f"{self.key}.folder"
