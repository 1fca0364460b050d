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
    """Takes the model's `Life`, the ages (time, kind, age) from 1 January on, and then by (kind, 1) the young
    and old lengths, k and, by name, each of `parameters`. It gives lengths from the young age on; the last is
    the plus group."""
    parameters: Mapping[str, Term] = field(default_factory=dict)
    """Those that follow k in Stock Synthesis's lines."""
    ss3: int | None = None
    """Its growth model."""
    words: str
    """What mean length follows, in the methods chapter."""
    equation: str


def asymptote(life: Any, young: Array, old: Array, k: Array) -> Array:
    return young + (old - young) / -xp.expm1(-k * (life.age_old - life.age_young))


def _left_to_grow(life: Any, age: Array, k: Array) -> Array:
    """By age, a factor on the distance to the asymptote: the plus group is a mean over its ages."""
    linear, curved = life.plus_group_weights
    extra, oldest = np.arange(len(linear)), age.shape[-1] - 1
    left = (linear * (1 - extra / oldest) + curved * xp.exp(-k * extra)).sum(-1, keepdims=True)
    return xp.where(np.arange(oldest + 1) == oldest, left, 1)


def _von_bertalanffy(life: Any, age: Array, young: Array, old: Array, k: Array) -> Array:
    top = asymptote(life, young, old, k)
    to_grow = (top - young) * xp.exp(-k * (age - life.age_young))
    return top - to_grow * _left_to_grow(life, age, k)


def _richards(life: Any, age: Array, young: Array, old: Array, k: Array, power: Array) -> Array:
    """Length to the `power` follows von Bertalanffy's curve. The plus group's mean is taken on 1 January."""
    age, top = xp.maximum(age, life.age_young), asymptote(life, young**power, old**power, k)
    first = (top - (top - young**power) * xp.exp(-k * (age[0] - life.age_young))) ** (1 / power)
    first = top ** (1 / power) - (top ** (1 / power) - first) * _left_to_grow(life, age, k)
    return (top - (top - first**power) * xp.exp(-k * (age - age[0]))) ** (1 / power)


def _cessation(life: Any, age: Array, young: Array, old: Array, k: Array, steepness: Array) -> Array:
    """Maunder et al. (2018). Within a year, fish grow at the mean rate of the year that lies ahead."""
    gain = (old - young) * steepness / k
    halfway = (gain + xp.log(-xp.expm1(-gain))) / steepness

    def grown(age: Array) -> Array:
        slowing = xp.logaddexp(0, -steepness * halfway) - xp.logaddexp(0, steepness * (age - halfway))
        return young + k * (age + slowing / steepness)

    first, rate = old - (old - grown(age[0])) * _left_to_grow(life, age, k), grown(age + 1) - grown(age)
    season, within = life.times.T[..., None, None]
    return xp.where(age > 0, first + season * rate[0] + within * rate, young)


FORMS = {
    "von_bertalanffy": Form(
        function=_von_bertalanffy,
        ss3=1,
        words=r"the von Bertalanffy curve, from the length $L_1$ at a young age $a_1$ toward $L_\infty$ at "
        "the rate $k$",
        equation=r"L_\infty + (L_1 - L_\infty) e^{-k (a - a_1)}",
    ),
    "richards": Form(
        function=_richards,
        parameters={"power": Term("For Richards growth. At 1 it is von Bertalanffy's.")},
        ss3=2,
        words=r"the Richards curve, from the length $L_1$ at a young age $a_1$ toward $L_\infty$, with the "
        "rate $k$ and the shape $b$",
        equation=r"\left[ L_\infty^b + (L_1^b - L_\infty^b) e^{-k (a - a_1)} \right]^{1/b}",
    ),
    "cessation": Form(
        function=_cessation,
        parameters={"steepness": Term("For growth cessation: how abruptly growth stops.", low=0)},
        ss3=8,
        words=r"the growth-cessation curve: it rises from $L_0$ by $k$ a year, and slows around the age "
        r"$a_{50}$, as abruptly as $\kappa$ says, to stop at $L_\infty$",
        equation=r"L_0 + k \left[ a + \frac{1}{\kappa} \ln \frac{1 + e^{-\kappa a_{50}}}"
        r"{1 + e^{\kappa (a - a_{50})}} \right]",
    ),
}

BY_CODE = by_code((form.ss3, name) for name, form in FORMS.items())
PARAMETERS = {name: term for form in FORMS.values() for name, term in form.parameters.items()}
