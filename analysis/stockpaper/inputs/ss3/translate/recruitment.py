"""The stock–recruit curve, the deviations and their bias adjustment."""

from stockpaper.forms.recruitment import BY_CODE, FORMS
from stockpaper.inputs.ss3.model import Model
from stockpaper.inputs.ss3.recruitment import LOW_FECUNDITY, Deviations
from stockpaper.inputs.ss3.translate.parameters import MAX_PHASE, Tree, Writer, unless

_BASES = {1: "curve", 2: "r0", 4: "mean"}


def recruitment(writer: Writer) -> Tree:
    found = writer.model.recruitment
    form = BY_CODE.get(found.curve, "beverton_holt")  # any other has been refused
    tree = {
        "form": form,
        "ln_r0": writer.parameter(found.ln_r0),
        **writer.named(tuple(FORMS[form].parameters), found.shape),
        "sigma_r": writer.parameter(found.sigma),
        **unless(0, initial_offset=writer.parameter(found.initial_offset) if found.initial_offset else 0),
        **unless(None, regime=writer.parameter(found.regime) if found.regime else None),
        **unless(False, steepness_in_equilibrium=found.steepness_in_equilibrium is not None),
    }
    if found.deviations and found.deviations.main:
        tree["deviations"] = _deviations(writer, found.deviations)
        if found.autocorrelation:
            tree["autocorrelation"] = writer.parameter(found.autocorrelation)
            tree["deviations"] |= unless(
                False, then_zero=writer.model.forecast.late_deviations and writer.model.late_phase < 0
            )
    elif found.has_penalty and ("initial_offset" in tree or "regime" in tree):
        tree["deviations"] = {"estimate": False}
    changing = [line for line in (found.ln_r0, *found.shape) if line.changes]
    if changing and (writer.model.biology.changes or writer.model.biology.places.weights_at_age):
        writer.folder.lacks(
            changing[0].place, "a stock-recruit curve and a biology that both change through time"
        )
    return tree | unless({}, late_base=_late_base(writer))


def note_equilibrium_rule(model: Model) -> None:
    found = model.recruitment
    if found.place and found.curve == LOW_FECUNDITY and not found.shape[1].is_fixed_at(1):
        model.folder.note(
            found.place,
            "reference points come from the low-fecundity curve's exact equilibrium, as in Stock Synthesis "
            "since 3.30.24.2. Earlier versions give another MSY and Fmsy; for theirs, pass "
            "`--low-fecundity-rule before_2026` to `fit` or `import`.",
        )


def _late_base(writer: Writer) -> Tree:
    """The low-fecundity curve takes no notice of the forecast's base recruitment."""
    found, forecast = writer.model.recruitment, writer.model.forecast
    changes = forecast.recruitment and (forecast.recruitment, forecast.recruitment_multiplier) != (1, 1)
    if not changes or found.curve == LOW_FECUNDITY or found.first_late_year > writer.years[-1]:
        return {}
    tree: Tree = {"first_year": writer.year(found.first_late_year), "basis": _BASES[forecast.recruitment]}
    if tree["basis"] == "mean":
        tree["years"] = writer.span(forecast.recruitment_years)
        if found.place and forecast.recruitment_years[-1] >= found.first_late_year:
            writer.folder.lacks(
                found.place, "a forecast's mean recruitment over years after the main deviations"
            )
    return tree | unless(1, multiplier=forecast.recruitment_multiplier)


def _deviations(writer: Writer, found: Deviations) -> Tree:
    """Phase 0 holds deviations but gives them their bias adjustment; a negative one does not."""
    model, last = writer.model, writer.years[-1]
    late = range(found.main.stop, last + 1 if model.forecast.late_deviations else found.main.stop)
    eras = {"early": found.early, "main": found.main, "late": late}
    given = {"early": found.early_phase, "main": found.phase, "late": model.late_phase}
    phases = {
        era: min(at, MAX_PHASE) if at > 0 else -(era not in found.adjusted) for era, at in given.items()
    }
    has = {
        era: phases[era] >= 0 or any(year in found.values or year in found.listed for year in years)
        for era, years in eras.items()
    }
    tree: Tree = {
        "first_year": found.main[0],
        "last_year": writer.year(found.main[-1]),
        "phase": phases["main"],
        "sum_to_zero": found.sum_to_zero,
    }
    if found.early and (has["early"] or model.recruitment.autocorrelation):
        tree |= {"early_first_year": found.early[0], "early_phase": phases["early"]}
    tree["late"] = model.forecast.late_deviations and has["late"]
    if tree["late"]:
        tree |= {"late_phase": phases["late"], **unless(1, late_lambda=found.late_lambda)}
    values = {
        year: value for year, value in found.values.items() if any(year in era for era in eras.values())
    }
    tree |= {"min": found.bounds[0], "max": found.bounds[1], **unless({}, values=values)}
    writer.estimated_years = [year for era, years in eras.items() if phases[era] > 0 for year in years]

    # The ramp stands for every year that gets it. `bias_shares` has the years for which it would be wrong.
    *edges, height = _ramp(model, found)
    in_order, shares = edges == sorted(edges), {}
    for era, years in eras.items():
        for year in years:
            adjusted = phases[era] >= 0 or year in found.listed
            if adjusted != (phases[era] >= 0 or year in values) or (adjusted and not in_order):
                shares[year] = round(adjusted * _share(edges, height, year), 9)
    if in_order:
        recent = [writer.year(year) for year in edges[2:]]
        ramp = edges[:2] + (recent if all(isinstance(year, str) for year in recent) else edges[2:])
        tree["bias_ramp"] = dict(zip(("start", "full_from", "full_to", "end"), ramp, strict=True), max=height)
    return tree | unless({}, bias_shares=shares) | unless(0, future_bias=_future_bias(model, found))


def _ramp(model: Model, found: Deviations) -> list[float]:
    """Its four years and its height. Negative heights are codes: -3 for none, and else for all in full."""
    *edges, height = found.ramp
    years = model.layout.years
    if height in (-1, -2) or (height < 0 and model.layout.old_format):
        earliest = years[0] - model.layout.max_age
        return [earliest - 2, earliest - 1, years[-1], years[-1] + 1, 1]
    if height < 0 and height != -3:
        raise found.place.error(
            f"the largest bias adjustment below must be -1, -2, -3 or more, not {height:g}."
        )
    return [*edges, max(height, 0)]


def _share(edges: list[float], height: float, year: int) -> float:
    """The first stretch that has not ended decides, which matters if the years are out of order."""
    start, full_from, full_to, end = edges
    if year <= start:
        return 0
    if year <= full_from:
        return height * (year - start) / (full_from - start)
    return height if year <= full_to else height * (end - year) / (end - full_to) if year <= end else 0


def _future_bias(model: Model, found: Deviations) -> float:
    """3.24 carries the ramp into the forecast's years, and 3.30 only the code -1."""
    (*edges, height), first = found.ramp, model.layout.years.stop
    future = range(first, first + model.forecast.years)
    years = [year for year in future if "late" in found.adjusted or year in found.listed]
    if height == -1 or (height < 0 and model.layout.old_format):
        return len(years)
    return round(sum(_share(edges, height, year) for year in years), 9) if model.layout.old_format else 0
