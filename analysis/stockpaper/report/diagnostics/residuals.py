"""Runs tests of the indices' residuals."""

from math import isnan

import pandas as pd

from stockpaper.diagnostics.index_rows import is_normal
from stockpaper.diagnostics.residuals import FEWEST_RESIDUALS, RUNS_LEVEL, RunsTest, index_runs_tests
from stockpaper.report.diagnostics.common import by_run, p_value, source_label
from stockpaper.report.kit import words
from stockpaper.report.kit.elements import Table
from stockpaper.report.kit.evidence import diagnoses
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.text import Text, escape


def tests(paper: Paper) -> list[tuple[str, str, RunsTest]]:
    """The run, the index's label and its test."""
    return [
        (one.run, source_label(paper, index), test)
        for one in diagnoses(paper)
        for index, test in index_runs_tests(one.result).items()
    ]


def text(paper: Paper) -> Text:
    tested = [row for row in tests(paper) if not isnan(row[2].p_value)]
    if not tested:
        return Text(f"No index has the {words.count(FEWEST_RESIDUALS, 'value')} that the test needs.")
    failing = [(run, escape(index)) for run, index, test in tested if test.p_value < RUNS_LEVEL]
    if not failing:
        return Text(f"At the {RUNS_LEVEL:.0%} level, no index that is long enough to test has too few runs.")
    return Text(
        f"At the {RUNS_LEVEL:.0%} level there are too few runs for {by_run(failing)}. Such residuals are "
        "correlated in time, which the likelihood does not allow for, so intervals may be too narrow."
    )


def table(paper: Paper, label: str) -> Table:
    frame = pd.DataFrame(
        {
            "Run": run,
            "Index": index,
            "Residuals": test.count,
            "RMSE": test.rmse,
            "Runs": test.runs,
            "p": test.p_value,
        }
        for run, index, test in tests(paper)
    )
    caption = (
        "The root mean square (RMSE) of each index's log residuals, and the one-sided test for too few "
        f"runs of one sign. A series of fewer than {words.count(FEWEST_RESIDUALS)} is not tested."
    )
    if any(is_normal(one.result.tables["index_fit"]) for one in diagnoses(paper)):
        caption += " An index with normal errors has residuals in its own units."
    return paper.table(label, caption, frame, formats={"RMSE": ".3f", "p": p_value}, headers={"p": "*p*"})
