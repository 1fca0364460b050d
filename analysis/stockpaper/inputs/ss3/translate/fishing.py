"""The equilibrium catch, how F is found, and how the reference points are."""

from math import log

from stockpaper.inputs.settings.age_parameters import ln_f_name
from stockpaper.inputs.ss3.f_parameters import Cell
from stockpaper.inputs.ss3.layout import Layout
from stockpaper.inputs.ss3.observations import EQUILIBRIUM_YEAR
from stockpaper.inputs.ss3.parameters import Parameter
from stockpaper.inputs.ss3.translate.observations import ballpark_counts
from stockpaper.inputs.ss3.translate.parameters import Tree, Writer, unless

_F_BASES = (
    "exploitation_biomass",
    "exploitation_biomass",
    "exploitation_numbers",
    "apical_sum",
    "mean_weighted",
    "mean_unweighted",
)


def fishing(writer: Writer) -> Tree:
    model = writer.model
    starter, oldest = model.layout.starter, model.layout.max_age - 2
    ages = [age if 0 <= age <= oldest else oldest for age in starter.f_ages]
    section = {
        "max_f": model.fishing.max_f,
        "iterations": model.fishing.iterations,
        "catch_se_log": model.observations.usual_catch_se,
        "basis": _F_BASES[starter.f_units],
        **unless([], ages=ages),
        "relative_f": writer.span(model.forecast.relative_f_years),
        "selectivity": writer.span(model.forecast.selectivity_years),
        **_reference_points(writer),
        **unless([], estimated_f=model.fishing.parameters.fleets),
        **unless({}, catch_multipliers=_multipliers(writer), ballpark=_ballpark(writer, ages)),
    }
    years, place = model.forecast.relative_f_years, model.forecast.relative_f_place
    if place and not any(
        catch for (_, year), (catch, _) in model.observations.catch.items() if year in years
    ):
        model.folder.note(
            place,
            "nothing was caught in the years of the relative F, so reference points share F as in the last "
            "year with a catch. Stock Synthesis gives it all to the first fleet.",
        )
    fixed = ln_f(model.layout, model.fishing.parameters.fixed)
    return _equilibria(writer) | unless({}, fishing=section, fixed=fixed)


def ln_f(layout: Layout, values: dict[Cell, float]) -> dict[str, float]:
    """F parameters, by the names and on the scale that the settings use."""
    return {
        ln_f_name(fleet, year, season if layout.seasons > 1 else None): log(max(value, 1e-17))
        for (fleet, year, season), value in values.items()
    }


def _equilibria(writer: Writer) -> Tree:
    model = writer.model

    def equilibrium(season: int, name: str, line: Parameter) -> Tree:
        catch, error = model.observations.by_season[name, EQUILIBRIUM_YEAR, season]
        return {"catch": catch, "se_log": error, "f": writer.parameter(line)}

    first = {name: equilibrium(1, name, line) for name, line in model.fishing.initial_f.items()}
    later: dict[int, Tree] = {}
    for (season, name), line in model.fishing.later_initial_f.items():
        later.setdefault(season, {})[name] = equilibrium(season, name, line)
    return unless({}, equilibrium=first, seasonal_equilibrium=later)


def _reference_points(writer: Writer) -> Tree:
    """The years of biology matter only if it changes."""
    model, tree = writer.model, {}
    if proxy := model.forecast.proxy:
        tree["msy_proxy"] = {
            "basis": proxy[0],
            "ss3_steps_from_spr" if proxy[0] == "f01" else "fraction": proxy[1],
        }
    if model.biology.changes or model.biology.places.weights_at_age:
        follows = model.layout.starter.curve_follows_biology or model.recruitment.changes
        spans = {"biology": model.forecast.biology_years, "distribution": model.forecast.distribution_years}
        return (
            tree
            | {name: writer.span(years) for name, years in spans.items()}
            | {"curve_follows_biology": follows}
        )
    return tree


def _multipliers(writer: Writer) -> Tree:
    """Stock Synthesis goes back to the first year's multiplier, and not to the base, once the blocks end."""
    lines, years = writer.model.biology.catch_multipliers, writer.years
    covered = {year for line in lines.values() for span, _ in line.blocks for year in (*span, span.stop)}
    for line in lines.values():
        if any(years[0] in span for span, _ in line.blocks) and not covered >= set(years):
            writer.folder.lacks(
                line.place, "a catch multiplier with a block in the first year, and years with none"
            )
    return {name: writer.parameter(line) for name, line in lines.items()}


def _ballpark(writer: Writer, ages: list[int]) -> Tree:
    """It is a mean F over the ages of the F report, or if that has none, the F of the middle age."""
    model, layout = writer.model, writer.model.layout
    if not ballpark_counts(model):
        return {}
    year = min(model.fishing.ballpark_year, layout.last_fitted_year)
    about = {"f": max(model.fishing.ballpark_f, 0), "year": year, "ages": ages or [layout.max_age // 2] * 2}
    return about | unless(True, weighted=layout.starter.f_units != 5)
