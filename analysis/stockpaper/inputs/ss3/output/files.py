"""Find the output of a run, and read its text."""

import codecs
import gzip
import hashlib
import zlib
from pathlib import Path

from stockpaper.errors import InputError
from stockpaper.inputs.outputs import OutputFile, OutputFiles

REPORT, COMPOSITIONS, COVARIANCE = "Report.sso", "CompReport.sso", "covar.sso"
INPUTS = STARTER, FORECAST = "starter.ss", "forecast.ss"
"""These fill two gaps of old or brief reports, if they are there."""
AGAIN = "Copy it again, or run Stock Synthesis again."
_LARGEST = 2_000_000_000


def _entries(folder: Path) -> list[Path]:
    try:
        return sorted(folder.iterdir())
    except OSError:
        return []


def subfolders(folder: Path, name: str | None = None) -> list[Path]:
    """All that are not hidden, or those of one name in any letter case."""
    return [
        path
        for path in _entries(folder)
        if path.is_dir() and not path.name.startswith(".") and name in (None, path.name.lower())
    ]


def _named(folder: Path, role: str) -> list[Path]:
    names = (role.lower(), f"{role.lower()}.gz")
    return [path for path in _entries(folder) if path.name.lower() in names and path.is_file()]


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
    return OutputFiles(tuple(OutputFile(role, path, _digest(path)) for role, path in chosen.items()))


def _one(paths: list[Path]) -> Path:
    """Of copies, any will do. Of different files, nothing says which run is meant."""
    for other in paths[1:]:
        if content(other) != content(paths[0]):
            raise InputError(f"{paths[0]} and {other} differ. Remove the one that is out of date.")
    return paths[0]


def _digest(path: Path) -> str:
    try:
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None


def is_gzipped(path: Path) -> bool:
    with path.open("rb") as stream:
        return stream.read(2) == b"\x1f\x8b"


def content(path: Path) -> bytes:
    """Unpacked, if the file is gzipped."""
    try:
        with gzip.open(path) if is_gzipped(path) else path.open("rb") as stream:
            parts, size = [], 0
            while size <= _LARGEST and (part := stream.read(1 << 24)):
                parts.append(part)
                size += len(part)
    except (OSError, EOFError, zlib.error) as error:
        cause = getattr(error, "strerror", None) or "it is damaged or cut short"
        raise InputError(f"{path} cannot be read: {cause}. {AGAIN}") from None
    if size > _LARGEST:
        raise InputError(f"{path} is larger than the limit of {_LARGEST / 1e9:g} GB. Is it the right file?")
    return b"".join(parts)


def read_text(path: Path) -> str:
    """Fleets' names are in whatever encoding the data file had. A spreadsheet may have saved it with tabs."""
    raw = content(path)
    wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = raw.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeError:
        text = raw.decode("latin-1")
    return text.replace("\t", " ")
