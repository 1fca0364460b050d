"""Sensitivities of a production model, shown in the same terms as an ensemble."""

from collections.abc import Mapping

import pandas as pd

from stockpaper.errors import InputError
from stockpaper.report.ensemble.summary import finish_panel, series_axes
from stockpaper.report.kit import style, words
from stockpaper.report.kit.elements import Figure, Table
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.terms import Units, f_ratio
from stockpaper.report.kit.text import Text, escape, plot_text


def _runs(paper: Paper, family: str) -> dict[str, str]:
    """A set of sensitivities by their labels, after the run that they change."""
    changes = paper.study.members(family)
    if len({run.base for run in changes}) != 1:
        raise InputError(f"assessment.yml, sensitivities: there is no set {family!r} with exactly one base.")
    first = paper.study.plan[str(changes[0].base)]
    return {first.label or first.id: first.id} | {run.label or run.id: run.id for run in changes}


def figure(paper: Paper, family: str, label: str, about: str) -> Figure:
    """The median histories in a set of sensitivities."""
    runs = _runs(paper, family)
    results = paper.converged(runs.values())
    shown = series_axes(paper, next(iter(results)))
    del shown["depletion"]

    def draw() -> "style.Figure":
        chart, axes = style.panels(len(shown), columns=2, height=1.95, sharex=True)
        for panel, (name, units) in zip(axes, shown.items(), strict=True):
            for position, (title, run) in enumerate(runs.items()):
                if run in results and position:
                    look = style.line_style(position - 1)
                    look["linewidth"] = 1.0
                    panel.plot(
                        results[run].series[name]["estimate"] / units.scale, label=plot_text(title), **look
                    )
                elif run in results:
                    style.ribbon(
                        panel, results[run].series[name], style.INK, units.scale, label=plot_text(title)
                    )
            finish_panel(panel, name, units)
        style.legend_below(chart, axes, columns=5)
        return chart

    caption = (
        f"Posterior medians by year {about}. The band is the {words.INTERVAL} interval of "
        f"{escape(next(iter(runs.values())))}.{paper.left_out(runs.values())}"
    )
    return paper.figure(
        label, caption, f"Four time series in each of {words.count(len(results), 'run')}.", draw
    )


def table(paper: Paper, families: Mapping[str, str], label: str) -> Table:
    """The scale and the status in each run of several sets. `families` gives each set's heading."""
    listed = [
        (title, name, run) for family, title in families.items() for name, run in _runs(paper, family).items()
    ]
    results = paper.converged(run for *_, run in listed)
    terms, first = paper.terms(listed[0][2]), next(iter(results.values())).quantities
    stock = terms.units(first["k"].estimate)
    catch = Units.readable(terms.catch_units, first["msy"].estimate)
    ratios = {"b_over_bmsy": terms.b_ratio(), "f_over_fmsy": f_ratio()}
    levels = {"estimate": "Median", "lower": "5%", "upper": "95%"}
    rows = []
    for title, name, run in listed:
        if run in results:
            found = results[run].quantities
            rows.append(
                {"Group": title, "Run": name, "r": found["r"].estimate}
                | {"K": found["k"].estimate / stock.scale, "MSY": found["msy"].estimate / catch.scale}
                | {f"{key} {level}": getattr(found[key], level) for key in ratios for level in levels}
            )
    caption = (
        f"Posterior medians in the sensitivity runs, with the status of {paper.status_period}. *K* is in "
        f"{stock.name} and MSY in {catch.name}. Each group starts with its base "
        f"run.{paper.left_out(run for *_, run in listed)}"
    )
    headers = {f"{key} {level}": heading for key in ratios for level, heading in levels.items()}
    return paper.table(
        label,
        caption,
        pd.DataFrame(rows),
        formats=dict.fromkeys(headers, ".2f") | {"r": ".3f"},
        headers=headers | {"r": "*r*", "K": "*K*"},
        spanners={Text(title): [f"{key} {level}" for level in levels] for key, title in ratios.items()},
        group="Group",
    )


def estimate(paper: Paper, run: str, quantity: str) -> Text:
    """One quantity with its interval, for the middle of a sentence."""
    result = paper.study.results([run])[run]
    if not result.converged:
        return Text(f"not known, because {escape(run)} did not converge")
    return Text(words.with_interval(result.quantities[quantity]))
