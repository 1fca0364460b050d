"""Figures of more panels than a page holds."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from math import ceil
from typing import TypeVar

from stockpaper.report.kit import style
from stockpaper.report.kit.elements import Group
from stockpaper.report.kit.paper import Paper

Item = TypeVar("Item")


def paged_figures(
    paper: Paper,
    label: str,
    caption: str,
    alt: str,
    draw: Callable[[Sequence[Item]], "style.Figure"],
    items: Sequence[Item],
    most: int,
    together: int = 1,
) -> Group:
    """Share items evenly among as few figures as hold them. The first has `label`, the next `label-2`.

    A figure draws at most `most` items, and each run of `together` stays in one figure.
    """
    count, rows = ceil(len(items) / most), len(items) // together
    edges = [together * ceil(rows * page / count) for page in range(count)] + [len(items)]
    return Group(
        paper.figure(
            f"{label}-{page + 1}" if page else label,
            f"{caption} Part {page + 1} of {count}." if count > 1 else caption,
            alt,
            partial(draw, items[start:stop]),
        )
        for page, (start, stop) in enumerate(pairwise(edges))
    )
