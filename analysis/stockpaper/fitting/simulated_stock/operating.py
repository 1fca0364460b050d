"""A seeded operating model: the age-structured model makes a stock, and the data that would come from it."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from stockpaper.errors import InputError
from stockpaper.fitting.dispatch import check_jobs
from stockpaper.fitting.job import Job
from stockpaper.fitting.result import Result
from stockpaper.inputs.data import Data
from stockpaper.inputs.settings.age_parameters import DEVIATIONS, Estimated
from stockpaper.inputs.settings.age_structured import (
    AgeStructuredSettings,
    Compositions,
    IndexModel,
    Treatment,
)

CATCH_TOLERANCE = 0.01


_SAMPLE = ["fleet", "year", "sample"]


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
    recruitment deviation gets a normal one, under the settings' bias correction. The job's data are the
    design: the catch is exact, and the other tables say what is sampled, but their values are ignored.

    Errors are those that the job's likelihood assumes. So with an added standard error, or a multiplier of
    sample sizes, the data come out noisier than they claim to be, as real data often are.
    """
    from stockpaper.fitting.age_structured.fit import evaluate

    settings = job.settings.age_structured
    if settings is None:
        raise InputError(f"Run {job.id} cannot be an operating model. Name an age-structured run.")
    if len(job.data.size_at_age):
        raise InputError("Mean sizes at age cannot be simulated. Leave that table out.")
    check_jobs([job])
    job = _design(job, settings)
    recruitment, indices, lengths, ages = np.random.default_rng(seed).spawn(4)
    values = evaluate(replace(job, detail="summary")).parameters
    if unknown := [name for name in job.start if name not in values]:
        known = ", ".join(name for name in values if not name.startswith(DEVIATIONS)) or "none"
        raise InputError(f"Run {job.id} estimates no parameter named {unknown[0]!r}. It estimates: {known}.")
    values = values | _deviations(values, settings, recruitment) | dict(job.start)
    truth = evaluate(replace(job, start=values))
    tables = {
        "indices": _indices(job.data.indices, truth, settings, indices),
        "lengths": _compositions(job.data.lengths, "length", truth, lengths),
        "ages": _compositions(job.data.ages, "age", truth, ages),
    }
    return Simulation(replace(job.data, **tables), truth, _catch_taken(job.data.catch, truth))


def _design(job: Job, settings: AgeStructuredSettings) -> Job:
    """The job with neutral observations, and with no treatment that alters expected proportions."""

    def untreated(section: Compositions) -> Compositions:
        fleets = {name: Treatment(multiplier=fleet.multiplier) for name, fleet in section.fleets.items()}
        return Compositions(
            bins=section.bins, multiplier=section.multiplier, added_constant=1e-12, fleets=fleets
        )

    plain = settings.model_copy(
        update={"lengths": untreated(settings.lengths), "ages": untreated(settings.ages)}
    )
    data = replace(
        job.data,
        indices=job.data.indices.assign(value=1.0),
        lengths=job.data.lengths.assign(frequency=1.0),
        ages=job.data.ages.assign(frequency=1.0),
    )
    return replace(
        job, settings=job.settings.model_copy(update={"age_structured": plain}), data=data, detail="full"
    )


def _deviations(
    values: dict[str, float], settings: AgeStructuredSettings, generator: np.random.Generator
) -> dict[str, float]:
    given = settings.recruitment.sigma_r
    sigma_r = (values | settings.fixed).get(
        "recruitment.sigma_r", given.value if isinstance(given, Estimated) else given
    )
    names = sorted(name for name in values if name.startswith(DEVIATIONS))
    return dict(zip(names, generator.normal(0, sigma_r, len(names)).tolist(), strict=True))


def _indices(
    design: pd.DataFrame, truth: Result, settings: AgeStructuredSettings, generator: np.random.Generator
) -> pd.DataFrame:
    """An index whose catchability is not a parameter has a geometric mean near 1."""
    if design.empty:
        return design
    fit = design[["year", "index"]].join(
        truth.tables["index_fit"].set_index(["year", "index"]), on=["year", "index"]
    )
    values = design["value"].copy()
    for name, rows in fit.groupby("index"):
        model, se_log = settings.indices.get(str(name), IndexModel()), rows["se_log"]
        freedom = model.degrees_of_freedom
        noise = generator.standard_t(freedom, len(rows)) if freedom else generator.standard_normal(len(rows))
        values[rows.index] = rows["expected"] * np.exp(se_log * noise)
    return design.assign(value=values)


def _compositions(
    design: pd.DataFrame, kind: str, truth: Result, generator: np.random.Generator
) -> pd.DataFrame:
    """Every bin of every sample, with its count."""
    if design.empty:
        return design
    fit = truth.tables[f"{kind}_fit"].sort_values([*_SAMPLE, "sex", "bin"], ignore_index=True)
    counts = np.zeros(len(fit))
    expected, stated, effective = fit[["expected", "input_sample_size", "sample_size"]].to_numpy().T
    for _, rows in sorted(fit.groupby(_SAMPLE).indices.items()):
        counts[rows] = draw_counts(expected[rows], stated[rows[0]], effective[rows[0]], generator)
    samples = design.drop_duplicates(_SAMPLE).drop(columns=["sex", kind, "frequency"])
    drawn = fit[[*_SAMPLE, "sex"]].assign(**{kind: fit["bin"], "frequency": counts})
    return samples.merge(drawn, on=_SAMPLE)[list(design)].astype(design.dtypes)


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


def _catch_taken(catch: pd.DataFrame, truth: Result) -> bool:
    both = catch.merge(truth.tables["fleets"], on=["year", "fleet"])
    taken = both["catch_t"].where(both["units"] == "t", both["catch_thousands"])
    return bool(np.allclose(taken, both["catch"], rtol=CATCH_TOLERANCE, atol=1e-3))
