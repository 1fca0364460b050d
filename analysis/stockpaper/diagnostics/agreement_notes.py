"""What the check against another program found, in plain sentences."""

from stockpaper.diagnostics.agreement import RULE, likelihood_tolerance
from stockpaper.fitting.result import Result
from stockpaper.inputs.settings.agreement import Agreement
from stockpaper.inputs.solution import Solution

_EQUILIBRIUM = (
    "before 2026 it took an equilibrium that does not lie on the low-fecundity curve, and we take the exact "
    "one, as it now does"
)
_CAUSES = {
    "exact": "this run follows an earlier rule for low-fecundity recruitment, and that version does not",
    "before_2026": _EQUILIBRIUM,
    "before_2023": f"{_EQUILIBRIUM}; before 2023 it also applied the bias correction and "
    "the late deviations twice",
}
_REFERENCE_POINTS = ("MSY", "spawning output at MSY", "F/Fmsy")


def source(found: Agreement) -> str:
    return f"{found.program} {found.version or ''}".strip()


def closeness(found: Agreement) -> str:
    """How near we come, whether or not that is near enough."""
    parts, near = [], "with a difference of up to" if found.disagreements else "within"
    if found.likelihood is not None:
        whole = found.spawning_output is None
        what = "its objective" if whole else "its objective and every component of the likelihood"
        if found.components:
            what = "its objective" + " and each term that it stores" * ("all_not_stored" in found.components)
        parts.append(f"{what} {near} {_bound(found.likelihood)}")
    shares = {
        "spawning output": found.spawning_output,
        "biomass": found.biomass,
        "MSY": found.msy,
        "F/Fmsy": found.f_over_fmsy,
    }
    parts += [f"{name} {near} {_bound(100 * gap)}%" for name, gap in shares.items() if gap is not None]
    if not parts:
        return f"This model cannot be evaluated at the estimates of {source(found)}."
    listed = ", ".join(parts[:-1]) + ", and " * (len(parts) > 1) + parts[-1]
    return f"At the estimates of {source(found)}, this model gives {listed}."


def differences(found: Agreement) -> str:
    """Where we differ, and why if that is known."""
    text = f"At that program's estimates, {'; '.join(found.disagreements)}."
    if found.agrees_under:
        return f"{text} The cause is a change in {found.program}: {_CAUSES[found.agrees_under]}."
    return text


def mend(found: Agreement, solution: Solution | None) -> str:
    if found.agrees_under:
        return f"To reproduce it, pass `--low-fecundity-rule {found.agrees_under}`, or set `{RULE}`."
    if solution and solution.doubts:
        return f"Its output may be of other files: {' '.join(solution.doubts)}"
    if not found.components and all(text.startswith(_REFERENCE_POINTS) for text in found.disagreements):
        if solution and solution.fault:
            return f"Only the reference points differ. {solution.fault} Ours are free of that fault."
        return (
            "Only the reference points differ. See whether its warning.sso doubts its own Fmsy, which it "
            "never seeks above three times the F of its biomass target."
        )
    return (
        f"Run {found.program} again, in case its output is of earlier files or of an older version. If they "
        "still differ, use its results and not these, and please report the model to us."
    )


def search_note(result: Result, solution: Solution) -> str:
    """Where our own search ended, beside the other program's."""
    if result.objective is None or solution.objective is None or not result.converged:
        return ""
    digits = 6 if solution.rounding else 8
    gap, ours = result.objective - solution.objective, f"{result.objective:.{digits}g}"
    theirs = f"{solution.program}'s {solution.objective:.{digits}g}"
    start = "Started again from its estimates, our" if result.diagnostics.get("restarted") else "Our"
    if abs(gap) <= likelihood_tolerance(solution.objective, solution.rounding):
        return f"{start} search ends at the same objective, {ours}."
    side = "below" if gap < 0 else "above"
    return f"{start} search ends at {ours}, {side} {theirs}, so its results differ."


def _bound(gap: float) -> str:
    return f"{max(gap, 1e-4):.2g}" if gap < 100 else f"{gap:,.0f}"
