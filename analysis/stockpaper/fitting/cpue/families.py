"""Fit each family by maximum likelihood."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from scipy import optimize, special

from stockpaper.errors import InputError
from stockpaper.fitting.cpue.design import Design
from stockpaper.fitting.cpue.estimates import Estimates, Part
from stockpaper.fitting.cpue.job import COUNTS
from stockpaper.fitting.cpue.sample import Sample
from stockpaper.inference.newton import Maximum, Slopes, inverse, maximise
from stockpaper.inference.regression import Matrix, Rows, constant, dependence, objective_of
from stockpaper.inputs.records.formula import Term
from stockpaper.models.cpue import likelihoods, tweedie

POWERS = (1.01, 1.99)
"""The range of the Tweedie's power."""
_POISSON_THETA = 0.5 / likelihoods.LEAST_SPREAD
_ROUNDS = 50


class _Linear:
    """A part's matrix on the rows that it is fitted to, without the columns that depend on others."""

    def __init__(self, sample: Sample, terms: Sequence[Term], rows: np.ndarray | None = None) -> None:
        self.design = Design(sample.variables, terms)
        self.whole = self.design.matrix(sample.frame, len(sample.catch))
        own = Matrix(self.whole if rows is None or rows.all() else self.whole[np.flatnonzero(rows)])
        self.rows = own.values.shape[0]
        gram = own.cross(np.ones(self.rows), own)
        self.kept, self.null = dependence(gram)
        self.gram = gram[np.ix_(self.kept, self.kept)]
        self.matrix = Matrix(own.values[:, self.kept]) if self.null.size else own
        if self.rows <= len(self.kept):
            raise InputError(
                f"{sample.records.name} has too few rows{' with a catch' * (rows is not None)}, {self.rows}, "
                f"for {own.width} coefficients. Add records, or take terms out of the formula."
            )

    def covariance(self, weights: np.ndarray) -> np.ndarray:
        return inverse(self.matrix.cross(weights, self.matrix))

    def part(self, coefficients: np.ndarray, drift: np.ndarray | float = 0) -> Part:
        full = np.zeros((2, self.whole.shape[1]))
        full[0, self.kept], full[1, self.kept] = coefficients, drift
        return Part(self.design, self.whole, self.kept, self.null, *full)

    def found(self, maximum: Maximum, first: int = 0) -> Part:
        own = slice(first, first + len(self.kept))
        return self.part(maximum.point[own], maximum.step[own])

    def regress(self, values: np.ndarray, weights: np.ndarray | None = None) -> np.ndarray:
        if weights is not None:
            return np.asarray(self.covariance(weights) @ (self.matrix.values.T @ (weights * values)))
        solver = inverse(self.gram)
        first = solver @ (self.matrix.values.T @ values)
        return np.asarray(first + solver @ (self.matrix.values.T @ (values - self.matrix.values @ first)))


@dataclass(frozen=True)
class _Fitter:
    sample: Sample

    @property
    def catch(self) -> np.ndarray:
        return self.sample.catch

    @cached_property
    def offset(self) -> np.ndarray:
        return np.log(self.sample.effort)

    @cached_property
    def mean(self) -> _Linear:
        return _Linear(self.sample, self.sample.mean_terms)

    def _means(self, point: np.ndarray) -> np.ndarray:
        return np.asarray(np.exp(self.mean.matrix.values @ point[: self.mean.matrix.width] + self.offset))

    def _poisson(self, tolerance: float) -> Maximum:
        guess = (self.catch + self.sample.effort * self.catch.sum() / self.sample.effort.sum()) / 2
        start = self.mean.regress(np.log(guess) - self.offset, guess)
        rows = likelihoods.poisson(self.catch, self.offset)
        return maximise(objective_of(rows, [self.mean.matrix]), start, tolerance)

    @cached_property
    def rough(self) -> np.ndarray:
        """A start for the other families."""
        return self._poisson(0.01 * self.catch.sum()).point

    def poisson(self) -> Estimates:
        top = self._poisson(1e-8)
        return Estimates(
            "poisson", (self.mean.found(top),), inverse(top.information), top.value, top.converged
        )

    def _negative_binomial(self) -> Maximum:
        means = self._means(self.rough)
        spread = np.clip(np.mean(((self.catch - means) ** 2 - means) / (means**2 + 1e-9)), 0.05, 5)
        rows = likelihoods.negative_binomial(self.catch, self.offset)
        matrices = [self.mean.matrix, constant(len(self.catch))]
        return maximise(objective_of(rows, matrices), np.r_[self.rough, np.log(spread)])

    def negative_binomial(self) -> Estimates:
        """With errors from the expected information at the fitted θ, as R's `glm.nb` has them."""
        top = self._negative_binomial()
        theta, means = likelihoods.theta_of(top.point[-1]), self._means(top.point)
        if theta > _POISSON_THETA:
            return replace(self.poisson(), family="negative_binomial", dispersion={"theta": np.inf})
        covariance = self.mean.covariance(means / (1 + means / theta))
        parts = (self.mean.found(top),)
        return Estimates("negative_binomial", parts, covariance, top.value, top.converged, {"theta": theta})

    def zinb(self) -> Estimates:
        """From two starts, since one may lose the zero part. Errors are from the observed information."""
        zero, plain = _Linear(self.sample, self.sample.zero_terms), self._negative_binomial().point
        none = self.catch == 0
        matrices = [self.mean.matrix, zero.matrix, constant(len(none))]
        objective = objective_of(likelihoods.zero_inflated(self.catch, self.offset), matrices)
        starts = [zero.regress(np.where(none, 1.0, -3.0)), zero.regress(np.full(len(none), -2.0))]
        tops = [maximise(objective, np.r_[plain[:-1], start, max(plain[-1], -5)]) for start in starts]
        top = max(tops, key=lambda top: np.nan_to_num(top.value, nan=-np.inf) + 1e-4 * top.converged)
        parts = self.mean.found(top), zero.found(top, self.mean.matrix.width)
        dispersion = {"theta": likelihoods.theta_of(top.point[-1])}
        return Estimates(
            "zinb", parts, inverse(top.information)[:-1, :-1], top.value, top.converged, dispersion
        )

    def tweedie(self) -> Estimates:
        """The coefficients and (power, φ) are orthogonal, so a few turns at each find both."""
        density, point = tweedie.log_likelihood(self.catch), self.rough

        def unpacked(own: np.ndarray) -> tuple[float, float]:
            return POWERS[0] + (POWERS[1] - POWERS[0]) * special.expit(own[0]), np.exp(own[1])

        def of_dispersion(log_means: np.ndarray, own: np.ndarray) -> float:
            return density(log_means, *unpacked(own))

        means = self._means(point)
        own = np.array([0, np.log(np.mean((self.catch - means) ** 2) / np.mean(means**1.5) + 1e-12)])
        value = -np.inf
        for _ in range(_ROUNDS):
            power, phi = unpacked(own)
            rows = likelihoods.power_variance(self.catch, self.offset, power)
            top = maximise(objective_of(rows, [self.mean.matrix]), point, 1e-8 * phi)
            point, log_means = top.point, np.log(self._means(top.point))
            outer = maximise(_by_differences(partial(of_dispersion, log_means)), own, 1e-7)
            own, gain, value = outer.point, outer.value - value, outer.value
            if gain < 1e-6:
                break
        power, phi = unpacked(own)
        covariance = phi * self.mean.covariance(self._means(point) ** (2 - power))
        converged = top.converged and outer.converged and gain < 1e-6
        dispersion = {"power": power, "phi": phi}
        return Estimates("tweedie", (self.mean.found(top),), covariance, value, converged, dispersion)

    def _normal(self, linear: _Linear, logs: np.ndarray, offset: np.ndarray) -> Estimates:
        """The likelihood is that of the catch, not of its logarithm."""
        coefficients = linear.regress(logs - offset)
        squares = np.sum((logs - offset - linear.matrix.values @ coefficients) ** 2)
        variance = squares / (linear.rows - len(coefficients))
        value = -linear.rows * (np.log(2 * np.pi * max(squares, 1e-300) / linear.rows) + 1) / 2 - logs.sum()
        parts, covariance = (linear.part(coefficients),), variance * inverse(linear.gram)
        return Estimates("lognormal", parts, covariance, value, True, {"sigma": np.sqrt(variance)})

    def lognormal(self) -> Estimates:
        added = added_constant(self.sample)
        return replace(self._normal(self.mean, np.log(self.catch + added), self.offset), added=added)

    def _gamma(self, linear: _Linear, catch: np.ndarray, offset: np.ndarray) -> Estimates:
        """The likelihood is at the best shape. Errors are from Pearson's dispersion, as in R's `glm`."""
        objective = objective_of(likelihoods.power_variance(catch, offset, 2), [linear.matrix])
        top = maximise(objective, linear.regress(np.log(catch) - offset))
        ratio = catch / np.exp(linear.matrix.values @ top.point + offset)
        gap = np.clip(np.mean(ratio - np.log(ratio) - 1), 1e-7, 1e5)
        shape = optimize.brentq(lambda k: np.log(k) - special.digamma(k) - gap, 0.4 / gap, 1.1 / gap)
        value = np.sum(shape * (np.log(shape * ratio) - ratio) - np.log(catch) - special.gammaln(shape))
        phi = np.sum((ratio - 1) ** 2) / (linear.rows - len(top.point))
        dispersion = {"phi": phi, "shape": shape}
        return Estimates(
            "", (linear.found(top),), phi * inverse(linear.gram), value, top.converged, dispersion
        )

    def delta(self, family: str) -> Estimates:
        some = self.catch > 0
        linear, catch, offset = (
            _Linear(self.sample, self.sample.mean_terms, some),
            self.catch[some],
            self.offset[some],
        )
        is_gamma = family == "delta_gamma"
        size = self._gamma(linear, catch, offset) if is_gamma else self._normal(linear, np.log(catch), offset)
        if some.all():
            return replace(size, family=family)
        zero = _Linear(self.sample, self.sample.zero_terms)
        top = maximise(objective_of(likelihoods.binomial(some), [zero.matrix]), np.zeros(len(zero.kept)))
        between = np.zeros((len(linear.kept), len(zero.kept)))
        covariance = np.block([[size.covariance, between], [between.T, inverse(top.information)]])
        value, converged = size.log_likelihood + top.value, size.converged and top.converged
        return Estimates(
            family, (*size.parts, zero.found(top)), covariance, value, converged, size.dispersion
        )

    def habitat(self, family: str) -> Estimates:
        """With errors from the observed information, the preferences' prior included."""
        water, added = self.sample.water, 0.0
        assert water is not None
        rows: Rows = likelihoods.poisson(self.catch, self.offset)
        count, matrices = water.classes.shape[1], [self.mean.matrix]
        top = maximise(water.objective(rows, matrices), np.r_[np.zeros(count), self.rough])
        if family != "poisson":
            rows = likelihoods.negative_binomial(self.catch, self.offset)
            if family == "lognormal":
                rows = likelihoods.shifted_lognormal(
                    self.catch, self.offset, added := added_constant(self.sample)
                )
            top = maximise(
                water.objective(rows, [*matrices, constant(len(self.catch))]), np.r_[top.point, -0.5]
            )
        own, width = top.point[:count], self.mean.matrix.width
        dispersion = {"theta": likelihoods.theta_of(top.point[-1])} if family == "negative_binomial" else {}
        dispersion |= {"sigma": np.exp(top.point[-1])} if family == "lognormal" else {}
        covariance = inverse(top.information)
        # As many as the data, and not the prior, decide.
        decided = round(count - np.trace(covariance[:count, :count]) / water.prior_sd**2)
        return Estimates(
            family,
            (self.mean.found(top, count),),
            covariance[count : count + width, count : count + width],
            top.value + own @ own / (2 * water.prior_sd**2),
            top.converged,
            dispersion,
            added,
            own,
            water.effective(own)[0],
            max(decided, 0),
        )


def added_constant(sample: Sample) -> float:
    some_zero = bool((sample.catch == 0).any())
    if sample.model.added == 0 and some_zero:
        raise InputError(
            f"{sample.records.at(sample.catch == 0)}: a catch of zero has no logarithm. Set `added` above "
            "zero, or use the family delta_lognormal."
        )
    usual = 1.0 if getattr(sample.model, "habitat", None) else 0.001 * some_zero
    return usual if sample.model.added is None else sample.model.added


def _by_differences(
    function: Callable[[np.ndarray], float],
) -> Callable[..., tuple[float, Callable[[], Slopes]]]:
    """An objective of two parameters."""

    def objective(point: np.ndarray) -> tuple[float, Callable[[], Slopes]]:
        value, reach = function(point), 1e-3

        def slopes() -> Slopes:
            steps = reach * np.array([[1, 0], [0, 1], [1, 1]])
            up, down = (np.array([function(point + sign * step) for step in steps]) for sign in (1, -1))
            one, other, both = (2 * value - up - down) / reach**2
            mixed = (both - one - other) / 2
            return (up - down)[:2] / (2 * reach), np.array([[one, mixed], [mixed, other]])

        return value, slopes

    return objective


def estimate(sample: Sample, family: str) -> Estimates:
    if family in COUNTS and (wrong := sample.catch % 1 > 0).any():
        raise InputError(
            f"{sample.records.at(wrong)}: the catch, {sample.catch_name}, is "
            f"{sample.catch[wrong.argmax()]:g}, "
            f"but {family} is for whole numbers. For weights use tweedie, delta_lognormal or delta_gamma."
        )
    fitter = _Fitter(sample)
    if sample.water:
        return fitter.habitat(family)
    found: Estimates = fitter.delta(family) if family.startswith("delta") else getattr(fitter, family)()
    return found
