"""Users' text stays text: in Markdown, in figures and in exported tables."""

import re

import pandas as pd

from stockpaper.report.kit.fonts import warn_if_unprintable

# With pyarrow installed, pandas would copy a frame's strings into it, and forget which were `Text`.
pd.set_option("mode.string_storage", "python")

_MARKUP = re.compile(
    r"""[\\`*_{}\[\]<>#|$@~^&"'!]  # inline markup, citations, shortcodes, entities and curled quotes
    | -(?=-) | (?<=-)- | \.(?=\.) | (?<=\.)\. | :(?=:) | (?<=:):  # dashes, ellipses and fences
    | ^[-+:(=%](?!\d) | ^\((?=\d)  # the start of a list, a definition or a title
    """,
    re.VERBOSE,
)
_LIST_NUMBER = re.compile(r"^(\d+|[A-Za-z]|[ivxlcdmIVXLCDM]+)([.)])(?= |$)")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ufffe\uffff]+")
_ESCAPED_OR_MARKUP = re.compile(r"\\([!-/:-@\[-`{-~])|[*~^`$]")


class Text(str):
    """Markdown. An inline expression, a cell or a table inserts it as it is, and escapes any other string.

    Adding to a `Text` gives a plain string, so wrap the finished sentence.
    """

    __slots__ = ()

    def _repr_markdown_(self) -> str:
        # Quarto prints the source of an inline expression whose value is empty.
        return str(self) or "[]{.nothing}"


def _one_line(value: object) -> str:
    text = _CONTROL.sub(" ", str(value))
    warn_if_unprintable(text)
    return text


def escape(value: object) -> Text:
    """Markdown that shows `value` as typed, on one line. A `Text` is Markdown already, and is kept."""
    if isinstance(value, Text):
        return value
    return Text(_LIST_NUMBER.sub(r"\1\\\2", _MARKUP.sub(r"\\\g<0>", _one_line(value))))


def plain(markdown: str) -> str:
    """The words of simple Markdown, with no emphasis, subscripts or escapes."""
    return _ESCAPED_OR_MARKUP.sub(lambda found: found[1] or "", markdown.replace("\\ ", " "))


def plot_text(value: object) -> str:
    """A label that matplotlib shows as typed."""
    text = _one_line(value).replace("$", r"\$")
    # matplotlib leaves a label that starts with an underscore out of the legend.
    return f"\u200b{text}" if text.startswith("_") else text
