"""Read and validate a folder, whichever program's files it holds."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from stockpaper.errors import InputError
from stockpaper.inputs.assessment import Assessment
from stockpaper.inputs.data import Data, yearly_catch
from stockpaper.inputs.files import find_files
from stockpaper.inputs.findings import Findings, spans
from stockpaper.inputs.likely_slips import likely_slips
from stockpaper.inputs.mfcl import is_mfcl_file, is_mfcl_folder, read_mfcl
from stockpaper.inputs.mfcl.output import MULTIFAN
from stockpaper.inputs.reports.assessment import with_outputs
from stockpaper.inputs.reports.program import Program
from stockpaper.inputs.reports.sets import holds_reports
from stockpaper.inputs.selection import late_fleets
from stockpaper.inputs.settings.assessment import Settings
from stockpaper.inputs.settings.errors import explain, suggest
from stockpaper.inputs.settings.run import MODELS, RunSettings
from stockpaper.inputs.settings.tables import TableFiles
from stockpaper.inputs.ss3 import is_ss3_folder, read_ss3
from stockpaper.inputs.ss3.output.program import STOCK_SYNTHESIS
from stockpaper.inputs.tables.jabba import is_jabba_folder
from stockpaper.inputs.tables.needs import Needs, needs_of
from stockpaper.inputs.tables.read import read_tables
from stockpaper.inputs.tables.values import Names
from stockpaper.inputs.tables.vocabulary import name_key
from stockpaper.inputs.yaml_files import Document, read_settings
from stockpaper.inputs.years import YearLabels

_PROGRAMS = (STOCK_SYNTHESIS, MULTIFAN)


def reporting_program(source: Path) -> Program | None:
    """The program whose reports a folder holds, itself or in its subfolders."""
    if is_mfcl_file(source):
        return MULTIFAN
    folder = source.parent if source.is_file() else source
    return next((program for program in _PROGRAMS if holds_reports(program, folder)), None)


def load_assessment(source: str | Path) -> Assessment:
    """Read an assessment's folder, or another program's model. One InputError lists all that is wrong."""
    folder = Path(source)
    if is_mfcl_file(folder):
        return read_mfcl(folder)
    if folder.is_file() and folder.stem.casefold() in ("assessment", "starter"):
        folder = folder.parent
    if not folder.is_dir():
        cause = "is a file" if folder.exists() else "does not exist"
        raise InputError(
            f"{folder} {cause}. Give the folder that holds assessment.yml or starter.ss, or a .frq file."
        )
    paths = find_files(folder, "assessment", (".yml", ".yaml"))
    if not paths:
        return _other_format(folder)
    if len(paths) > 1:
        raise InputError(f"{folder} has both {paths[0].name} and {paths[1].name}. Remove one.")
    findings = Findings()
    document, settings = Document(paths[0].name), None
    with findings.collecting():
        document = read_settings(paths[0], findings)
        try:
            settings = Settings.model_validate(document.tree)
        except ValidationError as error:
            findings.problems += explain(error, Settings, document.where)
    if program := next((each for each in _PROGRAMS if document.tree.get(each.key) is not None), None):
        findings.raise_problems()
        assert settings is not None
        return with_outputs(program, folder, settings, findings.files)
    data, needs = None, _with_records(needs_of(document.tree), document.tree)
    if (options := _table_options(document)) is not None:
        keys = (("fleets", "indices", "selectivity", "fisheries"), ("indices",), ("fleets",))
        names = Names(*(_declared_names(document.tree, wanted) for wanted in keys))
        data = read_tables(folder, options, names, findings, needs)
    findings.raise_problems()
    assert settings is not None and data is not None
    if problems := list(_normal_in_production(settings, data, needs, document)):
        raise InputError(problems)
    warnings = [*findings.warnings, *_unmatched(settings, data, document)]
    if needs.whole_catch:
        warnings += unreported(settings, data)
    if settings.spatial:
        warnings += _unlike_records(data)
    if settings.age_structured and len(data.catch):
        warnings += likely_slips(settings.age_structured, data, document)
    labels = findings.year_labels.get("catch", YearLabels())
    return Assessment(folder, settings, data, findings.files, tuple(warnings), findings.in_order(), labels)


def _with_records(needs: Needs, tree: dict[str, Any]) -> Needs:
    """The table of catch is not the whole if a fleet's is raised, and a paper on CPUE alone needs none."""

    def models(section: str, key: str) -> list[dict[str, Any]]:
        entries = tree[section].values() if isinstance(tree.get(section), dict) else ()
        return [one[key] for one in entries if isinstance(one, dict) and isinstance(one.get(key), dict)]

    raised, standardised = models("fleets", "raising"), models("indices", "standardise")
    named = [model.get(key) for model in (*raised, *standardised) for key in ("records", "to")]
    files = frozenset(
        str(each.get("file") if isinstance(each, dict) else each).casefold() for each in named if each
    )
    has_model = any(tree.get(model) is not None for model in MODELS)
    return replace(needs, whole_catch=not (raised or (standardised and not has_model)), records=files)


def _other_format(folder: Path) -> Assessment:
    if is_ss3_folder(folder):
        return read_ss3(folder)
    if is_mfcl_folder(folder):
        return read_mfcl(folder)
    within = sorted(
        path.parent for path in [*folder.glob("*/assessment.yml"), *folder.glob("data/*/assessment.yml")]
    )
    if within:
        mend = f"Did you mean {' or '.join(map(str, within[:5]))}?"
    elif reporting_program(folder):
        mend = "`stockpaper fit --use-output` and `import --use-output` read the reports that it holds."
    elif is_jabba_folder(folder):
        mend = "`stockpaper import` makes an assessment from its tables."
    else:
        mend = "`stockpaper init` makes an assessment to start from."
    raise InputError(
        f"{folder} has neither assessment.yml nor Stock Synthesis's starter.ss, nor MULTIFAN-CL's .frq file. "
        f"{mend}"
    )


def _table_options(document: Document) -> TableFiles | None:
    """How to read the tables, which can be known although other settings are wrong."""
    try:
        return TableFiles.model_validate(document.tree.get("tables", {})) if document.tree else None
    except ValidationError:
        return None


def _declared_names(tree: dict[str, Any], keys: tuple[str, ...]) -> Iterator[str]:
    """The fleets and indices that the settings name, at the top and in each section."""
    for section in (tree, *tree.values()):
        for key in keys:
            if isinstance(section, dict) and section is not tree.get("tables"):
                names = section.get(key)
                yield from (
                    (name for name in names if isinstance(name, str))
                    if isinstance(names, dict | list)
                    else ()
                )


def _normal_in_production(settings: Settings, data: Data, needs: Needs, document: Document) -> Iterator[str]:
    """A production run does not see the age-structured settings, and would misread such an index's errors."""
    if (model := settings.production) and not model.prior_only:
        for name in data.index_names if model.indices is None else model.indices:
            if name_key(name) in needs.normal_indices:
                yield (
                    f"{document.where(('production',))}, production.indices: {name} has a normal likelihood "
                    "in `age_structured`, so its errors are not on the log scale, as a production model "
                    "needs. List the indices to fit here, without it."
                )


def _unmatched(settings: Settings, data: Data, document: Document) -> Iterator[str]:
    sampled = [name for table in data.tables.values() if "fleet" in table for name in table["fleet"].unique()]
    for key, known in (("fleets", list(dict.fromkeys(sampled))), ("indices", list(data.index_names))):
        for name in getattr(settings, key):
            if name not in (*known, *data.index_names, *dict(settings.cpue_models())):
                yield (
                    f"{document.where((key, name))}, {key}.{name}: the tables have no data of this name, "
                    f"so these settings are not used. {suggest(name, known, key)}"
                )


def _unlike_records(data: Data) -> Iterator[str]:
    """The paper shows the table of catch, and the spatial model takes the records."""
    both = yearly_catch(data.catch_effort).merge(data.catch, on=["fleet", "year", "units"])
    apart = both[(both["catch_x"] - both["catch_y"]).abs() > 0.01 * both[["catch_x", "catch_y"]].max(axis=1)]
    for fleet, rows in apart.groupby("fleet", sort=False):
        yield (
            f"The table of catch and catch_effort.csv differ for {fleet} in {spans(rows['year'])}. The "
            "spatial "
            "model takes the second. Mend one, or remove the table of catch to have it added up from the "
            "other."
        )


def unreported(settings: RunSettings, data: Data) -> Iterator[str]:
    if (late := late_fleets(data, settings)) and not settings.data.carry_forward_catch:
        fleets = ", ".join(f"{fleet} ({spans(years)})" for fleet, years in late.items())
        yield (
            f"These fleets were fishing but have no catch for the newest years: {fleets}. It counts as zero. "
            "Add their catch, or 0, or set `data.carry_forward_catch: true` to repeat their last."
        )
