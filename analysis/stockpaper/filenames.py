"""Names of files and folders that Windows, macOS and Linux all take, and all tell apart."""

import re
import unicodedata

_FORBIDDEN = re.compile(r'[<>:"/\\|?*\x00-\x1f]|[. ]$')
_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³])(?= *(\.|$))", re.IGNORECASE)
_MOST_BYTES = 200
"""File systems allow 255, which leaves room for an ending."""


def portable(name: str) -> str:
    """`name` itself, unless some system would refuse or alter it. On Windows `aux.1` is a device."""
    name = _FORBIDDEN.sub("_", name.encode(errors="replace")[:_MOST_BYTES].decode(errors="ignore"))
    if device := _DEVICE.match(name):
        return f"{device[0]}_{name[device.end() :]}"
    return name or "_"


class Names:
    """The files of one folder. Names that differ only in case, or in how an accent is coded, get one each."""

    def __init__(self) -> None:
        self._owners: dict[str, str] = {}

    def of(self, owner: str, wanted: str | None = None) -> str:
        """The same answer for the same `owner`: `wanted`, by default the owner's name, or one like it."""
        name = portable(owner if wanted is None else wanted)
        while self._owners.setdefault(unicodedata.normalize("NFKC", name).upper().casefold(), owner) != owner:
            name += "_"
        return name
