"""Retention, and how discards and mean body sizes are fitted."""

from stockpaper.inputs.ss3.fishing import ADDED_DISCARD_SE, ADDED_MEAN_SIZE_CV
from stockpaper.inputs.ss3.parameters import Parameter
from stockpaper.inputs.ss3.selectivity import Curve
from stockpaper.inputs.ss3.translate.parameters import Tree, Writer, unless

_UNITS = {1: "catch", 2: "fraction", 3: "thousand_fish"}
_LIKELIHOODS = {-1: "normal_se", -2: "lognormal", -3: "truncated_normal_cv"}
_WITH_MORTALITY, _DOME = (2, 4), 4


def retention(writer: Writer, selecting: set[str]) -> Tree:
    """Of the fleets that are `selecting`, and of those that they copy."""
    model, section = writer.model, {}
    curves = {(curve.basis, curve.fleet.name): curve for curve in model.selectivity}
    for (basis, name), curve in curves.items():
        if curve.retention < 0 and name in selecting:
            owner = curves[basis, model.layout.fleets[-curve.retention - 1].name]
            if owner.retention <= 0:
                raise curve.place.error(f"{name} copies the retention of {owner.fleet.name}, which has none.")
            # At length, Stock Synthesis copies the discard mortality but does not use it.
            dead = basis == "length" and owner.retention in _WITH_MORTALITY
            section[name] = {"of": owner.fleet.name, **unless(False, all_discards_die=dead)}
    wanted = selecting | {shared["of"] for shared in section.values()}
    own = {
        name: _own(writer, curve)
        for (_, name), curve in curves.items()
        if curve.retention_lines and name in wanted
    }
    return unless({}, retention=own | section) | _observations(writer)


def _own(writer: Writer, curve: Curve) -> Tree:
    lines = curve.retention_lines

    def logistic(inflection: Parameter, width: Parameter, offset: Parameter) -> Tree:
        male = writer.parameter(offset) if writer.model.layout.sexes == 2 else 0
        return writer.named(("inflection", "width"), [inflection, width]) | unless(0, male_offset=male)

    tree = unless("length", basis=curve.basis) | logistic(lines[0], lines[1], lines[3])
    tree |= {
        "height": writer.parameter(lines[2]),
        **unless(True, height_is_logit=not writer.model.layout.old_format),
    }
    if curve.retention == _DOME:
        tree["descent"] = logistic(*lines[4:7])
    if curve.retention in _WITH_MORTALITY:
        inflection, width, level, offset = lines[-4:]
        tree["discard_mortality"] = logistic(inflection, width, offset) | {"level": writer.parameter(level)}
    return tree


def _observations(writer: Writer) -> Tree:
    found, added = writer.model.observations.discards, writer.model.weights.adjustments
    tree: Tree = {}
    for name in dict.fromkeys(row["fleet"] for row in found.rows):
        units, error = found.kinds[name]
        tree.setdefault("discards", {})[name] = {
            "units": _UNITS[units],
            "likelihood": _LIKELIHOODS.get(error, "normal_cv"),
            **unless(0, degrees_of_freedom=max(error, 0), added_se=added.get((ADDED_DISCARD_SE, name), 0)),
        }
    if found.mean_sizes:
        cvs = {row["fleet"]: added.get((ADDED_MEAN_SIZE_CV, row["fleet"]), 0) for row in found.mean_sizes}
        tree["mean_sizes"] = {
            "degrees_of_freedom": found.degrees_of_freedom,
            **unless({}, added_cv=unless(0, **cvs)),
        }
    return tree
