"""Judge the series of a table that names them in its rows: a long one, or one whose years run across."""

import numpy as np
import pandas as pd

from stockpaper.errors import InputError
from stockpaper.inputs import limits
from stockpaper.inputs.settings.tables import TableFile
from stockpaper.inputs.tables.column_units import check_brackets
from stockpaper.inputs.tables.columns import choose
from stockpaper.inputs.tables.headings import read_heading
from stockpaper.inputs.tables.lexicon import DESCRIPTIONS
from stockpaper.inputs.tables.meaning import judge_headings
from stockpaper.inputs.tables.numbers import rough_numbers
from stockpaper.inputs.tables.screening import screen_numbers
from stockpaper.inputs.tables.units import read_unit
from stockpaper.inputs.tables.verdicts import Column, Verdicts
from stockpaper.inputs.tables.vocabulary import SERIES, as_text


def screen_rows(
    cells: pd.DataFrame, verdicts: Verdicts, options: TableFile, long: bool
) -> tuple[pd.DataFrame, list[Column]]:
    """The cells without the series that are left out, and all the series."""
    name, value = SERIES[verdicts.table]
    texts = cells[name].map(as_text)
    if texts.nunique() > limits.FLEETS:
        return cells, []
    when = pd.factorize(
        cells["year"].map(as_text) + " " + cells.get("period", pd.Series("", cells.index)).map(as_text)
    )[0]
    numbers = rough_numbers(list(cells[value]), options.decimal)
    series = []
    for text, rows in texts.groupby(texts, sort=False).indices.items():
        values = np.full(when.max() + 1, np.nan)
        values[when[rows]] = numbers[rows]
        units = {as_text(cell) for cell in cells["units"].iloc[rows]} if "units" in cells else set()
        under = units.pop() if len(units) == 1 else ""
        heading = read_heading(str(text), under=under if not long or read_unit(under) else "")
        series.append(Column(heading, values, int(rows[0])))
        choose(series[-1], options, verdicts.table)
        if series[-1].role != "series":
            verdicts.leave_out(series[-1], "whatever the settings leave out", warn=False)
    series.sort(key=lambda column: column.at)
    unknown = [c for c in series if c.heading.text and not (long and verdicts.is_declared(c))]
    judge_headings(unknown, verdicts, cautious=long)
    for column in unknown:
        if column.role == "error":
            verdicts.leave_out(column, DESCRIPTIONS[column.concept])
        elif verdicts.table == "catch" and not (long and "units" in cells):
            check_brackets(column, verdicts)
    if not (long and verdicts.table == "indices"):
        screen_numbers([column for column in series if column.heading.text], verdicts, long)
    kept = {column.heading.text: column for column in series if column.role == "series"}
    if not kept and not verdicts.problems:
        verdicts.refuse(series[0], f"was left out, and the {verdicts.table} table has no other")
    if verdicts.problems:
        raise InputError(verdicts.problems)
    cells, texts = cells[texts.isin(list(kept))].copy(), texts[texts.isin(list(kept))]
    chosen = texts.map({text: column.chosen for text, column in kept.items()})
    cells["settled"] = chosen
    cells["chosen"] = chosen.where(chosen != "", cells.get("chosen", ""))
    # Beside a column of units, only a bracket in a name is a unit: "LL_kg" may be just a name.
    own = {text: read_heading(text) for text in kept}
    cells["named"] = texts.map(
        {text: each.unit if each.name != text or "units" not in cells else "" for text, each in own.items()}
    )
    return cells.reset_index(drop=True), series
