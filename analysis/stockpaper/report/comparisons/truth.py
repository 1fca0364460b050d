"""A simulated stock's estimates, beside its truth."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from stockpaper.advice.status import by_multiplier
from stockpaper.diagnostics.recovery import against_truth, series_coverage
from stockpaper.fitting.weighting.compositions import sample_summaries
from stockpaper.inputs.settings.age_parameters import DEVIATIONS
from stockpaper.inputs.truth import Truth
from stockpaper.report.diagnostics.common import source_label
from stockpaper.report.kit import style, words
from stockpaper.report.kit.elements import Figure, Table
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.terms import F_AXIS, Units, f_ratio
from stockpaper.report.kit.text import Text, escape, plot_text

_QUANTITIES = ("msy", "depletion", "b_over_bmsy", "f_over_fmsy")


def _read(paper: Paper) -> Truth:
    return Truth.read(paper.study.assessment.folder)


def _parameters(truth: Truth) -> dict[str, float]:
    return {name: value for name, value in truth.of("parameter").items() if not name.startswith(DEVIATIONS)}


def _compared(paper: Paper, run: str) -> pd.DataFrame:
    """Status is compared as the mean of the true series over the paper's own windows."""
    truth, status, years = _read(paper), paper.settings.status, paper.data.years
    windows = {"depletion": status.biomass, "b_over_bmsy": status.biomass, "f_over_fmsy": status.fishing}
    values = {name: truth.series(name).reindex(window.span(years)).mean() for name, window in windows.items()}
    if by_multiplier(paper.result(run)):
        values["f_over_fmsy"] = truth.of("quantity")["f_over_fmsy"]
    return against_truth(
        paper.result(run), {"msy": truth.of("quantity")["msy"]} | values | _parameters(truth)
    )


def status(paper: Paper, run: str) -> Text:
    """The true status and MSY, beside one run's."""
    table, quantities = _compared(paper, run), paper.result(run).quantities
    true = table["truth"]
    return Text(
        f"The true {paper.terms(run).b_ratio(paper.biomass_years)} is {words.ratio(true['b_over_bmsy'])}, "
        f"and {escape(run)} estimates {words.with_interval(quantities['b_over_bmsy'], is_ratio=True)}. The "
        f"true {f_ratio(paper.fishing_years)} is {words.ratio(true['f_over_fmsy'])}, against "
        f"{words.with_interval(quantities['f_over_fmsy'], is_ratio=True)}, and the true MSY is "
        f"{words.number(true['msy'])} t, against {words.with_interval(quantities['msy'], 't')}."
    )


def coverage(paper: Paper, runs: Sequence[str]) -> Text:
    """How often each run's intervals hold the truth."""
    tables = {run: _compared(paper, run) for run in paper.converged(runs)}
    held = [
        f"{words.share_of(int(table['covered'].sum()), len(table))} in {escape(run)}"
        for run, table in tables.items()
    ]
    true = _read(paper).series("spawning_output")
    yearly = [words.percent(series_coverage(paper.result(run), "spawning_output", true)) for run in tables]
    return Text(
        f"Of the table's {len(next(iter(tables.values())))} true values, the {words.INTERVAL} intervals "
        f"hold {words.listing(held)}. {'In the same order, they' if held[1:] else 'They'} hold the true "
        f"{paper.terms(runs[0]).stock} in {words.listing(yearly)} of the years.{paper.left_out(runs)}"
    )


def table(paper: Paper, runs: Sequence[str], label: str) -> Table:
    tables = {run: _compared(paper, run) for run in paper.converged(runs)}
    terms, names = paper.terms(runs[0]), next(iter(tables.values())).index
    headings = (
        "MSY (t)",
        f"{terms.b(paper.biomass_years)}/{terms.b(0)}",
        terms.b_ratio(paper.biomass_years),
        f_ratio(paper.fishing_years),
    )
    known = dict(zip(_QUANTITIES, headings, strict=True))
    frame = pd.DataFrame(
        {
            "Group": [
                "Management quantities" if name in known else _parameter_name(name)[0] for name in names
            ],
            "Quantity": [known.get(name) or _parameter_name(name)[1] for name in names],
            "Truth": next(iter(tables.values()))["truth"],
        }
    )
    columns = {"estimate": "Estimate", "sd": "SE", "covered": "Holds"}
    for run, found in tables.items():
        frame = frame.assign(**{f"{run} {heading}": found[key] for key, heading in columns.items()})
    return paper.table(
        label,
        f"Estimates against the truth, with standard errors (SE), and whether each {words.INTERVAL} "
        "interval holds it.",
        frame,
        formats={"Quantity": Text} | {f"{run} SE": lambda value: words.number(value, 2) for run in tables},
        spanners={run: [f"{run} {heading}" for heading in columns.values()] for run in tables},
        headers={f"{run} {heading}": heading for run in tables for heading in columns.values()},
        group="Group",
    )


def _parameter_name(name: str) -> tuple[str, str]:
    """A heading, and the rest of the name in Markdown."""
    section, _, rest = name.partition(".")
    shown = (
        "ln *R*~0~" if rest == "ln_r0" else escape(rest.replace("offsets.", "sex offset: ").replace(".", " "))
    )
    return words.capital(section.replace("_", " ")), shown


def trajectories(paper: Paper, runs: Sequence[str], label: str) -> Figure:
    results, truth, terms = paper.converged(runs), _read(paper), paper.terms(runs[0])
    size = terms.units(truth.series("spawning_output").max())
    young = Units.readable("thousand fish", truth.series("recruitment").max())
    axes_of = {
        "spawning_output": (plot_text(f"{terms.symbol} ({size.name})"), size.scale),
        "recruitment": (f"Recruits ({young.name})", young.scale),
        "b_over_bmsy": (terms.b_axis, 1.0),
        "f_over_fmsy": (F_AXIS, 1.0),
    }

    def draw() -> "style.Figure":
        figure, axes = style.panels(4, columns=2, height=2.4)
        for chart, (name, (axis, scale)) in zip(axes, axes_of.items(), strict=True):
            for position, (run, result) in enumerate(results.items()):
                look: dict[str, Any] = style.line_style(position) | {
                    "label": plot_text(run),
                    "linewidth": 1.1,
                }
                if position:
                    chart.plot(result.series[name]["estimate"] / scale, **look)
                else:
                    style.ribbon(chart, result.series[name], look.pop("color"), scale, **look)
            chart.plot(truth.series(name) / scale, "o", color=style.INK, markersize=2.2, label="Truth")
            style.from_zero(chart, axis)
            style.year_axis(chart, ticks=5)
        for chart in axes[2:]:
            style.reference_line(chart)
        style.legend_below(figure, axes)
        return figure

    caption = (
        f"The true history of the stock (dots) and its estimates. The band is the {words.INTERVAL} interval "
        f"of {escape(next(iter(results)))}.{paper.left_out(runs)}"
    )
    return paper.figure(
        label, caption, "True and estimated spawning output, recruitment and status over time.", draw
    )


def selectivity(paper: Paper, run: str, label: str) -> Figure:
    true, curves = _read(paper).selectivity, paper.result(run).tables["selectivity"]
    curves, keys = curves.assign(sex=curves.get("sex", "combined")), ["fleet", "basis", "sex", "bin"]
    both = true.merge(
        curves[curves["last_year"] == curves["last_year"].max()], on=keys, suffixes=("_true", "")
    )
    panels = [
        (plot_text(source_label(paper, fleet)), basis, rows)
        for (fleet, basis), rows in both.groupby(["fleet", "basis"], sort=False)
        if rows["selectivity_true"].nunique() > 1
    ]

    def draw() -> "style.Figure":
        figure, axes = style.panels(len(panels), columns=3, height=2.4, sharey=True)
        for chart, (title, basis, rows) in zip(axes, panels, strict=True):
            alike = (rows.groupby("bin")["selectivity_true"].nunique() == 1).all()
            for sex, curve in [("combined", rows.drop_duplicates("bin"))] if alike else rows.groupby("sex"):
                colour, dashes = style.SEXES[str(sex)]
                name = "Both sexes" if alike else words.capital(f"{sex}s")
                chart.plot(
                    curve["bin"],
                    curve["selectivity"],
                    color=colour,
                    linestyle=dashes,
                    linewidth=1.1,
                    label=name,
                )
                chart.plot(curve["bin"], curve["selectivity_true"], "o", color=colour, markersize=2.2)
            chart.set(title=title, xlabel="Length (cm)" if basis == "length" else "Age (years)")
        style.from_zero(axes[0], "Selectivity")
        style.legend_below(figure, axes)
        return figure

    caption = f"True selectivity (dots), and that which {escape(run)} estimates (lines)."
    return paper.figure(
        label, caption, "True and estimated selectivity curves, in a panel for each fleet.", draw
    )


def _errors(paper: Paper, run: str) -> dict[tuple[str, str], float]:
    tables = paper.result(run).tables
    found = {
        ("index_se", str(name)): se
        for name, se in tables["index_fit"].groupby("index")["se_log"].mean().items()
    }
    for kind in ("length", "age"):
        if len(tables.get(f"{kind}_fit", ())):
            sizes = sample_summaries(tables[f"{kind}_fit"]).groupby("fleet")["sample_size"].mean()
            found |= {(f"{kind}_sample_size", str(name)): size for name, size in sizes.items()}
    return found


def weights(paper: Paper, runs: Sequence[str], label: str) -> Table:
    """The errors that the data were drawn with, beside those that each run's likelihood used."""
    truth, used = _read(paper), {run: _errors(paper, run) for run in paper.converged(runs)}
    kinds = {
        "index_se": "Standard error of the log index",
        "length_sample_size": "Effective size of a length sample",
        "age_sample_size": "Effective size of an age sample",
    }
    frame = pd.DataFrame(
        {"Group": heading, "Source": source_label(paper, name), "Truth": value}
        | {run: errors.get((kind, name)) for run, errors in used.items()}
        for kind, heading in kinds.items()
        for name, value in truth.of(kind).items()
    )
    caption = (
        "The true noise of the data, and that which each run assumes after any weighting: means over the "
        "years."
    )
    return paper.table(label, caption, frame, group="Group")
