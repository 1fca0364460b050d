"""Read catch, CPUE and SE tables as JABBA's users keep them, with a column for each series."""

import re
from pathlib import Path

import numpy as np

from stockpaper.errors import InputError
from stockpaper.inputs.data import Data
from stockpaper.inputs.findings import Findings, Reading, spans
from stockpaper.inputs.settings.errors import suggest
from stockpaper.inputs.settings.tables import TableFile, TableFiles
from stockpaper.inputs.tables.errors import FORMS
from stockpaper.inputs.tables.headings import Heading, read_heading
from stockpaper.inputs.tables.meaning import rest_of
from stockpaper.inputs.tables.read import assemble, check_table, parse_table
from stockpaper.inputs.tables.sheet import SUFFIXES
from stockpaper.inputs.tables.values import Names, Table

_FILE_NAMES = {
    "se": re.compile(r"^(se|cv)(?![a-z])|(?<![A-Za-z])(se|SE|Se|cv|CV)(?![a-z])"),
    "cpue": re.compile("cpue|index|indices", re.IGNORECASE),
    "catch": re.compile("catch", re.IGNORECASE),
}
_CV_FILE = re.compile(r"^(?i:cv)(?![a-z])|(?<![A-Za-z])(cv|CV)(?![a-z])")
_ERROR_WORDS = ("se", "sd", "cv", "stderr", "log", "%")


def is_jabba_folder(folder: Path) -> bool:
    """Whether the folder has tables named for catch and for CPUE."""
    found = _find(folder) if folder.is_dir() else {}
    return bool(found.get("catch") and found.get("cpue"))


def read_jabba(folder: Path, units: str | None = None) -> tuple[Data, tuple[str, ...]]:
    """The data, and any warnings. As in JABBA, the SE table is optional and on the log scale.

    `units` are those of the catch: t (by default), kg, fish or thousand_fish.
    """
    findings = Findings()
    options = TableFiles.model_validate({"catch": {"units": units}})
    return read_jabba_tables(folder, options, findings), tuple(findings.warnings)


def read_jabba_tables(folder: Path, options: TableFiles, findings: Findings) -> Data:
    """`findings` is given the warnings, and what each column was taken for."""
    names = Names()
    files = {"catch": options.catch, "cpue": options.indices, "se": TableFile()}
    tables = {}
    for kind, paths in reversed(_find(folder).items()):
        with findings.collecting():
            if len(paths) > 1:
                listed = ", ".join(path.name for path in paths)
                raise InputError(f"{folder} has several {kind} tables ({listed}). Keep one in the folder.")
            if paths:
                name, path = "catch" if kind == "catch" else "indices", paths[0]
                tables[kind] = parse_table(
                    path, path.name, name, files[kind], names, findings, verbatim=kind == "se"
                )
            elif kind != "se":
                raise InputError(f"{folder} has no table with {kind!r} in its name. Add it, or rename it.")
    if "se" in tables and "cpue" in tables:
        _add_errors(tables["cpue"], tables["se"])
    checked = {}
    for kind, name in {"catch": "catch", "cpue": "indices"}.items():
        if kind in tables:
            with findings.collecting():
                checked[name] = check_table(tables[kind], options.catch.units)
    data = assemble(checked, names, findings)
    findings.raise_problems()
    assert data is not None
    return data


def _find(folder: Path) -> dict[str, list[Path]]:
    found: dict[str, list[Path]] = {kind: [] for kind in _FILE_NAMES}
    for path in sorted(folder.iterdir()):
        kind = next((kind for kind, pattern in _FILE_NAMES.items() if pattern.search(path.stem)), None)
        if kind and path.suffix.lower() in SUFFIXES and not path.name.startswith(("~$", ".")):
            found[kind].append(path)
    return found


def _index_of(heading: Heading, known: list[str], alone: bool) -> str | None:
    """The index that a column of errors is for: JPN for "JPN", "SE.JPN" or "JPN_cv"."""
    if same := [name for name in known if heading.is_named(name)]:
        return same[0]
    words = {name: set(read_heading(name).words) for name in known}
    own = {word for word in heading.words if word not in _ERROR_WORDS}
    for alike in (
        [name for name in known if words[name] == own],
        [
            name
            for name in known
            if rest_of(read_heading(name)) == rest_of(heading) and (rest_of(heading) or alone)
        ],
    ):
        if len(alike) == 1:
            return alike[0]
    return known[0] if alone and len(known) == 1 and not rest_of(heading) else None


def _name_errors(indices: Table, errors: Table) -> None:
    """Give each row of errors its index's name, and put its value on the log scale."""
    findings, rows = indices.findings, errors.rows
    known = list(indices.rows["index"].dropna().unique())
    unused = [each.column for each in findings.readings if each.file == indices.sheet.name and not each.used]
    columns = rows["index"].dropna().unique()
    names = {}
    for column in columns:
        heading, own = read_heading(column), rows["index"] == column
        name = _index_of(heading, [*known, *unused], len(columns) == 1)
        # An index may itself be called "CV boats".
        said = set(heading.words) - set(read_heading(name or "").words)
        if name is None:
            findings.problems.append(
                f"{errors.sheet.name}: the column {column!r} is not in {indices.sheet.name}. "
                + suggest(column, known, "indices")
            )
        elif name not in known:
            findings.note(Reading("indices", errors.sheet.name, column, f"the error of {name}", used=False))
        else:
            names[column] = name
            said |= (
                {"cv"} if _CV_FILE.search(errors.sheet.name) and not said & {"se", "sd", "stderr"} else set()
            )
            percent = bool(said & {"%", "percent", "pct"})
            rows.loc[own, "value"] /= 100 if percent else 1
            _doubt_scale(column, rows["value"][own].median(), errors)
            if "cv" in said:
                cv = rows["value"][own]
                rows.loc[own, "value"] = np.sign(cv) * np.sqrt(np.log1p(cv**2))
            meaning = f"{FORMS['cv' if 'cv' in said else 'se_log']} of {name}"
            findings.note(Reading("indices", errors.sheet.name, column, meaning, "%" * percent))
    errors.rows = rows.assign(index=rows["index"].map(names))


def _doubt_scale(column: str, typical: float, errors: Table) -> None:
    """An error on the log scale has no units, and is seldom above 1."""
    where, heading = f"{errors.sheet.name}: the column {column!r}", read_heading(column)
    unit = heading.unit or next((text for text in heading.remarks if "/" in text or " per " in text), "")
    mend = (
        "If the errors are in the index's own units, divide each by its index value, and head the column CV."
    )
    if unit and typical > 1:
        errors.findings.problems.append(f"{where} is in {unit}. {mend} If not, remove the units.")
    elif unit or typical > 1:
        why = f"is in {unit}" if unit else f"is typically {typical:g}"
        errors.findings.warnings.append(f"{where} {why}, but was read as a relative error. {mend}")


def _add_errors(indices: Table, errors: Table) -> None:
    """Match by year and name, never by row or column."""
    keys, findings = ["year", "part", "index"], indices.findings
    _name_errors(indices, errors)
    errors.refuse_repeats(keys, lambda row: f"index {row.index} in {row.year:.0f}", "Keep one row.")
    given = errors.rows.dropna(subset=keys).drop_duplicates(keys).set_index(keys)
    used = errors.rows.set_index(keys).index.isin(indices.rows.dropna(subset="value").set_index(keys).index)
    errors.refuse(
        used & ~errors.rows["value"].between(0, 5, inclusive="right") & errors.rows["value"].notna(),
        lambda row: (
            f"the standard error is {row.value:g}. Write one on the log scale, above 0 and at most 5."
        ),
    )
    matched = given["value"].reindex(indices.rows.set_index(keys).index)
    indices.rows["se_log"] = matched.where(matched.between(0, 5, inclusive="right")).to_numpy()
    indices.rows["cv"] = indices.rows["cv"].where(indices.rows["se_log"].isna())
    lacking = indices.rows[indices.rows["value"].notna() & matched.isna().to_numpy()]
    findings.warnings += [
        f"{errors.sheet.name} has no standard error for {name} in {spans(rows['year'].dropna())}."
        for name, rows in lacking.groupby("index", sort=False)
    ]
