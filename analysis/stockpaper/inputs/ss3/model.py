"""A whole Stock Synthesis model, as its four files give it."""

from dataclasses import dataclass, field
from typing import Any

from stockpaper.inputs.ss3.biology import Biology, read_biology
from stockpaper.inputs.ss3.fishing import (
    Catchability,
    Fishing,
    Weights,
    read_catchability,
    read_fishing,
    read_weights,
    skip_extra_reports,
    skip_tags,
)
from stockpaper.inputs.ss3.forecast import Forecast, read_forecast
from stockpaper.inputs.ss3.layout import Layout, read_layout
from stockpaper.inputs.ss3.observations import Observations, read_observations
from stockpaper.inputs.ss3.parameters import Parameter, ParameterReader, Walk
from stockpaper.inputs.ss3.recruitment import Deviations, Recruitment, read_recruitment
from stockpaper.inputs.ss3.selectivity import Curve, read_selectivity
from stockpaper.inputs.ss3.starter import read_starter
from stockpaper.inputs.ss3.tokens import Folder
from stockpaper.inputs.ss3.weights import read_weights_at_age


@dataclass(frozen=True)
class Model:
    folder: Folder
    control_file: str
    layout: Layout
    observations: Observations
    forecast: Forecast
    biology: Biology
    recruitment: Recruitment
    fishing: Fishing
    catchability: dict[str, Catchability]
    selectivity: list[Curve]
    weights: Weights
    parameters: list[Parameter]
    """Every parameter line of the control file."""
    last_phase: int
    """The last in which anything is estimated."""
    late_phase: int = -1
    """That of the deviations after the main ones; negative if they are not estimated."""
    walks: list[Walk] = field(default_factory=list)
    """The yearly deviations of parameters, in the order of the .par file."""
    dispersions: dict[int, Parameter] = field(default_factory=dict)
    weights_at_age: list[dict[str, Any]] = field(default_factory=list)
    """The rows of that table."""


def read_model(folder: Folder) -> Model:
    """Options that we lack are read past and gathered in `folder`, so that one message can list them all."""
    starter = read_starter(folder)
    data = folder.open(*starter.data_file)
    layout = read_layout(data, starter)
    observations = read_observations(data, layout)
    forecast = read_forecast(folder, layout)

    control = folder.open(*starter.control_file)
    reader = ParameterReader(control, layout)
    reader.forecast_years = forecast.years
    biology = read_biology(reader, observations)
    recruitment = read_recruitment(reader)
    fishing = read_fishing(reader, observations)
    catchability = read_catchability(reader, observations)
    selectivity = read_selectivity(reader, observations)
    skip_tags(reader, observations)
    last_phase, late_phase = _phases(
        max(reader.last_phase, fishing.parameters.last_phase), recruitment.deviations, forecast
    )
    weights = read_weights(reader, last_phase)
    skip_extra_reports(reader)
    control.end()
    if not folder.lacking:
        reader.check_all_taken()
    return Model(
        folder,
        control.name,
        layout,
        observations,
        forecast,
        biology,
        recruitment,
        fishing,
        catchability,
        selectivity,
        weights,
        reader.parameters,
        last_phase,
        late_phase,
        reader.walks,
        reader.dispersions,
        read_weights_at_age(folder, layout, asked) if (asked := biology.places.weights_at_age) else [],
    )


def _phases(last: int, deviations: Deviations | None, forecast: Forecast) -> tuple[int, int]:
    """The last phase, whose lambdas are the fit's, and the phase of the late deviations."""
    if deviations is None:
        return last, -1
    last = max(last, deviations.phase, deviations.early_phase if deviations.early else 1)
    late = (deviations.late_phase or last + 1) if forecast.late_deviations else -1
    return max(last, late), late
