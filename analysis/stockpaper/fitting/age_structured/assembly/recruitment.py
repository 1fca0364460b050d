"""The stock–recruit parameters, the deviations and their bias correction."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from stockpaper.fitting.age_structured.assembly.ledger import ZERO, Free, Ledger, Value
from stockpaper.fitting.age_structured.deviations import deviation_years
from stockpaper.forms.recruitment import FORMS, FURTHER, PARAMETERS
from stockpaper.inputs.settings.age_biology import BiasRamp, Deviations, LateBase, Recruitment
from stockpaper.inputs.settings.age_parameters import calendar_year, changes, deviation_name
from stockpaper.inputs.settings.age_structured import AgeStructuredSettings
from stockpaper.models.age_structured.structure import Bases, Persistence, Recruits, Slots


def recruits(settings: AgeStructuredSettings, ledger: Ledger, years: range, seen: range) -> Recruits:
    recruitment, lambdas, deviations = settings.recruitment, settings.lambdas, settings.recruitment.deviations
    idle = {
        name: term.idle for name, term in PARAMETERS.items() if name not in FORMS[recruitment.form].parameters
    }

    def curve(value: Callable[[str, Any], Value]) -> list[Value]:
        def enter(*names: str) -> list[Value]:
            return [
                value(f"recruitment.{name}", idle.get(name, getattr(recruitment, name))) for name in names
            ]

        values = enter("ln_r0", "steepness", "s_frac", "beta", "sigma_r", "initial_offset")
        return [*values, ledger.enter("fraction_female", settings.fraction_female), *enter(*FURTHER)]

    values, timeline, yearly = curve(ledger.enter), [years[0] - 1, *ledger.calendar], {}
    if any(changes(getattr(recruitment, name)) for name in ("ln_r0", *FORMS[recruitment.form].parameters)):
        yearly["yearly"] = ledger.slots([curve(partial(ledger.at, year=year)) for year in timeline])
    if recruitment.regime != 0:
        regime = [ledger.at("recruitment.regime", recruitment.regime, year) for year in timeline]
        yearly["regime"] = ledger.slots(regime if changes(recruitment.regime) else [ZERO, *regime[1:]])
    if changes(settings.fraction_female):
        shares = [ledger.at("fraction_female", settings.fraction_female, year) for year in timeline[1:]]
        yearly["female"] = ledger.slots(shares)
    bias_share, main, late = np.zeros((3, ledger.zero))
    if deviations is not None and deviations.estimate:
        for era, (span, phase) in deviation_years(deviations, settings.max_age, years, seen).items():
            for year in span:
                place = year - years[0] + settings.max_age
                _enter(ledger, deviations, year, place, phase, deviations.sum_to_zero and era == "main")
                if era == "late":
                    late[place] = 1
                else:
                    main[place] = lambdas.recruitment
                if (phase >= 0 or year in deviations.values) and year < seen.stop:
                    ramp = deviations.bias_ramp
                    bias_share[place] = _ramp(ramp, year, seen) if ramp else era != "late"
                if year < seen.stop:
                    bias_share[place] = deviations.bias_shares.get(year, bias_share[place])
    shares = bias_share.sum() + (deviations.future_bias if deviations and deviations.estimate else 0)
    log_sigma_weight = settings.estimation.log_se_terms * lambdas.recruitment * shares
    late_weight = late * (deviations.late_lambda if deviations else 0)
    if settings.estimation.method == "posterior" and "recruitment.sigma_r" in ledger.estimable:
        # Each deviation's prior must then be a whole normal density, or it would pull σR up.
        free = [each.place for each in ledger.free if each.place < ledger.zero]
        log_sigma_weight = np.count_nonzero((main + late_weight)[free]) - any(
            each.sums_to_zero for each in ledger.free
        )
    calendar = years[0] + np.arange(ledger.zero - settings.max_age)
    if bases := _bases(recruitment, calendar, seen, late[settings.max_age :]):
        bias_share[settings.max_age :] *= bases.mean == 0
    persistence = None
    if deviations is not None and deviations.estimate and recruitment.autocorrelation != 0:
        spans = deviation_years(deviations, settings.max_age, years, seen)
        first, after = (
            year - years[0] + settings.max_age for year in (spans["early"][0].start, spans["late"][0].stop)
        )
        # The first deviation has no step. The late ones have theirs on top of their own penalty.
        main_steps, late_steps = np.pad([main, late], ((0, 0), (0, 1)))
        main_steps[first], late_steps[after] = 0, deviations.then_zero
        main = main - main_steps[:-1]
        correlation = ledger.slots([ledger.enter("recruitment.autocorrelation", recruitment.autocorrelation)])
        persistence = Persistence(Slots(correlation.terms[0], correlation.logs[0]), main_steps, late_steps)
    return Recruits(
        parameters=ledger.slots(values),
        low_fecundity=float(list(FORMS).index(recruitment.form)),
        steepness_in_equilibrium=float(recruitment.steepness_in_equilibrium),
        bias_share=bias_share,
        main_weight=main,
        late_weight=late_weight,
        log_sigma_weight=float(log_sigma_weight),
        offset_weight=float(lambdas.initial_offset if deviations and lambdas.recruitment else 0),
        earlier_rule=float(recruitment.low_fecundity_rule != "exact"),
        bases=bases,
        persistence=persistence,
        **yearly,
    )


def _bases(recruitment: Recruitment, calendar: np.ndarray, seen: range, late: np.ndarray) -> Bases | None:
    """`late` marks the years of the late deviations."""
    twice = recruitment.form == "low_fecundity" and recruitment.low_fecundity_rule == "before_2023"
    if recruitment.late_base is None and not twice:
        return None
    base = recruitment.late_base or LateBase(first_year="last")
    first = max(int(calendar_year(base.first_year, seen)), seen.start + (base.basis == "mean"))
    after, wanted = calendar >= first, base.years.within(seen)
    averaged = range(min(wanted.start, first - 1), min(wanted.stop, first))
    curve, r0, mean = (after * base.multiplier * (base.basis == name) for name in ("curve", "r0", "mean"))
    in_mean = np.isin(calendar, averaged) / len(averaged)
    return Bases(curve + ~after, r0, mean, in_mean, np.full(len(calendar), float(twice)), twice * late)


def _enter(ledger: Ledger, deviations: Deviations, year: int, place: int, phase: int, tied: bool) -> None:
    name, fixed = deviation_name(year), ledger.settings.fixed
    ledger.values[place] = fixed.get(name, deviations.values.get(year, 0.0))
    if phase > 0 and name not in fixed:
        ledger.free.append(Free(name, place, deviations.min, deviations.max, phase, tied))


def _ramp(ramp: BiasRamp, year: int, seen: range) -> float:
    start, full_from, full_to, end = (
        calendar_year(edge, seen) for edge in (ramp.start, ramp.full_from, ramp.full_to, ramp.end)
    )
    rising = 0 if year <= start else 1 if year >= full_from else (year - start) / (full_from - start)
    falling = 1 if year <= full_to else 0 if year >= end else (end - year) / (end - full_to)
    return ramp.max * min(rising, falling)
