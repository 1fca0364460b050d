"""Selectivity curves, as Stock Synthesis's patterns define them. Positions are lengths or ages."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from stockpaper.forms import piecewise, xp
from stockpaper.forms.terms import Switch, Term, by_code
from stockpaper.forms.xp import Array

_NEXT_TO_NOTHING = 1e-6


@dataclass(frozen=True, eq=False)
class Axis:
    """Lengths, or ages."""

    key: str
    edges: np.ndarray
    positions: np.ndarray
    first_sampled: int
    """Below the first bin of the length data, a double normal falls with the square of length."""

    def inside(self, first: float | None, last: float | None) -> np.ndarray:
        low, high = -np.inf if first is None else first, np.inf if last is None else last
        return (self.edges >= low - 1e-9) & (self.edges <= high + 1e-9)

    @property
    def by_length(self) -> bool:
        return self.key == "length_selectivity"


def _whole_range(curve: Any, axis: Axis) -> tuple[Any, ...]:
    selected = axis.inside(getattr(curve, "first", None), None)
    return axis.positions, selected, _NEXT_TO_NOTHING * (~selected | axis.by_length), []


@dataclass(frozen=True, kw_only=True)
class Form:
    function: Callable[..., Array]
    """Takes the model's `Curves`, and by name each of `arguments`, with the axes (curve, sex, 1)."""
    parameters: Mapping[str, Term]
    """In the order of Stock Synthesis's lines."""
    ss3: Mapping[str, tuple[int, ...]] = field(default_factory=dict)
    """Its patterns at `length` and at `age`."""
    words: str
    """What stands before "curve" in the methods chapter."""
    about: str
    """For the settings' schema."""
    offsets: tuple[str, ...] = ()
    """The parameters in which one sex may differ from the other, as it then may in `scale`."""
    switches: Mapping[str, Switch] = field(default_factory=dict)
    measured_from: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    """By parameter, a switch and the other parameter that is added to it while that is on."""
    arrays: Callable[[Any, Axis], tuple[Any, ...]] = _whole_range
    """From one curve's settings, the `positions`, `factor`, `floor` and `constants` of its `Curves`."""
    values: str | None = None
    """What its `values` are, if it has one for each of several lengths or ages. The function takes them last,
    in order, with the axes (curve, sex, value). Zeros pad them, and the rows of `constants`."""

    @property
    def arguments(self) -> tuple[str, ...]:
        return (*self.parameters, "scale") if self.offsets else tuple(self.parameters)


def _logistic(curves: Any, inflection: Array, width: Array, scale: Array) -> Array:
    return scale * xp.sigmoid(np.log(19) * (curves.positions - inflection) / width) * curves.factor


def _double_logistic(
    curves: Any,
    ascending_inflection: Array,
    ascending_slope: Array,
    descending_inflection: Array,
    descending_slope: Array,
) -> Array:
    at = curves.positions
    rising = xp.sigmoid(ascending_slope * (at - ascending_inflection))
    dome = rising * xp.sigmoid(descending_slope * (descending_inflection - at))
    dome = dome * curves.factor + curves.floor
    return dome / dome.max(-1, keepdims=True)


def _double_normal(
    curves: Any,
    peak: Array,
    top: Array,
    ascending: Array,
    descending: Array,
    start: Array,
    end: Array,
    scale: Array,
) -> Array:
    has_start, has_end, scale_end, first, last, final, step = xp.moveaxis(curves.constants, -1, 0)[..., None]
    shoulder = peak + step + (0.99 * last - peak - step) * xp.sigmoid(top)

    def limb(centre: Array, log_width: Array, anchor: Array, anchored: Array, height: Array) -> Array:
        """From `scale` at its centre to `height` at the anchor, or to nothing far away if it has none."""
        width = xp.exp(log_width)
        there = anchored * xp.exp(-((anchor - centre) ** 2) / width)
        here = xp.exp(-((curves.positions - centre) ** 2) / width)
        return anchored * height + (scale - anchored * height) * (here - there) / (1 - there + 1e-15)

    def past(centre: Array) -> Array:
        distance = curves.positions - centre
        return xp.sigmoid(20 * distance / (1 + xp.abs(distance)))

    rising = limb(peak, ascending, first, has_start, xp.sigmoid(start))
    falling = limb(shoulder, descending, final, has_end, xp.sigmoid(end) * (1 + scale_end * (scale - 1)))
    curve = rising + past(peak) * (scale + past(shoulder) * (falling - scale) - rising)
    return curve * curves.factor + curves.floor


def _double_normal_arrays(curve: Any, axis: Axis) -> tuple[Any, ...]:
    at, selected = axis.positions, axis.inside(curve.first, None)
    last = max(int(axis.inside(None, curve.last).sum()) - 1, 0)
    first = min(axis.first_sampled if curve.first is None else int((~selected).sum()), last)
    factor = selected * (np.minimum(at / at[first], 1) ** 2 if axis.by_length else 1)
    step = np.diff(axis.edges)[len(at) // 2 - 1]
    switches = [curve.start is not None, curve.end is not None, curve.scale_end]
    constants = [*switches, at[first], at[last], at[last if axis.by_length else -1], step]
    return np.clip(at, at[first], at[last]), factor, _NEXT_TO_NOTHING * ~selected, constants


_FIRST = Switch(
    float | None, None, "The first age, or the lower edge of the first length bin, that is selected."
)
_SCALED_OVER = Switch(
    tuple[float, float] | None,
    None,
    "The first and last age or bin over which the mean log is zero (patterns 41 and 42). Else the peak is "
    "one.",
)

FORMS = {
    "logistic": Form(
        function=_logistic,
        parameters={"inflection": Term(), "width": Term("From 50% to 95% selected.")},
        ss3={"length": (1,), "age": (12,)},
        words="logistic",
        about="Patterns 1 and 12.",
        offsets=("inflection", "width"),
        switches={"first": _FIRST},
    ),
    "double_logistic": Form(
        function=_double_logistic,
        parameters={
            "ascending_inflection": Term(),
            "ascending_slope": Term(),
            "descending_inflection": Term(),
            "descending_slope": Term(),
        },
        ss3={"length": (9,), "age": (19,)},
        words="double-logistic",
        about="A rising logistic times a falling one, scaled to a peak of one: patterns 9 and 19.",
        switches={
            "descending_is_offset": Switch(
                bool, False, "Measure the descending inflection from the ascending one."
            ),
            "first": _FIRST,
        },
        measured_from={"descending_inflection": ("descending_is_offset", "ascending_inflection")},
    ),
    "double_normal": Form(
        function=_double_normal,
        parameters={
            "peak": Term("Where the plateau begins."),
            "top": Term("The plateau's width, as a logit of the distance to the last bin."),
            "ascending": Term("The log of the rising limb's width."),
            "descending": Term(),
            "start": Term(
                "The logit of selectivity in the first bin. Without it the limb decays freely (−999 in SS3).",
                idle=0,
            ),
            "end": Term("Likewise in the last bin.", idle=0),
        },
        ss3={"length": (2, 24), "age": (20,)},
        words="double-normal",
        about="Two half-normal limbs joined by a plateau: patterns 24 and 20.",
        offsets=("peak", "ascending", "descending", "end"),
        switches={
            "first": Switch(
                float | None,
                None,
                "Nothing is selected below this age or bin (a `start` below −1000 in SS3).",
            ),
            "last": Switch(
                float | None,
                None,
                "Selectivity is constant beyond this age or bin (an `end` below −1000 in SS3).",
            ),
            "scale_end": Switch(
                bool,
                True,
                "Whether the offset sex's `scale` applies to its `end`. Before SS3 3.30.19 it did not "
                "(pattern 2).",
            ),
        },
        arrays=_double_normal_arrays,
    ),
    "spline": Form(
        function=piecewise.spline,
        parameters={
            "first_slope": Term("Of the log, at the first knot. Without it that end is natural.", idle=0),
            "last_slope": Term("Likewise at the last.", idle=0),
        },
        values="The log of selectivity at each knot.",
        ss3={"length": (27, 42), "age": (27, 42)},
        words="cubic-spline",
        about="A cubic spline through the log of selectivity: patterns 27 and 42.",
        switches={
            "first": _FIRST,
            "zero_below_knots": Switch(bool, False, "Whether nothing is selected below the first knot."),
            "scaled_over": _SCALED_OVER,
        },
        arrays=piecewise.spline_arrays,
    ),
    "random_walk": Form(
        function=piecewise.random_walk,
        parameters={},
        values="By age, the change in the log of selectivity from the age before. A change goes on "
        "repeating.",
        ss3={"age": (17, 41)},
        words="random-walk",
        about="A step at each age: patterns 17 and 41.",
        switches={
            "first": _FIRST,
            "last": Switch(float | None, None, "The age of the last step. The curve is flat beyond it."),
            "zero_beyond_last": Switch(bool, False, "Whether nothing older than `last` is selected."),
            "scaled_over": _SCALED_OVER,
        },
        arrays=piecewise.random_walk_arrays,
    ),
    "logits": Form(
        function=piecewise.logits,
        parameters={},
        values="By age, the logit of selectivity, less a constant that makes the largest 9. A value carries "
        "on.",
        ss3={"age": (14,)},
        words="age-by-age",
        about="A value for each age: pattern 14.",
        switches={"first": _FIRST},
        arrays=piecewise.logits_arrays,
    ),
}

BY_PATTERN = by_code(
    ((basis, code), name) for name, form in FORMS.items() for basis in form.ss3 for code in form.ss3[basis]
)
