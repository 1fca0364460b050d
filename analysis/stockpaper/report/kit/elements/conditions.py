"""Parts of a paper that vanish, headings and prose included, when they do not apply.

Quarto runs every cell and inline expression of a document. So between `only_if(False)` and its `end_if()`
the kernel is told to run nothing, and the theme's filter drops what lies between the two marks.
"""

from typing import Any

from stockpaper.errors import RenderError
from stockpaper.report.kit.text import Text

_open: list[bool] = []


def only_if(condition: object) -> Text:
    """Keep what follows, up to the matching `end_if()`, only if `condition` holds. Alone in its cell."""
    if all(_open) and not condition:
        _skip(True)
    _open.append(bool(condition))
    return Text("[]{.only-if-true}" if condition else "[]{.only-if-false}")


def end_if() -> Text:
    """Close the nearest `only_if`. Alone in its cell."""
    if not _open:
        raise RenderError("This end_if() has no only_if() before it.")
    if not _open.pop() and all(_open):
        _skip(False)
    return Text("[]{.end-if}")


def _skip(skipping: bool) -> None:
    from IPython import get_ipython

    if (shell := get_ipython()) is None:
        return
    if skipping:
        shell.input_transformers_cleanup.append(_marks_only)
        shell.user_expressions = _unevaluated
    else:
        shell.input_transformers_cleanup.remove(_marks_only)
        del shell.user_expressions


def _marks_only(lines: list[str]) -> list[str]:
    code = next((line for line in lines if line.strip() and not line.startswith("#")), "")
    if code.startswith("only_if("):
        return ["only_if(False)\n"]
    return lines if code.startswith("end_if(") else ["pass\n"]


def _unevaluated(expressions: dict[str, str]) -> dict[str, Any]:
    return {key: {"status": "ok", "data": {"text/markdown": "…"}, "metadata": {}} for key in expressions}
