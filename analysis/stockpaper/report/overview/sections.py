"""Runs of tables and figures whose number depends on the assessment's runs."""

import re
from collections.abc import Iterator

import pandas as pd

from stockpaper.advice.status import has_status
from stockpaper.fitting.result import MSY_RATIOS
from stockpaper.report.advice import projections
from stockpaper.report.data import indices
from stockpaper.report.diagnostics import sampling
from stockpaper.report.kit import fitted_indices, words
from stockpaper.report.kit.elements import Element, Figure, Group
from stockpaper.report.kit.grids import FittedGrid, fitted_grids
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.text import Text, escape
from stockpaper.report.results import estimates, grid, kobe, posteriors, sensitivities, trajectories

_MOST_IN_PANELS = 12


def slug(name: str, position: int) -> str:
    """Part of a label. The position keeps it unique, whatever letters the name has."""
    return "-".join([str(position), *re.findall(r"[a-z0-9]+", name.lower())[:4]])


def named_runs(paper: Paper, model: str) -> list[str]:
    return [
        run.id for run in paper.study.plan.values() if run.model == model and run.kind == "run" and run.listed
    ]


def run_groups(paper: Paper, model: str) -> dict[str, list[str]]:
    """A model's named runs, by their `group`. Empty if the reference run is the only one."""
    groups: dict[str, list[str]] = {}
    runs = named_runs(paper, model)
    for run in runs if len(runs) > 1 else ():
        groups.setdefault(paper.study.plan[run].group or "Named runs", []).append(run)
    return groups


def fits_indices(paper: Paper, run: str) -> bool:
    production = paper.run_settings(run).production
    return not (production and production.prior_only)


def all_runs(paper: Paper, model: str) -> list[str]:
    return [run.id for run in paper.study.plan.values() if run.model == model and run.listed]


def kobe_of_all(paper: Paper, label: str) -> Figure | Group:
    """Every production run that is fitted to an index, marked by the run that it derives from."""
    groups: dict[str, list[str]] = {}
    found = {family.base: family for family in sensitivities.families(paper, "production")}
    for run in named_runs(paper, "production"):
        if run in found:
            groups[f"{run} and its sensitivities"] = found[run].runs
        elif fits_indices(paper, run):
            groups.setdefault(paper.study.plan[run].group or "Other runs", []).append(run)
    count = sum(map(len, groups.values()))
    if count < 2:
        return Group()
    return kobe.kobe_points(paper, groups, label, f"the {words.count(count, 'run')} of the production model")


def run_list(paper: Paper, model: str, label: str) -> Element:
    """The named runs of a model, with the indices that each is fitted to."""
    results = paper.study.results(named_runs(paper, model))
    frame = pd.DataFrame(
        {
            "Group": group,
            "Run": run,
            "Description": paper.study.plan[run].label,
            "Indices fitted": fitted_indices.names(paper, run)
            if results[run].converged
            else "did not converge",
        }
        for group, runs in run_groups(paper, model).items()
        for run in runs
    )
    if frame.empty:
        return Group()
    caption = f"The named runs of the {paper.terms(frame['Run'].iloc[0]).model}."
    layout = {"formats": {"Indices fitted": Text}, "group": "Group"}
    return paper.table(label, caption, frame.dropna(axis=1, how="all"), **layout)


def compared_runs(paper: Paper, model: str) -> Group:
    """For each group of named runs, a table of their estimates and a figure of their histories."""

    cited: list[str] = []

    def parts() -> Iterator[Element | Text]:
        for position, (group, runs) in enumerate(run_groups(paper, model).items(), 1):
            name, about = f"{model.replace('_', '-')}-{slug(group, position)}", f"the group “{escape(group)}”"
            usable = [run for run, result in paper.study.results(runs).items() if result.converged]
            if not usable:
                yield Text(f"No run of {about} converged.")
                continue
            cited.append(f"{about} (@tbl-{name})")
            yield estimates.side_by_side(paper, runs, f"tbl-{name}", about)
            if model == "production" and len(runs) <= _MOST_IN_PANELS:
                yield posteriors.compared(paper, runs, f"fig-{name}", about)

    made, runs = list(parts()), [run for runs in run_groups(paper, model).values() for run in runs]
    if not cited:
        return Group(made)
    known = [fit for fit in paper.converged(runs).values() if has_status(fit)]
    if not known:
        return Group(f"The runs are compared in {words.listing(cited)}.{paper.left_out(runs)}", made)
    b, f = ([fit.quantities[name].estimate for fit in known] for name in MSY_RATIOS)
    opening = (
        f"The runs are compared in {words.listing(cited)}. Among them {paper.terms(runs[0]).b_ratio()} "
        f"ranges from {words.ratio(min(b))} to {words.ratio(max(b))}, and *F*/*F*~MSY~ from "
        f"{words.ratio(min(f))} to {words.ratio(max(f))}.{paper.left_out(runs)}"
    )
    return Group(opening, made)


def production_appendix(paper: Paper) -> Group:
    """The long tables and the panels of the production model's named runs and sensitivities."""
    found = sensitivities.families(paper, "production")
    named = [run for run in named_runs(paper, "production") if fits_indices(paper, run)]
    bases = [family.base for family in found if family.base in paper.converged(all_runs(paper, "production"))]
    parts: list[Element | str] = []
    if len(named) > 1:
        about = "the named runs that are fitted to indices"
        parts += ["## Named runs", estimates.stacked(paper, named, "tbl-production-named", about)]
        if len(named) <= _MOST_IN_PANELS:
            parts += [
                trajectories.stock_histories(paper, named, "fig-production-histories", about),
                kobe.kobe_panels(paper, named, "fig-production-kobes", about),
                indices.fit_panels(paper, named, "fig-production-fits", about),
            ]
    unfitted = [run for run in named_runs(paper, "production") if run not in named]
    if unfitted and any(result.converged for result in paper.study.results(unfitted).values()):
        about = "the runs that are fitted to no index"
        parts += [
            "## Prior-only runs",
            trajectories.stock_histories(paper, unfitted, "fig-production-priors", about),
        ]
    if found := [family for family in found if family.base in bases]:
        parts.append("## Sensitivity runs")
        for position, family in enumerate(found, 1):
            parts.append(
                sensitivities.interval_table(paper, family, f"tbl-changes-{slug(family.base, position)}")
            )
        if len(found) > 1:
            parts.append(sensitivities.lines(paper, found, "fig-production-changes-all"))
        parts.append(sensitivities.kobe_by_base(paper, found, "fig-production-changes-kobe"))
    if len(bases) > 1:
        parts.append("## Projections")
        for position, run in enumerate(bases, 1):
            parts.append(projections.table(paper, run, f"tbl-decisions-{slug(run, position)}"))
        about = "the runs that the sensitivities start from"
        parts.append(projections.panels(paper, bases[:4], "fig-production-projections", about))
    groups = run_groups(paper, "production") or {"Named runs": named_runs(paper, "production")}
    groups |= {f"Sensitivities of {family.base}": family.runs[1:] for family in found}
    parts += ["## Convergence", sampling.table(paper, groups, "tbl-production-convergence")]
    return Group(parts)


def uncertainty(paper: Paper) -> Iterator[Text]:
    """For the executive summary: what the sensitivities and the first grid show."""
    if found := sensitivities.families(paper, "production"):
        summary = sensitivities.summary(paper, found)
        yield Text(
            f"**Production model.** {summary} See[ @fig-kobe-all and]{{.if-present}} @fig-production-changes."
        )
    for fitted in grids(paper)[:1]:
        yield Text(
            f"**{words.capital(fitted.terms.model)}.** {grid.shares(fitted)} {grid.influence(fitted)} "
            f"{grid.ensemble(fitted)} {grid.optima(fitted)} "
            f"See @fig-grid-bars[ and @fig-age-changes]{{.if-present}}."
        )


def age_changes(paper: Paper) -> Group:
    return Group(
        table(paper, family, f"tbl-age-{kind}-{slug(family.base, position)}")
        for position, family in enumerate(sensitivities.families(paper, paper.age_model), 1)
        for kind, table in (
            ("likelihood", sensitivities.likelihood_table),
            ("changes", sensitivities.quantity_table),
        )
    )


def grids(paper: Paper) -> list[FittedGrid]:
    return list(fitted_grids(paper))


def grid_results(paper: Paper) -> Group:
    """Each grid's design, its spread of results, and the runs that failed."""
    parts: list[Element | Text] = []
    for position, fitted in enumerate(grids(paper), 1):
        name = slug(fitted.name, position)
        parts += [
            Text(f"{grid.method(fitted)} @tbl-grid-{name} lists the options. {grid.weights(fitted)}"),
            grid.design_table(fitted, f"tbl-grid-{name}"),
            Text(
                f"{grid.shares(fitted)} {grid.influence(fitted)} "
                + (
                    f"@fig-grid-{name} shows every run."
                    if fitted.is_list
                    else f"@tbl-grid-options-{name} shows every axis."
                )
            ),
            grid.trajectories(fitted, f"fig-grid-{name}")
            if fitted.is_list
            else grid.option_table(fitted, f"tbl-grid-options-{name}"),
            grid.bars(fitted, f"fig-grid-bars-{name}") if position > 1 else Group(),
            grid.ensemble(fitted),
            grid.optima(fitted),
            grid.failures(fitted, f"tbl-grid-failures-{name}"),
        ]
    return Group(parts)


def grid_appendix(paper: Paper) -> Group:
    """A summary for each option of each grid's first axis."""
    parts: list[Element | str] = [
        "Each section keeps one option of a grid's first axis, and shows how the other axes move the results."
    ]
    for number, fitted in enumerate(grids(paper), 1):
        if fitted.is_list:
            continue
        axis = fitted.axes[0]
        for position, option in enumerate(paper.settings.grids[fitted.name].axes[axis].options, 1):
            part, name = (
                FittedGrid(paper, fitted.name, (axis, option)),
                f"{number}-{slug(option, position)}",
            )
            parts.append(f"## {escape(fitted.axis_label(axis))}: {escape(fitted.option_label(axis, option))}")
            if len(part.failed) == len(part.cells):
                parts.append("No run with this option converged.")
            elif not part.axes:
                parts.append(grid.ensemble(part))
            else:
                parts += [
                    grid.option_table(part, f"tbl-option-{name}"),
                    grid.bars(part, f"fig-option-bars-{name}"),
                    grid.trajectories(part, f"fig-option-paths-{name}"),
                ]
    return Group(parts)
