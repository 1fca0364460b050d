"""An index from one file of records, outside any assessment."""

import tempfile
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import ValidationError

from stockpaper.errors import InputError, StockpaperWarning
from stockpaper.fitting.cpue.fit import fit
from stockpaper.fitting.cpue.job import CpueJob
from stockpaper.fitting.result import Result
from stockpaper.inputs.settings.cpue import RecordsFile, Standardise
from stockpaper.inputs.settings.errors import explain
from stockpaper.inputs.writing import yaml_text
from stockpaper.report.kit import exports
from stockpaper.workflows.project import write_project


def model_of(records: Path, settings: Mapping[str, Any]) -> Standardise:
    reading = {key: value for key, value in settings.items() if key in RecordsFile.model_fields}
    tree = {key: value for key, value in settings.items() if key not in reading}
    tree["records"] = {"file": records.name or ".", **reading}
    try:
        return Standardise.model_validate(tree)
    except ValidationError as error:
        raise InputError(explain(error, Standardise, "The options")) from None


def standardise(records: str | Path | pd.DataFrame, **settings: Any) -> Result:
    """The fit, converged or not. `settings` are the keys of `standardise`, and of its `records`."""
    if isinstance(records, pd.DataFrame):
        with tempfile.TemporaryDirectory() as folder:
            records.to_csv(path := Path(folder, "records"), index=False)
            return standardise(path, **{"decimal": "point"} | settings)
    result = fit(CpueJob(model_of(Path(records), settings), (Path(records),)))
    for text in result.tables["warnings"]["text"]:
        warnings.warn(text, StockpaperWarning, stacklevel=2)
    return result


def write_index(text: str, path: Path, records: Path, replace: bool) -> None:
    if path.exists() and (not replace or path.samefile(records)):
        raise InputError(
            f"{path} is there already, and was left as it is. Name another file, or give --force."
        )
    try:
        exports.write(path, text.encode())
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}.") from None


def write_paper(directory: Path, records: Path, settings: Mapping[str, Any], name: str, stock: str) -> None:
    """A project whose paper is about this index alone. It holds a copy of the records."""
    model = model_of(records, settings).model_dump(mode="json", exclude_unset=True)
    model["records"] = model["records"] if model["records"].keys() - {"file"} else records.name
    tree = {"format": 1, "stock": {"name": stock}, "indices": {name: {"standardise": model}}}
    text = yaml_text(tree, "yaml-language-server: $schema=../assessment.schema.json")
    files = {"assessment.yml": text, records.name: records.read_bytes()}
    write_project(directory, name, files, template="_cpue.qmd")  # type: ignore[arg-type]
