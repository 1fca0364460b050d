"""What all elements share."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator

from stockpaper.errors import RenderError


class Element(ABC):
    @abstractmethod
    def markdown(self) -> str:
        """The element as Markdown. During a render, this also writes the files that go with it."""

    def _ipython_display_(self) -> None:
        # IPython swallows an error in `_repr_markdown_`, and the paper would be written without the element.
        from IPython import get_ipython
        from IPython.display import display

        try:
            display({"text/markdown": self.markdown(), "text/plain": type(self).__name__}, raw=True)
        except Exception:
            get_ipython().showtraceback()


class Group(Element):
    """A run of elements and Markdown paragraphs from one cell. None is skipped, and iterables are spread."""

    def __init__(self, *parts: "Element | str | Iterable[Element | str | None] | None") -> None:
        self.parts: list[Element | str] = []
        for part in parts:
            if isinstance(part, Iterable) and not isinstance(part, str):
                self.parts += Group(*part).parts
            elif part:
                self.parts.append(part)

    def __iter__(self) -> Iterator[Element | str]:
        return iter(self.parts)

    def __len__(self) -> int:
        return len(self.parts)

    def markdown(self) -> str:
        blocks = [part if isinstance(part, str) else part.markdown() for part in self.parts]
        return "\n\n".join(blocks) + "\n" if blocks else "[]{.nothing}\n"


def check_label(label: str, prefix: str) -> None:
    """A label is also a file's name, so it holds nothing that a file system could refuse."""
    if not re.fullmatch(rf"{prefix}-[A-Za-z0-9_-]*[A-Za-z0-9]", label):
        raise RenderError(
            f'The label "{label}" must start with "{prefix}-", and hold only letters, digits, "-" and "_".'
        )


def div(attributes: str, *blocks: str) -> str:
    return "\n\n".join([f"::: {{{attributes}}}", *(block for block in blocks if block), ":::"]) + "\n"


def line(name: str, markdown: str) -> str:
    """A named part of an element. As a span, its text can never start a list or a heading."""
    return f"[{' '.join(markdown.splitlines()).strip()}]{{.{name}}}" if markdown.strip() else ""
