"""Judge from their headings which columns are not series of their table."""

import numpy as np

from stockpaper.inputs.tables import lexicon
from stockpaper.inputs.tables.headings import Heading
from stockpaper.inputs.tables.lexicon import CONCEPTS, DESCRIPTIONS
from stockpaper.inputs.tables.verdicts import Column, Verdicts

ERRORS = ("cv", "se", "variance")
_OWN = {"catch": {"catch"}, "indices": {"index", "survey", "biomass"}, "effort": {"effort"}}
_PAIRS = {"ll": "ul", "lb": "ub", "hi": "lo", "lo": "hi"}
"""Limits only as a pair: alone, LL is a longline and HI is Hawaii."""
_ALSO_NAMES = {
    "hook",
    "boat",
    "day",
    "haul",
    "target",
    "eur",
    "euro",
    "val",
    "ee",
    "gt",
    "sup",
    "inf",
    "lat",
    "cad",
}
_SYMBOLS = {"F": "mortality", "Z": "mortality", "q": "statistic"}
"""Unless other series are named by letters too."""
_VESSELS = {"vessels", "boats", "barcos", "buques", "navires", "bateaux", "navios", "fishers", "anglers"}
_COUNTED = {"no", "nr", "n", "nb", "num", "number", "numero", "nombre", "count", "active"}


def judge_headings(columns: list[Column], verdicts: Verdicts, cautious: bool = False) -> None:
    """Leave out or refuse the columns that need it, and give each column of errors its `concept`.

    `cautious` is for the names in a long table, whose heading calls them fleets or indices.
    """
    series = [column for column in columns if column.role == "series"]
    spoken = {word for column in series for word in column.heading.words}
    foreign = {column: _foreign(column.heading, verdicts.table, spoken) for column in series}
    plain = [
        column
        for column in series
        if column.chosen or not foreign[column] or _is_name(column.heading, foreign[column], [])
    ]
    for column in series:
        if column.is_open and foreign[column]:
            others = [other for other in plain if other is not column]
            _judge(column, foreign[column], others, verdicts, cautious)
    letters = [column for column in series if len(column.heading.name) == 1]
    for column in letters if len(letters) == 1 < len(series) and not cautious else ():
        if column.is_open and column.heading.name in _SYMBOLS:
            verdicts.refuse(column, f"may be {DESCRIPTIONS[_SYMBOLS[column.heading.name]]}")
    if verdicts.table == "indices" and not cautious:
        _versions([column for column in series if column.role == "series"], verdicts)


def _foreign(heading: Heading, table: str, spoken: set[str]) -> dict[str, str]:
    """The heading's words that speak of something else than the table's series, and how strongly."""
    own = bool(_OWN[table] & set(heading.concepts))
    bracketed = {
        word
        for words in map(lexicon.tokens, heading.remarks)
        if all(each in CONCEPTS or each in lexicon.FILLER for each in words)
        for word in words
    }
    found = {}
    for word in (word for word in heading.words if word in CONCEPTS):
        concept, strength = CONCEPTS[word]
        innocent = (
            concept in _OWN[table]
            or (word in ("n", "se") and bool(spoken & {"s", "ne", "nw", "sw"}) and not _is_error_of(heading))
            or (word in _PAIRS and _PAIRS[word] not in spoken)
            or (concept == "mean" and table == "indices" and not heading.has(lexicon.WEIGHT))
            or (own and strength == "possible" and concept in ("effort", "label", "size", "catch", "survey"))
            or (own and table != "catch" and strength != "sure" and concept in ("effort", "size", "sample"))
        )
        if not innocent:
            promoted = strength == "likely" and word in bracketed and concept not in (*ERRORS, "mean")
            found[word] = "sure" if promoted or (concept, table) == ("catch", "indices") else strength
    return found


def _is_error_of(heading: Heading) -> bool:
    return heading.has(lexicon.LOG) or "index" in heading.concepts


def rest_of(heading: Heading) -> frozenset[str]:
    """The words that name a series: "trawl" in "Trawl lower CI"."""
    rest = {word for word in heading.stem if word not in CONCEPTS and word not in lexicon.LOG}
    return frozenset(rest - {"%"})


def _is_name(heading: Heading, words: dict[str, str], others: list[Column]) -> bool:
    """Whether the words are only part of a name, as in "Lower Bay" and "Small vessels"."""
    rest = rest_of(heading)
    if "sure" in words.values() or _owners(heading, others):
        return False
    if not rest:
        return set(words) <= _ALSO_NAMES
    weighed = bool(heading.unit) or "catch" in heading.concepts
    classed = bool(rest & lexicon.CLASSES) or any(word[0].isdigit() for word in rest)
    return all(
        (strength == "possible" and (CONCEPTS[word][0] != "survey" or weighed))
        or (CONCEPTS[word][0] in ("effort", "size", "sample") and weighed and not heading.has(_COUNTED))
        or (word in _VESSELS and classed and not heading.has(_COUNTED))
        or (CONCEPTS[word][0] in ERRORS and heading.words[0] == word and word == "se" and classed)
        for word, strength in words.items()
    )


def _owners(heading: Heading, others: list[Column]) -> list[Column]:
    """The series that the heading names, as "Trawl days" names "Trawl"."""
    rest = rest_of(heading)
    named = bool(rest) and not all(map(str.isdigit, rest)) and not rest <= lexicon.CLASSES - lexicon.GEARS
    exact = [other for other in others if rest and rest == other.heading.stem]
    return exact or [other for other in others if named and rest <= other.heading.stem]


def _judge(
    column: Column, words: dict[str, str], others: list[Column], verdicts: Verdicts, cautious: bool
) -> None:
    heading = column.heading
    if _is_name(heading, words, others):
        return
    concept, strength = _main_concept(heading, words)
    what = DESCRIPTIONS[concept]
    rest = rest_of(heading)
    whole = not rest or bool(_owners(heading, others)) or (concept == "mean" and min(rest).isdigit())
    column.concept = concept
    if cautious:
        if strength != "possible" and whole:
            verdicts.leave_out(column, what)
        elif strength == "sure" and verdicts.table == "catch":
            verdicts.refuse(column, f"may be {what}")
    elif verdicts.table == "catch" and _is_code(column) and sum(map(_is_code, others)) > 1:
        verdicts.refuse(column, f"may be {what}, or a country's code")
    elif concept in ERRORS:
        column.role = "error"
    elif concept == "scale" and not (column.values == 1).all():
        mend = f"Multiply them by it; or if there is no need, set {verdicts.setting(column, 'ignore')}."
        verdicts.refuse(column, f"may be {what}", mend)
    elif concept == "limit" and strength == "possible":
        _judge_limit(column, others, verdicts)
    elif (concept == "survey" and not verdicts.shared) or _is_mixed(
        heading, concept, strength, verdicts.table
    ):
        verdicts.refuse(column, f"may be {what}")
    elif (
        strength == "sure"
        or concept == "survey"
        or (whole and strength == "likely")
        or (whole and (concept == "sample" or not rest) and verdicts.table != "catch")
        or (not rest and concept in ("label", "index", "share", "size", "mortality"))
    ):
        verdicts.leave_out(column, what)
    else:
        verdicts.refuse(column, f"may be {what}")


def _is_code(column: Column) -> bool:
    return len(column.heading.name) == 2 and column.heading.name.isupper()


def _main_concept(heading: Heading, words: dict[str, str]) -> tuple[str, str]:
    """What the column holds, of all that its words speak of: "CV (%)" is no share, and "SST SD" no error."""
    found = sorted(((CONCEPTS[word][0], strength) for word, strength in words.items()), key=_rank)
    if found[0][0] == "mean" and heading.has(lexicon.WEIGHT):
        return "size", found[0][1]
    return found[0]


def _rank(found: tuple[str, str]) -> tuple[int, int]:
    concept, strength = found
    kind = 3 if concept == "mean" else 2 if concept == "share" else int(concept in (*ERRORS, "limit"))
    return 4 * (strength == "possible" and concept != "limit") + kind, lexicon.STRENGTHS.index(strength)


def _is_mixed(heading: Heading, concept: str, strength: str, table: str) -> bool:
    """Whether the heading speaks for a series as well as against, as "Quota landings" does."""
    own = bool(_OWN[table] & set(heading.concepts))
    if concept == "index" and heading.words[0] == "index" and heading.has({"fishery"}):
        return True
    if table == "indices":
        return own and (concept in ("catch", "money") or heading.words[-1:] == ("%",))
    return own and strength != "sure" and concept in ("quota", "mean", "effort", "sample", "fitted")


def _judge_limit(column: Column, others: list[Column], verdicts: Verdicts) -> None:
    """A column called Lower is a limit if it stays on one side of a series."""

    def bounds(other: Column) -> bool:
        gaps = (column.values - other.values)[np.isfinite(column.values - other.values)]
        return len(gaps) > 0 and bool((gaps >= 0).all() or (gaps <= 0).all())

    if (verdicts.table == "indices" and any(map(bounds, others))) or verdicts.shared:
        verdicts.leave_out(column, DESCRIPTIONS["limit"])
    elif any(map(bounds, others)) or (verdicts.table == "indices" and others):
        verdicts.refuse(column, f"may be {DESCRIPTIONS['limit']}")


def is_logged(heading: Heading) -> bool:
    """Whether this says "log CPUE" or "(ln)". "US-Log" is a logbook."""
    marked = any(set(lexicon.tokens(remark)) & lexicon.LOG for remark in heading.remarks)
    words = heading.words
    leads = len(words) > 1 and words[0] in lexicon.LOG and words[1] not in ("book", "books", "sets", "school")
    ends = len(words) > 1 and words[-1] in lexicon.LOG and not rest_of(heading)
    return marked or leads or ends or heading.has({"ln", "log10", "logarithm"})


def _versions(series: list[Column], verdicts: Verdicts) -> None:
    """Of one index, the standardised version is kept before the nominal, and the plain before its log."""
    for column in series:
        if not column.is_open:
            continue
        heading, rest = column.heading, rest_of(column.heading)
        twins = [
            other.heading
            for other in series
            if other is not column
            and other.role == "series"
            and rest_of(other.heading) in (rest, rest - lexicon.OBSERVED)
        ]
        better = [other.heading for other in series if not other.heading.has(lexicon.NOMINAL)]
        if is_logged(heading):
            if any(not is_logged(twin) for twin in twins):
                verdicts.leave_out(column, "the logarithm of another column")
            else:
                mend = (
                    f"If these are natural logarithms, set {verdicts.setting(column, 'log_index')}; "
                    "if they are the index itself, write `index` there."
                )
                verdicts.refuse(column, "may be on a log scale", mend)
        elif heading.has(lexicon.NOMINAL) and (set(twins) & set(better) or (better and not rest)):
            verdicts.leave_out(column, "the nominal version of an index")
        elif not heading.has(lexicon.STANDARDISED) and any(twin.has(lexicon.STANDARDISED) for twin in twins):
            verdicts.refuse(column, "may be the nominal version of the standardised index beside it")
