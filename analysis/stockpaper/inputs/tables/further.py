"""Further columns of a long table, which cannot be passed over since they change what its values mean."""

from collections.abc import Mapping

from stockpaper.inputs.tables.units import read_unit
from stockpaper.inputs.tables.verdicts import Column, Verdicts
from stockpaper.inputs.tables.vocabulary import HEADERS, SERIES, Cell, as_text, is_missing, word


def holds_units(cells: list[Cell]) -> bool:
    """Whether every cell is a unit, and they are not just flags such as N, T or no."""
    texts = {as_text(cell) for cell in cells}
    whole = all(getattr(read_unit(text), "base", None) for text in texts)
    return whole and any(text == "t" or (len(text) > 1 and text.casefold() != "no") for text in texts)


def stop_at(
    column: Column, cells: list[list[Cell]], shared: Mapping[str, int | str], verdicts: Verdicts
) -> bool:
    """Refuse a column that would not be used, if it changes the units or divides the series."""
    name = SERIES[verdicts.table][0]

    def keys(*names: str) -> list[tuple[Cell, ...]]:
        found = [cells[int(shared[key])] for key in names if key in shared]
        return list(zip(*found, strict=True)) if found else [()] * len(own)

    own, ignore = cells[column.at], verdicts.setting(column, "ignore")
    series, rows = keys(name), keys(name, "year", "period")
    given = {pair for pair in zip(series, own, strict=True) if not is_missing(pair[1])}
    if HEADERS["catch"].get(word(column.heading.own)) == "units" and len(given) > len(set(series)):
        why, mend = "changes within one series", f"Convert the values to one unit, or set {ignore}."
    elif column.role == "text" and len(set(rows)) < len(rows) == len(set(zip(rows, own, strict=True))):
        why = "tells apart rows that are of the same year"
        mend = "Keep only the rows of this stock"
        mend += (
            f", with one for each {name} and year."
            if name in shared
            else f"; or if it names each {name}, set {verdicts.setting(column, 'name')}."
        )
    else:
        return False
    verdicts.refuse(column, why, mend)
    return True
