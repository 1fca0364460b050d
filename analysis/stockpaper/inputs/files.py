"""Find a user's file and turn it into text, however it was saved."""

import codecs
import hashlib
import re
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path, PureWindowsPath

from stockpaper.errors import InputError
from stockpaper.inputs.findings import Findings, quoted

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ("cp1252", "cp932", "cp936", "cp949", "cp950", "cp1250", "cp1251", "cp850", "mac_roman")
_WESTERN = re.compile(r"(?:[\0-\x7f]|(?<![^\0-\x7f]{2})[À-ÖØ-öø-ÿŒœ\xa0°±²³µ×–—‘’“”…€])*")
_CONTROLS = "".join(map(chr, [*range(9), *range(14, 32)]))
_NOT_ASCII = re.compile(r"[^\0-\x7f]")


def find_files(folder: Path, stem: str, suffixes: Collection[str]) -> list[Path]:
    """The files of this name in `folder`, in any letter case."""
    wanted = {stem + suffix for suffix in suffixes}
    try:
        return sorted(path for path in folder.iterdir() if path.name.casefold() in wanted)
    except OSError as error:
        raise InputError(f"{folder} cannot be read: {error.strerror}.") from None


def named_file(folder: Path, name: str, where: str) -> Path:
    """A file that the settings name. It must lie within the folder, so that the folder can be handed on."""
    relative = PureWindowsPath(name)  # takes both kinds of slash
    if relative.anchor or ".." in relative.parts or not name.isprintable():
        raise InputError(f"{where}: {quoted(name)} is outside the assessment's folder. Move it there.")
    return folder.joinpath(*relative.parts)


def read_bytes(path: Path, name: str, limit: int, findings: Findings) -> bytes:
    """The file's content. Its hash is noted under `name`."""
    try:
        if not path.is_file():
            raise InputError(f"{name}: there is no such file in {path.parent}. Add it, or mend the name.")
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"{name} cannot be read: {error.strerror}. Close it in other programs.") from None
    if len(content) > limit:
        raise InputError(f"{name} is larger than the limit of {limit / 1e6:g} MB. Is it the right file?")
    findings.files[name] = hashlib.sha256(content).hexdigest()
    return content


def is_workbook(content: bytes, name: str) -> bool:
    """Whether it is an xlsx file. An older kind is refused."""
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name} is an old or password-protected workbook. Save it as plain xlsx or CSV.")
    return content.startswith(b"PK\x03\x04")


def decode(
    content: bytes, name: str, findings: Findings, encoding: str | None = None, known: Collection[str] = ()
) -> str:
    """The text, with plain line ends.

    A file does not say which code page it is in. The names in `known` settle that if they can. Otherwise
    plainly Western or Japanese text is read with a warning, and anything else is refused.
    """
    encoding = _marked(content) or encoding
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeError as error:
        if encoding:
            raise InputError(f"{name} is not valid {encoding} text. Save it again as UTF-8.") from None
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        text = _from_code_page(content, f"{name}, line {line}", findings, known)
    if "\r" in text:
        plain = text.replace("\r\n", "\n")  # in a large file, far quicker than a pattern
        text = re.sub(r"\r+\n?" if "\n" in text else r"\r", "\n", text) if "\r" in plain else plain
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if any(character in text for character in _CONTROLS) and (control := re.search(f"[{_CONTROLS}]", text)):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(
            f"{name}, line {line}: there is a control character, U+{ord(control[0]):04X}. "
            "Remove it, or save the file again as UTF-8 text."
        )
    return text


def _marked(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # UTF-16 without a mark: the ASCII characters have a zero in every other byte.
    even, odd = content[:2000:2].count(0), content[1:2000:2].count(0)
    if max(even, odd) > len(content[:2000]) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _from_code_page(content: bytes, where: str, findings: Findings, known: Collection[str]) -> str:
    readings = {}
    for page in _CODE_PAGES:
        with suppress(UnicodeError):
            readings[page] = content.decode(page)
    names = [name for name in known if not name.isascii()]
    for text in readings.values():
        if any(name in text for name in names):
            return text
    # A UTF-8 file with a few lines pasted from elsewhere would be garbled by any one code page.
    mixed = re.search(r"[À-ÿ]", content.decode("utf-8", "ignore")) and "Ã" in readings.get("cp1252", "")
    if re.search(r"[ぁ-ヿ]{2}", readings.get("cp932", "")):
        page = "cp932"
    elif "cp1252" in readings and not mixed and _WESTERN.fullmatch(readings["cp1252"]):
        page = "cp1252"
    else:
        raise InputError(
            f"{where}: the text is not UTF-8, and its code page cannot be told. Save it as UTF-8 "
            '("CSV UTF-8" in Excel) or, for a table, set its `encoding` under `tables`, such as cp932.'
        )
    sample = next(line for line in readings[page].splitlines() if _NOT_ASCII.search(line))
    findings.warnings.append(
        f"{where}: the text is not UTF-8, so it was read in the Windows code page {page}, as "
        f"{quoted(sample.strip())}. Save it as UTF-8 to be sure."
    )
    return readings[page]
