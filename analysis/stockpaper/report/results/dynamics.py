"""Figures of recruitment, yield and fishing mortality in the age-structured model."""

from typing import TYPE_CHECKING, Any

import numpy as np

from stockpaper.advice.status import has_status
from stockpaper.diagnostics.output_notes import source
from stockpaper.fitting.result import Result, status_ratios
from stockpaper.inputs.settings.output import PLOT
from stockpaper.report.kit import points, sources, style, words
from stockpaper.report.kit.axes import stock_axis, stock_units
from stockpaper.report.kit.elements import Figure, Group
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.terms import F_AXIS, Terms, Units
from stockpaper.report.kit.text import Text, escape, plain, plot_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def recruit_units(result: Result) -> Units:
    return Units.readable("thousand fish", result.series["recruitment"]["estimate"].max())


def draw_yield(axes: "Axes", result: Result, terms: Terms, units: Units, **look: Any) -> None:
    curve = result.tables["yield_curve"].sort_values("depletion")
    axes.plot(curve["depletion"], curve["yield"] / units.scale, **look)
    axes.set_xlabel(f"{words.capital(terms.stock)} (share of unfished)")


def curves(paper: Paper, run: str, label: str) -> Figure | Group:
    """The stock–recruit curve with each year's estimate, and the equilibrium yield curve."""
    result, terms = paper.result(run), paper.terms(run)
    if not {"stock_recruit", "yield_curve"} <= {*result.tables} or np.isnan(
        result.quantities["msy"].estimate
    ):
        return Group()
    stock, recruits = stock_units(terms, [result]), recruit_units(result)
    msy = result.quantities["msy"].estimate
    catch = Units.readable(terms.catch_units, msy)

    def draw() -> "style.Figure":
        figure, (left, right) = style.panels(2, columns=2, height=2.9)
        curve = result.tables["stock_recruit"]
        left.plot(
            curve["spawning_output"] / stock.scale, curve["recruitment"] / recruits.scale, label="Equilibrium"
        )
        x, y = (result.series[name]["estimate"] for name in ("spawning_output", "recruitment"))
        left.plot(
            x / stock.scale, y / recruits.scale, "o", color=style.INK, markersize=2.5, label="Each year"
        )
        left.set(xlabel=stock_axis(terms, stock), xlim=(0, None))
        style.from_zero(left, f"Recruits ({recruits.name})")
        draw_yield(right, result, terms, catch)
        depletion, taken = (result.series[name]["estimate"] for name in ("depletion", "catch"))
        right.plot(depletion, taken / catch.scale, "o", color=style.INK, markersize=2.5)
        at_msy = result.quantities["ssb_msy"].estimate / result.quantities["ssb_virgin"].estimate
        right.plot(at_msy, msy / catch.scale, "D", color=style.ORANGE, markersize=6, label="MSY")
        right.set_xlim(left=0)
        style.from_zero(right, f"Yield ({catch.name})")
        style.legend_below(figure, [left, right])
        return figure

    caption = (
        f"The stock–recruit curve (left) and the equilibrium yield curve (right) of {escape(run)}. "
        "Points are each year's recruitment and catch."
    )
    alt = f"Recruitment against spawning output, and a domed yield curve that peaks at {words.number(msy)} t."
    return paper.figure(label, caption, alt, draw)


def recruitment(paper: Paper, run: str, label: str) -> Figure:
    result = paper.result(run)
    units, deviations = recruit_units(result), result.series.get("recruitment_deviation")
    if deviations is not None and (deviations["sd"] == 0).all():
        deviations = None

    def draw() -> "style.Figure":
        figure, axes = style.panels(1 if deviations is None else 2, columns=2, height=2.7)
        style.ribbon(axes[0], result.series["recruitment"], scale=units.scale)
        style.reference_line(axes[0], result.quantities["r0"].estimate / units.scale)
        style.from_zero(axes[0], f"Recruits at age 0 ({units.name})")
        if deviations is not None:
            free = deviations[deviations["sd"] != 0]
            axes[1].vlines(
                free.index, free["lower"], free["upper"], color=style.BLUE, linewidth=0.7, alpha=0.6
            )
            axes[1].plot(free["estimate"], "o", color=style.BLUE)
            axes[1].axhline(0, color=style.INK, linewidth=0.6)
            axes[1].set_ylabel("Recruitment deviation (log scale)")
        for panel in axes:
            style.year_axis(panel, ticks=6)
        return figure

    right = "" if deviations is None else ", and its estimated deviations from the stock–recruit curve"
    caption = (
        f"Recruitment in {escape(run)}{right}{sources.with_intervals(paper, run)}. The dashed line is "
        "unfished recruitment."
    )
    alt = f"Annual recruitment over time{sources.if_errors(paper, run, ', with its uncertainty')}."
    return paper.figure(label, caption, alt, draw)


def fishing_by_fleet(paper: Paper, run: str, label: str) -> Figure:
    table = paper.result(run).tables["fleets"].pivot(index="year", columns="fleet", values="f").fillna(0.0)
    fleets = {fleet: paper.fleet_label(fleet) for fleet in paper.data.fleets if fleet in table}
    columns = 3 if len(fleets) < 10 else 4 if len(fleets) < 33 else 6

    def draw() -> "style.Figure":
        figure, axes = style.panels(len(fleets), columns, height=1.15, sharex=True, sharey=True)
        figure.set_figheight(max(figure.get_figheight(), 2.4))
        for panel, (fleet, name) in zip(axes, fleets.items(), strict=True):
            panel.fill_between(table.index, table[fleet], color=style.BLUE, alpha=0.3, linewidth=0)
            panel.plot(table[fleet], linewidth=0.9)
            if len(name) > 108 // columns:
                style.fitted_title(panel, plot_text(name), 3 if columns == 3 else 13)
            else:
                panel.set_title(plot_text(name), fontsize=7)
            style.year_axis(panel, "", ticks=3)
        style.from_zero(axes[0])
        figure.supylabel("Apical fishing mortality (per year)")
        figure.supxlabel("Year")
        return figure

    caption = f"Fishing mortality of each fleet in {escape(run)}, on fully selected fish."
    if paper.result(run).diagnostics.get("harvest_rates"):
        caption += " The model uses Pope's approximation, so these are harvest rates."
    if "areas" in paper.result(run).tables:
        caption += " Each is that of the fleet's own area."
    alt = (
        "A panel for each fleet. The highest mean fishing mortality is that of "
        f"{fleets[table.mean().idxmax()]}."
    )
    return paper.figure(label, caption, alt, draw)


def _without_fishing(paper: Paper, run: str, label: str) -> Figure:
    """For a report, which does not say what closing each fishery would do."""
    result, terms = paper.result(run), paper.terms(run)
    fished, unfished = (result.series[name]["estimate"] for name in ("spawning_output", "spawning_output_f0"))
    units = terms.units(unfished.max())

    def draw() -> "style.Figure":
        figure, (left, right) = style.panels(2, columns=2, height=2.8)
        left.plot(unfished / units.scale, color=style.GREY, linestyle="--", label="Without fishing")
        left.plot(fished / units.scale, color=style.INK, label="As estimated")
        style.from_zero(left, stock_axis(terms, units))
        right.fill_between(fished.index, 100 * (1 - fished / unfished), color=style.BLUE, linewidth=0)
        right.set_ylabel("Reduction due to fishing (%)")
        for panel in (left, right):
            style.year_axis(panel, ticks=6)
        style.legend_below(figure, left)
        return figure

    caption = (
        f"Fishery impact in {escape(run)}. Left: {terms.stock}, and what it would have been with the same "
        "recruitment deviations and no fishing. Right: the difference."
    )
    return paper.figure(label, caption, "The stock over time, with and without fishing.", draw)


def impact(paper: Paper, run: str, label: str) -> Figure | Group:
    """The stock beside what it would have been without fishing, and each gear's share of the loss."""
    result, terms = paper.result(run), paper.terms(run)
    if "impact" not in result.tables:
        return _without_fishing(paper, run, label) if "spawning_output_f0" in result.series else Group()
    fished, unfished = (result.series[name]["estimate"] for name in ("spawning_output", "spawning_output_f0"))
    units = terms.units(unfished.max())
    without = result.tables["impact"].pivot(index="year", columns="group", values="spawning_output")
    gains = without.sub(fished, axis=0).clip(lower=0).loc[fished.index]
    loss = 100 * (1 - fished / unfished)
    shares = gains.div(gains.sum(axis=1), axis=0).fillna(0.0).mul(loss, axis=0)
    shares = shares[shares.sum().sort_values(ascending=False, kind="stable").index]
    if shares.shape[1] > 8:
        shares = shares.iloc[:, :7].assign(Others=shares.iloc[:, 7:].sum(axis=1))
    names = [plot_text(paper.fleet_label(name)) for name in shares]  # a fleet with no gear is its own group

    def draw() -> "style.Figure":
        figure, (left, right) = style.panels(2, columns=2, height=3.0)
        left.plot(unfished / units.scale, color=style.GREY, linestyle="--", label="Without fishing")
        left.plot(fished / units.scale, color=style.INK, label="As estimated")
        style.from_zero(left, stock_axis(terms, units))
        right.stackplot(shares.index, shares.T, labels=names, linewidth=0)
        right.set_ylabel("Reduction due to fishing (%)")
        for panel in (left, right):
            style.year_axis(panel, ticks=6)
        style.legend_below(figure, [left, right])
        return figure

    caption = (
        f"Fishery impact in {escape(run)}. Left: {terms.stock}, and what it would have been with the same "
        "recruitment deviations and no fishing. Right: the difference, shared among the fisheries in "
        "proportion to the gain from closing each."
    )
    alt = (
        f"Fishing has reduced {terms.stock} by {words.fixed(loss.iloc[-1], 0)}% in "
        f"{words.years(loss.index[-1:])}."
    )
    return paper.figure(label, caption, alt, draw)


MAJURO_LIMIT = 0.2
"""The WCPFC's limit reference point for tunas, as a share of the dynamic unfished stock."""


def majuro(paper: Paper, run: str, label: str) -> Figure | Group:
    result = paper.result(run)
    if "ssb_over_ssb_f0" not in result.series or not has_status(result):
        return Group()
    chosen = paper.run_settings(run).reference_points
    own = [(role, point) for role, point in reversed(chosen.biomass.items()) if point.basis == "dynamic_b0"]
    limit, x = MAJURO_LIMIT, result.series["ssb_over_ssb_f0"]["estimate"]
    if own:
        limit = own[0][1].fraction
        x = limit * result.series[f"b_over_{own[0][0]}"]["estimate"]
    y = result.series[status_ratios(result.series)[1]]["estimate"]
    f_symbol = points.ratio_symbols(paper, run)[1]
    y_axis = plot_text(plain(Text(f_symbol))) if "threshold" in chosen.fishing else F_AXIS

    def draw() -> "style.Figure":
        figure, (axes,) = style.panels(height=3.1)
        right, top = max(1.0, 1.05 * x.max()), max(1.6, 1.07 * y.max())
        zones = {"both": ([0, limit], 0, top), "overfishing": ([limit, right], 1, top)}
        for name, (span, low, high) in zones.items():
            axes.fill_between(span, low, high, color=style.QUADRANT_COLOURS[name], alpha=0.55, linewidth=0)
        axes.plot(x, y, color=style.INK, linewidth=0.7)
        axes.scatter(
            x, y, c=np.asarray(x.index), cmap="Greys", s=14, edgecolors=style.INK, linewidths=0.4, zorder=3
        )
        for position, marker, colour in ((0, "s", "white"), (-1, "D", style.BLUE)):
            look: dict[str, Any] = {
                "color": colour,
                "markeredgecolor": style.INK,
                "markersize": 7,
                "zorder": 4,
            }
            axes.plot(x.iloc[position], y.iloc[position], marker, label=str(x.index[position]), **look)
        axes.set(xlim=(0, right), ylim=(0, top), xlabel="$SSB/SSB_{F=0}$", ylabel=y_axis)
        axes.grid(False)
        figure.legend(loc="outside right center")
        return figure

    caption = (
        f"Majuro plot of {escape(run)}: {f_symbol} against {paper.terms(run).stock} relative to its level "
        f"without fishing. The band on the left is below {100 * limit:g}% of that level, "
    ) + (
        "the chosen reference point."
        if own
        else "the WCPFC's limit for tunas, which is shown for orientation only."
    )
    caption += sources.yearly_f(paper, run)
    if own and (window := points.unfished_years(paper, own[0][1])):
        caption += f" For the last year, the level without fishing is {window}, and so on back."
    alt = (
        f"Majuro plot. In {words.years(x.index[-1:])} the stock is at {words.percent(x.iloc[-1])} of its "
        "level without fishing."
    )
    return paper.figure(label, caption, alt, draw)


def convergence(paper: Paper, run: str) -> Text:
    result = paper.result(run)
    if result.draws:
        found = result.diagnostics
        how = (
            f"a largest R-hat of {words.fixed(found['r_hat'], 3)}"
            if "r_hat" in found
            else f"a Pareto *k* of {words.fixed(found['pareto_k'])}"
        )
        return Text(
            f"The posterior of {escape(run)} converged, with an effective sample size of "
            f"{words.number(found['ess'])} and {how}."
        )
    bounded = int(result.diagnostics.get("at_bounds", 0))
    if result.model == PLOT:
        largest = result.diagnostics.get("max_gradient")
        return Text(
            "" if largest is None else f"The search ended with a gradient of {words.number(largest, 2)}."
        )
    if "source" in result.tables:
        how = "searched, and ended at" if result.diagnostics["searched"] else "made no search, and gives"
        return Text(
            f"{escape(source(result))} {how} an objective of {words.fixed(result.objective or 0.0)}, with "
            f"{words.count(bounded, 'parameter')} at a bound."
        )
    return Text(
        f"{escape(run)} converged to an objective of {words.fixed(result.objective or 0.0)}, with a positive "
        f"definite Hessian and {words.count(bounded, 'parameter')} at a bound."
    )


def resilience(paper: Paper, run: str) -> Text:
    """Unfished levels, steepness, and where MSY lies."""
    quantities, terms = paper.result(run).quantities, paper.terms(run)
    recruits = recruit_units(paper.result(run))
    steepness, share = (
        quantities["steepness"].estimate,
        quantities["ssb_msy"].estimate / quantities["ssb_virgin"].estimate,
    )
    clauses = {
        f"the stock–recruit curve has a steepness of {words.fixed(steepness)}": steepness,
        f"MSY is taken at {words.percent(share)} of the unfished level": share,
    }
    known = words.capital(", and ".join(text for text, value in clauses.items() if np.isfinite(value)))
    if np.isnan(quantities["r0"].estimate):
        return Text(f"{known}." * bool(known))
    return Text(
        "Unfished, the stock would have "
        f"{words.number(quantities['r0'].estimate / recruits.scale)}\u00a0{recruits.name} as recruits each "
        f"year, and a {terms.stock} of "
        f"{words.stock_size(quantities['ssb_virgin'].estimate, terms)}.{f' {known}.' if known else ''}"
    )


def impact_text(paper: Paper, run: str) -> Text:
    ratio, terms = paper.result(run).quantities.get("ssb_over_ssb_f0"), paper.terms(run)
    if ratio is None:
        return Text("")
    text = (
        f"That ratio, {terms.b(paper.biomass_years)}/{terms.b('F=0')}, is "
        f"{words.with_interval(ratio, is_ratio=True)}."
    )
    for role, point in paper.run_settings(run).reference_points.biomass.items():
        if role != "threshold" and (window := points.unfished_years(paper, point)):
            other = point.fraction * paper.result(run).quantities[f"b_over_{role}"].estimate
            text += (
                f" It sets each year against itself. The {role} takes as its unfished stock {window}, "
                f"and against that the ratio is {words.number(other)}."
            )
    return Text(text)
