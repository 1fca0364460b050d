"""Negative log likelihoods of indices and compositions, less the constants that Stock Synthesis drops."""

from collections.abc import Callable, Container
from dataclasses import dataclass
from typing import Any

from stockpaper.forms import xp
from stockpaper.forms.xp import Array


@dataclass(frozen=True, kw_only=True)
class Form:
    function: Callable[..., Array]
    ss3: Container[int]
    """Its error types."""
    words: str
    """What the errors are, in the methods chapter."""
    equation: str


def _lognormal(rows: Any, log_residual: Array, se: Array) -> Array:
    return (log_residual / se) ** 2 / 2


def _student_t(rows: Any, log_residual: Array, se: Array) -> Array:
    freedom = xp.where(rows.degrees_of_freedom > 0, rows.degrees_of_freedom, 1)
    return (freedom + 1) * xp.log1p((log_residual / se) ** 2 / freedom) / 2


def _multinomial(rows: Any, expected: Array) -> Array:
    return rows.perfect - (rows.observed * xp.log(expected + (1 - rows.inside))).sum((1, 2))


INDICES = {
    "lognormal": Form(
        function=_lognormal,
        ss3=(0,),
        words="lognormal error",
        equation=r"\sum_y \left[ \frac{\left(\ln I_{j,y} - \ln (q_j V_{j,y})\right)^2}{2 \sigma_{j,y}^2} "
        r"+ \ln \sigma_{j,y} \right]",
    ),
    "student_t": Form(
        function=_student_t,
        ss3=range(1, 10**6 + 1),  # the degrees of freedom
        words=r"log errors from Student's *t* distribution, with $\nu$ degrees of freedom",
        equation=r"\sum_y \left[ \frac{\nu + 1}{2} \ln \left( 1 + \frac{\left(\ln I_{j,y} - \ln (q_j V_{j,y})"
        r"\right)^2}{\nu \sigma_{j,y}^2} \right) + \ln \sigma_{j,y} \right]",
    ),
}
"""A function takes the model's `Indices`, and by row ln(observed ÷ expected) and its standard error. The
model adds ln(standard error), and weights the rows. All forms are computed, and each index takes its own."""

COMPOSITIONS = {
    "multinomial": Form(
        function=_multinomial, ss3=(0,), words="multinomial", equation=r"n \sum_i o_i \ln \frac{o_i}{e_i}"
    ),
}
"""A function takes the model's `Compositions` and the expected proportions (sample, sex, bin), and gives each
sample's score for one fish. The model multiplies it by the sample size and the lambda."""


def with_code(table: dict[str, Form], code: float) -> str | None:
    """The name of the form that one of Stock Synthesis's error types stands for."""
    return next((name for name, form in table.items() if int(code) in form.ss3), None)
