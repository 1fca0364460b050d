"""An ensemble's members: their design, their estimates, and how much they disagree."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from stockpaper.errors import InputError
from stockpaper.fitting.production.series import chosen_indices, section
from stockpaper.inputs.settings.priors import Prior
from stockpaper.inputs.settings.production import Removals
from stockpaper.report.kit import style, words
from stockpaper.report.kit.elements import Figure, Table
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.terms import F_AXIS, Units, f_ratio
from stockpaper.report.kit.text import Text, escape, plot_text
from stockpaper.report.methods.production import describe, priors

FACTORS = ("Index", "Group", "Removals")
_PARAMETERS = {
    "r": "*r*",
    "k": "*K*",
    "initial_depletion": "*x*~0~",
    "shape": "*n*",
    "process_error": "*σ*~P~",
    "effort_catchability": "*q*~E~",
    "added_index_error": "*σ*~A~",
    "index_error": "Index error",
    "f_sd": "*σ*~F~",
}
_PARAMETER_NAMES = (
    "*x*~0~ is the initial depletion, *n* the shape, *σ*~P~ the process error, *q*~E~ the catchability of "
    "effort, *σ*~A~ the error added to an index, and *σ*~F~ the scale of the fishing rates."
)


def names(paper: Paper, ensemble: str) -> list[str]:
    if ensemble not in paper.settings.ensembles:
        known = ", ".join(paper.settings.ensembles) or "none"
        raise InputError(f"assessment.yml has no ensemble named {ensemble!r}. It has: {known}.")
    return list(paper.settings.ensembles[ensemble].members)


def _treatment(removals: Removals) -> str:
    if removals.method == "estimated_f" and removals.f_sd:
        scale = removals.f_sd.value or removals.f_sd.sd
        return f"F {scale:g}" if scale else "F"
    return {"fixed": "Fixed", "effort": "Effort"}[removals.method]


def design(paper: Paper, ensemble: str) -> pd.DataFrame:
    """By member: `Model, Weight, share`, and those of `FACTORS` that any member has."""
    rows = {}
    for run in names(paper, ensemble):
        settings = section(paper.run_settings(run))
        fitted = () if settings.prior_only else chosen_indices(settings, paper.data)
        rows[run] = {
            "Model": run,
            "Index": ", ".join(map(paper.index_label, fitted)) or "None",
            "Group": paper.study.plan[run].group,
            "Removals": _treatment(settings.removals),
        }
    roster = paper.result(ensemble).tables["members"].set_index("member")
    frame = pd.DataFrame.from_dict(rows, orient="index").dropna(axis=1, how="all").fillna("Other")
    return frame.assign(Weight=roster["weight"], share=roster["share"])


def member_table(
    paper: Paper, ensemble: str, label: str, caption: str, values: pd.DataFrame, **layout: Any
) -> Table:
    """The members' design, with `values` (indexed by member) beside it."""
    frame = design(paper, ensemble).drop(columns="share").join(values.dropna(axis=1, how="all"))
    layout["formats"] = {"Weight": "g", **layout.get("formats", {})}
    if frame["Removals"].str.startswith("F ").any():
        key = (
            "Under Removals, F is a model that estimates each year's fishing rate, with the scale of its "
            "prior."
        )
        layout["note"] = f"{key} {layout.get('note', '')}".strip()
    return paper.table(label, caption + paper.left_out(frame.index), frame, **layout)


def medians(paper: Paper, ensemble: str) -> pd.DataFrame:
    """Each converged member's posterior medians."""
    results = paper.converged(names(paper, ensemble))
    rows = {
        run: {name: value.estimate for name, value in result.quantities.items()}
        for run, result in results.items()
    }
    return pd.DataFrame.from_dict(rows, orient="index")


def parameter_table(paper: Paper, ensemble: str, label: str) -> Table:
    values = medians(paper, ensemble)
    kinds = {name: name.partition(".")[0] for name in values}  # there may be one for each index or fleet
    shown = [name for kind in _PARAMETERS for name in values if kinds[name] == kind]
    headers = {name: f"{_PARAMETERS[kinds[name]]} {escape(name.partition('.')[2])}".strip() for name in shown}
    units = paper.terms(ensemble).units(values["k"].max())
    caption = f"Posterior medians of each model's parameters, with *K* in {units.name}."
    formats = dict.fromkeys(shown, ".3f") | {"k": words.number, "shape": ".2f"}
    values = values[shown].assign(k=values["k"] / units.scale)
    return member_table(
        paper, ensemble, label, caption, values, formats=formats, headers=headers, note=_PARAMETER_NAMES
    )


def status_table(paper: Paper, ensemble: str, label: str) -> Table:
    terms, values = paper.terms(ensemble), medians(paper, ensemble)
    headers = {
        "msy": "MSY",
        "depletion_msy": f"{terms.b('MSY')}/*K*",
        "fmsy": "*F*~MSY~",
        "depletion": "*B*/*K*",
        "f": "*F*",
        "b_over_bmsy": terms.b_ratio(),
        "f_over_fmsy": f_ratio(),
    }
    units = Units.readable(terms.catch_units, values["msy"].max())
    caption = (
        f"Posterior medians of each model's reference points and status. MSY is in {units.name}, *B* is the "
        f"mean of {paper.biomass_years}, and *F* that of {paper.fishing_years}."
    )
    values = values[list(headers)].assign(msy=values["msy"] / units.scale)
    formats = dict.fromkeys(headers, ".2f") | {"msy": words.number, "fmsy": ".3f", "f": ".3f"}
    return member_table(paper, ensemble, label, caption, values, formats=formats, headers=headers)


def prior_table(paper: Paper, ensemble: str, label: str) -> Table:
    """Every prior that a member has, and which members have it."""
    frame, found = design(paper, ensemble), dict[str, dict[Prior, list[str]]]()
    for run in frame.index:
        for name, prior in priors(section(paper.run_settings(run))).items():
            found.setdefault(name, {}).setdefault(prior, []).append(run)
    rows = [
        {"Parameter": "" if position else name, "Models": _described(frame, runs), "Prior": describe(prior)}
        for name, options in found.items()
        for position, (prior, runs) in enumerate(options.items())
    ]
    return paper.table(
        label, "The priors of the ensemble's models.", pd.DataFrame(rows), formats={"Parameter": Text}
    )


def _described(frame: pd.DataFrame, runs: list[str]) -> str:
    """The levels of one factor that pick out exactly these members, or else their names."""
    if len(runs) == len(frame):
        return "All"
    for factor in frame.columns.intersection(FACTORS):
        levels = frame.loc[runs, factor].unique()
        if frame[factor].isin(levels).sum() == len(runs):
            return ", ".join(levels)
    return ", ".join(runs)


def by_factor(paper: Paper, ensemble: str) -> dict[str, dict[str, dict[str, np.ndarray]]]:
    """The ensemble's draws of the two ratios, split by each factor that varies, and by its levels."""
    frame, draws = design(paper, ensemble), paper.result(ensemble).draws
    split = {}
    for factor in frame.columns.intersection(FACTORS):
        levels = frame[factor].to_numpy()[draws["member"]]
        split[factor] = {
            level: {name: draws[name][levels == level] for name in ("b_over_bmsy", "f_over_fmsy")}
            for level in frame[factor].unique()
            if (levels == level).any()
        }
    return {factor: levels for factor, levels in split.items() if len(levels) > 1}


def factor_figure(paper: Paper, ensemble: str, label: str) -> Figure:
    """The status under each level of each factor, with the weight that the level has."""
    draws, terms = paper.result(ensemble).draws, paper.terms(ensemble)
    groups: dict[str, Mapping[str, np.ndarray]] = {"Whole ensemble": draws}
    colours = [style.INK]
    for position, (factor, levels) in enumerate(by_factor(paper, ensemble).items()):
        for level, values in levels.items():
            share = values["b_over_bmsy"].size / draws["b_over_bmsy"].size
            groups[f"{factor}: {level} ({words.percent(share)})"] = values
            colours.append(style.COLOURS[position])
    limits = {
        name: np.array([np.quantile(values[name], style.BAND_QUANTILES) for values in groups.values()])
        for name in ("b_over_bmsy", "f_over_fmsy")
    }
    titles = [plot_text(title) for title in groups]

    def draw() -> "style.Figure":
        chart, axes = style.panels(2, columns=2, height=0.7 + 0.2 * len(titles), sharey=True)
        rows = np.arange(len(titles))
        for panel, values, name in zip(axes, limits.values(), (terms.b_axis, F_AXIS), strict=True):
            panel.hlines(rows, values[:, 0], values[:, 4], color=colours, linewidth=0.9)
            panel.hlines(rows, values[:, 1], values[:, 3], color=colours, linewidth=3.5)
            panel.scatter(values[:, 2], rows, s=18, color="white", edgecolors=colours, zorder=3)
            panel.axvline(1, color=style.INK, linewidth=0.8, linestyle=(0, (4, 3)))
            panel.set(xlabel=name, xlim=(0, None))
        axes[0].set(yticks=rows, yticklabels=titles, ylim=(len(rows) - 0.4, -0.6))
        return chart

    caption = (
        f"Status in {paper.status_period}, in the whole ensemble and in the models that share each choice: "
        f"medians, with 50% and {words.INTERVAL} intervals. Percentages are shares of the ensemble's weight."
    )
    return paper.figure(
        label, caption, "Intervals of the two status ratios, for each choice in the ensemble.", draw
    )


def spread(paper: Paper, ensemble: str) -> Text:
    """How far the members' medians lie apart, and which factor moves the status most."""
    values, terms = medians(paper, ensemble), paper.terms(ensemble)
    b, f = values["b_over_bmsy"], values["f_over_fmsy"]
    text = (
        f"Among the models, median {terms.b_ratio()} runs from {words.ratio(b.min())} "
        f"({escape(b.idxmin())}) to {words.ratio(b.max())} ({escape(b.idxmax())}), and is below 1 in "
        f"{words.share_of(int((b < 1).sum()), len(b))} of them. Median {f_ratio()} runs from "
        f"{words.ratio(f.min())} to {words.ratio(f.max())}, and exceeds 1 in "
        f"{words.share_of(int((f > 1).sum()), len(f))} of them."
    )
    centres = {
        factor: pd.Series({level: np.median(draws["b_over_bmsy"]) for level, draws in levels.items()})
        for factor, levels in by_factor(paper, ensemble).items()
    }
    if centres:
        factor = max(centres, key=lambda name: np.ptp(centres[name]))
        most = centres[factor]
        text += (
            f" The choice of {factor.lower()} moves {terms.b_ratio()} most, from {words.ratio(most.min())} "
            f"({escape(most.idxmin())}) to {words.ratio(most.max())} ({escape(most.idxmax())})."
        )
    return Text(text)


def tally(paper: Paper, ensemble: str) -> Text:
    """How many members converged. Each that did not is named, with its reason."""
    roster = paper.result(ensemble).tables["members"]
    failed = roster[~roster["used"].astype(bool)]
    text = (
        f"Of the ensemble's {words.count(len(roster), 'model')}, "
        f"{words.share_of(len(roster) - len(failed), len(roster))} converged."
    )
    for row in failed.itertuples():
        text += f" {escape(row.member)} is left out: {escape(row.problem)}"
    if len(failed):
        lost = failed["weight"].sum() / roster["weight"].sum()
        text += f" The weight that is lost, {words.percent(lost)} of the whole, is shared among the others."
    return Text(text)
