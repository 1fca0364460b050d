"""Every diagnostic of a run, as a number, a rule and a verdict."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf, isnan, nan
from typing import Literal

from stockpaper.diagnostics.aspm import aspm_comparison
from stockpaper.diagnostics.cautions import cautions
from stockpaper.diagnostics.compositions import LARGE_SHARE, fitted_compositions, fleet_summaries
from stockpaper.diagnostics.diagnosis import Diagnosis
from stockpaper.diagnostics.hindcast import MASE_LIMIT
from stockpaper.diagnostics.jitter import SAME_OBJECTIVE
from stockpaper.diagnostics.profile import THRESHOLD
from stockpaper.diagnostics.residuals import RUNS_LEVEL, index_runs_tests
from stockpaper.diagnostics.retrospective import RHO_LIMITS, failed_peels
from stockpaper.fitting.result import Result

Verdict = Literal["pass", "flag", "untested"]


@dataclass(frozen=True)
class Rule:
    """The values that pass: from `low` to `high`, which count as passing unless the rule is `strict`."""

    low: float = -inf
    high: float = inf
    strict: bool = False

    def passes(self, value: float) -> bool:
        return self.low < value < self.high if self.strict else self.low <= value <= self.high


@dataclass(frozen=True)
class Check:
    diagnostic: str
    statistic: str
    value: float
    """NaN if it could not be worked out."""
    rule: Rule
    subject: str = ""
    """The index, fleet, series or component that it is about; of a caution, its claim."""

    @property
    def verdict(self) -> Verdict:
        return "untested" if isnan(self.value) else "pass" if self.rule.passes(self.value) else "flag"


NONE, YES = Rule(high=0), Rule(low=1)
CONVERGENCE = {
    "max_gradient": Rule(high=1e-4),
    "hessian_positive": YES,
    "at_bounds": NONE,
    "max_correlation": Rule(high=0.95),
    "r_hat": Rule(high=1.01, strict=True),
    "ess": Rule(low=500, strict=True),
    "divergences": NONE,
    "max_weight": Rule(high=0.01),
    "pareto_k": Rule(high=0.7),
}


def convergence_checks(result: Result) -> list[Check]:
    """Those of maximum likelihood, NUTS or importance sampling, whichever made the result."""
    found = result.diagnostics
    return [
        Check("convergence", name, float(found[name]), rule)
        for name, rule in CONVERGENCE.items()
        if name in found
    ]


def checklist(diagnosis: Diagnosis) -> list[Check]:
    """All the checks that apply to a run, fitting what they need."""
    parts = (_cautions, _jitter, _residuals, _retrospective, _profile, _status_profiles, _aspm)
    return [*convergence_checks(diagnosis.result), *(check for part in parts for check in part(diagnosis))]


def _cautions(diagnosis: Diagnosis) -> Iterator[Check]:
    for caution in cautions(diagnosis.study, diagnosis.run):
        yield Check("cautions", "caution", 1, NONE, caution.claim)


def _jitter(diagnosis: Diagnosis) -> Iterator[Check]:
    if diagnosis.jitters is not None:
        counts = diagnosis.jitters["outcome"].value_counts()
        if diagnosis.bettered_by > SAME_OBJECTIVE and "better" not in counts:
            # Starts that all miss a better optimum show only that they do not reach far enough.
            yield Check("jitter", "missed_optimum", diagnosis.bettered_by, Rule(high=SAME_OBJECTIVE))
            return
        yield Check("jitter", "better_starts", counts.get("better", 0), NONE)
        yield Check("jitter", "same_starts", counts.get("same", 0), Rule(low=1))


def _residuals(diagnosis: Diagnosis) -> Iterator[Check]:
    for index, test in index_runs_tests(diagnosis.result).items():
        yield Check("residuals", "index_runs_p", test.p_value, Rule(low=RUNS_LEVEL), index)
    for component, fit in fitted_compositions(diagnosis.result).items():
        fleets = fleet_summaries(fit)
        for column, rule in {"runs_p": Rule(low=RUNS_LEVEL), "large_share": Rule(high=LARGE_SHARE)}.items():
            for fleet, value in fleets[column].items():
                yield Check("compositions", f"{component}_{column}", value, rule, str(fleet))
    if diagnosis.result.diagnostics.get("weighting_steps", 0) > 1:
        yield Check("weighting", "weighting_settled", diagnosis.result.diagnostics["weighting_settled"], YES)


def _retrospective(diagnosis: Diagnosis) -> Iterator[Check]:
    if failed := {*failed_peels(diagnosis.peels), *failed_peels(diagnosis.hindcast_peels)}:
        yield Check("retrospective", "failed_peels", len(failed), NONE)
    for series, rho in diagnosis.rho.items():
        yield Check("retrospective", "rho", rho, Rule(*RHO_LIMITS), series)
    for index, value in diagnosis.mase.items():
        yield Check("hindcast", "mase", value, Rule(high=MASE_LIMIT, strict=True), index)


def _profile(diagnosis: Diagnosis) -> Iterator[Check]:
    if (profile := diagnosis.profile) is None:
        return
    tested = len(profile.total) > 1
    if profile.failed:
        yield Check("profile", "failed_points", len(profile.failed), NONE)
    yield Check("profile", "improvement", profile.improvement if tested else nan, Rule(high=SAME_OBJECTIVE))
    yield Check(
        "profile", "interval_closed", float(not any(map(isnan, profile.interval))) if tested else nan, YES
    )
    if len(profile.preferences) > 1:
        for component, gain in profile.preferences["gain"].items():
            yield Check("profile", "gain", gain, Rule(high=THRESHOLD), str(component))


def _status_profiles(diagnosis: Diagnosis) -> Iterator[Check]:
    if not (profiles := diagnosis.status_profiles.values()):
        return
    if failed := sum(len(profile.failed) for profile in profiles):
        yield Check("profile", "failed_points", failed, NONE)
    yield Check("profile", "improvement", max(one.improvement for one in profiles), Rule(high=SAME_OBJECTIVE))
    closed = not any(isnan(end) for profile in profiles for end in profile.interval)
    yield Check("profile", "interval_closed", float(closed), YES)


def _aspm(diagnosis: Diagnosis) -> Iterator[Check]:
    if diagnosis.aspm is None:
        return
    if not diagnosis.aspm.converged:
        yield Check("aspm", "aspm_converged", 0, YES)
        return
    row = aspm_comparison(diagnosis.result, diagnosis.aspm).loc["b_over_bmsy"]
    yield Check("aspm", "aspm_status", row["aspm"], Rule(row["lower"], row["upper"]))
