"""An assessment whose runs are reports. Its data are those that the first of them repeats."""

from collections.abc import Iterator
from itertools import product
from pathlib import Path

from stockpaper.errors import InputError
from stockpaper.inputs.assessment import Assessment
from stockpaper.inputs.files import named_file
from stockpaper.inputs.findings import Findings
from stockpaper.inputs.outputs import OutputFiles
from stockpaper.inputs.reports.program import Program
from stockpaper.inputs.settings.assessment import Settings
from stockpaper.inputs.settings.plan import Change
from stockpaper.inputs.settings.run import MODELS

_NEED_A_FIT = (
    "peel",
    "data",
    "weighting",
    "projection",
    "advice",
    "tables",
    "bias_check",
    "ensembles",
    "changes",
)
_MOST_FOLDERS = 50_000


def with_outputs(program: Program, folder: Path, settings: Settings, files: dict[str, str]) -> Assessment:
    """`files` are the hashes of those that the settings were read from."""
    findings = Findings()
    findings.add(_idle_settings(program, settings))
    findings.raise_problems()
    outputs: dict[str, OutputFiles] = {}
    for where, name in _folders(program, settings):
        if name not in outputs and len(findings.problems) < 10:
            with findings.collecting():
                outputs[name] = program.find(named_file(folder, name, f"assessment.yml, {where}"))
    findings.raise_problems()
    output = program.glance(outputs[settings.report_folder or ""])
    read = (file for found in outputs.values() for file in found.files)
    hashes = files | {file.path.relative_to(folder).as_posix(): file.digest for file in read}
    return Assessment(folder, settings, output.data, hashes, output.warnings, outputs=outputs)


def _changes(settings: Settings) -> Iterator[tuple[str, Change]]:
    yield from ((f"runs.{name}", run) for name, run in settings.runs.items())
    for family, group in settings.sensitivities.items():
        yield from ((f"sensitivities.{family}.changes.{name}", one) for name, one in group.changes.items())
    for family, grid in settings.grids.items():
        for axis, about in grid.axes.items():
            where = f"grids.{family}.axes.{axis}.options"
            yield from ((f"{where}.{name}", option) for name, option in about.options.items())


def _idle_settings(program: Program, settings: Settings) -> Iterator[str]:
    """A setting that cannot change a report must not seem to."""
    cause = f"the results of `{program.key}` are read, and not fitted, so this would have no effect"
    for model in MODELS:
        if model != program.key and getattr(settings, model) is not None:
            yield f"assessment.yml has both `{program.key}` and `{model}`. Give each its own assessment."
    for key in _NEED_A_FIT:
        if getattr(settings, key) != Settings.model_fields[key].get_default(call_default_factory=True):
            yield f"assessment.yml, {key}: {cause}. Remove it."
    for name, index in settings.indices.items():
        if index.first_year is not None or index.last_year is not None:
            yield f"assessment.yml, indices.{name}: {cause}. Remove `first_year` and `last_year`."
    for where, change in _changes(settings):
        for key, value in change.set.items():
            if not key.startswith((f"{program.key}.", "status", "reference_points")):
                mend = f"Set `{program.folder_key}` to another run's report."
                yield f"assessment.yml, {where}.set.{key}: {cause}. {mend}"
            elif key == program.folder_key and not (isinstance(value, str) and value):
                yield f"assessment.yml, {where}.set.{key}: give the name of a folder, in quotes."
    for family, grid in settings.grids.items():
        moving = [
            axis
            for axis in grid.axes.values()
            if any(program.folder_key in one.set for one in axis.options.values())
        ]
        idle = [axis for axis in grid.axes.values() if not any(one.set for one in axis.options.values())]
        if not grid.folders and (len(moving) > 1 or idle):
            yield (
                f"assessment.yml, grids.{family}: its cells would not each have their own report. Give "
                "`folders`, with each axis in braces."
            )


def _folders(program: Program, settings: Settings) -> Iterator[tuple[str, str]]:
    """Each setting that names a folder, and that folder."""
    yield program.folder_key, settings.report_folder or ""
    yield from (
        (where, one.set[program.folder_key])
        for where, one in _changes(settings)
        if program.folder_key in one.set
    )
    for family, grid in settings.grids.items():
        cells = product(*(axis.options for axis in grid.axes.values())) if grid.folders else ()
        for count, cell in enumerate(cells):
            if count > _MOST_FOLDERS:
                raise InputError(f"assessment.yml, grids.{family}: it has too many cells. Take some out.")
            yield f"grids.{family}.folders", grid.folder_of(dict(zip(grid.axes, cell, strict=True)))
    for run in settings.diagnostics.runs or ():
        for name in settings.diagnostics.peel_folders(run).values():
            yield f"diagnostics.runs.{run}.peel_folders", name
