"""Reasons to doubt a run that is read from another program's report."""

from collections.abc import Iterator

import numpy as np

from stockpaper.diagnostics.caution import Caution
from stockpaper.diagnostics.output_notes import facts
from stockpaper.fitting.result import Result
from stockpaper.inputs.settings.output import OUTPUT, PLOT

LARGE_GRADIENT = 0.001
"""Of another program's search, which often stops a little above its own limit of 0.0001."""
_CRASH = 0.01
_NO_IMPACT = 1e-4
_EXTINCT = 0.01
_BELOW_PEAK = 0.98


def report_cautions(result: Result) -> Iterator[Caution]:
    """None for a fit of our own."""
    if result.model == OUTPUT:
        yield from (*_of_the_search(result), *_of_the_stock(result), *_of_the_reference_points(result))
    elif result.model == PLOT and (gradient := result.diagnostics.get("max_gradient", 0)) > LARGE_GRADIENT:
        yield Caution(
            "the search may not have converged",
            f"Its final gradient is {gradient:.3g}, where {LARGE_GRADIENT:g} is the usual limit.",
            "Run it again from these estimates.",
        )


def is_doubtful(result: Result) -> bool:
    """Whether its search was not made, or ended with a large gradient."""
    return not result.diagnostics.get("max_gradient", 1) <= LARGE_GRADIENT


def _of_the_search(result: Result) -> Iterator[Caution]:
    found = result.diagnostics
    if not found["searched"] and found.get("hessian_positive") and result.parameters:
        yield Caution(
            "the report does not show that the best fit was searched for",
            "Its final gradient is exactly 0, which is written when there is no search, and also after the "
            "option -hess_step.",
            "If that option was used, set `ss3_output.hess_step: true` in the imported assessment.yml.",
        )
    elif not found["searched"]:
        yield Caution(
            "no search was made for the best fit",
            "Its report has a final gradient of exactly 0, or no estimated parameter, so nothing shows that "
            "the parameters are at an optimum.",
            "Run Stock Synthesis with its search and its Hessian.",
        )
    elif is_doubtful(result):
        yield Caution(
            "Stock Synthesis's search may not have converged",
            f"Its final gradient is {found['max_gradient']:.3g}, where 0.0001 is the usual limit.",
            "Run it again from these estimates. `ss3_output.max_gradient` leaves such runs out.",
        )
    if found.get("hessian_positive") == 0:
        claim = "the estimates may not be at an optimum"
        yield Caution(
            claim, "The Hessian is not positive definite.", "Fix the parameters that the data do not inform."
        )


def _of_the_stock(result: Result) -> Iterator[Caution]:
    found, last = result.diagnostics, int(result.series["catch"].index[-1])
    if (crash := result.likelihood.get("crash_penalty", 0)) > _CRASH:
        yield Caution(
            "the stock is too small to give some of its catch",
            f"The objective holds a crash penalty of {crash:.3g}.",
            "See warning.sso.",
        )
    if (most := (result.series["catch"] / result.series["biomass"])["estimate"].max()) < _NO_IMPACT:
        yield Caution(
            "the stock is so large that the catch has no effect on it, so its size and MSY mean nothing",
            f"In no year is the catch more than {most:.2g} of the biomass.",
            "Run Stock Synthesis again from a smaller R0.",
            uninformed=True,
        )
    if found["last_fitted_year"] < last:
        yield Caution(
            "the run is a retrospective one, and its status is a projection",
            f"It fits no observation after {found['last_fitted_year']:.0f}, although its catch goes on "
            f"to {last}.",
            "Take the status from the run with all the data.",
        )


def _of_the_reference_points(result: Result) -> Iterator[Caution]:
    share, curve = result.quantities["depletion_msy"].estimate, result.tables.get("yield_curve")
    claim, mend = "the reference points, and through them the status, are poorly defined", "See warning.sso."
    sought = "fmsy_proxy" not in result.diagnostics and "retained" not in facts(result)["msy_basis"]
    if share < _EXTINCT or share > 1 - _EXTINCT:
        yield Caution(claim, f"The stock at MSY is {share:.3g} of its unfished level.", mend)
    elif curve is not None and sought:
        reached = np.interp(share, curve["depletion"], curve["yield"]) / curve["yield"].max()
        if reached < _BELOW_PEAK:
            yield Caution(
                claim, f"Its Fmsy gives only {reached:.0%} of the peak of its own yield curve.", mend
            )
