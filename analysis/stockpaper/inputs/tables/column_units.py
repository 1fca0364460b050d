"""Find the units that a column of catch has outside its heading, and doubt those that are not clear."""

import re
from dataclasses import replace

import numpy as np

from stockpaper.inputs.findings import quoted
from stockpaper.inputs.tables import lexicon
from stockpaper.inputs.tables.numbers import Formatted
from stockpaper.inputs.tables.units import ends_in_container, read_unit, trailing_unit
from stockpaper.inputs.tables.verdicts import Column, Verdicts
from stockpaper.inputs.tables.vocabulary import Cell, is_total


def check_brackets(column: Column, verdicts: Verdicts) -> None:
    """A bracket in the heading of a catch is a unit that is converted, or a part of the name, or in doubt."""
    heading = column.heading
    if not column.is_open:
        return
    strange = [
        remark
        for remark in heading.remarks
        if not heading.unit
        and (remark.islower() or remark == "M")
        and not set(lexicon.tokens(remark)) & lexicon.KNOWN
    ]
    mend = (
        f"Give its units with {verdicts.setting(column, 't')}, or write `kg`, `fish` or the like there; "
        "`catch` says that the bracket is part of the fleet's name."
    )
    unknown = heading.unknown_unit or next((text for text in strange if len(text) <= 3), "")
    if unknown and read_unit(f"x{unknown}"):
        mend = (
            f"If it is their unit, write (x{unknown}) in the heading; if it is part of the fleet's name, set "
            f"{verdicts.setting(column)}."
        )
        verdicts.refuse(column, f"has {quoted(unknown)}, which may be a unit or a size of vessel", mend)
    elif unknown := unknown or ("" if heading.unit else ends_in_container(heading.name)):
        verdicts.refuse(column, f"is in {quoted(unknown)}, which is not a unit that can be converted", mend)
    elif strange:
        verdicts.findings.warnings.append(
            f"{verdicts.about(column)} has {quoted(strange[0])} in brackets, which was not taken for a "
            f"unit. {mend}"
        )


def take_format(column: Column, cells: list[Cell], verdicts: Verdicts) -> None:
    """A workbook may show "412 kg" for the number 412, or show it divided by a thousand."""
    formatted = [cell for cell in cells if isinstance(cell, Formatted)]
    units = {read_unit(text): text for text in (column.heading.unit, *(c.unit for c in formatted)) if text}
    if not formatted or not units:
        return
    divided = any(cell.divided for cell in formatted)
    if not divided and len(units) == 1:
        column.heading = replace(column.heading, unit=column.heading.unit or units.popitem()[1])
    elif divided or not read_unit(column.chosen):
        why = "is shown divided by a thousand or more" if divided else "is shown in other units"
        mend = "Give its cells the General format, and write the units of those numbers in the heading."
        verdicts.refuse(column, f"{why} by its number format, so its units are in doubt", mend)


def lend_units(columns: list[Column], verdicts: Verdicts) -> None:
    """Fleets with no units have those of their total, or of the corner over the years."""
    fleets = [column for column in columns if column.role == "series" and not is_total(column.heading.name)]
    bare = [column for column in fleets if not (column.heading.unit or read_unit(column.chosen))]
    if not bare:
        return
    whole = np.nansum([column.values for column in fleets])
    lenders = [
        column
        for column in columns
        if column.heading.unit
        and column not in fleets
        and (
            column.role == "year" or (_is_total(column) and whole / 2 < np.nansum(column.values) < 2 * whole)
        )
    ]
    own = {read_unit(column.heading.unit) for column in (*lenders, *fleets) if column.heading.unit}
    if lenders and len(own) == 1:
        for column in bare:
            column.heading = replace(column.heading, unit=lenders[0].heading.unit)
        if str(own.pop()) != "t":
            verdicts.findings.warnings.append(
                f"{verdicts.about(lenders[0])} gives its units to the fleets that have none. To confirm "
                "that, write them in each heading."
            )
    elif any(trailing_unit(column.heading.own) for column in fleets):
        for column in bare:
            if column.is_open and re.search(r"(?i)[_. ](n|no|nb|fish)$", column.heading.name):
                mend = f"If so, set {verdicts.setting(column, 'fish')}; if not, give its units there."
                verdicts.refuse(column, "may be in numbers of fish", mend)


def _is_total(column: Column) -> bool:
    return is_total(column.heading.name) or column.concept == "total"
