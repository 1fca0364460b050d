"""An ensemble beside a published one, whose results are in the assessment's folder `published`."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stockpaper.advice.status import status
from stockpaper.inputs.published import read_published
from stockpaper.report.diagnostics import bias_check
from stockpaper.report.ensemble import checks, members, summary
from stockpaper.report.kit import style, words
from stockpaper.report.kit.elements import Figure, Table
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.terms import F_AXIS, Units, f_ratio
from stockpaper.report.kit.text import Text

CLOSE = 0.1
"""Two medians agree if they differ by at most this share of the published one."""

_QUANTILES = {"estimate": 0.5, "lower": 0.025, "upper": 0.975}
_CHANCES = {
    "p_not_overfished": "Not overfished (%)",
    "p_no_overfishing": "No overfishing (%)",
    "p_healthy": "Both (%)",
}
_COLUMNS = {"r_max": "r", "x0": "initial_depletion", "K": "k", "d_over_dmsy": "b_over_bmsy"}
_COLUMNS |= {"u_over_umsy": "f_over_fmsy", "msy": "msy", "nrmse": "nrmse", "mohn_rho": "rho", "mase": "mase"}


def _read(paper: Paper, name: str, columns: Sequence[str]) -> pd.DataFrame:
    """Numbers, by the first column."""
    path = paper.study.assessment.folder / "published" / f"{name}.csv"
    return read_published(path, columns, index_col=columns[0], dtype=dict.fromkeys(columns[1:], float))


def by_model(paper: Paper) -> pd.DataFrame:
    """The published medians and diagnostics under our names, for the runs `model_1`, `model_2`, …"""
    found = _read(paper, "models", ["model", *_COLUMNS])
    return found.rename(columns=_COLUMNS, index=lambda number: f"model_{number}")


def beside(paper: Paper, ensemble: str) -> pd.DataFrame:
    """By quantity, our median and 95% limits (`estimate`, `lower`, `upper`), and the `published_` ones."""
    ours = {
        key: {name: np.quantile(row.draws, level) for name, level in _QUANTILES.items()}
        for key, row in summary.headline_rows(paper, ensemble).items()
    }
    found = status(paper.result(ensemble))
    chances = (1 - found.p_overfished, 1 - found.p_overfishing, found.quadrants["healthy"])
    ours |= {key: {"estimate": chance} for key, chance in zip(_CHANCES, chances, strict=True)}
    published = _read(paper, "ensemble", ["quantity", *_QUANTILES]).add_prefix("published_")
    return pd.DataFrame.from_dict(ours, orient="index").join(published, how="inner")


def table(paper: Paper, ensemble: str, label: str, source: str) -> Table:
    """`source` is Markdown that names the published assessment."""
    rows, found = summary.headline_rows(paper, ensemble), beside(paper, ensemble)
    frame = found.div([rows[key].scale if key in rows else 0.01 for key in found.index], axis=0)
    frame.insert(0, "Quantity", [rows[key].name if key in rows else _CHANCES[key] for key in found.index])
    frame.insert(0, "Group", [rows[key].group if key in rows else "Probabilities" for key in found.index])
    headings = {"estimate": "Median", "lower": "2.5%", "upper": "97.5%"}

    def as_printed(value: float) -> str:
        return words.number(value) if value >= 100 else f"{value:.3g}"

    return paper.table(
        label,
        f"Our ensemble beside that of {source}. The intervals here hold 95%, as the published ones do.",
        frame,
        formats={"Quantity": Text} | {f"published_{name}": as_printed for name in headings},
        headers=headings | {f"published_{name}": heading for name, heading in headings.items()},
        spanners={"This paper": list(headings), "Published": [f"published_{name}" for name in headings]},
        group="Group",
    )


def differences(paper: Paper, ensemble: str) -> pd.DataFrame:
    """Each converged member's medians over the published ones, less one; NaN where none is published."""
    ours, published = members.medians(paper, ensemble), by_model(paper)
    shared = ours.columns.intersection(published.columns)
    return ours[shared] / published.reindex(ours.index)[shared] - 1


def agreement(paper: Paper, ensemble: str) -> Text:
    """How close the ensemble and its members come."""
    found, apart, terms = beside(paper, ensemble), differences(paper, ensemble).abs(), paper.terms(ensemble)

    def pair(key: str) -> str:
        show = words.percent if key in _CHANCES else words.ratio
        return f"{show(found.loc[key, 'estimate'])} against {show(found.loc[key, 'published_estimate'])}"

    def gap(key: str) -> str:
        change = found.loc[key, "estimate"] / found.loc[key, "published_estimate"] - 1
        return f"{words.fixed(100 * abs(change), 1)}% {'higher' if change > 0 else 'lower'}"

    close = int((apart[["r", "initial_depletion", "b_over_bmsy"]].max(axis=1) <= CLOSE).sum())
    return Text(
        f"Recent {terms.b_ratio()} is {pair('b_over_bmsy')} as published, recent {f_ratio()} is "
        f"{pair('f_over_fmsy')}, and the probability of neither being overfished nor overfishing is "
        f"{pair('p_healthy')}. Our *K* is {gap('k')}, and our MSY {gap('msy')}. In "
        f"{words.share_of(close, len(apart))} of the {words.count(len(apart), 'model')}, the medians of "
        f"*r*, the initial depletion and {terms.b_ratio()} are all within {CLOSE:.0%} of those that were "
        f"published. The largest difference in any model's *K* is {words.percent(apart['k'].max())}."
    )


def bias(paper: Paper) -> Text:
    """Our bias check's ratios of estimated to true depletion, beside the published ones."""
    ours, theirs = (
        bias_check.checked(paper).summary()["ratio"],
        _read(paper, "bias", ["target", "ratio"])["ratio"],
    )

    def pair(target: str) -> str:
        verdict = "agrees with" if abs(ours[target] / theirs[target] - 1) <= CLOSE else "does not agree with"
        return f"{words.fixed(ours[target])}, which {verdict} the published {words.fixed(theirs[target])}"

    return Text(
        f"For the whole stock, our ratio of estimate to truth is {pair('total_depletion')}. For spawning "
        f"output it is {pair('spawning_depletion')}."
    )


def figure(paper: Paper, ensemble: str, label: str, source: str) -> Figure:
    """Each member's medians and diagnostics against the published ones."""
    ours = members.medians(paper, ensemble).join(checks.statistics(paper, ensemble))
    published, terms = by_model(paper).reindex(ours.index), paper.terms(ensemble)
    stock = terms.units(ours["k"].max())
    catch = Units.readable(terms.catch_units, ours["msy"].max())
    shown = {
        "r": Units("r (per year)"),
        "initial_depletion": Units("Initial depletion"),
        "k": Units(f"K ({stock.name})", stock.scale),
        "msy": Units(f"MSY ({catch.name})", catch.scale),
        "b_over_bmsy": Units(terms.b_axis),
        "f_over_fmsy": Units(F_AXIS),
        "nrmse": Units("NRMSE"),
        "rho": Units("Mohn's rho"),
        "mase": Units("MASE"),
    }
    treatments = members.design(paper, ensemble).loc[ours.index, "Removals"]

    def draw() -> "style.Figure":
        chart, axes = style.panels(len(shown), columns=3, height=2.0)
        for panel, (name, units) in zip(axes, shown.items(), strict=True):
            x, y = published[name] / units.scale, ours[name] / units.scale
            for position, treatment in enumerate(treatments.unique()):
                rows, colour, marker = (
                    treatments == treatment,
                    style.COLOURS[position],
                    style.MARKERS[position],
                )
                panel.plot(
                    x[rows], y[rows], marker, color=colour, alpha=0.85, markeredgewidth=0, label=treatment
                )
            ends = [min(x.min(), y.min()), max(x.max(), y.max())]
            panel.plot(ends, ends, color=style.INK, linewidth=0.7, zorder=1)
            panel.set_title(units.name)
        chart.supylabel("This paper")
        axes[-2].set_xlabel("Published")
        style.legend_below(chart, axes)
        return chart

    caption = (
        f"Each model's medians and diagnostics against those of {source}, by treatment of the catch. Points "
        "on the line agree exactly."
    )
    return paper.figure(label, caption, "Nine scatter plots of our values against the published ones.", draw)
