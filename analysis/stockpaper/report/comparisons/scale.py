"""The scale of age-structured runs, ln R0, beside published estimates of it."""

from collections.abc import Sequence

import pandas as pd

from stockpaper.report.comparisons.published import read_columns
from stockpaper.report.diagnostics.profile import LN_R0
from stockpaper.report.kit import words
from stockpaper.report.kit.elements import Table
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.text import Text, escape


def _published(paper: Paper, file: str) -> pd.DataFrame:
    return read_columns(paper, file, ["run", "ln_r0", "se"], dtype={"ln_r0": float, "se": float})


def text(paper: Paper, file: str, run: str) -> Text:
    """Where one run's estimate lies among the published ones."""
    ours, theirs = paper.result(run).quantities["ln_r0"].estimate, _published(paper, file)["ln_r0"]
    place = "below" if ours < theirs.min() else "above" if ours > theirs.max() else "within"
    return Text(
        f"{escape(run)} puts {LN_R0} at {words.fixed(ours)}, {place} the published range of "
        f"{words.fixed(theirs.min())} to {words.fixed(theirs.max())}."
    )


def reversals(paper: Paper, runs: Sequence[str]) -> Text:
    """Which of the other runs put the stock on the other side of its MSY level from the first."""
    ratios = {run: fit.quantities["b_over_bmsy"].estimate for run, fit in paper.converged(runs).items()}
    first, own = next(iter(ratios.items()))
    others = [
        f"{words.ratio(ratio)} in {escape(run)}" for run, ratio in ratios.items() if (ratio < 1) != (own < 1)
    ]
    if not others:
        return Text("None of these choices changes whether the stock is overfished.")
    return Text(
        f"**Whether the stock is overfished depends on these choices:** "
        f"{paper.terms(first).b_ratio(paper.biomass_years)} is {words.ratio(own)} in {escape(first)}, but "
        f"{words.listing(others)}."
    )


def table(paper: Paper, file: str, runs: Sequence[str], label: str) -> Table:
    rows = [("Published", *row) for row in _published(paper, file)[["run", "ln_r0", "se"]].to_numpy()]
    for run, result in paper.converged(runs).items():
        about, found = paper.study.plan[run].label, result.quantities["ln_r0"]
        rows.append(("This paper", f"{run}: {about}" if about else run, found.estimate, found.sd))
    return paper.table(
        label,
        f"Published estimates of {LN_R0} and ours, with their standard errors (SE). *R*~0~ is unfished "
        f"recruitment, in thousands.{paper.left_out(runs)}",
        pd.DataFrame(rows, columns=["Source", "Run", "ln R0", "SE"]),
        formats={"ln R0": ".3f", "SE": ".3f"},
        headers={"ln R0": LN_R0},
        group="Source",
    )
