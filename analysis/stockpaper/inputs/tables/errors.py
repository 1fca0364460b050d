"""Give each column of errors its scale, and the series that it belongs to."""

import numpy as np

from stockpaper.inputs.tables import lexicon
from stockpaper.inputs.tables.lexicon import DESCRIPTIONS
from stockpaper.inputs.tables.meaning import rest_of
from stockpaper.inputs.tables.verdicts import Column, Verdicts

FORMS = {
    "se_log": "standard error of the logarithm",
    "cv": "coefficient of variation",
    "cv_percent": "coefficient of variation",
    "se": "standard error",
    "variance": "variance",
}
"""What the setting `columns` may call a column of errors."""
_BETWEEN = ("", "cv", "se", "variance", "limit", "sample", "effort", "share", "label")
"""What may stand between a series and its errors."""


def attach_errors(columns: list[Column], verdicts: Verdicts, percent: set[int]) -> None:
    """`percent` are the positions of the columns whose cells carry their own percent sign."""
    errors = [column for column in columns if column.role == "error" or column.role in FORMS]
    for column in errors:
        column.role = _form(column, column.at in percent) if column.role == "error" else column.role
    alternate = all(_before(column, columns, adjacent=True) for column in errors)
    owners = {column: _owner(column, columns, alternate) for column in errors}
    for column in sorted(errors, key=lambda column: column.role not in FORMS):
        owner, what = owners[column], DESCRIPTIONS.get(column.concept, "an error")
        key = "se_log" if column.role == "se_log" else "cv"
        if owner is None and rest_of(column.heading) and not column.chosen:
            verdicts.refuse(column, f"may be {what}, but of no series that the table has")
        elif owner is None or owner.role != "series":
            verdicts.leave_out(column, f"{what} of something that is not used")
        elif verdicts.table == "effort" or (verdicts.table == "catch" and column.concept == "cv"):
            verdicts.leave_out(column, what)
        elif column.role not in FORMS and owner.errors:
            verdicts.leave_out(column, f"a second measure of the error of {owner.label}")
        elif column.role not in FORMS:
            _unclear(column, verdicts)
        elif key in owner.errors:
            mend = f"Name each after its series, or set {verdicts.setting(column, 'ignore')}."
            verdicts.refuse(column, f"and {owner.errors[key].label} both give `{key}` of {owner.label}", mend)
        else:
            owner.errors[key] = column
            units = "%" if column.role == "cv_percent" or column.at in percent else ""
            verdicts.note(column, f"{FORMS[column.role]} of {owner.heading.text}", units)


def _form(column: Column, marked: bool) -> str:
    """The scale that the heading gives, or "unclear"."""
    heading = column.heading
    in_percent = heading.has({"%", "percent", "pct", "perc", "percentage", "pse"})
    logged = heading.has(lexicon.LOG) and not heading.has({"log10"})
    if column.concept == "se" and logged and not in_percent:
        return "se_log"
    if column.concept != "cv":
        return "unclear"
    if in_percent and not marked:
        return "cv_percent" if np.nanmax(column.values, initial=0) >= 1 else "unclear"
    return "cv"


def _unclear(column: Column, verdicts: Verdicts) -> None:
    kinds = "`se_log` for a standard error on the log scale"
    others = "`ignore`"
    if verdicts.table == "indices":
        kinds += ", or `cv` for a coefficient of variation"
        others = "`se` or `variance` if it is in the index's own units, or `cv`, `cv_percent` or `ignore`"
    mend = (
        f"Use {kinds}. To keep the heading, set {verdicts.setting(column, 'se_log')}, or write {others} "
        "there."
    )
    if column.concept == "cv":
        mend = (
            f"Its heading says percent, but every value is below 1. If 0.2 means 20%, set "
            f"{verdicts.setting(column, 'cv')}; if it means 0.2%, write `cv_percent` there."
        )
    column.role = "ignore"
    where = verdicts.sheet.at(verdicts.sheet.header[0])
    verdicts.problems.append(f"{where}: the scale of the column {column.label} is unclear. {mend}")


def _before(column: Column, columns: list[Column], adjacent: bool = False) -> Column | None:
    """The nearest column to the left that may have errors."""
    for other in reversed(columns[: columns.index(column)]):
        if other.role == "series" or (other.role == "ignore" and other.concept not in _BETWEEN):
            return other
        if adjacent:
            return None
    return None


def _owner(column: Column, columns: list[Column], alternate: bool) -> Column | None:
    """The series that the heading names, or else the one before it."""
    rest = rest_of(column.heading)
    able = [other for other in columns if other.role in ("series", "ignore") and other.concept != "limit"]
    able = sorted(able, key=lambda other: other.role != "series")
    before = _before(column, columns)
    numbered = all(map(str.isdigit, rest))  # as R and pandas number the headings that repeat
    if rest and not (numbered and alternate):
        version = {word for word in column.heading.words if word in lexicon.NOMINAL}
        exact = [other for other in able if rest_of(other.heading) == rest]
        named = exact or [other for other in able if other.role == "series" and rest <= other.heading.stem]
        named = [other for other in named if other.heading.has(version)] or named
        whole = [other for other in named if other.heading.stem <= column.heading.stem]
        named = [
            other for other in whole if other.heading.stem == column.heading.stem - _own_words(column)
        ] or named
        if before in named:
            return before
        if len([other for other in named if other.role == "series"]) == 1 or len(named) == 1:
            return named[0]
        if named or not numbered:
            return None
    if column.heading.has(lexicon.NOMINAL):
        return next((other for other in able if other.heading.has(lexicon.NOMINAL)), before)
    series = [other for other in able if other.role == "series"]
    if len(series) == 1 and (
        before is None or column.heading.has(lexicon.STANDARDISED) or "index" in column.heading.concepts
    ):
        return series[0]
    return before


def _own_words(column: Column) -> set[str]:
    concepts = column.heading.concepts
    return {*concepts.get(column.concept, ()), *concepts.get("share", ())}
