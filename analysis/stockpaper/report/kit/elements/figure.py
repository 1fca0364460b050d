"""A figure, with its caption and alt text."""

import base64
import hashlib
import io
import struct
import warnings
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from stockpaper.report.kit import exports, fonts
from stockpaper.report.kit.elements.base import Element, check_label, div, line

if TYPE_CHECKING:
    import matplotlib.figure

DOTS_PER_INCH = 200
_TEXT_WIDTH, _TALLEST = 6.5, 8.0  # inches; the tallest leaves room for a caption


@dataclass(frozen=True, eq=False)
class Figure(Element):
    label: str
    """Such as "fig-catch", which the prose cites as @fig-catch."""
    caption: str
    """Markdown, as is `alt`."""
    alt: str
    draw: Callable[[], "matplotlib.figure.Figure"]
    """Called in the paper's style, and only when the figure is shown."""
    key: str | None = None
    """Changes whenever the drawing would. A figure whose key is that of the last render is not drawn."""

    def __post_init__(self) -> None:
        check_label(self.label, "fig")

    def images(self) -> dict[str, bytes]:
        """Draw the figure, as "svg" and "png"."""
        import matplotlib
        from matplotlib.text import Text

        from stockpaper.report.kit.style import part_titles, styled

        with styled(), matplotlib.rc_context({"svg.hashsalt": self.label}), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing from")  # `plot_text` has said so, by name
            chart = self.draw()
            if families := fonts.fallbacks("".join(text.get_text() for text in chart.findobj(Text))):
                _close(chart)
                # Text that holds mathematics is set in the first family alone.
                matplotlib.rcParams["font.family"] = [*families, "DejaVu Sans"]
                chart = self.draw()
            part_titles(chart)
            png, svg = io.BytesIO(), io.BytesIO()
            chart.savefig(png, format="png", dpi=DOTS_PER_INCH, pil_kwargs={"compress_level": 4})
            chart.set_layout_engine("none")
            chart.savefig(svg, format="svg", dpi=DOTS_PER_INCH, metadata={"Date": None})
            _close(chart)
        return {"svg": svg.getvalue(), "png": png.getvalue()}

    def _reused(self, store: Path) -> dict[str, bytes]:
        key = hashlib.sha256((self.key or "").encode()).hexdigest()
        try:
            with zipfile.ZipFile(store) as kept:
                return {kind: kept.read(f"{key}.{kind}") for kind in ("svg", "png")}
        except (OSError, KeyError, EOFError, zipfile.BadZipFile):
            images, packed = self.images(), io.BytesIO()
        with zipfile.ZipFile(packed, "w") as kept:
            for kind, content in images.items():
                kept.writestr(f"{key}.{kind}", content)
        exports.write(store, packed.getvalue())
        return images

    def markdown(self) -> str:
        root, folder = exports.project(), exports.folder("figures")
        if root is None or folder is None:
            source = base64.b64encode(self.images()["png"]).decode()
            return f"![{self.alt}](data:image/png;base64,{source})\n\n{self.caption}\n"
        name = exports.file_name(self.label)
        store = root / ".stockpaper" / "figures" / folder.name / f"{name}.zip"
        images = self._reused(store) if self.key else self.images()
        for kind, content in images.items():
            exports.write(folder / f"{name}.{kind}", content)
        width, height = (dots / DOTS_PER_INCH for dots in struct.unpack(">II", images["png"][16:24]))
        width *= min(1, _TEXT_WIDTH / width, _TALLEST / height)
        path = (folder / f"{name}.svg").relative_to(root).as_posix()
        image = f"![{' '.join(self.alt.splitlines())}](</{path}>){{width={width:.2f}in}}\\ "
        return div(f"#{self.label} .paper-figure", image, line("caption", self.caption))


def _close(chart: "matplotlib.figure.Figure") -> None:
    """pyplot would show its figures a second time."""
    if chart.canvas.manager is not None:
        from matplotlib import pyplot

        pyplot.close(chart)
