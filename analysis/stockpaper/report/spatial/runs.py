"""A spatial model's objective, and its sensitivity runs side by side."""

from collections.abc import Sequence

import pandas as pd

from stockpaper.fitting.result import Result, status_ratios
from stockpaper.report.kit import points, words
from stockpaper.report.kit.elements import Group, Table
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.text import escape
from stockpaper.report.overview.sections import slug
from stockpaper.report.results import kobe, sensitivities
from stockpaper.report.spatial.yields import reference_points

_DATA = {"length": "Lengths", "weight": "Weights", "catch": "Catch", "effort": "Effort"}


def _objective(result: Result) -> dict[str, float | None]:
    parts = {title: result.likelihood[name] for name, title in _DATA.items() if name in result.likelihood}
    penalties = sum(value for name, value in result.likelihood.items() if name not in _DATA)
    return {
        "Parameters": len(result.parameters) or None,
        **parts,
        "Penalties": penalties if parts else None,
        "Total": result.objective,
    }


def fit_table(paper: Paper, runs: Sequence[str], label: str) -> Table:
    frame = pd.DataFrame({"Run": run} | _objective(fit) for run, fit in paper.converged(runs).items())
    frame = frame.dropna(axis=1, how="all")
    caption = (
        "The objective that each run minimises, and its parts. Totals can be compared only between runs that "
        f"fit the same data with the same weights.{paper.left_out(runs)}"
    )
    formats = {name: ",.0f" if name == "Parameters" else _one_decimal for name in frame.columns[1:]}
    return paper.table(label, caption, frame, formats=formats)


def _one_decimal(value: float) -> str:
    return words.fixed(value, 1)


def status_table(paper: Paper, runs: Sequence[str], label: str) -> Table:
    (stock, fishing), rows = points.ratio_symbols(paper, runs[0]), []
    for run, result in paper.converged(runs).items():
        found, biomass = result.quantities, result.series["biomass"]["estimate"]
        rows.append(
            {
                "Run": run,
                "Description": paper.study.plan[run].label,
                "MSY (t)": found["msy"].estimate,
                "B": found[status_ratios(found)[0]].estimate,
                "F": found[status_ratios(found)[1]].estimate,
                "Left": found["biomass"].estimate / found["biomass_f0"].estimate
                if "biomass_f0" in found
                else None,
                "Change": biomass.iloc[-3:].mean() / biomass.iloc[:3].mean(),
            }
        )
    headers = {"B": stock, "F": fishing, "Left": "*B*/*B*~F=0~", "Change": "*B*~end~/*B*~start~"}
    caption = (
        f"The status of each run in {paper.status_period}. *B* is total biomass, and its end and start are "
        f"the last and the first three years.{paper.left_out(runs)}{paper.other_years(runs)}"
    )
    frame = pd.DataFrame(rows).dropna(axis=1, how="all")
    return paper.table(label, caption, frame, formats=dict.fromkeys(headers, words.ratio), headers=headers)


def changes(paper: Paper, families: Sequence[sensitivities.Family], label: str) -> Group:
    """For each family, three tables and a Kobe plot. The labels of the first end with `label` alone."""
    parts = []
    for position, family in enumerate(families, 1):
        name, runs = label + f"-{slug(family.base, position)}" * (position > 1), family.runs
        ratios = pd.Series(
            {run: fit.quantities["b_over_bmsy"].estimate for run, fit in paper.converged(runs).items()}
        )
        extremes = ratios.dropna().sort_values().index
        shown = list(dict.fromkeys([family.base, *extremes[-1:], *extremes[:1]]))
        about = f"{escape(family.base)} and its sensitivities"
        groups = (
            {run: [run] for run in runs} if len(runs) <= 10 else {family.base: runs[:1], "Others": runs[1:]}
        )
        parts += [
            status_table(paper, runs, f"tbl-{name}"),
            fit_table(paper, runs, f"tbl-{name}-fit"),
            reference_points(paper, shown, f"tbl-{name}-points"),
            sensitivities.lines_by_group(paper, family, f"fig-{name}") if position > 1 else Group(),
            kobe.kobe_points(paper, groups, f"fig-{name}-kobe", about) if paper.has_status else Group(),
            kobe.kobe_panels(paper, shown, f"fig-{name}-paths", f"{escape(family.base)} and the extreme runs")
            if paper.has_status
            else Group(),
        ]
    return Group(parts)
