"""Find the effects that have no finite estimate, because some rows never have a catch, or always do."""

import numpy as np

from stockpaper.errors import InputError
from stockpaper.fitting.cpue.design import combinations, title
from stockpaper.fitting.cpue.estimates import Estimates
from stockpaper.fitting.cpue.job import DELTAS
from stockpaper.fitting.cpue.sample import Sample
from stockpaper.inputs.findings import spans
from stockpaper.inputs.records.table import YEAR
from stockpaper.inputs.settings.cpue import Standardise

_ALLOW = "set `separation` to allow, which takes it as it stands"
_DRIFTING = 0.05


def check_years(sample: Sample) -> None:
    name, years = sample.records.name, sample.years
    if not sample.catch.any():
        raise InputError(f"{name} has no catch of {sample.catch_name} at all. Is it the right column?")
    if not isinstance(sample.model, Standardise):
        return
    if len(empty := np.setdiff1d(years, years[sample.catch > 0])):
        raise InputError(
            f"{name} has no catch of {sample.catch_name} in {spans(empty)}, so the index has no finite "
            "estimate "
            f'there. Leave that out with `keep`: "year not in {empty.tolist()}".'
        )
    if years.min() == years.max():
        raise InputError(f"{name} has rows to use in {years[0]} alone. An index needs two years or more.")


def check_levels(sample: Sample, family: str) -> None:
    """Before the fit: a level, or a cell of an interaction, that is all of one kind."""
    if sample.model.separation == "allow" or family == "lognormal":
        return
    some = sample.catch > 0
    binomial = sample.zero_terms if family in DELTAS and not some.all() else ()
    for term in dict.fromkeys([*sample.mean_terms, *binomial]):
        if not all(sample.variables[name].levels for name in term):
            continue
        cells, places = combinations(sample.frame, term)
        shares = np.bincount(places, some) / np.bincount(places)
        for never in (True, False) if term in binomial else (True,):
            if not len(odd := np.flatnonzero(shares == (0 if never else 1))):
                continue
            named = [sample.cell(term, cell) for cell in cells[odd[:3]]]
            listed = ", ".join(dict.fromkeys(named))
            listed += f" (of {len(odd):,} such)" * (len(odd) > len({*named}))
            rows = np.isin(places, odd)
            mend = "Merge it with another level, or leave it out with `keep`"
            if any(sample.variables[name].private for name in term):
                mend = "Take those rows out"
            cause = "never has a catch, so its effect"
            if not never:
                mend = "Use a family without a zero part, or give that part other terms after a |"
                cause = "has no zeros, so its effect on the chance of a catch"
            raise InputError(
                f"{sample.records.at(rows)}: separation, as {listed} {cause} has no finite estimate. {mend}; "
                f"or {_ALLOW}."
            )


def check_drift(sample: Sample, estimates: Estimates) -> list[str]:
    """After the fit: rows whose predictor would go on for ever. Returns warnings if they are accepted."""
    warnings = []
    for at, part in enumerate(estimates.parts):
        drift = part.matrix @ part.drift
        if not (rows := np.abs(drift) > _DRIFTING).any():
            continue
        terms = part.design.involved(part.drift, 0.02 * np.abs(part.drift).max())
        cause = f"by {' and '.join(map(title, terms))}" if terms else "at all"
        if at == 1 and estimates.family == "zinb" and not (rows & (drift > 0)).any():
            warnings.append(
                f"{rows.sum():,} of the {len(rows):,} rows need no extra zeros, so their chance of one is "
                "estimated as none. "
                f"{'A simpler zero part, after a |, may do' if terms else 'negative_binomial would do'}."
            )
        elif sample.model.separation == "allow":
            warnings.append(
                f"separation {cause}, in {rows.sum():,} of the rows: their catch is taken as impossible, or "
                "as sure, and the standard errors have no part for that."
            )
        else:
            mend = "Give the zero part fewer terms, after a |" if at else "Simplify the formula"
            year = " Is the catch of some year all zeros, or free of them?" * ((YEAR,) in terms)
            raise InputError(
                f"{sample.records.at(rows)}: separation. Whether these rows have a catch is told exactly "
                f"{cause}, so there is no finite estimate.{year} {mend}; or {_ALLOW}."
            )
    return [f"{sample.records.name}: {text}" for text in warnings]
