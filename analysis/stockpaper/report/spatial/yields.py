"""A spatial model's yield curve, and the reference points that come from it."""

from collections.abc import Sequence
from math import isnan, nan

import pandas as pd

from stockpaper.advice.status import by_multiplier
from stockpaper.report.kit import sources, style, words
from stockpaper.report.kit.elements import Figure, Group, Table
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.terms import Units, f_ratio
from stockpaper.report.kit.text import Text, escape

_LEVELS = {"": "recent", "_f0": "recent, without fishing", "_at_f": "at the recent *F*"}
_LEVELS |= {"_virgin": "unfished", "_msy": "at MSY"}
_STOCKS = {"biomass": "Total biomass", "ssb": "Spawning biomass"}
_RATIOS = (("", "_msy"), ("", "_f0"), ("", "_at_f"), ("", "_virgin"), ("_at_f", "_virgin"), ("_at_f", "_msy"))


def text(paper: Paper, run: str) -> Text:
    found = paper.result(run).quantities
    if not by_multiplier(paper.result(run)):
        return Text("")
    return Text(
        f"Yield is highest at {words.with_interval(found['f_multiplier'], is_ratio=True)} times the fishing "
        f"mortality of {paper.fishing_years}, with the same mix of ages. {f_ratio(paper.fishing_years)} is "
        "the inverse of that multiplier."
    )


def figure(paper: Paper, run: str, label: str) -> Figure | Group:
    result = paper.result(run)
    if (curve := result.tables.get("yield_curve")) is None:
        return Group()
    best = curve.loc[curve["yield"].idxmax()]
    curve = curve[curve["multiplier"] <= max(3 * best["multiplier"], 1.5)].set_index("multiplier")
    units = Units.readable("t", result.quantities["msy"].estimate)
    own = by_multiplier(result)
    peak = result.quantities["f_multiplier"].estimate if own else best["multiplier"]

    def draw() -> "style.Figure":
        chart, (axes,) = style.panels(height=2.7)
        if "lower" in curve:
            low, high = (curve[side] / units.scale for side in ("lower", "upper"))
            axes.fill_between(curve.index, low, high, color=style.BLUE, alpha=0.18, linewidth=0)
            axes.set_ylim(top=min(1.05 * high.max(), 2.5 * best["yield"] / units.scale))
        axes.plot(curve["yield"] / units.scale, color=style.BLUE)
        axes.axvline(peak, color=style.INK, linewidth=0.8, linestyle="--", label="$F_{MSY}$")
        axes.axvline(1, color=style.RED, linewidth=0.8, label="Recent F")
        axes.set(xlabel="Multiplier of the recent fishing mortality", xlim=(0, None))
        style.from_zero(axes, f"Yield ({units.name} a year)")
        style.legend_below(chart, axes)
        return chart

    recent = f"fishing mortality of {paper.fishing_years}" if own else "run's own recent fishing mortality"
    caption = (
        f"Equilibrium yield in {escape(run)} against a multiple of the {recent}"
        f"{sources.with_intervals(paper, run, plural=False)}."
    )
    return paper.figure(label, caption, f"Yield peaks at a multiplier of {words.fixed(peak)}.", draw)


def _rows(found: dict[str, float], units: Units) -> dict[tuple[str, str], float]:
    def amount(name: str) -> float:
        return found.get(name, nan) / units.scale

    group = f"Yield ({units.name} a year)"
    rows = {(group, "MSY"): amount("msy"), (group, "At the recent *F*"): amount("yield_at_f")}
    for key, title in _STOCKS.items():
        rows |= {
            (f"{title} ({units.name})", words.capital(name)): amount(key + end)
            for end, name in _LEVELS.items()
        }
    for key, title in _STOCKS.items():
        for above, below in _RATIOS:
            name = f"{words.capital(_LEVELS[above])} ÷ {_LEVELS[below]}"
            rows[f"Ratios of {title.lower()}", name] = amount(key + above) / (amount(key + below) or nan)
    return rows | {("Fishing mortality", "Recent ÷ at MSY"): found["f_over_fmsy"]}


def reference_points(paper: Paper, runs: Sequence[str], label: str) -> Table | Group:
    """Tables 12 and 13 of Kleiber et al. (2009), with a column for each run."""
    results = paper.converged(runs)
    found = {
        run: {name: one.estimate for name, one in fit.quantities.items()} for run, fit in results.items()
    }
    if all(isnan(own["msy"]) for own in found.values()):
        return Group()
    units = Units.readable("t", next(iter(found.values()))["biomass"])
    values = pd.DataFrame({run: _rows(own, units) for run, own in found.items()}).dropna(how="all")
    frame = pd.concat(
        [values.index.to_frame(False, ["Group", "Quantity"]), values.reset_index(drop=True)], axis=1
    )
    caption = (
        f"Reference points of {words.listing(map(escape, results)) if len(results) < 4 else 'each run'}. "
        f"Recent levels are those of {paper.status_period}, and the others are equilibria."
        f"{paper.left_out(runs)}{paper.other_years(runs)}"
    )
    return paper.table(label, caption, frame, formats={"Quantity": Text}, group="Group")
