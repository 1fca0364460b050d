"""Curves of mean length at age, in cm."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from stockpaper.forms import xp
from stockpaper.forms.terms import Term, by_code
from stockpaper.forms.xp import Array


@dataclass(frozen=True, kw_only=True)
class Form:
    function: Callable[..., Array]
    """Takes the model's `Life`, the ages (time, 1, age), and then by (sex, 1) the young and old lengths, k
    and, by name, each of `parameters`. It gives lengths from the young age on; the last is the plus group."""
    parameters: Mapping[str, Term] = field(default_factory=dict)
    """Those that follow k in Stock Synthesis's lines."""
    ss3: int | None = None
    """Its growth model."""
    words: str
    """What mean length follows, in the methods chapter."""
    equation: str


def _von_bertalanffy(life: Any, age: Array, young: Array, old: Array, k: Array) -> Array:
    """The plus group is a mean over its ages."""
    asymptote = young + (old - young) / -xp.expm1(-k * (life.age_old - life.age_young))
    to_grow = (asymptote - young) * xp.exp(-k * (age - life.age_young))
    linear, curved = life.plus_group_weights
    extra, oldest = np.arange(len(linear)), age.shape[-1] - 1
    left = (linear * (1 - extra / oldest) + curved * xp.exp(-k * extra)).sum(-1, keepdims=True)
    return asymptote - to_grow * xp.where(age >= oldest, left, 1)


FORMS = {
    "von_bertalanffy": Form(
        function=_von_bertalanffy,
        ss3=1,
        words=r"the von Bertalanffy curve, from the length $L_1$ at a young age $a_1$ toward $L_\infty$ at "
        "the rate $k$",
        equation=r"L_\infty + (L_1 - L_\infty) e^{-k (a - a_1)}",
    ),
}

BY_CODE = by_code((form.ss3, name) for name, form in FORMS.items())
PARAMETERS = {name: term for form in FORMS.values() for name, term in form.parameters.items()}
