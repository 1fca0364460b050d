"""Work out what each column of a table of catch, indices or effort holds."""

import re
from collections import Counter
from dataclasses import replace
from difflib import get_close_matches

import numpy as np

from stockpaper.errors import InputError
from stockpaper.inputs.settings.tables import TableFile
from stockpaper.inputs.tables import lexicon
from stockpaper.inputs.tables.column_units import check_brackets, lend_units, take_format
from stockpaper.inputs.tables.errors import attach_errors
from stockpaper.inputs.tables.further import holds_units, stop_at
from stockpaper.inputs.tables.headings import Heading
from stockpaper.inputs.tables.meaning import ERRORS, judge_headings, rest_of
from stockpaper.inputs.tables.numbers import Percent, is_number, likely_mark, rough_numbers
from stockpaper.inputs.tables.periods import as_period
from stockpaper.inputs.tables.screening import screen_numbers
from stockpaper.inputs.tables.sheet import Row
from stockpaper.inputs.tables.units import folded, read_unit
from stockpaper.inputs.tables.verdicts import ROLES, Column, Verdicts
from stockpaper.inputs.tables.vocabulary import (
    GROUPINGS,
    HEADERS,
    PERIODS,
    REMARKS,
    SERIES,
    SUPER_HEADERS,
    Cell,
    as_text,
    is_missing,
    word,
)

Source = dict[str, int | str]
"""For each column of the tidy table, a position in the file's rows or else a constant."""
_ONLY_SERIES = {"catch": "Total", "indices": "CPUE", "effort": "Total"}
_SHARED = {
    "year": "year",
    "units": "units of each row",
    "month": "month",
    "quarter": "quarter",
    "season": "part of the year",
    "use": "whether a row is fitted",
    "super_period": "super period",
    "super_weight": "super weight",
}


def choose(column: Column, options: TableFile, table: str) -> None:
    """Give the column the role that the settings do, if they name it."""
    keys = sorted(getattr(options, "columns", {}), key=lambda key: key != column.heading.text)
    if key := next((key for key in keys if column.heading.is_named(key)), None):
        column.chosen = getattr(options, "columns", {})[key]
        is_series = column.chosen in (ROLES[table], "log_index") or read_unit(column.chosen)
        column.role = "series" if is_series else column.chosen


class Columns:
    def __init__(
        self, headings: list[Heading], rows: list[Row], options: TableFile, verdicts: Verdicts
    ) -> None:
        self.table, self.findings, self.options, self.verdicts = (
            verdicts.table,
            verdicts.findings,
            options,
            verdicts,
        )
        self.where = verdicts.sheet.at(verdicts.sheet.header[0])
        self.cells = [[cells[at] for _, cells in rows] for at in range(len(headings))]
        mark = options.decimal or likely_mark({cell for cells in self.cells for cell in cells})
        self.all = [
            Column(
                heading,
                rough_numbers(self.cells[at], options.decimal or likely_mark(self.cells[at]) or mark),
                at,
            )
            for at, heading in enumerate(headings)
        ]

    def sources(self, year: int, verbatim: bool = False) -> list[Source]:
        """One for each series. With `verbatim`, every column of numbers is one, whatever it is called."""
        for column in self.all:
            column.role = "year" if column.at == year else self._structure(column, year)
            choose(column, self.options, self.table)
            if column.chosen == "ignore":
                self.verdicts.leave_out(column, "whatever the settings leave out", warn=False)
        for column in self._with("series") if self.table == "catch" else ():
            take_format(column, self.cells[column.at], self.verdicts)
        self._find_names()
        texts = self._with("text")
        if not verbatim:
            self._judge()
        shared = self._shared()
        for column in texts:
            self._unused(column, shared)
        name, value = SERIES[self.table]
        series = self._only(self._with("series"), shared) if name in shared else self._with("series")
        if not verbatim:
            marked = {column.at for column in self.all if self._is_percent(column)}
            attach_errors(self.all, self.verdicts, marked)
            series = series if name in shared else self._with("series")
        if self.table == "catch":
            for column in series:
                check_brackets(column, self.verdicts)
            if name not in shared:
                lend_units(self.all, self.verdicts)
        if not series and not self.verdicts.problems:
            self._no_series(value)
        if self.verdicts.problems:
            raise InputError(self.verdicts.problems)
        names = self._names(series)
        return [self._source(column, names[column], name in shared) | shared for column in series]

    def _with(self, *roles: str) -> list[Column]:
        return [column for column in self.all if column.role in roles]

    def _filled(self, column: Column) -> list[Cell]:
        return [cell for cell in self.cells[column.at] if not is_missing(cell)]

    def _is_percent(self, column: Column) -> bool:
        filled = self._filled(column)
        return bool(filled) and all(isinstance(cell, Percent) or as_text(cell)[-1] == "%" for cell in filled)

    def _is_value(self, column: Column) -> bool:
        """Whether the heading is the tidy table's own for its values."""
        return HEADERS[self.table].get(word(column.heading.own)) == SERIES[self.table][1]

    def _structure(self, column: Column, year: int) -> str:
        """The role that a column has in the table's layout, or else "series" or "text"."""
        key, filled = word(column.heading.own), self._filled(column)
        meaning = HEADERS[self.table].get(key)
        if key in REMARKS or (key in ("", "x", "unnamed_0") and self._is_filler(column)):
            return "filler"
        if meaning == SERIES[self.table][0]:
            return "series" if self.table == "indices" and self._holds_values(column, year) else "name"
        if meaning in ("units", "month", "use"):
            return meaning
        if self.table == "indices" and key in SUPER_HEADERS:
            return SUPER_HEADERS[key]
        if self.table == "catch" and meaning is None and holds_units(filled) and not self._has("units"):
            return "units"
        period = PERIODS.get(word(folded(column.heading.own)))
        if (
            period
            and not ((column.values > (5 if period == "quarter" else 53)) | (column.values % 1 > 0)).any()
        ):
            return period
        # A column of "#REF!" or "<1" is a series with mistakes in it.
        is_text = filled and not any(re.match(r"[-+<>~≈(]? ?[.,]?\d|#", as_text(cell)) for cell in filled)
        dated = filled and all(
            isinstance(cell, str) and not is_number(cell) and as_period(cell) for cell in filled
        )
        return "year" if meaning == "year" else "text" if (is_text or dated) and meaning is None else "series"

    def _has(self, meaning: str) -> bool:
        return any(HEADERS[self.table].get(word(column.heading.own)) == meaning for column in self.all)

    def _is_filler(self, column: Column) -> bool:
        """An empty column with no name, or the row numbers that R and pandas write."""
        cells = [as_text(cell) for cell in self.cells[column.at]]
        return not any(cells) or (
            column.at == 0 and all(map(str.isdigit, cells)) and len(set(cells)) == len(cells)
        )

    def _holds_values(self, column: Column, year: int) -> bool:
        """Whether a column called Index or Survey has the index itself, and not names or their numbers."""
        given = column.values[np.isfinite(column.values)]
        if 2 * len(given) <= len(self._filled(column)):
            return False
        others = [other for other in self.all if other.at not in (column.at, year)]
        if (given % 1 > 0).any() or not any(map(self._may_be_value, others)):
            return True
        years = self.cells[year]
        return len(set(years)) == len(years) and 2 * len(set(given)) > len(given) > 2

    def _may_be_value(self, column: Column) -> bool:
        concepts = set(column.heading.concepts)
        return self._is_value(column) or (
            bool(np.isfinite(column.values).any()) and concepts <= {"index", "biomass", "mean"}
        )

    def _find_names(self) -> None:
        """In a table whose years repeat, a column of gears or flags names the series."""
        when = list(
            zip(*(self.cells[c.at] for c in self._with("year", "month", "quarter", "season")), strict=True)
        )
        groupings = [column for column in self._with("text") if word(folded(column.heading.own)) in GROUPINGS]
        if not self._with("name") and len(set(when)) < len(when):
            for column in groupings:
                if len(set(zip(when, self.cells[column.at], strict=True))) == len(when):
                    column.role = "name"
                    return

    def _judge(self) -> None:
        series = [column for column in self._with("series") if column.is_open]
        for column in series:
            if not column.heading.own:
                self._unnamed(column)
            elif self._is_percent(column) and self.table != "indices" and not column.heading.concepts:
                self.verdicts.leave_out(column, "a share")
        # Beside "Catch", "Value" is money.
        worded = [c for c in series if word(c.heading.own) != "value" and self._is_own(c)]
        alone = not worded and (
            self.table != "catch" or self._with("name") or len(series) == 1 or self._all_errors(series)
        )
        values = [
            column
            for column in series
            if word(column.heading.own) == "value" and (alone or self.table == "indices")
        ]
        for column in values:
            column.heading = replace(column.heading, words=(ROLES[self.table],))
        self._leave_the_catch()
        judge_headings(self.all, self.verdicts)
        # A cell that is no number would spoil a pattern, and is better reported by itself.
        sound = all(is_number(cell) for column in self._with("series") for cell in set(self._filled(column)))
        if sound and not self._with("name"):
            screen_numbers(self._with("series", "ignore"), self.verdicts)

    def _all_errors(self, series: list[Column]) -> bool:
        return sum(not {"se", "cv"} & set(column.heading.concepts) for column in series) == 1

    def _is_own(self, column: Column) -> bool:
        concepts = set(column.heading.concepts)
        return ROLES[self.table] in concepts and not concepts & {"se", "cv"}

    def _leave_the_catch(self) -> None:
        """Where one sheet holds both tables, no column is in both."""
        taken = self.findings.series_of("catch", self.verdicts.sheet.name) if self.table != "catch" else set()
        series = self._with("series")
        worded = any(c.chosen or {ROLES[self.table], "survey"} & set(c.heading.concepts) for c in series)
        for column in (column for column in series if column.heading.text in taken):
            if not column.chosen and (worded or column.heading.unit or "catch" in column.heading.concepts):
                column.concept = "catch"
                self.verdicts.leave_out(column, "catch", warn=False)
            else:
                catch = Verdicts(self.verdicts.sheet, "catch", self.findings)
                mend = (
                    f"If it is not catch, set {catch.setting(column, 'ignore')}; if it is, set "
                    f"{self.verdicts.setting(column, 'ignore')}."
                )
                self.verdicts.refuse(
                    column, f"would be read both as catch and in the {self.table} table", mend
                )

    def _shared(self) -> Source:
        """The columns that say whose each row is, and when."""
        shared: Source = {}
        for column in self._with("name", *_SHARED):
            key = SERIES[self.table][0] if column.role == "name" else column.role
            if key in shared:
                first = self.all[int(shared[key])]
                self.verdicts.problems.append(
                    f"{self.where}: the columns {first.label} and {column.label} both give `{key}`. Keep "
                    f"one, or set {self.verdicts.setting(column, 'ignore')}."
                )
            shared[key] = column.at
            self.verdicts.note(column, _SHARED.get(key, f"name of each row's {key}"))
        if kind := next((kind for kind in ("month", "quarter", "season") if kind in shared), None):
            shared |= {"period": shared[kind], "period_kind": kind}
        return shared

    def _only(self, series: list[Column], shared: Source) -> list[Column]:
        """The one column of values of a long table."""
        value = SERIES[self.table][1]
        ranks = [
            [column for column in series if column.chosen],
            [column for column in series if self._is_value(column)],
            [
                c
                for c in series
                if rest_of(c.heading) <= lexicon.UNLANDED
                and (self._is_own(c) or c.heading.unit or c.heading.stem)
            ],
            [column for column in series if not self._misspelt(column, shared)],
        ]
        best = next(filter(None, ranks), [])
        for column in series:
            if column not in best:
                self._unused(column, shared | ({value: 0} if best else {}))
        weights = [column for column in best if getattr(read_unit(column.heading.unit), "kind", "") == "t"]
        if (
            self.table == "catch"
            and len(best) == 2
            and len(weights) == 1
            and len({c.heading.stem for c in best}) == 1
        ):
            [counts] = [column for column in best if column not in weights]
            if counts.heading.unit and not counts.chosen and np.isfinite(weights[0].values).all():
                self.verdicts.leave_out(counts, f"the catch of {weights[0].label} in other units")
                best = weights
        if len(best) > 1:
            self.verdicts.problems.append(
                f"{self.where}: the columns {best[0].label} and {best[1].label} both give `{value}`. Keep "
                f"one, or set {self.verdicts.setting(best[1], 'ignore')}."
            )
        return best[:1]

    def _misspelt(self, column: Column, shared: Source) -> str:
        absent = [meaning for meaning in dict.fromkeys(HEADERS[self.table].values()) if meaning not in shared]
        return next(iter(get_close_matches(word(column.heading.own), absent, n=1, cutoff=0.75)), "")

    def _unused(self, column: Column, shared: Source) -> None:
        if not column.heading.own:
            self._unnamed(column)
        elif stop_at(column, self.cells, shared, self.verdicts):
            return
        elif nearest := self._misspelt(column, shared):
            self.verdicts.problems.append(
                f"{self.where}: unknown column {column.label}. Did you mean {nearest!r}?"
            )
        else:
            self.findings.warnings.append(f"{self.where}: the column {column.label} is not used.")
        self.verdicts.leave_out(column, "text" if column.role == "text" else "further numbers", warn=False)

    def _unnamed(self, column: Column) -> None:
        column.role = "ignore"
        self.verdicts.problems.append(
            f"{self.where}: column {column.at + 1} has values but no name. Name it, or remove it."
        )

    def _no_series(self, value: str) -> None:
        text = f"{self.where}: there is no `{value}` column. Add it, or rename the column that holds it."
        if left := [column for column in self._with("ignore") if column.concept]:
            seems = f"{left[0].label} was taken for {lexicon.DESCRIPTIONS[left[0].concept]}"
            text += f" {seems}; if that is wrong, set {self.verdicts.setting(left[0])}."
        self.verdicts.problems.append(text)

    def _names(self, series: list[Column]) -> dict[Column, str]:
        """An index keeps its units in its name. A lone column called Catch or CPUE names nothing."""
        numeric = [
            c
            for c in self._with("series", "ignore")
            if np.isfinite(c.values).any() and c.concept not in ERRORS
        ]
        if len(numeric) == 1 and (
            self._is_value(series[0])
            or (
                re.match("(catch|catches|removals)_", series[0].heading.name.lower())
                and not series[0].heading.stem
            )
        ):
            return {series[0]: _ONLY_SERIES[self.table]}
        own = {
            column: column.heading.name if self.table == "catch" else column.heading.own for column in series
        }
        counts = Counter(own.values())
        return {column: column.heading.full_name(name, counts[name] > 1) for column, name in own.items()}

    def _source(self, column: Column, series: str, long: bool) -> Source:
        name, value = SERIES[self.table]
        heading = column.heading
        source: Source = {name: series, value: column.at, "heading": heading.text, "chosen": column.chosen}
        source["layout"] = "long" if long else "wide"
        source["settled"] = "" if long else column.chosen
        lone = series == _ONLY_SERIES[self.table] and not heading.stem and len(self._with("series")) == 1
        source["column"] = "" if long or lone else heading.text
        source["stated"] = heading.unit if self.table == "catch" else heading.shown_unit
        for key, errors in column.errors.items():
            source |= {key: errors.at} | ({"error_form": errors.role} if key == "cv" else {})
        return source
