"""Check that the age-structured model's biology and recruitment make sense."""

from collections.abc import Iterator
from math import inf
from typing import Any

from stockpaper.forms.growth import PARAMETERS as GROWTH_PARAMETERS
from stockpaper.forms.recruitment import FORMS as RECRUITMENT
from stockpaper.forms.terms import Term
from stockpaper.inputs.settings.age_parameters import Estimated, calendar_year, changes
from stockpaper.inputs.settings.age_structured import AgeStructuredSettings, lower_edges

Found = Iterator[tuple[str, str]]


def life_problems(model: AgeStructuredSettings, years: range) -> Found:
    """Keys under `age_structured`, each with what is wrong there."""
    yield from _ranges(model)
    yield from _ages(model)
    yield from _deviations(model, years)
    young, old = (
        _value(model, f"growth.female.length_{age}", getattr(model.growth.female, f"length_{age}"))
        for age in ("young", "old")
    )
    last_bin = lower_edges(model.length_bins)[-1]
    if old <= young:
        yield "growth.female", "`length_old` must be greater than `length_young`."
    elif young >= last_bin:
        yield (
            "length_bins",
            f"they end at {last_bin:g} cm, below the youngest fish ({young:g} cm). Extend them.",
        )


def _value(model: AgeStructuredSettings, name: str, parameter: Any) -> float:
    return float(model.fixed.get(name, parameter.value if isinstance(parameter, Estimated) else parameter))


def _ranges(model: AgeStructuredSettings) -> Found:
    """Each value must be above its first limit, and no more than its second."""
    recruitment, growth = model.recruitment, model.growth
    random = recruitment.deviations is not None and recruitment.deviations.estimate
    limits: dict[str, tuple[Any, float, float]] = {
        "fraction_female": (model.fraction_female, 0, 1),
        "recruitment.ln_r0": (recruitment.ln_r0, -50, 50),
        "recruitment.sigma_r": (recruitment.sigma_r, 0 if random else -1e-9, inf),
        "natural_mortality.female": (model.mortality.female, 0, 20),
    }
    for name, term in RECRUITMENT[recruitment.form].parameters.items():
        limits[f"recruitment.{name}"] = (getattr(recruitment, name), term.low, term.high)
    for sex in ("female", "male")[: model.sexes]:
        for name, parameter in vars(getattr(growth, sex)).items():
            offset = sex == "male" and model.offsets != "none" and not name.startswith("weight")
            if not (
                offset or name == "length_young" or (name == "spread_old" and model.offsets == "male_and_old")
            ):
                term = GROWTH_PARAMETERS.get(name, Term(low=0))
                limits[f"growth.{sex}.{name}"] = (parameter, term.low, term.high)
    if model.sexes == 2 and (model.offsets == "none" or isinstance(model.mortality.male, tuple)):
        limits["natural_mortality.male"] = (model.mortality.male, 0, 20)
    limits |= {f"{key}.f": (before.f, 0, inf) for key, before in model.equilibria.values()}
    limits |= {
        f"fishing.catch_multipliers.{name}": (own, 0, inf)
        for name, own in model.fishing.catch_multipliers.items()
    }
    for name, kept in model.retention.items():
        if dying := getattr(kept, "discard_mortality", None):
            limits[f"retention.{name}.discard_mortality.level"] = (dying.level, -1e-9, 1)
    limits["recruitment.autocorrelation"] = (recruitment.autocorrelation, -1, 0.999)
    for age, point in model.mortality.breakpoints.items() if model.offsets != "male_and_old" else ():
        limits[f"natural_mortality.breakpoints.{age}.female"] = (point.female, 0, 20)
    for name, (parameter, low, high) in limits.items():
        if parameter is None:
            continue
        for value in parameter if isinstance(parameter, tuple) else [_value(model, name, parameter)]:
            if fault := Term(low=low, high=high).fault(value):
                yield name, fault
                break
    if (
        model.maturity
        and model.maturity.slope is not None
        and _value(model, "maturity.slope", model.maturity.slope) > 0
    ):
        yield "maturity.slope", "it is positive, which makes the young mature and the old not. Negate it."


def _ages(model: AgeStructuredSettings) -> Found:
    oldest, growth, maturity = model.max_age, model.growth, model.maturity
    if growth.age_young >= min(growth.age_old or inf, oldest):
        yield "growth.age_young", "it must be below `age_old` and `max_age`."
    for key, age in (
        ("summary_age", model.summary_age),
        ("maturity.first_age", maturity.first_age if maturity else 0),
    ):
        if age > oldest:
            yield key, f"{age} is beyond `max_age` ({oldest}). Lower it."
    lorenzen, ballpark = model.mortality.lorenzen, model.fishing.ballpark
    spans = {"natural_mortality.lorenzen": (lorenzen,) * 2 if isinstance(lorenzen, int) else lorenzen}
    for key, span in (spans | {"fishing.ballpark.ages": ballpark.ages if ballpark else None}).items():
        if span and not 0 <= span[0] <= span[1] <= oldest:
            yield key, f"give ages from 0 to {oldest}, the younger first."
    levels = (model.mortality.female, model.mortality.male)
    if lorenzen is not None and growth.changing and any(map(changes, levels)):
        yield "natural_mortality.lorenzen", "M and growth cannot both change under it. Keep one constant."
    if growth.form == "cessation" and (growth.age_young or growth.age_old):
        yield "growth.form", "growth cessation starts at age 0 and ends at its asymptote. Remove both ages."
    ages = model.fishing.ages
    if model.fishing.basis.startswith("mean") and not (ages and 0 <= ages[0] <= ages[1] <= oldest):
        yield "fishing.ages", f"a mean F needs its youngest and oldest age, such as [2, {oldest}]."
    lists: dict[str, Any] = {
        "natural_mortality.female": model.mortality.female,
        "natural_mortality.male": model.mortality.male,
        "fecundity.at_age": model.fecundity.at_age,
        "maturity.values": maturity.values if maturity else None,
    }
    for key, values in lists.items():
        by_length = key == "maturity.values" and maturity is not None and maturity.basis == "length"
        most = len(lower_edges(model.length_bins)) if by_length else oldest + 1
        if isinstance(values, tuple) and len(values) > most:
            yield (
                key,
                f"it has {len(values)} values for {most} {'length bins' if by_length else 'ages'}. "
                "Remove some.",
            )
        elif isinstance(values, tuple) and not any(values) and not key.startswith("natural"):
            yield key, "every value is zero, so nothing spawns."
    for number, error in model.ageing_errors.items():
        if error.mean is not None and len(error.mean) != oldest + 1:
            yield f"ageing_errors.{number}.mean", f"give one value for each age from 0 to {oldest}."


def _deviations(model: AgeStructuredSettings, years: range) -> Found:
    """Only calendar years can be in the wrong order; those that follow the data may cross when it is cut."""
    deviations = model.recruitment.deviations
    if deviations is None:
        return
    ramp = deviations.bias_ramp
    orders: dict[str, list[Any]] = {
        "recruitment.deviations": [deviations.early_first_year, deviations.first_year, deviations.last_year],
        "recruitment.deviations.bias_ramp": [ramp.start, ramp.full_from, ramp.full_to, ramp.end]
        if ramp
        else [],
    }
    for key, given in orders.items():
        calendar = [year for year in given if isinstance(year, int | float)]
        relative = [
            calendar_year(year, years) for year in given if isinstance(year, str) and year.startswith("last")
        ]
        if calendar != sorted(calendar) or relative != sorted(relative):
            yield key, "its years are out of order. Each must be no earlier than the one before."
