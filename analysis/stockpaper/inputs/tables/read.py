"""Read a folder's tables into `Data`."""

from pathlib import Path

import pandas as pd

from stockpaper.errors import InputError
from stockpaper.inputs.data import FIRST_TABLES, Data, tidy
from stockpaper.inputs.files import find_files, named_file
from stockpaper.inputs.findings import Findings, quoted, spans
from stockpaper.inputs.settings.errors import suggest
from stockpaper.inputs.settings.tables import TableFile, TableFiles
from stockpaper.inputs.tables.compositions import check_samples
from stockpaper.inputs.tables.layout import BINNED, observations
from stockpaper.inputs.tables.patterns import equal
from stockpaper.inputs.tables.series import check_catch, check_effort, check_indices
from stockpaper.inputs.tables.sheet import SUFFIXES, read_sheet
from stockpaper.inputs.tables.values import Names, Table, parse
from stockpaper.inputs.tables.verdicts import setting


def read_tables(folder: Path, options: TableFiles, names: Names, findings: Findings) -> Data | None:
    """Every table that the folder has, or None if `findings` has a mistake, now or from before."""
    tables = {}
    for name in FIRST_TABLES:
        with findings.collecting():
            if path := _locate(folder, name, getattr(options, name)):
                label = path.relative_to(folder).as_posix()
                shared = name == "catch" and _holds_indices(path, folder, options)
                table = parse_table(path, label, name, getattr(options, name), names, findings, shared=shared)
                tables[name] = check_table(table, options.catch.units)
    return assemble(tables, names, findings)


def parse_table(
    path: Path, label: str, name: str, options: TableFile, names: Names, findings: Findings, **layout: bool
) -> Table:
    """The values of the table `name`, from a file that messages call `label`."""
    sheet = read_sheet(path, label, name, options, findings, names.declared)
    cells = observations(sheet, name, findings, options, names, **layout)
    return parse(name, sheet, cells, options.decimal, names, findings)


def check_table(table: Table, catch_units: str | None = None) -> Table:
    """The table with its mistakes reported and its gaps left out."""
    if table.name == "catch":
        table.rows = check_catch(table, catch_units)
    else:
        table.rows = {"indices": check_indices, "effort": check_effort}.get(table.name, check_samples)(table)
    return table


def assemble(tables: dict[str, Table], names: Names, findings: Findings) -> Data | None:
    """Match the tables to the catch's years and fleets, and put their rows in a fixed order."""
    if findings.problems:
        return None
    catch = tables["catch"].rows
    if catch.empty:
        findings.problems.append(f"{tables['catch'].sheet.name} has no catch. Add it.")
        return None
    first, last = int(catch["year"].min()), int(catch["year"].max())
    indices = tables["indices"].rows["index"].unique() if "indices" in tables else []
    known = list(dict.fromkeys([*names.declared, *catch["fleet"].unique(), *indices]))
    _note_split_years(tables, first, findings)
    if "indices" in tables:
        _refuse_catch_as_index(tables["indices"], catch)
    tidied = {}
    for name, table in tables.items():
        rows, key = table.rows, "index" if name == "indices" else "fleet"
        if name in BINNED:
            findings.add(
                f"{table.sheet.at(row.row)}: {row.fleet!r} is not a fleet of the catch, nor an index. "
                + suggest(row.fleet, known, "fleets and indices")
                for row in rows[~rows["fleet"].isin(known)].drop_duplicates("fleet").itertuples()
            )
        # Effort from before the catch is what a back-projection runs on.
        outside = ~rows["year"].between(first, last) & (name != "effort")
        for series, left in rows[outside].groupby(key, sort=False):
            findings.warnings.append(
                f"{table.sheet.name}, rows {spans(left['row'])}: {series} in {spans(left['year'])} is "
                f"outside the years of the catch, {first} to {last}, and is left out."
            )
        tidied[name] = _ordered(name, rows[~outside], key, names)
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


def _ordered(name: str, rows: pd.DataFrame, key: str, names: Names) -> pd.DataFrame:
    """Series in the order of the settings and then of the file, so that sorting a file changes little."""
    rank = {series: at for at, series in enumerate(dict.fromkeys([*names.declared, *rows[key].unique()]))}
    rows = rows.assign(rank=rows[key].map(rank))
    if "use" in rows:
        rows["use"] = rows["use"].astype(object) != "false"
    if "ageing_error" in rows:
        rows["ageing_error"] = rows["ageing_error"].fillna(1)
    within = ["sample", "sex", BINNED[name][0]] if name in BINNED else []
    return tidy(name, rows.sort_values(["rank", "year", *within], kind="stable"))


def _locate(folder: Path, name: str, options: TableFile) -> Path | None:
    if options.file:
        return named_file(folder, options.file, f"assessment.yml, tables.{name}.file")
    paths = find_files(folder, name, SUFFIXES)
    if len(paths) > 1:
        raise InputError(
            f"{' and '.join(path.name for path in paths)} could each be the {name} table. "
            f"Remove one, or set `tables.{name}.file` in assessment.yml."
        )
    if not paths and (unread := find_files(folder, name, (".xls", ".ods", ".xlsm", ".csv.txt", ".csv.csv"))):
        raise InputError(
            f"{unread[0].name} is not a kind of file that is read. Save it as {name}.csv or xlsx."
        )
    if not paths and name == "catch":
        raise InputError(
            f"{folder} has no catch.csv, catch.tsv or catch.xlsx. Add one with the columns year, fleet, "
            "catch and units, or name your file in `tables.catch.file` in assessment.yml."
        )
    return paths[0] if paths else None
