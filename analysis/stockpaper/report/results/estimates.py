"""Tables of estimated parameters and reference points."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import isnan

import pandas as pd

from stockpaper.diagnostics.output_notes import time_step
from stockpaper.fitting.result import Estimate
from stockpaper.inputs.settings.output import PROGRAMS
from stockpaper.inputs.settings.spatial import SPATIAL
from stockpaper.report.kit import sources, words
from stockpaper.report.kit.elements import Format, Table
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.terms import Units, f_ratio, subscripted
from stockpaper.report.kit.text import Text, escape


@dataclass(frozen=True)
class Variable:
    """A quantity of a `Result`, as a table shows it."""

    symbol: str
    units: Units | None = None

    @property
    def heading(self) -> str:
        return f"{self.symbol} ({escape(self.units.name)})" if self.units else self.symbol

    @property
    def scale(self) -> float:
        return self.units.scale if self.units else 1.0


def variables(paper: Paper, run: str) -> dict[str, Variable]:
    """The quantities that the 2014 assessment's Tables 1E and 2E list, in their order."""
    terms, quantities = paper.terms(run), paper.result(run).quantities
    now, then, first = paper.biomass_years, paper.fishing_years, paper.first_year
    stock = terms.units(quantities[terms.at_msy].estimate)
    msy = Variable("MSY", Units.readable(terms.catch_units, quantities["msy"].estimate))
    ratios = {
        "b_over_bmsy": Variable(terms.b_ratio(now)),
        "b_over_first": Variable(f"{terms.b(now)}/{terms.b(first)}"),
    }
    fishing = {
        "fmsy": Variable(subscripted("F", "MSY"), Units("per year")),
        "f": Variable(subscripted("F", then), Units("per year")),
        "f_over_fmsy": Variable(f_ratio(then)),
    }
    if "f_multiplier" in quantities:
        fishing |= {
            "fmsy": Variable("Catch/biomass at MSY", Units("per year")),
            "f": Variable(f"Catch/biomass in {then}", Units("per year")),
        }
    levels = [Variable(terms.b(when), stock) for when in ("MSY", first, now)]
    if paper.study.model_of(run) in PROGRAMS:
        shown = {
            "msy": msy,
            "ssb_virgin": Variable(terms.b(0), stock),
            **dict(zip(("ssb_msy", "ssb_first", "ssb"), levels, strict=True)),
            **ratios,
            "depletion": Variable(f"{terms.b(now)}/{terms.b(0)}"),
            **fishing,
        }
        if time_step(paper.result(run)):
            shown |= {key: Variable(fishing[key].symbol) for key in ("fmsy", "f")}
        return {key: item for key, item in shown.items() if not isnan(quantities[key].estimate)}
    if paper.study.model_of(run) in ("age_structured", SPATIAL):
        return {
            "msy": msy,
            **dict(zip(("ssb_msy", "ssb_first", "ssb"), levels, strict=True)),
            **ratios,
            **fishing,
        }
    return {
        "r": Variable("*r*", Units("per year")),
        "k": Variable("*K*", stock),
        "msy": msy,
        **dict(zip(("bmsy", "biomass_first", "biomass"), levels, strict=True)),
        **ratios,
        "depletion": Variable(f"{terms.b(now)}/*K*"),
        **fishing,
    }


def _statistics(bayesian: bool) -> dict[str, Callable[[Estimate, float], float]]:
    columns: dict[str, Callable[[Estimate, float], float]] = {
        "Mean": lambda value, scale: value.mean / scale,
        "SD": lambda value, scale: value.sd / scale,
        "CV": lambda value, scale: value.sd / value.mean if value.mean else float("nan"),
        "5th percentile": lambda value, scale: value.lower / scale,
        "Median": lambda value, scale: value.estimate / scale,
        "95th percentile": lambda value, scale: value.upper / scale,
    }
    return {name: column for name, column in columns.items() if bayesian or name != "Median"}


def _summary(paper: Paper, run: str) -> pd.DataFrame:
    result = paper.result(run)
    columns = _statistics(bool(result.draws))
    return pd.DataFrame(
        {"Variable": variable.heading}
        | {name: column(result.quantities[key], variable.scale) for name, column in columns.items()}
        for key, variable in variables(paper, run).items()
        if key in result.quantities
    )


def _formats(frame: pd.DataFrame) -> dict[str, Format]:
    numbers = {name: words.fixed if name == "CV" else words.number for name in frame.select_dtypes("number")}
    return {"Variable": Text, **numbers}


def table(paper: Paper, run: str, label: str) -> Table:
    """One run's estimates, with their uncertainty."""
    frame = _summary(paper, run)
    if paper.study.model_of(run) in PROGRAMS:
        frame = frame.rename(columns={"Mean": "Estimate"}).dropna(axis=1, how="all")
        errors = (
            " The standard deviation (SD) and the coefficient of variation (CV) come from its Hessian, "
            "and the "
            "percentiles are lognormal."
            + " A dash is an error that its output does not give."
            * bool(frame.isna().to_numpy().any())
        )
        caption = (
            f"Estimates for {paper.stock}, from the report of {sources.program(paper)}."
            f"{sources.if_errors(paper, run, errors)} SSB is {paper.terms(run).stock}."
        )
        return paper.table(label, caption, frame, formats=_formats(frame))
    how = (
        "the posterior's mean, standard deviation (SD), coefficient of variation (CV) and percentiles."
        if paper.result(run).draws
        else (
            "the mean is the maximum-likelihood estimate, and the standard deviation (SD), coefficient of "
            "variation (CV) and percentiles come from the delta method, with lognormal limits. "
            f"SSB is {paper.terms(run).stock}."
        )
    )
    caption = f"Estimates of the {escape(paper.title(run))} for {paper.stock}: {how}"
    return paper.table(label, caption, frame, formats=_formats(frame))


def stacked(paper: Paper, runs: Sequence[str], label: str, about: str) -> Table:
    """The same table for each of several runs, one under another."""
    frame = pd.concat(
        [_summary(paper, run).assign(Run=run) for run in paper.converged(runs)], ignore_index=True
    )
    caption = f"Posterior summaries of {about}.{paper.left_out(runs)}{paper.other_years(runs)}"
    return paper.table(label, caption, frame, formats=_formats(frame), group="Run")


def side_by_side(paper: Paper, runs: Sequence[str], label: str, about: str) -> Table:
    """The central estimates of several runs of one model, with a column for each."""
    results = paper.converged(runs)
    shown = variables(paper, next(iter(results)))
    frame = pd.DataFrame({"Variable": [item.heading for item in shown.values()]})
    for run, result in results.items():
        frame[run] = [result.quantities[key].estimate / item.scale for key, item in shown.items()]
    note = ""
    if not all(fit.draws for fit in results.values()):
        values = (
            f"{words.fixed(fit.objective or 0.0)} in {escape(run)}"
            for run, fit in results.items()
            if not fit.draws
        )
        note = f"The objective is {words.listing(values)}. For the same data and weights, lower is better."
    centres = dict.fromkeys(paper.terms(run).centre for run in results)
    caption = f"The {words.listing(centres, 'or')} of each quantity in {about}."
    caption += paper.left_out(runs) + paper.other_years(runs)
    return paper.table(label, caption, frame, formats=_formats(frame), note=note)
