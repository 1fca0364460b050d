"""The bias check, in sentences, a table and a figure. All that it shows is simulated."""

from functools import lru_cache

import pandas as pd

from stockpaper.diagnostics.bias_check import BiasResult, check_bias
from stockpaper.report.kit import style, words
from stockpaper.report.kit.elements import Figure, Table
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.terms import F_AXIS
from stockpaper.report.kit.text import Text, escape

_TRUTHS = {
    "total_depletion": ("Depletion of the whole stock", "Depletion, whole stock"),
    "spawning_depletion": ("Depletion of spawning output", "Depletion, spawning output"),
    "b_over_bmsy": ("Spawning output over its level at MSY", "$SSB/SSB_{MSY}$"),
    "f_over_fmsy": ("Fishing mortality over its level at MSY", F_AXIS),
}
"""Each true quantity's name in a table and in a figure."""
_MOST_NAMED = 8


@lru_cache(maxsize=2)
def checked(paper: Paper) -> BiasResult:
    return check_bias(paper.study)


def design(paper: Paper) -> Text:
    """How many stocks were drawn and kept, and how many fits converged."""
    found, settings = checked(paper), paper.settings.bias_check
    assert settings is not None
    rise = (
        ""
        if settings.min_increase is None
        else f" and whose indices change by {settings.min_increase:+.0%} or more"
    )
    fits, failed = len(found.stocks) * len(settings.estimators), [escape(name) for name in found.failed]
    text = (
        f"It took {words.count(found.candidates, 'simulated stock')} to find "
        f"{words.count(len(found.stocks))} that can give the recorded catch{rise}. To each we fitted "
        f"{words.listing(map(escape, settings.estimators))}. Of those {words.count(fits, 'fit')}, "
        f"{words.share_of(fits - len(failed), fits)} converged."
    )
    if failed:
        text += (
            f" The others{' include' if failed[_MOST_NAMED:] else ':'} {words.listing(failed[:_MOST_NAMED])}."
        )
    return Text(text)


def summary(paper: Paper) -> Text:
    """The median bias and the coverage of depletion."""
    found = checked(paper).summary()

    def against(target: str) -> str:
        ratio, coverage = found.loc[target, ["ratio", "coverage"]]
        return (
            f"{words.percent(abs(ratio - 1))} too {'high' if ratio > 1 else 'low'}, and the "
            f"{words.INTERVAL} interval holds the truth in {words.percent(coverage)} of the fits"
        )

    return Text(
        "In the simulated stocks, the median estimate of recent depletion, taken as that of the whole "
        f"stock, is {against('total_depletion')}. Taken as that of spawning output, it is "
        f"{against('spawning_depletion')}."
    )


def tracking(paper: Paper) -> Text:
    """How far the estimates follow the truth from one stock to another."""
    rows = checked(paper).errors.query("target == 'total_depletion'")
    rows = rows.assign(weighted=rows["estimate"] * rows["weight"]).groupby("stock")
    truth, estimate = rows["truth"].first(), rows["weighted"].sum() / rows["weight"].sum()
    if len(truth) < 3:
        return Text("")
    return Text(
        f"Among the stocks, true depletion runs from {words.fixed(truth.min())} to "
        f"{words.fixed(truth.max())}, and the mean of its estimates from {words.fixed(estimate.min())} to "
        f"{words.fixed(estimate.max())}; their correlation is {words.fixed(truth.corr(estimate))}."
    )


def table(paper: Paper, label: str) -> Table:
    found = checked(paper).summary()
    frame = pd.DataFrame(
        {
            "True quantity": [_TRUTHS[target][0] for target in found.index],
            "Estimate ÷ truth": found["ratio"].to_numpy(),
            "Rank of the truth": found["rank"].to_numpy(),
            "Coverage": found["coverage"].to_numpy(),
        }
    )
    caption = (
        "Bias and coverage of the production model in "
        f"{words.count(len(checked(paper).stocks), 'simulated stock')}."
    )
    note = (
        "The first two columns are medians over the fits. The rank is the share of the posterior below the "
        f"truth, and is 0.5 without bias. Coverage is the share of {words.INTERVAL} intervals that hold the "
        "truth."
    )
    formats = {"Estimate ÷ truth": ".2f", "Rank of the truth": ".2f", "Coverage": words.percent}
    return paper.table(label, caption, frame, formats=formats, note=note)


def figure(paper: Paper, label: str) -> Figure:
    """Each estimate against its truth."""
    errors = checked(paper).errors

    def draw() -> "style.Figure":
        chart, axes = style.panels(len(_TRUTHS), columns=2, height=2.3)
        for panel, (target, (_, title)) in zip(axes, _TRUTHS.items(), strict=True):
            rows = errors[errors["target"] == target]
            panel.vlines(
                rows["truth"], rows["lower"], rows["upper"], color=style.BLUE, linewidth=0.5, alpha=0.3
            )
            panel.plot(rows["truth"], rows["estimate"], "o", color=style.BLUE, markersize=2.5)
            panel.axline((0, 0), slope=1, color=style.INK, linewidth=0.7)
            panel.set(title=title, xlim=(0, None), xlabel="Simulated truth")
            style.from_zero(panel, "Estimate")
        return chart

    caption = (
        f"Simulated data. The production model's estimates of recent status, with {words.INTERVAL} "
        "intervals, against the truth in stocks from the age-structured model. Points on the line are "
        "exact."
    )
    return paper.figure(
        label, caption, "Four scatter plots of estimates against simulated true values.", draw
    )
