"""The files in which another program left the results of one run."""

import codecs
import gzip
import hashlib
import zlib
from dataclasses import dataclass
from pathlib import Path

from stockpaper.errors import InputError

_LARGEST = 2_000_000_000


@dataclass(frozen=True)
class OutputFile:
    role: str
    """Its usual name, such as Report.sso, whatever its letter case or compression."""
    path: Path
    digest: str
    """The SHA-256 of the file as it is stored."""

    @classmethod
    def of(cls, role: str, path: Path) -> "OutputFile":
        try:
            with path.open("rb") as stream:
                return cls(role, path, hashlib.file_digest(stream, "sha256").hexdigest())
        except OSError as error:
            raise InputError(f"{path} cannot be read: {error.strerror}.") from None


@dataclass(frozen=True)
class OutputFiles:
    files: tuple[OutputFile, ...]

    def path(self, role: str) -> Path | None:
        return next((file.path for file in self.files if file.role == role), None)

    @property
    def digest(self) -> str:
        return " ".join(f"{file.role}:{file.digest}" for file in self.files)


def is_gzipped(path: Path) -> bool:
    with path.open("rb") as stream:
        return stream.read(2) == b"\x1f\x8b"


def content(path: Path, mend: str) -> bytes:
    """Unpacked, if the file is gzipped."""
    try:
        with gzip.open(path) if is_gzipped(path) else path.open("rb") as stream:
            parts, size = [], 0
            while size <= _LARGEST and (part := stream.read(1 << 24)):
                parts.append(part)
                size += len(part)
    except (OSError, EOFError, zlib.error) as error:
        cause = getattr(error, "strerror", None) or "it is damaged or cut short"
        raise InputError(f"{path} cannot be read: {cause}. {mend}") from None
    if size > _LARGEST:
        raise InputError(f"{path} is larger than the limit of {_LARGEST / 1e9:g} GB. Is it the right file?")
    return b"".join(parts)


def plain_text(raw: bytes) -> str:
    """Fleets' names are in whatever encoding the data file had. A spreadsheet may have saved it with tabs."""
    wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = raw.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeError:
        text = raw.decode("latin-1")
    return text.replace("\t", " ")


def entries(folder: Path) -> list[Path]:
    try:
        return sorted(folder.iterdir())
    except OSError:
        return []


def subfolders(folder: Path, name: str | None = None) -> list[Path]:
    """All that are not hidden, or those of one name in any letter case."""
    return [
        path
        for path in entries(folder)
        if path.is_dir() and not path.name.startswith(".") and name in (None, path.name.lower())
    ]
