"""The yearly index: a model's mean prediction over one grid, scaled to a mean of 1."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stockpaper.errors import InputError
from stockpaper.fitting.cpue.design import title
from stockpaper.fitting.cpue.estimates import Estimates
from stockpaper.fitting.cpue.grid import Cells, Grid
from stockpaper.fitting.cpue.sample import Sample
from stockpaper.inputs.findings import spans
from stockpaper.inputs.records.table import YEAR


class _Averages:
    def __init__(self, estimates: Estimates, grid: Grid) -> None:
        self.estimates, self.grid = estimates, grid
        by_year = Cells({YEAR: grid.years}, np.ones(len(grid.years))).crossed(grid.yearly)
        self.matrices = [
            [
                part.design.matrix(grid.frame(cells), len(cells.weights)).tocsr()
                for cells in (by_year, grid.others, Cells({}, np.ones(1)))
            ]
            for part in estimates.parts
        ]

    def at(self, coefficients: Sequence[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        """Each year's catch rate, and the gradient of its logarithm as (year, kept coefficient)."""
        grid, count = self.grid, len(self.grid.yearly.weights)
        weights = np.outer(grid.yearly.weights, grid.others.weights)
        weights /= weights.sum()
        effects = [
            (yearly @ own, others @ own - base @ own)
            for (yearly, others, base), own in zip(self.matrices, coefficients, strict=True)
        ]
        rates, gradients = [], []
        for rows in (slice(at * count, (at + 1) * count) for at in range(len(grid.years))):
            rate, slopes = self.estimates.rate([yearly[rows, None] + others for yearly, others in effects])
            rates.append((weights * rate).sum())
            gradient = []
            for slope, (yearly, others, base), part in zip(
                slopes, self.matrices, self.estimates.parts, strict=True
            ):
                share = weights * slope / rates[-1]
                whole = share.sum(axis=1) @ yearly[rows] + share.sum(axis=0) @ others
                gradient.append((whole - share.sum() * base.toarray()[0])[part.kept])
            gradients.append(np.concatenate(gradient))
        return np.array(rates), np.array(gradients)


def yearly_index(sample: Sample, estimates: Estimates, grid: Grid) -> pd.DataFrame:
    """`year`, `index`, `se_log`; and `rate`, the catch of one unit of effort, with its own `se_log_rate`."""
    averages = _Averages(estimates, grid)
    coefficients = [part.coefficients for part in estimates.parts]
    rates, gradients = averages.at(coefficients)
    index = rates / rates.mean()
    years = np.array(sample.variables[YEAR].levels, int)[grid.years]
    for at, part in enumerate(estimates.parts):
        if part.null.size:  # the index must not depend on what the records cannot show
            moved, _ = averages.at(
                [*coefficients[:at], part.coefficients + part.unseen, *coefficients[at + 1 :]]
            )
            if np.ptp(shifts := np.log(moved / rates)) > 1e-5:
                raise _confounded(sample, estimates, at, years[np.abs(shifts - np.median(shifts)) > 1e-6])
    scaled = gradients - index @ gradients / len(index)
    level = np.exp(np.mean(estimates.log_habitat))
    columns = {
        "index": index,
        "se_log": np.sqrt(estimates.delta_variance(scaled)),
        "rate": rates * level,
        "se_log_rate": np.sqrt(estimates.delta_variance(gradients)),
    }
    return pd.DataFrame({YEAR: years, **columns})


def _confounded(sample: Sample, estimates: Estimates, at: int, years: np.ndarray) -> InputError:
    part = estimates.parts[at]
    groups = [part.design.involved(direction) for direction in part.null.T]
    with_year = [terms for terms in groups if any(YEAR in term for term in terms)]
    terms = list(dict.fromkeys(term for terms in with_year or groups for term in terms if term != (YEAR,)))
    among = " among the rows with a catch" * (at == 0 and estimates.family.startswith("delta"))
    start = (
        f"{sample.records.name}: {' and '.join(map(title, terms))} {'are' if terms[1:] else 'is'} confounded"
    )
    if not with_year:
        return InputError(f"{start}{among}, so the index is not determined. Take one out of the formula.")
    example = ""
    for name in (name for term in terms for name in part.design.factors(term) if name != YEAR):
        codes = sample.frame[name]
        spells = pd.Series(sample.years).groupby(codes).unique()
        alone = [code for code, own in spells.items() if (codes[np.isin(sample.years, own)] == code).all()]
        if alone:
            code = min(alone, key=lambda code: len(spells[code]))
            level = sample.variables[name].level(code)
            example = f" In {spans(spells[code])} there is only {level}, and no other year has it."
            break
    return InputError(
        f"{start} with the year{among}, so its effect cannot be told from a change in abundance."
        f"{example or f' That affects {spans(years)}.'} Take it out of the formula, merge levels, or make an "
        "index of each part with `keep`."
    )
