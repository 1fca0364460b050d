"""Read a folder's tables into `Data`."""

from pathlib import Path

import pandas as pd

from stockpaper.errors import InputError
from stockpaper.inputs.data import (
    COLUMNS,
    DRIVERS,
    FIRST_TABLES,
    LATER_COLUMNS,
    OWNERS,
    POPULATION_SERIES,
    Data,
    in_order,
    tidy,
    with_seasonal_catch,
    without_rows,
)
from stockpaper.inputs.files import find_files, named_file
from stockpaper.inputs.findings import Findings, quoted, spans
from stockpaper.inputs.settings.errors import suggest
from stockpaper.inputs.settings.tables import TableFile, TableFiles
from stockpaper.inputs.tables.compositions import check_samples
from stockpaper.inputs.tables.fisheries import DATED, as_catch, check_catch_effort, date_in_months
from stockpaper.inputs.tables.layout import observations
from stockpaper.inputs.tables.measurements import (
    check_discards,
    check_environment,
    check_mean_sizes,
    check_weights_at_age,
)
from stockpaper.inputs.tables.needs import CALLED_BY, Needs
from stockpaper.inputs.tables.patterns import equal
from stockpaper.inputs.tables.seasons import place_rows
from stockpaper.inputs.tables.series import check_catch, check_effort, check_indices
from stockpaper.inputs.tables.sheet import SUFFIXES, read_sheet
from stockpaper.inputs.tables.super_periods import is_used
from stockpaper.inputs.tables.values import Names, Table, parse, with_default
from stockpaper.inputs.tables.verdicts import setting
from stockpaper.inputs.tables.vocabulary import SERIES

_UNREAD = (".xls", ".ods", ".xlsm", ".csv.txt", ".csv.csv")
_ANY_TABLE = (*SUFFIXES, *_UNREAD)
_CHECKS = {
    "indices": check_indices,
    "effort": check_effort,
    "discards": check_discards,
    "mean_sizes": check_mean_sizes,
    "environment": check_environment,
    "weights_at_age": check_weights_at_age,
    "catch_effort": check_catch_effort,
}


def read_tables(
    folder: Path, options: TableFiles, names: Names, findings: Findings, needs: Needs | None = None
) -> Data | None:
    """Every table that the folder has, or None if `findings` has a mistake, now or from before."""
    tables, needs = {}, needs or Needs()
    for name in (*FIRST_TABLES, *CALLED_BY):
        with findings.collecting():
            if path := _wanted(folder, name, options, needs, findings):
                label = path.relative_to(folder).as_posix()
                shared = name == "catch" and _holds_indices(path, folder, options)
                table = parse_table(
                    path, label, name, getattr(options, name), names, findings, needs, shared=shared
                )
                tables[name] = check_table(table, options.catch.units)
    if "catch_effort" in tables and "catch" not in tables and not findings.problems:
        tables["catch"] = as_catch(tables["catch_effort"])
    return assemble(tables, names, findings, needs.whole_catch)


def parse_table(
    path: Path,
    label: str,
    name: str,
    options: TableFile,
    names: Names,
    findings: Findings,
    needs: Needs | None = None,
    **layout: bool,
) -> Table:
    """The values of the table `name`, from a file that messages call `label`."""
    sheet = read_sheet(path, label, name, options, findings, names.declared)
    cells = observations(sheet, name, findings, options, names, needs=needs, **layout)
    table = parse(name, sheet, cells, options.decimal, names, findings, needs)
    has_seasons = name == "catch" or "season" in COLUMNS[name]
    if table.needs.spatial and name in DATED:
        date_in_months(table, cells)
    if has_seasons and (table.needs.seasonal or (name in CALLED_BY and not table.needs.spatial)):
        place_rows(table, cells)
    return table


def check_table(table: Table, catch_units: str | None = None) -> Table:
    """The table with its mistakes reported and its gaps left out."""
    if table.name == "catch":
        table.rows = check_catch(table, catch_units)
    else:
        table.rows = _CHECKS.get(table.name, check_samples)(table)
    return table


def assemble(
    tables: dict[str, Table], names: Names, findings: Findings, whole_catch: bool = True
) -> Data | None:
    """Match the tables to the catch's years and fleets, and put their rows in a fixed order."""
    if findings.problems:
        return None
    catch = tables["catch"].rows if "catch" in tables else tidy("catch")
    if catch.empty and whole_catch:
        findings.problems.append(f"{tables['catch'].sheet.name} has no catch. Add it.")
        return None
    first, last = (int(catch["year"].min()), int(catch["year"].max())) if len(catch) else (0, 0)
    indices = tables["indices"].rows["index"].unique() if "indices" in tables else []
    fisheries = tables["catch_effort"].rows["fleet"].unique() if "catch_effort" in tables else []
    known = list(dict.fromkeys([*names.declared, *catch["fleet"].unique(), *indices, *fisheries]))
    _note_split_years(tables, first, findings)
    if "indices" in tables and len(catch):
        _refuse_catch_as_index(tables["indices"], catch)
    tidied = {"catch": tidy("catch")}
    for name, table in tables.items():
        rows, key = table.rows, OWNERS[name]
        if name not in SERIES and key != "variable":
            allowed = [*POPULATION_SERIES, *known] if key == "series" else known
            strangers = rows[~rows[key].isin(allowed)].drop_duplicates(key)
            findings.add(
                f"{table.sheet.at(row)}: {owner!r} is not a fleet of the catch, nor an index. "
                + suggest(owner, allowed, "series" if key == "series" else "fleets and indices")
                for row, owner in zip(strangers["row"], strangers[key], strict=True)
            )
        # Effort from before the catch is what a back-projection runs on.
        outside = ~rows["year"].between(first, last) & (whole_catch and name not in ("effort", *DRIVERS))
        for series, left in rows[outside].groupby(key, sort=False):
            findings.warnings.append(
                f"{table.sheet.name}, rows {spans(left['row'])}: {series} in {spans(left['year'])} is "
                f"outside the years of the catch, {first} to {last}, and is left out."
            )
        kept = without_rows(name, rows, outside)
        if len(lost := rows[~outside].drop(kept.index)):
            findings.warnings.append(
                f"{table.sheet.name}, rows {spans(lost['row'])}: these share a super-period with rows "
                "outside the years of the catch, and are left out too."
            )
        tidied |= _tidied(table, kept, names)
    return None if findings.problems else Data(**tidied)


def _holds_indices(catch: Path, folder: Path, options: TableFiles) -> bool:
    file = options.indices.file
    return bool(file) and folder / str(file) == catch and options.indices.sheet == options.catch.sheet


def _note_split_years(tables: dict[str, Table], first: int, findings: Findings) -> None:
    split = [name for name in tables if name in findings.year_labels]
    if not split:
        return
    label = findings.year_labels[split[0]]
    files = " and ".join(dict.fromkeys(tables[name].sheet.name for name in split))
    text = f"{files}: a split year stands for its first year, so {label(first)} is {first} in the settings."
    if plain := [table.sheet.name for name, table in tables.items() if name not in split]:
        text += (
            f" The year {first} of {' and '.join(dict.fromkeys(plain))} is matched with {label(first)}; if "
            f"it belongs to {label(first - 1)}, write split years there too."
        )
    findings.warnings.append(text)


def _refuse_catch_as_index(indices: Table, catch: pd.DataFrame) -> None:
    """A sheet of indices often has the catch beside them, under any heading."""
    fleets = catch.pivot_table("catch", "year", "fleet", "sum")
    rows = indices.rows[(indices.rows["column"] != "") & (indices.rows["settled"] == "")]
    for heading, own in rows[rows["heading"] != ""].groupby("heading", sort=False):
        beside = fleets.reindex(own["year"])
        values = own["value"].to_numpy()
        for other in [*beside.to_numpy().T, beside.sum(axis=1).to_numpy()]:
            if any(equal(values, scale * other) for scale in (1, 1000, 0.001)):
                indices.findings.problems.append(
                    f"{indices.sheet.name}: the column {quoted(heading)} has the same numbers as the "
                    f"catch. Set {setting('indices', str(heading), 'ignore')}; or write `index` there, if "
                    "it is one."
                )


def _tidied(table: Table, rows: pd.DataFrame, names: Names) -> dict[str, pd.DataFrame]:
    """Series in the order of the settings and then of the file, so that sorting a file changes little."""
    name = table.name
    rows = rows.assign(
        **{key: with_default(rows, key) for key in (*LATER_COLUMNS, "ageing_error") if key in rows}
    )
    if "use" in rows:
        rows["use"] = is_used(rows)
    rows = in_order(name, rows, names.declared)
    return with_seasonal_catch(rows) if name == "catch" and table.needs.seasonal else {name: tidy(name, rows)}


def _wanted(folder: Path, name: str, options: TableFiles, needs: Needs, findings: Findings) -> Path | None:
    """The table's file, if it has one that is to be read."""
    own = getattr(options, name)
    if name == "catch" and (needs.spatial or not needs.whole_catch) and not own.file:
        found = {path.name.casefold() for path in find_files(folder, name, _ANY_TABLE)}
        if found <= needs.records:
            return None
    if name not in CALLED_BY or own.file:
        return _locate(folder, name, own, needs.records)
    if name not in needs.tables:
        taken = {file.file.casefold() for _, file in options if file.file}
        findings.warnings += [
            f"{path.name} is not read, since no setting calls for it. A model uses it with "
            f"{CALLED_BY[name]}. If it is something else, rename it to end this warning."
            for path in find_files(folder, name, SUFFIXES)
            if path.name.casefold() not in taken
        ]
        return None
    if not (path := _locate(folder, name, own)) and needs.tables[name]:
        raise InputError(
            f"{folder} has no {name}.csv, which {CALLED_BY[name]} calls for. Add it, name your file in "
            f"`tables.{name}.file` in assessment.yml, or remove the setting."
        )
    return path


def _locate(
    folder: Path, name: str, options: TableFile, records: frozenset[str] = frozenset()
) -> Path | None:
    if options.file:
        return named_file(folder, options.file, f"assessment.yml, tables.{name}.file")
    paths = [path for path in find_files(folder, name, SUFFIXES) if path.name.casefold() not in records]
    if len(paths) > 1:
        raise InputError(
            f"{' and '.join(path.name for path in paths)} could each be the {name} table. "
            f"Remove one, or set `tables.{name}.file` in assessment.yml."
        )
    if not paths and (unread := find_files(folder, name, _UNREAD)):
        raise InputError(
            f"{unread[0].name} is not a kind of file that is read. Save it as {name}.csv or xlsx."
        )
    if not paths and name == "catch":
        raise InputError(
            f"{folder} has no catch.csv, catch.tsv or catch.xlsx. Add one with the columns year, fleet, "
            "catch and units, or name your file in `tables.catch.file` in assessment.yml."
        )
    return paths[0] if paths else None
