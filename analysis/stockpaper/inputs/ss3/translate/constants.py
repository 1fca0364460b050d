"""Penalties that Stock Synthesis adds to its objective for values that have no other effect.

They move no estimate, but without them our objective would not be the one in its report.
"""

from collections.abc import Mapping
from math import lgamma, log

from stockpaper.inputs.ss3.parameters import (
    BIAS_CORRECTED_LOGNORMAL,
    FULL_BETA,
    GAMMA,
    LOGNORMAL,
    NORMAL,
    SYMMETRIC_BETA,
    Parameter,
)
from stockpaper.inputs.ss3.translate.parameters import Writer

_NUDGE = 1e-4
_SOFT_BOUND = 0.001


def fixed_penalties(writer: Writer) -> dict[str, float]:
    """By component: the priors and soft bounds of fixed lines, and a forecast's fixed deviations."""
    model = writer.model
    lines = {line: line.value for line in model.parameters if not line.estimated}
    found = model.recruitment.deviations
    future = found.future if found and model.late_phase < 0 else {}
    totals = _penalties(writer, lines, model.layout.starter.priors_of_fixed, future)
    return {component: float(f"{value:.8g}") for component, value in totals.items() if abs(value) > 1e-6}


def idle_penalties(
    writer: Writer, values: Mapping[Parameter, float], deviations: Mapping[int, float]
) -> dict[str, float]:
    """The same for what it estimates and we leave out, at these values. At an optimum they are about zero."""
    lines = {line: value for line, value in values.items() if line.estimated and line not in writer.written}
    return _penalties(writer, lines, True, deviations if writer.model.late_phase > 0 else {})


def _penalties(
    writer: Writer, lines: Mapping[Parameter, float], with_priors: bool, deviations: Mapping[int, float]
) -> dict[str, float]:
    model, last = writer.model, writer.years[-1]
    weight = model.weights.lambdas.get(("priors", ""), (1,))[0] * with_priors
    priors = (
        _prior(line, line.prior, line.prior_sd, value)
        for line, value in lines.items()
        if line not in writer.with_prior
    )
    bounded = {
        line: value for line, value in lines.items() if line.group == "selparm" and line.given_phase > 0
    }
    soft = (_prior(line, SYMMETRIC_BETA, _SOFT_BOUND, value) for line, value in bounded.items())
    squares = sum(
        value**2 for year, value in deviations.items() if last < year <= last + model.forecast.years
    )
    return {
        "priors": weight * sum(priors),
        "soft_bounds": model.layout.starter.soft_bounds * sum(soft),
        "late_recruitment": squares and squares / 2 / max(model.recruitment.sigma.value, 1e-6) ** 2,
    }


def _prior(line: Parameter, kind: int, sd: float, value: float) -> float:
    """The negative log density, as Stock Synthesis scales it; zero where it is not defined."""
    low, high, mean = line.low, line.high, line.prior_mean
    try:
        if kind == NORMAL:
            return ((value - mean) / sd) ** 2 / 2
        if kind in (LOGNORMAL, BIAS_CORRECTED_LOGNORMAL) and low > 0:
            return ((log(value) - mean + (kind != LOGNORMAL) * sd**2 / 2) / sd) ** 2 / 2
        if kind == SYMMETRIC_BETA:
            return -sd * log(4 * (value - low + _NUDGE) * (high - value + _NUDGE) / (high - low) ** 2)
        if kind == FULL_BETA:
            size = ((mean - low) * (high - mean) / sd**2 - 1) / (high - low)
            from_low = (1 - size * (mean - low)) * log((value - low + _NUDGE) / (mean - low + _NUDGE))
            return from_low + (1 - size * (high - mean)) * log(
                (high - value + _NUDGE) / (high - mean + _NUDGE)
            )
        if kind == GAMMA and low >= 0:
            scale, shape = sd**2 / mean, (mean / sd) ** 2
            return shape * log(scale) + lgamma(shape) - (shape - 1) * log(value) + value / scale
    except (ValueError, ArithmeticError):
        pass
    return 0.0
