"""Find the output of a run, and read its text."""

from pathlib import Path

from stockpaper.errors import InputError
from stockpaper.inputs import outputs
from stockpaper.inputs.outputs import OutputFile, OutputFiles, entries, subfolders
from stockpaper.inputs.outputs import is_gzipped as is_gzipped

REPORT, COMPOSITIONS, COVARIANCE = "Report.sso", "CompReport.sso", "covar.sso"
INPUTS = STARTER, FORECAST = "starter.ss", "forecast.ss"
"""These fill two gaps of old or brief reports, if they are there."""
AGAIN = "Copy it again, or run Stock Synthesis again."


def _named(folder: Path, role: str) -> list[Path]:
    names = (role.lower(), f"{role.lower()}.gz")
    return [path for path in entries(folder) if path.name.lower() in names and path.is_file()]


def _reports(folder: Path) -> list[Path]:
    """Stock Synthesis writes into a folder named sso, if there is one."""
    return [path for place in (folder, *subfolders(folder, "sso")) for path in _named(place, REPORT)]


def has_report(folder: Path) -> bool:
    return bool(_reports(folder))


def find_output(folder: Path) -> OutputFiles:
    if not (reports := _reports(folder)):
        cause = f"has no {REPORT}, plain or gzipped" if folder.is_dir() else "does not exist"
        raise InputError(f"{folder} {cause}. Run Stock Synthesis there, or give the folder of its output.")
    report = _one(reports)
    found = {REPORT: [report], **{role: _named(folder, role)[:1] for role in INPUTS}}
    found |= {role: _named(report.parent, role) for role in (COMPOSITIONS, COVARIANCE)}
    chosen = {role: _one(paths) for role, paths in found.items() if paths}
    return OutputFiles(tuple(OutputFile.of(role, path) for role, path in chosen.items()))


def _one(paths: list[Path]) -> Path:
    """Of copies, any will do. Of different files, nothing says which run is meant."""
    for other in paths[1:]:
        if content(other) != content(paths[0]):
            raise InputError(f"{paths[0]} and {other} differ. Remove the one that is out of date.")
    return paths[0]


def content(path: Path) -> bytes:
    """Unpacked, if the file is gzipped."""
    return outputs.content(path, AGAIN)


def read_text(path: Path) -> str:
    return outputs.plain_text(content(path))
