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
    Walk,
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
    fixed = {walk: walk.values for walk in model.walks if walk.phase < 0}
    totals["parameter_deviations"] = _unwritten_walks(writer, fixed, {})
    return {component: float(f"{value:.8g}") for component, value in totals.items() if abs(value) > 1e-6}


def idle_penalties(
    writer: Writer,
    values: Mapping[Parameter, float],
    deviations: Mapping[int, float],
    walks: Mapping[Walk, Mapping[int, float]] | None = None,
) -> dict[str, float]:
    """The same for what it estimates and we leave out, at these values. At an optimum they are about zero."""
    lines = {line: value for line, value in values.items() if line.estimated and line not in writer.written}
    estimated = {walk: own for walk, own in (walks or {}).items() if walk.phase > 0}
    totals = _penalties(writer, lines, True, deviations if writer.model.late_phase > 0 else {}, values)
    return totals | {"parameter_deviations": _unwritten_walks(writer, estimated, values)}


def _unwritten_walks(
    writer: Writer, walks: Mapping[Walk, Mapping[int, float]], values: Mapping[Parameter, float]
) -> float:
    """The penalty of the deviations of parameters that have no effect."""
    total = 0.0
    for walk, own in walks.items():
        if walk in writer.walks or not walk.years:
            continue
        sd, correlation = (
            values.get(line, line.value) if isinstance(line, Parameter) else line
            for line in (walk.sd, walk.correlation)
        )
        with_log_sd = walk.kind % 20 > 10
        total += _steps(own, walk.years, correlation * (with_log_sd or walk.kind % 10 > 3))
        if walk.kind % 10 == 6:
            total += 100 * (1 - sum(value**2 for value in own.values()) / len(walk.years)) ** 2
        elif with_log_sd and sd > 0:
            total += len(walk.years) * log(sd)
    return total * writer.model.weights.lambdas.get(("parameter_deviations", ""), (1,))[0]


def _steps(values: Mapping[int, float], years: range, correlation: float) -> float:
    """The penalty of autocorrelated deviations of unit variance."""
    squares = sum((values.get(year, 0) - correlation * values.get(year - 1, 0)) ** 2 for year in years)
    return squares / 2 / max(1 - correlation**2, 1e-12)


def _penalties(
    writer: Writer,
    lines: Mapping[Parameter, float],
    with_priors: bool,
    deviations: Mapping[int, float],
    values: Mapping[Parameter, float] | None = None,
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
    sigma, correlation = (
        (values or {}).get(line, line.value) if line else 0
        for line in (model.recruitment.sigma, model.recruitment.autocorrelation)
    )
    future = _steps(deviations, range(last + 1, last + 1 + model.forecast.years), correlation)
    return {
        "priors": weight * sum(priors),
        "soft_bounds": model.layout.starter.soft_bounds * sum(soft),
        "late_recruitment": future / max(sigma, 1e-6) ** 2,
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
