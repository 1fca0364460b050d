"""The first page."""

from collections.abc import Sequence
from dataclasses import dataclass

from stockpaper.report.kit.elements.base import Element, div, line
from stockpaper.report.kit.text import escape


@dataclass(frozen=True)
class Cover(Element):
    """The cover, followed by the contents. Strings show as typed; pass a `Text` for Markdown."""

    title: str
    authors: Sequence[tuple[str, str | None]] = ()
    """Each author's name and affiliation."""
    subtitle: str | None = None
    meeting: str | None = None
    document_number: str | None = None
    date: str | None = None
    notice: str | None = None
    simulated: bool = False
    """Label every page as simulated."""

    def markdown(self) -> str:
        places = list(dict.fromkeys(place for _, place in self.authors if place))
        numbered = len({place for _, place in self.authors}) > 1

        def mark(place: str | None) -> str:
            return f"^{places.index(place) + 1}^" if place and numbered else ""

        parts = [
            ("banner", "Simulated data: this is not a real stock" if self.simulated else ""),
            ("meeting", escape(self.meeting or "")),
            ("number", escape(self.document_number or "")),
            ("title", escape(self.title)),
            ("subtitle", escape(self.subtitle or "")),
            ("authors", ", ".join(escape(name) + mark(place) for name, place in self.authors)),
            *(("affiliation", mark(place) + escape(place)) for place in places),
            ("date", escape(self.date or "")),
            ("notice", escape(self.notice or "")),
        ]
        return div(".paper-cover", *(line(f"cover-{name}", text) for name, text in parts))
