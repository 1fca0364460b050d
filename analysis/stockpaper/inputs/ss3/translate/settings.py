"""The whole tree of settings."""

from stockpaper.inputs.ss3.model import Model
from stockpaper.inputs.ss3.translate.biology import biology
from stockpaper.inputs.ss3.translate.constants import fixed_penalties
from stockpaper.inputs.ss3.translate.fishing import fishing
from stockpaper.inputs.ss3.translate.observations import (
    bins,
    compositions,
    indices,
    lambdas,
    sampled_lengths,
)
from stockpaper.inputs.ss3.translate.parameters import Tree, Writer, unless
from stockpaper.inputs.ss3.translate.places import places
from stockpaper.inputs.ss3.translate.recruitment import recruitment
from stockpaper.inputs.ss3.translate.retention import retention
from stockpaper.inputs.ss3.translate.selectivity import selectivity

_BIOMASS = {"form": "per_kg", "a": 1, "b": 0}


def translate(model: Model, writer: Writer | None = None) -> Tree:
    """Whatever the settings cannot say is added to what the model's folder lacks."""
    writer, layout = writer or Writer(model), model.layout
    section = {
        "sexes": layout.sexes,
        "max_age": layout.max_age,
        "summary_age": min(layout.starter.summary_age, layout.max_age),
        "length_bins": bins(model.observations.compositions.population_bins),
        **places(writer),
        **biology(writer),
        "recruitment": recruitment(writer),
        **fishing(writer),
        **selectivity(writer),
        **retention(writer, writer.selecting),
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
    in_tonnes = section.get("fecundity", _BIOMASS) == _BIOMASS
    years = [(row["index"], row["year"]) for row in model.observations.indices]
    apart = layout.seasons == 1 and len(set(years)) < len(years)
    surveys = model.observations.surveys
    return {
        "format": 1,
        "stock": {
            "name": model.folder.path.resolve().name or "stock",
            "spawning_output_units": "t" if in_tonnes else "thousand offspring",
        },
        **({"tables": {"indices": {"within_a_year": "apart"}}} if apart else {}),
        "fleets": {name: {} for name in model.observations.fleet_names},
        "indices": {
            name: {"units": "numbers" if surveys[name].in_numbers else "biomass"}
            for name in model.observations.index_names
        },
        "age_structured": section,
        "runs": {"base": {"model": "age_structured", "reference": True}},
    }
