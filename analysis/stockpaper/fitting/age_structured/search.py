"""Find the best fit: phases, a warm start, other starts on failure, and the verdict on each."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice
from statistics import NormalDist

import numpy as np

from stockpaper.fitting.age_structured import LARGEST_SHORTFALL, SHORTFALL
from stockpaper.fitting.age_structured.assembly.fisheries import F_PHASE
from stockpaper.fitting.age_structured.assembly.ledger import Free
from stockpaper.fitting.age_structured.assembly.problem import Problem
from stockpaper.fitting.age_structured.knife_edges import better_curves, better_steps
from stockpaper.fitting.age_structured.programs import Expansion, Surface
from stockpaper.fitting.age_structured.space import Space
from stockpaper.inference.delta import covariance_root, flattest, standard_error
from stockpaper.inference.maximum_likelihood import Optimum
from stockpaper.inputs.settings.age_parameters import SCALE
from stockpaper.models.age_structured.structure import FROM_CATCH

SAME = 1e-3
"""Objectives this close are taken to be one optimum."""
LARGE = 2.0
"""A large stock's ln R0 is this far above that of the smallest that can give the catch."""
_ROUGH_STARTS = 2
"""Further starts after a search that ends on the wrong step of a knife edge."""


@dataclass(frozen=True, eq=False)
class Fit:
    theta: np.ndarray
    space: Space
    optimum: Optimum
    found: Expansion
    root: np.ndarray | None
    """Of the covariance of the space's coordinates; None if the Hessian is not positive definite."""
    problems: tuple[str, ...] = ()
    starts: int = 1
    other: "Fit | None" = None
    """A second optimum, if one was sought and found."""
    at_minimum: bool = False
    """Whether the search itself succeeded. The data may still leave the stock's scale unidentified."""
    restarted: bool = False
    """Whether it came from `estimation.restart_from`, after a search that did worse."""


def search(problem: Problem, surface: Surface, warm: Mapping[str, float]) -> Fit:
    """The fit to report, with any second optimum that the settings ask to look for."""
    fit, policy = _first_minimum(problem, surface, warm), problem.settings.estimation.other_optimum
    if fit.at_minimum and fit.problems and warm and fit.starts == 1 < problem.settings.estimation.starts:
        fit = replace(_from_the_settings(problem, surface, fit), starts=2)
    if fit.at_minimum and not warm:
        fit = _past_knife_edges(problem, surface, fit)
    if fit.problems or not warm:  # a caller's own start asks for the optimum that it leads to
        fit = _from_known_estimates(problem, surface, fit)
    other = _other_optimum(problem, surface, fit) if policy != "ignore" and fit.at_minimum else None
    if other and (policy == "prefer" or fit.problems) and _rank(other) < _rank(fit):
        return replace(other, starts=fit.starts + 1, other=None if fit.problems else fit)
    return replace(fit, other=other)


def optima(problem: Problem, surface: Surface, warm: Mapping[str, float]) -> Fit:
    """The best fit that can be found, with any second optimum, whatever the settings say of that."""
    estimation = problem.settings.estimation.model_copy(update={"other_optimum": "prefer"})
    settings = problem.settings.model_copy(update={"estimation": estimation})
    return search(replace(problem, settings=settings), surface, warm)


def _from_the_settings(problem: Problem, surface: Surface, fit: Fit) -> Fit:
    """A warm start that leaves the scale unidentified may have drifted away from a better optimum."""
    theta = _large_enough(problem, surface, problem.ledger.theta({}))
    space, rough = _by_phases(problem, surface, theta, phased=True, final=False)
    if not rough.value < fit.optimum.value - SAME:
        return fit
    other = _fit(problem, surface, space.theta(rough.point), phased=False)
    return other if other.at_minimum else fit


def _past_knife_edges(problem: Problem, surface: Surface, fit: Fit) -> Fit:
    """A better step shows a surface so rough that rounding decides which optimum one search finds."""

    def better(theta: np.ndarray | None, phased: bool = False) -> Fit:
        other = fit if theta is None else _fit(problem, surface, theta, phased)
        return other if other.at_minimum and _rank(other) < _rank(fit) - SAME else fit

    estimation, starts = problem.settings.estimation, fit.starts
    if (stepped := better_steps(problem, surface, fit.theta, fit.found)) is None:
        return fit
    fit = better(stepped)
    further = 0 if estimation.jitter else min(_ROUGH_STARTS, estimation.starts - starts)
    untried_jitters = islice(_starts(problem, {}), max(starts, 2), None)
    for theta, _ in islice(untried_jitters, further):
        fit = better(_large_enough(problem, surface, theta), phased=True)
    fit = better(better_curves(problem, surface, fit.theta))
    fit = better(better_steps(problem, surface, fit.theta, fit.found))
    return replace(fit, starts=starts + further)


def _from_known_estimates(problem: Problem, surface: Surface, fit: Fit) -> Fit:
    """A jitter is left alone, since it is there to show where other starts lead."""
    estimation = problem.settings.estimation
    if not estimation.restart_from or estimation.jitter:
        return fit
    theta = problem.ledger.theta(estimation.restart_from)
    if not fit.problems and not surface.gradient(theta)[0] < _rank(fit) - SAME:
        return fit
    other = _fit(problem, surface, theta, phased=False)
    margin = SAME if fit.problems and not other.problems else -SAME
    return (
        replace(other, starts=fit.starts + 1, restarted=True) if _rank(other) < _rank(fit) + margin else fit
    )


def _other_optimum(problem: Problem, surface: Surface, fit: Fit) -> Fit | None:
    """Start again from a small stock or a large one, whichever is less like the fit's.

    Indices that fall and recover can be read as fishing on a small stock, or as recruitment in a large one.
    """
    scale = next((parameter for parameter in problem.ledger.free if parameter.name == SCALE), None)
    if scale is None:
        return None
    theta, deviations = fit.theta.copy(), len(problem.model.recruits.bias_share)
    theta[:deviations] = problem.ledger.theta({})[:deviations]
    theta[[parameter.place for parameter in problem.ledger.free if parameter.phase == F_PHASE]] = FROM_CATCH
    theta = _large_enough(problem, surface, theta)
    too_small, enough = scale.low, theta[scale.place]
    while enough - too_small > 0.02:
        theta[scale.place] = middle = (too_small + enough) / 2
        too_small, enough = (too_small, middle) if surface.shortfall(theta) < 1e-3 else (middle, enough)
    is_small = fit.theta[scale.place] < enough + LARGE / 8
    theta[scale.place] = min(enough + LARGE * is_small, scale.high)
    space, optimum = _by_phases(problem, surface, theta, phased=False)
    if not abs(optimum.value - fit.optimum.value) > SAME:
        return None
    other = _judged(problem, surface, space, optimum)
    return None if other.problems else other


def _first_minimum(problem: Problem, surface: Surface, warm: Mapping[str, float]) -> Fit:
    """The first minimum that no earlier start has bettered, or else the best of those that failed."""
    fits: list[Fit] = []
    for theta, phased in _starts(problem, warm):
        fit = _fit(problem, surface, _large_enough(problem, surface, theta), phased)
        others = [_rank(other) for other in fits]
        fits.append(fit)
        if _rank(fit) <= min(others, default=np.inf) + SAME:
            repeated = any(abs(_rank(fit) - other) <= SAME for other in others)
            if fit.at_minimum or (repeated and len(fits) > 2):
                return replace(fit, starts=len(fits))
        if len(fits) == problem.settings.estimation.starts or not problem.ledger.free:
            break
    return replace(min(fits, key=lambda fit: _rank(fit) + SAME * bool(fit.problems)), starts=len(fits))


def _rank(fit: Fit) -> float:
    return float(np.nan_to_num(fit.optimum.value, nan=1e300, posinf=1e300))


def _starts(problem: Problem, warm: Mapping[str, float]) -> Iterator[tuple[np.ndarray, bool]]:
    """Each starting point, and whether its search goes by phases. They depend on nothing but the job."""
    ledger, jitter = problem.ledger, problem.settings.estimation.jitter
    random = np.random.default_rng(problem.run.seed)
    if jitter:
        yield _jittered(ledger.free, ledger.theta(warm), jitter, random), True
    elif any(parameter.name in warm for parameter in ledger.free):
        yield ledger.theta(warm), False
    yield ledger.theta({}), True
    yield ledger.theta({}), False
    while True:
        yield _jittered(ledger.free, ledger.theta({}), 0.1, random), True


def _jittered(free: list[Free], theta: np.ndarray, share: float, random: np.random.Generator) -> np.ndarray:
    """As in Stock Synthesis, the bounds are a normal's 0.1% tails, and a value moves along its quantiles."""
    normal = NormalDist()
    for parameter, step in zip(free, random.uniform(-share, share, len(free)), strict=True):
        if parameter.phase == F_PHASE:
            theta[parameter.place] = FROM_CATCH
            continue
        if ".deviations." in parameter.name and parameter.name.rpartition(".")[2].isdecimal():
            theta[parameter.place] += step
            continue
        middle, sd = (
            (parameter.low + parameter.high) / 2,
            (parameter.high - parameter.low) / 2 / normal.inv_cdf(0.999),
        )
        quantile = normal.cdf((theta[parameter.place] - middle) / sd)
        moved = quantile + step if 0.001 < quantile + step < 0.999 else (quantile + (step > 0)) / 2
        theta[parameter.place] = middle + sd * normal.inv_cdf(min(max(moved, 0.002), 0.998))
    return theta


def _large_enough(problem: Problem, surface: Surface, theta: np.ndarray) -> np.ndarray:
    """Raise ln R0 until the stock can give the catch. A stock that has collapsed gives no useful gradient."""
    scale = next((parameter for parameter in problem.ledger.free if parameter.name == SCALE), None)
    while scale and theta[scale.place] < scale.high and not surface.shortfall(theta) < 1e-3:
        theta[scale.place] = min(theta[scale.place] + max(0.25, (scale.high - scale.low) / 100), scale.high)
    return theta


def _fit(problem: Problem, surface: Surface, theta: np.ndarray, phased: bool) -> Fit:
    return _judged(problem, surface, *_by_phases(problem, surface, theta, phased))


def _by_phases(
    problem: Problem, surface: Surface, theta: np.ndarray, phased: bool, final: bool = True
) -> tuple[Space, Optimum]:
    """Each phase hands the next its estimates, and what it learnt of the Hessian."""
    free, tolerance = problem.ledger.free, problem.settings.estimation.max_gradient
    phases, learnt = sorted({parameter.phase for parameter in free}) or [1], None
    unknown_f = any(parameter.phase == F_PHASE and theta[parameter.place] == FROM_CATCH for parameter in free)
    for phase in phases if phased else phases[-1 - unknown_f :]:
        theta = _with_f(problem, surface, theta) if phase == F_PHASE else theta
        space = Space([parameter for parameter in free if parameter.phase <= phase], theta)
        known = None if learnt is None else learnt[np.ix_(space.places, space.places)]
        optimum = space.minimise(surface.gradient, tolerance, final and phase == phases[-1], known)
        theta, learnt = space.theta(optimum.point), np.full((len(theta),) * 2, np.nan)
        learnt[np.ix_(space.places, space.places)] = optimum.hessian
    return space, optimum


def _with_f(problem: Problem, surface: Surface, theta: np.ndarray) -> np.ndarray:
    """Each F parameter that has no value yet takes the one that the hybrid method finds."""
    slots, durations, theta = (
        problem.model.fisheries.ln_f,
        problem.model.options.frame.durations,
        theta.copy(),
    )
    assert slots is not None
    rates = surface.f(theta) / np.repeat(durations, len(problem.fleets))
    found = dict(zip(slots.terms.ravel(), np.log(np.nan_to_num(rates).ravel() + 1e-300), strict=True))
    for each in problem.ledger.free:
        if each.phase == F_PHASE and theta[each.place] == FROM_CATCH:
            theta[each.place] = min(max(found[each.place], each.low), each.high)
    return theta


def _judged(problem: Problem, surface: Surface, space: Space, optimum: Optimum) -> Fit:
    found = surface.expand(space, optimum.point, problem.settings.estimation.hessian == "automatic")
    optimum = replace(optimum, hessian=found.hessian)
    # What has no effect at all, such as the selectivity of an index that is not fitted, stays as it was.
    idle = (
        ~optimum.hessian.any(1)
        & (optimum.gradient == 0)
        & [parameter.name != SCALE for parameter in space.free]
    )
    optimum = replace(optimum, held=optimum.held | idle.astype(bool))
    fit = Fit(space.theta(optimum.point), space, optimum, found, covariance_root(optimum))
    if failure := _failure(problem, fit):
        return replace(fit, problems=(failure,))
    return replace(fit, problems=tuple(_unidentified_scale(problem, fit)), at_minimum=True)


def _failure(problem: Problem, fit: Fit) -> str | None:
    """Why the search did not end at a minimum, where another start might."""
    optimum, names, estimation = fit.optimum, [p.name for p in fit.space.free], problem.settings.estimation
    if not (np.isfinite(optimum.value) and np.isfinite(optimum.gradient).all()):
        return (
            "The model gives no finite likelihood at these values. Check that growth, mortality and "
            "selectivity are in cm and years, and that every fleet selects some fish."
        )
    if untaken := untaken_catch(problem, fit.theta, fit.found):
        return untaken
    if not optimum.max_gradient <= estimation.max_gradient:
        steepest = names[int(np.abs(optimum.gradient * ~optimum.held).argmax())]
        return (
            f"The search did not reach a minimum: the gradient of {steepest} is {optimum.max_gradient:.2g}, "
            f"and should be under {estimation.max_gradient:g}."
        )
    if SCALE in names and optimum.held[names.index(SCALE)]:
        scale = fit.space.free[names.index(SCALE)]
        side = "upper" if fit.theta[scale.place] >= scale.high else "lower"
        return (
            f"The stock's scale is not identified: ln R0 ran to its {side} bound of "
            f"{fit.theta[scale.place]:g}. Widen the bound if it is too tight; otherwise the data do not tell "
            "how large the stock is."
        )
    if fit.root is None:
        return (
            f"The data cannot tell the value of {' and '.join(names[index] for index in flattest(optimum))} "
            "(the Hessian is not positive definite). Fix a parameter, or give it a prior."
        )
    return None


def _unidentified_scale(problem: Problem, fit: Fit) -> Iterator[str]:
    for index, parameter in enumerate(fit.space.free):
        if parameter.name == SCALE and fit.root is not None:
            se = standard_error(fit.root)[index]
            if se > problem.settings.estimation.max_scale_se:
                yield (
                    f"The stock's scale is not identified: ln R0 is {fit.optimum.point[index]:.1f} with a "
                    f"standard error of {se:.1f}. The data fit a far larger stock about as well."
                )


def allowed_shortfall(problem: Problem) -> np.ndarray:
    """By year, and season × fleet."""
    weight = problem.model.fisheries.catch_weight[1:]
    return np.clip(np.where(weight > 0, weight, np.inf) ** -0.5, SHORTFALL, LARGEST_SHORTFALL)


def untaken_catch(problem: Problem, theta: np.ndarray, found: Expansion) -> str | None:
    """An explanation, if the stock could not give its catch."""
    if not found.state.shortfall > SHORTFALL:
        return None
    given, taken = (
        problem.model.fisheries.catch[1:],
        np.asarray(found.state.predictions["catch"].expected)[1:],
    )
    short = taken < (1 - allowed_shortfall(problem)) * given
    if not short.any():
        return None
    year, fleet = np.argwhere(short)[0]
    ln_r0, name = theta[problem.ledger.places[SCALE]], problem.fleets[fleet % len(problem.fleets)]
    scale = next((parameter for parameter in problem.ledger.free if parameter.name == SCALE), None)
    if scale is None:
        stock = f"the stock can give with ln R0 fixed at {ln_r0:.4g}"
    elif ln_r0 >= scale.high - 0.01:
        stock = f"the largest stock that the settings allow (ln R0 = {scale.high:g}) can give"
    else:
        stock = f"the stock that best fits the other data and the priors (ln R0 = {ln_r0:.4g}) can give"
    return (
        f"The catch is larger than {stock}: in {problem.years[year]}, {name} could take "
        f"only {taken[year, fleet] / given[year, fleet]:.0%} of its catch. Check the catch's units and that "
        "fleet's selectivity, or allow a larger age_structured.recruitment.ln_r0."
    )
