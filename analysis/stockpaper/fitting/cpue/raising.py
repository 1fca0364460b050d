"""A fleet's catch, from observed catch rates and the effort that nobody observed."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import sparse

from stockpaper.errors import InputError
from stockpaper.fitting.cpue import screening, slips
from stockpaper.fitting.cpue.design import title
from stockpaper.fitting.cpue.estimates import Estimates
from stockpaper.fitting.cpue.job import CpueJob
from stockpaper.fitting.cpue.sample import Sample, slot
from stockpaper.fitting.cpue.screening import CATCH, EFFORT, Sieve
from stockpaper.inputs.findings import Findings, spans
from stockpaper.inputs.records.table import YEAR, Records
from stockpaper.inputs.settings.cpue import Raising

_UNDERCOUNT = "so its catch cannot be predicted, and the total would be too low"


def unobserved_effort(job: CpueJob, sample: Sample, model: Raising, findings: Findings) -> Sieve:
    """The rows whose catch is to be predicted."""
    if model.to is None:
        name, rest = model.effort, ~np.isin(sample.unfiltered.records.places, sample.known.records.places)
        sieve = sample.unfiltered.part(rest)
    else:
        name = model.to.effort or model.effort
        wanted = [name, *(column for each in sample.variables.values() for column in each.expression.columns)]
        sieve = Sieve.of(Records.read(job.paths[1], model.to, model, wanted, findings).like(sample.records))
        sieve.until(job.until)
        sieve.keep(model.to.keep)
        sieve.arrays[EFFORT] = screening.amounts(sieve.records, name)
        screening.check_effort(sieve.records, sieve[EFFORT], name, zero=True)
        sieve.drop(sieve[EFFORT] == 0, "No effort")
        slips.drop_totals(sieve)
        for label, each in sample.variables.items():
            found = each.on(sieve.records)
            is_code = each.levels and not isinstance(found, pd.Categorical)
            sieve.arrays[slot(label)] = sieve.records.levels(label) if is_code else found
        slips.warn_of_rows(sieve, name)
        slips.check_effort_file(sample.sieve, sieve, model)
    for what, own in {YEAR: YEAR, name: EFFORT, **{label: slot(label) for label in sample.variables}}.items():
        if (wrong := pd.isna(sieve.arrays[own])).any():
            raise InputError(
                f"{sieve.records.at(wrong)}: there is no value of {what}, {_UNDERCOUNT}. Fill it in, or "
                "leave such rows out with `keep`."
            )
    return sieve


def _matrices(sample: Sample, estimates: Estimates, effort: Sieve) -> list[sparse.csr_array]:
    frame = {}
    for label, each in sample.variables.items():
        values = effort.arrays[slot(label)]
        if each.levels is None and isinstance(values, pd.Categorical):
            raise InputError(f"{effort.records.name}: {label} holds names here, and numbers in the records.")
        frame[label] = each.coded(values)
        if each.levels and (wrong := frame[label] < 0).any():
            unseen = list(dict.fromkeys(values[wrong]))
            named = (
                spans(map(int, unseen)) if label == YEAR else "" if each.private else ", ".join(unseen[:8])
            )
            mend = (
                "Write ns(year, 4) for a smooth trend"
                if label == YEAR
                else "Merge levels, or take the term out"
            )
            raise InputError(
                f"{effort.records.at(wrong)}: no observed row has the {label} {named or 'of this one'}, "
                f"{_UNDERCOUNT}. {mend}; or leave such rows out with `keep`."
            )
    return [part.design.matrix(frame, len(effort.records)).tocsr() for part in estimates.parts]


def _check_reach(
    sample: Sample,
    estimates: Estimates,
    effort: Sieve,
    matrices: Sequence[sparse.csr_array],
    predictors: list[np.ndarray],
) -> None:
    matters = estimates.chance(predictors)
    for matrix, part in zip(matrices, estimates.parts, strict=True):
        if (wrong := np.abs(matrix @ part.unseen) * matters > 1e-5).any():
            row = np.abs(matrix[[wrong.argmax()]] @ part.null)[0]
            terms = " and ".join(map(title, part.design.involved(part.null[:, row.argmax()])))
            raise InputError(
                f"{effort.records.at(wrong)}: no observed row has this combination in {terms}, "
                f"{_UNDERCOUNT}. Take the interaction out, or merge levels."
            )
    for label, each in sample.variables.items():
        if not each.levels:
            seen, values = sample.frame[label], effort[slot(label)]
            margin = 0.05 * np.ptp(seen)
            beyond = (values < seen.min() - margin) | (values > seen.max() + margin)
            if beyond.any():
                share = effort[EFFORT][beyond].sum() / effort[EFFORT].sum()
                effort.records.warn(
                    f"{100 * share:.3g}% of the effort, from row {effort.records.rows[beyond.argmax()]} on, "
                    f"lies beyond the observed range of {label}, so its catch rate is an extrapolation."
                )


def raised_catch(
    sample: Sample, estimates: Estimates, effort: Sieve, model: Raising
) -> dict[str, pd.DataFrame]:
    """`catch` by year, and `catch_by_month` where the rows tell when they fished.

    A year's variance is that of the coefficients, by the delta method, plus that of the predicted rows' own
    catches about their means.
    """
    counted = model.to is None or model.add_observed
    known = sample.known.part(np.full(len(sample.known.records), counted))
    years = np.union1d(effort[YEAR], known[YEAR]).astype(int)

    def by_year(sieve: Sieve) -> sparse.csr_array:
        places = np.searchsorted(years, sieve[YEAR]), np.arange(len(sieve.records))
        return sparse.csr_array((np.ones(len(sieve.records)), places), (len(years), len(sieve.records)))

    predicted, variance = np.zeros(0), np.zeros(len(years))
    if len(effort.records):
        matrices = _matrices(sample, estimates, effort)
        predictors = [
            matrix @ part.coefficients for matrix, part in zip(matrices, estimates.parts, strict=True)
        ]
        _check_reach(sample, estimates, effort, matrices, predictors)
        rate, slopes = estimates.rate(predictors)
        predicted, summing = rate * effort[EFFORT], by_year(effort)
        gradient = np.hstack(
            [
                ((summing * (slope * effort[EFFORT])) @ matrix).toarray()[:, part.kept]
                for slope, matrix, part in zip(slopes, matrices, estimates.parts, strict=True)
            ]
        )
        variance = estimates.delta_variance(gradient)
        # A row with far more effort than any that was fitted is a sum of many such rows.
        many = np.where(effort[EFFORT] > 2 * sample.effort.max(), effort[EFFORT] / sample.effort.mean(), 1)
        variance += summing @ (many * estimates.variance(predictors, effort[EFFORT] / many))
    table = pd.DataFrame(
        {
            YEAR: years,
            "observed_effort": by_year(known) @ np.nan_to_num(known[EFFORT]),
            "observed": by_year(known) @ known[CATCH],
            "effort": by_year(effort) @ effort[EFFORT],
            "predicted": by_year(effort) @ predicted,
        }
    )
    total = table["observed"] + table["predicted"]
    total = total.where(total > 1e-7 * total.max(), 0)  # a year that is separated has no catch
    spread = np.sqrt(np.log1p(variance / total.where(total > 0) ** 2))
    tables = {"catch": table.assign(catch=total, sd=np.sqrt(variance), se_log=spread)}
    months = [
        _months(sieve, catch) for sieve, catch in ((known, known[CATCH]), (effort, predicted)) if len(catch)
    ]
    if all(each is not None for each in months):
        tables["catch_by_month"] = pd.concat(months).groupby([YEAR, "month", "months"], as_index=False).sum()
    return tables


def _months(sieve: Sieve, catch: np.ndarray) -> pd.DataFrame | None:
    """`month` is the first of the `months` in which a row fished."""
    for name, length in (("month", 1), ("quarter", 3)):
        try:
            first = length * (np.floor(sieve.records.numbers(name)) - 1) + 1
        except InputError:
            continue
        if np.isfinite(first).all():
            return pd.DataFrame(
                {YEAR: sieve[YEAR].astype(int), "month": first, "months": length, "catch": catch}
            )
    return None
