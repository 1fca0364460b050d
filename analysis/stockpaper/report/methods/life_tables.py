"""Tables of the age-structured model's biology."""

from typing import Any

import pandas as pd

from stockpaper.forms.growth import FORMS, PARAMETERS
from stockpaper.inputs.settings.age_parameters import Estimated
from stockpaper.report.kit import words
from stockpaper.report.kit.elements import Table
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.text import Text
from stockpaper.report.methods.biology import first_year_note

_MOST_AGES = 31


def parameters(paper: Paper, run: str, label: str) -> Table:
    """The parameters of growth and reproduction, as the settings give them or as they were estimated."""
    model, estimates = paper.run_settings(run).age_structured, paper.result(run).parameters
    assert model is not None
    growth, maturity, fecundity = model.growth, model.maturity, model.fecundity

    def show(name: str, given: object) -> str | None:
        if name in estimates:
            return f"{words.number(estimates[name], 4)} (estimated)"
        value = model.fixed.get(name, given.value if isinstance(given, Estimated) else given)
        return None if value is None else f"{value:.6g}".replace("e-0", "e-").replace("-", "−")

    spread = "CV" if growth.spread.startswith("cv") else "SD"
    names = {
        "length_young": f"Length at age {growth.age_young:g} (cm)",
        "length_old": f"Length at age {growth.age_old:g} (cm)"
        if growth.age_old
        else "Asymptotic length (cm)",
        "k": "Growth rate, *k* (cm a year)" if growth.form == "cessation" else "Growth rate, *k* (per year)",
        "power": "Shape of the growth curve, *b*",
        "steepness": "Abruptness of the end of growth, *κ*",
        "spread_young": f"{spread} of length, young",
        "spread_old": f"{spread} of length, old",
        "weight_a": "Weight (kg) at length, multiplier",
        "weight_b": "Weight at length, power",
    }
    if growth.form == "cessation":
        names |= {"length_young": "Length at age 0 (cm)", "length_old": "Asymptotic length (cm)"}
    own = [key for key in names if key not in PARAMETERS] + list(FORMS[growth.form].parameters)
    sexes = {"female": "Female", "male": "Male"} if model.sexes == 2 else {"female": "Value"}
    rows: list[dict[str, Any]] = [
        {"Parameter": names.get(key, key)}
        | {
            title: show(f"growth.{sex}.{key}", getattr(getattr(growth, sex), key)) or "as female"
            for sex, title in sexes.items()
        }
        for key in own
    ]
    further = {}
    if maturity and maturity.inflection is not None and not model.weights_at_age:
        further["Length at 50% maturity (cm)" if maturity.basis == "length" else "Age at 50% maturity"] = (
            show("maturity.inflection", maturity.inflection)
        )
        further["Slope of maturity"] = show("maturity.slope", maturity.slope)
    if fecundity.at_age is None and not model.weights_at_age:
        form = {
            "per_kg": "*W* (*a* + *b W*)",
            "length_power": "*a L*^*b*^",
            "weight_power": "*a W*^*b*^",
            "length_linear": "*a* + *b L*",
            "weight_linear": "*a* + *b W*",
        }[fecundity.form]
        further |= {
            f"Fecundity, {form}: *{key}*": show(f"fecundity.{key}", getattr(fecundity, key)) for key in "ab"
        }
    rows += [{"Parameter": name, sexes["female"]: value} for name, value in further.items()]
    note = {"male": "The males' lengths, *k* and spreads are logs of their ratio to the females'."}
    note["male_and_old"] = f"{note['male']} Each old spread is the log of its ratio to that sex's young one."
    caption = "The biology of the age-structured model. Values are fixed unless they are marked as estimated."
    return paper.table(
        label, caption, pd.DataFrame(rows), formats={"Parameter": Text}, note=note.get(model.offsets, "")
    )


def at_age(paper: Paper, run: str, label: str) -> Table:
    table = paper.result(run).tables["at_age"]
    oldest = int(table["age"].max())
    ages = sorted({*range(0, oldest, -(-(oldest + 1) // _MOST_AGES)), *range(min(6, oldest)), oldest})
    frame, spanners, headers = (
        pd.DataFrame({"Age": [f"{age}{'+' * (age == oldest)}" for age in ages]}),
        {},
        {},
    )
    titles = {
        "natural_mortality": "*M*",
        "length": "Length",
        "weight": "Weight",
        "maturity": "Mature",
        "fecundity": "Output",
    }
    formats: dict[str, str] = {}
    for sex, rows in table.groupby("sex", sort=False):
        own = {f"{sex} {key}": key for key in list(titles)[: 3 if sex == "male" else 5]}
        for column, key in own.items():
            frame[column], headers[column] = rows.set_index("age").loc[ages, key].to_numpy(), titles[key]
            formats |= (
                {column: ".3f" if key == "natural_mortality" else ".2f"}
                if key in ("natural_mortality", "maturity")
                else {}
            )
            if key == "fecundity":
                frame[column] = frame[column].where(frame[column] >= 1e-4 * frame[column].max(), 0)
        spanners[{"female": "Females", "male": "Males"}.get(str(sex), "Both sexes")] = list(own)
    caption = (
        "Natural mortality (*M*, per year), mean length (cm) and mean weight (kg) at the start of each "
        "age, with the share of females that are mature and the spawning output of one fish."
        + " Those two are at spawning." * paper.spawns_late(run)
        + first_year_note(paper, run)
    )
    return paper.table(label, caption, frame, formats=formats, spanners=spanners, headers=headers)
