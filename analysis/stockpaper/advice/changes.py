"""How the results and the advice moved between two assessments."""

from collections.abc import Sequence
from math import nan

import pandas as pd

from stockpaper.advice.status import status
from stockpaper.analyses.bridge import Step
from stockpaper.fitting.result import Result


def bridge_table(steps: Sequence[Step]) -> pd.DataFrame:
    """A row for each step; NaN where it did not converge.

    `b_then` is B/Bmsy in the first step's last year. It shows how the view of the past changed, while
    `b_over_bmsy` and `f_over_fmsy` are each step's own status, and so also move with the stock.
    """
    rows = []
    for step in steps:
        row = dict.fromkeys(["b_then", "b_over_bmsy", "f_over_fmsy", "msy"], nan)
        if step.result.converged:
            row = {name: step.result.quantities[name].estimate for name in list(row)[1:]}
            row = {"b_then": step.result.series["b_over_bmsy"]["estimate"].get(steps[0].last_year, nan)} | row
        rows.append({"step": step.name, "last_year": step.last_year} | row)
    return pd.DataFrame(rows)


def largest_step(table: pd.DataFrame, column: str) -> tuple[str, float] | None:
    """The step of `bridge_table` that moved a column most, and by how much; None if that cannot be told."""
    moves = table.set_index("step")[column].diff().iloc[1:]
    if len(moves) < 2 or moves.isna().any():
        return None
    step = moves.abs().idxmax()
    return str(step), float(moves[step])


def advice(result: Result) -> dict[str, float]:
    """What managers take from a run: its status, MSY, and the projections' first and last years."""
    found = status(result)
    table = result.tables["projection"]
    projected = table.set_index(["policy", "quantity", "year"])["estimate"]
    first, last = table["year"].min(), table["year"].max()
    return {
        "b_over_bmsy": found.b_over_bmsy.estimate,
        "f_over_fmsy": found.f_over_fmsy.estimate,
        "p_overfished": found.p_overfished,
        "p_overfishing": found.p_overfishing,
        "msy": result.quantities["msy"].estimate,
        "status_quo_catch": projected["catch", "catch", first],
        "fmsy_catch": projected["fmsy", "catch", first],
        "p_above_bmsy": projected["catch", "p_above_bmsy", last],
    }
