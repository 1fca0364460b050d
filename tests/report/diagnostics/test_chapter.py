"""The diagnostics chapter, run cell by cell on the simulated shark."""

import re
from dataclasses import replace

import pytest

from stockpaper.fitting.result import Result
from stockpaper.report import diagnostics
from stockpaper.report.kit.elements import Figure, Group, Table
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.text import plain

QUICK = {"peels": 3, "jitters": 2, "profile_points": 3}
NONE = {"runs": ["SS_Unweighted"], "peels": 0, "jitters": 0, "profile_points": 0, "aspm": False}


def chapter(root, paper):
    """The chapter's prose with its computed parts, and its tables and figures by label."""
    source = (root / "chapters/diagnostics.qmd").read_text(encoding="utf-8")
    conditions, prose, elements = [], [], {}
    names = {"paper": paper, "diagnostics": diagnostics}
    for position, part in enumerate(re.split(r"```\{python\}\n(.*?)\n```", source, flags=re.S)):
        if part.startswith("only_if("):
            conditions.append(all(conditions) and bool(eval(part.removeprefix("only_if"), names)))
        elif part == "end_if()":
            conditions.pop()
        elif all(conditions) and position % 2 == 0:
            prose.append(re.sub(r"`\{python\} (.*?)`", lambda code: eval(code[1], names), part))
        elif all(conditions) and not part.startswith("from "):
            elements |= {element.label: element for element in Group(eval(part, names))}
    assert not conditions
    text = re.sub(r"\[[^][]*\]\{\.if-present\}", "", " ".join("".join(prose).split()))
    assert set(re.findall(r"@((?:fig|tbl)-[\w-]+)", text)) <= set(elements)
    assert not re.search(r"\b(nan|None)\b", text)
    return plain(text), elements


def test_the_whole_chapter_draws_and_ends_in_one_table_of_verdicts(root, variant):
    paper = Paper(variant({"diagnostics.jitters": 3, "diagnostics.profile_points": 5}))
    text, elements = chapter(root, paper)
    headings = [
        "Convergence",
        "Data weighting",
        "Residuals",
        "Fits to",
        "Retrospective",
        "Hindcast",
        "Likelihood",
    ]
    assert all(f"## {heading}" in text for heading in [*headings, "Age-structured production", "Summary"])
    assert "A peel keeps the catch" in text
    assert all(element.caption.startswith("Simulated data") for element in elements.values())
    assert all(element.draw().axes for element in elements.values() if isinstance(element, Figure))
    last = list(elements.values())[-1]
    assert isinstance(last, Table) and set(map(plain, last.frame["Result"])) <= {"Pass", "Flag"}
    assert len(diagnostics.headline(paper)) == len(last.frame)
    assert (
        diagnostics.headline(paper)["SS_Ref/rho/b_over_bmsy"]
        == diagnostics.diagnoses(paper)[0].rho["b_over_bmsy"]
    )


def test_sections_that_are_turned_off_vanish(root, variant):
    text, _ = chapter(root, Paper(variant({"diagnostics": NONE})))
    assert not re.search("Data weighting|Retrospective|Hindcast|Likelihood profile|ASPM|random start", text)
    assert "Convergence" in text and "Summary" in text


class Failing:
    """An executor for which some jobs fail."""

    def __init__(self, executor, pattern):
        self.executor, self.pattern = executor, pattern

    def run(self, jobs):
        failing = {key for key, job in jobs.items() if re.search(self.pattern, job.id)}
        yield from ((key, Result(jobs[key].model, False, ("No luck.",))) for key in failing)
        yield from self.executor.run({key: job for key, job in jobs.items() if key not in failing})


def failing_paper(variant, pattern, **settings):
    study = variant({"diagnostics": QUICK | {"runs": ["SS_Unweighted"]} | settings})
    study.executor = Failing(study.executor, pattern)
    return Paper(study)


def test_peels_that_fail_are_left_out_and_named(root, variant):
    paper = failing_paper(variant, "peel_[13]")
    text, elements = chapter(root, paper)
    assert "Peels 1 and 3 of SS_Unweighted did not converge, and are left out" in text
    assert "Peels 1 and 3" in elements["fig-diagnostics-retrospective"].caption
    assert elements["tbl-diagnostics-retrospective"].frame["Peels used"].tolist() == [1]
    assert diagnostics.headline(paper)["SS_Unweighted/failed_peels"] == 2


def test_the_chapter_stands_when_every_refit_fails(root, variant):
    text, elements = chapter(root, failing_paper(variant, "/"))
    assert "Of two starts of SS_Unweighted, all failed to converge" in text
    assert (
        "No point of the profile" in text and "The ASPM of SS_Unweighted did not converge. No luck." in text
    )
    assert all(element.draw().axes for element in elements.values() if isinstance(element, Figure))
    table = elements["tbl-diagnostics"].frame
    refitted = table[table["Diagnostic"].isin(["Retrospective", "Hindcast", "Profile", "ASPM"])]
    assert len(refitted) and "Pass" not in set(refitted["Result"])


def test_a_run_that_failed_is_named_and_not_examined(root, variant):
    text, elements = chapter(root, failing_paper(variant, "Unweighted"))
    assert "SS_Unweighted did not converge" in text and not elements


def test_a_better_optimum_that_only_a_random_start_finds_is_told(variant):
    paper = Paper(variant({"diagnostics": NONE | {"jitters": 2}}))
    assert not diagnostics.better_optimum(paper)
    (diagnosis,) = diagnostics.diagnoses(paper)
    diagnosis.jitters.loc[1, ["difference", "b_over_bmsy"]] = [-4, 0.5]
    text = plain(diagnostics.better_optimum(paper))
    assert "4.00 lower from another start" in text and "is 0.50 against" in text and "reverses" in text


@pytest.mark.parametrize("factor", [0.5, 2])
def test_the_sentences_follow_the_results(variant, factor):
    paper = Paper(variant({"diagnostics": NONE | {"peels": 1}}))
    (diagnosis,) = diagnostics.diagnoses(paper)
    full = diagnosis.result
    diagnosis.peels = {1: replace(full, series={name: factor * rows for name, rows in full.series.items()})}
    text = plain(diagnostics.retrospective.text(paper))
    assert f"spawning output ({factor - 1:.2f})".replace("-", "−") in text and "Rho lies outside" in text
    assert full.series["b_over_bmsy"].loc[2021, "estimate"] == pytest.approx(1.5, abs=0.49)
    assert ("reverses the stock's status" in text) == (factor < 1)
