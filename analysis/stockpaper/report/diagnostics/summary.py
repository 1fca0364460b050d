"""The pass-or-flag table, and the diagnostics' headline numbers."""

from collections import Counter
from collections.abc import Callable
from functools import lru_cache, partial
from math import isfinite

import pandas as pd

from stockpaper.diagnostics.checklist import NONE, YES, Check, Rule, checklist
from stockpaper.diagnostics.jitter import SAME_OBJECTIVE
from stockpaper.diagnostics.retrospective import RHO_LIMITS
from stockpaper.report.diagnostics import convergence, profile, status_profile
from stockpaper.report.diagnostics.common import component_name, p_value, sentences, series_name, source_label
from stockpaper.report.kit import cautions, words
from stockpaper.report.kit.elements import Table
from stockpaper.report.kit.evidence import diagnoses
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.text import Text, escape

DIAGNOSTICS = {
    "convergence": ("Convergence", "convergence"),
    "cautions": ("Caution", "the data's support for the results"),
    "jitter": ("Jitter", "the random starts"),
    "residuals": ("Index residuals", "the indices' residuals"),
    "compositions": ("Compositions", "the fit to the compositions"),
    "weighting": ("Weighting", "the data weights"),
    "retrospective": ("Retrospective", "the retrospective analysis"),
    "hindcast": ("Hindcast", "the hindcast"),
    "profile": ("Profile", "the likelihood profile"),
    "aspm": ("ASPM", "the ASPM"),
}
"""Each one's name in the table, and in a sentence."""


def _whole(value: float) -> str:
    return words.fixed(value, 0)


def _yes(value: float) -> str:
    return "yes" if value else "no"


def _thousandths(value: float) -> str:
    return words.fixed(value, 3)


def _percent(value: float) -> str:
    return f"{words.fixed(100 * value, 1)}%"


_STATISTICS: dict[str, tuple[str, Callable[[float], str]]] = {
    "max_gradient": ("Largest gradient", convergence.gradient),
    "hessian_positive": ("Hessian is positive definite", _yes),
    "at_bounds": ("Parameters at a bound", _whole),
    "max_correlation": ("Strongest correlation", _thousandths),
    "r_hat": ("Largest R-hat", _thousandths),
    "ess": ("Smallest effective sample size", _whole),
    "divergences": ("Divergent transitions", _whole),
    "max_weight": ("Largest importance weight", _percent),
    "pareto_k": ("Pareto *k*", words.fixed),
    "caution": ("{}", _whole),
    "better_starts": ("Starts that find a lower objective", _whole),
    "missed_optimum": ("Fall in the objective that the starts missed", _thousandths),
    "same_starts": ("Starts that find the same optimum", _whole),
    "index_runs_p": ("Runs test *p*, {}", p_value),
    "length_runs_p": ("Runs test *p* of mean length, {}", p_value),
    "age_runs_p": ("Runs test *p* of mean age, {}", p_value),
    "length_large_share": ("Large length residuals, {}", _percent),
    "age_large_share": ("Large age residuals, {}", _percent),
    **{f"{kind}_runs_p": (f"Runs test *p* of mean {kind}, {{}}", p_value) for kind in ("size", "weight")},
    **{f"{kind}_large_share": (f"Large {kind} residuals, {{}}", _percent) for kind in ("size", "weight")},
    "weighting_settled": ("Multipliers settled", _yes),
    "failed_peels": ("Peels that failed", _whole),
    "rho": ("Mohn's rho, {}", partial(words.beside, limits=RHO_LIMITS, decimals=3)),
    "mase": ("MASE, {}", words.ratio),
    "failed_points": ("Points that failed", _whole),
    "improvement": ("Fall in the objective", _thousandths),
    "interval_closed": ("Interval has both ends", _yes),
    "gain": ("Gain of the {} at their best", words.fixed),
    "aspm_converged": ("Converged", _yes),
    "aspm_status": ("{} in the ASPM", words.ratio),
}
_VERDICTS = {"pass": "Pass", "flag": "**Flag**", "untested": "Not tested"}


@lru_cache(maxsize=4)
def checks(paper: Paper) -> dict[str, list[Check]]:
    return {one.run: checklist(one) for one in diagnoses(paper)}


def headline(paper: Paper) -> dict[str, float]:
    """Every statistic of the table that has a value, under a key such as "SS_Ref/rho/b_over_bmsy"."""
    return {
        "/".join(filter(None, (run, check.statistic, check.subject))): float(check.value)
        for run, found in checks(paper).items()
        for check in found
        if check.verdict != "untested"
    }


def flags(paper: Paper) -> Text:
    """Which diagnostics flag each run; then the cautions of those runs, and of the base cases."""
    runs = dict.fromkeys([*paper.references, *checks(paper)])
    return sentences([flagged_runs(paper), cautions.in_full(paper, runs)])


def flagged_runs(paper: Paper) -> Text:
    """The runs that each diagnostic flags, those that pass, and those that were not tested in full."""
    flagged: dict[str, list[str]] = {}
    passed, untested = [], {}
    for run, found in checks(paper).items():
        own = dict.fromkeys(DIAGNOSTICS[check.diagnostic][1] for check in found if check.verdict == "flag")
        for what in own:
            flagged.setdefault(what, []).append(escape(run))
        made = {check.diagnostic for check in found if check.verdict != "untested"}
        if lacking := [
            DIAGNOSTICS[name][1] for name in ("residuals", "retrospective", "hindcast") if name not in made
        ]:
            untested[escape(run)] = words.listing(lacking, "or")
        elif not own:
            passed.append(escape(run))
    raised = "; ".join(f"{what} ({words.listing(runs)})" for what, runs in flagged.items())
    alike = {what: [run for run in untested if untested[run] == what] for what in untested.values()}
    return sentences(
        [
            raised and f"Flags are raised on {raised}.",
            f"{words.listing(passed)} {'have' if passed[1:] else 'has'} no flag." if passed else "",
            *(
                f"{words.listing(runs)} {'were' if runs[1:] else 'was'} not tested on {what}."
                for what, runs in alike.items()
            ),
        ]
    )


def better_optimum(paper: Paper, only: str | None = None) -> Text:
    """For each run that its profile or a random start betters, a sentence about the best of those fits."""
    parts = []
    for one in diagnoses(paper):
        if only not in (None, one.run):
            continue
        by_profile = max(
            each.improvement if each else 0 for each in (one.profile, *one.status_profiles.values())
        )
        if one.jitters is not None and -one.jitters["difference"].min() > by_profile + SAME_OBJECTIVE:
            parts.append(convergence.better(paper, one.run, one.jitters))
        elif one.profile:
            parts.append(profile.better(paper, one.run, one.profile))
        else:
            parts.append(status_profile.better(paper, one.run, one.status_profiles))
    return sentences(parts)


def tally(paper: Paper) -> Text:
    counts: Counter[str] = Counter(check.verdict for found in checks(paper).values() for check in found)
    total = counts.total()
    verbs = {
        "pass": ("passes", "pass"),
        "flag": ("is flagged", "are flagged"),
        "untested": ("could not be made",) * 2,
    }
    parts = [
        f"{words.share_of(counts[key], total)} {verb[counts[key] > 1]}"
        for key, verb in verbs.items()
        if key in counts
    ]
    if total == 1:
        return Text(f"The one check {verbs[next(iter(counts))][0]}.")
    return Text(f"Of {words.count(total, 'check')}, {words.listing(parts)}.")


def _subject(paper: Paper, run: str, check: Check) -> str:
    if check.statistic == "caution":
        return escape(words.capital(check.subject))
    if check.statistic == "rho":
        return series_name(paper, run, check.subject)
    if check.statistic == "aspm_status":
        return paper.terms(run).b_ratio(paper.biomass_years)
    return (
        component_name(check.subject)
        if check.statistic == "gain"
        else escape(source_label(paper, check.subject))
    )


def _rule(rule: Rule, show: Callable[[float], str]) -> str:
    if rule == NONE or show is _yes:
        return "yes" if rule == YES else "0"
    if isfinite(rule.low) and isfinite(rule.high):
        return f"{words.fixed(rule.low)} to {words.fixed(rule.high)}"
    limit, signs = (rule.low, "≥>") if isfinite(rule.low) else (rule.high, "≤<")
    return f"{signs[rule.strict]} {words.percent(limit) if show is _percent else f'{limit:g}'}"


def table(paper: Paper, label: str) -> Table:
    rows = []
    for run, found in checks(paper).items():
        for check in found:
            name, show = _STATISTICS[check.statistic]
            rows.append(
                {
                    "Run": run,
                    "Diagnostic": DIAGNOSTICS[check.diagnostic][0],
                    "Statistic": name.format(_subject(paper, run, check)),
                    "Value": None if check.verdict == "untested" else escape(show(check.value)),
                    "Passes if": _rule(check.rule, show),
                    "Result": _VERDICTS[check.verdict],
                }
            )
    return paper.table(
        label,
        "Every diagnostic, and whether it passes or is flagged.",
        pd.DataFrame(rows),
        formats=dict.fromkeys(("Statistic", "Value", "Result"), Text),
        group="Run",
    )
