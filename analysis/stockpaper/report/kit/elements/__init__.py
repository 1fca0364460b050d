"""What a cell of a paper can show. Each element is Markdown that the theme's filter numbers and lays out."""

from stockpaper.report.kit import exports, scalars
from stockpaper.report.kit.elements.base import Element, Group
from stockpaper.report.kit.elements.conditions import end_if, only_if
from stockpaper.report.kit.elements.cover import Cover
from stockpaper.report.kit.elements.figure import Figure
from stockpaper.report.kit.elements.table import Format, Table

__all__ = ["Cover", "Element", "Figure", "Format", "Group", "Table", "end_if", "only_if"]

if exports.project():
    exports.send_warnings_to_terminal()
    scalars.show_plainly()
