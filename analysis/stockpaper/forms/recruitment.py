"""Stock–recruit curves. Recruits are in thousands.

A function's `curve` has `r0`, the unfished spawning output `virgin`, and each of its form's parameters.

The first two forms are always computed, so that a grid over them compiles once. Each must be finite at its
parameters' `idle` values, and forms that share a parameter's name must share its `Term`.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from stockpaper.forms import xp
from stockpaper.forms.terms import Term, by_code
from stockpaper.forms.xp import Array


@dataclass(frozen=True, kw_only=True)
class Form:
    function: Callable[[Any, Array, Array], Array]
    """Recruits, from the curve, the spawning output, and the year's deviation as a multiplier."""
    equilibrium: Callable[[Any, Array], tuple[Array, Array]]
    """The recruits that a spawning output per recruit sustains, and the spawning output that bears them."""
    steepness: Callable[[Any], Array]
    """Recruitment at a fifth of unfished spawning output, as a share of R0."""
    parameters: Mapping[str, Term]
    """Those that follow ln R0 in Stock Synthesis's lines."""
    ss3: int | None = None
    """Its stock–recruit function."""
    words: str
    """What recruitment follows, in the methods chapter."""
    equation: str
    terms: str
    """What follows the equation. `%(name)s` becomes "fixed at 0.7" or "estimated at 0.7"."""

    def __post_init__(self) -> None:
        if lacking := [name for name, term in self.parameters.items() if term.idle is None]:
            raise ValueError(f"The recruitment parameter {lacking[0]} needs an `idle` value.")


def spawning_ratio(curve: Any, per_recruit: Array) -> Array:
    """Spawning output per recruit, as a share of its unfished level."""
    return per_recruit * curve.r0 / curve.virgin + 1e-100


def steady(curve: Any, per_recruit: Array, depletion: Array) -> tuple[Array, Array]:
    """An `equilibrium` at this share of unfished spawning output; next to no recruits if that is none."""
    alive = depletion > 0
    share = xp.where(alive, depletion, 1) / xp.where(alive, spawning_ratio(curve, per_recruit), 1)
    recruits = curve.r0 * xp.where(alive, share, 1e-9)
    return recruits, recruits * per_recruit


def _beverton_holt(curve: Any, spawners: Array, multiplier: Array) -> Array:
    depletion, h = spawners / curve.virgin, curve.steepness
    return curve.r0 * multiplier * 4 * h * depletion / (1 - h + (5 * h - 1) * depletion)


def _beverton_holt_equilibrium(curve: Any, per_recruit: Array) -> tuple[Array, Array]:
    ratio, h = spawning_ratio(curve, per_recruit), curve.steepness
    return steady(curve, per_recruit, (4 * h * ratio - (1 - h)) / (5 * h - 1))


def _ricker(curve: Any, spawners: Array, multiplier: Array) -> Array:
    depletion = spawners / curve.virgin
    return curve.r0 * multiplier * depletion * xp.exp(curve.compensation * (1 - depletion))


def _low_fecundity(curve: Any, spawners: Array, multiplier: Array) -> Array:
    """Taylor et al. (2013). No more pups survive than were born."""
    crowding = xp.exp(curve.beta * xp.log(spawners / curve.virgin))
    survival = curve.r0 / curve.virgin * multiplier * xp.exp(curve.z_range * (1 - crowding))
    return spawners * (1 + (survival - 1) * xp.sigmoid(100 * (1 - survival)))


def _low_fecundity_equilibrium(curve: Any, per_recruit: Array) -> tuple[Array, Array]:
    """The curve is steady where depletion^β = 1 + ln(ratio) ÷ z_range. The earlier rule takes the βth root
    of z_range alone, so its recruits do not bear the spawning output that it gives.
    """
    log_ratio, earlier = xp.log(spawning_ratio(curve, per_recruit)), curve.earlier_rule > 0
    crowding = 1 + log_ratio / curve.z_range
    exact = xp.where(crowding > 0, xp.maximum(crowding, 1e-100) ** (1 / curve.beta), 0)
    root = xp.where(earlier, curve.z_range, 1) ** (1 / curve.beta)
    depletion = xp.where(earlier, 1 + log_ratio / root, exact)
    recruits, spawning_output = steady(curve, per_recruit, depletion)
    left, apart = xp.where(depletion > 0, depletion, 1), earlier & (depletion > 0)
    on_curve = curve.r0 * (left * xp.exp(curve.z_range * (1 - left**curve.beta)))
    return xp.where(apart, on_curve, recruits), xp.where(apart, curve.virgin * left, spawning_output)


_STEEPNESS = Term("For Beverton–Holt.", 0.2, 1, idle=0.5)

FORMS = {
    "beverton_holt": Form(
        function=_beverton_holt,
        equilibrium=_beverton_holt_equilibrium,
        steepness=lambda curve: curve.steepness,
        parameters={"steepness": _STEEPNESS},
        ss3=3,
        words="the Beverton–Holt curve",
        equation=r"\frac{4 h R_0 S_y}{(1-h) S_0 + (5h-1) S_y}",
        terms="The steepness $h$ is %(steepness)s.",
    ),
    "low_fecundity": Form(
        function=_low_fecundity,
        equilibrium=_low_fecundity_equilibrium,
        steepness=lambda curve: 0.2 * xp.exp(curve.z_range * (1 - 0.2**curve.beta)),
        parameters={
            "s_frac": Term(
                "For low fecundity (Taylor et al. 2013): the share of pre-recruit mortality lost as the "
                "stock falls.",
                0,
                1,
                idle=0.5,
            ),
            "beta": Term(low=0, idle=1.0),
        },
        ss3=7,
        words="the low-fecundity curve of @taylor2013, in which the survival of the young rises as the stock "
        "falls, but recruits can never outnumber births",
        equation=r"S_y \exp \left\{ -z_0 + z_0 s_{\mathrm{frac}} \left[ 1 - \left( \frac{S_y}{S_0} "
        r"\right)^\beta \right] \right\}",
        terms=r"Here $z_0 = \ln (S_0/R_0)$ is the mortality before recruitment in the unfished stock. The "
        r"share of it that disappears as the stock nears zero, $s_{\mathrm{frac}}$, is %(s_frac)s, and the "
        r"shape $\beta$ is %(beta)s.",
    ),
    "flat_top": Form(
        function=lambda curve, spawners, multiplier: _beverton_holt(
            curve, xp.minimum(spawners, curve.virgin), multiplier
        ),
        equilibrium=_beverton_holt_equilibrium,
        steepness=lambda curve: curve.steepness,
        parameters={"steepness": _STEEPNESS},
        ss3=6,
        words="the Beverton–Holt curve with a flat top",
        equation=r"\min \left[ R_0, \frac{4 h R_0 S_y}{(1-h) S_0 + (5h-1) S_y} \right]",
        terms="The steepness $h$ is %(steepness)s.",
    ),
    "ricker": Form(
        function=_ricker,
        equilibrium=lambda curve, per_recruit: steady(
            curve, per_recruit, 1 + xp.log(spawning_ratio(curve, per_recruit)) / curve.compensation
        ),
        steepness=lambda curve: 0.2 * xp.exp(0.8 * curve.compensation),
        parameters={
            "compensation": Term(
                "For Ricker: the log of the gain in recruits per spawner as the stock vanishes.", 0, idle=1.0
            )
        },
        ss3=2,
        words="the Ricker curve",
        equation=r"R_0 \frac{S_y}{S_0} \exp \left[ \beta \left( 1 - \frac{S_y}{S_0} \right) \right]",
        terms=r"The compensation $\beta$ is %(compensation)s.",
    ),
}
"""A form's number in the model is its place here, so a new one goes last."""

BY_CODE = by_code((form.ss3, name) for name, form in FORMS.items())
PARAMETERS = {name: term for form in FORMS.values() for name, term in form.parameters.items()}
FURTHER = tuple(PARAMETERS)[3:]
"""Those that a `StockRecruit` holds in `further`."""
