"""The model of a run that is read from Stock Synthesis's report, as far as the report describes it."""

import re

import pandas as pd

from stockpaper.advice.status import has_errors
from stockpaper.diagnostics import output_notes
from stockpaper.report.kit import fitted_indices, sources, words
from stockpaper.report.kit.elements import Group, Table
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.text import Text, escape
from stockpaper.report.methods import biology, life_tables

_UNITS_OF_F = {
    "exploit(bio)": "the catch in weight over the biomass at the start of the year",
    "exploit(num)": "the catch in numbers over the abundance at the start of the year",
    "sum(full_fs)": "the sum of the fleets' fishing mortalities on fully selected fish",
    "unweighted": "the mean fishing mortality of ages {} to {}",
    "z-m": "the mean fishing mortality of ages {} to {}, weighted by numbers",
}
_BIOLOGY = re.compile(
    r"(NatM|L_at_A|VonBert|Richards|Age_K|Cessation|CV_|SD_|LnSD_|Wtlen|Mat50|Mat_slope|Eggs|Herm|FracFemale|SR_)"
    r"(?!.*(_BLK|_ENV|_DEV|_dev_|_Trend))"
)
_COMPONENTS = {
    "index": "indices",
    "discard": "discards",
    "mean_size": "mean body size",
    "length": "length compositions",
    "age": "age compositions",
    "size_frequency": "size frequencies",
    "recruitment": "recruitment deviations",
    "ballpark": "ballpark F",
}


def structure(paper: Paper, run: str) -> Text:
    result = paper.result(run)
    facts, at_age = output_notes.facts(result), result.tables.get("at_age")
    text = f"It follows {'each sex' if facts['sexes'] == '2' else 'both sexes together'}"
    if at_age is not None:
        text += f" from age 0 to a plus group at age {at_age['age'].max()},"
    nouns = {"seasons": "season", "areas": "area", "growth_patterns": "growth pattern", "platoons": "platoon"}
    parts = [words.count(int(facts[key]), noun) for key, noun in nouns.items() if int(facts[key] or 1) > 1]
    text += f" through the years {words.years(paper.data.years)}"
    text += f", with {words.listing(parts)}." if parts else "."
    if "movement" in result.tables:
        text += " Fish move between the areas."
    elif "areas" in result.tables:
        text += " The report lists no movement between the areas."
    if "tags" in result.likelihood:
        text += " It is also fitted to tags, whose fit is not shown here."
    return Text(f"{text} {escape(output_notes.time_step(result))}".strip())


def estimated(paper: Paper, run: str) -> Text:
    result = paper.result(run)
    count = words.count(len(result.parameters), "parameter")
    text = f"The model has {count} to estimate, and its" if result.parameters else "The model's"
    text += f" objective is {words.fixed(result.objective or 0.0)}."
    fitted = {*fitted_indices.fitted_by(paper, run)["index"]}
    if idle := [escape(paper.index_label(name)) for name in paper.data.index_names if name not in fitted]:
        text += f" Of the indices, {words.listing(idle)} {'have' if idle[1:] else 'has'} no weight in it."
    return Text(text)


def likelihood_table(paper: Paper, run: str, label: str) -> Table:
    result = paper.result(run)
    parts = {name: value for name, value in result.likelihood.items() if not abs(value) < 0.005}
    names = [words.capital(_COMPONENTS.get(name, name.replace("_", " "))) for name in parts]
    frame = pd.DataFrame({"Component": [*names, "Total"], "Value": [*parts.values(), result.objective]})
    caption = (
        f"The negative log likelihood of {escape(run)}, after its weights. Components that round to zero are "
        "not shown."
    )
    return paper.table(label, caption, frame, formats={"Value": words.fixed})


def life(paper: Paper, run: str) -> Text:
    """What the figures of biology are of."""
    result = paper.result(run)
    facts, terms = output_notes.facts(result), paper.terms(run)
    text = f"SSB stands for {terms.stock}, which is in {escape(terms.units(0).name)}."
    if facts["weights_listed"]:
        return Text(
            f"Weight and fecundity at age are given to the model year by year, and are not shown. {text}"
        )
    if "at_age" not in result.tables:
        return Text(f"The report is too brief to show the biology at age. {text}")
    first = ", for the first growth pattern" * (int(facts["growth_patterns"]) > 1)
    middle = ", in the middle platoon" * (int(facts["platoons"] or 1) > 1)
    return Text(f"The values at age are those of the last year{first}{middle}. {text}")


def parameter_table(paper: Paper, run: str, label: str) -> Table | Group:
    """The parameters of biology and recruitment, fixed or estimated."""
    tables = paper.result(run).tables
    parts = [
        tables[name].assign(free=name == "parameters")
        for name in ("parameters", "fixed_parameters")
        if name in tables
    ]
    rows = pd.concat(parts).sort_values("number", kind="stable")
    rows = rows[[bool(_BIOLOGY.match(name)) for name in rows["name"]]]
    if rows.empty:
        return Group()
    values = [f"{value:.6g}".replace("e-0", "e-").replace("-", "−") for value in rows["estimate"]]
    frame = pd.DataFrame({"Parameter": rows["name"], "Value": values, "Estimated": rows["free"]})
    caption = (
        "The parameters of biology and recruitment, under Stock Synthesis's labels. Depending on the control "
        "file, some may be offsets from others, or unused."
    )
    return paper.table(label, caption, frame)


def at_age(paper: Paper, run: str, label: str) -> Group:
    """A table and two figures, whose labels are `label` with -at-age, -growth and -maturity."""
    tables = paper.result(run).tables
    if "at_age" not in tables:
        return Group()
    figures = (biology.growth, biology.maturity) if "at_length" in tables else ()
    return Group(
        life_tables.at_age(paper, run, f"tbl-{label}-at-age"),
        (draw(paper, run, f"fig-{label}-{draw.__name__}") for draw in figures),
    )


def reported_f(paper: Paper, run: str) -> Text:
    basis = output_notes.facts(paper.result(run))["f_basis"]
    units = next((text for key, text in _UNITS_OF_F.items() if key in basis), "")
    ages = re.search(r"(\d+)_(\d+)", basis.partition("ages")[2])
    if not units or ("{}" in units and not ages):
        return Text("")
    text = f"The *F* that this paper reports is {units.format(*ages.groups()) if ages else units}."
    if not basis.startswith("_abs_f") or ";log" in basis:
        text += " The report gives it as a ratio or a logarithm, which is undone here."
    return Text(text)


def uncertainty(paper: Paper, run: str) -> Text:
    result = paper.result(run)
    if not has_errors(result):
        return escape(output_notes.uncertainty(result))
    text = (
        f"Standard errors are those of {sources.program(paper)}, from its Hessian. Where this paper forms a "
        "ratio or a mean of its quantities, the delta method carries their errors to it. Intervals of "
        "positive quantities, and probabilities, are lognormal, where Stock Synthesis's own are normal."
    )
    return Text(f"{text} {escape(output_notes.uncertainty(result))}".strip())


def run_table(paper: Paper, label: str) -> Table | Group:
    """How each report's search ended, where there are several."""
    results = paper.study.results(run for run in paper.study.plan)
    if len(results) < 2:
        return Group()
    rows = []
    for run, result in results.items():
        found = {name: value.estimate for name, value in result.quantities.items()}
        about = {
            "Run": run,
            "Version": output_notes.facts(result).get("version"),
            "Objective": result.objective,
            "Gradient": result.diagnostics.get("max_gradient", "no search" if result.quantities else None),
            "Intervals": has_errors(result),
        }
        shown = {"MSY (t)": "msy", "B": "b_over_bmsy", "F": "f_over_fmsy"}
        rows.append(
            about | {title: found.get(key) if result.converged else None for title, key in shown.items()}
        )
    caption = (
        "The runs, as their reports give them. Objectives can be compared only between runs that fit "
        "the same "
        f"data with the same weights.{paper.left_out(results)}{paper.other_years(results)}"
    )
    return paper.table(
        label,
        caption,
        pd.DataFrame(rows),
        formats={"Objective": words.fixed, "Gradient": ".2g", "B": words.ratio, "F": words.ratio},
        headers={"B": paper.terms(paper.output).b_ratio(), "F": "*F*/*F*~MSY~"},
    )
