"""Take a folder with a report, or one whose subfolders have reports, as an assessment."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from stockpaper.errors import InputError
from stockpaper.inputs.assessment import Assessment
from stockpaper.inputs.settings.assessment import Settings
from stockpaper.inputs.settings.output import OUTPUT
from stockpaper.inputs.ss3.output.assessment import with_outputs
from stockpaper.inputs.ss3.output.files import find_output, has_report, subfolders
from stockpaper.inputs.ss3.output.reading import Output, read_output

BASE, GRID, AXIS = "base", "grid", "run"
_PEEL = re.compile(r"(?:retro|peel)[a-z]*[-_ +]*(\d{1,2})", re.IGNORECASE)
_BASE = re.compile(
    r"(?:^|[^a-z])(?:base|ref|reference|diagnostic)(?:case|run|model)?(?:$|[^a-z])", re.IGNORECASE
)


def holds_reports(folder: Path) -> bool:
    return has_report(folder) or bool(_within(folder))


def _within(folder: Path) -> list[Path]:
    """r4ss puts a model's peels in a subfolder of this name."""
    places = [folder, *subfolders(folder, "retrospectives")]
    found = (path for place in places for path in subfolders(place) if path.name.lower() != "sso")
    return sorted(filter(has_report, found), key=_natural)


def _natural(path: Path) -> list[Any]:
    return [int(part) if at % 2 else part for at, part in enumerate(re.split(r"([0-9]+)", path.name.lower()))]


def read_outputs(source: Path) -> Assessment:
    """The base run is named `base`. Retrospective runs become its peels, and any others a grid."""
    folder = source.parent if source.is_file() else source
    within = _within(folder)
    peels = [path for path in within if _PEEL.fullmatch(path.name)]
    others = [folder] if has_report(folder) or not within else [path for path in within if path not in peels]
    whole = [path for path in peels if _number(path) == 0]
    if not others and not whole:
        raise InputError(
            f"{folder} has retrospective runs, but not the run with all the data. Add it, as retro0."
        )
    named = [path for path in others if _BASE.search(path.name)]
    base, notes = (named or others or whole)[0], []
    output = read_output(find_output(base))

    def name(path: Path) -> str:
        return path.relative_to(folder).as_posix()

    if len(others) > 1 and len(named) != 1:
        notes.append(
            f"{base.name} is taken as the base case. To choose another, name its folder `base`, or set "
            f"`{OUTPUT}.folder` in the imported assessment.yml."
        )
    tree = _settings(folder, output, name(base))
    if whole and base not in whole and not _same_run(output, read_output(find_output(whole[0]))):
        notes.append(f"{whole[0]} has other results than {base}, so its peels are not used. Run them again.")
    elif shorter := {_number(path): name(path) for path in peels if _number(path)}:
        if len(shorter) + len(whole) < len(peels):
            raise InputError(f"{folder} has two retrospective runs of one length. Move one away.")
        tree["diagnostics"] = {"runs": {BASE: {"peel_folders": shorter}}}
    if len(others) > 1:
        tree |= _several(others, base, output, name)
    found = with_outputs(folder, Settings.model_validate(tree), {})
    return replace(found, warnings=(*notes, *found.warnings))


def _number(peel: Path) -> int:
    return int(_PEEL.sub(r"\1", peel.name))


def _same_run(first: Output, second: Output) -> bool:
    last = f"ssb_{first.years[-1]}"
    return abs(second.derived[last] - first.derived[last]) <= 0.01 * first.derived[last]


def _settings(folder: Path, output: Output, base: str) -> dict[str, Any]:
    fishing = {*output.history.fleets["fleet"]}
    tree: dict[str, Any] = {
        "format": 1,
        "stock": {
            "name": folder.resolve().name or "stock",
            "spawning_output_units": "t" if output.spawns_in_tonnes else "model units",
        },
        "fleets": {fleet.name: {} for fleet in output.fleets.values() if fleet.name in fishing},
        OUTPUT: {"folder": base},
        "runs": {BASE: {"model": OUTPUT, "reference": True}},
    }
    if (years := output.derived.fishing.years) > 1:  # the status that the starter file asks for
        tree["status"] = {"fishing": {"years": min(years, 100)}}
    return tree


def _several(folders: list[Path], base: Path, output: Output, name: Callable[[Path], str]) -> dict[str, Any]:
    """A grid is summarised by its status. Runs that have none are set side by side."""
    if output.derived.positive("ssb_msy") > 0 and output.derived.positive("annf_msy") > 0:
        axis = {"label": "Run", "options": {name(path): {} for path in folders}}
        return {"grids": {GRID: {"base": BASE, "folders": f"{{{AXIS}}}", "axes": {AXIS: axis}}}}
    runs = {
        name(path) + " (folder)" * (name(path) == BASE): {
            "base": BASE,
            "set": {f"{OUTPUT}.folder": name(path)},
        }
        for path in folders
        if path != base
    }
    return {"runs": {BASE: {"model": OUTPUT, "reference": True}, **runs}}
