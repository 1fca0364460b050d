"""MULTIFAN-CL's growth, mortality, movement and recruitment, as our settings and our parameters' names."""

from math import log
from typing import Any

import numpy as np

from stockpaper.inputs.mfcl.ini import Biology
from stockpaper.inputs.mfcl.translation import Translation
from stockpaper.inputs.settings.spatial import HALF_SATURATION, SCALE, month_of, period_name

_GROWTH = ("first_length", "last_length", "k", "sd", "sd_slope")
_OWN_MOVEMENT = 1057
"""The first version of the .par file in which fish move by their own date's rates."""
_FIRST_STEP = 1064
"""The version whose initial stock is known to count the first year's F in its first step."""


def _bounded(value: float, low: float, high: float) -> dict[str, float]:
    return {"value": float(np.clip(value, low, high)), "min": float(low), "max": float(high)}


def life(made: Translation, start: Biology, sd_by_age: bool) -> dict[str, Any]:
    """A parameter that is estimated has the value of `start`, and one that is not has the .par file's."""
    par, now = made.stored.par, made.stored.biology
    growth: dict[str, Any] = {"sd_basis": "age" if sd_by_age else "length"}
    for row, name in enumerate(_GROWTH):
        value, low, high = now.growth[row].tolist()
        low = low if name == "sd_slope" else max(low, 1e-6)
        growth[name] = _bounded(start.growth[row, 0], low, high) if par.parest[12 + row] else value
        made.estimates |= {f"growth.{name}": value} if par.parest[12 + row] else {}
    if (count := par.parest[173] - 1) > 0:
        free = bool(par.parest[184])
        growth["offsets"] = (start if free else now).by_age[2, :count].tolist()
        growth |= {"estimate_offsets": free, "offset_weight": par.parest[182] / 10 or 0.01}
        made.name_each("growth.offsets", now.by_age[2, :count] if free else (), first=2)
    if par.age[188]:
        maturity = {"at_length": par.numbers("maturity at length", -1).tolist()}
    else:
        maturity = {"at_age": par.numbers("percent maturity", par.ages).tolist()}
    return {
        "growth": growth,
        "weight": dict(zip("ab", now.weight.tolist(), strict=True)),
        "maturity": maturity,
        "natural_mortality": _mortality(made, start),
    }


def _mortality(made: Translation, start: Biology) -> dict[str, Any]:
    flags, now = made.stored.par.age, made.stored.biology
    tree: dict[str, Any] = {"mean": _bounded(start.mortality, 0.001, 5) if flags[33] else now.mortality}
    if flags[33] and now.mortality > 0:
        made.estimates["natural_mortality.ln_mean"] = log(now.mortality)
    if (deviations := (start if flags[73] else now).by_age[1]).any():
        tree["deviations"] = deviations.tolist()
    if flags[73]:
        given = zip(("curvature", "slope", "spread", "mean"), range(77, 81), strict=True)
        tree["estimate_deviations"] = {name: flags[number] for name, number in given if flags[number]}
        made.name_each("natural_mortality.deviations", now.by_age[1])
    if flags[82]:
        tree["prior"] = {"value": flags[82] / 100, "weight": flags[84]}
    return tree


def movement(made: Translation, start: Biology) -> dict[str, Any]:
    stored, frq = made.stored, made.stored.frq
    flags, months = stored.par.age, [month_of(week) for week in frq.movement_weeks]
    pattern = stored.par.numbers("movement map", stored.moves).astype(int).tolist()

    def routes(values: np.ndarray) -> dict[str, dict[str, Any]]:
        found: dict[str, dict[str, Any]] = {}
        for (source, destination), own in zip(frq.routes, values.T, strict=True):
            found.setdefault(f"{source + 1}", {})[f"{destination + 1}"] = (
                own.tolist() if np.ptp(own) else float(own[0])
            )
        return found

    def keep(name: str, values: np.ndarray) -> None:
        for row in map(pattern.index, dict.fromkeys(pattern)):
            for (source, destination), value in zip(frq.routes, values[row].tolist(), strict=True):
                made.estimates[f"movement.{name}.{source + 1}.{destination + 1}.{months[row]:g}"] = value

    rates = stored.biology.movement
    tree: dict[str, Any] = {
        "months": months,
        "rates": routes(start.movement.clip(0, 3) if flags[68] else rates),
    }
    if (rates != rates[[pattern.index(number) for number in pattern]]).any():
        made.lacking.append(f"{stored.par.name}: different movement coefficients under one number of the map")
    if len(set(pattern)) < len(pattern):
        tree["pattern"] = pattern
    if stored.par.version < _OWN_MOVEMENT:
        tree["timing"] = "previous"
    if flags[68]:
        keep("rates", rates)
        tree |= {"estimate": True, "weight": abs(flags[27]) / 10 or 5}
        tree |= {"priors": routes(stored.by_route("movement coefficients priors"))} if flags[27] < 0 else {}
    if flags[89]:
        slopes = stored.by_route("age dependent movement coefficients$")
        keep("age_slopes", slopes) if flags[88] else None
        tree |= {"age_slopes": routes(slopes * (not flags[88])), "estimate_age_slopes": bool(flags[88])}
        tree["age_slope_weight"] = abs(flags[28]) / 10 or 5
        if flags[28] < 0 and stored.by_route("age dependent movement coefficients priors").any():
            made.refuse("age", 28, "priors other than zero for movement by age")
    elif flags[88]:
        made.refuse("age", 88, "movement by age that age flag 89 does not turn on")
    return tree


def recruitment(made: Translation, start: Biology) -> dict[str, Any]:
    stored, now = made.stored, made.stored.biology
    flags, parest, count = stored.par.age, stored.par.parest, stored.periods
    regions = [f"{at + 1}" for at in range(stored.regions)]
    tree: dict[str, Any] = {
        "steepness": _bounded(start.steepness or now.steepness, 0.201, 0.999)
        if flags[162]
        else now.steepness,
        "curve_weight": flags[145] if flags[145] > 0 else 10.0 ** flags[145],
        "lag": flags[147],
        "curve_leaves_out": [max(count - flags[199], 0), flags[200]] if flags[199] else [0, 0],
        "bias_correction": bool(flags[161]),
        "terminal_periods": parest[400],
        "terminal_mean": "arithmetic" if parest[398] else "geometric",
        "spread_weight": parest[149] / 10 or 1e-6,
        "change_weight": flags[111] or 0.01,
        "trend_weight": max(parest[153] / 10 or 0.01, 0),
        "unfished": "adjusted" if flags[171] else "same",
        "estimate_shares": bool(stored.region[0].any()),
    }
    made.estimates |= {"recruitment.steepness": now.steepness} if flags[162] else {}
    if flags[153]:
        tree["steepness_prior"] = {"a": flags[153] / 10, "b": flags[154] / 10}
    made.keep(HALF_SATURATION, log(max(stored.assorted[21], 0) + 0.001), flags[146])
    _deviations(made)
    if regions[1:]:
        shares = (start if tree["estimate_shares"] else now).shares.clip(1e-6, 1.5)
        tree |= {"shares": dict(zip(regions, shares.tolist(), strict=True)), **_regional(made, regions)}
        for region, share, free in zip(regions, now.shares.tolist(), stored.region[0], strict=True):
            made.keep(f"recruitment.shares.{region}", share, free) if tree["estimate_shares"] else None
    return tree


def _period(made: Translation, at: int) -> str:
    return period_name(made.stored.years[0], at, made.stored.frq.periods)


def _deviations(made: Translation) -> None:
    """Older files also estimate the first period's, which only shifts their mean."""
    par, count = made.stored.par, made.stored.periods
    stored = par.numbers("relative recruitment", count - (par.version > 1050))
    logs, last = np.log(stored.clip(1e-300)), len(stored) - par.parest[400]
    later = logs[len(stored) - count + 1 : last]
    shift = later.mean() - logs[:last].mean() if len(later) else 0
    made.keep(SCALE, float(par.numbers("total populations scaling", 1)[0] + shift), par.age[32])
    for at, value in enumerate(later.tolist(), 1):
        made.keep(f"recruitment.deviations.{_period(made, at)}", value, par.age[30])


def _regional(made: Translation, regions: list[str]) -> dict[str, Any]:
    par = made.stored.par
    if par.age[70] != par.age[71]:
        made.refuse("age", 71, "regional recruitment that differs from age flag 70")
    if not par.age[71]:
        return {"regional_weight": None}
    values = par.numbers("regional recruitment variation", made.stored.periods, len(regions))
    for at, row in enumerate(values[:-1].tolist()):
        for region, value in zip(regions, row, strict=True):
            made.estimates[f"recruitment.regional.{region}.{_period(made, at)}"] = value
    return {"regional_weight": par.age[110] / 10 or 0.1, "regional_total": "kept" if par.age[178] else "free"}


def initial(made: Translation) -> dict[str, Any]:
    par, periods = made.stored.par, made.stored.frq.periods
    if par.age[95] % periods or 1 < par.age[95] <= periods:
        made.refuse("age", 95, "initial periods that are not two or more whole years")
    tree = {"periods": par.age[95], "curvature_weight": par.age[76] or 0.1, "form": "multifan"}
    return tree | ({"first_year_f": "first_step"} if par.version == _FIRST_STEP and periods == 1 else {})
