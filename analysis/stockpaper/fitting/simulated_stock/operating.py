"""A seeded operating model: the age-structured model makes a stock, and the data that would come from it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from stockpaper.errors import InputError
from stockpaper.fitting.dispatch import check_jobs
from stockpaper.fitting.job import Job
from stockpaper.fitting.result import Result
from stockpaper.inputs.data import Data
from stockpaper.inputs.settings.age_parameters import DEVIATIONS, LN_F, Estimated
from stockpaper.inputs.settings.age_structured import AgeStructuredSettings, IndexModel

CATCH_TOLERANCE = 0.01

_SAMPLE = ["fleet", "year", "sample"]
_NOT_DRAWN = {"size_at_age": "Mean sizes at age", "mean_sizes": "Mean body sizes", "discards": "Discards"}
_UNTREATED = {"tail_compression", "added_constant", "min_sample_size", "combined_bins", "compressed_bins"}


@dataclass(frozen=True, eq=False)
class Simulation:
    data: Data
    truth: Result
    """The model at its true values, with no uncertainty. `parameters` has the deviations that were drawn."""
    catch_taken: bool
    """False if the stock was too small to give the catch, in which case the two do not belong together."""


def simulate(job: Job, seed: int) -> Simulation:
    """Draw recruitment, indices and compositions from an age-structured job.

    The true parameters are `job.start`, and otherwise the settings' values. Every year with an estimated
    deviation, of recruitment or of another parameter, gets a normal one; recruitment's have the settings'
    bias correction. The job's data are the design: the catch is exact, and the other tables say what is
    sampled, but their values are ignored.

    Errors are those that the job's likelihood assumes. So with an added standard error, or a multiplier of
    sample sizes, the data come out noisier than they claim to be, as real data often are.
    """
    from stockpaper.fitting.age_structured.fit import evaluate

    settings = job.settings.age_structured
    if settings is None:
        raise InputError(f"Run {job.id} cannot be an operating model. Name an age-structured run.")
    if undrawn := [name for name in _NOT_DRAWN if len(job.data.tables[name])]:
        raise InputError(f"{_NOT_DRAWN[name]} cannot be simulated. Leave that table out." for name in undrawn)
    check_jobs([job])
    job = _design(job, settings)
    recruitment, indices, lengths, ages, sizes, yearly = np.random.default_rng(seed).spawn(6)
    values = evaluate(replace(job, detail="summary")).parameters
    if unknown := [name for name in job.start if name not in values]:
        known = ", ".join(name for name in values if not _owner(name)) or "none"
        raise InputError(f"Run {job.id} estimates no parameter named {unknown[0]!r}. It estimates: {known}.")
    values = values | dict(job.start)
    values |= _deviations(values, settings, recruitment) | _yearly(values, settings, yearly) | dict(job.start)
    truth = evaluate(replace(job, start=values))
    tables = {
        "indices": _indices(job.data.indices, truth, settings, indices),
        "lengths": _compositions(job.data.lengths, "length", truth, lengths),
        "ages": _compositions(job.data.ages, "age", truth, ages),
        "size_frequencies": _compositions(job.data.size_frequencies, "size", truth, sizes),
    }
    return Simulation(replace(job.data, **tables), truth, _catch_taken(job.data.catch, truth, settings))


def _design(job: Job, settings: AgeStructuredSettings) -> Job:
    """The job with neutral observations, with no treatment that alters expected proportions, and with every F
    found from the catch."""

    def untreated(section: Any, **changes: Any) -> Any:
        defaults = {key: type(section).model_fields[key].default for key in _UNTREATED}
        return section.model_copy(update=defaults | changes)

    def whole(section: Any) -> Any:
        fleets = {name: untreated(fleet) for name, fleet in section.fleets.items()}
        return untreated(section, added_constant=1e-12, split_first_bin=True, fleets=fleets)

    def without_f(values: Mapping[str, float]) -> dict[str, float]:
        return {name: value for name, value in values.items() if not name.startswith(LN_F)}

    plain = {
        "lengths": whole(settings.lengths),
        "ages": whole(settings.ages),
        "size_frequencies": {name: whole(method) for name, method in settings.size_frequencies.items()},
        "fishing": settings.fishing.model_copy(update={"estimated_f": ()}),
        "fixed": without_f(settings.fixed),
    }
    data = replace(
        job.data,
        indices=job.data.indices.assign(value=1.0),
        lengths=job.data.lengths.assign(frequency=1.0),
        ages=job.data.ages.assign(frequency=1.0),
        size_frequencies=job.data.size_frequencies.assign(frequency=1.0),
    )
    run = job.settings.model_copy(update={"age_structured": settings.model_copy(update=plain)})
    return replace(job, settings=run, data=data, detail="full", start=without_f(job.start))


def _owner(name: str) -> str:
    """What a year's deviation belongs to; nothing for any other parameter."""
    owner, _, year = name.rpartition(".deviations.")
    return owner if year.removeprefix("-").isdecimal() else ""


def _true(name: str, given: Any, values: Mapping[str, float], settings: AgeStructuredSettings) -> float:
    return {**values, **settings.fixed}.get(name, given.value if isinstance(given, Estimated) else given)


def _series(
    owner: str, values: Mapping[str, float], sd: float, correlation: float, generator: np.random.Generator
) -> dict[str, float]:
    """A normal deviation for each year in which the owner has an estimated one."""
    names = sorted(
        (name for name in values if _owner(name) == owner), key=lambda name: int(name.split(".")[-1])
    )
    drawn = generator.normal(0, sd, len(names))
    for year in range(1, len(drawn)):
        drawn[year] = correlation * drawn[year - 1] + np.sqrt(1 - correlation**2) * drawn[year]
    return dict(zip(names, drawn.tolist(), strict=True))


def _deviations(
    values: dict[str, float], settings: AgeStructuredSettings, generator: np.random.Generator
) -> dict[str, float]:
    sigma_r, correlation = (
        _true(f"recruitment.{key}", getattr(settings.recruitment, key), values, settings)
        for key in ("sigma_r", "autocorrelation")
    )
    return _series(_owner(f"{DEVIATIONS}0"), values, sigma_r, correlation, generator)


def _yearly(
    values: dict[str, float], settings: AgeStructuredSettings, generator: np.random.Generator
) -> dict[str, float]:
    """The deviations of other parameters, which are in units of their `sd`, as their penalties have them."""
    drawn: dict[str, float] = {}
    for name, parameter in settings.parameters.items():
        if walk := getattr(parameter, "deviations", None):
            correlated = walk.penalty == "with_log_sd" or walk.effect in ("reverting_walk", "bounded_walk")
            correlation = _true(f"{name}.deviations.autocorrelation", walk.autocorrelation, values, settings)
            drawn |= _series(name, values, 1, correlation * correlated, generator)
    return drawn


def _indices(
    design: pd.DataFrame, truth: Result, settings: AgeStructuredSettings, generator: np.random.Generator
) -> pd.DataFrame:
    """An index whose catchability is not a parameter has a geometric mean near 1."""
    if design.empty:
        return design
    values = design["value"].copy()
    for name, rows in design.groupby("index"):
        fit = truth.tables["index_fit"].loc[lambda table, name=name: table["index"] == name]
        model = settings.indices.get(str(name), IndexModel())
        freedom = model.degrees_of_freedom
        noise = generator.standard_t(freedom, len(rows)) if freedom else generator.standard_normal(len(rows))
        expected, se = fit[["expected", "se_log"]].to_numpy().T if len(fit) else (np.nan, np.nan)
        if model.errors == "normal":
            values[rows.index] = expected + se * noise
        else:
            values[rows.index] = expected * np.exp(
                se * noise - (model.errors == "lognormal_mean") * se**2 / 2
            )
    return design.assign(value=values)


def _compositions(
    design: pd.DataFrame, kind: str, truth: Result, generator: np.random.Generator
) -> pd.DataFrame:
    """Every bin of every sample, with its count."""
    if design.empty:
        return design
    keys = [*["method"] * (kind == "size"), *_SAMPLE]
    fit = truth.tables[f"{kind}_fit"].sort_values([*keys, "sex", "bin"], ignore_index=True)
    counts = np.zeros(len(fit))
    expected, stated, effective = fit[["expected", "input_sample_size", "sample_size"]].to_numpy().T
    for _, rows in sorted(fit.groupby(keys).indices.items()):
        counts[rows] = draw_counts(expected[rows], stated[rows[0]], effective[rows[0]], generator)
    samples = design.drop_duplicates(keys).drop(columns=["sex", kind, "frequency"])
    drawn = fit[[*keys, "sex"]].assign(**{kind: fit["bin"], "frequency": counts})
    return samples.merge(drawn, on=keys)[list(design)].astype(design.dtypes)


def draw_counts(
    proportions: np.ndarray, size: float, effective_size: float, generator: np.random.Generator
) -> np.ndarray:
    """Counts by bin whose proportions vary as those of a multinomial sample of `effective_size` do.

    Where that is below `size`, they add up to `size` and are Dirichlet-multinomial, as fish in schools are.
    """
    proportions, size = proportions / proportions.sum(), round(size)
    if not 1 < effective_size < size:
        return generator.multinomial(max(round(effective_size), 1), proportions)
    concentration = size * (effective_size - 1) / (size - effective_size)
    return generator.multinomial(size, generator.dirichlet(concentration * proportions))


def _catch_taken(catch: pd.DataFrame, truth: Result, settings: AgeStructuredSettings) -> bool:
    if settings.retention or settings.fishing.catch_multipliers or settings.seasons[1:]:
        # The table of fleets has the fish that were killed in a whole year, which is not what was recorded.
        return truth.diagnostics["catch_shortfall"] <= CATCH_TOLERANCE
    both = catch.merge(truth.tables["fleets"], on=["year", "fleet"])
    taken = both["catch_t"].where(both["units"] == "t", both["catch_thousands"])
    return bool(np.allclose(taken, both["catch"], rtol=CATCH_TOLERANCE, atol=1e-3))
