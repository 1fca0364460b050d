"""The whole of assessment.yml."""

from typing import Literal

from pydantic import Field

from stockpaper.inputs.settings.advice import AdviceSettings
from stockpaper.inputs.settings.agreement import Agreement
from stockpaper.inputs.settings.base import Section
from stockpaper.inputs.settings.changes import Changes
from stockpaper.inputs.settings.diagnostics import DiagnosticsSettings
from stockpaper.inputs.settings.life_history import LifeHistory
from stockpaper.inputs.settings.plan import Ensemble, Grid, Run, Sensitivities
from stockpaper.inputs.settings.run import RunSettings
from stockpaper.inputs.settings.simulation import SimulationSettings
from stockpaper.inputs.settings.simulations import BackProjection, BiasCheck
from stockpaper.inputs.settings.tables import TableFiles


class Stock(Section):
    name: str
    """As it reads inside a sentence, such as "North Pacific blue shark"."""
    species: str | None = None
    """The scientific name."""
    simulated: bool = False
    """Label every page, table and figure as simulated."""
    spawning_output_units: str = "t"
    """What spawning output measures: "t", or for instance "thousand pups"."""
    data_source: str | None = None
    """Whom to credit for the data."""


class Author(Section):
    name: str
    affiliation: str | None = None


class PaperSettings(Section):
    """What the cover shows."""

    title: str | None = None
    """By default, made from the stock's name and the terminal year."""
    meeting: str | None = None
    document_number: str | None = None
    authors: tuple[Author, ...] = ()
    date: str | None = None
    notice: str | None = None


class Settings(RunSettings):
    """An assessment: its stock, its models and its runs."""

    format: Literal[1]
    stock: Stock
    paper: PaperSettings = PaperSettings()
    tables: TableFiles = TableFiles()
    runs: dict[str, Run] = Field(default_factory=dict)
    """By default, one reference run for each model that has a section."""
    sensitivities: dict[str, Sensitivities] = Field(default_factory=dict)
    grids: dict[str, Grid] = Field(default_factory=dict)
    ensembles: dict[str, Ensemble] = Field(default_factory=dict)
    advice: AdviceSettings = AdviceSettings()
    diagnostics: DiagnosticsSettings = DiagnosticsSettings()
    changes: Changes | None = None
    simulation: SimulationSettings = SimulationSettings()
    life_history: LifeHistory | None = None
    back_projection: BackProjection = BackProjection()
    bias_check: BiasCheck | None = None
    imported: Agreement | None = None
