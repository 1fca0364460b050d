"""Reasons to doubt a converged fit of the spatial model."""

from collections.abc import Iterator

from stockpaper.analyses.study import Study
from stockpaper.diagnostics.caution import Caution
from stockpaper.fitting.result import Result
from stockpaper.inputs.settings.run import RunSettings
from stockpaper.inputs.settings.spatial import SPATIAL, SpatialSettings

_SHORTFALL = 0.2
"""Of a year's catch. Each record's has an error of its own, which the default puts at 7%."""
_SMALL_SHARE = 0.01
_DENSITIES = (3e-7, 2e-4)
"""Of weight in kg over the cube of length in cm. An eel's is about 2e-6, and a tuna's 2e-5."""


def spatial_cautions(study: Study, settings: RunSettings, result: Result) -> Iterator[Caution]:
    if result.model != SPATIAL or settings.spatial is None:
        return
    if (share := result.diagnostics["catch_shortfall"]) > _SHORTFALL:
        yield Caution(
            "the model does not take all of the recorded catch",
            f"In one year it takes {share:.0%} less.",
            "Check that year's catch and effort, or give the catch more weight in `spatial.data_weights`.",
        )
    if result.diagnostics["fmsy_at_limit"]:
        yield Caution(
            "Fmsy, and through it the status, is poorly defined",
            "Equilibrium yield still rises at the largest F that is tried.",
            "Check steepness and selectivity, or judge the stock by its depletion.",
        )
    yield from _of_units(settings.spatial, result)
    if (fleets := result.tables.get("fleets")) is None:
        return
    model, scored = settings.spatial, result.tables["likelihood"]
    sampled = scored["fleet"][scored["component"].isin(("length", "weight")) & (scored["value"] != 0)]

    def curve(fishery: str) -> str:
        return str(model.curve(fishery).nodes_of or model.fishery(fishery).selectivity)

    free = {
        name for name in map(curve, fleets["fleet"].unique()) if f"selectivity.{name}.1" in result.parameters
    }
    catch = fleets.groupby("fleet", sort=False)["catch_t"].sum()
    blind = catch[catch.index.map(curve).isin(free - {*map(curve, sampled)})]
    if blind.sum() > _SMALL_SHARE * catch.sum():
        yield Caution(
            "some of the catch has a selectivity that no sample informs",
            f"That of {', '.join(blind.index)} is estimated with no lengths or weights, and they take "
            f"{blind.sum() / catch.sum():.0%} of the catch.",
            "Give each the `selectivity` of a like fishery that has samples.",
        )


def _of_units(model: SpatialSettings, result: Result) -> Iterator[Caution]:
    """The robust likelihood passes over samples that it cannot fit at all."""
    if (ages := result.tables.get("at_age")) is not None:
        length, weight = ages[["length", "weight"]].iloc[-1]
        if not _DENSITIES[0] < weight / length**3 < _DENSITIES[1]:
            yield Caution(
                "the weights of the fish, and so every figure in tonnes, are implausible",
                f"A fish of {length:.3g} cm weighs {weight:.3g} kg.",
                f"Give `spatial.weight.a`, now {model.weight.a:g}, for kg and cm.",
            )
    for name, kind in (("length_fit", "lengths"), ("size_fit", "weights")):
        if (table := result.tables.get(name)) is not None:
            shares = table[table["used"]].groupby(["fleet", "bin"])[["observed", "expected"]].sum()
            overlap = shares.min(axis=1).groupby("fleet").sum() / shares["observed"].groupby("fleet").sum()
            if missed := list(overlap.index[overlap < 0.5]):
                yield Caution(
                    f"the model does not fit some of the {kind}",
                    f"Less than half of those of {', '.join(missed)} are where it expects them.",
                    "Check their units, the growth curve's bounds, and any selectivity that is shared.",
                )
