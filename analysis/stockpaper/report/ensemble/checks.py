"""Checks of an ensemble's members: convergence, posterior predictions, peels and hindcasts."""

from functools import lru_cache

import pandas as pd

from stockpaper.diagnostics.hindcast import MASE_LIMIT
from stockpaper.diagnostics.members import member_statistics, peels_of
from stockpaper.diagnostics.retrospective import RHO_LIMITS, failed_peels
from stockpaper.fitting.production.series import total_catch
from stockpaper.report.ensemble import members
from stockpaper.report.ensemble.summary import series_axes
from stockpaper.report.kit import style, words
from stockpaper.report.kit.elements import Figure, Table
from stockpaper.report.kit.fitted_indices import fitted_by
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.terms import f_ratio
from stockpaper.report.kit.text import Text, escape, plot_text

_MOST_PANELS = 32


@lru_cache(maxsize=4)
def statistics(paper: Paper, ensemble: str) -> pd.DataFrame:
    """`member_statistics` of the members that converged, with the numbers of any `peels_left_out`."""
    results, settings = paper.converged(members.names(paper, ensemble)), paper.settings.diagnostics
    peels = peels_of(paper.study, list(results), settings.peels)
    failed = {run: ", ".join(map(str, failed_peels(fits))) for run, fits in peels.items()}
    return member_statistics(results, peels, settings.mase).assign(peels_left_out=pd.Series(failed))


def _failed_peels(found: pd.DataFrame) -> str:
    failed = found.loc[found["peels_left_out"] != "", "peels_left_out"]
    named = words.listing(f"{escape(run)} (peel {peels})" for run, peels in failed.items())
    return f" Peels that did not converge are left out: {named}." if named else ""


def table(paper: Paper, ensemble: str, label: str) -> Table:
    """Each member's convergence, fit, retrospective pattern and skill in prediction."""
    results, found = paper.study.results(members.names(paper, ensemble)), statistics(paper, ensemble)
    sampler = pd.DataFrame.from_dict(
        {run: dict(result.diagnostics) for run, result in results.items()}, orient="index"
    )
    columns = {
        "divergences": ("Div.", ".0f"),
        "r_hat": ("R-hat", ".3f"),
        "ess": ("ESS", ",.0f"),
        "nrmse": ("NRMSE", ".3f"),
        "rho": ("Rho", words.fixed),
        "b_coverage": ("*B* held", words.percent),
        "f_coverage": ("*F* held", words.percent),
        "mase": ("MASE", ".2f"),
    }
    values = sampler.join(found, how="outer").reindex(columns=list(columns))
    peels = words.count(paper.settings.diagnostics.peels, "peel")
    note = (
        "Div. is the number of divergent transitions; R-hat and the effective sample size (ESS) are the "
        "worst of any parameter. NRMSE is the index's root mean squared error over its mean. Rho is that "
        f"of depletion, over {peels}. The two “held” columns give the share of peels whose last "
        f"{paper.terms(ensemble).b_ratio()} and {f_ratio()} lie in the full run's {words.INTERVAL} "
        f"interval.{_failed_peels(found)}"
    )
    return members.member_table(
        paper,
        ensemble,
        label,
        "Each model's design, weight and diagnostics.",
        values,
        headers={key: heading for key, (heading, _) in columns.items()},
        formats={key: form for key, (_, form) in columns.items()},
        note=note,
    )


def predictions(paper: Paper, ensemble: str) -> Text:
    """How well the members reproduce their indices."""
    found = statistics(paper, ensemble)
    inside, error, p = found["predictive_coverage"], found["nrmse"], found["predictive_p"]
    noisy, smooth = (words.share_of(int(beyond.sum()), len(p)) for beyond in (p < 0.05, p > 0.95))
    return Text(
        f"From {words.percent(inside.min())} to {words.percent(inside.max())} of a model's observations lie "
        f"inside their {words.INTERVAL} posterior predictive intervals. The real index lies further from "
        f"the fit than 95% of replicated ones in {noisy} of the models. It lies closer than 95% do, a sign "
        f"of errors that are set too large, in {smooth} of them. The root mean squared error runs from "
        f"{words.percent(error.min())} of the index's mean ({escape(error.idxmin())}) to "
        f"{words.percent(error.max())} ({escape(error.idxmax())})."
    )


def peels(paper: Paper, ensemble: str) -> Text:
    """What the retrospectives and the hindcasts show."""
    found = statistics(paper, ensemble)
    rho, mase = found["rho"].dropna(), found["mase"].dropna()
    if rho.empty:
        return Text(_failed_peels(found).strip())
    outside, skilful = ~rho.between(*RHO_LIMITS), mase.index[mase < MASE_LIMIT]
    held = (found[["b_coverage", "f_coverage"]].min(axis=1) == 1).sum()
    indices = members.design(paper, ensemble).loc[skilful, "Index"].unique()
    which = f", which fit {words.listing(map(escape, indices), 'or')}" if len(skilful) else ""
    return Text(
        f"Mohn's rho of depletion runs from {words.fixed(rho.min())} to {words.fixed(rho.max())}, and is "
        f"outside {words.fixed(RHO_LIMITS[0])} to {words.fixed(RHO_LIMITS[1])} in "
        f"{words.share_of(int(outside.sum()), len(rho))} of the models. In "
        f"{words.share_of(int(held), len(rho))} of them, every peel's last status lies inside the full "
        "run's intervals. The next year's index is predicted better than by the last observation (MASE "
        f"below one) in {words.share_of(len(skilful), len(mase))} of them{which}.{_failed_peels(found)}"
    )


def predictive_figure(paper: Paper, ensemble: str, label: str) -> Figure:
    """Each member's index, with its posterior predictive intervals."""
    runs = members.names(paper, ensemble)
    panels = {
        f"{run}: {paper.index_label(str(name))}": rows.set_index("year")
        for run in paper.converged(runs)
        for name, rows in fitted_by(paper, run).groupby("index", sort=False)
    }
    omitted = (
        f" Only the first {_MOST_PANELS} of {len(panels)} fits are shown."
        if len(panels) > _MOST_PANELS
        else ""
    )
    panels = dict(list(panels.items())[:_MOST_PANELS])

    def draw() -> "style.Figure":
        chart, axes = style.panels(len(panels), columns=4 if len(panels) > 6 else 2, height=1.7, sharex=True)
        for panel, (title, rows) in zip(axes, panels.items(), strict=True):
            band = rows[["expected", "predictive_lower", "predictive_upper"]].set_axis(
                ["estimate", "lower", "upper"], axis=1
            )
            style.ribbon(panel, band, linewidth=1, label=f"Median, with {words.INTERVAL} predictive interval")
            panel.plot(rows["observed"], "o", color=style.INK, markersize=1.8, label="Observed")
            panel.set_title(plot_text(title), fontsize=7, pad=2)
            style.from_zero(panel)
            style.year_axis(panel, "", ticks=3)
        chart.supylabel("Index (own units)")
        style.legend_below(chart, axes)
        return chart

    caption = (
        "Posterior predictive checks: each model's index by year, with the interval in which the model "
        f"expects a new observation.{omitted}{paper.left_out(runs)}"
    )
    return paper.figure(label, caption, f"Observed and predicted indices in {len(panels)} panels.", draw)


def removals_figure(paper: Paper, ensemble: str, label: str) -> Figure:
    """The removals that each treatment of the catch estimates, beside the recorded catch."""
    result, frame = paper.result(ensemble), members.design(paper, ensemble)
    units, years = series_axes(paper, ensemble)["catch"], result.series["catch"].index
    treatments = frame["Removals"].to_numpy()[result.draws["member"]]
    bands = {
        name: style.band_limits(result.draws["series/catch"][treatments == name]) / units.scale
        for name in frame["Removals"].unique()
        if name in treatments
    }
    recorded = total_catch(paper.run_settings(ensemble), paper.data) / units.scale

    def draw() -> "style.Figure":
        chart, axes = style.panels(len(bands), columns=2, height=1.9, sharex=True)
        for panel, (name, limits) in zip(axes, bands.items(), strict=True):
            style.fan(panel, years, limits)
            panel.plot(years, recorded, "o", color=style.INK, markersize=2.2, label="Recorded")
            panel.set_title(plot_text(name))
            style.from_zero(panel)
            style.year_axis(panel, "", ticks=6)
        chart.supylabel(units.name)
        style.legend_below(chart, axes)
        return chart

    caption = (
        "Estimated removals by year under each treatment of the catch, beside the recorded catch. Scales "
        "differ."
    )
    return paper.figure(
        label, caption, "Estimated and recorded removals, in a panel for each treatment.", draw
    )
