"""Places in a paper that only its author can fill."""

import warnings

from stockpaper.errors import StockpaperWarning
from stockpaper.report.kit import exports
from stockpaper.report.kit.text import Text, escape


def to_write(topic: str, hint: str = "") -> Text:
    """A mark in the paper, and a warning at every render, until the author's own text replaces the call."""
    warnings.warn(f"Still to write: {topic}{_place(topic)}.", StockpaperWarning, stacklevel=2)
    return Text(f"**\\[To write: {escape(topic)}.\\]** {f'*{escape(hint)}*' if hint else ''}".strip())


def _place(topic: str) -> str:
    if (root := exports.project()) is None:
        return ""
    for path in [
        root / (exports.source() or ""),
        *sorted(root.glob("*/*.qmd")),
        *sorted(root.glob("*/*/*.qmd")),
    ]:
        lines = path.read_text(encoding="utf-8", errors="replace").splitlines() if path.is_file() else []
        for number, line in enumerate(lines, 1):
            if f'"{topic}"' in line:
                return f" ({path.relative_to(root).as_posix()}, line {number})"
    return ""
