"""What the chapter says of each series."""

from math import isfinite

import numpy as np

from stockpaper.fitting.cpue.job import DELTAS
from stockpaper.inputs.settings.cpue import Raising, Standardise
from stockpaper.report.cpue.subject import FAMILIES, Subject, nominal
from stockpaper.report.cpue.tables import units
from stockpaper.report.kit import calendar, words
from stockpaper.report.kit.text import escape

_MOST_WEIGHTS = 16
_END_YEARS = 3


def records(subject: Subject) -> str:
    about, total = subject.result.diagnostics, subject["dropped"]["rows"].sum()
    used = f"{about['rows']:,.0f} were used" if about["rows"] < total else "all were used"
    text = (
        f"The records are the {total:,} rows of {escape(subject.model.records.file)}, of which {used} "
        f"(@{subject.label('tbl', 'rows')}). Those cover {words.spells(list(subject['years']['year']))}, and "
        f"{words.number(100 * about['zeros'], 2)}% of them have no catch."
    )
    if rule := subject.model.reporting_rate:
        years = subject["years"]
        text += (
            " The reporting rate is the share of rows that record any "
            f"{escape(rule.of or subject['about']['catch'][0])}, "
            f"for each {escape(' and '.join(rule.by))} [@kleiber2009]. In the median year, the rows that "
            "were used have "
            f"{words.fixed((years['catch'] / years['effort'] / years['unfiltered']).median())} times the "
            "catch "
            "rate of the unfiltered ones. The filter selects on the catch itself, so where true zeros are "
            "common it also drops honest records, and hides part of a decline."
        )
    return text


def model(subject: Subject) -> str:
    family, about, own = subject.model.family, subject.result.diagnostics, subject.model
    text = (
        f"The model is {FAMILIES[family]}, with the logarithm of {escape(own.effort)} as its offset and the "
        f"formula {escape(own.formula)}."
    )
    if family in (*DELTAS, "zinb"):
        chance = "an extra zero" if family == "zinb" else "any catch"
        terms = "the terms after the bar" if "|" in own.formula else "the same terms"
        text += f" The chance of {chance} is logistic in {terms}, with no offset."
    if about.get("added"):
        text += f" To each catch, {about['added']:g} is added."
    if isinstance(own, Standardise) and own.habitat:
        text += (
            " Effort is that of the statistical habitat model [@kleiber2009]: the hooks hang on a catenary, "
            "and each counts by the estimated preferences for the "
            f"{escape(words.listing(own.habitat.preferences))} "
            f"at its depth (@{subject.label('fig', 'habitat')})."
        )
    names = {"theta": "θ is", "power": "the power is", "phi": "φ is", "sigma": "σ is"}
    found = [
        f"{name} {words.number(about[key])}"
        for key, name in names.items()
        if isfinite(about.get(key, np.nan))
    ]
    text += f" It has {words.count(int(about['parameters']), 'parameter')}"
    text += f"; {words.listing(found)}." if found else "."
    steps = subject["steps"].assign(gain=subject["steps"]["log_likelihood"].diff()).dropna()
    text += f" @{subject.label('tbl', 'deviance')} adds its terms one at a time."
    if len(steps) > 1:
        text += f" The largest drop in deviance comes with {escape(steps['name'][steps['gain'].idxmax()])}."
        idle = steps["name"][steps["gain"] <= subject["steps"]["parameters"].diff()[steps.index]]
        text += f" AIC does not support {words.listing(map(escape, idle), 'or')}." * bool(len(idle))
    if len(subject["families"]) > 1:
        text += f" @{subject.label('tbl', 'families')} compares other families."
    return text


def trend(subject: Subject) -> str:
    """The index's last years against its first, and the nominal rate's."""
    index = subject["index"].set_index("year")["index"]
    count = max(min(_END_YEARS, len(index) // 3), 1)
    first, last = index.index[:count], index.index[-count:]
    standardised, plain = (each[last].mean() / each[first].mean() for each in (index, nominal(subject)))
    return (
        f"In {words.spells(list(last))}, {subject.title} stood at {words.percent(standardised)} of its level "
        f"in {words.spells(list(first))}; the nominal catch rate stood at {words.percent(plain)}."
    )


def index(subject: Subject) -> str:
    table = subject["index"].set_index("year")
    text = (
        f"{trend(subject)} The index is highest in {calendar.label(table['index'].idxmax())} and lowest in "
        f"{calendar.label(table['index'].idxmin())} (@{subject.label('fig', 'index')} and "
        f"@{subject.label('tbl', 'index')}). The median standard error of its logarithm is "
        f"{words.number(table['se_log'].median(), 2)}."
    )
    for factor, rows in subject["weights"].groupby("factor"):
        listed = words.listing(
            f"{escape(row.level)} {words.percent(row.weight)}" for row in rows.itertuples()
        )
        if np.ptp(rows["weight"]) < 1e-9:
            text += f" The levels of {escape(factor)} count equally."
        elif len(rows) <= _MOST_WEIGHTS:
            text += f" The weights of {escape(factor)} are {listed}."
        else:
            text += f" The {len(rows)} levels of {escape(factor)} are weighted as the settings say."
    if len(held := subject["held"]):
        values = (f"{escape(row.column)} at {words.number(row.value, 4)}" for row in held.itertuples())
        text += f" It holds {words.listing(values)}."
    return text


def influence(subject: Subject) -> str:
    table = subject["influence"]
    sizes = np.log(table["influence"]).abs().groupby(table["name"]).mean()
    return (
        f"@{subject.label('fig', 'influence')} shows how shifts in the fishing have moved the nominal rate. "
        f"The most influential term is {escape(sizes.idxmax())}, at "
        f"{words.number(100 * np.expm1(sizes.max()), 2)}% in an average year."
    )


def residuals(subject: Subject) -> str:
    about = subject["residual_summary"].iloc[0]
    drawn = f" of a random {about['rows']:,.0f} rows" * bool(
        about["rows"] < subject.result.diagnostics["rows"]
    )
    return (
        f"The quantile residuals{drawn} (@{subject.label('fig', 'residuals')}) have a mean of "
        f"{words.fixed(about['mean'])} and a standard deviation of {words.fixed(about['sd'])}, and "
        f"{words.fixed(100 * about['beyond'], 1)}% lie beyond ±1.96. The right model would give about 0, 1 "
        "and 5%."
    )


def total(subject: Subject) -> str:
    table = subject["catch"]
    return (
        f"Over {words.years(list(table['year']))}, {subject.title} averaged "
        f"{words.amount(table['catch'].mean(), units(subject))} a year"
        + (
            f", of which {words.percent(table['observed'].sum() / table['catch'].sum())} was observed."
            if table["observed"].any()
            else ", all of it predicted."
        )
    )


def catch(subject: Subject) -> str:
    own = subject.model
    assert isinstance(own, Raising)
    how = "The catch is predicted for the rows in which it is not known, or not trusted."
    if own.to:
        how = f"The catch is predicted for the effort in {escape(own.to.file)}, at the records’ rates."
    error = subject["catch"]["se_log"].median()
    return (
        f"{how} {total(subject)} The median standard error of its logarithm is {words.number(error, 2)} "
        f"(@{subject.label('fig', 'raised')} and @{subject.label('tbl', 'raised')})."
    )
