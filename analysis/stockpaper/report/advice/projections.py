"""Projections: decision tables, figures, and what they mean."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd

from stockpaper.advice.decisions import decision_table, projected, unmet_catch
from stockpaper.advice.status import by_multiplier
from stockpaper.fitting.result import POLICIES, Result
from stockpaper.report.kit import calendar, style, words
from stockpaper.report.kit.axes import stock_units
from stockpaper.report.kit.elements import Figure, Format, Table
from stockpaper.report.kit.evidence import is_bettered
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.terms import Terms, Units, f_ratio, subscripted
from stockpaper.report.kit.text import Text, escape, plot_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LOOKS: dict[str, dict[str, Any]] = {
    "": {"color": style.BLUE, "linestyle": "-"},
    "up": {"color": style.ORANGE, "linestyle": "--"},
    "down": {"color": style.GREEN, "linestyle": "-."},
    "fmsy": {"color": "#882255", "linestyle": ":"},
}
_KINDS = {"Constant catch": POLICIES[:3], "Constant F": POLICIES[3:]}


def policy_change(paper: Paper) -> str:
    """How far the policies raise and lower the status quo, such as "20%"."""
    return f"{100 * paper.settings.projection.change:g}%"


def policy_names(paper: Paper, f: str = "*F*", fmsy: str = "*F*~MSY~") -> dict[str, str]:
    change = policy_change(paper)
    names = {}
    for key, noun in (("catch", "catch"), ("f", f)):
        names[key] = f"Status quo {noun}"
        names[f"{key}_up"] = f"{words.capital(noun)} +{change}"
        names[f"{key}_down"] = f"{words.capital(noun)} −{change}"
    return names | {"fmsy": fmsy}


def status_quo_years(paper: Paper) -> Text:
    return Text(words.years(paper.settings.projection.status_quo.span(paper.data.years)))


def method(paper: Paper) -> Text:
    settings = paper.settings.projection
    horizons = words.listing(str(horizon) for horizon in sorted(settings.horizons))
    return Text(
        f"In the decision tables the stock is projected from the start of {paper.last_year + 1} under "
        f"{words.count(len(POLICIES))} "
        f"policies: a constant catch or a constant *F* at the status quo, which is the mean of "
        f"{status_quo_years(paper)}; each of those raised and lowered by {policy_change(paper)}; and "
        f"*F*~MSY~. Results are given after {horizons} years."
    )


def _chance(value: float) -> str:
    """Two decimals, which never claim certainty."""
    return ">0.99" if value > 0.995 else "<0.01" if value < 0.005 else words.fixed(value)


def table(paper: Paper, run: str, label: str) -> Table:
    """The decision table of one run."""
    result, terms = paper.result(run), paper.terms(run)
    decisions = decision_table(result, paper.settings.projection.horizons).reindex(POLICIES)
    units = Units.readable(terms.catch_units, decisions.xs("catch", axis=1, level=1).to_numpy().max())
    frame = pd.DataFrame({"Run": [run] + [""] * (len(POLICIES) - 1)})
    frame["Policy"] = [policy_names(paper)[policy] for policy in POLICIES]
    spanners: dict[str, list[str]] = {}
    headers: dict[str, str] = {}
    formats: dict[str, Format] = {"Policy": Text}
    largest, bettered = (
        decisions.xs("catch", axis=1, level=1).to_numpy().max() / units.scale,
        is_bettered(paper, run),
    )
    shows: dict[str, Format] = {"catch": partial(words.catch, largest=largest), "p_above_bmsy": _chance}
    for year, outcome in decisions:
        column = f"{calendar.label(year)} {outcome}"
        frame[column] = decisions[year, outcome].to_numpy() / (units.scale if outcome == "catch" else 1)
        if bettered and outcome == "p_above_bmsy":
            frame[column] = None
        formats[column] = shows.get(outcome, words.fixed)
        headers[column] = {
            "catch": "Catch",
            "b_over_bmsy": f"{terms.b()}/ {terms.b('MSY')}",
            "p_above_bmsy": f"P({terms.b()}> {terms.b('MSY')})",
            "f_over_fmsy": f"*F*/ {subscripted('F', 'MSY')}",
        }[outcome]
        spanners.setdefault(calendar.label(year), []).append(column)
    caption = (
        f"Decision table of the {escape(paper.title(run))}: catch ({units.name}), {terms.b_ratio()}, the "
        f"probability P that {terms.b()} is above {terms.b('MSY')}, and {f_ratio()}, in {paper.last_year} "
        f"and under each policy. Each value is a {terms.centre}. The status quo is the mean of "
        f"{status_quo_years(paper)}."
    )
    if by_multiplier(result):
        caption += (
            f" The {f_ratio()} of {paper.last_year} compares catches over biomass. Later ones compare *F* at "
            "age, as the status does."
        )
        collapsed = (decisions.xs("f_over_fmsy", axis=1, level=1) > 5).to_numpy().any()
        caption += " A very high *F* is that of a stock which can hardly give the catch." * bool(collapsed)
    caption += " A better optimum than this run's is known, so no probability is given." * bettered
    return paper.table(label, caption, frame, formats=formats, spanners=spanners, headers=headers)


def _future(
    axes: "Axes",
    result: Result,
    series: str,
    quantity: str,
    units: Units,
    policies: Sequence[str],
    names: dict[str, str],
    since: int,
    bands: bool,
) -> None:
    past = result.series[series].loc[since:]
    if bands:
        style.ribbon(axes, past, style.INK, units.scale)
    else:
        axes.plot(past["estimate"] / units.scale, color=style.INK)
    future = {
        statistic: projected(result, quantity, statistic) for statistic in ("estimate", "lower", "upper")
    }
    for policy in policies:
        path = pd.DataFrame({statistic: values[policy] for statistic, values in future.items()})
        path = pd.concat([past.iloc[-1:][list(future)], path]) / units.scale
        look = _LOOKS["fmsy" if policy == "fmsy" else policy.partition("_")[2]]
        axes.plot(path["estimate"], label=names[policy], **look)
        if bands and policy in ("catch", "f"):
            axes.fill_between(
                path.index, path["lower"], path["upper"], color=style.BLUE, alpha=0.15, linewidth=0
            )


def _legend_names(paper: Paper) -> dict[str, str]:
    change = policy_change(paper)
    levels = {"": "Status quo", "up": f"+{change}", "down": f"−{change}"}
    return {policy: levels[policy.partition("_")[2]] for policy in POLICIES} | {"fmsy": "$F_{MSY}$"}


def _policy_panels(
    axes: Sequence["Axes"],
    result: Result,
    terms: Terms,
    units: Units | None,
    names: dict[str, str],
    since: int,
) -> None:
    """The stock under constant catch and under constant F: in `units`, or relative to MSY and with bands."""
    for panel, policies in zip(axes, _KINDS.values(), strict=True):
        if units:
            _future(panel, result, terms.series, "biomass", units, policies, names, since, bands=False)
        else:
            _future(
                panel, result, "b_over_bmsy", "b_over_bmsy", Units(""), policies, names, since, bands=True
            )
        level = result.quantities[terms.at_msy].estimate / units.scale if units else 1
        style.reference_line(panel, level, label=f"${terms.symbol}_{{MSY}}$")


def figure(paper: Paper, run: str, label: str) -> Figure:
    """The projected stock under each policy."""
    result, terms, names = paper.result(run), paper.terms(run), _legend_names(paper)
    units = stock_units(terms, [result])

    def draw() -> "style.Figure":
        chart, axes = style.panels(4, columns=2, height=1.95, sharex=True, sharey="row")
        _policy_panels(axes[:2], result, terms, units, names, paper.first_year)
        _policy_panels(axes[2:], result, terms, None, names, paper.first_year)
        style.from_zero(axes[0], f"{terms.symbol} ({plot_text(units.name)})")
        style.from_zero(axes[2], terms.b_axis)
        for upper, lower, title in zip(axes[:2], axes[2:], _KINDS, strict=True):
            upper.set_title(title)
            style.year_axis(lower, ticks=6)
        style.legend_below(chart, axes[::-1], columns=5)
        return chart

    caption = (
        f"Projected {terms.stock} in the {escape(paper.title(run))}, under constant catch (left) and "
        f"constant *F* (right). The lower panels are relative to {terms.b('MSY')}, with {words.INTERVAL} "
        f"intervals for the past and for the status quo, which is the mean of {status_quo_years(paper)}."
    )
    alt = (
        f"Line charts of past and projected {terms.stock} under {words.count(len(POLICIES))} harvest "
        "policies."
    )
    return paper.figure(label, caption, alt, draw)


def panels(paper: Paper, runs: Sequence[str], label: str, about: str) -> Figure:
    """For each run: the stock under constant catch and under constant F, and the catch under constant F."""
    results, terms, names = paper.converged(runs), paper.terms(runs[0]), _legend_names(paper)
    since = paper.last_year - 15
    units = Units.readable(
        terms.catch_units, max(r.series["catch"]["estimate"].max() for r in results.values())
    )

    def draw() -> "style.Figure":
        chart, axes = style.panels(3 * len(results), columns=3, height=1.85)
        for row, (run, result) in enumerate(results.items()):
            *stock, catch = axes[3 * row : 3 * row + 3]
            _policy_panels(stock, result, terms, None, names, since)
            _future(catch, result, "catch", "catch", units, POLICIES[3:], names, since, bands=False)
            catch.set_title("Catch at constant F")
            for panel, title in zip(stock, _KINDS, strict=True):
                panel.set_title(f"{plot_text(run)}\n{title}")
                style.from_zero(panel, terms.b_axis)
            style.from_zero(catch, f"Catch ({units.name})")
            for panel in (*stock, catch):
                style.year_axis(panel, "", ticks=4)
        style.legend_below(chart, axes[1:], columns=5)
        return chart

    caption = (
        f"Projected {terms.b_ratio()} and catch, by year, in {about}. Bands are {words.INTERVAL} intervals, "
        f"for the past and the status quo.{paper.left_out(runs)}"
    )
    return paper.figure(
        label, caption, f"Line charts of projected {terms.stock} and catch in {len(results)} runs.", draw
    )


def outlook(paper: Paper, run: str) -> Text:
    """Where each policy leads by the last horizon."""
    result, terms = paper.result(run), paper.terms(run)
    year = paper.last_year + max(paper.settings.projection.horizons)
    ratios, chances = (projected(result, name).loc[year] for name in ("b_over_bmsy", "p_above_bmsy"))
    names = {key: name[:1].lower() + name[1:] for key, name in policy_names(paper).items()}
    others = list(POLICIES[:-1])
    below = [policy for policy in others if ratios[policy] < 1]
    if len(below) in (0, len(others)):
        where = (
            f"{'below' if below else 'above'} {terms.b('MSY')} under all {words.count(len(others))} policies"
        )
        where += " that are based on the status quo"
    else:
        where = (
            f"below {terms.b('MSY')} under {words.listing(names[policy] for policy in below)}, and above it"
        )
        where += " under the other policies that are based on the status quo"
    if is_bettered(paper, run):
        return Text(
            f"In the {terms.model}, projected {terms.stock} in {year} is {where}. That holds at this "
            "optimum only, and another fits better."
        )
    worst = chances[others].idxmin()
    text = (
        f"In the {terms.model}, projected {terms.stock} in {year} is {where}. With the status quo catch of "
        f"{words.number(projected(result, 'catch')['catch'].iloc[0])}\u00a0{terms.catch_units}, "
        f"{terms.b_ratio(year)} is {words.ratio(ratios['catch'])}, and the stock is "
        f"{words.likelihood(chances['catch'])} to be above {terms.b('MSY')} (probability "
        f"{words.probability(chances['catch'])}). "
    )
    if words.probability(chances[worst]) != words.probability(chances["catch"]):
        text += f"That probability is lowest, {words.probability(chances[worst])}, under {names[worst]}. "
    text += (
        f"Fishing at *F*~MSY~ leads to a ratio of {words.ratio(ratios['fmsy'])} (probability "
        f"{words.probability(chances['fmsy'])})."
    )
    if unmet := unmet_catch(result):
        text += (
            f" The stock becomes too small to supply the {words.listing(names[policy] for policy in unmet)}."
        )
    return Text(text)
