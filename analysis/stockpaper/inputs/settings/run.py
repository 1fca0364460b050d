"""The settings that decide a fit. A run may override any of them."""

from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field

from stockpaper.inputs.settings.age_structured import AgeStructuredSettings
from stockpaper.inputs.settings.base import ModelSection, Section
from stockpaper.inputs.settings.cpue import CpueModel, Raising, Standardise
from stockpaper.inputs.settings.output import OUTPUT, PLOT, OutputSettings, PlotSettings
from stockpaper.inputs.settings.production import ProductionSettings
from stockpaper.inputs.settings.reference_points import ReferencePoints
from stockpaper.inputs.settings.spatial import SpatialSettings
from stockpaper.inputs.settings.spelling import branches
from stockpaper.inputs.settings.weighting import WeightingSettings


class DataSettings(Section):
    """Which of the data a run sees."""

    terminal_year: int | None = None
    """Leave out everything after this year, catch included, to reproduce an earlier paper."""
    drop_years: int = Field(0, ge=0)
    """Move the terminal year back by this many years."""
    carry_forward_catch: bool = False
    """Repeat the last catch of a fleet that has not yet reported the newest years."""


class Fleet(Section):
    """A fleet of catch.csv."""

    label: str | None = None
    nation: str | None = None
    gear: str | None = None
    mean_weight_kg: float | None = Field(None, gt=0)
    """Converts between numbers and tonnes, for the production model and the catch figures."""
    raising: Raising | None = None
    """Estimate its catch from records of catch and effort."""


class Index(Section):
    """An abundance index of indices.csv."""

    label: str | None = None
    description: str | None = None
    units: Literal["numbers", "biomass"] = "biomass"
    month: float = Field(7, ge=1, lt=13)
    """When the age-structured model observes it: 1 is 1 January and 7 is mid-year."""
    first_year: int | None = None
    """Leave out earlier values."""
    last_year: int | None = None
    """Leave out later values."""
    standardise: Standardise | None = None
    """Estimate it from records of catch and effort."""


class Window(Section):
    """A span of years, counted back from the terminal year so that it follows the data."""

    years: int = Field(1, ge=1, le=100)
    lag: int = Field(0, ge=0, le=100)
    """The window ends this many years before the terminal year."""

    def span(self, model_years: range) -> range:
        """The window's calendar years, kept inside the model's."""
        last = max(model_years[-1] - self.lag, model_years[0])
        return range(max(last - self.years + 1, model_years[0]), last + 1)


class StatusSettings(Section):
    """The years whose means give the stock's status."""

    biomass: Window = Window()
    fishing: Window = Window()


class ProjectionSettings(Section):
    """Projections under status quo catch and F, each raised and lowered, and under Fmsy."""

    horizons: tuple[Annotated[int, Field(ge=1, le=200)], ...] = Field((5, 10, 20), min_length=1)
    """Years after the terminal year that the decision tables show."""
    status_quo: Window = Window(years=5)
    change: float = Field(0.2, gt=0, lt=1)
    """The share by which the policies raise and lower the status quo."""


class RunSettings(Section):
    """All that a fit depends on, besides the data."""

    seed: int = Field(1, ge=0, lt=2**32)
    peel: int = Field(0, ge=0)
    """Hide the observations of the last calendar years from the likelihood, but keep their catch."""
    data: DataSettings = DataSettings()
    fleets: dict[str, Fleet] = Field(default_factory=dict)
    indices: dict[str, Index] = Field(default_factory=dict)
    status: StatusSettings = StatusSettings()
    reference_points: ReferencePoints = ReferencePoints()
    projection: ProjectionSettings = ProjectionSettings()
    weighting: WeightingSettings = WeightingSettings()
    # A line here registers a kind of model, which the package of the same name in `fitting` then fits.
    production: ProductionSettings | None = None
    age_structured: AgeStructuredSettings | None = None
    spatial: SpatialSettings | None = None
    ss3_output: OutputSettings | None = None
    mfcl_output: PlotSettings | None = None

    @property
    def report_section(self) -> str:
        """The name of that which holds the other program's report, in settings that have one."""
        return OUTPUT if self.ss3_output else PLOT

    @property
    def report_folder(self) -> str | None:
        """That of the other program's report, if the run is read from one."""
        section = self.ss3_output or self.mfcl_output
        return section.folder if section else None

    def fleet(self, name: str) -> Fleet:
        return self.fleets.get(name) or Fleet()

    def index(self, name: str) -> Index:
        return self.indices.get(name) or Index()

    def cpue_models(self) -> list[tuple[str, CpueModel]]:
        """Those of the indices and then the fleets, each with its series' name."""
        indices = [(name, index.standardise) for name, index in self.indices.items()]
        fleets = [(name, fleet.raising) for name, fleet in self.fleets.items()]
        return [(name, model) for name, model in (*indices, *fleets) if model]

    def essentials(self) -> Self:
        """These settings less what cannot change a fit, so that editing a label refits nothing.

        The choice of years and the CPUE models go too, since a job's data show them.
        """
        unlabelled = dict.fromkeys(("label", "nation", "raising"))
        uncut = dict.fromkeys(("label", "description", "first_year", "last_year", "standardise"))
        return self.model_copy(
            update={
                "data": DataSettings(),
                "fleets": {name: fleet.model_copy(update=unlabelled) for name, fleet in self.fleets.items()},
                "indices": {name: index.model_copy(update=uncut) for name, index in self.indices.items()},
            }
        )


MODELS = tuple(
    name
    for name, field in RunSettings.model_fields.items()
    if any(ModelSection in getattr(kind, "__mro__", ()) for kind in branches(field.annotation))
)
"""The kinds of model, by the names of their sections."""

if TYPE_CHECKING:
    ModelKind = str
else:
    ModelKind = Literal[MODELS]
