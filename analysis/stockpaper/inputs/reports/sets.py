"""Take a folder with a report, or one whose subfolders have reports, as an assessment."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from stockpaper.errors import InputError
from stockpaper.inputs.assessment import Assessment
from stockpaper.inputs.outputs import subfolders
from stockpaper.inputs.reports.assessment import with_outputs
from stockpaper.inputs.reports.program import Glance, Program
from stockpaper.inputs.settings.assessment import Settings

BASE, GRID, AXIS = "base", "grid", "run"
_PEEL = re.compile(r"(?:retro|peel)[a-z]*[-_ +]*(\d{1,2})", re.IGNORECASE)
_BASE = re.compile(
    r"(?:^|[^a-z])(?:base|ref|reference|diag|diagnostic)(?:case|run|model)?(?:$|[^a-z])", re.IGNORECASE
)


def holds_reports(program: Program, folder: Path) -> bool:
    return program.has_report(folder) or bool(_within(program, folder))


def _within(program: Program, folder: Path) -> list[Path]:
    """r4ss puts a model's peels in a subfolder of this name."""
    places = [folder, *subfolders(folder, "retrospectives")]
    found = (path for place in places for path in subfolders(place) if path.name.lower() != "sso")
    return sorted(filter(program.has_report, found), key=_natural)


def _natural(path: Path) -> list[Any]:
    return [int(part) if at % 2 else part for at, part in enumerate(re.split(r"([0-9]+)", path.name.lower()))]


def read_outputs(program: Program, source: Path) -> Assessment:
    """The base run is named `base`. Retrospective runs become its peels, and any others a grid."""
    folder = source.parent if source.is_file() else source
    within = _within(program, folder)
    peels = [path for path in within if _PEEL.fullmatch(path.name)]
    others = (
        [folder]
        if program.has_report(folder) or not within
        else [path for path in within if path not in peels]
    )
    others = [source] if program.takes_files and source.is_file() else others
    whole = [path for path in peels if _number(path) == 0]
    if not others and not whole:
        raise InputError(
            f"{folder} has retrospective runs, but not the run with all the data. Add it, as retro0."
        )
    named = [path for path in others if _BASE.search(path.name)]
    base, notes = (named or others or whole)[0], []
    try:
        output = program.glance(program.find(base))
    except InputError as error:
        if len(others) < 2:
            raise
        mend = f"{base} is taken as the base case. Mend it, or name another run's folder `base`."
        raise InputError([*error.problems, mend]) from None

    def name(path: Path) -> str:
        return path.relative_to(folder).as_posix()

    if len(others) > 1 and len(named) != 1:
        notes.append(
            f"{base.name} is taken as the base case. To choose another, name its folder `base`, or set "
            f"`{program.folder_key}` in the imported assessment.yml."
        )
    tree = _settings(program, folder, output, name(base))
    if whole and base not in whole and not _same_run(output, program.glance(program.find(whole[0]))):
        notes.append(f"{whole[0]} has other results than {base}, so its peels are not used. Run them again.")
    elif shorter := {_number(path): name(path) for path in peels if _number(path)}:
        if len(shorter) + len(whole) < len(peels):
            raise InputError(f"{folder} has two retrospective runs of one length. Move one away.")
        tree["diagnostics"] = {"runs": {BASE: {"peel_folders": shorter}}}
    if len(others) > 1:
        tree |= _several(program, others, base, output, name)
    found = with_outputs(program, folder, Settings.model_validate(tree), {})
    return replace(found, warnings=(*notes, *found.warnings))


def _number(peel: Path) -> int:
    return int(_PEEL.sub(r"\1", peel.name))


def _same_run(first: Glance, second: Glance) -> bool:
    return abs(second.last_stock - first.last_stock) <= 0.01 * first.last_stock


def _settings(program: Program, folder: Path, output: Glance, base: str) -> dict[str, Any]:
    return {
        "format": 1,
        **output.settings,
        "stock": {"name": folder.resolve().name or "stock", **output.settings.get("stock", {})},
        program.key: {"folder": base},
        "runs": {BASE: {"model": program.key, "reference": True}},
    }


def _several(
    program: Program, folders: list[Path], base: Path, output: Glance, name: Callable[[Path], str]
) -> dict[str, Any]:
    """A grid is summarised by its status. Runs that have none are set side by side."""
    if output.has_status:
        axis = {"label": "Run", "options": {name(path): {} for path in folders}}
        return {"grids": {GRID: {"base": BASE, "folders": f"{{{AXIS}}}", "axes": {AXIS: axis}}}}
    runs = {
        name(path) + " (folder)" * (name(path) == BASE): {
            "base": BASE,
            "set": {program.folder_key: name(path)},
        }
        for path in folders
        if path != base
    }
    return {"runs": {BASE: {"model": program.key, "reference": True}, **runs}}
