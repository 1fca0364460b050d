"""Turn another program's files into a project: tidy tables, readable settings and a paper."""

import json
import re
import warnings
from collections.abc import Sequence
from dataclasses import replace
from math import log, sqrt
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from pydantic import ValidationError

from stockpaper.errors import InputError, StockpaperWarning
from stockpaper.inputs.assessment import Assessment
from stockpaper.inputs.data import Data
from stockpaper.inputs.findings import Findings
from stockpaper.inputs.loading import load_assessment, reporting_program
from stockpaper.inputs.mfcl import is_mfcl_folder, read_mfcl
from stockpaper.inputs.settings.assessment import Settings
from stockpaper.inputs.settings.errors import explain
from stockpaper.inputs.settings.run import MODELS
from stockpaper.inputs.settings.tables import TableFiles
from stockpaper.inputs.ss3 import is_ss3_folder, read_ss3
from stockpaper.inputs.tables.headings import read_heading
from stockpaper.inputs.tables.jabba import is_jabba_folder, read_jabba_tables
from stockpaper.inputs.tables.series import UNITS_MEND
from stockpaper.inputs.writing import table_files, yaml_text
from stockpaper.inputs.years import YearLabels
from stockpaper.report.data.readings import readings_as_markdown
from stockpaper.workflows.foreign import with_agreement
from stockpaper.workflows.project import folder_name, write_project

MISSING_SE = 0.3
"""For an index value that JABBA's table of errors has no entry for."""
_PLACEHOLDERS = (
    "The priors are JABBA's defaults, and are not about this stock.\n"
    "Replace them before you use the results, above all that of r."
)
_COMMENTS = {
    "assessment": (
        "yaml-language-server: $schema=../../docs/assessment.schema.json\n"
        "Give the stock its name and species, and each fleet its nation and gear, for the paper."
    ),
    "age_structured": "A bare number is fixed. A parameter with bounds and a phase above 0 is estimated.",
    "production": _PLACEHOLDERS,
    "spatial": "A bare number is fixed; one with bounds is estimated. A weight W is that of a penalty W x².",
}


def import_project(
    source: Path,
    directory: Path,
    *,
    stock: str | None = None,
    units: str | None = None,
    columns: Sequence[str] = (),
) -> Path:
    """Write the project, and return its assessment's folder. No file that exists is replaced.

    `source` holds a Stock Synthesis or MULTIFAN-CL model, or JABBA-style tables. `units` are those of the
    tables' catch, and `columns` say what their columns are, as "catch.Effort=ignore" does.
    """
    return write_import(with_agreement(read_source(source, units, columns)), directory, stock)


def write_import(assessment: Assessment, directory: Path, stock: str | None = None) -> Path:
    """Write the project of what `read_source` gave, and return its assessment's folder."""
    if stock:
        named = assessment.settings.stock.model_copy(update={"name": stock})
        assessment = replace(assessment, settings=assessment.settings.model_copy(update={"stock": named}))
    files = assessment_files(assessment)
    name = folder_name(assessment.settings.stock.name.lower())
    write_project(directory, name, files)
    for warning in assessment.warnings:
        warnings.warn(warning, StockpaperWarning, stacklevel=2)
    return directory / "data" / name


def read_source(source: Path, units: str | None = None, columns: Sequence[str] = ()) -> Assessment:
    folder = source.parent if source.is_file() else source
    if (is_ss3 := is_ss3_folder(folder)) or is_mfcl_folder(folder):
        program = "Stock Synthesis" if is_ss3 else "MULTIFAN-CL"
        if units:
            raise InputError(f"A {program} model gives its own units of catch. Leave out --units.")
        if columns:
            raise InputError(f"A {program} model has no columns to name. Leave out --column.")
        return read_ss3(folder) if is_ss3 else read_mfcl(source)
    if (folder / "assessment.yml").exists():
        raise InputError(
            f"{folder} is an assessment's folder already. Use it as it is, with `stockpaper fit`."
        )
    if is_jabba_folder(folder):
        return _from_jabba(folder, _table_options(units, columns))
    if reporting_program(folder):
        raise InputError(
            f"{folder} has no starter.ss or .frq file. To import the reports that it holds, add --use-output."
        )
    cause = (
        "has neither a starter.ss nor tables named for catch and CPUE"
        if folder.exists()
        else "does not exist"
    )
    raise InputError(
        f"{folder} {cause}. Give a Stock Synthesis or MULTIFAN-CL model's folder, or one of JABBA-style "
        "tables."
    )


def assessment_files(assessment: Assessment) -> dict[str, str]:
    """The contents of an assessment's folder, which are known to read back as the same assessment."""
    tree = _plain(assessment.settings.model_dump(exclude_unset=True))
    tree = {key: tree[key] for key in ("format", "stock")} | {key: tree[key] for key in tree if tree[key]}
    files = table_files(assessment.data, assessment.year_labels) | {"README.md": _readme(assessment)}
    for model in MODELS:
        if model in tree:
            files[f"{model}.yml"] = yaml_text(tree[model], _COMMENTS.get(model, ""))
            tree[model] = f"{model}.yml"
    files["assessment.yml"] = yaml_text(tree, _COMMENTS["assessment"])
    _check_round_trip(assessment, files)
    return files


def _plain(node: Any) -> Any:
    """Lists for tuples, and a fleet's bare name for a mirror of it."""
    if isinstance(node, dict):
        mirror = set(node) == {"form", "of"} and node["form"] == "mirror"
        return node["of"] if mirror else {key: _plain(value) for key, value in node.items()}
    return [_plain(value) for value in node] if isinstance(node, tuple) else node


def _check_round_trip(assessment: Assessment, files: dict[str, str]) -> None:
    """The tables' reader takes a fleet called Total for the sum of the others."""
    mend = "Give each fleet and index a plain name, and call none Total."
    with TemporaryDirectory() as scratch:
        for name, text in files.items():
            (Path(scratch) / name).write_text(text, encoding="utf-8")
        try:
            again = load_assessment(scratch)
        except InputError as error:
            raise InputError([f"The imported files would not be valid. {mend}", *error.problems]) from None
    if again.settings != assessment.settings or again.data.digest != assessment.data.digest:
        raise InputError(f"The imported files would not read back as {assessment.folder} does. {mend}")


def _readme(assessment: Assessment) -> str:
    lines = ["# Imported data", "", "`stockpaper import` wrote this folder. Add the data's credit here.", ""]
    if assessment.files:
        rows = [f"| `{name}` | `{digest}` |" for name, digest in assessment.files.items()]
        lines += ["| Source file | SHA-256 |", "|---|---|", *rows, ""]
    if assessment.readings:
        lines += ["## How the columns were read", "", readings_as_markdown(assessment.readings), ""]
    if assessment.warnings:
        lines += ["## Notes", "", *(f"- {warning}" for warning in assessment.warnings), ""]
    return "\n".join(lines)


def _table_options(units: str | None, columns: Sequence[str]) -> TableFiles:
    tree: dict[str, Any] = {"catch": {"units": units, "columns": {}}, "indices": {"columns": {}}}
    for text in columns:
        if not (found := re.fullmatch(r"(catch|indices)\.(.+)=(\w+)", text)):
            raise InputError(
                f"--column {text!r} is not understood. Write it as catch.Effort=ignore or indices.JPN=index."
            )
        tree[found[1]]["columns"][found[2]] = found[3]
    try:
        return TableFiles.model_validate(tree)
    except ValidationError as error:
        raise InputError(
            explain(error, TableFiles, lambda path: "--units" if path[-1] == "units" else "--column")
        ) from None


def _with_flags(message: str) -> str:
    """There is no assessment.yml yet, so the mends are those of the command line."""

    def flag(found: re.Match[str]) -> str:
        return f'`--column "{found[1]}.{json.loads(found[2])}={found[3]}"`'

    message = re.sub(r'`tables\.(\w+)\.columns: \{("(?:[^"\\]|\\.)*"): (\w+)\}`', flag, message)
    message = re.sub(r"^assessment.yml, tables\.\w+\.columns", "--column", message)
    return message.replace(UNITS_MEND, "Give the units with --units.").replace(
        "tables.catch.units", "--units"
    )


def _from_jabba(folder: Path, options: TableFiles) -> Assessment:
    """The tables carry no settings, so the model is that of `build_jabba()` with its default arguments."""
    findings = Findings()
    try:
        data = read_jabba_tables(folder, options, findings)
    except InputError as error:
        raise InputError(map(_with_flags, error.problems)) from None
    notes = tuple(map(_with_flags, findings.warnings))
    indices = data.indices
    given = indices["se_log"].notna()
    if given.any():  # only `se_log` is written, so the CV is what reading it back will give
        se_log = indices["se_log"].fillna(MISSING_SE)
        data = replace(data, indices=indices.assign(se_log=se_log, cv=np.sqrt(np.expm1(se_log**2))))
    if given.any() and not given.all():
        notes += (
            f"An index value with no standard error was given {MISSING_SE}. Correct it in indices.csv.",
        )
    tree: dict[str, Any] = {
        "format": 1,
        "stock": {"name": folder.resolve().name or "stock"},
        "paper": {"notice": "Draft: the priors are general defaults, and are not about this stock."},
        "fleets": {name: {} for name in data.fleets},
        "indices": {
            name: {"units": "numbers" if _in_numbers(data) else "biomass"} for name in data.index_names
        },
        "production": _default_production(data),
        "runs": {"BSP_Ref": {"model": "production", "reference": True}},
    }
    note = "production.yml: " + _PLACEHOLDERS.replace("\n", " ")
    # What the user has called a fleet or an index is one in the tidy tables too.
    for table, role, known in (("catch", "catch", data.fleets), ("indices", "index", data.index_names)):
        chosen = [
            read_heading(key) for key, said in getattr(options, table).columns.items() if said != "ignore"
        ]
        if settled := {name: role for name in known if any(key.is_named(name) for key in chosen)}:
            tree.setdefault("tables", {})[table] = {"columns": settled}
    labels = findings.year_labels.get("catch", YearLabels())
    return Assessment(
        folder, Settings.model_validate(tree), data, {}, (*notes, note), findings.in_order(), labels
    )


def _in_numbers(data: Data) -> bool:
    return bool((data.catch["units"] == "thousand_fish").all())


def _default_production(data: Data) -> dict[str, Any]:
    def lognormal(median: float, cv: float) -> dict[str, Any]:
        return {"distribution": "lognormal", "median": median, "sd_log": round(sqrt(log(1 + cv**2)), 3)}

    largest = float(data.catch.groupby("year")["catch"].sum().max())
    if largest <= 0:
        raise InputError("The table of catch has nothing but zeros, so the stock's size cannot be estimated.")
    no_errors = data.indices["se_log"].isna().all()
    return {
        "units": "fish" if _in_numbers(data) else "t",
        "curve": "schaefer",
        "r": {"distribution": "lognormal", "median": 0.2, "sd_log": 0.5},
        "k": lognormal(float(f"{8 * largest:.3g}"), 1) | {"units": data.catch["units"].iloc[0]},
        "initial_depletion": lognormal(0.9, 0.25),
        "process_error": {"distribution": "inverse_gamma_variance", "shape": 4, "scale": 0.01},
        **({"indices": {name: {"cv": 0.1} for name in data.index_names}} if no_errors else {}),
        "index_error": {
            "method": "added",
            "addition": "variance",
            "prior": {"distribution": "log_uniform", "min": 0.01, "max": 1},
        },
    }
