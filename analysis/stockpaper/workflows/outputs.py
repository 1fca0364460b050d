"""What `fit` and `import` do with --use-output."""

import gzip
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from stockpaper.analyses.study import Study
from stockpaper.diagnostics.cautions import cautions, warn_of
from stockpaper.diagnostics.diagnosis import Diagnosis
from stockpaper.diagnostics.retrospective import failed_peels
from stockpaper.errors import InputError, StockpaperWarning
from stockpaper.filenames import Names
from stockpaper.fitting.result import Result
from stockpaper.inputs.assessment import Assessment
from stockpaper.inputs.files import find_files
from stockpaper.inputs.loading import load_assessment, reporting_program
from stockpaper.inputs.mfcl import is_mfcl_folder
from stockpaper.inputs.mfcl.output import MULTIFAN
from stockpaper.inputs.reports.sets import AXIS, BASE, GRID, read_outputs
from stockpaper.inputs.settings.output import PROGRAMS
from stockpaper.inputs.ss3.output.files import INPUTS, content, is_gzipped
from stockpaper.inputs.ss3.output.program import STOCK_SYNTHESIS
from stockpaper.inputs.writing import yaml_text
from stockpaper.report.terminal import notes
from stockpaper.runs.executors import SerialExecutor
from stockpaper.workflows.project import folder_name, write_project

_COMMENT = (
    "yaml-language-server: $schema=../../docs/assessment.schema.json\n"
    "The estimates and the data are those of {}'s reports in output/. Nothing here "
    "changes them.\n"
    "Give the stock its name and species, and each fleet its nation and gear, for the paper."
)


def read_reports(source: Path) -> Assessment:
    """A folder of reports; or an assessment's folder, if its runs are reports already."""
    program = reporting_program(source)
    if source.is_dir() and find_files(source, "assessment", (".yml", ".yaml")):
        assessment = load_assessment(source)
        if assessment.outputs:
            return assessment
        if not program:
            raise InputError(
                f"{source} is an assessment that we fit. Leave out --use-output, or give the folder of "
                "Stock Synthesis's Report.sso or of MULTIFAN-CL's .rep file."
            )
    return read_outputs(program or (MULTIFAN if is_mfcl_folder(source) else STOCK_SYNTHESIS), source)


def retrospectives(study: Study, results: Mapping[str, Result]) -> list[Diagnosis]:
    """Of the runs whose peels have reports, with a warning for each peel that is doubtful or left out."""
    listed = study.settings.diagnostics.peel_folders
    found = [Diagnosis(study, run) for run, result in results.items() if result.converged and listed(run)]
    for one in found:
        for peel in failed_peels(one.peels):
            text = f"Peel {peel} of {one.run} is left out. {' '.join(one.peels[peel].problems)}"
            warnings.warn(text, StockpaperWarning, stacklevel=2)
        if doubt := one.doubtful_peels:
            warnings.warn(doubt, StockpaperWarning, stacklevel=2)
    return found


def write_reports(assessment: Assessment, directory: Path, stock: str | None = None) -> Path:
    """Write a project with the reports of `read_reports`, gzipped, and return its assessment's folder."""
    if any(name.lower().startswith("assessment.y") for name in assessment.files):
        raise InputError(f"{assessment.folder} is an assessment's folder already. Use it as it is.")
    study = Study(assessment, None, SerialExecutor())
    base, names, model = study.result(BASE), Names(), study.model_of(BASE)
    places = {
        folder: names.of(
            folder,
            BASE
            if folder == "." or (assessment.folder / folder).is_file()
            else folder_name(folder.rpartition("/")[2]),
        )
        for folder in assessment.outputs
    }
    tree = _moved(assessment.settings.model_dump(exclude_unset=True), model, places)
    tree["stock"]["name"] = stock or assessment.settings.stock.name
    tree = {key: tree[key] for key in ("format", "stock", model, "runs")} | tree
    said = [*assessment.warnings, *notes(base)[1:]]
    if assessment.settings.stock.spawning_output_units != "t":
        said.append(
            "The report does not say what its spawning output is measured in. Set "
            "`stock.spawning_output_units` in assessment.yml, as in `thousand pups`."
        )
    files: dict[str, str | bytes] = {"assessment.yml": yaml_text(tree, _COMMENT.format(PROGRAMS[model]))}
    files["README.md"] = _readme(assessment, PROGRAMS[model], said)
    for folder, output in assessment.outputs.items():
        for file in output.files:
            name = f"output/{places[folder]}/{file.role}"
            if file.role in INPUTS:
                files[name] = content(file.path)
            elif is_gzipped(file.path):
                files[f"{name}.gz"] = file.path.read_bytes()
            else:
                files[f"{name}.gz"] = gzip.compress(content(file.path), 4, mtime=0)
    name = folder_name(tree["stock"]["name"].lower())
    write_project(directory, name, files)
    for text in said:
        warnings.warn(text, StockpaperWarning, stacklevel=2)
    warn_of({BASE: cautions(study, BASE)}, [BASE])
    return directory / "data" / name


def _moved(tree: dict[str, Any], model: str, places: Mapping[str, str]) -> dict[str, Any]:
    """The settings of `read_outputs`, with each report in its place under output/."""
    tree[model]["folder"], key = f"output/{places[tree[model]['folder']]}", f"{model}.folder"
    for run in tree["runs"].values():
        if key in run.get("set", ()):
            run["set"][key] = f"output/{places[run['set'][key]]}"
    if grid := tree.get("grids", {}).get(GRID):
        grid["folders"], axis = f"output/{grid['folders']}", grid["axes"][AXIS]
        axis["options"] = {places[folder]: option for folder, option in axis["options"].items()}
    if "diagnostics" in tree:
        own = tree["diagnostics"]["runs"][BASE]
        own["peel_folders"] = {peel: f"output/{places[name]}" for peel, name in own["peel_folders"].items()}
    return tree


def _readme(assessment: Assessment, program: str, said: list[str]) -> str:
    lines = [
        "# Imported results",
        "",
        f"`stockpaper import --use-output` copied {program}'s output into `output/`. Add its credit here.",
        "",
        "| Source file | SHA-256 |",
        "|---|---|",
        *(f"| `{name}` | `{digest}` |" for name, digest in assessment.files.items()),
        "",
    ]
    return "\n".join(lines + (["## Notes", "", *(f"- {text}" for text in said), ""] if said else []))
