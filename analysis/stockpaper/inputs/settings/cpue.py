"""An index or a catch that is estimated from records of catch and effort."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from stockpaper.inputs.settings.base import Section
from stockpaper.inputs.settings.tables import CatchUnits, TableFile

Family = Literal[
    "poisson", "negative_binomial", "zinb", "tweedie", "lognormal", "delta_lognormal", "delta_gamma"
]
_OTHER_NAMES = dict.fromkeys(("nb", "negbin", "nbinom2"), "negative_binomial")
_OTHER_NAMES |= {"zeroinflatednegativebinomial": "zinb", "lognormal": "lognormal"}
_HABITAT_FAMILIES = ("poisson", "negative_binomial", "lognormal")
_Texts = Annotated[
    tuple[str, ...],
    BeforeValidator(lambda given: (given,) if isinstance(given, str) else given, str | tuple[str, ...]),
]
"""One text, or a list of them."""


def _family(given: Any) -> Any:
    key = re.sub(r"[\W_]+", "", given.casefold()) if isinstance(given, str) else ""
    return _OTHER_NAMES.get(key, given)


def _file(given: Any) -> Any:
    return {"file": given} if isinstance(given, str) else given


class RecordsFile(TableFile):
    file: str = Field(min_length=1)
    """CSV (which may be gzipped), xlsx or Parquet, with a row for each set or cell."""
    day_first: bool | None = None
    """Whether 03/04/2020 is in April, where no date of the file tells."""


class EffortRecords(RecordsFile):
    effort: str | None = None
    """Its column of effort, in the units of the records' own. By default, it has the same name."""
    keep: _Texts = ()
    """Conditions that a row must meet to be counted."""


class ReportingRate(Section):
    """Leave out the trips, or the vessels, that record sharks in too few of their sets."""

    by: _Texts = Field(min_length=1)
    """The column that names the trip or the vessel; or several, such as [vessel, year]."""
    of: str | None = None
    """The column of the catch that shows whether a set was reported. By default, the formula's catch."""
    at_least: float | None = Field(None, gt=0, le=1)
    """The least share of sets with a catch. Kleiber et al. (2009) have 0.8, by trip."""
    above: float | None = Field(None, ge=0, lt=1)
    """In place of `at_least`. The ISC (2014) has 0.946, by vessel."""

    @model_validator(mode="after")
    def _one_limit(self) -> Self:
        if (self.at_least is None) == (self.above is None):
            raise ValueError("give one of `at_least` and `above`, such as `at_least: 0.8`")
        return self


class Box(Section):
    """It holds its southern and western edges."""

    lat: tuple[Annotated[float, Field(ge=-90, le=90)], Annotated[float, Field(ge=-90, le=90)]]
    """South, then north."""
    lon: tuple[Annotated[float, Field(ge=-180, le=360)], Annotated[float, Field(ge=-180, le=360)]]
    """West, then east: [160, -160] and [160, 200] are the same."""

    @model_validator(mode="after")
    def _has_area(self) -> Self:
        if self.lat[0] >= self.lat[1] or self.lon[0] == self.lon[1]:
            raise ValueError("give `lat` from south to north, and `lon` from west to east")
        return self

    @property
    def width(self) -> float:
        return (self.lon[1] - self.lon[0]) % 360 or 360


class Gear(Section):
    """A longline that hangs as a catenary between its floats. Lengths are in metres."""

    hooks_between_floats: str = "hbf"
    """The column."""
    float_line: float = Field(ge=0)
    branch_line: float = Field(ge=0)
    hook_spacing: float = Field(gt=0)
    """Along the main line."""
    sag_ratio: float = Field(gt=0.05, lt=1)
    """The distance between two floats, over the length of the main line between them."""


class Preference(Section):
    """A property of the water, cut into classes that each have a preference."""

    columns: str = Field(pattern=r"^[^{}]*\{depth\}[^{}]*$")
    """Its columns, one for each layer, such as "temp_{depth}" for temp_20, temp_60 and so on."""
    lowest: float
    highest: float
    """Values beyond these two belong to the end classes."""
    step: float = Field(gt=0)

    @model_validator(mode="after")
    def _has_classes(self) -> Self:
        if not 2 <= self.classes <= 100:
            raise ValueError("`lowest`, `highest` and `step` must make from 2 to 100 classes")
        return self

    @property
    def classes(self) -> int:
        return round((self.highest - self.lowest) / self.step)


class Habitat(Section):
    """The statistical habitat model (statHBS): a hook counts by the preference for its water."""

    gear: Gear
    preferences: dict[str, Preference] = Field(min_length=1)
    by: str | None = None
    """A column, such as the area, each of whose levels has preferences of its own."""
    prior_sd: float = Field(3, gt=0, le=100)
    """Of each log preference, about zero. It fixes their scale, and keeps the unvisited ones finite."""


class CpueModel(Section):
    """What standardising and raising share."""

    records: Annotated[RecordsFile, BeforeValidator(_file, RecordsFile | str)]
    formula: str = Field(min_length=1, max_length=2000)
    """Such as `blue_shark ~ year + C(month) + ns(sst, 3)`. Terms after a `|` are those of the zero part."""
    effort: str = Field(min_length=1)
    """The column whose logarithm is the offset."""
    family: Annotated[Family, BeforeValidator(_family)]
    added: float | None = Field(None, ge=0)
    """What `lognormal` adds to every catch. By default, 0.001 if any catch is zero; with `habitat`, 1."""
    empty_catch: Literal["unknown", "zero"] = "unknown"
    """What an empty cell of catch, or a dash, means."""
    keep: _Texts = ()
    """Conditions that a row must meet, such as `hbf <= 6`."""
    reporting_rate: ReportingRate | None = None
    vessel: str | None = None
    """The column that tells the vessels apart, if its heading does not say so. Its names are never shown."""
    regions: dict[str, Box] = Field(default_factory=dict)
    """Areas by name, which a formula then has as `region`."""
    separation: Literal["refuse", "allow"] = "refuse"
    """Whether a level that never has a catch may be estimated as none; and one that always has, as sure."""
    compare: tuple[Family, ...] = ()
    """Other families, for the paper to set beside this one."""
    map_cell: float | None = Field(None, ge=0.01, le=20)
    """The side of a map's cell, in degrees. By default, it suits the extent of the records."""

    @model_validator(mode="after")
    def _regions_apart(self) -> Self:
        boxes = list(self.regions.items())
        for at, (name, box) in enumerate(boxes):
            for other, one in boxes[:at]:
                east, west = (one.lon[0] - box.lon[0]) % 360, (box.lon[0] - one.lon[0]) % 360
                beside = east >= box.width - 1e-9 and west >= one.width - 1e-9
                if box.lat[0] < one.lat[1] and one.lat[0] < box.lat[1] and not beside:
                    raise ValueError(f"the regions {other} and {name} overlap. Part them")
        return self

    @property
    def files(self) -> tuple[RecordsFile, ...]:
        return (self.records,)


class Standardise(CpueModel):
    """An index from records, in place of one in indices.csv."""

    weights: dict[str, dict[str, Annotated[float, Field(ge=0)]] | Literal["equal", "fished"]] = Field(
        default_factory=dict
    )
    """For a factor such as the area, each level's weight; or `fished`, for the sea in its fished cells."""
    at: dict[str, float] = Field(default_factory=dict)
    """Where to hold a numeric column. By default, at 0 if its values reach that, and else at its mean."""
    empty_cells: Literal["refuse", "skip_years", "skip_levels"] = "refuse"
    """Where the year interacts with a factor: what to do if a year has no record of one of its levels."""
    habitat: Habitat | None = None

    @model_validator(mode="after")
    def _suits_habitat(self) -> Self:
        if self.habitat and not {self.family, *self.compare} <= {*_HABITAT_FAMILIES}:
            raise ValueError(f"`habitat` takes the families {', '.join(_HABITAT_FAMILIES)}. Choose one")
        return self


class Raising(CpueModel):
    """A fleet's catch from observed catch rates and its effort, in place of one in catch.csv."""

    units: CatchUnits
    """Of the catch in the records."""
    observed: str | None = None
    """A condition that marks the rows whose catch is known. By default, all that have one."""
    to: Annotated[EffortRecords | None, BeforeValidator(_file, EffortRecords | str | None)] = None
    """A file of the fleet's effort, whose catch is predicted. Without it, the fleet is that of the records:
    its catch is that of the observed rows, and what is predicted for the others."""
    add_observed: bool = False
    """Add the observed catch to that predicted for `to`, because that file leaves out the observed effort."""

    @property
    def files(self) -> tuple[RecordsFile, ...]:
        return (self.records, self.to) if self.to else (self.records,)
