"""The share of a catch that is kept, and the share of the rest that dies. They are read as selectivity is."""

from typing import Any

from stockpaper.forms import xp
from stockpaper.forms.selectivity import Form
from stockpaper.forms.terms import Term
from stockpaper.forms.xp import Array


def _step(curves: Any, inflection: Array, width: Array) -> Array:
    """A width of zero is a knife edge."""
    return xp.sigmoid((curves.positions - inflection) / xp.where(width == 0, 1e-9, width))


def _retained(curves: Any, inflection: Array, width: Array, height: Array, end: Array, fall: Array) -> Array:
    is_logit, is_dome = xp.moveaxis(curves.constants, -1, 0)[..., None]
    rising = _step(curves, inflection, width)
    falling = 1 - is_dome * _step(curves, end, fall)
    return xp.where(is_logit > 0, xp.sigmoid(height), height) * rising * falling


def _dying(curves: Any, inflection: Array, width: Array, level: Array) -> Array:
    return 1 - xp.maximum(1 - level, 0) * _step(curves, inflection, width)


FORMS = {
    "retention": Form(
        function=_retained,
        parameters=dict.fromkeys(("inflection", "width", "height", "end", "fall"), Term()),
        words="logistic",
        about="The share that is kept.",
        arrays=lambda curve, axis: (axis.positions, 1, 0, [curve.height_is_logit, bool(curve.descent)]),
    ),
    "discard_mortality": Form(
        function=_dying,
        parameters=dict.fromkeys(("inflection", "width", "level"), Term()),
        words="logistic",
        about="The share of discards that die.",
    ),
}
