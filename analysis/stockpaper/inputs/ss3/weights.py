"""wtatage.ss: weight and fecundity at age, in place of growth."""

from typing import Any

from stockpaper.inputs.ss3.layout import MAX_AGE, Layout
from stockpaper.inputs.ss3.tokens import Folder, Place, Row

_SERIES = {-2: "fecundity", -1: "population_mid", 0: "population_start"}


def read_weights_at_age(folder: Folder, layout: Layout, asked_at: Place) -> list[dict[str, Any]]:
    """The rows of their table. A year is left out if it is the same as the one before."""
    file, what = folder.open("wtatage.ss", asked_at), "a row of weights at age"
    count = file.count("rows of weights at age") if layout.old_format else None
    width = 7 + file.integer("the oldest age", 0, 2 * MAX_AGE)
    rows = list(file.listed(width, what)) if count is None else file.rows(count, width, what)
    series = _SERIES | {number: fleet.name for number, fleet in enumerate(layout.fleets, 1)}
    table = []
    for (number, season, sex), by_year in sorted(_schedules(rows, layout).items()):
        if number not in series or season > layout.seasons or sex > layout.sexes:
            continue
        if missing := [year for year in layout.years if year not in by_year]:
            text = f"some series lack years, such as {missing[0]}. Each takes the last values before it"
            folder.note(asked_at, f"in wtatage.ss, {text}; Stock Synthesis would take -9999.")
        about = {"season": season, "sex": "combined" if layout.sexes == 1 else ("female", "male")[sex - 1]}
        before = None
        for year, values in sorted(by_year.items()):
            values = (values + values[-1:] * layout.max_age)[: layout.max_age + 1]
            if values != before:
                cells = ({"age": age, "value": value} for age, value in enumerate(values))
                table += [{"year": year, **about, "series": series[number], **cell} for cell in cells]
            before = values
    return table


def _schedules(rows: list[Row], layout: Layout) -> dict[tuple[int, int, int], dict[int, list[float]]]:
    """By fleet, season and sex, and then by year. A negative year fills the later years, as does a fleet's
    last if it has no such row. A negative season fills the later fleets."""
    last = {
        row[5]: max(abs(other[0]) for other in rows if other[5] == row[5])
        for row in {row[5]: row for row in rows}.values()
    }
    filled = {row[5] for row in rows if row[0] < 0}
    found: dict[tuple[int, int, int], dict[int, list[float]]] = {}
    for row in rows:
        year, season, sex, pattern, birth, fleet = (
            row.place.whole(value, "a row's key") for value in row.values[:6]
        )
        row.place.within(min(row.values[6:]), "a weight or fecundity", 0)
        first = max(abs(year), layout.years[0])
        onward = year < 0 or (first == last[fleet] and fleet not in filled)
        years = range(first, layout.years.stop if onward else min(first + 1, layout.years.stop))
        for number in range(fleet, len(layout.fleets) + 1 if season < 0 else fleet + 1):
            if (pattern, birth) == (1, 1) and season and sex > 0:
                found.setdefault((number, abs(season), sex), {}).update(dict.fromkeys(years, row.values[6:]))
    return found
