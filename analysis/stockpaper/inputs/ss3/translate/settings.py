"""The whole tree of settings."""

from stockpaper.inputs.ss3.model import Model
from stockpaper.inputs.ss3.translate.biology import biology
from stockpaper.inputs.ss3.translate.constants import fixed_penalties
from stockpaper.inputs.ss3.translate.observations import (
    bins,
    compositions,
    indices,
    lambdas,
    sampled_lengths,
)
from stockpaper.inputs.ss3.translate.parameters import Tree, Writer, unless
from stockpaper.inputs.ss3.translate.recruitment import recruitment
from stockpaper.inputs.ss3.translate.selectivity import selectivity

_F_BASES = (
    "exploitation_biomass",
    "exploitation_biomass",
    "exploitation_numbers",
    "apical_sum",
    "mean_weighted",
    "mean_unweighted",
)


def translate(model: Model, writer: Writer | None = None) -> Tree:
    """Whatever the settings cannot say is added to what the model's folder lacks."""
    writer, layout = writer or Writer(model), model.layout
    section = {
        "sexes": layout.sexes,
        "max_age": layout.max_age,
        "summary_age": min(layout.starter.summary_age, layout.max_age),
        "length_bins": bins(model.observations.compositions.population_bins),
        **biology(writer),
        "recruitment": recruitment(writer),
        **_fishing(writer),
        **selectivity(writer),
        **sampled_lengths(model),
        **indices(writer),
        **compositions(writer),
        **lambdas(writer),
        **unless({}, constants=fixed_penalties(writer)),
        "estimation": {
            "soft_bounds": layout.starter.soft_bounds,
            **unless(False, priors_of_fixed=layout.starter.priors_of_fixed),
            **unless(True, log_se_terms=model.weights.without_log_sd is None),
        },
    }
    writer.note_unwritten()
    writer.name_estimated(section)
    in_tonnes = section["fecundity"] == {"form": "per_kg", "a": 1, "b": 0}
    surveys = model.observations.surveys
    return {
        "format": 1,
        "stock": {
            "name": model.folder.path.resolve().name or "stock",
            "spawning_output_units": "t" if in_tonnes else "thousand offspring",
        },
        "fleets": {name: {} for name in model.observations.fleet_names},
        "indices": {
            name: {"units": "numbers" if surveys[name].in_numbers else "biomass"}
            for name in model.observations.index_names
        },
        "age_structured": section,
        "runs": {"base": {"model": "age_structured", "reference": True}},
    }


def _fishing(writer: Writer) -> Tree:
    model = writer.model
    starter, oldest = model.layout.starter, model.layout.max_age - 2
    ages = [age if 0 <= age <= oldest else oldest for age in starter.f_ages]
    fishing = {
        "max_f": model.fishing.max_f,
        "iterations": model.fishing.iterations,
        "catch_se_log": model.observations.usual_catch_se,
        "basis": _F_BASES[starter.f_units],
        **unless([], ages=ages),
        "relative_f": writer.span(model.forecast.relative_f_years),
        "selectivity": writer.span(model.forecast.selectivity_years),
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
    equilibrium = {}
    for name, line in model.fishing.initial_f.items():
        catch, error = model.observations.equilibrium_catch(name)
        equilibrium[name] = {"catch": catch, "se_log": error, "f": writer.parameter(line)}
    return unless({}, equilibrium=equilibrium, fishing=fishing)
