"""The age-structured model's posterior: its shape, and how far its priors' bounds decide the status."""

import numpy as np

from stockpaper.advice.posterior import by_upper_bound, two_readings, with_flat_logs
from stockpaper.fitting.result import status_ratios
from stockpaper.inputs.settings.age_parameters import SCALE
from stockpaper.report.kit import points, style, words
from stockpaper.report.kit.elements import Figure, Table
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.text import Text, plain, plot_text


def applies(paper: Paper, run: str) -> bool:
    """Whether the run has a posterior of ln R0."""
    return bool(run) and f"parameter/{SCALE}" in paper.result(run).draws


def shape(paper: Paper, run: str) -> Text:
    ratio = points.ratio_symbols(paper, run, paper.biomass_years)[0]
    if (readings := two_readings(paper.result(run))) is None:
        return Text(f"The posterior of {ratio} has one peak.")
    low, high = readings
    return Text(
        f"The posterior of {ratio} has two peaks: {words.percent(low.share)} of it lies around "
        f"{words.ratio(low.ratio)}, and the rest around {words.ratio(high.ratio)}. Its median falls "
        "on one side, and so is a poor summary; the probabilities allow for both."
    )


def bound(paper: Paper, run: str) -> Text:
    """How far the upper bound of ln R0 decides the status."""
    table, draws = by_upper_bound(paper.result(run)), paper.result(run).draws["ln_r0"]
    top, lowest = table.iloc[0], table.iloc[-1]
    near = float((draws > top["bound"] - 1).mean())
    text = f"The prior of ln *R*~0~ ends at {top['bound']:g}"
    if near < 0.005:
        text += (
            ", and "
            f"{words.probability(float((draws < top['bound'] - 1).mean())).replace('above', 'over')} "
            "of the posterior lies more than one below that, so a higher bound would change little."
        )
    else:
        text += (
            f", and {words.percent(near)} of the posterior lies within one of that, so a higher bound "
            "would put more weight on a large stock."
        )
    if words.probability(lowest["p_overfished"]) == words.probability(top["p_overfished"]):
        text += (
            f" A bound of {lowest['bound']:g} would give the same probability that the stock was overfished."
            * (len(table) > 1)
        )
    else:
        text += (
            f" With a bound of {lowest['bound']:g}, the probability that the stock was overfished would "
            f"be {words.probability(lowest['p_overfished'])}, and not "
            f"{words.probability(top['p_overfished'])}."
        )
    return Text(text + _initial_f(paper, run))


def _flat_initial_fs(paper: Paper, run: str) -> list[str]:
    model = paper.run_settings(run).age_structured
    fleets = model.equilibrium if model else {}
    flat = (f"equilibrium.{name}.f" for name, fleet in fleets.items() if not getattr(fleet.f, "prior", None))
    return [name for name in flat if name in paper.result(run).parameters]


def under_flat_logs(paper: Paper, run: str) -> float | None:
    """The probability of being overfished with the initial F flat on the log scale, if that can be told."""
    names = _flat_initial_fs(paper, run)
    return with_flat_logs(paper.result(run), names) if names else None


def _initial_f(paper: Paper, run: str) -> str:
    if not _flat_initial_fs(paper, run):
        return ""
    text = (
        " The flat prior of the initial *F* bears on the scale too, since a large stock gives the "
        "initial catch at a small *F*, for which that prior leaves little room."
    )
    if (chance := under_flat_logs(paper, run)) is not None:
        text += (
            " Were it flat on the log scale, the probability of being overfished would be about "
            f"{words.probability(chance)}."
        )
    return text


def bound_table(paper: Paper, run: str, label: str) -> Table:
    names = {
        "bound": "Upper bound",
        "share": "Share of the posterior below it",
        "p_overfished": "Overfished",
        "p_overfishing": "Overfishing",
    }
    formats = {
        "Upper bound": "g",
        names["share"]: ".1%",
        "Overfished": words.probability,
        "Overfishing": words.probability,
    }
    caption = (
        "The stock's status under the upper bound of ln *R*~0~ that was used (first row), and under "
        "lower ones."
    )
    frame = by_upper_bound(paper.result(run)).rename(columns=names)
    return paper.table(
        label, caption, frame, formats=formats, spanners={"Probability": ["Overfished", "Overfishing"]}
    )


def figure(paper: Paper, run: str, label: str) -> Figure:
    result = paper.result(run)
    scale, ratio = result.draws["ln_r0"].ravel(), result.draws[status_ratios(result.quantities)[0]].ravel()
    name = points.ratio_symbols(paper, run, paper.biomass_years)[0]
    axis = plot_text(plain(Text(name))) if points.thresholds(paper, run)[0] else paper.terms(run).b_axis

    def draw() -> "style.Figure":
        chart, (left, right) = style.panels(2, columns=2, height=2.7)
        left.plot(scale[::2], ratio[::2], "o", color=style.BLUE, alpha=0.25, markersize=2, markeredgewidth=0)
        style.reference_line(left)
        left.set(xlabel="$\\ln R_0$", xlim=(scale.min() - 0.05, np.quantile(scale, 0.995)))
        style.from_zero(left, axis)
        right.hist(
            ratio, 50, range=(0, np.quantile(ratio, 0.999)), density=True, color=style.BLUE, linewidth=0
        )
        right.axvline(1, color=style.INK, linewidth=0.7, linestyle="--")
        right.set(xlabel=axis, ylabel="Posterior density")
        return chart

    caption = f"Posterior draws of {name} against ln *R*~0~ (left), and their distribution (right)."
    return paper.figure(label, caption, f"A scatter plot and a histogram. {plain(shape(paper, run))}", draw)
