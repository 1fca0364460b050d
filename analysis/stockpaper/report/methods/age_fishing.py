"""How the age-structured model takes its catch, and what its reference points are."""

from collections.abc import Iterator

from stockpaper.inputs.settings.age_discards import Retention
from stockpaper.inputs.settings.age_parameters import calendar_year, changes
from stockpaper.report.kit import calendar, words
from stockpaper.report.kit.elements import Group
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.text import Text
from stockpaper.report.methods.age_life import has_short_steps, named, settings_of, settlement, value

_ANNUAL = (
    r"N_{y+1,a+1} = N_{y,a} e^{-Z_{y,a}}, \qquad Z_{y,a} = M_a + \sum_g s_{g,a} F_{g,y}",
    r"C_{g,y} = \sum_a w_{g,a} \frac{s_{g,a} F_{g,y}}{Z_{y,a}} N_{y,a} \left( 1 - e^{-Z_{y,a}} \right)",
)
_BY_STEP = (
    r"N_{t+1,a} = N_{t,a} e^{-\Delta_t Z_{t,a}}, \qquad Z_{t,a} = M_a + \sum_g s_{g,a} F_{g,t}",
    r"C_{g,t} = \sum_a w_{g,a} \frac{s_{g,a} F_{g,t}}{Z_{t,a}} N_{t,a} "
    r"\left( 1 - e^{-\Delta_t Z_{t,a}} \right)",
)
_WINDOWS = {
    "selectivity": ("selectivity", ("length_selectivity.", "age_selectivity.", "retention.")),
    "biology": ("biology", ("natural_mortality.", "growth.", "maturity.", "fecundity.")),
    "distribution": ("distribution of fish", ("settlement", "movement.", "fraction_female")),
}
"""By key of `fishing`: what is averaged over its years, and how the names of those parameters begin."""


def _step(paper: Paper, run: str) -> str:
    """The word for a time step; nothing if that is a year."""
    settings = settings_of(paper, run)
    return "season" if settings.seasons[1:] else "step" if has_short_steps(settings) else ""


def dynamics(paper: Paper, run: str) -> Group:
    """Survival and the catch equation, up to the words that explain the latter."""
    settings, step = settings_of(paper, run), _step(paper, run)
    survival, catch = _BY_STEP if step else _ANNUAL
    within = rf", in each {step} $t$ of $\Delta_t$ years," * bool(step)
    where = " of its area" * (len(settings.areas) > 1)
    end = "the last season" if settings.seasons[1:] else "each step"
    ageing = f"Fish become one age older at the end of {end}. "
    start = " Here $N$ counts the fish at the start of the year." * (
        settings.spawning_month != 1 and not step
    )
    return Group(
        f"{settlement(paper, run)} Each cohort then declines{within} by natural mortality $M$ and by the "
        f"fishing mortality of each fleet $g${where}, which is its rate $F_{{g,{'t' if step else 'y'}}}$ on "
        "fully selected fish times its selectivity $s_{g,a}$:",
        f"$${survival}$$ {{#eq-age-survival}}",
        f"{ageing * bool(step)}The plus group also keeps its own survivors.{start} A fleet's catch is given "
        "by the Baranov equation,",
        f"$${catch}$$ {{#eq-age-catch}}",
    )


def rates(paper: Paper, run: str) -> Text:
    """The terms of the catch equation, and how F is found."""
    fishing, step = settings_of(paper, run).fishing, _step(paper, run)
    middle, symbol = (f"in the middle of the {step}", "$F_{g,t}$") if step else ("at mid-year", "$F_{g,y}$")
    text = (
        f"summed over any sexes, where $w_{{g,a}}$ is the mean weight {middle} of the fish that it selects, "
        "or 1 for a catch in numbers. "
    )
    free = [name for name in paper.data.fleets if name in fishing.estimated_f]
    if not free:
        return Text(
            f"{text}The rates {symbol} are not parameters: the hybrid method solves for those that give the "
            "recorded catch."
        )
    whose = f" of {named(paper, free)}" * (len(free) < len(paper.data.fleets))
    return Text(
        f"{text}The rates {symbol}{whose} are parameters, so the recorded catch is fitted within its "
        "standard error."
        + " For the other fleets, the hybrid method solves for those that give it."
        * bool(whose)
    )


def removals(paper: Paper, run: str) -> Group:
    """Discards, catch multipliers and the ballpark F, in a model that has any."""
    return Group(" ".join([*_retention(paper, run), *_adjustments(paper, run)]))


def _retention(paper: Paper, run: str) -> Iterator[str]:
    given = settings_of(paper, run).retention
    if not given:
        return
    curves = {name: given[getattr(own, "of", name)] for name, own in given.items()}
    shapes = dict.fromkeys(
        f"{'dome-shaped' if curve.descent else 'logistic'} function of {curve.basis}"
        for curve in curves.values()
        if isinstance(curve, Retention)
    )
    yield (
        f"{named(paper, given)} {'keep' if len(given) > 1 else 'keeps'} only a share of the selected fish, "
        f"which is a {' or a '.join(shapes)}. The recorded catch, and any index of such a fleet, are of the "
        "fish that are kept. So $s$ is multiplied by the share that is killed in $Z$, and by the share that "
        "is kept in the numerator of $C$."
    )
    spared = [
        name
        for name, curve in curves.items()
        if getattr(curve, "discard_mortality", None) and not getattr(given[name], "all_discards_die", False)
    ]
    if spared:
        yield (
            f"The share of discards that die has its own curve for {named(paper, spared)}"
            f"{'; all others die' * (len(spared) < len(given))}."
        )
    else:
        yield "All discards die."
    yield (
        "Fishing mortality, MSY and the catches of the projections count the fish that are killed, whether "
        "kept or not."
    )


def _adjustments(paper: Paper, run: str) -> Iterator[str]:
    fishing, years = settings_of(paper, run).fishing, paper.data.years
    alike: dict[str, list[str]] = {}
    for name, given in fishing.catch_multipliers.items():
        how = value(paper, run, f"fishing.catch_multipliers.{name}", given)
        alike.setdefault("changing through time" if changes(given) else how, []).append(name)
    multipliers = [f"{how} for {named(paper, own)}" for how, own in alike.items() if how != "fixed at 1"]
    if multipliers:
        yield (
            f"The recorded catch is the true catch times a factor, which is {'; '.join(multipliers)}. "
            "MSY and the projections are of the true catch."
        )
    if (ballpark := fishing.ballpark) and settings_of(paper, run).lambdas.ballpark:
        year = min(max(int(calendar_year(ballpark.year, years)), years[0]), years[-1])
        young, old = ballpark.ages
        what = f"*F* at age {young}" if young == old else f"the mean *F* of ages {young}–{old}"
        yield (
            f"A penalty draws {what} in {calendar.label(year)} toward {ballpark.f:g}, and so bears on the "
            "stock's size."
        )


def benchmarks(paper: Paper, run: str) -> Text:
    """What MSY is, and under what conditions."""
    settings, years = settings_of(paper, run), paper.data.years
    fishing = settings.fishing
    shared = (
        f"fishing shared among the fleets{' and seasons' * bool(settings.seasons[1:])} as it was in "
        f"{words.years(fishing.relative_f.within(years))}"
    )
    text = f"MSY is the peak of the equilibrium yield curve, with {shared}."
    if proxy := fishing.msy_proxy:
        share = f"{100 * proxy.fraction:.3g}%"
        rate = {
            "spr": f"the rate at which each recruit gives {share} of its unfished spawning output",
            "depletion": f"the rate that holds the stock at {share} of its unfished level",
            "f01": "*F*~0.1~, at which yield per recruit rises a tenth as steeply as it does at first",
        }[proxy.basis]
        text = (
            f"*F*~MSY~ is a proxy: {rate}, with {shared}. “MSY” and the stock at MSY are the equilibrium "
            "yield and stock at that rate, which need not be the peak of the yield curve."
        )
    varying = [name for name, parameter in settings.parameters.items() if changes(parameter)]
    varying += ["growth."] * settings.weights_at_age
    means = [
        f"the {what} of {words.years(getattr(fishing, key).within(years))}"
        for key, (what, starts) in _WINDOWS.items()
        if any(name.startswith(starts) for name in varying)
    ]
    if any(name.startswith("recruitment.") and name != "recruitment.regime" for name in varying):
        means.append("the last year's stock–recruit curve")
    if means:
        text += f" Reference points and projections take {words.listing(means)}."
    if any(name.startswith(_WINDOWS["biology"][1]) for name in varying):
        basis = "that biology" if fishing.curve_follows_biology else "the first year's biology"
        text += f" Their stock–recruit curve has the unfished level of {basis}."
    return Text(text)
