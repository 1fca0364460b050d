"""The age-structured model as a run's settings define it."""

import re
from collections import Counter

import pandas as pd

from stockpaper.diagnostics import agreement_notes
from stockpaper.diagnostics.agreement import agreement
from stockpaper.forms.growth import FORMS as GROWTH
from stockpaper.forms.likelihoods import COMPOSITIONS, INDICES
from stockpaper.forms.recruitment import FORMS as RECRUITMENT
from stockpaper.forms.selectivity import FORMS as SELECTIVITY
from stockpaper.inputs.settings.age_parameters import DEVIATIONS, LN_F, SCALE, calendar_year, changes
from stockpaper.inputs.settings.age_structured import IndexModel, Treatment
from stockpaper.report.kit import fitted_indices, words
from stockpaper.report.kit.elements import Group, Table
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.text import Text, escape
from stockpaper.report.methods.age_life import has_short_steps, named, value
from stockpaper.report.methods.age_life import settings_of as _settings
from stockpaper.report.methods.age_observations import index_options

_BASES = {
    "apical_sum": "the sum of the fleets' fishing mortalities on fully selected fish",
    "exploitation_biomass": "the catch in weight over the biomass at the start of the year",
    "exploitation_numbers": "the catch in numbers over the abundance at the start of the year",
    "mean_weighted": "the mean fishing mortality over a range of ages, weighted by numbers",
    "mean_unweighted": "the mean fishing mortality over a range of ages",
}
_EARLIER_RULE = (
    "To reproduce an earlier assessment, reference points follow the formula that Stock Synthesis had before "
    "2026, whose equilibrium does not lie on this curve"
)
_RULES = {
    "exact": "Reference points come from this curve's exact equilibrium. Before 2026 Stock Synthesis used "
    "another formula, so earlier assessments with this curve have another MSY.",
    "before_2026": f"{_EARLIER_RULE}.",
    "before_2023": f"{_EARLIER_RULE}; and the bias correction and the last deviations act twice, as they did "
    "before 2023.",
}
_KINDS = {
    "recruitment.deviations": "recruitment deviation",
    "recruitment": "parameter of the stock–recruit curve",
    "length_selectivity": "parameter of selectivity at length",
    "age_selectivity": "parameter of selectivity at age",
    "growth": "growth parameter",
    "natural_mortality": "parameter of natural mortality",
    "mortality_schedules": "parameter of natural mortality",
    "equilibrium": "initial fishing mortality",
    "seasonal_equilibrium": "initial fishing mortality",
    "indices": "parameter of the indices",
    "retention": "parameter of retention and discard mortality",
    "settlements": "parameter of the distribution of recruits",
    "settlement_effects": "parameter of the distribution of recruits",
    "movement": "parameter of movement",
    "maturity": "parameter of reproduction",
    "fecundity": "parameter of reproduction",
    "fishing.ln_f": "fishing mortality",
    "fishing.catch_multipliers": "catch multiplier",
    "dispersions": "dispersion parameter",
}
_YEARLY = re.compile(r"(?!recruitment\.deviations\.).+\.deviations\.-?\d+")
"""The name of one year's deviation of a parameter."""
_PRIORS = {
    "normal": "Normal, mean {mean:g}, SD {sd:g}",
    "lognormal": "Penalty on its log, mean {mean:g}, SD {sd:g}",
    "symmetric_beta": "Symmetric beta, strength {sd:g}",
    "beta": "Beta, mean {mean:g}, SD {sd:g}",
    "gamma": "Gamma, mean {mean:g}, SD {sd:g}",
}


def _value(paper: Paper, run: str, name: str) -> str:
    """A recruitment parameter, and whether it is estimated."""
    given = getattr(_settings(paper, run).recruitment, name)
    return value(paper, run, f"recruitment.{name}", given) + ", before any change through time" * changes(
        given
    )


def structure(paper: Paper, run: str) -> Text:
    settings = _settings(paper, run)
    sexes = "each sex" if settings.sexes == 2 else "both sexes together"
    return Text(
        f"It follows {sexes} from age 0 to a plus group at age {settings.max_age}, through the years "
        f"{words.years(paper.data.years)}.{_origin(paper)}"
    )


def _origin(paper: Paper) -> str:
    """How it compared with the program whose files it was read from."""
    if (found := agreement(paper.study)) is None:
        return ""
    when = ", and compared with its output before any later change" if paper.settings.imported else ""
    text = f" It was read from the files of {found.program}{when}. {agreement_notes.closeness(found)}"
    return escape(text + (f" {agreement_notes.differences(found)}" if found.disagreements else ""))


def initial_state(paper: Paper, run: str) -> Text:
    settings, units = _settings(paper, run), paper.data.catch.groupby("fleet")["units"].first()
    by_fleet: dict[str, list[float | None]] = {}
    for (_, name), (_, own) in settings.equilibria.items():
        by_fleet.setdefault(name, []).append(own.catch)
    known = {name: sum(filter(None, given)) for name, given in by_fleet.items() if None not in given}
    catches = [
        f"{words.number(catch)}\u00a0{units.get(name, 't').replace('_', ' ')} by "
        f"{escape(paper.fleet_label(name))}"
        for name, catch in known.items()
    ]
    if not by_fleet:
        return Text(f"Before {paper.first_year} the stock is taken to have been unfished.")
    period = "a catch in each step" if has_short_steps(settings) else "an annual catch"
    parts = [f"{period} of {words.listing(catches)}"] * bool(catches)
    if unknown := [name for name in by_fleet if name not in known]:
        parts.append(f"fishing by {named(paper, unknown)}, whose catch is not known")
    return Text(
        f"Before {paper.first_year} the stock is taken to have been in equilibrium with "
        f"{', and with '.join(parts)}."
    )


def growth(paper: Paper, run: str) -> Group:
    form = GROWTH[_settings(paper, run).growth.form]
    return Group(
        f"Mean length at age $a$ follows {form.words}:", f"$$L_a = {form.equation}$$ {{#eq-age-growth}}"
    )


def spawning_output(paper: Paper, run: str) -> Text:
    units = escape(paper.terms(run).units(0).name)
    return Text(f"We write SSB for it, as is usual, and it is measured in {units}.")


def recruitment(paper: Paper, run: str) -> Group:
    """The stock–recruit curve and the deviations from it."""
    settings = _settings(paper, run).recruitment
    deviation = r"\exp \left( \delta_y - b_y \frac{\sigma_R^2}{2} \right)"
    form = RECRUITMENT[settings.form]
    terms = form.terms % {name: _value(paper, run, name) for name in form.parameters}
    if settings.form == "low_fecundity":
        terms += f" {_RULES[settings.low_fecundity_rule]}"
    years = sorted(
        int(name.removeprefix(DEVIATIONS))
        for name in paper.result(run).parameters
        if name.startswith(DEVIATIONS)
    )
    deviations = r"The deviations $\delta_y$ are not estimated."
    if years:
        deviations = (
            rf"The deviations $\delta_y$ are estimated for {words.spells(years)}, with a normal penalty "
            rf"whose standard deviation $\sigma_R$ is {_value(paper, run, 'sigma_r')}. The factor $b_y$ "
            "scales the lognormal bias correction to how well each deviation is informed."
        )
    return Group(
        f"Recruitment follows {form.words}:",
        f"$$R_y = {form.equation} {deviation}$$ {{#eq-age-recruitment}}",
        f"$R_0$ and $S_0$ are the unfished recruitment and spawning output. {terms} {deviations}"
        + _persistence(paper, run, bool(years))
        + _late_base(paper, run),
    )


def _persistence(paper: Paper, run: str, estimated: bool) -> str:
    """Autocorrelation and regimes."""
    settings, text = _settings(paper, run).recruitment, ""
    if estimated and settings.autocorrelation != 0:
        text += (
            " The correlation of one year's deviation with the next is "
            f"{_value(paper, run, 'autocorrelation')}. Future deviations have it too, but do not start from "
            "the last estimate."
        )
    if settings.regime != 0:
        how = "changes through time" if changes(settings.regime) else f"is {_value(paper, run, 'regime')}"
        text += (
            f" A regime also multiplies recruitment, by a factor whose logarithm {how}. Reference points and "
            "the curve of the projections leave it out."
        )
    return text


def _late_base(paper: Paper, run: str) -> str:
    if (base := _settings(paper, run).recruitment.late_base) is None:
        return ""
    years = paper.data.years
    what = {
        "curve": "the curve's recruitment",
        "r0": "$R_0$, whatever the spawning output",
        "mean": f"the mean recruitment of {words.years(base.years.within(years))}",
    }[base.basis]
    times = f"{base.multiplier:g} times " * (base.multiplier != 1)
    first = int(calendar_year(base.first_year, years))
    return f" From {first} to the last year of the data, the deviations apply to {times}{what}."


def selectivity(paper: Paper, run: str) -> Text:
    settings = _settings(paper, run)
    parts = []
    for basis, curves in (("length", settings.length_selectivity), ("age", settings.age_selectivity)):
        forms = Counter(curve.form for curve in curves.values() if curve.form in SELECTIVITY)
        parts += [
            f"{words.count(count, SELECTIVITY[form].words + ' curve')} at {basis}"
            for form, count in forms.items()
        ]
    each = (*settings.length_selectivity.items(), *settings.age_selectivity.items())
    bent = named(paper, dict.fromkeys(name for name, curve in each if getattr(curve, "dog_leg", None)))
    dog_legs = f" For {bent}, the log ratio of the sexes' selectivities follows two straight lines." * bool(
        bent
    )
    if not parts:
        return Text(f"Every fleet selects all fish{' of one sex' * bool(bent)} alike.{dog_legs}")
    estimated = any("_selectivity." in name for name in paper.result(run).parameters)
    return Text(
        f"Selectivity is described by {words.listing(parts)}, "
        + ("whose free parameters are estimated." if estimated else "all with fixed parameters.")
        + dog_legs
    )


def reported_f(paper: Paper, run: str) -> Text:
    settings = _settings(paper, run)
    basis, apical = settings.fishing.basis, settings.fishing.basis == "apical_sum"
    text = f"The *F* that this paper reports is {_BASES[basis]}"
    text += ", each weighted by the length of its season" * (apical and len(settings.seasons) > 1)
    text += ". It adds up the areas, so it exceeds the rate that any one fish meets" * (
        apical and len(settings.areas) > 1
    )
    return Text(f"{text}.")


def _index_likelihoods(paper: Paper, run: str) -> dict[str, list[str]]:
    """The fitted indices' labels, by their likelihood."""
    models, names = _settings(paper, run).indices, fitted_indices.fitted_by(paper, run)["index"].unique()
    found = {
        form: [
            escape(paper.index_label(name)) for name in names if models.get(name, IndexModel()).errors == form
        ]
        for form in INDICES
    }
    return {form: list(labels) for form, labels in found.items() if labels}


def index_likelihood(paper: Paper, run: str) -> Group:
    """The equation of the first likelihood that is used. `index_errors` names the indices with another."""
    form = INDICES[next(iter(_index_likelihoods(paper, run)), "lognormal")]
    return Group(
        "An index $I_{j,y}$ is proportional to the numbers or the biomass $V_{j,y}$ that its gear "
        f"selects, with catchability $q_j$ and {form.words}. It adds to the negative log likelihood",
        f"$${form.equation}$$ {{#eq-age-index}}",
    )


def composition_likelihood(paper: Paper, run: str) -> Group:
    """An equation for each likelihood that the compositions have."""
    settings = _settings(paper, run)
    sections = [(settings.lengths, paper.data.lengths), (settings.ages, paper.data.ages)]
    sections += [
        (settings.size_frequencies[str(method)], rows)
        for method, rows in paper.data.size_frequencies.groupby("method")
    ]
    used = {
        section.fleets.get(fleet, Treatment()).likelihood or section.likelihood
        for section, table in sections
        for fleet in table["fleet"].unique()
    }
    parts = []
    for position, form in enumerate(COMPOSITIONS[name] for name in COMPOSITIONS if name in used):
        subject = (
            "A composition with sample size $n$, observed proportions $o_i$ and expected proportions $e_i$"
        )
        parts += [
            f"{'Where the settings say so, it' if position else subject} is {form.words}, and adds",
            f"$${form.equation}$$ {{#eq-age-composition{f'-{position + 1}' if position else ''}}}",
        ]
    return Group(parts)


def index_errors(paper: Paper, run: str) -> Text:
    settings = _settings(paper, run)
    text = f"{escape(run)} is fitted to {fitted_indices.names(paper, run)}."
    if paper.run_settings(run).weighting.indices != "none":
        text += (
            " Each index's standard errors are first raised, if need be, to its scatter around a smoother."
        )
    if settings.index_mean_se:
        text += (
            " A constant is added to an index's standard errors if their mean is below "
            f"{settings.index_mean_se:g}."
        )
    for name, indices in _index_likelihoods(paper, run).items():
        if name != "lognormal":
            text += f" {words.listing(indices)} {'have' if indices[1:] else 'has'} {INDICES[name].words}."
    fitted = list(fitted_indices.fitted_by(paper, run)["index"].unique())
    return Text(" ".join([text, *index_options(paper, run, fitted)]))


def has_compositions(paper: Paper) -> bool:
    return bool(len(paper.data.lengths) or len(paper.data.ages) or len(paper.data.size_frequencies))


def parameters(paper: Paper, run: str) -> Text:
    """What is estimated."""
    names = list(paper.result(run).parameters)
    kinds = Counter(
        "yearly deviation of another parameter"
        if _YEARLY.fullmatch(name)
        else next((kind for start, kind in _KINDS.items() if name.startswith(f"{start}.")), "other parameter")
        for name in names
        if name != SCALE
    )

    def plural(kind: str) -> str:
        if kind.startswith("yearly"):
            return "yearly deviations of other parameters"
        return (
            kind.replace("parameter", "parameters")
            if "parameter" in kind
            else f"{kind}s".replace("tys", "ties")
        )

    parts = ["ln *R*~0~"] if SCALE in names else []
    parts += [words.count(count, kind, plural(kind)) for kind, count in kinds.items()]
    return Text(f"The model estimates {words.count(len(names), 'parameter')}: {words.listing(parts)}.")


def hessian(paper: Paper, run: str) -> Text:
    automatic = _settings(paper, run).estimation.hessian == "automatic"
    return Text(f"The Hessian is {'exact too' if automatic else 'the central difference of that gradient'}.")


def estimation(paper: Paper, run: str) -> Group:
    """How the estimates and their uncertainty are found."""
    search = (
        f"{parameters(paper, run)} The best fit is found by minimising the objective with its exact gradient."
    )
    delta = (
        f"{hessian(paper, run)} Its inverse gives the covariance of a maximum-likelihood fit, and the "
        "delta method carries that to every derived quantity. Intervals of positive quantities, and "
        "probabilities, are lognormal. They describe one optimum only."
    )
    found = paper.result(run).diagnostics
    if not paper.result(run).draws:
        return Group(f"{search} {delta}")
    how = (
        f"{found['importance_draws']:,.0f} draws from it are weighted by importance, and "
        f"{found['chains'] * found['draws']:,.0f} are resampled"
        if "importance_draws" in found
        else f"the no-U-turn sampler [@hoffman2014] takes {words.count(int(found['chains']), 'chain')} of "
        f"{found['draws']:,.0f} draws in the space in which it is normal"
    )
    priors = "The priors are in @tbl-age-priors."
    if any(name.startswith(DEVIATIONS) for name in paper.result(run).parameters):
        priors = (
            "The recruitment deviations have the normal prior above, and the other parameters those of "
            "@tbl-age-priors."
        )
    if any(_YEARLY.fullmatch(name) for name in paper.result(run).parameters):
        priors += " The yearly deviations of other parameters are normal."
    if any(name.startswith(LN_F) for name in paper.result(run).parameters):
        priors += " Each *F* that is a parameter is flat on the log scale."
    return Group(
        f"{search} {delta}",
        f"The base case, {escape(run)}, is instead the whole posterior, whose density is "
        f"exp(−objective) within the parameters' bounds. {priors} To cross from one optimum "
        "to another, ln *R*~0~ is held at a series of values, and the rest of the posterior is "
        f"approximated as normal at each. That gives an approximation of the whole, and {how}, which "
        "corrects it. Estimates are posterior medians. Tables and figures of biology, selectivity "
        "and the curves are those of the best fit at the median size of the stock.",
        prior_table(paper, run, "tbl-age-priors"),
    )


def prior_table(paper: Paper, run: str, label: str) -> Table:
    settings, rows = _settings(paper, run), []
    for name, parameter in settings.parameters.items():
        if name in paper.result(run).parameters:
            prior = parameter.prior if settings.lambdas.priors else None
            text = _PRIORS[prior.family].format(mean=prior.mean, sd=prior.sd) if prior else "Flat"
            rows.append(
                {
                    "Parameter": words.parameter_name(name),
                    "Prior": text,
                    "From": parameter.min,
                    "To": parameter.max,
                }
            )
    return paper.table(
        label, f"The priors of {escape(run)}.", pd.DataFrame(rows), formats={"From": "g", "To": "g"}
    )


def benchmark_years(paper: Paper, run: str) -> Text:
    return Text(words.years(_settings(paper, run).fishing.relative_f.within(paper.data.years)))
