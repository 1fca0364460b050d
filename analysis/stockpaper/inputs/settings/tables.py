"""How to read the tables, where their files do not say."""

from typing import Literal

from pydantic import Field, field_validator

from stockpaper.inputs.settings.base import Section


class TableFile(Section):
    file: str | None = None
    """By default, the table's name with .csv, .tsv, .txt or .xlsx."""
    sheet: str | None = None
    """The sheet of a workbook. By default, the one with the table's name, or the only one with a table."""
    encoding: str | None = None
    """The code page of a text file that is not Unicode, such as cp932."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark, for a file whose numbers could be read either way."""

    @field_validator("encoding")
    @classmethod
    def _known(cls, encoding: str | None) -> str | None:
        try:
            "year".encode(encoding or "utf-8")
        except (LookupError, ValueError):
            raise ValueError(f"{encoding!r} is not an encoding. Use a name such as cp1252 or cp932") from None
        return encoding


_Layout = Literal["ignore", "name", "quarter", "month"]
CatchUnits = Literal[
    "t",
    "kg",
    "lb",
    "thousand_t",
    "thousand_lb",
    "million_lb",
    "short_tons",
    "fish",
    "thousand_fish",
    "million_fish",
]


class CatchFile(TableFile):
    units: CatchUnits | None = None
    """The units of the fleets for which the file gives none."""
    columns: dict[str, Literal["catch", "se_log"] | CatchUnits | _Layout] = Field(default_factory=dict)
    """What a column is, by its heading. A unit says that it is a fleet's catch in that unit."""


class IndexFile(TableFile):
    columns: dict[
        str, Literal["index", "log_index", "cv", "cv_percent", "se_log", "se", "variance"] | _Layout
    ] = Field(default_factory=dict)
    """What a column is, by its heading. `se` and `variance` are in the index's own units."""
    within_a_year: Literal["mean", "apart"] = "mean"
    """In a model without seasons, whether an index's values for several months of a year are averaged, or
    fitted one by one. Only the age-structured model can fit them apart."""


class EffortFile(TableFile):
    columns: dict[str, Literal["effort"] | _Layout] = Field(default_factory=dict)
    """What a column is, by its heading."""


class TableFiles(Section):
    """Needed only for a table with another file name, or one that could be read in two ways."""

    catch: CatchFile = CatchFile()
    indices: IndexFile = IndexFile()
    lengths: TableFile = TableFile()
    ages: TableFile = TableFile()
    size_at_age: TableFile = TableFile()
    effort: EffortFile = EffortFile()
    discards: TableFile = TableFile()
    mean_sizes: TableFile = TableFile()
    size_frequencies: TableFile = TableFile()
    environment: TableFile = TableFile()
    weights_at_age: TableFile = TableFile()
    catch_effort: TableFile = TableFile()

    @field_validator("indices", "effort", mode="before")
    @classmethod
    def _plain_file(cls, file: object) -> object:
        return file.model_dump(exclude_unset=True) if type(file) is TableFile else file
