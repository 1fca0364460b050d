"""Which installed fonts can show which characters."""

import re
import unicodedata
import warnings
from functools import cache

from stockpaper.errors import StockpaperWarning

# Latin, Greek, Cyrillic, punctuation and common signs, which the fonts inside matplotlib and Typst hold.
_UNCOMMON = re.compile(r"[^\x00-\u017f\u0391-\u03c9\u0410-\u044f\u2009-\u2026\u202f←-↓−∞≈≠≤≥]")
_PREFERRED = ("DejaVu Sans", "Noto Sans CJK JP", "Yu Gothic", "Hiragino Sans", "Microsoft YaHei")


@cache
def _installed() -> list[tuple[str, str]]:
    """Each family's name and one of its files."""
    from matplotlib.font_manager import fontManager

    # A "last resort" font claims every character, and draws a box for it.
    files = {
        font.name: font.fname
        for font in fontManager.ttflist
        if "lastresort" not in font.name.lower().replace(" ", "")
    }
    return [(name, files[name]) for name in dict.fromkeys((*_PREFERRED, *sorted(files))) if name in files]


@cache
def family_for(character: str) -> str | None:
    from matplotlib.font_manager import get_font

    for name, path in _installed():
        try:
            if get_font(path).get_char_index(ord(character)):
                return name
        except (OSError, RuntimeError):
            continue
    return None


def _uncommon(text: str) -> list[str]:
    return [found for found in dict.fromkeys(_UNCOMMON.findall(text)) if unicodedata.category(found) != "Cf"]


def fallbacks(text: str) -> list[str]:
    """The families that `text` needs besides matplotlib's own."""
    families = dict.fromkeys(family_for(character) for character in _uncommon(text))
    return [family for family in families if family and family != _PREFERRED[0]]


def warn_if_unprintable(text: str) -> None:
    if missing := [character for character in _uncommon(text) if not family_for(character)]:
        codes = ", ".join(f"U+{ord(character):04X}" for character in missing[:5])
        warnings.warn(
            f'No installed font can show {codes} in "{text}", so the PDF and the figures will have empty '
            "boxes there. Install a font that has these characters, such as one of the Noto family, and "
            "delete matplotlib's list of fonts (fontlist-*.json).",
            StockpaperWarning,
            stacklevel=1,
        )
