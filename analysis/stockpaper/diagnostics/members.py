"""How well each member of an ensemble fits its index, and how it holds up as years are peeled off."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from stockpaper.analyses.study import Study
from stockpaper.diagnostics.hindcast import MaseKind, hindcasts, mase
from stockpaper.diagnostics.refits import fit_all, peel_jobs
from stockpaper.diagnostics.retrospective import coverage, mohns_rho
from stockpaper.fitting.result import Result


def normalised_rmse(result: Result) -> float:
    """The posterior mean of RMSE ÷ mean observation (ISC 2024, equation 4.2.6.2.b), averaged over indices.

    Each draw's trajectory is scaled to the index as the median one is, weighting years by their precision.
    """
    fit, years = result.tables["index_fit"], result.series["depletion"].index
    paths = np.log(result.draws["series/depletion"].reshape(-1, len(years)))
    errors = []
    for _, rows in fit[fit["used"]].groupby("index"):
        stock, observed = paths[:, years.get_indexer(rows["year"])], rows["observed"].to_numpy()
        offset = np.log(rows["expected"].to_numpy()) - stock
        predicted = np.exp(stock + np.average(offset, axis=1, weights=rows["se_log"] ** -2)[:, None])
        errors.append(np.sqrt(((observed - predicted) ** 2).mean(axis=1)).mean() / observed.mean())
    return float(np.mean(errors)) if errors else float("nan")


def predictive_coverage(result: Result) -> float:
    """The share of the fitted observations that lie inside their posterior predictive intervals."""
    fit = result.tables["index_fit"]
    fit = fit[fit["used"]]
    return float(fit["observed"].between(fit["predictive_lower"], fit["predictive_upper"]).mean())


def predictive_p_value(result: Result) -> float:
    """The share of replicated indices that lie further from the median fit than the observed ones do.

    Distance is the sum of squared standardised log residuals. Near 0, the data are noisier than the model
    allows; near 1, they are smoother than its errors imply.
    """
    fit, years = result.tables["index_fit"], result.series["depletion"].index
    excess = []
    for name, rows in fit[fit["used"]].groupby("index"):
        replicates = result.draws[f"predictive/index/{name}"][..., years.get_indexer(rows["year"])]
        squares = np.log(replicates / rows["expected"].to_numpy()) ** 2 - rows["residual"].to_numpy() ** 2
        excess.append(squares @ rows["se_log"].to_numpy() ** -2)
    return float(np.mean(np.sum(excess, axis=0) > 0)) if excess else float("nan")


def peels_of(study: Study, runs: Sequence[str], peels: int) -> dict[str, dict[int, Result]]:
    """The peels of several runs, converged or not. They are fitted together, which keeps all workers busy."""
    jobs = {(run, peel): job for run in runs for peel, job in peel_jobs(study, run, peels).items()}
    found: dict[str, dict[int, Result]] = {run: {} for run in runs}
    for (run, peel), result in fit_all(study, jobs, "Peeling the members").items():
        found[run][peel] = result
    return found


def member_statistics(
    results: Mapping[str, Result], peels: Mapping[str, Mapping[int, Result]], kind: MaseKind
) -> pd.DataFrame:
    """A row for each converged run, with the statistics of its fit and of its peels.

    `rho` is that of depletion, and the two coverages are those of B/Bmsy and F/Fmsy.
    """
    rows = {
        run: {
            "nrmse": normalised_rmse(full),
            "predictive_coverage": predictive_coverage(full),
            "predictive_p": predictive_p_value(full),
            "rho": mohns_rho(full, peels[run], "depletion"),
            "b_coverage": coverage(full, peels[run], "b_over_bmsy"),
            "f_coverage": coverage(full, peels[run], "f_over_fmsy"),
            "mase": mase(hindcasts(full, peels[run]), kind),
        }
        for run, full in results.items()
    }
    return pd.DataFrame.from_dict(rows, orient="index")
