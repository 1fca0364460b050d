"""The runs' cautions, in the words of a paper."""

from collections.abc import Iterable
from functools import lru_cache

from stockpaper.diagnostics.cautions import Caution, cautions
from stockpaper.report.kit import words
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.text import Text, escape


@lru_cache(maxsize=64)
def of_run(paper: Paper, run: str) -> list[Caution]:
    return cautions(paper.study, run)


def claims(paper: Paper, runs: Iterable[str] | None = None) -> Text:
    """A clause such as "in BSP_Ref the status rests on …", or nothing. By default, of the reference runs."""
    alike: dict[str, list[str]] = {}
    for run in paper.references if runs is None else runs:
        if found := of_run(paper, run):
            alike.setdefault(", and ".join(escape(one.claim) for one in found), []).append(escape(run))
    return Text("; ".join(f"in {words.listing(names)} {claim}" for claim, names in alike.items()))


def in_full(paper: Paper, runs: Iterable[str] | None = None) -> Text:
    """Each caution with its evidence."""
    return Text(
        " ".join(
            f"In {escape(run)} {escape(one.claim)}. {escape(one.evidence)}"
            for run in (paper.references if runs is None else runs)
            for one in of_run(paper, run)
        )
    )


def uninformed(paper: Paper) -> bool:
    """Whether no reference run's status comes from the data."""
    return all(any(one.uninformed for one in of_run(paper, run)) for run in paper.references)
