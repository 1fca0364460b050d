"""Whether the samplers converged."""

from collections.abc import Mapping, Sequence

import pandas as pd

from stockpaper.report.kit import words
from stockpaper.report.kit.elements import Table
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.text import Text, escape

_COLUMNS = {
    "r_hat": ("Largest R-hat", ".3f"),
    "ess": ("Smallest effective size", ",.0f"),
    "divergences": ("Divergences", ".0f"),
    "max_weight": ("Largest weight", ".2%"),
    "weight_cv": ("CV of weights", ".1f"),
    "pareto_k": ("Pareto k", ".2f"),
    "log_marginal_likelihood": ("Log marginal likelihood", words.fixed),
    "log_marginal_likelihood_error": ("Its standard error", ".3f"),
}


def table(paper: Paper, groups: Mapping[str, Sequence[str]], label: str) -> Table:
    """A row for every run, converged or not."""
    rows = [
        {"Group": group, "Run": run, "Converged": "yes" if result.converged else "no"}
        | {heading: result.diagnostics.get(key) for key, (heading, _) in _COLUMNS.items()}
        for group, runs in groups.items()
        for run, result in paper.study.results(runs).items()
    ]
    frame = pd.DataFrame(rows).dropna(axis=1, how="all")
    formats = dict(_COLUMNS.values())
    caption = (
        "Convergence of each run of the production model. R-hat and effective size are the worst of any "
        "parameter."
    )
    return paper.table(label, caption, frame, formats=formats, group="Group")


def convergence(paper: Paper, run: str) -> Text:
    """One run's sampling diagnostics."""
    found = paper.result(run).diagnostics
    if "max_weight" in found and "r_hat" not in found:
        return Text(
            f"In {escape(run)} the largest importance weight is {words.fixed(100 * found['max_weight'])}% "
            f"of the total, and the weights' Pareto *k* is {words.fixed(found['pareto_k'])}."
        )
    if "r_hat" not in found:
        return Text("")
    sizes = ""
    if "members_used" in found:
        sizes = f"{words.count(int(found['members_used']), 'member')} in use, with "
    elif "chains" in found:
        sizes = f"{words.count(int(found['chains']), 'chain')} of {found['draws']:,.0f} draws, "
    return Text(
        f"{escape(run)} has {sizes}a largest R-hat of {words.fixed(found['r_hat'], 3)}, a smallest "
        f"effective sample size of {words.number(found['ess'])}, and "
        f"{words.count(int(found['divergences']), 'divergent transition')}."
    )


def tally(paper: Paper, runs: Sequence[str]) -> Text:
    converged = len(paper.converged(runs))
    return Text(
        f"Of the {words.count(len(runs), 'run')} of this model, {words.share_of(converged, len(runs))} "
        f"converged.{paper.left_out(runs)}"
    )
