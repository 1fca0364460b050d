"""Give each row of a table its year, and its time within the year."""

from collections import Counter

import numpy as np
import pandas as pd

from stockpaper.inputs.data import COLUMNS
from stockpaper.inputs.findings import Findings, quoted
from stockpaper.inputs.tables.numbers import parse_number
from stockpaper.inputs.tables.periods import Period, as_period, is_provisional, month_of, read_periods
from stockpaper.inputs.tables.sheet import Sheet
from stockpaper.inputs.tables.vocabulary import Cell, as_text, is_missing


def date_rows(rows: pd.DataFrame, cells: pd.DataFrame, table: str, sheet: Sheet, findings: Findings) -> None:
    """Give each row its `year`, its `part` of the year if it has one, and `when` that is, as a month."""
    periods = read_periods(cells["year"].unique())
    known = [period for period in periods.values() if period]
    if table in ("catch", "effort") and not all(period.part for period in known):
        # Among whole years, a lone 2010.5 is a slip.
        shared = Counter(period.year for period in known)
        periods |= {
            cell: None for cell, each in periods.items() if each and each.fraction and shared[each.year] == 1
        }
    fractions = {period.year for period in periods.values() if period and period.fraction}
    starts = len(known) > len({period.year for period in known})
    for cell, period in periods.items():  # 2010 is the first quarter, where 2010.25 is the second
        if period and not period.part and period.year in fractions and starts:
            periods[cell] = Period(period.year, "0", 1)
    own = [periods[cell] for cell in cells["year"].tolist()]
    rows["year"] = [period.year if period else np.nan for period in own]
    rows["part"] = [period.part if period else "" for period in own]
    rows["when"] = np.array([period.month if period else None for period in own], dtype=float)
    rows["odd_part"] = False
    rows["bad"] |= rows["year"].isna()
    findings.add(
        f"{sheet.at(row)}: {f'{quoted(cell)} is not a year' if cell != '' else 'the year is empty'}. "
        "Write one such as 2011 or 2011/12, or remove the row."
        for row, cell in zip(rows["row"][rows["bad"]], cells["year"][rows["bad"]], strict=True)
    )
    if marked := [quoted(cell) for cell in periods if periods[cell] and is_provisional(cell)]:
        findings.warnings.append(
            f"{sheet.name} marks {', '.join(marked)}, as provisional years often are. They are used like any "
            "other; remove a year that is not complete."
        )
    if "period" in cells:
        kind = cells["period_kind"].iloc[0]
        parts = cells["period"].map(_part)
        months = {
            part: month_of(part, kind) or getattr(as_period(part), "month", None) for part in parts.unique()
        }
        when = pd.Series(np.array([months[part] for part in parts], dtype=float), rows.index)
        rows["part"] = (rows["part"] + " " + parts).str.strip()
        rows["when"] = when.fillna(rows["when"])
        rows["odd_part"] = when.isna() & (
            kind == "quarter" or (kind == "month" and "month" not in COLUMNS[table])
        )
    if split := next((period for period in known if period.labels), None):
        assert split.labels
        findings.year_labels[table] = split.labels


def _part(cell: Cell) -> str:
    """One spelling for a quarter or a month: 1.0 and 01 are 1."""
    number = parse_number(cell, "point") or parse_number(cell, "comma")
    return "" if is_missing(cell) else as_text(number or cell).casefold()
