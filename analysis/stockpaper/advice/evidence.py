"""Bayes factors between runs that were fitted to the same data."""

from math import exp, hypot

from stockpaper.fitting.result import Result

_OBSERVATION = ["year", "index", "observed"]


def bayes_factor(result: Result, reference: Result) -> tuple[float, float] | None:
    """The ratio of two marginal likelihoods and its Monte Carlo error; None if they are not comparable."""
    name = "log_marginal_likelihood"
    pair = (result, reference)
    if not all(run.converged and name in run.diagnostics for run in pair):
        return None
    first, second = (run.tables["index_fit"].query("used")[_OBSERVATION].to_numpy().tolist() for run in pair)
    if first != second:
        return None
    factor = exp(min(result.diagnostics[name] - reference.diagnostics[name], 700))
    return factor, factor * hypot(*(run.diagnostics[f"{name}_error"] for run in pair))
