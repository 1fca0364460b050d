"""An assessment, as it is once read and validated."""

from dataclasses import dataclass, field
from pathlib import Path

from stockpaper.inputs.data import Data
from stockpaper.inputs.findings import Reading
from stockpaper.inputs.outputs import OutputFiles
from stockpaper.inputs.settings.assessment import Settings
from stockpaper.inputs.solution import Solution
from stockpaper.inputs.years import YearLabels


@dataclass(frozen=True, eq=False)
class Assessment:
    """Settings and data, wherever they came from."""

    folder: Path
    settings: Settings
    data: Data
    """As the tables have them. `Study.observations` adds the series that come from records, and `select_data`
    gives what a run sees."""
    files: dict[str, str] = field(default_factory=dict)
    """The SHA-256 of each file that was read, by name."""
    warnings: tuple[str, ...] = ()
    readings: tuple[Reading, ...] = ()
    """What each column of the tables was taken for."""
    year_labels: YearLabels = field(default_factory=YearLabels)
    """How the catch writes its years."""
    solution: Solution | None = None
    """What the program whose files these are found, if its output lies beside them."""
    outputs: dict[str, OutputFiles] = field(default_factory=dict)
    """The reports that stand in for fits, by their folders as the settings name them."""
    records_until: dict[str, int] = field(default_factory=dict)
    """For a step of a bridge: the last year of the records behind the `catch`, and behind the `indices`."""
