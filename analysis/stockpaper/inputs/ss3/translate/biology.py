"""Mortality, growth and reproduction."""

from stockpaper.forms.growth import BY_CODE, PARAMETERS
from stockpaper.inputs.ss3.biology import GROWTH, mortality_name
from stockpaper.inputs.ss3.parameters import Parameter
from stockpaper.inputs.ss3.tokens import Place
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
        mortality: Tree = dict(zip(("female", "male"), found.mortality_at_age, strict=False))
        mortality |= unless(
            False,
            interpolated=found.mortality == 4
            and (layout.seasons > 1 or any(month > 1 for month, _ in found.places.timings)),
        )
    else:
        mortality = _mortality(writer, female, male)
    decay = found.plus_group_decay
    growth = {
        **unless("von_bertalanffy", form=BY_CODE.get(found.growth)),
        "age_young": found.age_young,
        **unless(999, age_old=found.age_old),
        "spread": _SPREADS.get(found.spread),
        **unless(0, added_sd=found.added_sd),
        "plus_group": "linear" if decay == -999 else decay if decay > 1e-4 else "none",
        **unless({}, female=female, male=male),
        **({"cohort": writer.parameter(found.cohort_growth)} if found.cohort_growth else {}),
    }
    return tree | {"natural_mortality": mortality, "growth": growth} | _reproduction(writer)


def _mortality(writer: Writer, female: Tree, male: Tree) -> Tree:
    """Its parameters are taken out of the two sexes' trees."""
    found, report = writer.model.biology, writer.report
    ages = found.mortality_ages
    first, *later = (
        unless(None, female=female.pop(name), male=male.pop(name, None))
        for name in map(mortality_name, range(len(ages) if found.mortality == 1 else 1))
    )
    if later:  # of two at one age, the first holds until just before it
        ages = [round(age - 1e-6 * ages[number + 1 :].count(age), 9) for number, age in enumerate(ages)]
        return first | {
            "until_age": ages[0],
            "breakpoints": dict(zip(map(float, ages[1:]), later, strict=True)),
        }
    if found.mortality == 6 and report and not report.is_before(25):
        text = f"{report.name} is of a version that has the wrong sign on k in this Lorenzen mortality"
        writer.folder.note(
            found.sexes[0]["mortality"].place, f"{text}. It is read that way; see `lorenzen_rule`."
        )
        first["lorenzen_rule"] = "ss3_3_30_25"
    elif found.mortality == 6 and not report:
        writer.folder.note(
            found.sexes[0]["mortality"].place,
            "Stock Synthesis 3.30.25 has the wrong sign on k in this Lorenzen mortality, and we use the "
            "right one. To follow that version, leave its Report.sso in the folder.",
        )
    if ages and found.mortality in (2, 6):
        first["lorenzen"] = int(ages[0]) if found.mortality == 2 else [*map(int, ages)]
    return first


def _sex(writer: Writer, number: int) -> Tree:
    """A male parameter that is fixed at zero is the female's, and is left out."""
    found = writer.model.biology
    tree = {}
    for name, line in found.sexes[number].items() if number < len(found.sexes) else ():
        if name.startswith("mortality") or name in (*GROWTH, *PARAMETERS, *_WEIGHT):
            negative = found.offsets == 1 and line.value < 0 and name.startswith(("mortality", "spread"))
            if not number or name in _WEIGHT or not (line.is_fixed_at(0) or negative):
                tree[name] = writer.parameter(line)
    return tree


def _check_weights_at_age(writer: Writer, asked: Place) -> None:
    """Stock Synthesis does not treat these consistently."""
    model, lacks = writer.model, writer.folder.lacks
    if len(model.biology.places.timings) > 1 or (model.layout.sexes == 2 and model.layout.seasons > 1):
        lacks(asked, "wtatage.ss with several times of settlement, or with two sexes and seasons")
    for curve in model.selectivity:
        if (
            curve.basis == "length"
            and curve.fleet in model.layout.fisheries
            and (curve.pattern or curve.retention)
        ):
            lacks(curve.place, "wtatage.ss with a fishery that selects or retains by length")


def _reproduction(writer: Writer) -> Tree:
    found = writer.model.biology
    lines = found.sexes[0]
    if asked := found.places.weights_at_age:
        _check_weights_at_age(writer, asked)
        return {"weights_at_age": True}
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
