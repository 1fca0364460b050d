"""How the age-structured model fits its data, beyond the plain index and the multinomial."""

from collections.abc import Callable, Iterator

from stockpaper.inputs.data import OWNERS
from stockpaper.inputs.settings.age_discards import DiscardModel, MeanSizes
from stockpaper.inputs.settings.age_structured import IndexModel
from stockpaper.report.kit import words
from stockpaper.report.kit.elements import Group
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.text import Text
from stockpaper.report.methods.age_life import named, settings_of

_MEASURES = {
    "effort": "the fleet's fishing mortality, as an index of effort",
    "spawning_output": "spawning output",
    "depletion": "spawning output over its unfished level",
    "recruitment": "recruitment",
    "recruitment_factor": "the exponential of the recruitment deviation",
    "recruitment_deviation": "the recruitment deviation",
    "spawning_times_factor": "spawning output times the exponential of the recruitment deviation",
}
_DISCARD_ERRORS = {
    "normal_cv": "normal errors",
    "normal_se": "normal errors",
    "lognormal": "lognormal errors",
    "truncated_normal_cv": "normal errors that are truncated at 0 and 1",
}
_DISCARD_UNITS = {
    "catch": "in the units of the catch",
    "fraction": "as a share of all that is caught",
    "thousand_fish": "in numbers",
}
_UNITS = {"kg": "weight (kg)", "lb": "weight (lb)", "cm": "length (cm)", "in": "length (inches)"}


def index_options(paper: Paper, run: str, fitted: list[str]) -> Iterator[str]:
    """Sentences on those of the `fitted` indices that are not simply proportional to selected fish."""
    given = settings_of(paper, run).indices
    models = {name: given.get(name) or IndexModel() for name in fitted}

    def having(test: Callable[[IndexModel], object]) -> str:
        return named(paper, (name for name, model in models.items() if test(model)))

    for measure, what in _MEASURES.items():
        if names := having(lambda model, measure=measure: model.measures == measure):  # type: ignore[misc]
            yield f"For {names}, $V$ is instead {what}."
    for other in dict.fromkeys(model.catchability_of for model in models.values() if model.catchability_of):
        for scaled in (False, True):
            own = [n for n, m in models.items() if m.catchability_of == other and bool(m.ln_q) == scaled]
            if own:
                yield (
                    f"The catchability of {named(paper, own)} is {'a multiple of ' * scaled}that of "
                    f"{named(paper, [other])}."
                )
    if names := having(lambda model: model.offset):
        yield f"For {names}, a constant is added to $V$."
    if names := having(lambda model: model.power):
        yield f"For {names}, $V$ is raised to a power, so the index need not change in proportion to it."


def further_data(paper: Paper, run: str) -> Group:
    """Size frequencies, discards, mean sizes and super-periods, in a model that has any."""
    return Group(" ".join([*_samples(paper, run), *_discards(paper, run), *_pooled(paper)]))


def _samples(paper: Paper, run: str) -> Iterator[str]:
    settings, data = settings_of(paper, run), paper.data
    methods = [settings.size_frequencies[name] for name in data.size_frequencies["method"].unique()]
    if methods:
        measures = words.listing(dict.fromkeys(_UNITS[method.units] for method in methods), "or")
        yield (
            f"The size frequencies are compositions by {measures}, in {words.count(len(methods), 'set')} of "
            "bins of their own."
        )
        if weighed := sum(method.counts == "weight" for method in methods):
            yield f"In {words.share_of(weighed, len(methods))} of them, the proportions are of weight."
    samples = (data.lengths, data.ages, data.size_frequencies, data.mean_sizes)
    parts = sorted({part for table in samples for part in table["partition"].unique()} - {"whole"})
    if parts and settings.retention:
        yield f"Some samples are of the {' or the '.join(parts)} fish alone."
    if len(sizes := data.mean_sizes):
        freedom = (settings.mean_sizes or MeanSizes()).degrees_of_freedom
        yield (
            f"The mean body {words.listing(sizes['measure'].unique(), 'or')} of "
            f"{named(paper, sizes['fleet'].unique())} is fitted with Student's *t* errors, of {freedom:g} "
            "degrees of freedom."
        )


def _discards(paper: Paper, run: str) -> Iterator[str]:
    ways: dict[str, list[str]] = {}
    for name in paper.data.discards["fleet"].unique():
        model = settings_of(paper, run).discards.get(name) or DiscardModel()
        errors = _DISCARD_ERRORS[model.likelihood]
        if model.degrees_of_freedom:
            scale = " on the log scale" * (model.likelihood == "lognormal")
            errors = f"Student's *t* errors{scale}, of {model.degrees_of_freedom:g} degrees of freedom"
        ways.setdefault(f"{_DISCARD_UNITS[model.units]}, with {errors}", []).append(name)
    for way, names in ways.items():
        yield f"The discards of {named(paper, names)} are fitted {way}."


def _pooled(paper: Paper) -> Iterator[str]:
    owners = [
        owner
        for name, table in paper.data.tables.items()
        if "super_period" in table
        for owner in table.loc[table["super_period"] > 0, OWNERS[name]].unique()
    ]
    if owners:
        yield (
            f"Some observations of {named(paper, dict.fromkeys(owners))} pool several years or seasons, and "
            "are compared with the weighted mean of what is expected in those."
        )


def objective(paper: Paper, run: str) -> Text:
    settings = settings_of(paper, run)
    walks = any(getattr(parameter, "deviations", None) for parameter in settings.parameters.values())
    parts = [
        "the fit to the catch",
        "the penalties on the deviations of recruitment and of other parameters"
        if walks
        else "the penalty on recruitment deviations",
        *["that on *F*"] * bool(settings.fishing.ballpark and settings.lambdas.ballpark),
    ]
    return Text(f"The objective also holds {', '.join(parts)}, and any priors.")
