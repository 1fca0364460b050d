"""Read a Stock Synthesis 3.24 or 3.30 model as an assessment. docs/stock-synthesis.md lists the options."""

from pathlib import Path

from pydantic import ValidationError

from stockpaper.errors import InputError
from stockpaper.inputs.assessment import Assessment
from stockpaper.inputs.settings.assessment import Settings
from stockpaper.inputs.settings.errors import explain
from stockpaper.inputs.ss3.model import read_model
from stockpaper.inputs.ss3.report import find_report
from stockpaper.inputs.ss3.solution import read_solution
from stockpaper.inputs.ss3.tokens import Folder, find_file, with_other_way
from stockpaper.inputs.ss3.translate.parameters import Writer
from stockpaper.inputs.ss3.translate.recruitment import note_equilibrium_rule
from stockpaper.inputs.ss3.translate.settings import translate
from stockpaper.inputs.ss3.translate.tables import tables

__all__ = ["is_ss3_folder", "read_ss3", "with_other_way"]


def is_ss3_folder(path: str | Path) -> bool:
    """Whether the folder has a starter.ss, in any letter case."""
    return find_file(Path(path), "starter.ss") is not None


def read_ss3(path: str | Path) -> Assessment:
    """The model as an assessment with one run, `base`.

    Raises one InputError that lists every option that the model uses and we lack, with its file and line.
    """
    folder = Folder(Path(path))
    report, unread = find_report(folder.path)
    try:
        model = read_model(folder)
        tree = translate(model, writer := Writer(model, report))
    except InputError as error:
        raise InputError([*folder.refusals(), *error.problems]) from None
    if folder.lacking:
        raise InputError(folder.refusals())
    solution, unchecked = read_solution(writer)
    if solution and not model.layout.starter.par_file_wanted:
        tree["age_structured"]["estimation"]["restart_from"] = solution.estimates
    try:
        settings = Settings.model_validate(tree)
    except ValidationError as error:
        problems = explain(error, Settings, f"{model.control_file}, read as settings")
        raise InputError(with_other_way(problems)) from None
    data = tables(writer)
    if (
        solution is None or not solution.quantities
    ):  # or else the comparison with its output says what matters
        note_equilibrium_rule(model)
    warnings = (*folder.warnings(), *unread, *unchecked)
    return Assessment(folder.path, settings, data, folder.digests, warnings, solution=solution)
