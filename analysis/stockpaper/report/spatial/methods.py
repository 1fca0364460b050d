"""What a spatial model assumes, from its settings or from what its report says."""

from collections.abc import Iterator
from math import sqrt

import pandas as pd

from stockpaper.diagnostics import output_notes
from stockpaper.inputs.settings.spatial import SpatialSettings
from stockpaper.inputs.settings.spatial_biology import Bounded, Value
from stockpaper.report.kit import words
from stockpaper.report.kit.elements import Table
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.text import Text, escape

_SHAPES = {"free": "", "rising": ", rising", "domed": ", domed"}


def settings_of(paper: Paper, run: str) -> SpatialSettings:
    settings = paper.run_settings(run).spatial
    assert settings is not None
    return settings


def structure(paper: Paper, run: str) -> Text:
    result = paper.result(run)
    tables, periods, facts = result.tables, int(result.diagnostics["periods"]), output_notes.facts(result)
    text = (
        f"It follows {words.count(len(tables['at_age']), 'age class', 'age classes')} in "
        f"{words.count(tables['areas']['area'].nunique(), 'region')} through "
        f"{words.years(paper.data.years)}, and has "
        f"{words.count(tables['records']['fleet'].nunique(), 'fishery', 'fisheries')}. The last class holds "
        f"all older fish. Recruits arrive {'once' if periods == 1 else f'{words.count(periods)} times'} a "
        "year."
    )
    if "parameters" in facts:
        text += f" It estimates {words.count(int(facts['parameters']), 'parameter')}."
    if facts and result.objective is not None:
        text += f" Its objective, as a quantity to minimise, is {words.fixed(result.objective)}."
    text += " It is also fitted to tags." * ("tags" in facts)
    return Text(f"{text} {escape(output_notes.periods(result))}".strip())


def _sd(weight: float) -> str:
    return words.number(1 / sqrt(2 * weight), 2) if weight else "∞"


def _value(value: Value, units: str = "") -> str:
    if isinstance(value, Bounded):
        return f"Estimated, from {value.min:g} to {value.max:g}{units}".replace("-", "−")
    return f"Fixed at {value:.4g}{units}".replace("-", "−")


def _assumptions(model: SpatialSettings) -> Iterator[tuple[str, str, str]]:
    growth, mortality, about, movement = (
        model.growth,
        model.natural_mortality,
        model.recruitment,
        model.movement,
    )
    period = " per year" if model.periods == 1 else " per period"
    yield "Growth", "Length of the first age", _value(growth.first_length, " cm")
    yield "Growth", "Length of the last age", _value(growth.last_length, " cm")
    yield "Growth", "Von Bertalanffy's *k*", _value(growth.k, period)
    yield "Growth", "SD of length at age", _value(growth.sd, " cm")
    yield "Growth", f"Slope of its logarithm on {growth.sd_basis}", _value(growth.sd_slope)
    if growth.offsets:
        how = (
            f"Estimated, with an SD of {_sd(growth.offset_weight)} cm" if growth.estimate_offsets else "Fixed"
        )
        yield "Growth", f"Offsets of ages 2 to {len(growth.offsets) + 1}", how
    yield "Growth", "Weight (kg)", f"{model.weight.a:.4g} × length^{model.weight.b:g}^".replace("e-0", "e−")
    yield "Mortality and maturity", "Natural mortality", _value(mortality.mean, period)
    by_age = (
        "Estimated" if mortality.estimate_deviations else "Fixed" if any(mortality.deviations) else "None"
    )
    yield "Mortality and maturity", "Its change with age", by_age
    yield "Mortality and maturity", "Maturity", f"Fixed at {'age' if model.maturity.at_age else 'length'}"
    prior = about.steepness_prior if isinstance(about.steepness, Bounded) else None
    beta = f", with a beta({prior.a:g}, {prior.b:g}) prior on 0.2 to 1" if prior else ""
    yield "Recruitment", "Steepness", _value(about.steepness) + beta
    yield "Recruitment", "Log deviations from the curve", f"SD of {_sd(about.curve_weight)}"
    if about.polynomial:
        yield "Recruitment", "Change through time", f"A polynomial of degree {about.polynomial}"
    if about.terminal_periods:
        yield "Recruitment", f"The last {words.count(about.terminal_periods, 'period')}", "At the mean"
    early = words.count(model.initial_periods // model.periods, "year")
    yield "Recruitment", "The first year's stock", f"In equilibrium with the first {early}"
    if len(model.regions) > 1:
        yield "Regions", "Shares of the recruits", "Estimated" if about.estimate_shares else "Fixed"
        spread = f"SD of {_sd(about.regional_weight)}" if about.regional_weight else "None"
        yield "Regions", "Log deviations from the shares", spread
        routes = words.count(sum(map(len, movement.rates.values())), "route")
        how = f"Estimated, with an SD of {_sd(movement.weight)} about" if movement.estimate else "Fixed"
        how += (" their priors" if movement.priors else " zero") * movement.estimate
        yield "Regions", f"Movement on {routes}, {words.count(len(movement.months), 'time')} a year", how
        yield "Regions", "Its change with age", "None" if movement.age_slopes is None else "Log-linear"


def assumptions(paper: Paper, run: str, label: str) -> Table:
    model = settings_of(paper, run)
    frame = pd.DataFrame(_assumptions(model), columns=["Group", "Quantity", "Treatment"])
    held = words.listing(escape(name) for name in list(model.fixed)[:6])
    more = f", and {words.count(len(model.fixed) - 6)} more" * (len(model.fixed) > 6)
    note = f"These parameters are held at given values, whatever the table says: {held}{more}." * bool(held)
    caption = f"What {escape(run)} assumes of the stock. An SD is that of a normal penalty."
    formats = {"Quantity": Text, "Treatment": Text}
    return paper.table(label, caption, frame, formats=formats, group="Group", note=note)


def fishery_table(paper: Paper, run: str, label: str) -> Table:
    model, rows = settings_of(paper, run), []
    for name, records in paper.result(run).tables["records"].groupby("fleet", sort=False):
        own, weights, curve = model.fishery(str(name)), model.weights_of(str(name)), model.curve(str(name))
        known = records["observed"].notna().any()
        rows.append(
            {
                "Fishery": paper.fleet_label(str(name)),
                "Region": own.region if len(model.regions) > 1 else None,
                "Years": words.years(sorted(records["year"])),
                "Catch in": {"t": "t"}.get(records["units"].iloc[0], "fish") if known else "unknown",
                "Catchability": f"{own.catchability}" + ", drifts" * (own.trend in model.trends),
                "Season": own.season,
                "Selectivity": f"{own.selectivity}{_SHAPES[curve.shape]}",
                "Catch SD": _sd(weights.catch) if known else None,
                "Effort SD": _sd(weights.effort) if known and own.effort_deviations else None,
            }
        )
    order = {
        paper.fleet_label(name): at for at, name in enumerate([*model.fisheries, *paper.data.fisheries][::-1])
    }
    frame = pd.DataFrame(sorted(rows, key=lambda row: -order[str(row["Fishery"])])).dropna(axis=1, how="all")
    caption = (
        f"The fisheries of {escape(run)}. Those that have one name for their catchability, season or "
        "selectivity share it. The SDs are on the log scale."
    )
    scaled = any(model.weights_of(name).by_effort for name in paper.data.fisheries)
    caption += " That of effort is at the mean effort, and may be larger where effort is small." * scaled
    return paper.table(label, caption, frame)


def unknown_catch(paper: Paper, run: str) -> Text:
    """A sentence if the model predicts any catch from effort alone."""
    records = paper.result(run).tables["records"]
    lacking = records[records["observed"].isna()]
    if lacking.empty:
        return Text("")
    names = [escape(paper.fleet_label(name)) for name in lacking["fleet"].unique()]
    whose = words.listing(names) if len(names) < 7 else words.count(len(names), "fishery", "fisheries")
    return Text(
        f"The catch of {words.count(len(lacking), 'record')}, of {whose}, is not known. The model predicts "
        "it from the effort, and takes it from the stock."
    )
