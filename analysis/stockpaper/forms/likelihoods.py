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
    dispersed: bool = False
    """Whether it needs a parameter of dispersion. It is computed only in a model that has one."""


def _lognormal(rows: Any, log_residual: Array, se: Array) -> Array:
    return (log_residual / se) ** 2 / 2


def _student_t(rows: Any, log_residual: Array, se: Array) -> Array:
    freedom = xp.where(rows.degrees_of_freedom > 0, rows.degrees_of_freedom, 1)
    return (freedom + 1) * xp.log1p((log_residual / se) ** 2 / freedom) / 2


def _mean_unbiased(rows: Any, log_residual: Array, se: Array) -> Array:
    return _lognormal(rows, log_residual + se**2 / 2, se)


def _dirichlet(rows: Any, expected: Array, concentration: Array) -> Array:
    """Thorson et al. (2017), with all its constants."""
    size, prior = rows.size[:, None, None], concentration[:, None, None] * expected + (1 - rows.inside)
    counts = size * rows.observed
    bins = xp.gammaln(counts + prior) - xp.gammaln(prior) - xp.gammaln(counts + 1)
    whole = xp.gammaln(rows.size + 1) + xp.gammaln(concentration) - xp.gammaln(rows.size + concentration)
    return -(whole + (rows.inside * bins).sum((1, 2))) / rows.size


def _multinomial(rows: Any, expected: Array) -> Array:
    return rows.perfect - (rows.observed * xp.log(expected + (1 - rows.inside))).sum((1, 2))


_DIRICHLET = (
    r"\ln \frac{\Gamma(n + \beta)}{\Gamma(n + 1) \, \Gamma(\beta)} "
    r"- \sum_i \ln \frac{\Gamma(n o_i + \beta e_i)}"
    r"{\Gamma(n o_i + 1) \, \Gamma(\beta e_i)}"
)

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
    "lognormal_mean": Form(
        function=_mean_unbiased,
        ss3=(),  # type 1 of version 3.30, which in 3.24 is Student's t
        words="lognormal error about the mean",
        equation=r"\sum_y \left[ \frac{\left(\ln I_{j,y} - \ln (q_j V_{j,y}) + \sigma_{j,y}^2 / 2\right)^2}"
        r"{2 \sigma_{j,y}^2} + \ln \sigma_{j,y} \right]",
    ),
    "normal": Form(
        function=_lognormal,  # the model gives it the plain difference
        ss3=(-1,),
        words="normal error",
        equation=r"\sum_y \left[ \frac{\left(I_{j,y} - q_j V_{j,y}\right)^2}{2 \sigma_{j,y}^2} "
        r"+ \ln \sigma_{j,y} \right]",
    ),
}
"""A function takes the model's `Indices`, and by row ln(observed ÷ expected) and its standard error. The
model adds ln(standard error), and weights the rows. All forms are computed, and each index takes its own."""

COMPOSITIONS = {
    "multinomial": Form(
        function=_multinomial, ss3=(0,), words="multinomial", equation=r"n \sum_i o_i \ln \frac{o_i}{e_i}"
    ),
    "dirichlet_linear": Form(
        function=lambda rows, expected: _dirichlet(rows, expected, rows.size * xp.exp(rows.dispersion)),
        ss3=(1,),
        words=r"Dirichlet-multinomial, with a concentration $\beta$ in proportion to $n$",
        equation=_DIRICHLET,
        dispersed=True,
    ),
    "dirichlet_saturating": Form(
        function=lambda rows, expected: _dirichlet(rows, expected, xp.exp(rows.dispersion)),
        ss3=(2,),
        words=r"Dirichlet-multinomial, with one concentration $\beta$ for samples of any size",
        equation=_DIRICHLET,
        dispersed=True,
    ),
}
"""A function takes the model's `Compositions` and the expected proportions (sample, sex, bin), and gives each
sample's score for one fish. The model multiplies it by the sample size and the lambda."""


def with_code(table: dict[str, Form], code: float) -> str | None:
    """The name of the form that one of Stock Synthesis's error types stands for."""
    return next((name for name, form in table.items() if int(code) in form.ss3), None)
