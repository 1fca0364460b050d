"""The names of reference points, and of the base cases that are judged by them."""

from stockpaper.inputs.settings.reference_points import BiomassPoint, FishingPoint
from stockpaper.inputs.settings.run import Window
from stockpaper.report.kit import words
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.terms import Terms, subscripted
from stockpaper.report.kit.text import escape


def symbol(point: BiomassPoint | FishingPoint, terms: Terms) -> str:
    """In Markdown, such as 0.4 *SSB*~0~."""
    share, times = f"{100 * point.fraction:g}%", f"{point.fraction:g}\u00a0" * (point.fraction != 1)
    if isinstance(point, FishingPoint):
        when = {"fmsy": "MSY", "f01": "0.1", "spr": f"{share}SPR", "b0": f"{share}{terms.symbol}0"}[
            point.basis
        ]
        return times * (point.basis in ("fmsy", "f01")) + subscripted("F", when)
    if point.basis == "spr":
        return terms.b(f"{share}SPR")
    when = {"b0": "0", "dynamic_b0": "F=0", "f01": "F0.1"}.get(point.basis, "MSY")
    return times + "(1\u00a0−\u00a0*M*)\u00a0" * (point.basis == "mortality") + terms.b(when)


def meaning(point: BiomassPoint | FishingPoint | None, fishing: bool) -> str:
    """In plain words. None is MSY's."""
    share = f"{100 * point.fraction:g}%" if point else ""
    of = f"{share} of " if point and point.fraction != 1 else ""
    noun, basis = "rate" if fishing else "level", point.basis if point else "msy"
    if basis == "spr":
        return f"the {noun} at which each recruit gives {share} of its unfished spawning output"
    if basis == "f01":
        return f"{of}the {noun} at which more fishing adds a tenth as much yield as it does at first"
    if basis == "b0":
        return (
            f"the rate that holds the stock at {of}its unfished level"
            if fishing
            else f"{of}its unfished level"
        )
    if basis == "dynamic_b0":
        over = (
            f", on average over {words.count(point.years, 'year')}"
            if isinstance(point, BiomassPoint) and point.years > 1
            else ""
        )
        return f"{of}what it would have been without fishing{over}"
    return f"{of}the {noun} that gives MSY" + ", less the share that dies naturally in a year" * (
        basis == "mortality"
    )


def thresholds(paper: Paper, run: str) -> tuple[BiomassPoint | None, FishingPoint | None]:
    """Those of a run's status. None is MSY's."""
    points = paper.run_settings(run).reference_points
    return points.biomass.get("threshold"), points.fishing.get("threshold")


def threshold_symbols(paper: Paper, run: str) -> tuple[str, str]:
    terms, (b, f) = paper.terms(run), thresholds(paper, run)
    return symbol(b, terms) if b else terms.b("MSY"), symbol(f, terms) if f else subscripted("F", "MSY")


def ratio_symbols(paper: Paper, run: str, b_years: str = "", f_years: str = "") -> tuple[str, str]:
    """The two ratios that give a run's status."""
    b, f = (f"({text})" if "\u00a0" in text else text for text in threshold_symbols(paper, run))
    return f"{paper.terms(run).b(b_years)}/{b}", f"{subscripted('F', f_years)}/{f}"


def is_msy(paper: Paper) -> bool:
    """Whether every base case is judged by MSY alone."""
    return not any(any(thresholds(paper, run)) for run in paper.references)


def yardstick(paper: Paper) -> str:
    """What follows "relative to"."""
    symbols = (text for run in paper.references for text in threshold_symbols(paper, run))
    return "MSY" if is_msy(paper) else words.listing(dict.fromkeys(symbols))


def name(paper: Paper, run: str) -> str:
    """A base case with no code, such as "the production model", unless its model has several."""
    model = paper.terms(run).model
    if sum(paper.terms(other).model == model for other in paper.references) < 2:
        return f"the {model}"
    about = paper.settings.ensembles.get(run) or paper.study.plan[run]
    return f"the {model} “{escape(about.label or run)}”"


def unfished_years(paper: Paper, point: BiomassPoint) -> str:
    """Which unfished stock a `dynamic_b0` point takes for the last year; nothing if it is that year's own."""
    if (point.years, point.lag) == (1, 0):
        return ""
    span = Window(years=point.years, lag=point.lag).span(paper.data.years)
    return f"{'the mean of' if point.years > 1 else 'that of'} {words.years(span)}"
