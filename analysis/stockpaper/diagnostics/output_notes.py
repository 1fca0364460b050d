"""What a run that was read from another program's report lacks, in plain sentences."""

from collections.abc import Iterator
from math import isnan

from stockpaper.fitting.kinds import kind_of
from stockpaper.fitting.result import Result, status_ratios
from stockpaper.inputs.settings.output import PLOT

_SAMPLES = {"length": "length_fit", "age": "age_fit", "size_frequency": "size_fit"}


def facts(result: Result) -> dict[str, str]:
    """What the report says of itself; nothing for a fit of our own."""
    table = result.tables.get("source")
    return {} if table is None else dict(zip(table["name"], table["value"], strict=True))


def source(result: Result) -> str:
    """The program and its version."""
    return f"{kind_of(result.model).program} {facts(result).get('version', '')}".strip()


def time_step(result: Result) -> str:
    """A sentence if the model's years may not be years."""
    if not facts(result):
        return ""
    years, months = result.series["catch"].index, 12 * result.diagnostics["year_length"]
    if abs(months - 12) > 0.1:
        return (
            f"Each “year” of the model, from {years[0]} to {years[-1]}, is a step of {months:.3g} months. "
            "Every catch, MSY included, is that of one such step."
        )
    return (
        f"The model's “years” are numbered from {years[0]} to {years[-1]}, and may be shorter steps, such as "
        "quarters. Every catch, MSY included, is that of one such step."
    ) * bool(years[-1] < 1800)


def uncertainty(result: Result) -> str:
    """A sentence if the run has no intervals, or only rough ones."""
    found = result.diagnostics
    if not facts(result):
        return ""
    if result.model == PLOT:
        return "A plot file has no standard errors, so there are no intervals and no probabilities."
    if not found.get("hessian_positive"):
        cause = (
            "The run's Hessian is not positive definite"
            if "hessian_positive" in found
            else "The run has no Hessian"
        )
        return f"{cause}, so no estimate has an interval, and no probability can be given."
    ratios = (result.quantities[name] for name in status_ratios(result.quantities))
    if any(isnan(ratio.sd) and not isnan(ratio.estimate) for ratio in ratios):
        return (
            "The report lacks the standard errors that the status needs, such as those of its years, which "
            "starter.ss must ask for. Without them there is no interval or probability."
        )
    lack = "The run's output lacks the correlations of covar.sso, so"
    if found["status_errors_bounded"]:
        return (
            f"{lack} the intervals of the status are the widest that its standard errors allow, and the "
            "probabilities may lie too near 50%."
        )
    if found["errors_bounded"]:
        return (
            f"{lack} some intervals, though not those of the status, are the widest that its standard errors "
            "allow."
        )
    return ""


def no_status(result: Result) -> str:
    """A sentence if either of the ratios to MSY is missing."""
    if not facts(result):
        return ""
    if isnan(result.quantities["ssb_msy"].estimate):
        if result.model == PLOT:
            return "The report has no MSY or other reference points, as the run made no analysis of yield."
        return (
            "The report has no MSY or other reference points: either forecast.ss did not ask for them, or "
            "they are not above zero, as when the stock dies out at the F that stands for Fmsy."
        )
    if isnan(result.quantities["f_over_fmsy"].estimate):
        return (
            "The report does not give the fishing mortality of the status years, which starter.ss must "
            "ask for."
        )
    return ""


def no_compositions(result: Result) -> str:
    """A sentence if the run is fitted to compositions, but the output does not show how well."""
    lost = [
        name for name, table in _SAMPLES.items() if result.likelihood.get(name) and table not in result.tables
    ]
    full = "fleets" in result.tables
    return "The fits to the compositions are not shown, as they need the run's CompReport.sso." * bool(
        lost and full and facts(result)
    )


def no_indices(result: Result) -> str:
    lacking = bool(facts(result).get("lacks_indices"))
    if result.model == PLOT:
        return "The fits to the indices, the samples of size and any tags are not shown."
    return "The model is fitted to indices of abundance, but its report is too brief to list them." * lacking


def no_basis(result: Result) -> str:
    """A sentence if Fmsy might be a proxy, for all that the output says."""
    known = facts(result).get("msy_basis", "ours") or "fmsy_proxy" in result.diagnostics
    unsaid = not known and not isnan(result.quantities["msy"].estimate)
    return (
        "The report is too brief to say whether its MSY is that of a proxy, and forecast.ss is not there."
        * unsaid
    )


def periods(result: Result) -> str:
    """A sentence if a spatial model's year has several periods, for each of which MULTIFAN-CL prints MSY."""
    count = int(result.diagnostics.get("periods", 1))
    return (
        f"The model has {count} periods a year. MSY, catch, recruitment and F are here those of a whole "
        f"year, where MULTIFAN-CL prints one period's, and biomass is the mean of the year's {count}."
    ) * (count > 1)


def harvest_basis(result: Result) -> str:
    """A sentence if a plot file's multiplier of F is not that of the status years."""
    return (
        "The report's multiplier of F is not known to be that of the status years, so F/Fmsy is their catch "
        "over biomass, relative to that at MSY."
    ) * bool(result.diagnostics.get("f_is_harvest") and not isnan(result.quantities["msy"].estimate))


def notes(result: Result) -> Iterator[str]:
    """All that the analyst should know of a report's run, beside its cautions."""
    if result.converged:
        yield from filter(
            None,
            (
                note(result)
                for note in (
                    time_step,
                    periods,
                    harvest_basis,
                    no_status,
                    no_basis,
                    uncertainty,
                    no_indices,
                    no_compositions,
                )
            ),
        )
