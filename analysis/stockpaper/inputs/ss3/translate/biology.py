"""Mortality, growth and reproduction."""

from stockpaper.forms.growth import BY_CODE, PARAMETERS
from stockpaper.inputs.ss3.biology import GROWTH
from stockpaper.inputs.ss3.parameters import Parameter
from stockpaper.inputs.ss3.translate.parameters import Tree, Writer, unless

_SPREADS = {0: "cv_by_length", 1: "cv_by_age", 2: "sd_by_length", 3: "sd_by_age"}
_FECUNDITY = ("per_kg", "length_power", "weight_power", "length_linear", "weight_linear")
_WEIGHT = ("weight_a", "weight_b")


def biology(writer: Writer) -> Tree:
    found, layout = writer.model.biology, writer.model.layout
    tree: Tree = unless("none", offsets=("none", "male", "male_and_old")[found.offsets - 1])
    if layout.sexes == 2 or layout.spawners_are_females:
        fraction = found.fraction_female
        tree["fraction_female"] = writer.parameter(fraction) if isinstance(fraction, Parameter) else fraction
        tree |= unless(False, only_females_spawn=layout.spawners_are_females)
    female, male = (_sex(writer, number) for number in range(2))
    if found.mortality_at_age:
        mortality = dict(zip(("female", "male"), found.mortality_at_age, strict=False))
    else:
        mortality = unless(None, female=female.pop("mortality"), male=male.pop("mortality", None))
    decay = found.plus_group_decay
    growth = {
        **unless("von_bertalanffy", form=BY_CODE.get(found.growth)),
        "age_young": found.age_young,
        **unless(999, age_old=found.age_old),
        "spread": _SPREADS.get(found.spread),
        **unless(0, added_sd=found.added_sd),
        "plus_group": "linear" if decay == -999 else decay if decay > 1e-4 else "none",
        **unless({}, female=female, male=male),
    }
    return tree | {"natural_mortality": mortality, "growth": growth} | _reproduction(writer)


def _sex(writer: Writer, number: int) -> Tree:
    """A male parameter that is fixed at zero is the female's, and is left out."""
    found = writer.model.biology
    tree = {}
    for name, line in found.sexes[number].items() if number < len(found.sexes) else ():
        if name in ("mortality", *GROWTH, *PARAMETERS, *_WEIGHT):
            negative = found.offsets == 1 and line.value < 0 and name.startswith(("mortality", "spread"))
            if not number or name in _WEIGHT or not (line.is_fixed_at(0) or negative):
                tree[name] = writer.parameter(line)
    return tree


def _reproduction(writer: Writer) -> Tree:
    found = writer.model.biology
    lines = found.sexes[0]
    if found.maturity == 4:
        return {"fecundity": {"at_age": found.maturity_values}}
    maturity: Tree = {"basis": "age" if found.maturity in (2, 3) else "length"}
    if found.maturity == 3:
        values = enumerate(found.maturity_values)
        maturity["values"] = [value if age >= found.first_mature_age else 0 for age, value in values]
    else:
        curve = [lines["maturity_50"], lines["maturity_slope"]]
        listed = found.maturity == 6
        maturity |= (
            {"values": found.maturity_values} if listed else writer.named(("inflection", "slope"), curve)
        )
        maturity["first_age"] = found.first_mature_age
    eggs = writer.named(("a", "b"), [lines["fecundity_a"], lines["fecundity_b"]])
    return {"maturity": maturity, "fecundity": {"form": _FECUNDITY[found.fecundity - 1], **eggs}}
