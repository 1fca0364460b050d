"""Turn settings and data into the model's structure and inputs."""

from dataclasses import dataclass, replace
from math import inf

import numpy as np
from scipy.optimize import brentq

from stockpaper.fitting.production import series
from stockpaper.fitting.production.priors import Distribution, distribution, unit_of
from stockpaper.fitting.production.series import IndexSeries
from stockpaper.inputs.data import Data
from stockpaper.inputs.settings.priors import Prior
from stockpaper.inputs.settings.production import IndexErrorSettings, ProductionSettings
from stockpaper.inputs.settings.run import RunSettings
from stockpaper.models.production.curve import Family, peak
from stockpaper.models.production.dynamics import Fishery, History, Indices, Inputs, Structure, history
from stockpaper.models.production.likelihood import log_posterior
from stockpaper.models.production.parameters import Density, Range

_UNBOUNDED = 1e6
"""A width, in knees, that no position reaches."""
_KNEES = {
    "r": 0.3,
    "initial_depletion": 1.5,
    "process_error": 0.2,
    "early_catch": 1,
    "effort_catchability": 1,
    "index_error": 0.2,
}
"""As multiples of the prior's median. The other parameters are sampled on the log scale throughout."""
_CENTRING, _CENTRING_YEARS = 10.0, 6
"""The weight of the states in their positions. It builds up over the first years, while the stock still
follows its initial depletion."""
_NOTICEABLE_HARVEST = 0.02
"""The mean catch, as a share of K, below which it barely moves the stock. It sets the knee of 1/K."""


@dataclass(frozen=True)
class Model:
    """One run's model. Its methods take NumPy positions, with any leading axes."""

    settings: ProductionSettings
    years: range
    indices: IndexSeries
    priors: dict[str, Distribution]
    """Of each estimated value, by the name under which it is reported, in the order of a position."""
    structure: Structure
    inputs: Inputs

    @property
    def size(self) -> int:
        return self.structure.size(len(self.years))

    @property
    def uncentred(self) -> "Model":
        """The same model, with the standardised deviations themselves as positions."""
        return replace(self, inputs=self.inputs._replace(centring=np.zeros(len(self.years))))

    def history(self, positions: np.ndarray) -> History:
        with np.errstate(all="ignore"):
            return history(self.structure, self.inputs, positions)

    def log_density(self, positions: np.ndarray) -> np.ndarray:
        """Minus infinity where the stock runs out."""
        with np.errstate(all="ignore"):
            values = log_posterior(self.structure, self.inputs, positions)
        return np.where(np.isfinite(values), values, -inf)


def build_model(settings: RunSettings, data: Data, indices: IndexSeries | None = None) -> Model:
    """The model, with `indices` in place of the data's if given."""
    model = series.section(settings)
    indices = indices or series.index_series(settings, data)
    fleets, fishery = series.effort_fleets(model, data), _fishery(settings, data)
    members = {
        "effort_catchability": fleets,
        "index_error": tuple(indices.names[row] for row in indices.fitted),
    }
    fixed, estimated, spans = {}, [], []
    priors: dict[str, Distribution] = {}
    for name, prior in _parameters(model).items():
        label = f"added_{name}" if (name, model.index_error.method) == ("index_error", "added") else name
        labels = _member_names(label, members[name]) if name in members else [name]
        if prior.fixed or not labels:
            fixed[name] = np.array([(prior.value or 0.0) * unit_of(prior)])
            continue
        estimated.append((name, len(labels)))
        each = distribution(name, prior)
        priors |= dict.fromkeys(labels, each)
        spans += [_range(name, each, float(fishery.catch.mean()))] * len(labels)

    # Two rows at least, so that runs with one fitted index, two or none share a compiled sampler.
    rows = max(len(indices.fitted), 2 if "index_error" in fixed else 1)
    stochastic = model.process_error.value != 0
    inputs = Inputs(
        fixed,
        Density(*np.array([each.density for each in priors.values()], dtype=np.float64).reshape(-1, 8).T),
        Range(*(np.array(field) for field in zip(*spans, strict=True))) if spans else Range(*np.ones((4, 0))),
        Family(np.array(model.curve.startswith("fletcher")), np.array(model.curve == "fletcher_schaefer")),
        fishery,
        pad_indices(index_inputs(model.index_error, indices, indices.fitted), rows - len(indices.fitted)),
        stochastic * _CENTRING * np.minimum(np.arange(1, len(fishery.catch) + 1) / _CENTRING_YEARS, 1) ** 2,
        np.ones(len(fishery.catch)),
    )
    structure = Structure(tuple(estimated), model.removals.method, stochastic)
    return Model(model, series.model_years(model, data), indices, priors, structure, inputs)


def _member_names(name: str, members: tuple[str, ...]) -> list[str]:
    """How a parameter with a value for each fleet or index is reported."""
    return [name] if len(members) == 1 else [f"{name}.{member}" for member in members]


def shape_for(bmsy_over_k: float) -> float:
    """The exponent n that puts the curve's peak at this depletion."""
    return float(brentq(lambda n: peak(np.asarray(n)) - bmsy_over_k, 1e-3, 1e3, xtol=1e-12))


def index_inputs(errors: IndexErrorSettings, indices: IndexSeries, rows: tuple[int, ...]) -> Indices:
    """The given rows of the indices. A year with no observation or no error gets harmless values."""
    value, given, seen = (array[list(rows)] for array in (indices.value, indices.error, indices.seen))
    known = np.isfinite(value * given)
    error, slope, curvature = np.where(known, given, 1.0), np.ones_like(value), 0.0
    if errors.method == "estimated":
        error = np.zeros_like(value)
    elif errors.addition == "variance":
        slope, curvature = np.zeros_like(value), 1.0
    elif errors.addition == "proportional":
        total, count = (error * known).sum(axis=1, keepdims=True), known.sum(axis=1, keepdims=True)
        slope = error * count / np.where(count > 0, total, 1.0)
    return Indices(
        np.nan_to_num(np.log(value)),
        seen.astype(float),
        error,
        slope,
        np.array(curvature),
        np.array(float(errors.bias_correction)),
        np.array(errors.weighted_catchability),
    )


def pad_indices(indices: Indices, rows: int = 0, years: int = 0) -> Indices:
    """With so many more rows and years, which hold no observation."""

    def pad(array: np.ndarray, value: float) -> np.ndarray:
        return np.pad(array, ((0, rows), (0, years)), constant_values=value)

    return indices._replace(
        log_value=pad(indices.log_value, 0),
        used=pad(indices.used, 0),
        error=pad(indices.error, 1),
        slope=pad(indices.slope, 0),
    )


def _parameters(model: ProductionSettings) -> dict[str, Prior]:
    absent, removals = Prior(value=0), model.removals
    shape = Prior(value=1 if model.curve == "fox" else 2)
    if model.shape is not None:
        shape = model.shape.n or Prior(value=shape_for(model.shape.bmsy_over_k or 0.5))
    return {
        "r": model.r,
        "k": model.k,
        "initial_depletion": model.initial_depletion,
        "shape": shape,
        "process_error": model.process_error,
        "early_catch": model.catch.early.mean if model.catch.early else absent,
        "effort_catchability": (removals.method == "effort" and removals.catchability) or absent,
        "f_sd": (removals.method == "estimated_f" and removals.f_sd) or absent,
        "index_error": model.index_error.prior
        if model.index_error.method in ("estimated", "added")
        else absent,
    }


def _fishery(settings: RunSettings, data: Data) -> Fishery:
    model = series.section(settings)
    removals = model.removals
    catch = series.total_catch(settings, data, without=series.effort_fleets(model, data))
    fitted = catch > 0
    fitted[-1] &= removals.fit_last_year
    return Fishery(
        catch,
        np.isin(series.model_years(model, data), series.early_years(model, data)).astype(float),
        series.scaled_effort(model, data),
        fitted,
        np.array(removals.catch_error),
        np.array(removals.catch_error**2 / (-2 if removals.catch_mean == "predicted" else 2)),
    )


def _range(name: str, prior: Distribution, mean_catch: float) -> Range:
    """Where the map onto a parameter turns from exponential to straight. This affects only speed."""
    lower, upper, median = prior.lower, prior.upper, float(prior.quantile(0.5))
    knee = median * _KNEES.get(name, 100)
    if name == "k":
        lower, upper = 1 / upper, 1 / lower if lower else inf
        knee = _NOTICEABLE_HARVEST / mean_catch if mean_catch else 100 / median
    return Range(lower, min((upper - lower) / knee, _UNBOUNDED), knee, name == "k")
