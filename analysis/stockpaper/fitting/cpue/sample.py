"""The records as a model sees them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from stockpaper.errors import InputError
from stockpaper.fitting.cpue import habitat, screening, slips
from stockpaper.fitting.cpue.design import Frame
from stockpaper.fitting.cpue.job import DELTAS, CpueJob
from stockpaper.fitting.cpue.screening import CATCH, EFFORT, Sieve, amounts
from stockpaper.fitting.cpue.variables import Variable, name_variables, warn_of_codes
from stockpaper.inputs.findings import Findings
from stockpaper.inputs.records.expressions import Expression
from stockpaper.inputs.records.formula import Formula, Term, parse_formula
from stockpaper.inputs.records.table import YEAR, Records
from stockpaper.inputs.settings.cpue import CpueModel, Raising, Standardise

_RATE, _OBSERVED = "(rate)", "(observed)"
_EMPTY = {"unknown": np.nan, "zero": 0.0}


@dataclass(frozen=True, eq=False)
class Sample:
    model: CpueModel
    sieve: Sieve
    variables: dict[str, Variable]
    frame: Frame
    mean_terms: Sequence[Term]
    zero_terms: Sequence[Term]
    catch_name: str
    unfiltered: Sieve
    """The rows before the reporting-rate filter, and before any went for a missing variable or catch."""
    known: Sieve
    """The rows whose catch is trusted, among them those that lack a variable and are not fitted."""
    water: habitat.Water | None = None

    @property
    def records(self) -> Records:
        return self.sieve.records

    @property
    def catch(self) -> np.ndarray:
        return self.sieve[CATCH]

    @property
    def effort(self) -> np.ndarray:
        return self.sieve[EFFORT]

    @property
    def years(self) -> np.ndarray:
        return self.sieve[YEAR].astype(int)

    @property
    def terms(self) -> list[Term]:
        """Of both parts, in the formula's order, but with the year's own first."""
        return sorted(dict.fromkeys([*self.mean_terms, *self.zero_terms]), key=lambda term: term != (YEAR,))

    def cell(self, names: Sequence[str], codes: np.ndarray) -> str:
        """A combination of levels, in words."""
        return " with ".join(
            self.variables[name].level(code) for name, code in zip(names, codes, strict=True)
        )

    def with_terms(self, terms: Sequence[Term], keep_water: bool) -> "Sample":
        mean, zero = ([term for term in part if term in terms] for part in (self.mean_terms, self.zero_terms))
        return replace(self, mean_terms=mean, zero_terms=zero, water=self.water if keep_water else None)


def slot(label: str) -> str:
    """Where a `Sieve` keeps a variable. It has the year as a number too."""
    return f"[{label}]"


def gather(job: CpueJob, findings: Findings) -> Sample:
    model, formula = job.model, parse_formula(job.model.formula)
    records = Records.read(job.paths[0], model.records, model, [*formula.columns, model.effort], findings)
    variables, mean, zero = _terms(formula, records, model)
    sieve = Sieve.of(records)
    sieve.until(job.until)
    own_fleet = isinstance(model, Raising) and not model.to
    _mark(sieve, model, formula)
    sieve.keep(model.keep)
    sieve.arrays[EFFORT] = amounts(sieve.records, model.effort)
    screening.check_effort(sieve.records, sieve[EFFORT], model.effort)
    _check_offset(formula, sieve)
    sieve.arrays[CATCH] = formula.catch.numbers(replace(sieve.records, empty=_EMPTY[model.empty_catch]))
    slips.drop_totals(sieve)
    screening.check_catch(sieve.records, sieve[CATCH], formula.catch.text)
    if not own_fleet:  # where a row's catch is to be predicted, it cannot be done without these
        sieve.drop(np.isnan(sieve[YEAR]), "No year")
        sieve.drop(np.isnan(sieve[EFFORT]), f"No value of {model.effort}")
    sieve.arrays |= {slot(label): each.on(sieve.records) for label, each in variables.items()}
    unfiltered = sieve.copy()
    if isinstance(model, Raising) and model.observed:
        sieve.drop(sieve[_OBSERVED] == 0, f"Not observed: does not meet {model.observed}", listed=True)
    sieve.drop(np.isnan(sieve[CATCH]), f"No value of {formula.catch.text}")
    if rule := model.reporting_rate:
        sieve.drop(np.isnan(sieve[_RATE]), f"No {' or '.join(rule.by)}")
        sieve.drop(~screening.is_reliable(sieve[_RATE], rule), screening.unreliable_reason(rule), listed=True)
    sieve.drop(np.isnan(sieve[YEAR]), "No year")
    known = sieve.copy()
    sieve.drop(np.isnan(sieve[EFFORT]), f"No value of {model.effort}")
    for label in variables:
        sieve.drop(pd.isna(sieve.arrays[slot(label)]), f"No value of {label}")
    water = habitat.gather(sieve, model.habitat) if isinstance(model, Standardise) and model.habitat else None
    _warn_of_slips(sieve, model, formula, variables)
    for label, each in variables.items():
        warn_of_codes(each, sieve.arrays[slot(label)], records)
        alone = all(term == (label,) for term in (*mean, *zero) if label in term)
        variables[label] = each.learn(sieve.arrays[slot(label)], centred=alone)
    frame = {label: each.coded(sieve.arrays[slot(label)]) for label, each in variables.items()}
    return Sample(model, sieve, variables, frame, mean, zero, formula.catch.text, unfiltered, known, water)


def _warn_of_slips(sieve: Sieve, model: CpueModel, formula: Formula, variables: dict[str, Variable]) -> None:
    records = sieve.records
    slips.warn_of_rows(sieve, model.effort)
    slips.warn_of_gaps(sieve, formula.catch.text, expected=isinstance(model, Raising))
    numbers = {formula.catch.text: sieve[CATCH], model.effort: sieve[EFFORT]}
    for label, each in variables.items():
        for name in each.expression.columns if isinstance(sieve.arrays[slot(label)], np.ndarray) else ():
            numbers |= {name: found} if isinstance(found := records.values(name), np.ndarray) else {}
    for name, values in numbers.items():
        slips.warn_of_codes_for_missing(records, name, values)
    if isinstance(model, Raising):
        slips.check_catch_units(records, formula.catch.text, model)


def _terms(
    formula: Formula, records: Records, model: CpueModel
) -> tuple[dict[str, Variable], list[Term], list[Term]]:
    variables, (mean, zero) = name_variables(formula, records)
    assert mean is not None
    catches = {*map(records.meaning, formula.catch.columns)}
    for label, each in variables.items():
        if {*map(records.meaning, each.expression.columns)} <= catches:
            raise InputError(
                f"The formula has {label} after the ~, which has no column but the catch. Remove it."
            )
    if isinstance(model, Standardise):
        for label, each in variables.items():
            if label != YEAR and YEAR in map(records.meaning, each.expression.columns):
                raise InputError(
                    f"The formula has {label}, but an index needs the year as a factor. Write year."
                )
        if not any(YEAR in term for term in mean):
            records.warn("the formula lacks the year, which an index needs, so it was added.")
            variables[YEAR], mean = Variable(YEAR, Expression.parse(YEAR)), [(YEAR,), *mean]
    if zero is not None and not {model.family, *model.compare} & {"zinb", *DELTAS}:
        records.warn(f"the {model.family} family has no zero part, so the terms after the | are not used.")
        zero = []
        variables = {label: each for label, each in variables.items() if any(label in term for term in mean)}
    return variables, mean, mean if zero is None else zero


def _mark(sieve: Sieve, model: CpueModel, formula: Formula) -> None:
    """A reporting rate is that of all a trip's observed sets, whichever of them are kept."""
    observed = np.ones(len(sieve.records), bool)
    if isinstance(model, Raising) and model.observed:
        observed = Expression.parse(model.observed).holds(sieve.records)
        sieve.arrays[_OBSERVED] = observed
    if model.reporting_rate:
        records, rates = sieve.records.take(observed), np.full(len(observed), np.nan)
        rates[observed] = screening.reporting_rates(
            records, model.reporting_rate, formula.catch.numbers(records)
        )
        sieve.arrays[_RATE] = rates


def _check_offset(formula: Formula, sieve: Sieve) -> None:
    """An R user writes the offset out. It is there already."""
    if offset := formula.offset:
        (inner,) = offset.arguments(offset.node, "x")  # type: ignore[arg-type]
        gap = offset.part(inner).numbers(sieve.records) - np.log(sieve[EFFORT])
        if not np.nanmax(gap) - np.nanmin(gap) < 1e-4:
            raise InputError(f"The formula's {offset.text} is not the logarithm of the effort. Leave it out.")
