"""Where constant fishing mortalities lead, as in Table 9 and Figure 13 of Kleiber et al. (2009)."""

import numpy as np
import pandas as pd

from stockpaper.advice.strategy import Strategy
from stockpaper.report.advice.matrices import policy_name, strategies
from stockpaper.report.kit import calendar, points, style, words
from stockpaper.report.kit.elements import Figure, Group, Table
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.text import Text, escape, plain, plot_text


def _paths(found: Strategy) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    """By policy: the mean of the stock's ratio by year, and its `BAND_QUANTILES`."""
    return {
        policy_name(found, policy): (
            found.weights @ draws,
            np.quantile(draws, style.BAND_QUANTILES, axis=0, weights=found.weights, method="inverted_cdf"),
        )
        for policy, draws in zip(found.policies, found.paths.b, strict=True)
        if policy.control != "catch"
    }


def _runs(paper: Paper) -> dict[str, Strategy]:
    return {
        run: found for run, found in strategies(paper).items() if run in paper.references and _paths(found)
    }


def table(paper: Paper, label: str) -> Table | Group:
    rows = []
    for run, found in _runs(paper).items():
        places = sorted({min(years, len(found.years)) - 1 for years in paper.settings.projection.horizons})
        for name, (mean, limits) in _paths(found).items():
            cells = {
                calendar.label(
                    found.years[at]
                ): f"{words.fixed(mean[at])} ({words.interval(*limits[[0, -1], at])})"
                for at in places
            }
            rows.append({"Model": words.capital(paper.title(run)), "Policy": name} | cells)
    if not rows:
        return Group()
    ratios = words.listing(dict.fromkeys(points.ratio_symbols(paper, run)[0] for run in _runs(paper)), "or")
    caption = f"The expected {ratios} under constant fishing mortalities, with {words.INTERVAL} intervals."
    return paper.table(label, caption, pd.DataFrame(rows), formats={"Policy": Text}, group="Model")


def _axis(paper: Paper, run: str) -> str:
    own = plot_text(plain(Text(points.ratio_symbols(paper, run)[0])))
    return own if points.thresholds(paper, run)[0] else paper.terms(run).b_axis


def figure(paper: Paper, label: str) -> Figure | Group:
    panels = [
        (
            plot_text(run),
            _axis(paper, run),
            found.years,
            _paths(found),
        )
        for run, found in _runs(paper).items()
    ]
    if not panels:
        return Group()

    def draw() -> "style.Figure":
        chart, axes = style.panels(len(panels), columns=2, height=3.3)
        for panel, (title, ratio, years, paths) in zip(axes, panels, strict=True):
            for position, (name, (_, limits)) in enumerate(paths.items()):
                look = style.line_style(position)
                panel.fill_between(years, limits[0], limits[-1], color=look["color"], alpha=0.1, linewidth=0)
                panel.plot(years, limits[2], label=plot_text(plain(Text(name))), **look)
            style.reference_line(panel)
            style.from_zero(panel, ratio)
            style.year_axis(panel, "", ticks=5)
            panel.set_title(title)
            panel.legend(loc="upper center", bbox_to_anchor=(0.5, -0.1), ncols=2, fontsize=6.5)
        return chart

    caption = (
        f"The stock under constant fishing mortalities in {words.listing(map(escape, _runs(paper)))}: "
        f"medians and {words.INTERVAL} intervals."
    )
    return paper.figure(label, caption, "The projected stock under each fishing mortality.", draw)
