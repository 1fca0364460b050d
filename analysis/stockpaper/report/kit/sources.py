"""Whose estimates a paper gives, and what they lack."""

from stockpaper.advice.proxy import proxy_note
from stockpaper.advice.status import by_multiplier, has_errors
from stockpaper.diagnostics import output_notes
from stockpaper.report.kit import points, words
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.text import Text, escape


def program(paper: Paper) -> Text:
    """With its version, of the base case that is read from a report."""
    return escape(output_notes.source(paper.result(paper.output)))


def whose(paper: Paper) -> Text:
    """A sentence, if the estimates are another program's."""
    if not paper.output:
        return Text("")
    return Text(
        f"Every estimate is that of {program(paper)}, read from its report; nothing was fitted for "
        "this paper."
    )


def proxies(paper: Paper) -> Text:
    """A sentence for each base case whose MSY is a proxy's, or may be."""
    notes = {
        run: note
        for run in paper.references
        if (note := proxy_note(paper.result(run)) or output_notes.no_basis(paper.result(run)))
    }
    if len(paper.references) == 1:
        return escape("".join(notes.values()))
    return Text(" ".join(f"In {points.name(paper, run)}, {escape(note)}" for run, note in notes.items()))


def yearly_f(paper: Paper, *runs: str) -> str:
    """A sentence, after a space, for each model whose yearly F/Fmsy is not measured as its status is."""
    models = dict.fromkeys(paper.terms(run).model for run in runs if by_multiplier(paper.result(run)))
    return "".join(
        f" In the {model}, a year's *F* is its catch over its biomass, while the status compares *F* at age, "
        "so the two ratios differ."
        for model in models
    )


def if_errors(paper: Paper, run: str, text: str) -> str:
    """Words that speak of intervals, unless the run has none."""
    return text if has_errors(paper.result(run)) else ""


def with_intervals(paper: Paper, run: str, plural: bool = True) -> str:
    return if_errors(paper, run, f", with {words.INTERVAL} interval{'s' * plural}")


def errors_origin(paper: Paper) -> str:
    """Where the indices' errors are from, to follow "the errors"."""
    own = {name for name, index in paper.settings.indices.items() if index.standardise}
    if own and own >= {*paper.data.index_names}:
        return "of the standardisation"
    return "that came with the data" + ", or from the standardisation" * bool(own)
